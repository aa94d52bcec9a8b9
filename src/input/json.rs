//! JSON, with `NaN` and `Infinity` let through so that a reader can name the key they stand at.

use anyhow::Result;
use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType, Peek};

use super::document::Tree;
use super::limits::{MAX_DEPTH, MAX_VALUES};
use super::{Document, Kind, Source};

pub fn parse(source: Source) -> Result<Document> {
    let mut parser = Parser {
        source: &source.text,
        jiter: Jiter::new(source.text.as_bytes()).with_allow_inf_nan(),
        tree: Tree::default(),
        keys: KeyGuesser::default(),
    };
    // Untouched capacity costs nothing, and growing would copy.
    parser.tree.nodes.reserve(source.text.len().min(1 << 26) / 3);
    if let Err(error) = parser.whole_text() {
        if parser.tree.nodes.len() > MAX_VALUES {
            return Err(source.too_many_values().into());
        }
        let remedy = match error.error_type {
            JiterErrorType::JsonError(JsonErrorType::RecursionLimitExceeded) => {
                format!("nest lists and tables at most {MAX_DEPTH} deep")
            }
            _ if error.index >= source.text.trim_end().len() => "check that the file is complete".to_owned(),
            _ => "check the commas, quotes and brackets here".to_owned(),
        };
        return Err(source.fault(Some(error.index), format!("not valid JSON: {}", error.error_type), remedy).into());
    }
    let tree = parser.tree;
    Ok(Document::new(source, tree, false))
}

struct Parser<'a> {
    source: &'a str,
    jiter: Jiter<'a>,
    tree: Tree,
    keys: KeyGuesser,
}

impl Parser<'_> {
    fn whole_text(&mut self) -> Result<(), JiterError> {
        let first = self.jiter.peek()?;
        self.value(first, 0, 0)?;
        self.jiter.finish()
    }

    #[inline(always)]
    fn value(&mut self, peek: Peek, key: u32, depth: usize) -> Result<(), JiterError> {
        if self.tree.nodes.len() > MAX_VALUES {
            return Err(self.error(JsonErrorType::TrailingCharacters));
        }
        let offset = self.jiter.current_index();
        let kind = match peek {
            Peek::Array | Peek::Object => return self.container(peek, key, depth),
            Peek::String => {
                self.tree.scalar(Kind::Text, key, offset, self.jiter.known_str()?, self.source);
                return Ok(());
            }
            Peek::Null => self.jiter.known_null().map(|()| Kind::Null)?,
            Peek::True | Peek::False => self.jiter.known_bool(peek).map(|_| Kind::Truth)?,
            _ if peek.is_num() => self.jiter.known_number_bytes(peek).map(|_| Kind::Number)?,
            _ => return Err(self.error(JsonErrorType::ExpectedSomeValue)),
        };
        self.tree.scalar(kind, key, offset, &self.source[offset..self.jiter.current_index()], self.source);
        Ok(())
    }

    fn container(&mut self, peek: Peek, key: u32, depth: usize) -> Result<(), JiterError> {
        if depth == MAX_DEPTH {
            return Err(self.error(JsonErrorType::RecursionLimitExceeded));
        }
        let kind = if peek == Peek::Array { Kind::List } else { Kind::Table };
        let opened = self.tree.open(kind, key, self.jiter.current_index());
        let mut children = 0;
        if kind == Kind::List {
            let mut next = self.jiter.known_array()?;
            while let Some(peek) = next {
                self.value(peek, 0, depth + 1)?;
                children += 1;
                next = self.jiter.array_step()?;
            }
        } else {
            let mut next = self.jiter.known_object()?;
            while let Some(text) = next {
                let key = self.keys.index(text, &mut self.tree);
                let peek = self.jiter.peek()?;
                self.value(peek, key, depth + 1)?;
                children += 1;
                next = self.jiter.next_key()?;
            }
        }
        self.tree.close(opened, children);
        Ok(())
    }

    fn error(&self, error: JsonErrorType) -> JiterError {
        JiterError { error_type: JiterErrorType::JsonError(error), index: self.jiter.current_index() }
    }
}

/// Keys are short, and a call to `memcmp` costs more than comparing them here.
#[inline]
fn is_same(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

/// Rows repeat their keys in one order, so the key that came next last time saves a hash look-up.
#[derive(Default)]
struct KeyGuesser {
    last: usize,
    successors: Vec<u32>,
}

impl KeyGuesser {
    #[inline]
    fn index(&mut self, text: &str, tree: &mut Tree) -> u32 {
        let key = match self.successors.get(self.last) {
            Some(&guess) if is_same(tree.keys.get(guess), text) => guess,
            _ => {
                let (key, _) = tree.keys.insert(text);
                self.successors.resize(tree.keys.len(), 0);
                self.successors[self.last] = key;
                key
            }
        };
        self.last = key as usize;
        key
    }
}
