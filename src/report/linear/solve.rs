//! The result of `solve` for a model: its headline, its page and its CSV.

use super::sections::{self, figure};
use super::{TO_A_TOLERANCE, cost, cover, decimal, value, without_current};
use crate::instance::Proximity;
use crate::linear::milp::TOLERANCE;
use crate::linear::{Change, Instance, Outcome, Verdict};
use crate::model::Figure;
use crate::model::text::{counted, listed, quoted};
use crate::report::book::{Book, Decisions};
use crate::report::csv::Dialect;
use crate::report::layout::{Grid, Page};
use crate::report::why::Addenda;
use crate::report::{Headline, Report, Stats, html, percent};
use crate::restructure::{Found, GoalSource, Mismatch};

pub struct Run<'a> {
    pub instance: &'a Instance,
    pub outcome: &'a Outcome,
    pub stopped_because: &'static str,
    pub stats: Option<&'a Stats>,
    pub addenda: Addenda<'a>,
}

impl Run<'_> {
    pub fn solution(&self) -> Option<&[f64]> {
        self.outcome.verdict.solution().map(Vec::as_slice)
    }

    pub fn proximity(&self) -> Option<f64> {
        let goal = &self.outcome.goal.as_ref()?.solution;
        Some(
            self.instance
                .proximity(self.solution()?, goal, self.outcome.request.proximity),
        )
    }

    /// For `batch`. Figures agree to the tolerance of the proof.
    pub fn compare(&self) -> Found {
        let Self {
            instance, outcome, ..
        } = *self;
        let solution = self.solution();
        let figures = [
            solution.map(|it| instance.value(it)),
            solution.map(|it| instance.cost(it)),
            self.proximity(),
        ];
        let agree = |found: &Figure, expected: &Figure| match (found, expected) {
            (Figure::Plain(found), Figure::Plain(expected)) => {
                (*found - *expected).abs().to_f64() <= TOLERANCE * expected.abs().to_f64().max(1.0)
            }
            _ => false,
        };
        let expect = instance.expect.as_ref();
        let mut found = Found::new(
            outcome.verdict.status(),
            figures.map(|it| Some(Figure::Plain(decimal(it?)))),
            expect,
            agree,
        );
        if let Some((expected, mismatches)) = expect
            .and_then(|it| it.solution.as_ref())
            .zip(found.mismatches.as_mut())
        {
            let changes = instance.changes_between(expected, solution.unwrap_or_default());
            let side = |value: fn(&Change) -> f64| {
                listed(
                    changes
                        .iter()
                        .map(|it| format!("{} = {}", instance.model.name(it.variable), value(it))),
                )
            };
            let texts = match solution {
                Some(_) => (!changes.is_empty()).then(|| (side(|it| it.from), side(|it| it.to))),
                None => Some(("a solution".to_owned(), "none".to_owned())),
            };
            mismatches.extend(texts.map(|(expected, found)| Mismatch {
                field: "solution",
                expected,
                found,
            }));
        }
        found
    }

    fn why_unproven(&self) -> String {
        match self.outcome.assumed {
            Some(variable) => format!(
                "`max_changes` needs a bound on {}, which neither the model nor a budget gives",
                quoted(self.instance.model.name(variable))
            ),
            None => self.stopped_because.to_owned(),
        }
    }

    fn effect(&self, solution: &[f64]) -> String {
        let Self {
            instance, outcome, ..
        } = *self;
        let (value, cost) = (value(instance), cost(instance));
        let [before, after] =
            [&instance.current[..], solution].map(|it| Figure::Plain(decimal(instance.value(it))));
        let name = value.name();
        let budget = outcome.budget.map(|it| cost.amount(decimal(it)));
        if instance.changes(solution).is_empty() {
            let why = match (outcome.within, budget) {
                _ if matches!(outcome.verdict, Verdict::Feasible(_)) => {
                    "No better solution was found".to_owned()
                }
                _ if outcome.request.price.is_some() => {
                    "No change gains more than its price".to_owned()
                }
                (Some(within), _) => format!("It is within {} of the goal", figure(within)),
                _ if self.proximity() == Some(0.0) => "It is as good as the goal".to_owned(),
                (None, Some(budget)) => {
                    format!("Nothing within the budget of {budget} improves on it")
                }
                (None, None) => "Nothing improves on it".to_owned(),
            };
            return format!(
                "keep the current solution ({name}: {}). {why}.",
                value.figure(&after)
            );
        }
        let count = instance.change_count(solution);
        let verb = |stem: &str| {
            if count == 1 {
                format!("{stem}s")
            } else {
                stem.to_owned()
            }
        };
        let goal = outcome
            .goal
            .as_ref()
            .filter(|_| outcome.request.proximity == Proximity::Distance);
        let effect = match goal {
            _ if !instance.has_current => {
                format!("{} the {name} to {}", verb("bring"), value.figure(&after))
            }
            _ if !instance.breaches(&instance.current).is_empty() => {
                format!(
                    "{} the current solution, and {} the {name} to {}",
                    verb("repair"),
                    verb("bring"),
                    value.figure(&after)
                )
            }
            Some(goal) => {
                let [from, to] = [&instance.current[..], solution]
                    .map(|it| figure(instance.distance(it, &goal.solution)));
                format!(
                    "{} the distance to the goal from {from} to {to}",
                    verb("cut")
                )
            }
            None => {
                let way = if instance.value(solution) > instance.value(&instance.current) {
                    "raise"
                } else {
                    "lower"
                };
                format!("{} the {name} {}", verb(way), value.change(&before, &after))
            }
        };
        let budget = budget
            .map(|it| format!(" (budget {it})"))
            .unwrap_or_default();
        match count {
            0 => format!("changes that cost nothing{budget} {effect}."),
            _ => format!(
                "{} costing {}{budget} {effect}.",
                counted(count, "change"),
                cost.amount(decimal(instance.cost(solution)))
            ),
        }
    }

    fn share_of_the_way(&self, solution: &[f64]) -> Option<String> {
        let instance = self.instance;
        let goal = self
            .outcome
            .goal
            .as_ref()
            .filter(|it| it.solution != solution)?;
        let kind = self.outcome.request.proximity;
        let [before, after] = [&instance.current[..], solution]
            .map(|it| instance.proximity(it, &goal.solution, kind));
        let (cost, full_cost) = (instance.cost(solution), instance.cost(&goal.solution));
        let price = format!("for {} of the full cost", percent(cost / full_cost));
        let goal_name = if goal.source == GoalSource::BestFound {
            "the best goal found"
        } else {
            "the goal"
        };
        let is_a_baseline = before > after && instance.breaches(&instance.current).is_empty();
        (cost > 0.0 && full_cost > 0.0).then(|| match kind {
            Proximity::Distance if before > after => format!(
                "That is {} of the way {price}.",
                percent(1.0 - after / before)
            ),
            _ if after == 0.0 => format!("That is as good as {goal_name}, {price}."),
            Proximity::Value if is_a_baseline => format!(
                "That is {} of the possible gain {price}.",
                percent(1.0 - after / before)
            ),
            _ => format!("That is {} short of {goal_name}, {price}.", figure(after)),
        })
    }

    fn room_left(&self, solution: &[f64]) -> Option<String> {
        let Self {
            instance, outcome, ..
        } = *self;
        let (name, reached) = match outcome.request.net(instance, solution) {
            _ if outcome.within.is_some() => ("cost", instance.cost(solution)),
            _ if outcome.request.proximity == Proximity::Distance => {
                ("distance", self.proximity()?)
            }
            Some(net) => ("net value", net),
            None => (value(instance).name(), instance.value(solution)),
        };
        let bound = outcome.bound.filter(|&it| it != reached)?;
        let gap = (bound - reached).abs();
        let gap = if gap < reached.abs() {
            percent(gap / reached.abs())
        } else {
            figure(gap)
        };
        Some(format!(
            " At best, the {name} could be {} (gap {gap}).",
            figure(bound)
        ))
    }

    pub fn remarks(&self) -> Vec<String> {
        let Self {
            instance, outcome, ..
        } = *self;
        let mut remarks = Vec::new();
        let Some(solution) = self.solution() else {
            if let Verdict::Infeasible { min_budget, .. } = &outcome.verdict
                && let Some(least) = min_budget.figure()
            {
                remarks.push(format!(
                    "A budget of {} would be enough: try --budget {}.",
                    cost(instance).figure(least),
                    least.as_flag()
                ));
            }
            return remarks;
        };
        let spent = instance.cost(solution);
        remarks.extend(self.share_of_the_way(solution));
        if let Some((charge, net)) = outcome
            .request
            .charge(spent)
            .zip(outcome.request.net(instance, solution))
            .filter(|_| spent > 0.0)
        {
            remarks.push(format!(
                "At its price the change counts {} against the {}, for a net value of {}.",
                figure(charge),
                value(instance).name(),
                figure(net)
            ));
        }
        remarks.extend(outcome.is_budget_least.filter(|_| spent > 0.0).map(|is_least| match is_least {
            true => "No smaller budget has a solution.".to_owned(),
            false => "That budget is the least that was found to have a solution; a smaller one might do.".to_owned(),
        }));
        if matches!(outcome.verdict, Verdict::Feasible(_)) {
            remarks.push(format!(
                "Not proven optimal: {}.{}",
                self.why_unproven(),
                self.room_left(solution).unwrap_or_default()
            ));
        } else {
            let tie = if outcome.is_cheapest || outcome.within.is_some() {
                ""
            } else {
                " It does not rule out an equally good plan that costs less."
            };
            remarks.push(format!("{TO_A_TOLERANCE}{tie}"));
        }
        if !instance.prices.iter().any(|it| it.is_priced()) && outcome.budget.is_some() {
            remarks.push("No variable has a cost of change, so the budget limits nothing. Continuous ones get theirs from `costs`, in an instance file.".to_owned());
        }
        remarks
    }

    fn comparison(&self) -> Grid {
        let goal = self.outcome.goal.as_ref();
        let mut columns = vec![("current".to_owned(), &self.instance.current[..])];
        columns.extend(self.solution().map(|it| ("restructured".to_owned(), it)));
        columns.extend(goal.map(|it| (format!("goal ({})", it.source.name()), &it.solution[..])));
        sections::comparison(
            self.instance,
            &columns,
            goal.map(|it| (&it.solution[..], self.outcome.request.proximity)),
        )
    }

    fn sections(&self, all: bool) -> Vec<(String, Grid)> {
        let instance = self.instance;
        let mut conflict = Grid::new(["kind", "what it demands"], 2);
        conflict.rows.extend(
            self.outcome
                .conflict
                .iter()
                .map(|it| vec![it.kind().to_owned(), it.text(instance)]),
        );
        let mut grids = self
            .solution()
            .map(|it| sections::changes(instance, it, all))
            .unwrap_or_default();
        grids.extend(match conflict.rows.is_empty() {
            true => sections::broken(instance),
            false => Some(("What conflicts".to_owned(), conflict)),
        });
        grids.extend(
            self.solution()
                .and_then(|it| sections::binding(instance, it, all)),
        );
        grids
    }
}

impl Report for Run<'_> {
    fn headline(&self) -> Headline {
        let sentence = |solution: &[f64]| self.effect(solution) + without_current(self.instance);
        match &self.outcome.verdict {
            Verdict::Optimal(solution) => {
                Headline::good("Optimal within tolerance", sentence(solution))
            }
            Verdict::Feasible(solution) => Headline::unsure("Best found", sentence(solution)),
            refusal => Headline::of_refusal(refusal, &self.why_unproven()),
        }
    }

    fn table(&self, all: bool) -> String {
        let mut page = Page::new(all);
        page.opening(
            self.instance.title.as_deref(),
            self.headline(),
            &self.remarks(),
        );
        if self.outcome.conflict.is_empty() {
            page.blank_line();
            page.grid(&self.comparison());
        }
        page.sections(&self.sections(all));
        self.addenda.write(&mut page);
        self.stats.inspect(|it| it.write(&mut page));
        page.closing(self.headline());
        page.finish()
    }

    fn html(&self) -> String {
        let body = html::table(&self.comparison())
            + &html::sections(&self.sections(true))
            + &self.addenda.html();
        html::page(
            &cover(self.instance),
            self.headline(),
            &self.remarks(),
            &body,
        )
    }

    fn book(&self) -> Book {
        let instance = self.instance;
        let mut book = Book::new(
            instance.title.as_deref(),
            self.headline(),
            self.remarks(),
            &instance.warnings,
        )
        .with_grids([("", self.comparison())]);
        book.plan = self.solution().map(|it| Decisions::of_model(instance, it));
        self.addenda.add_to(book).with_grids(self.sections(true))
    }

    fn csv(&self, whole: bool, dialect: Dialect) -> String {
        let instance = self.instance;
        let name = |variable| dialect.text(instance.model.name(variable));
        let solution = self.solution().unwrap_or_default();
        if whole {
            let row = |(at, (&value, &before)): (usize, (&f64, &f64))| {
                let changed = if instance.differ(at, before, value) {
                    "yes"
                } else {
                    "no"
                };
                (value != 0.0 || before != 0.0).then(|| {
                    vec![
                        name(at),
                        value.to_string(),
                        before.to_string(),
                        changed.to_owned(),
                    ]
                })
            };
            let rows = solution
                .iter()
                .zip(&instance.current)
                .enumerate()
                .filter_map(row);
            return dialect.write(
                ["variable", "value", "value_before", "changed"]
                    .map(str::to_owned)
                    .to_vec(),
                rows,
            );
        }
        let changes = instance.changes(solution).into_iter();
        let rows = changes.map(|it| {
            vec![
                name(it.variable),
                it.from.to_string(),
                it.to.to_string(),
                it.cost.to_string(),
            ]
        });
        dialect.write(
            ["variable", "from", "to", "cost"]
                .map(str::to_owned)
                .to_vec(),
            rows,
        )
    }
}
