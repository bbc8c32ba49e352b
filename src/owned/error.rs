//! Errors, by what a caller can do about them.

/// What can go wrong in a call. Nothing is changed by one that fails, unless the error is internal.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
pub enum Error {
    /// Arguments do not fit an operator, in their number or their sorts.
    #[error("{0}")]
    Sort(String),
    /// A name, a number or an option is not one that can be used.
    #[error("{0}")]
    Value(String),
    /// A script could not be read. The text has the line and the column.
    #[error("{0}")]
    Parse(String),
    /// The solver has no such scope, model, core or bound.
    #[error("{0}")]
    State(String),
    /// The model fixes the value, but it could not be computed with proof.
    #[error("the value could not be proved")]
    Undetermined,
    /// A check of Secant's own work failed. This is a bug.
    #[error("internal error: {0}")]
    Internal(String),
}

pub(super) type Result<T> = std::result::Result<T, Error>;
