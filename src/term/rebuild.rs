//! Terms made again over other arguments, through the constructors that simplify.

use smallvec::SmallVec;

use super::{Head, Kind, Linear, Sort, TermId, TermMap, Terms};
use crate::number::Rat;

impl Terms {
    /// A term of the same kind as the positive `term`, over other arguments, simplified.
    pub fn rebuild(&mut self, term: TermId, args: &[TermId]) -> TermId {
        if args == self.args(term) {
            return term;
        }
        let numbers: SmallVec<[Rat; 4]> = self.numbers(term).into();
        self.build(self.kind(term), self.sort(term), args, &numbers)
    }

    /// Like [`Terms::rebuild`], for a term of another store.
    pub fn import(&mut self, source: &Terms, term: TermId, args: &[TermId]) -> TermId {
        self.build(source.kind(term), source.sort(term), args, source.numbers(term))
    }

    fn build(&mut self, kind: Kind, sort: Sort, args: &[TermId], numbers: &[Rat]) -> TermId {
        match kind {
            Kind::And => self.and(args.iter().copied()),
            Kind::Iff | Kind::Same => self.equal(args[0], args[1]),
            Kind::Ite => self.ite(args[0], args[1], args[2]),
            Kind::AtMost | Kind::AtLeast | Kind::Equals => self.bound(kind, args[0], &numbers[0]),
            Kind::Sum => {
                let mut sum = Linear::constant(numbers[args.len()].clone());
                args.iter().zip(numbers).for_each(|(&arg, factor)| sum.add(self, factor, arg));
                self.sum(sum)
            }
            Kind::Product => self.product(args),
            Kind::Apply(function) => self.apply(function, args[0]),
            Kind::Call(Head::Distinct) => self.distinct(args),
            Kind::Call(Head::Floor) => self.floor(args[0]),
            Kind::Call(Head::Quotient) => self.quotient(args[0], args[1]),
            _ => self.make(kind, sort, args, numbers),
        }
    }

    /// Replaces each term of `definitions` by its definition, in which it replaces again, and simplifies.
    /// The definitions must have no cycle. `done` holds the results for positive terms, and may be seeded.
    pub fn substitute(&mut self, root: TermId, definitions: &TermMap<TermId>, done: &mut TermMap<TermId>) -> TermId {
        let result =
            |done: &TermMap<TermId>, t: TermId| done.get(&t.positive()).map(|new| new.negated_if(t.is_negated()));
        let (mut pending, mut args) = (vec![root.positive()], Vec::new());
        while let Some(&term) = pending.last() {
            if done.contains_key(&term) {
                pending.pop();
                continue;
            }
            let (definition, waiting) = (definitions.get(&term), pending.len());
            args.clear();
            for &arg in definition.map_or(self.args(term), std::slice::from_ref) {
                match result(done, arg) {
                    Some(new) => args.push(new),
                    None => pending.push(arg.positive()),
                }
            }
            if pending.len() == waiting {
                done.insert(term, if definition.is_some() { args[0] } else { self.rebuild(term, &args) });
            }
        }
        done[&root.positive()].negated_if(root.is_negated())
    }
}
