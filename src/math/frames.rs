//! Rotation-minimising frames: a vector carried along a curve so that it never turns about the tangent.

use std::f64::consts::{PI, TAU};

use nalgebra::{Quaternion, UnitQuaternion};

use super::precision::{MIN_DIVISOR, NEGLIGIBLE, ROUNDING};
use super::{Piecewise, Vec3, any_perpendicular, reject, signed_angle, unit};

/// Steps along a curve. The method is of fourth order, so these hold the frame to about 1e-7 on a quarter turn.
const STEPS: usize = 32;
/// A twist within so many radians of half a turn always goes the positive way.
const NEARLY_HALF_A_TURN: f64 = 1e-3;

/// The unit vector at right angles to `tangent` that is nearest to `vector`.
#[inline]
pub fn across(vector: Vec3, tangent: Vec3) -> Vec3 {
    let rest = reject(vector, tangent);
    if rest.norm_squared() > NEGLIGIBLE * NEGLIGIBLE * vector.norm_squared() {
        unit(rest)
    } else {
        any_perpendicular(tangent)
    }
}

/// Turns a vector at right angles to one unit tangent, as little as it takes, to be so to the next.
pub fn transport(vector: Vec3, from: Vec3, to: Vec3) -> Vec3 {
    across(vector - (from + to) * (vector.dot(&to) / (1.0 + from.dot(&to)).max(NEGLIGIBLE)), to)
}

/// The least rotation from one direction to another. Unlike one from an arc cosine, it is accurate for tiny angles.
pub fn rotation_between(from: Vec3, to: Vec3) -> UnitQuaternion<f64> {
    let (from, to) = (unit(from), unit(to));
    UnitQuaternion::try_new(Quaternion::from_parts(1.0 + from.dot(&to), from.cross(&to)), ROUNDING).unwrap_or_default()
}

/// The angle about `tangent` from one vector to another. A half turn could go either way, and rounding must not be
/// what decides.
pub fn twist_between(from: Vec3, to: Vec3, tangent: Vec3) -> f64 {
    let angle = signed_angle(from, to, tangent);
    if angle < NEARLY_HALF_A_TURN - PI { angle + TAU } else { angle }
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub point: Vec3,
    pub tangent: Vec3,
    pub normal: Vec3,
    /// The length of curve before it.
    pub distance: f64,
}

impl Frame {
    /// The double reflection of Wang, Jüttler, Zheng and Liu, which is exact on any curve that lies on a sphere.
    #[inline]
    fn moved_to(&self, (point, tangent): (Vec3, Vec3)) -> Self {
        /// As a fraction of the coordinates: it still has five good digits.
        const SHORTEST_CHORD: f64 = 1e-10;
        let reflected = |vector: Vec3, mirror: Vec3| {
            vector - mirror * (2.0 * vector.dot(&mirror) / mirror.norm_squared().max(MIN_DIVISOR))
        };
        let chord = point - self.point;
        let length = chord.norm();
        // Over a step that is all rounding, the chord's direction means nothing.
        let along = if chord.dot(&tangent) > 0.0 && length > SHORTEST_CHORD * point.amax() { chord } else { tangent };
        let normal = reflected(reflected(self.normal, along), tangent - reflected(self.tangent, along));
        let turning = super::angle(self.tangent, tangent);
        // The length of a circular arc over this chord, to second order.
        let arc = length * (1.0 + turning * turning / 24.0);
        Self { point, tangent, normal: across(normal, tangent), distance: self.distance + arc }
    }

    /// The normal, turned about the tangent.
    pub fn turned(&self, angle: f64) -> Vec3 {
        let (sin, cos) = angle.sin_cos();
        self.normal * cos + self.tangent.cross(&self.normal) * sin
    }
}

#[derive(Clone, Debug)]
pub struct Frames {
    pub curve: Piecewise,
    parameters: Vec<f64>,
    frames: Vec<Frame>,
}

impl Frames {
    /// Starting from the direction across the curve that is nearest to `normal`.
    pub fn new(curve: Piecewise, normal: Vec3) -> Self {
        Self::in_steps(curve, normal, STEPS)
    }

    /// The same, as roughly as so many steps make them.
    pub fn in_steps(curve: Piecewise, normal: Vec3, steps: usize) -> Self {
        let parameters = curve.parameters(steps);
        let tangent = curve.tangent(0.0);
        let mut frames = Vec::with_capacity(parameters.len());
        frames.push(Frame { point: curve.point(0.0), tangent, normal: across(normal, tangent), distance: 0.0 });
        for &t in &parameters[1..] {
            frames.push(frames[frames.len() - 1].moved_to(curve.point_and_tangent(t)));
        }
        Self { curve, parameters, frames }
    }

    pub fn at(&self, t: f64) -> Frame {
        let k = self.parameters.partition_point(|&known| known <= t).max(1) - 1;
        if self.parameters[k] == t { self.frames[k] } else { self.frames[k].moved_to(self.curve.point_and_tangent(t)) }
    }

    pub fn first(&self) -> Frame {
        self.frames[0]
    }

    pub fn last(&self) -> Frame {
        self.frames[self.frames.len() - 1]
    }

    pub fn length(&self) -> f64 {
        self.last().distance
    }
}
