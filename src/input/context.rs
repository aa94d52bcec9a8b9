//! What one reading of an instance shares: its warnings, and which part of each quantity it sees.
//!
//! A quantity may be a table of named numbers. Problems read plain numbers only, and an instance
//! with such tables is read once for each name.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::sheet::OwnRows;
use super::{Source, Value};
use crate::model::text::{folded, quoted};
use crate::model::{Names, Unit};

/// What the names in a quantity stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aspect {
    Cost,
    Objective,
    Resource,
}

#[derive(Default)]
pub struct Context {
    warnings: RefCell<Vec<(String, String)>>,
    /// For each aspect: the names met so far, and the one that is read.
    names: RefCell<[Names; 3]>,
    chosen: RefCell<[Option<String>; 3]>,
    /// The columns of a sheet that are labels, because a rule names them.
    labels: RefCell<Vec<String>>,
    /// The columns that were not read, as suggestions for a name that is not found.
    passed_over: RefCell<Vec<String>>,
    /// The slots that today's solution names outside the items' rows.
    named_slots: RefCell<Vec<String>>,
    /// The names of resources, objectives and costs, as they were first written.
    spellings: RefCell<Vec<String>>,
    /// The keys under which a number had a unit of bytes.
    in_bytes: RefCell<Names>,
    /// If they are wanted: the rows of the sheets that were read, by the key of their list.
    own_rows: Option<RefCell<Vec<(String, OwnRows)>>>,
}

impl Context {
    pub fn keeping_rows(keeps: bool) -> Self {
        Self {
            own_rows: keeps.then(RefCell::default),
            ..Self::default()
        }
    }

    pub(super) fn keep_rows(&self, list: &str, rows: impl FnOnce() -> OwnRows) {
        if let Some(kept) = &self.own_rows {
            kept.borrow_mut().push((list.to_owned(), rows()));
        }
    }

    /// The list under this key as its user wrote it, if rows are kept.
    pub fn own_rows(&self, key: &str, list: Value) -> Option<OwnRows> {
        let mut kept = self.own_rows.as_ref()?.borrow_mut();
        let position = kept.iter().position(|it| it.0 == key);
        Some(position.map_or_else(|| OwnRows::of_list(list), |at| kept.remove(at).1))
    }

    pub fn warn_once(&self, topic: &str, message: impl FnOnce() -> String) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.iter().all(|(known, _)| known != topic) {
            warnings.push((topic.to_owned(), message()));
        }
    }

    /// What was in doubt when the file was opened.
    pub fn warn_of(&self, source: &Source) {
        if let Some(doubt) = &source.doubt {
            self.warn_once(doubt, || format!("{}: {doubt}", source.name));
        }
    }

    /// "East" beside "east" makes two of one. `nouns` says what the names are of.
    pub fn warn_of_twins(&self, at: Value, nouns: &str, names: &Names) {
        let is_folded = |name: &str| {
            name.bytes()
                .all(|byte| byte.is_ascii_graphic() && !byte.is_ascii_uppercase())
                && !name.ends_with('.')
        };
        let mut seen = FxHashMap::default();
        let twins = names
            .iter()
            .filter(|name| !is_folded(name))
            .find_map(|name| {
                let plain = folded(name.trim_end_matches('.'));
                let twin = names
                    .find(&plain)
                    .map(|index| names.get(index))
                    .filter(|&twin| twin != name);
                Some((twin.or_else(|| seen.insert(plain, name))?, name))
            });
        if let Some((first, second)) = twins {
            let [first, second] = [first, second].map(quoted);
            self.warn_once(&format!("{first} {second}"), || {
                format!(
                    "{}: {first} and {second} look alike, but count as different {nouns}",
                    at.place()
                )
            });
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings
            .borrow()
            .iter()
            .map(|(_, message)| message.clone())
            .collect()
    }

    /// A name as it was first given to this, in any letter case.
    pub fn spelling(&self, name: &str) -> String {
        let mut known = self.spellings.borrow_mut();
        let same = known
            .iter()
            .find(|it| *it == name)
            .or_else(|| known.iter().find(|it| folded(it) == folded(name)));
        same.cloned().unwrap_or_else(|| {
            known.push(name.to_owned());
            name.to_owned()
        })
    }

    pub fn note_bytes(&self, key: &str) {
        self.in_bytes.borrow_mut().insert(key);
    }

    /// Of the resource whose sizes have just been read.
    pub fn unit_of_sizes(&self) -> Unit {
        let resource = self.chosen.borrow()[Aspect::Resource as usize].clone();
        let keys = resource
            .as_deref()
            .map_or(["size", "weight"], |name| [name; 2]);
        let is_in_bytes = keys
            .iter()
            .any(|key| self.in_bytes.borrow().find(key).is_some());
        if is_in_bytes {
            Unit::Bytes
        } else {
            Unit::Plain
        }
    }

    pub fn keys_in_bytes(&self) -> Vec<String> {
        self.in_bytes.borrow().iter().map(str::to_owned).collect()
    }

    pub fn set_labels(&self, labels: Vec<String>) {
        self.labels.replace(labels);
    }

    pub(super) fn labels(&self) -> Vec<String> {
        self.labels.borrow().clone()
    }

    pub(super) fn pass_over(&self, column: &str) {
        self.passed_over.borrow_mut().push(column.to_owned());
    }

    pub fn passed_over(&self) -> Vec<String> {
        self.passed_over.borrow().clone()
    }

    pub fn set_named_slots(&self, slots: Vec<String>) {
        self.named_slots.replace(slots);
    }

    pub fn named_slots(&self) -> Vec<String> {
        self.named_slots.borrow().clone()
    }

    pub fn names(&self, aspect: Aspect) -> Vec<String> {
        self.names.borrow()[aspect as usize]
            .iter()
            .map(str::to_owned)
            .collect()
    }

    pub(super) fn count(&self, aspect: Aspect) -> usize {
        self.names.borrow()[aspect as usize].len()
    }

    pub(super) fn lacks_part(&self, table: Value, aspect: Aspect) -> bool {
        self.chosen.borrow()[aspect as usize]
            .as_ref()
            .is_some_and(|name| table.get(name).is_none())
    }

    pub fn choose(&self, aspect: Aspect, name: Option<&String>) {
        self.chosen.borrow_mut()[aspect as usize] = name.cloned();
    }

    /// The chosen part of a table, or its first while none is chosen.
    /// If it lacks the part, that one's name.
    pub(super) fn part<'d>(&self, table: Value<'d>, aspect: Aspect) -> Result<Value<'d>, String> {
        for part in table.children() {
            self.names.borrow_mut()[aspect as usize].insert(part.key());
        }
        match &self.chosen.borrow()[aspect as usize] {
            Some(name) => table.get(name).ok_or_else(|| name.clone()),
            None => table
                .children()
                .find_map(|part| table.get(part.key()))
                .ok_or_else(String::new),
        }
    }
}
