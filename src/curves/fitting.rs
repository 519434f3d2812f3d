//! The curve that a run of points was sampled from.
//!
//! Points are written with few digits. A spline through every one of them follows that rounding, and its curvature is then
//! mostly noise. So the simplest curve is taken that passes as near as the digits can tell: a line, an arc of a circle or an
//! ellipse, or a quintic with few spans. Only points that no such curve explains are interpolated.

use crate::error::Result;
use crate::math::{Basis, Bounds, Curve, EllipticArc, Vec3, largest, polygon, reject, shapes};

/// A rounded point is up to 0.87 of its last digit from where it was, and so are the two ends that a curve is tied to.
const ROUNDINGS: f64 = 1.8;
/// The least and the most that a curve may miss points by, as fractions of their size. The least is what an `f32` holds;
/// whole numbers that were typed are not rounded at all, and the most keeps a curve on them.
const MISSES: [f64; 2] = [2e-7, 5e-4];
/// Coordinates with fewer decimals than this were typed, and those with more are exact.
const DECIMALS: std::ops::RangeInclusive<i32> = 2..=8;
/// A curve explains its points if they are this many for each of its own.
const POINTS_PER_CONTROL_POINT: usize = 2;
/// An arc of a circle has three of those, and one of an ellipse four.
const CIRCLE_POINTS: usize = 3;
const ELLIPSE_POINTS: usize = 4;
const DEGREE: usize = 5;
/// With more spans, a fit takes long and has little left to smooth.
const MAX_SPANS: usize = 100;

/// How far from some points the curve that they sample may pass.
pub fn uncertainty(points: &[Vec3]) -> f64 {
    let is_rounded_to = |digit: &f64| points.iter().flatten().all(|x| (x / digit - (x / digit).round()).abs() < 1e-3);
    let typed = 10f64.powi(1 - DECIMALS.start());
    let digit = DECIMALS.map(|decimals| 10f64.powi(-decimals)).find(is_rounded_to).filter(|_| !is_rounded_to(&typed));
    let size = Bounds::of(points.iter().copied()).diagonal();
    (ROUNDINGS * digit.unwrap_or(0.0)).clamp(MISSES[0] * size, MISSES[1] * size)
}

pub fn is_straight(points: &[Vec3], allowed: f64) -> bool {
    let ends = [points[0], points[points.len() - 1]];
    let runs_onward = points.windows(2).all(|pair| (pair[1] - pair[0]).dot(&(ends[1] - ends[0])) > 0.0);
    runs_onward && points.iter().all(|&point| (polygon::nearest_on_segment(ends, point) - point).norm() <= allowed)
}

/// It ends on the first and the last of the points.
pub fn sampled_curve(points: &[Vec3], allowed: f64) -> Result<Curve> {
    explaining(points, allowed, points.len() / POINTS_PER_CONTROL_POINT)?.map_or_else(|| shapes::through(points), Ok)
}

/// For rough points, as of a scan: the simplest curve within `allowed` of them, or within as little more as a fair curve can
/// be, with that distance.
pub fn approximating(points: &[Vec3], mut allowed: f64) -> Result<(Curve, f64)> {
    /// More control points than one in so many would follow the noise.
    const ROUGH_POINTS: usize = 8;
    loop {
        if is_straight(points, allowed) {
            return Ok((shapes::line(points[0], points[points.len() - 1])?, allowed));
        }
        if let Some(curve) = explaining(points, allowed, (points.len() / ROUGH_POINTS).max(DEGREE + 1))? {
            return Ok((curve, allowed));
        }
        allowed *= 1.5;
    }
}

/// The simplest curve with at `most` so many control points that passes near enough.
fn explaining(points: &[Vec3], allowed: f64, most: usize) -> Result<Option<Curve>> {
    let circle = || EllipticArc::fitted(points, true, allowed).filter(|_| most >= CIRCLE_POINTS);
    let ellipse = || EllipticArc::fitted(points, false, allowed).filter(|_| most >= ELLIPSE_POINTS);
    if let Some(arc) = circle().or_else(ellipse) {
        return Ok(Some(arc.to_curve()?.with_ends(points[0], points[points.len() - 1])));
    }
    let (points, sites) = shapes::by_chord_length(points)?;
    let samples: Vec<(f64, Vec3)> = sites.into_iter().zip(points.iter().copied()).collect();
    let spans = std::iter::successors(Some(1), |spans: &usize| Some(spans + spans.div_ceil(3)));
    let mut fits = spans.take_while(|spans| spans + DEGREE <= most && *spans <= MAX_SPANS).map(|spans| {
        // Mesh programs put more points where a curve turns, which is where it needs knots too.
        let basis = Basis::clamped(DEGREE, (1..spans).map(|k| samples[k * (samples.len() - 1) / spans].0));
        let mut controls = basis.fit(&samples, &points[..1], &points[points.len() - 1..]);
        let last = controls.len() - 1;
        if points[0] == points[points.len() - 1] {
            // A ring has no corner where it closes.
            let velocity = (controls[1] - controls[last - 1]) / (basis.greville(1) + 1.0 - basis.greville(last - 1));
            let head = [points[0], points[0] + velocity * basis.greville(1)];
            controls =
                basis.fit(&samples, &head, &[points[0] - velocity * (1.0 - basis.greville(last - 1)), points[0]]);
        }
        Curve::polynomial(basis, controls)
    });
    let is_near = |curve: &Curve| {
        let curve = curve.to_piecewise();
        largest(samples.iter().map(|&(t, point)| reject(curve.point(t) - point, curve.tangent(t)).norm())) <= allowed
    };
    Ok(fits.find(is_near))
}
