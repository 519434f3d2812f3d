//! The basis functions of a quintic B-spline.

use std::sync::Arc;

use crate::math::{Basis, add_multiple};

pub const DEGREE: usize = 5;
/// How many basis functions are not zero in a span.
pub const ORDER: usize = DEGREE + 1;

/// The basis functions that are not zero at one parameter, and their derivatives below order `N`.
#[derive(Clone, Copy)]
pub struct Functions<const N: usize = 3> {
    /// The index of the first of them.
    pub first: usize,
    pub derivatives: [[f64; ORDER]; N],
}

impl<const N: usize> Functions<N> {
    /// De Boor's recurrence raises the degree one step at a time. Taking its last k steps in differentiated form
    /// gives the k-th derivatives.
    #[inline]
    pub fn new(basis: &Basis, t: f64) -> Self {
        let span = basis.span(t);
        let knots = &basis.knots[span + 1 - DEGREE..=span + DEGREE];
        let mut derivatives = [[0.0; ORDER]; N];
        derivatives[0][0] = 1.0;
        for degree in 1..=DEGREE {
            let steps_left = DEGREE + 1 - degree;
            if steps_left < N {
                derivatives[steps_left] = derivatives[0];
            }
            let mut carried = [0.0; N];
            for k in 0..degree {
                let low = knots[DEGREE + k - degree];
                let rate = 1.0 / (knots[DEGREE + k] - low);
                let rise = derivatives[0][k] * (t - low) * rate;
                derivatives[0][k] += carried[0] - rise;
                carried[0] = rise;
                for order in steps_left..N {
                    let slope = derivatives[order][k] * degree as f64 * rate;
                    derivatives[order][k] = carried[order] - slope;
                    carried[order] = slope;
                }
            }
            (0..N).for_each(|order| derivatives[order][degree] = carried[order]);
        }
        Self { first: span - DEGREE, derivatives }
    }
}

/// A basis as one polynomial for each function and span, which is several times quicker to evaluate than its knots.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomials(Arc<[SpanPolynomials]>);

/// In the distance from the span's middle, over its width.
#[derive(Debug, PartialEq)]
struct SpanPolynomials {
    middle: f64,
    inverse_width: f64,
    /// By power, and then by function.
    coefficients: [[f64; ORDER]; ORDER],
}

impl Polynomials {
    pub fn new(basis: &Basis) -> Self {
        let expand = |ends: &[f64]| {
            let middle = (ends[0] + ends[1]) / 2.0;
            let width = ends[1] - ends[0];
            let mut coefficients = Functions::<ORDER>::new(basis, middle).derivatives;
            let mut scale = 1.0;
            for (power, derivatives) in coefficients.iter_mut().enumerate().skip(1) {
                scale *= width / power as f64;
                *derivatives = derivatives.map(|derivative| derivative * scale);
            }
            SpanPolynomials { middle, inverse_width: 1.0 / width.max(f64::MIN_POSITIVE), coefficients }
        };
        Self(basis.knots[DEGREE..=basis.count()].windows(2).map(expand).collect())
    }

    /// `basis` is the one that they were made from.
    #[inline(always)]
    pub fn at(&self, basis: &Basis, t: f64) -> Functions {
        let first = basis.knots[ORDER..basis.count()].partition_point(|&knot| knot <= t);
        let SpanPolynomials { middle, inverse_width, coefficients } = &self.0[first];
        let x = (t - middle) * inverse_width;
        // Horner's rule, for the values, the slopes and half the second derivatives.
        let mut sums = [coefficients[DEGREE]; 3];
        for power in (0..DEGREE).rev() {
            for order in (0..3).rev().filter(|order| power + order < DEGREE) {
                let mut sum = if order == 0 { coefficients[power] } else { sums[order - 1] };
                add_multiple(&mut sum, x, &sums[order]);
                sums[order] = sum;
            }
        }
        for (order, scale) in [(1, *inverse_width), (2, 2.0 * inverse_width * inverse_width)] {
            sums[order].iter_mut().for_each(|sum| *sum *= scale);
        }
        Functions { first, derivatives: sums }
    }
}

/// The spans of a basis, each as its first and last parameter.
pub fn spans(basis: &Basis) -> impl Iterator<Item = [f64; 2]> + '_ {
    basis.knots.windows(2).filter(|pair| pair[0] < pair[1]).map(|pair| [pair[0], pair[1]])
}

/// The first and last parameter of the span that holds `t`.
pub fn span_around(basis: &Basis, t: f64) -> [f64; 2] {
    let span = basis.span(t);
    [basis.knots[span], basis.knots[span + 1]]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomials_and_the_recurrence_agree_with_the_general_basis() {
        let basis = Basis::clamped(DEGREE, [0.1, 0.25, 0.25, 0.25, 0.6, 0.601]);
        let polynomials = Polynomials::new(&basis);
        for t in crate::math::steps(200).chain([0.6005]) {
            let (first, expected) = basis.derivatives(t);
            for found in [polynomials.at(&basis, t), Functions::new(&basis, t)] {
                assert_eq!(found.first, first);
                for (function, order) in (0..ORDER).flat_map(|function| (0..3).map(move |order| (function, order))) {
                    let error = found.derivatives[order][function] - expected[function][order];
                    assert!(error.abs() < 1e-14 * 100_f64.powi(order as i32), "{error} at {t}");
                }
            }
        }
    }
}
