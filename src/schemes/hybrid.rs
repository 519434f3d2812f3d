//! The hybrid patch: a generalized Bézier patch whose two outer rows are replaced by the ribbons themselves.
//!
//! Salvi, *Multi-sided surfaces interpolating arbitrary boundaries with intuitive interior control*.

use super::Settings;
use super::blend::{Blend, Build, Controls, Terms};
use super::net::Net;
use super::ribbon::{Ribbon, falloff};
use super::{corner, gb};
use crate::error::Result;
use crate::math::Scalar;
use crate::schemes::domain::squared_fraction;

/// The least degree with an interior control point near every corner.
const DEFAULT_DEGREE: usize = 5;

pub fn build(_: &Blend, ribbons: &[Ribbon], settings: &Settings) -> Result<Build> {
    let degree = settings.degree.unwrap_or(DEFAULT_DEGREE);
    let net = Net::by_elevation(ribbons, degree);
    Ok(Build {
        free: net.layout.free_slots(),
        controls: Controls { points: net.points, splines: corner::ribbon_splines(ribbons) },
        degree,
        polynomial_sides: None,
    })
}

/// Unlike GB's, the corner fractions use squared distances: two ribbons disagree along a side, so each must fade out
/// flat there, or the tangent planes are degrees off.
pub fn terms<S: Scalar>(blend: &Blend, u: S, v: S, terms: &mut impl Terms<S>) {
    gb::net_terms(blend, u, v, squared_fraction, terms, |side, terms| {
        let weight = S::total(side.outer) * (side.across[0] + side.across[1]);
        terms.spline(side.index, side.s, weight);
        terms.spline(blend.sides + side.index, side.s, weight * falloff(side.h, blend.falloff));
    });
}
