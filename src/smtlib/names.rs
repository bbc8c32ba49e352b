//! What the names of terms and sorts mean, scope by scope.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::excerpt;
use crate::term::{Builtin, Expr, Op, Sort, Symbol};

#[derive(Clone)]
pub enum Meaning {
    TermId(Expr),
    Function(Symbol),
    /// A definition with parameters of these sorts.
    Macro(Rc<[Sort]>, Expr),
}

#[derive(Clone)]
pub enum SortMeaning {
    Sort(Sort),
    /// A declared sort constructor with this many arguments.
    Constructor(usize),
    /// A definition with this many parameters.
    Alias(usize, Rc<[SortStep]>),
}

/// A part of a sort expression in postfix order.
#[derive(Clone)]
pub enum SortStep {
    Sort(Sort),
    Parameter(usize),
    /// Applies the constructor of this name to this many sorts.
    Construct(Rc<str>, usize),
    /// Likewise for a definition.
    Expand(Rc<str>, usize),
}

#[derive(Default)]
pub struct Names {
    terms: FxHashMap<Rc<str>, Meaning>,
    sorts: FxHashMap<Rc<str>, SortMeaning>,
    /// Each name in the order given, and whether it is a sort's.
    history: Vec<(Rc<str>, bool)>,
    /// The logic, if it rules out the transcendental functions.
    pub linear_logic: Option<String>,
    /// The logic has no numbers, or no reals. Their symbols and sorts are then free to declare.
    pub lacks_arithmetic: bool,
    pub lacks_reals: bool,
}

const CORE: [(&str, Op); 17] = [
    ("and", Op::And),
    ("or", Op::Or),
    ("not", Op::Not),
    ("=", Op::Eq),
    ("<=", Op::Le),
    ("+", Op::Add),
    ("*", Op::Mul),
    ("-", Op::Sub),
    ("ite", Op::Ite),
    (">=", Op::Ge),
    ("<", Op::Lt),
    (">", Op::Gt),
    ("=>", Op::Implies),
    ("true", Op::True),
    ("false", Op::False),
    ("xor", Op::Xor),
    ("distinct", Op::Distinct),
];

/// An operator that a script may redefine only if its logic lacks it.
#[inline]
pub fn core_operator(name: &str) -> Option<Op> {
    CORE.iter().find(|entry| entry.0.len() == name.len() && entry.0.bytes().eq(name.bytes())).map(|entry| entry.1)
}

pub fn operator_name(op: Op) -> &'static str {
    if let Op::Builtin(builtin) = op {
        builtin.name()
    } else {
        CORE.iter().find(|entry| entry.1 == op).map_or("", |entry| entry.0)
    }
}

/// The theory that a well-known symbol or sort belongs to, if we do not have it.
pub fn foreign_theory(name: &str) -> Option<&'static str> {
    Some(match name {
        "Array" | "select" | "store" => "arrays",
        "BitVec" | "concat" | "extract" => "bit-vectors",
        "String" | "RegLan" | "Seq" => "strings",
        "FloatingPoint" | "Float16" | "Float32" | "Float64" | "RoundingMode" | "fp" => "floating-point sorts",
        "match" | "declare-datatype" | "declare-datatypes" => "datatypes",
        _ if name.starts_with("bv") || name.starts_with("#b") || name.starts_with("#x") => "bit-vectors",
        _ => return None,
    })
}

/// The message for an unknown name, with the nearest of `known` if one is near.
pub fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    if let Some(theory) = foreign_theory(name) {
        return format!("`{}`: {theory} are not supported", excerpt(name));
    }
    let is_comparable = |other: &&str| name.len() <= 64 && other.len().abs_diff(name.len()) <= 2;
    let distances = known
        .filter(is_comparable)
        .map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other));
    let nearest = distances.min().filter(|nearest| nearest.0 <= (name.len() + 1) / 3);
    format!(
        "unknown {what} `{}`{}",
        excerpt(name),
        nearest.map_or(String::new(), |nearest| format!("; did you mean `{}`?", nearest.1))
    )
}

impl Names {
    #[inline]
    pub fn term(&self, name: &str) -> Option<&Meaning> {
        self.terms.get(name)
    }

    pub fn sort(&self, name: &str) -> Option<SortMeaning> {
        let built_in = match name {
            "Real" => Some(Sort::REAL),
            "Bool" => Some(Sort::BOOL),
            "Int" => Some(Sort::INT),
            _ => None,
        };
        self.sorts.get(name).cloned().or(built_in.map(SortMeaning::Sort))
    }

    /// Whether a sort cannot be declared under this name. `Int` is free until integers are in sight.
    pub fn is_sort_taken(&self, name: &str, has_integers: bool) -> bool {
        match name {
            _ if self.sorts.contains_key(name) => true,
            "Int" => has_integers,
            "Real" => !self.lacks_reals,
            _ => name == "Bool",
        }
    }

    pub fn term_names(&self) -> impl Iterator<Item = &str> {
        self.terms
            .keys()
            .map(|name| &**name)
            .chain(Builtin::NAMES.iter().copied())
            .chain(CORE.iter().map(|entry| entry.0))
    }

    pub fn sort_names(&self) -> impl Iterator<Item = &str> {
        self.sorts.keys().map(|name| &**name).chain(["Real", "Bool", "Int"])
    }

    /// Takes note of a logic, or of there being none.
    pub fn set_logic(&mut self, logic: Option<&str>) {
        let is = |test: fn(&str) -> bool| logic.is_some_and(test);
        self.lacks_arithmetic = is(|logic| matches!(logic, "QF_UF" | "UF"));
        self.lacks_reals = self.lacks_arithmetic || is(|logic| logic.ends_with("IA") || logic.ends_with("IDL"));
        let is_linear = is(|logic| logic == "QF_UF" || logic.ends_with("LRA") || logic.ends_with("RDL"));
        self.linear_logic = logic.filter(|_| is_linear).map(String::from);
    }

    pub fn check_fresh(&self, name: &str) -> Result<(), String> {
        let is_arithmetic = |op| matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Lt | Op::Le | Op::Ge | Op::Gt);
        let is_built_in = core_operator(name).is_some_and(|op| !(self.lacks_arithmetic && is_arithmetic(op)));
        let is_taken = self.terms.contains_key(name) || is_built_in;
        if is_taken { Err(format!("`{}` is already declared", excerpt(name))) } else { Ok(()) }
    }

    pub fn bind(&mut self, name: &str, meaning: Meaning) {
        let name: Rc<str> = name.into();
        self.terms.insert(name.clone(), meaning);
        self.history.push((name, false));
    }

    pub fn bind_sort(&mut self, name: &str, meaning: SortMeaning) {
        let name: Rc<str> = name.into();
        self.sorts.insert(name.clone(), meaning);
        self.history.push((name, true));
    }

    pub fn count(&self) -> usize {
        self.history.len()
    }

    /// Forgets all names but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        for (name, is_sort) in self.history.drain(count..) {
            if is_sort { drop(self.sorts.remove(&name)) } else { drop(self.terms.remove(&name)) }
        }
    }
}
