//! Spanning trees as a structure for the Lagrangian search: Borůvka's algorithm, penalties by
//! replacement edges, and contraction of what is fixed.

use crate::model::Pin;
use crate::search::lagrange::{Restriction, Structure, Ways};
use crate::search::{Buckets, Lattice, Stop, UnionFind, common_divisor};

#[derive(Clone)]
pub struct Forest {
    vertex_count: usize,
    /// Once restricted, it has no loops.
    ends: Vec<[u32; 2]>,
    /// The last cheapest tree.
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
        Self { vertex_count, ends, tree: Vec::new() }
    }

    fn tree_size(&self) -> usize {
        self.vertex_count.saturating_sub(1)
    }

    /// In rounds, each component takes its cheapest edge, the first among equals. That needs no sorting.
    fn minimum_tree(&self, price: impl Fn(u32) -> i64) -> Option<Vec<u32>> {
        let mut between: Vec<_> = (0..).zip(&self.ends).map(|(edge, &ends)| (price(edge), edge, ends)).collect();
        let (mut tree, mut components) = (Vec::with_capacity(self.tree_size()), self.vertex_count);
        while components > 1 {
            // The price and then the position, as one number, which compares without a branch.
            let mut cheapest = vec![i128::MAX; components];
            for (position, &(price, _, ends)) in between.iter().enumerate() {
                let key = i128::from(price) << 32 | position as i128;
                ends.into_iter().for_each(|end| cheapest[end as usize] = key.min(cheapest[end as usize]));
            }
            let mut sets = UnionFind::new(components);
            for key in cheapest {
                let &(_, edge, [from, to]) = between.get(key as u32 as usize)?;
                tree.extend(sets.join(from, to).then_some(edge));
            }
            let ((numbers, count), mut kept) = (sets.numbered(), 0);
            for position in 0..between.len() {
                let (price, edge, ends) = between[position];
                let [from, to] = ends.map(|end| numbers[end as usize]);
                between[kept] = (price, edge, [from, to]);
                kept += usize::from(from != to);
            }
            between.truncate(kept);
            components = count;
        }
        Some(tree)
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
        let merges = by_price(self.tree.iter().copied(), prices);
        for (time, &(_, edge)) in (0..).zip(&merges) {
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
            penalties[edge] = prices[edge] - merges[last as usize].0;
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

fn by_price(edges: impl Iterator<Item = u32>, prices: &[i64]) -> Vec<(i64, u32)> {
    let mut priced: Vec<_> = edges.map(|edge| (prices[edge as usize], edge)).collect();
    priced.sort_unstable_by_key(|&(price, _)| price);
    priced
}

impl Structure for Forest {
    fn restricted(&self, pins: &[Pin]) -> Option<Restriction<Self>> {
        let mut sets = UnionFind::new(self.vertex_count);
        let taken: Vec<_> = (0..pins.len() as u32).filter(|&edge| pins[edge as usize] == Pin::In).collect();
        if !taken.iter().all(|&edge| sets.join(self.ends[edge as usize][0], self.ends[edge as usize][1])) {
            return None;
        }
        let (renumbered, count) = sets.numbered();
        let (mut kept, mut ends) = (Vec::new(), Vec::new());
        for (edge, old) in (0..).zip(&self.ends).filter(|&(edge, _)| pins[edge as usize] == Pin::Free) {
            let [from, to] = old.map(|vertex| renumbered[vertex as usize]);
            if from != to {
                kept.push(edge);
                ends.push([from, to]);
            }
        }
        (ends.len() + 1 >= count).then(|| Restriction { structure: Self::new(count, ends), kept, taken })
    }

    fn cheapest(&mut self, prices: &[i64], _unit: f64, stop: &Stop) -> Option<Vec<u32>> {
        if prices.len() > 1000 && stop.is_due() {
            return None;
        }
        self.tree = self.minimum_tree(|edge| prices[edge as usize])?;
        Some(self.tree.clone())
    }

    fn penalties(&self, prices: &[i64], gap: i64) -> Vec<i64> {
        let mut penalties = vec![0; prices.len()];
        self.price_entering(prices, &mut penalties);
        self.tree.iter().for_each(|&edge| penalties[edge as usize] = gap.saturating_add(1));
        let entering = (0..prices.len() as u32).filter(|&edge| penalties[edge as usize] <= gap);

        // The cheapest edge across a tree edge replaces it. Replaced ones are contracted and skipped.
        let (hung, mut replaced) = (self.hang(&self.tree), UnionFind::new(self.vertex_count));
        for (price, edge) in by_price(entering, prices) {
            let [mut a, mut b] = self.ends[edge as usize].map(|end| replaced.find(end));
            while a != b {
                if hung.depths[a as usize] < hung.depths[b as usize] {
                    std::mem::swap(&mut a, &mut b);
                }
                let leaving = hung.parent_edges[a as usize] as usize;
                penalties[leaving] = penalties[leaving].min(price - prices[leaving]);
                replaced.join(a, hung.parents[a as usize]);
                a = replaced.find(a);
            }
        }
        penalties
    }

    fn lattice(&self, coefficients: &[i64]) -> Lattice {
        let first = coefficients.first().copied().unwrap_or(0);
        let step = common_divisor(coefficients.iter().map(|coefficient| coefficient - first));
        Lattice { offset: (i128::from(first) * self.tree_size() as i128 % i128::from(step)) as i64, step }
    }

    fn blocks(&self) -> Option<Vec<Vec<Vec<u32>>>> {
        const MAX_EDGES: usize = 24;
        let Some(tree) = self.minimum_tree(|_| 0) else { return Some(vec![Vec::new()]) };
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
