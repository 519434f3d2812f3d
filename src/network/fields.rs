//! Vector fields along one edge, of which ribbons are made.

use super::outline::{across, inward_field};
use crate::math::{Basis, Curve, Piecewise, Vec3, reject, steps};

/// One cubic span of a field follows a curve through this many radians.
const TURNING_PER_SPAN: f64 = 1.75;
const SAMPLES_PER_SPAN: usize = 8;

/// What one face would like along an edge, in the edge's own direction.
#[derive(Clone)]
pub struct Wish {
    pub ends: [Vec3; 2],
    pub inwards: [Vec3; 2],
    pub reaches: Vec<[f64; 2]>,
    /// Where the side runs on through an end, the rate at which it twists. Both edges there must keep to it.
    pub twists: [Option<f64>; 2],
}

/// An edge's curve, with the parameters at which fields along it are sampled.
pub struct Track {
    curve: Piecewise,
    pub parameters: Vec<f64>,
    spans: usize,
}

impl Track {
    pub fn new(curve: Piecewise) -> Self {
        let spans = ((curve.turning() / TURNING_PER_SPAN).ceil() as usize).clamp(1, 16);
        Self { curve, parameters: steps(SAMPLES_PER_SPAN * spans).collect(), spans }
    }

    /// A smooth field with the wish's ends that follows its reaches in between.
    pub fn field(&self, wish: &Wish) -> Piecewise {
        let inwards = inward_field(&self.curve, &self.parameters, wish.inwards);
        let sample =
            |(k, &t): (usize, &f64)| (t, self.curve.tangent(t) * wish.reaches[k][0] + inwards[k] * wish.reaches[k][1]);
        let samples: Vec<_> = self.parameters.iter().enumerate().map(sample).collect();
        let basis = Basis::uniform(3, self.spans);
        let mut points = basis.fit(&samples, &wish.ends[..1], &wish.ends[1..]);
        for (end, twist) in wish.twists.iter().enumerate().filter_map(|(end, twist)| Some((end, (*twist)?))) {
            let ([_, velocity, bend], tangent) = (self.curve.derivatives(end as f64), self.curve.tangent(end as f64));
            let (normal, speed) = (tangent.cross(&wish.inwards[end]), velocity.norm().max(1e-300));
            let slope = wish.ends[end].dot(&tangent) * bend.dot(&normal) / speed
                + wish.ends[end].dot(&wish.inwards[end]) * twist * speed;
            let (next, sign) = if end == 0 { (1, 1.0) } else { (points.len() - 2, -1.0) };
            points[next] = reject(points[next], normal)
                + normal * (wish.ends[end].dot(&normal) + sign * slope / (3 * self.spans) as f64);
        }
        Curve::polynomial(basis, points).to_piecewise()
    }

    /// The field halfway between one wish and the opposite of the other.
    pub fn shared_field(&self, own: &Wish, other: &Wish) -> Piecewise {
        let reaches: Vec<[f64; 2]> =
            own.reaches.iter().zip(&other.reaches).map(|(a, b)| [(a[0] - b[0]) / 2.0, (a[1] + b[1]) / 2.0]).collect();
        let tangents = [0.0, 1.0].map(|t| self.curve.tangent(t));
        // Where the two disagree, the longer ribbon has more say: a turn would swing its patch out further.
        let say = |wish: &Wish| wish.reaches[wish.reaches.len() / 2][1].powi(2);
        let inwards =
            [0, 1].map(|end| across(own.inwards[end] * say(own) - other.inwards[end] * say(other), tangents[end]));
        let ends = [0, 1].map(|end| {
            let away = |wish: &Wish| reject(wish.ends[end], tangents[end]).norm();
            let along = (own.ends[end] - other.ends[end]).dot(&tangents[end]);
            (tangents[end] * along + inwards[end] * (away(own) + away(other))) / 2.0
        });
        let twists = [0, 1].map(|end| {
            own.twists[end].zip(other.twists[end]).map(|(a, b)| (a + b) / 2.0).or(own.twists[end]).or(other.twists[end])
        });
        self.field(&Wish { ends, inwards, reaches, twists })
    }

    /// α C′ + β (D + tilt) with the wish's ends. β is quadratic, to honour the wish's reach in the middle too.
    pub fn cross_in_plane_of(&self, field: &Piecewise, tilt: [Vec3; 2], wish: &Wish) -> Piecewise {
        let tangents = self.curve.tangent_field();
        let away = |vector: Vec3, t: f64| reject(vector, self.curve.tangent(t));
        // A field that twists hard can all but vanish in the middle, and must not be blown up to make that good.
        let height = |t: f64| away(field.point(t), t).norm();
        let scale = height(0.5).max(0.6 * height(0.15).max(height(0.85))).max(1e-300);
        let [(alpha0, beta0, rest0), (alpha1, beta1, rest1)] = [0, 1].map(|end| {
            let t = end as f64;
            let (along, across) = (tangents.point(t), away(field.point(t), t));
            let beta =
                if across.norm() > 1e-6 * scale { wish.ends[end].dot(&across) / across.norm_squared() } else { 1.0 };
            let rest = wish.ends[end] - field.point(t) * beta;
            let alpha = if along.norm() > 1e-6 * tangents.point(0.5).norm() {
                rest.dot(&along) / along.norm_squared()
            } else {
                0.0
            };
            (alpha, beta, rest - along * alpha)
        });
        let wanted = wish.reaches[wish.reaches.len() / 2][1] / scale;
        let middle = (2.0 * wanted - (beta0 + beta1) / 2.0).max(wanted / 2.0);
        let zero = Vec3::zeros();
        let tilted = if tilt == [zero; 2] {
            field.clone()
        } else {
            field.plus(&Piecewise::bezier(&[zero, tilt[0], tilt[1], zero]))
        };
        let rest = Piecewise::bezier(&[rest0, zero, zero, zero, zero, rest1]);
        let cross = tilted.times(&[beta0, middle, beta1]).plus(&rest);
        // C′ is less smooth than C, so its knots are kept out of T where it takes no part.
        let start = (alpha0.abs() > 1e-13).then(|| fading(&tangents, alpha0));
        let end = (alpha1.abs() > 1e-13).then(|| fading(&tangents.reversed(), alpha1).reversed());
        start.iter().chain(&end).fold(cross, |sum, term| sum.plus(term))
    }
}

/// The field times a factor that falls from `alpha` to zero: evenly, or sooner if the field grows so much that the
/// product would swell.
fn fading(field: &Piecewise, alpha: f64) -> Piecewise {
    let swollen = |&t: &f64| (1.0 - t) * field.point(t).norm() > 2.5 * field.point(0.0).norm();
    match (1..=40).rev().map(|k| 0.8f64.powi(k)).find(swollen) {
        None => field.times(&[alpha, 0.0]),
        Some(t) => {
            let end = (2.0 * t).min(0.9);
            Piecewise::joined(
                vec![field.restricted(0.0, end).times(&[alpha, 0.0, 0.0, 0.0]), Piecewise::bezier(&[Vec3::zeros()])],
                &[0.0, end, 1.0],
            )
        }
    }
}

/// A kink in T creases the patch from there inward. Adding multiples of C′ and of T itself leaves the tangent planes
/// alone, and removes all of a kink that lies in them. The rest comes from a jump in the curve's own curvature.
pub fn without_kinks(cross: Piecewise, curve: &Piecewise) -> Piecewise {
    let (breaks, count) = (cross.breaks(), cross.spans().len());
    let jump = |k: usize| {
        if k == 0 || k == count {
            Vec3::zeros()
        } else {
            cross.span_derivatives(k, breaks[k])[1] - cross.span_derivatives(k - 1, breaks[k])[1]
        }
    };
    if (1..count).all(|k| cross.continuity(k) > 0) {
        return cross;
    }
    let tangents = curve.tangent_field();
    let mended = |k: usize| {
        let (along, own) = (tangents.restricted(breaks[k], breaks[k + 1]), cross.restricted(breaks[k], breaks[k + 1]));
        // Each span takes half of the jump at either end: as multiples of the two fields there, over its width.
        let [start, end] = [0, 1].map(|end| {
            let (a, b, wanted) =
                (along.point(end as f64), own.point(end as f64), jump(k + end) * (-(breaks[k + 1] - breaks[k]) / 6.0));
            let normal = a.cross(&b);
            let solvable = normal.norm() > 0.05 * a.norm() * b.norm() && normal.norm() > 0.0;
            [wanted.cross(&b), a.cross(&wanted)]
                .map(|part| if solvable { part.dot(&normal) / normal.norm_squared() } else { 0.0 })
        });
        own.times(&[1.0, 1.0 + start[1].max(-0.5), 1.0 + end[1].max(-0.5), 1.0])
            .plus(&along.times(&[0.0, start[0], end[0], 0.0]))
    };
    Piecewise::joined((0..count).map(mended).collect(), breaks)
}
