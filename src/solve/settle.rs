//! Bringing what is stored up to date after an edit: the fields of the edges near it, and then the splines on them.
//!
//! Both go through the journal like any other change, so undo restores them, and nothing is solved on opening.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::store_surfaces;
use crate::error::Result;
use crate::fairing::{Effort, Follower, Goal};
use crate::fields;
use crate::fields::Estimator;
use crate::geometry::Solved;
use crate::math::Curve;
use crate::model::{Change, Coedge, Edge, EdgeId, Face, FaceId, Lean, Model};
use crate::schemes::Scheme;

/// The fewest and most edges that one thread estimates together, sharing what is worked out at their vertices.
const EDGES_PER_TASK: [usize; 2] = [16, 256];
/// A drag keeps the equations of at most so many splines from step to step, at about half a megabyte each.
const MAX_FOLLOWERS: usize = 128;

/// What an edit has changed, among the things that fields and splines depend on.
#[derive(Default)]
struct Touched {
    edges: BTreeSet<EdgeId>,
    /// Faces whose own pins, center or leans changed.
    faces: BTreeSet<FaceId>,
}

fn is_same_edge(a: &Edge, b: &Edge) -> bool {
    (a.ends, &a.curve, a.continuity, a.tilt, a.even_twist, &a.field)
        == (b.ends, &b.curve, b.continuity, b.tilt, b.even_twist, &b.field)
}

/// As far as its edges' fields and its neighbours can tell.
fn has_same_boundary(a: &Face, b: &Face) -> bool {
    let sides =
        |face: &'_ Face| face.sides.iter().map(|side| (side.coedges.clone(), side.cross.clone())).collect::<Vec<_>>();
    (a.flipped, &a.holes) == (b.flipped, &b.holes) && sides(a) == sides(b)
}

/// Follows up the changes that the journal has recorded since it had this length, and returns the splines that
/// were solved again.
pub fn settle(model: &mut Model, since: usize, goal: Goal) -> BTreeSet<FaceId> {
    settle_fields(model, since);
    let touched = touched(model, since);
    let on_edges = touched.edges.iter().flat_map(|&edge| model.faces_on(edge));
    let faces: BTreeSet<FaceId> = on_edges.chain(&touched.faces).copied().collect();
    solve_faces(model, &faces.iter().copied().collect::<Vec<_>>(), goal);
    faces.into_iter().filter(|&id| model.face(id).scheme == Scheme::Spline).collect()
}

/// The first half of [`settle`], which is all that the papers' patches need.
pub fn settle_fields(model: &mut Model, since: usize) {
    let touched = touched(model, since);
    let scheme_changed = touched.faces.iter().flat_map(|&id| model.face(id).edges());
    let unset: Vec<EdgeId> = scheme_changed.filter(|&id| model.edge(id).field.is_none()).collect();
    let vertices = |edges: &mut dyn Iterator<Item = EdgeId>| -> BTreeSet<_> {
        edges.filter_map(|id| model.edges().get(&id)).flat_map(|edge| edge.ends).collect()
    };
    let edges_at = |vertices: BTreeSet<_>| vertices.into_iter().flat_map(|vertex| model.edges_at(vertex)).copied();
    // A curve sets the normals at its ends, and those the twists at the next vertices of the faces around.
    let faces: BTreeSet<FaceId> = edges_at(vertices(&mut touched.edges.iter().copied()))
        .flat_map(|edge| model.faces_on(edge))
        .copied()
        .filter(|&id| !model.face(id).is_fixed())
        .collect();
    let around = edges_at(vertices(&mut faces.iter().flat_map(|&id| model.face(id).edges())));
    let existing = touched.edges.iter().copied().filter(|id| model.edges().contains_key(id));
    let near: Vec<EdgeId> = around.chain(existing).chain(unset).collect::<BTreeSet<_>>().into_iter().collect();
    let edges_per_task = near.len().div_ceil(rayon::current_num_threads()).clamp(EDGES_PER_TASK[0], EDGES_PER_TASK[1]);
    let estimate = |edges: &[EdgeId]| {
        let estimator = Estimator::new(model);
        let strand = |&id: &EdgeId| if needs_field(model, id) { estimator.strand_of(id) } else { vec![id] };
        let edges: BTreeSet<EdgeId> = edges.iter().flat_map(strand).collect();
        let field = |id: EdgeId| needs_field(model, id).then(|| estimator.shared_field(id)).flatten();
        edges.into_iter().map(|id| (id, field(id))).collect::<Vec<_>>()
    };
    for (id, field) in near.par_chunks(edges_per_task).flat_map_iter(estimate).collect::<Vec<_>>() {
        let edge = model.edge(id);
        let same = match (&edge.field, &field) {
            (Some(old), Some(new)) => old.is_like(new, edge.curve.bounds().diagonal()),
            (old, new) => old == new,
        };
        if !same {
            model.change_edge(id, |edge| edge.field = field);
        }
    }
}

fn needs_field(model: &Model, id: EdgeId) -> bool {
    let has_spline = || model.faces_on(id).iter().any(|&face| model.face(face).scheme == Scheme::Spline);
    model.is_smooth(id) && (!model.edge(id).even_twist || has_spline())
}

fn touched(model: &Model, since: usize) -> Touched {
    let mut edges = BTreeMap::new();
    let mut faces = BTreeMap::new();
    let mut touched = Touched::default();
    for inverse in &model.journal()[since..] {
        match inverse {
            Change::Vertex(..) => {}
            Change::Edge(id, old) => drop(edges.entry(*id).or_insert(old)),
            Change::Face(id, old) => drop(faces.entry(*id).or_insert(old)),
            Change::Mirror(old) => {
                let in_plane = |edge: &Edge| old.iter().chain(&model.mirror()).any(|&axis| edge.lies_in_plane(axis));
                touched.edges.extend(model.edges().iter().filter(|(_, edge)| in_plane(edge)).map(|(&id, _)| id));
            }
        }
    }
    for (id, old) in edges {
        if !old.as_ref().zip(model.edges().get(&id)).is_some_and(|(old, new)| is_same_edge(old, new)) {
            touched.edges.insert(id);
        }
    }
    for (id, old) in faces {
        let new = model.faces().get(&id);
        if !old.as_ref().zip(new).is_some_and(|(old, new)| has_same_boundary(old, new)) {
            touched.edges.extend(old.iter().chain(new).flat_map(|face| face.edges()));
        }
        let own = |face: &Face| (face.scheme, face.through.clone(), face.leans.clone(), face.spline_center());
        if new.is_some_and(|new| old.as_ref().is_none_or(|old| own(old) != own(new))) {
            touched.faces.insert(id);
        }
    }
    touched
}

/// Gives a surface to the splines that have none, as in a file written by hand, and a field to their edges.
pub fn solve_missing(model: &mut Model) {
    let is_missing = |face: &Face| face.scheme == Scheme::Spline && face.solved.is_none();
    let faces: Vec<FaceId> = model.faces().iter().filter(|(_, face)| is_missing(face)).map(|(&id, _)| id).collect();
    let edges: BTreeSet<EdgeId> = faces.iter().flat_map(|&id| model.face(id).edges()).collect();
    let estimator = Estimator::new(model);
    let bare = edges.into_iter().filter(|&id| model.edge(id).field.is_none());
    let fields: Vec<_> = bare.filter_map(|id| Some((id, estimator.shared_field(id)?))).collect();
    for (id, field) in fields {
        model.change_edge(id, |edge| edge.field = Some(field));
    }
    solve_faces(model, &faces, Goal::default());
}

/// Solves those of the faces that are splines. One that has no solution is left without, and remembers why.
pub fn solve_faces(model: &mut Model, faces: &[FaceId], goal: Goal) {
    let stale = |&&id: &&FaceId| {
        let face = model.face(id);
        face.scheme == Scheme::Spline || ((face.solved.is_some() || face.failure.is_some()) && !face.is_fixed())
    };
    let faces: Vec<FaceId> = faces.iter().filter(stale).copied().collect();
    faces.iter().for_each(|&id| settle_leans(model, id));
    let mut earlier = std::mem::take(&mut model.followers).0;
    let is_followed = goal.effort == Effort::Draft && faces.len() <= MAX_FOLLOWERS;
    let mut followers: Vec<Option<Follower>> = faces.iter().map(|id| earlier.remove(id)).collect();
    let solve = |(&id, follower): (&FaceId, &mut Option<Follower>)| match model.face(id).scheme {
        Scheme::Spline if is_followed => follow(model, id, follower).map(Some),
        Scheme::Spline => solve(model, id, goal).map(Some),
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
    let estimator = Estimator::new(model);
    if face.leans.is_empty() {
        return;
    }
    let settled = |coedge: Coedge| {
        let tilt = face.leans.get(&coedge.edge).filter(|_| !model.is_smooth(coedge.edge))?.tilt;
        Some((coedge.edge, Lean { field: Some(estimator.field_beside(face.outward(coedge))), tilt }))
    };
    let leans = face.coedges().filter_map(settled).collect();
    model.change_face(id, |face| face.leans = leans);
}

/// The spline that a face has, or would have.
pub fn solve(model: &Model, id: FaceId, goal: Goal) -> Result<Solved> {
    Solved::new(&fields::problem(model, id), goal)
}
