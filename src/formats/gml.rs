//! Networks in GML: nested `key value` and `key [ … ]` entries.

use anyhow::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Entry};
use super::network::{Network, Vertex};
use crate::input::Source;
use crate::model::Decimal;
use crate::model::text::quoted;

const LAYOUT: &str = "the layout is `graph [ node [ id 1 ] … edge [ source 1 target 2 dist 5 ] … ]`";
const WEIGHT_KEYS: [&str; 6] = ["dist", "weight", "length", "distance", "cost", "value"];
const POSITION_KEYS: [[&str; 2]; 3] = [["x", "y"], ["lon", "lat"], ["longitude", "latitude"]];

pub fn read(source: &Source, draft: Draft) -> Result<Draft> {
    let blocks = blocks(source)?;
    let of_kind = |kind: &'static str| blocks.iter().filter(move |block| block.kind.eq_ignore_ascii_case(kind));
    // Labels make better ids, if every node has its own.
    let labels: FxHashSet<_> =
        of_kind("node").filter_map(|node| node.get("label")).filter(|it| !it.is_empty()).collect();
    let name_key = if labels.len() == of_kind("node").count() { "label" } else { "id" };

    let (mut network, mut indices) = (Network::default(), FxHashMap::default());
    for node in of_kind("node") {
        if indices.insert(node.need("id")?, network.vertices.len()).is_some() {
            return Err(node.fault(format!("the id {} is used twice", quoted(node.need("id")?))));
        }
        let keys = POSITION_KEYS.iter().find(|keys| keys.iter().all(|key| node.get(key).is_some()));
        let position = keys.map(|[x, y]| anyhow::Ok([node.number(x)?, node.number(y)?])).transpose()?;
        network.vertices.push(Vertex { id: Entry::Text(unescape(node.need(name_key)?)), position });
    }
    if network.vertices.is_empty() {
        return Err(source.fault(None, "the file has no nodes", LAYOUT).into());
    }
    let weight_key = WEIGHT_KEYS.iter().find(|key| of_kind("edge").any(|edge| edge.get(key).is_some()));
    for edge in of_kind("edge") {
        let end = |key| {
            let id = edge.need(key)?;
            indices.get(id).copied().ok_or_else(|| edge.fault(format!("there is no node {}", quoted(id))))
        };
        network.edges.push((
            end("source")?,
            end("target")?,
            weight_key.map_or(Ok(Decimal::ONE), |key| edge.number(key))?,
        ));
    }
    Ok(network.add_to(draft))
}

/// An entry of the graph, with its own values and those of its `graphics`.
struct Block<'a> {
    source: &'a Source,
    kind: &'a str,
    values: Vec<(&'a str, &'a str)>,
}

impl<'a> Block<'a> {
    fn get(&self, key: &str) -> Option<&'a str> {
        self.values.iter().find(|value| value.0.eq_ignore_ascii_case(key)).map(|value| value.1.trim_matches('"'))
    }

    fn need(&self, key: &str) -> Result<&'a str> {
        self.get(key)
            .filter(|value| !value.is_empty())
            .ok_or_else(|| self.fault(format!("this {} has no `{key}`", self.kind)))
    }

    fn number(&self, key: &str) -> Result<Decimal> {
        Decimal::parse(self.need(key)?).map(|it| it.0).map_err(|_| self.fault(format!("`{key}` is no number here")))
    }

    fn fault(&self, cause: String) -> Error {
        fault_at(self.source, self.kind, cause)
    }
}

fn fault_at(source: &Source, token: &str, cause: impl Into<String>) -> Error {
    source.fault(Some(token.as_ptr().addr() - source.text.as_ptr().addr()), cause, LAYOUT).into()
}

fn blocks(source: &Source) -> Result<Vec<Block<'_>>> {
    let (mut rest, mut path, mut blocks) = (source.text.as_str(), Vec::<&str>::new(), Vec::<Block>::new());
    while let Some(key) = token(&mut rest) {
        if key == "]" {
            path.pop().ok_or_else(|| fault_at(source, key, "this bracket closes nothing"))?;
            continue;
        }
        let is_key = key.starts_with(|first: char| first.is_alphabetic() || first == '_');
        let Some(value) = token(&mut rest).filter(|&value| is_key && value != "]") else {
            return Err(fault_at(source, key, format!("{} is not a key with a value", quoted(key))));
        };
        let in_graph = path.first().is_some_and(|top| top.eq_ignore_ascii_case("graph"));
        if value == "[" {
            blocks.extend((in_graph && path.len() == 1).then(|| Block { source, kind: key, values: Vec::new() }));
            path.push(key);
        } else if let (true, Some(block), [_, _] | [_, _, "graphics"]) = (in_graph, blocks.last_mut(), &path[..]) {
            block.values.push((key, value));
        }
    }
    path.last().map_or(Ok(blocks), |open| Err(fault_at(source, open, "the file ends before this bracket is closed")))
}

/// A bracket, a string with its quotes, or a word. Comments run from `#` to the end of the line.
fn token<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let mut text = rest.trim_start();
    while text.starts_with('#') {
        text = text[text.find('\n')?..].trim_start();
    }
    let end = match text.chars().next()? {
        '[' | ']' => Some(1),
        '"' => text[1..].find('"').map(|end| end + 2),
        _ => text.find(|next: char| next.is_whitespace() || next == '[' || next == ']'),
    };
    let token;
    (token, *rest) = text.split_at(end.unwrap_or(text.len()));
    Some(token)
}

/// GML writes quotes, ampersands and all that is not ASCII as character references.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let decoded = piece.split_once(';').and_then(|(name, rest)| {
            let character = match name {
                "amp" => '&',
                "quot" => '"',
                "lt" => '<',
                "gt" => '>',
                _ => char::from_u32(name.strip_prefix('#')?.parse().ok()?)?,
            };
            Some(format!("{character}{rest}"))
        });
        plain += &decoded.unwrap_or_else(|| format!("&{piece}"));
    }
    plain
}
