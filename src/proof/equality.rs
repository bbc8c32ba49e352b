//! Justifications by equality: of an `ite` with its branch, of applications, and of the branches of a disjunction.

use super::hypotheses::Hypotheses;
use super::sheet::{Sheet, Word, words};
use crate::function::{Cmp, Func};
use crate::number::Rat;
use crate::term::{Kind, Linear, Sort, TermId, TermMap, TermSet, Terms};

/// The terms that an atom compares.
fn compared(terms: &Terms, atom: TermId) -> Vec<TermId> {
    match terms.kind(atom) {
        Kind::Same => terms.args(atom).to_vec(),
        _ if terms.is_comparison(atom) => Linear::of(terms, terms.arg(atom)).items.iter().map(|item| item.0).collect(),
        _ => Vec::new(),
    }
}

/// Whether a hypothesis says that the two differ.
fn denies(terms: &mut Terms, hypotheses: &Hypotheses, a: TermId, b: TermId) -> bool {
    match terms.sort(a) {
        Sort::REAL => [Cmp::Le, Cmp::Ge].into_iter().any(|cmp| hypotheses.has(!terms.compare(a, cmp, b))),
        _ => hypotheses.has(!terms.equal(a, b)),
    }
}

/// The checker's rule `branch`.
pub fn branch(terms: &mut Terms, hypotheses: &Hypotheses) -> Option<Vec<Word>> {
    for choice in hypotheses.all.iter().rev().flat_map(|&atom| compared(terms, atom)).collect::<Vec<_>>() {
        let mut leaf = choice;
        while let Some(selected) = hypotheses.select(terms, leaf) {
            leaf = selected;
            if denies(terms, hypotheses, choice, leaf) {
                return Some(words!["branch", choice, leaf]);
            }
        }
    }
    None
}

/// The two applications of one function that a lemma's last literals relate.
fn applications(terms: &Terms, hypotheses: &Hypotheses) -> Option<(TermId, TermId)> {
    let (a, b) = match (&compared(terms, *hypotheses.all.last()?)[..], &hypotheses.all[..]) {
        (&[a, b], _) => (a, b),
        (&[], &[.., a, b]) => (a.positive(), b.positive()),
        _ => return None,
    };
    (terms.kind(a) == terms.kind(b) && matches!(terms.kind(a), Kind::Call(_) | Kind::Apply(_))).then_some((a, b))
}

/// The checker's rule `function`.
pub fn function(terms: &mut Terms, hypotheses: &Hypotheses) -> Option<Vec<Word>> {
    let (a, b) = applications(terms, hypotheses)?;
    let pairs: Vec<(TermId, TermId)> = terms.args(a).iter().copied().zip(terms.args(b).iter().copied()).collect();
    let is_affirmed = |&(x, y): &(TermId, TermId)| match terms.sort(x) {
        _ if x == y => true,
        Sort::BOOL => hypotheses.truth(x).is_some() && hypotheses.truth(x) == hypotheses.truth(y),
        Sort::REAL => [Cmp::Le, Cmp::Ge].into_iter().all(|cmp| holds(terms, hypotheses, x, cmp, y)),
        _ => hypotheses.has(terms.equal(x, y)),
    };
    pairs.iter().all(is_affirmed).then(|| words!["function", a, b])
}

/// Whether a comparison is among the hypotheses, in one of the forms that it may have over whole numbers.
fn holds(terms: &mut Terms, hypotheses: &Hypotheses, x: TermId, cmp: Cmp, y: TermId) -> bool {
    let opposite = match cmp {
        Cmp::Le => Cmp::Gt,
        Cmp::Lt => Cmp::Ge,
        Cmp::Ge => Cmp::Lt,
        _ => Cmp::Le,
    };
    hypotheses.has(terms.compare(x, cmp, y)) || hypotheses.has(!terms.compare(x, opposite, y))
}

/// The checker's rule `monotone`, for a lemma that says so: only the piece is looked for.
pub fn monotone(terms: &mut Terms, hypotheses: &Hypotheses) -> Option<Vec<Word>> {
    let (a, b) = applications(terms, hypotheses)?;
    let Kind::Apply(function) = terms.kind(a) else { return None };
    let fits = |&piece: &i64| {
        let (cmp, halves) = match function {
            Func::Sin | Func::Tan => (Cmp::Ge, 2 * piece - 1),
            Func::Cos => (Cmp::Ge, 2 * piece),
            Func::Power(exponent) if exponent % 2 == 1 => return true,
            Func::Power(_) | Func::Cosh | Func::Recip => (Cmp::Ge.flipped_if(piece < 0), 0),
            _ => return true,
        };
        let (end, strict) = (terms.scale(Rat::new(halves, 2), TermId::PI), Cmp::Gt.flipped_if(cmp == Cmp::Le));
        [terms.arg(a), terms.arg(b)]
            .into_iter()
            .all(|x| [cmp, strict].into_iter().any(|cmp| holds(terms, hypotheses, x, cmp, end)))
    };
    let piece = [1, 0, -1].into_iter().find(fits)?;
    Some(words!["monotone", a, b, Rat::from(piece)])
}

/// Reads equations as: this term is one of these constants.
fn membership(terms: &Terms, atoms: &[TermId]) -> Vec<(TermId, Vec<TermId>)> {
    if !atoms.iter().all(|&atom| terms.kind(atom) == Kind::Same && !atom.is_negated()) {
        return Vec::new();
    }
    let others = |&term: &TermId| {
        let other =
            |&atom: &TermId| terms.args(atom).iter().position(|&side| side == term).map(|at| terms.args(atom)[1 - at]);
        Some((term, atoms.iter().map(other).collect::<Option<Vec<TermId>>>()?))
    };
    atoms.first().map_or(Vec::new(), |&atom| terms.args(atom).iter().filter_map(others).collect())
}

/// The disjuncts of a clause, through any nesting.
fn disjuncts(terms: &Terms, clause: &[TermId]) -> Vec<TermId> {
    let mut all: Vec<TermId> = clause.iter().flat_map(|&literal| terms.conjuncts(!literal)).map(|part| !part).collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// The checker's rule `symmetry`. `taken` holds the terms that earlier such clauses mention.
pub fn symmetry(terms: &Terms, clause: &[TermId], facts: &[TermId], taken: &mut TermSet) -> Option<Vec<Word>> {
    let atoms = disjuncts(terms, clause);
    for wider in facts.iter().filter(|fact| fact.is_negated()).map(|&fact| disjuncts(terms, &[fact])) {
        let is_wider = wider.len() > atoms.len() && atoms.iter().all(|atom| wider.contains(atom));
        let Some((term, constants)) = is_wider.then(|| membership(terms, &wider).pop()).flatten() else { continue };
        let mentioned = terms.below([term], |_| true);
        let (mut line, mut first) = (Vec::new(), None);
        for (atom, constant) in wider.iter().zip(constants) {
            if !atoms.contains(atom) {
                line.push(Word::TermId(constant));
            } else if !taken.contains(&constant) && !mentioned.contains(&constant) {
                first = first.max(Some(constant));
            }
        }
        taken.extend(terms.below(atoms, |_| true));
        return Some([words!["symmetry", term, first?], line].concat());
    }
    None
}

/// Whether the equations among `atoms` link the two sides of `goal`.
fn links(terms: &Terms, atoms: &[TermId], goal: TermId) -> bool {
    let mut parents = TermMap::<TermId>::default();
    let find =
        |parents: &TermMap<TermId>, term: TermId| std::iter::successors(Some(term), |t| parents.get(t).copied()).last();
    for &atom in atoms {
        if let [Some(a), Some(b)] = [0, 1].map(|side| find(&parents, terms.args(atom)[side]))
            && a != b
        {
            parents.insert(a, b);
        }
    }
    find(&parents, terms.args(goal)[0]) == find(&parents, terms.args(goal)[1])
}

/// Derives an equation from a fact each of whose branches implies it. Gives the number of its clause.
pub fn common_equality(sheet: &mut Sheet<'_>, goal: TermId, facts: &[TermId]) -> Option<usize> {
    let terms = &sheet.terms;
    let equations = |branch: TermId| {
        let mut parts = terms.conjuncts(branch);
        parts.retain(|&atom| terms.kind(atom) == Kind::Same && !atom.is_negated());
        parts
    };
    let branches = |fact: TermId| terms.args(fact).iter().map(|&arg| (!arg, equations(!arg))).collect::<Vec<_>>();
    let disjunctions = facts.iter().filter(|&&fact| terms.kind(fact) == Kind::And && fact.is_negated());
    let branches = disjunctions.map(|&fact| branches(fact)).find(|all| all.iter().all(|b| links(terms, &b.1, goal)))?;
    let mut last = words!["resolve"];
    for (branch, equations) in &branches {
        let (mut steps, mut pending) = (words!["resolve"], vec![*branch]);
        while let Some(whole) = pending.pop() {
            let is_conjunction = sheet.terms.kind(whole) == Kind::And && !whole.is_negated();
            for part in sheet.terms.args(whole).to_vec().into_iter().filter(|_| is_conjunction) {
                steps.push(sheet.clause(&[!whole, part], words!["gate"]).into());
                pending.push(part);
            }
        }
        let chain: Vec<TermId> = equations.iter().map(|&equation| !equation).chain([goal]).collect();
        steps.push(sheet.clause(&chain, words!["congruence"]).into());
        last.push(sheet.clause(&[!*branch, goal], steps).into());
    }
    let disjunction: Vec<TermId> = branches.iter().map(|branch| branch.0).collect();
    last.push(sheet.clause(&disjunction, words!["assume"]).into());
    Some(sheet.clause(&[goal], last))
}
