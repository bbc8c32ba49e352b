//! Random formulas over small ranges of integers, and their meaning by brute force. A truth value is 0 or 1.

use fastrand::Rng;

use crate::support::pick;

/// Every integer lies between the negative of this and this.
pub const REACH: i64 = 2;
/// The number of constants. The variable of each quantifier gets the next free place.
pub const CONSTANTS: usize = 2;

pub enum Node {
    Number(i64),
    Variable(usize),
    Apply(&'static str, Vec<Node>),
    /// `forall` or `exists`, the place of its variable, and its body.
    Quantified(&'static str, usize, Box<Node>),
}

#[derive(Clone, Copy)]
pub struct Grammar {
    pub variables: usize,
    /// How many quantifiers may still be nested.
    pub quantifiers: usize,
    pub has_products: bool,
    /// A divisor may be 0.
    pub is_restricted: bool,
}

impl Grammar {
    pub fn random(rng: &mut Rng, quantifiers: usize) -> Grammar {
        Grammar { variables: CONSTANTS, quantifiers, has_products: rng.u8(..3) == 0, is_restricted: rng.u8(..4) == 0 }
    }

    /// The options, the constants and their ranges.
    pub fn header(self) -> String {
        let rule = if self.is_restricted { "restricted" } else { "total" };
        let constants = (0..CONSTANTS).map(|place| format!("(declare-fun v{place} () Int [-{REACH}, {REACH}])"));
        format!(
            "(set-option :produce-unsat-cores true) (set-option :domain {rule}) {}\n",
            constants.collect::<String>()
        )
    }

    pub fn term(self, rng: &mut Rng, depth: u32) -> Node {
        let part = |rng: &mut Rng| self.term(rng, depth - 1);
        let divisor = |rng: &mut Rng| Node::Number(pick(rng, &[2, 3, -2]));
        match rng.u8(..if depth == 0 { 4 } else { 12 }) {
            0 => Node::Number(rng.i64(-3..=3)),
            1 => Node::Variable(self.variables - 1),
            2 | 3 => Node::Variable(rng.usize(..self.variables)),
            4..=6 => Node::Apply(pick(rng, &["+", "-"]), vec![part(rng), part(rng)]),
            7 | 8 => Node::Apply("*", vec![if self.has_products { part(rng) } else { divisor(rng) }, part(rng)]),
            9 => {
                let divisor = if self.is_restricted { self.term(rng, 0) } else { divisor(rng) };
                Node::Apply(pick(rng, &["div", "mod"]), vec![part(rng), divisor])
            }
            10 => Node::Apply("abs", vec![part(rng)]),
            _ => {
                let inner = Grammar { quantifiers: if self.is_restricted { 0 } else { self.quantifiers }, ..self };
                Node::Apply("ite", vec![inner.formula(rng, depth - 1), part(rng), part(rng)])
            }
        }
    }

    pub fn formula(self, rng: &mut Rng, depth: u32) -> Node {
        let part = |rng: &mut Rng| self.formula(rng, depth - 1);
        match rng.u8(..if depth == 0 { 1 } else { 10 }) {
            1..=4 if self.quantifiers > 0 => {
                let inner = Grammar { variables: self.variables + 1, quantifiers: self.quantifiers - 1, ..self };
                Node::Quantified(pick(rng, &["forall", "exists"]), self.variables, inner.formula(rng, depth - 1).into())
            }
            5..=7 => Node::Apply(pick(rng, &["and", "or", "or", "=>", "xor"]), vec![part(rng), part(rng)]),
            8 => Node::Apply("not", vec![part(rng)]),
            _ => {
                let sides = vec![self.term(rng, depth.clamp(1, 2)), self.term(rng, 1)];
                Node::Apply(pick(rng, &["<", "<=", "=", "distinct"]), sides)
            }
        }
    }
}

impl std::fmt::Display for Node {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Node::Number(value) => write!(f, "{value}"),
            Node::Variable(place) => write!(f, "v{place}"),
            Node::Apply(name, args) => {
                write!(f, "({name}{})", args.iter().map(|arg| format!(" {arg}")).collect::<String>())
            }
            Node::Quantified(name, place, body) => write!(f, "({name} ((v{place} Int [-{REACH}, {REACH}])) {body})"),
        }
    }
}

impl Node {
    /// A division by 0 gives 0, which must not matter.
    pub fn value(&self, point: &[i64]) -> i64 {
        match self {
            Node::Number(value) => *value,
            Node::Variable(place) => point[*place],
            Node::Quantified(name, place, body) => {
                let points = (-REACH..=REACH).map(|value| [&point[..*place], &[value]].concat());
                let mut truths = points.filter(|point| body.is_defined(point)).map(|point| body.value(&point) == 1);
                i64::from(if *name == "forall" { truths.all(|holds| holds) } else { truths.any(|holds| holds) })
            }
            Node::Apply(name, args) => {
                match (*name, &args.iter().map(|arg| arg.value(point)).collect::<Vec<_>>()[..]) {
                    ("+", [a, b]) => a + b,
                    ("-", [a, b]) => a - b,
                    ("*" | "and", [a, b]) => a * b,
                    ("div", [a, b]) => a.checked_div_euclid(*b).unwrap_or(0),
                    ("mod", [a, b]) => a.checked_rem_euclid(*b).unwrap_or(0),
                    ("abs", [a]) => a.abs(),
                    ("not", [a]) => 1 - a,
                    ("or", [a, b]) => a | b,
                    ("ite", [condition, a, b]) => *(if *condition == 1 { a } else { b }),
                    ("<", [a, b]) => i64::from(a < b),
                    ("<=" | "=>", [a, b]) => i64::from(a <= b),
                    ("=", [a, b]) => i64::from(a == b),
                    ("distinct" | "xor", [a, b]) => i64::from(a != b),
                    _ => unreachable!("{name} is not in the grammar"),
                }
            }
        }
    }

    /// Whether no division is by 0, among those that read only what `point` has.
    pub fn is_defined(&self, point: &[i64]) -> bool {
        match self {
            Node::Apply("div" | "mod", args) if self.reach() <= point.len() && args[1].value(point) == 0 => false,
            Node::Apply(_, args) => args.iter().all(|arg| arg.is_defined(point)),
            Node::Quantified(_, _, body) => body.is_defined(point),
            _ => true,
        }
    }

    /// One more than the last place that it reads.
    fn reach(&self) -> usize {
        match self {
            Node::Number(_) => 0,
            Node::Variable(place) => place + 1,
            Node::Apply(_, args) => args.iter().map(Node::reach).max().unwrap_or(0),
            Node::Quantified(_, place, body) => body.reach().min(*place),
        }
    }

    pub fn holds(&self, point: &[i64]) -> bool {
        self.is_defined(point) && self.value(point) == 1
    }
}

/// All values of the constants.
pub fn points() -> impl Iterator<Item = [i64; CONSTANTS]> {
    (-REACH..=REACH).flat_map(|a| (-REACH..=REACH).map(move |b| [a, b]))
}

/// The reply to `(get-value (v0 v1))` at a point.
pub fn printed([a, b]: [i64; CONSTANTS]) -> String {
    format!("((v0 {}) (v1 {}))", numeral(a), numeral(b))
}

pub fn numeral(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}
