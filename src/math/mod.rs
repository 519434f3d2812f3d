//! Bernstein and B-spline arithmetic, NURBS curves and second-order jets.

mod band;
mod basis;
pub mod bernstein;
mod bounds;
mod conic;
mod course;
mod curve;
mod frames;
mod jet;
mod miss;
mod piecewise;
pub mod polygon;
pub mod precision;
mod principal;
pub mod roots;
mod run;
mod sets;
pub mod shapes;
pub mod tensor;
#[cfg(test)]
mod tests;
pub mod tracing;
mod vectorised;

pub use band::{BandFactor, BandMatrix};
pub use basis::Basis;
pub use bounds::Bounds;
pub use conic::EllipticArc;
pub use course::Course;
pub use curve::Curve;
pub use frames::{Frame, Frames, across, rotation_between, transport, twist_between};
pub use jet::{Jet, Jet3, Scalar, descend_onto, project_onto, step_fraction};
pub use miss::Miss;
pub use piecewise::Piecewise;
pub use principal::principal_axes;
pub use run::{Measure, Run};
pub use sets::DisjointSets;
pub use tensor::NurbsSurface;
pub use vectorised::{add_multiple, run_at, run_at_mut, vectorised};

use crate::error::{Result, ensure};
use crate::limits::MAX_COORDINATE;
use precision::{MIN_NORM, NEGLIGIBLE};
pub type Vec2 = nalgebra::Vector2<f64>;
pub type Vec3 = nalgebra::Vector3<f64>;
/// A homogeneous point (wx, wy, wz, w).
pub type Vec4 = nalgebra::Vector4<f64>;

pub fn check_coordinates<'a>(points: impl IntoIterator<Item = &'a Vec3>) -> Result<()> {
    let is_within = points.into_iter().flatten().all(|x| x.abs() <= MAX_COORDINATE);
    ensure!(is_within, InvalidValue: "a coordinate is not a number within ±{MAX_COORDINATE:e}");
    Ok(())
}

/// Equal just for equal points, with either sign of zero, so that they can be looked up.
pub fn point_key(point: Vec3) -> [u64; 3] {
    point.map(|x| (x + 0.0).to_bits()).into()
}

/// A point from outside, which the error quotes.
pub fn checked_point(point: [f64; 3]) -> Result<Vec3> {
    ensure!(
    point.iter().all(|x| x.abs() <= MAX_COORDINATE),
    InvalidValue: "a coordinate of {point:?} is not a number within ±{MAX_COORDINATE:e}"
    );
    Ok(point.into())
}

#[inline]
pub fn homogeneous(point: Vec3, weight: f64) -> Vec4 {
    (point * weight).push(weight)
}

#[inline]
pub fn project(point: Vec4) -> Vec3 {
    point.xyz() / point.w
}

/// The direction of `vector`, or zero where it has none.
#[inline]
pub fn unit(vector: Vec3) -> Vec3 {
    vector.try_normalize(MIN_NORM).unwrap_or_default()
}

/// The part of `vector` at right angles to the unit vector `axis`.
#[inline]
pub fn reject(vector: Vec3, axis: Vec3) -> Vec3 {
    vector - axis * vector.dot(&axis)
}

/// The mirror image in the coordinate plane at right angles to `axis`.
pub fn reflect(mut vector: Vec3, axis: usize) -> Vec3 {
    vector[axis] = -vector[axis];
    vector
}

pub fn any_perpendicular(vector: Vec3) -> Vec3 {
    unit(vector.cross(&Vec3::ith(vector.iamin(), 1.0)))
}

/// Unlike the arc cosine, this is accurate for tiny angles.
#[inline]
pub fn angle(a: Vec3, b: Vec3) -> f64 {
    arc_tangent(a.cross(&b).norm(), a.dot(&b))
}

/// `atan2`. Most angles are those between neighbouring tangents, for which its series is far quicker.
#[inline]
fn arc_tangent(sine: f64, cosine: f64) -> f64 {
    /// Up to this slope, the first term that is left out is lost in rounding.
    const SMALL: f64 = 0.1;
    const SERIES: [f64; 8] = [-1.0 / 15.0, 1.0 / 13.0, -1.0 / 11.0, 1.0 / 9.0, -1.0 / 7.0, 1.0 / 5.0, -1.0 / 3.0, 1.0];
    if sine.abs() < SMALL * cosine {
        let slope = sine / cosine;
        return slope * SERIES.iter().fold(0.0, |sum, coefficient| sum * (slope * slope) + coefficient);
    }
    sine.atan2(cosine)
}

/// The angle from `a` to `b`, counter-clockwise about the unit vector `axis`.
pub fn signed_angle(a: Vec3, b: Vec3, axis: Vec3) -> f64 {
    arc_tangent(a.cross(&b).dot(&axis), reject(a, axis).dot(&b))
}

pub fn mean(points: impl IntoIterator<Item = Vec3>) -> Vec3 {
    let (sum, count) = points.into_iter().fold((Vec3::zeros(), 0.0), |(sum, count), point| (sum + point, count + 1.0));
    sum / f64::max(count, 1.0)
}

/// By three-point Gauss quadrature on each of `count` equal steps.
pub fn integral(function: impl Fn(f64) -> f64, [from, to]: [f64; 2], count: usize) -> f64 {
    let step = (to - from) / count as f64;
    let offset = 0.15_f64.sqrt();
    let on_step = |k: usize| {
        let at = |shift: f64| function(from + step * (k as f64 + 0.5 + shift));
        (5.0 * at(-offset) + 8.0 * at(0.0) + 5.0 * at(offset)) / 18.0
    };
    step * (0..count).map(on_step).sum::<f64>()
}

/// The largest of non-negative values, zero if there are none. NaN counts as infinite, so that it passes no bound.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| if value.is_nan() { f64::INFINITY } else { most.max(value) })
}

/// The item with the highest score; of equal ones, the first.
pub fn max_by_score<T>(items: impl IntoIterator<Item = T>, score: impl Fn(&T) -> f64) -> Option<T> {
    min_by_score(items, |item| -score(item))
}

pub fn min_by_score<T>(items: impl IntoIterator<Item = T>, score: impl Fn(&T) -> f64) -> Option<T> {
    items.into_iter().map(|item| (score(&item), item)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// `segments + 1` evenly spaced parameters from 0 to 1.
pub fn steps(segments: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    (0..=segments).map(move |k| k as f64 / segments as f64)
}

/// Points that fill the unit square evenly, and keep clear of any pattern of knots. The steps are the inverse of the plastic
/// number and its square.
pub fn scattered(count: usize) -> impl Iterator<Item = Vec2> {
    (1..=count).map(|k| (Vec2::new(0.754_877_666, 0.569_840_291) * k as f64).map(f64::fract))
}

/// 1 up to where `value` is `full`, and 0 from where it is `none`, with a straight run between. A decision that is made
/// by this and not by a threshold does not jump.
pub fn fade(value: f64, full: f64, none: f64) -> f64 {
    let fraction = (value - none) / (full - none);
    if fraction > 0.0 { fraction.min(1.0) } else { 0.0 }
}

#[inline]
pub fn lerp(from: f64, to: f64, t: f64) -> f64 {
    from * (1.0 - t) + to * t
}

/// The area of a closed polygon as a vector along its normal.
pub fn vector_area(polygon: &[Vec3]) -> Vec3 {
    polygon.windows(2).map(|pair| (pair[0] - polygon[0]).cross(&(pair[1] - polygon[0])) / 2.0).sum()
}

/// A number with four significant digits, for messages and labels.
pub fn short(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }

    /// Where four digits take no more room written out than with an exponent.
    const WRITTEN_OUT: std::ops::Range<f64> = 1e-3..1e7;
    if !WRITTEN_OUT.contains(&value.abs()) {
        return format!("{value:.2e}");
    }
    let decimals = (3.0 - value.abs().log10().floor()).max(0.0) as usize;
    let text = format!("{value:.decimals$}");
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

pub fn short_point(point: Vec3) -> String {
    let tidy = point.map(|x| if x.abs() < NEGLIGIBLE * point.amax() { 0.0 } else { x });
    format!("({}, {}, {})", short(tidy.x), short(tidy.y), short(tidy.z))
}
