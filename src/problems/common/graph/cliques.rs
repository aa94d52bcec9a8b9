//! Greedy cliques. One row for a clique is far tighter than one for each of its edges.

use index_vec::Idx;
use rustc_hash::FxHashSet;

use super::{Neighbours, are_adjacent};

/// Growing a clique tries no more neighbours than this, so that a hub takes no quadratic time.
const MAX_CANDIDATES: usize = 200;
/// A candidate's prospects are judged by how many of this many others it is adjacent to.
const SAMPLE: usize = 16;
/// A vertex that weighs less starts no heavy clique.
const LIGHT: f64 = 0.01;
/// A clique that is overweight by less gives a cut that is not worth a row.
const LEAST_OVERWEIGHT: f64 = 0.02;

/// Cliques that between them hold every edge but the loops.
pub fn clique_cover<I: Idx + Default>(neighbours: &Neighbours<I>) -> Vec<Vec<I>> {
    let mut covered = FxHashSet::default();
    let mut cliques = Vec::new();
    for (vertex, own) in neighbours.iter_enumerated() {
        for &other in own.iter().filter(|&&other| other > vertex) {
            if covered.contains(&(vertex, other)) {
                continue;
            }
            let others = own
                .iter()
                .copied()
                .filter(|&it| it != vertex && it != other)
                .take(MAX_CANDIDATES);
            let mut candidates: Vec<_> = others
                .filter(|&it| are_adjacent(neighbours, other, it))
                .collect();
            // Candidates that are adjacent to many others lead to large cliques, and so to few and
            // tight rows.
            let sample: Vec<_> = candidates.iter().copied().take(SAMPLE).collect();
            candidates.sort_by_cached_key(|&candidate| {
                let strangers = sample
                    .iter()
                    .filter(|&&it| !are_adjacent(neighbours, candidate, it))
                    .count();
                (
                    covered.contains(&(vertex.min(candidate), vertex.max(candidate))),
                    strangers,
                )
            });
            let clique = grown(neighbours, vec![vertex, other], candidates);
            for (place, &lower) in clique.iter().enumerate() {
                covered.extend(clique[place + 1..].iter().map(|&higher| (lower, higher)));
            }
            cliques.push(clique);
        }
    }
    cliques
}

/// Cliques whose vertices, each of a weight from 0 to 1, weigh more than 1 together.
pub fn heavy_cliques<I: Idx + Default>(
    neighbours: &Neighbours<I>,
    weight: &dyn Fn(I) -> f64,
) -> Vec<Vec<I>> {
    let around = |(vertex, own): (I, &[I])| {
        let others = || own.iter().copied().filter(move |&other| other != vertex);
        let mut heavy: Vec<_> = others()
            .map(|it| (weight(it), it))
            .filter(|it| it.0 > 0.0)
            .collect();
        heavy.sort_by(|a, b| b.0.total_cmp(&a.0));
        let heavy = heavy.into_iter().take(MAX_CANDIDATES).map(|it| it.1);
        let clique = grown(neighbours, vec![vertex], heavy.collect());
        let total: f64 = clique.iter().map(|&vertex| weight(vertex)).sum();
        (total > 1.0 + LEAST_OVERWEIGHT).then(|| {
            // Those that weigh nothing now make the row tighter for later.
            let weightless = others()
                .filter(|&it| weight(it) <= 0.0)
                .take(MAX_CANDIDATES);
            grown(neighbours, clique, weightless.collect())
        })
    };
    // A vertex in one of them starts no other, which would say much the same.
    let mut is_in_one = vec![false; neighbours.key_count()];
    let mut cliques = Vec::new();
    for seed in neighbours.iter_enumerated() {
        if weight(seed.0) > LIGHT
            && !is_in_one[seed.0.index()]
            && let Some(clique) = around(seed)
        {
            for member in &clique {
                is_in_one[member.index()] = true;
            }
            cliques.push(clique);
        }
    }
    cliques
}

/// Adds each candidate in turn that is adjacent to all so far. The result is sorted.
fn grown<I: Idx>(neighbours: &Neighbours<I>, mut clique: Vec<I>, candidates: Vec<I>) -> Vec<I> {
    for candidate in candidates {
        if clique
            .iter()
            .rev()
            .all(|&member| are_adjacent(neighbours, candidate, member))
        {
            clique.push(candidate);
        }
    }
    clique.sort_unstable();
    clique
}
