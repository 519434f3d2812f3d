//! Cross-derivatives T along one curve C, as polynomial splines.
//!
//! A face on its own has a [`CrossTarget`]: T's ends, which are the tangents of the neighbouring sides, and how far T
//! should reach in between. On a free edge, T is simply fitted to that. On a smooth edge, one field D is fitted
//! between the targets of the two faces, and each takes T = α C′ + β D. Both then span the same planes, whatever the
//! polynomials α and β are.
//!
//! The numbers here decide the shape of scenes that users have saved, and cannot change.

use super::outline::{Reach, inward_field};
use crate::math::precision::{MIN_DIVISOR, MODERATE_ROUNDING};
use crate::math::{Basis, Curve, Piecewise, Vec3, across, angle, reject, steps};
use crate::model::TangentPlanes;

/// One cubic span of a field follows a curve through this many radians, a little over a quarter turn.
const TURNING_PER_SPAN: f64 = 1.75;
const MAX_SPANS: usize = 16;
const SAMPLES_PER_SPAN: usize = 8;
/// A field that twists hard can all but vanish at mid-edge, and β must not blow it up to make that good. So its length
/// there counts as at least this fraction of its length near the ends. Lower inflates twisted ribbons; higher flattens them.
const MIN_MID_LENGTH: f64 = 0.6;
/// Where "near the ends" is.
const NEAR_THE_ENDS: [f64; 2] = [0.15, 0.85];
/// A vector shorter than this fraction of its length at mid-edge has no direction to measure against.
const VANISHING: f64 = 1e-6;
/// How many times its starting length α C′ may grow to, before α is made to fade sooner.
const MAX_SWELLING: f64 = 2.5;
/// Where T and C′ make an angle of smaller sine than this, a kink cannot be resolved into the two.
const MIN_KINK_SINE: f64 = 0.05;
/// The most that mending a kink may shorten T, as a fraction of it.
const MAX_SHORTENING: f64 = 0.5;
/// A ribbon beside a spline follows the edge's planes to this many radians, a twentieth of the spline's own tolerance.
const FAITHFUL_ANGLE: f64 = 2e-5;

/// What one face asks of its cross-derivative along an edge, in the edge's own direction.
#[derive(Clone)]
pub struct CrossTarget {
    /// T(0) and T(1).
    pub ends: [Vec3; 2],
    /// The unit vectors that point into the face at right angles to the edge, at its ends.
    pub inwards: [Vec3; 2],
    /// At each of [`SampledCurve::parameters`].
    pub reaches: Vec<Reach>,
    /// Where the side runs on through an end, the rate at which it twists. Both edges there must keep to it.
    pub twist_rates: [Option<f64>; 2],
}

impl CrossTarget {
    fn width(&self) -> f64 {
        self.reaches[self.reaches.len() / 2].away
    }
}

/// T = `alpha` C′ + `beta` D + `residual`, at one end of an edge. The residual is zero if the curves there are coplanar.
struct EndDecomposition {
    alpha: f64,
    beta: f64,
    residual: Vec3,
}

/// A curve, with the parameters at which fields along it are fitted.
pub struct SampledCurve {
    curve: Piecewise,
    pub parameters: Vec<f64>,
    spans: usize,
    /// At each parameter, how far the tangent plane is turned beyond an even twist from end to end.
    uneven_twists: Vec<f64>,
}

impl SampledCurve {
    /// Without `planes`, fields twist evenly.
    pub fn new(curve: Piecewise, planes: Option<&TangentPlanes>) -> Self {
        let spans = ((curve.turning() / TURNING_PER_SPAN).ceil() as usize).clamp(1, MAX_SPANS);
        let parameters: Vec<f64> = steps(SAMPLES_PER_SPAN * spans).collect();
        let uneven_twists = parameters.iter().map(|&t| planes.map_or(0.0, |planes| planes.uneven_twist(t))).collect();
        Self { curve, parameters, spans, uneven_twists }
    }

    /// The cubic spline with the target's ends that is nearest to its reaches.
    pub fn fit(&self, target: &CrossTarget) -> Piecewise {
        let inwards = inward_field(&self.curve, &self.parameters, target.inwards);
        let sample = |(k, &t): (usize, &f64)| {
            let tangent = self.curve.tangent(t);
            let Reach { along, away } = target.reaches[k];
            let (sin, cos) = self.uneven_twists[k].sin_cos();
            (t, tangent * along + (inwards[k] * cos + tangent.cross(&inwards[k]) * sin) * away)
        };
        let samples: Vec<_> = self.parameters.iter().enumerate().map(sample).collect();
        let basis = Basis::uniform(3, self.spans);
        let mut points = basis.fit(&samples, &target.ends[..1], &target.ends[1..]);
        for end in 0..2 {
            if let Some(rate) = target.twist_rates[end] {
                self.impose_twist(&mut points, target, end, rate);
            }
        }
        Curve::polynomial(basis, points).to_piecewise()
    }

    /// Moves the control vector next to an end along the normal, until the tangent plane turns there at `rate`.
    fn impose_twist(&self, points: &mut [Vec3], target: &CrossTarget, end: usize, rate: f64) {
        let [_, velocity, acceleration] = self.curve.derivatives(end as f64);
        let tangent = self.curve.tangent(end as f64);
        let speed = velocity.norm().max(MIN_DIVISOR);
        let (cross, inward) = (target.ends[end], target.inwards[end]);
        let normal = tangent.cross(&inward);
        // N · T′: T's part along the curve follows the curve's bend, and its part across follows the twist.
        let slope = cross.dot(&tangent) * acceleration.dot(&normal) / speed + cross.dot(&inward) * rate * speed;
        let (next, sign) = if end == 0 { (1, 1.0) } else { (points.len() - 2, -1.0) };
        let height = cross.dot(&normal) + sign * slope / (3 * self.spans) as f64;
        points[next] = reject(points[next], normal) + normal * height;
    }

    /// The field D, halfway between one face's target and the opposite of the other's.
    pub fn fit_between(&self, own: &CrossTarget, other: &CrossTarget) -> Piecewise {
        let halfway =
            |(a, b): (&Reach, &Reach)| Reach { along: (a.along - b.along) / 2.0, away: (a.away + b.away) / 2.0 };
        let tangents = [0.0, 1.0].map(|t| self.curve.tangent(t));
        // Where the two disagree, the wider ribbon weighs more: a turn would swing its patch out further.
        let weighted = |target: &CrossTarget, end: usize| target.inwards[end] * target.width().powi(2);
        let inwards = [0, 1].map(|end| across(weighted(own, end) - weighted(other, end), tangents[end]));
        let ends = [0, 1].map(|end| {
            let away = |target: &CrossTarget| reject(target.ends[end], tangents[end]).norm();
            let along = (own.ends[end] - other.ends[end]).dot(&tangents[end]);
            (tangents[end] * along + inwards[end] * (away(own) + away(other))) / 2.0
        });
        let twist_rates = [0, 1].map(|end| match (own.twist_rates[end], other.twist_rates[end]) {
            (Some(a), Some(b)) => Some((a + b) / 2.0),
            (a, b) => a.or(b),
        });
        let reaches = own.reaches.iter().zip(&other.reaches).map(halfway).collect();
        self.fit(&CrossTarget { ends, inwards, reaches, twist_rates })
    }

    /// T = α C′ + β (`field` + `tilt`) with the target's ends. α is linear; β is quadratic, to give T the target's
    /// width at mid-edge too. A residual at an end fades as a fifth power, so the crease that it makes stays there.
    pub fn cross_in_plane_of(&self, field: &Piecewise, tilt: Option<Piecewise>, target: &CrossTarget) -> Piecewise {
        let tangents = self.curve.tangent_field();
        let length = |t: f64| reject(field.point(t), self.curve.tangent(t)).norm();
        let near_the_ends = length(NEAR_THE_ENDS[0]).max(length(NEAR_THE_ENDS[1]));
        let mid_length = length(0.5).max(MIN_MID_LENGTH * near_the_ends).max(MIN_DIVISOR);
        let [start, end] = [0, 1].map(|end| self.decompose(target.ends[end], end as f64, &tangents, field, mid_length));

        let mid_beta = target.width() / mid_length;
        // The middle Bernstein coefficient that makes β(½) that, but never so small that β nears zero.
        let middle = (2.0 * mid_beta - (start.beta + end.beta) / 2.0).max(mid_beta / 2.0);
        let tilted = tilt.map_or_else(|| field.clone(), |tilt| field.plus(&tilt));
        let zero = Vec3::zeros();
        let residual = Piecewise::bezier(&[start.residual, zero, zero, zero, zero, end.residual]);
        let cross = tilted.times(&[start.beta, middle, end.beta]).plus(&residual);
        // C′ is less smooth than C, so its knots are kept out of T where it takes no part.
        let from_start = (start.alpha.abs() > MODERATE_ROUNDING).then(|| fading(&tangents, start.alpha));
        let from_end =
            (end.alpha.abs() > MODERATE_ROUNDING).then(|| fading(&tangents.reversed(), end.alpha).reversed());
        from_start.iter().chain(&from_end).fold(cross, |sum, term| sum.plus(term))
    }

    fn decompose(
        &self,
        cross: Vec3,
        t: f64,
        tangents: &Piecewise,
        field: &Piecewise,
        mid_length: f64,
    ) -> EndDecomposition {
        let fraction_of = |vector: Vec3, axis: Vec3| vector.dot(&axis) / axis.norm_squared();
        let away = reject(field.point(t), self.curve.tangent(t));
        let beta = if away.norm() > VANISHING * mid_length { fraction_of(cross, away) } else { 1.0 };
        let rest = cross - field.point(t) * beta;
        let along = tangents.point(t);
        let alpha = if along.norm() > VANISHING * tangents.point(0.5).norm() { fraction_of(rest, along) } else { 0.0 };
        EndDecomposition { alpha, beta, residual: rest - along * alpha }
    }
}

/// A quintic spline D that spans an edge's planes closely enough to meet a spline, which reads them directly.
pub fn field_in(planes: &TangentPlanes) -> Piecewise {
    let fit = |spans: usize| {
        let samples: Vec<(f64, Vec3)> =
            steps(SAMPLES_PER_SPAN * (spans + 1)).map(|t| (t, planes.leftward(t))).collect();
        let basis = Basis::uniform(5, spans);
        let points = basis.fit(&samples, &[samples[0].1], &[samples[samples.len() - 1].1]);
        let field = Curve::polynomial(basis, points).to_piecewise();
        let is_faithful = samples
            .iter()
            .all(|&(t, wanted)| angle(reject(field.point(t), planes.curve().tangent(t)), wanted) <= FAITHFUL_ANGLE);
        (is_faithful || spans >= MAX_SPANS).then_some(field)
    };
    (0..).find_map(|doublings| fit(1 << doublings)).unwrap_or_else(|| unreachable!("the most spans are always taken"))
}

/// The field times a factor that falls from `alpha` to zero: evenly, or sooner if the field grows so much that the
/// product would swell.
fn fading(field: &Piecewise, alpha: f64) -> Piecewise {
    let swollen = |&t: &f64| (1.0 - t) * field.point(t).norm() > MAX_SWELLING * field.point(0.0).norm();
    /// The field is probed at so many powers of this ratio, from about 1e-4 up.
    const PROBES: i32 = 40;
    const PROBE_RATIO: f64 = 0.8;
    /// A fade that is made to end sooner ends here at the latest.
    const LATEST_END: f64 = 0.9;
    let mut probes = (1..=PROBES).rev().map(|k| PROBE_RATIO.powi(k));
    let Some(first_swollen) = probes.find(swollen) else { return field.times(&[alpha, 0.0]) };
    let end = (2.0 * first_swollen).min(LATEST_END);
    let faded = field.restricted(0.0, end).times(&[alpha, 0.0, 0.0, 0.0]);
    Piecewise::joined(vec![faded, Piecewise::bezier(&[Vec3::zeros()])], &[0.0, end, 1.0])
}

/// A kink in T creases the patch from there inward. Adding multiples of C′ and of T itself leaves the tangent planes
/// alone, and removes all of a kink that lies in them. The rest comes from a jump in the curve's own curvature.
pub fn without_kinks(cross: Piecewise, curve: &Piecewise) -> Piecewise {
    let breaks = cross.breaks();
    let count = cross.spans().len();
    if (1..count).all(|k| cross.continuity(k) > 0) {
        return cross;
    }
    let slope = |span: usize, k: usize| cross.span_derivatives(span, breaks[k])[1];
    let kink = |k: usize| if k == 0 || k == count { Vec3::zeros() } else { slope(k, k) - slope(k - 1, k) };
    let tangents = curve.tangent_field();
    let mended = |k: usize| {
        let from = breaks[k];
        let to = breaks[k + 1];
        let (along, own) = (tangents.restricted(from, to), cross.restricted(from, to));
        // Each span takes half of the kink at either end. A cubic's inner coefficient counts threefold in its slope.
        let [start, end] = [0, 1]
            .map(|end| resolved(kink(k + end) * (-(to - from) / 6.0), along.point(end as f64), own.point(end as f64)));
        let stretch = |multiples: [f64; 2]| 1.0 + multiples[1].max(-MAX_SHORTENING);
        own.times(&[1.0, stretch(start), stretch(end), 1.0]).plus(&along.times(&[0.0, start[0], end[0], 0.0]))
    };
    Piecewise::joined((0..count).map(mended).collect(), breaks)
}

/// The multiples of `a` and `b` that add up to the part of `vector` in their plane.
fn resolved(vector: Vec3, a: Vec3, b: Vec3) -> [f64; 2] {
    let normal = a.cross(&b);
    if normal.norm() <= MIN_KINK_SINE * a.norm() * b.norm() {
        return [0.0; 2];
    }
    [vector.cross(&b), a.cross(&vector)].map(|part| part.dot(&normal) / normal.norm_squared())
}
