//! Values with their first and second derivatives in several variables.

use crate::function::{Analytic, Func};
use crate::number::{Arith, Interval};
use crate::term::{Node, Tape, TermId};

#[derive(Clone)]
pub struct Quadric<S> {
    pub value: S,
    pub gradient: Vec<S>,
    /// Row by row, up to the diagonal. Empty where only first derivatives are wanted.
    pub hessian: Vec<S>,
}

/// The rows and columns of a Hessian's entries.
fn entries() -> impl Iterator<Item = (usize, usize)> {
    (0..).flat_map(|row| (0..=row).map(move |column| (row, column)))
}

impl<S: Analytic> Quadric<S> {
    fn constant(value: S, inputs: usize, is_second_order: bool) -> Quadric<S> {
        let zeros = |count| vec![value.integer(0); count];
        let hessian = zeros(if is_second_order { inputs * (inputs + 1) / 2 } else { 0 });
        Quadric { gradient: zeros(inputs), hessian, value }
    }

    pub fn scaled(&self, factor: &S) -> Quadric<S> {
        let scale = |parts: &[S]| parts.iter().map(|part| part.times(factor)).collect();
        Quadric { value: self.value.times(factor), gradient: scale(&self.gradient), hessian: scale(&self.hessian) }
    }

    pub fn plus(&self, other: &Quadric<S>) -> Quadric<S> {
        let add = |a: &[S], b: &[S]| a.iter().zip(b).map(|(x, y)| x.plus(y)).collect();
        Quadric {
            value: self.value.plus(&other.value),
            gradient: add(&self.gradient, &other.gradient),
            hessian: add(&self.hessian, &other.hessian),
        }
    }

    pub fn times(&self, other: &Quadric<S>) -> Quadric<S> {
        let mut product = self.scaled(&other.value).plus(&other.scaled(&self.value));
        product.value = self.value.times(&other.value);
        let (a, b) = (&self.gradient, &other.gradient);
        for (entry, (i, j)) in product.hessian.iter_mut().zip(entries()) {
            *entry = entry.plus(&a[i].times(&b[j])).plus(&a[j].times(&b[i]));
        }
        product
    }

    fn apply(&self, function: Func) -> Quadric<S> {
        let outer = function.taylor(&self.value, if self.hessian.is_empty() { 1 } else { 2 });
        let mut result = self.scaled(&outer[1]);
        result.value = outer[0].clone();
        for (entry, (i, j)) in result.hessian.iter_mut().zip(entries()) {
            let slopes = if i == j { self.gradient[i].power(2) } else { self.gradient[i].times(&self.gradient[j]) };
            *entry = entry.plus(&outer[2].scaled(2, 1).times(&slopes));
        }
        result
    }
}

/// The quadric of each slot at a point; `None` from where `is_smooth` denies that a function is so at its argument.
pub fn quadrics<S: Analytic>(
    tape: &Tape,
    point: &[S],
    is_second_order: bool,
    constant: impl Fn(TermId, Interval) -> S,
    is_smooth: impl Fn(&S, Func) -> bool,
) -> Vec<Option<Quadric<S>>> {
    let fixed = |value| Quadric::constant(value, point.len(), is_second_order);
    let mut all: Vec<Option<Quadric<S>>> = Vec::with_capacity(tape.nodes.len());
    for (slot, node) in tape.nodes.iter().enumerate() {
        let quadric = || match node {
            Node::Input => {
                let mut input = fixed(point[slot].clone());
                input.gradient[slot] = point[slot].integer(1);
                Some(input)
            }
            Node::Constant(term, range) => Some(fixed(constant(*term, *range))),
            Node::Sum(range, offset) => {
                let mut addends = tape.addends[range.clone()].iter();
                addends.try_fold(fixed(point[0].lift(&offset.exact)), |sum, (factor, x)| {
                    Some(sum.plus(&all[*x].as_ref()?.scaled(&point[0].lift(&factor.exact))))
                })
            }
            Node::Mul(a, b) => Some(all[*a].as_ref()?.times(all[*b].as_ref()?)),
            Node::Apply(function, a) => {
                all[*a].as_ref().filter(|x| is_smooth(&x.value, *function)).map(|x| x.apply(*function))
            }
        };
        all.push(quadric());
    }
    all
}

/// Whether every symmetric matrix in an interval matrix is negative definite, by elimination with negative pivots.
/// It has these rows and columns of `hessian`, with `shifts` added to the diagonal.
pub fn is_negative_definite(hessian: &[Interval], inputs: &[usize], shifts: &[Interval]) -> bool {
    let entry = |i: usize, j: usize| hessian[i * (i + 1) / 2 + j] + if i == j { shifts[i] } else { Interval::ZERO };
    let row = |(place, &i): (usize, &usize)| inputs[..=place].iter().map(|&j| entry(i, j)).collect();
    let mut rows: Vec<Vec<Interval>> = inputs.iter().enumerate().map(row).collect();
    while let Some(last) = rows.pop() {
        let pivot = last[rows.len()];
        if !pivot.is_bounded() || pivot.hi >= 0.0 {
            return false;
        }
        for (i, row) in rows.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry = *entry - if i == j { last[i].power(2) } else { last[i] * last[j] } / pivot;
            }
        }
    }
    true
}
