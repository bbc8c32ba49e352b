//! Random terms and formulas over one fixed set of declarations.

use fastrand::Rng;

use crate::script::{Sexp, atom, call};

pub const REALS: [&str; 4] = ["x", "y", "z", "w"];
pub const DECLARATIONS: &str =
    "(declare-fun x () Real) (declare-fun y () Real) (declare-fun z () Real) (declare-fun w () Real)
(declare-fun p () Bool) (declare-fun q () Bool)\n";
pub const FUNCTION_DECLARATIONS: &str =
    "(declare-sort U 0) (declare-fun a () U) (declare-fun b () U) (declare-fun c () U)
(declare-fun f (Real) Real) (declare-fun g (U U) U) (declare-fun h (U) Real) (declare-fun r (U Bool) Bool)\n";

pub const UNARY: [&str; 19] = [
    "exp", "log", "sqrt", "sin", "cos", "tan", "sec", "csc", "cot", "arcsin", "arccos", "arctan", "arcsec", "arccsc",
    "arccot", "sinh", "cosh", "tanh", "abs",
];

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

pub fn ratio(numerator: i64, denominator: i64) -> Sexp {
    let size = if denominator == 1 {
        format!("{}.0", numerator.abs())
    } else {
        format!("(/ {}.0 {denominator}.0)", numerator.abs())
    };
    atom(if numerator < 0 { format!("(- {size})") } else { size })
}

pub fn number(rng: &mut Rng) -> Sexp {
    if rng.bool() { ratio(rng.i64(-2..=2), 1) } else { ratio(rng.i64(-12..=12), rng.i64(1..=4)) }
}

/// What a formula may use.
#[derive(Clone, Copy)]
pub struct Logic {
    pub variables: usize,
    pub has_products: bool,
    pub has_transcendentals: bool,
    pub has_functions: bool,
}

impl Logic {
    pub fn random(rng: &mut Rng) -> Logic {
        let level = rng.u8(..4);
        Logic {
            variables: rng.usize(1..=4),
            has_products: level > 0,
            has_transcendentals: level > 1,
            has_functions: rng.u8(..3) == 0,
        }
    }

    pub fn declarations(self) -> String {
        [DECLARATIONS, if self.has_functions { FUNCTION_DECLARATIONS } else { "" }].concat()
    }

    pub fn real(self, rng: &mut Rng, depth: u32) -> Sexp {
        if depth == 0 {
            return if rng.u8(..5) == 0 { number(rng) } else { atom(pick(rng, &REALS[..self.variables])) };
        }
        let lower = rng.u32(..depth);
        let (a, b) = (self.real(rng, depth - 1), self.real(rng, lower));
        match rng.u8(..16) {
            0..=2 if self.has_products => call("*", [a, b]),
            3..=7 if self.has_transcendentals => call(pick(rng, &UNARY), [a]),
            8 if self.has_transcendentals => call(pick(rng, &["/", "/", "^", "atan2", "min", "max"]), [a, b]),
            9 if self.has_transcendentals => {
                call("^", [a, pick(rng, &[ratio(2, 1), ratio(3, 1), ratio(-1, 1), ratio(1, 3), ratio(-3, 2)])])
            }
            10 if self.has_functions => {
                if rng.bool() {
                    call("f", [a])
                } else {
                    call("h", [self.element(rng, lower)])
                }
            }
            11 => call("ite", [self.formula(rng, 0, lower), a, b]),
            12 | 13 => call("*", [number(rng), a]),
            _ => call(pick(rng, &["+", "-"]), [a, b]),
        }
    }

    fn element(self, rng: &mut Rng, depth: u32) -> Sexp {
        match rng.u8(..4) {
            _ if depth == 0 => atom(pick(rng, &["a", "b", "c"])),
            0 => call("ite", [atom("p"), self.element(rng, depth - 1), self.element(rng, 0)]),
            _ => call("g", [self.element(rng, depth - 1), self.element(rng, 0)]),
        }
    }

    /// A formula with connectives down to `depth`, over terms down to `size`.
    pub fn formula(self, rng: &mut Rng, depth: u32, size: u32) -> Sexp {
        let lower = rng.u32(..=size);
        match rng.u8(..10) {
            0 if depth > 0 => call("not", [self.formula(rng, depth - 1, size)]),
            1 if depth > 0 => call("ite", [(); 3].map(|()| self.formula(rng, depth - 1, size))),
            _ if depth > 0 => call(
                pick(rng, &["and", "or", "or", "=>", "xor", "="]),
                [(); 2].map(|()| self.formula(rng, depth - 1, size)),
            ),
            0 => atom(pick(rng, &["p", "q"])),
            1..=3 if self.has_functions => {
                call(pick(rng, &["=", "=", "distinct"]), [self.element(rng, lower), self.element(rng, size / 2)])
            }
            4 if self.has_functions => call("r", [self.element(rng, lower), self.formula(rng, 0, 0)]),
            _ => call(
                pick(rng, &["<", "<=", "<=", "=", ">=", ">", "distinct"]),
                [self.real(rng, size), self.real(rng, lower)],
            ),
        }
    }

    /// Enough formulas that they are often unsatisfiable.
    pub fn formulas(self, rng: &mut Rng) -> Vec<Sexp> {
        let count = if self.has_products { rng.usize(2..7) } else { rng.usize(5..20) };
        (0..count).map(|index| self.formula(rng, index as u32 % 3, 2)).collect()
    }
}

/// Options that switch a random part of the solver off or over.
pub fn options(rng: &mut Rng) -> String {
    const CHANGES: &[&str] = &[
        "boxes false",
        "witness false",
        "grid false",
        "relax false",
        "coverings false",
        "jobs 2",
        "jobs 4",
        "series false",
        "roots false",
        "normal-forms false",
        "substitute false",
        "common-equalities false",
        "symmetry false",
        "theory-phase false",
        "refine lazy",
        "refine off",
        "row-propagation 0",
        "bland-after 0",
        "large-scope 0",
        "pivot-candidates 1",
        "eager-patience 1",
        "ackermann-after 1",
    ];
    let seed = format!("(set-option :random-seed {})", rng.u16(..));
    CHANGES.iter().filter(|_| rng.u8(..7) == 0).fold(seed, |all, change| format!("{all} (set-option :{change})")) + "\n"
}
