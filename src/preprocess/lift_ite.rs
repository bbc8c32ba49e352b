//! Moves a comparison into an `ite` with numbers at its leaves: `(<= (ite c 1 x) 2)` becomes `(or c (<= x 2))`.

use crate::term::{Kind, Term, TermMap, Terms};

/// The most comparisons that are made for each one in the input, on average.
const MAX_GROWTH: usize = 40;

#[derive(Default)]
pub struct IteLifter {
    done: TermMap<Term>,
    credit: usize,
}

impl IteLifter {
    pub fn apply(&mut self, terms: &mut Terms, root: Term) -> Term {
        let mut pending = vec![(root.positive(), None)];
        while let Some((term, lifted)) = pending.pop() {
            if self.result(terms, term).is_some() {
                continue;
            }
            let waiting: Vec<Term> = lifted
                .as_ref()
                .map_or(terms.args(term), std::slice::from_ref)
                .iter()
                .copied()
                .filter(|&t| self.result(terms, t).is_none())
                .collect();
            if !waiting.is_empty() {
                pending.push((term, lifted));
                pending.extend(waiting.into_iter().map(|t| (t.positive(), None)));
            } else if let Some(lifted) = lifted {
                self.done.insert(term, self.result(terms, lifted).unwrap_or(lifted));
            } else {
                let args: Vec<Term> =
                    terms.args(term).iter().map(|&arg| self.result(terms, arg).unwrap_or(arg)).collect();
                let rebuilt = terms.rebuild(term, &args);
                match self.lift(terms, rebuilt) {
                    Some(lifted) => pending.push((term, Some(lifted))),
                    None => {
                        self.credit += MAX_GROWTH * usize::from(terms.kind(term) == Kind::Ite);
                        self.done.extend([(term, rebuilt), (rebuilt.positive(), rebuilt.positive())]);
                    }
                }
            }
        }
        self.result(terms, root).unwrap_or(root)
    }

    fn result(&self, terms: &Terms, term: Term) -> Option<Term> {
        if terms.has_ite(term) {
            self.done.get(&term.positive()).map(|new| new.negated_if(term.is_negated()))
        } else {
            Some(term)
        }
    }

    /// One step of the lifting, if `atom` compares an `ite` that has a number or another `ite` on both sides.
    fn lift(&mut self, terms: &mut Terms, atom: Term) -> Option<Term> {
        let choice = Some(atom).filter(|&atom| terms.is_comparison(atom)).map(|atom| terms.arg(atom))?;
        let (Kind::Ite, &[condition, then, otherwise]) = (terms.kind(choice), terms.args(choice)) else { return None };
        if ![then, otherwise].iter().any(|&side| matches!(terms.kind(side), Kind::Number | Kind::Ite)) {
            return None;
        }
        self.credit = self.credit.checked_sub(1)?;
        let [then, otherwise] = [then, otherwise].map(|side| terms.rebuild(atom.positive(), &[side]));
        Some(terms.ite(condition, then, otherwise).negated_if(atom.is_negated()))
    }
}
