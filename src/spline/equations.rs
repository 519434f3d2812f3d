//! Least-squares equations with one unknown per pole. Each equation involves only a small window of the net, so the
//! normal equations are banded.

use super::quintic::{Functions, ORDER, Quintic};
use crate::math::BandMatrix;

/// An equation that compares two neighbouring spans reaches one pole further than one within a span.
const REACH: usize = ORDER + 1;
/// The window's rows are padded to a width that vector instructions take whole.
const LANES: usize = 8;

/// The coefficients of one equation.
#[derive(Clone, Copy)]
pub struct Row {
    /// The first pole of the window, in u and in v.
    first: [usize; 2],
    /// The poles in the window, in u and in v.
    size: [usize; 2],
    values: [[f64; LANES]; REACH],
}

impl Row {
    /// `coefficient` is asked about each pair of functions that are not zero at a point.
    #[inline(always)]
    pub fn new<const N: usize>(u: &Functions<N>, v: &Functions<N>, coefficient: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = [[0.0; LANES]; REACH];
        for (a, row) in values.iter_mut().enumerate().take(ORDER) {
            (0..ORDER).for_each(|b| row[b] = coefficient(a, b));
        }
        Self { first: [u.first, v.first], size: [ORDER; 2], values }
    }

    /// `weight` × (`next` − `self`), where `next` belongs to the same span or to the one after.
    pub fn difference(&self, next: &Self, weight: f64) -> Self {
        let [down, right] = [0, 1].map(|axis| next.first[axis] - self.first[axis]);
        let mut values = self.values.map(|row| row.map(|value| -weight * value));
        for (row, other) in values[down..].iter_mut().zip(&next.values) {
            row[right..].iter_mut().zip(other).for_each(|(value, other)| *value += weight * other);
        }
        Self { first: self.first, size: [ORDER + down, ORDER + right], values }
    }
}

/// The sum of rowᵀ row over the equations added so far.
pub struct NormalMatrix {
    pub matrix: BandMatrix,
    columns: usize,
}

impl NormalMatrix {
    pub fn new(net: &Quintic) -> Self {
        let columns = net.v.count();
        Self { matrix: BandMatrix::zeros(net.poles.len(), ORDER * columns + ORDER), columns }
    }

    pub fn add(&mut self, rows: &[Row]) {
        struct Adding<'a>(&'a mut NormalMatrix, &'a [Row]);
        impl pulp::WithSimd for Adding<'_> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: pulp::Simd>(self, _: S) {
                for row in self.1 {
                    self.0.add_row(row);
                }
            }
        }
        pulp::Arch::new().dispatch(Adding(self, rows));
    }

    #[inline(always)]
    fn add_row(&mut self, row: &Row) {
        for b in 0..row.size[1] {
            // Column b's own row starts on the diagonal.
            let from_diagonal =
                |a: usize| std::array::from_fn(|lane| row.values[a].get(b + lane).copied().unwrap_or(0.0));
            for a in 0..row.size[0] {
                let factor = row.values[a][b];
                let column = self.matrix.column_mut((row.first[0] + a) * self.columns + row.first[1] + b);
                add_lanes(column, factor, &from_diagonal(a));
                for c in a + 1..row.size[0] {
                    add_lanes(&mut column[(c - a) * self.columns - b..], factor, &row.values[c]);
                }
            }
        }
    }
}

#[inline(always)]
fn add_lanes(entries: &mut [f64], factor: f64, values: &[f64; LANES]) {
    if let Some(entries) = entries.first_chunk_mut::<LANES>() {
        let mut sums = *entries;
        for lane in 0..LANES {
            sums[lane] += factor * values[lane];
        }
        *entries = sums;
    }
}

/// The sum of the rows, each times its factor: the right-hand side of the normal equations.
pub fn combination(net: &Quintic, rows: &[Row], factors: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut sum = vec![0.0; net.poles.len()];
    for (row, factor) in rows.iter().zip(factors) {
        for (a, values) in row.values.iter().enumerate().take(row.size[0]) {
            let entries = &mut sum[(row.first[0] + a) * net.v.count() + row.first[1]..][..row.size[1]];
            entries.iter_mut().zip(values).for_each(|(entry, value)| *entry += factor * value);
        }
    }
    sum
}
