//! What the solvers share: the one question they answer, and the machinery for answering it.

pub mod anneal;
mod buckets;
pub mod choice;
pub mod cuts;
mod deepen;
pub mod dual;
mod incumbent;
pub mod lagrange;
mod lattice;
mod master;
pub mod milp;
mod multipliers;
mod progress;
mod question;
pub mod slots;
mod stop;
mod union_find;

pub use buckets::Buckets;
pub use deepen::deepen;
pub use incumbent::Incumbent;
pub use lattice::Lattice;
pub use multipliers::Pricing;
pub use progress::{Progress, Quantity};
pub use question::{Answer, Control, Method, Question};
pub use stop::Stop;
pub use union_find::UnionFind;

/// The greatest common divisor, or 1 if all are zero.
pub fn common_divisor(numbers: impl Iterator<Item = i64>) -> i64 {
    let mut divisor = 0;
    for number in numbers {
        let mut rest = number.abs();
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        if divisor == 1 {
            break;
        }
    }
    divisor.max(1)
}
