//! Algorithms that know no problem. The tuned solvers and the general path are built from them.

pub mod anneal;
pub mod choice;
pub mod cuts;
pub mod dual;
pub mod highs;
pub mod lagrange;
pub mod simplex;
pub mod slots;

/// Spreads neighbouring indices over all 32 bits (Knuth's multiplicative hash), to break ties
/// without a pattern.
#[inline]
fn scrambled(index: u32) -> u32 {
    index.wrapping_mul(0x9e37_79b9)
}
