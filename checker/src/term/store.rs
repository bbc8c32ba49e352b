//! The store of terms. Equal terms have one number, and arguments precede their users.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::{Index, Not};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{MAX_DEPTH, MAX_WORDS, Result, ensure};
use crate::number::{Function, Rat};

/// A node and, for a formula, whether it is negated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

pub type TermMap<V> = FxHashMap<Term, V>;
pub type TermSet = FxHashSet<Term>;

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);
    pub const PI: Term = Term(2);
    pub const ZERO: Term = Term(4);
    pub const ONE: Term = Term(6);

    /// Different for a formula and its negation, and dense.
    pub fn code(self) -> usize {
        self.0 as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Term {
        Term(self.0 & !1)
    }

    pub fn negated_if(self, negate: bool) -> Term {
        Term(self.0 ^ u32::from(negate))
    }
}

impl Not for Term {
    type Output = Term;
    fn not(self) -> Term {
        self.negated_if(true)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Real,
    Int,
    Declared(usize),
}

/// An uninterpreted constant or function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    /// By its place among the declarations.
    Symbol(usize),
    /// The values of a built-in outside its domain.
    Outside(&'static str),
    /// A parameter of a definition, or a constant that only the certificate has.
    Unknown(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equals,
}

impl Relation {
    /// Whether the relation holds between two numbers that compare like this.
    pub fn accepts(self, order: Ordering) -> bool {
        order.is_eq() || self == if order.is_lt() { Relation::AtMost } else { Relation::AtLeast }
    }

    pub fn flipped_if(self, flip: bool) -> Relation {
        match (self, flip) {
            (Relation::AtMost, true) => Relation::AtLeast,
            (Relation::AtLeast, true) => Relation::AtMost,
            _ => self,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    True,
    /// Its arguments rise.
    And,
    /// Two terms of one sort are equal.
    Same,
    Ite,
    /// Relates its argument to its number.
    Compare(Relation),
    Pi,
    /// One number for each argument, then the constant. With no argument, it is a number.
    Sum,
    Product,
    Apply(Function),
    Floor,
    /// The whole q with 0 <= x - y q < |y|, or 0 for y = 0.
    Quotient,
    /// Equals its argument, but normal forms do not look into it.
    Named,
    Call(Head, Sort),
    /// A function of numbers as the script has it, by its first name. No normal form has one.
    Builtin(&'static str),
}

#[derive(PartialEq, Eq, Hash)]
pub struct Node {
    pub kind: Kind,
    pub args: Vec<Term>,
    pub numbers: Vec<Rat>,
}

#[derive(Clone, Default)]
pub struct Terms {
    /// With the sort, which is `Int` for a term that is whole by its form, and the depth.
    nodes: Vec<(Rc<Node>, Sort, u32)>,
    index: FxHashMap<Rc<Node>, Term>,
    words: usize,
    depth: u32,
    /// The sorts of each declared symbol's arguments.
    pub signatures: Vec<Vec<Sort>>,
    /// The formulas by which normal forms put arguments in a domain. With `None`, every argument at hand is in it.
    pub known: Option<TermSet>,
}

impl Index<Term> for Terms {
    type Output = Rc<Node>;
    fn index(&self, term: Term) -> &Rc<Node> {
        &self.nodes[term.code() / 2].0
    }
}

impl Terms {
    pub fn new() -> Terms {
        let mut terms = Terms { known: Some(TermSet::default()), ..Terms::default() };
        terms.make(Kind::True, vec![], vec![]);
        terms.make(Kind::Pi, vec![], vec![]);
        terms.number(Rat::ZERO);
        terms.number(Rat::ONE);
        terms
    }

    /// A constant that is different from all terms so far.
    pub fn unknown(&mut self, sort: Sort) -> Term {
        self.make(Kind::Call(Head::Unknown(self.nodes.len()), sort), vec![], vec![])
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn check_limits(&self) -> Result<()> {
        ensure!(self.words <= MAX_WORDS && self.depth <= MAX_DEPTH, "the terms are past the limits");
        Ok(())
    }

    /// The sort, with `Real` for every number.
    pub fn sort(&self, term: Term) -> Sort {
        if self.is_whole(term) { Sort::Real } else { self.nodes[term.code() / 2].1 }
    }

    pub fn is_whole(&self, term: Term) -> bool {
        self.nodes[term.code() / 2].1 == Sort::Int
    }

    pub fn fits(&self, term: Term, sort: Sort) -> bool {
        self.sort(term) == if sort == Sort::Int { Sort::Real } else { sort }
    }

    pub fn as_number(&self, term: Term) -> Option<&Rat> {
        let node = &self[term];
        (node.kind == Kind::Sum && node.args.is_empty()).then(|| &node.numbers[0])
    }

    pub fn number(&mut self, value: Rat) -> Term {
        self.make(Kind::Sum, vec![], vec![value])
    }

    /// The term with exactly these parts, if the arguments have the sorts that its kind needs.
    pub fn checked(&mut self, kind: Kind, mut args: Vec<Term>, numbers: Vec<Rat>) -> Result<Term> {
        let last = args.last().map_or(Sort::Bool, |&arg| self.sort(arg));
        let sorts = match kind {
            Kind::True | Kind::Pi => vec![],
            Kind::And => vec![Sort::Bool; args.len()],
            Kind::Same => vec![last; 2],
            Kind::Ite => vec![Sort::Bool, last, last],
            Kind::Call(Head::Symbol(symbol), _) => self.signatures[symbol].clone(),
            Kind::Compare(_) | Kind::Apply(_) | Kind::Floor | Kind::Named => vec![Sort::Real],
            Kind::Quotient => vec![Sort::Real; 2],
            Kind::Sum | Kind::Product | Kind::Call(..) | Kind::Builtin(_) => vec![Sort::Real; args.len()],
        };
        let fit = sorts.len() == args.len() && args.iter().zip(sorts).all(|(&arg, sort)| self.fits(arg, sort));
        ensure!(fit, "the arguments of a term are not of the number and sorts that it needs");
        args.sort_by_key(|&arg| (kind == Kind::And).then_some(arg));
        let term = self.make(kind, args, numbers);
        self.check_limits().map(|()| term)
    }

    /// The term with exactly these parts, which must fit its kind.
    pub fn make(&mut self, kind: Kind, args: Vec<Term>, numbers: Vec<Rat>) -> Term {
        let node = Node { kind, args, numbers };
        if let Some(&known) = self.index.get(&node) {
            return known;
        }
        let are_whole = |args: &[Term]| args.iter().all(|&arg| self.is_whole(arg));
        let is_integral = || are_whole(&node.args) && node.numbers.iter().all(Rat::is_whole);
        let sort = match kind {
            Kind::True | Kind::And | Kind::Same | Kind::Compare(_) => Sort::Bool,
            Kind::Call(_, sort) => sort,
            Kind::Floor | Kind::Quotient => Sort::Int,
            Kind::Ite if are_whole(&node.args[1..]) => Sort::Int,
            Kind::Ite => self.sort(node.args[1]),
            Kind::Sum | Kind::Product | Kind::Apply(Function::Power(_)) if is_integral() => Sort::Int,
            _ => Sort::Real,
        };
        let depth = 1 + node.args.iter().map(|arg| self.nodes[arg.code() / 2].2).max().unwrap_or(0);
        self.depth = self.depth.max(depth);
        self.words += 20 + node.args.len() + node.numbers.iter().map(|n| 3 + n.bits() as usize / 32).sum::<usize>();
        let term = Term(2 * self.nodes.len() as u32);
        let node = Rc::new(node);
        self.index.insert(node.clone(), term);
        self.nodes.push((node, sort, depth));
        term
    }

    /// The nodes from `roots` down that are reached through those that `enter` accepts, arguments first.
    pub fn below(&self, roots: &[Term], enter: impl Fn(Term) -> bool) -> Vec<Term> {
        let (mut seen, mut pending) = (BTreeSet::new(), roots.to_vec());
        while let Some(term) = pending.pop().map(Term::positive) {
            if seen.insert(term) && enter(term) {
                pending.extend(&self[term].args);
            }
        }
        Vec::from_iter(seen)
    }

    /// The arguments of a conjunction, or else the formula itself. `true` has none.
    pub fn conjuncts(&self, formula: Term) -> Vec<Term> {
        match self[formula].kind {
            Kind::And | Kind::True if !formula.is_negated() => self[formula].args.clone(),
            _ => vec![formula],
        }
    }
}
