//! A tree hung from the net's root, in depth-first order.

use std::ops::Range;

use super::net::Net;

pub const NONE: u32 = u32::MAX;

pub struct Rooted {
    /// The tree's vertices. Each one's subtree follows it directly.
    pub order: Vec<u32>,
    /// For each vertex: its place in the order (`NONE` outside the tree), its parent and the edge
    /// to it, its number of children and the size of its subtree.
    pub places: Vec<u32>,
    pub parents: Vec<(u32, u32)>,
    pub children: Vec<u32>,
    sizes: Vec<u32>,
}

impl Rooted {
    /// The root's component among the `held` edges, which have no cycle.
    pub fn new(net: &Net, held: &[bool]) -> Self {
        let count = net.vertex_count();
        let mut tree = Self {
            order: Vec::new(),
            places: vec![NONE; count],
            parents: vec![(NONE, NONE); count],
            children: vec![0; count],
            sizes: vec![1; count],
        };
        let mut open = vec![net.root];
        while let Some(vertex) = open.pop() {
            tree.places[vertex as usize] = tree.order.len() as u32;
            tree.order.push(vertex);
            for &(child, edge) in &net.neighbours[vertex as usize] {
                if held[edge as usize] && edge != tree.parents[vertex as usize].1 {
                    tree.parents[child as usize] = (vertex, edge);
                    tree.children[vertex as usize] += 1;
                    open.push(child);
                }
            }
        }
        for &vertex in tree.order[1..].iter().rev() {
            tree.sizes[tree.parents[vertex as usize].0 as usize] += tree.sizes[vertex as usize];
        }
        tree
    }

    /// The places of a vertex's subtree.
    pub fn subtree(&self, vertex: u32) -> Range<usize> {
        let place = self.places[vertex as usize] as usize;
        place..place + self.sizes[vertex as usize] as usize
    }

    pub fn edges(&self) -> Vec<u32> {
        self.order[1..].iter().map(|&vertex| self.parents[vertex as usize].1).collect()
    }
}
