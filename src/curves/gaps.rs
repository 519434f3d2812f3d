//! Loose ends that were probably meant to meet something.

use std::fmt;

use super::contacts::{CurveIndex, NearPoint};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Piecewise, Vec3, min_by_score, short, short_point};
use crate::model::{EdgeId, Model, VertexId};

/// How far a loose end looks for a curve, as a fraction of its own curve's length. That spares stubs that run past a crossing.
const REACH: f64 = 0.3;
/// The same where no loop closes at all, and any explanation is better than none.
const REACH_WITHOUT_FACES: f64 = 1.5;
/// A gap to a curve on the same vertex counts if it is less than this fraction of the way round by that vertex.
const SHORTCUT: f64 = 0.3;
/// A loose end within this many times the distance to its curve is what was aimed for.
const AIMED_AT_END: f64 = 3.0;
/// The twin of a gap has about its width, so in sorted order it is among this many before it.
const TWIN_WINDOW: usize = 64;
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gap {
    pub ends: [Vec3; 2],
}

impl Gap {
    pub fn width(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [from, to] = self.ends.map(short_point);
        write!(f, "a gap of {} between {from} and {to} is wider than the join tolerance", short(self.width()))
    }
}

/// Narrowest first. A loose end makes a gap if it is much nearer to a curve than its own curve is long.
pub fn gaps(model: &Model) -> Vec<Gap> {
    let loose = |vertex| model.exits(vertex).count() == 1 && model.fixed_face_at(vertex).is_none();
    let loose_ends: Vec<_> = model.vertices().iter().filter(|(vertex, _)| loose(**vertex)).collect();
    if loose_ends.is_empty() {
        return vec![];
    }
    let ids: Vec<EdgeId> = model.edges().keys().copied().collect();
    let curves: Vec<Piecewise> = model.edges().values().map(|edge| edge.curve.to_piecewise()).collect();
    let index = CurveIndex::new(&curves);
    let fraction = if model.faces().is_empty() { REACH_WITHOUT_FACES } else { REACH };
    let gap_at = |(&vertex, &point): (&VertexId, &Vec3)| {
        let exit = model.exits(vertex).next()?;
        let root = model.end_of(exit);
        let length = model.curve_of(exit).length();
        let root_point = model.vertices()[&root];
        let targets = index.near(point, fraction * length).filter(|&NearPoint { at, distance }| {
            let neighbour = model.edge(ids[at.curve]).ends.contains(&root);
            let way_round = length + (index.point(at) - root_point).norm();
            distance > NEGLIGIBLE * length && (!neighbour || distance < SHORTCUT * way_round)
        });
        let NearPoint { at, distance } = min_by_score(targets, |target| target.distance)?;
        // If that curve has a loose end about as near, the two ends were meant to meet.
        let other_ends = model.edge(ids[at.curve]).ends.into_iter().filter(|&end| end != vertex && loose(end));
        let other_end =
            other_ends.map(|end| model.vertices()[&end]).find(|end| (end - point).norm() < AIMED_AT_END * distance);
        Some(Gap { ends: [point, other_end.unwrap_or_else(|| index.point(at))] })
    };
    let mut gaps: Vec<Gap> = loose_ends.into_iter().filter_map(gap_at).collect();
    gaps.sort_by(|a, b| a.width().total_cmp(&b.width()));
    // Two loose ends that face each other find the same gap.
    let mut kept: Vec<Gap> = vec![];
    for gap in gaps {
        let mirrors = |other: &Gap| {
            (other.ends[1] - gap.ends[0]).norm().max((other.ends[0] - gap.ends[1]).norm()) < 0.5 * gap.width()
        };
        if !kept.iter().rev().take(TWIN_WINDOW).any(mirrors) {
            kept.push(gap);
        }
    }
    kept
}
