//! Colouring by repair: close some colours, and follow the chains of vertices that drive each other out.
//!
//! The search is depth-first, on the vertex with the fewest colours left (Brélaz's DSATUR). A vertex
//! that nothing drives out stays at home, which is its cheapest colour, so no optimum is missed, and
//! a budget keeps the tree shallow however large the graph is.

use rustc_hash::FxHashMap;

use super::palette::Palette;
use super::{Coloring, tabu};
use crate::model::{Form, Pin};
use crate::problems::Elements;
use crate::search::{Incumbent, Method, deepen};

/// The search recurses once for each vertex, and keeps a few figures for each pair.
const MAX_VERTICES: usize = 3000;
const MAX_PAIRS: usize = 1 << 20;
/// Under a second. Where repairs are many and far apart, the general path does better.
const MAX_WORK: i64 = 200_000_000;

/// Takes questions on the number of colours and one other linear form, and leaves open what takes too long.
pub fn search(problem: &Coloring, incumbent: &mut Incumbent) {
    let (question, placements, count) = (incumbent.question, &problem.placements, &problem.objective.loss);
    let free = Form::sparse(placements.variable_count(), []);
    let price = question.forms().find(|form| !std::ptr::eq(*form, count)).unwrap_or(&free);
    let applies = question.forms().all(|form| std::ptr::eq(form, count) || std::ptr::eq(form, price))
        && price.is_linear()
        && placements.helpers().iter().all(|helper| question.pins.state(helper) == Pin::Free)
        && placements.items.len() <= MAX_VERTICES
        && placements.count() <= MAX_PAIRS;
    if !applies {
        return;
    }
    let most = |form: &Form| {
        question
            .limits
            .iter()
            .filter(|limit| std::ptr::eq(limit.form, form))
            .fold(i64::MAX, |most, it| most.min(it.max))
    };
    let mut search = Search::new(problem, Palette::new(placements, &problem.neighbours, price, question.pins));
    search.work_left = if incumbent.control.method == Method::Exact { MAX_WORK } else { MAX_WORK / 10 };
    if std::ptr::eq(question.minimise, count) {
        while !incumbent.is_finished() {
            if question.limits.is_empty() && recolor(problem, incumbent) {
                continue;
            }
            match search.run(most(count).min(incumbent.cutoff()), most(price), incumbent) {
                Outcome::Found => {}
                Outcome::Exhausted => incumbent.exhaust(),
                Outcome::GaveUp => return,
            }
        }
    } else {
        incumbent.raise_bound(search.palette.price);
        deepen(incumbent, |target, incumbent| {
            let before = search.work_left;
            loop {
                match search.run(most(count), most(price).min(target).min(incumbent.cutoff()), incumbent) {
                    Outcome::Found => {}
                    Outcome::Exhausted => return Some((before - search.work_left) as u64 / 1000),
                    Outcome::GaveUp => return None,
                }
            }
        });
    }
}

/// With no budget the tree is deep, and a local search finds a colouring far sooner. True if it did.
fn recolor(problem: &Coloring, incumbent: &mut Incumbent) -> bool {
    let picks = incumbent.best().map(|best| problem.placements.pairs_in(best).map(|(_, color)| color).collect());
    let better = picks.and_then(|picks| tabu::one_fewer(&problem.neighbours, picks, &incumbent.control.stop));
    better.is_some_and(|picks| incumbent.offer(problem.solution(&picks)))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Found,
    Exhausted,
    GaveUp,
}

struct Search<'a> {
    problem: &'a Coloring,
    palette: Palette<'a>,
    everyone: Vec<u32>,
    /// The colours, those first that are cheapest to empty.
    order: Vec<u32>,
    /// For each empty colour, the one before it that is interchangeable with it.
    twins: Vec<Option<u32>>,
    is_closed: Vec<bool>,
    /// How many vertices each colour has been given.
    given: Vec<u32>,
    allowance: i64,
    /// In neighbours looked at, of which a waiting vertex takes `work_a_vertex`.
    work_left: i64,
    work_a_vertex: i64,
    next_check: i64,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Coloring, palette: Palette<'a>) -> Self {
        let (vertices, colors) = (problem.placements.items.len(), problem.placements.slots.len());
        let mut order: Vec<_> = (0..colors as u32).collect();
        order.sort_by_cached_key(|&color| palette.price_of_emptying(color));
        let mut last_with_terms = FxHashMap::default();
        let twin = |color| match palette.residents(color).next() {
            Some(_) => None,
            None => last_with_terms.insert(palette.terms(color), color),
        };
        Self {
            problem,
            everyone: (0..vertices as u32).collect(),
            order,
            twins: (0..colors as u32).map(twin).collect(),
            palette,
            is_closed: vec![false; colors],
            given: vec![0; colors],
            allowance: 0,
            work_left: 0,
            work_a_vertex: (2 * problem.graph.ends.len() / vertices.max(1) + colors) as i64,
            next_check: i64::MAX,
        }
    }

    /// Looks for one colouring with at most this many colours, and at most this price.
    fn run(&mut self, colors: i64, allowance: i64, incumbent: &mut Incumbent) -> Outcome {
        self.allowance = allowance;
        match usize::try_from(colors) {
            Ok(colors) => self.close(self.order.len().saturating_sub(colors), 0, incumbent),
            Err(_) => Outcome::Exhausted,
        }
    }

    /// Closes `count` more colours from the place `first` in the order on, in every way.
    fn close(&mut self, count: usize, first: usize, incumbent: &mut Incumbent) -> Outcome {
        if count == 0 {
            return self.repair(incumbent);
        }
        if self.is_spent(incumbent) {
            return Outcome::GaveUp;
        }
        if self.palette.outlook(self.allowance).is_none() {
            return Outcome::Exhausted;
        }
        for place in first..=self.order.len() - count {
            let (color, waiting) = (self.order[place], self.palette.waiting.len());
            if self.twins[color as usize].is_some_and(|twin| !self.is_closed[twin as usize]) {
                continue;
            }
            self.is_closed[color as usize] = true;
            self.palette.bar(&self.everyone, color);
            self.work_left -= self.everyone.len() as i64;
            let outcome = self.close(count - 1, place + 1, incumbent);
            self.palette.unbar(&self.everyone, color, waiting);
            self.is_closed[color as usize] = false;
            if outcome != Outcome::Exhausted {
                return outcome;
            }
        }
        Outcome::Exhausted
    }

    /// Gives the waiting vertices colours, in every way.
    fn repair(&mut self, incumbent: &mut Incumbent) -> Outcome {
        if self.is_spent(incumbent) {
            return Outcome::GaveUp;
        }
        let Some((place, colors)) = self.palette.outlook(self.allowance) else { return Outcome::Exhausted };
        if self.palette.waiting.is_empty() {
            let is_taken = incumbent.offer(self.problem.solution(&self.palette.picks));
            return if is_taken { Outcome::Found } else { Outcome::GaveUp };
        }
        let vertex = self.palette.waiting.remove(place);
        let (neighbours, waiting) = (&self.problem.neighbours[vertex as usize], self.palette.waiting.len());
        let mut outcome = Outcome::Exhausted;
        for color in colors {
            let is_unused = |twin: u32| self.given[twin as usize] == 0 && !self.is_closed[twin as usize];
            if outcome != Outcome::Exhausted || self.twins[color as usize].is_some_and(is_unused) {
                continue;
            }
            let extra = self.palette.extra(vertex, color);
            self.palette.picks[vertex as usize] = color;
            self.palette.price += extra;
            self.given[color as usize] += 1;
            self.palette.bar(neighbours, color);
            outcome = self.repair(incumbent);
            self.palette.unbar(neighbours, color, waiting);
            self.given[color as usize] -= 1;
            self.palette.price -= extra;
        }
        self.palette.waiting.insert(place, vertex);
        outcome
    }

    /// Counts a node's work, and says whether to stop.
    fn is_spent(&mut self, incumbent: &Incumbent) -> bool {
        self.work_left -= self.work_a_vertex * (1 + self.palette.waiting.len() as i64);
        if self.work_left < self.next_check && !incumbent.is_finished() {
            self.next_check = self.work_left - 100_000;
        }
        self.work_left < self.next_check.max(0)
    }
}
