//! Bringing curves from outside into the form that patches need: no kinks, and no jumps in speed.

use super::fitting::{is_straight, sampled_curve, uncertainty};
use crate::error::Result;
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Basis, Curve, Piecewise, Vec3, angle, shapes, unit};

/// A spline that turns by more than this at a knot is cut there.
const KINK: f64 = 0.002;
/// A polyline that turns by more than this has a corner; by less, it samples a smooth curve. Just under a 12-gon's.
const POLYLINE_CORNER: f64 = 28.0_f64.to_radians();
/// Fewer gentle turns than this in a row sample no curve. A turn of fewer radians than this is rounding.
const MIN_TURNS: usize = 3;
const STRAIGHT: f64 = 1e-6;
/// How much a curve's turns change from sample to sample, as a fraction of their size; random ones change by 1.4. Turns
/// below so many radians may be as uneven as they like, since rounding or a shaky hand makes them so.
const MAX_CHANGE: f64 = 0.8;
const SLIGHT_TURN: f64 = 0.1;
/// A spline through points spaced more unevenly than this would swing wide.
const UNEVEN_SPACING: f64 = 4.0;

/// The polyline cut at its corners, with a smooth curve through each run of points between.
pub fn polyline_curves(points: &[Vec3]) -> Result<Vec<Curve>> {
    let mut points = shapes::polyline(points)?.points;
    let breaks = |three: [Vec3; 3]| {
        let (a, b) = (three[1] - three[0], three[2] - three[1]);
        angle(a, b) > POLYLINE_CORNER || a.norm().max(b.norm()) > UNEVEN_SPACING * a.norm().min(b.norm())
    };
    let last = points.len() - 1;
    let corners =
        |points: &[Vec3]| (1..last).filter(|&k| breaks([points[k - 1], points[k], points[k + 1]])).collect::<Vec<_>>();
    if points[0] == points[last] && last > 2 {
        let seam_is_corner = breaks([points[last - 1], points[0], points[1]]);
        match corners(&points).first() {
            Some(&first) if !seam_is_corner => points = [&points[first..], &points[1..=first]].concat(),
            None if seam_is_corner && samples_a_curve(&points) => return Ok(vec![shapes::open_through(&points)?]),
            _ => {}
        }
    }
    let cuts = [vec![0], corners(&points), vec![last]].concat();
    let allowed = uncertainty(&points);
    let run = |ends: &[usize]| match &points[ends[0]..=ends[1]] {
        run if is_straight(run, allowed) => vec![shapes::line(run[0], run[run.len() - 1])],
        run if samples_a_curve(run) => vec![sampled_curve(run, allowed)],
        run => straight_parts(run),
    };
    cuts.windows(2).flat_map(run).collect()
}

fn turns_at(points: &[Vec3], k: usize) -> bool {
    angle(points[k] - points[k - 1], points[k + 1] - points[k]) > STRAIGHT
}

/// A curve turns a little at most of its samples, and about alike at neighbouring ones. A few kinks, kinks between straight
/// stretches, or a zigzag were drawn as such.
fn samples_a_curve(points: &[Vec3]) -> bool {
    let count = (1..points.len() - 1).filter(|&k| turns_at(points, k)).count();
    let turns: Vec<Vec3> =
        points.windows(3).map(|three| unit(three[1] - three[0]).cross(&unit(three[2] - three[1]))).collect();
    let change: f64 = turns.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    let size: f64 = turns.windows(2).map(|pair| (pair[1].norm() + pair[0].norm()) / 2.0).sum();
    let is_even = change <= MAX_CHANGE * size || turns.iter().all(|turn| turn.norm() < SLIGHT_TURN);
    count >= MIN_TURNS && 2 * count > turns.len() && is_even
}

fn straight_parts(points: &[Vec3]) -> Vec<Result<Curve>> {
    let last = points.len() - 1;
    let cuts: Vec<usize> = (0..=last).filter(|&k| k == 0 || k == last || turns_at(points, k)).collect();
    cuts.windows(2).map(|ends| shapes::line(points[ends[0]], points[ends[1]])).collect()
}

/// The same shape as curves without kinks, and without spans of no length.
pub fn smooth_parts(curve: &Curve) -> Vec<Curve> {
    let pieces = curve.to_piecewise();
    let breaks = pieces.breaks();
    let tiny = NEGLIGIBLE * curve.bounds().diagonal();
    let spans: Vec<Piecewise> = breaks.windows(2).map(|ends| pieces.restricted(ends[0], ends[1])).collect();
    let empty = |k: usize| spans[k].bounds().diagonal() <= tiny;
    let kinked = |k: usize| empty(k - 1) || empty(k) || angle(spans[k - 1].tangent(1.0), spans[k].tangent(0.0)) > KINK;
    let cuts: Vec<usize> = (0..=spans.len()).filter(|&k| k == 0 || k == spans.len() || kinked(k)).collect();
    let part = |ends: &[usize]| evenly_paced(curve.trimmed(breaks[ends[0]], breaks[ends[1]]), &spans[ends[0]..ends[1]]);
    cuts.windows(2).filter(|ends| !empty(ends[0])).map(part).collect()
}

/// A chain of Bézier spans keeps its shape under any knots, so they can be chosen to make the speed continuous.
fn evenly_paced(curve: Curve, spans: &[Piecewise]) -> Curve {
    let degree = curve.degree();
    if spans.len() == 1 || curve.points.len() != spans.len() * degree + 1 {
        return curve;
    }
    let joints = Piecewise::even_joints(spans);
    let inner = joints[1..spans.len()].iter().flat_map(|&joint| std::iter::repeat_n(joint, degree));
    Curve { basis: Basis::clamped(degree, inner), ..curve }
}
