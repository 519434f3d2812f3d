//! The thickness of a wall: how far a ray runs inside the body, from a point of its surface straight inward.

use rayon::prelude::*;

use crate::math::{mean, unit};
use crate::mesh::{ReferenceMesh, Triangle};
use crate::schemes::Sample;

/// The ray starts this fraction of its triangle's size below it, and so does not meet it.
const DEPTH: f64 = 1e-4;

pub fn triangles_of<'a>(vertices: &'a [Sample], triangles: &'a [[u32; 3]]) -> impl Iterator<Item = Triangle> + 'a {
    triangles.iter().map(|corners| Triangle(corners.map(|k| vertices[k as usize].position)))
}

/// For each vertex of one face of the `body`; `None` where no ray meets anything, as behind a sheet. Rays start from the middles of
/// its triangles, and the shortest counts: one that starts beside a sharp edge runs along the wall round the corner.
pub fn thicknesses(body: &ReferenceMesh, vertices: &[Sample], triangles: &[[u32; 3]]) -> Vec<Option<f64>> {
    let measure = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|k| &vertices[k as usize]);
        let (start, inward) = (mean([a.position, b.position, c.position]), -unit(a.normal + b.normal + c.normal));
        Some((body.hit(start + inward * (DEPTH * (b.position - a.position).norm()), inward)? - start).norm())
    };
    let mut least = vec![None; vertices.len()];
    for (corners, length) in triangles.iter().zip(triangles.par_iter().map(measure).collect::<Vec<_>>()) {
        for own in corners.map(|k| k as usize) {
            least[own] = [least[own], length].into_iter().flatten().reduce(f64::min);
        }
    }
    least
}
