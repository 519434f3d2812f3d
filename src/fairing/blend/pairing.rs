//! Which point of one rim goes with which of the other.

use std::f64::consts::TAU;

use super::BlendRim;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Vec2, Vec3, min_by_score, reject, steps, unit};

/// Points of each rim by which the pairing is found, and the most waves that it keeps. More follow corners more
/// closely, and cost spans.
pub const PAIRING_POINTS: usize = 256;
const MAX_WAVES: usize = 8;
/// The second rim never runs slower than this fraction of the first's pace, or the profiles would bunch up.
const MIN_PACE: f64 = 0.3;
/// A surface ends as a tube does if the mean of its unit headings is longer than this,
const TUBE: f64 = 0.7;
/// and two tubes face each other if each heads toward the other by this cosine. The ends of an elbow of 150° still do.
const FACING: f64 = 0.25;

/// A rim as seen from afar.
#[derive(Clone, Copy)]
pub struct RimShape {
    pub center: Vec3,
    /// The mean distance from that.
    pub radius: f64,
    /// The mean of the unit vectors along which its surface would run on.
    pub heading: Vec3,
}

impl RimShape {
    /// From points all the way round, each with its heading.
    pub fn new(points: &[(Vec3, Vec3)]) -> Self {
        let chords = || {
            points
                .iter()
                .zip(points.iter().cycle().skip(1))
                .map(|(a, b)| ((a.0 + b.0) / 2.0, a.1 + b.1, (b.0 - a.0).norm()))
        };
        let length = chords().map(|chord| chord.2).sum::<f64>().max(MIN_DIVISOR);
        let center = chords().map(|(point, _, weight)| point * weight).sum::<Vec3>() / length;
        let radius = chords().map(|(point, _, weight)| (point - center).norm() * weight).sum::<f64>() / length;
        Self {
            center,
            radius,
            heading: chords().map(|(_, heading, weight)| heading * weight).sum::<Vec3>() / (2.0 * length),
        }
    }

    pub fn is_tube_end(&self) -> bool {
        self.heading.norm() > TUBE
    }

    /// Whether a bridge between them would be a tube, straight or bent, and not the lip of one tube's wall.
    pub fn pipes_to(&self, other: &Self) -> bool {
        let are_apart = (other.center - self.center).norm() > self.radius + other.radius;
        self.faces(other) || (self.is_tube_end() && other.is_tube_end() && are_apart)
    }

    /// Whether both are the ends of tubes that head toward each other.
    pub fn faces(&self, other: &Self) -> bool {
        let way = unit(other.center - self.center);
        self.is_tube_end()
            && other.is_tube_end()
            && unit(self.heading).dot(&way) > FACING
            && unit(other.heading).dot(&way) < -FACING
    }
}

/// Carries the second of two rims onto the first, so that points which belong together come to lie near each other.
pub struct Alignment {
    rims: [RimShape; 2],
    /// The normals of two reflections, which are zero where there is no need to turn.
    mirrors: [Vec3; 2],
}

impl Alignment {
    /// Between two tubes, it turns as little as it can: by the double reflection of Wang, Jüttler, Zheng and Liu, "Computation of
    /// rotation minimizing frames".
    pub fn new(rims @ [first, second]: [RimShape; 2]) -> Self {
        let way = unit(second.center - first.center);
        let reflected = reflect(-unit(second.heading), way);
        let mirrors =
            if first.pipes_to(&second) { [way, unit(unit(first.heading) - reflected)] } else { [Vec3::zeros(); 2] };
        Self { rims, mirrors }
    }

    pub fn apply(&self, point: Vec3) -> Vec3 {
        let [first, second] = self.rims;
        first.center
            + self.mirrors.into_iter().fold(point - second.center, reflect)
                * (first.radius / second.radius.max(MIN_DIVISOR))
    }

    /// The same only between tubes. Any other two rims lie side by side, where nearest points are the best partners.
    pub fn between_tubes(&self, point: Vec3) -> Vec3 {
        if self.rims[0].pipes_to(&self.rims[1]) { self.apply(point) } else { point }
    }
}

fn reflect(vector: Vec3, normal: Vec3) -> Vec3 {
    reject(vector, normal) * 2.0 - vector
}

/// How far the second rim is ahead of the first, as a Fourier series. Each point goes with the nearest, smoothed. By default
/// points at equal fractions of length go together.
#[derive(Default)]
pub struct Pairing(Vec<Vec2>);

impl Pairing {
    pub(super) fn new([first, second]: &[BlendRim; 2]) -> Self {
        let fractions = || steps(PAIRING_POINTS).skip(1);
        let alignment = Alignment::new([first.shape(), second.shape()]);
        let others: Vec<(f64, Vec3)> =
            fractions().map(|fraction| (fraction, alignment.between_tubes(second.end(1.0 - fraction).point))).collect();
        let lead = |fraction: f64| {
            let point = first.end(fraction).point;
            let nearest =
                min_by_score(&others, |other| (other.1 - point).norm_squared()).map_or(fraction, |other| other.0);
            (fraction, (nearest - fraction + 0.5).rem_euclid(1.0) - 0.5)
        };
        let leads: Vec<(f64, f64)> = fractions().map(lead).collect();
        let coefficients = |wave: usize| {
            let sum: Vec2 = leads.iter().map(|&(fraction, lead)| phase(wave, fraction) * lead).sum();
            sum * (2.0 / PAIRING_POINTS as f64)
        };
        let mut pairing = Self((1..=MAX_WAVES).map(coefficients).collect());
        let step = 1.0 / PAIRING_POINTS as f64;
        while fractions().any(|fraction| pairing.partner(fraction + step) - pairing.partner(fraction) < MIN_PACE * step)
        {
            pairing.0.pop();
        }
        pairing
    }

    /// The seam joins the two rims' starts.
    pub fn partner(&self, fraction: f64) -> f64 {
        fraction + (1..).zip(&self.0).map(|(wave, size)| size.dot(&(phase(wave, fraction) - Vec2::x()))).sum::<f64>()
    }
}

fn phase(wave: usize, fraction: f64) -> Vec2 {
    let (sin, cos) = (TAU * wave as f64 * fraction).sin_cos();
    Vec2::new(cos, sin)
}
