//! A tree as a program: compact, with flows, or lean, with the rows against cycles found as needed.

use super::edges::Edges;
use crate::problems::Elements;
use crate::search::milp::{Program, Row, ones};
use crate::search::{Buckets, UnionFind};

/// A flow for each terminal makes the bound tight, and is used while it takes no more columns than this.
const MAX_FLOW_COLUMNS: usize = 40_000;

/// The columns alone. In a Steiner tree each vertex has one, but a terminal's is never used.
fn unlinked(edges: &Edges) -> Program {
    let mut program = Program::new(edges.variable_count());
    let vertices = program.columns[edges.count()..].iter_mut().zip(&edges.graph.terminals);
    vertices.for_each(|(column, &is_terminal)| column.upper = i64::from(!is_terminal));
    program
}

fn needs_its_ends(edges: &Edges, edge: u32) -> impl Iterator<Item = Row> {
    let relays = edges.graph.ends[edge as usize].into_iter().filter_map(|vertex| edges.relay(vertex));
    relays.map(move |relay| Row::at_most([(edge, 1), (relay, -1)], 0))
}

/// An arborescence from one terminal, kept connected by flows.
pub fn flows(edges: &Edges) -> Program {
    let mut program = unlinked(edges);
    let vertices = 0..edges.graph.terminals.len() as u32;
    let terminals: Vec<_> = vertices.clone().filter(|&vertex| edges.relay(vertex).is_none()).collect();
    let Some(&root) = terminals.first() else { return program };

    let mut arcs = Vec::new();
    for (edge, &[from, to]) in (0..).zip(&edges.graph.ends) {
        let first = arcs.len();
        for (tail, head) in [(from, to), (to, from)].into_iter().filter(|&(tail, head)| tail != head && head != root) {
            arcs.push((tail, head, program.add_column(1, true)));
        }
        program.rows.push(Row::equal(ones(arcs[first..].iter().map(|arc| arc.2)).chain([(edge, -1)]), 0));
        program.rows.extend(needs_its_ends(edges, edge));
    }
    // Each vertex but the root takes in one unit if it is in the tree.
    let takes_one = |vertex: u32, terms: Vec<(u32, i64)>| match edges.relay(vertex) {
        Some(relay) => Row::equal(terms.into_iter().chain([(relay, -1)]), 0),
        None => Row::equal(terms, 1),
    };
    let mut entering = vec![Vec::new(); vertices.len()];
    arcs.iter().for_each(|&(_, head, arc)| entering[head as usize].push((arc, 1)));
    program.rows.extend(
        vertices.clone().zip(entering).filter(|it| it.0 != root).map(|(vertex, terms)| takes_one(vertex, terms)),
    );

    let sinks = if terminals.len() * arcs.len() <= MAX_FLOW_COLUMNS { &terminals[1..] } else { &[] };
    for sink in [None].into_iter().chain(sinks.iter().copied().map(Some)) {
        let (most, mut balances) =
            (if sink.is_some() { 1 } else { vertices.len() as i64 }, vec![Vec::new(); vertices.len()]);
        for &(tail, head, arc) in &arcs {
            let flow = program.add_column(most, false);
            program.rows.push(Row::at_most([(flow, 1), (arc, -most)], 0));
            balances[head as usize].push((flow, 1));
            balances[tail as usize].push((flow, -1));
        }
        for (vertex, terms) in vertices.clone().zip(balances).filter(|it| it.0 != root) {
            program.rows.push(match sink {
                Some(sink) => Row::equal(terms, i64::from(vertex == sink)),
                None => takes_one(vertex, terms),
            });
        }
    }
    program
}

/// The same in the edges and vertices alone: one edge fewer than vertices. `cycles` does the rest.
pub fn counts(edges: &Edges) -> Program {
    let (mut program, vertices) = (unlinked(edges), 0..edges.graph.terminals.len() as u32);
    for (edge, &[from, to]) in (0..).zip(&edges.graph.ends) {
        program.columns[edge as usize].upper = i64::from(from != to);
        program.rows.extend(needs_its_ends(edges, edge));
    }
    let relays: Vec<_> = vertices.clone().filter_map(|vertex| edges.relay(vertex)).map(|relay| (relay, -1)).collect();
    let size = (vertices.len() - relays.len()).saturating_sub(1) as i64;
    program.rows.push(Row::equal(ones(0..edges.count() as u32).chain(relays), size));
    program
}

/// Sets of vertices with too many edges inside, among the components of the edges most in use.
pub fn cycles(edges: &Edges, values: &[f64]) -> Vec<Row> {
    let (ends, count, mut rows) = (&edges.graph.ends, edges.graph.terminals.len(), Vec::new());
    for threshold in [0.99, 0.49, 0.01] {
        let mut sets = UnionFind::new(count);
        ends.iter()
            .zip(values)
            .filter(|(_, value)| **value > threshold)
            .for_each(|(ends, _)| _ = sets.join(ends[0], ends[1]));
        let part: Vec<_> = (0..count as u32).map(|vertex| sets.find(vertex)).collect();
        let inside = (0..).zip(ends).filter(|(_, ends)| part[ends[0] as usize] == part[ends[1] as usize]);
        let inside = Buckets::new(count, inside.map(|(edge, ends)| (part[ends[0] as usize], edge)));
        for (members, inside) in Buckets::new(count, part.iter().copied().zip(0..)).iter().zip(inside.iter()) {
            let presence = |&vertex: &u32| edges.relay(vertex).map_or(1.0, |relay| values[relay as usize]);
            let Some(&anchor) = members.iter().max_by(|a, b| presence(a).total_cmp(&presence(b))) else { continue };
            let others = || members.iter().filter(|&&member| member != anchor);
            if inside.iter().map(|&edge| values[edge as usize]).sum::<f64>()
                > others().map(presence).sum::<f64>() + 1e-3
            {
                let relays: Vec<_> =
                    others().filter_map(|&vertex| edges.relay(vertex)).map(|relay| (relay, -1)).collect();
                let most = (others().count() - relays.len()) as i64;
                rows.push(Row::at_most(ones(inside.iter().copied()).chain(relays), most));
            }
        }
        if !rows.is_empty() {
            break;
        }
    }
    rows
}
