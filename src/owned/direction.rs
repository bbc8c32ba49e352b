//! The sense of an objective.

/// Which way an objective is to go.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Direction {
    /// To its least value.
    Minimize,
    /// To its greatest value.
    Maximize,
}
