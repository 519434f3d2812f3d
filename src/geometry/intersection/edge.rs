//! A stretch of a track as a curve: exactly a line or a conic where it is one, and otherwise a quintic.
//!
//! Conics are recognised from the track's points, which are good to rounding. That covers every pair of surfaces that has one
//! in common, whether a plane and a cone, two equal pipes, or a plane and a spline that is an extruded arc.

use std::f64::consts::TAU;

use super::Track;
use crate::math::precision::{MIN_DIVISOR, MODERATE_ROUNDING};
use crate::math::{Bounds, Curve, EllipticArc, Vec3, lerp, polygon, steps, tracing};

/// A track this near to a line or a conic, as a fraction of its size, is one.
const EXACT: f64 = 2e-8;
/// Any other is followed to this fraction of its size, a fifth of what is promised of an intersection.
const FOLLOWED: f64 = 2e-7;
/// A rough curve that is this near gives the true one its parameter, which is then smooth across the track's nodes.
const ROUGH: f64 = 3e-4;
const PROBES: usize = 23;
/// One rational quadratic spans less than half a turn, and is well conditioned up to this many radians.
const MAX_CONIC_TURN: f64 = 2.6;

impl Track<'_> {
    /// From one place to another, in either order.
    pub fn curve(&self, places @ [from, to]: [f64; 2]) -> Curve {
        let point = |t: f64| self.point(lerp(from, to, t));
        let points: Vec<Vec3> = steps(PROBES).map(point).collect();
        let size = Bounds::of(points.iter().copied()).diagonal();
        let rounding = MODERATE_ROUNDING * points[0].amax();
        if let Some(exact) = self.line_or_conic(places, &points, EXACT * size + rounding) {
            return exact;
        }
        let strays = |allowed: f64| move |own: Vec3, wanted: Vec3| (own - wanted).norm() > allowed + rounding;
        let rough = tracing::interpolated(point, vec![0.5], strays(ROUGH * size)).to_piecewise();
        let settled = |t: f64| self.settled(rough.point(t), rough.tangent(t), lerp(from, to, t));
        let knots = rough.breaks()[1..rough.breaks().len() - 1].to_vec();
        tracing::interpolated(settled, knots, strays((FOLLOWED * size).max(self.noise())))
    }

    fn line_or_conic(&self, [from, to]: [f64; 2], points: &[Vec3], allowed: f64) -> Option<Curve> {
        let ends = [points[0], points[PROBES]];
        if points.iter().all(|&point| (polygon::nearest_on_segment(ends, point) - point).norm() <= allowed) {
            return Some(Curve::bezier(ends.into()));
        }
        if let Some(arc) = EllipticArc::circular_through(points, allowed) {
            return arc.to_curve().ok();
        }
        let is_short = self.turning([from, to]) < MAX_CONIC_TURN;
        // A quarter of an ellipse's length turns by less than half a turn.
        let conic = self.conic([from, if is_short { to } else { lerp(from, to, 0.25) }])?;
        let curve = match EllipticArc::of(&conic) {
            Some(mut arc) if !is_short => {
                let angles: Vec<f64> = points.iter().map(|&point| arc.angle_of(point)).collect();
                arc.sweep = angles.windows(2).map(|pair| (pair[1] - pair[0]).rem_euclid(TAU)).sum();
                arc.to_curve().ok()?
            }
            _ => conic,
        };
        let pieces = curve.to_piecewise();
        points.iter().all(|&point| (pieces.point(pieces.closest(point)) - point).norm() <= allowed).then_some(curve)
    }

    /// The rational quadratic with the track's ends and end tangents that passes through its middle.
    fn conic(&self, [from, to]: [f64; 2]) -> Option<Curve> {
        let [start, middle, end] = [from, (from + to) / 2.0, to].map(|place| self.point(place));
        let [first, last] = [from, to].map(|place| self.tangent(place));
        let normal = first.cross(&last);
        let apex = start + first * ((end - start).cross(&last).dot(&normal) / normal.norm_squared().max(MIN_DIVISOR));
        // The middle's barycentric coordinates, but for a common factor.
        let [a, b, c] =
            [[apex, end], [end, start], [start, apex]].map(|[p, q]| (p - middle).cross(&(q - middle)).dot(&normal));
        let weight = b.abs() / (2.0 * (a * c).sqrt());
        Curve::new(2, vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0], vec![start, apex, end], vec![1.0, weight, 1.0]).ok()
    }
}
