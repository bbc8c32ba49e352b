//! Enclosures of real terms, at one precision.

use super::{Kind, TermId, TermMap, Terms};
use crate::control::Limits;
use crate::function::Analytic;
use crate::number::{Arith, Bounds, Enclosure};

/// Remembers what it has evaluated, so it serves one store and one set of values.
#[derive(Clone)]
pub struct Evaluator {
    bits: u32,
    values: TermMap<Enclosure>,
}

impl Evaluator {
    pub fn new(bits: u32, values: impl IntoIterator<Item = (TermId, Enclosure)>) -> Evaluator {
        Evaluator { bits, values: values.into_iter().collect() }
    }

    /// Gives no knowledge for a term with a variable that has neither a value nor a definition, or past the limits.
    pub fn enclose(
        &mut self,
        terms: &Terms,
        definitions: &TermMap<TermId>,
        root: TermId,
        limits: &Limits,
    ) -> Enclosure {
        let (mut pending, cost) = (vec![root], 20 + self.bits as usize / 8);
        while let Some(&term) = pending.last() {
            if self.values.contains_key(&term) {
                pending.pop();
                continue;
            }
            let definition = definitions.get(&term);
            let (args, waiting) = (definition.map_or(terms.args(term), std::slice::from_ref), pending.len());
            pending.extend(args.iter().filter(|arg| !self.values.contains_key(arg)));
            if pending.len() > waiting {
                continue;
            }
            if limits.is_over() {
                return Enclosure::unknown(self.bits);
            }
            // A series has more terms, and each is dearer, as the precision grows.
            let series = 40 * (1 + (self.bits as usize / 1024).pow(2));
            limits.spend(cost * if matches!(terms.kind(term), Kind::Apply(_)) { series } else { args.len() + 1 });
            let number = |value| Enclosure::new(value, self.bits);
            let mut values = args.iter().map(|arg| &self.values[arg]);
            let value = match terms.kind(term) {
                _ if definition.is_some() => values.next().cloned(),
                Kind::Number => terms.as_number(term).map(number),
                Kind::Pi => Some(Enclosure::unknown(self.bits).pi()),
                Kind::Sum => {
                    let (numbers, add) = (terms.numbers(term), |sum: Enclosure, (x, c)| sum.plus(&number(c).times(x)));
                    Some(values.zip(numbers).fold(number(&numbers[args.len()]), add))
                }
                Kind::Product => values.cloned().reduce(|a, b| a.times(&b)),
                Kind::Apply(function) => values.next().map(|x| x.apply(function)),
                _ => None,
            };
            self.values.insert(term, value.unwrap_or(Enclosure::unknown(self.bits)));
        }
        self.values[&root].clone()
    }
}
