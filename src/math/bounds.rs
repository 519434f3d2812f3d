//! Boxes along the axes.

use std::borrow::Borrow;

use super::precision::ROUNDING;
use super::{Piecewise, Vec3};

/// An axis-aligned box, possibly empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    #[inline]
    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        let empty = Self { min: Vec3::repeat(f64::INFINITY), max: Vec3::repeat(f64::NEG_INFINITY) };
        // Plain comparisons are single instructions, which `f64::min` is not; they pass over NaN too.
        let lower = |a: f64, b: f64| if b < a { b } else { a };
        let upper = |a: f64, b: f64| if b > a { b } else { a };
        points.into_iter().fold(empty, |Self { min, max }, point| Self {
            min: Vec3::new(lower(min.x, point.x), lower(min.y, point.y), lower(min.z, point.z)),
            max: Vec3::new(upper(max.x, point.x), upper(max.y, point.y), upper(max.z, point.z)),
        })
    }

    /// Around points on the curves, which is tighter than around their control points.
    pub fn of_curves(curves: impl IntoIterator<Item = impl Borrow<Piecewise>>) -> Self {
        Self::of(curves.into_iter().flat_map(|curve| curve.borrow().polyline(8)))
    }

    pub fn is_empty(&self) -> bool {
        self.min.x > self.max.x
    }

    pub fn diagonal(&self) -> f64 {
        if self.is_empty() { 0.0 } else { (self.max - self.min).norm() }
    }

    pub fn center(&self) -> Vec3 {
        if self.is_empty() { Vec3::zeros() } else { (self.min + self.max) / 2.0 }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) }
    }

    /// With this much more room on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    /// Zero for a point within it.
    pub fn distance(&self, point: Vec3) -> f64 {
        (point.sup(&self.min).inf(&self.max) - point).norm()
    }

    pub fn meets(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    pub fn meets_ray(&self, origin: Vec3, direction: Vec3) -> bool {
        let mut near = 0.0;
        let mut far = f64::INFINITY;
        for axis in 0..3 {
            let [a, b] = [self.min[axis], self.max[axis]].map(|wall| (wall - origin[axis]) / direction[axis]);
            near = a.min(b).max(near);
            far = a.max(b).min(far);
        }
        near <= far * (1.0 + ROUNDING)
    }
}
