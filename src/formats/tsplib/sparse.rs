//! Thins the complete graph to each city's nearest neighbours, plus the shortest links that connect it.

use std::collections::BinaryHeap;

use super::metric::Cities;
use crate::model::Decimal;
use crate::search::UnionFind;

pub fn connected_neighbours(cities: &Cities, neighbours: usize) -> Vec<(usize, usize)> {
    let mut order: Vec<_> = (0..cities.count()).map(|city| (cities.along_axis(city), city)).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut pairs, mut parts) = (Vec::new(), UnionFind::new(cities.count()));
    for (rank, &(_, city)) in order.iter().enumerate() {
        pairs.extend(
            nearest(cities, &order, rank, neighbours, None, |_| true).into_iter().map(|(_, other)| (city, other)),
        );
    }
    // Borůvka's rounds: every part takes its shortest link to another.
    let mut joined = 0;
    while joined < pairs.len() {
        pairs[joined..].iter().for_each(|&(from, to)| _ = parts.join(from as u32, to as u32));
        joined = pairs.len();
        let part: Vec<_> = (0..cities.count() as u32).map(|city| parts.find(city) as usize).collect();
        let mut sizes = vec![0; part.len()];
        part.iter().for_each(|&part| sizes[part] += 1);
        // The largest part would have the longest search, and the others reach it anyway.
        let largest = (0..sizes.len()).max_by_key(|&part| sizes[part]);
        let mut links: Vec<Option<(Decimal, usize, usize)>> = vec![None; part.len()];
        for (rank, &(_, city)) in order.iter().enumerate().filter(|(_, it)| Some(part[it.1]) != largest) {
            let link = &mut links[part[city]];
            let found = nearest(cities, &order, rank, 1, link.map(|it| it.0), |other| part[other] != part[city]);
            *link = found.into_iter().map(|(distance, other)| (distance, city, other)).chain(*link).min();
        }
        pairs.extend(links.into_iter().flatten().map(|(_, from, to)| (from, to)));
    }
    pairs.iter_mut().for_each(|(from, to)| (*from, *to) = (*from.min(to), *from.max(to)));
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// The `count` nearest wanted cities, found by scanning outwards along the axis.
fn nearest(
    cities: &Cities,
    order: &[(f64, usize)],
    rank: usize,
    count: usize,
    within: Option<Decimal>,
    is_wanted: impl Fn(usize) -> bool,
) -> BinaryHeap<(Decimal, usize)> {
    let ((axis, city), mut best) = (order[rank], BinaryHeap::<(Decimal, usize)>::new());
    let mut reach = within.map_or(f64::INFINITY, |within| within.to_f64().max(0.0));
    for step in 1.. {
        let ranks = [rank.checked_sub(step), Some(rank + step)].into_iter().flatten();
        let sides = ranks.filter_map(|rank| order.get(rank)).filter(move |other| (other.0 - axis).abs() <= reach + 1.0);
        if sides.clone().next().is_none() {
            break;
        }
        for &(_, other) in sides.filter(|other| is_wanted(other.1)) {
            let candidate = (cities.distance(city, other), other);
            if best.len() < count {
                best.push(candidate);
            } else if let Some(mut farthest) = best.peek_mut().filter(|farthest| candidate < **farthest) {
                *farthest = candidate;
            }
        }
        if let Some(farthest) = best.peek().filter(|_| best.len() == count) {
            reach = reach.min(farthest.0.to_f64().max(0.0));
        }
    }
    best
}
