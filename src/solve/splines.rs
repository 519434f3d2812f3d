//! Solving the splines of faces, in parallel, and in a drag each from its last draft.

use std::sync::Arc;

use rayon::prelude::*;

use super::store_surfaces;
use crate::error::Result;
use crate::fairing::{Effort, Follower, Goal};
use crate::fields;
use crate::fields::Estimator;
use crate::geometry::Solved;
use crate::math::Curve;
use crate::model::{Coedge, FaceId, Lean, Model};
use crate::progress::Progress;
use crate::schemes::Scheme;

/// A drag keeps the equations of at most so many splines from step to step, at about half a megabyte each.
const MAX_FOLLOWERS: usize = 128;

/// Solves those of the faces that are splines. One that has no solution is left without, and remembers why.
pub fn solve_faces(model: &mut Model, faces: &[FaceId], goal: Goal, progress: &Progress) {
    let stale = |&&id: &&FaceId| {
        let face = model.face(id);
        let has_spline = face.scheme == Scheme::Spline || face.solved.is_some() || face.failure.is_some();
        has_spline && !face.is_fixed() && face.whole().is_none()
    };
    let faces: Vec<FaceId> = faces.iter().filter(stale).copied().collect();
    faces.iter().for_each(|&id| settle_leans(model, id));
    if faces.is_empty() {
        return;
    }
    progress.start(faces.len());
    let mut earlier = std::mem::take(&mut model.followers).0;
    let is_followed = goal.effort == Effort::Draft && faces.len() <= MAX_FOLLOWERS;
    let mut followers: Vec<Option<Follower>> = faces.iter().map(|id| earlier.remove(id)).collect();
    let solve = |(&id, follower): (&FaceId, &mut Option<Follower>)| match model.face(id).scheme {
        Scheme::Spline if is_followed => follow(model, id, follower).map(Some),
        Scheme::Spline => progress.advance().and_then(|()| solve(model, id, goal)).map(Some),
        _ => Ok(None),
    };
    for (&id, solved) in faces.iter().zip(faces.par_iter().zip(&mut followers).map(solve).collect::<Vec<_>>()) {
        model.change_face(id, |face| {
            face.failure = solved.as_ref().err().cloned();
            face.solved = solved.unwrap_or_default().map(Arc::new);
        });
        settle_seam(model, id);
    }
    if is_followed {
        model.followers.0 = faces.into_iter().zip(followers).filter_map(|(id, kept)| Some((id, kept?))).collect();
    }
}

/// A draft that starts from the last one, or from the surface that the face had before the drag.
fn follow(model: &Model, id: FaceId, follower: &mut Option<Follower>) -> Result<Solved> {
    let problem = fields::problem(model, id);
    let from_stored = || Follower::new(&problem, &model.face(id).solved.as_ref()?.surface);
    if let Some(mut earlier) = follower.take().or_else(from_stored)
        && let Some((surface, reached)) = earlier.follow(&problem)
    {
        *follower = Some(earlier);
        return Ok(Solved { surface, reached });
    }
    let solved = Solved::new(&problem, Goal::DRAFT)?;
    *follower = Follower::new(&problem, &solved.surface);
    Ok(solved)
}

/// A ring's seam is wherever its surface closes.
fn settle_seam(model: &mut Model, id: FaceId) {
    let face = model.face(id);
    if let Some(seam) = face.ring_seam().and_then(|seam| face.coedges().nth(seam))
        && let Some(net) = face.solved.as_ref().and_then(|solved| solved.surface.quintic())
    {
        let curve = Curve::polynomial(net.v.clone(), net.poles[..net.v.count()].to_vec());
        let curve = if seam.reversed { curve.reversed() } else { curve };
        model.change_edge(seam.edge, |edge| edge.curve = curve.with_ends(edge.curve.start(), edge.curve.end()));
        // The seam counts toward the size that the surface is measured by.
        store_surfaces(model, model.face(id).solved.iter().map(|solved| (id, solved.surface.clone())).collect());
    }
}

/// Drops the leans of edges that the face has lost or that have become smooth, and estimates the others anew.
fn settle_leans(model: &mut Model, id: FaceId) {
    let face = model.face(id);
    if face.leans.is_empty() {
        return;
    }
    let layer = model.deciding_layer(id);
    let estimator = Estimator::new(layer);
    let settled = |coedge: Coedge| {
        let tilt = face.leans.get(&coedge.edge).filter(|_| !layer.is_smooth(coedge.edge))?.tilt;
        Some((coedge.edge, Lean { field: Some(estimator.field_beside(face.outward(coedge))), tilt }))
    };
    let leans = face.coedges().filter_map(settled).collect();
    model.change_face(id, |face| face.leans = leans);
}

/// The spline that a face has, or would have.
pub fn solve(model: &Model, id: FaceId, goal: Goal) -> Result<Solved> {
    Solved::new(&fields::problem(model, id), goal)
}
