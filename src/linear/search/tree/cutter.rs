//! The rounds of cuts at the root, for as long as they pay.

use super::branching::{Site, Split};
use crate::linear::milp::Terms;
use crate::linear::search::Work;
use crate::linear::search::cuts::{Implied, Point, Separator};

/// Rounds go on while so many in a row close this share of the gap.
const WINDOW: usize = 3;
const LEAST_GAIN: f64 = 0.025;
const MOST_ROUNDS: usize = 60;
/// The lines of the tableau that a round tries.
const MOST_LINES: usize = 50;
/// A cut goes once it has had no price in so many optima.
const MOST_IDLE: u32 = 2;

#[derive(Default)]
pub struct Cutter {
    /// From the first round on.
    known: Option<(Implied, Vec<Terms>)>,
    /// The bound before each round.
    bounds: Vec<f64>,
    is_done: bool,
    pub work: Work,
}

impl Cutter {
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    /// False if it shows that the root has no solution.
    pub fn round(&mut self, splits: &[Split], site: &mut Site) -> bool {
        let milp = &site.problem.milp;
        let (implied, _) = self
            .known
            .get_or_insert_with(|| (Implied::new(milp), milp.columns()));
        let most_work = 1_000_000 + 100 * milp.entries() as Work;
        let mark = site.domain.mark();
        if !implied.probe(
            splits.iter().map(|it| it.variable),
            milp,
            site.domain,
            most_work,
        ) {
            return false;
        }
        self.is_done = !(self.still_pays(site)
            && (self.cut(splits, site, most_work) || mark < site.domain.mark()));
        if self.is_done {
            site.relaxation.drop_idle_cuts(0);
        }
        true
    }

    fn still_pays(&mut self, &mut Site { bound, cutoff, .. }: &mut Site) -> bool {
        self.bounds.push(bound);
        let Some(&earlier) = self.bounds.iter().rev().nth(WINDOW) else {
            return true;
        };
        // A poor solution, or none, says little about the gap.
        let gap = (cutoff - earlier).min(3.0 * (bound - self.bounds[0]));
        self.bounds.len() < MOST_ROUNDS && bound - earlier > LEAST_GAIN * gap + 1e-9 * bound.abs()
    }

    /// False if it finds none.
    fn cut(&mut self, splits: &[Split], site: &mut Site, most_work: Work) -> bool {
        let Site {
            problem,
            domain,
            relaxation,
            ..
        } = site;
        let Some((implied, columns)) = &self.known else {
            return false;
        };
        let mut splits = splits.to_vec();
        let off_middle = |it: &Split| (it.distance(0) - 0.5).abs();
        splits.sort_by(|a, b| off_middle(a).total_cmp(&off_middle(b)));
        let lines: Vec<_> = splits
            .iter()
            .take(MOST_LINES)
            .filter_map(|it| relaxation.line(it.variable))
            .collect();
        let point = Point::new(
            relaxation.rows(problem).collect(),
            &domain.variables,
            &relaxation.values,
            implied,
        );
        let mut separator = Separator::new(&point);
        separator.try_implied_bounds();
        separator.try_paths(problem, columns, 4 * most_work);
        let until = separator.work() + most_work;
        for line in &lines {
            if separator.work() < until {
                separator.try_weights(line);
            }
        }
        let cuts = separator.best(500 + problem.milp.entries() / 4);
        self.work += separator.work();
        if cuts.is_empty() {
            return false;
        }
        relaxation.drop_idle_cuts(MOST_IDLE);
        cuts.into_iter().for_each(|it| relaxation.add_cut(it));
        true
    }
}
