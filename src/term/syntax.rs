//! Expressions as they were written: sort-checked and hash-consed, but not simplified.
//!
//! Nothing is folded here, because `--domain=restricted` counts every application, even that in `(* 0 (log x))`.
//! Children precede their parents, so a scope's expressions are dropped by truncation.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Builtin, spread};
use crate::number::Rat;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Sort(u32);

impl Sort {
    pub const BOOL: Sort = Sort(0);
    pub const REAL: Sort = Sort(1);
    /// Only in [`Syntax`], where it may stand wherever `REAL` may. Lowering makes it a real term that is whole.
    pub const INT: Sort = Sort(u32::MAX);

    pub fn is_numeric(self) -> bool {
        self == Sort::REAL || self == Sort::INT
    }

    /// Whether a term of this sort may stand where `wanted` is.
    pub fn fits(self, wanted: Sort) -> bool {
        self == wanted || (self == Sort::INT && wanted == Sort::REAL)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_declared(self) -> bool {
        self != Sort::BOOL && !self.is_numeric()
    }
}

/// A declared constant or function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Symbol(u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Expr(u32);

impl Expr {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    True,
    False,
    Not,
    And,
    Or,
    Implies,
    Xor,
    Eq,
    Distinct,
    Ite,
    Lt,
    Le,
    Ge,
    Gt,
    Add,
    Sub,
    Mul,
    Number(u32),
    Builtin(Builtin),
    Symbol(Symbol),
    /// A parameter in the body of a definition.
    Parameter(u32),
    /// A variable that a quantifier binds.
    Variable(u32),
    /// The variables, then the body. `exists` is written with it.
    Forall,
    /// The formula holds, or under the restricted rule an application in it is outside its domain.
    IfDefined,
    /// A value of a declared sort in a model.
    Element(u32),
    /// What a limit kept from being read.
    Unread,
}

#[derive(Clone)]
struct Node {
    op: Op,
    sort: Sort,
    start: u32,
    len: u32,
    /// How many times it is an argument, counted up to 2.
    uses: u8,
    /// What occurs in it.
    flags: u8,
}

const PARAMETER: u8 = 1;
const VARIABLE: u8 = 2;
const QUANTIFIER: u8 = 4;
const UNREAD: u8 = 8;

#[derive(Clone)]
pub struct Declaration {
    pub name: Box<str>,
    pub parameters: Box<[Sort]>,
    pub result: Sort,
}

#[derive(Clone)]
pub struct Syntax {
    nodes: Vec<Node>,
    args: Vec<Expr>,
    /// With each hash, which saves a look at the node on most probes.
    table: HashTable<(u32, Expr)>,
    numbers: Vec<Rat>,
    number_index: FxHashMap<Rat, u32>,
    symbols: Vec<Declaration>,
    sorts: Vec<String>,
    /// Until an integer is in sight, what is made of numerals is shown as real.
    pub shows_integers: bool,
}

/// A state to which a [`Syntax`] can return.
#[derive(Clone, Copy)]
pub struct Mark {
    pub nodes: usize,
    numbers: usize,
    symbols: usize,
    sorts: usize,
}

impl Default for Syntax {
    fn default() -> Syntax {
        Syntax {
            nodes: Vec::new(),
            args: Vec::new(),
            table: HashTable::new(),
            numbers: Vec::new(),
            number_index: FxHashMap::default(),
            symbols: Vec::new(),
            sorts: vec!["Bool".into(), "Real".into()],
            shows_integers: false,
        }
    }
}

impl Syntax {
    pub fn declare_sort(&mut self, name: String) -> Sort {
        self.sorts.push(name);
        Sort(self.sorts.len() as u32 - 1)
    }

    /// The sort as SMT-LIB text.
    pub fn sort_name(&self, sort: Sort) -> &str {
        match self.shown(sort) {
            Sort::INT => "Int",
            sort => &self.sorts[sort.index()],
        }
    }

    /// The sort as the user sees it.
    pub fn shown(&self, sort: Sort) -> Sort {
        if sort == Sort::INT && !self.shows_integers { Sort::REAL } else { sort }
    }

    pub fn declared_sorts(&self) -> impl Iterator<Item = Sort> {
        (2..self.sorts.len() as u32).map(Sort)
    }

    pub fn declare(&mut self, name: &str, parameters: &[Sort], result: Sort) -> Symbol {
        self.shows_integers |= result == Sort::INT || parameters.contains(&Sort::INT);
        self.symbols.push(Declaration { name: name.into(), parameters: parameters.into(), result });
        Symbol(self.symbols.len() as u32 - 1)
    }

    pub fn declaration(&self, symbol: Symbol) -> &Declaration {
        &self.symbols[symbol.0 as usize]
    }

    /// The name of a symbol, unless its scope is gone.
    pub fn name(&self, symbol: Symbol) -> Option<&str> {
        self.symbols.get(symbol.0 as usize).map(|declaration| &*declaration.name)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.symbols.len() as u32).map(Symbol)
    }

    pub fn op(&self, expr: Expr) -> Op {
        self.nodes[expr.index()].op
    }

    pub fn sort(&self, expr: Expr) -> Sort {
        self.nodes[expr.index()].sort
    }

    pub fn args(&self, expr: Expr) -> &[Expr] {
        let node = &self.nodes[expr.index()];
        &self.args[node.start as usize..][..node.len as usize]
    }

    pub fn is_shared(&self, expr: Expr) -> bool {
        self.nodes[expr.index()].uses > 1
    }

    pub fn has_parameter(&self, expr: Expr) -> bool {
        self.nodes[expr.index()].flags & PARAMETER != 0
    }

    /// Whether a quantifier's variable occurs in it, bound there or not.
    pub fn has_variable(&self, expr: Expr) -> bool {
        self.nodes[expr.index()].flags & VARIABLE != 0
    }

    pub fn has_quantifier(&self, expr: Expr) -> bool {
        self.nodes[expr.index()].flags & QUANTIFIER != 0
    }

    pub fn has_unread(&self, expr: Expr) -> bool {
        self.nodes[expr.index()].flags & UNREAD != 0
    }

    /// Whether it is a declared constant.
    pub fn is_constant(&self, expr: Expr) -> bool {
        matches!(self.op(expr), Op::Symbol(_)) && self.args(expr).is_empty()
    }

    pub fn as_number(&self, expr: Expr) -> Option<&Rat> {
        if let Op::Number(index) = self.op(expr) { Some(&self.numbers[index as usize]) } else { None }
    }

    pub fn number(&mut self, value: Rat) -> Expr {
        self.number_of(Sort::REAL, value)
    }

    pub fn number_of(&mut self, sort: Sort, value: Rat) -> Expr {
        debug_assert!(sort == Sort::REAL || value.is_integer());
        let index = *self.number_index.entry(value).or_insert_with_key(|value| {
            self.numbers.push(value.clone());
            self.numbers.len() as u32 - 1
        });
        self.make(Op::Number(index), sort, &[])
    }

    /// Builds an expression that is known to be well sorted.
    pub fn make(&mut self, op: Op, sort: Sort, args: &[Expr]) -> Expr {
        let hash = FxBuildHasher.hash_one((op, args)) as u32;
        let same = |&(other, e): &(u32, Expr)| {
            other == hash && self.op(e) == op && self.args(e) == args && self.sort(e) == sort
        };
        if let Some(&(_, expr)) = self.table.find(spread(hash), same) {
            return expr;
        }
        let mut flags = match op {
            Op::Parameter(_) => PARAMETER,
            Op::Variable(_) => VARIABLE,
            Op::Forall => QUANTIFIER,
            Op::Unread => UNREAD,
            _ => 0,
        };
        for arg in args {
            let node = &mut self.nodes[arg.index()];
            node.uses = (node.uses + 1).min(2);
            flags |= node.flags;
        }
        let (expr, start) = (Expr(self.nodes.len() as u32), self.args.len() as u32);
        self.nodes.push(Node { op, sort, start, len: args.len() as u32, uses: 0, flags });
        self.args.extend_from_slice(args);
        self.table.insert_unique(spread(hash), (hash, expr), |&(hash, _)| spread(hash));
        expr
    }

    /// The expressions under `roots` that `enter` accepts, children first.
    pub fn below(&self, roots: &[Expr], enter: impl Fn(Expr) -> bool) -> Vec<Expr> {
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), roots.to_vec());
        while let Some(expr) = pending.pop() {
            if enter(expr) && seen.insert(expr) {
                pending.extend(self.args(expr));
            }
        }
        let mut order: Vec<Expr> = seen.into_iter().collect();
        order.sort_unstable();
        order
    }

    pub fn mark(&self) -> Mark {
        Mark {
            nodes: self.nodes.len(),
            numbers: self.numbers.len(),
            symbols: self.symbols.len(),
            sorts: self.sorts.len(),
        }
    }

    /// Drops everything that was made or declared since `mark`.
    pub fn truncate(&mut self, mark: Mark) {
        for expr in (mark.nodes as u32..self.nodes.len() as u32).map(Expr) {
            let hash = FxBuildHasher.hash_one((self.op(expr), self.args(expr))) as u32;
            if let Ok(entry) = self.table.find_entry(spread(hash), |other| other.1 == expr) {
                entry.remove();
            }
        }
        self.args.truncate(self.nodes.get(mark.nodes).map_or(self.args.len(), |node| node.start as usize));
        self.nodes.truncate(mark.nodes);
        for number in self.numbers.drain(mark.numbers..) {
            self.number_index.remove(&number);
        }
        self.symbols.truncate(mark.symbols);
        self.sorts.truncate(mark.sorts);
    }
}
