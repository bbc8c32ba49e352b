//! Random formulas over a few unknowns, and their values by the definitions.

use std::fmt;

use fastrand::Rng;
use num_traits::{Signed, ToPrimitive, Zero};

pub type Number = num_rational::Ratio<i128>;

/// A truth is 1 or 0.
#[derive(Clone, Debug)]
pub enum Node {
    /// `y0`, `y1`, ...
    Unknown(usize),
    Whole(i64),
    Apply(&'static str, Vec<Node>),
}

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Node::Unknown(place) => write!(f, "y{place}"),
            Node::Whole(value) if *value < 0 => write!(f, "(- {})", -value),
            Node::Whole(value) => write!(f, "{value}"),
            // The function at a quarter of the argument is above a number that no such value is near.
            Node::Apply(name @ ("sin" | "exp" | "arctan"), args) => {
                write!(f, "(> ({name} (/ {} 4)) (+ (/ {} 7) 0.013))", args[0], args[1])
            }
            Node::Apply(name, args) => {
                write!(f, "({name}")?;
                args.iter().try_for_each(|arg| write!(f, " {arg}"))?;
                write!(f, ")")
            }
        }
    }
}

impl Node {
    pub fn holds(&self, point: &[Number]) -> bool {
        !self.value(point).is_zero()
    }

    pub fn value(&self, point: &[Number]) -> Number {
        let (name, args) = match self {
            Node::Unknown(place) => return point[*place],
            Node::Whole(value) => return i128::from(*value).into(),
            Node::Apply(name, args) => (*name, args),
        };
        let arg = |place: usize| args[place].value(point);
        let float = |place: usize| arg(place).to_f64().unwrap();
        let truth = |holds: bool| Number::from(i128::from(holds));
        let is_above = |function: fn(f64) -> f64| truth(function(float(0) / 4.0) > float(1) / 7.0 + 0.013);
        match name {
            "+" => (0..args.len()).map(arg).sum(),
            "*" => (0..args.len()).map(arg).product(),
            "div" => arg(0).to_integer().div_euclid(arg(1).to_integer()).into(),
            "mod" => arg(0).to_integer().rem_euclid(arg(1).to_integer()).into(),
            "abs" => arg(0).abs(),
            "to_int" => arg(0).floor(),
            "ite" => arg(if args[0].holds(point) { 1 } else { 2 }),
            "is_int" => truth(arg(0).is_integer()),
            "=" => truth(arg(0) == arg(1)),
            "distinct" => truth(arg(0) != arg(1)),
            "<" => truth(arg(0) < arg(1)),
            "<=" => truth((1..args.len()).all(|place| arg(place - 1) <= arg(place))),
            "not" => truth(!args[0].holds(point)),
            "and" => truth(args.iter().all(|arg| arg.holds(point))),
            "or" => truth(args.iter().any(|arg| arg.holds(point))),
            "xor" => truth(args[0].holds(point) != args[1].holds(point)),
            "sin" => is_above(f64::sin),
            "exp" => is_above(f64::exp),
            "arctan" => is_above(f64::atan),
            _ => unreachable!("{name}"),
        }
    }
}

/// What a formula may have. The unknowns from `wholes` on are real.
#[derive(Clone, Copy)]
pub struct Language {
    pub wholes: usize,
    pub reals: usize,
    pub has_products: bool,
    pub has_functions: bool,
}

impl Language {
    pub fn whole_term(self, rng: &mut Rng, depth: u32) -> Node {
        let Some(below) = depth.checked_sub(1) else { return Node::Unknown(rng.usize(..self.wholes)) };
        let mut part = || {
            let depth = rng.u32(..=below);
            self.whole_term(rng, depth)
        };
        let (a, b) = (part(), part());
        let divide = pick(rng, &["div", "mod"]);
        match rng.u8(..12) {
            0 | 1 => Node::Apply(divide, vec![a, Node::Whole(pick(rng, &[2, 3, 4, -3, 5]))]),
            2 => Node::Apply("ite", vec![self.atom(rng, below), a, b]),
            3 => Node::Apply("abs", vec![a]),
            4 if self.reals > 0 => Node::Apply("to_int", vec![self.term(rng, below)]),
            5..=7 if self.has_products => Node::Apply("*", vec![a, b]),
            8 if self.has_products => {
                let odd = Node::Apply("+", vec![Node::Apply("*", vec![Node::Whole(2), b]), Node::Whole(1)]);
                Node::Apply(divide, vec![a, odd])
            }
            _ => sum(rng, [a, b]),
        }
    }

    fn term(self, rng: &mut Rng, depth: u32) -> Node {
        let whole = self.whole_term(rng, depth);
        if self.reals == 0 || rng.u8(..3) == 0 {
            return whole;
        }
        let mut real = Node::Unknown(self.wholes + rng.usize(..self.reals));
        if self.has_products && rng.bool() {
            real = Node::Apply("*", vec![real, self.whole_term(rng, 0)]);
        }
        sum(rng, [whole, real])
    }

    pub fn atom(self, rng: &mut Rng, depth: u32) -> Node {
        let term = self.term(rng, depth);
        let low = rng.i64(-6..=6);
        match rng.u8(..8) {
            0 if self.reals > 0 => Node::Apply("is_int", vec![term]),
            1..=3 if self.has_functions => {
                let argument = self.whole_term(rng, depth.min(1));
                Node::Apply(pick(rng, &["sin", "exp", "arctan"]), vec![argument, Node::Whole(low)])
            }
            4 | 5 => Node::Apply("<=", vec![Node::Whole(low), term, Node::Whole(low + rng.i64(0..4))]),
            _ => {
                let other = if rng.bool() { Node::Whole(low) } else { self.term(rng, depth / 2) };
                Node::Apply(pick(rng, &["=", "=", "<", "<=", "distinct"]), vec![term, other])
            }
        }
    }

    pub fn formula(self, rng: &mut Rng, depth: u32) -> Node {
        match rng.u8(..8) {
            0 if depth > 0 => Node::Apply("not", vec![self.formula(rng, depth - 1)]),
            1..=3 if depth > 0 => Node::Apply(
                pick(rng, &["or", "or", "and", "xor"]),
                (0..2).map(|_| self.formula(rng, depth - 1)).collect(),
            ),
            _ => {
                let depth = rng.u32(1..=2);
                self.atom(rng, depth)
            }
        }
    }
}

/// A random combination of the parts.
pub fn sum(rng: &mut Rng, parts: impl IntoIterator<Item = Node>) -> Node {
    let constant = Node::Whole(rng.i64(-2..=2));
    let scaled = |part| Node::Apply("*", vec![Node::Whole(pick(rng, &[-6, -3, -2, -1, 1, 1, 2, 3, 4, 7])), part]);
    Node::Apply("+", parts.into_iter().map(scaled).chain([constant]).collect())
}
