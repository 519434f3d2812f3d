//! What a spline takes from a reference mesh: the points under it, which it is then solved to follow.

use super::FitGoal;
use super::survey::{MeshSurvey, RESOLUTION};
use crate::fairing::Scan;
use crate::geometry::Patch;
use crate::mesh::ReferenceMesh;

/// `None` if the patch does not lie over the mesh.
pub fn scan_under(patch: &Patch, mesh: &ReferenceMesh, FitGoal { tolerance, smoothness, .. }: FitGoal) -> Option<Scan> {
    let grid = patch.triangulation(RESOLUTION);
    let survey = MeshSurvey::of_samples(&grid, patch.samples(&grid), patch.size(), mesh);
    let feet: Vec<_> = survey.feet().collect();
    // The rim stays on its curves, wherever the mesh is.
    survey.is_over_mesh().then(|| Scan {
        points: grid.inner().filter_map(|k| feet[k]).collect(),
        tolerance,
        smoothness,
    })
}
