//! What a report opens with.

use crate::restructure::Verdict;

/// What the headline means for the reader.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Good,
    Unsure,
    Bad,
}

#[derive(Clone)]
pub struct Headline {
    pub tone: Tone,
    /// A word or two, and the sentence that follows them.
    pub words: &'static str,
    pub sentence: String,
}

impl Headline {
    pub fn good(words: &'static str, sentence: String) -> Self {
        Self {
            tone: Tone::Good,
            words,
            sentence,
        }
    }

    pub fn unsure(words: &'static str, sentence: String) -> Self {
        Self {
            tone: Tone::Unsure,
            words,
            sentence,
        }
    }

    pub fn bad(words: &'static str, sentence: String) -> Self {
        Self {
            tone: Tone::Bad,
            words,
            sentence,
        }
    }

    /// Where there is no solution to show.
    pub fn of_refusal<S>(refusal: &Verdict<S>, stopped_because: &str) -> Self {
        match refusal {
            Verdict::Infeasible { reason, .. } => Self::bad("Infeasible", format!("{reason}.")),
            Verdict::Doubtful(reason) => Self::unsure(
                "No solution found",
                format!(
                    "against the best goal found, {reason}. That goal is not proven: {stopped_because}."
                ),
            ),
            _ => Self::unsure(
                "No solution found",
                format!("{stopped_because}. One may still exist."),
            ),
        }
    }
}
