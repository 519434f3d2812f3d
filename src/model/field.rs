//! The field across an edge: its tangent planes and its curvature, which the faces on both sides read.

use crate::fairing::Contact;
use crate::math::precision::SIX_DIGITS;
use crate::math::{Curve, Frame, Frames, Piecewise, Vec3, bernstein, reject, unit};

/// Fields that differ by less than this, in radians, are the same: what is left is rounding, and no reason to solve
/// the faces again.
const SAME_FIELD: f64 = 1e-9;

/// Both functions are Bernstein coefficients over the edge's arc length.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// What the rotation-minimising frame starts from, on the outside.
    pub normal: Vec3,
    /// The angle by which that frame is turned about the tangent.
    pub twist: Vec<f64>,
    /// The normal curvature at right angles to the edge; empty where the curves allow only G1.
    pub curvature: Vec<f64>,
    /// Beside a sweep, what is added to those two, as the x and y of a spline in the edge's own parameter.
    pub detail: Option<Curve>,
}

impl Field {
    /// The same field with its inside and outside swapped.
    pub fn turned_over(&self) -> Self {
        Self {
            normal: -self.normal,
            twist: self.twist.clone(),
            curvature: self.curvature.iter().map(|k| -k).collect(),
            detail: self.detail.as_ref().map(|detail| detail.mapped(|point| Vec3::new(point.x, -point.y, 0.0))),
        }
    }

    pub fn is_like(&self, other: &Self, length: f64) -> bool {
        let close = |a: &[f64], b: &[f64], scale: f64| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() * scale < SAME_FIELD)
        };
        (self.normal - other.normal).norm() < SAME_FIELD
            && close(&self.twist, &other.twist, 1.0)
            && close(&self.curvature, &other.curvature, length)
            && [(0, 1.0), (1, length)]
                .into_iter()
                .all(|(axis, scale)| close(&self.details(axis), &other.details(axis), scale))
    }

    fn details(&self, axis: usize) -> Vec<f64> {
        self.detail.iter().flat_map(|detail| &detail.points).map(|point| point[axis]).collect()
    }

    /// The field on its edge's curve, with the designer's change to it.
    pub fn along(&self, curve: Piecewise, tilt: [Vec3; 2]) -> TangentPlanes {
        let detail = self.detail.as_ref().map(Curve::to_piecewise);
        TangentPlanes { frames: Frames::new(curve, self.normal), field: self.clone(), detail, tilt }
    }
}

/// A field that can be evaluated, by the edge's parameter.
#[derive(Clone, Debug)]
pub struct TangentPlanes {
    frames: Frames,
    field: Field,
    detail: Option<Piecewise>,
    tilt: [Vec3; 2],
}

impl TangentPlanes {
    /// The designer's change as a spline. It leaves the ends and their twists alone, which a polynomial surface could
    /// not follow unless the other edges at those corners changed too.
    pub fn tilt_spline(tilt: [Vec3; 2]) -> Piecewise {
        Piecewise::bezier(&Self::tilt_coefficients(tilt))
    }

    fn tilt_coefficients(tilt: [Vec3; 2]) -> [Vec3; 6] {
        let zero = Vec3::zeros();
        [zero, zero, tilt[0], tilt[1], zero, zero]
    }

    pub fn curve(&self) -> &Piecewise {
        &self.frames.curve
    }

    pub fn length(&self) -> f64 {
        self.frames.length()
    }

    pub fn allows_g2(&self) -> bool {
        !self.field.curvature.is_empty()
    }

    /// A vector in the tangent plane that points to the left, seen from outside. Untilted, it is at right angles to
    /// the edge and as long as it.
    pub fn leftward(&self, t: f64) -> Vec3 {
        self.leftward_of(&self.frames.at(t), t)
    }

    fn leftward_of(&self, frame: &Frame, t: f64) -> Vec3 {
        let normal =
            frame.turned(bernstein::evaluate(&self.field.twist, frame.distance / self.length()) + self.detail(t).x);
        normal.cross(&frame.tangent) * self.length() + bernstein::evaluate(&Self::tilt_coefficients(self.tilt), t)
    }

    /// How far the twist at `t` is ahead of one that grows evenly with the parameter.
    pub fn uneven_twist(&self, t: f64) -> f64 {
        let twist = &self.field.twist;
        let even = crate::math::lerp(twist[0], twist[twist.len() - 1], t);
        bernstein::evaluate(twist, self.frames.at(t).distance / self.length()) + self.detail(t).x - even
    }

    /// τ at the start (0) or the end (1).
    pub fn twist_rate(&self, end: usize) -> f64 {
        let t = end as f64;
        let speed = self.curve().velocity(t).norm().max(SIX_DIGITS * self.length());
        let detail = self.detail.as_ref().map_or(0.0, |detail| detail.velocity(t).x / speed);
        bernstein::derivatives(&self.field.twist, t)[1] / self.length() + detail
    }

    fn detail(&self, t: f64) -> Vec3 {
        self.detail.as_ref().map_or(Vec3::zeros(), |detail| detail.point(t))
    }

    /// For the outside.
    pub fn contact(&self, t: f64) -> Contact {
        let frame = self.frames.at(t);
        let normal = unit(frame.tangent.cross(&reject(self.leftward_of(&frame, t), frame.tangent)));
        if !self.allows_g2() {
            return Contact { normal, mean: 0.0 };
        }
        let across = bernstein::evaluate(&self.field.curvature, frame.distance / self.length()) + self.detail(t).y;
        Contact { normal, mean: -(self.curve().bend(t).dot(&normal) + across) / 2.0 }
    }
}
