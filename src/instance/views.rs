//! Several objectives and kinds of cost. Each name is one more reading of the problem, from which
//! the form under that name is taken.
//! Resources are not read this way: the problem holds them all.

use anyhow::Result;

use super::keys::relative_budget;
use super::{Budget, Relative};
use crate::input::{Aspect, Column, Field, Kind, Range, Record, Shape, Value};
use crate::model::text::{quoted, suggest};
use crate::model::{Decimal, Element, Objective, Role, Solution, each_in, indices};
use crate::problems::common::prices::Defaults;
use crate::problems::{self, Problem};

pub const BUDGET: Field = Field::optional(
    "budget",
    Shape::Budget,
    "the most that the changes may cost, or \"min\" for the least that has a solution",
)
.of(Aspect::Cost);

const VIEWED: [Aspect; 2] = [Aspect::Cost, Aspect::Objective];

/// An entry for each kind of cost.
#[derive(Default)]
pub struct Costs {
    pub each: Vec<Objective>,
    /// What deleting one vanished element costs.
    pub vanished_prices: Vec<Decimal>,
    /// None if the one kind has no name.
    pub views: Vec<Box<dyn Problem>>,
}

pub struct Views<'a, 'd> {
    kind: &'a problems::Kind,
    pub record: &'a Record<'d>,
    /// For each aspect, its names; none if its quantities are plain numbers.
    names: [Vec<String>; 2],
}

impl<'a, 'd> Views<'a, 'd> {
    /// Also gives the problem as seen under the first name of each aspect.
    pub fn read(
        kind: &'a problems::Kind,
        record: &'a Record<'d>,
    ) -> Result<(Self, Box<dyn Problem>)> {
        let problem = (kind.read)(record, Defaults::read(record)?)?;
        let mut names = VIEWED.map(|aspect| record.context.names(aspect));
        if let Some(budget) = record
            .get(&BUDGET)
            .filter(|budget| budget.kind() == Kind::Table)
        {
            let costs = &mut names[Aspect::Cost as usize];
            for part in budget.children() {
                position(part, part.key(), costs, "kind of cost")?;
            }
            costs.sort_by_key(|name| budget.children().position(|part| part.key() == name));
        }
        let views = Self {
            kind,
            record,
            names,
        };
        let problem = if views.names.iter().all(Vec::is_empty) {
            problem
        } else {
            views.view(Aspect::Cost, 0)?.0
        };
        Ok((views, problem))
    }

    pub fn names(&self, aspect: Aspect) -> &[String] {
        &self.names[aspect as usize]
    }

    fn view(&self, aspect: Aspect, index: usize) -> Result<(Box<dyn Problem>, Defaults)> {
        for other in VIEWED {
            self.record.context.choose(
                other,
                self.names(other)
                    .get(if other == aspect { index } else { 0 }),
            );
        }
        let defaults = Defaults::read(self.record)?;
        Ok(((self.kind.read)(self.record, defaults)?, defaults))
    }

    /// A view whose elements are numbered as those of `problem` are.
    pub fn view_like(
        &self,
        problem: &dyn Problem,
        aspect: Aspect,
        index: usize,
    ) -> Result<(Box<dyn Problem>, Defaults)> {
        let (mut view, defaults) = self.view(aspect, index)?;
        let elements = problem.elements();
        for barred in each_in(Element::new(view.elements().count())..Element::new(elements.count()))
        {
            view.admit(elements.name(barred));
        }
        // Only a list of pairs can differ between views, and it is short enough to go through.
        let is_listed = elements
            .placements()
            .is_some_and(|placements| !placements.is_implicit());
        let differs = |element| view.elements().name(element) != elements.name(element);
        if view.elements().count() != elements.count()
            || (is_listed && indices(elements.count()).any(differs))
        {
            let cause = format!(
                "other pairs are allowed under {} than under the first name",
                quoted(&self.names(aspect)[index])
            );
            return Err(self
                .record
                .at
                .fault(cause, "mark the same pairs with \"-\" under every name"));
        }
        Ok((view, defaults))
    }

    pub fn costs(
        &self,
        problem: &dyn Problem,
        current: &Solution,
        vanished: usize,
    ) -> Result<Costs> {
        let mut costs = Costs::default();
        let mut add_kind = |view: &dyn Problem, defaults: Defaults| -> Result<()> {
            let mut prices = view.elements().prices(current);
            let own = prices.len();
            // Dropping a copy is free.
            let has_copies = view
                .elements()
                .placements()
                .is_some_and(|it| it.copies().is_some());
            prices.resize(
                own + vanished,
                if has_copies {
                    Decimal::ZERO
                } else {
                    defaults.delete
                },
            );
            let mut prices = Column::new(
                &prices,
                "add_cost` and `delete_cost",
                self.record.at,
                self.record.context,
            )?;
            let sunk = prices.units.split_off(own);
            let form = view
                .elements()
                .cost_form(current, prices.units)
                .plus(sunk.iter().sum());
            let role = Role::Cost(costs.each.len());
            costs
                .each
                .push(Objective::minimising(prices.scale, form).in_role(role));
            costs
                .vanished_prices
                .push(prices.scale.decimal(sunk.first().copied().unwrap_or(0)));
            Ok(())
        };
        if self.names(Aspect::Cost).is_empty() {
            add_kind(problem, Defaults::read(self.record)?)?;
        }
        let mut views = Vec::new();
        for kind in 0..self.names(Aspect::Cost).len() {
            let (view, defaults) = self.view_like(problem, Aspect::Cost, kind)?;
            add_kind(&*view, defaults)?;
            views.push(view);
        }
        Ok(Costs { views, ..costs })
    }

    /// For each kind of cost: its most, or what that is relative to.
    pub fn budget(&self) -> Result<(Budget, Vec<Option<Relative>>)> {
        let names = self.names(Aspect::Cost);
        let context = self.record.context;
        match self.record.get(&BUDGET) {
            Some(budget)
                if names.len() > 1
                    && budget.kind() != Kind::Table
                    && relative_budget(budget).is_none() =>
            {
                let table = names
                    .iter()
                    .map(|name| format!("{name} = 10"))
                    .collect::<Vec<_>>()
                    .join(", ");
                Err(budget.fault(
                    "the costs are of several kinds, but the budget is one number",
                    format!("write {{ {table} }}"),
                ))
            }
            _ => (0..names.len().max(1))
                .map(|index| {
                    context.choose(Aspect::Cost, names.get(index));
                    let part = self
                        .record
                        .get(&BUDGET)
                        .map(|budget| budget.part(&BUDGET, context))
                        .transpose()?;
                    match part.and_then(relative_budget) {
                        None => Ok((self.record.limit(&BUDGET)?, None)),
                        relative => Ok((None, relative)),
                    }
                })
                .collect(),
        }
    }

    /// A number that is given for some or all kinds of cost.
    pub fn by_kind(&self, field: &Field) -> Result<Vec<Option<Decimal>>> {
        let names = self.names(Aspect::Cost);
        let mut figures = vec![None; names.len().max(1)];
        let number = |value: Value| {
            value
                .number(field.name, Range::NotNegative, self.record.context)
                .map(Some)
        };
        match self.record.get(field) {
            Some(table) if table.kind() == Kind::Table => {
                for part in table.children() {
                    figures[position(part, part.key(), names, "kind of cost")?] = number(part)?;
                }
            }
            Some(value) if names.len() > 1 => {
                return Err(value.fault(
                    format!(
                        "the costs are of several kinds, but `{}` is one number",
                        field.name
                    ),
                    format!("write {{ {} = 1 }}", names[0]),
                ));
            }
            Some(value) => figures[0] = number(value)?,
            None => {}
        }
        Ok(figures)
    }
}

pub fn position(at: Value, name: &str, names: &[String], noun: &str) -> Result<usize> {
    names.iter().position(|known| known == name).ok_or_else(|| {
        let remedy = suggest(
            name,
            names.iter().map(String::as_str),
            "use that name in the rows too, or take it out here",
        );
        at.fault(format!("there is no {noun} {}", quoted(name)), remedy)
    })
}
