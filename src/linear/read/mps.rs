//! The MPS format, free or fixed. A file is read as free first, since that takes all fixed files
//! but those with spaces in their names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::lp_sections::sense;
use crate::input::{Fault, Source};
use crate::linear::milp::Row;
use crate::model::text::quoted;

/// The sections that a file may start with.
pub const OPENINGS: [&str; 4] = ["NAME", "ROWS", "OBJSENSE", "OBJSENS"];
/// Where the fields of the fixed format stand.
const FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    /// Rows that exclude no whole-number solution.
    Cuts,
    Columns,
    Sides,
    Ranges,
    Bounds,
    Refused(&'static str),
    End,
}

#[derive(Clone, Copy)]
enum Target {
    Objective,
    /// A row that limits nothing.
    Unused,
    /// Its number, and its letter: L, G or E.
    Row(usize, u8),
}

pub fn read(source: &Source) -> Result<Draft<'_>, Fault> {
    read_as(source, false).or_else(|(reached, as_free)| {
        // The reading that gets further is the one that was meant.
        read_as(source, true)
            .map_err(|(line, as_fixed)| if line > reached { as_fixed } else { as_free })
    })
}

/// A fault comes with the number of lines that were read before it.
fn read_as(source: &Source, is_fixed: bool) -> Result<Draft<'_>, (usize, Fault)> {
    let mut reader = Reader {
        draft: Draft::new(source),
        section: Section::Name,
        targets: FxHashMap::default(),
        sets: Vec::new(),
        ranges: Vec::new(),
        is_marked_whole: false,
        bounded: FxHashSet::default(),
        bounded_below: FxHashSet::default(),
    };
    let mut fields = Vec::new();
    let (mut last, mut variable) = (&source.text[..0], &source.text[..0]);
    for (number, line) in source.text.lines().enumerate() {
        // PuLP says the sense in a comment alone.
        if let Some(said) = line.strip_prefix("*SENSE:").and_then(|it| sense(it.trim())) {
            reader.draft.model.sense = said;
        }
        if line.starts_with('*') || line.trim().is_empty() {
            continue;
        }
        last = line;
        fields.clear();
        if is_fixed && line.starts_with(' ') {
            fields.extend(fixed_fields(line).unwrap_or_else(|| line.split_whitespace().collect()));
            if reader.section == Section::Columns {
                // A blank name is that of the line before.
                match line
                    .get(..FIELDS[1].1)
                    .is_some_and(|it| it.trim().is_empty())
                {
                    true => fields.insert(0, variable),
                    false => variable = fields[0],
                }
            }
        } else {
            fields.extend(line.split_whitespace());
        }
        reader
            .line(line, &fields)
            .map_err(|fault| (number, fault))?;
        if reader.section == Section::End {
            reader.apply_ranges();
            return Ok(reader.draft);
        }
    }
    let cause = "the file stops without ENDATA, so it may be cut short";
    Err((
        usize::MAX,
        reader.draft.fault(
            last,
            cause,
            "write it again, or add ENDATA as its last line",
        ),
    ))
}

/// None if anything stands between the fields.
fn fixed_fields(line: &str) -> Option<Vec<&str>> {
    let opens_a_comment = |at: &usize| line.as_bytes().get(*at) == Some(&b'$');
    let line = [FIELDS[2].0, FIELDS[4].0]
        .into_iter()
        .find(opens_a_comment)
        .map_or(line, |at| &line[..at]);
    let part =
        |from: usize, to: usize| Some(line.get(from.min(line.len())..to.min(line.len()))?.trim());
    let mut end = 0;
    let mut fields = Vec::new();
    for (from, to) in FIELDS {
        part(end, from).filter(|gap| gap.is_empty())?;
        fields.extend(Some(part(from, to)?).filter(|it| !it.is_empty()));
        end = to;
    }
    Some(fields).filter(|it| !it.is_empty() && part(end, end + 1) == Some(""))
}

fn section(word: &str) -> Option<Section> {
    Some(match word.to_ascii_uppercase().as_str() {
        "NAME" => Section::Name,
        "OBJSENSE" | "OBJSENS" => Section::Sense,
        "OBJNAME" => Section::ObjectiveName,
        "ROWS" | "LAZYCONS" => Section::Rows,
        "USERCUTS" => Section::Cuts,
        "COLUMNS" => Section::Columns,
        "RHS" => Section::Sides,
        "RANGES" => Section::Ranges,
        "BOUNDS" => Section::Bounds,
        "ENDATA" => Section::End,
        "SOS" | "SETS" => Section::Refused("special ordered sets (SOS)"),
        "QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX" | "CSECTION" => {
            Section::Refused("a quadratic term")
        }
        "INDICATORS" => Section::Refused("an indicator constraint"),
        "GENCONS" => Section::Refused("general constraints, such as MAX, ABS or AND"),
        "PWLOBJ" | "PWLNAM" | "PWLCON" => Section::Refused("piecewise-linear terms"),
        _ => return None,
    })
}

struct Reader<'s> {
    draft: Draft<'s>,
    section: Section,
    targets: FxHashMap<&'s str, Target>,
    /// The name of the first set of sides, of ranges and of bounds.
    sets: Vec<(Section, &'s str)>,
    /// They count from the sides, which may come later.
    ranges: Vec<(usize, u8, f64)>,
    is_marked_whole: bool,
    /// The variables that BOUNDS has named, and those to which it gave a lower bound.
    bounded: FxHashSet<u32>,
    bounded_below: FxHashSet<u32>,
}

impl<'s> Reader<'s> {
    fn line(&mut self, line: &'s str, mut fields: &[&'s str]) -> Result<(), Fault> {
        let is_at_the_margin = !line.starts_with(char::is_whitespace);
        let may_open = |it: &Section| {
            is_at_the_margin
                && (fields.len() <= 2
                    || matches!(it, Section::Name | Section::Refused(_))
                        && self.section != Section::Columns)
        };
        if let Some(opened) = section(fields[0]).filter(may_open) {
            (self.section, fields) = (opened, &fields[1..]);
            if fields.is_empty() || !matches!(opened, Section::Sense | Section::ObjectiveName) {
                return Ok(());
            }
        } else if is_at_the_margin
            && (fields.len() == 1 && self.section != Section::Sense
                || self.section == Section::Name)
        {
            let cause = format!("there is no section {}", quoted(fields[0]));
            return Err(self.draft.fault(
                line,
                cause,
                "the sections are NAME, OBJSENSE, ROWS, COLUMNS, RHS, RANGES, BOUNDS and ENDATA",
            ));
        }
        // What follows a `$` in the third or fifth field is a comment.
        let is_a_comment = |at: &usize| fields.get(*at).is_some_and(|it| *it == "$");
        fields = &fields[..(2..fields.len()).find(is_a_comment).unwrap_or(fields.len())];
        match self.section {
            Section::Sense => self.sense(fields[0]),
            Section::ObjectiveName => {
                self.draft.model.objective_name = Some(fields[0].to_owned());
                Ok(())
            }
            Section::Rows | Section::Cuts => self.row(fields),
            Section::Columns => self.column(fields),
            Section::Sides | Section::Ranges => self.side(fields),
            Section::Bounds => self.bound(fields),
            Section::Refused(what) => Err(self.draft.refusal(line, what)),
            Section::Name | Section::End => Err(self.draft.fault(
                line,
                "this line is in no section",
                "put ROWS before the rows",
            )),
        }
    }

    fn malformed(&self, fields: &[&str], form: &str) -> Fault {
        self.draft.fault(
            fields[0],
            "this line has the wrong fields",
            format!("write {form}"),
        )
    }

    fn sense(&mut self, word: &str) -> Result<(), Fault> {
        self.draft.model.sense =
            sense(word).ok_or_else(|| self.malformed(&[word], "MAX or MIN"))?;
        Ok(())
    }

    fn row(&mut self, fields: &[&'s str]) -> Result<(), Fault> {
        let letter = fields[0].as_bytes()[0].to_ascii_uppercase();
        let name = match *fields {
            [_, name] if fields[0].len() == 1 && b"NLGE".contains(&letter) => name,
            ["N", name, _, _, _, _] => return Err(self.draft.refusal(name, "several objectives")),
            _ => return Err(self.malformed(fields, "N, L, G or E, and then the row's name")),
        };
        let model = &mut self.draft.model;
        let target = match letter {
            b'N' if model.objective_name.get_or_insert_with(|| name.to_owned()) == name => {
                Target::Objective
            }
            _ if letter == b'N' || self.section == Section::Cuts => Target::Unused,
            _ => {
                let target = Target::Row(model.milp.rows.len(), letter);
                let mut row = Row::at_most(Vec::new(), f64::INFINITY);
                set_side(&mut row, letter, 0.0);
                self.draft.add_row(Some(name), row);
                target
            }
        };
        match self.targets.insert(name, target) {
            Some(_) => Err(self.draft.fault(
                name,
                format!("the row {} is declared twice", quoted(name)),
                "give each row its own name",
            )),
            None => Ok(()),
        }
    }

    fn target(&self, name: &str) -> Result<Target, Fault> {
        let unknown = || {
            self.draft.fault(
                name,
                format!("there is no row {}", quoted(name)),
                "declare it under ROWS, or correct the name",
            )
        };
        self.targets.get(name).copied().ok_or_else(unknown)
    }

    fn column(&mut self, fields: &[&'s str]) -> Result<(), Fault> {
        if let Some(at) = fields.iter().position(|it| *it == "'MARKER'") {
            self.is_marked_whole = match fields.get(at + 1).copied() {
                Some("'INTORG'") => true,
                Some("'INTEND'") => false,
                Some("'SOSORG'") => {
                    return Err(self.draft.refusal(fields[0], "special ordered sets (SOS)"));
                }
                _ => {
                    return Err(
                        self.malformed(fields, "a name, 'MARKER', and then 'INTORG' or 'INTEND'")
                    );
                }
            };
            return Ok(());
        }
        if ![3, 5].contains(&fields.len()) {
            return Err(self.malformed(
                fields,
                "a variable, and then one or two pairs of a row and a number",
            ));
        }
        let index = self.draft.variable(fields[0]);
        if self.is_marked_whole {
            // As CPLEX, Gurobi, HiGHS and SCIP have it, it is binary unless BOUNDS names it.
            let variable = &mut self.draft.model.milp.variables[index as usize];
            (variable.is_integer, variable.upper) = (true, 1.0);
        }
        for pair in fields[1..].chunks(2) {
            let target = self.target(pair[0])?;
            let term = (index, self.draft.coefficient(pair[1])?);
            match target {
                Target::Objective => self.draft.model.objective.terms.push(term),
                Target::Row(row, _) => self.draft.model.milp.rows[row].terms.push(term),
                Target::Unused => {}
            }
        }
        Ok(())
    }

    /// A file may hold several sets of sides, ranges or bounds, of which solvers take the first.
    fn is_first_set(&mut self, name: &'s str) -> bool {
        let Some(&(_, first)) = self.sets.iter().find(|it| it.0 == self.section) else {
            self.sets.push((self.section, name));
            return true;
        };
        if first != name {
            self.draft.warn("sets", name, || {
                format!(
                    "the set {} is passed over, since only the first, {}, counts",
                    quoted(name),
                    quoted(first)
                )
            });
        }
        first == name
    }

    fn side(&mut self, fields: &[&'s str]) -> Result<(), Fault> {
        if !(2..=5).contains(&fields.len()) {
            return Err(self.malformed(
                fields,
                "a set's name, and then one or two pairs of a row and a number",
            ));
        }
        let (set, pairs) = fields.split_at(fields.len() % 2);
        let counts = set.iter().all(|name| self.is_first_set(name));
        for pair in pairs.chunks(2) {
            match (
                self.target(pair[0])?,
                self.draft.limit(pair[1])?,
                self.section,
            ) {
                _ if !counts => {}
                (Target::Row(row, letter), range, Section::Ranges) => {
                    self.ranges.push((row, letter, range))
                }
                (Target::Row(row, letter), side, _) => {
                    set_side(&mut self.draft.model.milp.rows[row], letter, side)
                }
                (Target::Objective, _, Section::Sides) => {
                    self.draft.model.objective.constant = -self.draft.coefficient(pair[1])?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn apply_ranges(&mut self) {
        for &(row, letter, range) in &self.ranges {
            let row = &mut self.draft.model.milp.rows[row];
            if letter == b'L' || letter == b'E' && range < 0.0 {
                row.lower = row.upper - range.abs();
            } else {
                row.upper = row.lower + range.abs();
            }
        }
    }

    fn bound(&mut self, fields: &[&'s str]) -> Result<(), Fault> {
        const FORM: &str =
            "UP, LO, FX, FR, MI, PL, BV, LI or UI, a set's name, a variable and a number";
        let kind = fields[0].to_ascii_uppercase();
        if ["SC", "SI"].contains(&kind.as_str()) {
            return Err(self.draft.refusal(fields[0], "semi-continuous variables"));
        }
        let names = &self.draft.model.variable_names;
        let is_bare = ["FR", "MI", "PL", "BV"].contains(&kind.as_str());
        let (set, name, number) = match fields[1..] {
            [name] if is_bare => (None, name, None),
            [set, name] if is_bare && (names.find(name).is_some() || names.find(set).is_none()) => {
                (Some(set), name, None)
            }
            [name, number] => (None, name, Some(number)),
            [set, name, number] => (Some(set), name, Some(number)),
            _ => return Err(self.malformed(fields, FORM)),
        };
        let Some(index) = names.find(name) else {
            return Err(self.draft.fault(
                name,
                format!("there is no variable {}", quoted(name)),
                "list it under COLUMNS, or correct the name",
            ));
        };
        let number = number.map_or(Ok(0.0), |it| self.draft.limit(it))?;
        if !set.is_none_or(|name| self.is_first_set(name)) {
            return Ok(());
        }
        let (mut lower, upper) = match kind.as_str() {
            "UP" | "UI" => (None, Some(number)),
            "LO" | "LI" => (Some(number), None),
            "FX" => (Some(number), Some(number)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            _ => return Err(self.malformed(fields, FORM)),
        };
        if lower.is_some() {
            self.bounded_below.insert(index);
        } else if upper < Some(0.0) && upper.is_some() && !self.bounded_below.contains(&index) {
            lower = Some(f64::NEG_INFINITY);
            self.draft.warn("negative", name, || {
                format!("{} has a negative upper bound and no lower one before it, so it may fall without limit", quoted(name))
            });
        }
        let variable = &mut self.draft.model.milp.variables[index as usize];
        let default_upper = if self.bounded.insert(index) {
            f64::INFINITY
        } else {
            variable.upper
        };
        variable.lower = lower.unwrap_or(variable.lower);
        variable.upper = upper.unwrap_or(default_upper);
        variable.is_integer |= ["BV", "LI", "UI"].contains(&kind.as_str());
        Ok(())
    }
}

fn set_side(row: &mut Row, letter: u8, side: f64) {
    if letter != b'L' {
        row.lower = side;
    }
    if letter != b'G' {
        row.upper = side;
    }
}
