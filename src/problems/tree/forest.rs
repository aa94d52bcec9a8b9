//! Spanning trees as a structure for the Lagrangian search: Kruskal's algorithm, penalties by
//! replacement edges, and contraction of what is fixed.

use crate::model::Pin;
use crate::search::lagrange::{Restriction, Structure, Ways};
use crate::search::{Buckets, Stop, UnionFind, common_divisor};

#[derive(Clone)]
pub struct Forest {
    vertex_count: usize,
    ends: Vec<[u32; 2]>,
    /// The edges by their last prices, and the last cheapest tree.
    order: Vec<(i64, u32)>,
    tree: Vec<u32>,
}

/// A spanning tree hung from vertex 0.
struct Hung {
    parents: Vec<u32>,
    parent_edges: Vec<u32>,
    depths: Vec<u32>,
}

impl Forest {
    pub fn new(vertex_count: usize, ends: Vec<[u32; 2]>) -> Self {
        Self { vertex_count, ends, order: Vec::new(), tree: Vec::new() }
    }

    fn tree_size(&self) -> usize {
        self.vertex_count.saturating_sub(1)
    }

    /// The first spanning tree among `edges`, in their order.
    fn kruskal(&self, edges: impl Iterator<Item = u32>) -> Option<Vec<u32>> {
        let mut sets = UnionFind::new(self.vertex_count);
        let joins = |&edge: &u32| {
            let [from, to] = self.ends[edge as usize];
            sets.join(from, to)
        };
        let tree: Vec<_> = edges.filter(joins).take(self.tree_size()).collect();
        (tree.len() == self.tree_size()).then_some(tree)
    }

    fn hang(&self, tree: &[u32]) -> Hung {
        let both_ways = tree.iter().flat_map(|&edge| {
            let [from, to] = self.ends[edge as usize];
            [(from, (to, edge)), (to, (from, edge))]
        });
        let (neighbours, count) = (Buckets::new(self.vertex_count, both_ways), self.vertex_count);
        let mut hung = Hung { parents: vec![0; count], parent_edges: vec![u32::MAX; count], depths: vec![0; count] };
        let mut open = vec![0; count.min(1)];
        while let Some(vertex) = open.pop() {
            for &(child, edge) in &neighbours[vertex] {
                if edge != hung.parent_edges[vertex] {
                    let child = child as usize;
                    (hung.parents[child], hung.parent_edges[child]) = (vertex as u32, edge);
                    hung.depths[child] = hung.depths[vertex] + 1;
                    open.push(child);
                }
            }
        }
        hung
    }

    /// For each edge outside the tree, its price less that of the dearest edge on its cycle.
    /// Kruskal's merges form a shallow tree in which that edge is the later link of two ancestors.
    fn price_entering(&self, prices: &[i64], penalties: &mut [i64]) {
        let mut links = vec![(u32::MAX, u32::MAX); self.vertex_count];
        let mut sizes = vec![1; self.vertex_count];
        for (time, &edge) in (0..).zip(&self.tree) {
            let top = |vertex| {
                std::iter::successors(Some(vertex), |&it: &u32| Some(links[it as usize].0).filter(|&up| up != u32::MAX))
                    .last()
            };
            let [a, b] = self.ends[edge as usize].map(|vertex| top(vertex).unwrap_or(vertex) as usize);
            let (small, large) = if sizes[a] < sizes[b] { (a, b) } else { (b, a) };
            links[small] = (large as u32, time);
            sizes[large] += sizes[small];
        }
        for (edge, &[mut a, mut b]) in self.ends.iter().enumerate() {
            let mut last = 0;
            while a != b {
                if links[a as usize].1 > links[b as usize].1 {
                    std::mem::swap(&mut a, &mut b);
                }
                (a, last) = links[a as usize];
            }
            penalties[edge] = prices[edge] - prices[self.tree[last as usize] as usize];
        }
    }

    /// Lists every way to pick `needed` more of `edges` without a cycle.
    fn list_trees(edges: &[(u32, [u32; 2])], needed: usize, sets: &UnionFind, ways: &mut Ways) -> Option<()> {
        if needed == 0 {
            return ways.complete();
        }
        for position in 0..(edges.len() + 1).saturating_sub(needed) {
            let ((edge, [from, to]), mut sets) = (edges[position], sets.clone());
            if sets.join(from, to) {
                ways.with(edge, |ways| Self::list_trees(&edges[position + 1..], needed - 1, &sets, ways))?;
            }
        }
        Some(())
    }
}

impl Structure for Forest {
    fn restricted(&self, pins: &[Pin]) -> Option<Restriction<Self>> {
        let mut sets = UnionFind::new(self.vertex_count);
        let taken: Vec<_> = (0..pins.len() as u32).filter(|&edge| pins[edge as usize] == Pin::In).collect();
        if !taken.iter().all(|&edge| sets.join(self.ends[edge as usize][0], self.ends[edge as usize][1])) {
            return None;
        }
        let (mut renumbered, mut count) = (vec![u32::MAX; self.vertex_count], 0);
        for vertex in 0..self.vertex_count {
            let leader = sets.find(vertex as u32) as usize;
            if renumbered[leader] == u32::MAX {
                (renumbered[leader], count) = (count, count + 1);
            }
            renumbered[vertex] = renumbered[leader];
        }
        let (mut kept, mut ends) = (Vec::new(), Vec::new());
        for (edge, old) in (0..).zip(&self.ends).filter(|&(edge, _)| pins[edge as usize] == Pin::Free) {
            let [from, to] = old.map(|vertex| renumbered[vertex as usize]);
            if from != to {
                kept.push(edge);
                ends.push([from, to]);
            }
        }
        (ends.len() + 1 >= count as usize).then(|| Restriction {
            structure: Self::new(count as usize, ends),
            kept,
            taken,
        })
    }

    fn cheapest(&mut self, prices: &[i64], _unit: f64, stop: &Stop) -> Option<Vec<u32>> {
        if prices.len() > 1000 && stop.is_due() {
            return None;
        }
        self.order.clear();
        self.order.extend(prices.iter().copied().zip(0..));
        self.order.sort_unstable_by_key(|&(price, _)| price);
        self.tree = self.kruskal(self.order.iter().map(|&(_, edge)| edge))?;
        Some(self.tree.clone())
    }

    fn penalties(&self, prices: &[i64], _gap: i64) -> Vec<i64> {
        let mut penalties = vec![0; prices.len()];
        self.price_entering(prices, &mut penalties);
        self.tree.iter().for_each(|&edge| penalties[edge as usize] = i64::MAX);

        // The cheapest edge across a tree edge replaces it. Replaced ones are contracted and skipped.
        let (hung, mut replaced) = (self.hang(&self.tree), UnionFind::new(self.vertex_count));
        for &(price, edge) in &self.order {
            if self.ends[edge as usize].iter().any(|&end| hung.parent_edges[end as usize] == edge) {
                continue;
            }
            let [mut a, mut b] = self.ends[edge as usize].map(|end| replaced.find(end));
            while a != b {
                if hung.depths[a as usize] < hung.depths[b as usize] {
                    std::mem::swap(&mut a, &mut b);
                }
                let leaving = hung.parent_edges[a as usize] as usize;
                penalties[leaving] = price - prices[leaving];
                replaced.join(a, hung.parents[a as usize]);
                a = replaced.find(a);
            }
        }
        penalties
    }

    fn lattice(&self, coefficients: &[i64]) -> (i64, i64) {
        let first = coefficients.first().copied().unwrap_or(0);
        let step = common_divisor(coefficients.iter().map(|coefficient| coefficient - first));
        ((i128::from(first) * self.tree_size() as i128 % i128::from(step)) as i64, step)
    }

    fn blocks(&self) -> Option<Vec<Vec<Vec<u32>>>> {
        const MAX_EDGES: usize = 24;
        let Some(tree) = self.kruskal(0..self.ends.len() as u32) else { return Some(vec![Vec::new()]) };
        // Edges on a common cycle are in one block.
        let (hung, mut sets) = (self.hang(&tree), UnionFind::new(self.ends.len()));
        for (edge, &[mut a, mut b]) in (0..).zip(&self.ends) {
            let mut steps = 0..MAX_EDGES;
            while a != b {
                steps.next()?;
                if hung.depths[a as usize] < hung.depths[b as usize] {
                    std::mem::swap(&mut a, &mut b);
                }
                sets.join(hung.parent_edges[a as usize], edge);
                a = hung.parents[a as usize];
            }
        }
        let leaders: Vec<_> = (0..self.ends.len() as u32).map(|edge| (sets.find(edge), edge)).collect();
        let blocks = Buckets::new(self.ends.len(), leaders.into_iter());
        if blocks.iter().any(|edges| edges.len() > MAX_EDGES) {
            return None;
        }
        let list = |edges: &[u32]| {
            let mut vertices: Vec<_> = edges.iter().flat_map(|&edge| self.ends[edge as usize]).collect();
            vertices.sort_unstable();
            vertices.dedup();
            let local = |end: u32| vertices.partition_point(|&vertex| vertex < end) as u32;
            let edges: Vec<_> = edges.iter().map(|&edge| (edge, self.ends[edge as usize].map(local))).collect();
            Ways::listed_by(10, |ways| {
                Self::list_trees(&edges, vertices.len() - 1, &UnionFind::new(vertices.len()), ways)
            })
        };
        blocks.iter().filter(|edges| !edges.is_empty()).map(list).collect()
    }
}
