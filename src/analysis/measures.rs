//! Figures for a whole patch: area, the range of its curvature, and how much that varies.

use nalgebra::DVector;

use crate::geometry::{Patch, Triangulation};
use crate::math::Vec3;
use crate::math::precision::{MIN_DIVISOR, SIX_DIGITS};
use crate::mesh::Triangle;
use crate::schemes::Sample;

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
    /// [`Self::variation`] alone.
    pub fn variation_of(patch: &Patch) -> f64 {
        let mesh = patch.triangulation(RESOLUTION);
        Variation::of_mean_curvature(&mesh, &patch.samples(&mesh))
    }

    pub fn of(patch: &Patch) -> Self {
        let fine = patch.triangulation(RESOLUTION);
        let samples = patch.samples(&fine);
        let means = || samples.iter().map(|sample| sample.mean);
        // Inscribed triangles miss the area by a multiple of the step squared, which two steps cancel.
        let extrapolated = || {
            let coarse = patch.triangulation(RESOLUTION / 2);
            (4.0 * area(&fine, &samples) - area(&coarse, &patch.samples(&coarse))) / 3.0
        };
        Self {
            area: patch.trimmed().map_or_else(extrapolated, |patch| patch.surface().area()),
            mean_range: [means().fold(f64::INFINITY, f64::min), means().fold(f64::NEG_INFINITY, f64::max)],
            variation: Variation::of_mean_curvature(&fine, &samples),
        }
    }
}

fn area(mesh: &Triangulation, samples: &[Sample]) -> f64 {
    let corners = mesh.triangles.iter().map(|triangle| triangle.map(|k| samples[k as usize].position));
    corners.map(|corners| Triangle(corners).cross().norm() / 2.0).sum()
}

/// How much a function f varies over a patch of area A, as a quadratic form in its values at the
/// mesh's vertices: ∫ (f − mean f)² dA + ε A ∫ |∇f|² dA. The first term sees the overall shape, the second ripples.
pub struct Variation {
    /// The area that each vertex stands for.
    areas: Vec<f64>,
    slopes: Vec<[(usize, f64); 3]>,
}

/// ε: ripples shorter than about a fifth of the patch count for more than their height.
const RIPPLES: f64 = 1e-3;

impl Variation {
    /// Triangles at the corners are left out, since curvature there depends on the direction of approach.
    pub fn new(mesh: &Triangulation, samples: &[Sample]) -> Self {
        let corners = mesh.singular();
        let mut areas = vec![0.0; samples.len()];
        let mut slopes = vec![];
        for triangle in mesh.triangles.iter().map(|triangle| triangle.map(|k| k as usize)) {
            let [a, b, c]: [Vec3; 3] = triangle.map(|k| samples[k].position);
            let base = (b - a).norm();
            let foot = (c - a).dot(&(b - a)) / (base * base);
            let height = (b - a).cross(&(c - a)).norm() / base;
            if height > SIX_DIGITS * base && !triangle.iter().any(|k| corners.contains(k)) {
                let area = base * height / 2.0;
                triangle.iter().for_each(|&k| areas[k] += area / 3.0);
                for slope in [[-1.0, 1.0, 0.0].map(|x| x / base), [foot - 1.0, -foot, 1.0].map(|x| x / height)] {
                    slopes.push([0, 1, 2].map(|k| (triangle[k], slope[k] * area.sqrt())));
                }
            }
        }
        Self { areas, slopes }
    }

    fn area_and_mean(&self, values: &[f64]) -> (f64, f64) {
        let area = self.areas.iter().sum::<f64>().max(MIN_DIVISOR);
        (area, self.areas.iter().zip(values).map(|(area, value)| area * value).sum::<f64>() / area)
    }

    /// The variation of the function with these values.
    pub fn of(&self, values: &[f64]) -> f64 {
        let (area, mean) = self.area_and_mean(values);
        let spread: f64 = self.areas.iter().zip(values).map(|(area, value)| (value - mean).powi(2) * area).sum();
        spread + RIPPLES * area * self.slopes.iter().map(|row| slope(row, values).powi(2)).sum::<f64>()
    }

    /// Half the gradient of the variation by the values.
    pub fn half_gradient(&self, values: &[f64]) -> DVector<f64> {
        let (area, mean) = self.area_and_mean(values);
        let spread = self.areas.iter().zip(values).map(|(area, value)| (value - mean) * area);
        let mut gradient = DVector::from_iterator(values.len(), spread);
        for row in &self.slopes {
            let pull = RIPPLES * area * slope(row, values);
            row.iter().for_each(|&(k, factor)| gradient[k] += pull * factor);
        }
        gradient
    }

    pub fn of_mean_curvature(mesh: &Triangulation, samples: &[Sample]) -> f64 {
        Self::new(mesh, samples).of(&samples.iter().map(|sample| sample.mean).collect::<Vec<_>>())
    }
}

fn slope(row: &[(usize, f64); 3], values: &[f64]) -> f64 {
    row.iter().map(|&(k, factor)| values[k] * factor).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_of_the_variation_matches_differences() {
        let patch = crate::Scene::sample().patches().unwrap().remove(0);
        let mut rng = fastrand::Rng::with_seed(1);
        let mesh = patch.triangulation(4);
        let variation = Variation::new(&mesh, &patch.samples(&mesh));
        let values: Vec<f64> = mesh.sites.iter().map(|_| rng.f64()).collect();
        let gradient = variation.half_gradient(&values);
        for k in 0..values.len() {
            let [below, above] = [-1.0, 1.0].map(|step| {
                let mut values = values.clone();
                values[k] += step;
                variation.of(&values)
            });
            assert!(((above - below) / 4.0 - gradient[k]).abs() < 1e-10 * gradient.amax(), "{k}");
        }
    }
}
