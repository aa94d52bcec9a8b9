//! The order of the searches for one problem, and which of their claims are believed.
//!
//! Our tree opens. If that does not settle the problem, HiGHS starts from the tree's best solution
//! on a second core, and the first of the two to end has the proof. While neither ends, the tree
//! shares its core with neighbourhoods.

use std::time::{Duration, Instant};

use super::highs::{self, Background, Relaxed, Report};
use super::neighbourhoods::Neighbourhoods;
use super::standing::Standing;
use super::tree::{State, Tree};
use super::{End, Found, Task, Work};
use crate::solvers::highs::Status;
use crate::solvers::{Control, Method};

/// The tree's work before HiGHS starts, and in one turn after that.
const OPENING: Work = 10_000_000;
const TURN: Work = 4_000_000;
/// What the tree finds in so much work is preferred to an equal solution from HiGHS, whichever of
/// the two ends first, so that a short search gives the same result on every run. After that the
/// tree takes the others' solutions.
const PRIORITY: Work = 50_000_000;
/// Neighbourhoods start after so much work in the tree.
const TREE_ALONE: Work = 300_000_000;
/// `--method heuristic` ends after so many neighbourhoods in a row gain nothing.
const PATIENCE: u32 = 24;

pub struct Race<'a> {
    task: &'a Task<'a>,
    control: &'a Control<'a>,
    standing: Standing<'a>,
    tree: Tree<'a>,
    highs: Option<Background>,
    is_highs_strict: bool,
    /// The last solution from HiGHS that passed the check.
    highs_best: Option<Vec<f64>>,
    neighbourhoods: Option<Neighbourhoods<'a>>,
    relaxed: Option<Option<Vec<f64>>>,
    /// The seconds of the tree, of the neighbourhoods, and of waiting for HiGHS.
    seconds: [f64; 3],
    idle_rounds: u32,
    end: Option<End>,
}

impl<'a> Race<'a> {
    pub fn new(task: &'a Task, control: &'a Control) -> Self {
        let standing = Standing::new(task, control);
        let problem = task.problem;
        let mut tree = Tree::new(
            problem,
            &problem.milp.variables,
            standing.best(),
            &control.stop,
        );
        if let Some(earlier) = task.experience.recall(&problem.objective) {
            tree.pseudocosts.adopt(earlier);
        }
        Self {
            tree,
            task,
            control,
            standing,
            highs: None,
            is_highs_strict: false,
            highs_best: None,
            neighbourhoods: None,
            relaxed: None,
            seconds: [0.0; 3],
            idle_rounds: 0,
            end: None,
        }
    }

    pub fn run(mut self) -> Found {
        let method = self.control.method;
        if method != Method::Milp || self.task.most_work.is_some() {
            let start = self.tree.work();
            while self.tree.work() < start + self.opening()
                && self.tree.state == State::Open
                && !self.is_over()
            {
                self.grow_tree(TURN.min(self.opening()));
            }
            self.hear_tree();
        }
        if self.task.most_work.is_none() && !self.is_over() {
            if method != Method::Heuristic || self.standing.best().is_none() {
                self.start_highs();
            }
            while !self.is_over() && self.take_turn() {}
        }
        // A search that is cut short may leave news unread.
        while self.end.is_none() && self.hear_highs(Duration::ZERO) {}
        let work = self.tree.work();
        self.task
            .experience
            .remember(&self.task.problem.objective, self.tree.pseudocosts);
        self.standing.finish(self.end, work)
    }

    fn has_spare_core(&self) -> bool {
        self.task.experience.has_spare_core(self.control.threads)
    }

    /// The tree's work before HiGHS starts. That cannot be paused while it sets out, so on a shared
    /// core it has to wait longer.
    fn opening(&self) -> Work {
        let is_alone = !self.has_spare_core() && self.task.experience.highs_ratio() < 1.0;
        self.task
            .most_work
            .unwrap_or(if is_alone { TREE_ALONE } else { OPENING })
    }

    fn is_over(&self) -> bool {
        self.end.is_some() || self.standing.is_settled() || self.control.stop.is_due()
    }

    /// False if nothing is left that could help.
    fn take_turn(&mut self) -> bool {
        let method = self.control.method;
        let has_solution = self.standing.best().is_some();
        if method == Method::Heuristic && has_solution {
            self.highs = None;
        }
        let may_grow = self.tree.state == State::Open && method == Method::Exact;
        let has_end = self.highs.is_some()
            || may_grow
            || method == Method::Exact && self.control.stop.limit().is_some();
        let may_wander =
            has_solution && method != Method::Milp && (has_end || self.idle_rounds < PATIENCE);
        let [on_tree, on_neighbourhoods, on_highs] = self.seconds;
        let is_owed = !self.has_spare_core()
            && on_highs < (on_tree + on_neighbourhoods) * self.task.experience.highs_ratio();
        let began = Instant::now();
        let turn = if self.highs.is_some() && (is_owed || !may_grow && !may_wander) {
            self.highs.iter().for_each(|it| it.allow(true));
            self.hear_highs(Duration::from_millis(10));
            2
        } else if may_grow
            && (!may_wander
                || self.tree.work() < TREE_ALONE
                || on_tree * self.wandering_ratio() < on_neighbourhoods)
        {
            self.leave_core_to_us();
            self.grow_tree(TURN);
            0
        } else if may_wander {
            self.leave_core_to_us();
            self.search_neighbourhood();
            1
        } else {
            return false;
        };
        self.seconds[turn] += began.elapsed().as_secs_f64();
        while self.end.is_none() && self.hear_highs(Duration::ZERO) {}
        true
    }

    fn leave_core_to_us(&self) {
        self.highs
            .iter()
            .for_each(|it| it.allow(self.has_spare_core()));
    }

    /// The seconds that neighbourhoods get for each of the tree's: few if the tree is closing the gap.
    fn wandering_ratio(&self) -> f64 {
        let root = self.tree.root.as_ref().map_or(f64::NEG_INFINITY, |it| it.1);
        let closed = (self.tree.bound() - root) / (self.standing.value() - root);
        match closed {
            0.6.. => 0.15,
            0.3.. => 0.7,
            _ => 6.0,
        }
    }

    fn grow_tree(&mut self, work: Work) {
        if let Some(best) = self.standing.best().filter(|_| self.tree.work() > PRIORITY) {
            self.tree.adopt(best);
        }
        let began = Instant::now();
        self.tree.run(self.tree.work() + work);
        self.standing.spend("branch and bound", began);
        self.hear_tree();
    }

    fn hear_tree(&mut self) {
        self.standing
            .offer("branch and bound", self.tree.best.as_deref());
        if self.tree.state != State::Exhausted {
            return self.standing.raise("branch and bound", self.tree.bound());
        }
        // A better solution from elsewhere shows that floats have misled it.
        if self.end.is_none() && self.standing.prefer(self.tree.best.as_deref()) {
            self.end = Some(End::Proven);
            if self.tree.work() > OPENING {
                self.task.experience.note_proof(true);
            }
        }
    }

    fn start_highs(&mut self) {
        // Where its presolve betters a start, HiGHS may prove that and still hand back the start.
        let start = self.standing.best().filter(|_| !self.is_highs_strict);
        self.highs = Background::start(
            self.task.problem,
            start,
            self.is_highs_strict,
            &self.control.stop,
        );
        self.standing.start_clock("HiGHS");
    }

    /// False if there is no news.
    fn hear_highs(&mut self, patience: Duration) -> bool {
        let Some(highs) = &self.highs else {
            return false;
        };
        let (report, bound) = (highs.report(patience), highs.bound());
        match report {
            None => {
                self.standing.raise("HiGHS", bound);
                return false;
            }
            Some(Report::Solution(values)) => {
                let values = self.task.problem.accepted(values, &self.control.stop);
                self.standing.offer("HiGHS", values.as_deref());
                self.highs_best = values.or(self.highs_best.take());
            }
            Some(Report::Ended(status)) => {
                self.highs = None;
                self.standing.stop_clock("HiGHS");
                self.judge(status, bound);
            }
        }
        true
    }

    fn judge(&mut self, status: Status, bound: f64) {
        let objective = &self.task.problem.objective;
        let is_borne_out = |it: &Vec<f64>| objective.of(it) - bound <= 1e-6 + 1e-7 * bound.abs();
        let is_sound = match status {
            Status::Optimal => self.highs_best.as_ref().is_some_and(is_borne_out),
            Status::Infeasible => true,
            Status::Unbounded | Status::InfeasibleOrUnbounded => {
                return self.end = Some(End::NoFloor);
            }
            Status::Other => return,
        };
        let claimed = self.highs_best.take().filter(|_| status == Status::Optimal);
        if is_sound && self.standing.prefer(claimed.as_deref()) {
            self.task.experience.note_proof(false);
            self.end = Some(End::Proven);
            self.give_tree_its_due();
        } else if !std::mem::replace(&mut self.is_highs_strict, true) {
            self.start_highs();
        }
    }

    fn give_tree_its_due(&mut self) {
        let is_as_good = |tree: &Tree| {
            tree.best
                .as_ref()
                .is_some_and(|it| self.standing.ties_with(it))
        };
        let is_needed = self.control.method == Method::Exact && self.standing.best().is_some();
        while is_needed
            && self.tree.work() < PRIORITY
            && self.tree.state == State::Open
            && !is_as_good(&self.tree)
            && !self.control.stop.is_due()
        {
            self.tree.run(self.tree.work() + TURN);
        }
        if self.tree.found_at <= PRIORITY {
            self.standing.prefer(self.tree.best.as_deref());
        }
    }

    fn search_neighbourhood(&mut self) {
        let (began, stop) = (Instant::now(), &self.control.stop);
        let Task {
            problem, origin, ..
        } = *self.task;
        let relaxed = self.relaxed.get_or_insert_with(|| match &self.tree.root {
            Some((values, _)) => Some(values.clone()),
            None => match highs::relax(problem, &stop.after_share_of_rest(0.15)) {
                Relaxed::Optimal(values) => Some(values),
                _ => None,
            },
        });
        let neighbourhoods = self
            .neighbourhoods
            .get_or_insert_with(|| Neighbourhoods::new(problem, origin));
        let found = self
            .standing
            .best()
            .and_then(|best| neighbourhoods.step(best, relaxed.as_deref(), stop));
        let has_gained = self.standing.offer("neighbourhoods", found.as_deref());
        // An equal solution has other neighbours.
        self.standing.prefer(found.as_deref());
        self.idle_rounds = if has_gained { 0 } else { self.idle_rounds + 1 };
        self.standing.spend("neighbourhoods", began);
    }
}
