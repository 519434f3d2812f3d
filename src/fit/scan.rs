//! What a spline takes from a reference mesh: the points under it, which it is then solved to follow.

use super::FitGoal;
use super::survey::{MeshSurvey, RESOLUTION};
use crate::fairing::Scan;
use crate::geometry::Patch;
use crate::math::Vec3;
use crate::mesh::ReferenceMesh;

/// The room beside a curve that misses the mesh is this times the geometric mean of the miss and the patch's size, which bounds the curvature that it takes, and
/// at most a fraction of that size.
const ROOM: f64 = 1.0;
const MAX_ROOM: f64 = 0.12;

/// `None` if the patch does not lie over the mesh.
pub fn scan_under(patch: &Patch, mesh: &ReferenceMesh, FitGoal { tolerance, smoothness, .. }: FitGoal) -> Option<Scan> {
    let grid = patch.triangulation(RESOLUTION);
    let survey = MeshSurvey::of_samples(&grid, patch.samples(&grid), patch.size(), mesh);
    let feet: Vec<_> = survey.feet().collect();
    // The rim stays on its curves. Where those are off the mesh, the surface needs room to get from the one to the other.
    let room = |vertex: usize| {
        let miss = survey.heights[vertex].unwrap_or(0.0).abs();
        if miss > tolerance { (ROOM * (miss * survey.size).sqrt()).min(MAX_ROOM * survey.size) } else { 0.0 }
    };
    let rim: Vec<(Vec3, f64)> =
        grid.rim.iter().map(|rim| rim.vertex as usize).map(|k| (survey.samples[k].position, room(k))).collect();
    let is_clear = |&k: &usize| rim.iter().all(|&(point, room)| (survey.samples[k].position - point).norm() >= room);
    let points: Vec<Vec3> = grid.inner().filter(is_clear).filter_map(|k| feet[k]).collect();
    (survey.is_over_mesh() && !points.is_empty()).then_some(Scan { points, tolerance, smoothness })
}
