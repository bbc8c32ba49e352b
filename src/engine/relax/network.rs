//! A formula as quantities and the relations among them. Nothing here changes during a query.

use std::ops::{Index, Range};

use smallvec::SmallVec;

use crate::function::Func;
use crate::number::{Interval, Rat};
use crate::term::{TermId, TermMap};

/// A quantity. Each comes after those that it is computed from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Cell(pub u32);

impl Cell {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constant plus multiples of cells. The exact numbers lie in the intervals, which are a few units in the last
/// place wide at most.
#[derive(Clone)]
pub struct Form {
    pub items: Vec<(Cell, Interval)>,
    pub constant: Interval,
    /// If the cells lie close together: the first one, and a coefficient for each from there on.
    pub run: Option<(usize, Vec<f64>)>,
}

#[derive(Clone)]
pub enum Relation {
    /// The cell is this sum.
    Sum(Form),
    Product(Cell, Cell),
    /// Holds where the flag, if there is one, is raised, or the argument is known to be in the domain.
    Apply(Func, Cell, Option<Cell>),
}

/// How a cell follows from earlier ones.
#[derive(Clone, Default)]
pub enum Origin {
    #[default]
    Free,
    /// By the relation at this place.
    Relation(usize),
    /// By an equation on this side, in which it has about this coefficient.
    Equation(Cell, f64),
    /// By one such equation in each branch of the choice at this place.
    Choice(usize, Vec<(Cell, f64)>),
}

#[derive(Clone, Default)]
pub struct Quantity {
    pub term: Option<TermId>,
    pub origin: Origin,
    pub is_whole: bool,
    /// Whether cuts rest on its range, so that narrowing it pays.
    pub is_operand: bool,
    /// The relations that mention it.
    pub watchers: SmallVec<[u32; 4]>,
}

/// One end of a range.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum End {
    Lower,
    Upper,
}

impl End {
    /// The end at which `coefficient` times the cell is least.
    #[inline(always)]
    pub fn lowering(coefficient: f64) -> End {
        if coefficient >= 0.0 { End::Lower } else { End::Upper }
    }

    #[inline(always)]
    pub fn other(self) -> End {
        if self == End::Lower { End::Upper } else { End::Lower }
    }

    /// 1 for the lower end, -1 for the upper one.
    #[inline(always)]
    pub fn sign(self) -> f64 {
        if self == End::Lower { 1.0 } else { -1.0 }
    }

    #[inline(always)]
    pub fn of(self, range: Interval) -> f64 {
        if self == End::Lower { range.lo } else { range.hi }
    }
}

/// A bound on a cell.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub cell: Cell,
    pub end: End,
    pub value: f64,
}

/// A cell, and the end to which it is to be driven.
pub type Goal = (Cell, End);

/// A disjunction, or the two cases of an `ite`.
pub struct Choice {
    /// The disjunction or the `ite`.
    pub term: TermId,
    /// Raised when some branch must hold.
    pub flag: Cell,
    pub branches: Vec<Branch>,
    /// The cells whose ranges are kept for each branch. If there are none, the choice has no part in the LP.
    pub locals: Vec<Cell>,
}

pub struct Branch {
    pub formula: TermId,
    pub limits: Vec<Limit>,
    /// 1 for one of the branches that hold, else 0.
    pub indicator: Cell,
    /// Raised when the formula is false.
    pub falsity: Cell,
    /// For each local, its range if this is the branch.
    pub shadows: Range<u32>,
}

impl Branch {
    pub fn shadow(&self, local: usize) -> Cell {
        Cell(self.shadows.start + local as u32)
    }
}

/// What a true formula means here, beyond being a bound.
#[derive(Clone, Copy)]
pub enum Effect {
    Limit(Limit),
    /// The branch of a choice, both by their places.
    Select(usize, usize),
}

/// The cell that stands for the side of atoms: it is `scale * side + shift`.
#[derive(Clone)]
pub struct Stand {
    pub cell: Cell,
    pub scale: Rat,
    pub shift: Rat,
}

#[derive(Default)]
pub struct Network {
    pub quantities: Vec<Quantity>,
    /// The cells before this one are those of the LP.
    pub lp_cells: usize,
    /// Each with the cell that it is about. Some say again what others imply, in a form that intervals can use.
    pub relations: Vec<(Cell, Relation)>,
    pub choices: Vec<Choice>,
    pub stands: TermMap<Stand>,
    pub effects: TermMap<SmallVec<[Effect; 2]>>,
    /// What holds with no literal.
    pub givens: Vec<Limit>,
    /// The objective of the LP: to give one inequality as much room as there is.
    pub goal: Option<Goal>,
    /// Each `ite` whose condition holds for good, with the place of its case.
    pub cases: Vec<(TermId, usize)>,
    /// Whether the choices are all the Boolean structure that there is.
    pub is_simple: bool,
}

impl Index<Cell> for Network {
    type Output = Quantity;
    #[inline(always)]
    fn index(&self, cell: Cell) -> &Quantity {
        &self.quantities[cell.index()]
    }
}

impl Network {
    pub fn cells(&self) -> impl DoubleEndedIterator<Item = Cell> + use<> {
        (0..self.lp_cells as u32).map(Cell)
    }

    /// The relation by which a cell follows from earlier ones.
    #[inline(always)]
    pub fn relation(&self, cell: Cell) -> Option<&Relation> {
        if let Origin::Relation(place) = self[cell].origin { Some(&self.relations[place].1) } else { None }
    }

    #[inline(always)]
    pub fn form(&self, cell: Cell) -> Option<&Form> {
        if let Some(Relation::Sum(form)) = self.relation(cell) { Some(form) } else { None }
    }

    /// The products and applications that are columns of the LP.
    pub fn curves(&self) -> impl Iterator<Item = Cell> {
        self.cells().filter(|&cell| matches!(self.relation(cell), Some(Relation::Product(..) | Relation::Apply(..))))
    }
}

impl Relation {
    pub fn operands(&self) -> SmallVec<[Cell; 4]> {
        match self {
            Relation::Sum(form) => form.items.iter().map(|item| item.0).collect(),
            Relation::Product(x, y) => [*x, *y][..].into(),
            Relation::Apply(_, x, _) => [*x][..].into(),
        }
    }
}
