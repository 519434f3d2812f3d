//! Recognising arcs of circles and ellipses, so that they can be written as what they are.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, DVector, Matrix2};

use super::precision::{LAST_DIGIT, MODERATE_ROUNDING, ROUNDING, SIX_DIGITS};
use super::{Curve, Vec2, Vec3, largest, mean, project, reject, shapes, unit, vector_area};
use crate::error::Result;

/// A curve this near to an ellipse, as a fraction of its size, is one but for rounding.
const ON_THE_ARC: f64 = 1e-9;

/// The points `center + x cos θ + y sin θ` for θ from `start` over `sweep`, with `x` and `y` at right angles and `x`
/// no shorter than `y`.
#[derive(Clone, Copy, Debug)]
pub struct EllipticArc {
    pub center: Vec3,
    pub x: Vec3,
    pub y: Vec3,
    pub start: f64,
    pub sweep: f64,
}

impl EllipticArc {
    /// The arc that a rational quadratic curve is, if it is one.
    pub fn of(curve: &Curve) -> Option<Self> {
        if curve.degree() != 2 || curve.weights.is_empty() {
            return None;
        }
        let pieces = curve.to_piecewise();
        let points = pieces.polyline(12);
        let allowed = ON_THE_ARC * curve.bounds().diagonal() + MODERATE_ROUNDING * curve.start().amax();
        Self::circular_through(&points, allowed).or_else(|| {
            // A span's middle weight is the cosine of half the angle that it covers, which gives two conjugate radii.
            let span = &pieces.spans()[0];
            let cosine = span[1].w / (span[0].w * span[2].w).sqrt();
            let sine = (1.0 - cosine * cosine).sqrt();
            let [first, apex, last] = [span[0], span[1], span[2]].map(project);
            let middle = (first + last) / 2.0;
            let center = apex + (middle - apex) / (sine * sine);
            let [a, b] = [(middle - center) / cosine, (last - first) / (2.0 * sine)];
            let (sin, cos) = (0.5 * (2.0 * a.dot(&b)).atan2(a.norm_squared() - b.norm_squared())).sin_cos();
            Self::along(center, [a * cos + b * sin, b * cos - a * sin], &points, allowed)
        })
    }

    /// The circular arc that passes within `allowed` of the points, in their order.
    pub fn circular_through(points: &[Vec3], allowed: f64) -> Option<Self> {
        let [a, b] = [1, 2].map(|third| points[third * points.len() / 3] - points[0]);
        let normal = a.cross(&b);
        let radius = normal.cross(&(b * a.norm_squared() - a * b.norm_squared())) / (2.0 * normal.norm_squared());
        Self::along(points[0] - radius, [radius, unit(normal).cross(&radius)], points, allowed)
    }

    /// The arc of a circle, or else of any ellipse, that fits points best, if it passes within `allowed` of them in their
    /// order. In their plane it is a x² + b x y + (1 − a) y² + d x + e y + f = 0, which is linear in what is unknown.
    pub fn fitted(points: &[Vec3], is_circle: bool, allowed: f64) -> Option<Self> {
        let middle = mean(points.iter().copied());
        let size = largest(points.iter().map(|point| (point - middle).norm()));
        let normal = unit(vector_area(points));
        let first = unit(reject(points[0] - middle, normal));
        let axes = [first, normal.cross(&first)];
        let flat: Vec<[f64; 2]> =
            points.iter().map(|point| axes.map(|axis| (point - middle).dot(&axis) / size)).collect();
        let terms = |[x, y]: [f64; 2]| [x, y, 1.0, x * x - y * y, x * y];
        let matrix = DMatrix::from_fn(flat.len(), if is_circle { 3 } else { 5 }, |row, k| terms(flat[row])[k]);
        let right = DVector::from_iterator(flat.len(), flat.iter().map(|[x, y]| -(x * x + y * y) / 2.0));
        let found = matrix.try_svd(true, true, LAST_DIGIT, 200)?.solve(&right, 0.0).ok()?;
        let [stretch, shear] = [3, 4].map(|k| found.get(k).copied().unwrap_or(0.0));
        let form = Matrix2::new(0.5 + stretch, shear / 2.0, shear / 2.0, 0.5 - stretch);
        let center = form.try_inverse()? * Vec2::new(found[0], found[1]) / -2.0;
        let level = center.dot(&(form * center)) - found[2];
        let in_space = |flat: Vec2| (axes[0] * flat.x + axes[1] * flat.y) * size;
        // The longer axis is where the form is least.
        let (sin, cos) = ((-shear).atan2(-2.0 * stretch) / 2.0).sin_cos();
        let radii = [Vec2::new(cos, sin), Vec2::new(-sin, cos)];
        let radii = radii.map(|way| in_space(way) * (level / way.dot(&(form * way))).sqrt());
        let mut arc = Self::along(middle + in_space(center), radii, points, allowed)?;
        arc.sweep = arc.sweep.min(TAU);
        Some(arc)
    }

    fn along(center: Vec3, [x, y]: [Vec3; 2], points: &[Vec3], allowed: f64) -> Option<Self> {
        let mut arc = Self { center, x, y, start: 0.0, sweep: 0.0 };
        let angles: Vec<f64> = points.iter().map(|&point| arc.angle_of(point)).collect();
        let steps = || angles.windows(2).map(|pair| (pair[1] - pair[0]).rem_euclid(TAU));
        arc.start = angles[0].rem_euclid(TAU);
        arc.sweep = steps().sum();
        // A tiny negative angle comes round to a whole turn.
        arc.start %= TAU - ROUNDING;
        let is_on = points.iter().zip(&angles).all(|(point, &angle)| (arc.point(angle) - point).norm() <= allowed);
        (is_on && steps().all(|step| step < PI) && arc.sweep < TAU + SIX_DIGITS).then_some(arc)
    }

    pub fn is_circular(&self) -> bool {
        self.x.norm() - self.y.norm() <= ROUNDING * self.x.norm()
    }

    pub fn point(&self, angle: f64) -> Vec3 {
        self.center + self.x * angle.cos() + self.y * angle.sin()
    }

    pub fn angle_of(&self, point: Vec3) -> f64 {
        let [cos, sin] = [self.x, self.y].map(|axis| (point - self.center).dot(&axis) / axis.norm_squared());
        sin.atan2(cos)
    }

    pub fn to_curve(self) -> Result<Curve> {
        shapes::arc(self.center, self.x, self.y, self.start, self.start + self.sweep.min(TAU))
    }
}
