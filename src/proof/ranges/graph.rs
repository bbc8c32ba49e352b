//! The real terms under the hypotheses as a tape, in the order in which the checker lists them.

use rustc_hash::FxHashMap;

use crate::function::Cmp;
use crate::number::{Interval, Rat};
use crate::proof::hypotheses::{Bound, Hypotheses};
use crate::proof::sheet::{Shape, Word, shape, words};
use crate::term::{Kind, Linear, Node, Slot, Tape, TermId, TermMap, TermSet, Terms};

/// A variable, its value, and the hypotheses that bound their difference on each side.
pub type Definition = (TermId, TermId, [TermId; 2]);

#[derive(Default)]
pub struct Graph {
    /// Its inputs are the unknowns, wherever they come. Its outputs are the bounds' sides, less their numbers.
    pub tape: Tape,
    /// The term of each slot, but for those of the outputs, which come last.
    pub terms: Vec<TermId>,
    pub slots: TermMap<Slot>,
    pub unknowns: Vec<Slot>,
    pub bounds: Vec<(Slot, Bound)>,
    /// The definitions, and the branch of each `ite` that the hypotheses select.
    pub aliases: TermMap<TermId>,
    pub is_whole: Vec<bool>,
    /// For each slot, whether the hypotheses state that its argument is in the domain.
    pub is_stated_inside: Vec<bool>,
    /// The hypotheses that the definitions make true.
    pub defining: TermSet,
    pub prelude: Vec<Word>,
}

impl Graph {
    pub fn new(terms: &mut Terms, hypotheses: &Hypotheses, definitions: Vec<Definition>) -> Graph {
        let mut graph = Graph { prelude: words!["ranges"], ..Graph::default() };
        for (variable, value, [lower, upper]) in definitions {
            graph.aliases.insert(variable, value);
            graph.defining.extend([lower, upper]);
            graph.prelude.extend(words!["define", variable, value, lower, upper]);
        }
        let stated = stated(terms, hypotheses);
        for bound in hypotheses.bounds(terms) {
            let slot = graph.add(terms, hypotheses, &stated, bound.side);
            graph.bounds.push((slot, bound));
        }
        for (slot, bound) in graph.bounds.clone() {
            graph.tape.outputs.push(graph.tape.nodes.len());
            let node = graph.sum([(Rat::ONE, slot)], -bound.number);
            graph.tape.nodes.push(node);
        }
        graph
    }

    fn sum(&mut self, addends: impl IntoIterator<Item = (Rat, Slot)>, constant: Rat) -> Node {
        let start = self.tape.addends.len();
        self.tape.addends.extend(addends.into_iter().map(|(factor, slot)| (factor.into(), slot)));
        Node::Sum(start..self.tape.addends.len(), constant.into())
    }

    fn add(&mut self, terms: &mut Terms, hypotheses: &Hypotheses, stated: &TermSet, root: TermId) -> Slot {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.slots.contains_key(&term) {
                pending.pop();
                continue;
            }
            let (alias, shape) =
                (self.aliases.get(&term).copied().or(hypotheses.select(terms, term)), shape(terms, term));
            let args = match (&shape, alias) {
                (_, Some(value)) => vec![value],
                (Shape::Sum(sum), _) => sum.items.iter().map(|item| item.0).collect(),
                (&Shape::Product(left, right), _) => vec![left, right],
                (&Shape::Apply(_, x), _) => vec![x],
                (Shape::Other, _) => Vec::new(),
            };
            let waiting = pending.len();
            pending.extend(args.iter().rev().filter(|arg| !self.slots.contains_key(arg)));
            if pending.len() > waiting {
                continue;
            }
            let slots: Vec<Slot> = args.iter().map(|arg| self.slots[arg]).collect();
            if let Some(value) = alias {
                self.aliases.insert(term, value);
                self.slots.insert(term, slots[0]);
                self.is_whole[slots[0]] |= terms.is_whole(term);
                continue;
            }
            let mut is_inside = false;
            let node = match shape {
                Shape::Sum(sum) => self.sum(sum.items.into_iter().map(|item| item.1).zip(slots), sum.constant),
                Shape::Product(..) => Node::Mul(slots[0], slots[1]),
                Shape::Apply(function, x) => {
                    let domain = terms.inside(function.shape().domain, x);
                    is_inside = terms.conjuncts(domain).iter().all(|part| stated.contains(part));
                    Node::Apply(function, slots[0])
                }
                Shape::Other if term == TermId::PI => Node::Constant(term, Interval::PI),
                Shape::Other => Node::Input,
            };
            self.unknowns.extend(matches!(node, Node::Input).then_some(self.terms.len()));
            self.slots.insert(term, self.terms.len());
            self.tape.nodes.push(node);
            self.terms.push(term);
            self.is_whole.push(terms.is_whole(term));
            self.is_stated_inside.push(is_inside);
        }
        self.slots[&root]
    }

    /// The slots that `root` is computed from, in order.
    pub fn below(&self, root: Slot) -> Vec<Slot> {
        let mut is_needed = bitvec::bitvec![0; root + 1];
        is_needed.set(root, true);
        for slot in (0..=root).rev() {
            if is_needed[slot] {
                self.tape.operands(slot).into_iter().for_each(|operand| is_needed.set(operand, true));
            }
        }
        is_needed.iter_ones().collect()
    }
}

/// The conjuncts of the hypotheses. A strict bound gives the weak one and the disequality too.
fn stated(terms: &mut Terms, hypotheses: &Hypotheses) -> TermSet {
    let mut all: TermSet = hypotheses.all.iter().flat_map(|&formula| terms.conjuncts(formula)).collect();
    for Bound { side, cmp, number, .. } in hypotheses.bounds(terms) {
        if let Some(strict) = cmp.filter(|cmp| cmp.is_strict()) {
            all.insert(terms.compare_with(side, Cmp::Ge.flipped_if(strict == Cmp::Lt), &number));
            all.insert(!terms.compare_with(side, Cmp::Eq, &number));
        }
    }
    all.insert(TermId::TRUE);
    all
}

/// Solves equations, oldest first, each for an unknown that no earlier solution uses. So the solutions have no cycle.
pub fn definitions(terms: &mut Terms, hypotheses: &Hypotheses) -> Vec<Definition> {
    let mut halves = FxHashMap::<(TermId, Rat), [Option<TermId>; 2]>::default();
    let mut bounded = TermMap::<usize>::default();
    for Bound { literal, side, cmp, number } in hypotheses.bounds(terms) {
        *bounded.entry(side).or_default() += 1;
        let ends = halves.entry((side, number)).or_default();
        ends[0] = ends[0].or(Some(literal).filter(|_| matches!(cmp, Some(Cmp::Ge | Cmp::Eq))));
        ends[1] = ends[1].or(Some(literal).filter(|_| matches!(cmp, Some(Cmp::Le | Cmp::Eq))));
    }
    let mut equations: Vec<_> =
        halves.into_iter().filter_map(|(key, ends)| Some((key, [ends[0]?, ends[1]?]))).collect();
    // One that only fixes an unknown cannot make a cycle, and may come at any time.
    equations.sort_unstable_by_key(|((side, number), _)| (terms.kind(*side) == Kind::Sum, *side, number.clone()));
    let (mut used, mut found) = (TermSet::default(), Vec::new());
    for ((side, number), ends) in equations {
        let mut sum = Linear::of(terms, side);
        let is_unknown = |term: TermId| {
            matches!(terms.kind(term), Kind::Var(_) | Kind::Call(_) | Kind::Ite)
                && hypotheses.select(terms, term).is_none()
        };
        let operations = sum.items.iter().map(|item| item.0).filter(|&term| !is_unknown(term));
        let inside = terms.below(operations, |term| !used.contains(&term));
        let is_free = |term: TermId| is_unknown(term) && !used.contains(&term) && inside.binary_search(&term).is_err();
        let free = (0..sum.items.len()).filter(|&place| is_free(sum.items[place].0));
        let Some(place) = free.max_by_key(|&place| (std::cmp::Reverse(bounded.get(&sum.items[place].0)), place)) else {
            continue;
        };
        used.extend(inside.into_iter().chain(sum.items.iter().map(|item| item.0)));
        let (variable, factor) = sum.items.remove(place);
        sum.constant = -number;
        let rest = terms.sum(sum);
        found.push((variable, terms.scale(-factor.recip(), rest), ends));
    }
    found
}
