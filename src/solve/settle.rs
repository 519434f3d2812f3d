//! Bringing what is stored up to date after an edit: the fields of the edges near it, and then the splines on them.
//!
//! Both go through the journal like any other change, so undo restores them, and nothing is solved on opening.
//!
//! A model with divided patches is settled layer by layer: first as if it were undivided, and then what rests on that.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::bridges::{follow_neighbours, release_changed_bridges};
use super::pieces::{field_on_whole, follow_wholes_at, release_changed_pieces};
use super::solve_faces;
use crate::error::Result;
use crate::fairing::Goal;
use crate::fields::Estimator;
use crate::model::{Change, Edge, EdgeId, Face, FaceId, Field, Model};
use crate::progress::Progress;
use crate::schemes::Scheme;

/// The fewest and most edges that one thread estimates together, sharing what is worked out at their vertices.
const EDGES_PER_TASK: [usize; 2] = [16, 256];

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

/// Follows up the changes that the journal has recorded since it had this length.
pub fn settle(model: &mut Model, since: usize, goal: Goal) {
    // Nobody else holds this progress, so it is never cancelled.
    let _ = settle_watched(model, since, goal, &Progress::default());
}

/// The same, for work that can be cancelled. The model is then half settled, and the caller rolls it back.
pub fn settle_watched(model: &mut Model, since: usize, goal: Goal, progress: &Progress) -> Result<()> {
    // A whole that cannot keep its pieces is dissolved, and those are then settled in their turn.
    loop {
        release_changed_pieces(model);
        release_changed_bridges(model);
        let wholes = model.wholes().len();
        for depth in (0..model.layers().count()).rev() {
            if depth == 0 {
                follow_neighbours(model, since);
            }
            settle_fields_at(model, since, depth);
            let Some(layer) = model.layers().nth(depth) else { continue };
            let touched = touched(model, layer, since);
            let on_edges = touched.edges.iter().flat_map(|&edge| layer.faces_on(edge));
            let mut faces: BTreeSet<FaceId> = on_edges.chain(&touched.faces).copied().collect();
            faces.retain(|id| layer.undivided().is_none_or(|deeper| !deeper.faces().contains_key(id)));
            solve_faces(model, &faces.into_iter().collect::<Vec<_>>(), goal, progress);
            progress.check()?;
            follow_wholes_at(model, since, depth);
        }
        if model.wholes().len() == wholes {
            return Ok(());
        }
    }
}

/// The first half of [`settle`], which is all that the papers' patches need.
pub fn settle_fields(model: &mut Model, since: usize) {
    release_changed_pieces(model);
    (0..model.layers().count()).rev().for_each(|depth| settle_fields_at(model, since, depth));
}

fn settle_fields_at(model: &mut Model, since: usize, depth: usize) {
    let Some(layer) = model.layers().nth(depth) else { return };
    let touched = touched(model, layer, since);
    let scheme_changed = touched.faces.iter().flat_map(|&id| layer.face(id).edges());
    let unset: Vec<EdgeId> = scheme_changed.filter(|&id| layer.edge(id).field.is_none()).collect();
    let vertices = |edges: &mut dyn Iterator<Item = EdgeId>| -> BTreeSet<_> {
        edges.filter_map(|id| layer.edges().get(&id)).flat_map(|edge| edge.ends).collect()
    };
    let edges_at = |vertices: BTreeSet<_>| vertices.into_iter().flat_map(|vertex| layer.edges_at(vertex)).copied();
    // A curve sets the normals at its ends, and those the twists at the next vertices of the faces around.
    let faces: BTreeSet<FaceId> = edges_at(vertices(&mut touched.edges.iter().copied()))
        .flat_map(|edge| layer.faces_on(edge))
        .copied()
        .filter(|&id| !layer.face(id).is_fixed())
        .collect();
    let around = edges_at(vertices(&mut faces.iter().flat_map(|&id| layer.face(id).edges())));
    let existing = touched.edges.iter().copied().filter(|id| layer.edges().contains_key(id));
    let near: Vec<EdgeId> = around.chain(existing).chain(unset).collect::<BTreeSet<_>>().into_iter().collect();
    let edges_per_task = near.len().div_ceil(rayon::current_num_threads()).clamp(EDGES_PER_TASK[0], EDGES_PER_TASK[1]);
    let estimate = |edges: &[EdgeId]| {
        let estimator = Estimator::new(layer);
        let strand = |&id: &EdgeId| if needs_field(layer, id) { estimator.strand_of(id) } else { vec![id] };
        let edges: BTreeSet<EdgeId> = edges.iter().flat_map(strand).collect();
        let field = |id: EdgeId| match &layer.edge(id).inlay {
            _ if !needs_field(layer, id) => None,
            Some(inlay) => field_on_whole(model, id, inlay),
            None => estimator.shared_field(id),
        };
        edges.into_iter().filter(|&id| decides_field(model, layer, id)).map(|id| (id, field(id))).collect::<Vec<_>>()
    };
    let fields: Vec<(EdgeId, Option<Field>)> = near.par_chunks(edges_per_task).flat_map_iter(estimate).collect();
    let outdated = outdated_crosses(layer, near);
    for (id, side) in outdated {
        model.change_face(id, |face| face.sides[side].kept_cross = None);
    }
    for (id, field) in fields {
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

/// The faces and sides whose kept cross-derivatives depend on these edges, and those across them, which must agree.
fn outdated_crosses(model: &Model, mut edges: Vec<EdgeId>) -> BTreeSet<(FaceId, usize)> {
    let mut outdated = BTreeSet::new();
    while let Some(edge) = edges.pop() {
        for &id in model.faces_on(edge) {
            let sides = model.face(id).sides.iter().enumerate().filter(|(_, side)| side.kept_cross.is_some());
            for (index, side) in sides {
                if side.coedges.iter().any(|coedge| coedge.edge == edge) && outdated.insert((id, index)) {
                    edges.extend(side.coedges.iter().map(|coedge| coedge.edge));
                }
            }
        }
    }
    outdated
}

/// An edge's field is that of the most undivided layer that needs one.
fn decides_field(model: &Model, layer: &Model, id: EdgeId) -> bool {
    // That of a bridge's rim is no estimate, but the neighbour's own.
    if model.patch_followed_across(id).is_some() && model.is_smooth(id) {
        return false;
    }
    let deepest = model.layers().filter(|layer| layer.edges().contains_key(&id) && needs_field(layer, id)).last();
    deepest.is_none_or(|deepest| std::ptr::eq(deepest, layer))
}

fn needs_field(model: &Model, id: EdgeId) -> bool {
    let has_spline = || model.faces_on(id).iter().any(|&face| model.face(face).scheme == Scheme::Spline);
    model.is_smooth(id) && (!model.edge(id).even_twist || has_spline())
}

/// As far as one of the model's layers has it.
fn touched(model: &Model, layer: &Model, since: usize) -> Touched {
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
    let lacks_bridges = layer.bridge_faces().next().is_none() && model.bridge_faces().next().is_some();
    for (id, old) in edges {
        let is_free_here = lacks_bridges && model.patch_followed_across(id).is_some();
        let is_same = |old: &Edge, new: &Edge| {
            if is_free_here { (old.ends, &old.curve) == (new.ends, &new.curve) } else { is_same_edge(old, new) }
        };
        if !old.as_ref().zip(model.edges().get(&id)).is_some_and(|(old, new)| is_same(old, new)) {
            touched.edges.insert(id);
        }
    }
    let restored: Vec<FaceId> = model.wholes().keys().copied().filter(|id| layer.faces().contains_key(id)).collect();
    for (id, old) in faces {
        // A piece only follows its whole, and what rests on a whole is no part of a layer that has that.
        let counts = |face: &&Arc<Face>| {
            face.whole().is_none()
                && !(lacks_bridges && face.bridge.is_some())
                && !restored.iter().any(|&whole| model.rests_on(id, face, whole))
        };
        let is_hidden = layer.wholes().contains_key(&id);
        let old = old.as_ref().filter(|_| !is_hidden).filter(counts);
        let new = layer.faces().get(&id).filter(counts);
        if !old.zip(new).is_some_and(|(old, new)| has_same_boundary(old, new)) {
            touched.edges.extend(old.into_iter().chain(new).flat_map(|face| face.edges()));
        }
        let own =
            |face: &Face| (face.scheme, face.bridge, face.through.clone(), face.leans.clone(), face.spline_center());
        if new.is_some_and(|new| old.is_none_or(|old| own(old) != own(new))) {
            touched.faces.insert(id);
        }
    }
    touched
}

/// Gives a surface to the splines that have none, as in a file written by hand, and a field to their edges.
pub fn solve_missing(model: &mut Model) {
    let is_missing = |face: &Face| face.scheme == Scheme::Spline && face.solved.is_none() && face.whole().is_none();
    let faces: Vec<FaceId> =
        model.faces().iter().chain(model.wholes()).filter(|(_, face)| is_missing(face)).map(|(&id, _)| id).collect();
    let edges: BTreeSet<EdgeId> = faces.iter().flat_map(|&id| model.face(id).edges()).collect();
    let estimator = Estimator::new(model);
    let bare = edges.into_iter().filter(|&id| model.edge(id).field.is_none());
    let fields: Vec<_> = bare.filter_map(|id| Some((id, estimator.shared_field(id)?))).collect();
    for (id, field) in fields {
        model.change_edge(id, |edge| edge.field = Some(field));
    }
    solve_faces(model, &faces, Goal::default(), &Progress::default());
}
