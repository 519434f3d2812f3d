//! Regions of the plane, bounded by closed polygons whose last point joins their first.

use nalgebra::SVector;

use super::precision::MIN_DIVISOR;
use super::{Vec2, Vec3, min_by_score};

/// Each point with the next, all the way round.
pub fn segments(polygon: &[Vec2]) -> impl Iterator<Item = [Vec2; 2]> + '_ {
    (0..polygon.len()).map(|k| [polygon[k], *polygon.get(k + 1).unwrap_or(&polygon[0])])
}

/// Positive for a counter-clockwise polygon.
pub fn signed_area(polygon: &[Vec2]) -> f64 {
    segments(polygon).map(|[from, to]| (from - polygon[0]).perp(&(to - polygon[0])) / 2.0).sum()
}

/// The x at which the polygons cross the line at height `y`, in order. The region lies between each odd and even one.
pub fn crossings(polygons: &[Vec<Vec2>], y: f64) -> Vec<f64> {
    let straddling = polygons.iter().flat_map(|polygon| segments(polygon)).filter(|[a, b]| (a.y > y) != (b.y > y));
    let mut crossings: Vec<f64> = straddling.map(|[a, b]| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y)).collect();
    crossings.sort_by(f64::total_cmp);
    crossings
}

/// Whether `x` lies in the region, given the [`crossings`] at its height.
pub fn is_between(crossings: &[f64], x: f64) -> bool {
    crossings.partition_point(|&crossing| crossing < x) % 2 == 1
}

pub fn contains(polygons: &[Vec<Vec2>], point: Vec2) -> bool {
    is_between(&crossings(polygons, point.y), point.x)
}

#[inline]
pub fn nearest_on_segment<const N: usize>([from, to]: [SVector<f64, N>; 2], point: SVector<f64, N>) -> SVector<f64, N> {
    from.lerp(&to, ((point - from).dot(&(to - from)) / (to - from).norm_squared().max(MIN_DIVISOR)).clamp(0.0, 1.0))
}

/// The fractions at which two segments are about nearest to each other.
pub fn nearest_between([a, b]: [Vec3; 2], [c, d]: [Vec3; 2]) -> [f64; 2] {
    let (own, theirs) = (b - a, d - c);
    let normal = own.cross(&theirs);
    let fraction = |way: Vec3, along: Vec3| (way.dot(&along) / along.norm_squared().max(MIN_DIVISOR)).clamp(0.0, 1.0);
    let on_lines = fraction((c - a).cross(&theirs), normal);
    let t = fraction(a + own * on_lines - c, theirs);
    [fraction(c + theirs * t - a, own), t]
}

/// From the boundary, on either side.
pub fn distance(polygons: &[Vec<Vec2>], point: Vec2) -> f64 {
    let feet = polygons.iter().flat_map(|polygon| segments(polygon)).map(|ends| nearest_on_segment(ends, point));
    feet.map(|foot| (foot - point).norm_squared()).fold(f64::INFINITY, f64::min).sqrt()
}

/// The point itself if it lies in the region, and otherwise the nearest on its boundary.
pub fn clamp(polygons: &[Vec<Vec2>], point: Vec2) -> Vec2 {
    if contains(polygons, point) {
        return point;
    }
    let feet = polygons.iter().flat_map(|polygon| segments(polygon)).map(|ends| nearest_on_segment(ends, point));
    min_by_score(feet, |foot| (foot - point).norm_squared()).unwrap_or(point)
}

/// Whether two segments pass through each other; touching is not enough.
fn cross(first: [Vec2; 2], second: [Vec2; 2]) -> bool {
    let straddles =
        |[from, to]: [Vec2; 2], [a, b]: [Vec2; 2]| (to - from).perp(&(a - from)) * (to - from).perp(&(b - from)) < 0.0;
    straddles(first, second) && straddles(second, first)
}

pub fn is_crossed_by(polygons: &[Vec<Vec2>], way: [Vec2; 2]) -> bool {
    polygons.iter().flat_map(|polygon| segments(polygon)).any(|segment| cross(segment, way))
}

/// A place where two segments pass through each other, found by a sweep along x.
pub fn self_crossing(polygons: &[Vec<Vec2>]) -> Option<Vec2> {
    let left_first = |[a, b]: [Vec2; 2]| if a.x <= b.x { [a, b] } else { [b, a] };
    let mut sorted: Vec<[Vec2; 2]> = polygons.iter().flat_map(|polygon| segments(polygon)).map(left_first).collect();
    sorted.sort_unstable_by(|a, b| a[0].x.total_cmp(&b[0].x));
    sorted.iter().enumerate().find_map(|(k, &segment)| {
        let mut overlapping = sorted[k + 1..].iter().take_while(|other| other[0].x <= segment[1].x);
        overlapping.any(|&other| cross(segment, other)).then_some(segment[0])
    })
}
