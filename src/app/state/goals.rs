//! The figures that some commands work to. Panels set them, and tools use them.

use bevy::prelude::Resource;

use crate::operations::optimise::DEFAULT_MAX_DEGREE;

#[derive(Resource)]
pub struct Goals {
    /// The highest that fitting elevates to.
    pub max_degree: usize,
    /// From 0 for the closest fit to a mesh, to 1 for the smoothest.
    pub smoothness: f64,
    /// Whether Fit first lays the curves onto the mesh.
    pub fit_moves_curves: bool,
    pub frame_degree: usize,
    /// How far Tidy may move curves, as a fraction of the scene's size.
    pub tidy_fraction: f64,
    pub rebuilt_points: usize,
}

impl Default for Goals {
    fn default() -> Self {
        Self {
            max_degree: DEFAULT_MAX_DEGREE,
            smoothness: 0.25,
            fit_moves_curves: true,
            frame_degree: 5,
            tidy_fraction: 0.01,
            rebuilt_points: 6,
        }
    }
}
