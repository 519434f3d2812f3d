//! What of a reference mesh has no surface over it.

use rayon::prelude::*;

use crate::math::Bounds;
use crate::mesh::{ReferenceMesh, Triangle};
use crate::solve::{Body, BodyFace};

/// Of the faces' meshes. Their rims then stray by less than a scan's triangles are wide.
const RESOLUTION: usize = 16;
/// A surface that is farther from the mesh than this fraction of the body's diagonal stands for some other part.
const REACH: f64 = 0.05;

pub struct Coverage {
    /// For each of [`ReferenceMesh::triangles`].
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only the window shows where"))]
    pub is_covered: Vec<bool>,
    /// Of the mesh's area.
    pub uncovered_fraction: f64,
}

impl Coverage {
    pub fn of(mesh: &ReferenceMesh, body: &Body) -> Self {
        let facets = |face: &BodyFace| {
            let grid = face.patch.triangulation(RESOLUTION);
            let samples = face.patch.samples(&grid);
            grid.triangles
                .iter()
                .map(|corners| Triangle(corners.map(|k| samples[k as usize].position)))
                .collect::<Vec<_>>()
        };
        let facets: Vec<Triangle> = body.faces.par_iter().flat_map_iter(facets).collect();
        let bounds = Bounds::of(facets.iter().flat_map(|facet| facet.0));
        let surface = ReferenceMesh::new(facets).ok();
        let reach = REACH * body.bounds().diagonal();
        let triangles: Vec<&Triangle> = mesh.triangles().collect();
        let is_covered = |triangle: &&Triangle| {
            let middle = crate::math::mean(triangle.0);
            let nearest =
                surface.as_ref().filter(|_| bounds.distance(middle) < reach).map(|surface| surface.nearest(middle));
            nearest.is_some_and(|nearest| nearest.covered && (nearest.point - middle).norm() < reach)
        };
        let is_covered: Vec<bool> = triangles.par_iter().map(is_covered).collect();
        let areas = || triangles.iter().map(|triangle| triangle.cross().norm());
        let uncovered: f64 =
            areas().zip(&is_covered).filter(|(_, is_covered)| !**is_covered).map(|(area, _)| area).sum();
        Self { uncovered_fraction: uncovered / areas().sum::<f64>(), is_covered }
    }
}
