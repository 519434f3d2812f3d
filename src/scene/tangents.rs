//! Keeping vertices smooth while the curves that meet there are edited.

use std::collections::BTreeSet;

use nalgebra::{Matrix3, Rotation3};

use super::symmetry;
use crate::math::precision::ROUNDING;
use crate::math::{Vec3, angle, reject, unit};
use crate::network::{EdgeId, EdgeUse, FaceId, Network, VertexId};

/// Two curves that leave a vertex this nearly opposite are one smooth curve, and stay so.
const STRAIGHT_THROUGH: f64 = std::f64::consts::PI - 0.02;
/// Two tangents with a smaller sine between them fix no plane.
const LEAST_PIVOT_SINE: f64 = 0.05;

pub fn end_tangents(network: &Network, edge: EdgeId) -> [Vec3; 2] {
    [false, true].map(|reversed| tangent(network, EdgeUse { edge, reversed }))
}

/// Turns the curves that meet an edge, apart from the `held` ones, to suit its new end tangents.
pub fn settle_ends(network: &mut Network, edge: EdgeId, old_tangents: [Vec3; 2], held: &BTreeSet<EdgeId>) {
    for (reversed, old) in [false, true].into_iter().zip(old_tangents) {
        let exit = EdgeUse { edge, reversed };
        if angle(old, tangent(network, exit)) > ROUNDING {
            follow_tangent(network, exit, old, held);
            symmetry::square_up(network, network.start_of(exit));
        }
    }
}

pub fn tangent(network: &Network, exit: EdgeUse) -> Vec3 {
    network.curve_of(exit).tangent(0.0)
}

/// Moves the control point next to a vertex; `map` takes its offset from the vertex to the new one. The edge of a
/// part stays as it is.
pub fn turn_handle(network: &mut Network, exit: EdgeUse, map: impl Fn(Vec3) -> Vec3) {
    let old = tangent(network, exit);
    if angle(map(old), old) < ROUNDING || network.fixed_face_on(exit.edge).is_some() {
        return;
    }
    let in_plane = network.mirror().filter(|&axis| network.edge(exit.edge).lies_in_plane(axis));
    network.change_edge(exit.edge, |edge| {
        // A line or a parabola has no handle that is this end's alone.
        if edge.curve.points.len() < 4 || edge.curve.degree() < 2 {
            edge.curve = edge.curve.at_least_cubic();
        }
        let points = &mut edge.curve.points;
        let (end, next) = if exit.reversed { (points.len() - 1, points.len() - 2) } else { (0, 1) };
        points[next] = points[end] + map(points[next] - points[end]);
        in_plane.into_iter().for_each(|axis| points[next][axis] = 0.0);
    });
}

/// Keeps the curves at a smooth vertex coplanar, and a curve that runs through it smooth.
fn follow_tangent(network: &mut Network, moved: EdgeUse, old: Vec3, held: &BTreeSet<EdgeId>) {
    let vertex = network.start_of(moved);
    let new = tangent(network, moved);
    let fixed: Vec<EdgeId> =
        network.edges_at(vertex).iter().copied().filter(|&edge| network.fixed_face_on(edge).is_some()).collect();
    let is_free = |exit: &EdgeUse| !held.contains(&exit.edge) && !fixed.contains(&exit.edge);
    let opposite: Vec<EdgeUse> = network
        .exits(vertex)
        .filter(|&exit| exit != moved && angle(tangent(network, exit), old) > STRAIGHT_THROUGH)
        .collect();
    let mut done = BTreeSet::from([moved]);
    done.extend(&opposite);
    for face in network.faces_on(moved.edge).to_vec() {
        let fan: Vec<EdgeUse> =
            smooth_fan(network, vertex, face).into_iter().filter(|&exit| done.insert(exit)).collect();
        if fan.len() < 2 {
            continue;
        }
        let spread: Matrix3<f64> = fan
            .iter()
            .map(|&exit| tangent(network, exit))
            .chain([old])
            .map(|tangent| tangent * tangent.transpose())
            .sum();
        let eigen = spread.symmetric_eigen();
        let normal: Vec3 = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
        // A crease belongs to the fan beyond it too, and a held curve to the designer: the plane pivots about those.
        let is_pivot =
            |exit: &&EdgeUse| !is_free(exit) || (network.is_shared(exit.edge) && network.edge(exit.edge).is_sharp());
        let pivot = fan
            .iter()
            .filter(is_pivot)
            .map(|&exit| new.cross(&tangent(network, exit)))
            .find(|normal| normal.norm() > LEAST_PIVOT_SINE);
        let turned = unit(pivot.map_or(reject(normal, new), |pivot| pivot * pivot.dot(&normal).signum()));
        let rotation = Rotation3::rotation_between(&normal, &turned).unwrap_or_default();
        let movable: Vec<EdgeUse> = fan.iter().filter(|exit| is_free(exit) && !is_pivot(exit)).copied().collect();
        movable.into_iter().for_each(|exit| turn_handle(network, exit, |offset| rotation * offset));
    }
    opposite.into_iter().filter(is_free).for_each(|exit| turn_handle(network, exit, |offset| -new * offset.norm()));
}

/// The ways out of a vertex along the faces that can be reached from one across smooth edges.
fn smooth_fan(network: &Network, vertex: VertexId, start: FaceId) -> Vec<EdgeUse> {
    let mut faces = BTreeSet::from([start]);
    let touches =
        |faces: &BTreeSet<FaceId>, edge: EdgeId| network.faces_on(edge).iter().any(|face| faces.contains(face));
    for _ in network.edges_at(vertex) {
        for &edge in network.edges_at(vertex) {
            if network.is_smooth(edge) && touches(&faces, edge) {
                faces.extend(network.faces_on(edge));
            }
        }
    }
    network.exits(vertex).filter(|exit| touches(&faces, exit.edge)).collect()
}
