//! Fairing without a mesh: the least variation of mean curvature, by the Levenberg-Marquardt method.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::blends::Blends;
use super::dense::symmetric_product;
use super::modes::Modes;
use super::{Guard, Shape};
use crate::analysis::{Measures, Variation};
use crate::domain::Grid;
use crate::error::Result;
use crate::math::Jet3;
use crate::patch::{PolygonPatch, mean_curvature_factors};
use crate::progress::Progress;
use crate::surface::{Patch, Triangulation};

const RESOLUTION: usize = 16;
const MAX_STEPS: usize = 30;

/// The steps are local, so they start from the match to the fair `spline` on the same loop where that is better.
pub fn fair(mut shape: Shape, spline: Option<&Patch>, progress: &Progress) -> Result<Shape> {
    let grid = &Triangulation::of_grid(Grid::new(shape.ribbons.len(), RESOLUTION));
    let energy = |patch: &PolygonPatch| Variation::of_mean_curvature(grid, &patch.samples(RESOLUTION));
    let (original, original_patch) = (shape.clone(), shape.patch()?);
    if let Some(spline) = spline {
        let matched = super::match_surface(shape.clone(), spline, progress)?;
        if energy(&matched.patch()?) < energy(&original_patch) {
            shape = matched;
        }
    }
    shape.free_up(&shape.patch()?);
    let (mut patch, guard, mut damping) = (shape.patch()?, Guard::new(&original_patch), 1e-3);
    let blends = Blends::new(&patch, RESOLUTION)?;
    let sites = &blends.sites;
    for _ in 0..MAX_STEPS {
        progress.check()?;
        let samples = patch.samples(RESOLUTION);
        let (variation, modes) = (Variation::new(grid, &samples), Modes::new(&shape, &blends, &samples, false)?);
        let means: Vec<f64> = samples.iter().map(|sample| sample.mean).collect();
        let before = variation.of(&means);
        let factors: Vec<Jet3> = sites
            .par_iter()
            .zip(&samples)
            .map(|(&at, sample)| mean_curvature_factors(&patch.jet(at), sample))
            .collect();
        let slopes = modes.matrix(sites.len(), |site, displacement| dot(&factors[site], displacement));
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
    // Judged on the finer grid that the result is reported on.
    let [after, before] = [patch, original_patch].map(|patch| Measures::variation_of(&Patch::of_polygon(patch)));
    Ok(if after < before { shape } else { original })
}

fn dot(a: &Jet3, b: &Jet3) -> f64 {
    a.parts().iter().zip(b.parts()).map(|(a, b)| a.dot(&b)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Vec3;
    use crate::patch::Sample;

    #[test]
    fn curvature_factors_match_differences() {
        let mut rng = fastrand::Rng::with_seed(1);
        let jet = crate::Scene::sample().patches().unwrap()[0].jet([0.3, -0.2].into());
        let factors = mean_curvature_factors(&jet, &Sample::from_jet(&jet).unwrap());
        for _ in 0..20 {
            let [value, u, v, uu, uv, vv] = [(); 6].map(|()| Vec3::from_fn(|_, _| rng.f64() - 0.5));
            let shift = Jet3 { value, u, v, uu, uv, vv };
            let [below, above] = [-1e-3, 1e-3].map(|step| Sample::from_jet(&(jet + shift * step)).unwrap().mean);
            assert!(((above - below) / 2e-3 / dot(&factors, &shift) - 1.0).abs() < 1e-6);
        }
    }
}
