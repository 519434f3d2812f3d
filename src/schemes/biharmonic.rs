//! Smooth values for the unknown nodes of a graph.

use crate::math::{Vec3, mean};

/// Completes `known` so that the graph Laplacian, applied twice, vanishes on the rest. Conjugate gradients, because
/// S-patch nets are too large for a dense solver and well enough conditioned.
pub fn fill(neighbours: &[Vec<usize>], known: &[Option<Vec3>]) -> Vec<Vec3> {
    /// The fraction of the squared residual that is left at the last digit.
    const SOLVED: f64 = 1e-32;
    let laplacian = |values: &[Vec3], node: usize| -> Vec3 {
        neighbours[node].iter().map(|&other| values[other]).sum::<Vec3>() - values[node] * neighbours[node].len() as f64
    };
    let twice = |values: &[Vec3]| -> Vec<Vec3> {
        let once: Vec<Vec3> = (0..values.len()).map(|node| laplacian(values, node)).collect();
        (0..values.len())
            .map(|node| if known[node].is_some() { Vec3::zeros() } else { laplacian(&once, node) })
            .collect()
    };
    let dot = |a: &[Vec3], b: &[Vec3]| -> f64 { a.iter().zip(b).map(|(a, b)| a.dot(b)).sum() };

    let middle = mean(known.iter().flatten().copied());
    let mut values: Vec<Vec3> = known.iter().map(|point| point.unwrap_or(middle)).collect();
    let mut residual: Vec<Vec3> = twice(&values).iter().map(|value| -value).collect();
    let mut direction = residual.clone();
    let mut norm = dot(&residual, &residual);
    let goal = norm * SOLVED;
    for _ in 0..20_000 {
        if norm <= goal {
            break;
        }
        let image = twice(&direction);
        let step = norm / dot(&direction, &image);
        for node in 0..values.len() {
            values[node] += direction[node] * step;
            residual[node] -= image[node] * step;
        }
        let previous = std::mem::replace(&mut norm, dot(&residual, &residual));
        direction
            .iter_mut()
            .zip(&residual)
            .for_each(|(direction, residual)| *direction = residual + *direction * (norm / previous));
    }
    values
}
