//! A small set of rows and bounds that cannot all hold. Members are left out, many at a time and
//! then singly, for as long as the rest still has no solution (the deletion filter: Chinneck, 2008).

use std::time::Duration;

use super::Instance;
use super::milp::{Expression, Milp, Variable, significant};
use super::planner::Planner;
use super::search::{self, End, Problem, Relaxed, Task};
use crate::model::text::listed;
use crate::solvers::{Control, Method};

/// After this the set stays as it is: still a conflict, if not the smallest.
const LONGEST: Duration = Duration::from_secs(15);
const LONGEST_TEST: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub enum Member {
    Row(usize),
    Lower(usize),
    Upper(usize),
    /// By its place among the instance's.
    Pin(usize),
}

impl Member {
    pub fn kind(self) -> &'static str {
        match self {
            Self::Row(_) => "row",
            Self::Lower(_) | Self::Upper(_) => "bound",
            Self::Pin(_) => "pin",
        }
    }

    pub fn name(self, instance: &Instance) -> &str {
        match self {
            Self::Row(row) => &instance.model.row_names[row],
            Self::Lower(variable) | Self::Upper(variable) => instance.model.name(variable),
            Self::Pin(pin) => instance.model.name(instance.pins[pin].variable),
        }
    }

    /// What it demands, as the user would write it.
    pub fn text(self, instance: &Instance) -> String {
        const SHOWN_TERMS: usize = 4;
        let (model, name) = (&instance.model, self.name(instance));
        match self {
            Self::Lower(variable) => format!("{name} >= {}", model.milp.variables[variable].lower),
            Self::Upper(variable) => format!("{name} <= {}", model.milp.variables[variable].upper),
            Self::Pin(at) if instance.pins[at].word == "pinned" => {
                format!("{name} is pinned at {}", instance.pins[at].lower)
            }
            Self::Pin(at) => format!("{name} is {}", instance.pins[at].word),
            Self::Row(row) => {
                let row = &model.milp.rows[row];
                let term = |&(at, factor): &(u32, f64)| {
                    let size = if factor.abs() == 1.0 {
                        String::new()
                    } else {
                        format!("{} ", significant(factor.abs(), 6))
                    };
                    format!(
                        "{} {size}{}",
                        if factor < 0.0 { '-' } else { '+' },
                        model.name(at as usize)
                    )
                };
                let mut terms: Vec<_> = row.terms.iter().take(SHOWN_TERMS).map(term).collect();
                terms.extend(
                    (row.terms.len() > SHOWN_TERMS)
                        .then(|| format!("+ … ({} terms)", row.terms.len())),
                );
                let sum = if terms.is_empty() {
                    "0".to_owned()
                } else {
                    terms.join(" ").trim_start_matches("+ ").to_owned()
                };
                match (row.lower, row.upper) {
                    (lower, upper) if lower == upper => format!("{name}: {sum} = {lower}"),
                    (f64::NEG_INFINITY, upper) => format!("{name}: {sum} <= {upper}"),
                    (lower, f64::INFINITY) => format!("{name}: {sum} >= {lower}"),
                    (lower, upper) => format!("{name}: {lower} <= {sum} <= {upper}"),
                }
            }
        }
    }
}

pub fn reason(instance: &Instance, conflict: &[Member]) -> String {
    let brief = |member: &Member| match member {
        Member::Row(_) => member.name(instance).to_owned(),
        Member::Pin(at) => format!("{} ({})", member.name(instance), instance.pins[*at].word),
        _ => member.text(instance),
    };
    let verb = if conflict.len() == 1 {
        "cannot hold"
    } else {
        "cannot hold together"
    };
    format!(
        "the model has no solution at any budget, since {} {verb}",
        listed(conflict.iter().map(brief))
    )
}

/// That a variable is 0 or 1 goes without saying.
fn is_binary(variable: &Variable) -> bool {
    variable.is_integer && (variable.lower, variable.upper) == (0.0, 1.0)
}

/// For an instance that has no solution.
pub fn find(planner: &Planner) -> Vec<Member> {
    let instance = planner.instance;
    let milp = &instance.model.milp;
    let planner = planner.at_most(LONGEST);
    let rows: Vec<_> = (0..milp.rows.len())
        .map(Member::Row)
        .chain((0..instance.pins.len()).map(Member::Pin))
        .collect();
    let bounds_of = |(at, variable): (usize, &Variable)| {
        let ends = [
            (Member::Lower(at), variable.lower),
            (Member::Upper(at), variable.upper),
        ];
        let is_binary = is_binary(variable);
        ends.into_iter()
            .filter(move |it| it.1.is_finite() && !is_binary)
            .map(|it| it.0)
    };
    let bounds: Vec<_> = milp
        .variables
        .iter()
        .enumerate()
        .flat_map(bounds_of)
        .collect();
    // Linear programs are quick, and a conflict that holds for fractions too is easier to see.
    let is_linear = is_infeasible(&planner, &[&rows[..], &bounds].concat(), true);
    let rows = shrunk(&planner, rows, &bounds, is_linear);
    let bounds = shrunk(&planner, bounds, &rows, is_linear);
    [rows, bounds].concat()
}

fn shrunk(
    planner: &Planner,
    mut members: Vec<Member>,
    others: &[Member],
    is_linear: bool,
) -> Vec<Member> {
    let mut chunk = members.len();
    while chunk > 0 {
        let mut start = 0;
        while start < members.len() && !planner.control.stop.is_due() {
            let end = members.len().min(start + chunk);
            if is_infeasible(
                planner,
                &[&members[..start], &members[end..], others].concat(),
                is_linear,
            ) {
                members.drain(start..end);
            } else {
                start = end;
            }
        }
        chunk = if chunk == 1 {
            0
        } else {
            chunk.min(members.len()).div_ceil(2)
        };
    }
    members
}

/// False also where that is not known in time.
fn is_infeasible(planner: &Planner, members: &[Member], is_linear: bool) -> bool {
    let instance = planner.instance;
    let whole = &instance.model.milp;
    let loose = |variable: &Variable| match is_binary(variable) {
        true => *variable,
        false => Variable {
            lower: f64::NEG_INFINITY,
            upper: f64::INFINITY,
            ..*variable
        },
    };
    let mut milp = Milp {
        variables: whole.variables.iter().map(loose).collect(),
        rows: Vec::new(),
    };
    for member in members {
        match *member {
            Member::Row(row) => milp.rows.push(whole.rows[row].clone()),
            Member::Lower(at) => {
                milp.variables[at].lower = milp.variables[at].lower.max(whole.variables[at].lower)
            }
            Member::Upper(at) => {
                milp.variables[at].upper = milp.variables[at].upper.min(whole.variables[at].upper)
            }
            Member::Pin(pin) => instance.pins[pin].narrow(&mut milp.variables),
        }
    }
    let mut problem = Problem {
        milp,
        objective: Expression::default(),
    };
    let control = Control {
        stop: planner.control.stop.after(LONGEST_TEST),
        threads: planner.control.threads,
        method: Method::Exact,
        ..Control::default()
    };
    if is_linear {
        problem
            .milp
            .variables
            .iter_mut()
            .for_each(|it| it.is_integer = false);
        return search::implied_bounds(&problem.milp).is_none()
            || matches!(search::relax(&problem, &control.stop), Relaxed::Infeasible);
    }
    let task = Task {
        problem: &problem,
        starts: &[],
        origin: &instance.current,
        floor: 0.0,
        good_enough: 0.0,
        most_work: None,
        experience: &planner.experience,
        name: "conflict",
        sign: 1.0,
    };
    let found = search::minimise(&task, &control);
    found.best.is_none() && found.end != End::Open
}
