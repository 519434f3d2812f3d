//! Finding the loops that a person would fill.
//!
//! The method is that of Zhuang, Zou, Carr and Ju, "A general and efficient method for finding cycles in 3D curve
//! networks". An order of the curves round every junction ([`fans`]) fixes a closed surface with two faces on each
//! curve, and the [`system`] of orders is chosen whose faces twist and crease least. How short or flat a loop is plays
//! no part, so a wing gets skins and no ribs. It remains to tell which of those faces are only where the surface ends
//! ([`cover`]).

#[cfg(any(test, feature = "gui"))]
mod choices;
mod cover;
mod fans;
mod graph;
mod system;

use std::collections::{BTreeSet, HashMap, HashSet};

use rayon::prelude::*;

use self::cover::Cover;
use self::graph::{Block, Dart};
use self::system::{Cycle, System};
use crate::math::max_by_score;
use crate::model::{Coedge, EdgeId, Loop, Model};

#[cfg(any(test, feature = "gui"))]
pub use self::choices::loops_on;
pub use self::graph::blocks;

/// How often a block is solved again without the curves that suit no surface.
const MAX_PRUNINGS: usize = 12;
/// How often what is left over is searched again, for sheets that share only vertices with the first.
const MAX_PASSES: usize = 3;

/// The loops that have no face yet and deserve one, in either direction.
///
/// In a part, those are the ones with a curve that bounds nothing yet; its holes are found as [`super::Rim`]s.
pub fn open_loops(model: &Model) -> Vec<Loop> {
    let in_parts = model.edges_in_parts();
    let counts = |edge: EdgeId| model.is_bare(edge) || !in_parts.contains(&edge);
    let mut loops = if model.edges().keys().any(|&edge| counts(edge)) { unfilled_loops(model) } else { vec![] };
    loops.retain(|coedges| coedges.iter().any(|coedge| counts(coedge.edge)));
    loops
}

fn unfilled_loops(model: &Model) -> Vec<Loop> {
    let mut cover = Cover::new(model);
    let mut found = vec![];
    for _ in 0..MAX_PASSES {
        let open: BTreeSet<EdgeId> = model.edges().keys().copied().filter(|&edge| cover.has_room(edge)).collect();
        let taken = cover.take_deserving(cycles_among(model, &open, &cover, MAX_PRUNINGS));
        if taken.is_empty() {
            break;
        }
        found.extend(taken);
    }
    found
}

fn cycles_among(model: &Model, edges: &BTreeSet<EdgeId>, cover: &Cover, prunings: usize) -> Vec<Loop> {
    let in_block = |mut edges: BTreeSet<EdgeId>| {
        let block = Block::new(model, &edges);
        if block.junctions.is_empty() {
            return model.loops_of(&edges.into_iter().collect::<Vec<_>>()).unwrap_or_default();
        }
        let fans = block.junctions.iter().map(|darts| fans::fans(&block, darts, &taken_pairs(&block, darts, cover)));
        let system = System::cheapest(&block, fans.collect());
        let mut cycles = system.numbered_cycles();
        cycles.retain(|cycle| !cycle.is_taken);
        let misfits: Vec<Dart> = cycles.iter().filter_map(|cycle| misfit(cycle, &system)).collect();
        if !misfits.is_empty() && prunings > 0 {
            for coedge in block.edges_along(&misfits) {
                edges.remove(&coedge.edge);
            }
            return cycles_among(model, &edges, cover, prunings - 1);
        }
        let loops = cycles.iter().flat_map(|cycle| simple_parts(&block, &cycle.darts));
        loops.map(|darts| block.edges_along(&darts)).collect()
    };
    blocks(model, edges).into_par_iter().flat_map_iter(in_block).collect()
}

/// The pairs of a junction's slots that existing faces join.
fn taken_pairs(block: &Block, darts: &[Dart], cover: &Cover) -> Vec<[usize; 2]> {
    let slot_of = |exit: Coedge| darts.iter().position(|&dart| block.end(dart).exit == exit);
    let mut pairs = vec![];
    let mut lone = vec![];
    for (slot, &dart) in darts.iter().enumerate() {
        match cover.across_faces(block.end(dart).exit).map(slot_of) {
            Some(Some(other)) => pairs.extend((slot < other).then_some([slot, other])),
            Some(None) => lone.push(slot),
            None => {}
        }
    }
    // Between two whose faces end in another block, that block is as good as filled.
    pairs.extend(<[usize; 2]>::try_from(lone).ok());
    pairs
}

/// A path with the same face on both sides, such as a wire handle on a cup, bounds nothing. Of several, the one that
/// twists that face most.
fn misfit(cycle: &Cycle, system: &System) -> Option<Dart> {
    let darts: HashSet<Dart> = cycle.darts.iter().copied().collect();
    let two_sided = cycle.darts.iter().copied().filter(|dart| darts.contains(&dart.opposite()));
    max_by_score(two_sided, |&dart| system.strain(dart))
}

/// A cycle cut up wherever it comes back to a junction.
fn simple_parts(block: &Block, darts: &[Dart]) -> Vec<Vec<Dart>> {
    let mut way = vec![];
    let mut places = HashMap::new();
    let mut parts = vec![];
    for &dart in darts {
        places.insert(block.end(dart).junction, way.len());
        way.push(dart);
        if let Some(&place) = places.get(&block.beyond(dart)) {
            let part = way.split_off(place);
            for &dart in &part {
                places.remove(&block.end(dart).junction);
            }
            parts.extend((part.len() > 2 || part[0] != dart.opposite()).then_some(part));
        }
    }
    parts
}
