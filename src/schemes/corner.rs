//! Corner interpolants, which CB and MP blend: I = R_(i−1)(1 − b, a) + R_i(a, b) − Q(γ(a), γ(b)).
//!
//! Corner i is where side i starts; a runs along side i, and b back along side i − 1.

use super::blend::{Blend, Controls, Terms};
use super::ribbon::{Ribbon, falloff};
use crate::math::Scalar;
use crate::schemes::domain::{PerSide, fraction};

pub const POINTS_PER_CORNER: usize = 5;

/// Per corner: the point, the two tangents, and the twists of the previous side and of this one.
pub fn controls(ribbons: &[Ribbon]) -> Controls {
    let n = ribbons.len();
    let points = (0..n).flat_map(|i| {
        let [along, previous_twist, _] = ribbons[(i + n - 1) % n].cross.derivatives(1.0);
        let [back, twist, _] = ribbons[i].cross.derivatives(0.0);
        [ribbons[i].curve.point(0.0), along, back, -previous_twist, twist]
    });
    Controls { points: points.collect(), splines: ribbon_splines(ribbons) }
}

/// In powers of two, so that patches still share tables.
pub fn twist_damping(ribbons: &[Ribbon]) -> f64 {
    ribbons
        .iter()
        .filter_map(Ribbon::excess_twist)
        .map(|excess| (4.0 * excess).log2().round().exp2())
        .fold(0.0, f64::max)
}

/// The boundaries, then the weighted cross-derivatives.
pub fn ribbon_splines(ribbons: &[Ribbon]) -> Vec<crate::math::Piecewise> {
    ribbons.iter().map(|ribbon| ribbon.curve.clone()).chain(ribbons.iter().map(Ribbon::weighted_cross)).collect()
}

/// −weight · Q. Where the twists differ, each side sees its own, as in Gregory's square.
#[inline]
pub fn correction<S: Scalar>(blend: &Blend, corner: usize, a: S, b: S, weight: S, terms: &mut impl Terms<S>) {
    let negated = weight * -1.0;
    let along = negated * falloff(a, blend.falloff);
    let back = falloff(b, blend.falloff);
    let twist = along * back;
    let previous_fraction = twist * fraction(a, b);
    let damped = |weight: S, distance: S| {
        if blend.twist_damping == 0.0 { weight } else { weight * (distance * blend.twist_damping).plus(1.0).recip() }
    };
    let previous_twist = damped(previous_fraction, b);
    let own_twist = damped(twist - previous_fraction, a);
    for (k, weight) in [negated, along, negated * back, previous_twist, own_twist].into_iter().enumerate() {
        terms.point(corner * POINTS_PER_CORNER + k, weight);
    }
}

/// Σ weights_i · I_i with a = s_i and b = 1 − s_(i−1). Each ribbon serves two corners at one parameter.
#[inline]
pub fn interpolants<S: Scalar>(blend: &Blend, s: &PerSide<S>, weights: &PerSide<S>, terms: &mut impl Terms<S>) {
    let domain = blend.domain();
    for i in 0..blend.sides {
        let back = s[domain.before(i)].complement();
        let next = domain.after(i);
        let reach = weights[i] * falloff(back, blend.falloff) + weights[next] * falloff(s[next], blend.falloff);
        terms.spline(i, s[i], weights[i] + weights[next]);
        terms.spline(blend.sides + i, s[i], reach);
        correction(blend, i, s[i], back, weights[i], terms);
    }
}
