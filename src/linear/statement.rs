//! The model with the helper variables that make cost, distance and the count of changes linear.
//! The model's own variables come first.

use super::instance::Prices;
use super::milp::{Expression, Milp, Row, Variable, merged, significant};
use super::search::implied_bounds;
use super::{Instance, Values};

/// A variable without a bound is taken to move at most this many times the model's largest figure.
const ASSUMED_REACH: f64 = 100.0;

#[derive(Clone, Copy)]
pub enum Helper {
    /// How far a variable lies above a value, or below it.
    Rise(usize, f64),
    Fall(usize, f64),
    /// Whether a variable differs from today.
    Switch(usize),
    /// Whether a whole number lies above a value, for 1, or below it, for −1.
    Beyond(usize, f64, f64),
    /// The cost past the allowance.
    Excess(f64),
}

#[derive(Clone)]
pub struct Statement<'a> {
    pub instance: &'a Instance,
    milp: Milp,
    pub helpers: Vec<Helper>,
    /// The value, turned so that less is better.
    pub loss: Expression,
    pub cost: Expression,
    /// Under `max_changes`.
    count: Option<Expression>,
    pub max_changes: Option<usize>,
}

/// A program to search.
pub struct Limited {
    pub milp: Milp,
    /// A variable whose reach had to be assumed, so that solutions may be missing.
    pub assumed: Option<usize>,
}

impl<'a> Statement<'a> {
    /// Without `max_changes`, which does not bind a goal.
    pub fn uncapped(instance: &'a Instance) -> Self {
        let model = &instance.model;
        let mut milp = model.milp.clone();
        instance
            .pins
            .iter()
            .for_each(|pin| pin.narrow(&mut milp.variables));
        milp.variables
            .iter_mut()
            .for_each(|it| *it = it.tightened());
        let mut statement = Self {
            instance,
            milp,
            helpers: Vec::new(),
            loss: model.objective.times(model.sign()),
            cost: Expression::default(),
            count: None,
            max_changes: instance.max_changes,
        };
        statement.cost = statement.movement(&instance.current, |at| instance.prices[at]);
        statement
    }

    pub fn new(instance: &'a Instance) -> Self {
        let mut statement = Self::uncapped(instance);
        if instance.max_changes.is_some() {
            statement.count = Some(statement.change_count());
        }
        statement
    }

    /// Before any limits.
    pub fn row_count(&self) -> usize {
        self.milp.rows.len()
    }

    fn add(&mut self, helper: Helper, upper: f64, is_integer: bool) -> u32 {
        self.helpers.push(helper);
        self.milp.add(Variable {
            lower: 0.0,
            upper,
            is_integer,
        })
    }

    /// What it costs to get from these values to others. It is never less than that, and is just that
    /// where it is minimised.
    fn movement(&mut self, origin: &[f64], prices: impl Fn(usize) -> Prices) -> Expression {
        let mut total = Expression::default();
        for (at, &from) in origin
            .iter()
            .enumerate()
            .filter(|it| prices(it.0).is_priced())
        {
            let (variable, Prices { up, down }) = (self.milp.variables[at], prices(at));
            if from <= variable.lower || from >= variable.upper {
                let rate = if from <= variable.lower { up } else { -down };
                total.terms.push((at as u32, rate));
                total.constant -= rate * from;
                continue;
            }
            let is_integer = variable.is_integer && from.fract() == 0.0;
            let rise = self.add(Helper::Rise(at, from), variable.upper - from, is_integer);
            let fall = self.add(Helper::Fall(at, from), from - variable.lower, is_integer);
            let terms = vec![(at as u32, 1.0), (rise, -1.0), (fall, 1.0)];
            self.milp.rows.push(Row {
                terms,
                lower: from,
                upper: from,
            });
            total.terms.extend([(rise, up), (fall, down)]);
        }
        total.terms = merged(total.terms);
        total
    }

    pub fn distance_to(&mut self, goal: &[f64]) -> Expression {
        let instance = self.instance;
        self.movement(goal, |at| {
            let price = f64::from(u8::from(instance.counts_in_distance(at)));
            Prices {
                up: price,
                down: price,
            }
        })
    }

    /// The loss, with a price on the cost past an allowance.
    pub fn net(&mut self, rate: f64, allowance: f64) -> Expression {
        let mut charged = self.cost.clone();
        if allowance > 0.0 {
            let excess = self.add(Helper::Excess(allowance), f64::INFINITY, false);
            charged.terms.push((excess, -1.0));
            self.milp.rows.push(charged.at_most(allowance));
            charged = Expression {
                terms: vec![(excess, 1.0)],
                constant: 0.0,
            };
        }
        let Expression { terms, constant } = charged.times(rate);
        Expression {
            terms: merged([terms, self.loss.terms.clone()].concat()),
            constant: constant + self.loss.constant,
        }
    }

    /// A variable with two values counts itself. Any other gets a switch.
    fn change_count(&mut self) -> Expression {
        let instance = self.instance;
        let mut count = Expression::default();
        for (at, &today) in instance
            .current
            .iter()
            .enumerate()
            .filter(|it| instance.prices[it.0].is_priced())
        {
            let Variable {
                lower,
                upper,
                is_integer,
            } = self.milp.variables[at];
            if is_integer && upper - lower <= 1.0 && [lower, upper].contains(&today) {
                let way = if today == lower { 1.0 } else { -1.0 };
                count.terms.push((at as u32, way));
                count.constant -= way * today;
            } else {
                count
                    .terms
                    .push((self.add(Helper::Switch(at), 1.0, true), 1.0));
            }
        }
        count.terms = merged(count.terms);
        count
    }

    /// The row that so many whole numbers differ from these values. Of those that have a cost, if any has.
    pub fn away_from(&mut self, values: &[f64], changes: usize) -> Row {
        let instance = self.instance;
        let whole = || (0..values.len()).filter(|&at| instance.model.milp.variables[at].is_integer);
        let has_prices = whole().any(|at| instance.prices[at].is_priced());
        let mut count = Expression::default();
        for at in whole().filter(|&at| !has_prices || instance.prices[at].is_priced()) {
            let Variable { lower, upper, .. } = self.milp.variables[at];
            for (way, _) in [(1.0, upper), (-1.0, lower)]
                .into_iter()
                .filter(|it| it.1 != values[at])
            {
                if upper - lower == 1.0 {
                    count.terms.push((at as u32, way));
                    count.constant -= way * values[at];
                } else {
                    count.terms.push((
                        self.add(Helper::Beyond(at, values[at], way), 1.0, true),
                        1.0,
                    ));
                }
            }
        }
        count.terms = merged(count.terms);
        count.times(-1.0).at_most(-(changes as f64))
    }

    /// One of the model's own.
    pub fn row_mut(&mut self, row: usize) -> &mut Row {
        &mut self.milp.rows[row]
    }

    /// With further rows. A switch's rows come last, since those bound how far its variable can move.
    pub fn limited(&self, limits: &[Row]) -> Limited {
        let instance = self.instance;
        let mut milp = self.milp.clone();
        milp.rows.extend_from_slice(limits);
        let mut assumed = None;
        milp.rows.extend(
            self.count
                .as_ref()
                .zip(self.max_changes)
                .map(|(count, most)| count.at_most(most as f64)),
        );
        if !self
            .helpers
            .iter()
            .any(|it| matches!(it, Helper::Switch(_) | Helper::Beyond(..)))
        {
            return Limited { milp, assumed };
        }
        let bounds = implied_bounds(&milp);
        let sides = instance
            .model
            .milp
            .rows
            .iter()
            .flat_map(|row| [row.lower, row.upper]);
        let figures = sides
            .chain(instance.current.iter().copied())
            .filter(|it| it.is_finite());
        let far = ASSUMED_REACH * figures.fold(1.0, |most, it| it.abs().max(most));
        for (switch, helper) in (instance.current.len() as u32..).zip(&self.helpers) {
            let Some(bounds) = &bounds else { break };
            // How far the variable can go from a value.
            let mut reach = |at: usize, from: f64, way: f64| {
                let reach = if way > 0.0 {
                    bounds[at].upper - from
                } else {
                    from - bounds[at].lower
                };
                assumed = assumed.or(reach.is_infinite().then_some(at));
                if reach.is_finite() {
                    reach.max(0.0)
                } else {
                    far
                }
            };
            let mut add = |at: usize, way: f64, slope: f64, most: f64| {
                milp.rows.push(Row::at_most(
                    merged(vec![(at as u32, way), (switch, slope)]),
                    most,
                ))
            };
            match *helper {
                Helper::Switch(at) => {
                    let today = instance.current[at];
                    [1.0, -1.0]
                        .into_iter()
                        .for_each(|way| add(at, way, -reach(at, today, way), way * today));
                }
                Helper::Beyond(at, value, way) => {
                    let back = reach(at, value, -way);
                    add(at, -way, back + 1.0, back - way * value);
                }
                _ => {}
            }
        }
        Limited { milp, assumed }
    }

    /// The model's values, and then the helpers'.
    pub fn extended(&self, values: &[f64]) -> Vec<f64> {
        let instance = self.instance;
        let mut all = values[..instance.current.len()].to_vec();
        for helper in &self.helpers {
            all.push(match *helper {
                Helper::Rise(at, from) => (values[at] - from).max(0.0),
                Helper::Fall(at, from) => (from - values[at]).max(0.0),
                Helper::Switch(at) => f64::from(u8::from(instance.differ(
                    at,
                    instance.current[at],
                    values[at],
                ))),
                Helper::Beyond(at, value, way) => {
                    f64::from(u8::from(way * (values[at] - value) > 0.5))
                }
                Helper::Excess(allowance) => (self.cost.of(&all) - allowance).max(0.0),
            });
        }
        all
    }

    /// The model's values, without the noise of floats where the rows allow that.
    pub fn presented(&self, all: &[f64]) -> Values {
        let Instance { current, model, .. } = self.instance;
        let own = &all[..current.len()];
        let neat = |(at, (&value, &today)): (usize, (&f64, &f64))| match significant(value, 9) {
            _ if !model.milp.variables[at].is_integer
                && (value - today).abs() <= 1e-9 * today.abs().max(1.0) =>
            {
                today
            }
            _ if value.abs() < 1e-10 => 0.0,
            short if (short - value).abs() <= 1e-11 * value.abs() => short,
            _ => value,
        };
        let neat: Vec<_> = own.iter().zip(current).enumerate().map(neat).collect();
        if model.milp.admits(&neat) {
            neat
        } else {
            own.to_vec()
        }
    }
}
