//! The non-negative root of a whole degree, from the square root up.

use super::facts::{Cmp::*, RISING, X, ZERO, whole};
use super::{Analytic, Axiom, Base, Bends, Closed, Domain, Func, Function, Shape, Taylor};
use crate::number::{Arith, Enclosure, Interval, Rat};

pub struct Root(pub u32);

const AXIOMS: &[Axiom] = &[
    Axiom(&[], Ge, ZERO),
    Axiom(&[(Gt, ZERO)], Gt, ZERO),
    Axiom(&[(Le, ZERO)], Le, ZERO),
    Axiom(&[(Le, whole(1))], Le, whole(1)),
    Axiom(&[(Ge, whole(1))], Ge, whole(1)),
    Axiom(&[(Le, whole(1))], Ge, X),
    Axiom(&[(Ge, whole(1))], Le, X),
];

impl Root {
    /// A bound on the root of `x`: an estimate, moved outward until its power proves it.
    fn bound(&self, x: f64, up: bool) -> f64 {
        let (mut root, mut step) = (self.approx(x).0, f64::EPSILON);
        loop {
            let power = Interval::point(root).power(self.0);
            if !root.is_finite() || (up && power.lo >= x) || (!up && power.hi <= x) {
                return root;
            }
            root = (root * if up { 1.0 + step } else { 1.0 - step }).max(0.0);
            step *= 4.0;
        }
    }
}

impl Function for Root {
    fn shape(&self) -> Shape {
        let domain = Domain::NonNegative;
        Shape { name: "sqrt", domain, parity: None, monotone: RISING, bends: Bends::Nowhere, axioms: AXIOMS }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        let degree = f64::from(self.0);
        let value = if self.0 == 2 { x.sqrt() } else { x.powf(degree.recip()) };
        (value, (degree * value.powi(self.0 as i32 - 1)).recip())
    }

    fn image(&self, x: Interval) -> Interval {
        Interval::new(self.bound(x.lo, false), self.bound(x.hi, true))
    }

    fn preimage(&self, y: Interval, _: Interval) -> Interval {
        y.power(self.0)
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.root(self.0)
    }

    /// The k-th coefficient is binomial(1/n, k) / root^(nk - 1).
    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let (root, degree, mut binomial) = (x.apply(Func::Root(self.0)), i64::from(self.0), Rat::ONE);
        let (first, inverse) = (root.power(self.0 - 1).inverse(), x.inverse());
        let higher = (0..order as i64).map(|k| {
            binomial = &binomial * Rat::new(1 - k * degree, degree * (k + 1));
            first.times(&inverse.power(k as u32)).times(&x.lift(&binomial))
        });
        std::iter::once(root).chain(higher).collect()
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        let x = x.rational()?;
        let multiple = |n: i64| Some(Closed::new((x / Rat::from(n)).exact_root(2)?, Base::Sqrt(n)));
        let whole = x.exact_root(self.0).map(|root| Closed::new(root, Base::One));
        whole.or_else(|| [2, 3].into_iter().filter(|_| self.0 == 2).find_map(multiple))
    }
}
