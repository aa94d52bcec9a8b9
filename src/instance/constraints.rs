//! Side rules: a sum over named elements with a least and a most, and the cap on the number of
//! changes.

use anyhow::Result;
use index_vec::index_vec;

use super::sets::SetReader;
use crate::input::{Column, Field, Range, Record, Shape, Value};
use crate::model::text::quoted;
use crate::model::{Decimal, Element, Form, Name, OwnedName, Role, Rule, Scale, Solution};
use crate::problems::Elements;

const NAME: Field = Field::optional("name", Shape::Text, "what messages call the rule");
const MIN: Field = Field::optional(
    "min",
    Shape::Number(Range::Any),
    "the least that the sum may be",
);
const MAX: Field = Field::optional(
    "max",
    Shape::Number(Range::Any),
    "the most that the sum may be",
);
const ELEMENTS: Field = Field::optional("elements", Shape::Elements, "elements that each count 1");
const TERMS: Field = Field::optional("terms", Shape::Terms, "pairs [element, coefficient]");
pub const CONSTRAINTS: Field = Field::optional(
    "constraints",
    Shape::Rows(&[NAME, MIN, MAX, ELEMENTS, TERMS]),
    "rules that every solution must obey",
);
pub const MAX_CHANGES: Field = Field::optional(
    "max_changes",
    Shape::Count,
    "the most additions, deletions and moves",
);

pub struct Constraint {
    /// For a sentence, such as `the constraint "risk"`.
    pub name: String,
    /// For a rule in an item's row: what breaking it means.
    breach: Option<String>,
    pub rules: Vec<Rule>,
    sum: Form,
    scale: Scale,
    min: Option<Decimal>,
    max: Option<Decimal>,
}

impl Constraint {
    pub(super) fn of_row(
        position: usize,
        terms: Vec<(Element, i64)>,
        most: i64,
        name: String,
        breach: String,
    ) -> Self {
        let sum = Form::sparse(0, terms).in_role(Role::Rule {
            constraint: position,
            is_minimum: false,
        });
        Self {
            name,
            breach: Some(breach),
            rules: vec![Rule {
                form: sum.clone(),
                max: most,
            }],
            sum,
            scale: Scale::default(),
            min: None,
            max: Some(Decimal::whole(most)),
        }
    }

    /// For one of `constraints` that has a `max`: that, and the scale of its sum.
    pub fn own_max(&self) -> Option<(Decimal, Scale)> {
        Some((self.max.filter(|_| self.breach.is_none())?, self.scale))
    }

    pub fn sum(&self, solution: &Solution) -> Decimal {
        self.scale.decimal(self.sum.of(solution))
    }

    pub fn violation(&self, solution: &Solution) -> Option<String> {
        let sum = self.sum(solution);
        if let Some(breach) = &self.breach {
            return (Some(sum) > self.max).then(|| breach.clone());
        }
        let show = crate::model::with_separators;
        let under = self
            .min
            .filter(|&min| sum < min)
            .map(|min| format!("under its min {} by {}", show(min), show(min - sum)));
        let over = self
            .max
            .filter(|&max| sum > max)
            .map(|max| format!("over its max {} by {}", show(max), show(sum - max)));
        Some(format!(
            "{} comes to {}, {}",
            self.name,
            show(sum),
            under.or(over)?
        ))
    }

    /// Makes room for elements that were added to the problem after this was read.
    pub(super) fn extend_to(&mut self, variables: usize) {
        for rule in &mut self.rules {
            rule.form.extend_to(variables);
        }
    }
}

pub fn read(record: &Record, sets: &mut SetReader) -> Result<Vec<Constraint>> {
    let Some(rows) = record.rows_if_given(&CONSTRAINTS)? else {
        return Ok(Vec::new());
    };
    let read = |(index, at): (usize, Value)| {
        let row = Record::read(at, &[NAME, MIN, MAX, ELEMENTS, TERMS], record.context)?;
        let min = row.bound(&MIN, true)?;
        let max = row.bound(&MAX, false)?;
        if row.get(&MIN).or(row.get(&MAX)).is_none() {
            return Err(at.fault("this constraint has no limit", "add `min`, `max` or both"));
        }
        let terms = match (row.get(&ELEMENTS), row.get(&TERMS)) {
            (Some(elements), None) => sets.terms(elements, false)?,
            (None, Some(terms)) => sets.terms(terms, true)?,
            _ => {
                return Err(at.fault(
                    "a constraint has either `elements` or `terms`",
                    "give exactly one of the two",
                ));
            }
        };
        let (elements, numbers): (Vec<Element>, Vec<Decimal>) = terms.into_iter().unzip();
        let Column { scale, units } = Column::new(&numbers, TERMS.name, at, record.context)?;
        let sum = Form::sparse(0, elements.into_iter().zip(units));
        let role = |is_minimum| Role::Rule {
            constraint: index,
            is_minimum,
        };
        let at_least = min.map(|min| Rule {
            form: sum.times(-1).in_role(role(true)),
            max: scale.floor(-min),
        });
        let at_most = max.map(|max| Rule {
            form: sum.clone().in_role(role(false)),
            max: scale.floor(max),
        });
        let rules = at_least.into_iter().chain(at_most).collect();
        let name = row.get(&NAME).map_or_else(
            || format!("number {}", index + 1),
            |name| quoted(name.text()),
        );
        Ok(Constraint {
            name: format!("the constraint {name}"),
            breach: None,
            rules,
            sum,
            scale,
            min,
            max,
        })
    };
    rows.at.children().enumerate().map(read).collect()
}

/// An addition, a deletion or the move of an item counts one.
pub fn change_count(elements: &dyn Elements, current: &Solution, vanished: &[OwnedName]) -> Form {
    let Some(placements) = elements.placements() else {
        return elements
            .distance_form(current)
            .plus(vanished.len() as i64)
            .in_role(Role::ChangeCount);
    };
    // An item that has a slot is counted when it leaves it, and any other when it gets one.
    let mut is_new = index_vec![1; placements.items.len()];
    let lost_items = vanished.iter().filter_map(|name| {
        if let Name::Pair(item, _) = name.as_name() {
            placements.items.find(item)
        } else {
            None
        }
    });
    for item in placements
        .pairs_in(current)
        .map(|(item, _)| item)
        .chain(lost_items)
    {
        is_new[item] = 0;
    }
    let held = current.below(elements.count());
    placements
        .count_of_changes(&held, is_new)
        .plus(vanished.len() as i64)
        .in_role(Role::ChangeCount)
}
