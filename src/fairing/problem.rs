//! What a fair spline is asked to do.

use serde::{Deserialize, Serialize};

use super::Sweep;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Bounds, Miss, Piecewise, Vec3, largest, signed_angle};

/// The step each way over which the normal is differenced.
const TWIST_STEP: f64 = 1e-4;

/// How closely two surfaces agree along an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Continuity {
    /// They only meet, in a crease
    G0,
    /// They share their tangent planes
    G1,
    /// They share their curvature too
    #[default]
    G2,
}

impl std::fmt::Display for Continuity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self:?}")
    }
}

/// What the surface does at a point of a curve, besides passing through it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contact {
    /// The unit normal, along S_u × S_v; zero where nothing is known about it.
    pub normal: Vec3,
    pub mean: f64,
}

/// How well founded the tangent planes are that were estimated along a free or sharp edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guess {
    /// Nothing fixes a plane anywhere along it, as on a circle.
    Idle,
    /// Its ends are corners. It chooses among surfaces that are about equally fair.
    Rough,
    /// Smooth curves run into both its ends and tell the curvature there too, as the rulings of a cone do for its rim.
    Informed,
}

/// A curve that the surface must hold. In a loop, it has the surface on its left.
pub struct Border {
    pub curve: Piecewise,
    /// How much of `contact` is binding.
    pub continuity: Continuity,
    /// How well founded `contact` is at G0, where it binds nothing and only helps to choose among fair surfaces.
    pub guess: Guess,
    /// How far the curves support the curvature in `contact` where it does not bind, from 0 to 1.
    pub support: f64,
    pub contact: Box<dyn Fn(f64) -> Contact + Send + Sync>,
}

impl Border {
    /// A curve with nothing known about the surface along it.
    pub fn bare(curve: Piecewise) -> Self {
        Self::bound(curve, Continuity::G0, Box::new(|_| Contact::default()))
    }

    /// A curve whose contact is given, as far as it binds, with no estimate beyond that.
    pub fn bound(curve: Piecewise, continuity: Continuity, contact: Box<dyn Fn(f64) -> Contact + Send + Sync>) -> Self {
        Self { curve, continuity, guess: Guess::Idle, support: 0.0, contact }
    }

    /// The weight at which an estimate has as much of its effect as it has support, if at `even` it has half. Against a
    /// stiffness k, a weight w has the effect w² / (w² + k²).
    pub(super) fn supported_weight(&self, even: f64) -> f64 {
        even * (self.support / (1.0 - self.support).max(MIN_DIVISOR)).sqrt()
    }

    /// The rate τ at which the normal turns about the curve, per length.
    pub(super) fn twist_rate(&self, t: f64) -> f64 {
        let [from, to] = [(t - TWIST_STEP).max(0.0), (t + TWIST_STEP).min(1.0)];
        let [first, second] = [from, to].map(|t| (self.contact)(t).normal);
        first.cross(&second).dot(&self.curve.tangent(t))
            / (self.curve.point(to) - self.curve.point(from)).norm().max(MIN_DIVISOR)
    }
}

/// Points of a reference mesh, which the surface follows as far as its edges and its fairness let it.
#[derive(Clone, Debug, PartialEq)]
pub struct Scan {
    pub points: Vec<Vec3>,
    /// The distance that is near enough.
    pub tolerance: f64,
    /// From 0, where the surface follows them closely, to 1, where it follows only their overall shape.
    pub smoothness: f64,
}

/// The quintics at the start and at the end of a blend's first rim, which lead to its second.
pub struct Rails {
    pub curves: [Vec<Vec3>; 2],
    pub fullness: f64,
}

impl Rails {
    /// Whether the blend is a ring.
    pub fn are_one(&self) -> bool {
        self.curves[0] == self.curves[1]
    }
}

#[derive(Default)]
pub struct Problem {
    /// The outer loop, and then the holes.
    pub loops: Vec<Vec<Border>>,
    /// Curves within the patch.
    pub curves: Vec<Border>,
    pub pins: Vec<Vec3>,
    pub scan: Option<Scan>,
    /// For a blend between two rims: the index of the border that leads from the first to the second. The last leads back.
    pub seam: Option<usize>,
    /// For such a blend in a bridge.
    pub rails: Option<Rails>,
    /// For a loop of two sections and two guides.
    pub sweep: Option<Sweep>,
    /// The gap to aim for in millimetres, where that is not what [`tolerance::GAP`] gives.
    pub gap: Option<f64>,
}

impl Problem {
    pub fn rim(&self) -> impl Iterator<Item = &Border> {
        self.loops.iter().flatten()
    }

    /// The borders of the loops, and then the inner curves.
    pub fn borders(&self) -> impl Iterator<Item = &Border> {
        self.rim().chain(&self.curves)
    }

    /// The corner whose two borders are furthest from asking for twists that a surface with a curvature there can have. With
    /// their normal curvatures κ and an angle α between them, it needs (τ₁ + τ₂) sin α = (κ₂ − κ₁) cos α. The amount is the
    /// error of that equation, times the shorter border's length.
    pub fn worst_contradiction(&self) -> Option<Miss> {
        let contradiction = |(arriving, leaving): (&Border, &Border)| {
            let normal = (leaving.contact)(0.0).normal;
            let first = leaving.curve.tangent(0.0);
            let second = -arriving.curve.tangent(1.0);
            let (sin, cos) = signed_angle(first, second, normal).sin_cos();
            let jump = (arriving.curve.bend(1.0) - leaving.curve.bend(0.0)).dot(&normal);
            let error = (leaving.twist_rate(0.0) + arriving.twist_rate(1.0)) * sin - jump * cos;
            let amount = error.abs() * leaving.curve.length().min(arriving.curve.length());
            Miss { amount, place: leaving.curve.point(0.0) }
        };
        let corners = self.loops.iter().flat_map(|borders| borders.iter().zip(borders.iter().cycle().skip(1)));
        let smooth = corners.filter(|(arriving, leaving)| arriving.continuity.min(leaving.continuity) > Continuity::G0);
        Miss::worst(smooth.map(contradiction))
    }

    pub fn contradicts_itself(&self) -> bool {
        /// A smaller contradiction is absorbed by a few more knots.
        const ABSORBED: f64 = 0.05;
        self.worst_contradiction().is_some_and(|worst| worst.amount > ABSORBED)
    }

    /// Whether the border at an index of [`Self::rim`] is a seam, which follows the surface and asks nothing of it.
    pub fn is_seam(&self, index: usize) -> bool {
        self.seam.is_some_and(|seam| index == seam || index + 1 == self.loops[0].len())
    }

    /// The most by which a border misses the end of the one before it.
    pub fn widest_joint(&self) -> f64 {
        let joints = self.loops.iter().flat_map(|borders| borders.iter().zip(borders.iter().cycle().skip(1)));
        largest(joints.map(|(arriving, leaving)| (arriving.curve.point(1.0) - leaving.curve.point(0.0)).norm()))
    }

    /// Whether the designer has put something within the loop for the surface to follow.
    pub(super) fn is_steered(&self) -> bool {
        !self.pins.is_empty() || !self.curves.is_empty() || self.scan.is_some()
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of_curves(self.rim().map(|border| &border.curve))
    }
}

/// What each patch aims for.
pub mod tolerance {
    /// The gap to its curves and pins, as a fraction of its own diagonal.
    pub const GAP: f64 = 1e-5;
    /// The same for a patch in a CAD part. The parts that kernels write are tighter than hand-drawn curves need to be.
    pub const PART_GAP: f64 = 1.5e-6;
    /// The angle to its edges' tangent planes. Two neighbours then meet within 0.05°, which CAD programs call smooth.
    pub const DEGREES: f64 = 0.025;
    /// With a larger angle than this, it runs back over its neighbour.
    pub const TURNED_BACK: f64 = 90.0;
    /// The error of its mean curvature on an edge, as a fraction of the largest there. Two neighbours then agree to 3%.
    pub const CURVATURE: f64 = 0.015;
    /// On an edge that is nearly flat, that largest curvature counts as this much over the patch's diagonal.
    pub const MIN_CURVATURE: f64 = 0.15;
}
