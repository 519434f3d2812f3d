//! Bending a sweep's net to the tangent planes and curvatures of its edges.
//!
//! Each side adds what its cross-derivatives lack, times a Hermite function that fades toward the opposite side, as in a Coons
//! patch. What a guide adds also bends the sections, and its small waves do so most. So only its broad shape comes before the
//! sections are held. Its waves are added afterwards, and leave the rows that hold the sections alone.

use super::net::{Skin, coefficients, held_rows};
use crate::fairing::{Continuity, tolerance};
use crate::geometry::functions::DEGREE;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Basis, Curve, Vec3, angle, fade, largest};
use crate::schemes::{Sample, mean_curvature_factors};

/// A second derivative that is lacking is given up beyond this many radii of curvature. Round a tight nose, the least error
/// in the section's curvature would otherwise be made good by a bulge along the whole span.
const MAX_BEND: f64 = 1.0;
/// A side is mended in full if it misses by the first fraction of its tolerance, and not at all below the second. A field
/// follows its sweeps no more closely than that, and fine knots would turn its small waves into large curvatures.
const WORTH_HOLDING: [f64; 2] = [0.5, 0.3];
/// The spans with which the broad shape of a guide's lack is followed.
const BROAD_SPANS: usize = 2;
/// The slope of a guide at its end tells about so many of its spans, and a section's lack reaches no further, nor less than
/// this fraction of the way.
const SPANS_REACHED: f64 = 2.5;
const MIN_REACH: f64 = 0.35;

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Broad,
    Fine,
}

impl Skin<'_> {
    pub fn hold_sides(&mut self) {
        for pass in [Pass::Broad, Pass::Fine] {
            self.sweep.curved_sides().for_each(|side| self.hold(side, pass));
        }
    }

    /// Mends the first cross-derivative along a side, and then the second.
    fn hold(&mut self, side: usize, pass: Pass) {
        let axis = side % 2;
        let along = self.net.bases()[axis].clone();
        let beside = [[3, 1], [0, 2]][axis].map(|other| held_rows(self.sweep, self.borders, other));
        let kept = if axis == 1 && pass == Pass::Broad { [1, 1] } else { beside };
        for continuity in [Continuity::G1, Continuity::G2] {
            let need = fade(self.shortfall(side, continuity), WORTH_HOLDING[0], WORTH_HOLDING[1]);
            if need == 0.0 {
                continue;
            }
            let lack = |parameter: f64| self.lack(side, continuity, parameter) * need;
            let lacks: Vec<Vec3> = if axis == 1 && pass == Pass::Broad {
                let basis = Basis::uniform(DEGREE, BROAD_SPANS);
                // What is lacking at a corner is the section's own small error, which the corner's pole must not follow.
                let [first, last] = [0.0, 1.0].map(lack);
                let values = basis.grevilles().into_iter().map(|at| lack(at) - first.lerp(&last, at));
                let points = coefficients(&basis, values.collect());
                let broad = Curve::polynomial(basis, points);
                along.grevilles().into_iter().map(|parameter| broad.point(parameter)).collect()
            } else {
                along.grevilles().into_iter().map(lack).collect()
            };
            let lacks = coefficients(&along, lacks);
            let reach = match (axis, pass) {
                (0, Pass::Broad) => self.reach_of_sections(),
                (0, Pass::Fine) => 0.0,
                _ => 1.0,
            };
            let fades = fades(self.net.bases()[1 - axis], side == 1 || side == 2, continuity, reach);
            let columns = self.net.v.count();
            for (k, lack) in lacks.iter().enumerate().take(lacks.len() - kept[1]).skip(kept[0]) {
                for (row, fade) in fades.iter().enumerate() {
                    self.net.poles[if axis == 0 { k * columns + row } else { row * columns + k }] += lack * *fade;
                }
            }
        }
    }

    fn reach_of_sections(&self) -> f64 {
        let curves = [1, 3].into_iter().flat_map(|guide| &self.sweep.sides[guide].curves);
        let spans = curves.filter(|curve| !curve.is_rational()).map(|curve| curve.spans().len()).max().unwrap_or(1);
        (SPANS_REACHED / spans as f64).clamp(MIN_REACH, 1.0)
    }

    /// What the first (G1) or the second (G2) derivative across a side lacks.
    fn lack(&self, side: usize, continuity: Continuity, parameter: f64) -> Vec3 {
        let axis = side % 2;
        let (border, t, at) = self.border_at(side, parameter);
        let jet = self.net.jet(at);
        let contact = (border.contact)(t);
        let share = match border.continuity {
            own if own >= continuity => 1.0,
            Continuity::G1 => border.support,
            _ => 0.0,
        };
        let Some(sample) = Sample::from_jet(&jet).filter(|_| share > 0.0) else { return Vec3::zeros() };
        if continuity == Continuity::G1 {
            let inward = [jet.v, jet.u][axis] * if side == 1 || side == 2 { -1.0 } else { 1.0 };
            return contact.normal * -inward.dot(&contact.normal);
        }
        let factors = mean_curvature_factors(&jet, &sample);
        let by_bend = [factors.vv, factors.uu][axis];
        let bend = by_bend * (self.mean_lacking(side, parameter) / by_bend.norm_squared().max(MIN_DIVISOR));
        bend * share / (1.0 + (bend.norm() * sample.mean / MAX_BEND).powi(4))
    }

    /// The mean curvature that bending across a side has to supply. The net's error along a guide is no part of that: finer
    /// knots mend it, and across a long section it would be made good by a bulge.
    fn mean_lacking(&self, side: usize, parameter: f64) -> f64 {
        let (border, t, at) = self.border_at(side, parameter);
        let jet = self.net.jet(at);
        let Some(sample) = Sample::from_jet(&jet) else { return 0.0 };
        let error_along = jet.vv - border.curve.bend(t) * jet.v.norm_squared();
        let of_guide = if side % 2 == 1 { mean_curvature_factors(&jet, &sample).vv.dot(&error_along) } else { 0.0 };
        (border.contact)(t).mean - sample.mean + of_guide
    }

    /// The most that a side misses its tangent planes (G1) or its curvature (G2) by, as a fraction of the tolerance.
    fn shortfall(&self, side: usize, continuity: Continuity) -> f64 {
        let miss = |parameter: f64| {
            let (border, t, at) = self.border_at(side, parameter);
            let sample = Sample::from_jet(&self.net.jet(at)).filter(|_| border.continuity > Continuity::G0)?;
            let contact = (border.contact)(t);
            Some(match continuity {
                Continuity::G1 => angle(sample.normal, contact.normal).to_degrees() / tolerance::DEGREES,
                _ => {
                    self.mean_lacking(side, parameter).abs()
                        / (tolerance::CURVATURE * self.curvature_scale(side, parameter))
                }
            })
        };
        largest(self.net.bases()[side % 2].grevilles().into_iter().filter_map(miss))
    }
}

/// The coefficients of a function whose first (G1) or second (G2) derivative is 1 at one end, and whose others are zero. It is
/// a quintic that ends after the fraction `reach`, or as soon after as the knots allow.
fn fades(basis: &Basis, is_far: bool, continuity: Continuity, reach: f64) -> Vec<f64> {
    let depth = |w: f64| if is_far { 1.0 - w } else { w };
    let hermite = |w: f64| {
        let x = (w / reach.max(MIN_DIVISOR)).min(1.0);
        (1.0 - x).powi(3) * if continuity == Continuity::G1 { w * (1.0 + 3.0 * x) } else { w * w / 2.0 }
    };
    let mut fades = coefficients(basis, basis.grevilles().into_iter().map(|w| hermite(depth(w))).collect());
    // The three rows at each end alone decide the derivatives there.
    let last = fades.len() - 1;
    let row = |k: usize| if is_far { last - k } else { k };
    let [near, next] = [1, 2].map(|k| depth(basis.knots[if is_far { last + 1 - k } else { DEGREE + k }]));
    let degree = DEGREE as f64;
    let rows = match continuity {
        Continuity::G1 => [0.0, near / degree, (near + next) / degree],
        _ => [0.0, 0.0, near * next / (degree * (degree - 1.0))],
    };
    for (k, value) in rows.into_iter().enumerate() {
        (fades[row(k)], fades[row(last - k)]) = (value, 0.0);
    }
    fades
}
