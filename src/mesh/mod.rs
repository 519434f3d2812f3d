//! Triangle meshes: those made from patches, and those that patches are fitted to.

mod reference;
mod stitch;

use rayon::prelude::*;
pub use reference::{ReferenceMesh, Triangle};
pub use stitch::Stitching;

use crate::domain::Grid;
use crate::error::{Result, ensure};
use crate::limits::{MAX_MESH_VERTICES, MAX_RESOLUTION};
use crate::math::{Vec3, steps};
use crate::network::{Body, BodyFace};
use crate::patch::Sample;

/// The triangles of one patch, counter-clockwise seen from outside.
#[derive(Clone, Debug)]
pub struct Part {
    pub name: String,
    pub vertices: Vec<Sample>,
    /// For each vertex, its index in [`Mesh::points`]. Patches share the points of their common edges.
    pub points: Vec<u32>,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Debug)]
pub struct Mesh {
    pub points: Vec<Vec3>,
    pub parts: Vec<Part>,
}

/// Marks a vertex that has no point yet.
const UNSHARED: u32 = u32::MAX;

impl Mesh {
    /// A mesh without cracks, with at least `resolution` segments along every side.
    pub fn new(body: &Body, resolution: usize) -> Result<Self> {
        ensure!(
            (1..=MAX_RESOLUTION).contains(&resolution),
            "the resolution is {resolution}, not 1 to {MAX_RESOLUTION}"
        );
        let count: usize = body.faces.iter().map(|face| Grid::new(face.patch.sides(), resolution).vertex_count()).sum();
        ensure!(
            count <= MAX_MESH_VERTICES,
            "resolution {resolution} makes {count} vertices; the limit is {MAX_MESH_VERTICES}"
        );
        let mut points = body.vertices.clone();
        let along_edge = |edge: &crate::network::BodyEdge| -> Vec<u32> {
            let share =
                crate::math::largest(edge.users.iter().map(|(_, _, span)| (span.range[1] - span.range[0]).abs()));
            let segments = ((share * resolution as f64 - 1e-6).ceil() as usize).max(1);
            let (curve, first) = (edge.curve.to_piecewise(), points.len());
            points.extend(steps(segments).skip(1).take(segments - 1).map(|t| curve.point(t)));
            [edge.ends[0]]
                .into_iter()
                .chain(first..points.len())
                .chain([edge.ends[1]])
                .map(|index| index as u32)
                .collect()
        };
        let edge_points: Vec<Vec<u32>> = body.edges.iter().map(along_edge).collect();
        let mut parts: Vec<Part> = body.faces.par_iter().map(|face| part(face, resolution, &edge_points)).collect();
        points.reserve(count);
        for part in &mut parts {
            for (vertex, point) in part.vertices.iter_mut().zip(&mut part.points) {
                if *point == UNSHARED {
                    *point = points.len() as u32;
                    points.push(vertex.position);
                }
                vertex.position = points[*point as usize];
            }
        }
        Ok(Self { points, parts })
    }

    /// Every triangle, as indices of points.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> + '_ {
        self.parts
            .iter()
            .flat_map(|part| part.triangles.iter().map(|triangle| triangle.map(|index| part.points[index as usize])))
    }

    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.triangles.len()).sum()
    }
}

fn part(face: &BodyFace, resolution: usize, edge_points: &[Vec<u32>]) -> Part {
    let stitching = Stitching::new(resolution, &face.sides, |edge| edge_points[edge].len() - 1);
    let mut samples = face.patch.samples(resolution);
    samples.extend(stitching.extra.iter().map(|&at| face.patch.sample(at)));
    let mut shared = vec![UNSHARED; samples.len()];
    for &(vertex, edge, step) in &stitching.boundary {
        shared[vertex as usize] = edge_points[edge][step];
    }
    // Stitching leaves some of the grid's outer ring unused.
    let mut renumbered = vec![UNSHARED; samples.len()];
    let mut part = Part {
        name: face.name.clone(),
        vertices: Vec::with_capacity(samples.len()),
        points: vec![],
        triangles: stitching.triangles,
    };
    for triangle in &mut part.triangles {
        for index in triangle.iter_mut() {
            let old = *index as usize;
            if renumbered[old] == UNSHARED {
                renumbered[old] = part.vertices.len() as u32;
                part.vertices.push(if face.flipped { samples[old].flipped() } else { samples[old] });
                part.points.push(shared[old]);
            }
            *index = renumbered[old];
        }
        if face.flipped {
            triangle.swap(1, 2);
        }
    }
    part
}
