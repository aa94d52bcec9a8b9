//! The words of an LP file. Each is a slice of the file, so that a complaint can name its line.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A name with a colon after it.
    Label,
    /// Without its sign.
    Number,
    Plus,
    Minus,
    Times,
    AtMost,
    AtLeast,
    Equal,
    /// `->`, of an indicator constraint.
    Arrow,
    /// A bracket or a power.
    Quadratic,
    Other,
}

#[derive(Clone, Copy)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub starts_a_line: bool,
}

impl Token<'_> {
    pub fn is_a_relation(&self) -> bool {
        matches!(self.kind, Kind::AtMost | Kind::AtLeast | Kind::Equal)
    }
}

/// `line` has no comment.
pub fn of_line<'s>(line: &'s str) -> impl Iterator<Item = Token<'s>> {
    let mut rest = line;
    let mut starts_a_line = true;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let (kind, length) = measure(rest)?;
        let text;
        (text, rest) = rest.split_at(length);
        let colon = rest.trim_start().strip_prefix(':');
        let colon = colon.filter(|_| matches!(kind, Kind::Name | Kind::Number));
        rest = colon.unwrap_or(rest);
        Some(Token {
            kind: colon.map_or(kind, |_| Kind::Label),
            text,
            starts_a_line: std::mem::take(&mut starts_a_line),
        })
    })
}

/// What the text starts with, and the length of that.
fn measure(text: &str) -> Option<(Kind, usize)> {
    Some(match text.as_bytes() {
        [] => return None,
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'<', b'-', b'>', ..] => (Kind::Arrow, 3),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::AtMost, 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::AtLeast, 2),
        [b'=', b'=', ..] => (Kind::Equal, 2),
        [b'<', ..] => (Kind::AtMost, 1),
        [b'>', ..] => (Kind::AtLeast, 1),
        [b'=', ..] => (Kind::Equal, 1),
        [b'+', ..] => (Kind::Plus, 1),
        [b'-', ..] => (Kind::Minus, 1),
        [b'*', ..] => (Kind::Times, 1),
        [b'[' | b']' | b'^', ..] => (Kind::Quadratic, 1),
        [b':', ..] => (Kind::Other, 1),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            // A row's name may start with a digit.
            let word = name_length(text);
            match text[word..].starts_with(':') {
                true => (Kind::Name, word),
                false => (Kind::Number, number_length(text.as_bytes())),
            }
        }
        _ => {
            let length = name_length(text);
            let is_infinity = ["inf", "infinity"]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(&text[..length]));
            (
                if is_infinity {
                    Kind::Number
                } else {
                    Kind::Name
                },
                length,
            )
        }
    })
}

fn number_length(text: &[u8]) -> usize {
    let digits = |from: usize| {
        let is_part = |it: &&u8| it.is_ascii_digit() || **it == b'.';
        from + text[from..].iter().take_while(is_part).count()
    };
    let mantissa = digits(0);
    match text[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(mantissa + 2),
        _ => mantissa,
    }
}

/// A name ends at a space or an operator. Within its brackets an operator is part of it, as in
/// Gurobi's `shift[2024-01-05,09:00]`.
fn name_length(text: &str) -> usize {
    let mut depth = 0_usize;
    let mut in_open_brackets = None;
    for (at, character) in text.char_indices() {
        match character {
            _ if character.is_whitespace() => return in_open_brackets.unwrap_or(at),
            '[' | '(' => depth += 1,
            ']' | ')' if depth > 0 => {
                depth -= 1;
                in_open_brackets = in_open_brackets.filter(|_| depth > 0);
            }
            '+' | '-' | '*' | '^' | '<' | '>' | '=' | ':' | ']' if depth == 0 => return at,
            '+' | '-' | '*' | '^' | '<' | '>' | '=' | ':' => _ = in_open_brackets.get_or_insert(at),
            _ => {}
        }
    }
    in_open_brackets.unwrap_or(text.len())
}
