//! Mirror symmetry. Half the model is stored; what lies in the mirror plane stays there, and is crossed smoothly.

use super::tangents::{tangent, turn_handle};
use crate::math::{Vec3, unit};
use crate::network::{Change, DEFAULT_JOIN_TOLERANCE, EdgeUse, Face, FaceId, Network, VertexId};

pub fn set_mirror(network: &mut Network, axis: Option<usize>, notes: &mut Vec<String>) {
    network.set(Change::Mirror(axis));
    let Some(axis) = axis else { return };
    let bounds = network.bounds();
    let tolerance = DEFAULT_JOIN_TOLERANCE * bounds.diagonal();
    if bounds.min[axis] < -tolerance && bounds.max[axis] > tolerance {
        notes.push("The model lies on both sides of the mirror plane, so it overlaps its image.".into());
    }
    let flattened = |mut point: Vec3| {
        point[axis] = 0.0;
        point
    };
    let near: Vec<(VertexId, Vec3)> = network
        .vertices()
        .iter()
        .filter(|&(&id, point)| point[axis].abs() <= tolerance && network.fixed_face_at(id).is_none())
        .map(|(&id, &point)| (id, point))
        .collect();
    near.iter().for_each(|&(id, point)| network.set(Change::Vertex(id, Some(flattened(point)))));
    for id in near.iter().flat_map(|(vertex, _)| network.edges_at(*vertex).to_vec()).collect::<Vec<_>>() {
        let [start, end] = network.edge(id).ends.map(|end| network.vertices()[&end]);
        network.change_edge(id, |edge| {
            let in_plane = edge.curve.points.iter().all(|point| point[axis].abs() <= tolerance);
            edge.curve = if in_plane { edge.curve.mapped(flattened) } else { edge.curve.with_ends(start, end) };
        });
    }
    remove_lids(network, axis, notes);
    near.iter().for_each(|&(id, _)| square_up(network, id));
}

/// A patch that closed half a body in the mirror plane would be a wall inside the whole.
fn remove_lids(network: &mut Network, axis: usize, notes: &mut Vec<String>) {
    let is_lid = |face: &Face| {
        let closes = |edge| network.edge(edge).lies_in_plane(axis) && network.faces_on(edge).len() == 2;
        !face.is_fixed() && face.edges().all(closes)
    };
    let lids: Vec<FaceId> = network.faces().iter().filter(|(_, face)| is_lid(face)).map(|(&id, _)| id).collect();
    for id in lids {
        notes.push(format!("{} lay in the mirror plane, and was removed.", network.face(id).label(id)));
        network.remove_faces(&[id]);
    }
}

/// The target, drawn into the mirror plane if what moves belongs there.
pub fn confined(network: &Network, in_plane: bool, mut target: Vec3) -> Vec3 {
    network.mirror().filter(|_| in_plane).into_iter().for_each(|axis| target[axis] = 0.0);
    target
}

/// Turns the curves that leave the mirror plane at a vertex, so that the tangent plane there is its own image.
pub fn square_up(network: &mut Network, vertex: VertexId) {
    let Some(axis) = network.mirror() else { return };
    let (seams, leaving): (Vec<EdgeUse>, Vec<EdgeUse>) =
        network.exits(vertex).partition(|exit| network.edge(exit.edge).lies_in_plane(axis));
    for exit in leaving {
        let beside =
            |seam: &&EdgeUse| network.faces_on(seam.edge).iter().any(|face| network.faces_on(exit.edge).contains(face));
        let smooth = || seams.iter().filter(|seam| network.is_smooth(seam.edge));
        if let Some(&seam) = smooth().find(beside).or(smooth().next().filter(|_| network.is_smooth(exit.edge))) {
            let along = tangent(network, seam);
            let across = Vec3::ith(axis, 1.0);
            turn_handle(network, exit, |offset| {
                unit(along * offset.dot(&along) + across * offset[axis]) * offset.norm()
            });
        }
    }
}
