//! From bytes to text, however an editor or a spreadsheet saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::model::text::quoted;

const NAME_IT: &str = "save it as UTF-8, or name its code page, as in { file = \"a.csv\", encoding = \"windows-1251\" }";
/// The letters beyond ASCII of the languages that Windows-1252 is for. Those of other code pages
/// come out as a medley of them.
const ALPHABETS: [&str; 6] = [
    "àâæçéèêëîïôœùûü",
    "äöüßé",
    "áéíñóúü",
    "ãõáàâçéêíóôú",
    "àèéìòù",
    "åäöæøé",
];

/// The text, with a line feed at the end of each line, and any doubt about it; or what is wrong,
/// and the remedy.
pub fn decode(
    mut bytes: Vec<u8>,
    named: Option<&'static Encoding>,
) -> Result<(String, Option<String>), (&'static str, &'static str)> {
    let mut doubt = None;
    let (encoding, mark) = Encoding::for_bom(&bytes)
        .or(named.map(|named| (named, 0)))
        .or_else(|| Some((unmarked_utf16(&bytes)?, 0)))
        .unwrap_or((UTF_8, 0));
    bytes.drain(..mark);
    let damaged = (
        "the text is damaged, cut short, or in another encoding",
        "save the file again, as UTF-8",
    );
    let mut text = match encoding == UTF_8 {
        true => match String::from_utf8(bytes) {
            Ok(text) => text,
            // Windows-1252 almost never happens to hold a valid sequence, so this is broken UTF-8.
            Err(error)
                if mark > 0
                    || named.is_some()
                    || error
                        .as_bytes()
                        .utf8_chunks()
                        .any(|it| it.valid().contains(is_telltale)) =>
            {
                return Err(damaged);
            }
            Err(error)
                if error.as_bytes().windows(4).any(|run| {
                    run.iter()
                        .all(|&byte| !byte.is_ascii() && byte != NO_BREAK_SPACE)
                }) =>
            {
                return Err(("the text is neither UTF-8 nor Windows-1252", NAME_IT));
            }
            Err(error) => {
                let text = WINDOWS_1252
                    .decode_without_bom_handling(error.as_bytes())
                    .0
                    .into_owned();
                doubt = foreign_word(&text).map(|word| {
                    format!(
                        "it is not UTF-8, and as Windows-1252 it has {}. If that is wrong, name its code page, \
                         as in {{ file = \"a.csv\", encoding = \"windows-1250\" }}",
                        quoted(word)
                    )
                });
                text
            }
        },
        false => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or(damaged)?
            .into_owned(),
    };
    if text.contains('\0') {
        return Err((
            "this is not a text file, or it is in an unknown encoding",
            "save it as UTF-8",
        ));
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // A second mark is left by tools that add one blindly, and Ctrl-Z ended files under DOS.
    text.truncate(text.trim_end_matches('\x1a').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok((text, doubt))
}

/// In Windows-1252. Accounting formats pad with several.
const NO_BREAK_SPACE: u8 = 0xa0;

/// A word that no Western language would have, by itself or beside those before it.
fn foreign_word(text: &str) -> Option<&str> {
    let mut languages = ALPHABETS.to_vec();
    let mut words = text
        .split(|it: char| it.is_ascii() && !it.is_ascii_alphabetic())
        .filter(|word| !word.is_ascii());
    words.find(|word| {
        let letters: Vec<char> = word.to_lowercase().chars().collect();
        for letter in letters
            .iter()
            .filter(|it| !it.is_ascii() && it.is_alphabetic() && !"ªºµ".contains(**it))
        {
            languages.retain(|alphabet| alphabet.contains(*letter));
        }
        let is_a_sign = |it: char| "£¥³¹¼¾¯¦¶±¬¡¿".contains(it) || it.is_control();
        let has_a_sign_within = letters.windows(2).any(|pair| {
            (is_a_sign(pair[1]) && pair[0].is_alphabetic() && pair != ['m', '³'])
                || (pair[0] == '£' && letters.len() > 3)
        });
        let misuses_a_letter = word.ends_with(['ñ']) || word.ends_with("eò") || word.contains("ñs");
        languages.is_empty() || has_a_sign_within || misuses_a_letter
    })
}

/// Latin letters and general punctuation, which only real UTF-8 decodes to.
fn is_telltale(character: char) -> bool {
    matches!(character, '\u{a0}'..='\u{17f}' | '\u{2000}'..='\u{20ff}')
}

/// These files are mostly ASCII, which in UTF-16 makes every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(400)];
    let is_mostly_zero = |first| {
        4 * start
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            > start.len()
    };
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}
