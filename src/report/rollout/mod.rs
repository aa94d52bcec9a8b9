//! The result of `rollout`, in words and grids.

mod json;

pub use json::RolloutResult;

use super::csv::Dialect;
use super::layout::{Grid, Page};
use super::summary::{budget_advice, without_current};
use super::{Headline, Stats, csv, sections};
use crate::instance::wording::{Quantity, which_is_better};
use crate::instance::{Change, Instance};
use crate::model::text::counted;
use crate::model::{Decimal, Figure, Solution};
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

    pub fn headline(&self) -> Headline {
        let instance = self.instance;
        let (Some(plan), Some(rollout)) = (self.plan(), &self.rollout) else {
            return Headline::of_refusal(self.verdict, self.stopped_because);
        };
        match rollout {
            Rollout::Blocked { obstacle, .. } if obstacle.is_proven => {
                Headline::bad("No rollout", format!("{}.", obstacle.reason))
            }
            Rollout::Blocked { obstacle, .. } => Headline::unsure(
                "No rollout found",
                format!("{}. One may still exist.", obstacle.reason),
            ),
            Rollout::Waves { waves, .. } if waves.is_empty() => Headline::good(
                "Nothing to do",
                "the plan is to keep the current solution.".to_owned(),
            ),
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
                        which_is_better(instance),
                        without_current(instance)
                    ),
                )
            }
        }
    }

    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::from_iter(self.parking());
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
            Verdict::Feasible(_) if !self.is_given => remarks.push(format!(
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
        let made: usize = waves.iter().map(|wave| wave.changes.len()).sum();
        let extra = made.saturating_sub(self.instance.changes(plan).len());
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
        grid
    }

    fn numbered(&self) -> impl Iterator<Item = (&Change<'a>, usize)> {
        self.waves()
            .iter()
            .zip(1..)
            .flat_map(|(wave, number)| wave.changes.iter().map(move |change| (change, number)))
    }

    pub fn changes(&self) -> Grid {
        let (changes, numbers): (Vec<_>, Vec<_>) = self
            .numbered()
            .map(|(change, wave)| (change.clone(), wave))
            .unzip();
        sections::by_wave(self.instance, &changes, numbers.into_iter())
    }

    pub fn csv(&self, dialect: Dialect) -> String {
        csv::changes(
            self.instance,
            self.numbered().map(|(change, wave)| (change, Some(wave))),
            true,
            dialect,
        )
    }

    pub fn table(&self, all: bool) -> String {
        let mut page = Page::new(all);
        page.opening(
            self.instance.title.as_deref(),
            self.headline(),
            &self.remarks(),
        );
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
