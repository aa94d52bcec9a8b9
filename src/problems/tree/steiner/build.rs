//! Builds trees quickly: by shortest paths (Takahashi and Matsuyama), or along given edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Pin;
use crate::problems::tree::net::{Figures, Net};
use crate::problems::tree::rooted::{NONE, Rooted};
use crate::search::UnionFind;

/// A light tree: joins the nearest needed or profitable vertex again and again, then spans and prunes.
pub fn by_shortest_paths(net: &Net, weights: &Figures<f64>) -> Option<Vec<u32>> {
    let entry = |vertex: u32, edge: u32| weights.edges[edge as usize] + weights.vertices[vertex as usize];
    let is_wanted = |vertex: u32| {
        net.needed[vertex as usize]
            || net.neighbours[vertex as usize].iter().any(|&(_, edge)| entry(vertex, edge) < 0.0)
    };
    let (mut joined, mut steps) = (vec![false; net.vertex_count()], vec![(f64::INFINITY, NONE); net.vertex_count()]);
    (joined[net.root as usize], steps[net.root as usize].0) = (true, 0.0);
    let mut queue = BinaryHeap::from([Reverse((0, net.root))]);
    while let Some(Reverse((bits, mut vertex))) = queue.pop() {
        let distance = f64::from_bits(bits);
        if distance > steps[vertex as usize].0 {
            continue;
        }
        if !joined[vertex as usize] && is_wanted(vertex) {
            while !std::mem::replace(&mut joined[vertex as usize], true) {
                steps[vertex as usize].0 = 0.0;
                queue.push(Reverse((0, vertex)));
                vertex = steps[vertex as usize].1;
            }
            continue;
        }
        for &(next, edge) in &net.neighbours[vertex as usize] {
            let length = distance + entry(next, edge).max(0.0);
            if length < steps[next as usize].0 {
                steps[next as usize] = (length, vertex);
                queue.push(Reverse((length.to_bits(), next)));
            }
        }
    }

    let is_inside = |&edge: &u32| {
        net.pins[edge as usize] == Pin::Free && net.ends[edge as usize].iter().all(|&end| joined[end as usize])
    };
    let mut edges: Vec<_> = (0..net.ends.len() as u32).filter(is_inside).collect();
    edges.sort_by(|&a, &b| weights.edges[a as usize].total_cmp(&weights.edges[b as usize]));
    along(net, &edges, entry)
}

/// The first tree that the required edges and then `edges` form, without the branches whose
/// `burden(vertex, edge above it)` adds up to more than nothing. None if it misses a needed vertex.
pub fn along(net: &Net, edges: &[u32], burden: impl Fn(u32, u32) -> f64) -> Option<Vec<u32>> {
    let (mut sets, mut held) = (UnionFind::new(net.vertex_count()), vec![false; net.ends.len()]);
    let required = (0..net.ends.len() as u32).filter(|&edge| net.pins[edge as usize] == Pin::In);
    for edge in required.chain(edges.iter().copied()).map(|edge| edge as usize) {
        held[edge] |= sets.join(net.ends[edge][0], net.ends[edge][1]);
    }
    let tree = Rooted::new(net, &held);
    if net.needed.iter().zip(&tree.places).any(|(&needed, &place)| needed && place == NONE) {
        return None;
    }
    let mut totals: Vec<_> = net.needed.iter().map(|&needed| if needed { f64::NEG_INFINITY } else { 0.0 }).collect();
    for &vertex in tree.order[1..].iter().rev() {
        let (parent, edge) = tree.parents[vertex as usize];
        totals[vertex as usize] += burden(vertex, edge);
        totals[parent as usize] += totals[vertex as usize].min(0.0);
    }
    let (mut kept, mut place) = (Vec::new(), 1);
    while let Some(&vertex) = tree.order.get(place) {
        if totals[vertex as usize] < 0.0 {
            kept.push(tree.parents[vertex as usize].1);
            place += 1;
        } else {
            place = tree.subtree(vertex).end;
        }
    }
    Some(kept)
}
