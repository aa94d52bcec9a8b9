//! A sparse sum of terms, which is quick to add to and to clear.

pub struct Sum {
    /// For each variable, its place among the terms.
    places: Vec<Option<u32>>,
    /// Each variable with its factor, and with the sizes of all that was added to that.
    terms: Vec<(u32, f64, f64)>,
}

impl Sum {
    pub fn new(variables: usize) -> Self {
        Self {
            places: vec![None; variables],
            terms: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.terms
            .drain(..)
            .for_each(|it| self.places[it.0 as usize] = None);
    }

    #[inline]
    pub fn add(&mut self, at: u32, factor: f64) {
        match self.places[at as usize] {
            Some(place) => {
                let term = &mut self.terms[place as usize];
                (term.1, term.2) = (term.1 + factor, term.2 + factor.abs());
            }
            None => {
                self.places[at as usize] = Some(self.terms.len() as u32);
                self.terms.push((at, factor, factor.abs()));
            }
        }
    }

    /// Without those that have cancelled.
    pub fn terms(&self) -> impl Iterator<Item = (u32, f64)> {
        self.terms
            .iter()
            .filter(|it| it.1.abs() > 1e-12 * it.2)
            .map(|it| (it.0, it.1))
    }
}
