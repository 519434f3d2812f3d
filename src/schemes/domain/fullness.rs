//! Fullness: the value that the distance parameter h takes at the domain's center.
//!
//! Salvi and Várady, *Multi-sided Surfaces with Fullness Control*, eq. 26.

use std::ops::RangeInclusive;

use super::{Domain, PerSide};
use crate::math::Scalar;

/// The fullness that leaves h as it is.
pub fn natural(sides: usize) -> f64 {
    (sides - 2) as f64 / sides as f64
}

/// The change of fullness per unit of c in ĥ = h + 4 s (1 − s) c h² (1 − h).
fn sensitivity(sides: usize) -> f64 {
    (1.0 - natural(sides)) * natural(sides).powi(2)
}

/// Where ĥ still grows with h: its slope 1 + c (2h − 3h²) is least at h = ⅓ for c < 0, and at h = 1 for c > 0.
pub fn monotone_range(sides: usize) -> RangeInclusive<f64> {
    natural(sides) - 3.0 * sensitivity(sides)..=natural(sides) + sensitivity(sides)
}

/// The side parameters s, and the distance parameters h under the given fullness.
#[inline]
pub fn parameters<S: Scalar>(domain: &Domain, fullness: f64, u: S, v: S) -> (PerSide<S>, PerSide<S>) {
    let l = domain.distances(u, v);
    let (s, h) = (domain.side_parameters(&l), domain.distance_parameters(&l));
    let c = (fullness - natural(domain.sides())) / sensitivity(domain.sides());
    if c == 0.0 {
        return (s, h);
    }
    (s, domain.per_side(|i| h[i] + s[i] * s[i].complement() * h[i].squared() * h[i].complement() * (4.0 * c)))
}
