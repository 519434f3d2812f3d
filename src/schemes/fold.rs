//! Finding where a patch folds over itself.

use super::PolygonPatch;
use crate::math::Vec3;
use crate::schemes::domain::Grid;

const RESOLUTION: usize = 16;

/// The fraction of triangles across which the exact normal turns by more than a right angle.
pub fn folded_fraction(triangles: &[[u32; 3]], normal: impl Fn(usize) -> Vec3) -> f64 {
    let folded = triangles.iter().filter(|triangle| {
        let (a, b, c) = (normal(triangle[0] as usize), normal(triangle[1] as usize), normal(triangle[2] as usize));
        (a.dot(&b) < 0.0) | (b.dot(&c) < 0.0) | (c.dot(&a) < 0.0)
    });
    folded.count() as f64 / triangles.len() as f64
}

impl PolygonPatch {
    pub(crate) fn folded_fraction(&self) -> f64 {
        let samples = self.samples(RESOLUTION);
        folded_fraction(&Grid::new(self.sides(), RESOLUTION).triangles(), |index| samples[index].normal)
    }

    pub(crate) fn is_folded(&self) -> bool {
        self.folded_fraction() > 0.0
    }
}
