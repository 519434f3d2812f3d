//! The figures that some commands work to. Panels set them, and tools use them.

use bevy::prelude::Resource;

use crate::operations::optimise::DEFAULT_MAX_DEGREE;

#[derive(Resource)]
pub struct Goals {
    /// The highest that fitting elevates to.
    pub max_degree: usize,
    pub frame_degree: usize,
    /// How far Tidy may move curves, as a fraction of the scene's size.
    pub tidy_fraction: f64,
    pub rebuilt_points: usize,
}

impl Default for Goals {
    fn default() -> Self {
        Self { max_degree: DEFAULT_MAX_DEGREE, frame_degree: 5, tidy_fraction: 0.01, rebuilt_points: 6 }
    }
}
