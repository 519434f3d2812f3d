//! Making loops of what files list: curves in any order and direction, and edges that only nearly meet.

use super::{Part, PartCoedge, PartEdge, reverse};
use crate::error::{Result, bail, ensure};
use crate::limits::MIN_LENGTH;
use crate::math::{Bounds, Curve, DisjointSets, min_by_score, short, short_point};

/// A curve smaller than this fraction of its loop is a pole, or what rounding left of one.
const POINTLIKE: f64 = 1e-7;
/// Ends further apart than this fraction of their loop's size were never meant to meet.
const WIDEST_JOINT: f64 = 0.05;
/// The next curve in a file's list is believed unless another starts this many times nearer.
const NEARER: f64 = 10.0;
/// Beyond this many curves only their directions are put right, since a search would take too long.
const MAX_REORDERED: usize = 2000;

fn size_of(curves: &[Curve]) -> f64 {
    Bounds::of(curves.iter().flat_map(|curve| curve.points.iter().copied())).diagonal()
}

fn without_points(mut curves: Vec<Curve>) -> Vec<Curve> {
    let least = MIN_LENGTH.max(POINTLIKE * size_of(&curves));
    curves.retain(|curve| curve.bounds().diagonal() > least);
    curves
}

/// The order and direction in which curves follow on from each other, as uses of their indices.
pub fn chain_order(curves: &[Curve]) -> Vec<PartCoedge> {
    let mut order: Vec<PartCoedge> = (0..curves.len()).map(|edge| PartCoedge { edge, reversed: false }).collect();
    let start = |own: PartCoedge| if own.reversed { curves[own.edge].end() } else { curves[own.edge].start() };
    let size = |own: PartCoedge| curves[own.edge].bounds().diagonal();
    for k in 1..order.len() {
        let gap = |next: PartCoedge| (start(next) - start(order[k - 1].opposite())).norm();
        if gap(order[k]) <= WIDEST_JOINT * size(order[k - 1]).min(size(order[k])) {
            continue;
        }
        let last = if order.len() > MAX_REORDERED { k + 1 } else { order.len() };
        // A curve that fits as it runs goes before its twin that would have to be turned round, as on a seam.
        let ways = [false, true].into_iter().flat_map(|reversed| (k..last).map(move |place| (place, reversed)));
        let score = |&(place, reversed): &(usize, bool)| {
            gap(PartCoedge { reversed, ..order[place] }) + f64::from(reversed) * POINTLIKE * size(order[place])
        };
        if let Some((place, reversed)) = min_by_score(ways, score).filter(|way| NEARER * score(way) < gap(order[k])) {
            order.swap(k, place);
            order[k].reversed = reversed;
        }
    }
    // The first curve may be the only one that runs backward.
    if 2 * order.iter().filter(|own| own.reversed).count() > order.len() {
        reverse(&mut order);
    }
    order
}

pub fn in_order(curves: &[Curve], order: &[PartCoedge]) -> Vec<Curve> {
    order.iter().map(|own| if own.reversed { curves[own.edge].reversed() } else { curves[own.edge].clone() }).collect()
}

impl Part {
    /// Adds curves that follow on from each other all the way round, with edges and vertices of their own.
    pub fn add_loop(&mut self, curves: Vec<Curve>) -> Vec<PartCoedge> {
        let curves = without_points(curves);
        let first = self.vertices.len();
        let count = curves.len();
        self.vertices.extend((0..count).map(|k| curves[k].start().lerp(&curves[(k + count - 1) % count].end(), 0.5)));
        let edges = curves
            .into_iter()
            .enumerate()
            .map(|(k, curve)| PartEdge { ends: [k, (k + 1) % count].map(|k| first + k), curve });
        self.edges.extend(edges);
        (self.edges.len() - count..self.edges.len()).map(|edge| PartCoedge { edge, reversed: false }).collect()
    }

    /// The same for curves that may be out of order, or run backward.
    pub fn add_loose_loop(&mut self, curves: Vec<Curve>) -> Result<Vec<PartCoedge>> {
        let curves = without_points(curves);
        let size = size_of(&curves);
        let curves = in_order(&curves, &chain_order(&curves));
        for (curve, next) in curves.iter().zip(curves.iter().cycle().skip(1)) {
            let gap = (next.start() - curve.end()).norm();
            ensure!(
                gap <= WIDEST_JOINT * size,
                "its boundary has a gap of {} mm at {}",
                short(gap),
                short_point(curve.end())
            );
        }
        Ok(self.add_loop(curves))
    }

    /// Makes one vertex of the two where an edge of a loop ends and the next starts.
    pub(super) fn weld_loops(&mut self) {
        let mut vertices = DisjointSets::new(self.vertices.len());
        for coedges in self.faces.iter().flat_map(|face| &face.loops) {
            for (arriving, &leaving) in coedges.iter().zip(coedges.iter().cycle().skip(1)) {
                vertices.join(self.start_of(arriving.opposite()), self.start_of(leaving));
            }
        }
        self.edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| vertices.root(end)));
    }

    /// Puts the edges of a loop in order, and fails unless each then starts about where the one before it ends.
    pub fn chain(&self, coedges: &mut [PartCoedge]) -> Result<()> {
        for k in 0..coedges.len() {
            let end = self.start_of(coedges[k].opposite());
            let next = (k + 1) % coedges.len();
            if let Some(found) = (next..coedges.len())
                .take(MAX_REORDERED)
                .find(|&index| self.start_of(coedges[index]) == end)
                .filter(|_| next > 0)
            {
                coedges.swap(next, found);
            }
            let start = self.start_of(coedges[next]);
            if start == end {
                continue;
            }
            let shorter = self.curve_of(coedges[k]).length().min(self.curve_of(coedges[next]).length());
            if (self.vertices[start] - self.vertices[end]).norm() > WIDEST_JOINT * shorter {
                bail!("its loop is not closed at {}", short_point(self.vertices[end]));
            }
        }
        Ok(())
    }
}
