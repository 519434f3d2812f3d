//! Figures for a whole patch: area, the range of its curvature, and how much that varies.

use nalgebra::DVector;

use crate::domain::Grid;
use crate::math::Vec3;
use crate::patch::{Patch, Sample};

const RESOLUTION: usize = 32;

#[derive(Clone, Copy, Debug)]
pub struct Measures {
    pub area: f64,
    /// The least and the greatest mean curvature.
    pub mean_range: [f64; 2],
    /// The [`Variation`] of mean curvature, which has no unit.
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
            variation: Variation::new(Grid::new(patch.sides(), RESOLUTION), &samples)
                .of_mean_curvature(&samples)
                .norm_squared(),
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

/// How much a function f varies over a patch of area A, as a sum of squares of linear forms in its values at the
/// grid's vertices: ∫ (f − mean f)² dA + ε A ∫ |∇f|² dA. The first term sees the overall shape, the second ripples.
pub struct Variation {
    /// The area that each vertex stands for.
    areas: Vec<f64>,
    slopes: Vec<[(usize, f64); 3]>,
}

/// ε: ripples shorter than about a fifth of the patch count for more than their height.
const RIPPLES: f64 = 1e-3;

impl Variation {
    /// Triangles at the corners are left out, since curvature there depends on the direction of approach.
    pub fn new(grid: Grid, samples: &[Sample]) -> Self {
        let corners: Vec<usize> = (0..grid.sides).map(|side| grid.boundary_index(side, 0)).collect();
        let (mut areas, mut slopes) = (vec![0.0; samples.len()], vec![]);
        for triangle in grid.triangles().into_iter().map(|triangle| triangle.map(|k| k as usize)) {
            let [a, b, c]: [Vec3; 3] = triangle.map(|k| samples[k].position);
            let base = (b - a).norm();
            let (foot, height) = ((c - a).dot(&(b - a)) / (base * base), (b - a).cross(&(c - a)).norm() / base);
            if height > 1e-6 * base && !triangle.iter().any(|k| corners.contains(k)) {
                let area = base * height / 2.0;
                triangle.iter().for_each(|&k| areas[k] += area / 3.0);
                for slope in [[-1.0, 1.0, 0.0].map(|x| x / base), [foot - 1.0, -foot, 1.0].map(|x| x / height)] {
                    slopes.push([0, 1, 2].map(|k| (triangle[k], slope[k] * area.sqrt())));
                }
            }
        }
        Self { areas, slopes }
    }

    /// The linear forms, for the function with these values.
    pub fn forms(&self, values: &[f64]) -> DVector<f64> {
        let area = self.areas.iter().sum::<f64>().max(1e-300);
        let mean = self.areas.iter().zip(values).map(|(area, value)| area * value).sum::<f64>() / area;
        let spread = self.areas.iter().zip(values).map(|(area, value)| (value - mean) * area.sqrt());
        let scale = (RIPPLES * area).sqrt();
        let slopes =
            self.slopes.iter().map(|row| scale * row.iter().map(|&(k, factor)| values[k] * factor).sum::<f64>());
        DVector::from_iterator(self.areas.len() + self.slopes.len(), spread.chain(slopes))
    }

    pub fn of_mean_curvature(&self, samples: &[Sample]) -> DVector<f64> {
        self.forms(&samples.iter().map(|sample| sample.mean).collect::<Vec<_>>())
    }
}
