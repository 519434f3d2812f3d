//! Laying a curve onto a surface: its trim curve there, and the curve in space that this stands for.
//!
//! Feet are found from the curve's middle outward, each from the one before. They therefore stay on one sheet of the
//! surface, and on their own side of a seam.

use std::f64::consts::PI;

use super::{Surface, Trimmed};
use crate::math::{Curve, Vec2, Vec3, largest, polygon, project_onto, steps, tracing};

/// Steps along a curve at which its feet are tabulated, for each half turn that it makes.
const STEPS: usize = 32;

pub struct Laid {
    /// Both have the parameter of the curve that was laid.
    pub trim: Curve,
    pub curve: Curve,
    /// The farthest that the curve had to move.
    pub distance: f64,
}

impl Trimmed {
    /// `pinned` may replace the foot of the curve's start (0) or end (1), as by the corner that it is to meet. The result
    /// lies within `tolerance` of the surface. A curve that does already is kept, so a circle on a plane stays one.
    pub fn lay(&self, curve: &Curve, pinned: impl Fn(usize, Vec2) -> Vec2, tolerance: f64) -> Laid {
        let pieces = curve.to_piecewise();
        let count = STEPS * (1 + (pieces.turning() / PI) as usize);
        let foot_near = |t: f64, near: Vec2| project_onto(|at| self.jet(at), pieces.point(t), near);
        let mut feet = vec![self.closest(pieces.point(0.5), &self.landmarks()); count + 1];
        for k in count / 2..=count {
            feet[k] = foot_near(k as f64 / count as f64, feet[k - 1]);
        }
        for k in (0..count / 2).rev() {
            feet[k] = foot_near(k as f64 / count as f64, feet[k + 1]);
        }
        let ends = [pinned(0, feet[0]), pinned(1, feet[count])];
        let shifts = [ends[0] - feet[0], ends[1] - feet[count]];
        let foot = |t: f64| foot_near(t, feet[(t * count as f64).round() as usize]) + shifts[0].lerp(&shifts[1], t);
        let position = |at: Vec3| self.jet(at.xy()).value;
        let trim = match self.window.surface() {
            Surface::Plane(axes) => curve.mapped(|point| {
                (axes.local(point).xy() - self.window.corner).component_div(&self.window.size).push(0.0)
            }),
            _ => {
                let slides = |own: Vec3, wanted: Vec3| (position(own) - position(wanted)).norm() > tolerance / 2.0;
                tracing::interpolated(|t| foot(t).push(0.0), tracing::rough_knots(&pieces), slides)
            }
        };
        let trim = trim.with_ends(ends[0].push(0.0), ends[1].push(0.0));
        let distance = largest(steps(count).map(|t| (position(trim.point(t)) - pieces.point(t)).norm()));
        let curve = if distance <= tolerance { curve.clone() } else { self.curve_of(&trim, tolerance) };
        Laid { trim, curve, distance }
    }

    /// The curve in space that a trim curve stands for, to within `tolerance`.
    pub fn curve_of(&self, trim: &Curve, tolerance: f64) -> Curve {
        if self.is_plane() {
            return trim.mapped(|at| self.jet(at.xy()).value);
        }
        let pieces = trim.to_piecewise();
        let strays = |own: Vec3, wanted: Vec3| (own - wanted).norm() > tolerance / 2.0;
        tracing::interpolated(|t| self.jet(pieces.point(t).xy()).value, tracing::rough_knots(&pieces), strays)
    }

    /// Whether its loops bound one region: they cross nowhere, and the others lie within the first.
    pub fn is_a_region(&self) -> bool {
        let (outer, holes) = self.outlines.split_at(1);
        polygon::self_crossing(&self.outlines).is_none()
            && polygon::signed_area(&outer[0]) > 0.0
            && holes.iter().all(|hole| polygon::signed_area(hole) < 0.0 && polygon::contains(outer, hole[0]))
    }
}
