//! The plain evaluator: one domain point at a time. The tessellator's fast path is tested against it.

use rayon::prelude::*;

use super::PolygonPatch;
use super::blend::{Controls, Terms};
use crate::math::precision::{MIN_DIVISOR, MIN_SQUARED_AREA, SLIGHT_ROUNDING};
use crate::math::{Jet, Jet3, Piecewise, Vec2, Vec3, step_fraction};

/// Curvature at a corner depends on the direction of approach, so it is taken this far inside.
const JUST_INSIDE: f64 = 1e-4;
/// Where the derivatives span no plane, the limit is taken from the first of these fractions of the way to the center that
/// has one. The second is for cusps, whose sides part only slowly.
const LIMIT_INSETS: [f64; 2] = [JUST_INSIDE, 1e-2];
/// Gauss-Newton steps toward a closest point, and the fractions of a step that are tried until one gains.
const CLOSEST_POINT_STEPS: usize = 30;
const STEP_FRACTIONS: [f64; 3] = [1.0, 0.3, 0.05];

/// A point of a surface with its normal and curvatures, all finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// The point, in millimetres.
    pub position: [f64; 3],
    /// The unit normal, along S_u × S_v.
    pub normal: [f64; 3],
    /// Mean curvature, positive where the surface bends away from its normal.
    pub mean: f64,
    /// Gaussian curvature.
    pub gauss: f64,
}

/// The same, for use inside the crate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sample {
    pub position: Vec3,
    pub normal: Vec3,
    pub mean: f64,
    pub gauss: f64,
}

impl Sample {
    /// `None` where the derivatives span no plane.
    #[inline(always)]
    pub fn from_jet(jet: &Jet3) -> Option<Self> {
        let (e, f, g) = (jet.u.norm_squared(), jet.u.dot(&jet.v), jet.v.norm_squared());
        let cross = jet.u.cross(&jet.v);
        let area_squared = cross.norm_squared();
        let scale = 1.0 / area_squared.sqrt();
        let normal = cross * scale;
        let (l, m, n) = (jet.uu.dot(&normal), jet.uv.dot(&normal), jet.vv.dot(&normal));
        let mean = (m * f - 0.5 * (l * g + n * e)) * scale * scale;
        let gauss = (l * n - m * m) * scale * scale;
        spans_plane(area_squared, e + g).then_some(Self { position: jet.value, normal, mean, gauss })
    }

    /// For a mesh vertex with no tangent plane near it. Its triangles have no area, so its normal is never seen, but
    /// formats ask for a unit vector.
    pub fn collapsed(position: Vec3) -> Self {
        Self { position, normal: Vec3::z(), ..Self::default() }
    }

    #[cfg(feature = "gui")]
    pub fn reflected(self, axis: usize) -> Self {
        Self {
            position: crate::math::reflect(self.position, axis),
            normal: crate::math::reflect(self.normal, axis),
            ..self
        }
    }

    pub fn flipped(self) -> Self {
        Self { normal: -self.normal, mean: -self.mean, ..self }
    }
}

/// What each part of a displacement adds to the mean curvature, to first order.
#[inline(always)]
pub fn mean_curvature_factors(jet: &Jet3, sample: &Sample) -> Jet3 {
    let Sample { normal, mean, .. } = *sample;
    let (e, f, g) = (jet.u.norm_squared(), jet.u.dot(&jet.v), jet.v.norm_squared());
    let determinant = (e * g - f * f).max(MIN_DIVISOR);
    let [l, m, n] = [jet.uu, jet.uv, jet.vv].map(|second| second.dot(&normal));
    // The normal turns against these two, and the curvature follows through the second derivatives' tangential part.
    let duals = [jet.u * g - jet.v * f, jet.v * e - jet.u * f];
    let turning = duals.map(|dual| normal * ((0.5 * (jet.uu * g + jet.vv * e) - jet.uv * f).dot(&dual) / determinant));
    let u = turning[0] + jet.v * m - jet.u * n - duals[0] * (2.0 * mean);
    let v = turning[1] + jet.u * m - jet.v * l - duals[1] * (2.0 * mean);
    let [uu, uv, vv] = [-0.5 * g, f, -0.5 * e].map(|factor| normal * factor);
    Jet3 { value: Vec3::zeros(), u, v, uu, uv, vv } * (1.0 / determinant)
}

/// Whether |S_u × S_v|² is more than rounding, given |S_u|² + |S_v|².
#[inline(always)]
pub fn spans_plane(area_squared: f64, speed_squared: f64) -> bool {
    /// The squared sine between derivatives whose cross product has lost half its digits.
    const PARALLEL: f64 = 1e-16;
    area_squared > PARALLEL * speed_squared * speed_squared + MIN_SQUARED_AREA
}

pub struct PointSum<'a> {
    controls: &'a Controls,
    pub total: Vec3,
}

impl<'a> PointSum<'a> {
    pub fn new(controls: &'a Controls) -> Self {
        Self { controls, total: Vec3::zeros() }
    }
}

impl Terms<f64> for PointSum<'_> {
    #[inline]
    fn point(&mut self, slot: usize, weight: f64) {
        self.total += self.controls.points[slot] * weight;
    }

    #[inline]
    fn spline(&mut self, slot: usize, parameter: f64, weight: f64) {
        self.total += self.controls.splines[slot].point(parameter) * weight;
    }
}

struct JetSum<'a> {
    controls: &'a Controls,
    total: Jet3,
}

impl Terms<Jet> for JetSum<'_> {
    #[inline]
    fn point(&mut self, slot: usize, weight: Jet) {
        self.total += weight.map(|part| self.controls.points[slot] * part);
    }

    #[inline]
    fn spline(&mut self, slot: usize, parameter: Jet, weight: Jet) {
        self.total += parameter.compose(self.controls.splines[slot].derivatives(parameter.value)) * weight;
    }
}

/// What other controls add to the sum. Most of theirs are the same, and are passed over.
struct Displacements<'a> {
    own: &'a Controls,
    others: &'a [PolygonPatch],
    /// For each spline slot, the others that differ there.
    differing: &'a [Vec<usize>],
    totals: Vec<Jet3>,
}

impl Terms<Jet> for Displacements<'_> {
    fn point(&mut self, slot: usize, weight: Jet) {
        for (total, other) in self.totals.iter_mut().zip(self.others) {
            let shift = other.controls.points[slot] - self.own.points[slot];
            if shift != Vec3::zeros() {
                *total += weight.map(|part| shift * part);
            }
        }
    }

    fn spline(&mut self, slot: usize, parameter: Jet, weight: Jet) {
        for &other in &self.differing[slot] {
            let [from, to] = [self.own, &self.others[other].controls]
                .map(|controls| parameter.compose(controls.splines[slot].derivatives(parameter.value)));
            self.totals[other] += (to - from) * weight;
        }
    }
}

impl PolygonPatch {
    /// At each site, the way to each of some patches that have its boundary and its blend.
    pub(crate) fn displacements(&self, others: &[Self], sites: &[Vec2]) -> Vec<Vec<Jet3>> {
        let differing = |(slot, own): (usize, &Piecewise)| {
            (0..others.len()).filter(|&k| &others[k].controls.splines[slot] != own).collect()
        };
        let differing: Vec<Vec<usize>> = self.controls.splines.iter().enumerate().map(differing).collect();
        let at_site = |at: &Vec2| {
            let (u, v) = Jet::variables(at.x, at.y);
            let totals = vec![Jet3::default(); others.len()];
            let mut sums = Displacements { own: &self.controls, others, differing: &differing, totals };
            self.blend.terms(u, v, &mut sums);
            sums.totals
        };
        sites.par_iter().map(at_site).collect()
    }

    pub(crate) fn position(&self, at: Vec2) -> Vec3 {
        self.local_position(at) + self.origin
    }

    /// The position relative to the patch's origin.
    pub(crate) fn local_position(&self, at: Vec2) -> Vec3 {
        let mut sum = PointSum::new(&self.controls);
        self.blend.terms(at.x, at.y, &mut sum);
        sum.total
    }

    /// Second derivatives at a corner are not meaningful; [`Self::sample`] sees to that.
    pub(crate) fn jet(&self, at: Vec2) -> Jet3 {
        let (u, v) = Jet::variables(at.x, at.y);
        let mut sum = JetSum { controls: &self.controls, total: Jet3::default() };
        self.blend.terms(u, v, &mut sum);
        sum.total.value += self.origin;
        sum.total
    }

    pub(crate) fn sample(&self, at: Vec2) -> Sample {
        self.try_sample(at).unwrap_or_else(|| Sample::collapsed(self.position(at)))
    }

    /// `None` if there is no tangent plane at the point, nor beside it.
    pub(crate) fn try_sample(&self, at: Vec2) -> Option<Sample> {
        let jet = self.jet(at);
        let here = Sample::from_jet(&jet);
        let at_corner = (at - self.blend.domain().nearest_vertex(at)).norm() < JUST_INSIDE / 2.0;
        if here.is_some() && !at_corner {
            return here;
        }
        // The center itself is approached from the first vertex.
        let inset_by = |inset: f64| if at == Vec2::zeros() { Vec2::x() * inset } else { at * (1.0 - inset) };
        let inside =
            LIMIT_INSETS.into_iter().find_map(|inset| Sample::from_jet(&self.jet(inset_by(inset)))).or(here)?;
        Some(Sample { position: jet.value, normal: here.unwrap_or(inside).normal, ..inside })
    }

    /// The domain point nearest to `target`, searching downhill from `at`.
    pub(crate) fn closest_from(&self, target: Vec3, at: Vec2) -> Vec2 {
        self.closer(target, at, CLOSEST_POINT_STEPS)
    }

    /// The same, after at most so many Gauss-Newton steps.
    pub(crate) fn closer(&self, target: Vec3, mut at: Vec2, steps: usize) -> Vec2 {
        let domain = self.blend.domain();
        // The last site, and the step that was proposed there.
        let mut last = None::<(Vec2, Vec2)>;
        for _ in 0..steps {
            let jet = self.jet(at);
            let miss = target - jet.value;
            let whole = jet.step_toward(target);
            let step = whole * last.map_or(1.0, |(from, before)| step_fraction([before, whole], at - from));
            last = Some((at, whole));
            let trials = STEP_FRACTIONS.into_iter().map(|fraction| domain.clamp(at + step * fraction));
            if step.norm() < SLIGHT_ROUNDING {
                break;
            }
            match trials.into_iter().find(|&next| (self.position(next) - target).norm() < miss.norm()) {
                Some(next) => at = next,
                None => break,
            }
        }
        at
    }
}
