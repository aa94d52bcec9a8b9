//! Coefficients that are worked out when they are asked for, where there is one for every two items.

use std::fmt;
use std::sync::Arc;

use super::Element;

/// With fewer variables, a list of the coefficients is small, and quicker to read.
pub const MAX_LISTED: usize = 2_000_000;

#[derive(Clone)]
pub struct Formula {
    pub variables: usize,
    /// Also takes variables that were added later, for which it gives 0.
    pub coefficient: Arc<dyn Fn(Element) -> i64 + Send + Sync>,
    /// No solution's terms add up to less, or to more.
    pub least: i64,
    pub most: i64,
}

impl Formula {
    /// `rescale` keeps the order of numbers, and may round.
    pub(super) fn rescaled(&self, rescale: impl Fn(i64) -> i64 + Send + Sync + 'static) -> Self {
        let own = Arc::clone(&self.coefficient);
        // Each term may be rounded by half a unit.
        let rounding = self.variables as i64;
        Self {
            variables: self.variables,
            least: rescale(self.least) - rounding,
            most: rescale(self.most) + rounding,
            coefficient: Arc::new(move |variable| rescale(own(variable))),
        }
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "a formula on {} variables", self.variables)
    }
}
