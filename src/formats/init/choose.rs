//! Which problem the sheets are of, and which sheet and columns hold what.

use anyhow::Result;

use super::resources::Resources;
use super::text::purpose;
use crate::input::sheet::guess::{self, Current, Ground, Guess};
use crate::input::sheet::{Profile, Survey};
use crate::input::{Fault, Field, Source};
use crate::model::text::{listed, quoted};
use crate::problems::{KINDS, Kind};

/// A problem, the key of its main list, and the keys whose columns tell it by their headers. The
/// first that fits is taken.
const SIGNS: [(&str, &str, &[&str]); 11] = [
    ("ranking", "preferences", &["above", "below"]),
    ("spanning-tree", "edges", &["from", "to"]),
    ("assignment", "pairs", &["item", "slot", "value"]),
    ("assignment", "items", &["lat", "lon", "current"]),
    ("assignment", "items", &["x", "y", "current"]),
    ("multiple-choice", "items", &["group", "value"]),
    ("knapsack", "items", &["value", "weight"]),
    ("load-balance", "items", &["size", "current"]),
    ("clustering", "points", &["lat", "lon"]),
    ("clustering", "points", &["x", "y"]),
    ("custom", "items", &["value"]),
];

pub struct Layout {
    pub kind: &'static Kind,
    pub is_guessed: bool,
    /// The main one first.
    pub lists: Vec<List>,
    pub resources: Resources,
}

/// A key of the instance, and the sheet that fills it.
pub struct List {
    pub key: &'static str,
    pub sheet: Option<String>,
    pub survey: Survey,
    /// None for a matrix.
    pub guesses: Vec<Guess>,
}

impl List {
    pub fn column(&self, key: &str) -> Option<&Profile> {
        self.guesses
            .iter()
            .find(|guess| guess.key == key)
            .map(|guess| &self.survey.columns[guess.column])
    }

    fn new(source: &Source, kind: &Kind, key: &'static str) -> Result<Self> {
        let survey = Survey::of(source)?;
        let holds_slots = key != "pairs"
            && key != "edges"
            && kind.fields.iter().any(|field| field.name == "move_costs");
        let current = if holds_slots {
            Current::Slot
        } else {
            Current::Mark
        };
        // What an account weighs is its size, unless the user says that it also weighs its distance.
        let is_guessed = |field: &&Field| {
            kind.name != "assignment" || !["weight", "scale"].contains(&field.name)
        };
        let guessed: Vec<_> = fields(kind, key)
            .iter()
            .filter(is_guessed)
            .copied()
            .collect();
        let mut guesses = guess::columns(&survey, &guessed, &[], current);
        for axes in [["x", "y"], ["lat", "lon"]] {
            if guesses.iter().filter(|it| axes.contains(&it.key)).count() < axes.len() {
                guesses.retain(|it| !axes.contains(&it.key));
            }
        }
        // Any repeated word could be a slot, but a centre is one of the points.
        guesses.retain(|guess| {
            guess.ground > Ground::Contents || !(key == "points" && guess.key == "current")
        });
        Ok(Self {
            key,
            sheet: source.reading.sheet.clone(),
            survey,
            guesses,
        })
    }

    pub fn has_positions(&self) -> bool {
        self.column("lat").or(self.column("x")).is_some()
    }

    fn has_headers_for(&self, keys: &[&str]) -> bool {
        keys.iter().all(|key| {
            self.guesses
                .iter()
                .any(|guess| guess.key == *key && guess.ground > Ground::Contents)
        })
    }

    fn missing(&self, kind: &Kind) -> Vec<&'static str> {
        let required = fields(kind, self.key).iter().filter(|field| field.required);
        required
            .map(|field| field.name)
            .filter(|name| self.column(name).is_none())
            .collect()
    }

    /// Whether the cells bear out what the headers suggest.
    fn is_sound(&self, problem: &str) -> bool {
        let mut columns = self.survey.columns.iter().enumerate();
        let is_unread = |position: usize| self.guesses.iter().all(|it| it.column != position);
        // "Start date" and "End date" are no ends of an edge.
        let are_ends = |a: &Profile, b: &Profile| {
            let is_in_both = |it: &(String, usize)| b.values.iter().any(|other| other.0 == it.0);
            !(a.header.contains(' ') || b.header.contains(' ')) || a.values.iter().any(is_in_both)
        };
        match problem {
            // Where cells are merged, each group is named once. Where only some items have a group, it is a knapsack.
            "multiple-choice" => self.column("group").is_some_and(|it| {
                !it.is_unique() && (it.is_nearly_full() || it.values.iter().all(|it| it.1 == 1))
            }),
            // An owner has many accounts. One that is a row itself is a centre of a clustering.
            "assignment" if self.key == "items" => self
                .column("current")
                .zip(self.column("id"))
                .is_some_and(|(owners, ids)| {
                    let is_a_row =
                        |owner: &(String, usize)| ids.values.iter().any(|id| id.0 == owner.0);
                    !owners.is_unique()
                        && !owners.is_yes_or_no()
                        && !owners.values.iter().all(is_a_row)
                }),
            "custom" => !columns.any(|(at, it)| is_unread(at) && guess::is_an_amount(it)),
            // Places with capacities are where points go, and no points themselves.
            "clustering" => !columns.any(|it| {
                guess::word_in(&it.1.header, "capacity kapazität capacité capacidad").is_some()
            }),
            "spanning-tree" => self
                .column("from")
                .zip(self.column("to"))
                .is_some_and(|(from, to)| are_ends(from, to)),
            _ => true,
        }
    }

    /// The flag for a problem that the cells would do for, with the columns that it would take.
    fn as_an_offer(&self, kind: &Kind, signs: &[&str]) -> Option<String> {
        let column = |key: &&str| Some(format!("{key} {}", quoted(&self.column(key)?.header)));
        let columns: Vec<_> = signs
            .iter()
            .filter(|&&it| it != "current")
            .map(column)
            .collect::<Option<_>>()?;
        let is_plain = ["knapsack", "load-balance", "custom"].contains(&kind.name);
        is_plain.then(|| {
            format!(
                "--problem {} ({}, with {})",
                kind.name,
                purpose(kind.name),
                listed(columns)
            )
        })
    }

    fn survey_lacks(&self) -> String {
        let columns = &self.survey.columns;
        let names = columns
            .iter()
            .find(|it| !it.is_numeric && !it.values.is_empty());
        match names.and_then(|it| Some((&it.header, it.values.first()?))) {
            _ if self.survey.row_count == 0 => "there are no rows under them".to_owned(),
            _ if !columns.iter().any(guess::is_an_amount) => {
                "none of them holds amounts".to_owned()
            }
            Some((header, (name, count @ 2..))) if self.column("id").is_none() => format!(
                "none has a name for each row; under {}, {} stands {count} times",
                quoted(header),
                quoted(name)
            ),
            _ if self.column("id").is_none() => "none has a name for each row".to_owned(),
            _ => "those with amounts have too many empty cells".to_owned(),
        }
    }

    /// Names down the side, and under each heading numbers of no known meaning.
    fn is_a_matrix(&self) -> bool {
        let [side, cells @ ..] = &self.survey.columns[..] else {
            return false;
        };
        // The numbers of a matrix are all of one kind.
        let digits = |it: &Profile| it.values.iter().map(|it| it.0.len()).max().unwrap_or(0);
        let is_in_range = |it: &Profile| digits(it).abs_diff(digits(&cells[0])) < 2;
        !side.is_numeric
            && cells.len() > 1
            && cells
                .iter()
                .all(|it| guess::is_an_amount(it) && !guess::names_an_amount(&it.header))
            && (side.header.is_empty()
                || side.header.contains(['/', '\\'])
                || (cells.len() > 2 && cells.iter().all(is_in_range)))
    }
}

fn fields(kind: &Kind, key: &str) -> &'static [Field] {
    kind.fields
        .iter()
        .find(|field| field.name == key)
        .map_or(&[], Field::inner)
}

fn kind_named(name: &str) -> &'static Kind {
    KINDS
        .iter()
        .find(|kind| kind.name == name)
        .expect("a problem of this name exists")
}

impl Layout {
    /// `of_slots` are the sheets of a second file.
    pub fn choose(
        sheets: &[Source],
        of_slots: Option<&[Source]>,
        given: Option<&'static Kind>,
    ) -> Result<Self> {
        let mut found = Vec::new();
        let mut first_fault = None;
        for (position, sheet) in sheets.iter().enumerate() {
            match Self::of_sheet(sheet, given) {
                Ok(layout) => found.push((position, layout)),
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        let merit = |(_, layout): &(usize, Self)| {
            let main = &layout.lists[0];
            (
                main.guesses
                    .iter()
                    .filter(|it| it.ground > Ground::Contents)
                    .count()
                    .min(3),
                main.survey.row_count,
            )
        };
        let Some((position, mut layout)) = found.into_iter().rev().max_by_key(merit) else {
            return Err(first_fault.expect("there is a sheet"));
        };
        let mut others = sheets
            .iter()
            .enumerate()
            .filter(|(other, _)| *other != position);
        if ["knapsack", "multiple-choice"].contains(&layout.kind.name) {
            layout.resources = Resources::find(&mut layout.lists[0], others.clone().map(|it| it.1));
        }
        let slots = match of_slots {
            None => others.find_map(|(_, sheet)| layout.slots_in(sheet)),
            Some(sheets) => Some(
                sheets
                    .iter()
                    .find_map(|it| layout.slots_in(it))
                    .ok_or_else(|| layout.has_no_slots(&sheets[0]))?,
            ),
        };
        layout.lists.extend(slots);
        Ok(layout)
    }

    /// Items with positions, each of which goes to a slot nearby.
    pub fn is_of_territories(&self) -> bool {
        self.kind.name == "assignment" && self.lists[0].key == "items"
    }

    fn has_no_slots(&self, sheet: &Source) -> Fault {
        match self.lists[0].column("current").filter(|_| !fields(self.kind, "slots").is_empty()) {
            Some(today) => sheet.fault(None, format!("this is to list the slots, and no column has all those under {}", quoted(&today.header)), "give each of those a row, with its name in one column"),
            None => sheet.fault(None, format!("the first file reads as a {} problem, with no slots of today for this one to list", self.kind.name), "name the file of the items first, or give only that one"),
        }
    }

    fn of_sheet(sheet: &Source, given: Option<&'static Kind>) -> Result<Self> {
        let layout = |kind, list| Self {
            kind,
            is_guessed: given.is_none(),
            lists: vec![list],
            resources: Resources::default(),
        };
        let as_matrix = |list: List| {
            layout(
                kind_named("assignment"),
                List {
                    key: "values",
                    guesses: Vec::new(),
                    ..list
                },
            )
        };
        if let Some(kind) = given {
            let key = SIGNS.iter().find(|sign| sign.0 == kind.name).map_or(
                if kind.name == "bin-packing" {
                    "items"
                } else {
                    "edges"
                },
                |sign| sign.1,
            );
            let list = List::new(sheet, kind, key)?;
            return match list.missing(kind) {
                _ if kind.name == "assignment" && !list.has_headers_for(&["item", "slot"]) => {
                    match List::new(sheet, kind, "items")? {
                        items if items.has_positions() => Ok(layout(kind, items)),
                        _ => Ok(as_matrix(list)),
                    }
                }
                missing if missing.is_empty() => Ok(layout(kind, list)),
                missing => {
                    let cause = format!(
                        "a {} problem needs a column for {}, and none looks like one",
                        kind.name,
                        listed(missing.iter().map(|it| format!("`{it}`")))
                    );
                    Err(sheet
                        .fault(
                            None,
                            cause,
                            "add it under a header row, or choose another --problem",
                        )
                        .into())
                }
            };
        }
        let mut possible = Vec::new();
        for (name, key, signs) in SIGNS {
            let kind = kind_named(name);
            let list = List::new(sheet, kind, key)?;
            if list.missing(kind).is_empty() && list.is_sound(name) {
                if list.has_headers_for(signs) {
                    return Ok(layout(kind, list));
                }
                possible.extend(list.as_an_offer(kind, signs));
            }
        }
        let list = List::new(sheet, kind_named("knapsack"), "items")?;
        if list.is_a_matrix() {
            return Ok(as_matrix(list));
        }
        let headers = listed(list.survey.columns.iter().map(|it| quoted(&it.header)));
        let (cause, remedy) = match &possible[..] {
    [] => (format!("no problem fits the columns {headers}: {}", list.survey_lacks()), "give each row a name and its numbers, under a header row; `restructure example` shows the problems".to_owned()),
    offers => (format!("the headers {headers} do not tell which problem this is"), format!("choose one, and check the columns that it guesses: {}", offers.join("; "))),
};
        Err(sheet.fault(None, cause, remedy).into())
    }

    /// Another sheet that has a row for every slot that the items are in.
    fn slots_in(&self, sheet: &Source) -> Option<List> {
        let in_use = &self.lists[0]
            .column("current")
            .filter(|_| !fields(self.kind, "slots").is_empty())?
            .values;
        let list = List::new(sheet, self.kind, "slots").ok()?;
        let ids = &list.column("id")?.values;
        let has_all = in_use
            .iter()
            .all(|(slot, _)| ids.iter().any(|(id, _)| id == slot));
        (has_all && list.missing(self.kind).is_empty()).then_some(list)
    }
}
