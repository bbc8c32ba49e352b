//! The list of engines.

use super::interface::{Engine, Spawn};
use super::{boxes, coverings, grid, linearize, relax, residues, walk, witness};
use crate::control::{Options, Refine};

/// The engines that the options switch on, in the order in which they are asked.
pub fn engines(options: &Options, spawn: Spawn) -> Vec<Box<dyn Engine>> {
    let all: [(bool, Box<dyn Engine>); _] = [
        (options.residues, Box::new(residues::Residues::default())),
        (options.relax && options.refine != Refine::Off, Box::new(relax::Relaxation::new(options))),
        (true, Box::new(linearize::Refinement::new(options))),
        (options.witness, Box::new(witness::Hunt::new(options))),
        (options.coverings, Box::new(coverings::Coverings::default())),
        (options.boxes, Box::new(boxes::Boxes::default())),
        (options.grid, Box::new(grid::Grid::new(spawn))),
        (options.walk, Box::new(walk::Walk::default())),
    ];
    all.into_iter().filter_map(|(is_on, engine)| is_on.then_some(engine)).collect()
}
