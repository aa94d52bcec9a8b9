//! Branch and cut over whole-numbered columns: the prover behind every linear model.
//!
//! Only the linear programs are solved in floats. Every bound that prunes or narrows is recomputed
//! in integers, and where the floats fail the node is simply branched on, so the search is exact
//! whatever they do.

mod covers;
mod domain;
mod floats;
mod partition;
mod proof;
mod propagate;
mod pseudocosts;
mod relaxation;
mod separate;
#[cfg(test)]
mod tests;
mod tree;

pub use domain::Domain;

use self::domain::Domains;
use self::proof::Proof;
use self::relaxation::{Relaxation, Solved};
use self::tree::Tree;
use crate::model::{Pin, Program, Row};
use crate::solvers::search::{Incumbent, Wait, deepen};

/// A value this near a whole number counts as whole when a column is chosen to branch on.
const WHOLE: f64 = 1e-6;

/// Over its domains, no row and not the objective may pass 2⁶² in size.
pub struct Formulation {
    pub objective: Vec<i64>,
    pub constant: i64,
    pub domains: Vec<Domain>,
    pub rows: Vec<Row>,
    /// Rows to start from, which may be dropped again.
    pub cuts: Vec<Row>,
}

impl Formulation {
    /// Minimises the terms plus the constant over a program of whole-numbered columns.
    pub fn new(program: Program, terms: &[(u32, i64)], constant: i64) -> Self {
        debug_assert!(program.columns.iter().all(|column| column.integer));
        let mut objective = vec![0; program.columns.len()];
        for &(column, cost) in terms {
            objective[column as usize] = cost;
        }
        let domains = program
            .columns
            .iter()
            .map(|it| Domain {
                lower: it.lower,
                upper: it.upper,
            })
            .collect();
        Self {
            objective,
            constant,
            domains,
            rows: program.rows,
            cuts: Vec::new(),
        }
    }

    /// Over columns that are 0 or 1.
    pub fn binary(objective: Vec<i64>, constant: i64, rows: Vec<Row>) -> Self {
        Self {
            domains: vec![Pin::Free.into(); objective.len()],
            objective,
            constant,
            rows,
            cuts: Vec::new(),
        }
    }

    fn relaxation(&self, domains: &Domains, cuts: &[Row]) -> Relaxation {
        Relaxation::new(
            &self.objective,
            self.constant,
            domains.all(),
            &self.rows,
            cuts,
        )
    }
}

/// Which columns are branched on first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// It follows from the columns before it, and is split only once those are fixed.
    Implied,
    Normal,
    /// Much else follows from it.
    Decisive,
}

impl Priority {
    pub fn decisive_if(is_decisive: bool) -> Self {
        if is_decisive {
            Self::Decisive
        } else {
            Self::Normal
        }
    }
}

/// The problem's side of the search. Values are those of all columns.
pub trait Model {
    /// Rows that every solution obeys and the values break.
    fn violated(&mut self, _values: &[f64]) -> Vec<Row> {
        Vec::new()
    }

    /// Offers a solution near the values. If they are a solution, it must be that or a better one.
    fn round(&mut self, values: &[f64], incumbent: &mut Incumbent);

    fn priority(&self, column: u32) -> Priority;

    /// So many of the first columns make the solution, which `round` then scores by itself.
    fn deciding_columns(&self) -> usize {
        usize::MAX
    }

    /// After this many nodes, and then ever more rarely, `take_turn` is called.
    fn nodes_before_first_turn(&self) -> u64 {
        u64::MAX
    }

    /// Looks for solutions in some other way, with more effort on each turn. Turns count from 0.
    fn take_turn(&mut self, _turn: u32, _incumbent: &mut Incumbent) {}
}

/// Answers the incumbent's question.
/// Returns, for 0-1 columns, pins that every solution at its tie level obeys.
pub fn solve(
    formulation: &Formulation,
    model: &mut dyn Model,
    incumbent: &mut Incumbent,
) -> Vec<Pin> {
    let pins = |domains: &[Domain]| domains.iter().map(|domain| domain.pin()).collect();
    if formulation.domains.len() + formulation.rows.len() > floats::MAX_OWN_VARIABLES {
        // One large linear program can take the whole time limit.
        incumbent.control.call_companion(Wait::Long);
    }
    let Some(root) = Root::solve(formulation, model, incumbent) else {
        incumbent.exhaust();
        return pins(&formulation.domains);
    };
    let mut tree = Tree::new(model, formulation);
    deepen(incumbent, |target, incumbent| {
        let mut domains = root.domains_at(target);
        if !propagate::to_fixpoint(formulation.rows.iter().chain(&root.cuts), &mut domains) {
            return Some(0);
        }
        Some(tree.search(
            formulation.relaxation(&domains, &root.cuts),
            domains,
            target,
            incumbent,
        ))
    });
    match incumbent.tie_level() {
        Some(level) => pins(root.domains_at(level).all()),
        None => pins(&formulation.domains),
    }
}

/// Raises the incumbent's bound to that of the root.
pub fn bound(formulation: &Formulation, model: &mut dyn Model, incumbent: &mut Incumbent) {
    if Root::solve(formulation, model, incumbent).is_none() {
        incumbent.exhaust();
    }
}

/// What holds for every solution.
struct Root {
    domains: Domains,
    cuts: Vec<Row>,
    /// None if the floats failed.
    proof: Option<Proof>,
}

impl Root {
    /// None if there is no solution.
    fn solve(
        formulation: &Formulation,
        model: &mut dyn Model,
        incumbent: &mut Incumbent,
    ) -> Option<Self> {
        let mut domains = Domains::new(formulation.domains.clone());
        if !propagate::to_fixpoint(&formulation.rows, &mut domains) {
            return None;
        }
        let mut relaxation = formulation.relaxation(&domains, &formulation.cuts);
        let proof = match separate::at_root(model, &mut relaxation, domains.all(), incumbent) {
            Solved::Infeasible => return None,
            Solved::Failed => None,
            Solved::Point(point) => {
                model.round(&point.values, incumbent);
                relaxation.drop_slack_cuts(&point);
                Some(point.proof)
            }
        };
        Some(Self {
            domains,
            cuts: relaxation.cuts(),
            proof,
        })
    }

    /// The domains of the solutions at or below `level`.
    fn domains_at(&self, level: i64) -> Domains {
        let mut domains = Domains::new(self.domains.all().to_vec());
        for (column, domain) in self.proof.iter().flat_map(|proof| proof.narrowed(level)) {
            domains.narrow(column, domain);
        }
        domains
    }
}

fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() >= WHOLE
}
