//! Tabu search for a colouring with one colour fewer, at any price (Hertz and de Werra's TabuCol).

use fastrand::Rng;

use crate::search::{Buckets, Stop};

const STEPS_A_VERTEX: usize = 1000;
/// In pairs of a vertex and a colour that are looked at.
const MAX_WORK: usize = 100_000_000;

/// Empties the least used colour of a proper colouring, and recolours until no neighbours clash.
pub fn one_fewer(neighbours: &Buckets<u32>, mut picks: Vec<u32>, stop: &Stop) -> Option<Vec<u32>> {
    let mut sorted = picks.clone();
    sorted.sort_unstable();
    let mut classes: Vec<_> = sorted.chunk_by(|a, b| a == b).collect();
    classes.sort_by_key(|class| class.len());
    let kept: Vec<_> = classes.iter().skip(1).map(|class| class[0]).collect();
    let (mut rng, width) = (Rng::with_seed(kept.len() as u64), *sorted.last()? as usize + 1);
    for pick in picks.iter_mut().filter(|pick| **pick == classes[0][0]) {
        *pick = *rng.choice(&kept)?;
    }

    // For each vertex and colour: the neighbours that have it, and the step until which it may not be taken.
    let at = |vertex: usize, color: u32| vertex * width + color as usize;
    let (mut rivals, mut barred_until) = (vec![0_i64; picks.len() * width], vec![0; picks.len() * width]);
    for (own, &color) in neighbours.iter().zip(&picks) {
        own.iter().for_each(|&other| rivals[at(other as usize, color)] += 1);
    }
    let (mut work, mut clashing) = (0, Vec::new());
    for step in 0..STEPS_A_VERTEX * picks.len() {
        clashing.clear();
        clashing.extend((0..picks.len()).filter(|&vertex| rivals[at(vertex, picks[vertex])] > 0));
        work += picks.len() + clashing.len() * kept.len();
        if clashing.is_empty() {
            return Some(picks);
        }
        if work > MAX_WORK || (step % 256 == 0 && stop.is_due()) {
            break;
        }
        let moves = clashing.iter().flat_map(|&vertex| kept.iter().map(move |&color| (vertex, color)));
        let allowed =
            moves.filter(|&(vertex, color)| color != picks[vertex] && barred_until[at(vertex, color)] <= step);
        let change =
            |&(vertex, color): &_| (rivals[at(vertex, color)] - rivals[at(vertex, picks[vertex])], rng.u32(..));
        let Some((vertex, color)) = allowed.min_by_key(change) else { continue };
        let old = std::mem::replace(&mut picks[vertex], color);
        barred_until[at(vertex, old)] = step + rng.usize(1..=10) + clashing.len() * 3 / 5;
        for &other in &neighbours[vertex] {
            rivals[at(other as usize, old)] -= 1;
            rivals[at(other as usize, color)] += 1;
        }
    }
    None
}
