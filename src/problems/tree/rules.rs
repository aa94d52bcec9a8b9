//! What makes a set of edges one tree that holds every terminal.

use petgraph::unionfind::UnionFind;

use super::edges::Edges;
use crate::model::text::{listed, quoted};
use crate::model::{Element, Pin, Pins, Solution};
use crate::problems::Elements;

pub fn violations(edges: &Edges, solution: &Solution) -> Vec<String> {
    let chosen = solution.below(edges.count());
    let (mut violations, sets) = cycles(edges, &chosen);
    let mut touched = vec![false; edges.graph.terminals.len()];
    chosen.iter().flat_map(|edge| edges.graph.ends[edge as usize]).for_each(|vertex| touched[vertex as usize] = true);

    let needs_edges = !chosen.is_empty() || edges.graph.terminals.iter().filter(|&&terminal| terminal).count() > 1;
    let noun = if edges.graph.terminals.contains(&false) { "terminal" } else { "vertex" };
    let left_out =
        (0..touched.len()).filter(|&vertex| needs_edges && edges.graph.terminals[vertex] && !touched[vertex]);
    violations.extend(left_out.map(|vertex| format!("{noun} {} is left out", vertex_name(edges, vertex as u32))));
    violations.extend(parts(edges, &sets, &touched).map(|parts| format!("the edges form {parts}")));
    violations
}

pub fn obstacle(edges: &Edges, pins: &Pins) -> Option<String> {
    if let Some(cycle) = cycles(edges, &pins.required.below(edges.count())).0.pop() {
        return Some(cycle);
    }
    let (mut sets, mut needed) = (UnionFind::new(edges.graph.terminals.len()), edges.graph.terminals.clone());
    for (&[from, to], pin) in edges.graph.ends.iter().zip(pins.states(edges.variable_count())) {
        if pin != Pin::Out {
            sets.union(from, to);
        }
        needed[from as usize] |= pin == Pin::In;
    }
    parts(edges, &sets, &needed).map(|parts| format!("the graph cannot be connected: it has {parts}"))
}

fn vertex_name(edges: &Edges, vertex: u32) -> String {
    quoted(edges.graph.vertices.get(vertex))
}

/// A message for each edge that closes a cycle, and the components.
fn cycles(edges: &Edges, chosen: &Solution) -> (Vec<String>, UnionFind<u32>) {
    /// Tracing a cycle takes a pass over the graph, so only the first few are spelled out.
    const MAX_TRACED: usize = 10;
    let mut sets = UnionFind::new(edges.graph.terminals.len());
    let (forest, closing): (Vec<_>, Vec<_>) = chosen.iter().partition(|&edge| {
        let [from, to] = edges.graph.ends[edge as usize];
        sets.union(from, to)
    });
    let describe = |(rank, &edge): (usize, &Element)| {
        let (name, [from, to]) = (edges.name(edge).quoted(), edges.graph.ends[edge as usize]);
        if from == to {
            format!("edge {name} is a loop")
        } else if rank < MAX_TRACED {
            let vertices = path(edges, &forest, from, to).into_iter().map(|vertex| vertex_name(edges, vertex));
            format!("edge {name} closes a cycle through {}", listed(vertices))
        } else {
            format!("edge {name} closes a cycle")
        }
    };
    (closing.iter().enumerate().map(describe).collect(), sets)
}

/// The vertices between two that the forest joins, ends included.
fn path(edges: &Edges, forest: &[Element], from: u32, to: u32) -> Vec<u32> {
    let mut neighbours = vec![Vec::new(); edges.graph.terminals.len()];
    for [a, b] in forest.iter().map(|&edge| edges.graph.ends[edge as usize]) {
        neighbours[a as usize].push(b);
        neighbours[b as usize].push(a);
    }
    let (mut toward, mut open) = (vec![None; neighbours.len()], vec![to]);
    while let Some(vertex) = open.pop() {
        for &next in &neighbours[vertex as usize] {
            if next != to && toward[next as usize].is_none() {
                toward[next as usize] = Some(vertex);
                open.push(next);
            }
        }
    }
    std::iter::successors(Some(from), |&vertex| toward[vertex as usize]).collect()
}

/// Names the components that hold marked vertices, smallest first, if there is more than one.
fn parts(edges: &Edges, sets: &UnionFind<u32>, marked: &[bool]) -> Option<String> {
    let marked = (0..marked.len() as u32).filter(|&vertex| marked[vertex as usize]);
    let mut members: Vec<_> = marked.map(|vertex| (sets.find(vertex), vertex)).collect();
    members.sort();
    let mut parts: Vec<_> = members.chunk_by(|a, b| a.0 == b.0).collect();
    parts.sort_by_key(|part| (part.len(), part[0].1));
    let describe =
        |part: &&[(u32, u32)]| format!("({})", listed(part.iter().map(|member| vertex_name(edges, member.1))));
    (parts.len() > 1).then(|| format!("{} separate parts: {}", parts.len(), listed(parts.iter().map(describe))))
}
