//! Loose ends that were probably meant to meet something, and curves that only just miss each other.

use std::fmt;

use super::DEFAULT_JOIN_TOLERANCE;
use super::contacts::{CurveIndex, CurvePoint, NearPoint};
use crate::math::precision::{NEGLIGIBLE, SIX_DIGITS};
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
/// A curve that touches nothing, and whose middle is within this many times as far from another as its end, is a section beside that.
const BESIDE: f64 = 3.0;
/// The twin of a gap has about its width, so in sorted order it is among this many before it.
const TWIN_WINDOW: usize = 64;
/// Curves that pass each other within so many default join tolerances were meant to meet, if their sine is at least this.
/// Layers that run side by side, as the skins of a thin wall do, were not.
const JUST_PAST: f64 = 4.0;
const ACROSS: f64 = 0.5;
/// Such a miss is less than this fraction of either curve's length, or it is just a small feature.
const SLIGHT: f64 = 0.05;
/// A network of more curves was made by a program, and the search would hold up every verdict.
const MAX_SEARCHED_CURVES: usize = 2000;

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
    let is_searched = model.edges().len() <= MAX_SEARCHED_CURVES && !model.has_fixed_faces();
    if loose_ends.is_empty() && !is_searched {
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
        let (other, middle) = (&curves[at.curve], model.curve_of(exit).point(0.5));
        let runs_beside = (other.point(other.closest(middle)) - middle).norm() < BESIDE * distance;
        if loose(root) && ids[at.curve] != exit.edge && runs_beside {
            return None;
        }
        // If that curve has a loose end about as near, the two ends were meant to meet.
        let other_ends = model.edge(ids[at.curve]).ends.into_iter().filter(|&end| end != vertex && loose(end));
        let other_end =
            other_ends.map(|end| model.vertices()[&end]).find(|end| (end - point).norm() < AIMED_AT_END * distance);
        Some(Gap { ends: [point, other_end.unwrap_or_else(|| index.point(at))] })
    };
    let mut gaps = if is_searched { near_misses(model, &ids, &index) } else { vec![] };
    // A stub that runs on past a curve which it just misses is explained by that.
    let is_explained = |&(&vertex, _): &(&VertexId, &Vec3)| {
        let stub = model.edge(model.edges_at(vertex)[0]).curve.to_piecewise();
        gaps.iter()
            .flat_map(|gap| gap.ends)
            .any(|end| (stub.point(stub.closest(end)) - end).norm() < SIX_DIGITS * stub.length())
    };
    let loose_ends: Vec<_> = loose_ends.into_iter().filter(|end| !is_explained(end)).collect();
    gaps.extend(loose_ends.into_iter().filter_map(gap_at));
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

/// Where a curve crosses another, or a vertex with several curves lies on one, but for a little more than is joined.
fn near_misses(model: &Model, ids: &[EdgeId], index: &CurveIndex) -> Vec<Gap> {
    let tolerance = DEFAULT_JOIN_TOLERANCE * model.bounds().diagonal();
    let reach = JUST_PAST * tolerance;
    let is_long = |at: CurvePoint, distance: f64| distance < SLIGHT * index.curves[at.curve].length();
    let tangent = |at: CurvePoint| index.curves[at.curve].tangent(at.t);
    // Nearer ones were kept apart on purpose, by a loose curve or a finer tolerance.
    let is_just_past = |distance: f64| (tolerance..reach).contains(&distance);
    let mut gaps = vec![];
    for (&vertex, &point) in model.vertices().iter().filter(|(vertex, _)| model.exits(**vertex).count() > 1) {
        let exits: Vec<_> = model.exits(vertex).collect();
        let is_neighbour = |edge: EdgeId| exits.iter().any(|exit| exit.edge == edge);
        let near: Vec<NearPoint> = index.near(point, reach).filter(|near| !is_neighbour(ids[near.at.curve])).collect();
        let is_missed = |&NearPoint { at, distance }: &NearPoint| {
            let passes = |exit: &crate::model::Coedge| {
                let own = model.curve_of(*exit);
                own.tangent(0.0).cross(&tangent(at)).norm() > ACROSS && distance < SLIGHT * own.length()
            };
            is_just_past(distance) && is_long(at, distance) && exits.iter().all(passes)
        };
        let nearest = min_by_score(&near, |near| near.distance).filter(|_| near.iter().all(is_missed));
        gaps.extend(nearest.map(|near| Gap { ends: [point, index.point(near.at)] }));
    }
    for pair in index.crossings(0, reach) {
        let gap = Gap { ends: pair.map(|at| index.point(at)) };
        let is_clear = |at: CurvePoint| {
            let ends = [0.0, 1.0].map(|t| index.curves[at.curve].point(t));
            is_long(at, gap.width()) && ends.iter().all(|end| (end - index.point(at)).norm() > reach)
        };
        let is_new = gaps.iter().all(|other| (other.ends[0] - gap.ends[0]).norm() > reach);
        let is_across = tangent(pair[0]).cross(&tangent(pair[1])).norm() > ACROSS;
        gaps.extend(
            (is_just_past(gap.width()) && is_across && is_new && pair.into_iter().all(is_clear)).then_some(gap),
        );
    }
    gaps
}
