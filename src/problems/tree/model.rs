//! A tree as a compact program: an arborescence from one terminal, kept connected by flows.

use super::edges::Edges;
use crate::problems::Elements;
use crate::search::milp::{Program, Row, ones};

/// A flow for each terminal makes the bound tight, and is used while it takes no more columns than this.
const MAX_FLOW_COLUMNS: usize = 40_000;

pub fn flows(edges: &Edges) -> Program {
    let mut program = Program::new(edges.variable_count());
    let vertices = 0..edges.graph.terminals.len() as u32;
    let terminals: Vec<_> = vertices.clone().filter(|&vertex| edges.relay(vertex).is_none()).collect();
    let Some(&root) = terminals.first() else { return program };
    for &terminal in &terminals {
        // A terminal's helper column exists in a Steiner tree, and is never used.
        program.columns.get_mut(edges.count() + terminal as usize).into_iter().for_each(|column| column.upper = 0);
    }

    let mut arcs = Vec::new();
    for (edge, &[from, to]) in (0..).zip(&edges.graph.ends) {
        let first = arcs.len();
        for (tail, head) in [(from, to), (to, from)].into_iter().filter(|&(tail, head)| tail != head && head != root) {
            arcs.push((tail, head, program.add_column(1, true)));
        }
        program.rows.push(Row::equal(ones(arcs[first..].iter().map(|arc| arc.2)).chain([(edge, -1)]), 0));
        let relays = [from, to].into_iter().filter_map(|vertex| edges.relay(vertex));
        program.rows.extend(relays.map(|relay| Row::at_most([(edge, 1), (relay, -1)], 0)));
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
