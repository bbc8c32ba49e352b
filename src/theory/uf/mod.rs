//! Backtrackable congruence closure with explanations, over the declared sorts and `Bool`.
//!
//! Applications are curried, so every inner node has two children. An equation is a node too, and a literal's node is
//! merged with true or false. So congruence also propagates disequalities: if a = b, then `a = c` is `b = c`.

mod explain;

use rustc_hash::FxHashMap;

use super::{Conflict, Theory, Trail};
use crate::control::{Options, Rule};
use crate::sat::Lit;
use crate::term::{Head, Kind, Sort, TermId, TermMap, Terms};

type Id = u32;

const TRUE: Id = 0;
const FALSE: Id = 1;
const NONE: Id = u32::MAX;

/// The operators that are not function symbols: equality, and applying a partial application to one more argument.
const EQUAL: u32 = 0;
const CURRY: u32 = 1;

/// An operator and two children, or their roots.
type Signature = (u32, Id, Id);

/// Why two nodes are equal.
#[derive(Clone, Copy)]
enum Reason {
    Asserted(Lit),
    /// Their children are, crosswise if `true`.
    Congruent(bool),
    /// This equation's sides are equal, so it is true.
    SidesEqual(Id),
}

#[derive(Clone)]
struct Node {
    /// The operator and the children; the operator of a leaf is `NONE`.
    shape: Signature,
    /// The next member of the class, in a circle.
    next: Id,
    size: u32,
    lit: Option<Lit>,
    term: Option<TermId>,
    /// The edge of the proof forest.
    target: Id,
    reason: Reason,
}

enum Change {
    Merge {
        absorbed: Id,
        parents: u32,
        edge: (Id, Id),
    },
    Signature(Signature),
    /// A node was entered into its children's parent lists above level 0, and must be entered again.
    Attach(Id, Option<(Id, Id)>),
}

pub struct Uf {
    nodes: Vec<Node>,
    roots: Vec<Id>,
    parents: Vec<Vec<Id>>,
    table: FxHashMap<Signature, Id>,
    ids: TermMap<Id>,
    /// By the whole signature, as a popped symbol's number may be given to one with another.
    operators: FxHashMap<(Head, usize, Sort), u32>,
    /// By the variable of the literal.
    node_of: Vec<Id>,
    pending: Vec<(Id, Id, Reason)>,
    detached: Vec<Id>,
    implied: Vec<Lit>,
    trail: Trail<Change>,
    explainer: explain::Explainer,
    pub merges: u64,
    pub work: usize,
}

impl Uf {
    pub fn new(options: &Options) -> Uf {
        let mut uf = Uf {
            nodes: Vec::new(),
            roots: Vec::new(),
            parents: Vec::new(),
            table: FxHashMap::default(),
            ids: TermMap::default(),
            operators: FxHashMap::default(),
            node_of: Vec::new(),
            pending: Vec::new(),
            detached: Vec::new(),
            implied: Vec::new(),
            trail: Trail::default(),
            explainer: explain::Explainer::new(options.ackermann_after),
            merges: 0,
            work: 0,
        };
        for constant in [TermId::TRUE, TermId::FALSE] {
            let id = uf.add_node((NONE, NONE, NONE));
            uf.ids.insert(constant, id);
        }
        uf
    }

    pub fn knows(&self, term: TermId) -> bool {
        self.ids.contains_key(&term)
    }

    /// The class of a term in the current assignment.
    pub fn class(&self, term: TermId) -> Option<u32> {
        self.ids.get(&term).map(|&id| self.root(id))
    }

    /// Adds a term. With `is_opaque` it is a leaf; else it is an equation or an application whose arguments are known.
    /// A formula comes with a fresh literal.
    pub fn register(&mut self, terms: &Terms, term: TermId, is_opaque: bool, lit: Option<Lit>) {
        let args: Vec<Id> =
            if is_opaque { Vec::new() } else { terms.args(term).iter().map(|arg| self.ids[arg]).collect() };
        let id = match (terms.kind(term), &args[..]) {
            (Kind::Same, &[a, b]) => self.add_node((EQUAL, a, b)),
            (Kind::Call(head), &[first, ref rest @ ..]) => {
                let fresh = self.operators.len() as u32 + 2;
                let operator = *self.operators.entry((head, args.len(), terms.sort(term))).or_insert(fresh);
                let start = self.add_node((operator, first, rest.first().copied().unwrap_or(first)));
                rest.iter().skip(1).fold(start, |partial, &arg| self.add_node((CURRY, partial, arg)))
            }
            _ => self.add_node((NONE, NONE, NONE)),
        };
        self.ids.insert(term, id);
        (self.nodes[id as usize].term, self.nodes[id as usize].lit) = (Some(term), lit);
        if let Some(lit) = lit {
            self.node_of.resize(self.node_of.len().max(lit.var() + 1), NONE);
            self.node_of[lit.var()] = id;
        }
    }

    fn add_node(&mut self, shape: Signature) -> Id {
        let id = self.nodes.len() as Id;
        self.nodes.push(Node {
            shape,
            next: id,
            size: 1,
            lit: None,
            term: None,
            target: NONE,
            reason: Reason::Congruent(false),
        });
        self.roots.push(id);
        self.parents.push(Vec::new());
        self.detached.extend((shape.0 != NONE).then_some(id));
        id
    }

    #[inline]
    fn root(&self, id: Id) -> Id {
        self.roots[id as usize]
    }

    /// Looks up a node's current signature. Queues what follows, or enters it and returns true if it is new.
    #[inline]
    fn enter(&mut self, id: Id) -> bool {
        let (operator, left, right) = self.nodes[id as usize].shape;
        let (a, b) = (self.root(left), self.root(right));
        if operator == EQUAL && a == b {
            if self.root(id) != TRUE {
                self.pending.push((id, TRUE, Reason::SidesEqual(id)));
            }
            return false;
        }
        let signature = if operator == EQUAL { (EQUAL, a.min(b), a.max(b)) } else { (operator, a, b) };
        let twin = *self.table.entry(signature).or_insert(id);
        if twin == id {
            self.trail.record(Change::Signature(signature));
        } else if self.root(twin) != self.root(id) {
            self.pending.push((id, twin, Reason::Congruent(self.root(self.nodes[twin as usize].shape.1) != a)));
        }
        twin == id
    }

    fn attach(&mut self, id: Id) {
        let (_, left, right) = self.nodes[id as usize].shape;
        let lists = self.enter(id).then(|| (self.root(left), self.root(right)));
        for root in lists.iter().flat_map(|&(a, b)| [Some(a), (a != b).then_some(b)]).flatten() {
            self.parents[root as usize].push(id);
        }
        self.trail.record(Change::Attach(id, lists));
    }

    /// Does the queued merges. The one that meets a conflict stays queued, so that the conflict is found again.
    fn close(&mut self) -> Result<(), Conflict> {
        while let Some(id) = self.detached.pop() {
            self.attach(id);
        }
        let mut done = 0;
        while let Some(&(mut a, mut b, reason)) = self.pending.get(done) {
            let (mut absorbed, mut kept) = (self.root(a), self.root(b));
            if absorbed != kept {
                if absorbed.max(kept) == FALSE {
                    let mut literals = Vec::new();
                    self.explainer.run(&self.nodes, Some((a, b, reason)), &[(a, absorbed), (b, kept)], &mut literals);
                    self.pending.drain(..done);
                    return Err(Conflict { rule: Rule::Congruence, literals });
                }
                let weight = |root: Id| {
                    (root <= FALSE, self.parents[root as usize].len() + self.nodes[root as usize].size as usize)
                };
                if weight(absorbed) > weight(kept) {
                    (a, b, absorbed, kept) = (b, a, kept, absorbed);
                }
                self.merge((a, b), reason, absorbed, kept);
            }
            done += 1;
        }
        self.pending.clear();
        Ok(())
    }

    fn merge(&mut self, edge: (Id, Id), reason: Reason, absorbed: Id, kept: Id) {
        self.merges += 1;
        // Turn the proof tree of the absorbed class so that it hangs from the new edge.
        let (mut node, mut link) = (edge.0, (edge.1, reason));
        while node != NONE {
            let old = &mut self.nodes[node as usize];
            let above = (old.target, old.reason);
            (old.target, old.reason) = link;
            (node, link) = (above.0, (node, above.1));
        }
        self.trail.record(Change::Merge { absorbed, parents: self.parents[kept as usize].len() as u32, edge });
        let mut member = absorbed;
        loop {
            self.roots[member as usize] = kept;
            let node = &self.nodes[member as usize];
            if kept <= FALSE && !(member == edge.0 && matches!(reason, Reason::Asserted(_))) {
                self.implied.extend(node.lit.map(|lit| lit.negated_if(kept == FALSE)));
            }
            member = node.next;
            if member == absorbed {
                break;
            }
        }
        self.splice(absorbed, kept);
        self.nodes[kept as usize].size += self.nodes[absorbed as usize].size;
        self.work += 2 + 2 * self.parents[absorbed as usize].len();
        for place in 0..self.parents[absorbed as usize].len() {
            let parent = self.parents[absorbed as usize][place];
            if self.enter(parent) {
                self.parents[kept as usize].push(parent);
            }
        }
    }

    /// Joins two circles of members, or parts them again.
    fn splice(&mut self, a: Id, b: Id) {
        let after_a = self.nodes[a as usize].next;
        self.nodes[a as usize].next = std::mem::replace(&mut self.nodes[b as usize].next, after_a);
    }

    fn undo(&mut self, change: Change) {
        match change {
            Change::Signature(signature) => _ = self.table.remove(&signature),
            Change::Attach(id, lists) => {
                for root in lists.iter().flat_map(|&(a, b)| [Some(a), (a != b).then_some(b)]).flatten() {
                    self.parents[root as usize].pop();
                }
                self.detached.push(id);
            }
            Change::Merge { absorbed, parents, edge: (a, b) } => {
                let kept = self.root(absorbed);
                self.parents[kept as usize].truncate(parents as usize);
                self.nodes[kept as usize].size -= self.nodes[absorbed as usize].size;
                self.splice(absorbed, kept);
                let mut member = absorbed;
                while std::mem::replace(&mut self.roots[member as usize], absorbed) != absorbed {
                    member = self.nodes[member as usize].next;
                }
                let child = if self.nodes[a as usize].target == b { a } else { b };
                self.nodes[child as usize].target = NONE;
            }
        }
    }

    /// Pairs of applications whose congruence has taken part in many conflicts.
    pub fn next_hot_pair(&mut self) -> Option<(TermId, TermId)> {
        self.explainer.hot.pop()
    }
}

impl Theory for Uf {
    type View<'a> = ();
    type Finding = Result<(), Conflict>;

    #[inline]
    fn check(&mut self, (): ()) -> Result<(), Conflict> {
        if self.pending.is_empty() && self.detached.is_empty() { Ok(()) } else { self.close() }
    }

    fn push(&mut self) {
        self.trail.push();
    }

    fn pop(&mut self, level: usize) {
        while let Some(change) = self.trail.undo(level) {
            self.undo(change);
        }
        self.pending.clear();
        self.implied.clear();
    }

    #[inline]
    fn assert(&mut self, lit: Lit) -> Result<(), Conflict> {
        let Some(&id) = self.node_of.get(lit.var()).filter(|&&id| id != NONE) else { return Ok(()) };
        let (operator, left, right) = self.nodes[id as usize].shape;
        let value = if lit.is_negative() { FALSE } else { TRUE };
        if self.root(id) != value {
            self.pending.push((id, value, Reason::Asserted(lit)));
        }
        if operator == EQUAL && value == TRUE {
            self.pending.push((left, right, Reason::Asserted(lit)));
        }
        self.check(())
    }

    fn next_implied(&mut self) -> Option<Lit> {
        self.implied.pop()
    }

    fn explain(&mut self, lit: Lit, causes: &mut Vec<Lit>) {
        let pair = (self.node_of[lit.var()], if lit.is_negative() { FALSE } else { TRUE });
        self.explainer.run(&self.nodes, None, &[pair], causes);
    }
}
