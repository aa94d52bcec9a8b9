//! A user's own model with its budget, for another solver. A name that every reader takes is kept,
//! so that the solver's answer can be read back. Any other is replaced, and named in a comment.

use rustc_hash::FxHashSet;

use super::{ExportFormat, naming_notes};
use crate::input::Fault;
use crate::linear::milp::{Row, Variable};
use crate::linear::{Instance, Stated};
use crate::report::json_line;

const TERMS_A_LINE: usize = 6;
const MAX_NAME: usize = 200;
/// Words that an LP reader would take for something else.
const RESERVED: &str = "st s.t. st. subject such min max minimize maximize minimum maximum bound bounds bin binary binaries gen general generals integer integers semi semis sos end free inf infinity nan";

/// Hands out names that are safe and differ.
struct Namer {
    is_lp: bool,
    taken: FxHashSet<String>,
    notes: Vec<String>,
}

impl Namer {
    fn is_safe(&self, name: &str) -> bool {
        let marks = if self.is_lp {
            "_.,()#'&!?@{}~"
        } else {
            "_.,()#&!?@{}~[]-+/:<>=%|"
        };
        let lower = name.to_lowercase();
        let looks_like_a_number = lower.starts_with("inf") || lower.starts_with("nan");
        name.len() <= MAX_NAME
            && name.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_' || !self.is_lp)
            && name
                .chars()
                .all(|it| it.is_ascii_alphanumeric() || marks.contains(it))
            && !(self.is_lp && (looks_like_a_number || RESERVED.split(' ').any(|it| it == lower)))
    }

    /// The user's own names come first, and so keep theirs against any that is made.
    fn names<'a>(
        &mut self,
        wanted: impl Iterator<Item = &'a str> + Clone,
        letter: char,
    ) -> Vec<String> {
        self.taken.clear();
        let kept: Vec<_> = wanted
            .clone()
            .map(|name| self.is_safe(name) && self.taken.insert(name.to_owned()))
            .collect();
        let mut names = Vec::new();
        for (name, is_kept) in wanted.zip(kept) {
            let mut own = if is_kept {
                name.to_owned()
            } else {
                format!("{letter}{}", names.len() + 1)
            };
            if !is_kept {
                while !self.taken.insert(own.clone()) {
                    own.push('_');
                }
                self.notes.extend(naming_notes(&own, &json_line(&name)));
            }
            names.push(own);
        }
        names
    }
}

pub fn export(format: ExportFormat, instance: &Instance, stated: Stated) -> Result<String, Fault> {
    let Stated {
        mut milp,
        mut objective,
        sign,
        helper_names,
        row_names,
    } = stated;
    if matches!(format, ExportFormat::Opb) {
        return Err(Fault::new(
            &instance.file_name,
            "a model is computed in floats, which OPB cannot hold",
            "use --format lp or mps",
        ));
    }
    // Readers disagree about a constant in the objective, so it rides on a fixed variable.
    let has_constant = objective.constant != 0.0;
    if has_constant {
        let one = milp.add(Variable {
            lower: 1.0,
            upper: 1.0,
            is_integer: false,
        });
        objective.terms.push((one, objective.constant));
    }
    let mut costs = vec![0.0; milp.variables.len()];
    objective
        .terms
        .iter()
        .for_each(|&(at, cost)| costs[at as usize] = cost);
    let mut namer = Namer {
        is_lp: matches!(format, ExportFormat::Lp),
        taken: FxHashSet::default(),
        notes: vec![
            "A model from restructure, with the budget of change. Ties are not broken.".to_owned(),
        ],
    };
    let model = &instance.model;
    let own: Vec<_> = model.variable_names.iter().collect();
    let wanted = own
        .iter()
        .copied()
        .chain(helper_names.iter().map(String::as_str))
        .chain(has_constant.then_some("Constant"));
    let variables = namer.names(wanted, 'x');
    // A range becomes two rows, which every reader takes.
    let named_rows = model.row_names.iter().chain(&row_names).zip(&milp.rows);
    let sides: Vec<_> = named_rows
        .flat_map(|(name, row)| {
            sides_of(row).map(move |(relation, side)| (name.as_str(), row, relation, side))
        })
        .collect();
    let rows = namer.names(sides.iter().map(|it| it.0).chain(["obj"]), 'c');
    let parts = Parts {
        bounds: &milp.variables,
        costs,
        sign,
        sides: sides
            .iter()
            .zip(&rows)
            .map(|(it, name)| (name.as_str(), it.1, it.2, it.3))
            .collect(),
        objective_name: &rows[sides.len()],
        variables,
    };
    let comments = |mark: char| {
        namer
            .notes
            .iter()
            .map(|note| format!("{mark} {note}\n"))
            .collect::<String>()
    };
    Ok(if namer.is_lp {
        comments('\\') + &parts.lp()
    } else {
        comments('*') + &parts.mps()
    })
}

fn sides_of(row: &Row) -> impl Iterator<Item = (&'static str, f64)> + use<> {
    let sides = match row.lower == row.upper {
        true => [("=", row.lower), ("=", f64::NAN)],
        false => [(">=", row.lower), ("<=", row.upper)],
    };
    sides.into_iter().filter(|it| it.1.is_finite())
}

/// Exactly, and never in hundreds of digits.
fn number(value: f64) -> String {
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:e}")
    }
}

struct Parts<'a> {
    bounds: &'a [Variable],
    variables: Vec<String>,
    /// Of the loss. `sign` turns that into the user's figure.
    costs: Vec<f64>,
    sign: f64,
    objective_name: &'a str,
    sides: Vec<(&'a str, &'a Row, &'static str, f64)>,
}

impl Parts<'_> {
    fn sum(&self, terms: impl Iterator<Item = (u32, f64)>) -> String {
        let term = |(position, (at, factor)): (usize, (u32, f64))| {
            let line_break = if position > 0 && position % TERMS_A_LINE == 0 {
                "\n  "
            } else {
                ""
            };
            format!(
                "{line_break} {} {} {}",
                if factor < 0.0 { '-' } else { '+' },
                number(factor.abs()),
                self.variables[at as usize]
            )
        };
        terms.enumerate().map(term).collect()
    }

    fn lp(&self) -> String {
        let sense = if self.sign > 0.0 {
            "Minimize"
        } else {
            "Maximize"
        };
        // Listing every variable here declares it, and fixes the order.
        let objective = self.sum((0..).zip(self.costs.iter().map(|cost| cost * self.sign)));
        let mut text = format!(
            "{sense}\n {}:{objective}\nSubject To\n",
            self.objective_name
        );
        for &(name, row, relation, side) in &self.sides {
            let terms = row
                .terms
                .iter()
                .copied()
                .chain(row.terms.is_empty().then_some((0, 0.0)));
            text += &format!(" {name}:{} {relation} {}\n", self.sum(terms), number(side));
        }
        text += "Bounds\n";
        let named = || self.variables.iter().zip(self.bounds);
        let upper = |it: f64| {
            if it.is_finite() {
                number(it)
            } else {
                "+inf".to_owned()
            }
        };
        text.extend(
            named().map(|(name, it)| {
                format!(" {} <= {name} <= {}\n", number(it.lower), upper(it.upper))
            }),
        );
        text += "General\n";
        text.extend(
            named()
                .filter(|it| it.1.is_integer)
                .map(|it| format!(" {}\n", it.0)),
        );
        text + "End\n"
    }

    fn mps(&self) -> String {
        let turned = if self.sign < 0.0 {
            "* MPS can only minimise, so the objective has its sign turned.\n"
        } else {
            ""
        };
        let mut text = format!(
            "{turned}NAME          restructure\nROWS\n N  {}\n",
            self.objective_name
        );
        let line = |kind: &str, first: &str, second: &str, value: f64| {
            format!(" {kind:2} {first:8}  {second:8}  {}\n", number(value))
        };
        let mut columns: Vec<_> = self
            .variables
            .iter()
            .zip(&self.costs)
            .map(|(name, &cost)| line("", name, self.objective_name, cost))
            .collect();
        let mut sides = String::new();
        for &(name, row, relation, side) in &self.sides {
            let letter = match relation {
                "<=" => 'L',
                ">=" => 'G',
                _ => 'E',
            };
            text += &format!(" {letter}  {name}\n");
            sides += &line("", "rhs", name, side);
            for &(at, factor) in &row.terms {
                columns[at as usize] += &line("", &self.variables[at as usize], name, factor);
            }
        }
        text += "COLUMNS\n";
        let marker = |word| format!("    MARKER    'MARKER'                 '{word}'\n");
        let columns: Vec<_> = self.bounds.iter().zip(columns).collect();
        for run in columns.chunk_by(|a, b| a.0.is_integer == b.0.is_integer) {
            let lines: String = run.iter().map(|it| it.1.as_str()).collect();
            text += &if run[0].0.is_integer {
                marker("INTORG") + &lines + &marker("INTEND")
            } else {
                lines
            };
        }
        text += &format!("RHS\n{sides}BOUNDS\n");
        for (name, variable) in self.variables.iter().zip(self.bounds) {
            for (kind, open, bound) in [("LO", "MI", variable.lower), ("UP", "PL", variable.upper)]
            {
                text += &if bound.is_finite() {
                    line(kind, "bnd", name, bound)
                } else {
                    format!(" {open} bnd       {name}\n")
                };
            }
        }
        text + "ENDATA\n"
    }
}
