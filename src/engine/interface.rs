//! What an engine sees, what it may find, and how it asks for work.

use std::sync::Arc;
use std::time::Duration;

use crate::control::{Limits, Options, Rule, Stats};
use crate::sat::Lit;
use crate::term::{Linear, TermId, TermSet, Terms};
use crate::theory::Conflict;
use crate::theory::lra::Lra;
use crate::witness::{Model, Point, Prover};

/// The least work that is worth starting on.
pub const MIN_SLICE: u64 = 20_000;

/// A method for nonlinear problems. It owns its state, and changes the search only through what it reports.
pub trait Engine: Send {
    fn contract(&self, options: &Options) -> Contract;

    /// Hears of a new product, application or pi.
    fn register(&mut self, _terms: &mut Terms, _term: TermId) -> Vec<Finding> {
        Vec::new()
    }

    /// Forgets what holds for one query only.
    fn start_query(&mut self) {}

    /// Hears that only the first `kept` literals of the trail are left.
    fn undo(&mut self, _kept: usize) {}

    /// Hears that these relevant literals have no common solution, so that more work on them is wasted.
    fn refuted(&mut self, _literals: &[TermId]) {}

    fn demand(&self, moment: Moment<'_>, limits: &Limits) -> Demand;

    /// Works for about `slice` units.
    fn work(&mut self, view: View<'_>, slice: u64) -> Report;
}

/// An engine's share of the work, when it may be asked, and where the statistics note its time and its models.
#[derive(Clone, Copy)]
pub struct Contract {
    /// In percent of the Boolean and linear search.
    pub share: u64,
    pub time: fn(&mut Stats) -> &mut Duration,
    pub models: fn(&mut Stats) -> &mut u64,
    /// Whether it is asked at [`Moment::Literals`].
    pub leads: bool,
    /// Whether it is asked in a linear query with integers too, at the start and at fixpoints.
    pub suits_linear: bool,
    /// The percentage of its work that counts as the search's own, and so earns the other engines theirs.
    pub feeds: u64,
}

impl Contract {
    pub fn new(share: u64, time: fn(&mut Stats) -> &mut Duration, models: fn(&mut Stats) -> &mut u64) -> Contract {
        Contract { share, time, models, leads: false, suits_linear: false, feeds: 0 }
    }
}

pub enum Demand {
    Nothing,
    /// A turn, if the engine's account holds this much.
    AtLeast(u64),
    /// A turn that counts as work of the search itself.
    Always,
}

/// Where the search stands.
#[derive(Clone, Copy)]
pub enum Moment<'a> {
    /// Before the first decision of a query.
    Start,
    /// At a Boolean fixpoint, before the simplex has heard of it. A decision asked for now spares the simplex.
    Literals,
    /// At a Boolean fixpoint, with a feasible simplex.
    Fixpoint,
    /// At a full assignment with a feasible simplex. The engines are asked in rounds, until one finds something.
    Full { relevant: &'a Arc<Relevant>, round: u32 },
}

pub struct View<'a> {
    pub moment: Moment<'a>,
    /// An engine may add terms, which changes no other.
    pub terms: &'a mut Terms,
    /// What a model must satisfy.
    pub formulas: &'a [TermId],
    pub trail: &'a dyn Trail,
    /// The asserted bounds and the simplex point.
    pub lra: &'a Lra,
    pub context: Context<'a>,
}

pub struct Context<'a> {
    pub options: &'a Options,
    pub limits: &'a Limits,
    pub stats: &'a mut Stats,
}

impl Context<'_> {
    pub fn prover(&self) -> Prover<'_> {
        Prover { max_bits: self.options.max_precision as u32, limits: self.limits }
    }
}

/// The literals in force, and what they mean.
pub trait Trail {
    /// In the order in which they became true.
    fn literals(&self) -> &[Lit];
    /// How many of them hold for good, and how many came before the first decision that is no assumption.
    fn fixed(&self) -> usize;
    fn assumed(&self) -> usize;
    /// Whether clauses are kept for a reader, so that they must name the literals that hold for good too.
    fn is_recorded(&self) -> bool;
    fn is_true(&self, lit: Lit) -> bool;
    fn is_partial(&self) -> bool;
    fn meaning(&self, lit: Lit) -> TermId;
    /// The literal of an atom, or of a formula that is watched.
    fn literal(&self, formula: TermId) -> Option<Lit>;
    /// Whether the input, and not only a lemma, has the formula in this polarity.
    fn is_input(&self, formula: TermId) -> bool;
    /// The bounds that the input has, each in its polarity. The list only grows.
    fn input_bounds(&self) -> &[TermId];
}

/// The part of a full assignment that makes the formulas true.
#[derive(Clone, Default)]
pub struct Relevant {
    /// The comparisons of reals, in the order of the input. Never a disequality.
    pub literals: Vec<TermId>,
    /// The products, applications and pi that they read.
    pub nonlinear: Vec<TermId>,
    /// Applications of uninterpreted functions, inner ones first.
    pub calls: Vec<TermId>,
    /// A Boolean one is negated if it is false.
    pub variables: Vec<TermId>,
    /// The conditions of the branches taken, each in the polarity that holds.
    pub conditions: TermSet,
}

impl Relevant {
    pub fn holds(&self, condition: TermId) -> bool {
        self.conditions.contains(&condition)
    }

    pub fn includes(&self, literals: &[TermId]) -> bool {
        literals.iter().all(|literal| self.literals.binary_search(literal).is_ok())
    }
}

#[derive(Default)]
pub struct Report {
    pub findings: Vec<Finding>,
    pub outlook: Outlook,
}

impl Report {
    pub fn new(outlook: Outlook, findings: impl IntoIterator<Item = Finding>) -> Report {
        Report { findings: findings.into_iter().collect(), outlook }
    }
}

/// What more work on the same literals would bring.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Outlook {
    /// Nothing that is worth waiting for.
    #[default]
    Never,
    NotYet,
    /// The end is in sight, so the work is given back.
    Promising,
}

pub enum Finding {
    /// Literals of the trail that cannot all hold.
    Conflict(Conflict),
    /// The relevant literals at `places` imply that `claim` is at most 0; or with no claim, have no common solution.
    /// This may assume the branches taken, and that each function is applied inside its domain.
    Implication {
        rule: Rule,
        relevant: Arc<Relevant>,
        places: Vec<usize>,
        claim: Option<Linear>,
    },
    Lemma(Lemma),
    /// A bound to decide next, made an atom if it is none.
    Split(TermId),
    /// The same for a bound or a watched formula that the simplex need not hear of.
    Decide(TermId),
    /// Takes back all decisions.
    Restart,
    /// A real term that the simplex should know, or a formula that the trail should show.
    Watch(TermId),
    /// A solution of the relevant literals, and the variable in it for each leaf. The theories give all other values.
    Point {
        relevant: Arc<Relevant>,
        point: Box<Point>,
        leaves: Vec<(TermId, TermId)>,
    },
    Model(Box<Model>),
    Near(Attempt),
    /// A line that is in no clause, for plots.
    Line(Rule, Stroke),
}

/// A valid clause over comparisons.
pub struct Lemma {
    pub rule: Rule,
    pub literals: Vec<TermId>,
    /// For a tangent or a secant, how to draw it.
    pub stroke: Option<Stroke>,
}

/// A line beside the graph of an application, in floating point.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub application: TermId,
    /// Where it was wanted, and from where to where it holds.
    pub at: f64,
    pub span: [f64; 2],
    pub slope: f64,
    pub offset: f64,
}

/// A point that is not proved to be a solution.
pub struct Attempt {
    pub values: Vec<(TermId, f64)>,
    /// The literal that it misses by most.
    pub literal: TermId,
    pub violation: f64,
}

/// Starts a search of its own for some formulas.
pub type Spawn = fn(&Options, Terms, Vec<TermId>) -> Box<dyn Subsearch>;

pub trait Subsearch: Send {
    /// Goes on for some work, which it spends from `limits`.
    fn advance(&mut self, work: u64, limits: &Limits) -> Progress;
    fn terms(&self) -> &Terms;
}

pub enum Progress {
    Paused,
    Solved(Box<Model>),
    Ended,
}
