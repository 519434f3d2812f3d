//! Levenberg-Marquardt steps on a surface of revolution, toward the least squared distance from some points.

use nalgebra::{SMatrix, SVector};

use super::{Kind, Turned};
use crate::math::precision::{NEGLIGIBLE, ROUNDING};
use crate::math::{Vec3, any_perpendicular, unit};

const MAX_STEPS: usize = 60;
/// The step of the central differences, as a fraction of the size.
const DIFFERENCE: f64 = 1e-6;
/// The damping starts at this, and falls or rises by a factor with each step that gains or fails.
const FIRST_DAMPING: f64 = 1e-4;
const DAMPING_FACTOR: f64 = 8.0;
/// A step that gains less than this fraction has found the minimum.
const MIN_GAIN: f64 = 1e-4;

/// The origin's move, the axis's turn and the two sizes, all as fractions of the size or in radians.
type Change = SVector<f64, 7>;

fn changed(surface: &Turned, change: &Change, size: f64) -> Turned {
    let x = if surface.kind == Kind::Sphere { Vec3::zeros() } else { any_perpendicular(surface.axis) };
    Turned {
        origin: surface.origin + change.fixed_rows::<3>(0) * size,
        axis: unit(surface.axis + x * change[3] + surface.axis.cross(&x) * change[4]),
        radius: surface.radius + change[5] * size,
        other: surface.other + change[6] * if surface.kind == Kind::Torus { size } else { 1.0 },
        ..*surface
    }
}

/// A surface that holds the points but for rounding is returned as it is.
pub fn refined(mut surface: Turned, points: &[Vec3], size: f64) -> Turned {
    let error = |surface: &Turned| points.iter().map(|&point| (surface.distance(point) / size).powi(2)).sum::<f64>();
    let mut damping = FIRST_DAMPING;
    for _ in 0..MAX_STEPS {
        let before = error(&surface);
        if before < NEGLIGIBLE * NEGLIGIBLE {
            break;
        }
        let beside: [[Turned; 2]; 7] = std::array::from_fn(|k| {
            [DIFFERENCE, -DIFFERENCE].map(|step| changed(&surface, &Change::ith(k, step), size))
        });
        let (mut matrix, mut gradient) = (SMatrix::<f64, 7, 7>::identity() * damping, Change::zeros());
        for &point in points {
            let row = Change::from_fn(|k, _| beside[k][0].distance(point) - beside[k][1].distance(point))
                / (2.0 * DIFFERENCE * size);
            matrix += row * row.transpose();
            gradient += row * (surface.distance(point) / size);
        }
        let Some(factor) = matrix.cholesky() else { break };
        let next = changed(&surface, &-factor.solve(&gradient), size);
        let after = error(&next);
        if after < before {
            surface = next;
            damping = (damping / DAMPING_FACTOR).max(ROUNDING);
            if after > (1.0 - MIN_GAIN) * before {
                break;
            }
        } else {
            damping *= DAMPING_FACTOR;
        }
    }
    surface
}
