//! The vertices and edges that the graph problems share.

use anyhow::Result;

use rustc_hash::FxHashSet;

use super::ID;
use super::prices::{Defaults, Prices};
use crate::input::{Field, Range, Record, Shape, Table};
use crate::model::{Decimal, Names};
use crate::search::Buckets;

/// Growing a clique tries no more neighbours than this.
const MAX_CANDIDATES: usize = 200;

pub const X: Field = Field::optional("x", Shape::Number(Range::Any), "where to draw it");
pub const Y: Field = Field::optional("y", Shape::Number(Range::Any), "where to draw it");
pub const FROM: Field = Field::required("from", Shape::Id, "one end");
pub const TO: Field = Field::required("to", Shape::Id, "the other end");

pub const LINKS: Field = Field::required("edges", Shape::Rows(&[FROM, TO]), "a row for each edge, with from and to");

pub struct Graph {
    /// Those in `vertices` first, then those that only edges name.
    pub vertices: Names,
    pub ends: Vec<[u32; 2]>,
    /// For each vertex, whether every solution must hold it.
    pub terminals: Vec<bool>,
    /// Where to draw the vertices, if each has been given a place.
    pub positions: Option<Vec<[f64; 2]>>,
}

/// The rows that a graph was read from.
pub struct GraphRows<'d> {
    pub edges: Table<'d>,
    pub vertices: Option<Table<'d>>,
}

impl Graph {
    pub fn read<'d>(instance: &Record<'d>, edges: &Field, vertices: &Field) -> Result<(Self, GraphRows<'d>)> {
        let rows = GraphRows { edges: instance.rows(edges)?, vertices: instance.rows_if_given(vertices)? };
        let mut vertices = rows.vertices.as_ref().map_or_else(|| Ok(Names::default()), |rows| rows.ids(&ID))?;
        let mut ends = Vec::with_capacity(rows.edges.len());
        for (from, to) in rows.edges.cells(&FROM).flatten().zip(rows.edges.cells(&TO).flatten()) {
            ends.push([vertices.insert(from.id()?).0, vertices.insert(to.id()?).0]);
        }
        let positions = rows.vertices.as_ref().map(|rows| positions(rows, vertices.len())).transpose()?.flatten();
        Ok((Self { terminals: vec![false; vertices.len()], vertices, ends, positions }, rows))
    }

    /// Each vertex's neighbours in rising order, each once. A loop makes a vertex its own neighbour.
    pub fn neighbours(&self) -> Buckets<u32> {
        let mut links: Vec<_> = self.ends.iter().flat_map(|&[from, to]| [(from, to), (to, from)]).collect();
        links.sort_unstable();
        links.dedup();
        Buckets::new(self.vertices.len(), links.into_iter())
    }

    /// The costs of every vertex, listed or not.
    pub fn vertex_prices(&self, rows: &GraphRows, defaults: Defaults) -> Result<Prices> {
        let listed = rows.vertices.as_ref().map(|rows| Prices::read(rows, defaults)).transpose()?;
        let mut prices = listed.unwrap_or_else(|| Prices::uniform(0, defaults));
        let fill = |costs: &mut Vec<Decimal>, default| costs.resize(self.vertices.len(), default);
        fill(&mut prices.add, defaults.add);
        fill(&mut prices.delete, defaults.delete);
        Ok(prices)
    }
}

fn positions(rows: &Table, count: usize) -> Result<Option<Vec<[f64; 2]>>> {
    let spots = rows.floats(&X)?.into_iter().zip(rows.floats(&Y)?).map(|(x, y)| Some([x?, y?]));
    Ok(spots.collect::<Option<Vec<_>>>().filter(|spots| spots.len() == count))
}

/// Cliques that between them hold every edge but the loops.
pub fn clique_cover(neighbours: &Buckets<u32>) -> Vec<Vec<u32>> {
    let (mut covered, mut cliques) = (FxHashSet::default(), Vec::new());
    for (vertex, own) in (0..).zip(neighbours.iter()) {
        for &other in own.iter().filter(|&&other| other > vertex) {
            if covered.contains(&(vertex, other)) {
                continue;
            }
            let are_adjacent = |a: u32, b: u32| neighbours[a as usize].binary_search(&b).is_ok();
            let others = own.iter().copied().filter(|&it| it != vertex && it != other).take(MAX_CANDIDATES);
            let mut candidates: Vec<_> = others.filter(|&it| are_adjacent(other, it)).collect();
            // Candidates that are adjacent to many others lead to large cliques, and so to few and tight rows.
            let sample: Vec<_> = candidates.iter().copied().take(16).collect();
            candidates.sort_by_cached_key(|&it| {
                let strangers = sample.iter().filter(|&&sampled| !are_adjacent(it, sampled)).count();
                (covered.contains(&(vertex.min(it), vertex.max(it))), strangers)
            });
            let clique = grown(neighbours, vec![vertex, other], candidates);
            covered.extend(clique.iter().flat_map(|&a| clique.iter().filter(move |&&b| a < b).map(move |&b| (a, b))));
            cliques.push(clique);
        }
    }
    cliques
}

/// Cliques whose vertices weigh more than `limit` together, found greedily.
pub fn heavy_cliques(neighbours: &Buckets<u32>, weight: &dyn Fn(u32) -> f64, limit: f64) -> Vec<Vec<u32>> {
    let around = |(vertex, own): (u32, &[u32])| {
        let mut candidates: Vec<_> = own.iter().copied().filter(|&other| other != vertex).collect();
        candidates.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        candidates.truncate(MAX_CANDIDATES);
        grown(neighbours, vec![vertex], candidates)
    };
    let seeds = (0..).zip(neighbours.iter()).filter(|&(vertex, _)| (0.01..0.99).contains(&weight(vertex)));
    let is_heavy =
        |clique: &Vec<u32>| clique.len() > 1 && clique.iter().map(|&vertex| weight(vertex)).sum::<f64>() > limit + 0.02;
    let mut cliques: Vec<_> = seeds.map(around).filter(is_heavy).collect();
    cliques.sort_unstable();
    cliques.dedup();
    cliques
}

/// Adds each candidate in turn that is adjacent to all so far. The result is sorted.
fn grown(neighbours: &Buckets<u32>, mut clique: Vec<u32>, candidates: Vec<u32>) -> Vec<u32> {
    for candidate in candidates {
        if clique.iter().rev().all(|member| neighbours[candidate as usize].binary_search(member).is_ok()) {
            clique.push(candidate);
        }
    }
    clique.sort_unstable();
    clique
}
