//! The clauses that a refutation depends on, out of all that the shim has recorded.

use super::Lit;

pub struct Step {
    pub literals: Vec<Lit>,
    /// The places of earlier steps, in the order of unit propagation. `None` for a clause that CaDiCaL was given.
    pub antecedents: Option<Vec<u32>>,
}

/// The last step is the empty clause, or one of negated assumptions.
pub struct Derivation {
    pub steps: Vec<Step>,
}

impl Derivation {
    /// `None` if an antecedent was not recorded.
    pub(super) fn of(words: &[i32], conclusion: i32) -> Option<Derivation> {
        let read = |start: usize| {
            let (literals, rest) = words[start + 3..].split_at(words[start + 1] as usize);
            (literals, usize::try_from(words[start + 2]).ok().map(|count| &rest[..count]))
        };
        let (mut starts, mut at) = (Vec::new(), 0);
        while at < words.len() {
            starts.push(at);
            at += 3 + words[at + 1] as usize + words[at + 2].max(0) as usize;
        }
        let mut is_needed = bitvec::bitvec![0; 1 + starts.iter().map(|&start| words[start]).max()? as usize];
        is_needed.get_mut(conclusion as usize)?.set(true);
        let mut needed = Vec::new();
        for &start in starts.iter().rev() {
            if is_needed.replace(words[start] as usize, false) {
                needed.push(start);
                for &antecedent in read(start).1.unwrap_or_default() {
                    is_needed.get_mut(usize::try_from(antecedent).ok()?)?.set(true);
                }
            }
        }
        is_needed.not_any().then_some(())?;
        let mut places = vec![0; is_needed.len()];
        let step = |(place, &start): (u32, &usize)| {
            let (literals, antecedents) = read(start);
            let antecedents = antecedents.map(|ids| ids.iter().map(|&id| places[id as usize]).collect());
            places[words[start] as usize] = place;
            Step { literals: literals.iter().map(|&literal| Lit(literal)).collect(), antecedents }
        };
        Some(Derivation { steps: (0..).zip(needed.iter().rev()).map(step).collect() })
    }
}
