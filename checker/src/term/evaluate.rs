//! The values of real terms in some arithmetic. Every application must be in its domain.

use std::iter::zip;

use super::store::{Kind, Node, Term, TermMap, Terms};
use crate::number::{Float, Interval, Numbers, Outward};

/// The value of an operation, from those of its arguments. `None` for a term that is none.
pub fn operate<N: Numbers>(numbers: &mut N, node: &Node, args: &[&N::Value]) -> Option<N::Value> {
    Some(match (node.kind, args) {
        (Kind::Pi, _) => numbers.pi(),
        (Kind::Sum, _) => numbers.linear(zip(node.numbers.clone(), args.to_vec()), node.numbers[args.len()].clone()),
        (Kind::Product, [first, rest @ ..]) => rest.iter().fold((*first).clone(), |all, x| numbers.times(&all, x)),
        (Kind::Apply(function), [x]) => numbers.apply(function, x),
        _ => return None,
    })
}

/// Enclosures at one precision. It starts with those of the unknowns.
pub type Enclosures<F> = TermMap<Interval<F>>;

pub fn enclose<F: Float>(terms: &Terms, done: &mut Enclosures<F>, root: Term) -> Interval<F> {
    for term in terms.below(&[root], |term| !done.contains_key(&term)) {
        if !done.contains_key(&term) {
            let args: Vec<_> = terms[term].args.iter().map(|arg| &done[arg]).collect();
            let named = || args.first().filter(|_| terms[term].kind == Kind::Named).map(|&x| x.clone());
            let value = operate(&mut Outward::default(), &terms[term], &args).or_else(named);
            done.insert(term, value.unwrap_or_else(Interval::entire));
        }
    }
    done[&root].clone()
}
