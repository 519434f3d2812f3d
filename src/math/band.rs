//! Symmetric positive definite systems whose entries lie near the diagonal, as those of B-splines do.
//!
//! Cholesky's method runs on tiles of a few columns and rows, which stay in the processor's registers while all earlier
//! columns are taken from them. Each column is padded with zeros, so a tile may reach past the band. A patch has only a
//! hundred unknowns or so, where setting up a dense library's kernels costs more than the arithmetic.

use super::{add_multiple, run_at, run_at_mut, vectorised};

const TILE_COLUMNS: usize = 4;
const TILE_ROWS: usize = 8;
/// A tile overhangs a column's band by less than its own rows and columns, and its diagonal by less than its columns.
const PADDING: usize = TILE_ROWS + 2 * TILE_COLUMNS;

type Tile = [[f64; TILE_ROWS]; TILE_COLUMNS];

#[derive(Clone)]
pub struct BandMatrix {
    size: usize,
    /// How far below the diagonal an entry can lie.
    bandwidth: usize,
    /// Entry (i, j) of the lower triangle is at `j * stride + i`.
    entries: Vec<f64>,
}

/// The Cholesky factor of a [`BandMatrix`].
pub struct BandFactor(BandMatrix);

impl BandMatrix {
    pub fn zeros(size: usize, bandwidth: usize) -> Self {
        let columns = size.next_multiple_of(TILE_COLUMNS);
        let mut matrix = Self { size, bandwidth, entries: vec![0.0; columns * (bandwidth + PADDING + 1)] };
        (size..columns).for_each(|filler| matrix.column_mut(filler)[0] = 1.0);
        matrix
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        self.bandwidth + PADDING
    }

    /// A column from its diagonal entry down. It runs on for [`PADDING`] places past the band, which stay zero.
    #[inline(always)]
    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        let length = self.stride() + 1;
        &mut self.entries[column * length..][..length]
    }

    /// A column from its diagonal entry to the end of the band.
    #[inline(always)]
    fn column(&self, column: usize) -> &[f64] {
        &self.entries[column * (self.stride() + 1)..][..(self.bandwidth + 1).min(self.size - column)]
    }

    pub fn diagonal(&self) -> Vec<f64> {
        (0..self.size).map(|column| self.column(column)[0]).collect()
    }

    /// `None` if the matrix is not positive definite.
    pub fn factor(mut self) -> Option<BandFactor> {
        vectorised(
            #[inline(always)]
            || {
                for column in (0..self.size).step_by(TILE_COLUMNS) {
                    self.factor_columns(column)?;
                }
                Some(BandFactor(self))
            },
        )
    }

    /// Those of one tile, from `column` on.
    #[inline(always)]
    fn factor_columns(&mut self, column: usize) -> Option<()> {
        let mut corner = self.remainder(column, column);
        let mut inverse_pivots = [0.0; TILE_COLUMNS];
        for own in 0..TILE_COLUMNS {
            for earlier in 0..own {
                let done = corner[earlier];
                add_multiple(&mut corner[own], -done[own], &done);
            }
            inverse_pivots[own] = 1.0 / Some(corner[own][own]).filter(|square| *square > 0.0)?.sqrt();
            corner[own] = corner[own].map(|entry| entry * inverse_pivots[own]);
            corner[own][..own].fill(0.0);
        }
        self.store(column, column, &corner);
        for row in (column + TILE_ROWS..self.size.min(column + TILE_COLUMNS + self.bandwidth)).step_by(TILE_ROWS) {
            let mut tile = self.remainder(row, column);
            for own in 0..TILE_COLUMNS {
                let mut entries = tile[own];
                for earlier in 0..own {
                    add_multiple(&mut entries, -corner[earlier][own], &tile[earlier]);
                }
                tile[own] = [0.0; TILE_ROWS];
                add_multiple(&mut tile[own], inverse_pivots[own], &entries);
            }
            self.store(row, column, &tile);
        }
        Some(())
    }

    /// The tile that starts at an entry, less what the columns before it account for.
    #[inline(always)]
    fn remainder(&self, row: usize, column: usize) -> Tile {
        let stride = self.stride();
        let mut tile = Tile::default();
        for earlier in row.saturating_sub(self.bandwidth)..column {
            let entries = run_at(&self.entries, earlier * stride + row);
            let factors: &[f64; TILE_COLUMNS] = run_at(&self.entries, earlier * stride + column);
            for own in 0..TILE_COLUMNS {
                add_multiple(&mut tile[own], factors[own], entries);
            }
        }
        for (own, sums) in tile.iter_mut().enumerate() {
            let taken = std::mem::replace(sums, *run_at(&self.entries, (column + own) * stride + row));
            add_multiple(sums, -1.0, &taken);
        }
        tile
    }

    #[inline(always)]
    fn store(&mut self, row: usize, column: usize, tile: &Tile) {
        let stride = self.stride();
        for (own, entries) in tile.iter().enumerate() {
            *run_at_mut(&mut self.entries, (column + own) * stride + row) = *entries;
        }
    }
}

impl BandFactor {
    /// Turns a right-hand side into the solution.
    pub fn solve(&self, values: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for j in 0..self.0.size {
                    let column = self.0.column(j);
                    values[j] /= column[0];
                    let solved = values[j];
                    for (value, entry) in values[j + 1..].iter_mut().zip(&column[1..]) {
                        *value -= entry * solved;
                    }
                }
                for j in (0..self.0.size).rev() {
                    let column = self.0.column(j);
                    values[j] = (values[j] - dot(&values[j + 1..j + column.len()], &column[1..])) / column[0];
                }
            },
        );
    }
}

/// In four sums side by side, since a single one would wait for each addition.
#[inline(always)]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left_rest, left), (right_rest, right)) = (left.as_rchunks::<4>(), right.as_rchunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in left.iter().zip(right).rev() {
        for lane in 0..4 {
            sums[lane] += left[lane] * right[lane];
        }
    }
    left_rest.iter().zip(right_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn band_systems_are_solved_as_the_full_matrix_demands() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (size, bandwidth) in [(1, 0), (7, 20), (24, 3), (130, 55), (301, 140)] {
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
