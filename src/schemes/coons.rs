//! The C0 Coons patch: for each side, a Coons patch through it and its two neighbours. It needs no ribbons.
//!
//! Salvi, *A multi-sided generalization of the C0 Coons patch*, eq. 1 to 7.

use super::Settings;
use super::blend::{Blend, Build, Controls, Terms};
use super::ribbon::Ribbon;
use crate::error::Result;
use crate::math::{Piecewise, Scalar};
use crate::schemes::domain::fullness;

pub fn build(_: &Blend, ribbons: &[Ribbon], _: &Settings) -> Result<Build> {
    let mut splines: Vec<Piecewise> = ribbons.iter().map(|ribbon| ribbon.curve.clone()).collect();
    let points = splines.iter().map(|side| side.point(0.0)).collect();
    let opposites: Vec<Piecewise> = (0..splines.len()).map(|i| opposite(&splines, i)).collect();
    splines.extend(opposites);
    Ok(Build { controls: Controls { points, splines }, ..Build::default() })
}

/// The curve that closes side `i` and its neighbours to a quadrilateral, from the end of side i + 1.
pub fn opposite(sides: &[Piecewise], i: usize) -> Piecewise {
    let n = sides.len();
    let leaving = &sides[(i + 2) % n];
    let arriving = &sides[(i + 2 * n - 2) % n];
    match n {
        ..=3 => Piecewise::bezier(&[leaving.point(0.0)]),
        // The paper's cubic would give the classical patch for cubic sides only.
        4 => leaving.clone(),
        _ => {
            let [start, first, _] = leaving.derivatives(0.0);
            let [end, last, _] = arriving.derivatives(1.0);
            Piecewise::bezier(&[start, start + first / 3.0, end - last / 3.0, end])
        }
    }
}

pub fn terms<S: Scalar>(blend: &Blend, u: S, v: S, terms: &mut impl Terms<S>) {
    let domain = blend.domain();
    let (s, h) = fullness::parameters(domain, fullness::natural(blend.sides), u, v);
    for i in 0..blend.sides {
        let (previous, next) = (domain.before(i), domain.after(i));
        let (s, h, weight) = (s[i], h[i], h[i].complement() * 0.5);
        let left = weight * s.complement();
        let right = weight * s;
        terms.spline(i, s, weight * h.complement());
        terms.spline(blend.sides + i, s.complement(), weight * h);
        terms.spline(previous, h.complement(), left);
        terms.spline(next, h, right);
        for (side, near, far) in [(left, i, previous), (right, next, domain.after(next))] {
            terms.point(near, side * h.plus(-1.0));
            terms.point(far, side * h * -1.0);
        }
    }
}
