//! Steiner tree files in SteinLib's STP format, and its PACE 2018 variant.

use anyhow::Result;

use super::draft::{Draft, Entry};
use super::network::Network;
use super::words::Words;
use crate::input::Source;

const LAYOUT: &str = "the layout is `SECTION Graph` with `Nodes n`, `Edges m` and `E from to weight` lines, \
    then `SECTION Terminals` with `T vertex` lines, each closed by `END`";

pub fn read(source: &Source, draft: Draft) -> Result<Draft> {
    let (mut section, mut network, mut terminals) = (None::<String>, None::<Network>, Vec::new());
    let (mut edges_claimed, mut terminals_claimed) = (None, None);
    for mut line in Words::new(source, LAYOUT).lines() {
        let keyword = line.word("a keyword")?.to_ascii_lowercase();
        let count = network.as_ref().map_or(0, |network| network.vertices.len());
        match (section.as_deref(), keyword.as_str(), &mut network) {
            (None, "section", _) => section = Some(line.word("the section's name")?.to_ascii_lowercase()),
            (_, "end", _) => section = None,
            (Some("graph"), "nodes", None) => network = Some(Network::numbered(line.vertex_count()?)),
            (Some("graph"), "edges", _) => edges_claimed = Some((line.whole("the number of edges")?, line)),
            (Some("graph"), "e", Some(network)) => {
                network.edges.push((line.vertex(count)?, line.vertex(count)?, line.number("a weight")?));
                line.end()?;
            }
            (Some("terminals"), "terminals", _) => {
                terminals_claimed = Some((line.whole("the number of terminals")?, line))
            }
            (Some("terminals"), "t", _) => terminals.push(line.vertex(count)? + 1),
            (Some("graph"), "a" | "arcs", _) => return Err(line.fault("directed graphs are not supported")),
            (Some("terminals"), "tp" | "rootp", _) => return Err(line.fault("prizes on terminals are not supported")),
            (Some("graph"), "e" | "nodes", _) => return Err(line.fault("`Nodes` must come once, before the edges")),
            (Some("coordinates"), "dd" | "ddd", Some(network)) => {
                let vertex = line.vertex(count)?;
                network.vertices[vertex].position = Some([line.number("x")?, line.number("y")?]);
            }
            _ => {}
        }
    }
    let Some(network) = network.filter(|_| section.is_none()) else {
        return Err(source.fault(None, "the file has no graph, or ends inside a section", LAYOUT).into());
    };
    for (claim, found) in [(edges_claimed, network.edges.len()), (terminals_claimed, terminals.len())] {
        if let Some((claimed, line)) = claim.filter(|(claimed, _)| *claimed != found) {
            return Err(line.fault(format!("this line announces {claimed}, but {found} follow")));
        }
    }
    if draft.problem() != "steiner-tree" {
        return Ok(network.add_to(draft));
    }
    if terminals.is_empty() {
        return Err(source.fault(None, "the file has no terminals", "use --problem spanning-tree, or add some").into());
    }
    terminals.sort_unstable();
    terminals.dedup();
    Ok(network.add_to(draft.with("terminals", terminals.into_iter().collect::<Entry>())))
}
