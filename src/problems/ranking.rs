//! Ranking: the total order that breaks the least weight of preferences (linear ordering).
//!
//! The element `a·n + b` says that a is above b. Those with a = b exist only to keep that simple.

use std::cmp::Reverse;
use std::sync::Arc;

use anyhow::Result;
use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};

use super::common::fields::{ID, IS_CURRENT, IS_GOAL, NAME, check_pair_count};
use super::common::prices::Defaults;
use super::common::{Elements, Explained, Kind, Modelled, Problem, Style};
use crate::input::{Aspect, Field, Range, Record, Shape};
use crate::model::text::{quoted, suggest};
use crate::model::{
    Decimal, Element, Form, Formula, Ids, Item, MAX_LISTED, Name, Names, Objective, Program, Row,
    Solution, Terms, ones,
};

const ABOVE: Field = Field::required("above", Shape::Id, "the item that should rank higher");
const BELOW: Field = Field::required("below", Shape::Id, "the item that should rank lower");
const WEIGHT: Field = Field::optional("weight", Shape::Number(Range::Any), "how much it counts")
    .of(Aspect::Objective);
const ITEMS: Field = Field::optional(
    "items",
    Shape::Rows(&[ID, IS_CURRENT, IS_GOAL, NAME]),
    "what is ranked",
);
const PREFERENCES: Field = Field::required(
    "preferences",
    Shape::Rows(&[ABOVE, BELOW, WEIGHT]),
    "a row for each wish, with above and below",
);
/// An empty order has a fault for every two items.
const MAX_VIOLATIONS: usize = 1000;

pub const KIND: Kind = Kind {
    name: "ranking",
    example: include_str!("../../instances/backlog.toml"),
    fields: &[ITEMS, PREFERENCES],
    read: |instance, defaults| Ok(Box::new(Ranking::read(instance, defaults)?)),
};

pub struct Ranking {
    pub items: Ids<Item>,
    defaults: Defaults,
    objective: Objective,
}

impl Ranking {
    fn read(instance: &Record, defaults: Defaults) -> Result<Self> {
        let listed = instance.rows_if_given(&ITEMS)?;
        let rows = instance.rows(&PREFERENCES)?;
        let mut items = listed
            .as_ref()
            .map_or_else(|| Ok(Names::default()), |listed| listed.ids(&ID))?;
        let mut side = |field| match listed {
            Some(_) => rows.references(field, "item", &items),
            None => rows.labels(field, &mut items),
        };
        let above = side(&ABOVE)?;
        let below = side(&BELOW)?;
        let weights = rows.column(&WEIGHT, Decimal::ONE)?;
        check_pair_count(items.len(), items.len(), rows.at)?;

        // A preference is broken by the pair that has its items the other way round.
        let mut broken = Vec::with_capacity(rows.len());
        for (row, ((&above, &below), weight)) in
            above.iter().zip(&below).zip(weights.units).enumerate()
        {
            if above == below {
                return Err(rows.row(row).fault(
                    "an item cannot rank above itself",
                    "correct the row, or remove it",
                ));
            }
            broken.push((
                Element::new(below as usize * items.len() + above as usize),
                weight,
            ));
        }
        let mut loss = Form::sparse(items.len().pow(2), broken);
        if loss.len() <= MAX_LISTED {
            loss = loss.listed();
        }
        Ok(Self {
            items: items.into(),
            defaults,
            objective: Objective::minimising(weights.scale, loss),
        })
    }

    #[inline]
    pub fn above(&self, upper: Item, lower: Item) -> Element {
        Element::new(upper.index() * self.items.len() + lower.index())
    }

    fn after(&self, item: Item) -> impl Iterator<Item = Item> + use<> {
        crate::model::each_in(item + 1..Item::new(self.items.len()))
    }

    /// Every two items, the earlier in the data first.
    pub fn couples(&self) -> impl Iterator<Item = (Item, Item)> {
        self.items
            .indices()
            .flat_map(|a| self.after(a).map(move |b| (a, b)))
    }

    /// The cycles of three that start with `a` above `b`, where `a` is the earliest of the three in
    /// the data.
    pub fn cycles(&self, a: Item, b: Item) -> impl Iterator<Item = [Element; 3]> {
        self.after(a)
            .filter(move |&c| c != b)
            .map(move |c| [self.above(a, b), self.above(b, c), self.above(c, a)])
    }

    /// Every two items are ordered one way or the other.
    pub fn tournament_model(&self) -> Program {
        let rows = self
            .couples()
            .map(|(a, b)| Row::equal(ones([self.above(a, b), self.above(b, a)]), 1));
        let mut program = Program::with_rows(self.count(), rows);
        for item in self.items.indices() {
            program.rule_out(self.above(item, item));
        }
        program
    }

    /// Every two of these items, of which the highest is first.
    pub fn solution(&self, order: &[Item]) -> Solution {
        let mut ranks: IndexVec<Item, _> = index_vec![None; self.items.len()];
        for (rank, &item) in order.iter().enumerate() {
            ranks[item] = Some(rank);
        }
        // Each pair is written, and counts only if it is held: no branch could be predicted here.
        let mut pairs = vec![Element::new(0); order.len() * order.len().saturating_sub(1) / 2 + 1];
        let mut held = 0;
        for (upper, rank) in ranks.iter_enumerated().filter(|it| it.1.is_some()) {
            for (lower, other) in ranks.iter_enumerated() {
                pairs[held] = self.above(upper, lower);
                held += usize::from(other > rank);
            }
        }
        pairs.truncate(held);
        pairs.into_iter().collect()
    }

    fn bits(&self, solution: &Solution) -> FixedBitSet {
        let mut held = FixedBitSet::with_capacity(self.count());
        held.extend(solution.iter().map(Element::index));
        held
    }

    /// What it costs to get from `origin` to a solution, at these prices for a pair.
    fn change_from(&self, origin: &Solution, add: i64, delete: i64) -> Form {
        let held = self.bits(origin);
        let all_deleted = delete * origin.len() as i64;
        let formula = Formula {
            variables: self.count(),
            coefficient: Arc::new(move |pair| if held[pair.index()] { -delete } else { add }),
            least: -all_deleted,
            most: add * (self.count() - origin.len()) as i64,
        };
        let form = Form::of_terms(all_deleted, Terms::Formula(formula));
        if self.count() <= MAX_LISTED {
            form.listed()
        } else {
            form
        }
    }

    /// The items by how many they are above.
    pub fn order(&self, solution: &Solution) -> Vec<Item> {
        let first = Item::new(0);
        let wins = |item: Item| {
            solution
                .within(&(self.above(item, first)..self.above(item + 1, first)))
                .len()
        };
        let mut order: Vec<_> = self.items.indices().collect();
        order.sort_by_cached_key(|&item| Reverse(wins(item)));
        order
    }
}

/// Every two entries of an order, the upper first.
pub fn ranked_pairs(order: &[Item]) -> impl Iterator<Item = (Item, Item)> {
    order
        .iter()
        .enumerate()
        .flat_map(|(rank, &upper)| order[rank + 1..].iter().map(move |&lower| (upper, lower)))
}

pub fn no_cycle(cycle: [Element; 3]) -> Row {
    Row::at_most(ones(cycle), 2)
}

impl Elements for Ranking {
    fn style(&self) -> Style {
        Style::Order
    }

    fn count(&self) -> usize {
        self.items.len().pow(2)
    }

    fn name(&self, element: Element) -> Name<'_> {
        let upper = Item::new(element.index() / self.items.len());
        let lower = Item::new(element.index() % self.items.len());
        Name::Pair(self.items.get(upper), self.items.get(lower))
    }

    fn find(&self, name: Name) -> Option<Element> {
        let Name::Pair(above, below) = name else {
            return None;
        };
        Some(self.above(self.items.find(above)?, self.items.find(below)?))
            .filter(|_| above != below)
    }

    fn unknown(&self, name: Name) -> (String, String) {
        let stranger = match name {
            Name::Pair(above, below) => [above, below]
                .into_iter()
                .find(|id| self.items.find(id).is_none()),
            Name::Id(_) => None,
        };
        match stranger {
            Some(id) => (
                format!("there is no item {}", quoted(id)),
                suggest(id, self.items.iter(), "add it to `items`"),
            ),
            None => (
                format!("{} is no pair of two items", name.quoted()),
                "write [above, below]".to_owned(),
            ),
        }
    }

    fn ordered(&self, ids: &[&str]) -> Option<Solution> {
        let order: Option<Vec<_>> = ids.iter().map(|id| self.items.find(id)).collect();
        Some(self.solution(&order?))
    }

    /// That of adding a pair, that of deleting one, and what all pairs come to beyond those two, so
    /// that the unit leaves room for it.
    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        let counts = [self.count() - current.len(), current.len()];
        let each = [self.defaults.add, self.defaults.delete]
            .into_iter()
            .zip(counts);
        let own = each
            .clone()
            .map(|(price, count)| if count > 0 { price } else { Decimal::ZERO });
        let others =
            each.map(|(price, count)| price.times(Decimal::whole(count.saturating_sub(1) as i64)));
        own.chain(others).collect()
    }

    fn cost_form(&self, current: &Solution, prices: Vec<i64>) -> Form {
        self.change_from(current, prices[0], prices[1])
    }

    fn distance_form(&self, other: &Solution) -> Form {
        self.change_from(other, 1, 1)
    }

    fn listing(&self, solution: &Solution) -> Vec<Name<'_>> {
        self.order(solution)
            .into_iter()
            .map(|item| Name::Id(self.items.get(item)))
            .collect()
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
        let held = self.bits(solution);
        let fault = |(upper, lower)| {
            let fault = match (
                held[self.above(upper, lower).index()],
                held[self.above(lower, upper).index()],
            ) {
                (true, false) => return None,
                (false, false) => "are not ranked against each other",
                _ => "are ranked in a circle",
            };
            Some(format!(
                "{} and {} {fault}",
                quoted(self.items.get(upper)),
                quoted(self.items.get(lower))
            ))
        };
        ranked_pairs(&self.order(solution))
            .filter_map(fault)
            .take(MAX_VIOLATIONS)
            .collect()
    }
}

impl Modelled for Ranking {
    fn model(&self) -> Program {
        let mut program = self.tournament_model();
        program.rows.extend(
            self.couples()
                .flat_map(|(a, b)| self.cycles(a, b))
                .map(no_cycle),
        );
        program
    }

    fn model_size(&self) -> usize {
        self.items.len().pow(3)
    }
}

impl Explained for Ranking {
    fn value_name(&self) -> &'static str {
        "weight of the broken preferences"
    }
}
