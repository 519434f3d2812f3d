//! Figures for a whole patch: area, the range of its curvature, and how much that varies.

use crate::domain::Grid;
use crate::math::Vec3;
use crate::patch::{Patch, Sample};

const RESOLUTION: usize = 32;

#[derive(Clone, Copy, Debug)]
pub struct Measures {
    pub area: f64,
    /// The least and the greatest mean curvature.
    pub mean_range: [f64; 2],
    /// ∫ |∇H|² dA.
    pub variation: f64,
}

impl Measures {
    pub fn of(patch: &Patch) -> Self {
        let samples = patch.samples(RESOLUTION);
        let means = || samples.iter().map(|sample| sample.mean);
        // Inscribed triangles miss the area by a multiple of the step squared, which two steps cancel.
        let (fine, coarse) =
            (area(patch, RESOLUTION, &samples), area(patch, RESOLUTION / 2, &patch.samples(RESOLUTION / 2)));
        Self {
            area: (4.0 * fine - coarse) / 3.0,
            mean_range: [means().fold(f64::INFINITY, f64::min), means().fold(f64::NEG_INFINITY, f64::max)],
            variation: Variation::new(Grid::new(patch.sides(), RESOLUTION), &samples).total(&samples),
        }
    }
}

fn area(patch: &Patch, resolution: usize, samples: &[Sample]) -> f64 {
    let corners = Grid::new(patch.sides(), resolution)
        .triangles()
        .into_iter()
        .map(|triangle| triangle.map(|k| samples[k as usize].position));
    corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum()
}

/// ∫ |∇f|² dA as a sum of squares of linear forms in the values of f at the grid's vertices.
pub struct Variation {
    pub rows: Vec<[(usize, f64); 3]>,
}

impl Variation {
    /// Triangles at the corners are left out, since curvature there depends on the direction of approach.
    pub fn new(grid: Grid, samples: &[Sample]) -> Self {
        let corners: Vec<usize> = (0..grid.sides).map(|side| grid.boundary_index(side, 0)).collect();
        let mut rows = vec![];
        for triangle in grid.triangles().into_iter().map(|triangle| triangle.map(|k| k as usize)) {
            let [a, b, c]: [Vec3; 3] = triangle.map(|k| samples[k].position);
            let base = (b - a).norm();
            let (foot, height) = ((c - a).dot(&(b - a)) / (base * base), (b - a).cross(&(c - a)).norm() / base);
            if height > 1e-6 * base && !triangle.iter().any(|k| corners.contains(k)) {
                let weight = (base * height / 2.0).sqrt();
                for slope in [[-1.0, 1.0, 0.0].map(|x| x / base), [foot - 1.0, -foot, 1.0].map(|x| x / height)] {
                    rows.push([0, 1, 2].map(|k| (triangle[k], slope[k] * weight)));
                }
            }
        }
        Self { rows }
    }

    /// The integral for mean curvature.
    pub fn total(&self, samples: &[Sample]) -> f64 {
        self.rows.iter().map(|row| row.iter().map(|&(k, factor)| samples[k].mean * factor).sum::<f64>().powi(2)).sum()
    }
}
