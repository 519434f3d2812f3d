//! Normal equations with up to thousands of unknowns, in blocks: nalgebra is fast only at matrix products.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// The columns that are factored at once. Within a block the work is slow, and between blocks it is products.
const BLOCK: usize = 64;
/// Wider strips repack the other factor less often, and narrower ones waste less above the diagonal.
const STRIP: usize = 128;

/// `matrix`ᵀ `matrix`.
pub fn gram(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    symmetric_product(matrix, matrix)
}

/// `left`ᵀ `right`, where that is known to be symmetric.
pub fn symmetric_product(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    // A copy, not a view: nalgebra's product of small matrices overruns views whose rows are strided.
    let (turned, n) = (left.transpose(), left.ncols());
    let strip = |first: usize| (first, turned.rows(first, n - first) * right.columns(first, STRIP.min(n - first)));
    let mut product = DMatrix::zeros(n, n);
    for (first, strip) in (0..n).step_by(STRIP).par_bridge().map(strip).collect::<Vec<_>>() {
        product.view_mut((first, first), strip.shape()).copy_from(&strip);
    }
    product.fill_upper_triangle_with_lower_triangle();
    product
}

/// Solves by Cholesky's factors; `None` if the matrix is not positive definite.
pub fn solve_positive(mut matrix: DMatrix<f64>, right: &DVector<f64>) -> Option<DVector<f64>> {
    let n = matrix.ncols();
    for first in (0..n).step_by(BLOCK) {
        let width = BLOCK.min(n - first);
        let done = matrix.view((first, 0), (n - first, first));
        let mut strip = matrix.view((first, first), (n - first, width)) - done * done.rows(0, width).transpose();
        let corner = strip.rows(0, width).into_owned().cholesky()?.unpack();
        strip = corner.solve_lower_triangular(&strip.transpose())?.transpose();
        matrix.view_mut((first, first), strip.shape()).copy_from(&strip);
    }
    matrix.tr_solve_lower_triangular(&matrix.solve_lower_triangular(right)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_agree_with_the_plain_methods() {
        let mut rng = fastrand::Rng::with_seed(1);
        for n in [1, 4, BLOCK, STRIP + 3, 2 * STRIP + 7] {
            let matrix = DMatrix::from_fn(2 * n, n, |_, _| rng.f64() - 0.5);
            let normal = matrix.transpose() * &matrix;
            let right = DVector::from_fn(n, |_, _| rng.f64());
            assert!((gram(&matrix) - &normal).amax() < 1e-12);
            assert!((&normal * solve_positive(normal.clone(), &right).unwrap() - &right).amax() < 1e-11);
            assert!(solve_positive(-normal, &right).is_none());
        }
    }
}
