//! The flow bound with the limits priced in, and the vertices that it settles.

use index_vec::IndexVec;

use super::kernel::{Column, Kernel};
use super::network::Network;
use crate::model::{Pin, Vertex};
use crate::solvers::engines::dual::{self, Guess, Point, Pricing};
use crate::solvers::search::{Incumbent, Stop};

/// The bound rises little after so many flows.
const MAX_FLOWS: usize = 12;

/// Raises the bound, and returns pins that every cover at or below the tie level obeys. None if the
/// search is over.
pub fn settle(kernel: &Kernel, incumbent: &mut Incumbent) -> Option<IndexVec<Vertex, Pin>> {
    let rooms = kernel.rooms(incumbent.question);
    let sizes: Vec<_> = kernel.forms.iter().map(magnitude).collect();
    let guess = |size: &f64| {
        let typical = sizes[0].max(1.0) / size.max(1.0);
        Guess {
            value: typical / 2.0,
            radius: typical / 2.0,
        }
    };
    let guesses: Vec<_> = sizes[1..].iter().map(guess).collect();
    let mut flows = 0;
    let mut best: Option<Priced> = None;
    dual::maximise(&guesses, i64::MAX, |multipliers| {
        if flows == MAX_FLOWS || incumbent.is_finished() {
            return None;
        }
        let pricing = Pricing::new(multipliers, &sizes);
        let priced = Priced::new(kernel, pricing, &rooms, &incumbent.control.stop);
        let point = priced.point(kernel, &rooms);
        incumbent.raise_bound(priced.bound(kernel));
        let absent = kernel.vertices().filter(|&it| priced.halves(it) == 0);
        kernel.offer(&kernel.leaving_out(absent), incumbent);
        if best
            .as_ref()
            .is_none_or(|it| it.bound(kernel) <= priced.bound(kernel))
        {
            best = Some(priced);
        }
        flows += 1;
        Some(point)
    });
    let best = best.filter(|_| !incumbent.is_finished())?;
    Some(best.pins(kernel, incumbent.tie_level().unwrap_or(incumbent.cutoff())))
}

fn magnitude(form: &Column) -> f64 {
    form.coefficients.iter().map(|it| it.abs()).sum::<i64>() as f64
}

/// The flow at one choice of multipliers. A vertex whose price is not positive is simply taken.
struct Priced {
    pricing: Pricing,
    prices: IndexVec<Vertex, i64>,
    network: Network,
    /// The bound less the objective's base, in the fixed point of the pricing.
    floor: i128,
}

impl Priced {
    fn new(kernel: &Kernel, pricing: Pricing, rooms: &[i64], stop: &Stop) -> Self {
        let price = |vertex: Vertex| {
            let coefficient = |form: usize| kernel.forms[form].coefficients[vertex];
            pricing.price(coefficient(0), |limit| coefficient(limit + 1))
        };
        let prices: IndexVec<Vertex, _> = kernel.vertices().map(price).collect();
        let network = Network::saturated(&kernel.neighbours, &prices, stop);
        let least = network.total / 2 + prices.iter().map(|&it| it.min(0)).sum::<i64>();
        Self {
            floor: pricing.floor(least, |limit| rooms[limit]),
            pricing,
            prices,
            network,
        }
    }

    fn bound(&self, kernel: &Kernel) -> i64 {
        kernel.forms[0].base + self.pricing.ceil(self.floor)
    }

    fn halves(&self, vertex: Vertex) -> i64 {
        match self.prices[vertex] {
            1.. => self.network.halves(vertex),
            _ => 2,
        }
    }

    /// The fractional cover, with every figure doubled.
    fn point(&self, kernel: &Kernel, rooms: &[i64]) -> Point {
        let sum = |form: &Column| {
            let terms = form.coefficients.iter_enumerated();
            terms
                .map(|(vertex, it)| self.halves(vertex) * it)
                .sum::<i64>()
        };
        let limits = kernel.forms[1..].iter().zip(rooms);
        Point {
            objective: sum(&kernel.forms[0]),
            excess: limits.map(|(form, room)| sum(form) - 2 * room).collect(),
        }
    }

    /// A cover pays the bound, and what the flow has left of each of its vertices.
    fn pins(&self, kernel: &Kernel, cutoff: i64) -> IndexVec<Vertex, Pin> {
        let gap = self.pricing.gap(self.floor, cutoff - kernel.forms[0].base);
        let if_taken = |vertex: Vertex| self.network.left[vertex].iter().sum::<i64>() / 2;
        let pin = |vertex: Vertex| {
            let of_neighbours: i64 = kernel.neighbours[vertex]
                .iter()
                .map(|&it| if_taken(it))
                .sum();
            if if_taken(vertex) > gap {
                Pin::Out
            } else if of_neighbours - self.prices[vertex].min(0) > gap {
                Pin::In
            } else {
                Pin::Free
            }
        };
        kernel.vertices().map(pin).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::vertex_cover::VertexCover;
    use crate::solvers::testing::for_each_tiny;

    #[test]
    fn at_any_multiplier_the_flow_is_the_largest_and_spares_every_cover_within_the_budget() {
        let mut settled = 0;
        for_each_tiny("vertex-cover", |tiny, rng| {
            let problem: &VertexCover = tiny.typed();
            tiny.with_incumbent(|incumbent| {
                let kernel = Kernel::new(&problem.0.neighbours, incumbent.question).unwrap();
                let sizes: Vec<_> = kernel.forms.iter().map(magnitude).collect();
                let pricing = Pricing::new(&[2.0 * rng.f64()], &sizes);
                let rooms = kernel.rooms(incumbent.question);
                let priced = Priced::new(&kernel, pricing, &rooms, &Stop::default());
                let paid = |vertex| priced.halves(vertex) * priced.prices[vertex].max(0);
                assert_eq!(
                    kernel.vertices().map(paid).sum::<i64>(),
                    priced.network.total
                );
                for cover in tiny.affordable() {
                    let value = incumbent.question.minimise.of(cover);
                    assert!(priced.bound(&kernel) <= value);
                    for (pin, &vertex) in priced.pins(&kernel, value).iter().zip(&kernel.labels) {
                        assert!(*pin == Pin::Free || (*pin == Pin::In) == cover.contains(vertex));
                        settled += usize::from(*pin != Pin::Free);
                    }
                }
            });
        });
        assert!(settled > 100, "only {settled} vertices were settled");
    }
}
