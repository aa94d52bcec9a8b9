//! One answer, as a sentence with its figures.

use super::{Otherwise, Terms, Variant};
use crate::model::Decimal;
use crate::model::text::{joined, listed};
use crate::restructure::Measure;

/// Clauses that say the same of several things are said once, as in `a and b would have to go`.
pub fn clauses<'a>(subjects: impl Iterator<Item = (String, &'a str)>) -> Vec<String> {
    let mut groups: Vec<(Vec<String>, &str)> = Vec::new();
    for (subject, predicate) in subjects {
        match groups.iter_mut().find(|it| it.1 == predicate) {
            Some(group) => group.0.push(subject),
            None => groups.push((vec![subject], predicate)),
        }
    }
    groups
        .into_iter()
        .map(|(subjects, predicate)| format!("{} {predicate}", listed(subjects)))
        .collect()
}

/// The first few, and a count of the rest.
pub fn at_most_a_few(clauses: impl ExactSizeIterator<Item = String>, what: &str) -> Vec<String> {
    const FEW: usize = 6;
    let shown = if clauses.len() > FEW + 1 {
        FEW
    } else {
        clauses.len()
    };
    let rest = (shown < clauses.len())
        .then(|| format!("{} more {what} would differ", clauses.len() - shown));
    clauses.take(shown).chain(rest).collect()
}

impl Terms<'_> {
    /// `535 k€ in NPV`, where the value is called `NPV (k€)`.
    fn worth(&self, amount: Decimal) -> String {
        let quantity = self.of_loss();
        match quantity
            .name()
            .strip_suffix(')')
            .and_then(|it| it.rsplit_once(" ("))
        {
            Some((name, unit)) => format!("{} {unit} in {name}", quantity.number(amount)),
            None => format!("{} in {}", quantity.amount(amount), quantity.name()),
        }
    }

    /// What follows "would".
    pub(super) fn effect(
        &self,
        Variant {
            loss, extra_cost, ..
        }: &Variant,
    ) -> String {
        let way = if extra_cost.is_negative() {
            "less"
        } else {
            "more"
        };
        let cost = format!("cost {} {way}", self.cost.amount(extra_cost.abs()));
        let size = loss.abs();
        match self.measure {
            _ if size == Decimal::ZERO && *extra_cost == Decimal::ZERO => {
                "do just as well".to_owned()
            }
            Measure::Cost => cost,
            _ if size == Decimal::ZERO => format!("do as well, but {cost}"),
            Measure::Distance => format!(
                "end {} {} the goal",
                self.of_loss().number(size),
                if loss.is_negative() {
                    "nearer to"
                } else {
                    "further from"
                }
            ),
            _ if loss.is_negative() => format!("be better by {}", self.worth(size)),
            _ if self.is_maximised => format!("lose {}", self.worth(size)),
            _ => format!(
                "raise the {} by {}",
                self.of_loss().name(),
                self.of_loss().amount(size)
            ),
        }
    }

    /// `action` is such as `Keeping Solar A`.
    pub fn sentence(&self, action: &str, otherwise: &Otherwise, causes: &[String]) -> String {
        match otherwise {
            Otherwise::Plan(variant) => {
                let because = if causes.is_empty() {
                    String::new()
                } else {
                    format!(", because {}", joined(&causes[..causes.len().min(3)]))
                };
                let doubt = if variant.status == "optimal" {
                    ""
                } else {
                    " That is the best that was found, and is not proven."
                };
                format!(
                    "{action} would {}{}{because}.{doubt}",
                    self.effect(variant),
                    variant.and_then()
                )
            }
            Otherwise::None {
                refusal: Some(refusal),
                ..
            } => {
                let least = refusal
                    .least_budget()
                    .map(|it| format!(" A budget of {} would allow it.", self.cost.figure(it)));
                let reason = if least.is_some() {
                    " within the budget".to_owned()
                } else {
                    format!(": {}", refusal.reason)
                };
                format!(
                    "{action} is not possible{reason}.{}",
                    least.unwrap_or_default()
                )
            }
            Otherwise::None { .. } => {
                format!("{action} may be possible, but no such plan was found in the time.")
            }
        }
    }
}

impl Variant {
    /// The consequences, for the end of a sentence.
    pub(super) fn and_then(&self) -> String {
        match &self.consequences[..] {
            [] => String::new(),
            [only] => format!(": {only}"),
            [others @ .., last] => format!(": {}, and {last}", others.join(", ")),
        }
    }
}
