//! Wording that messages and reports share, and the guard between users' text and a terminal.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Control characters, and the marks that reorder or break a line.
pub fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with what could drive a terminal spelled out, as in `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::new();
    for character in text.chars() {
        if is_unsafe(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    Cow::Owned(safe)
}

/// Whether a spreadsheet would run the text as a formula, or would once its apostrophes were off.
/// In CSV such text gets one more apostrophe in front.
pub fn needs_a_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.trim_start().starts_with(['=', '+', '-', '@'])
}

pub fn unguarded(cell: &str) -> &str {
    let text = cell.strip_prefix('\'');
    text.filter(|it| needs_a_guard(it)).unwrap_or(cell)
}

/// Users' text inside a message: in quotes, printable, and cut short if long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}…\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// What is left of a name without its letter case, its spaces and its Unicode form.
pub fn folded(text: &str) -> String {
    let is_visible = |it: &char| {
        !it.is_whitespace()
            && !matches!(
                it,
                '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}'
            )
    };
    text.nfkc()
        .filter(is_visible)
        .flat_map(char::to_lowercase)
        .collect()
}

/// `a, b and c`; past eight entries, the first few and a count.
pub fn listed(entries: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 8;
    let mut entries = entries.into_iter();
    let mut shown: Vec<_> = entries.by_ref().take(MOST).collect();
    match entries.count() {
        0 => {}
        rest => shown.push(format!("{rest} more")),
    }
    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => shown.concat(),
    }
}

/// `1 item`, `2 items`.
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "vertex") => format!("{count} vertices"),
        _ => format!("{count} {noun}s"),
    }
}

/// The candidate that `typed` is most likely a slip for, if any is close.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Edit distance is quadratic in the length.
    const LONGEST: usize = 100;
    if typed.len() > LONGEST {
        return None;
    }
    let typed = typed.to_lowercase();
    let allowed = typed.chars().count() / 3 + 1;
    let close_in_length = |candidate: &&str| candidate.len().abs_diff(typed.len()) <= allowed + 4;
    let distance = |candidate: &str| strsim::osa_distance(&typed, &candidate.to_lowercase());
    let scored = candidates
        .into_iter()
        .filter(close_in_length)
        .map(|known| (distance(known), known));
    let (distance, known) = scored.min_by_key(|&(distance, _)| distance)?;
    let shares_a_stem = typed.len() > 2 && known.to_lowercase().starts_with(&typed);
    (distance <= allowed || shares_a_stem).then_some(known)
}

/// A remedy for a word that is not among `candidates`: the nearest one, or else `otherwise`.
pub fn suggest<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    match nearest(typed, candidates) {
        Some(known) => format!("did you mean {}?", quoted(known)),
        None => otherwise.to_owned(),
    }
}

/// `a, b and c`, however many there are.
pub fn joined(parts: &[String]) -> String {
    match parts {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => parts.concat(),
    }
}
