//! The twist and the curvature across a strand, from what is known at its two ends.
//!
//! They are the Hermite interpolants of the [trends](super::trend) there, corrected toward a [`quadric`] where one fits.
//! What each vertex itself needs beyond its trend is added close to it.

use super::forms::Bending;
use super::quadric::{self, FieldFunctions};
use super::sector::Departure;
use super::strand::Strand;
use crate::fairing::tolerance;
use crate::math::{Basis, Frame, Vec3, bernstein, fade, largest, lerp, steps};

/// The fraction by which the normal curvature may jump along a strand that is to be G2. A spline is C⁴, and cannot follow.
const CURVATURE_JUMP: f64 = 0.03;
/// With this jump, as where a line runs into an arc, there is no one curvature to prefer.
const BROKEN_CURVATURE: f64 = 0.5;
/// What a vertex needs beyond its trend fades as this power. It then twists the edge by a third of what a cubic would, and
/// about four spans can follow it. No other function of a profile has a higher degree.
const LOCAL_DEGREE: usize = 9;
/// Third derivatives of drawn curves are noisy, so what is taken from them is limited: the curvature across bows from
/// a straight run by at most this fraction of the largest curvature, and the twist changes by at most so many radians.
const MAX_BOW: f64 = 0.5;
const MAX_TWIST_CORRECTION: f64 = 0.1;
/// In radians, for a strand to count as more than a line.
const MIN_TURNING: f64 = 0.2;
/// Along a strand; about two for each coefficient that is fitted.
const QUADRIC_STATIONS: usize = 16;

/// Both functions are Bernstein coefficients over the strand's length.
pub struct Profile {
    pub twist: Vec<f64>,
    pub curvature: Vec<f64>,
    /// How far the curves support that curvature, from 0 to 1.
    pub support: f64,
}

impl Profile {
    pub fn even(strand: &Strand) -> Self {
        Self { twist: vec![0.0, strand.twist], curvature: vec![0.0; 2], support: 0.0 }
    }

    /// `turns` are those of the trends' normals at the ends.
    pub fn interpolating(strand: &Strand, ends: [Departure; 2], turns: [f64; 2], is_in_mirror: bool) -> Self {
        let [first, last] = ends.map(|end| end.trend.twist_rate * strand.length / 3.0);
        let cubic = vec![turns[0], turns[0] + first, strand.twist + turns[1] - last, strand.twist + turns[1]];
        let mut profile = Self { twist: cubic, ..Self::even(strand) };
        let support = ends[0].support.min(ends[1].support);
        if ends.iter().all(|end| end.beside_plane) {
            // A designer expects a flat loop to stay flat, more than to be G2 with the fillet beside it.
            let flat = tolerance::CURVATURE * tolerance::MIN_CURVATURE / strand.length;
            let is_flat = ends.iter().all(|end| end.at_vertex.bending.across.abs() <= flat);
            profile.support = f64::from(is_flat && support * strand.curvature_support(ends, &profile.twist) == 1.0);
            return profile;
        }
        if support > 0.0 {
            profile.support = support * strand.curvature_support(ends, &profile.twist);
        }
        if profile.support > 0.0 {
            let bendings = ends.map(|end| end.trend.bending);
            let curvature = strand.curvature_across(bendings, &profile.twist);
            let refined = strand.refined_profile(&profile.twist, curvature, bendings, is_in_mirror);
            let smoothness = ends[0].smoothness.min(ends[1].smoothness);
            profile.twist = bernstein::mix(&profile.twist, &refined.twist, profile.support * smoothness);
            profile.curvature = bernstein::mix(&bendings.map(|end| end.across), &refined.curvature, smoothness);
        }
        profile.meet_vertices(strand, ends, turns);
        profile
    }

    /// Only the coefficients next to an end reach it, and at a high degree they reach little else.
    fn meet_vertices(&mut self, strand: &Strand, ends: [Departure; 2], turns: [f64; 2]) {
        let step = strand.length / LOCAL_DEGREE as f64;
        let twists = ends.map(|end| (end.at_vertex.twist_rate - end.trend.twist_rate) * step);
        let bends = ends.map(|end| end.at_vertex.bending.across - end.trend.bending.across);
        if twists != [0.0; 2] || turns != [0.0; 2] {
            self.twist = bernstein::elevate(&self.twist, LOCAL_DEGREE);
            self.twist[0] = 0.0;
            self.twist[1] += twists[0] - turns[0];
            self.twist[LOCAL_DEGREE - 1] -= twists[1] + turns[1];
            self.twist[LOCAL_DEGREE] = strand.twist;
        }
        if bends != [0.0; 2] {
            self.curvature = bernstein::elevate(&self.curvature, LOCAL_DEGREE);
            self.curvature[0] += bends[0];
            self.curvature[LOCAL_DEGREE] += bends[1];
        }
    }

    /// This fraction of the way to another.
    pub fn toward(&self, other: &Self, fraction: f64) -> Self {
        Self {
            twist: bernstein::mix(&self.twist, &other.twist, fraction),
            curvature: bernstein::mix(&self.curvature, &other.curvature, fraction),
            support: if self.support == other.support {
                self.support
            } else {
                lerp(self.support, other.support, fraction)
            },
        }
    }
}

impl Strand {
    /// The curves' normal curvature at the start and end of each of their spans.
    fn normal_curvatures(&self, twist: &[f64]) -> Vec<[f64; 2]> {
        let mut before = 0.0;
        let mut curvatures = vec![];
        for frames in &self.frames {
            let normal = |t: f64| -> Vec3 {
                let frame = frames.at(t);
                frame.turned(bernstein::evaluate(twist, (before + frame.distance) / self.length))
            };
            for (span, ends) in frames.curve.breaks().windows(2).enumerate() {
                curvatures.push([ends[0], ends[1]].map(|t| frames.curve.span_bend(span, t).dot(&normal(t))));
            }
            before += frames.length();
        }
        curvatures
    }

    /// The largest curvature along it or at its ends.
    fn curvature_scale(&self, along: &[[f64; 2]], across: [f64; 2]) -> f64 {
        let curvatures = along.iter().flatten().chain(&across).map(|curvature| curvature.abs());
        largest(curvatures).max(tolerance::MIN_CURVATURE / self.length)
    }

    /// 1 if its curves have no jump in curvature, and so allow G2.
    pub fn curvature_support(&self, ends: [Departure; 2], twist: &[f64]) -> f64 {
        let along = self.normal_curvatures(twist);
        let jump = largest(along.windows(2).map(|pair| (pair[1][0] - pair[0][1]).abs()));
        let scale = self.curvature_scale(&along, ends.map(|end| end.at_vertex.bending.across));
        fade(jump / scale, CURVATURE_JUMP, BROKEN_CURVATURE)
    }

    fn curvature_across(&self, ends: [Bending; 2], twist: &[f64]) -> Vec<f64> {
        let across = ends.map(|end| end.across);
        let scale = self.curvature_scale(&self.normal_curvatures(twist), across);
        // Each end's slope is away from its vertex.
        let inner = [0, 1].map(|end| {
            let even = across[end] + (across[1 - end] - across[end]) / 3.0;
            let wanted = across[end] + ends[end].across_slope * self.length / 3.0;
            even + within(wanted - even, MAX_BOW * scale)
        });
        by_radius([across[0], inner[0], inner[1], across[1]])
    }

    /// What a G2 strand's ends tell beyond the `cubic` twist. Planes in the mirror must stay their own image.
    fn refined_profile(
        &self,
        cubic: &[f64],
        curvature: Vec<f64>,
        ends: [Bending; 2],
        is_in_mirror: bool,
    ) -> FieldFunctions {
        if is_in_mirror {
            let corrected = self.with_quadric_precision(FieldFunctions { twist: cubic.into(), curvature }, ends);
            return FieldFunctions { twist: cubic.into(), ..corrected };
        }
        self.with_quadric_precision(FieldFunctions { twist: self.quintic_twist(cubic, ends), curvature }, ends)
    }

    /// A line lies on too many quadrics for one that fits to mean anything.
    fn with_quadric_precision(&self, hermite: FieldFunctions, ends: [Bending; 2]) -> FieldFunctions {
        let turning: f64 = self.frames.iter().map(|frames| frames.curve.turning()).sum();
        let belief = fade(turning, MIN_TURNING, MIN_TURNING / 2.0);
        if belief == 0.0 {
            return hermite;
        }
        let mut before = 0.0;
        let mut stations = vec![];
        for frames in &self.frames {
            let along = steps((QUADRIC_STATIONS as f64 * frames.length() / self.length).round().max(1.0) as usize)
                .map(|t| frames.at(t));
            stations.extend(along.map(|frame| Frame { distance: before + frame.distance, ..frame }));
            before += frames.length();
        }
        quadric::corrected(hermite, &stations, ends, belief)
    }

    /// The cubic twist, with τ′ at its ends made what the other curves there need.
    fn quintic_twist(&self, cubic: &[f64], ends: [Bending; 2]) -> Vec<f64> {
        let mut twist = bernstein::elevate(cubic, 5);
        for (end, inner, sign) in [(0, 2, 1.0), (1, 3, -1.0)] {
            let wanted = sign * ends[end].twist_slope * self.length * self.length;
            // A quintic's second derivative at an end is 20 times the second difference of its coefficients there.
            twist[inner] +=
                within((wanted - bernstein::derivatives(cubic, end as f64)[2]) / 20.0, MAX_TWIST_CORRECTION);
        }
        twist
    }
}

fn within(value: f64, most: f64) -> f64 {
    value.max(-most).min(most)
}

/// The curvature with the same values and slopes at the ends whose radius is a cubic, if it keeps well clear of zero
/// and infinity. Round a turned part the radius is what varies simply: on a cone it is linear.
fn by_radius(cubic: [f64; 4]) -> Vec<f64> {
    /// The factors by which the radius varies where the cubic starts to take over, and where it has.
    const RATIOS: [f64; 2] = [4.0, 6.0];
    /// Holds 1 / radius to 1e-4 over a factor of two.
    const DEGREE: usize = 7;
    let next_to = |end: f64, inner: f64| (2.0 - inner / end) / end;
    let radii = [1.0 / cubic[0], next_to(cubic[0], cubic[1]), next_to(cubic[3], cubic[2]), 1.0 / cubic[3]];
    let tameness = |ratio: f64| if ratio > 0.0 { fade(ratio, RATIOS[0], RATIOS[1]) } else { 0.0 };
    let share = radii.iter().flat_map(|a| radii.map(|b| tameness(a / b))).fold(1.0, f64::min);
    if share == 0.0 {
        return cubic.into();
    }
    let basis = Basis::uniform(DEGREE, 1);
    let sites = basis.grevilles();
    let mut values: Vec<f64> = sites.iter().map(|&s| 1.0 / bernstein::evaluate(&radii, s)).collect();
    basis.interpolator(&sites).solve(&mut values);
    bernstein::mix(&cubic, &values, share)
}
