//! The linear relaxation over 0-1 columns, with a bound that is exact although HiGHS is not.
//!
//! Any row weights of the right signs give a valid bound, so HiGHS's duals are rounded to fixed
//! point and evaluated in integers (Neumaier and Shcherbina). A dual ray is checked the same way.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::covers::Knapsack;
use crate::model::Pin;
use crate::search::Stop;
use crate::search::milp::Row;
use crate::search::milp::highs::{FloatColumn, FloatRows, Highs, Status};

const SHIFT: u32 = 56;

pub struct Relaxation {
    highs: Option<Highs>,
    /// The columns that were open when this was built, and each one's place among those.
    open: Vec<u32>,
    places: Vec<Option<u32>>,
    /// Over the open columns, as HiGHS has them. The first `permanent` are never dropped.
    rows: Vec<Row>,
    permanent: usize,
    /// Those of the permanent rows that covers can tighten, over the caller's columns.
    pub knapsacks: Vec<Knapsack>,
    objective: Vec<i64>,
    base: i64,
    /// HiGHS sees the objective divided by this.
    objective_scale: f64,
    /// The pins that HiGHS has, for all columns.
    pins: Vec<Pin>,
}

pub enum Solved {
    Infeasible,
    /// Values for all columns, and what the duals prove.
    Point(Vec<f64>, Proof),
    /// HiGHS gave nothing that could be checked.
    Failed,
}

pub struct Proof {
    floor: i128,
    /// For each open column, what taking it adds to the floor; if negative, what leaving it adds.
    reduced: Vec<(u32, i128)>,
    /// For each row, whether its dual is not zero.
    binding: Vec<bool>,
}

impl Proof {
    pub fn bound(&self) -> i64 {
        (-(-self.floor >> SHIFT)).clamp(-(1 << 62), 1 << 62) as i64
    }

    pub fn level(&self) -> f64 {
        self.floor as f64 / (1_u64 << SHIFT) as f64
    }

    /// The columns that have one value in every solution at or below `cutoff`.
    pub fn fixed(&self, cutoff: i64) -> impl Iterator<Item = (u32, Pin)> {
        let gap = (i128::from(cutoff) << SHIFT) - self.floor;
        let beyond = self.reduced.iter().filter(move |(_, reduced)| reduced.abs() > gap);
        beyond.map(|&(column, reduced)| (column, if reduced > 0 { Pin::Out } else { Pin::In }))
    }
}

impl Relaxation {
    /// Pinned columns are left out for good.
    pub fn new(objective: &[i64], constant: i64, pins: Vec<Pin>, permanent: &[Row], cuts: &[Row]) -> Self {
        let open: Vec<_> = (0..pins.len() as u32).filter(|&column| pins[column as usize] == Pin::Free).collect();
        let mut places = vec![None; pins.len()];
        (0..).zip(&open).for_each(|(place, &column)| places[column as usize] = Some(place));
        let base =
            constant + objective.iter().zip(&pins).filter(|(_, pin)| **pin == Pin::In).map(|it| it.0).sum::<i64>();
        let objective: Vec<_> = open.iter().map(|&column| objective[column as usize]).collect();
        let objective_scale = scale(objective.iter().copied(), 20);
        let column =
            |&cost: &i64| FloatColumn { cost: cost as f64 / objective_scale, lower: 0.0, upper: 1.0, integer: false };
        let mut highs = Highs::new(&objective.iter().map(column).collect::<Vec<_>>(), &FloatRows::default());
        if let Some(highs) = &mut highs {
            highs.set(c"presolve", "off");
            highs.set(c"simplex_scale_strategy", 0);
            // Steepest-edge weights would be computed afresh after every added row.
            highs.set(c"simplex_dual_edge_weight_strategy", 1);
        }
        let mut relaxation = Self {
            highs,
            open,
            places,
            rows: Vec::new(),
            permanent: 0,
            knapsacks: Vec::new(),
            objective,
            base,
            objective_scale,
            pins,
        };
        relaxation.add(permanent);
        relaxation.permanent = relaxation.rows.len();
        let sides = |row| Knapsack::sides(&relaxation.restored(row)).collect::<Vec<_>>();
        relaxation.knapsacks = relaxation.rows.iter().filter(|row| Knapsack::suits(row)).flat_map(sides).collect();
        relaxation.add(cuts);
        relaxation
    }

    /// Adds the rows that the open columns can break.
    pub fn add(&mut self, rows: &[Row]) {
        let (mut floats, before) = (FloatRows::default(), self.rows.len());
        for row in rows {
            let is_taken =
                |column: u32| self.places[column as usize].is_none() && self.pins[column as usize] == Pin::In;
            let taken: i64 = row.terms.iter().filter(|term| is_taken(term.0)).map(|term| term.1).sum();
            let terms = row.terms.iter().filter_map(|&(column, value)| Some((self.places[column as usize]?, value)));
            let row = Row::between(terms, row.lower.map(|it| it - taken), row.upper.map(|it| it - taken)).reduced();
            let (least, most) =
                row.terms.iter().fold((0, 0), |sum, term| (sum.0 + term.1.min(0), sum.1 + term.1.max(0)));
            if row.lower.is_some_and(|lower| lower > least) || row.upper.is_some_and(|upper| upper < most) {
                let divisor = row_scale(&row);
                let scaled = |number: i64| number as f64 / divisor;
                floats.push(
                    row.terms.iter().map(|term| (term.0, scaled(term.1))),
                    row.lower.map(scaled),
                    row.upper.map(scaled),
                );
                self.rows.push(row);
            }
        }
        if self.rows.len() > before && self.highs.as_mut().is_some_and(|highs| !highs.add_rows(&floats)) {
            self.highs = None;
        }
    }

    pub fn cut_count(&self) -> usize {
        self.rows.len() - self.permanent
    }

    /// Drops the cuts that are slack at a point just solved for.
    pub fn drop_slack_cuts(&mut self, values: &[f64], proof: &Proof) {
        let is_slack = |index: usize| {
            let row = &self.rows[index];
            let activity: f64 =
                row.terms.iter().map(|term| term.1 as f64 * values[self.open[term.0 as usize] as usize]).sum();
            let is_loose = |side: Option<i64>| side.is_none_or(|side| (activity - side as f64).abs() > 1e-6);
            !proof.binding[index] && is_loose(row.lower) && is_loose(row.upper)
        };
        let slack: Vec<_> =
            (self.permanent..proof.binding.len()).filter(|&it| is_slack(it)).map(|it| it as u32).collect();
        if let Some(highs) = self.highs.as_mut().filter(|_| !slack.is_empty()) {
            highs.delete_rows(&slack);
            let mut indices = 0..;
            self.rows.retain(|_| indices.next().is_some_and(|index| slack.binary_search(&index).is_err()));
        }
    }

    /// The cuts, over the caller's columns. They hold under the pins that this was built with.
    pub fn cuts(&self) -> Vec<Row> {
        self.rows[self.permanent..].iter().map(|row| self.restored(row)).collect()
    }

    fn restored(&self, row: &Row) -> Row {
        Row::between(row.terms.iter().map(|term| (self.open[term.0 as usize], term.1)), row.lower, row.upper)
    }

    /// `pins` include those that this was built with.
    pub fn solve(&mut self, pins: &[Pin], stop: &Stop) -> Solved {
        let Some(mut highs) = self.highs.take() else { return Solved::Failed };
        let mut changes = Vec::new();
        for (place, column) in (0..).zip(self.open.iter().map(|&column| column as usize)) {
            if std::mem::replace(&mut self.pins[column], pins[column]) != pins[column] {
                changes.push((place, f64::from(pins[column] == Pin::In), f64::from(pins[column] != Pin::Out)));
            }
        }
        if !changes.is_empty() {
            highs.set_bounds(&changes);
        }
        let Some((highs, status)) = run(highs, self.open.len(), stop) else { return Solved::Failed };
        let highs = self.highs.insert(highs);
        match status {
            Status::Optimal => {
                let (open_values, duals) = highs.solution();
                let mut values: Vec<_> = pins.iter().map(|&pin| f64::from(pin == Pin::In)).collect();
                self.open.iter().zip(open_values).for_each(|(&column, value)| values[column as usize] = value);
                self.prove(&duals, self.objective_scale, true)
                    .map_or(Solved::Failed, |proof| Solved::Point(values, proof))
            }
            Status::Infeasible => {
                let Some(ray) = highs.dual_ray() else { return Solved::Failed };
                let size = ray.iter().fold(f64::MIN_POSITIVE, |size, weight| weight.abs().max(size));
                let refutes = |sign: f64| self.prove(&ray, sign * 1e6 / size, false).is_some_and(|it| it.floor > 0);
                if refutes(1.0) || refutes(-1.0) { Solved::Infeasible } else { Solved::Failed }
            }
            Status::Other => Solved::Failed,
        }
    }

    /// The bound that `duals` times `factor` give, on the objective or on zero. None on overflow.
    fn prove(&self, duals: &[f64], factor: f64, with_objective: bool) -> Option<Proof> {
        let fixed = |number: i64| if with_objective { i128::from(number) << SHIFT } else { 0 };
        let mut floor = fixed(self.base);
        let mut reduced: Vec<_> = self.objective.iter().map(|&cost| fixed(cost)).collect();
        for (row, &dual) in self.rows.iter().zip(duals).filter(|(_, dual)| **dual != 0.0) {
            let weight = (dual * factor / row_scale(row) * (1_u64 << SHIFT) as f64) as i128;
            let Some(side) = (if weight > 0 { row.lower } else { row.upper }) else { continue };
            floor = floor.checked_add(weight.checked_mul(side.into())?)?;
            for &(place, value) in &row.terms {
                let charge = if value == 1 { weight } else { weight.checked_mul(value.into())? };
                reduced[place as usize] = reduced[place as usize].checked_sub(charge)?;
            }
        }
        let mut free = Vec::new();
        for (&column, reduced) in self.open.iter().zip(reduced) {
            let pin = self.pins[column as usize];
            if pin == Pin::In || (pin == Pin::Free && reduced < 0) {
                floor = floor.checked_add(reduced)?;
            }
            if pin == Pin::Free && reduced != 0 {
                free.push((column, reduced.max(-i128::MAX)));
            }
        }
        let binding = duals.iter().map(|&dual| dual != 0.0).collect();
        (floor.unsigned_abs() < 1 << 125).then_some(Proof { floor, reduced: free, binding })
    }
}

/// One step of the simplex method on many columns can take seconds, so there it runs where it can be left.
fn run(mut highs: Highs, columns: usize, stop: &Stop) -> Option<(Highs, Status)> {
    const MANY_COLUMNS: usize = 15_000;
    let own_stop = stop.clone();
    let solve = move || {
        let status = highs.run(&mut |_| own_stop.is_due());
        (highs, status)
    };
    if columns < MANY_COLUMNS {
        return Some(solve());
    }
    let (sender, result) = mpsc::channel();
    std::thread::spawn(move || _ = sender.send(solve()));
    loop {
        match result.recv_timeout(Duration::from_millis(20)) {
            Err(RecvTimeoutError::Timeout) if !stop.is_due() => {}
            ended => return ended.ok(),
        }
    }
}

fn row_scale(row: &Row) -> f64 {
    scale(row.terms.iter().map(|term| term.1), 3)
}

/// The power of two that brings the largest number down to about `bits` bits.
fn scale(numbers: impl Iterator<Item = i64>, bits: u32) -> f64 {
    let largest = numbers.fold(1, |largest, number| number.abs().max(largest));
    (1_i64 << largest.ilog2().saturating_sub(bits)) as f64
}
