//! Minimises several criteria in order: the first for as long as it takes, and those that only break
//! ties for as long as they are worth.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::milp::{Expression, Row, TOLERANCE, noise};
use super::search::{self, End, Experience, Found, Problem, Relaxed, Task, Work, cutoff_below};
use super::statement::{Limited, Statement};
use super::{Instance, Values};
use crate::input::Fault;
use crate::model::text::quoted;
use crate::solvers::{Control, Stop};

/// A brief search gets this much work, and one part in so many of what the first criterion took.
const BRIEF: Work = 4_000_000;
const BRIEF_PARTS: Work = 10;
/// A plan that uses this share of the budget is held back by it, and a much cheaper tie is unlikely.
const BINDING: f64 = 0.75;
/// A tie gets as long as the first criterion took, and at least this.
const TIE_TIME: Duration = Duration::from_secs(2);
/// The share of the time after which the first criterion leaves the rest to the ties.
const FIRST_SHARE: f64 = 0.98;

#[derive(Clone)]
pub struct Criterion {
    pub expression: Expression,
    pub name: &'static str,
    /// Turns it into the user's figure.
    pub sign: f64,
    /// No solution is lower.
    pub floor: f64,
    /// All that lies at or under this counts as equal.
    pub good_enough: f64,
}

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub statement: &'a Statement<'a>,
    pub criteria: &'a [Criterion],
    pub budget: Option<f64>,
    pub limits: &'a [Row],
    /// Values of the model's variables that may be solutions, beside today's.
    pub starts: &'a [&'a [f64]],
    pub ties: Ties,
    /// For the first criterion, where a rough answer will do.
    pub most_work: Option<Work>,
}

/// How long the criteria after the first are searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    /// Only for changes that the plan can do without.
    Hastily,
    Briefly,
    /// Briefly where the budget holds the plan back, and else for as long again as the first took.
    AsTheyPay,
    ToTheEnd,
}

pub struct Answer {
    pub solution: Option<Values>,
    /// On the first criterion.
    pub bound: f64,
    /// Without a solution: none exists.
    pub is_proven: bool,
    pub are_ties_proven: bool,
    /// A variable that has no bound, if that is why there is no proof.
    pub assumed: Option<usize>,
}

/// The first criterion falls without limit, along this variable if one is known.
pub struct Unbounded(Option<u32>);

#[derive(Clone)]
pub struct Planner<'a> {
    pub instance: &'a Instance,
    pub control: Control<'a>,
    pub experience: Arc<Experience>,
}

impl Criterion {
    pub fn new(name: &'static str, expression: &Expression, sign: f64) -> Self {
        Self {
            expression: expression.clone(),
            name,
            sign,
            floor: f64::NEG_INFINITY,
            good_enough: f64::NEG_INFINITY,
        }
    }

    pub fn value(statement: &Statement) -> Self {
        Self::new("value", &statement.loss, statement.instance.model.sign())
    }

    /// A cost or a distance.
    pub fn amount(name: &'static str, expression: &Expression) -> Self {
        Self {
            floor: 0.0,
            ..Self::new(name, expression, 1.0)
        }
    }

    pub fn cost(statement: &Statement) -> Self {
        Self::amount("cost", &statement.cost)
    }

    pub fn down_to(self, good_enough: f64) -> Self {
        Self {
            good_enough,
            ..self
        }
    }
}

impl<'a> Question<'a> {
    pub fn new(statement: &'a Statement, criteria: &'a [Criterion]) -> Self {
        Self {
            statement,
            criteria,
            budget: None,
            limits: &[],
            starts: &[],
            ties: Ties::AsTheyPay,
            most_work: None,
        }
    }

    pub fn rows(&self) -> Vec<Row> {
        let budget = self.budget.map(|most| self.statement.cost.at_most(most));
        budget
            .into_iter()
            .chain(self.limits.iter().cloned())
            .collect()
    }
}

impl Unbounded {
    pub fn fault(&self, instance: &Instance) -> Fault {
        let model = &instance.model;
        let way = if model.sign() > 0.0 { "fall" } else { "grow" };
        let along = self.0.filter(|&it| (it as usize) < instance.current.len());
        let along = along
            .map(|it| format!(", such as {}", quoted(model.name(it as usize))))
            .unwrap_or_default();
        Fault::new(
            &instance.file_name,
            format!(
                "the model is unbounded: its objective can {way} without limit, since nothing limits some of its variables{along}"
            ),
            "add the bound or the row that is missing, and check whether the objective is to be minimised or maximised",
        )
    }
}

impl<'a> Planner<'a> {
    pub fn new(instance: &'a Instance, control: &Control<'a>) -> Self {
        Self {
            instance,
            control: control.clone(),
            experience: Arc::default(),
        }
    }

    /// One for a question that is asked beside others.
    pub fn fork(&self, stop: Stop) -> Self {
        Self {
            control: Control {
                stop,
                ..self.control.clone()
            },
            experience: Arc::new(self.experience.fork()),
            ..self.clone()
        }
    }

    /// One that stops after this share of the time that is left.
    pub fn for_share(&self, share: f64) -> Self {
        let mut planner = self.clone();
        planner.control.stop = self.control.stop.after_share_of_rest(share);
        planner
    }

    pub fn at_most(&self, time: Duration) -> Self {
        let mut planner = self.clone();
        planner.control.stop = self.control.stop.after(time);
        planner
    }

    pub fn answer(&self, question: &Question) -> Result<Answer, Unbounded> {
        let Question {
            statement,
            criteria,
            ..
        } = *question;
        let began = Instant::now();
        let mut limits = question.rows();
        let starts = [&self.instance.current[..]]
            .into_iter()
            .chain(question.starts.iter().copied());
        let starts: Vec<_> = starts.map(|it| statement.extended(it)).collect();
        let planner = self.for_share(if criteria.len() > 1 { FIRST_SHARE } else { 1.0 });
        let (first, assumed) = planner.minimise(
            statement,
            &criteria[0],
            &limits,
            &starts,
            question.most_work,
        )?;
        let mut answer = Answer {
            solution: None,
            bound: first.bound,
            is_proven: first.end == End::Proven,
            are_ties_proven: first.end == End::Proven,
            assumed,
        };
        let Some(mut best) = first.best else {
            return Ok(answer);
        };
        for (rank, criterion) in criteria.iter().enumerate().skip(1) {
            let before = &criteria[rank - 1];
            let reached = before.expression.of(&best).max(before.good_enough);
            limits.push(before.expression.at_most(reached));
            let is_held_back = criterion.name == "cost"
                && question
                    .budget
                    .is_some_and(|most| statement.cost.of(&best) >= BINDING * most);
            let brief = BRIEF + first.work / BRIEF_PARTS;
            let planner = if question.ties == Ties::ToTheEnd {
                self.clone()
            } else {
                self.at_most(began.elapsed().max(TIE_TIME))
            };
            if criterion.name == "cost" {
                best = planner
                    .break_tie(
                        statement,
                        &criteria[..=rank],
                        &self.among_changes(statement, &limits, &best),
                        best,
                        Some(brief),
                    )
                    .0;
            }
            if question.ties == Ties::Hastily {
                answer.are_ties_proven = false;
                continue;
            }
            let most_work = (is_held_back || !answer.is_proven || question.ties == Ties::Briefly)
                .then_some(brief);
            let is_proven;
            (best, is_proven) =
                planner.break_tie(statement, &criteria[..=rank], &limits, best, most_work);
            answer.are_ties_proven &= is_proven;
        }
        answer.solution = Some(statement.presented(&best));
        Ok(answer)
    }

    /// The limits, and rows that keep every whole number that has not changed. It is quick to find
    /// which of a plan's own changes it can do without.
    fn among_changes(&self, statement: &Statement, limits: &[Row], best: &[f64]) -> Vec<Row> {
        let Instance { current, model, .. } = statement.instance;
        let is_kept = |at: &usize| {
            model.milp.variables[*at].is_integer
                && statement.instance.prices[*at].is_priced()
                && best[*at] == current[*at]
        };
        let kept = (0..current.len()).filter(is_kept).map(|at| Row {
            terms: vec![(at as u32, 1.0)],
            lower: current[at],
            upper: current[at],
        });
        kept.chain(limits.iter().cloned()).collect()
    }

    /// Lowers the last criterion. A row holds only to a tolerance, so what that gives away of the
    /// earlier ones is not taken.
    fn break_tie(
        &self,
        statement: &Statement,
        criteria: &[Criterion],
        limits: &[Row],
        best: Vec<f64>,
        most_work: Option<Work>,
    ) -> (Vec<f64>, bool) {
        let (criterion, earlier) = criteria.split_last().expect("there is a criterion");
        let reached = criterion.expression.of(&best);
        let is_at_floor = reached <= criterion.floor + noise(reached);
        if is_at_floor || self.control.stop.is_due() {
            return (best, is_at_floor);
        }
        let Ok((found, _)) = self.minimise(
            statement,
            criterion,
            limits,
            std::slice::from_ref(&best),
            most_work,
        ) else {
            return (best, false);
        };
        let is_as_good = |values: &Vec<f64>| {
            earlier.iter().all(|it| {
                let reached = it.expression.of(&best).max(it.good_enough);
                let size = reached.abs().max(it.expression.largest_factor() / 100.0);
                it.expression.of(values) <= reached + 1e-11 * size + 1e-7 * size.min(1.0)
            })
        };
        let is_lower = |values: &Vec<f64>| {
            criterion.expression.of(values) < cutoff_below(reached, None) - 1e-7 * reached.abs()
        };
        match found.best.filter(is_lower) {
            Some(lower) if is_as_good(&lower) => (lower, found.end == End::Proven),
            Some(lower) => {
                let gain = reached - criterion.expression.of(&lower);
                (
                    best,
                    found.end == End::Proven && gain <= 10.0 * TOLERANCE * reached.abs().max(1.0),
                )
            }
            None => (best, found.end == End::Proven),
        }
    }

    /// Also gives a variable whose assumed reach kept it from a proof.
    fn minimise(
        &self,
        statement: &Statement,
        criterion: &Criterion,
        limits: &[Row],
        starts: &[Vec<f64>],
        most_work: Option<Work>,
    ) -> Result<(Found, Option<usize>), Unbounded> {
        let (mut found, mut assumed) =
            self.search(statement, criterion, limits, starts, most_work)?;
        if let Some(best) = found.best.clone().filter(|_| assumed.is_some()) {
            // What is better than this solution may well be bounded.
            let limits = [
                limits,
                &[criterion.expression.at_most(criterion.expression.of(&best))],
            ]
            .concat();
            (found, assumed) = self.search(statement, criterion, &limits, &[best], most_work)?;
        }
        let is_low_enough = |it: &Vec<f64>| {
            criterion.expression.of(it) <= criterion.floor.max(criterion.good_enough) + 1e-9
        };
        assumed = assumed.filter(|_| !found.best.as_ref().is_some_and(is_low_enough));
        if assumed.is_some() {
            (found.end, found.bound) = (End::Open, criterion.floor);
        }
        Ok((found, assumed))
    }

    fn search(
        &self,
        statement: &Statement,
        criterion: &Criterion,
        limits: &[Row],
        starts: &[Vec<f64>],
        most_work: Option<Work>,
    ) -> Result<(Found, Option<usize>), Unbounded> {
        let Limited { milp, assumed } = statement.limited(limits);
        let problem = Problem {
            milp,
            objective: criterion.expression.clone(),
        };
        let task = Task {
            problem: &problem,
            starts,
            origin: &statement.extended(&self.instance.current),
            floor: criterion.floor,
            good_enough: criterion.good_enough,
            most_work,
            experience: &self.experience,
            name: criterion.name,
            sign: criterion.sign,
        };
        let mut found = search::minimise(&task, &self.control);
        if found.end == End::NoFloor {
            found = self.without_floor(&task, found)?;
        }
        if let Some(best) = found
            .best
            .as_mut()
            .filter(|it| !self.control.stop.is_due() || !starts.contains(it))
        {
            // Helpers may be higher than they need be, and continuous values a little off their vertex.
            let polished = problem.polished(best, &self.control.stop.with_grace());
            let is_no_worse = |it: &Vec<f64>| {
                problem.objective.of(it)
                    <= problem.objective.of(best) + 1e-6 * problem.objective.of(best).abs().max(1.0)
            };
            *best = statement.extended(polished.filter(is_no_worse).as_ref().unwrap_or(best));
        }
        Ok((found, assumed))
    }

    /// HiGHS does not always tell an unbounded model from one that has no solution.
    fn without_floor(&self, task: &Task, found: Found) -> Result<Found, Unbounded> {
        let anything = Problem {
            milp: task.problem.milp.clone(),
            objective: Expression::default(),
        };
        let mut any = match found.best {
            Some(_) => found,
            None => search::minimise(
                &Task {
                    problem: &anything,
                    floor: 0.0,
                    ..*task
                },
                &self.control,
            ),
        };
        if any.best.is_some() {
            if let Relaxed::Unbounded(along) = search::relax(task.problem, &self.control.stop) {
                return Err(Unbounded(along));
            }
            any.end = End::Open;
        }
        any.bound = task.floor;
        Ok(any)
    }
}
