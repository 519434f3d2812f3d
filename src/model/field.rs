//! The field across an edge: its tangent planes and its curvature, which the faces on both sides read.

use crate::fairing::Contact;
use crate::math::precision::SIX_DIGITS;
use crate::math::{Curve, Frame, Frames, Piecewise, Vec3, bernstein, reject, signed_angle, steps, tracing, unit};

/// Fields that differ by less than this, in radians, are the same: what is left is rounding, and no reason to solve
/// the faces again.
const SAME_FIELD: f64 = 1e-9;
/// A field follows a surface to so many radians, a twentieth of a spline's tolerance, and its curvature times the edge's
/// length to about a tenth of that tolerance.
const FOLLOWED_ANGLE: f64 = 2e-5;
const FOLLOWED_CURVATURE: f64 = 1e-3;
/// Steps along the edge within which the normal turns by less than half a turn.
const FOLLOWING_STEPS: usize = 16;

/// Both functions are Bernstein coefficients over the edge's arc length.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// What the rotation-minimising frame starts from, on the outside.
    pub normal: Vec3,
    /// The angle by which that frame is turned about the tangent.
    pub twist: Vec<f64>,
    /// The normal curvature at right angles to the edge; empty where the curves tell none.
    pub curvature: Vec<f64>,
    /// How far the curves disagree about that curvature, from 0 to 1. Only at 0 is the edge G2; from there on its faces
    /// prefer the curvature less and less.
    pub doubt: f64,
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
            doubt: self.doubt,
            detail: self.detail.as_ref().map(|detail| detail.mapped(|point| Vec3::new(point.x, -point.y, 0.0))),
        }
    }

    /// How far the curves support the curvature, from 0 to 1.
    pub fn support(&self) -> f64 {
        if self.curvature.is_empty() { 0.0 } else { 1.0 - self.doubt }
    }

    pub fn allows_g2(&self) -> bool {
        self.support() == 1.0
    }

    pub fn is_like(&self, other: &Self, length: f64) -> bool {
        let close = |a: &[f64], b: &[f64], scale: f64| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() * scale < SAME_FIELD)
        };
        (self.normal - other.normal).norm() < SAME_FIELD
            && (self.doubt - other.doubt).abs() < SAME_FIELD
            && close(&self.twist, &other.twist, 1.0)
            && close(&self.curvature, &other.curvature, length)
            && [(0, 1.0), (1, length)]
                .into_iter()
                .all(|(axis, scale)| close(&self.details(axis), &other.details(axis), scale))
    }

    fn details(&self, axis: usize) -> Vec<f64> {
        self.detail.iter().flat_map(|detail| &detail.points).map(|point| point[axis]).collect()
    }

    /// The same field on a part of its edge's curve.
    pub fn restricted(&self, curve: Piecewise, [from, to]: [f64; 2]) -> Self {
        let frames = Frames::new(curve, self.normal);
        let [start, end] = [from, to].map(|t| frames.at(t));
        let part = |coefficients: &[f64]| match coefficients {
            [] => vec![],
            _ => bernstein::segment(coefficients, start.distance / frames.length(), end.distance / frames.length()),
        };
        let detail = self.detail.as_ref().map(|detail| detail.trimmed(from, to));
        Self {
            normal: start.normal,
            twist: part(&self.twist),
            curvature: part(&self.curvature),
            doubt: self.doubt,
            detail,
        }
    }

    /// The field that has given contacts along a curve, as on a surface that the curve lies on.
    pub fn following(curve: &Piecewise, contact: impl Fn(f64) -> Contact) -> Self {
        let frames = Frames::new(curve.clone(), contact(0.0).normal);
        // Each angle goes on from the one at the step before, so that it can pass half a turn.
        let angle_from = |before: f64, t: f64| {
            let frame = frames.at(t);
            before + signed_angle(frame.turned(before), contact(t).normal, frame.tangent)
        };
        let mut angles = vec![0.0];
        steps(FOLLOWING_STEPS).skip(1).for_each(|t| angles.push(angle_from(angles[angles.len() - 1], t)));
        let detail = |t: f64| {
            let Contact { normal, mean } = contact(t);
            let across = -2.0 * mean - curve.bend(t).dot(&normal);
            Vec3::new(angle_from(angles[(t * FOLLOWING_STEPS as f64) as usize], t), across, 0.0)
        };
        let strays = |own: Vec3, wanted: Vec3| {
            (own.x - wanted.x).abs() > FOLLOWED_ANGLE || (own.y - wanted.y).abs() * frames.length() > FOLLOWED_CURVATURE
        };
        let detail = Some(tracing::interpolated(detail, tracing::rough_knots(curve), strays));
        Self { normal: frames.first().normal, twist: vec![0.0; 2], curvature: vec![0.0], doubt: 0.0, detail }
    }

    /// The field on its edge's curve, with the designer's change to it.
    pub fn along(&self, curve: Piecewise, tilt: Tilt) -> TangentPlanes {
        let detail = self.detail.as_ref().map(Curve::to_piecewise);
        TangentPlanes { frames: Frames::new(curve, self.normal), field: self.clone(), detail, tilt }
    }
}

/// The designer's change to the tangent planes along an edge. It is added to the vector across the edge, for the face that
/// has the edge running forward around its outward normal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tilt {
    /// The two inner Bernstein coefficients: of a cubic between two of the papers' patches, and of a quintic beside a
    /// spline. That leaves the ends and their twists alone, which a polynomial surface could not follow unless the other
    /// edges at those corners changed too.
    pub handles: [Vec3; 2],
    /// For a part of a split edge, what the quintic has besides: a part of a tilt does not vanish at its ends.
    pub inherited: [Vec3; 6],
}

impl Tilt {
    pub fn quintic(&self) -> [Vec3; 6] {
        let mut coefficients = self.inherited;
        coefficients[2] += self.handles[0];
        coefficients[3] += self.handles[1];
        coefficients
    }

    pub fn cubic(&self) -> [Vec3; 4] {
        [Vec3::zeros(), self.handles[0], self.handles[1], Vec3::zeros()]
    }

    /// The image under a linear map.
    pub fn map(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self { handles: self.handles.map(&map), inherited: self.inherited.map(&map) }
    }

    /// The same planes on a part of the edge, which has this fraction of its length. The vector that a tilt is added to
    /// is as long as the edge.
    pub fn restricted(&self, [from, to]: [f64; 2], length_fraction: f64) -> Self {
        let cubic = bernstein::segment(&self.cubic(), from, to);
        let plain = Self { handles: [cubic[1], cubic[2]], ..Self::default() };
        let quintic = bernstein::segment(&self.quintic(), from, to);
        Self { inherited: std::array::from_fn(|k| quintic[k] * length_fraction - plain.quintic()[k]), ..plain }
    }
}

/// A field that can be evaluated, by the edge's parameter.
#[derive(Clone, Debug)]
pub struct TangentPlanes {
    frames: Frames,
    field: Field,
    detail: Option<Piecewise>,
    tilt: Tilt,
}

impl TangentPlanes {
    pub fn curve(&self) -> &Piecewise {
        &self.frames.curve
    }

    pub fn length(&self) -> f64 {
        self.frames.length()
    }

    pub fn field(&self) -> &Field {
        &self.field
    }

    /// A vector in the tangent plane that points to the left, seen from outside. Untilted, it is at right angles to
    /// the edge and as long as it.
    pub fn leftward(&self, t: f64) -> Vec3 {
        self.leftward_of(&self.frames.at(t), t)
    }

    fn leftward_of(&self, frame: &Frame, t: f64) -> Vec3 {
        let normal =
            frame.turned(bernstein::evaluate(&self.field.twist, frame.distance / self.length()) + self.detail(t).x);
        normal.cross(&frame.tangent) * self.length() + bernstein::evaluate(&self.tilt.quintic(), t)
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
        if self.field.curvature.is_empty() {
            return Contact { normal, mean: 0.0 };
        }
        let across = bernstein::evaluate(&self.field.curvature, frame.distance / self.length()) + self.detail(t).y;
        Contact { normal, mean: -(self.curve().bend(t).dot(&normal) + across) / 2.0 }
    }
}
