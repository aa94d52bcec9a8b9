//! The search among the few vertices around one seed, on a matrix of bits.

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;

use crate::model::{Element, Form};
use crate::problems::common::graph::{Neighbours, are_adjacent};
use crate::solvers::search::Incumbent;

/// A list of neighbours this many times longer than the subgraph is searched, not read.
const HUB_RATIO: usize = 16;
const WORD: usize = usize::BITS as usize;
const NODES_BETWEEN_STOP_CHECKS: u64 = 256;

/// Vertices that may each join a clique.
/// They go by their place in the order of their coefficients in the objective.
pub struct Subgraph {
    vertices: Vec<Element>,
    adjacent: Vec<FixedBitSet>,
    /// Vertex by vertex, a coefficient for each form.
    coefficients: Vec<i64>,
    /// The value of each form at the clique so far.
    totals: Vec<i64>,
    /// Scratch space of `colour`.
    uncoloured: Vec<usize>,
    free: Vec<usize>,
}

/// The candidates at one depth.
#[derive(Default)]
struct Frame {
    candidates: FixedBitSet,
    /// To be taken from the end.
    order: Vec<usize>,
    /// For each of those and each form, the least that it and those before it can bring the form
    /// to.
    least: Vec<i64>,
}

impl Subgraph {
    /// `places` is scratch space that holds none for every vertex.
    pub fn new(
        neighbours: &Neighbours<Element>,
        mut vertices: Vec<Element>,
        forms: &[&Form],
        totals: Vec<i64>,
        places: &mut IndexVec<Element, Option<usize>>,
    ) -> Self {
        vertices.sort_by_key(|&vertex| forms[0].coefficient(vertex));
        for (place, &vertex) in vertices.iter().enumerate() {
            places[vertex] = Some(place);
        }
        let none = FixedBitSet::with_capacity(vertices.len());
        let row_of = |&vertex: &Element| {
            let mut row = none.clone();
            if neighbours[vertex].len() > HUB_RATIO * vertices.len() {
                row.extend(
                    (0..vertices.len())
                        .filter(|&place| are_adjacent(neighbours, vertex, vertices[place])),
                );
            } else {
                // No branch could be predicted here.
                let words = row.as_mut_slice();
                for place in neighbours[vertex].iter().map(|&other| places[other]) {
                    let bit = place.unwrap_or(0);
                    words[bit / WORD] |= usize::from(place.is_some()) << (bit % WORD);
                }
            }
            row
        };
        let adjacent = vertices.iter().map(row_of).collect();
        for &vertex in &vertices {
            places[vertex] = None;
        }
        let coefficients = vertices
            .iter()
            .flat_map(|&it| forms.iter().map(move |form| form.coefficient(it)))
            .collect();
        Self {
            vertices,
            adjacent,
            coefficients,
            totals,
            uncoloured: none.as_slice().to_vec(),
            free: none.as_slice().to_vec(),
        }
    }

    /// No clique here has a lower objective.
    pub fn bound(mut self) -> i64 {
        let root = self.root();
        root.least
            .rchunks(self.totals.len())
            .next()
            .unwrap_or(&self.totals)[0]
    }

    fn root(&mut self) -> Frame {
        let mut root = Frame {
            candidates: FixedBitSet::with_capacity(self.vertices.len()),
            ..Frame::default()
        };
        root.candidates.insert_range(..);
        self.colour(&mut root);
        root
    }

    /// Fills a frame's order and bounds from its candidates, a colour at a time.
    fn colour(&mut self, frame: &mut Frame) {
        frame.order.clear();
        frame.least.clear();
        self.uncoloured.copy_from_slice(frame.candidates.as_slice());
        while self.uncoloured.iter().any(|&word| word != 0) {
            let first = frame.order.len();
            self.free.copy_from_slice(&self.uncoloured);
            for at in 0..self.free.len() {
                while self.free[at] != 0 {
                    let bit = self.free[at].trailing_zeros() as usize;
                    let vertex = at * WORD + bit;
                    self.uncoloured[at] ^= 1 << bit;
                    self.free[at] ^= 1 << bit;
                    let adjacent = &self.adjacent[vertex].as_slice()[at..];
                    for (free, adjacent) in self.free[at..].iter_mut().zip(adjacent) {
                        *free &= !adjacent;
                    }
                    frame.order.push(vertex);
                }
            }
            frame.order[first..].reverse();
            self.bound_colour(frame, first);
        }
    }

    /// The vertices from `first` on are one colour, so at most one of them adds to what the earlier
    /// colours reach.
    #[inline]
    fn bound_colour(&self, Frame { order, least, .. }: &mut Frame, first: usize) {
        let forms = self.totals.len();
        for (position, vertex) in order.iter().enumerate().skip(first) {
            for form in 0..forms {
                let before = |end: usize| {
                    end.checked_sub(1)
                        .map_or(self.totals[form], |last| least[last * forms + form])
                };
                least.push(
                    before(position).min(before(first) + self.coefficients[vertex * forms + form]),
                );
            }
        }
    }

    fn add_to_totals(&mut self, vertex: usize, sign: i64) {
        let coefficients = &self.coefficients[vertex * self.totals.len()..];
        for (total, coefficient) in self.totals.iter_mut().zip(coefficients) {
            *total += sign * coefficient;
        }
    }

    /// Offers the best cliques that hold `given` and otherwise only these vertices.
    pub fn search(mut self, given: &[Element], nodes_left: &mut u64, incumbent: &mut Incumbent) {
        let mut frames = vec![self.root()];
        let mut clique = Vec::<usize>::new();
        for node in 1_u64.. {
            if is_wanted(&self.totals, incumbent) {
                let own = clique.iter().map(|&place| self.vertices[place]);
                incumbent.offer(own.chain(given.iter().copied()).collect());
            }
            *nodes_left = nodes_left.saturating_sub(1);
            if *nodes_left == 0
                || (node % NODES_BETWEEN_STOP_CHECKS == 0 && incumbent.is_finished())
            {
                return;
            }
            let Some(vertex) = self.next_vertex(&mut frames, &mut clique, incumbent) else {
                return;
            };
            clique.push(vertex);
            self.add_to_totals(vertex, 1);
            frames.resize_with(frames.len().max(clique.len() + 1), Frame::default);
            let [parent, child, ..] = &mut frames[clique.len() - 1..] else {
                unreachable!("there is a frame for each depth")
            };
            parent.candidates.remove(vertex);
            child.candidates.clone_from(&parent.candidates);
            child.candidates.intersect_with(&self.adjacent[vertex]);
            self.colour(child);
        }
    }

    /// Backtracks to the first depth that has a promising vertex left.
    #[inline]
    fn next_vertex(
        &mut self,
        frames: &mut [Frame],
        clique: &mut Vec<usize>,
        incumbent: &Incumbent,
    ) -> Option<usize> {
        loop {
            let frame = &mut frames[clique.len()];
            if let Some(vertex) = frame.order.pop()
                && is_wanted(
                    &frame.least[frame.order.len() * self.totals.len()..],
                    incumbent,
                )
            {
                return Some(vertex);
            }
            self.add_to_totals(clique.pop()?, -1);
        }
    }
}

/// Whether a value for each form reaches the cutoff and obeys the limits.
#[inline]
fn is_wanted(values: &[i64], incumbent: &Incumbent) -> bool {
    let mut limits = values[1..].iter().zip(&incumbent.question.limits);
    values[0] <= incumbent.cutoff() && limits.all(|(&value, limit)| value <= limit.max)
}
