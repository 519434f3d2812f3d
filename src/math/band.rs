//! Symmetric positive definite systems whose entries lie near the diagonal, as those of B-splines do.
//!
//! Entry (i, j) of the lower triangle is kept at `j * stride + i`. The columns of a full matrix would overlap there,
//! but those of the band do not, and any square along the diagonal is an ordinary strided matrix. So Cholesky's method
//! runs block by block on faer's dense kernels.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};

/// Columns eliminated at once. Wider blocks suit the kernels better, but carry more zeros outside the band.
const BLOCK: usize = 24;

#[derive(Clone)]
pub struct BandMatrix {
    size: usize,
    /// How far below the diagonal an entry can lie.
    bandwidth: usize,
    entries: Vec<f64>,
}

/// The Cholesky factor of a [`BandMatrix`].
pub struct BandFactor(BandMatrix);

impl BandMatrix {
    pub fn zeros(size: usize, bandwidth: usize) -> Self {
        Self { size, bandwidth, entries: vec![0.0; (size + 1) * (bandwidth + BLOCK + 1)] }
    }

    fn stride(&self) -> usize {
        self.bandwidth + BLOCK
    }

    /// A column from its diagonal entry down. It runs on for at least [`BLOCK`] places past the band, which stay zero.
    #[inline(always)]
    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        let length = self.stride() + 1;
        &mut self.entries[column * length..][..length]
    }

    /// A column from its diagonal entry to the end of the band.
    fn column(&self, column: usize) -> &[f64] {
        &self.entries[column * (self.stride() + 1)..][..(self.bandwidth + 1).min(self.size - column)]
    }

    pub fn diagonal(&self) -> Vec<f64> {
        (0..self.size).map(|column| self.column(column)[0]).collect()
    }

    /// `None` if the matrix is not positive definite.
    pub fn factor(mut self) -> Option<BandFactor> {
        let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(BLOCK, Par::Seq, Default::default()));
        let stride = self.stride();
        for first in (0..self.size).step_by(BLOCK) {
            let width = stride.min(self.size - first);
            let pivots = BLOCK.min(width);
            let window = &mut self.entries[first * (stride + 1)..];
            let window = MatMut::from_column_major_slice_with_stride_mut(window, width, width, stride);
            let (mut corner, _, mut below, rest) = window.split_at_mut(pivots, pivots);
            let stack = MemStack::new(&mut scratch);
            cholesky_in_place(corner.rb_mut(), Default::default(), Par::Seq, stack, Default::default()).ok()?;
            solve_lower_triangular_in_place(corner.rb(), below.rb_mut().transpose_mut(), Par::Seq);
            let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            matmul(rest, lower, Accum::Add, below.rb(), full, below.rb().transpose(), full, -1.0, Par::Seq);
        }
        Some(BandFactor(self))
    }
}

impl BandFactor {
    /// Turns a right-hand side into the solution.
    pub fn solve(&self, values: &mut [f64]) {
        for j in 0..self.0.size {
            let column = self.0.column(j);
            values[j] /= column[0];
            let solved = values[j];
            values[j + 1..].iter_mut().zip(&column[1..]).for_each(|(value, entry)| *value -= entry * solved);
        }
        for j in (0..self.0.size).rev() {
            let column = self.0.column(j);
            let known: f64 = values[j + 1..].iter().zip(&column[1..]).map(|(value, entry)| value * entry).sum();
            values[j] = (values[j] - known) / column[0];
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn band_systems_are_solved_as_the_full_matrix_demands() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (size, bandwidth) in [(1, 0), (7, 20), (BLOCK, 3), (130, 55), (301, 140)] {
            let entry = |i: usize, j: usize| match i.checked_sub(j) {
                Some(0) => 3.0,
                Some(below) if below <= bandwidth => 0.3 * (rng.f64() - 0.5),
                _ => 0.0,
            };
            let lower = DMatrix::from_fn(size, size, entry);
            let full = &lower * lower.transpose();
            let mut band = BandMatrix::zeros(size, bandwidth);
            for j in 0..size {
                (j..size.min(j + bandwidth + 1)).for_each(|i| band.column_mut(j)[i - j] = full[(i, j)]);
            }
            let right = DVector::from_fn(size, |_, _| rng.f64());
            let mut solution = right.clone();
            band.clone().factor().unwrap().solve(solution.as_mut_slice());
            assert!((full * solution - right).norm() < 1e-12);
            band.column_mut(size / 2)[0] = -1.0;
            assert!(band.factor().is_none());
        }
    }
}
