//! Kato's patch: the ribbons, blended by inverse powers of the distances to their sides.
//!
//! Salvi, Várady and Rockwood, *Notes on the CAD-Compatible Conversion of Multi-Sided Surfaces*, eq. 13 to 15.

use super::Settings;
use super::blend::{Blend, Build, Controls, Terms};
use super::corner;
use super::ribbon::{Ribbon, falloff};
use crate::error::Result;
use crate::math::{Piecewise, Scalar};
use crate::schemes::domain::{CORNER_RADIUS, PerSide};

pub fn build(blend: &Blend, ribbons: &[Ribbon], _: &Settings) -> Result<Build> {
    let n = ribbons.len();
    let mut splines = corner::ribbon_splines(ribbons);
    if blend.variant {
        // A quadratic ribbon bends as the two neighbouring sides do where they leave it.
        splines.extend((0..n).map(|i| {
            let previous = &ribbons[(i + n - 1) % n].curve;
            let next = &ribbons[(i + 1) % n].curve;
            Piecewise::bezier(&[previous.derivatives(1.0)[2], next.derivatives(0.0)[2]])
        }));
    }
    Ok(Build { controls: Controls { points: vec![], splines }, ..Build::default() })
}

pub fn terms<S: Scalar>(blend: &Blend, u: S, v: S, terms: &mut impl Terms<S>) {
    let domain = blend.domain();
    let n = blend.sides;
    let l = domain.distances(u, v);
    let s = domain.side_parameters(&l);
    let weights = weights(blend, &l);
    for i in 0..n {
        let reach = falloff(l[i], blend.falloff);
        terms.spline(i, s[i], weights[i]);
        terms.spline(n + i, s[i], weights[i] * reach);
        if blend.variant {
            terms.spline(2 * n + i, s[i], weights[i] * reach.squared() * 0.5);
        }
    }
}

fn weights<S: Scalar>(blend: &Blend, l: &PerSide<S>) -> PerSide<S> {
    let domain = blend.domain();
    if let Some(side) = (0..blend.sides).find(|&i| l[i].value() + l[domain.after(i)].value() < CORNER_RADIUS) {
        return domain.per_side(|i| S::constant(if i == side || i == domain.after(side) { 0.5 } else { 0.0 }));
    }
    // λ_i L_(i+1) is proportional to the product of all distances but L_i.
    let lambda = domain.wachspress(l);
    domain.normalized(&domain.per_side(|i| {
        let others = lambda[i] * l[domain.after(i)];
        if blend.variant { others.squared() * others } else { others.squared() }
    }))
}
