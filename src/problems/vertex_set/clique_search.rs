//! Clique, by branch and bound on a greedy colouring of the candidates (Tomita and Seki).
//!
//! A clique takes at most one vertex of each colour, so the best of each colour bounds the objective,
//! and likewise each limit. Each clique is looked for around its vertex of least degree, among few
//! enough neighbours for a matrix of bits (San Segundo's BBMC).

use fixedbitset::FixedBitSet;

use crate::model::{Element, Form, Pin};
use crate::search::{Buckets, Incumbent};

/// The required vertices are a clique.
pub fn search(neighbours: &Buckets<u32>, incumbent: &mut Incumbent) {
    let (question, count) = (incumbent.question, neighbours.iter().count());
    let (required, forms) = (&question.pins.required, question.forms().collect::<Vec<_>>());
    incumbent.offer(required.clone());
    let is_candidate = |&vertex: &Element| {
        question.pins.state(vertex) == Pin::Free
            && required.iter().all(|member| neighbours[vertex as usize].binary_search(&member).is_ok())
    };
    let mut seeds: Vec<_> = (0..count as Element).filter(is_candidate).collect();
    seeds.sort_by_key(|&vertex| std::cmp::Reverse(neighbours[vertex as usize].len()));
    let mut ranks = vec![usize::MAX; count];
    seeds.iter().enumerate().for_each(|(rank, &seed)| ranks[seed as usize] = rank);

    let (base, mut places) = (forms.iter().map(|form| form.of(required)).collect::<Vec<_>>(), vec![None; count]);
    let mut around = |seed: Element| {
        let earlier = neighbours[seed as usize].iter().filter(|&&other| ranks[other as usize] < ranks[seed as usize]);
        let totals = base.iter().zip(&forms).map(|(base, form)| base + form.coefficient(seed)).collect();
        Subgraph::new(neighbours, earlier.copied().collect(), &forms, totals, &mut places)
    };
    let mut bound = base[0];
    for &seed in &seeds {
        if incumbent.is_finished() {
            return;
        }
        bound = bound.min(around(seed).bound());
    }
    incumbent.raise_bound(bound);
    for &seed in &seeds {
        if incumbent.is_finished() {
            return;
        }
        around(seed).search(&required.iter().chain([seed]).collect::<Vec<_>>(), incumbent);
    }
    incumbent.exhaust_unless_stopped();
}

/// Vertices that may each join a clique, numbered by their coefficient in the objective.
struct Subgraph {
    vertices: Vec<Element>,
    adjacent: Vec<FixedBitSet>,
    /// Vertex by vertex, a coefficient for each form.
    coefficients: Vec<i64>,
    /// The value of each form at the clique so far.
    totals: Vec<i64>,
    /// Scratch space of `colour`.
    uncoloured: FixedBitSet,
    free: FixedBitSet,
}

/// The candidates at one depth.
#[derive(Default)]
struct Frame {
    candidates: FixedBitSet,
    /// In the order to take them from the end, each with the least that it and those before it can bring each form to.
    order: Vec<usize>,
    least: Vec<i64>,
}

impl Subgraph {
    /// `places` is scratch space that holds none for every vertex.
    fn new(
        neighbours: &Buckets<u32>,
        mut vertices: Vec<Element>,
        forms: &[&Form],
        totals: Vec<i64>,
        places: &mut [Option<usize>],
    ) -> Self {
        vertices.sort_by_key(|&vertex| forms[0].coefficient(vertex));
        let (none, mut adjacent) = (FixedBitSet::with_capacity(vertices.len()), Vec::new());
        vertices.iter().enumerate().for_each(|(place, &vertex)| places[vertex as usize] = Some(place));
        for own in vertices.iter().map(|&vertex| &neighbours[vertex as usize]) {
            let mut row = none.clone();
            // A hub's list is searched, not read.
            if own.len() > 16 * vertices.len() {
                row.extend((0..vertices.len()).filter(|&place| own.binary_search(&vertices[place]).is_ok()));
            } else {
                row.extend(own.iter().filter_map(|&other| places[other as usize]));
            }
            adjacent.push(row);
        }
        vertices.iter().for_each(|&vertex| places[vertex as usize] = None);
        let coefficients = vertices.iter().flat_map(|&it| forms.iter().map(move |form| form.coefficient(it))).collect();
        Self { vertices, adjacent, coefficients, totals, uncoloured: none.clone(), free: none }
    }

    fn root(&mut self) -> Frame {
        let mut root = Frame { candidates: FixedBitSet::with_capacity(self.vertices.len()), ..Frame::default() };
        root.candidates.insert_range(..);
        self.colour(&mut root);
        root
    }

    fn bound(mut self) -> i64 {
        self.root().least.rchunks(self.totals.len()).next().unwrap_or(&self.totals)[0]
    }

    /// Fills a frame's order and bounds from its candidates.
    fn colour(&mut self, Frame { candidates, order, least }: &mut Frame) {
        let forms = self.totals.len();
        order.clear();
        least.clear();
        self.uncoloured.clone_from(candidates);
        while !self.uncoloured.is_clear() {
            let first = order.len();
            self.free.clone_from(&self.uncoloured);
            while let Some(vertex) = self.free.minimum() {
                self.free.difference_with(&self.adjacent[vertex]);
                self.free.remove(vertex);
                self.uncoloured.remove(vertex);
                order.push(vertex);
            }
            order[first..].reverse();
            for (at, form) in (first..order.len()).flat_map(|at| (0..forms).map(move |form| (at, form))) {
                let up_to =
                    |end: usize| end.checked_sub(1).map_or(self.totals[form], |last| least[last * forms + form]);
                least.push(up_to(at).min(up_to(first) + self.coefficients[order[at] * forms + form]));
            }
        }
    }

    fn take(&mut self, vertex: usize, sign: i64) {
        let coefficients = &self.coefficients[vertex * self.totals.len()..];
        self.totals.iter_mut().zip(coefficients).for_each(|(total, coefficient)| *total += sign * coefficient);
    }

    /// Offers the best cliques that hold `given` and otherwise only these vertices.
    fn search(mut self, given: &[Element], incumbent: &mut Incumbent) {
        let limits = &incumbent.question.limits;
        let fits =
            |sums: &[i64], cutoff| sums[0] <= cutoff && sums[1..].iter().zip(limits).all(|(&sum, it)| sum <= it.max);
        let (mut frames, mut clique, forms) = (vec![self.root()], Vec::<usize>::new(), self.totals.len());
        for node in 1_u64.. {
            if fits(&self.totals, incumbent.cutoff()) {
                incumbent
                    .offer(clique.iter().map(|&place| self.vertices[place]).chain(given.iter().copied()).collect());
            }
            if node % 256 == 0 && incumbent.is_finished() {
                return;
            }
            let vertex = loop {
                let frame = &mut frames[clique.len()];
                match frame.order.pop() {
                    Some(vertex) if fits(&frame.least[frame.order.len() * forms..], incumbent.cutoff()) => {
                        break vertex;
                    }
                    _ => match clique.pop() {
                        Some(left) => self.take(left, -1),
                        None => return,
                    },
                }
            };
            clique.push(vertex);
            self.take(vertex, 1);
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
}
