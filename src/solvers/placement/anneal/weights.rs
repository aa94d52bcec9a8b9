//! What each lane, sum and rule counts in the energy. Its unit is a typical change of the objective,
//! which sample moves tell.

use std::iter::zip;

use super::super::lanes::WIDTH;
use super::super::model::{Shift, Term, Total};
use super::super::state::State;
use super::style::Style;
use crate::model::Slot;
use crate::solvers::search::Penalty;

/// The penalty of a rule can fall to this share of its first, and any can rise to this multiple.
const PENALTY_RANGE: [f64; 2] = [0.01, 1e7];
/// A penalty deters if only this share of the sample moves that gain would pay it.
const DETERRED_SHARE: f64 = 0.3;
/// Being overfull at all counts as this share of a mean item, so that a small overflow shows.
const BREACH: f64 = 0.05;
/// A rule's penalty falls this much slower than it rises.
const RULE_FALL: f64 = 0.4;
/// Each period lets the penalties of one slot in so many fall.
const FALL_TURNS: usize = 8;
/// Over a whole cooling, a penalty can change by e to this power; in one trial by that one at least;
/// and in one period by this factor at most.
const REACH: f64 = 40.0;
const LEAST_PACE: f64 = 2e-7;
const MOST_PACE: f64 = 1.2;
/// That of a budget or a rule changes by e to this power in a trial for each item. As a budget's
/// swings, it sends the worst bargains home, and then lets other items move.
const SWING: f64 = 0.05;
/// At a limit's first weight, this share of the sample moves that gain are worth their price.
const BARGAIN_SHARE: f64 = 0.02;

/// A move counts this share of a mean item's price, on top of its own: in general, and where the
/// cheapest plan for `copies` is sought, each of which is a step that an operator waits for.
const NUISANCE: [f64; 2] = [0.1, 1.0];

pub struct Weights {
    /// The parts of the objective, and then the model's limits.
    totals: Vec<Weighted>,
    /// For each sum: what a unit counts through the totals, and its own penalty if it has a limit.
    sums: Vec<(f64, Option<Penalty>)>,
    /// For each sum: what a unit counts in all, and what one beyond its limit counts on top.
    slopes: Vec<[f64; 2]>,
    /// The sum that counts moves, and what a unit of it counts beside one of the price.
    nuisance: Option<(usize, f64)>,
    /// The mean change of each sum.
    pub typical_sums: Vec<f64>,
    /// In a quench, passing a sum's limit counts this many times its weight on top.
    hardness: f64,
    /// Slot by slot.
    rooms: Vec<Penalty>,
    /// Each rule, in the order in which they are asked.
    rules: Vec<(usize, Penalty)>,
    /// By what power of e a penalty changes in a period: for the reach, at least, and in a swing.
    paces: [f64; 3],
    turn: usize,
    style: Style,
}

struct Weighted {
    /// What a unit of each lane's total, or of each sum, adds to the form here.
    slopes: Vec<(f64, Term)>,
    penalty: Penalty,
}

fn slopes(total: &Total, state: &State) -> Vec<(f64, Term)> {
    let slope = |&(weight, term): &(f64, Term)| match term {
        Term::RootOfSquares { .. } => (weight / (2.0 * state.term(term).max(0.5)), term),
        Term::Peak { lane } => (
            weight * state.model.summed_peak(lane).rise_for_a_unit(),
            term,
        ),
        _ => (weight, term),
    };
    total.terms.iter().map(slope).collect()
}

/// What a move adds to each lane's total, to each sum, and to each rule's violation.
struct Effect {
    lanes: Vec<f64>,
    sums: Vec<f64>,
    rules: Vec<f64>,
    hard_rules: usize,
}

impl Effect {
    fn of(shifts: &[Shift], state: &mut State) -> Self {
        let totals = state.loads.totals.clone();
        let (model, rules) = (state.model, 0..state.rules.len());
        let rules = rules
            .map(|rule| state.violation_added(rule, shifts) as f64)
            .collect();
        let of_sum = |sum| shifts.iter().map(|it| model.price_of(sum, it) as f64).sum();
        let sums = model.sums.iter().map(of_sum).collect();
        let put = |state: &mut State, sign: i64| {
            for shift in shifts {
                state.loads.put(shift.from_row, shift.from, -sign);
                state.loads.put(shift.to_row, shift.to, sign);
            }
        };
        put(state, 1);
        let changes = zip(&state.loads.totals, &totals).map(|(after, before)| after - before);
        let lanes = changes.collect();
        put(state, -1);
        state.loads.totals = totals;
        Self {
            lanes,
            sums,
            rules,
            hard_rules: model.hard_rules(),
        }
    }

    fn on(&self, slopes: &[(f64, Term)]) -> f64 {
        let part = |&(slope, term): &(f64, Term)| match term {
            Term::Excess { lane } | Term::RootOfSquares { lane } | Term::Peak { lane } => {
                slope * self.lanes[lane]
            }
            Term::Rule(rule) => slope * self.rules[self.hard_rules + rule],
            Term::Sum(sum) => slope * self.sums[sum],
        };
        slopes.iter().map(part).sum()
    }
}

/// The one of the figures above 0 that a share of them is below.
fn quantile(figures: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut figures: Vec<_> = figures.filter(|&it| it > 0.0 && it.is_finite()).collect();
    figures.sort_by(f64::total_cmp);
    let rank = (figures.len() as f64 * share) as usize;
    figures.get(rank).copied()
}

impl Weights {
    /// Unless it `has_objective`, it looks for any solution at all.
    pub fn new(
        state: &mut State,
        sample: &[Vec<Shift>],
        style: Style,
        has_objective: bool,
    ) -> Self {
        let model = state.model;
        let effects: Vec<_> = sample.iter().map(|it| Effect::of(it, state)).collect();
        let of_all = |sum: usize| {
            Some(
                model.sums[sum]
                    .prices
                    .of_moving_all(model.homes.len())?
                    .max(1) as f64,
            )
        };
        let is_sought = model.holders.is_some() && model.minimises(model.price);
        let share = |sum: usize| {
            Some((
                sum,
                NUISANCE[usize::from(is_sought)] * of_all(model.price)? / of_all(sum)?,
            ))
        };
        let nuisance = model.nuisance.and_then(share);
        // Wherever the price counts, the nuisance does too.
        let with_nuisance = |mut slopes: Vec<(f64, Term)>| {
            let of_price = slopes
                .iter()
                .find(|it| matches!(it.1, Term::Sum(sum) if sum == model.price));
            slopes.extend(
                of_price
                    .zip(nuisance)
                    .map(|(it, (sum, share))| (it.0 * share, Term::Sum(sum))),
            );
            slopes
        };
        let typical = |slopes: &[_]| {
            quantile(effects.iter().map(|it| it.on(slopes).abs()), 0.5).unwrap_or(1.0)
        };
        let typical_sums: Vec<_> = (0..model.sums.len())
            .map(|sum| typical(&with_nuisance(vec![(1.0, Term::Sum(sum))])))
            .collect();
        let is_smooth = has_objective && !model.has_plateaus();
        let smooth_parts = model.objective.iter().filter(|_| is_smooth);
        let parts: Vec<_> = smooth_parts.map(|it| slopes(it, state)).collect();
        // With no objective to set the scale, the price does.
        let whole = with_nuisance(if is_smooth {
            parts.concat()
        } else {
            vec![(1.0, Term::Sum(model.price))]
        });
        let unit = typical(&whole);
        // The weight at which only this share of the moves that gain would still pay for what they break.
        let deterring = |broken: &dyn Fn(&Effect) -> f64, share: f64| {
            let gaining = effects.iter().filter(|it| it.on(&whole) < 0.0);
            let worths = gaining.map(|it| -it.on(&whole) / unit / broken(it));
            quantile(worths, 1.0 - share)
        };
        let of_limit = |slopes: &[_]| {
            let weight = deterring(&|it| it.on(slopes), BARGAIN_SHARE);
            Penalty::new(weight.unwrap_or(1.0 / typical(slopes)))
        };
        let penalty = Penalty::within(1.0 / unit, 0.01, 1.0);
        let of_part = |slopes| Weighted { slopes, penalty };
        let mut totals: Vec<_> = parts.into_iter().map(of_part).collect();
        for (total, _) in &model.limits {
            let slopes = slopes(total, state);
            let penalty = of_limit(&slopes);
            totals.push(Weighted { slopes, penalty });
        }
        let of_sum = |sum: usize| match model.sums[sum].max {
            None => None,
            Some(_) if !is_smooth && sum == model.price => {
                Some(Penalty::within(2.0 / unit, 1e-6, 1.0))
            }
            Some(_) => Some(of_limit(&with_nuisance(vec![(1.0, Term::Sum(sum))]))),
        };
        let [least, most] = PENALTY_RANGE;
        let rooms = model.lanes.rooms();
        let overflow = |it: &Effect| model.lanes.overflow_in_items(&it.lanes);
        let per_item = deterring(&overflow, DETERRED_SHARE).unwrap_or(0.0).max(1.0) * style.room;
        let rooms: Vec<_> = rooms
            .iter()
            .map(|it| Penalty::within(per_item / it.mean_size, style.least_room, most))
            .collect();
        let of_rule = |rule: usize| {
            let weight = deterring(&|it| it.rules[rule], DETERRED_SHARE).unwrap_or(0.0);
            let first = style.rule * weight.max(1.0 / state.rules[rule].unit());
            // A soft rule that no total prices stays weaker than what must hold.
            (
                rule,
                Penalty::within(
                    first,
                    least,
                    if rule < model.hard_rules() { most } else { 1.0 },
                ),
            )
        };
        let mut weights = Self {
            nuisance,
            totals,
            sums: (0..model.sums.len()).map(|it| (0.0, of_sum(it))).collect(),
            typical_sums,
            slopes: Vec::new(),
            hardness: 0.0,
            rooms: rooms.repeat(model.nowhere.index()),
            rules: (0..state.rules.len()).map(of_rule).collect(),
            paces: [0.0; 3],
            turn: 0,
            style,
        };
        let room_prices = model
            .guide
            .get()
            .filter(|_| is_smooth)
            .into_iter()
            .flat_map(|it| &it.room_prices);
        for (penalty, price) in weights.rooms.iter_mut().zip(room_prices) {
            *penalty = penalty.raised_by(price / unit);
        }
        for slot in model.placements.slots.indices() {
            weights.adapt_rooms(state, slot, 1.0, 1.0);
        }
        weights.publish(state, 0.0);
        weights
    }

    /// Before a cooling of so many periods, of so many trials each.
    pub fn begin(&mut self, periods: usize, trials: usize, items: usize) {
        let [periods, trials, items] = [periods, trials, items].map(|it| it as f64);
        self.paces = [REACH / periods, LEAST_PACE * trials, SWING * trials / items];
        self.hardness = 0.0;
    }

    /// Works out the weights of the lanes and the sums. `move_price` counts for a typical move
    /// where nothing else puts a price on it.
    pub fn publish(&mut self, state: &mut State, move_price: f64) {
        let model = state.model;
        let factors = &mut state.loads.factors;
        factors.fill(Default::default());
        self.sums.iter_mut().for_each(|sum| sum.0 = 0.0);
        for (position, lane) in model.lanes.rooms().iter().enumerate() {
            factors[position / WIDTH].excess[position % WIDTH] = 1.0;
            factors[position / WIDTH].breach[position % WIDTH] = (BREACH * lane.mean_size) as f32;
        }
        let mut soft_rules = vec![0.0; state.rules.len()];
        for Weighted { slopes, penalty } in &self.totals {
            for &(slope, term) in slopes {
                let weight = slope * penalty.weight();
                match term {
                    Term::Excess { lane } | Term::Peak { lane } => {
                        factors[lane / WIDTH].excess[lane % WIDTH] = weight as f32
                    }
                    Term::RootOfSquares { lane } => {
                        factors[lane / WIDTH].square[lane % WIDTH] = weight as f32
                    }
                    Term::Sum(sum) => self.sums[sum].0 += weight,
                    Term::Rule(rule) => soft_rules[model.hard_rules() + rule] += weight,
                }
            }
        }
        for (rule, penalty) in self.rules.iter_mut().filter(|it| soft_rules[it.0] > 0.0) {
            *penalty = Penalty::within(soft_rules[*rule], 1.0, 1.0);
        }
        let is_minimised_alone =
            model.minimises(model.price) && model.lanes.each.len() == model.lanes.room_count;
        if model.sums[model.price].max.is_none() && !is_minimised_alone {
            self.sums[model.price].0 += move_price / self.typical_sums[model.price];
        }
        if let Some((sum, share)) = self.nuisance {
            let (own, penalty) = self.sums[model.price];
            self.sums[sum].0 =
                share * (own + penalty.map_or(0.0, |it| it.weight() * self.style.within_budget));
        }
        let of_sum = |&(weight, penalty): &(f64, Option<Penalty>)| {
            let beyond = penalty.map_or(0.0, |it| it.weight());
            let within = beyond * self.style.within_budget;
            [weight + within, beyond * (1.0 + self.hardness) - within]
        };
        self.slopes = self.sums.iter().map(of_sum).collect();
    }

    /// What a unit of a sum counts at most while it is within its limit.
    #[inline]
    pub fn of_sum(&self, sum: usize) -> f64 {
        self.slopes[sum][0]
    }

    /// What shifts add to the energy through the sums.
    #[inline(always)]
    pub fn of_sums(&self, state: &State, shifts: &[Shift]) -> f64 {
        let mut energy = 0.0;
        for ((sum, &value), [weight, beyond_weight]) in
            state.model.sums.iter().zip(&state.sums).zip(&self.slopes)
        {
            let mut change = 0;
            for shift in shifts {
                change += state.model.price_of(sum, shift);
            }
            energy += weight * change as f64;
            let excess = sum.excess(value);
            energy += beyond_weight * ((excess + change).max(0) - excess.max(0)) as f64;
        }
        energy
    }

    /// What shifts add to the energy through the rules, unless that is more than `most`. A rule that
    /// refuses is asked earlier the next time.
    pub fn of_rules(&mut self, state: &mut State, shifts: &[Shift], most: f64) -> Option<f64> {
        let at_stake = |state: &State, (rule, penalty): (usize, Penalty)| {
            penalty.weight() * state.rules[rule].value() as f64
        };
        let stakes = self.rules.iter().map(|&it| at_stake(state, it));
        let mut spare = most + stakes.sum::<f64>();
        for position in 0..self.rules.len() {
            let entry @ (rule, penalty) = self.rules[position];
            spare -= at_stake(state, entry)
                + penalty.weight() * state.violation_added(rule, shifts) as f64;
            if spare < 0.0 {
                self.rules.swap(position, position.saturating_sub(1));
                return None;
            }
        }
        Some(most - spare)
    }

    /// After a period that stands for `stride`. In a quench, no room or rule gets cheaper.
    pub fn adapt(&mut self, state: &mut State, stride: usize, is_quench: bool) {
        let model = state.model;
        let [reach, least, swing] = self.paces;
        let pace = (reach * stride as f64).max(least).exp().min(MOST_PACE);
        let swing = swing.exp().clamp(pace, MOST_PACE);
        let rise = pace.powi(if is_quench { 4 } else { 2 });
        let fall = if is_quench { 1.0 } else { rise };
        if is_quench {
            self.hardness = ((self.hardness + 1.0) * rise).min(PENALTY_RANGE[1]);
        }
        // The objective has no parts here where it is not smooth.
        let parts = &model.objective[..self.totals.len() - model.limits.len()];
        let values = parts.iter().map(|it| state.total(it));
        let worst = values.clone().fold(f64::MIN, f64::max);
        let (of_parts, of_limits) = self.totals.split_at_mut(parts.len());
        let is_worst: Vec<_> = values.map(|value| value == worst).collect();
        // The others fall only once the worst can rise no more, or all would fade together.
        let may_fall = zip(&*of_parts, &is_worst).any(|(it, &is)| is && it.penalty.is_most());
        for (weighted, is_worst) in zip(of_parts, is_worst).filter(|it| it.1 || may_fall) {
            weighted.penalty.adapt(is_worst, pace);
        }
        for (weighted, (total, max)) in zip(of_limits, &model.limits) {
            let is_passed = state.total(total) > *max as f64;
            let pace = if is_passed && is_quench { rise } else { pace };
            weighted.penalty.adapt(is_passed, pace);
        }
        for ((sum, &value), (_, penalty)) in zip(&model.sums, &state.sums).zip(&mut self.sums) {
            if let Some(penalty) = penalty {
                penalty.adapt(sum.excess(value) > 0, swing);
            }
        }
        let rule_rise = swing.powi(4);
        let rule_fall = if is_quench {
            1.0
        } else {
            rule_rise.powf(RULE_FALL)
        };
        for (rule, penalty) in &mut self.rules {
            let is_broken = state.rules[*rule].value() > 0;
            penalty.adapt(is_broken, if is_broken { rule_rise } else { rule_fall });
        }
        for position in 0..state.loads.overfull.members.len() {
            self.adapt_rooms(state, state.loads.overfull.members[position], rise, 1.0);
        }
        // On very many slots each turn takes fewer, so that it is quick beside a period.
        let turns = FALL_TURNS.max(model.nowhere.index() / 64);
        self.turn = (self.turn + 1) % turns;
        let fall = fall.powf(self.style.room_fall * turns as f64);
        let slots = model.placements.slots.indices();
        for slot in slots.skip(self.turn).step_by(turns) {
            self.adapt_rooms(state, slot, 1.0, fall);
        }
    }

    fn adapt_rooms(&mut self, state: &mut State, slot: Slot, rise: f64, fall: f64) {
        let count = state.model.lanes.room_count;
        let penalties = &mut self.rooms[slot.index() * count..][..count];
        for (lane, penalty) in penalties.iter_mut().enumerate() {
            let is_broken = state.loads.beyond(slot)[lane] > 0;
            penalty.adapt(is_broken, if is_broken { rise } else { fall });
            state.loads.set_weight(slot, lane, penalty.weight());
        }
    }
}
