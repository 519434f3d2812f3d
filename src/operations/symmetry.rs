//! Mirror symmetry. Half the model is stored; what lies in the mirror plane stays there, and is crossed smoothly.

use super::Context;
use super::tangents::{tangent, turn_handle};
use crate::curves::DEFAULT_JOIN_TOLERANCE;
use crate::diagnostics::Finding;
use crate::math::{Vec3, unit};
use crate::model::{Change, Coedge, Face, FaceId, Model, VertexId};

pub fn set_mirror(model: &mut Model, axis: Option<usize>, context: &mut Context) {
    model.set(Change::Mirror(axis));
    let Some(axis) = axis else { return };
    let bounds = model.bounds();
    let tolerance = DEFAULT_JOIN_TOLERANCE * bounds.diagonal();
    if bounds.min[axis] < -tolerance && bounds.max[axis] > tolerance {
        context.report(Finding::OverlapsMirrorImage);
    }
    let flattened = |mut point: Vec3| {
        point[axis] = 0.0;
        point
    };
    let near: Vec<(VertexId, Vec3)> = model
        .vertices()
        .iter()
        .filter(|&(&id, point)| point[axis].abs() <= tolerance && model.fixed_face_at(id).is_none())
        .map(|(&id, &point)| (id, point))
        .collect();
    near.iter().for_each(|&(id, point)| model.set(Change::Vertex(id, Some(flattened(point)))));
    for id in near.iter().flat_map(|(vertex, _)| model.edges_at(*vertex).to_vec()).collect::<Vec<_>>() {
        let [start, end] = model.edge(id).ends.map(|end| model.vertices()[&end]);
        model.change_edge(id, |edge| {
            let in_plane = edge.curve.points.iter().all(|point| point[axis].abs() <= tolerance);
            edge.curve = if in_plane { edge.curve.mapped(flattened) } else { edge.curve.with_ends(start, end) };
        });
    }
    remove_lids(model, axis, context);
    near.iter().for_each(|&(id, _)| square_up(model, id));
}

/// A patch that closed half a body in the mirror plane would be a wall inside the whole.
fn remove_lids(model: &mut Model, axis: usize, context: &mut Context) {
    let is_lid = |face: &Face| {
        let closes = |edge| model.edge(edge).lies_in_plane(axis) && model.faces_on(edge).len() == 2;
        !face.is_fixed() && face.edges().all(closes)
    };
    let lids: Vec<FaceId> = model.faces().iter().filter(|(_, face)| is_lid(face)).map(|(&id, _)| id).collect();
    for id in lids {
        context.report(Finding::LidRemoved { name: model.face(id).label(id) });
        model.remove_faces(&[id]);
    }
}

/// The target, drawn into the mirror plane if what moves belongs there.
pub fn confined(model: &Model, in_plane: bool, mut target: Vec3) -> Vec3 {
    if in_plane && let Some(axis) = model.mirror() {
        target[axis] = 0.0;
    }
    target
}

/// Turns the curves that leave the mirror plane at a vertex, so that the tangent plane there is its own image.
pub fn square_up(model: &mut Model, vertex: VertexId) {
    let Some(axis) = model.mirror() else { return };
    let (seams, leaving): (Vec<Coedge>, Vec<Coedge>) =
        model.exits(vertex).partition(|exit| model.edge(exit.edge).lies_in_plane(axis));
    for exit in leaving {
        let beside =
            |seam: &&Coedge| model.faces_on(seam.edge).iter().any(|face| model.faces_on(exit.edge).contains(face));
        let smooth = || seams.iter().filter(|seam| model.is_smooth(seam.edge));
        if let Some(&seam) = smooth().find(beside).or(smooth().next().filter(|_| model.is_smooth(exit.edge))) {
            let along = tangent(model, seam);
            let across = Vec3::ith(axis, 1.0);
            turn_handle(model, exit, |offset| unit(along * offset.dot(&along) + across * offset[axis]) * offset.norm());
        }
    }
}
