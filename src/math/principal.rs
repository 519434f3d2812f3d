//! The principal axes of a spread of points or directions.

use nalgebra::Matrix3;

use super::Vec3;
use super::precision::LAST_DIGIT;

/// Far more than three rows need, but a matrix with a NaN would never converge.
const MAX_ITERATIONS: usize = 100;

/// The unit vectors along which some offsets spread least, moderately, and most.
pub fn principal_axes(offsets: impl Iterator<Item = Vec3>) -> [Vec3; 3] {
    let spread: Matrix3<f64> = offsets.map(|offset| offset * offset.transpose()).sum();
    let Some(eigen) = spread.try_symmetric_eigen(LAST_DIGIT, MAX_ITERATIONS) else {
        return [Vec3::z(), Vec3::y(), Vec3::x()];
    };
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    order.map(|k| eigen.eigenvectors.column(k).into())
}
