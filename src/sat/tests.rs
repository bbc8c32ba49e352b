//! The behaviour of CaDiCaL that the search relies on.

use std::collections::VecDeque;

use super::*;
use crate::theory::Trail;

type Surprise = fn(Lit) -> Vec<Vec<Lit>>;

/// The theory "no two of these are true", by propagation or by clauses at full assignments.
#[derive(Default)]
struct Exclusion {
    groups: Vec<Vec<Lit>>,
    is_lazy: bool,
    trail: Trail<Lit>,
    causes: rustc_hash::FxHashMap<Lit, Lit>,
    queue: VecDeque<Vec<Lit>>,
    /// At the next full assignment: make a variable, and these clauses with it.
    surprises: Vec<Surprise>,
    rejects: bool,
    panics: bool,
    models: Vec<Vec<Lit>>,
    decisions: usize,
    stop_after: Option<usize>,
}

impl Exclusion {
    fn is_true(&self, lit: Lit) -> bool {
        self.trail.changes().contains(&lit)
    }

    /// A true literal, and another of its group that is not false.
    fn clash(&self) -> Option<(Lit, Lit)> {
        let pairs =
            self.groups.iter().flat_map(|group| group.iter().flat_map(move |&a| group.iter().map(move |&b| (a, b))));
        pairs.into_iter().find(|&(a, b)| a != b && self.is_true(a) && !self.is_true(!b))
    }
}

impl Propagator for Exclusion {
    fn assigned(&mut self, lit: Lit) {
        assert!(!self.is_true(!lit), "a backtrack was not reported");
        self.trail.record(lit);
    }

    fn new_level(&mut self) {
        self.trail.push();
    }

    fn backtrack(&mut self, level: usize) {
        while self.trail.undo(level).is_some() {}
    }

    fn propagate(&mut self, _: &mut Handle) -> Option<Lit> {
        assert!(!self.panics, "planned");
        let (cause, other) = self.clash().filter(|_| !self.is_lazy)?;
        self.causes.insert(!other, cause);
        Some(!other)
    }

    fn reason(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        clause.extend([lit, !self.causes[&lit]]);
    }

    fn next_clause(&mut self, clause: &mut Vec<Lit>) -> Option<bool> {
        clause.extend(self.queue.pop_front()?);
        Some(true)
    }

    fn check_model(&mut self, sat: &mut Handle) -> bool {
        self.queue.extend(self.clash().map(|(a, b)| vec![!a, !b]));
        self.queue.extend(self.surprises.pop().into_iter().flat_map(|clauses| clauses(sat.new_observed_var())));
        if self.queue.is_empty() {
            self.models.push((1..=sat.vars()).map(Lit::positive).map(|lit| lit.negated_if(!sat.holds(lit))).collect());
        }
        self.queue.is_empty() && !self.rejects
    }

    fn decide(&mut self, next: Lit) -> Option<Lit> {
        assert!(!self.is_true(next) && !self.is_true(!next), "the next variable is unassigned");
        self.decisions += 1;
        self.groups.iter().flatten().any(|lit| lit.var() == next.var()).then_some(next)
    }

    fn should_stop(&mut self) -> bool {
        self.stop_after.is_some_and(|limit| self.decisions > limit)
    }
}

/// Each pigeon sits in a hole while its switch is on. The holes are the theory's groups.
fn pigeons(count: usize, holes: usize, is_lazy: bool) -> (Sat, Exclusion, Vec<Lit>) {
    let mut sat = Sat::new(&[(c"chronoalways", 1)]);
    let groups: Vec<Vec<Lit>> = (0..holes).map(|_| (0..count).map(|_| sat.new_observed_var()).collect()).collect();
    let switches: Vec<Lit> = (0..count).map(|_| sat.new_frozen_var()).collect();
    for (pigeon, &switch) in switches.iter().enumerate() {
        sat.add_clause(&groups.iter().map(|hole| hole[pigeon]).chain([!switch]).collect::<Vec<_>>());
    }
    (sat, Exclusion { groups, is_lazy, ..Exclusion::default() }, switches)
}

/// Chronological backtracking is on, so literals that survive one are reported again; reasons are asked for late.
#[test]
fn a_theory_decides_with_late_reasons_or_forgettable_clauses() {
    for is_lazy in [false, true] {
        let (mut sat, mut theory, switches) = pigeons(6, 5, is_lazy);
        assert_eq!(sat.solve(&mut theory, &switches, None), Ending::Unsat(switches.clone()));
        assert_eq!(theory.trail.level(), 0);
        assert_eq!(sat.solve(&mut theory, &switches[1..], None), Ending::Accepted);
        let model = theory.models.last().unwrap();
        assert!(theory.groups.iter().all(|hole| hole.iter().filter(|lit| model.contains(lit)).count() == 1));
        assert!(switches[1..].iter().all(|switch| model.contains(switch)), "unobserved variables can be read");
    }
}

#[test]
fn variables_and_units_made_during_search_take_effect() {
    let (mut sat, mut theory, switches) = pigeons(2, 2, false);
    theory.surprises = vec![|new| vec![vec![new], vec![!new, Lit::positive(2)]]];
    assert_eq!(sat.solve(&mut theory, &switches, None), Ending::Accepted);
    assert!(theory.models[0].contains(&Lit::positive(2)) && theory.is_true(Lit::positive(sat.vars())));
    theory.surprises = vec![|new| vec![vec![new, !Lit::positive(2)], vec![!new, !Lit::positive(2)]]];
    assert_eq!(sat.solve(&mut theory, &switches, None), Ending::Unsat(Vec::new()));
}

#[test]
fn a_rejection_without_a_clause_looks_like_an_acceptance() {
    let (mut sat, mut theory, switches) = pigeons(2, 2, false);
    theory.rejects = true;
    assert_eq!(sat.solve(&mut theory, &switches, None), Ending::Accepted);
}

#[test]
fn a_search_can_be_stopped_and_resumed() {
    let (mut sat, mut theory, switches) = pigeons(6, 5, false);
    assert_eq!(sat.solve(&mut theory, &switches, Some(3)), Ending::Stopped);
    theory.stop_after = Some(theory.decisions + 5);
    assert_eq!(sat.solve(&mut theory, &switches, None), Ending::Stopped);
    theory.stop_after = None;
    assert!(matches!(sat.solve(&mut theory, &switches, None), Ending::Unsat(_)) && sat.conflicts() > 3);
}

#[test]
#[should_panic(expected = "planned")]
fn a_panic_in_a_callback_resumes_on_the_rust_side() {
    let (mut sat, mut theory, switches) = pigeons(3, 3, false);
    theory.panics = true;
    sat.solve(&mut theory, &switches, None);
}

/// Two instances have a formula with a planted solution, and one of them assumes clauses of its own that deny it.
/// A third has the mirrored formula.
#[test]
fn shared_clauses_are_consequences() {
    let (rng, mut imported) = (&mut fastrand::Rng::with_seed(1), 0);
    for _ in 0..20 {
        let planted: Vec<Lit> = (1..=120).map(|var| Lit::positive(var).negated_if(rng.bool())).collect();
        let mut clauses: Vec<[Lit; 3]> =
            (0..640).map(|_| [(); 3].map(|()| planted[rng.usize(..120)].negated_if(rng.bool()))).collect();
        let denied: Vec<_> = clauses.extract_if(.., |clause| !clause.iter().any(|lit| planted.contains(lit))).collect();
        let exchange = Exchange::default();
        let mut instances = [false, false, true].map(|is_mirrored| {
            let mut sat = Sat::new(&[(c"lucky", 0), (c"walk", 0)]);
            planted.iter().for_each(|_| _ = sat.new_var());
            clauses.iter().for_each(|clause| sat.add_clause(&clause.map(|lit| lit.negated_if(is_mirrored))));
            sat.join(exchange.clone(), [usize::from(is_mirrored); 3], 8);
            let switch = sat.new_frozen_var();
            (sat, Exclusion::default(), switch)
        });
        let (sat, _, switch) = &mut instances[0];
        denied.iter().for_each(|clause| sat.add_clause(&[&clause[..], &[!*switch]].concat()));
        for _ in 0..20 {
            instances.iter_mut().for_each(|(sat, theory, switch)| _ = sat.solve(theory, &[*switch], Some(30)));
        }
        let [_, (sat, theory, switch), (mirrored, ..)] = &mut instances;
        assert_eq!(sat.solve(theory, &[&planted[..], &[*switch]].concat(), None), Ending::Accepted);
        assert_eq!(mirrored.imported(), 0);
        imported += sat.imported();
    }
    assert!(imported > 100, "{imported}");
}
