//! In which direction a part of a formula bears on its truth.

use std::collections::BTreeMap;

use crate::term::{Expr, Op, Sort, Syntax};

/// A set of the two polarities.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Polarity {
    pub positive: bool,
    pub negative: bool,
}

impl Polarity {
    pub const POSITIVE: Polarity = Polarity { positive: true, negative: false };
    pub const BOTH: Polarity = Polarity { positive: true, negative: true };

    pub fn join(&mut self, other: Polarity) {
        self.positive |= other.positive;
        self.negative |= other.negative;
    }

    fn flipped(self) -> Polarity {
        Polarity { positive: self.negative, negative: self.positive }
    }
}

/// The polarity of `root`'s parts, through those that `enter` accepts and not into quantifiers.
pub fn polarities(syntax: &Syntax, root: Expr, enter: impl Fn(Expr) -> bool) -> BTreeMap<Expr, Polarity> {
    let own = if syntax.sort(root) == Sort::BOOL { Polarity::POSITIVE } else { Polarity::BOTH };
    let mut found = BTreeMap::from([(root, own)]);
    for expr in syntax.below(&[root], |expr| enter(expr) && syntax.op(expr) != Op::Forall).into_iter().rev() {
        let own = found[&expr];
        let args = syntax.args(expr);
        for (place, &arg) in args.iter().enumerate() {
            let polarity = match syntax.op(expr) {
                Op::Not => own.flipped(),
                Op::Implies if place + 1 < args.len() => own.flipped(),
                Op::And | Op::Or | Op::Implies | Op::IfDefined => own,
                Op::Ite if place > 0 => own,
                _ => Polarity::BOTH,
            };
            found.entry(arg).or_default().join(polarity);
        }
    }
    found
}

/// The quantifiers in `root` that are inside no other.
pub fn outermost(syntax: &Syntax, root: Expr) -> Vec<(Expr, Polarity)> {
    let found = polarities(syntax, root, |expr| syntax.has_quantifier(expr));
    found.into_iter().filter(|&(expr, _)| syntax.op(expr) == Op::Forall).collect()
}
