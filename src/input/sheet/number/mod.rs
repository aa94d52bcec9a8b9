//! Numbers as spreadsheets show them. `grammar` says what one cell can mean, and `column` chooses
//! among those meanings by the other cells.

mod column;
mod currency;
mod grammar;
#[cfg(test)]
mod tests;

pub use column::Numerals;
pub use grammar::{is_a_dash, looks_like_a_number};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Point,
    Comma,
}

impl Mark {
    fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    fn sign(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }
}
