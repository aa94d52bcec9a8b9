//! The result of `rollout`, in words and grids.

mod json;

pub use json::RolloutResult;

use super::balance::Balance;
use super::csv::Dialect;
use super::layout::{Grid, Page};
use super::summary::{budget_advice, changes_and_cost, without_current};
use super::{Headline, Stats, copies, csv, instant_advice, sections};
use crate::instance::wording::{Quantity, which_is_better};
use crate::instance::{Change, Instance, Transfer};
use crate::model::text::counted;
use crate::model::{Decimal, Figure, Solution};
use crate::report::Report;
use crate::report::book::{Book, Decisions};
use crate::restructure::Verdict;
use crate::restructure::rollout::{Rollout, Usage, Wave, WaveLimits};

pub struct RolloutRun<'a> {
    pub instance: &'a Instance,
    /// On the plan. One that was given counts as feasible.
    pub verdict: &'a Verdict,
    pub is_given: bool,
    /// None without a plan.
    pub rollout: Option<&'a Rollout<'a>>,
    pub status: &'static str,
    pub limits: &'a WaveLimits,
    /// Of each wave, under a rate.
    pub seconds: Option<&'a [Decimal]>,
    pub cost_bound: Option<Decimal>,
    /// What a given plan leaves broken.
    pub faults: &'a [String],
    pub stopped_because: &'static str,
    pub stats: Option<&'a Stats>,
}

impl<'a> RolloutRun<'a> {
    pub fn plan(&self) -> Option<&'a Solution> {
        self.verdict.solution()
    }

    pub fn waves(&self) -> &[Wave<'a>] {
        match &self.rollout {
            Some(Rollout::Waves { waves, .. }) => waves,
            _ => &[],
        }
    }

    pub fn duration(&self) -> Option<Decimal> {
        Some(
            self.seconds?
                .iter()
                .fold(Decimal::ZERO, |sum, &it| sum + it),
        )
    }

    pub fn balance(&self) -> Option<Balance<'a>> {
        Balance::of(self.instance, self.plan()?)
    }

    /// Whether a search that proved nothing has left the loads out of balance.
    fn has_found_nothing(&self) -> bool {
        !self.is_given
            && matches!(self.verdict, Verdict::Feasible(_))
            && self.balance().is_some_and(|it| !it.is_reached())
    }

    fn verdict_in_words(&self) -> Headline {
        let instance = self.instance;
        let (Some(plan), Some(rollout)) = (self.plan(), &self.rollout) else {
            return Headline::of_refusal(self.verdict, self.stopped_because);
        };
        match rollout {
            Rollout::Blocked { obstacle, .. } if obstacle.is_proven => Headline::bad(
                "No rollout",
                format!("{}{}.", obstacle.reason, instant_advice(instance)),
            ),
            Rollout::Blocked { obstacle, .. } => Headline::unsure(
                "No rollout found",
                format!(
                    "{}. One may still exist{}.",
                    obstacle.reason,
                    instant_advice(instance)
                ),
            ),
            Rollout::Waves { waves, .. } if waves.is_empty() && self.has_found_nothing() => {
                Headline::unsure(
                    "No moves found",
                    format!(
                        "the plan is to keep the current solution. {}",
                        self.balance().map(|it| it.outcome()).unwrap_or_default()
                    ),
                )
            }
            Rollout::Waves { waves, .. } if waves.is_empty() => Headline::good(
                "Nothing to do",
                match self.balance() {
                    _ if instance.saved_waves.is_some() => {
                        "all the waves of the plan are done.".to_owned()
                    }
                    Some(balance) => format!(
                        "the plan is to keep the current solution. {}",
                        balance.outcome()
                    ),
                    None => "the plan is to keep the current solution.".to_owned(),
                },
            ),
            Rollout::Waves { waves, .. } if instance.bands().is_some() => {
                let changes =
                    changes_and_cost(instance, waves.iter().flat_map(|it| &it.changes), plan);
                let outcome = self.balance().map(|it| it.outcome()).unwrap_or_default();
                Headline::good(
                    "Rollout",
                    format!("{changes} in {}. {outcome}", counted(waves.len(), "wave")),
                )
            }
            Rollout::Waves { waves, fewest, .. } => {
                let noun = if instance.elements().placements().is_some() {
                    "move"
                } else {
                    "change"
                };
                let value = Quantity::value(instance);
                let proof = match waves.len() {
                    1 => String::new(),
                    count if count <= *fewest => " No fewer waves can do it.".to_owned(),
                    _ => format!(" No fewer than {fewest} waves can do it."),
                };
                Headline::good(
                    "Rollout",
                    format!(
                        "{} in {}, for a cost of {}. The {} goes {} ({}).{proof}{}",
                        counted(
                            waves
                                .iter()
                                .map(|wave| Usage::of(instance, &wave.changes).changes)
                                .sum(),
                            noun
                        ),
                        counted(waves.len(), "wave"),
                        Quantity::cost(instance).figure(&instance.cost(plan)),
                        value.name(),
                        value.change(&instance.value(&instance.current), &instance.value(plan)),
                        which_is_better(instance.sense()),
                        without_current(instance)
                    ),
                )
            }
        }
    }

    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::from_iter(self.parking());
        remarks.extend(
            self.duration()
                .filter(|_| !self.waves().is_empty())
                .map(|it| format!("At that rate the waves take {} in all.", time(it))),
        );
        if let Some(first) = self.faults.first() {
            let more = match self.faults.len() - 1 {
                0 => String::new(),
                others => format!(" (and {})", counted(others, "other fault")),
            };
            remarks.push(format!(
                "Once the plan is done, {first}{more}. A new plan would mend that."
            ));
        }
        if let Some(Rollout::Waves {
            waves, are_saved, ..
        }) = &self.rollout
            && self.instance.saved_waves.is_some()
            && !waves.is_empty()
        {
            remarks.push(match are_saved {
  true => "These are the saved waves, less what is done.".to_owned(),
  false => "The saved waves do not fit the cluster or the limits any more, so the moves that are left have new ones.".to_owned(),
 });
        }
        let balance = self.balance().filter(|_| !self.waves().is_empty());
        let on_cost = balance
            .as_ref()
            .and_then(|it| it.cost_remark(self.cost_bound, self.stopped_because));
        let is_explained = on_cost.is_some();
        remarks.extend(on_cost.or_else(|| balance?.advice()));
        if let Some(Rollout::Blocked {
            remedy: Some(limits),
            ..
        }) = &self.rollout
        {
            remarks.push(format!(
                "Larger waves would do: try {}.",
                self.flags_for(limits)
            ));
        }
        match self.verdict {
            Verdict::Feasible(_) if !self.is_given && !is_explained => remarks.push(format!(
                "The plan is not proven optimal: {}.",
                self.stopped_because
            )),
            Verdict::Infeasible { min_budget, .. } => remarks.extend(
                min_budget
                    .figure()
                    .map(|least| budget_advice(self.instance, least)),
            ),
            _ => {}
        }
        remarks
    }

    /// What a reader of the bare waves must know too.
    pub fn parking(&self) -> Option<String> {
        let (
            Some(plan),
            Some(Rollout::Waves {
                waves, extra_cost, ..
            }),
        ) = (self.plan(), &self.rollout)
        else {
            return None;
        };
        let extra_cost_text = Quantity::cost(self.instance).figure(extra_cost);
        let sending = |changes: &[Change]| {
            changes
                .iter()
                .filter(|it| it.transfer != Transfer::Nothing)
                .count()
        };
        let made: usize = waves.iter().map(|wave| sending(&wave.changes)).sum();
        let extra = made.saturating_sub(sending(&self.instance.changes(plan)));
        if self.instance.elements().placements().is_some() && extra > 0 {
            return Some(format!(
                "No order of the plan's own moves was found, so items are parked on the way: {} more, at an extra cost of {extra_cost_text} that no budget counts.",
                counted(extra, "move")
            ));
        }
        let costs_more = extra_cost.numbers().iter().any(|&it| it != Decimal::ZERO);
        costs_more
            .then(|| format!("Vertices that leave and come back cost an extra {extra_cost_text}."))
    }

    /// Those that differ from the ones given.
    fn flags_for(&self, limits: &WaveLimits) -> String {
        let given = self.limits;
        let budget = self
            .instance
            .budget_figure(&limits.budget)
            .filter(|_| limits.budget != given.budget);
        let flags = [
            limits
                .changes
                .filter(|_| limits.changes != given.changes)
                .map(|most| format!("--wave-changes {most}")),
            budget.map(|most| format!("--wave-budget {}", most.as_flag())),
            limits
                .per_slot
                .filter(|_| limits.per_slot != given.per_slot)
                .map(|most| format!("--per-slot {most}")),
        ];
        flags.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// A row for today, and one for each wave.
    pub fn overview(&self) -> Grid {
        let instance = self.instance;
        let value = Quantity::value(instance);
        let cost = Quantity::cost(instance);
        let today = instance.value(&instance.current);
        let nothing = Figure::new(&instance.cost_names, std::iter::repeat(Decimal::ZERO));
        let noun = if instance.elements().placements().is_some() {
            "moves"
        } else {
            "changes"
        };
        let header = [
            vec!["wave".to_owned(), noun.to_owned()],
            cost.headings(&nothing),
            value.headings(&today),
        ];
        let mut grid = Grid::new(header.concat(), 1);
        let blanks = vec![String::new(); 1 + instance.costs.len()];
        grid.rows
            .push([vec!["today".to_owned()], blanks, value.cells(&today)].concat());
        for (wave, number) in self.waves().iter().zip(1..) {
            let counts = [number, Usage::of(instance, &wave.changes).changes]
                .map(|it: usize| it.to_string());
            grid.rows.push(
                [
                    counts.to_vec(),
                    cost.cells(&wave.cost),
                    value.cells(&wave.value),
                ]
                .concat(),
            );
        }
        if let Some(seconds) = self.seconds {
            grid.header.push("time".to_owned());
            let times = [String::new()]
                .into_iter()
                .chain(seconds.iter().map(|&it| time(it)));
            grid.rows
                .iter_mut()
                .zip(times)
                .for_each(|(row, time)| row.push(time));
        }
        grid
    }

    fn numbered(&self) -> impl Iterator<Item = (&Change<'a>, usize)> {
        self.waves()
            .iter()
            .zip(1..)
            .flat_map(|(wave, number)| wave.changes.iter().map(move |change| (change, number)))
    }

    pub fn changes(&self) -> Grid {
        let waves: Vec<_> = self.waves().iter().map(|it| &it.changes[..]).collect();
        if let Some(grid) = copies::grid(self.instance, &waves, true) {
            return grid;
        }
        let (changes, numbers): (Vec<_>, Vec<_>) = self
            .numbered()
            .map(|(change, wave)| (change.clone(), wave))
            .unzip();
        sections::by_wave(self.instance, &changes, numbers.into_iter())
    }

    fn changes_as_csv(&self, dialect: Dialect) -> String {
        csv::changes(
            self.instance,
            self.numbered().map(|(change, wave)| (change, Some(wave))),
            true,
            dialect,
        )
    }

    fn page(&self, all: bool) -> String {
        let mut page = Page::new(all);
        page.opening(
            self.instance.title.as_deref(),
            self.headline(),
            &self.remarks(),
        );
        if let Some(balance) = self.balance() {
            page.heading(balance.heading());
            page.grid(&balance.grid());
        }
        if !self.waves().is_empty() {
            page.blank_line();
            page.grid(&self.overview());
            page.heading("Changes");
            page.grid(&self.changes());
        }
        if let Some(stats) = self.stats {
            stats.write(&mut page);
        }
        page.closing(self.headline());
        page.finish()
    }
}

/// `45 s`, `12 min`, `3 h 5 min`, `2 d 4 h`.
fn time(seconds: Decimal) -> String {
    let seconds = seconds.to_f64().ceil() as u64;
    let minutes = (seconds + 30) / 60;
    match minutes {
        0..2 => format!("{seconds} s"),
        2..60 => format!("{minutes} min"),
        60..2880 => format!("{} h {} min", minutes / 60, minutes % 60),
        _ => format!("{} d {} h", minutes / 1440, minutes % 1440 / 60),
    }
}

impl Report for RolloutRun<'_> {
    fn headline(&self) -> Headline {
        self.verdict_in_words()
    }

    fn table(&self, all: bool) -> String {
        self.page(all)
    }

    fn html(&self) -> String {
        super::html::rollout(self)
    }

    fn book(&self) -> Book {
        let instance = self.instance;
        let mut book = Book::new(
            instance.title.as_deref(),
            self.headline(),
            self.remarks(),
            &instance.warnings,
        );
        book.plan = self.plan().map(|it| Decisions::of_sets(instance, it));
        book.with_grids(
            (!self.waves().is_empty())
                .then(|| [("", self.overview()), ("The changes", self.changes())])
                .into_iter()
                .flatten(),
        )
    }

    fn csv(&self, whole: bool, dialect: Dialect) -> String {
        if whole {
            super::csv::whole(self.instance, self.plan(), dialect)
        } else {
            self.changes_as_csv(dialect)
        }
    }
}
