//! The columns of the directed model: two arcs for each edge, then one column for each vertex.

use crate::model::Pin;
use crate::problems::tree::net::{Figures, Net};
use crate::search::Buckets;
use crate::search::milp::{Row, ones};

/// Arc `2e` runs along edge `e`, and `2e + 1` against it.
pub struct Arcs<'a> {
    pub net: &'a Net<'a>,
    /// At each vertex, the tail and the arc, for arcs that are not pinned out.
    pub entering: Buckets<(u32, u32)>,
    pub pins: Vec<Pin>,
}

impl<'a> Arcs<'a> {
    /// `is_possible` may rule out more arcs than the net does.
    pub fn new(net: &'a Net<'a>, is_possible: impl Fn(u32) -> bool) -> Self {
        let arcs = 0..2 * net.ends.len() as u32;
        let is_open =
            |arc: u32| net.pins[arc as usize / 2] != Pin::Out && head(net, arc) != net.root && is_possible(arc);
        let open = arcs.clone().filter(|&arc| is_open(arc));
        let entering = Buckets::new(net.vertex_count(), open.map(|arc| (head(net, arc), (head(net, arc ^ 1), arc))));
        let vertices = net.needed.iter().map(|&needed| if needed { Pin::In } else { Pin::Free });
        Self {
            net,
            entering,
            pins: arcs.map(|arc| if is_open(arc) { Pin::Free } else { Pin::Out }).chain(vertices).collect(),
        }
    }

    pub fn vertex_column(&self, vertex: u32) -> u32 {
        2 * self.net.ends.len() as u32 + vertex
    }

    pub fn coefficients(figures: &Figures<i64>) -> Vec<i64> {
        figures.edges.iter().flat_map(|&figure| [figure; 2]).chain(figures.vertices.iter().copied()).collect()
    }

    /// A vertex in the tree has one arc in; required edges are used one way; the limits hold.
    pub fn rows(&self) -> Vec<Row> {
        let net = self.net;
        let degrees = (0..net.vertex_count() as u32).filter(|&vertex| vertex != net.root).map(|vertex| {
            Row::equal(
                ones(self.entering[vertex as usize].iter().map(|it| it.1)).chain([(self.vertex_column(vertex), -1)]),
                0,
            )
        });
        let required = (0..net.ends.len() as u32).filter(|&edge| net.pins[edge as usize] == Pin::In);
        let required = required.map(|edge| Row::equal(ones([2 * edge, 2 * edge + 1]), 1));
        let limits = net.limits.iter().map(|(usage, room)| Row::at_most((0..).zip(Self::coefficients(usage)), *room));
        degrees.chain(required).chain(limits).collect()
    }

    /// If `target` is in the tree, an arc enters `members`, which hold it and not the root. Given
    /// the degrees, that is the same as too few arcs inside for a cycle; the shorter form is used.
    pub fn cut(&self, members: &[u32], is_member: impl Fn(u32) -> bool, target: u32) -> Row {
        let arcs = members.iter().flat_map(|&member| &self.entering[member as usize]);
        let (inside, crossing): (Vec<&(u32, u32)>, Vec<_>) = arcs.partition(|&&(tail, _)| is_member(tail));
        let optional = members.iter().filter(|&&member| !self.net.needed[member as usize]).count();
        if crossing.len() <= inside.len() + optional {
            return Row::at_least(ones(crossing.iter().map(|it| it.1)).chain([(self.vertex_column(target), -1)]), 0);
        }
        let others = members.iter().filter(|&&member| member != target).map(|&member| (self.vertex_column(member), -1));
        Row::at_most(ones(inside.iter().map(|it| it.1)).chain(others), 0)
    }
}

pub fn head(net: &Net, arc: u32) -> u32 {
    net.ends[arc as usize / 2][1 - arc as usize % 2]
}
