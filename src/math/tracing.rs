//! Curves that follow a function of [0, 1].

use super::precision::MODERATE_ROUNDING;
use super::{Basis, Bounds, Curve, EllipticArc, Piecewise, Vec3, polygon, steps};

const DEGREE: usize = 5;
/// Each round gains a factor of up to 64, so only a function with a kink uses them all.
const MAX_HALVINGS: usize = 7;
/// How closely [`traced`] follows, as a fraction of the curve's size: finer than the tolerance of any CAD kernel.
const FAITHFUL: f64 = 1e-8;
/// The points by which a line or a circle is recognised.
const PROBES: usize = 23;

/// The knots that a quintic needs to follow a smooth function of this curve. Those where it is C2 are left to the
/// halving: a sampled curve has many, and needs few of them.
pub fn rough_knots(curve: &Piecewise) -> Vec<f64> {
    let rough = (1..curve.spans().len()).map(|k| (curve.breaks()[k], curve.continuity(k))).filter(|knot| knot.1 < 2);
    rough.flat_map(|(t, continuity)| vec![t; DEGREE - continuity]).collect()
}

/// A quintic with the function's own parameter. It interpolates at Greville points, and halves spans until it no
/// longer `strays` between those, which is asked about its point and the function's.
pub fn interpolated(function: impl Fn(f64) -> Vec3, knots: Vec<f64>, strays: impl Fn(Vec3, Vec3) -> bool) -> Curve {
    let mut basis = Basis::clamped(DEGREE, knots);
    let mut halvings = 0;
    loop {
        let sites = basis.grevilles();
        let mut points: Vec<Vec3> = sites.iter().map(|&t| function(t)).collect();
        basis.interpolator(&sites).solve(&mut points);
        let curve = Curve::polynomial(basis.clone(), points);
        let between = sites.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
        let missed = between.filter(|&t| strays(curve.point(t), function(t)));
        let mut knots: Vec<f64> = missed.map(|t| basis.span_middle(t)).collect();
        knots.dedup();
        if knots.is_empty() || halvings == MAX_HALVINGS {
            return curve;
        }
        basis.knots.extend(knots);
        basis.knots.sort_by(f64::total_cmp);
        halvings += 1;
    }
}

/// The function's trace, whatever its parameter: a line or a circular arc where it is one, and otherwise a spline.
pub fn traced(function: impl Fn(f64) -> Vec3) -> Curve {
    traced_within(function, vec![0.25, 0.5, 0.75], 0.0)
}

/// The same, where a spline may stray by `tolerance`, and starts with these knots.
pub fn traced_within(function: impl Fn(f64) -> Vec3, knots: Vec<f64>, tolerance: f64) -> Curve {
    let points: Vec<Vec3> = steps(PROBES).map(&function).collect();
    let (start, end) = (points[0], points[PROBES]);
    let allowed = exactness(&points);
    if points.iter().all(|&point| (polygon::nearest_on_segment([start, end], point) - point).norm() <= allowed) {
        return Curve::bezier(vec![start, end]);
    }
    let arc = EllipticArc::circular_through(&points, allowed).and_then(|arc| arc.to_curve().ok());
    arc.unwrap_or_else(|| interpolated(function, knots, |own, wanted| (own - wanted).norm() > allowed.max(tolerance)))
}

/// The distance within which these points count as lying exactly on a line, a circle or a plane.
pub fn exactness(points: &[Vec3]) -> f64 {
    FAITHFUL * Bounds::of(points.iter().copied()).diagonal() + MODERATE_ROUNDING * points[0].amax()
}

/// The point of a curve at any parameter. Beyond its ends it runs on as its Taylor polynomial of second order.
pub fn running_on(curve: &Piecewise, t: f64) -> Vec3 {
    let within = t.clamp(0.0, 1.0);
    if within == t {
        return curve.point(t);
    }
    let [point, velocity, _] = curve.derivatives(within);
    let travel = velocity * (t - within);
    point + travel + curve.bend(within) * (travel.norm_squared() / 2.0)
}
