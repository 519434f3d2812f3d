//! The corner-based patch: corner interpolants blended by inverse squared distances.
//!
//! Salvi and Várady, *Multi-sided Surfaces with Fullness Control*, eq. 4 and 6.

use super::Settings;
use super::blend::{Blend, Build, Terms};
use super::corner;
use super::ribbon::{Ribbon, falloff};
use crate::error::Result;
use crate::math::Scalar;

pub fn build(_: &Blend, ribbons: &[Ribbon], _: &Settings) -> Result<Build> {
    Ok(Build { controls: corner::controls(ribbons), ..Build::default() })
}

pub fn terms<S: Scalar>(blend: &Blend, u: S, v: S, terms: &mut impl Terms<S>) {
    let domain = blend.domain();
    let l = domain.distances(u, v);
    let lambda = domain.wachspress(&l);
    let weights = domain.normalized(&domain.per_side(|i| lambda[domain.before(i)].squared()));
    if !blend.variant {
        return corner::interpolants(blend, &domain.side_parameters(&l), &weights, terms);
    }
    // Salvi, Várady and Rockwood, *Notes on the CAD-Compatible Conversion of Multi-Sided Surfaces*, appendix B:
    // on a triangle, distances can stand in for the rational side parameters.
    for i in 0..blend.sides {
        let previous = domain.before(i);
        let (a, b) = (l[previous], l[i]);
        for (side, s, h) in [(previous, b.complement(), a), (i, a, b)] {
            terms.spline(side, s, weights[i]);
            terms.spline(blend.sides + side, s, weights[i] * falloff(h, blend.falloff));
        }
        corner::correction(blend, i, a, b, weights[i], terms);
    }
}
