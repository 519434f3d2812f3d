//! The thickness of a wall: how far a ray runs inside the body, from a point of its surface straight inward.

use rayon::prelude::*;

use crate::mesh::{ReferenceMesh, Triangle};
use crate::schemes::Sample;

/// A vertex is measured this fraction of the way to the middle of one of its triangles. From a sharp edge itself, the ray would
/// run along the face beside it.
const INSET: f64 = 0.2;
/// The ray starts this fraction of that triangle's size below it, and so does not meet it.
const DEPTH: f64 = 1e-4;

pub fn triangles_of<'a>(vertices: &'a [Sample], triangles: &'a [[u32; 3]]) -> impl Iterator<Item = Triangle> + 'a {
    triangles.iter().map(|corners| Triangle(corners.map(|k| vertices[k as usize].position)))
}

/// For each vertex of one face of the `body`. `None` where the ray meets nothing, as behind a sheet.
pub fn thicknesses(body: &ReferenceMesh, vertices: &[Sample], triangles: &[[u32; 3]]) -> Vec<Option<f64>> {
    let mut largest: Vec<Option<Triangle>> = vec![None; vertices.len()];
    for (corners, triangle) in triangles.iter().zip(triangles_of(vertices, triangles)) {
        for own in corners.map(|k| k as usize) {
            if largest[own].is_none_or(|old| old.cross().norm() < triangle.cross().norm()) {
                largest[own] = Some(triangle);
            }
        }
    }
    let measure = |(vertex, triangle): (&Sample, Option<Triangle>)| {
        let Triangle(corners) = triangle?;
        let start = vertex.position.lerp(&crate::math::mean(corners), INSET);
        let below = start - vertex.normal * (DEPTH * (corners[1] - corners[0]).norm());
        Some((body.hit(below, -vertex.normal)? - start).norm())
    };
    vertices.par_iter().zip(largest).map(measure).collect()
}
