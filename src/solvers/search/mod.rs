//! What every solver shares: the question, the best answer so far, and when to stop.

mod deepen;
mod incumbent;
mod pressure;
mod progress;
mod question;
mod stop;
mod threads;

pub use deepen::deepen;
pub use incumbent::Incumbent;
pub use pressure::Pressure;
pub use progress::{Progress, Quantity};
pub use question::{Answer, Control, Method, Question, Wait};
pub use stop::Stop;
pub use threads::side_by_side;
