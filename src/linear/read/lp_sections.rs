//! The words that open the sections of an LP file.

use crate::model::Sense;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Objective,
    Rows,
    /// Rows that exclude no whole-number solution.
    Cuts,
    Bounds,
    Integers,
    Binaries,
    /// What it would hold. HiGHS writes such a section even where it is empty.
    Refused(&'static str),
    End,
}

/// A heading stands before any that it starts with.
const HEADINGS: [(&str, Section); 10] = [
    (
        "subject to|such that|s.t.|st.|st|lazy constraints",
        Section::Rows,
    ),
    ("user cuts", Section::Cuts),
    ("bounds|bound", Section::Bounds),
    (
        "general constraints|general constraint|genconstraints|gencons|g.c.",
        Section::Refused("general constraints, such as MAX, ABS or AND"),
    ),
    ("generals|general|gen|integers|integer", Section::Integers),
    ("binaries|binary|bin", Section::Binaries),
    (
        "semi-continuous|semi-integer|semis|semi",
        Section::Refused("semi-continuous variables"),
    ),
    (
        "sos1|sos2|sos",
        Section::Refused("special ordered sets (SOS)"),
    ),
    ("pwlobj|pwl", Section::Refused("piecewise-linear terms")),
    ("end", Section::End),
];

pub fn sense(word: &str) -> Option<Sense> {
    let is_among = |words: &str| words.split('|').any(|it| it.eq_ignore_ascii_case(word));
    if is_among("minimize|minimise|minimum|min") {
        Some(Sense::Minimise)
    } else {
        is_among("maximize|maximise|maximum|max").then_some(Sense::Maximise)
    }
}

/// The section that a trimmed line may open, with the heading as written and the rest of the line.
pub fn heading(line: &str) -> Option<(Section, &str, &str)> {
    line.chars().next().filter(char::is_ascii_alphabetic)?;
    HEADINGS.iter().find_map(|&(words, section)| {
        words.split('|').find_map(|word| {
            let (start, rest) = line.split_at_checked(word.len())?;
            let is_whole = rest.is_empty() || rest.starts_with(char::is_whitespace);
            // `gen >= 2` and `st : x <= 1` use such a word as a name.
            let is_a_name = rest
                .trim_start()
                .starts_with([':', '+', '-', '<', '>', '='])
                || rest.trim().eq_ignore_ascii_case("free");
            let is_sure = word.contains([' ', '.']);
            (start.eq_ignore_ascii_case(word) && is_whole && (is_sure || !is_a_name))
                .then_some((section, start, rest))
        })
    })
}
