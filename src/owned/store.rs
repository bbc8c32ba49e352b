//! Copies terms into a [`Syntax`], each only once.

use rustc_hash::FxHashMap;

use super::symbol::{Function, Sort};
use super::term::{Expression, Kind, below};
use crate::term::{self, Expr, Mark, Op, Symbol, Syntax};

#[derive(Default)]
pub struct Store {
    pub syntax: Syntax,
    /// By address. `terms` keeps each address from being used again.
    exprs: FxHashMap<usize, Expr>,
    terms: Vec<Expression>,
    symbols: FxHashMap<Function, Symbol>,
    /// In the order in which the syntax has them, as are the `sorts`.
    functions: Vec<Function>,
    sorts: Vec<(Sort, term::Sort)>,
}

/// A state to which a [`Store`] can return.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    pub syntax: Mark,
    terms: usize,
    functions: usize,
    sorts: usize,
}

impl Store {
    pub fn expr(&mut self, root: &Expression) -> Expr {
        for term in below(std::slice::from_ref(root), |term| !self.exprs.contains_key(&term.address())) {
            let expr = self.copy(term);
            self.exprs.insert(term.address(), expr);
            self.terms.push(term.clone());
        }
        self.exprs[&root.address()]
    }

    /// Copies a term whose arguments have been copied.
    fn copy(&mut self, term: &Expression) -> Expr {
        let sort = self.sort(term.sort());
        let args: Vec<Expr> = term.arguments().iter().map(|arg| self.exprs[&arg.address()]).collect();
        self.syntax.shows_integers |= sort == term::Sort::INT;
        match term.kind() {
            Kind::Number(value) => self.syntax.number_of(sort, value.clone()),
            Kind::Operator(op) => self.syntax.make(*op, sort, &args),
            Kind::Function(function) => {
                let symbol = self.symbol(function);
                self.syntax.make(Op::Symbol(symbol), sort, &args)
            }
            Kind::Forall | Kind::Exists => {
                let (constants, body) = (&args[..args.len() - 1], args[args.len() - 1]);
                let syntax = &mut self.syntax;
                let bound: Vec<Expr> = constants.iter().map(|&old| syntax.variable(syntax.sort(old))).collect();
                let body = syntax.replace(body, constants.iter().copied().zip(bound.iter().copied()));
                if *term.kind() == Kind::Forall { syntax.forall(&bound, body) } else { syntax.exists(&bound, body) }
            }
        }
    }

    fn sort(&mut self, sort: &Sort) -> term::Sort {
        match sort {
            Sort::Bool => term::Sort::BOOL,
            Sort::Int => term::Sort::INT,
            Sort::Real => term::Sort::REAL,
            Sort::Declared(name) => {
                if let Some(known) = self.sorts.iter().find(|known| known.0 == *sort) {
                    return known.1;
                }
                let declared = self.syntax.declare_sort(term::quoted(name).into());
                self.sorts.push((sort.clone(), declared));
                declared
            }
        }
    }

    pub fn symbol(&mut self, function: &Function) -> Symbol {
        if let Some(&symbol) = self.symbols.get(function) {
            return symbol;
        }
        let parameters: Vec<term::Sort> = function.parameters().iter().map(|sort| self.sort(sort)).collect();
        let result = self.sort(function.result());
        let symbol = self.syntax.declare(function.name(), &parameters, result);
        self.symbols.insert(function.clone(), symbol);
        self.functions.push(function.clone());
        symbol
    }

    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// A store with no terms, in which the sorts and the functions have the same numbers as here.
    pub fn declarations(&self) -> Store {
        let mut store = Store::default();
        self.sorts.iter().for_each(|sort| _ = store.sort(&sort.0));
        self.functions.iter().for_each(|function| _ = store.symbol(function));
        store
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            syntax: self.syntax.mark(),
            terms: self.terms.len(),
            functions: self.functions.len(),
            sorts: self.sorts.len(),
        }
    }

    /// Forgets everything that was copied or declared since `checkpoint`.
    pub fn restore(&mut self, checkpoint: Checkpoint) {
        self.syntax.truncate(checkpoint.syntax);
        self.terms.drain(checkpoint.terms..).for_each(|term| _ = self.exprs.remove(&term.address()));
        self.functions.drain(checkpoint.functions..).for_each(|function| _ = self.symbols.remove(&function));
        self.sorts.truncate(checkpoint.sorts);
    }
}
