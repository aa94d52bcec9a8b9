//! A problem without what its bounds have decided. Restarts and neighbourhoods are made this way.

use super::Problem;
use super::domain::{Domain, Reach};
use crate::linear::milp::{Expression, Milp, Row, Terms, Variable};

pub struct Reduced {
    pub problem: Problem,
    pub cuts: Vec<Row>,
    /// For each variable that is left, its place in the whole problem.
    pub kept: Vec<u32>,
    /// The whole problem's values, right for those that are decided.
    decided: Vec<f64>,
    pub work: u64,
}

impl Reduced {
    /// None if these bounds leave no solution.
    pub fn new(whole: &Problem, variables: &[Variable]) -> Option<Self> {
        Self::with_cuts(whole, variables, [])
    }

    pub fn with_cuts<'a>(
        whole: &Problem,
        variables: &[Variable],
        cuts: impl IntoIterator<Item = &'a Row>,
    ) -> Option<Self> {
        let mut domain = Domain::new(&whole.milp, variables);
        if !domain.propagate(&whole.milp) {
            return None;
        }
        let variables = &domain.variables;
        let is_open = |at: &u32| variables[*at as usize].lower < variables[*at as usize].upper;
        let kept: Vec<u32> = (0..variables.len() as u32).filter(is_open).collect();
        let mut places = vec![None; variables.len()];
        for (place, &at) in (0..).zip(&kept) {
            places[at as usize] = Some(place);
        }
        let split = |terms: &Terms| {
            let mut rest = Expression::default();
            for &(at, factor) in terms {
                match places[at as usize] {
                    Some(place) => rest.terms.push((place, factor)),
                    None => rest.constant += factor * variables[at as usize].lower,
                }
            }
            rest
        };
        let left: Vec<_> = kept.iter().map(|&at| variables[at as usize]).collect();
        let reduced = |row: &Row| {
            let Expression { terms, constant } = split(&row.terms);
            tightened(
                Row {
                    terms,
                    lower: row.lower - constant,
                    upper: row.upper - constant,
                },
                &left,
            )
        };
        let cuts = cuts.into_iter().filter_map(reduced).collect();
        let milp = Milp {
            rows: whole.milp.rows.iter().filter_map(reduced).collect(),
            variables: left,
        };
        let mut objective = split(&whole.objective.terms);
        objective.constant += whole.objective.constant;
        Some(Self {
            problem: Problem { milp, objective },
            cuts,
            kept,
            decided: variables.iter().map(|it| it.lower).collect(),
            work: 2 * domain.work,
        })
    }

    /// The same whole problem, under tighter bounds on the variables that are left.
    pub fn further<'a>(
        &self,
        variables: &[Variable],
        cuts: impl IntoIterator<Item = &'a Row>,
    ) -> Option<Self> {
        let smaller = Self::with_cuts(&self.problem, variables, cuts)?;
        Some(Self {
            kept: smaller
                .kept
                .iter()
                .map(|&at| self.kept[at as usize])
                .collect(),
            decided: self.restore(&smaller.decided),
            ..smaller
        })
    }

    pub fn restore(&self, values: &[f64]) -> Vec<f64> {
        let mut whole = self.decided.clone();
        for (&at, &value) in self.kept.iter().zip(values) {
            whole[at as usize] = value;
        }
        whole
    }

    pub fn project(&self, whole: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&at| whole[at as usize]).collect()
    }
}

/// The row with the same whole-number solutions and a tighter relaxation (Savelsbergh, 1994).
/// None if it always holds.
fn tightened(mut row: Row, variables: &[Variable]) -> Option<Row> {
    let [least, most] = Reach::of(&row, variables).map(Reach::total);
    let may_fall_short = row.lower > least.unwrap_or(f64::NEG_INFINITY) + 1e-9;
    let may_exceed = row.upper < most.unwrap_or(f64::INFINITY) - 1e-9;
    let (way, side, reach) = match (may_fall_short, may_exceed) {
        _ if row.terms.is_empty() => return None,
        (false, false) => return None,
        (true, true) => return Some(row),
        (true, false) => (-1.0, row.lower, least),
        (false, true) => (1.0, row.upper, most),
    };
    let excess = reach.map_or(f64::INFINITY, |reach| way * (reach - side));
    let mut side = side;
    for (at, factor) in &mut row.terms {
        let variable = variables[*at as usize];
        // One step away from its worst bound already makes the row hold.
        if variable.is_integer && factor.abs() > excess && excess > 1e-3 {
            let worst = if way * *factor > 0.0 {
                variable.upper
            } else {
                variable.lower
            };
            let smaller = excess.copysign(*factor);
            side -= (*factor - smaller) * worst;
            *factor = smaller;
        }
    }
    (row.lower, row.upper) = if way > 0.0 {
        (f64::NEG_INFINITY, side)
    } else {
        (side, f64::INFINITY)
    };
    Some(row)
}
