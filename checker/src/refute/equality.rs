//! The rules of equality.

use rustc_hash::FxHashMap;

use super::hypotheses::Hypotheses;
use crate::limits::{Result, ensure};
use crate::number::Function::*;
use crate::number::Rat;
use crate::term::{Kind, Term, TermMap, Terms};
use crate::words::Words;

/// An `ite` equals the term that the hypotheses select in it, but they deny that.
pub fn branch(hypotheses: &Hypotheses, words: &mut Words<'_>, terms: &Terms) -> Result<()> {
    let (choice, leaf) = (words.term(terms)?, words.term(terms)?);
    let mut path = std::iter::successors(Some(choice), |&term| hypotheses.select(terms, term));
    ensure!(path.any(|term| term == leaf), "the hypotheses do not select that term");
    ensure!(hypotheses.state(terms, choice, leaf, false), "the hypotheses allow the two terms to be equal");
    Ok(())
}

/// Two applications of one function: the hypotheses say that their arguments are equal, but that they are not.
pub fn function(hypotheses: &Hypotheses, words: &mut Words<'_>, terms: &Terms) -> Result<()> {
    let (a, b) = (words.term(terms)?, words.term(terms)?);
    let (first, second) = (&terms[a], &terms[b]);
    let alike = (first.kind, &first.numbers, first.args.len()) == (second.kind, &second.numbers, second.args.len());
    let have_sorts = first.args.iter().zip(&second.args).all(|(&x, &y)| terms.sort(x) == terms.sort(y));
    ensure!(alike && have_sorts && a.is_negated() == b.is_negated(), "expected applications of one function");
    let are_equal = first.args.iter().zip(&second.args).all(|(&x, &y)| hypotheses.state(terms, x, y, true));
    ensure!(are_equal && hypotheses.state(terms, a, b, false), "the hypotheses allow the function to be one");
    Ok(())
}

/// Two applications of one function, and the number of a piece on which it is strictly monotone. The hypotheses put
/// both arguments on the piece, but order the values in another way than that implies.
pub fn monotone(hypotheses: &Hypotheses, words: &mut Words<'_>, terms: &mut Terms) -> Result<()> {
    let (a, b, piece) = (words.term(terms)?, words.term(terms)?, words.number()?);
    let (Kind::Apply(function), true) = (terms[a].kind, terms[a].kind == terms[b].kind && piece.is_whole()) else {
        return Err("expected applications of one function, and a whole number".into());
    };
    let mut turns = |halves: i64| Some(terms.scale(&piece + &Rat::new(halves, 2), Term::PI));
    let is_even = (&piece * &Rat::HALF).is_whole();
    let half_line = if piece.is_negative() { [None, Some(Term::ZERO)] } else { [Some(Term::ZERO), None] };
    let (ends, rises) = match function {
        Power(exponent) if exponent % 2 == 1 => ([None, None], true),
        Exp | Arctan | Sinh | Tanh => ([None, None], true),
        Log | Root(_) => ([Some(Term::ZERO), None], true),
        Power(_) | Cosh => (half_line, !piece.is_negative()),
        Recip => (half_line, false),
        Sin | Tan => ([turns(-1), turns(1)], is_even || function == Tan),
        Cos => ([turns(0), turns(2)], !is_even),
        Arcsin => ([Some(terms.number(Rat::MINUS_ONE)), Some(Term::ONE)], true),
    };
    let args = [terms[a].args[0], terms[b].args[0]];
    for (x, (end, outside)) in args.into_iter().flat_map(|x| ends.into_iter().zip([0, 2]).map(move |end| (x, end))) {
        let signs = end.map_or([false; 3], |end| hypotheses.signs(terms, x, end));
        let may_leave = signs[outside] || (signs[1] && matches!(function, Log | Recip | Tan));
        ensure!(!may_leave, "the hypotheses do not put an argument on the piece");
    }
    let (inner, outer) = (hypotheses.signs(terms, args[0], args[1]), hypotheses.signs(terms, a, b));
    let is_possible = |sign: usize| inner[sign] && outer[if rises { sign } else { 2 - sign }];
    ensure!(!(0..3).any(is_possible), "the hypotheses allow that order");
    Ok(())
}

/// The least member of a term's class. A formula and its negation are different members.
fn find(classes: &TermMap<Term>, term: Term) -> Term {
    std::iter::successors(Some(term), |member| classes.get(member).copied()).last().unwrap_or(term)
}

/// Says whether the two were apart.
fn join(classes: &mut TermMap<Term>, a: Term, b: Term) -> bool {
    let (a, b) = (find(classes, a), find(classes, b));
    a != b && classes.insert(a.max(b), a.min(b)).is_none()
}

/// The congruence closure of the hypotheses makes a false formula true.
pub fn congruence(hypotheses: &Hypotheses, terms: &Terms) -> Result<()> {
    let classes = &mut TermMap::default();
    for &hypothesis in &hypotheses.all {
        join(classes, hypothesis, Term::TRUE);
        join(classes, !hypothesis, Term::FALSE);
    }
    let mut parts = terms.below(&hypotheses.all, |_| true);
    parts.retain(|&term| !terms[term].args.is_empty() && matches!(terms[term].kind, Kind::Same | Kind::Call(..)));
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) && find(classes, Term::FALSE) != Term::TRUE {
        let mut signatures = FxHashMap::default();
        for &term in &parts {
            let node = &terms[term];
            let mut args: Vec<Term> = node.args.iter().map(|&arg| find(classes, arg)).collect();
            if node.kind == Kind::Same {
                args.sort_unstable();
                has_changed |= args[0] == args[1] && join(classes, term, Term::TRUE);
                has_changed |= find(classes, term) == Term::TRUE && join(classes, args[0], args[1]);
            }
            has_changed |= join(classes, term, *signatures.entry((node.kind, args)).or_insert(term));
        }
    }
    ensure!(find(classes, Term::FALSE) == Term::TRUE, "the hypotheses have no conflict");
    Ok(())
}
