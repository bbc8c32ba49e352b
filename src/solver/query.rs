//! What is asked, and what comes back.

use crate::control::Reason;
use crate::term::Expr;

/// The result of a query.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Answer {
    /// The formulas have a real solution. If there are objectives, it is a best one within the `gap` option.
    Sat,
    /// They have none.
    Unsat,
    /// Neither was proved.
    Unknown(Reason),
}

#[derive(Clone, Copy)]
pub struct Assertion {
    pub expr: Expr,
    /// The number of open scopes.
    pub level: usize,
    /// Whether a core says if it is needed.
    pub is_tracked: bool,
}

impl Assertion {
    pub fn permanent(expr: Expr) -> Assertion {
        Assertion { expr, level: 0, is_tracked: false }
    }
}

/// An objective.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Goal {
    pub term: Expr,
    pub is_maximum: bool,
}

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub assertions: &'a [Assertion],
    pub assumptions: &'a [Expr],
    /// The places of the tracked assertions to leave out.
    pub without: &'a [usize],
}

impl Query<'_> {
    /// The assertions in force, then the assumptions.
    pub fn formulas(&self) -> Vec<Expr> {
        let kept = self.assertions.iter().enumerate().filter(|(place, _)| !self.without.contains(place));
        kept.map(|(_, assertion)| assertion.expr).chain(self.assumptions.iter().copied()).collect()
    }

    /// The core that leaves nothing out.
    pub fn whole_core(&self) -> Core {
        let is_tracked = |place: &usize| self.assertions[*place].is_tracked && !self.without.contains(place);
        Core {
            tracked: (0..self.assertions.len()).filter(is_tracked).collect(),
            assumed: (0..self.assumptions.len()).collect(),
        }
    }
}

/// The places of the tracked assertions and of the assumptions that a proof of `unsat` needs.
#[derive(Clone, Default)]
pub struct Core {
    pub tracked: Vec<usize>,
    pub assumed: Vec<usize>,
}

/// An answer with what backs it. `M` is some form of a model.
pub enum Verdict<M> {
    Sat(M),
    Unsat(Core),
    Unknown(Reason),
}

impl<M> Verdict<M> {
    pub fn map<N>(self, change: impl FnOnce(M) -> N) -> Verdict<N> {
        match self {
            Verdict::Sat(model) => Verdict::Sat(change(model)),
            Verdict::Unsat(core) => Verdict::Unsat(core),
            Verdict::Unknown(reason) => Verdict::Unknown(reason),
        }
    }

    pub fn answer(&self) -> Answer {
        match self {
            Verdict::Sat(_) => Answer::Sat,
            Verdict::Unsat(_) => Answer::Unsat,
            Verdict::Unknown(reason) => Answer::Unknown(*reason),
        }
    }
}

/// Fails only on an internal error, or if a log cannot be written.
pub type Checked<T> = Result<T, String>;
