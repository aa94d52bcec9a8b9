//! Ranking: the total order that breaks the least weight of preferences (linear ordering).
//!
//! The element `a·n + b` says that a is above b. Those with a = b exist only to keep that simple.

use anyhow::Result;
use fastrand::Rng;

use super::prices::{IS_CURRENT, IS_GOAL};
use super::{Defaults, Elements, ID, Kind, Problem, Style, check_pair_count};
use crate::input::{Field, Range, Record, Role, Shape};
use crate::model::text::{quoted, suggest};
use crate::model::{Decimal, Element, Name, Names, Objective, Sense, Solution};
use crate::search::anneal::{Flip, Neighbourhood};
use crate::search::milp::{Program, Row, ones};

const ABOVE: Field = Field::required("above", Shape::Id, "the item that should rank higher");
const BELOW: Field = Field::required("below", Shape::Id, "the item that should rank lower");
const WEIGHT: Field = Field::optional("weight", Shape::Number(Range::Any), "how much it counts").of(Role::Objective);
const ITEMS: Field = Field::optional("items", Shape::Rows(&[ID, IS_CURRENT, IS_GOAL]), "what is ranked");
const PREFERENCES: Field =
    Field::required("preferences", Shape::Rows(&[ABOVE, BELOW, WEIGHT]), "a row for each wish, with above and below");

pub const KIND: Kind = Kind {
    name: "ranking",
    example: include_str!("../../instances/backlog.toml"),
    fields: &[ITEMS, PREFERENCES],
    read: |instance, defaults| Ok(Box::new(Ranking::read(instance, defaults)?)),
};

struct Ranking {
    items: Names,
    defaults: Defaults,
    objective: Objective,
}

impl Ranking {
    fn read(instance: &Record, defaults: Defaults) -> Result<Self> {
        let (listed, rows) = (instance.rows_if_given(&ITEMS)?, instance.rows(&PREFERENCES)?);
        let mut items = listed.as_ref().map_or_else(|| Ok(Names::default()), |listed| listed.ids(&ID))?;
        let mut side = |field| {
            if listed.is_some() { rows.references(field, "item", &items) } else { rows.labels(field, &mut items) }
        };
        let (above, below, weights) = (side(&ABOVE)?, side(&BELOW)?, rows.column(&WEIGHT, Decimal::ONE)?);
        check_pair_count(items.len(), items.len(), rows.at)?;
        let mut broken = vec![0; items.len().pow(2)];
        for (row, ((&above, &below), weight)) in above.iter().zip(&below).zip(weights.units).enumerate() {
            if above == below {
                return Err(rows.row(row).fault("an item cannot rank above itself", "correct the row, or remove it"));
            }
            broken[below as usize * items.len() + above as usize] += weight;
        }
        Ok(Self { items, defaults, objective: Objective::new(Sense::Minimise, weights.scale, broken) })
    }

    fn size(&self) -> u32 {
        self.items.len() as u32
    }

    fn above(&self, a: u32, b: u32) -> Element {
        a * self.size() + b
    }

    fn couples(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.size()).flat_map(|a| (a + 1..self.size()).map(move |b| (a, b)))
    }

    /// The rows against the cycles of three that start with `a` above `b`, the lowest of the three.
    fn cycles(&self, a: u32, b: u32) -> impl Iterator<Item = [Element; 3]> {
        (a + 1..self.size())
            .filter(move |&c| c != b)
            .map(move |c| [self.above(a, b), self.above(b, c), self.above(c, a)])
    }

    /// Every two items are ordered one way or the other.
    fn tournament_model(&self) -> Program {
        let rows = self.couples().map(|(a, b)| Row::equal(ones([self.above(a, b), self.above(b, a)]), 1)).collect();
        let mut program = Program { rows, ..Program::new(self.count()) };
        (0..self.size()).for_each(|item| program.columns[self.above(item, item) as usize].upper = 0);
        program
    }

    /// The items by how many they are above.
    fn order(&self, solution: &Solution) -> Vec<u32> {
        let mut order: Vec<_> = (0..self.size()).collect();
        order.sort_by_cached_key(|&item| {
            std::cmp::Reverse(solution.within(&(self.above(item, 0)..self.above(item + 1, 0))).len())
        });
        order
    }
}

impl Elements for Ranking {
    fn style(&self) -> Style {
        Style::Order
    }

    fn count(&self) -> usize {
        self.items.len().pow(2)
    }

    fn name(&self, element: Element) -> Name<'_> {
        Name::Pair(self.items.get(element / self.size()), self.items.get(element % self.size()))
    }

    fn find(&self, name: Name) -> Option<Element> {
        let Name::Pair(above, below) = name else { return None };
        Some(self.above(self.items.find(above)?, self.items.find(below)?)).filter(|_| above != below)
    }

    fn unknown(&self, name: Name) -> (String, String) {
        let stranger = match name {
            Name::Pair(above, below) => [above, below].into_iter().find(|id| self.items.find(id).is_none()),
            Name::Id(_) => None,
        };
        match stranger {
            Some(id) => {
                (format!("there is no item {}", quoted(id)), suggest(id, self.items.iter(), "add it to `items`"))
            }
            None => (format!("{} is no pair of two items", name.quoted()), "write [above, below]".to_owned()),
        }
    }

    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        let mut prices = vec![self.defaults.add; self.count()];
        current.iter().for_each(|element| prices[element as usize] = self.defaults.delete);
        prices
    }

    fn listing(&self, solution: &Solution) -> Vec<Name<'_>> {
        self.order(solution).into_iter().map(|item| Name::Id(self.items.get(item))).collect()
    }
}

impl Problem for Ranking {
    fn elements(&self) -> &dyn Elements {
        self
    }

    fn objective(&self) -> &Objective {
        &self.objective
    }

    /// Every two items are ordered one way, and that way agrees with how many each is above.
    fn violations(&self, solution: &Solution) -> Vec<String> {
        let (order, mut held) = (self.order(solution), vec![false; self.count()]);
        solution.iter().for_each(|element| held[element as usize] = true);
        let fault = |(upper, lower): (u32, u32)| {
            let (a, b) = (order[upper as usize], order[lower as usize]);
            let fault = match (held[self.above(a, b) as usize], held[self.above(b, a) as usize]) {
                (true, false) => return None,
                (false, false) => "are not ranked against each other",
                _ => "are ranked in a circle",
            };
            Some(format!("{} and {} {fault}", quoted(self.items.get(a)), quoted(self.items.get(b))))
        };
        self.couples().filter_map(fault).take(1000).collect()
    }

    fn model(&self) -> Program {
        let mut program = self.tournament_model();
        program
            .rows
            .extend(self.couples().flat_map(|(a, b)| self.cycles(a, b)).map(|cycle| Row::at_most(ones(cycle), 2)));
        program
    }

    fn model_size(&self) -> usize {
        self.items.len().pow(3)
    }

    fn lean_model(&self) -> Option<Program> {
        Some(self.tournament_model())
    }

    /// The worst cycle through each couple.
    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        let total = |cycle: &[Element; 3]| cycle.iter().map(|&element| values[element as usize]).sum::<f64>();
        let held = self.couples().filter(|&(a, b)| values[self.above(a, b) as usize] > 0.0);
        let worst = held.filter_map(|(a, b)| self.cycles(a, b).max_by(|x, y| total(x).total_cmp(&total(y))));
        worst.filter(|cycle| total(cycle) > 2.001).map(|cycle| Row::at_most(ones(cycle), 2)).collect()
    }

    fn least_loss(&self) -> i64 {
        let loss = |a, b| self.objective.loss.coefficient(self.above(a, b));
        self.couples().map(|(a, b)| loss(a, b).min(loss(b, a))).sum()
    }

    fn neighbourhood(&self, start: &Solution, _: &Solution) -> Option<Box<dyn Neighbourhood + '_>> {
        Some(Box::new(Order { problem: self, order: self.order(start), last_move: (0, 0) }))
    }
}

/// An item is taken out and put back higher or lower.
struct Order<'a> {
    problem: &'a Ranking,
    order: Vec<u32>,
    last_move: (usize, usize),
}

impl Order<'_> {
    fn shift(&mut self, from: usize, to: usize) {
        if from < to { self.order[from..=to].rotate_left(1) } else { self.order[to..=from].rotate_right(1) }
    }
}

impl Neighbourhood for Order<'_> {
    fn step(&mut self, rng: &mut Rng, _: &dyn Fn(Element) -> f64, flips: &mut Vec<Flip>) {
        let (count, from) = (self.order.len(), rng.usize(..self.order.len()));
        let reach = 1 << rng.u32(..=count.ilog2());
        let to = rng.usize(from.saturating_sub(reach)..count.min(from + reach + 1));
        let item = self.order[from];
        for &passed in self.order[from.min(to)..=from.max(to)].iter().filter(|&&other| other != item) {
            flips
                .extend([(self.problem.above(item, passed), to < from), (self.problem.above(passed, item), from < to)]);
        }
        self.shift(from, to);
        self.last_move = (from, to);
    }

    fn undo(&mut self, _: &[Flip]) {
        self.shift(self.last_move.1, self.last_move.0);
    }

    fn size(&self) -> usize {
        self.order.len()
    }

    fn solution(&self) -> Solution {
        self.problem
            .couples()
            .map(|(upper, lower)| self.problem.above(self.order[upper as usize], self.order[lower as usize]))
            .collect()
    }
}
