//! The midpoint patch: corner interpolants under blends that leave some weight for a central point.
//!
//! Salvi and Várady, *Multi-sided Surfaces with Fullness Control*, eq. 5, 10, 15 and 16.

use super::Settings;
use super::blend::{Blend, Build, Controls, Terms};
use super::corner::{self, POINTS_PER_CORNER};
use super::evaluate::PointSum;
use super::ribbon::Ribbon;
use crate::error::Result;
use crate::math::{Scalar, Vec3};
use crate::schemes::domain::{fraction, fullness};

pub fn build(blend: &Blend, ribbons: &[Ribbon], _: &Settings) -> Result<Build> {
    let mut controls = corner::controls(ribbons);
    controls.points.push(default_center(blend, &controls));
    Ok(Build { controls, ..Build::default() })
}

/// The mean of the corner interpolants' middles.
pub fn default_center(blend: &Blend, corners: &Controls) -> Vec3 {
    let domain = blend.domain();
    let mut sum = PointSum::new(corners);
    corner::interpolants(blend, &domain.per_side(|_| 0.5), &domain.per_side(|_| 1.0 / blend.sides as f64), &mut sum);
    sum.total
}

/// Falls from 1 to 0, flat at both ends.
#[inline]
pub fn hermite<S: Scalar>(x: S) -> S {
    x.complement().squared() * (x * 2.0).plus(1.0)
}

pub fn terms<S: Scalar>(blend: &Blend, u: S, v: S, terms: &mut impl Terms<S>) {
    let domain = blend.domain();
    let (s, h) = fullness::parameters(domain, blend.fullness, u, v);
    let (along, across) = (domain.per_side(|i| hermite(s[i])), domain.per_side(|i| hermite(h[i])));
    let weights = domain.per_side(|i| {
        let previous = domain.before(i);
        let from_previous = along[previous].complement() * across[previous];
        let from_own = along[i] * across[i];
        from_own + (from_previous - from_own) * fraction(h[i], h[previous])
    });
    corner::interpolants(blend, &s, &weights, terms);
    terms.point(blend.sides * POINTS_PER_CORNER, S::total(&weights[..blend.sides]).complement());
}
