//! Finds a justification for a theory clause. Its rule only says which of the checker's to try first.

use super::hypotheses::{Bound, Hypotheses};
use super::sheet::{Sheet, Word, words};
use super::{equality, farkas, products, ranges};
use crate::control::{Limits, Rule};
use crate::search::Record;
use crate::term::{Kind, Linear, Sort, TermId, Terms};

/// A longer clause of a nonlinear rule is not tried as a linear one, for exact elimination may be slow on it.
const MAX_LINEAR: usize = 40;
/// Ranges seldom justify a clause that was found by algebra, unless they do so within this much work.
const WORK_FOR_ALGEBRA: u64 = 3_000_000;

/// Writes the clause, and gives its number.
pub fn justify(sheet: &mut Sheet<'_>, record: &Record, limits: &Limits) -> usize {
    let clause: Vec<TermId> = record.literals.iter().copied().filter(|&literal| literal != TermId::FALSE).collect();
    let (hypotheses, terms) = (Hypotheses::of(&clause), &mut sheet.terms);
    let words = match record.rule {
        Rule::Congruence => Some(words!["congruence"]),
        Rule::Ackermann => equality::function(terms, &hypotheses),
        Rule::Monotone => equality::function(terms, &hypotheses).or_else(|| equality::monotone(terms, &hypotheses)),
        Rule::Axiom | Rule::Tangent | Rule::Secant | Rule::Cell => match about_one_function(sheet, &clause, limits) {
            Some(number) => return number,
            None => in_general(&mut sheet.terms, &hypotheses, limits),
        },
        Rule::Interval | Rule::Boxes | Rule::Affine | Rule::Line | Rule::Roots | Rule::Relaxation => {
            let is_short = clause.len() <= MAX_LINEAR;
            is_short
                .then(|| farkas::justify(terms, &hypotheses))
                .flatten()
                .or_else(|| ranges::justify(terms, &hypotheses, limits))
                .or_else(|| products::justify(terms, &hypotheses))
        }
        Rule::Coverings | Rule::Residue | Rule::Shift => {
            let brief = limits.within(WORK_FOR_ALGEBRA);
            let words = in_general(terms, &hypotheses, &brief);
            limits.spend((brief.work() - limits.work()) as usize);
            words
        }
        _ => farkas::justify(terms, &hypotheses).or_else(|| in_general(terms, &hypotheses, limits)),
    };
    sheet.clause_or_trust(&clause, words, record.rule.name())
}

fn in_general(terms: &mut Terms, hypotheses: &Hypotheses, limits: &Limits) -> Option<Vec<Word>> {
    products::justify(terms, hypotheses).or_else(|| ranges::justify(terms, hypotheses, limits))
}

/// Proves a lemma about y = f(x) with x as one unknown, whatever sum it is, and derives the clause from that.
fn about_one_function(sheet: &mut Sheet<'_>, clause: &[TermId], limits: &Limits) -> Option<usize> {
    let terms = &mut sheet.terms;
    let addends = clause.last().and_then(|&claim| Bound::of(terms, claim)).map(|claim| claim.difference(terms).items);
    let is_application = |&term: &TermId| matches!(terms.kind(term), Kind::Apply(_));
    let y = addends.and_then(|items| items.iter().map(|item| item.0).filter(is_application).max())?;
    let x = terms.arg(y);
    let unknown = terms.fresh(Sort::REAL);
    let restated =
        clause.iter().map(|&literal| Some(!restate(terms, !literal, y, unknown)?)).collect::<Option<Vec<TermId>>>();
    let restated = restated?;
    let words = in_general(terms, &Hypotheses::of(&restated), limits)?;

    sheet.aliases.insert(unknown, x);
    let mut premises = words!["resolve"];
    for (&old, &new) in clause.iter().zip(&restated) {
        // Each difference is a multiple of the other. The first addend of the new one tells which.
        let [Some(from), Some(to)] = [!old, new].map(|literal| Bound::of(&sheet.terms, literal)) else {
            return None;
        };
        let mut written = Linear::default();
        for (term, factor) in to.difference(&sheet.terms).items {
            let is_y = sheet.terms.args(term) == [unknown];
            written.add(
                &sheet.terms,
                &factor,
                if term == unknown {
                    x
                } else if is_y {
                    y
                } else {
                    term
                },
            );
        }
        written.normalize();
        let weights = [written.items[0].1.abs(), from.difference(&sheet.terms).items[0].1.abs()];
        premises.push(sheet.clause(&[old, !new], words!["farkas", weights[0].clone(), weights[1].clone()]).into());
    }
    premises.push(sheet.clause(&restated, words).into());
    Some(sheet.clause(clause, premises))
}

/// An inequality in y, its argument x and pi, with `unknown` for x. `None` if it is not one.
fn restate(terms: &mut Terms, literal: TermId, y: TermId, unknown: TermId) -> Option<TermId> {
    let bound = Bound::of(terms, literal)?;
    let cmp = bound.cmp.filter(|&cmp| cmp != crate::function::Cmp::Eq)?;
    let (x, mut sum) = (terms.arg(y), bound.difference(terms));
    let (lead, unit) = Linear::of(terms, x).items.pop()?;
    let factor_of =
        |sum: &Linear, term: TermId| sum.items.iter().find(|item| item.0 == term).map(|item| item.1.clone());
    let (height, slope) = (factor_of(&sum, y).unwrap_or_default(), factor_of(&sum, lead).unwrap_or_default() / unit);
    sum.add(terms, &-&height, y);
    sum.add(terms, &-&slope, x);
    sum.normalize();
    sum.items.iter().all(|item| item.0 == TermId::PI).then_some(())?;
    let applied = terms.rebuild(y, &[unknown]);
    sum.items.extend([(applied, height), (unknown, slope)]);
    Some(terms.compare_with_zero(sum, cmp))
}
