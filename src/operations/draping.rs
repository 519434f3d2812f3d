//! Draping a curve that was drawn through points of the model over the faces between those points.
//!
//! Each point of the curve goes to the nearest face. Where that changes, the curve is cut and both parts are made to meet on
//! the edge between the faces. A curve that leaves the faces, or that would be squashed on them, was meant to stand free.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::divide::faces_near;
use crate::geometry::Trimmed;
use crate::math::{Bounds, Curve, Piecewise, Vec2, Vec3, min_by_score, polygon, project_onto};
use crate::model::{EdgeId, Face, FaceId, Model};
use crate::solve;

/// Steps along the curve at which the nearest face is looked for, and halvings to find where it leaves that face.
const STEPS: usize = 96;
const HALVINGS: usize = 24;
/// How closely the curve is laid onto the faces, as a fraction of its size: well within what an edge may miss its faces by.
const CLOSENESS: f64 = 2e-7;
/// A curve that is farther from the faces than this fraction of its size was not drawn along them.
const MAX_DISTANCE: f64 = 0.4;
/// Nor was one that would be shrunk or stretched on them by more than this factor.
const MAX_STRETCH: f64 = 2.5;
/// Over a sharp edge, some of its points are nearest to that edge. With more than this fraction, it runs along edges.
const MAX_ON_EDGES: f64 = 0.25;

struct Target {
    id: FaceId,
    surface: Trimmed,
    landmarks: Vec<(Vec2, Vec3)>,
}

impl Target {
    fn position(&self, at: Vec2) -> Vec3 {
        self.surface.jet(at).value
    }

    fn nearest(&self, point: Vec3) -> Vec2 {
        self.surface.closest(point, &self.landmarks)
    }
}

/// A point of the curve, with its foot within a face.
#[derive(Clone, Copy)]
struct Step<'a> {
    t: f64,
    target: &'a Target,
    foot: Vec2,
}

/// The curve laid onto the faces, if `points`, which it was drawn through or round, lie on them to within `tolerance`.
/// Otherwise, and if it cannot be laid, the curve as it is.
pub fn draped(model: &Model, curve: Curve, points: &[Vec3], tolerance: f64) -> Curve {
    let target = |id: FaceId| {
        let surface = solve::whole_surface(model, id).ok().filter(|_| !model.face(id).hidden)?;
        Some(Target { id, landmarks: surface.landmarks(), surface })
    };
    let targets: Vec<Target> = faces_near(model, &curve.bounds()).into_par_iter().filter_map(target).collect();
    let is_on_a_face = |&point: &Vec3| {
        nearest(&targets, point).is_some_and(|(target, at)| (target.position(at) - point).norm() <= tolerance)
    };
    if !points.iter().all(is_on_a_face) {
        return curve;
    }
    laid(model, &targets, &curve, tolerance).unwrap_or(curve)
}

fn nearest(targets: &[Target], point: Vec3) -> Option<(&Target, Vec2)> {
    /// Only so many faces, with the nearest landmarks, are searched exactly.
    const SEARCHED: usize = 6;
    let rough = |target: &Target| {
        target.landmarks.iter().map(|(_, there)| (there - point).norm_squared()).fold(f64::MAX, f64::min)
    };
    let mut ranked: Vec<(f64, &Target)> = targets.iter().map(|target| (rough(target), target)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let feet = ranked.into_iter().take(SEARCHED).map(|(_, target)| (target, target.nearest(point)));
    min_by_score(feet, |(target, at)| (target.position(*at) - point).norm())
}

fn laid(model: &Model, targets: &[Target], curve: &Curve, tolerance: f64) -> Option<Curve> {
    let pieces = curve.to_piecewise();
    let size = Bounds::of_curves([&pieces]).diagonal();
    let steps = steps_within_faces(targets, &pieces, MAX_DISTANCE * size)?;
    // Across a seam, a face starts again on the other side of its window.
    let runs: Vec<&[Step]> =
        steps.chunk_by(|a, b| a.target.id == b.target.id && (a.foot - b.foot).amax() < 0.5).collect();
    if !runs.iter().all(|run| is_even(&pieces, run)) {
        return None;
    }
    let mut parts = vec![];
    let (mut from, mut start) = (0.0, curve.start());
    for (k, run) in runs.iter().enumerate() {
        let (last, target) = (run[run.len() - 1], run[0].target);
        let crossing = match runs.get(k + 1) {
            Some(next) => crossing(model, &pieces, last, next[0], tolerance)?,
            None => Crossing { leaves: 1.0, enters: 1.0, point: curve.end() },
        };
        let ends = [start, crossing.point];
        let pinned = |end: usize, foot: Vec2| project_onto(|at| target.surface.jet(at), ends[end], foot);
        let part = target.surface.lay(&curve.trimmed(from, crossing.leaves), pinned, CLOSENESS * size).curve;
        // The ends of the whole curve are where they were drawn, to be joined to what they were snapped to.
        parts.push(part.with_ends(start, crossing.point));
        (from, start) = (crossing.enters, crossing.point);
    }
    if parts.len() == 1 { parts.pop() } else { Curve::joined(parts).ok() }
}

/// The curve's points that lie over the inside of a face. `None` if too few do, or one is too far off.
fn steps_within_faces<'a>(targets: &'a [Target], curve: &Piecewise, max_distance: f64) -> Option<Vec<Step<'a>>> {
    let step = |k: usize| {
        let t = (k as f64 + 0.5) / STEPS as f64;
        let (target, foot) = nearest(targets, curve.point(t))?;
        ((target.position(foot) - curve.point(t)).norm() <= max_distance).then_some(Step { t, target, foot })
    };
    let mut steps: Vec<Step> = (0..STEPS).into_par_iter().map(step).collect::<Option<_>>()?;
    steps.retain(|step| is_within(&step.target.surface, step.foot));
    let reaches_its_ends = steps.first()?.t < 2.0 / STEPS as f64 && steps.last()?.t > 1.0 - 2.0 / STEPS as f64;
    (reaches_its_ends && steps.len() as f64 >= (1.0 - MAX_ON_EDGES) * STEPS as f64).then_some(steps)
}

fn is_within(surface: &Trimmed, at: Vec2) -> bool {
    /// The outlines are chords of the trim curves, and stray by up to this.
    const OUTLINE_ERROR: f64 = 3e-4;
    polygon::contains(&surface.outlines, at) && polygon::distance(&surface.outlines, at) > OUTLINE_ERROR
}

fn is_even(curve: &Piecewise, run: &[Step]) -> bool {
    run.windows(2).all(|pair| {
        let on_face = (pair[1].target.position(pair[1].foot) - pair[0].target.position(pair[0].foot)).norm();
        let own = (curve.point(pair[1].t) - curve.point(pair[0].t)).norm();
        // A gap in the steps is where the curve has left the face, over a hole or a notch.
        pair[1].t - pair[0].t < 3.5 / STEPS as f64 && on_face < MAX_STRETCH * own && own < MAX_STRETCH * on_face
    })
}

/// Where a curve passes from one face to the next.
struct Crossing {
    /// Its parameters. They differ over a sharp edge.
    leaves: f64,
    enters: f64,
    /// On the edge.
    point: Vec3,
}

/// `None` unless the two faces meet there.
fn crossing(model: &Model, curve: &Piecewise, before: Step, after: Step, tolerance: f64) -> Option<Crossing> {
    let last_within = |mut inside: Step, mut outside: f64| {
        let surface = &inside.target.surface;
        for _ in 0..HALVINGS {
            let t = (inside.t + outside) / 2.0;
            let foot = project_onto(|at| surface.jet(at), curve.point(t), inside.foot);
            if polygon::contains(&surface.outlines, foot) && foot.min() > 0.0 && foot.max() < 1.0 {
                inside = Step { t, foot, ..inside };
            } else {
                outside = t;
            }
        }
        (inside.t, inside.target.position(inside.foot))
    };
    let ((leaves, exit), (enters, entry)) = (last_within(before, after.t), last_within(after, before.t));
    let middle = exit.lerp(&entry, 0.5);
    let on_edge = |edge: EdgeId| {
        let curve = model.edge(edge).curve.to_piecewise();
        curve.point(curve.closest(middle))
    };
    // The faces may meet in no more than a vertex, or across the corner of a third that no step has landed in.
    let [own, other] = [before, after].map(|step| model.face(step.target.id));
    let ends = |face: &Face| face.edges().flat_map(|edge| model.edge(edge).ends).collect::<BTreeSet<_>>();
    let corners: Vec<Vec3> = ends(own).intersection(&ends(other)).map(|vertex| model.vertices()[vertex]).collect();
    let on_edges = own.edges().filter(|&edge| other.coedge_index(edge).is_some()).map(on_edge);
    let point = min_by_score(on_edges.chain(corners), |point| (point - middle).norm())?;
    let step = (curve.point(after.t) - curve.point(before.t)).norm();
    ((point - middle).norm() <= tolerance + MAX_STRETCH * step).then_some(Crossing { leaves, enters, point })
}
