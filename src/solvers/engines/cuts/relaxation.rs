//! The linear relaxation.
//! It is solved in floats, and nothing of that counts until a `Proof` has checked it.

use super::covers::Knapsack;
use super::domain::Domain;
use super::floats::{Answer, Floats, MAX_OWN_VARIABLES, row_scale};
use super::partition::Partition;
use super::proof::Proof;
use super::propagate::activity;
use crate::model::Lattice;
use crate::model::Row;
use crate::solvers::engines::highs::ffi::{FloatColumn, scale};
use crate::solvers::search::Stop;

/// The largest cost is scaled down to about this many bits.
const OBJECTIVE_BITS: u32 = 20;
/// A dual ray is stretched to this size, so that rounding it to fixed point loses nothing that
/// matters.
const RAY_SIZE: f64 = 1e6;
/// A row this far from its sides is slack.
const SLACK: f64 = 1e-6;

pub struct Relaxation {
    floats: Floats,
    /// The columns that were open when this was built, and each column's place among those.
    open: Vec<u32>,
    places: Vec<Option<u32>>,
    /// Over the open columns, as the floats have them. The first `permanent` are never dropped.
    rows: Vec<Row>,
    permanent: usize,
    /// Whether rounding has left no value between the sides of some row.
    has_an_empty_row: bool,
    /// Those of the permanent rows that covers can tighten, over the caller's columns.
    pub knapsacks: Vec<Knapsack>,
    costs: Vec<i64>,
    constant: i64,
    /// The values that the objective can take.
    values: Lattice,
    /// The floats have the costs divided by this.
    cost_scale: f64,
    /// The domains that the floats have, for all columns.
    domains: Vec<Domain>,
}

pub enum Solved {
    Infeasible,
    Point(Point),
    /// The floats gave nothing that could be checked.
    Failed,
}

pub struct Point {
    /// One for each of the caller's columns.
    pub values: Vec<f64>,
    pub proof: Proof,
    duals: Vec<f64>,
}

impl Relaxation {
    /// Fixed columns are left out for good.
    pub fn new(
        costs: &[i64],
        constant: i64,
        domains: &[Domain],
        permanent: &[Row],
        cuts: &[Row],
    ) -> Self {
        let open: Vec<_> = (0..domains.len() as u32)
            .filter(|&column| !domains[column as usize].is_fixed())
            .collect();
        let mut places = vec![None; domains.len()];
        for (place, &column) in (0_u32..).zip(&open) {
            places[column as usize] = Some(place);
        }
        let fixed = costs
            .iter()
            .zip(domains)
            .filter(|(_, domain)| domain.is_fixed());
        let constant = constant + fixed.map(|(cost, domain)| cost * domain.lower).sum::<i64>();
        let costs: Vec<_> = open.iter().map(|&column| costs[column as usize]).collect();
        let cost_scale = scale(costs.iter().copied(), OBJECTIVE_BITS);
        let mut relaxation = Self {
            floats: Floats::Lost,
            open,
            places,
            rows: Vec::new(),
            permanent: 0,
            has_an_empty_row: false,
            knapsacks: Vec::new(),
            costs,
            constant,
            values: Lattice { offset: 0, step: 1 },
            cost_scale,
            domains: domains.to_vec(),
        };
        relaxation.add_permanent(permanent);
        let cuts = relaxation.breakable(cuts);
        relaxation.push(cuts);
        // The perturbation of our own simplex would drown the units of costs that are scaled down.
        let is_small = relaxation.open.len() + relaxation.rows.len() <= MAX_OWN_VARIABLES;
        relaxation.load(if is_small && cost_scale == 1.0 {
            Floats::own
        } else {
            Floats::highs
        });
        relaxation
    }

    /// Hands the program as it stands to a new solver.
    fn load(&mut self, solver: fn(&[FloatColumn]) -> Floats) {
        let float_column = |(&column, &cost): (&u32, &i64)| FloatColumn {
            cost: cost as f64 / self.cost_scale,
            lower: self.domains[column as usize].lower as f64,
            upper: self.domains[column as usize].upper as f64,
            integer: false,
        };
        let columns = self.open.iter().zip(&self.costs).map(float_column);
        self.floats = solver(&columns.collect::<Vec<_>>());
        self.floats.add_rows(&self.rows);
    }

    fn add_permanent(&mut self, rows: &[Row]) {
        let mut rows = self.breakable(rows);
        let partition = Partition::new(self.open.len(), &rows);
        for row in &mut rows {
            partition.tighten(row);
        }
        let values = partition.lattice(
            &(0_u32..)
                .zip(self.costs.iter().copied())
                .collect::<Vec<_>>(),
        );
        self.values = Lattice {
            offset: (values.offset + self.constant) % values.step,
            ..values
        };
        self.push(rows);
        self.permanent = self.rows.len();
        self.knapsacks = self.knapsack_rows();
    }

    fn knapsack_rows(&self) -> Vec<Knapsack> {
        let is_binary = |&(column, _): &(u32, i64)| {
            self.domains[column as usize] == Domain { lower: 0, upper: 1 }
        };
        let suited = self
            .rows
            .iter()
            .filter(|row| Knapsack::suits(row))
            .map(|row| self.restored(row));
        let binary = suited.filter(|row| row.terms.iter().all(is_binary));
        binary
            .flat_map(|row| Knapsack::sides(&row).collect::<Vec<_>>())
            .collect()
    }

    /// Adds cuts, which hold wherever the search goes next.
    pub fn add(&mut self, cuts: &[Row]) {
        let rows = cuts.iter().map(|cut| self.over_open_columns(cut)).collect();
        self.push(rows);
    }

    /// Those of the rows that can be broken within the present domains, over the open columns.
    fn breakable(&self, rows: &[Row]) -> Vec<Row> {
        let can_break = |row: &Row| {
            let (least, most) = activity(&row.terms, |place| {
                self.domains[self.open[place as usize] as usize]
            });
            row.lower.is_some_and(|lower| lower > least)
                || row.upper.is_some_and(|upper| upper < most)
        };
        rows.iter()
            .map(|row| self.over_open_columns(row))
            .filter(can_break)
            .collect()
    }

    fn over_open_columns(&self, row: &Row) -> Row {
        let fixed = row
            .terms
            .iter()
            .filter(|term| self.places[term.0 as usize].is_none());
        let taken: i64 = fixed
            .map(|&(column, coefficient)| coefficient * self.domains[column as usize].lower)
            .sum();
        let terms = row
            .terms
            .iter()
            .filter_map(|&(column, value)| Some((self.places[column as usize]?, value)));
        let rest = |side: i64| side.saturating_sub(taken);
        Row::between(terms, row.lower.map(rest), row.upper.map(rest)).reduced()
    }

    fn push(&mut self, rows: Vec<Row>) {
        self.has_an_empty_row |= rows
            .iter()
            .filter_map(|row| row.lower.zip(row.upper))
            .any(|(lower, upper)| lower > upper);
        self.floats.add_rows(&rows);
        self.rows.extend(rows);
    }

    pub fn cut_count(&self) -> usize {
        self.rows.len() - self.permanent
    }

    /// Drops the cuts that are slack at a point just solved for.
    pub fn drop_slack_cuts(&mut self, point: &Point) {
        let is_slack = |index: usize| {
            let row = &self.rows[index];
            let value = |place: u32| point.values[self.open[place as usize] as usize];
            let activity: f64 = row
                .terms
                .iter()
                .map(|&(place, coefficient)| coefficient as f64 * value(place))
                .sum();
            let is_loose =
                |side: Option<i64>| side.is_none_or(|side| (activity - side as f64).abs() > SLACK);
            point.duals[index].abs() < SLACK && is_loose(row.lower) && is_loose(row.upper)
        };
        let slack: Vec<_> = (self.permanent..point.duals.len())
            .filter(|&it| is_slack(it))
            .map(|it| it as u32)
            .filter(|&it| self.floats.can_delete(it))
            .collect();
        if !slack.is_empty() {
            self.floats.delete_rows(&slack);
            let mut indices = 0..;
            self.rows.retain(|_| {
                indices
                    .next()
                    .is_some_and(|index| slack.binary_search(&index).is_err())
            });
        }
    }

    /// The cuts, over the caller's columns. They hold within the domains that this was built with.
    pub fn cuts(&self) -> Vec<Row> {
        self.rows[self.permanent..]
            .iter()
            .map(|row| self.restored(row))
            .collect()
    }

    fn restored(&self, row: &Row) -> Row {
        Row::between(
            row.terms
                .iter()
                .map(|term| (self.open[term.0 as usize], term.1)),
            row.lower,
            row.upper,
        )
    }

    /// `domains` lie within those that this was built with.
    pub fn solve(&mut self, domains: &[Domain], stop: &Stop) -> Solved {
        if self.has_an_empty_row {
            return Solved::Infeasible;
        }
        let mut changes = Vec::new();
        for (place, &column) in (0_u32..).zip(&self.open) {
            let domain = domains[column as usize];
            if std::mem::replace(&mut self.domains[column as usize], domain) != domain {
                changes.push((place, domain.lower as f64, domain.upper as f64));
            }
        }
        if !changes.is_empty() {
            self.floats.set_bounds(&changes);
        }
        let mut answer = self.floats.solve(self.open.len(), stop);
        if let Answer::Drifted = answer {
            self.load(Floats::own);
            answer = self.floats.solve(self.open.len(), stop);
        }
        if let Answer::Drifted | Answer::Outgrown = answer {
            self.load(Floats::highs);
            answer = self.floats.solve(self.open.len(), stop);
        }
        match answer {
            Answer::Optimal(values, duals) => self
                .point(&values, duals)
                .map_or(Solved::Failed, Solved::Point),
            Answer::Infeasible(ray) if self.is_refuted_by(&ray) => Solved::Infeasible,
            _ => Solved::Failed,
        }
    }

    fn point(&self, open_values: &[f64], duals: Vec<f64>) -> Option<Point> {
        let mut values: Vec<_> = self
            .domains
            .iter()
            .map(|domain| domain.lower as f64)
            .collect();
        for (&column, &value) in self.open.iter().zip(open_values) {
            values[column as usize] = value;
        }
        let proof = self.prove(
            self.constant,
            self.costs.iter().copied(),
            &duals,
            self.cost_scale,
        )?;
        Some(Point {
            values,
            proof: proof.on_lattice(self.values),
            duals,
        })
    }

    /// Whether the ray, in either direction, proves that an objective of 0 is above 0.
    fn is_refuted_by(&self, ray: &[f64]) -> bool {
        let size = ray
            .iter()
            .fold(f64::MIN_POSITIVE, |size, weight| weight.abs().max(size));
        let proof = |sign: f64| self.prove(0, std::iter::repeat(0), ray, sign * RAY_SIZE / size);
        [1.0, -1.0]
            .into_iter()
            .filter_map(proof)
            .any(|proof| proof.bound() > 0)
    }

    /// What the duals, times `factor`, prove about an objective.
    fn prove(
        &self,
        constant: i64,
        costs: impl Iterator<Item = i64>,
        duals: &[f64],
        factor: f64,
    ) -> Option<Proof> {
        let columns = self
            .open
            .iter()
            .zip(costs)
            .map(|(&column, cost)| (column, cost, self.domains[column as usize]));
        let binding = self
            .rows
            .iter()
            .zip(duals)
            .filter(|(_, dual)| **dual != 0.0);
        Proof::new(
            constant,
            columns,
            binding.map(|(row, dual)| (row, dual * factor / row_scale(row))),
        )
    }
}
