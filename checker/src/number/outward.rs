//! Arithmetic on intervals, and on Taylor coefficients that are intervals.

use std::marker::PhantomData;

use super::float::Float;
use super::function::{Function, Numbers};
use super::interval::Interval;
use super::rational::Rat;

/// For arguments that are known to lie in the domain.
pub type Outward<F> = PhantomData<F>;

impl<F: Float> Numbers for Outward<F> {
    type Value = Interval<F>;

    fn number(&mut self, value: Rat) -> Interval<F> {
        Interval::around(&value)
    }

    fn pi(&mut self) -> Interval<F> {
        Interval::pi()
    }

    fn plus(&mut self, a: Interval<F>, b: &Interval<F>) -> Interval<F> {
        &a + b
    }

    fn times(&mut self, a: &Interval<F>, b: &Interval<F>) -> Interval<F> {
        a * b
    }

    fn apply(&mut self, function: Function, x: &Interval<F>) -> Interval<F> {
        Some(function.image(x)).filter(|image| !image.is_empty()).unwrap_or_else(Interval::entire)
    }
}

/// Taylor coefficients, lowest order first. Those left out at the end are 0.
pub type Jet<F> = Vec<Interval<F>>;

pub struct Jets<F> {
    order: usize,
    /// Every function was smooth on its argument, or defined on a constant one. If not, the results mean nothing.
    pub is_smooth: bool,
    float: PhantomData<F>,
}

impl<F: Float> Jets<F> {
    pub fn new(order: usize) -> Self {
        Jets { order, is_smooth: true, float: PhantomData }
    }

    /// Adds `factor * jet * h^shift`, up to the order.
    fn add(&self, sum: &mut Jet<F>, factor: &Interval<F>, jet: &Jet<F>, shift: usize) {
        for (k, part) in (shift..=self.order).zip(jet) {
            sum.resize(sum.len().max(k + 1), Interval::of(0.0));
            sum[k] = &sum[k] + &(factor * part);
        }
    }
}

impl<F: Float> Numbers for Jets<F> {
    type Value = Jet<F>;

    fn number(&mut self, value: Rat) -> Jet<F> {
        vec![Interval::around(&value)]
    }

    fn pi(&mut self) -> Jet<F> {
        vec![Interval::pi()]
    }

    fn plus(&mut self, mut sum: Jet<F>, b: &Jet<F>) -> Jet<F> {
        self.add(&mut sum, &Interval::of(1.0), b, 0);
        sum
    }

    fn times(&mut self, a: &Jet<F>, b: &Jet<F>) -> Jet<F> {
        let mut product = Vec::new();
        a.iter().enumerate().for_each(|(shift, factor)| self.add(&mut product, factor, b, shift));
        product
    }

    /// f(u) is the sum of f_k(u_0) (u - u_0)^k.
    fn apply(&mut self, function: Function, u: &Jet<F>) -> Jet<F> {
        let rest = u[1..].to_vec();
        self.is_smooth &= function.is_smooth_on(&u[0]) || (rest.is_empty() && function.is_defined_on(&u[0]));
        let degree = if let Function::Power(exponent) = function { exponent as usize } else { self.order };
        let order = if rest.is_empty() { 0 } else { self.order.min(degree) };
        let (mut sum, mut power) = (Vec::new(), self.number(Rat::ONE));
        for (k, factor) in function.taylor(&mut self.float, &u[0], order).iter().enumerate() {
            self.add(&mut sum, factor, &power, k);
            power = Jets::new(self.order.saturating_sub(k + 1)).times(&power, &rest);
        }
        sum
    }
}
