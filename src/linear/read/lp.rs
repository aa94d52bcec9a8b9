//! The LP format of CPLEX, with what Gurobi, HiGHS, SCIP, PuLP, Pyomo and JuMP make of it.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::lp_sections::{self, Section};
use super::lp_tokens::{self, Kind, Token};
use crate::input::{Fault, Source};
use crate::linear::milp::{Expression, Row};
use crate::model::text::quoted;

const ROW_FORM: &str = "write a row as in `name: 2 x + 3 y <= 10`, with the variables on the left";
const BOUND_FORM: &str = "write a bound as in `0 <= x <= 5`, `x >= -2`, `x = 1` or `x free`";

pub fn read(source: &Source) -> Result<Draft<'_>, Fault> {
    let uncommented = source
        .text
        .lines()
        .map(|line| line.split('\\').next().unwrap_or(line));
    let mut lines = uncommented
        .filter(|line| !line.trim().is_empty())
        .peekable();
    let mut reader = Reader {
        draft: Draft::new(source),
        section: Section::Objective,
        tokens: Vec::new(),
        next: 0,
        listed: FxHashSet::default(),
    };
    let mut last = lines.next().unwrap_or(&source.text);
    let margin = indent(last);
    reader.open(last)?;
    while let Some(line) = lines.next() {
        last = line;
        let is_last = lines.peek().is_none();
        match lp_sections::heading(line.trim()) {
            _ if reader.section == Section::End => {
                return Err(reader.draft.fault(
                    line,
                    "there is more after `End`",
                    "remove it, or move `End` below it",
                ));
            }
            Some((section, word, rest))
                if is_last || !reader.is_a_variable(word, indent(line) > margin) =>
            {
                reader.finish_section()?;
                reader.section = section;
                reader.take(rest)?;
            }
            _ => reader.take(line)?,
        }
    }
    reader.finish_section()?;
    if reader.section != Section::End {
        return Err(reader.draft.fault(
            last,
            "the file stops without `End`, so it may be cut short",
            "write it again, or add `End` as its last line",
        ));
    }
    Ok(reader.draft)
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

struct Reader<'s> {
    draft: Draft<'s>,
    section: Section,
    /// Those of this section that are not read yet start at `next`.
    tokens: Vec<Token<'s>>,
    next: usize,
    /// The variables that were declared whole.
    listed: FxHashSet<u32>,
}

impl<'s> Reader<'s> {
    fn open(&mut self, line: &'s str) -> Result<(), Fault> {
        let line = line.trim();
        let (word, rest) = line.split_at(
            line.find(|it: char| !it.is_alphabetic())
                .unwrap_or(line.len()),
        );
        let Some(sense) = lp_sections::sense(word) else {
            return Err(self.draft.fault(
                line,
                "an LP file starts with Minimize or Maximize",
                "add one of them, with the objective below it",
            ));
        };
        if rest.starts_with(':') {
            return Err(self.draft.fault(
                line,
                "this is the LP format of lp_solve, and not that of CPLEX",
                "write the model as MPS",
            ));
        }
        if rest.trim().eq_ignore_ascii_case("multi-objectives") {
            return Err(self.draft.refusal(line, "several objectives"));
        }
        self.draft.model.sense = sense;
        self.take(rest)
    }

    /// Whether a word that could open a section is a variable's name, such as `gen` or `end`.
    fn is_a_variable(&self, word: &str, is_indented: bool) -> bool {
        let is_a_list = matches!(self.section, Section::Integers | Section::Binaries);
        let awaits_a_name = self
            .tokens
            .last()
            .is_some_and(|it| matches!(it.kind, Kind::Plus | Kind::Minus));
        let variable = self.draft.model.variable_names.find(word);
        awaits_a_name
            || variable.is_some_and(|it| is_indented || is_a_list && !self.listed.contains(&it))
    }

    fn take(&mut self, line: &'s str) -> Result<(), Fault> {
        for token in lp_tokens::of_line(line) {
            match (self.section, token.kind) {
                (Section::Refused(what), _) => return Err(self.draft.refusal(line, what)),
                (_, Kind::Arrow) => {
                    return Err(self.draft.refusal(line, "an indicator constraint"));
                }
                (_, Kind::Quadratic) => return Err(self.draft.refusal(line, "a quadratic term")),
                (Section::Integers | Section::Binaries, Kind::Name) => {
                    self.declare_whole(token.text)
                }
                (Section::Integers | Section::Binaries | Section::End, _) => {
                    return Err(self.unexpected(token, "list only the names of variables here"));
                }
                // Rows are read as they come, so that the tokens take little memory.
                (Section::Rows | Section::Cuts, Kind::Label) => {
                    self.finish_section()?;
                    self.tokens.push(token);
                }
                _ => self.tokens.push(token),
            }
        }
        Ok(())
    }

    fn declare_whole(&mut self, name: &str) {
        let index = self.draft.variable(name);
        self.listed.insert(index);
        let variable = &mut self.draft.model.milp.variables[index as usize];
        variable.is_integer = true;
        if self.section == Section::Binaries {
            (variable.lower, variable.upper) = (variable.lower.max(0.0), variable.upper.min(1.0));
        }
    }

    fn finish_section(&mut self) -> Result<(), Fault> {
        while self.next < self.tokens.len() {
            match self.section {
                Section::Objective => self.objective()?,
                Section::Bounds => self.bound()?,
                _ => self.row()?,
            }
        }
        self.tokens.clear();
        self.next = 0;
        Ok(())
    }

    fn peek(&self) -> Option<Token<'s>> {
        self.tokens.get(self.next).copied()
    }

    fn accept(&mut self, is_wanted: impl Fn(&Token) -> bool) -> Option<Token<'s>> {
        let token = self.peek().filter(is_wanted)?;
        self.next += 1;
        Some(token)
    }

    fn accept_kind(&mut self, kind: Kind) -> Option<&'s str> {
        Some(self.accept(|it| it.kind == kind)?.text)
    }

    fn unexpected(&self, token: Token, remedy: &str) -> Fault {
        self.draft.fault(
            token.text,
            format!("{} does not belong here", quoted(token.text)),
            remedy,
        )
    }

    /// The fault of finding the next token, or none, where `what` should be.
    fn lacking(&self, what: &str, remedy: &str) -> Fault {
        let before = self.tokens[self.next.max(1) - 1].text;
        match self.peek().filter(|it| !it.starts_a_line || self.next == 0) {
            Some(token) => self.unexpected(token, remedy),
            None => self.draft.fault(
                before,
                format!("{what} is missing after {}", quoted(before)),
                remedy,
            ),
        }
    }

    /// None if there is no sign.
    fn sign(&mut self) -> Option<f64> {
        let mut sign = None;
        while let Some(token) = self.accept(|it| matches!(it.kind, Kind::Plus | Kind::Minus)) {
            sign = Some(sign.unwrap_or(1.0) * if token.kind == Kind::Minus { -1.0 } else { 1.0 });
        }
        sign
    }

    fn limit(&mut self, remedy: &str) -> Result<f64, Fault> {
        let sign = self.sign().unwrap_or(1.0);
        match self.accept_kind(Kind::Number) {
            Some(text) => Ok(sign * self.draft.limit(text)?),
            None => Err(self.lacking("a number", remedy)),
        }
    }

    fn relation(&mut self, remedy: &str) -> Result<Kind, Fault> {
        let token = self.accept(|it| it.is_a_relation());
        token
            .map(|it| it.kind)
            .ok_or_else(|| self.lacking("<=, >= or =", remedy))
    }

    fn expression(&mut self) -> Result<Expression, Fault> {
        let mut expression = Expression::default();
        let start = self.next;
        loop {
            let is_first = self.next == start;
            let starts_a_term = self
                .peek()
                .is_some_and(|it| matches!(it.kind, Kind::Name | Kind::Number));
            let Some(sign) = self.sign().or((is_first && starts_a_term).then_some(1.0)) else {
                return Ok(expression);
            };
            let number = self.accept_kind(Kind::Number);
            let has_times = number.and_then(|_| self.accept_kind(Kind::Times)).is_some();
            let factor = sign * number.map_or(Ok(1.0), |it| self.draft.coefficient(it))?;
            match self.accept_kind(Kind::Name) {
                Some(name) => expression.terms.push((self.draft.variable(name), factor)),
                None if number.is_some() && !has_times => expression.constant += factor,
                None => return Err(self.lacking("a term", ROW_FORM)),
            }
            if let Some(times) = self.accept_kind(Kind::Times) {
                return Err(self.draft.refusal(times, "a quadratic term"));
            }
        }
    }

    fn objective(&mut self) -> Result<(), Fault> {
        self.draft.model.objective_name = self.accept_kind(Kind::Label).map(str::to_owned);
        self.draft.model.objective = self.expression()?;
        match self.peek() {
            Some(token) => Err(self.unexpected(
                token,
                "join the objective's terms by + or -, and put `Subject To` before the rows",
            )),
            None => Ok(()),
        }
    }

    /// The `2 <=` of `2 <= x + y <= 5`, as what it says of the right side.
    fn left_limit(&mut self, remedy: &str) -> Result<Option<(Kind, f64)>, Fault> {
        let mut ahead = self.tokens[self.next..]
            .iter()
            .skip_while(|it| matches!(it.kind, Kind::Plus | Kind::Minus));
        if !(ahead.next().is_some_and(|it| it.kind == Kind::Number)
            && ahead.next().is_some_and(Token::is_a_relation))
        {
            return Ok(None);
        }
        let limit = self.limit(remedy)?;
        let mirrored = match self.relation(remedy)? {
            Kind::AtMost => Kind::AtLeast,
            Kind::AtLeast => Kind::AtMost,
            equal => equal,
        };
        Ok(Some((mirrored, limit)))
    }

    /// It may be left out after a left limit.
    fn right_limit(&mut self, has_left: bool, remedy: &str) -> Result<Option<(Kind, f64)>, Fault> {
        if has_left && !self.peek().is_some_and(|it| it.is_a_relation()) {
            return Ok(None);
        }
        Ok(Some((self.relation(remedy)?, self.limit(remedy)?)))
    }

    fn row(&mut self) -> Result<(), Fault> {
        let name = self.accept_kind(Kind::Label);
        let left = self.left_limit(ROW_FORM)?;
        let Expression { terms, constant } = self.expression()?;
        let right = self.right_limit(left.is_some(), ROW_FORM)?;
        if let Some(token) = self.peek().filter(|it| !it.starts_a_line) {
            return Err(self.unexpected(token, ROW_FORM));
        }
        let mut row = Row::at_most(terms, f64::INFINITY);
        for (relation, side) in left.into_iter().chain(right) {
            apply(relation, side - constant, &mut row.lower, &mut row.upper);
        }
        if self.section == Section::Rows {
            self.draft.add_row(name, row);
        }
        Ok(())
    }

    fn bound(&mut self) -> Result<(), Fault> {
        let left = self.left_limit(BOUND_FORM)?;
        let Some(name) = self.accept_kind(Kind::Name) else {
            return Err(self.lacking("a variable", BOUND_FORM));
        };
        let limits =
            match self.accept(|it| it.text.eq_ignore_ascii_case("free") && !it.starts_a_line) {
                Some(_) => [
                    Some((Kind::AtLeast, f64::NEG_INFINITY)),
                    Some((Kind::AtMost, f64::INFINITY)),
                ],
                None => [left, self.right_limit(left.is_some(), BOUND_FORM)?],
            };
        let index = self.draft.variable(name);
        let variable = &mut self.draft.model.milp.variables[index as usize];
        for (relation, side) in limits.into_iter().flatten() {
            apply(relation, side, &mut variable.lower, &mut variable.upper);
        }
        Ok(())
    }
}

fn apply(relation: Kind, side: f64, lower: &mut f64, upper: &mut f64) {
    if relation != Kind::AtMost {
        *lower = side;
    }
    if relation != Kind::AtLeast {
        *upper = side;
    }
}
