//! The hash-consed store of normalized terms. Children precede their parents.
//!
//! `Apply` is a function *on its domain*. Lowering sees to it that the truth of a formula never depends on such a
//! term unless its argument is inside, so a rewrite may assume that; a lemma, which stands alone, may not.

use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Builtin, Sort, Symbol, spread};
use crate::function::Func;
use crate::number::Rat;

/// A node and, for a formula, a sign: negation makes no node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct TermId(u32);

pub type TermMap<V> = FxHashMap<TermId, V>;
pub type TermSet = FxHashSet<TermId>;

impl TermId {
    pub const TRUE: TermId = TermId(0);
    pub const FALSE: TermId = TermId(1);
    pub const PI: TermId = TermId(2);
    pub const ZERO: TermId = TermId(4);
    pub const ONE: TermId = TermId(6);

    pub fn truth(value: bool) -> TermId {
        TermId::FALSE.negated_if(value)
    }

    /// The index of the node, which is the same for a formula and its negation.
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> TermId {
        TermId(self.0 & !1)
    }

    pub fn negated_if(self, negate: bool) -> TermId {
        TermId(self.0 ^ u32::from(negate))
    }
}

impl Not for TermId {
    type Output = TermId;
    fn not(self) -> TermId {
        self.negated_if(true)
    }
}

/// An uninterpreted constant or function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Head {
    Declared(Symbol),
    /// The values of a built-in outside its domain.
    Outside(Builtin),
    /// An unknown that an engine made up.
    Fresh(u32),
    /// A declared symbol whose values are of sort `Int`.
    DeclaredWhole(Symbol),
    FreshWhole(u32),
    /// See [`Terms::floor`].
    Floor,
    /// See [`Terms::quotient`].
    Quotient,
    /// See [`Terms::distinct`].
    Distinct,
}

impl Head {
    /// The head of a symbol whose values are of this sort in [`Syntax`](super::Syntax).
    pub fn of(symbol: Symbol, result: Sort) -> Head {
        if result == Sort::INT { Head::DeclaredWhole(symbol) } else { Head::Declared(symbol) }
    }

    pub fn is_whole(self) -> bool {
        match self {
            Head::Declared(_) | Head::Fresh(_) | Head::Distinct => false,
            Head::Outside(builtin) => builtin.is_about_integers(),
            Head::DeclaredWhole(_) | Head::FreshWhole(_) | Head::Floor | Head::Quotient => true,
        }
    }

    /// Whether the arguments fix the value, so that it needs no table and no congruence.
    pub fn is_rounding(self) -> bool {
        matches!(self, Head::Floor | Head::Quotient | Head::Distinct)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Kind {
    True,
    And,
    Iff,
    Ite,
    /// Two terms of a declared sort are equal.
    Same,
    /// The argument is at most the number. It is a `Sum` with coprime whole coefficients, the first one positive and
    /// no constant, or else not a `Sum` or `Number` at all. Likewise for the next two. Over a whole argument the
    /// number is whole, and a bound has a second one: the bound that its negation means.
    AtMost,
    AtLeast,
    Equals,
    /// A value of a declared sort in a model; different indices are different values.
    Element(u32),
    Number,
    Pi,
    /// One number for each argument, then the constant. The arguments rise, and none is a `Sum` or `Number`.
    Sum,
    /// At least two factors.
    Product,
    Apply(Func),
    /// The argument, moved by a multiple of 2 pi into `[-pi, pi)`.
    Wrap,
    Var(Head),
    Call(Head),
}

#[derive(Clone)]
struct Node {
    kind: Kind,
    sort: Sort,
    args: u32,
    numbers: u32,
    flags: u8,
}

const VARIABLE: u8 = 1;
const NONLINEAR: u8 = 2;
const BRANCHING: u8 = 4;
const INTEGERS: u8 = 8;
const DISTINCT: u8 = 32;
/// The only flag that a term does not pass on to its parents.
const WHOLE: u8 = 16;

#[derive(Clone)]
pub struct Terms {
    /// One more than there are terms: a node's arguments and numbers end where those of the next start.
    nodes: Vec<Node>,
    args: Vec<TermId>,
    numbers: Vec<Rat>,
    table: HashTable<(u32, TermId)>,
    fresh: u32,
}

impl Default for Terms {
    fn default() -> Terms {
        let end = Node { kind: Kind::True, sort: Sort::BOOL, args: 0, numbers: 0, flags: 0 };
        let mut terms =
            Terms { nodes: vec![end], args: Vec::new(), numbers: Vec::new(), table: HashTable::new(), fresh: 0 };
        terms.make(Kind::True, Sort::BOOL, &[], &[]);
        terms.make(Kind::Pi, Sort::REAL, &[], &[]);
        terms.number(Rat::ZERO);
        terms.number(Rat::ONE);
        terms
    }
}

impl Terms {
    pub fn count(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Every positive term, children first.
    pub fn all(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.count() as u32).map(|index| TermId(2 * index))
    }

    #[inline]
    pub fn kind(&self, term: TermId) -> Kind {
        self.nodes[term.index()].kind
    }

    #[inline]
    pub fn sort(&self, term: TermId) -> Sort {
        self.nodes[term.index()].sort
    }

    #[inline]
    pub fn args(&self, term: TermId) -> &[TermId] {
        &self.args[self.nodes[term.index()].args as usize..self.nodes[term.index() + 1].args as usize]
    }

    #[inline]
    pub fn numbers(&self, term: TermId) -> &[Rat] {
        &self.numbers[self.nodes[term.index()].numbers as usize..self.nodes[term.index() + 1].numbers as usize]
    }

    pub fn arg(&self, term: TermId) -> TermId {
        self.args(term)[0]
    }

    pub fn as_number(&self, term: TermId) -> Option<&Rat> {
        (self.kind(term) == Kind::Number).then(|| &self.numbers(term)[0])
    }

    /// Whether no variable or uninterpreted function occurs in the term.
    pub fn is_ground(&self, term: TermId) -> bool {
        self.nodes[term.index()].flags & VARIABLE == 0
    }

    /// Whether a product, a function or pi occurs in the term.
    pub fn is_nonlinear(&self, term: TermId) -> bool {
        self.nodes[term.index()].flags & NONLINEAR != 0
    }

    /// Whether an `ite` that is not a formula occurs in the term.
    pub fn has_ite(&self, term: TermId) -> bool {
        self.nodes[term.index()].flags & BRANCHING != 0
    }

    /// Whether the value of a real term is a whole number by its form, given that the whole unknowns are.
    #[inline]
    pub fn is_whole(&self, term: TermId) -> bool {
        self.nodes[term.index()].flags & WHOLE != 0
    }

    /// Whether a whole variable or application occurs in the term.
    pub fn has_whole_unknown(&self, term: TermId) -> bool {
        self.nodes[term.index()].flags & INTEGERS != 0
    }

    pub(super) fn has_long_distinct(&self, term: TermId) -> bool {
        self.nodes[term.index()].flags & DISTINCT != 0
    }

    pub fn is_comparison(&self, term: TermId) -> bool {
        matches!(self.kind(term), Kind::AtMost | Kind::AtLeast | Kind::Equals)
    }

    pub(super) fn make(&mut self, kind: Kind, sort: Sort, args: &[TermId], numbers: &[Rat]) -> TermId {
        let hash = FxBuildHasher.hash_one((kind, args, numbers)) as u32;
        let same = |&(other, t): &(u32, TermId)| {
            other == hash
                && self.kind(t) == kind
                && self.args(t) == args
                && self.numbers(t) == numbers
                && self.sort(t) == sort
        };
        if let Some(&(_, term)) = self.table.find(spread(hash), same) {
            return term;
        }
        let own = match kind {
            Kind::Var(head) | Kind::Call(head) if head.is_whole() => VARIABLE | INTEGERS,
            Kind::Call(Head::Distinct) => VARIABLE | DISTINCT,
            Kind::Var(_) | Kind::Call(_) => VARIABLE,
            Kind::Pi | Kind::Product | Kind::Apply(_) | Kind::Wrap => NONLINEAR,
            Kind::Ite if sort != Sort::BOOL => BRANCHING,
            _ => 0,
        };
        let flags = args.iter().fold(own, |flags, arg| flags | self.nodes[arg.index()].flags);
        let flags = if self.would_be_whole(kind, args, numbers) { flags | WHOLE } else { flags & !WHOLE };
        let index = self.count();
        self.nodes[index] = Node { kind, sort, flags, ..self.nodes[index] };
        self.args.extend_from_slice(args);
        self.numbers.extend_from_slice(numbers);
        self.nodes.push(Node { kind, sort, flags, args: self.args.len() as u32, numbers: self.numbers.len() as u32 });
        let term = TermId(u32::try_from(2 * index).expect("fewer than 2^31 terms"));
        self.table.insert_unique(spread(hash), (hash, term), |&(hash, _)| spread(hash));
        term
    }

    fn would_be_whole(&self, kind: Kind, args: &[TermId], numbers: &[Rat]) -> bool {
        let are_whole = |args: &[TermId]| args.iter().all(|&arg| self.is_whole(arg));
        match kind {
            Kind::Var(head) | Kind::Call(head) => head.is_whole(),
            Kind::Number | Kind::Sum | Kind::Product | Kind::Apply(Func::Power(_)) => {
                are_whole(args) && numbers.iter().all(Rat::is_integer)
            }
            Kind::Ite => are_whole(&args[1..]),
            _ => false,
        }
    }

    pub fn number(&mut self, value: Rat) -> TermId {
        self.make(Kind::Number, Sort::REAL, &[], &[value])
    }

    /// A variable, or with arguments an application of an uninterpreted function.
    pub fn call(&mut self, head: Head, sort: Sort, args: &[TermId]) -> TermId {
        self.make(if args.is_empty() { Kind::Var(head) } else { Kind::Call(head) }, sort, args, &[])
    }

    pub fn fresh(&mut self, sort: Sort) -> TermId {
        let head = self.fresh_head();
        self.call(head, sort, &[])
    }

    pub(super) fn fresh_head(&mut self) -> Head {
        self.fresh += 1;
        Head::Fresh(self.fresh)
    }

    /// A new variable that takes whole values.
    pub fn fresh_whole(&mut self) -> TermId {
        self.fresh += 1;
        self.call(Head::FreshWhole(self.fresh), Sort::REAL, &[])
    }

    pub fn element(&mut self, sort: Sort, index: u32) -> TermId {
        self.make(Kind::Element(index), sort, &[], &[])
    }

    pub fn wrap(&mut self, angle: TermId) -> TermId {
        self.make(Kind::Wrap, Sort::REAL, &[angle], &[])
    }

    /// The positive terms under `roots` that `enter` accepts, children first.
    pub fn below(&self, roots: impl IntoIterator<Item = TermId>, mut enter: impl FnMut(TermId) -> bool) -> Vec<TermId> {
        let (mut seen, mut order, mut pending) = (TermSet::default(), Vec::new(), Vec::from_iter(roots));
        while let Some(term) = pending.pop().map(TermId::positive) {
            if seen.insert(term) && enter(term) {
                order.push(term);
                pending.extend(self.args(term));
            }
        }
        order.sort_unstable();
        order
    }
}
