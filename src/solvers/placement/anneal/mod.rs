//! The one local search for items in slots: simulated annealing, at millions of trials a second
//! (after Portal, Ritt, Borba and Buriol, 2016).
//!
//! The energy is the objective plus a penalty on each room, rule and limit, so the search may cross
//! infeasible ground. Where most moves leave the objective as it is, the search sets itself rooms
//! that would be better, and repairs: a lower level of the peak, or a lighter set of open slots.

mod draw;
mod mix;
mod moves;
mod slots;
mod style;
mod weights;

use fastrand::Rng;

use self::draw::Draw;
use self::mix::Mix;
use self::style::{MENDING, POLISHING, Style};
use self::weights::Weights;
use super::model::{Model, Shift};
use super::repair::Repair;
use super::state::{Checkpoint, State};
use crate::model::{Limit, Slot, Solution};
use crate::solvers::search::{Cooling, Incumbent, Stop, side_by_side, tolerance};

/// The trials of the first round, for each item. Each round is four times as long as the last, and
/// eight times once it is long, since the longest cooling mostly decides the result.
const FIRST_TRIALS: usize = 40;
const LONG_ROUND: usize = 1_000_000;
/// The last share of a cooling is a quench, which hardens the penalties until everything holds.
const QUENCH_SHARE: f64 = 0.15;
const QUENCH_COOLING: f64 = 1e9;
/// Penalties adapt after each period. There are as many as these bounds allow.
const PERIODS: [usize; 2] = [24, 2000];
const TRIALS_A_PERIOD: [usize; 2] = [256, 50_000];
/// A worsening of more temperatures than this is never taken.
const HOPELESS: f64 = 12.0;
/// A value that every solution reaches.
const ANY_SOLUTION: i64 = i64::MAX;
/// A cooling that ends with something broken goes on for up to this share more.
const OVERTIME_SHARE: f64 = 0.25;

/// One round from the best plan so far. It always has the same two workers, so its result does not
/// depend on how many cores run them.
pub fn round(model: &Model, round: u32, incumbent: &mut Incumbent) {
    let (question, control) = (incumbent.question, incumbent.control);
    let thrifty = with_own_budget(model, round, incumbent);
    let model = thrifty.as_ref().unwrap_or(model);
    let trials = trials_of(model, round);
    let start = incumbent.best().unwrap_or(question.origin);
    let value = incumbent.value();
    let enough = value.map_or(ANY_SOLUTION, |_| incumbent.enough());
    let work = |worker: usize| -> Option<Solution> {
        let seed = u64::from(round) << 1 | worker as u64;
        let mut state = State::new(model, start);
        if value.is_none() {
            Repair::new(&mut state, &control.stop, seed).run(Vec::new());
        }
        let is_long = trials > 4 * LONG_ROUND;
        let style = Style::of(model, round, worker, is_long, value.is_some());
        let mut annealer = Annealer::new(&mut state, style, enough, trials, seed, &control.stop)?;
        annealer.improve(trials);
        let best = annealer.best?.0;
        state.restore(Checkpoint::Best);
        let is_better = value.is_none_or(|value| best < value);
        is_better.then(|| state.solution())
    };
    let (first, second) = if control.threads > 1 && trials > TRIALS_A_PERIOD[1] {
        side_by_side(|| work(0), || work(1))
    } else {
        (work(0), work(1))
    };
    for solution in first.into_iter().chain(second) {
        incumbent.offer(solution);
    }
}

/// For each of its workers.
pub fn trials_of(model: &Model, round: u32) -> usize {
    let longer = |trials: usize, _| trials.saturating_mul(if trials < LONG_ROUND { 4 } else { 8 });
    let items = model.homes.len();
    // Bands leave much leeway, and the more items there are, the sooner a cooling finds it.
    let has_bands = model.setting.capacities.bands().is_some();
    let most = if has_bands {
        LONG_ROUND.max(FIRST_TRIALS / 4 * items)
    } else {
        usize::MAX
    };
    (0..round).fold(most.min(FIRST_TRIALS * items), longer)
}

/// With no budget, the last digits of a peak would be bought by moving everything. So every other
/// round, and every round once the gap is small, may cost only a little more than the best plan does.
fn with_own_budget<'a>(
    model: &'a Model,
    round: u32,
    incumbent: &Incumbent<'a>,
) -> Option<Model<'a>> {
    /// A small gap, and a little more, as one part in so many.
    const GAP_PARTS: i64 = 2000;
    const MORE_PARTS: i64 = 32;
    let (value, best) = incumbent.value().zip(incumbent.best())?;
    let is_due = round.is_multiple_of(2) || value - incumbent.bound() <= value / GAP_PARTS;
    let is_unlimited = !model.peaks.is_empty() && incumbent.question.price_limit().is_none();
    let form = incumbent.control.tie_break?;
    (is_due && is_unlimited && form.role().prices_change() && form.is_linear()).then_some(())?;
    let two_moves = form.ceiling() / model.homes.len().max(1) as i64 * 2;
    let max = form.of(best) + form.of(best) / MORE_PARTS + two_moves;
    let mut question = incumbent.question.clone();
    question.limits.push(Limit { form, max });
    Some(Model::new(model.setting, &question))
}

/// A short, cold search from a plan that is good, but may break its limits a little.
pub fn polish(model: &Model, start: &Solution, incumbent: &mut Incumbent) {
    let (mut state, stop) = (State::new(model, start), &incumbent.control.stop);
    let (trials, enough) = (5 * FIRST_TRIALS * model.homes.len(), incumbent.enough());
    // It keeps to the slots that the plan uses.
    state.close_empty_slots();
    if model.charges_slots() && !state.is_admitted() {
        mend(&mut state, stop);
    }
    if let Some(mut annealer) = Annealer::new(&mut state, POLISHING, enough, trials, 0, stop) {
        annealer.keep_if_best();
        annealer.cool(trials);
    }
    state.restore(Checkpoint::Best);
    incumbent.offer_any(state.is_admitted().then(|| state.solution()));
}

/// A short search for any solution, from a state that nearly is one. True if the state then is one.
pub fn mend(state: &mut State, stop: &Stop) -> bool {
    const TRIALS_A_FAULT: usize = 400;
    /// A plan further over its budget than one part in so many is not brought back.
    const RECOVERABLE_PARTS: i64 = 16;
    let budget = &state.model.sums[state.model.price];
    let excess = budget.excess(state.sums[state.model.price]);
    if excess > budget.max.unwrap_or(0) / RECOVERABLE_PARTS {
        return false;
    }
    let faults = state.loads.overfull.members.len() + state.violation() as usize + 1;
    let moves = usize::from(excess > 0) * state.moved.members.len();
    let trials =
        (TRIALS_A_FAULT * faults + FIRST_TRIALS * moves).min(FIRST_TRIALS * state.slot_of.len());
    Annealer::new(state, MENDING, ANY_SOLUTION, trials, 0, stop).is_some_and(|mut annealer| {
        annealer.cool(trials);
        annealer.is_done
    })
}

/// Sets the limits of each to the level halfway between the highest slot and the mean.
fn level_summed_peaks(state: &mut State) {
    for &(lane, peak) in &state.model.summed_peaks {
        let levels = || state.loads.levels(lane, peak);
        let mean = levels().map(|it| it as f64).sum::<f64>() / peak.divisors.len() as f64;
        let level = levels().max().unwrap_or(0).midpoint(mean as i64);
        state.loads.set_limits(
            lane,
            peak.slots().map(|slot| peak.room(slot, level)).collect(),
        );
    }
}

struct Annealer<'s, 'm> {
    state: &'s mut State<'m>,
    stop: &'s Stop,
    style: Style,
    weights: Weights,
    draw: Draw,
    rng: Rng,
    temperature: f64,
    /// Whether a rule is broken, so that a move may gain by mending it.
    is_rule_broken: bool,
    /// The value and the price at `Checkpoint::Best`.
    best: Option<(i64, i64)>,
    /// It is done once it has a solution this low.
    enough: i64,
    is_done: bool,
    /// For a peak: how far below the best its level is, and the periods since it last changed.
    level_step: i64,
    idle_periods: usize,
    has_groups: bool,
    mix: Mix,
}

impl<'s, 'm> Annealer<'s, 'm> {
    /// None if nothing can move.
    fn new(
        state: &'s mut State<'m>,
        style: Style,
        enough: i64,
        trials: usize,
        seed: u64,
        stop: &'s Stop,
    ) -> Option<Self> {
        let mut rng = Rng::with_seed(seed);
        let mut draw = Draw::new(state)?;
        level_summed_peaks(state);
        let sample = draw.sample(state, trials, &mut rng);
        let weights = Weights::new(state, &sample, style, enough != ANY_SOLUTION);
        draw.rank_slots(state, &weights);
        let mut items = state.slot_of.indices();
        Some(Self {
            is_rule_broken: state.breaks_a_rule(),
            has_groups: !state.rules.is_empty() && items.any(|it| state.companions(it).is_some()),
            mix: Mix::default(),
            state,
            stop,
            style,
            weights,
            draw,
            rng,
            temperature: 0.0,
            best: None,
            enough,
            is_done: false,
            level_step: 0,
            idle_periods: 0,
        })
    }

    fn improve(&mut self, trials: usize) {
        self.keep_if_best();
        if self.state.model.charges_slots() {
            self.exchange_slots(trials);
        } else {
            self.cool(trials);
        }
    }

    fn cool(&mut self, trials: usize) {
        let longest =
            (3 * self.state.slot_of.len()).clamp(TRIALS_A_PERIOD[1] / 8, TRIALS_A_PERIOD[1]);
        let periods = (trials / TRIALS_A_PERIOD[0])
            .clamp(PERIODS[0], PERIODS[1])
            .max(trials / longest);
        let each = trials / periods;
        let Style { heat, cooling, .. } = self.style;
        self.is_rule_broken = self.state.breaks_a_rule();
        self.weights.begin(periods, each, self.state.slot_of.len());
        for period in Cooling::new(heat, heat / cooling, periods, self.stop) {
            if self.is_done || self.stop.is_due() {
                return;
            }
            let quenched = ((period.progress - 1.0) / QUENCH_SHARE + 1.0).max(0.0);
            self.temperature = period.temperature / QUENCH_COOLING.powf(quenched);
            self.run_period(each, period.stride, quenched > 0.0);
            self.idle_periods += period.stride;
            if self.level_step > 1 && self.idle_periods * PERIODS[0] > periods {
                self.set_level(self.level_step / 2);
            }
        }
        for _ in 0..(periods as f64 * OVERTIME_SHARE) as usize {
            if self.is_done || self.stop.is_due() || self.state.is_admitted() {
                return;
            }
            self.run_period(each, 1, true);
        }
    }

    fn run_period(&mut self, trials: usize, stride: usize, is_quench: bool) {
        level_summed_peaks(self.state);
        self.weights
            .publish(self.state, self.style.move_price * self.temperature);
        self.draw.look_for_suspects(self.state, trials);
        moves::try_many(self, trials);
        self.state.loads.refresh_totals();
        self.weights.adapt(self.state, stride, is_quench);
    }

    /// What shifts among these slots add to the energy, but for the rules.
    #[inline(always)]
    fn change(&self, shifts: &[Shift], slots: &[Slot]) -> f64 {
        self.state.loads.change(shifts, slots) + self.weights.of_sums(self.state, shifts)
    }

    /// Tries shifts that make this `change`. The tests come in the order of their cost.
    #[inline(always)]
    fn attempt(&mut self, shifts: &[Shift], change: f64) {
        let may_mend = self.is_rule_broken && self.state.is_blamed(shifts[0].item);
        if may_mend || change <= HOPELESS * self.temperature {
            self.consider(shifts, change, may_mend);
        }
    }

    #[inline(never)]
    fn consider(&mut self, shifts: &[Shift], change: f64, may_mend: bool) {
        let spare = tolerance(self.temperature, &mut self.rng) - change;
        let (state, lanes) = (&*self.state, &self.state.model.lanes);
        let is_allowed = |it: &Shift| {
            self.draw.may_move(it.item)
                && state.allows(it.item, it.to)
                && (it.to == state.model.nowhere || lanes.fits_alone(it.to_row, it.to))
        };
        if (spare < 0.0 && !may_mend) || self.is_done || !shifts.iter().all(is_allowed) {
            return;
        }
        let Some(of_rules) = self.weights.of_rules(self.state, shifts, spare) else {
            return;
        };
        for shift in shifts {
            self.state.send(shift.item, shift.to);
        }
        self.mix.changed += (change + of_rules).abs().min(HOPELESS * self.temperature);
        self.is_rule_broken = self.state.breaks_a_rule();
        if self.is_rule_broken {
            self.draw.suspect(self.state, shifts);
        }
        self.keep_if_best();
    }

    fn keep_if_best(&mut self) {
        if !self.state.is_admitted() {
            return;
        }
        let model = self.state.model;
        let figures = (self.state.value(), self.state.sums[model.price]);
        if self.best.is_none_or(|best| figures < best) {
            self.best = Some(figures);
            self.state.save(Checkpoint::Best);
            self.is_done = figures.0 <= self.enough;
            if !model.peaks.is_empty() && !self.is_done {
                self.set_level(self.level_step.saturating_mul(2));
            }
        }
    }

    /// The step doubles whenever its level is reached, and halves whenever that takes long.
    fn set_level(&mut self, step: i64) {
        /// The least and the most step, in parts of the gap.
        const PARTS: [i64; 2] = [1000, 4];
        let Some((best, _)) = self.best else { return };
        let [least, most] = PARTS.map(|parts| (best.saturating_sub(self.enough) / parts).max(1));
        self.level_step = step.clamp(least, most);
        self.idle_periods = 0;
        self.state
            .loads
            .set_rooms(self.state.model.rooms_at(best - self.level_step));
    }
}
