//! The exact search, on the Lagrangian bound of Narula, Ogbu and Samuelsson (1977).
//!
//! With the points priced, a centre is worth the points that would gain by it, and the best few open.
//! Only centres are branched on. Once they are settled, what is left is a multiple-choice problem.

use std::ops::Range;

use super::Clustering;
use crate::model::Element;
use crate::problems::Elements;
use crate::search::Incumbent;
use crate::search::choice::{self, Menu, Model};
use crate::search::slots::{self, Options, Slots, State, UNLIMITED};

/// Gives up after `max_nodes` nodes.
pub fn search(problem: &Clustering, max_nodes: u64, incumbent: &mut Incumbent) {
    let (placements, pins) = (&problem.placements, incumbent.question.pins);
    if placements.barred_in(&pins.required).next().is_some() {
        return incumbent.exhaust();
    }
    let (count, states) = (placements.items.len(), pins.states(placements.count()));
    let (mut options, mut openings) = (Options::new(vec![UNLIMITED; count]), vec![None; count]);
    for point in 0..count as u32 {
        for pair in placements.candidates(point, pins, |pair| states[pair as usize]) {
            let centre = placements.pair(pair).1;
            if centre == point {
                openings[point as usize] = Some(options.labels.len() as u32);
            }
            options.push(centre, 1, pair);
        }
        options.end_item();
    }
    let centres = Centres { openings, clusters: problem.clusters, spare: 0, candidates: Vec::new(), gains: Vec::new() };
    slots::search(&options, centres, &problem.objective.loss, max_nodes, incumbent);
}

struct Centres {
    /// The option that makes each point a centre.
    openings: Vec<Option<u32>>,
    clusters: usize,
    /// At the node: how many more centres may open, each centre's options, and what it would gain.
    spare: usize,
    candidates: Vec<Candidate>,
    gains: Vec<f64>,
}

struct Candidate {
    stretch: Range<usize>,
    /// The position of its own option, unless it is a centre already.
    opening: Option<usize>,
}

impl Centres {
    /// For each point, whether it has been made a centre.
    fn opened(&self, state: &State) -> impl Iterator<Item = bool> {
        state.picks.iter().zip(&self.openings).map(|(pick, opening)| pick.is_some() && pick == opening)
    }

    fn open_count(&self, state: &State) -> usize {
        self.opened(state).filter(|&is_open| is_open).count()
    }

    /// The shares of the centres that are not settled.
    fn undecided(&self, state: &State, shares: &[(u32, f64)]) -> Vec<(u32, f64)> {
        let is_an_opening = |option: u32| self.openings[state.item_of[option as usize] as usize] == Some(option);
        shares.iter().copied().filter(|&(option, _)| is_an_opening(option)).collect()
    }

    /// Fills `gains`, and returns those of the undecided centres in falling order around the last that may open.
    fn rank(&mut self, profits: &[f64]) -> Vec<usize> {
        let gain = |Candidate { stretch, opening }: &Candidate| {
            positive_sum(&profits[stretch.clone()]) + opening.map_or(0.0, |own| profits[own].min(0.0))
        };
        self.gains.clear();
        self.gains.extend(self.candidates.iter().map(gain));
        let mut gaining: Vec<_> =
            (0..self.gains.len()).filter(|&at| self.candidates[at].opening.is_some() && self.gains[at] > 0.0).collect();
        if gaining.len() > self.spare {
            gaining.select_nth_unstable_by(self.spare, |&a, &b| self.gains[b].total_cmp(&self.gains[a]));
        }
        gaining
    }
}

impl Slots for Centres {
    fn propagate(&self, state: &mut State) -> bool {
        let options = state.options;
        loop {
            if !state.propagate() || self.open_count(state) > self.clusters {
                return false;
            }
            let (before, is_full) = (state.mark(), self.open_count(state) == self.clusters);
            for (point, opening) in self.openings.iter().enumerate() {
                match (state.picks[point], opening) {
                    (None, &Some(opening)) if is_full => state.close(opening),
                    (None, _) => {}
                    (Some(pick), _) => match self.openings[options.slots[pick as usize] as usize] {
                        Some(needed) if state.is_open(needed) => state.insist_on(needed),
                        _ => return false,
                    },
                }
            }
            let is_lost: Vec<_> = self.openings.iter().map(|it| it.is_none_or(|it| !state.is_open(it))).collect();
            (0..is_lost.len())
                .for_each(|point| state.close_where(point, |_, option| is_lost[options.slots[option] as usize]));
            if state.mark() == before {
                return true;
            }
        }
    }

    fn enter(&mut self, state: &State, options: &[u32]) {
        let candidate = |(centre, stretch): (usize, Range<usize>)| {
            let opening = stretch.clone().find(|&position| Some(options[position]) == self.openings[centre]);
            Candidate { stretch, opening }
        };
        self.candidates = state.options.stretches(options).map(candidate).collect();
        self.spare = self.clusters - self.open_count(state);
    }

    fn best_profit(&mut self, profits: &[f64], chosen: &mut Vec<(usize, f64)>) -> f64 {
        let best = self.rank(profits).into_iter().take(self.spare);
        let mut total = 0.0;
        for centre in (0..self.gains.len()).filter(|&at| self.candidates[at].opening.is_none()).chain(best) {
            let Candidate { stretch, opening } = &self.candidates[centre];
            chosen.extend(stretch.clone().filter(|&at| profits[at] > 0.0 || Some(at) == *opening).map(|at| (at, 1.0)));
            total += self.gains[centre];
        }
        total
    }

    /// A rent between the gains of the last centre in and the first out makes the centres independent.
    fn regrets(&mut self, profits: &[f64]) -> Vec<(f64, f64)> {
        let ranked = self.rank(profits);
        let least_in = ranked.iter().take(self.spare).map(|&centre| self.gains[centre]).reduce(f64::min);
        let rent = match (least_in, ranked.get(self.spare)) {
            (Some(least_in), Some(&first_out)) => least_in.midpoint(self.gains[first_out]),
            (None, Some(&first_out)) => self.gains[first_out],
            (_, None) => 0.0,
        };
        let mut regrets = Vec::with_capacity(profits.len());
        for (Candidate { stretch, opening }, gain) in self.candidates.iter().zip(&self.gains) {
            let (opened, closed) =
                opening.map_or((0.0, f64::MAX), |_| ((rent - gain).max(0.0), (gain - rent).max(0.0)));
            regrets.extend(stretch.clone().map(|at| match Some(at) == *opening {
                true => (opened, closed),
                false => (opened + (-profits[at]).max(0.0), profits[at].max(0.0).min(closed)),
            }));
        }
        regrets
    }

    fn round(&self, state: &State, shares: &[(u32, f64)], _: &[f64], incumbent: &mut Incumbent) {
        let mut is_centre: Vec<_> = self.opened(state).collect();
        let mut undecided = self.undecided(state, shares);
        undecided.sort_by(|a, b| b.1.total_cmp(&a.1));
        for &(opening, _) in undecided.iter().take(self.clusters - self.open_count(state)) {
            is_centre[state.item_of[opening as usize] as usize] = true;
        }
        assign(state, &is_centre, i64::MAX, incumbent);
    }

    fn branch(&self, state: &State, shares: &[(u32, f64)], target: i64, incumbent: &mut Incumbent) -> Option<u32> {
        let doubt = |&(_, share): &(u32, f64)| share * (1.1 - share);
        let centre = self.undecided(state, shares).into_iter().max_by(|a, b| doubt(a).total_cmp(&doubt(b)));
        if centre.is_none() {
            assign(state, &self.opened(state).collect::<Vec<_>>(), target, incumbent);
        }
        centre.map(|(opening, _)| opening)
    }
}

/// Looks for the best way to send the points to these centres, at or below `target`.
fn assign(state: &State, is_centre: &[bool], target: i64, incumbent: &mut Incumbent) {
    let (options, question, mut menu) = (state.options, incumbent.question, Menu::default());
    let has_a_centre = |point: usize| {
        let is_possible = |&&option: &&u32| {
            let centre = options.slots[option as usize] as usize;
            is_centre[centre] && (centre == point || !is_centre[point])
        };
        menu.push(state.open(point).iter().filter(is_possible).map(|&option| options.labels[option as usize]))
    };
    if (0..is_centre.len()).all(has_a_centre) {
        let model = Model { minimise: question.minimise, limits: question.limits.clone() };
        choice::solve_piece(menu, &model, target, &|pairs: Vec<Element>| pairs.into_iter().collect(), incumbent);
    }
}

/// In lanes, so that it vectorises.
fn positive_sum(numbers: &[f64]) -> f64 {
    let (chunks, rest) = numbers.as_chunks::<4>();
    let positive = |number: f64| if number > 0.0 { number } else { 0.0 };
    let lanes = chunks.iter().fold([0.0; 4], |sums, chunk| std::array::from_fn(|at| sums[at] + positive(chunk[at])));
    lanes.into_iter().chain(rest.iter().copied().map(positive)).sum()
}
