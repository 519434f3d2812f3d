//! The loops that one edge could bound, for a designer who disagrees with the finder.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cover::LoopExtent;
use crate::network::{EdgeId, EdgeUse, Loop, Network};

/// Loops that are looked for, and offered.
const MOST_CHOICES: usize = 12;
/// Ways that are tried, which bounds the work on huge networks.
const MOST_WAYS: usize = 5000;

impl Network {
    /// Filled or not, the shortest and flattest first. Each starts with the edge.
    pub fn loops_on(&self, edge: EdgeId) -> Vec<Loop> {
        let first = EdgeUse { edge, reversed: false };
        let home = self.start_of(first);
        // A* search over ways that visit no vertex twice. Non-negative floats sort as their bits do.
        let mut queue = BinaryHeap::from([Reverse((0, 0, vec![first]))]);
        let mut loops = vec![];
        for _ in 0..MOST_WAYS {
            let Some(Reverse((_, length, way))) = queue.pop().filter(|_| loops.len() < MOST_CHOICES) else { break };
            let here = self.end_of(way[way.len() - 1]);
            if here == home {
                loops.push(way);
                continue;
            }
            for exit in self.exits(here).filter(|exit| exit.edge != edge && self.is_open_to_patches(exit.edge)) {
                let next = self.end_of(exit);
                if way.iter().all(|&earlier| self.end_of(earlier) != next) {
                    let length = f64::from_bits(length) + self.curve_of(exit).length();
                    let at_least = length + (self.vertices[&next] - self.vertices[&home]).norm();
                    queue.push(Reverse((at_least.to_bits(), length.to_bits(), [&way[..], &[exit]].concat())));
                }
            }
        }
        loops.retain(|_| self.is_open_to_patches(edge));
        loops.sort_by_cached_key(|uses| LoopExtent::of(self, uses).bulk().to_bits());
        loops
    }

    fn is_open_to_patches(&self, edge: EdgeId) -> bool {
        !self.is_sewn(edge) && !self.is_seam(edge)
    }
}
