//! Upper limits on forms.

use super::{Form, Role, Solution};

/// `form ≤ max`.
#[derive(Clone, Copy)]
pub struct Limit<'a> {
    pub form: &'a Form,
    pub max: i64,
}

impl Limit<'_> {
    pub fn role(&self) -> Role {
        self.form.role()
    }

    /// A limit on the largest of several forms is one on each.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        self.form
            .parts()
            .iter()
            .map(move |form| Self { form, ..self })
    }

    /// What may be added to the form where it has this value. No sum of coefficients comes near the
    /// most that this gives, and sums with it do not overflow.
    pub fn room(&self, value: i64) -> i64 {
        const VAST: i64 = 1 << 61;
        self.max.saturating_sub(value).clamp(-VAST, VAST)
    }

    pub fn admits(&self, solution: &Solution) -> bool {
        self.form.of(solution) <= self.max
    }
}

/// A limit that owns its form.
pub struct Rule {
    pub form: Form,
    pub max: i64,
}

impl Rule {
    pub fn limit(&self) -> Limit<'_> {
        Limit {
            form: &self.form,
            max: self.max,
        }
    }
}
