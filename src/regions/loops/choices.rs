//! The loops that one edge could bound, for a designer who disagrees with the finder.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cover::LoopExtent;
use crate::model::{Coedge, EdgeId, Loop, Model};

/// Loops that are looked for, and offered.
const MAX_CHOICES: usize = 12;
/// Ways that are tried, which bounds the work on huge networks.
const MAX_WAYS: usize = 5000;

/// Filled or not, the shortest and flattest first. Each starts with the edge.
pub fn loops_on(model: &Model, edge: EdgeId) -> Vec<Loop> {
    let first = Coedge { edge, reversed: false };
    let home = model.start_of(first);
    // A* search over ways that visit no vertex twice. Non-negative floats sort as their bits do.
    let mut queue = BinaryHeap::from([Reverse((0, 0, vec![first]))]);
    let mut loops = vec![];
    for _ in 0..MAX_WAYS {
        let Some(Reverse((_, length, way))) = queue.pop().filter(|_| loops.len() < MAX_CHOICES) else { break };
        let here = model.end_of(way[way.len() - 1]);
        if here == home {
            loops.push(way);
            continue;
        }
        for exit in model.exits(here).filter(|exit| exit.edge != edge && is_open_to_patches(model, exit.edge)) {
            let next = model.end_of(exit);
            if way.iter().all(|&earlier| model.end_of(earlier) != next) {
                let length = f64::from_bits(length) + model.curve_of(exit).length();
                let at_least = length + (model.vertices()[&next] - model.vertices()[&home]).norm();
                queue.push(Reverse((at_least.to_bits(), length.to_bits(), [&way[..], &[exit]].concat())));
            }
        }
    }
    loops.retain(|_| is_open_to_patches(model, edge));
    loops.sort_by_cached_key(|coedges| LoopExtent::of(model, coedges).bulk().to_bits());
    loops
}

fn is_open_to_patches(model: &Model, edge: EdgeId) -> bool {
    !model.is_sewn(edge) && !model.is_seam(edge)
}
