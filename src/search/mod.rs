//! What the solvers share: the one question they answer, and the machinery for answering it.

mod buckets;
pub mod choice;
mod dual;
mod incumbent;
mod master;
mod multipliers;
mod progress;
mod question;
mod stop;

pub use buckets::Buckets;
pub use incumbent::Incumbent;
pub use progress::{Progress, Quantity};
pub use question::{Answer, Control, Method, Question};
pub use stop::Stop;
