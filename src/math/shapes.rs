//! Curves from other descriptions: arcs, polylines, points to pass through.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::precision::NEGLIGIBLE;
use super::{Basis, Curve, Vec3, angle, unit};
use crate::error::{Result, ensure, ensure_extent};

/// An angle that is over 2π by less than this is a full turn that was written with few digits.
const ROUNDED_TURN: f64 = 0.01;
/// An arch's handles grow with its angle to the chord up to so many radians, and would be endless at half a turn.
const STEEPEST_ARCH: f64 = 1.8;

/// The arc of `center + x cos θ + y sin θ` from `start` counter-clockwise to `end`; equal angles give all of it.
pub fn arc(center: Vec3, x: Vec3, y: Vec3, start: f64, end: f64) -> Result<Curve> {
    let sweep = (end - start).rem_euclid(TAU);
    let is_rounded_up = (TAU..TAU + ROUNDED_TURN).contains(&(end - start));
    let sweep = if sweep < NEGLIGIBLE || is_rounded_up { TAU } else { sweep };
    ensure!(sweep.is_finite(), "an angle of the arc is not a number");
    let spans = ((sweep / FRAC_PI_2 - NEGLIGIBLE).ceil() as usize).max(1);
    let half = sweep / (2 * spans) as f64;
    let weights: Vec<f64> = (0..=2 * spans).map(|k| if k % 2 == 0 { 1.0 } else { half.cos() }).collect();
    let points = weights.iter().enumerate().map(|(k, weight)| {
        let (sin, cos) = (start + half * k as f64).sin_cos();
        center + (x * cos + y * sin) / *weight
    });
    let basis = Basis::clamped(2, (1..spans).flat_map(|k| [k as f64 / spans as f64; 2]));
    Curve::new(2, basis.knots, points.collect(), weights.clone())
}

/// The parameter of an arc of `sweep` radians in so many equal spans, at a fraction of its angle. Within a span it is linear
/// in the tangent of half the angle from the span's middle.
pub fn arc_parameter(fraction: f64, sweep: f64, spans: usize) -> f64 {
    let spans = spans as f64;
    let span = (fraction * spans).floor().clamp(0.0, spans - 1.0);
    let from_middle = (fraction - (span + 0.5) / spans) * sweep;
    (span + 0.5 + 0.5 * (from_middle / 2.0).tan() / (sweep / spans / 4.0).tan()) / spans
}

pub fn line(start: Vec3, end: Vec3) -> Result<Curve> {
    Curve::new(1, vec![0.0, 0.0, 1.0, 1.0], vec![start, end], vec![])
}

/// The points without repeats, and their parameters by chord length.
pub fn by_chord_length(points: &[Vec3]) -> Result<(Vec<Vec3>, Vec<f64>)> {
    let tolerance = NEGLIGIBLE * super::Bounds::of(points.iter().copied()).diagonal();
    let mut points = points.to_vec();
    points.dedup_by(|a, b| (*a - *b).norm() <= tolerance);
    ensure_extent!(points.len() >= 2, "the curve has zero length");
    let mut lengths = vec![0.0];
    for pair in points.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + (pair[1] - pair[0]).norm());
    }
    let total = lengths[lengths.len() - 1];
    ensure!(total.is_finite(), "a coordinate is not a finite number");
    Ok((points, lengths.iter().map(|length| length / total).collect()))
}

pub fn polyline(points: &[Vec3]) -> Result<Curve> {
    let (points, sites) = by_chord_length(points)?;
    Curve::new(1, Basis::clamped(1, sites[1..sites.len() - 1].iter().copied()).knots, points, vec![])
}

/// A smooth spline through the points, cubic if there are enough of them; a closed one has no corner where it closes.
pub fn through(points: &[Vec3]) -> Result<Curve> {
    let (points, _) = by_chord_length(points)?;
    let count = points.len();
    if count >= 4 && points[0] == points[count - 1] {
        // The ends' influence dies out by a factor of about four a point, so the middle of many laps is periodic.
        let spare = 28usize.div_ceil(count - 1);
        let laps = 2 * spare + 1;
        let coil: Vec<Vec3> = points[..count - 1].iter().cycle().take(laps * (count - 1) + 1).copied().collect();
        let (coil, sites) = by_chord_length(&coil)?;
        let lap = interpolate(coil, &sites)?.trimmed(sites[spare * (count - 1)], sites[(spare + 1) * (count - 1)]);
        return Ok(lap.with_ends(points[0], points[0]));
    }
    open_through(&points)
}

/// The same, with a corner where it closes.
pub fn open_through(points: &[Vec3]) -> Result<Curve> {
    let (points, sites) = by_chord_length(points)?;
    Ok(interpolate(points, &sites)?.at_least_cubic())
}

/// The cubic spline by chord length with a knot at every point. An end takes the direction that is given, at unit speed,
/// and is otherwise natural: it has no curvature.
pub fn natural_through(points: &[Vec3], tangents: [Option<Vec3>; 2]) -> Result<Curve> {
    let (points, sites) = by_chord_length(points)?;
    let length: f64 = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    let basis = Basis::clamped(3, sites[1..sites.len() - 1].iter().copied());
    // One equation for each control point, each in it and its two neighbours: the ends' conditions are second and last but one.
    let last = basis.count() - 1;
    let equation = |k: usize| {
        let end = usize::from(k != 1);
        let (t, order, value) = match tangents[end] {
            _ if k != 1 && k + 1 != last => {
                (sites[k.saturating_sub(1).min(sites.len() - 1)], 0, points[k.saturating_sub(1).min(sites.len() - 1)])
            }
            Some(tangent) => (end as f64, 1, unit(tangent) * length),
            None => (end as f64, 2, Vec3::zeros()),
        };
        let (first, functions) = basis.derivatives(t);
        let factor = |offset: usize| {
            (k + offset).checked_sub(first + 1).filter(|&j| j <= 3).map_or(0.0, |j| functions[j][order])
        };
        ([0, 1, 2].map(factor), value)
    };
    let mut rows: Vec<([f64; 3], Vec3)> = (0..=last).map(equation).collect();
    for k in 1..=last {
        let above = rows[k - 1];
        let multiple = rows[k].0[0] / above.0[1];
        rows[k].0[1] -= multiple * above.0[2];
        rows[k].1 -= above.1 * multiple;
    }
    let mut controls = vec![Vec3::zeros(); last + 2];
    (0..=last).rev().for_each(|k| controls[k] = (rows[k].1 - controls[k + 1] * rows[k].0[2]) / rows[k].0[1]);
    controls.pop();
    Curve::new(3, basis.knots, controls, vec![])
}

/// The spline that has these points at these parameters, which rise from 0 to 1.
pub fn interpolate(mut points: Vec<Vec3>, sites: &[f64]) -> Result<Curve> {
    let degree = (points.len() - 1).min(3);
    let basis = Basis::clamped(degree, sites.iter().copied().take(sites.len() - 2).skip(2));
    basis.interpolator(sites).solve(&mut points);
    Curve::new(degree, basis.knots, points, vec![])
}

/// A cubic that leaves `start` along `first` and reaches `end` along `last`, as near a circular arc as they allow.
pub fn arch(start: Vec3, first: Vec3, end: Vec3, last: Vec3) -> Curve {
    let chord = end - start;
    let handle = |tangent: Vec3| {
        unit(tangent) * chord.norm() / (3.0 * (angle(tangent, chord).min(STEEPEST_ARCH) / 2.0).cos().powi(2))
    };
    Curve::bezier(vec![start, start + handle(first), end - handle(last), end])
}
