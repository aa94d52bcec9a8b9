//! Clique, by branch and bound on a greedy colouring of the candidates (Tomita and Seki).
//!
//! A clique takes at most one vertex of each colour, so the best of each colour bounds the objective,
//! and likewise each limit.

use super::Weighted;
use crate::model::text::quoted;
use crate::model::{Element, Form, Objective, Pin, Solution};
use crate::problems::subset::{Bond, Subset};
use crate::problems::{Elements, Graph, Problem, general};
use crate::search::anneal::Neighbourhood;
use crate::search::milp::{Program, Row, ones};
use crate::search::{Incumbent, Method};

pub struct Clique(pub(super) Weighted);

impl Clique {
    fn are_adjacent(&self, a: Element, b: Element) -> bool {
        self.0.neighbours[a as usize].binary_search(&b).is_ok()
    }

    /// Splits vertices, in their order, into sets with no edge inside.
    fn colour(&self, vertices: &[Element], marks: &mut [usize]) -> Vec<Vec<Element>> {
        let mut colours: Vec<Vec<Element>> = Vec::new();
        for &vertex in vertices {
            let mark = vertex as usize + 1;
            self.0.neighbours[vertex as usize].iter().for_each(|&other| marks[other as usize] = mark);
            match colours.iter_mut().find(|colour| colour.iter().all(|&member| marks[member as usize] != mark)) {
                Some(colour) => colour.push(vertex),
                None => colours.push(vec![vertex]),
            }
        }
        colours
    }

    /// The candidates that a clique with these `totals` may go on with, in the order to take them
    /// from the end, each with the least that it and those before it can bring every form to.
    fn frame(
        &self,
        candidates: &[Element],
        totals: &[i64],
        forms: &[&Form],
        marks: &mut [usize],
    ) -> Vec<(Element, Vec<i64>)> {
        let (mut frame, mut before) = (Vec::with_capacity(candidates.len()), totals.to_vec());
        for colour in self.colour(candidates, marks) {
            let mut least = before.clone();
            for vertex in colour.into_iter().rev() {
                for ((least, before), form) in least.iter_mut().zip(&before).zip(forms) {
                    *least = (before + form.coefficient(vertex)).min(*least);
                }
                frame.push((vertex, least.clone()));
            }
            before = least;
        }
        frame
    }

    fn branch(&self, incumbent: &mut Incumbent) {
        let question = incumbent.question;
        let forms: Vec<_> = question.forms().collect();
        let mut clique: Vec<_> = question.pins.required.iter().collect();
        if !self.violations(&question.pins.required).is_empty() {
            return incumbent.exhaust();
        }
        let is_candidate = |&it: &Element| {
            question.pins.state(it) == Pin::Free && clique.iter().all(|&member| self.are_adjacent(member, it))
        };
        let mut candidates: Vec<_> = (0..self.0.vertices.count() as Element).filter(is_candidate).collect();
        let marks = &mut vec![0; self.0.vertices.count()];
        let mut totals: Vec<_> = forms.iter().map(|form| form.of(&question.pins.required)).collect();
        let mut frames = Vec::new();
        for node in 0_u64.. {
            let fits = |sums: &[i64], cutoff| {
                sums[0] <= cutoff && sums[1..].iter().zip(&question.limits).all(|(&sum, limit)| sum <= limit.max)
            };
            if fits(&totals, incumbent.cutoff()) {
                incumbent.offer(clique.iter().copied().collect());
            }
            candidates.sort_by_key(|&vertex| forms[0].coefficient(vertex));
            frames.push(self.frame(&candidates, &totals, &forms, marks));
            if node == 0 {
                incumbent.raise_bound(frames[0].last().map_or(totals[0], |last| last.1[0]));
            }
            if node % 64 == 0 && incumbent.is_finished() {
                return;
            }
            let vertex = loop {
                match frames.last_mut().and_then(Vec::pop) {
                    Some((vertex, least)) if fits(&least, incumbent.cutoff()) => break vertex,
                    _ if frames.len() == 1 => return incumbent.exhaust(),
                    _ => {
                        frames.pop();
                        let left = clique.pop().unwrap_or_default();
                        totals.iter_mut().zip(&forms).for_each(|(total, form)| *total -= form.coefficient(left));
                    }
                }
            };
            clique.push(vertex);
            totals.iter_mut().zip(&forms).for_each(|(total, form)| *total += form.coefficient(vertex));
            candidates = frames
                .last()
                .into_iter()
                .flatten()
                .map(|entry| entry.0)
                .filter(|&other| self.are_adjacent(vertex, other))
                .collect();
        }
    }
}

impl Problem for Clique {
    fn elements(&self) -> &dyn Elements {
        &self.0.vertices
    }

    fn objective(&self) -> &Objective {
        &self.0.objective
    }

    fn graph(&self) -> Option<&Graph> {
        Some(&self.0.graph)
    }

    fn violations(&self, solution: &Solution) -> Vec<String> {
        let name = |vertex| quoted(self.0.graph.vertices.get(vertex));
        let stranger = |vertex| {
            solution.iter().rev().take_while(|&other| other > vertex).find(|&other| !self.are_adjacent(vertex, other))
        };
        solution
            .iter()
            .filter_map(|vertex| Some(format!("{} and {} are not adjacent", name(vertex), name(stranger(vertex)?))))
            .collect()
    }

    fn model(&self) -> Program {
        let count = self.0.vertices.count() as Element;
        let strangers =
            (0..count).flat_map(|a| (a + 1..count).filter(move |&b| !self.are_adjacent(a, b)).map(move |b| [a, b]));
        Program { rows: strangers.map(|pair| Row::at_most(ones(pair), 1)).collect(), ..Program::new(count as usize) }
    }

    fn model_size(&self) -> usize {
        self.0.vertices.count().pow(2)
    }

    /// On very dense graphs the colouring bound is weak and the model is small, so those go the general way.
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let count = self.0.vertices.count();
        let is_dense = count > 100 && 20 * self.0.graph.ends.len() > 9 * count * count;
        let takes = incumbent.question.is_plain() && incumbent.control.method == Method::Exact && !is_dense;
        if takes {
            general::search_locally(self, 30, incumbent);
            self.branch(incumbent);
        }
        takes
    }

    fn neighbourhood(&self, start: &Solution, _: &Solution) -> Option<Box<dyn Neighbourhood + '_>> {
        Some(Box::new(Subset::new(self.0.vertices.count(), Bond::Clique(&self.0.neighbours), start)))
    }
}
