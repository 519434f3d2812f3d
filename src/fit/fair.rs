//! Fairing without a mesh: the least variation of mean curvature, by the Levenberg-Marquardt method.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::dense::symmetric_product;
use super::modes::Modes;
use super::{Guard, Shape};
use crate::analysis::Variation;
use crate::domain::Grid;
use crate::error::Result;
use crate::math::Jet3;
use crate::patch::{Patch, Sample};
use crate::progress::Progress;

const RESOLUTION: usize = 16;
const MAX_STEPS: usize = 30;

pub fn fair(mut shape: Shape, progress: &Progress) -> Result<Shape> {
    let grid = Grid::new(shape.ribbons.len(), RESOLUTION);
    let energy = |patch: &Patch| Variation::of_mean_curvature(grid, &patch.samples(RESOLUTION));
    let (original, original_patch) = (shape.clone(), shape.patch()?);
    shape.free_up(&original_patch);
    let (sites, guard, mut damping) = (grid.points(), Guard::new(&original_patch), 1e-3);
    let mut patch = shape.patch()?;
    for _ in 0..MAX_STEPS {
        progress.check()?;
        let samples = patch.samples(RESOLUTION);
        let (variation, modes) = (Variation::new(grid, &samples), Modes::new(&shape, &sites, &samples, false)?);
        let means: Vec<f64> = samples.iter().map(|sample| sample.mean).collect();
        let before = variation.of(&means);
        let jets: Vec<Jet3> = sites.par_iter().map(|&at| patch.jet(at)).collect();
        let slopes =
            modes.matrix(sites.len(), |site, displacement| curvature_change(&jets[site], &samples[site], displacement));
        let pulls: Vec<_> =
            slopes.as_slice().par_chunks(sites.len()).map(|slopes| variation.half_gradient(slopes)).collect();
        let normal = symmetric_product(&slopes, &DMatrix::from_columns(&pulls));
        let downhill = -slopes.tr_mul(&variation.half_gradient(&means));
        let improved = (0..8).find_map(|_| {
            let damped = &normal
                + DMatrix::from_diagonal(&normal.diagonal().add_scalar(1e-3 * normal.diagonal().mean())) * damping;
            damping *= 5.0;
            let next = modes.moved(&modes.solve(damped, downhill.clone())?);
            let next_patch = next.patch().ok().filter(|patch| guard.allows(patch))?;
            Some((energy(&next_patch), next, next_patch)).filter(|trial| trial.0 < before)
        });
        let Some((after, next, next_patch)) = improved else { break };
        (shape, patch, damping) = (next, next_patch, damping / 25.0);
        if after > 0.995 * before {
            break;
        }
    }
    Ok(if energy(&patch) < energy(&original_patch) { shape } else { original })
}

/// The first-order change of mean curvature under a displacement.
fn curvature_change(jet: &Jet3, sample: &Sample, displacement: &Jet3) -> f64 {
    let (d, normal) = (displacement, sample.normal);
    let (e, f, g) = (jet.u.norm_squared(), jet.u.dot(&jet.v), jet.v.norm_squared());
    let determinant = (e * g - f * f).max(1e-300);
    let (de, df, dg) = (2.0 * jet.u.dot(&d.u), jet.u.dot(&d.v) + jet.v.dot(&d.u), 2.0 * jet.v.dot(&d.v));
    let turn = -((jet.u * g - jet.v * f) * normal.dot(&d.u) + (jet.v * e - jet.u * f) * normal.dot(&d.v)) / determinant;
    let [l, m, n] = [jet.uu, jet.uv, jet.vv].map(|second| second.dot(&normal));
    let [dl, dm, dn] = [(jet.uu, d.uu), (jet.uv, d.uv), (jet.vv, d.vv)]
        .map(|(second, change)| change.dot(&normal) + second.dot(&turn));
    let numerator = dm * f + m * df - 0.5 * (dl * g + l * dg + dn * e + n * de);
    (numerator - sample.mean * (de * g + e * dg - 2.0 * f * df)) / determinant
}
