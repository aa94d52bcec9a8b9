//! Colouring: an exact search by repair, annealing under a budget, and tabu search without one.

mod anneal;
mod palette;
mod partial;
mod repair;

use index_vec::IndexVec;

use self::palette::Palette;
use self::repair::{Outcome, Repair};
use super::search::{Incumbent, Method, Question, deepen};
use super::solver::Solver;
use crate::model::{Element, Form, Item, Pin, Role, Slot, Solution, Terms};
use crate::problems::Elements;
use crate::problems::coloring::Coloring;

/// The search recurses once for each vertex, and keeps a few figures for each pair.
const MAX_VERTICES: usize = 3000;
const MAX_PAIRS: usize = 1 << 20;
/// Under a second. Where repairs are many and far apart, the general path does better.
const EXACT_WORK: i64 = 200_000_000;
const HEURISTIC_WORK: i64 = 20_000_000;
/// About what a node of another search takes.
const WORK_A_NODE: u64 = 1000;

impl Solver for Coloring {
    /// Takes questions on the number of colours and one other linear form, and leaves open what
    /// takes too long.
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let question = incumbent.question;
        let free = Form::sparse(self.placements.variable_count(), []);
        let price = question
            .forms()
            .find(|form| form.role() != Role::Value)
            .unwrap_or(&free);
        if let Terms::Implicit(terms) = question.minimise.terms() {
            incumbent.raise_bound(question.minimise.constant() + terms.least_with_all_placed());
        }
        if self.placements.items.len() > MAX_VERTICES && is_free(question) {
            let colors = partial::greedy(&self.neighbours);
            if colors
                .iter()
                .all(|color| color.index() < self.placements.slots.len())
            {
                incumbent.offer(solution(self, &colors));
            }
        } else if can_repair(self, question, price) {
            let palette = Palette::new(&self.placements, &self.neighbours, price, question.pins);
            let work = if incumbent.control.method == Method::Exact {
                EXACT_WORK
            } else {
                HEURISTIC_WORK
            };
            let most = Most {
                colors: question.most(Role::Value),
                price: question.most(price.role()),
            };
            let mut repair = Repair::new(self, palette, work);
            if question.minimise.role() == Role::Value {
                lower_colors(self, &mut repair, most, incumbent);
            } else {
                lower_price(&mut repair, most, incumbent);
            }
        }
        incumbent.is_finished()
    }

    fn explores(&self, question: &Question) -> bool {
        let price = question.forms().find(|form| form.role() != Role::Value);
        (1..=MAX_PAIRS).contains(&self.placements.count())
            && price.is_none_or(|price| has_one_price(question, price))
    }

    fn explore(&self, round: u32, incumbent: &mut Incumbent) {
        let question = incumbent.question;
        let colors = self.placements.slots.len();
        let free = Form::sparse(self.placements.variable_count(), []);
        let price = question.forms().find(|form| form.role() != Role::Value);
        let price = price.or((!question.pins.is_empty()).then_some(&free));
        let counts_colors = question.minimise.role() == Role::Value;
        while !incumbent.is_finished() {
            let mut most = question.most(Role::Value);
            if counts_colors {
                most = most.min(incumbent.cutoff());
            }
            let count = most.clamp(0, colors as i64) as usize;
            let is_taken = match price {
                Some(price) => anneal::within(self, price, count, round, incumbent),
                None => partial::within(&self.neighbours, count, round, &incumbent.control.stop)
                    .is_some_and(|colors| incumbent.offer(solution(self, &colors))),
            };
            if !is_taken || !counts_colors {
                break;
            }
        }
    }

    fn least_loss(&self) -> i64 {
        self.large_clique()
            .len()
            .max(self.graph.vertices.len().min(1)) as i64
    }

    /// Whether a colour is in use.
    fn is_decisive(&self, variable: Element) -> bool {
        !self.placements.is_allowed(variable)
    }
}

/// Whether only the number of colours counts.
fn is_free(question: &Question) -> bool {
    question.minimise.role() == Role::Value
        && question.limits.is_empty()
        && question.pins.is_empty()
}

/// What the question's limits allow.
#[derive(Clone, Copy)]
struct Most {
    colors: i64,
    price: i64,
}

/// Whether only the number of colours and this linear form count.
fn has_one_price(question: &Question, price: &Form) -> bool {
    let is_known = |form: &Form| [Role::Value, price.role()].contains(&form.role());
    price.is_linear() && question.forms().all(is_known)
}

fn can_repair(Coloring { placements, .. }: &Coloring, question: &Question, price: &Form) -> bool {
    has_one_price(question, price)
        && placements
            .helpers()
            .iter()
            .all(|helper| question.pins.state(helper) == Pin::Free)
        && placements.items.len() <= MAX_VERTICES
        && placements.count() <= MAX_PAIRS
}

fn lower_colors(problem: &Coloring, repair: &mut Repair, most: Most, incumbent: &mut Incumbent) {
    while !incumbent.is_finished() {
        // With no budget the tree is deep, and a local search finds a colouring far sooner.
        if is_free(incumbent.question) && incumbent.best().is_some() {
            problem.explore(0, incumbent);
        }
        match repair.run(most.colors.min(incumbent.cutoff()), most.price, incumbent) {
            Outcome::Found => {}
            Outcome::Exhausted if incumbent.is_settled() => {}
            Outcome::Exhausted => incumbent.exhaust(),
            Outcome::GaveUp => return,
        }
    }
}

fn lower_price(repair: &mut Repair, most: Most, incumbent: &mut Incumbent) {
    incumbent.raise_bound(repair.least_price());
    deepen(incumbent, |target, incumbent| {
        let work_before = repair.work_left;
        loop {
            let price = most.price.min(target).min(incumbent.cutoff());
            match repair.run(most.colors, price, incumbent) {
                Outcome::Found => {}
                Outcome::Exhausted => {
                    return Some((work_before - repair.work_left) as u64 / WORK_A_NODE);
                }
                Outcome::GaveUp => return None,
            }
        }
    });
}

fn solution(Coloring { placements, .. }: &Coloring, colors: &IndexVec<Item, Slot>) -> Solution {
    let pairs = colors.iter_enumerated();
    placements.solution(pairs.map(|(vertex, &color)| placements.grid_element(vertex, color)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::testing::check_least_loss;

    #[test]
    fn no_colouring_has_fewer_colours_than_the_bound() {
        check_least_loss::<Coloring>("coloring");
    }
}
