//! The errors of the public interface.

/// What can go wrong in a call. The solver's state is unchanged by it.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A term, sort or function of another [`Context`](crate::Context) was used.
    #[error("the term belongs to another context")]
    ForeignTerm,
    /// A function got the wrong arguments, or a term was taken for one of another sort.
    #[error("the term is not well sorted")]
    WrongSort,
    /// A number has the denominator 0, or an exponent is past the limit.
    #[error("the term has a zero denominator or too large an exponent")]
    BadNumber,
    /// There is no option of this name.
    #[error("there is no option `{0}`")]
    UnknownOption(String),
    /// The option cannot take this value; the text says what it can take.
    #[error("the option's value must be {0}")]
    OptionValue(String),
    /// `pop` was called with no scope open.
    #[error("there is no scope to pop")]
    NoScope,
    /// The last query found no solution, or the assertions have changed since.
    #[error("there is no model")]
    NoModel,
    /// The last query was not `Unsat`, or the assertions have changed since.
    #[error("there is no core")]
    NoCore,
    /// The model fixes the value, but it could not be computed with proof.
    #[error("the value could not be proved")]
    Undetermined,
    /// The objective's scope has been popped, or it belongs to another solver.
    #[error("there is no such objective")]
    NoObjective,
    /// A quantifier was given a term that is not a variable, or one variable twice.
    #[error("a quantifier needs different variables")]
    NotAVariable,
    /// A check of Secant's own work failed. This is a bug.
    #[error("internal error: {0}")]
    Internal(String),
}
