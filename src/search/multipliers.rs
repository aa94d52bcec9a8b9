//! Lagrange multipliers as fixed-point integers.
//!
//! Floats choose the multipliers. Any that are not negative give a valid bound, so rounding them
//! once and evaluating in 128 bits makes the bound a proof.

#[derive(Clone, Debug)]
pub struct Multipliers {
    /// One unit of the objective is `1 << shift`.
    shift: u32,
    weights: Vec<i64>,
}

impl Multipliers {
    /// With sums below 2⁶², a handful of products of this many bits fit in 128.
    const BITS: u32 = 60;
    pub const LARGEST: f64 = (1_u64 << Self::BITS) as f64;

    pub fn new(multipliers: &[f64]) -> Self {
        let largest = multipliers.iter().fold(1.0_f64, |largest, &x| largest.max(x)).min(Self::LARGEST);
        let shift = Self::BITS - largest.log2().ceil() as u32;
        let weight = |multiplier: &f64| (multiplier.clamp(0.0, largest) * (1_u64 << shift) as f64) as i64;
        Self { shift, weights: multipliers.iter().map(weight).collect() }
    }

    /// The multiplier of a limit, in objective units.
    pub fn get(&self, limit: usize) -> f64 {
        self.to_units(self.weights[limit].into())
    }

    /// `objective + Σ λ·usage`, in fixed point.
    #[inline]
    pub fn price(&self, objective: i64, usage: impl Fn(usize) -> i64) -> i128 {
        let terms = self.weights.iter().enumerate();
        terms.fold(self.fixed(objective), |sum, (limit, &weight)| sum + i128::from(weight) * i128::from(usage(limit)))
    }

    #[inline]
    pub fn fixed(&self, objective: i64) -> i128 {
        i128::from(objective) * i128::from(1_i64 << self.shift)
    }

    /// The least whole objective value that is not below a fixed-point price.
    pub fn ceil(&self, price: i128) -> i64 {
        (-(-price >> self.shift)).clamp((i64::MIN / 2).into(), (i64::MAX / 2).into()) as i64
    }

    /// A fixed-point amount that is not negative, in objective units.
    #[inline]
    pub fn to_units(&self, amount: i128) -> f64 {
        // Three exact pieces, since the built-in conversion from 128 bits is a slow library call.
        let piece = |from: u32| ((amount >> from) as i64 & ((1 << 43) - 1)) as f64;
        const STEP: f64 = (1_u64 << 43) as f64;
        ((piece(86) * STEP + piece(43)) * STEP + piece(0)) / (1_i64 << self.shift) as f64
    }
}
