//! The rules that an item's own row states: `needs`, `excludes`, `group` and `required`.
//!
//! A sheet may have a column under one of these headers that means something else, such as a
//! business group. Where the cells show that and `columns` does not name it, it is passed over.

use anyhow::Result;

use super::constraints::Constraint;
use super::row_names::RowNames;
use crate::input::{Context, Kind, Record, Value, yes_or_no};
use crate::model::text::{folded, listed, quoted};
use crate::model::{Element, Name, Names, Solution};
use crate::problems::Elements;

/// What people write for no dependency, and for an item that must be chosen.
const NOTHING: [&str; 6] = ["", "-", "–", "—", "none", "n/a"];
const MUSTS: [&str; 6] = [
    "mandatory",
    "required",
    "must",
    "must-do",
    "mustdo",
    "compulsory",
];

pub struct RowRules<'a> {
    rows: Value<'a>,
    elements: &'a dyn Elements,
    names: &'a RowNames,
    context: &'a Context,
}

impl<'a> RowRules<'a> {
    /// None for a problem that has no such rules.
    pub fn of(
        record: &'a Record,
        kind: &str,
        elements: &'a dyn Elements,
        names: &'a RowNames,
    ) -> Option<Self> {
        let rows = record
            .list("items")
            .filter(|_| ["knapsack", "multiple-choice", "custom"].contains(&kind))?;
        Some(Self {
            rows,
            elements,
            names,
            context: record.context,
        })
    }

    fn cells(&self, key: &'static str) -> Vec<(Element, Value<'a>)> {
        let rows = self
            .rows
            .has_anywhere(key)
            .then(|| self.rows.children())
            .into_iter()
            .flatten();
        rows.enumerate()
            .filter_map(|(item, row)| Some((Element::new(item), row.get(key)?)))
            .collect()
    }

    /// Whether the column is passed over, given that its cells speak against it.
    fn passes_over(&self, key: &str, why: &str) -> bool {
        let source = self.rows.source();
        let is_unnamed =
            self.rows.is_in_a_sheet() && source.reading.columns.iter().all(|it| it.0 != key);
        if is_unnamed {
            self.context.warn_once(key, || {
                format!("{}: the column `{key}` is passed over, since {why}; to have it count, name it, as in columns = {{ {key} = \"{key}\" }}", source.name)
            });
        }
        is_unnamed
    }

    fn quoted(&self, item: Element) -> String {
        match self.elements.name(item) {
            Name::Id(id) => self.names.named(id).unwrap_or_else(|| quoted(id)),
            pair => pair.quoted(),
        }
    }

    fn find(&self, text: &str) -> Option<Element> {
        let by_name = || self.elements.find(Name::Id(self.names.id_of(text, false)?));
        self.elements.find(Name::Id(text)).or_else(by_name)
    }

    /// The ids in a cell, each with its place.
    fn listed_in(&self, cell: Value<'a>) -> Result<Vec<(Value<'a>, &'a str)>> {
        if cell.kind() == Kind::List {
            return cell.children().map(|it| Ok((it, it.id()?))).collect();
        }
        if cell.is_container() {
            return Err(cell.unexpected("a list of ids"));
        }
        let text = cell.text().trim();
        let parts = match [';', ','].into_iter().find(|&it| text.contains(it)) {
            Some(mark) if self.elements.find(Name::Id(text)).is_none() => {
                text.split(mark).map(str::trim).collect()
            }
            _ => vec![text],
        };
        let says_something =
            |it: &&str| !NOTHING.contains(&it.to_lowercase().as_str()) || self.find(it).is_some();
        Ok(parts
            .into_iter()
            .filter(says_something)
            .map(|it| (cell, it))
            .collect())
    }

    /// Each item with each that it names under the key.
    fn links(&self, key: &'static str) -> Result<Vec<[Element; 2]>> {
        let mut links = Vec::new();
        for (item, cell) in self.cells(key) {
            links.extend(
                self.listed_in(cell)?
                    .into_iter()
                    .map(|(at, id)| (item, at, id, self.find(id))),
            );
        }
        if !links.is_empty()
            && links.iter().all(|it| it.3.is_none())
            && self.passes_over(key, "it names no item")
        {
            return Ok(Vec::new());
        }
        let resolve = |(item, at, id, other): (Element, Value, &str, Option<Element>)| match other {
            Some(other) if other == item => Err(at.fault(
                format!("{} {key} itself", quoted(id)),
                "name another item, or leave this out",
            )),
            Some(other) => Ok([item, other]),
            None => {
                let (cause, remedy) = self.elements.unknown(Name::Id(id));
                Err(at.fault(cause, remedy))
            }
        };
        links.into_iter().map(resolve).collect()
    }

    /// `first` is the position that the first of them will have among the constraints.
    pub fn constraints(
        &self,
        first: usize,
        current: &Solution,
        has_option_groups: bool,
    ) -> Result<Vec<Constraint>> {
        let mut rules = Vec::new();
        for [item, other] in self.links("needs")? {
            let rule = format!("{} needs {}", self.quoted(item), self.quoted(other));
            rules.push((
                vec![(item, 1), (other, -1)],
                0,
                format!("{rule}, which is not chosen"),
                format!("the rule that {rule}"),
            ));
        }
        let mut exclusions = self.links("excludes")?;
        // Both rows may say it.
        let ordered = |&[one, other]: &[Element; 2]| (one.min(other), one.max(other));
        exclusions.sort_by_key(ordered);
        exclusions.dedup_by_key(|it| ordered(it));
        for [item, other] in exclusions {
            let rule = format!("{} excludes {}", self.quoted(item), self.quoted(other));
            rules.push((
                vec![(item, 1), (other, 1)],
                1,
                format!("{rule}, and both are chosen"),
                format!("the rule that {rule}"),
            ));
        }
        for (name, members) in if has_option_groups {
            self.groups(current)?
        } else {
            Vec::new()
        } {
            let group = format!("the group {}", quoted(name));
            let breach = format!(
                "{group} allows only one of {}",
                listed(members.iter().map(|&it| self.quoted(it)))
            );
            rules.push((
                members.into_iter().map(|it| (it, 1)).collect(),
                1,
                breach,
                group,
            ));
        }
        let constraint = |((terms, most, breach, name), position)| {
            Constraint::of_row(position, terms, most, name, breach)
        };
        Ok(rules.into_iter().zip(first..).map(constraint).collect())
    }

    fn groups(&self, current: &Solution) -> Result<Vec<(&'a str, Vec<Element>)>> {
        let (mut names, mut groups) = (Names::default(), Vec::new());
        for (item, cell) in self.cells("group") {
            let name = cell.id()?;
            if self.rows.is_in_a_sheet() && NOTHING.contains(&name.to_lowercase().as_str()) {
                continue;
            }
            let (group, is_new) = names.insert(name);
            groups.extend(is_new.then(|| (name, Vec::new())));
            groups[group as usize].1.push(item);
        }
        let has_several = |it: &&(&str, Vec<Element>)| {
            it.1.iter().filter(|&&it| current.contains(it)).count() > 1
        };
        let why = |(name, _): &(&str, _)| {
            format!(
                "it would allow one item of a group, and {} has several today",
                quoted(name)
            )
        };
        if groups
            .iter()
            .find(has_several)
            .is_some_and(|it| self.passes_over("group", &why(it)))
        {
            return Ok(Vec::new());
        }
        self.context.warn_of_twins(self.rows, "groups", &names);
        groups.retain(|it| it.1.len() > 1);
        Ok(groups)
    }

    pub fn required(&self) -> Result<Solution> {
        let mut required = Vec::new();
        let marks = self.rows.source().reading.yes.iter().flatten();
        let musts: Vec<_> = marks
            .map(|it| folded(it))
            .chain(MUSTS.map(str::to_owned))
            .collect();
        for (item, cell) in self.cells("required") {
            let word = folded(cell.text());
            let is_optional =
                word == "optional" || NOTHING.contains(&word.as_str()) && !cell.is_container();
            match yes_or_no(cell.text())
                .filter(|_| !cell.is_container())
                .or(musts.contains(&word).then_some(true))
            {
                Some(is_required) => required.extend(is_required.then_some(item)),
                None if is_optional => {}
                None if self.passes_over(
                    "required",
                    &format!("{} is neither yes nor no", quoted(cell.text())),
                ) =>
                {
                    return Ok(Solution::default());
                }
                None => return Err(cell.unexpected("yes or no")),
            }
        }
        Ok(required.into_iter().collect())
    }
}
