//! The keys that hold a solution or a set, and the files that stand in for them.

use anyhow::Result;

use super::super::sets::SetReader;
use crate::input::{Field, Input, Record, Value};
use crate::instance::keys::{CURRENT, GOAL, GOALS};
use crate::model::text::{counted, listed};
use crate::model::{Name, OwnedName, Solution};

impl SetReader<'_> {
    /// Placements get theirs once all sets are read, since each pair that a set names and that is
    /// not allowed moves their numbers up.
    fn with_helpers(&self, elements: Solution, vanished: &[Name]) -> Solution {
        match self.problem.elements() {
            own if own.placements().is_some() => elements,
            own => own.with_helpers(elements, vanished),
        }
    }

    /// A set from `file` if there is one, else from the record's key or its rows' marks.
    pub(super) fn elements(
        &mut self,
        record: &Record,
        field: &Field,
        file: Option<&Input>,
    ) -> Result<Option<Solution>> {
        let mut sources = record
            .get(field)
            .into_iter()
            .map(|it| (it, false))
            .chain(record.marked(field.name).into_iter().map(|it| (it, true)));
        match (file, sources.next(), sources.next()) {
            (Some(path), ..) => {
                let start = |sets: &mut Self| match field.name == CURRENT.name {
                    true => Ok(sets.elements(record, field, None)?.unwrap_or_default()),
                    false => Ok(sets.current.clone()),
                };
                self.file(path, field.name, start).map(Some)
            }
            (_, Some((first, _)), Some((second, _))) => {
                let cause = format!(
                    "`{}` is given here, and also by a column of {}",
                    field.name,
                    second.place()
                );
                Err(first.fault(cause, "keep one of the two"))
            }
            (_, Some((rows, true)), None) => self.marked(rows, field.name).map(Some),
            (_, Some((value, false)), None) => self.value(value, field.name).map(Some),
            (_, None, _) => Ok(None),
        }
    }

    /// A set with the helpers that make it a whole solution.
    pub(super) fn solution(
        &mut self,
        record: &Record,
        field: &Field,
        file: Option<&Input>,
    ) -> Result<Option<Solution>> {
        Ok(self
            .elements(record, field, file)?
            .map(|elements| self.with_helpers(elements, &[])))
    }

    /// Today's solution, and what a file of it names that the instance no longer has.
    pub(super) fn current(
        &mut self,
        record: &Record,
        file: Option<&Input>,
    ) -> Result<(Solution, Vec<OwnedName>)> {
        self.unknown = file.map(|_| Vec::new());
        let current = self.elements(record, &CURRENT, file)?.unwrap_or_default();
        let vanished = self.unknown.take().unwrap_or_default();
        let elements = self.problem.elements();
        let names = vanished.iter().map(OwnedName::as_name).collect::<Vec<_>>();
        if let Some(file) = file.filter(|_| !names.is_empty()) {
            self.context.warn_once("vanished", || {
                let count = counted(names.len(), elements.style().noun());
                let names = listed(names.iter().map(|name| name.quoted()));
                format!(
                    "{}: {count} no longer in the instance, deleted at the default cost: {names}",
                    file.name()
                )
            });
        }
        Ok((self.with_helpers(current, &names), vanished))
    }

    /// The given goals, each with its place.
    pub(super) fn goals(
        &mut self,
        record: &Record,
        file: Option<&Input>,
    ) -> Result<Vec<(Solution, String)>> {
        let single = self.solution(record, &GOAL, file)?;
        let place = || file.map_or(record.get(&GOAL).unwrap_or(record.at).place(), Input::name);
        let Some(goals) = record.get(&GOALS).filter(|_| file.is_none()) else {
            return Ok(single.map(|it| (it, place())).into_iter().collect());
        };
        if single.is_some() || goals.len() == 0 {
            return Err(goals.fault(
                "`goals` is empty, or stands beside `goal`",
                "give either one `goal` or a list of `goals`",
            ));
        }
        let read = |goal: Value| {
            let elements = self.value(goal, GOAL.name)?;
            Ok((self.with_helpers(elements, &[]), goal.place()))
        };
        goals.list("a list of solutions")?.map(read).collect()
    }
}
