//! The generalized Bézier patch: a control net under Bernstein polynomials of each side's s and h.
//!
//! Salvi and Várady, *Multi-sided Surfaces with Fullness Control*, eq. 24.

use super::Settings;
use super::blend::{Blend, Build, Controls, Terms};
use super::net::{Net, NetLayout};
use super::ribbon::{BezierFrame, Ribbon};
use crate::error::Result;
use crate::limits::MAX_NET_DEGREE;
use crate::math::{Scalar, bernstein};
use crate::schemes::domain::{fraction, fullness};

pub fn build(_: &Blend, ribbons: &[Ribbon], settings: &Settings) -> Result<Build> {
    let degree = settings.degree.unwrap_or_else(|| BezierFrame::natural_degree(ribbons).min(MAX_NET_DEGREE));
    let frame = BezierFrame::new(ribbons, degree);
    let net = Net::by_elevation(ribbons, degree).with_frame(&frame);
    Ok(Build {
        free: net.layout.free_slots(),
        controls: Controls { points: net.points, splines: vec![] },
        degree,
        polynomial_sides: Some(frame.boundary()),
    })
}

pub fn terms<S: Scalar>(blend: &Blend, u: S, v: S, terms: &mut impl Terms<S>) {
    net_terms(blend, u, v, fraction, terms, |side, terms| {
        for k in 0..2 {
            for (j, &along) in side.outer.iter().enumerate() {
                terms.point(NetLayout::of(blend).slot(side.index, j, k), along * side.across[k]);
            }
        }
    });
}

/// The blends of a side's rows 0 and 1: point (j, k) weighs `outer[j] * across[k]`.
pub struct OuterRows<'a, S> {
    pub index: usize,
    pub s: S,
    pub h: S,
    pub outer: &'a [S],
    pub across: &'a [S],
}

/// Emits the interior rows and the center, and leaves the two outer rows to `outer_rows`.
#[inline]
pub fn net_terms<S: Scalar, T: Terms<S>>(
    blend: &Blend,
    u: S,
    v: S,
    corner_fraction: impl Fn(S, S) -> S,
    terms: &mut T,
    outer_rows: impl Fn(OuterRows<S>, &mut T),
) {
    let domain = blend.domain();
    let layout = NetLayout::of(blend);
    let d = blend.degree;
    let (s, h) = fullness::parameters(domain, blend.fullness, u, v);
    let mut total = S::constant(0.0);
    let [mut along, mut across] = [[S::constant(0.0); MAX_NET_DEGREE + 1]; 2];
    let (along, across) = (&mut along[..=d], &mut across[..=d]);
    for i in 0..blend.sides {
        bernstein::basis(s[i], along);
        bernstein::basis(h[i], across);
        for (k, &across) in across.iter().enumerate().take(layout.rows()).skip(2) {
            for (j, &along) in along.iter().enumerate().take(d - k + 1).skip(k) {
                let weight = along * across * if j == k || j == d - k { 0.5 } else { 1.0 };
                terms.point(layout.slot(i, j, k), weight);
                total += weight;
            }
        }
        let (alpha, beta) = (corner_fraction(h[domain.before(i)], h[i]), corner_fraction(h[domain.after(i)], h[i]));
        for (j, mu) in [(0, alpha), (1, alpha), (d - 1, beta), (d, beta)] {
            along[j] = along[j] * mu;
        }
        total += S::total(along) * (across[0] + across[1]);
        outer_rows(OuterRows { index: i, s: s[i], h: h[i], outer: along, across }, terms);
    }
    terms.point(layout.center(), total.complement());
}
