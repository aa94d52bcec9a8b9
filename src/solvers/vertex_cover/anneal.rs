//! Simulated annealing on the vertices that a cover leaves out. One more is left out, which brings
//! in its neighbours, or one is brought in. Each limit that is passed has a penalty.

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::kernel::Kernel;
use crate::model::Vertex;
use crate::solvers::search::{Cooling, Incumbent, Pressure, tolerance};

/// The sweeps over all vertices in the first round, and the most steps in it.
const SWEEPS: usize = 100;
const MAX_STEPS: usize = 5_000_000;
const LEAST_SWEEPS: usize = 10;
/// The first and last temperature, in mean weights.
const HOT: f64 = 0.2;
const COLD: f64 = 0.01;
const STEPS_BETWEEN_ADAPTING: usize = 200;
const PENALTY_PACE: f64 = 1.03;

pub fn explore(kernel: &Kernel, round: u32, incumbent: &mut Incumbent) {
    let mut search = Search::new(kernel, incumbent);
    let count = kernel.len().max(1);
    let mean = search.size_of(0) / count as f64;
    let steps = (kernel.len() * (MAX_STEPS / count).clamp(LEAST_SWEEPS, SWEEPS)) << round;
    let periods = steps.div_ceil(STEPS_BETWEEN_ADAPTING);
    let mut rng = Rng::with_seed(round.into());
    let cooling = Cooling::new(mean * HOT, mean * COLD, periods, &incumbent.control.stop);
    for period in cooling.take_while(|_| !incumbent.is_finished()) {
        for _ in 0..STEPS_BETWEEN_ADAPTING {
            let vertex = Vertex::new(rng.usize(..count));
            let energy = search.energy(vertex);
            if energy <= 0.0 || energy < tolerance(period.temperature, &mut rng) {
                search.switch(vertex);
            }
        }
        for pressure in &mut search.pressures {
            pressure.adapt(PENALTY_PACE);
        }
    }
    kernel.offer(&search.best, incumbent);
}

struct Search<'a> {
    kernel: &'a Kernel,
    is_out: IndexVec<Vertex, bool>,
    /// For each form and vertex, the sum over its neighbours that are out.
    around: Vec<IndexVec<Vertex, i64>>,
    value: i64,
    pressures: Vec<Pressure>,
    /// Within the limits, if `best_value` is known. It differs from now in `changed` at most.
    best: IndexVec<Vertex, bool>,
    best_value: Option<i64>,
    changed: Vec<Vertex>,
    is_changed: IndexVec<Vertex, bool>,
}

impl<'a> Search<'a> {
    /// From the best cover so far, or else from today's.
    fn new(kernel: &'a Kernel, incumbent: &Incumbent) -> Self {
        let question = incumbent.question;
        let everything = index_vec![false; kernel.len()];
        let mut search = Self {
            kernel,
            around: vec![index_vec![0; kernel.len()]; kernel.forms.len()],
            value: 0,
            pressures: Vec::new(),
            best: everything.clone(),
            best_value: None,
            changed: Vec::new(),
            is_changed: everything.clone(),
            is_out: everything,
        };
        let cover = kernel.cover(&search.is_out);
        let pressure =
            |(limit, form)| Pressure::new(limit, &cover, search.size_of(0) / search.size_of(form));
        search.pressures = question.limits.iter().zip(1..).map(pressure).collect();
        let start = incumbent.best().unwrap_or(question.origin);
        let absent = kernel
            .vertices()
            .filter(|&it| !start.contains(kernel.labels[it]));
        for vertex in absent {
            search.switch(vertex);
        }
        search.keep_if_best();
        search
    }

    fn size_of(&self, form: usize) -> f64 {
        let coefficients = self.kernel.forms[form].coefficients.iter();
        coefficients.map(|it| it.abs()).sum::<i64>().max(1) as f64
    }

    /// What switching the vertex adds to a form.
    #[inline]
    fn change(&self, form: usize, vertex: Vertex) -> i64 {
        let own = self.kernel.forms[form].coefficients[vertex];
        self.around[form][vertex] + if self.is_out[vertex] { own } else { -own }
    }

    #[inline]
    fn energy(&self, vertex: Vertex) -> f64 {
        let charges = (self.pressures.iter().zip(1..))
            .map(|(pressure, form)| pressure.charge(self.change(form, vertex)));
        self.change(0, vertex) as f64 + charges.sum::<f64>()
    }

    fn switch(&mut self, vertex: Vertex) {
        for &other in &self.kernel.neighbours[vertex] {
            if self.is_out[other] {
                self.flip(other);
            }
        }
        self.flip(vertex);
        self.keep_if_best();
    }

    fn flip(&mut self, vertex: Vertex) {
        let sign = if self.is_out[vertex] { 1 } else { -1 };
        self.is_out[vertex] ^= true;
        for (form, around) in self.around.iter_mut().enumerate() {
            let change = sign * self.kernel.forms[form].coefficients[vertex];
            match form.checked_sub(1) {
                None => self.value += change,
                Some(limit) => self.pressures[limit].excess += change,
            }
            for &other in &self.kernel.neighbours[vertex] {
                around[other] -= change;
            }
        }
        if !std::mem::replace(&mut self.is_changed[vertex], true) {
            self.changed.push(vertex);
        }
    }

    fn keep_if_best(&mut self) {
        if self.best_value.is_none_or(|best| self.value < best)
            && self.pressures.iter().all(Pressure::holds)
        {
            self.best_value = Some(self.value);
            for vertex in self.changed.drain(..) {
                self.best[vertex] = self.is_out[vertex];
                self.is_changed[vertex] = false;
            }
        }
    }
}
