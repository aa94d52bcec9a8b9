//! What every solver shares: the question, the best answer so far, and when to stop.

mod cooling;
mod deepen;
mod incumbent;
mod log;
mod penalty;
mod progress;
mod question;
mod stop;
mod threads;

pub use cooling::{Cooling, tolerance};
pub use deepen::deepen;
pub use incumbent::Incumbent;
pub use log::{StageLog, StageRecord};
pub use penalty::{Penalty, Pressure};
pub use progress::{Progress, Quantity, Snapshot};
pub use question::{Answer, Control, Method, Question, Wait};
pub use stop::{LOOK_EVERY, Leash, Stop};
pub use threads::{locked, side_by_side};
