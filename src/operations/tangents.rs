//! Keeping vertices smooth while the curves that meet there are edited.

use std::collections::BTreeSet;

use nalgebra::{Matrix3, Rotation3};

use super::symmetry;
use crate::math::precision::ROUNDING;
use crate::math::{Vec3, angle, reject, unit};
use crate::model::{Coedge, EdgeId, FaceId, Model, VertexId};

/// Two curves that leave a vertex this nearly opposite are one smooth curve, and stay so.
const STRAIGHT_THROUGH: f64 = std::f64::consts::PI - 0.02;
/// Two tangents with a smaller sine between them fix no plane.
const MIN_PIVOT_SINE: f64 = 0.05;

pub fn end_tangents(model: &Model, edge: EdgeId) -> [Vec3; 2] {
    [false, true].map(|reversed| tangent(model, Coedge { edge, reversed }))
}

/// Turns the curves that meet an edge, apart from the `held` ones, to suit its new end tangents.
pub fn settle_ends(model: &mut Model, edge: EdgeId, old_tangents: [Vec3; 2], held: &BTreeSet<EdgeId>) {
    for (reversed, old) in [false, true].into_iter().zip(old_tangents) {
        let exit = Coedge { edge, reversed };
        if angle(old, tangent(model, exit)) > ROUNDING {
            follow_tangent(model, exit, old, held);
            symmetry::square_up(model, model.start_of(exit));
        }
    }
}

pub fn tangent(model: &Model, exit: Coedge) -> Vec3 {
    model.curve_of(exit).tangent(0.0)
}

/// Moves the control point next to a vertex; `map` takes its offset from the vertex to the new one. The edge of a
/// part stays as it is, and an inlaid one follows its surface.
pub fn turn_handle(model: &mut Model, exit: Coedge, map: impl Fn(Vec3) -> Vec3) {
    let old = tangent(model, exit);
    if angle(map(old), old) < ROUNDING
        || model.fixed_face_on(exit.edge).is_some()
        || model.edge(exit.edge).inlay.is_some()
    {
        return;
    }
    let in_plane = model.mirror().filter(|&axis| model.edge(exit.edge).lies_in_plane(axis));
    model.change_edge(exit.edge, |edge| {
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
fn follow_tangent(model: &mut Model, moved: Coedge, old: Vec3, held: &BTreeSet<EdgeId>) {
    let vertex = model.start_of(moved);
    let new = tangent(model, moved);
    let fixed: Vec<EdgeId> =
        model.edges_at(vertex).iter().copied().filter(|&edge| model.fixed_face_on(edge).is_some()).collect();
    let is_free = |exit: &Coedge| !held.contains(&exit.edge) && !fixed.contains(&exit.edge);
    let opposite: Vec<Coedge> = model
        .exits(vertex)
        .filter(|&exit| exit != moved && angle(tangent(model, exit), old) > STRAIGHT_THROUGH)
        .collect();
    let mut done = BTreeSet::from([moved]);
    done.extend(&opposite);
    for face in model.faces_on(moved.edge).to_vec() {
        let fan: Vec<Coedge> = smooth_fan(model, vertex, face).into_iter().filter(|&exit| done.insert(exit)).collect();
        if fan.len() < 2 {
            continue;
        }
        let spread: Matrix3<f64> = fan
            .iter()
            .map(|&exit| tangent(model, exit))
            .chain([old])
            .map(|tangent| tangent * tangent.transpose())
            .sum();
        let eigen = spread.symmetric_eigen();
        let normal: Vec3 = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
        // A crease belongs to the fan beyond it too, and a held curve to the designer: the plane pivots about those.
        let is_pivot =
            |exit: &&Coedge| !is_free(exit) || (model.is_shared(exit.edge) && model.edge(exit.edge).is_sharp());
        let pivot = fan
            .iter()
            .filter(is_pivot)
            .map(|&exit| new.cross(&tangent(model, exit)))
            .find(|normal| normal.norm() > MIN_PIVOT_SINE);
        let turned = unit(pivot.map_or(reject(normal, new), |pivot| pivot * pivot.dot(&normal).signum()));
        let rotation = Rotation3::rotation_between(&normal, &turned).unwrap_or_default();
        let movable: Vec<Coedge> = fan.iter().filter(|exit| is_free(exit) && !is_pivot(exit)).copied().collect();
        movable.into_iter().for_each(|exit| turn_handle(model, exit, |offset| rotation * offset));
    }
    opposite.into_iter().filter(is_free).for_each(|exit| turn_handle(model, exit, |offset| -new * offset.norm()));
}

/// The ways out of a vertex along the faces that can be reached from one across smooth edges.
fn smooth_fan(model: &Model, vertex: VertexId, start: FaceId) -> Vec<Coedge> {
    let mut faces = BTreeSet::from([start]);
    let touches = |faces: &BTreeSet<FaceId>, edge: EdgeId| model.faces_on(edge).iter().any(|face| faces.contains(face));
    for _ in model.edges_at(vertex) {
        for &edge in model.edges_at(vertex) {
            if (model.is_smooth(edge) || model.edge(edge).inlay.is_some()) && touches(&faces, edge) {
                faces.extend(model.faces_on(edge));
            }
        }
    }
    model.exits(vertex).filter(|exit| touches(&faces, exit.edge) && model.edge(exit.edge).inlay.is_none()).collect()
}
