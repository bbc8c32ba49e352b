//! Explanations from the proof forest. The path between two nodes does not change while they stay equal, so an
//! explanation that is asked for late uses only literals from before the merge.

use rustc_hash::FxHashMap;

use super::{EQUAL, Id, NONE, Node, Reason};
use crate::sat::Lit;
use crate::term::TermId;

pub struct Explainer {
    /// For each node, the last search for an ancestor that passed it, and the last explanation that used its edge.
    marks: Vec<(u64, u64)>,
    clock: u64,
    pending: Vec<(Id, Id)>,
    uses: FxHashMap<(Id, Id), u64>,
    hot_after: u64,
    pub hot: Vec<(TermId, TermId)>,
}

impl Explainer {
    pub fn new(hot_after: u64) -> Explainer {
        Explainer {
            marks: Vec::new(),
            clock: 0,
            pending: Vec::new(),
            uses: FxHashMap::default(),
            hot_after,
            hot: Vec::new(),
        }
    }

    /// Adds the literals that make each of `pairs` equal, and those of an `edge` that is not in the forest.
    pub(super) fn run(
        &mut self,
        nodes: &[Node],
        edge: Option<(Id, Id, Reason)>,
        pairs: &[(Id, Id)],
        causes: &mut Vec<Lit>,
    ) {
        self.marks.resize(nodes.len(), (0, 0));
        self.clock += 1;
        let explanation = self.clock;
        self.pending.extend(pairs);
        if let Some((a, b, reason)) = edge {
            self.follow(nodes, a, b, reason, causes);
        }
        while let Some((a, b)) = self.pending.pop() {
            let meeting = self.common_ancestor(nodes, a, b);
            for mut node in [a, b] {
                while node != meeting {
                    let Node { target, reason, .. } = nodes[node as usize];
                    if std::mem::replace(&mut self.marks[node as usize].1, explanation) != explanation {
                        self.follow(nodes, node, target, reason, causes);
                    }
                    node = target;
                }
            }
        }
    }

    fn common_ancestor(&mut self, nodes: &[Node], mut a: Id, mut b: Id) -> Id {
        self.clock += 1;
        loop {
            if a != NONE {
                if std::mem::replace(&mut self.marks[a as usize].0, self.clock) == self.clock {
                    return a;
                }
                a = nodes[a as usize].target;
            }
            assert!(a != NONE || b != NONE, "explained nodes are equal");
            std::mem::swap(&mut a, &mut b);
        }
    }

    fn follow(&mut self, nodes: &[Node], a: Id, b: Id, reason: Reason, causes: &mut Vec<Lit>) {
        let (first, second) = (&nodes[a as usize], &nodes[b as usize]);
        match reason {
            Reason::Asserted(lit) => causes.push(lit),
            Reason::SidesEqual(equation) => {
                self.pending.push((nodes[equation as usize].shape.1, nodes[equation as usize].shape.2))
            }
            Reason::Congruent(crosswise) => {
                let ((operator, p, q), (_, r, s)) = (first.shape, second.shape);
                let pairs = if crosswise { [(p, s), (q, r)] } else { [(p, r), (q, s)] };
                self.pending.extend(pairs.into_iter().filter(|(x, y)| x != y));
                if operator != EQUAL && self.hot_after > 0 {
                    let uses = self.uses.entry((a.min(b), a.max(b))).or_default();
                    *uses += 1;
                    self.hot.extend(first.term.zip(second.term).filter(|_| *uses == self.hot_after));
                }
            }
        }
    }
}
