//! Graphs in the format of the DIMACS challenges, and in PACE's `p td`.

use anyhow::Result;

use super::draft::{Draft, Entry};
use super::words::Words;
use crate::input::Source;

const LAYOUT: &str = "the layout is `p edge n m` and lines `e from to`, or `p td n m` and lines `from to`";

/// The problem that a file's `p` line suggests.
pub fn usual_problem(source: &Source) -> &'static str {
    let is_td = |line: &str| line.split_whitespace().take(2).eq(["p", "td"]);
    match source.text.lines().any(is_td) {
        true => "vertex-cover",
        false if source.name.to_lowercase().ends_with(".clq") => "clique",
        false => "coloring",
    }
}

pub fn read(source: &Source, draft: Draft) -> Result<Draft> {
    let (mut header, mut edges, mut weights) = (None::<(usize, usize, Words)>, Vec::new(), Vec::new());
    for mut line in Words::new(source, LAYOUT).lines() {
        let (whole, first) = (line.clone(), line.word("a keyword")?);
        match (first, &header) {
            _ if first.starts_with(['c', '%', '#']) => {}
            ("p", None) => {
                line.word("the kind of graph")?;
                header = Some((line.vertex_count()?, line.whole("the number of edges")?, line));
            }
            ("n" | "v", &Some((count, ..))) => weights.push((line.vertex(count)?, line.number("a weight")?)),
            (_, &Some((count, ..))) => {
                let mut ends = if first == "e" { line } else { whole };
                let (from, to) = (ends.vertex(count)?, ends.vertex(count)?);
                edges.push((from.min(to), from.max(to)));
            }
            (_, None) => return Err(line.misplaced(first, "the `p` line")),
        }
    }
    let Some((count, claimed, line)) = header else {
        return Err(source.fault(None, "the file has no `p` line", LAYOUT).into());
    };
    // Some files list each edge twice, and some count each twice.
    let listed = edges.len();
    edges.sort_unstable();
    edges.dedup();
    if ![listed, edges.len(), 2 * edges.len()].contains(&claimed) {
        return Err(line.fault(format!("this line announces {claimed} edges, but {listed} follow")));
    }
    // A loop forces its vertex into a cover, and means nothing in the other problems.
    edges.retain(|(from, to)| from != to || draft.problem() == "vertex-cover");

    let mut vertices: Vec<Entry> = (1..=count).map(Entry::from).collect();
    let is_coloring = draft.problem() == "coloring";
    for (vertex, weight) in weights.into_iter().filter(|_| !is_coloring) {
        vertices[vertex] = Entry::Row(vec![("id", (vertex + 1).into()), ("weight", weight.into())]);
    }
    let draft =
        if is_coloring { draft.with("colors", (1..=enough_colors(count, &edges)).collect::<Entry>()) } else { draft };
    let edges =
        edges.into_iter().map(|(from, to)| Entry::Row(vec![("from", (from + 1).into()), ("to", (to + 1).into())]));
    Ok(draft.with("vertices", Entry::List(vertices)).with("edges", edges.collect::<Entry>()))
}

/// The number that colouring greedily, by falling degree, comes to.
fn enough_colors(count: usize, edges: &[(usize, usize)]) -> usize {
    let mut neighbours = vec![Vec::new(); count];
    for &(from, to) in edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let (mut order, mut colors): (Vec<_>, _) = ((0..count).collect(), vec![0; count]);
    order.sort_by_key(|&vertex| std::cmp::Reverse(neighbours[vertex].len()));
    for vertex in order {
        let mut taken: Vec<_> = neighbours[vertex].iter().map(|&other| colors[other]).collect();
        taken.sort_unstable();
        colors[vertex] = taken.into_iter().fold(1, |free, color| free + usize::from(color == free));
    }
    colors.into_iter().max().unwrap_or(0)
}
