//! Reads a set of elements: a list, a table, marks on rows, or a file that holds one.

mod changes;
mod copies;
mod files;
pub mod marks;
mod spelling;

pub use copies::SavedWaves;
pub use files::{is_a_solution, own_readings, set_in};

use anyhow::Result;
use rustc_hash::FxHashSet;

use crate::input::limits::MAX_ELEMENTS;
use crate::input::{Context, Kind, Range, Reading, Value};

use crate::model::{Decimal, Element, Name, OwnedName, Solution};
use crate::problems::{Problem, Style};

/// Reading a set may add elements to the problem: pairs that can be named but are not allowed.
pub struct SetReader<'a> {
    pub kind: &'static str,
    pub problem: &'a mut dyn Problem,
    pub context: &'a Context,
    /// Takes the names that the problem does not have. Without it they are errors.
    pub unknown: Option<Vec<OwnedName>>,
    pub own_readings: Vec<Reading>,
    /// Once it has been read.
    pub current: Solution,
    /// Those of the last file that had any.
    pub saved_waves: Option<SavedWaves>,
}

/// A name, and where it stands.
type Entry<'d> = (Value<'d>, Name<'d>);

impl SetReader<'_> {
    /// The set that stands at `value` under `key`, or in the file that it names.
    pub fn value(&mut self, value: Value, key: &'static str) -> Result<Solution> {
        if value.names_a_file() {
            self.set_of(&self.document(value.named_file()?, key)?, key)
        } else {
            self.entries(value, None)
        }
    }

    /// The rows that mark themselves under `key`.
    pub fn marked(&mut self, rows: Value, key: &str) -> Result<Solution> {
        self.entries(rows, Some(key))
    }

    fn entries<'d>(&mut self, set: Value<'d>, mark: Option<&str>) -> Result<Solution> {
        let elements = self.problem.elements();
        if marks::has_values(set, elements) {
            return self.by_values(set);
        }
        let is_keyed =
            set.kind() == Kind::Table && matches!(elements.style(), Style::Placements(..));
        if set.kind() != Kind::List && !is_keyed {
            return Err(set.unexpected(&match elements.style() {
                Style::Edges => {
                    "a list of edges, such as [[\"a\", \"b\"], [\"b\", \"c\"]]".to_owned()
                }
                Style::Placements(item, slot) => {
                    format!("a table {{ {item} = {slot} }}, or a list of pairs")
                }
                _ => "a list of ids, such as [\"a\", \"b\"]".to_owned(),
            }));
        }
        let mut entries: Vec<Entry<'d>> = Vec::with_capacity(set.len());
        for entry in set.children() {
            let name = match entry.kind() {
                Kind::Null if is_keyed => None,
                _ if is_keyed => Some(Name::Pair(entry.key(), entry.id()?)),
                Kind::Table if mark.is_some() || set.is_in_a_sheet() => {
                    marks::element_of(entry, mark, elements)?
                }
                _ if mark.is_some() => None,
                _ => Some(entry.name()?),
            };
            entries.extend(name.map(|name| (entry, name)));
        }
        if elements.style() == Style::Order
            && entries.iter().all(|entry| matches!(entry.1, Name::Id(_)))
        {
            return self.order(entries, mark);
        }
        self.collect(&entries)
    }

    /// A table of names, each with 1 or 0.
    fn by_values(&mut self, table: Value) -> Result<Solution> {
        let elements = self.problem.elements();
        let is_exported = marks::is_exported(table);
        let (mut named, mut numbered) = (Vec::new(), Vec::new());
        for entry in table.children() {
            let column = marks::exported_column(entry.key()).filter(|_| is_exported);
            if is_exported && column.is_none_or(|column| column >= elements.count()) {
                continue;
            }
            let is_chosen = marks::one_or_zero(entry.text())
                .ok_or_else(|| entry.unexpected("1 for an element that is chosen, or 0"))?;
            match column {
                Some(column) => numbered.extend(is_chosen.then_some(Element::new(column))),
                None => named.extend(is_chosen.then_some((entry, Name::Id(entry.key())))),
            }
        }
        Ok(self.collect(&named)?.iter().chain(numbered).collect())
    }

    /// Every two of the listed ids, best first.
    /// With `mark`, each row's cell under that key is its rank.
    fn order<'d>(&mut self, mut ids: Vec<Entry<'d>>, mark: Option<&str>) -> Result<Solution> {
        if let Some(mark) = mark {
            let rank = |entry: Entry<'d>| {
                Ok((
                    entry
                        .0
                        .get(mark)
                        .unwrap_or(entry.0)
                        .number(mark, Range::Any, self.context)?,
                    entry,
                ))
            };
            let mut ranked = ids.into_iter().map(rank).collect::<Result<Vec<_>>>()?;
            ranked.sort_by_key(|(rank, _)| *rank);
            if let Some(twins) = ranked.windows(2).find(|twins| twins[0].0 == twins[1].0) {
                return Err(twins[1].1.0.fault(
                    format!("the rank {} is given twice", twins[0].0),
                    "give each item its own",
                ));
            }
            ids = ranked.into_iter().map(|(_, entry)| entry).collect();
        }
        let elements = self.problem.elements();
        let mut seen = FxHashSet::default();
        let mut names = Vec::new();
        let known: FxHashSet<_> = elements.listing(&Solution::default()).into_iter().collect();
        for &(entry, name) in &ids {
            let Name::Id(id) = name else { continue };
            if !seen.insert(name) {
                return Err(repeated(entry, name));
            }
            if !known.contains(&name) && (self.unknown.is_none() || ids.len().pow(2) > MAX_ELEMENTS)
            {
                let (cause, remedy) = elements.unknown(Name::Pair(id, id));
                return Err(entry.fault(cause, remedy));
            }
            names.push((entry, id));
        }
        let ids: Vec<_> = names.iter().map(|&(_, id)| id).collect();
        if let Some(solution) = elements.ordered(&ids) {
            return Ok(solution);
        }
        // An item has vanished, and each of its pairs with it.
        let pairs = names.iter().enumerate().flat_map(|(at, &(entry, id))| {
            ids[at + 1..]
                .iter()
                .map(move |lower| (entry, Name::Pair(id, lower)))
        });
        self.collect(&pairs.collect::<Vec<_>>())
    }

    /// A constraint's elements with their coefficients: `[element, coefficient]` each, or else 1.
    /// In a sheet they are one cell, as in `a; b` or `a = 2; b = -1`, and a pair is `a/b`.
    pub fn terms<'d>(
        &mut self,
        list: Value<'d>,
        has_coefficients: bool,
    ) -> Result<Vec<(Element, Decimal)>> {
        let mut terms = Vec::new();
        if list.is_in_a_sheet() {
            for text in list
                .text()
                .split(';')
                .map(str::trim)
                .filter(|text| !text.is_empty())
            {
                let (name, number) = text
                    .rsplit_once('=')
                    .filter(|_| has_coefficients)
                    .map_or((text, "1"), |it| (it.0.trim(), it.1));
                let (number, _) = Decimal::parse(number)
                    .map_err(|_| list.unexpected("terms such as a = 2; b = -0.5"))?;
                let pair = name
                    .split_once('/')
                    .filter(|_| self.problem.elements().find(Name::Id(name)).is_none());
                terms.push((
                    (
                        list,
                        pair.map_or(Name::Id(name), |(a, b)| Name::Pair(a.trim(), b.trim())),
                    ),
                    number,
                ));
            }
        } else if has_coefficients {
            for term in list.list("a list of [element, coefficient]")? {
                let [element, number] =
                    term.list("[element, coefficient]")?.collect::<Vec<_>>()[..]
                else {
                    return Err(term.unexpected("[element, coefficient]"));
                };
                terms.push((
                    (element, element.name()?),
                    number.number("terms", Range::Any, self.context)?,
                ));
            }
        } else {
            return Ok(self
                .value(list, "elements")?
                .iter()
                .map(|element| (element, Decimal::ONE))
                .collect());
        }
        let resolve = |(entry, number)| {
            Ok(self
                .collect(&[entry])?
                .iter()
                .map(|element| (element, number))
                .collect::<Vec<_>>())
        };
        Ok(terms
            .into_iter()
            .map(resolve)
            .collect::<Result<Vec<_>>>()?
            .concat())
    }

    fn collect(&mut self, entries: &[Entry]) -> Result<Solution> {
        let problem = &mut *self.problem;
        // A name of the wrong shape is a mistake, not something that has since been removed.
        let is_well_formed = |name: Name, style| match style {
            Style::Edges => true,
            Style::Placements(..) => matches!(name, Name::Pair(..)),
            Style::Order => matches!(name, Name::Pair(above, below) if above != below),
            _ => matches!(name, Name::Id(_)),
        };
        let mut found = Vec::with_capacity(entries.len());
        let mut seen_unknown = FxHashSet::default();
        for &(entry, name) in entries {
            let element = problem
                .elements()
                .find(name)
                .or_else(|| problem.admit(name));
            let elements = problem.elements();
            match (element, &mut self.unknown) {
                (Some(element), _) => found.push(element),
                (None, Some(unknown))
                    if is_well_formed(name, elements.style()) && !elements.is_ambiguous(name) =>
                {
                    if !seen_unknown.insert(name) {
                        return Err(repeated(entry, name));
                    }
                    unknown.push(name.into_owned());
                }
                (None, _) => {
                    let (cause, remedy) = elements.unknown(name);
                    return Err(entry.fault(cause, remedy));
                }
            }
        }
        let solution: Solution = found.iter().copied().collect();
        let mut seen = FxHashSet::default();
        let is_repeated = |(_, name): &&Entry| {
            problem
                .elements()
                .find(*name)
                .is_some_and(|element| !seen.insert(element))
        };
        match (solution.len() < found.len())
            .then(|| entries.iter().find(is_repeated))
            .flatten()
        {
            Some(&(entry, name)) => Err(repeated(entry, name)),
            None => Ok(solution),
        }
    }
}

fn repeated(entry: Value, name: Name) -> anyhow::Error {
    entry.fault(format!("{} is listed twice", name.quoted()), "list it once")
}
