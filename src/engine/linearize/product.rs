//! Lemmas about a product z = x y.

use std::collections::BTreeMap;

use super::Round;
use crate::control::Rule;
use crate::function::{Cmp, Func};
use crate::number::Rat;
use crate::term::{Kind, Linear, Poly, TermId, Terms};

/// A product of sums is multiplied out if that gives at most this many terms.
const MAX_EXPANSION: usize = 12;

/// The polynomial that a product or power of sums is, if it is short.
pub fn expansion(terms: &mut Terms, term: TermId) -> Option<TermId> {
    let factors = match terms.kind(term) {
        Kind::Product => terms.args(term).iter().map(|&factor| terms.as_power(factor)).collect(),
        Kind::Apply(Func::Power(_)) => vec![terms.as_power(term)],
        _ => return None,
    };
    // Only sums of variables: multiplying roots together would simplify in ways that hold only on their domains.
    let is_plain = |leaf: TermId| match terms.kind(terms.as_power(leaf).0) {
        Kind::Var(_) => true,
        Kind::Call(_) | Kind::Ite => terms.is_whole(leaf),
        _ => false,
    };
    let mut product = Poly::constant(Rat::ONE);
    for &(base, exponent) in factors.iter().filter(|factor| factor.1 <= 4) {
        let sum = Linear::of(terms, base);
        sum.items
            .iter()
            .all(|item| {
                is_plain(item.0)
                    || (terms.kind(item.0) == Kind::Product && terms.args(item.0).iter().all(|&f| is_plain(f)))
            })
            .then_some(())?;
        let factor = sum.items.iter().fold(Poly::constant(sum.constant.clone()), |p, (x, c)| {
            p.plus(&Poly::of(*x).times(&Poly::constant(c.clone())))
        });
        for _ in 0..exponent {
            product = Some(product).filter(|p| p.0.len() * factor.0.len() <= MAX_EXPANSION)?.times(&factor);
        }
    }
    (factors.iter().all(|factor| factor.1 <= 4) && product.0.len() > 1).then(|| product.to_term(terms))
}

/// `term >= 0` if `positive`, else `term <= 0`; strictly if asked.
fn signed(positive: bool, strict: bool) -> Cmp {
    (if strict { Cmp::Gt } else { Cmp::Ge }).flipped_if(!positive)
}

impl Round<'_> {
    pub(super) fn refine_product(&mut self, z: TermId, x: TermId, y: TermId) {
        let (a, b, value) = (self.value(x), self.value(y), self.value(z));
        let exact = &a * &b;
        if value == exact {
            return;
        }
        let (too_low, gap) = (value < exact, (&exact - &value).abs());
        if value.sign() != exact.sign() {
            return self.sign(z, [x, y], [&a, &b], too_low, value.is_zero());
        }
        if self.terms.is_whole(z) {
            if self.unit_plane(z, [x, y]) {
                return;
            }
        } else if self.is_negligible(&gap, &exact) {
            return;
        }
        // McCormick: a corner of the asserted bounds, if its plane closes a good part of the gap.
        let (x_bounds, y_bounds) = (self.bounds(x), self.bounds(y));
        let allowed = &gap * Rat::new(1, 2);
        for (side, x_bound) in x_bounds.iter().enumerate() {
            let other = if too_low { side } else { 1 - side };
            if let (Some(p), Some(q)) = (x_bound, &y_bounds[other])
                && ((&a - p) * (&b - q)).abs() <= allowed
            {
                return self.plane(z, [x, y], [p, q], [side == 0, other == 0]);
            }
        }
        // Else a corner near the point, as round as the gap allows.
        let balance = (a.magnitude().max(0) - b.magnitude().max(0)) / 2;
        let reach = Rat::power_of_two((gap.magnitude() / 2 - 1 + balance).min(a.magnitude().max(0) - 1));
        let p = Rat::roundest_in(&(&a - &reach), &(&a + &reach));
        let (x_above, widest) = (a >= p, Rat::power_of_two(b.magnitude().max(0) - 1));
        let reach = if a == p { widest } else { (allowed / (&a - &p).abs()).min(widest) };
        let y_above = x_above == too_low;
        let q = if y_above { Rat::roundest_in(&(&b - reach), &b) } else { Rat::roundest_in(&b, &(&b + reach)) };
        self.plane(z, [x, y], [&p, &q], [x_above, y_above]);
        self.plane(z, [x, y], [&p, &q], [!x_above, !y_above]);
    }

    /// A whole factor is 0 or at least 1 in size, so the planes through corners at 0 and ±1 each hold on much of a
    /// quadrant. Adds the first that the point violates, and says whether there is one.
    fn unit_plane(&mut self, z: TermId, factors: [TermId; 2]) -> bool {
        let [a, b] = factors.map(|factor| self.value(factor));
        let value = self.value(z);
        let too_low = value < &a * &b;
        let [s, t] = [&a, &b].map(|value| Rat::from(value.sign() as i64));
        for (p, q) in [(&Rat::ZERO, &Rat::ZERO), (&s, &Rat::ZERO), (&Rat::ZERO, &t), (&s, &t)] {
            let plane = q * &a + p * &b - p * q;
            // Of a point on the edge of a quadrant, the side is chosen that gives the bound wanted.
            let x_above = if a == *p { (b >= *q) == too_low } else { a > *p };
            let y_above = if b == *q { x_above == too_low } else { b > *q };
            if (x_above == y_above) == too_low && value != plane && (value < plane) == too_low {
                self.plane(z, factors, [p, q], [x_above, y_above]);
                return true;
            }
        }
        false
    }

    /// The sign of a product is the product of the signs: for instance x > 0 and y < 0 => z < 0, and x = 0 => z = 0.
    fn sign(&mut self, z: TermId, factors: [TermId; 2], values: [&Rat; 2], too_low: bool, strict: bool) {
        let guards = match values.iter().position(|value| value.is_zero()) {
            Some(zero) => self.compare(factors[zero], Cmp::Eq, TermId::ZERO),
            None => [0, 1]
                .map(|i| self.terms.compare(factors[i], signed(values[i].is_positive(), strict), TermId::ZERO))
                .to_vec(),
        };
        let claim = self.terms.compare(z, signed(too_low, strict), TermId::ZERO);
        self.add(Rule::Sign, &guards, claim);
    }

    /// z - (q x + p y - p q) = (x - p)(y - q), whose sign is known in each quadrant around the corner (p, q).
    fn plane(&mut self, z: TermId, [x, y]: [TermId; 2], [p, q]: [&Rat; 2], above: [bool; 2]) {
        let guards = [
            self.terms.compare_with(x, signed(above[0], false), p),
            self.terms.compare_with(y, signed(above[1], false), q),
        ];
        let excess = self.terms.combine(&[(Rat::ONE, z), (-q, x), (-p, y), (p * q, TermId::ONE)]);
        let claim = self.terms.compare(excess, signed(above[0] == above[1], false), TermId::ZERO);
        self.add(Rule::Plane, &guards, claim);
    }

    /// Whole multiples of x are equal or lie x apart: x w ± x y is the product of x and w ± y. `multiples` has the
    /// value of each other factor, that factor, and the product.
    fn space_multiples(&mut self, x: TermId, mut multiples: Vec<(Rat, TermId, TermId)>) {
        multiples.sort_by_key(|item| item.0.abs());
        for pair in multiples.windows(2) {
            let sign = if pair[0].0.is_negative() == pair[1].0.is_negative() { Rat::MINUS_ONE } else { Rat::ONE };
            let [(low, y, first), (high, w, second)] = [&pair[0], &pair[1]];
            if self.value(*second) + &sign * self.value(*first) != self.value(x) * (high + &sign * low) {
                let product = self.terms.combine(&[(Rat::ONE, *second), (sign.clone(), *first)]);
                let factor = self.terms.combine(&[(Rat::ONE, *w), (sign, *y)]);
                self.unit_plane(product, [x, factor]);
            }
        }
    }

    /// Products with a common factor: x > 0 and y < w => x y < x w, and likewise for x < 0 and for weak orders.
    pub(super) fn order_products(&mut self, products: &[(TermId, TermId, TermId)]) {
        let mut by_factor = BTreeMap::<TermId, Vec<(Rat, TermId, TermId)>>::new();
        for &(z, x, y) in products {
            for (common, other) in [(x, y), (y, x)].into_iter().take(if x == y { 1 } else { 2 }) {
                by_factor.entry(common).or_default().push((self.value(other), other, z));
            }
        }
        for (x, mut group) in by_factor {
            let sign = self.value(x).sign();
            group.sort();
            for pair in group.windows(2).filter(|_| sign.is_ne()) {
                let [(low, mut y, mut first), (high, mut w, mut second)] = [pair[0].clone(), pair[1].clone()];
                let order = self.value(second).cmp(&self.value(first));
                if order == if low == high { std::cmp::Ordering::Equal } else { sign } {
                    continue;
                }
                if low == high && order == sign {
                    (y, w, first, second) = (w, y, second, first);
                }
                let strict = order.is_eq();
                let guards = [
                    self.terms.compare(x, signed(sign.is_gt(), strict), TermId::ZERO),
                    self.terms.compare(w, signed(true, strict), y),
                ];
                let claim = self.terms.compare(second, signed(sign.is_gt(), strict), first);
                self.cut(Rule::Order, &guards, claim);
            }
            group.retain(|item| self.terms.is_whole(item.2));
            self.space_multiples(x, group);
        }
    }
}
