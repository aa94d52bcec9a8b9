//! A model while it is read, and the complaints that both formats share.

use crate::input::limits::MAX_ELEMENTS;
use crate::input::{Fault, Source};
use crate::linear::Model;
use crate::linear::milp::{Row, Variable, merged};
use crate::model::text::quoted;

/// Solvers write 1e20 or 1e30 for no bound.
const INFINITE: f64 = 1e20;
/// HiGHS takes no larger coefficient, and drops any as small as the other.
const LARGEST_COEFFICIENT: f64 = 1e15;
const SMALLEST_COEFFICIENT: f64 = 1e-12;

pub struct Draft<'s> {
    pub source: &'s Source,
    pub model: Model,
    warnings: Vec<(&'static str, String)>,
}

impl<'s> Draft<'s> {
    pub fn new(source: &'s Source) -> Self {
        Self {
            source,
            model: Model::default(),
            warnings: Vec::new(),
        }
    }

    /// `text` is a slice of the source.
    pub fn offset(&self, text: &str) -> usize {
        text.as_ptr().addr() - self.source.text.as_ptr().addr()
    }

    pub fn fault(&self, at: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Fault {
        Fault::new(self.source.place(self.offset(at)), cause, remedy)
    }

    /// For what a model may have and we cannot honour.
    pub fn refusal(&self, at: &str, what: &str) -> Fault {
        self.fault(
            at,
            format!("the model has {what}, which restructure cannot honour"),
            "state it with linear rows over binary, integer and continuous variables",
        )
    }

    /// Only the first warning on a topic is kept.
    pub fn warn(&mut self, topic: &'static str, at: &str, message: impl FnOnce() -> String) {
        if self.warnings.iter().all(|it| it.0 != topic) {
            let place = self.source.place(self.offset(at));
            self.warnings
                .push((topic, format!("{place}: {}", message())));
        }
    }

    /// The variable of this name, which is new if there was none.
    pub fn variable(&mut self, name: &str) -> u32 {
        let (index, is_new) = self.model.variable_names.insert(name);
        if is_new {
            self.model.milp.add(Variable::NOT_NEGATIVE);
        }
        index
    }

    pub fn add_row(&mut self, name: Option<&str>, row: Row) {
        let numbered = || format!("R{}", self.model.row_names.len() + 1);
        self.model
            .row_names
            .push(name.map_or_else(numbered, str::to_owned));
        self.model.milp.rows.push(row);
    }

    /// A bound or a right-hand side, which may be infinite.
    pub fn limit(&self, text: &str) -> Result<f64, Fault> {
        // Old MPS files have Fortran's exponents.
        let number = text
            .parse()
            .or_else(|_| text.replace(['D', 'd'], "e").parse());
        match number.ok().filter(|it: &f64| !it.is_nan()) {
            Some(number) if number.abs() >= INFINITE => Ok(f64::INFINITY.copysign(number)),
            Some(number) => Ok(number),
            None => Err(self.fault(
                text,
                format!("{} is no number", quoted(text)),
                "write a number such as 12, -0.5 or 1e3",
            )),
        }
    }

    pub fn coefficient(&mut self, text: &str) -> Result<f64, Fault> {
        let number = self.limit(text)?;
        if number.abs() >= LARGEST_COEFFICIENT {
            return Err(self.fault(
                text,
                format!("the coefficient {text} is too large to compute with"),
                "choose larger units, so that every coefficient is under 1e15",
            ));
        }
        if number != 0.0 && number.abs() <= SMALLEST_COEFFICIENT {
            self.warn("tiny", text, || {
                format!("the coefficient {text}, and any other of 1e-12 or less, counts as 0")
            });
            return Ok(0.0);
        }
        Ok(number)
    }

    pub fn finish(mut self) -> Result<(Model, Vec<String>), Fault> {
        let model = &mut self.model;
        let refuse = |cause: String, remedy| Err(self.source.fault(None, cause, remedy));
        if model.milp.variables.is_empty() {
            return refuse(
                "the model has no variables".into(),
                "check that the whole model was written",
            );
        }
        if model.milp.variables.len().max(model.milp.rows.len()) > MAX_ELEMENTS {
            let cause = format!("the model has more than {MAX_ELEMENTS} variables or rows");
            return refuse(cause, "split the problem into parts");
        }
        let bounds = model.milp.variables.iter().map(|it| (it.lower, it.upper));
        let sides = model.milp.rows.iter().map(|it| (it.lower, it.upper));
        let names = model
            .variable_names
            .iter()
            .chain(model.row_names.iter().map(String::as_str));
        let is_absurd =
            |(lower, upper): (f64, f64)| !(lower < f64::INFINITY && upper > f64::NEG_INFINITY);
        if let Some((_, name)) = bounds.chain(sides).zip(names).find(|it| is_absurd(it.0)) {
            return refuse(
                format!("{} has to reach infinity", quoted(name)),
                "correct its bound",
            );
        }
        let rows = model.milp.rows.iter_mut().map(|row| &mut row.terms);
        for terms in rows.chain([&mut model.objective.terms]) {
            *terms = merged(std::mem::take(terms));
        }
        Ok((
            self.model,
            self.warnings.into_iter().map(|it| it.1).collect(),
        ))
    }
}
