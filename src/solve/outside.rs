//! Which side of a closed shell is the outside, and which shells are cavities.
//!
//! Whether one shell lies within another is decided by the winding number of the other's mesh round points of the first
//! (Jacobson, Kavan and Sorkine-Hornung, "Robust inside-outside segmentation using generalized winding numbers").

use std::f64::consts::PI;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Body, Shell, body_of, patch};
use crate::math::{Vec3, min_by_score};
use crate::model::{FaceId, Model, Source};

/// Of the meshes. They then lie within about a thousandth of their size of the true surface.
const RESOLUTION: usize = 16;
/// A shell is within another if so many of its points are, which are spread over its faces.
const PROBES: usize = 24;
/// The way from a point to the nearest on a face is along its normal, to this cosine, unless that is on its edge.
const OVER_THE_FACE: f64 = 0.99;

/// Turns over the closed shells that face the wrong way, as loose faces that were sewn may. One that faces inward
/// within the material of another is a cavity, which IGES has no other way to say.
pub fn face_outward(model: &mut Model, faces: &[FaceId]) {
    let patches = faces.par_iter().filter_map(|&id| Some((id, patch(model, id).ok()?))).collect();
    let body = body_of(model, patches);
    // A body turns its own closed shells outward.
    let is_wrong = |shell: &&Shell| {
        let face = &body.faces[shell.faces[0]];
        face.flipped != model.face(face.id).flipped
    };
    let closed: Vec<&Shell> =
        body.shells.iter().filter(|shell| shell.closed && shell.faces[0] < body.originals().len()).collect();
    let wrong: Vec<&Shell> = closed.iter().copied().filter(is_wrong).collect();
    let bounds: Vec<_> =
        if wrong.is_empty() { vec![] } else { closed.iter().map(|shell| body.bounds_of(&shell.faces)).collect() };
    let host_of = |shell: &Shell| {
        let own = body.bounds_of(&shell.faces);
        let around = closed.iter().zip(&bounds).filter(|&(other, room)| {
            room.diagonal() > own.diagonal() && room.meets(&own) && contains(&body, other, shell)
        });
        let (host, _) = min_by_score(around, |(_, room)| room.diagonal())?;
        let is_cavity = !shell.is_void() && !host.is_void() && !is_wrong(host);
        host.source.as_deref().filter(|_| is_cavity)
    };
    let hosts: Vec<Option<&Source>> = wrong.iter().map(|shell| host_of(shell)).collect();
    for (shell, host) in wrong.into_iter().zip(hosts) {
        let ids: Vec<FaceId> = shell.faces.iter().filter_map(|&face| Some(body.originals().get(face)?.id)).collect();
        match host {
            Some(host) => {
                let source = Arc::new(Source { is_void: true, ..host.clone() });
                ids.into_iter().for_each(|id| model.change_face(id, |face| face.source = Some(source.clone())));
            }
            None => model.turn_over(&ids),
        }
    }
}

fn contains(body: &Body, outer: &Shell, inner: &Shell) -> bool {
    let mesh = triangles(body, outer);
    let points: Vec<Vec3> = triangles(body, inner).into_iter().map(|corners| corners[0]).collect();
    let mut probes = points.iter().step_by(points.len().div_ceil(PROBES).max(1));
    // Behind a thin wall, a point can lie outside the mesh and yet within the surface.
    probes.all(|&point| winding_number(&mesh, point).abs() > 0.5 || is_behind_a_face(body, outer, point))
}

/// Counter-clockwise seen from outside.
fn triangles(body: &Body, shell: &Shell) -> Vec<[Vec3; 3]> {
    let of_face = |&index: &usize| {
        let face = &body.faces[index];
        let mesh = face.patch.triangulation(RESOLUTION);
        let points: Vec<Vec3> = mesh.sites.iter().map(|&at| face.patch.position(at)).collect();
        let outward = |[a, b, c]: [u32; 3]| if face.flipped { [a, c, b] } else { [a, b, c] };
        mesh.triangles.into_iter().map(|corners| outward(corners).map(|k| points[k as usize])).collect::<Vec<_>>()
    };
    shell.faces.par_iter().flat_map_iter(of_face).collect()
}

/// The sum of the triangles' solid angles, by the formula of Van Oosterom and Strackee, in whole spheres.
fn winding_number(triangles: &[[Vec3; 3]], point: Vec3) -> f64 {
    let half_angle = |corners: &[Vec3; 3]| {
        let [a, b, c] = corners.map(|corner| corner - point);
        let lengths = a.norm() * b.norm() * c.norm();
        a.dot(&b.cross(&c)).atan2(lengths + a.dot(&b) * c.norm() + b.dot(&c) * a.norm() + c.dot(&a) * b.norm())
    };
    triangles.iter().map(half_angle).sum::<f64>() / (2.0 * PI)
}

fn is_behind_a_face(body: &Body, shell: &Shell, point: Vec3) -> bool {
    let foot = |&index: &usize| {
        let face = &body.faces[index];
        let sample = face.patch.sample(face.patch.closest(point, &face.patch.landmarks()));
        if face.flipped != shell.is_void() { sample.flipped() } else { sample }
    };
    min_by_score(shell.faces.iter().map(foot), |foot| (foot.position - point).norm()).is_some_and(|foot| {
        let way = foot.position - point;
        way.dot(&foot.normal) > OVER_THE_FACE * way.norm()
    })
}
