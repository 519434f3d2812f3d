//! How the surface bends at a vertex, from the curves that leave it.
//!
//! Each curve asks that the second fundamental form II(t, t) be its normal curvature κ. What that leaves open is chosen
//! so that each curve's τ is near the mean along its strand.
//!
//! One order higher, the derivative of II is a cubic form C, symmetric by Codazzi's equations. With the geodesic
//! curvature g and the normal curvature κ⊥ across the curve,
//!
//!   κ′ = C(t, t, t) + 2 g τ,   τ′ = C(t, t, b) + g (κ⊥ − κ),   κ⊥′ = C(t, b, b) − 2 g τ.
//!
//! So the curves at a vertex also tell how the curvature across each of them starts to change. That is how the
//! circles of a cone say that it narrows along its rulings.
//!
//! Where no II fits, as where a line runs into an arc, the edges can only be G1. Each face then still has an II of its
//! own, which ties the twists of the two edges at its corner of angle α: (τ₁ + τ₂) sin α = (κ₂ − κ₁) cos α.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{DMatrix, DVector};

use crate::fairing::tolerance;
use crate::math::{Vec3, fade, largest, lerp, min_by_score};
use crate::model::Coedge;

/// Tangents that leave the vertex's plane by less than this, in radians, count as lying in it.
pub const COPLANAR: f64 = 5e-4;
/// The fraction of the mean curvature by which the curves may disagree with one II, and still carry G2.
const AGREEMENT: f64 = 0.02;
/// Past those two, support for that II falls, and these leave none: a visible crease, and half of what a line and an arc
/// disagree by.
const CREASED: f64 = 0.05;
const CONTRADICTION: f64 = 0.4;
/// The weight of a preference for even twist, beside 1 for a curve's condition. It biases a well-determined II by its square,
/// and it is what keeps two nearly parallel curves from dictating a wild one.
const EVEN_TWIST_WEIGHT: f64 = 0.01;
/// Curves whose directions differ by fewer radians than the first of these run one way, as where a curve passes through a
/// vertex with a slight kink. From the second on each has its own, as the arches of an uneven cage must.
const SAME_DIRECTION: [f64; 2] = [0.006, 0.018];
/// The weight at which a curve's curvature has half its effect against that preference, summed over a vertex's curves.
const CURVATURE_MATCH: f64 = 0.04;
/// The weight of that preference for the twist of a sweep, which is better founded.
const SWEPT_TWIST_WEIGHT: f64 = 0.1;
/// That preference counts this much more for C, of which the curves themselves tell less.
const EVEN_SLOPE_FACTOR: f64 = 10.0;
/// The weight of a preference for a sphere-like II, which decides only where all curves are parallel, as in a cusp.
const UMBILIC_WEIGHT: f64 = 1e-4;
/// The weight that holds τ at zero beside a plane, and along the mirror plane.
const UNTWISTED_WEIGHT: f64 = 100.0;
/// The most that τ may differ from its strand's mean, times the strand's length. The tangent planes then swing by up
/// to 17° from an even twist; more makes a visible wave, and a slight crease at the corner is the lesser fault.
const MAX_UNEVEN_TWIST: f64 = 2.0;
/// A contradiction between the corners round a vertex, as twist times length, that their faces can share and still
/// hold G1. A larger one is left to a single face, so that the others stay exact.
const SHARED_CONTRADICTION: f64 = 0.1;
/// A corner with a smaller sine is a flat one or a cusp, whose two edges must twist alike.
const PARALLEL_SINE: f64 = 0.1;

/// A curve that leaves a vertex.
#[derive(Clone, Copy)]
pub struct Spoke {
    pub exit: Coedge,
    /// The tangent's component along the normal.
    pub rise: f64,
    /// About the normal, from any fixed direction.
    pub bearing: f64,
    pub normal_curvature: f64,
    pub geodesic_curvature: f64,
    /// The normal component of the curvature vector's derivative.
    pub bend_slope: f64,
    /// The length of its strand, and the mean of τ along that. Beside a sweep, the sweep's own τ, and how far a
    /// change to it would reach.
    pub length: f64,
    pub mean_twist_rate: f64,
    /// How far those are a sweep's, from 0 to 1.
    pub sweep_share: f64,
    /// How far its curvature and its mean twist are believed, up to 1.
    pub trust: f64,
    pub beside_plane: bool,
    pub in_mirror: bool,
}

/// The surface along one curve: τ and κ⊥, and their derivatives by arc length away from the vertex.
#[derive(Clone, Copy)]
pub struct Bending {
    pub twist_rate: f64,
    pub twist_slope: f64,
    pub across: f64,
    pub across_slope: f64,
}

impl Spoke {
    fn is_untwisted(&self) -> bool {
        self.beside_plane || self.in_mirror
    }

    /// The weight of one of its own conditions, which has as much of its effect against a preference of weight `even` as the
    /// curve has trust.
    fn condition_weight(&self, even: f64) -> f64 {
        (even * (self.trust / (1.0 - self.trust)).sqrt()).min(1.0)
    }

    /// A short strand's mean says more about its ends than a long one's. Of swept ones, the longest would suffer most
    /// from a change.
    fn even_twist_weight(&self, spokes: &[Self]) -> f64 {
        let swept = SWEPT_TWIST_WEIGHT * self.length / largest(spokes.iter().map(|spoke| spoke.length));
        let shortest = spokes.iter().map(|spoke| spoke.length).fold(f64::INFINITY, f64::min);
        // A crease that ends here bounds the sector on both sides, and must not count twice.
        let appearances = spokes.iter().filter(|other| other.exit == self.exit).count();
        lerp(EVEN_TWIST_WEIGHT * (shortest / self.length / appearances as f64).sqrt(), swept, self.sweep_share)
            * self.trust
    }

    pub fn limited(&self, twist_rate: f64) -> f64 {
        let most = MAX_UNEVEN_TWIST / self.length;
        if self.is_untwisted() {
            0.0
        } else {
            twist_rate.max(self.mean_twist_rate - most).min(self.mean_twist_rate + most)
        }
    }
}

/// II(t, t) for the direction at `bearing` is this times the entries (xx, xy, yy) of II.
fn curvature_row(bearing: f64) -> Vec3 {
    let (sin, cos) = bearing.sin_cos();
    Vec3::new(cos * cos, 2.0 * sin * cos, sin * sin)
}

/// The same for τ = II(t, N × t).
fn twist_row(bearing: f64) -> Vec3 {
    let (sin, cos) = bearing.sin_cos();
    Vec3::new(-sin * cos, cos * cos - sin * sin, sin * cos)
}

/// Weighted linear equations in a few unknowns.
pub struct LeastSquares {
    normal: DMatrix<f64>,
    right: DVector<f64>,
}

impl LeastSquares {
    pub fn new(unknowns: usize) -> Self {
        Self { normal: DMatrix::zeros(unknowns, unknowns), right: DVector::zeros(unknowns) }
    }

    /// Σ coefficient × unknown = `value`.
    pub fn add(&mut self, terms: impl Iterator<Item = (usize, f64)> + Clone, value: f64, weight: f64) {
        for (i, a) in terms.clone() {
            self.right[i] += weight * weight * a * value;
            terms.clone().for_each(|(j, b)| self.normal[(i, j)] += weight * weight * a * b);
        }
    }

    pub fn solve(self) -> Vec<f64> {
        let zeros = vec![0.0; self.right.len()];
        self.normal.cholesky().map_or(zeros, |factors| factors.solve(&self.right).as_slice().to_vec())
    }
}

/// The one surface with a curvature at a vertex that comes nearest to holding all its curves.
pub struct VertexForm {
    /// For each curve.
    pub bendings: Vec<Bending>,
    /// For each curve, the normal curvature that the form gives it.
    pub curvatures: Vec<f64>,
    /// 1 if it holds them well enough for G2, and falling to 0 where they contradict each other.
    pub support: f64,
}

pub fn vertex_form(spokes: &[Spoke]) -> VertexForm {
    let form = second_form(spokes);
    let twist_rate = |spoke: &Spoke| twist_row(spoke.bearing).dot(&form);
    let across = |spoke: &Spoke| curvature_row(spoke.bearing + FRAC_PI_2).dot(&form);
    // The part of τ′ that comes from the curve's turning within the surface, and not from C.
    let turning = |spoke: &Spoke| spoke.geodesic_curvature * (across(spoke) - spoke.normal_curvature);
    let mut equations = LeastSquares::new(4);
    for spoke in spokes {
        let [along, skew, _] = cubic_rows(spoke.bearing).map(|row| row.into_iter().enumerate());
        let weight = spoke.condition_weight(EVEN_SLOPE_FACTOR * EVEN_TWIST_WEIGHT);
        equations.add(along, spoke.bend_slope - 3.0 * spoke.geodesic_curvature * twist_rate(spoke), weight);
        // As if τ ran evenly, which is only a first estimate.
        let twist_slope = 2.0 * (spoke.mean_twist_rate - twist_rate(spoke)) / spoke.length;
        equations.add(skew, twist_slope - turning(spoke), EVEN_SLOPE_FACTOR * spoke.even_twist_weight(spokes));
    }
    (0..4).for_each(|k| equations.add([(k, 1.0)].into_iter(), 0.0, UMBILIC_WEIGHT));
    let cubic = equations.solve();
    let bending = |spoke: &Spoke| {
        let [_, skew, sideways] =
            cubic_rows(spoke.bearing).map(|row| row.iter().zip(&cubic).map(|(a, b)| a * b).sum::<f64>());
        Bending {
            twist_rate: twist_rate(spoke),
            twist_slope: skew + turning(spoke),
            across: across(spoke),
            across_slope: sideways - 2.0 * spoke.geodesic_curvature * twist_rate(spoke),
        }
    };
    let curvatures = spokes.iter().map(|spoke| curvature_row(spoke.bearing).dot(&form)).collect();
    VertexForm { bendings: spokes.iter().map(bending).collect(), curvatures, support: support(spokes, form) }
}

/// C(t, t, t), C(t, t, b) and C(t, b, b) for the direction at `bearing` are these times C's entries (xxx, xxy, xyy, yyy).
fn cubic_rows(bearing: f64) -> [[f64; 4]; 3] {
    let (sin, cos) = bearing.sin_cos();
    let (t, b) = ([cos, sin], [-sin, cos]);
    [[t, t, t], [t, t, b], [t, b, b]].map(|[p, q, r]| {
        let with_one = |odd: usize| {
            p[odd] * q[1 - odd] * r[1 - odd] + p[1 - odd] * q[odd] * r[1 - odd] + p[1 - odd] * q[1 - odd] * r[odd]
        };
        [p[0] * q[0] * r[0], with_one(1), with_one(0), p[1] * q[1] * r[1]]
    })
}

/// The entries of the II that suits the curves best.
fn second_form(spokes: &[Spoke]) -> Vec3 {
    let mut equations = LeastSquares::new(3);
    let mut add = |row: Vec3, value: f64, weight: f64| equations.add(row.iter().copied().enumerate(), value, weight);
    for spoke in spokes {
        add(
            curvature_row(pooled_bearing(spoke, spokes)),
            spoke.normal_curvature,
            spoke.condition_weight(CURVATURE_MATCH),
        );
        match spoke.is_untwisted() {
            true => add(twist_row(spoke.bearing), 0.0, UNTWISTED_WEIGHT),
            false => add(twist_row(spoke.bearing), spoke.mean_twist_rate, spoke.even_twist_weight(spokes)),
        }
    }
    let umbilic = UMBILIC_WEIGHT * (1.0 - largest(spokes.iter().map(|spoke| spoke.sweep_share)));
    add(Vec3::new(1.0, 0.0, -1.0), 0.0, umbilic);
    add(Vec3::y(), 0.0, umbilic);
    Vec3::from_vec(equations.solve())
}

/// The mean direction of the curves that are all but parallel to this one. Two such curves measure one curvature twice. If
/// their slightly different directions were taken at their word, a hundredfold twist would be needed to explain the noise.
fn pooled_bearing(spoke: &Spoke, spokes: &[Spoke]) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for other in spokes {
        let apart = (other.bearing - spoke.bearing + FRAC_PI_2).rem_euclid(PI) - FRAC_PI_2;
        let weight = fade(apart.abs(), SAME_DIRECTION[0], SAME_DIRECTION[1]);
        sum += weight * apart;
        total += weight;
    }
    spoke.bearing + sum / total
}

/// 1 where the curves bend at the vertex as their `trends` do, and 0 where they wobble.
pub fn smoothness(spokes: &[Spoke], trends: &[Spoke]) -> f64 {
    /// As fractions of the largest curvature: what a trend misses on a fair curve, and a wobble that hides any slope.
    const WOBBLES: [f64; 2] = [0.02, 0.12];
    let least = tolerance::MIN_CURVATURE / largest(spokes.iter().map(|spoke| spoke.length));
    let curvature = largest(trends.iter().map(|trend| trend.normal_curvature.abs())).max(least);
    let wobbles = spokes.iter().zip(trends).map(|(own, trend)| (own.normal_curvature - trend.normal_curvature).abs());
    fade(largest(wobbles) / curvature, WOBBLES[0], WOBBLES[1])
}

fn support(spokes: &[Spoke], form: Vec3) -> f64 {
    let least = tolerance::MIN_CURVATURE / largest(spokes.iter().map(|spoke| spoke.length));
    let curvature = ((form.x + form.z).abs() / 2.0).max(least);
    let support = |spoke: &Spoke| {
        let twist_rate = twist_row(spoke.bearing).dot(&form);
        let misses =
            [curvature_row(spoke.bearing).dot(&form) - spoke.normal_curvature, spoke.limited(twist_rate) - twist_rate];
        let agreement = fade(largest(misses.map(f64::abs)) / curvature, AGREEMENT, CONTRADICTION);
        agreement.min(fade(spoke.rise.abs(), COPLANAR, CREASED))
    };
    spokes.iter().map(support).fold(1.0, f64::min)
}

/// Each curve's τ, so that every corner has an II of its own. Round a vertex of even valence that is one condition too
/// many.
pub fn corner_twists(spokes: &[Spoke], corners: usize) -> Vec<f64> {
    let pair = |corner: usize| [corner, (corner + 1) % spokes.len()];
    // The relation at a corner, as the factor of τ₁ + τ₂ and the right-hand side. It is weighted by its own sine: a
    // nearly flat corner would demand a violent twist to explain a small jump of curvature.
    let relation = |corner: usize| {
        let [first, second] = pair(corner).map(|k| &spokes[k]);
        let (sin, cos) = (second.bearing - first.bearing).sin_cos();
        (sin * sin, (second.normal_curvature - first.normal_curvature) * cos * sin)
    };
    let solve = |left_out: Option<usize>| {
        let mut equations = LeastSquares::new(spokes.len());
        for (k, spoke) in spokes.iter().enumerate() {
            match spoke.is_untwisted() {
                true => equations.add([(k, 1.0)].into_iter(), 0.0, UNTWISTED_WEIGHT),
                false => equations.add([(k, 1.0)].into_iter(), spoke.mean_twist_rate, spoke.even_twist_weight(spokes)),
            }
        }
        for corner in (0..corners).filter(|&corner| Some(corner) != left_out) {
            let [first, second] = pair(corner);
            let (factor, value) = relation(corner);
            equations.add([(first, factor), (second, factor)].into_iter(), value, 1.0);
            if factor < PARALLEL_SINE * PARALLEL_SINE {
                equations.add([(first, 1.0), (second, -1.0)].into_iter(), 0.0, 1.0);
            }
        }
        equations.solve()
    };
    let contradiction = |twists: &[f64], corner: usize| {
        let [first, second] = pair(corner);
        let (factor, value) = relation(corner);
        (factor * (twists[first] + twists[second]) - value).abs() * spokes[first].length.min(spokes[second].length)
    };
    let shared = solve(None);
    if (0..corners).all(|corner| contradiction(&shared, corner) <= SHARED_CONTRADICTION) {
        return shared;
    }
    let cost = |(left_out, twists): &(usize, Vec<f64>)| {
        let uneven =
            spokes.iter().zip(twists).map(|(spoke, twist)| (twist - spoke.mean_twist_rate).abs() * spoke.length);
        let others = (0..corners).filter(|corner| corner != left_out).map(|corner| contradiction(twists, corner));
        uneven.sum::<f64>() + others.sum::<f64>() / SHARED_CONTRADICTION
    };
    min_by_score((0..corners).map(|corner| (corner, solve(Some(corner)))), cost).map_or(shared, |(_, twists)| twists)
}
