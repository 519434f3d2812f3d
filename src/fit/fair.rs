//! Fairing without a mesh: the least variation of mean curvature, by the Levenberg-Marquardt method.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::blends::Blends;
use super::dense::{gram, symmetric_product};
use super::modes::Modes;
use super::{Guard, Shape};
use crate::analysis::{Measures, Variation};
use crate::domain::Grid;
use crate::error::Result;
use crate::math::Jet3;
use crate::patch::{PolygonPatch, Sample, mean_curvature_factors};
use crate::progress::Progress;
use crate::surface::{Patch, Triangulation};

const RESOLUTION: usize = 16;
const MAX_STEPS: usize = 30;

/// The least slack of a [`Leash`], as a share of the patch's diagonal: about what the eye can tell from a sphere.
const LEAST_SLACK: f64 = 5e-4;
/// How often the slack is doubled, while a match has more variation than the patch that it is to replace.
const LOOSENINGS: usize = 3;

/// Holds a patch near its match to the spline. A ribbon's curvature cannot be faired, and a patch that is left free
/// bulges to agree with it.
struct Leash {
    samples: Vec<Sample>,
    /// Of each squared distance. Straying by as much as the match misses the spline costs all the match's variation.
    weight: f64,
}

impl Leash {
    fn new(matched: &PolygonPatch, spline: &Patch) -> Self {
        let samples = matched.samples(RESOLUTION);
        let slack = Patch::of_polygon(matched.clone()).distance_from(spline).max(LEAST_SLACK * matched.size);
        Self { weight: energy(matched, None) / (slack * slack * samples.len() as f64), samples }
    }

    fn distances(&self, samples: &[Sample]) -> DVector<f64> {
        let distance = |(from, to): (&Sample, &Sample)| (to.position - from.position).dot(&from.normal);
        DVector::from_iterator(samples.len(), self.samples.iter().zip(samples).map(distance))
    }
}

/// The steps are local, so they start from the match to the fair `spline` on the same loop where that is better.
/// The result never has more variation than `original`.
pub fn fair(original: Shape, spline: Option<&Patch>, progress: &Progress) -> Result<Shape> {
    let original_patch = original.patch()?;
    let (mut shape, mut leash, mut loosenings) = (original.clone(), None, 0);
    if let Some(spline) = spline {
        let matched = super::match_surface(original.clone(), spline, progress)?;
        let matched_patch = matched.patch()?;
        leash = Some(Leash::new(&matched_patch, spline));
        if energy(&matched_patch, leash.as_ref()) < energy(&original_patch, leash.as_ref()) {
            (shape, loosenings) = (matched, LOOSENINGS);
        }
    }
    // Judged on the finer grid that the result is reported on.
    let variation = |patch: PolygonPatch| Measures::variation_of(&Patch::of_polygon(patch));
    let (guard, before) = (Guard::new(&original_patch), variation(original_patch));
    for _ in 0..=loosenings {
        shape = descend(shape, leash.as_ref(), &guard, progress)?;
        if variation(shape.patch()?) < before {
            return Ok(shape);
        }
        let Some(leash) = &mut leash else { break };
        leash.weight /= 4.0;
    }
    Ok(original)
}

fn grid(patch: &PolygonPatch) -> Triangulation {
    Triangulation::of_grid(Grid::new(patch.sides(), RESOLUTION))
}

fn energy(patch: &PolygonPatch, leash: Option<&Leash>) -> f64 {
    let samples = patch.samples(RESOLUTION);
    let strain = leash.map_or(0.0, |leash| leash.weight * leash.distances(&samples).norm_squared());
    Variation::of_mean_curvature(&grid(patch), &samples) + strain
}

fn descend(mut shape: Shape, leash: Option<&Leash>, guard: &Guard, progress: &Progress) -> Result<Shape> {
    shape.free_up(&shape.patch()?);
    let (mut patch, mut damping) = (shape.patch()?, 1e-3);
    let grid = &grid(&patch);
    let blends = Blends::new(&patch, RESOLUTION)?;
    let sites = &blends.sites;
    for _ in 0..MAX_STEPS {
        progress.check()?;
        let samples = patch.samples(RESOLUTION);
        let (variation, modes) = (Variation::new(grid, &samples), Modes::new(&shape, &blends, &samples, false)?);
        let means: Vec<f64> = samples.iter().map(|sample| sample.mean).collect();
        let before = energy(&patch, leash);
        let factors: Vec<Jet3> = sites
            .par_iter()
            .zip(&samples)
            .map(|(&at, sample)| mean_curvature_factors(&patch.jet(at), sample))
            .collect();
        let slopes = modes.matrix(sites.len(), |site, displacement| dot(&factors[site], displacement));
        let pulls: Vec<_> =
            slopes.as_slice().par_chunks(sites.len()).map(|slopes| variation.half_gradient(slopes)).collect();
        let mut normal = symmetric_product(&slopes, &DMatrix::from_columns(&pulls));
        let mut downhill = -slopes.tr_mul(&variation.half_gradient(&means));
        if let Some(leash) = leash {
            let lifts =
                modes.matrix(sites.len(), |site, displacement| displacement.value.dot(&leash.samples[site].normal));
            normal += gram(&lifts) * leash.weight;
            downhill -= lifts.tr_mul(&leash.distances(&samples)) * leash.weight;
        }
        let improved = (0..8).find_map(|_| {
            let damped = &normal
                + DMatrix::from_diagonal(&normal.diagonal().add_scalar(1e-3 * normal.diagonal().mean())) * damping;
            damping *= 5.0;
            let next = modes.moved(&modes.solve(damped, downhill.clone())?);
            let next_patch = next.patch().ok().filter(|patch| guard.allows(patch))?;
            Some((energy(&next_patch, leash), next, next_patch)).filter(|trial| trial.0 < before)
        });
        let Some((after, next, next_patch)) = improved else { break };
        (shape, patch, damping) = (next, next_patch, damping / 25.0);
        if after > 0.995 * before {
            break;
        }
    }
    Ok(shape)
}

fn dot(a: &Jet3, b: &Jet3) -> f64 {
    a.parts().iter().zip(b.parts()).map(|(a, b)| a.dot(&b)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Vec3;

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
