//! The volume of a closed shell: by the divergence theorem, the sum of the cones from one point to its faces.

use rayon::prelude::*;

use crate::geometry::Patch;
use crate::math::Vec3;
use crate::solve::{Body, BodyFace, Shell};

const RESOLUTION: usize = 32;

/// Negative for a cavity.
pub fn volume(body: &Body, shell: &Shell) -> f64 {
    let apex = body.bounds_of(&shell.faces).center();
    let outward = |face: &BodyFace| cone(&face.patch, apex) * if face.flipped { -1.0 } else { 1.0 };
    shell.faces.par_iter().map(|&face| outward(&body.faces[face])).collect::<Vec<f64>>().iter().sum()
}

fn cone(patch: &Patch, apex: Vec3) -> f64 {
    if let Some(trimmed) = patch.trimmed() {
        return trimmed.surface().integral(|jet| (jet.value - apex).dot(&jet.u.cross(&jet.v)) / 3.0);
    }
    let over_triangles = |resolution: usize| {
        let mesh = patch.triangulation(resolution);
        let points: Vec<Vec3> = mesh.sites.iter().map(|&at| patch.position(at) - apex).collect();
        let corners = mesh.triangles.iter().map(|triangle| triangle.map(|index| points[index as usize]));
        corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum::<f64>()
    };
    // Inscribed triangles miss by a multiple of the step squared, which two steps cancel.
    (4.0 * over_triangles(RESOLUTION) - over_triangles(RESOLUTION / 2)) / 3.0
}
