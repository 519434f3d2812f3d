//! The tip of a cone or a nose: a vertex where a smooth surface has no tangent plane.

use crate::math::{Vec3, largest, principal_axes, unit};
use crate::model::{Coedge, FaceId, Model, VertexId};

/// The sine by which every curve must leave to one side of the tip.
const POINTED: f64 = 0.1;
/// The sine by which the curves must miss lying in one plane. Less is a slip of the hand at the pole of a dome.
const WARPED: f64 = 0.02;

/// Whether only three-sided faces meet at a vertex, in a point, and some of their far sides run on into each other.
pub fn is_apex(model: &Model, vertex: VertexId) -> bool {
    let faces = || model.edges_at(vertex).iter().flat_map(|&edge| model.faces_on(edge)).copied();
    if faces().next().is_none() || faces().any(|id| model.face(id).sides.len() != 3) {
        return false;
    }
    let tangents: Vec<Vec3> = model.exits(vertex).map(|exit| model.curve_of(exit).tangent(0.0)).collect();
    let axis = unit(tangents.iter().sum());
    let is_warped = || {
        let [normal, ..] = principal_axes(tangents.iter().copied());
        tangents.len() == 2 || largest(tangents.iter().map(|tangent| tangent.dot(&normal).abs())) > WARPED
    };
    let far_side = |id: FaceId| Some(&model.face(id).sides[(corner_at(model, id, vertex)? + 1) % 3].coedges);
    let is_far = |onward: Coedge| faces().filter_map(far_side).flatten().any(|own| own.edge == onward.edge);
    tangents.iter().all(|tangent| tangent.dot(&axis) > POINTED)
        && is_warped()
        && faces().filter_map(far_side).any(|side| model.onward(side[side.len() - 1]).is_some_and(is_far))
}

/// The index of the side of a face that starts at a vertex.
fn corner_at(model: &Model, id: FaceId, vertex: VertexId) -> Option<usize> {
    model.face(id).sides.iter().position(|side| model.start_of(side.coedges[0]) == vertex)
}

/// The index of the side of a face that starts at an apex.
pub fn apex_corner(model: &Model, id: FaceId) -> Option<usize> {
    let sides = &model.face(id).sides;
    sides.iter().position(|side| sides.len() == 3 && is_apex(model, model.start_of(side.coedges[0])))
}
