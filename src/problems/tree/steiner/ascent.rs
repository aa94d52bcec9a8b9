//! Dual ascent (Wong, 1984) on priced arcs: a bound, reduced prices, and the cuts behind them.
//!
//! Prices may be negative. Each vertex's entering arcs are shifted up to zero, and the shift becomes
//! a prize that is lost if the vertex is left out (as in Leitner, Ljubić, Luipersbeck and Sinnl, 2018).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::arcs::Arcs;
use crate::model::Pin;
use crate::problems::tree::net::Figures;
use crate::search::Stop;
use crate::search::milp::Row;

/// The cuts are only a start for the linear program, so past this many terms no more are kept.
const MAX_CUT_TERMS: usize = 300_000;

pub struct Ascent {
    /// No tree is cheaper, and one with an arc is dearer by at least that arc's reduced price.
    pub floor: i64,
    pub reduced: Vec<i64>,
    pub cuts: Vec<Row>,
}

pub fn ascend(arcs: &Arcs, prices: &Figures<i64>, stop: &Stop) -> Ascent {
    let net = arcs.net;
    let is_required = |edge: usize| net.pins[edge] == Pin::In;
    let floor = (0..net.ends.len()).filter(|&edge| is_required(edge)).map(|edge| prices.edges[edge]).sum();
    let mut ascent = Ascent { floor, reduced: vec![0; 2 * net.ends.len()], cuts: Vec::new() };
    let mut prizes = vec![0; net.vertex_count()];
    for (vertex, entering) in arcs.entering.iter().enumerate() {
        let price = |arc: u32| {
            prices.vertices[vertex] + if is_required(arc as usize / 2) { 0 } else { prices.edges[arc as usize / 2] }
        };
        let Some(least) = entering.iter().map(|&(_, arc)| price(arc)).min() else { continue };
        let shift = if net.needed[vertex] { least } else { least.min(0) };
        entering.iter().for_each(|&(_, arc)| ascent.reduced[arc as usize] = price(arc) - shift);
        ascent.floor += shift;
        prizes[vertex] = if net.needed[vertex] { i64::MAX } else { -shift };
    }

    // Small cuts are raised first. A vertex is done when the root or another active one reaches it.
    let mut queue: BinaryHeap<_> =
        (0..prizes.len() as u32).filter(|&it| prizes[it as usize] > 0).map(|it| Reverse((0, it))).collect();
    let (mut marks, mut visit, mut terms) = (vec![0_u32; prizes.len()], 0, 0);
    while let Some(Reverse((_, target))) = queue.pop().filter(|_| visit % 64 != 63 || !stop.is_due()) {
        visit += 1;
        marks[target as usize] = visit;
        let (mut members, mut scanned, mut crossing) = (vec![target], 0, Vec::<(u32, u32)>::new());
        let is_active = 'growing: loop {
            while let Some(&member) = members.get(scanned) {
                let takes_over =
                    prizes[member as usize] > 0 && (net.needed[member as usize] || !net.needed[target as usize]);
                if member == net.root || (member != target && takes_over) {
                    break 'growing false;
                }
                scanned += 1;
                for &(tail, arc) in &arcs.entering[member as usize] {
                    if ascent.reduced[arc as usize] > 0 {
                        crossing.push((tail, arc));
                    } else if std::mem::replace(&mut marks[tail as usize], visit) != visit {
                        members.push(tail);
                    }
                }
            }
            crossing.retain(|&(tail, _)| marks[tail as usize] != visit);
            if queue.peek().is_some_and(|Reverse((next, _))| 4 * crossing.len() > 5 * next) {
                break true;
            }
            let Some(least) = crossing.iter().map(|&(_, arc)| ascent.reduced[arc as usize]).min() else { break false };
            let raise = least.min(prizes[target as usize]);
            ascent.floor += raise;
            prizes[target as usize] -= raise;
            if members.len() > 1 && terms < MAX_CUT_TERMS {
                terms += members.len() + crossing.len();
                ascent.cuts.push(arcs.cut(&members, |vertex| marks[vertex as usize] == visit, target));
            }
            for &(tail, arc) in &crossing {
                ascent.reduced[arc as usize] -= raise;
                if ascent.reduced[arc as usize] == 0 && std::mem::replace(&mut marks[tail as usize], visit) != visit {
                    members.push(tail);
                }
            }
            if prizes[target as usize] == 0 {
                break false;
            }
        };
        if is_active {
            queue.push(Reverse((crossing.len(), target)));
        } else {
            prizes[target as usize] = 0;
        }
    }
    ascent
}
