//! Taylor forms in one variable, in intervals of either precision.
//!
//! For each order k, g(c + h) lies in g_0 + ... + g_(k-1) h^(k-1) + G_k h^k, where the g are the coefficients at c and
//! G_k encloses the coefficient over the whole range.

use crate::function::{Analytic, Func};
use crate::number::{Arith, Bounds};
use crate::term::{Node, Tape, TermId};

/// Coefficients, lowest order first. Those left out at the end are 0.
pub type Jet<S> = Vec<S>;

fn product<S: Arith>(a: &[S], b: &[S], order: usize) -> Jet<S> {
    let coefficient = |k: usize| {
        let pairs = (k.saturating_sub(b.len() - 1)..=k.min(a.len() - 1)).map(|i| a[i].times(&b[k - i]));
        pairs.reduce(|sum, part| sum.plus(&part))
    };
    (0..(a.len() + b.len() - 1).min(order + 1)).filter_map(coefficient).collect()
}

fn add_shifted<S: Arith>(sum: &mut Jet<S>, factor: &S, jet: &[S], shift: usize) {
    for (k, part) in jet.iter().map(|c| factor.times(c)).enumerate() {
        match sum.get_mut(k + shift) {
            Some(c) => *c = c.plus(&part),
            None => sum.push(part),
        }
    }
}

/// f(u) = sum of f_k(u_0) (u - u_0)^k.
fn compose<S: Analytic>(function: Func, inner: &[S], order: usize) -> Jet<S> {
    let most = if let Func::Power(exponent) = function { order.min(exponent as usize) } else { order };
    let outer = function.taylor(&inner[0], if inner.len() == 1 { 0 } else { most });
    let (mut result, mut power) = (vec![outer[0].clone()], vec![inner[0].integer(1)]);
    for (k, coefficient) in outer.iter().enumerate().skip(1) {
        power = product(&power, &inner[1..], order - k);
        add_shifted(&mut result, coefficient, &power, k);
    }
    result
}

/// The jet of every slot at `x`; `None` for one that may not be smooth on all of `x`.
pub fn jets<S: Bounds + Analytic>(
    tape: &Tape,
    x: &S,
    order: usize,
    constant: &mut dyn FnMut(TermId) -> S,
) -> Vec<Option<Jet<S>>> {
    let mut jets: Vec<Option<Jet<S>>> = Vec::with_capacity(tape.nodes.len());
    for node in &tape.nodes {
        let mut jet = || match node {
            Node::Input => Some(vec![x.clone(), x.integer(1)]),
            Node::Constant(term, _) => Some(vec![constant(*term)]),
            Node::Sum(range, offset) => {
                let mut sum = vec![x.lift(&offset.exact)];
                for (factor, slot) in &tape.addends[range.clone()] {
                    add_shifted(&mut sum, &x.lift(&factor.exact), jets[*slot].as_ref()?, 0);
                }
                Some(sum)
            }
            Node::Mul(a, b) => Some(product(jets[*a].as_ref()?, jets[*b].as_ref()?, order)),
            Node::Apply(function, a) => {
                let inner = jets[*a].as_ref()?;
                inner[0].is_smooth_under(*function).then(|| compose(*function, inner, order))
            }
        };
        let jet = jet();
        jets.push(jet);
    }
    jets
}

/// Enclosures of the function for h in `offsets`, one for each order.
pub fn forms<'a, S: Bounds>(centre: &'a [S], whole: &'a [S], offsets: &'a S) -> impl Iterator<Item = S> + 'a {
    let mut polynomial = centre[0].clone();
    (1..whole.len().min(centre.len())).map(move |k| {
        let power = offsets.power(k as u32);
        let form = polynomial.plus(&whole[k].times(&power));
        polynomial = polynomial.plus(&centre[k].times(&power));
        form
    })
}
