//! Fairing without a mesh: the least variation of mean curvature, by the Levenberg-Marquardt method.
//!
//! The variation is a quadratic form in the mean curvatures at a grid's vertices, and each step takes those as linear in the
//! modes. The steps are local, so they start from the patch that best matches the fair spline, and stay tethered to it.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::blends::Blends;
use super::dense::{gram, symmetric_product};
use super::modes::{Freedom, Modes};
use super::{Aim, FoldGuard, PatchDesign};
use crate::analysis::{Measures, Variation};
use crate::error::Result;
use crate::geometry::{Patch, Triangulation};
use crate::math::{Jet3, Vec2};
use crate::progress::Progress;
use crate::schemes::domain::Grid;
use crate::schemes::{PolygonPatch, Sample, mean_curvature_factors};

/// Of the grid that curvatures are taken on.
const RESOLUTION: usize = 16;
const MAX_STEPS: usize = 30;
/// A step that leaves more than this fraction of the energy is the last.
const CONVERGED: f64 = 0.995;

/// Marquardt's damping starts at this fraction of the diagonal, and grows by a factor until a step gains, at most so often.
const FIRST_DAMPING: f64 = 1e-3;
const DAMPING_FACTOR: f64 = 5.0;
const MAX_TRIALS: usize = 8;
/// A mode with next to no effect is damped as if it had this fraction of the mean.
const MIN_DAMPED_FRACTION: f64 = 1e-3;

/// The least slack of a [`Tether`], as a fraction of the patch's diagonal: about what the eye can tell from a sphere.
const MIN_SLACK: f64 = 5e-4;
/// How often the slack is doubled, while a match has more variation than the patch that it is to replace.
const LOOSENINGS: usize = 3;

/// Holds a patch near its match to the spline. A ribbon's curvature cannot be faired, and a patch that is left free
/// bulges to agree with it.
struct Tether {
    samples: Vec<Sample>,
    /// Of each squared distance, so doubling the slack quarters it. Straying by as much as the match misses the spline costs all the match's variation.
    weight: f64,
}

impl Tether {
    fn new(matched: &PolygonPatch, spline: &Patch) -> Self {
        let samples = matched.samples(RESOLUTION);
        let slack = Patch::of_polygon(matched.clone()).distance_from(spline).max(MIN_SLACK * matched.size);
        Self { weight: energy(matched, None) / (slack * slack * samples.len() as f64), samples }
    }

    fn distances(&self, samples: &[Sample]) -> DVector<f64> {
        let distance = |(from, to): (&Sample, &Sample)| (to.position - from.position).dot(&from.normal);
        DVector::from_iterator(samples.len(), self.samples.iter().zip(samples).map(distance))
    }
}

/// `spline` is the fair surface on the same loop. The result never has more variation than `original`.
pub fn fair(original: PatchDesign, spline: Option<&Patch>, progress: &Progress) -> Result<PatchDesign> {
    let original_patch = original.patch()?;
    let mut design = original.clone();
    let mut tether = None;
    let mut loosenings = 0;
    if let Some(spline) = spline {
        let matched = super::match_surface(original.clone(), spline, Aim::Largest, progress)?;
        let matched_patch = matched.patch()?;
        tether = Some(Tether::new(&matched_patch, spline));
        if energy(&matched_patch, tether.as_ref()) < energy(&original_patch, tether.as_ref()) {
            design = matched;
            loosenings = LOOSENINGS;
        }
    }
    // Judged on the finer grid that the result is reported on.
    let variation = |patch: PolygonPatch| Measures::variation_of(&Patch::of_polygon(patch));
    let guard = FoldGuard::new(&original_patch);
    let before = variation(original_patch);
    for _ in 0..=loosenings {
        design = descend(design, tether.as_ref(), &guard, progress)?;
        if variation(design.patch()?) < before {
            return Ok(design);
        }
        let Some(tether) = &mut tether else { break };
        tether.weight /= 4.0;
    }
    // A patch that is fairer than any near the spline can still gain where it is.
    let Some(spline) = spline else { return Ok(original) };
    let nearby = descend(original.clone(), Some(&Tether::new(&original.patch()?, spline)), &guard, progress)?;
    Ok(if variation(nearby.patch()?) < before { nearby } else { original })
}

fn grid(patch: &PolygonPatch) -> Triangulation {
    Triangulation::of_grid(Grid::new(patch.sides(), RESOLUTION))
}

fn energy(patch: &PolygonPatch, tether: Option<&Tether>) -> f64 {
    let samples = patch.samples(RESOLUTION);
    let strain = tether.map_or(0.0, |tether| tether.weight * tether.distances(&samples).norm_squared());
    Variation::of_mean_curvature(&grid(patch), &samples) + strain
}

fn descend(
    mut design: PatchDesign,
    tether: Option<&Tether>,
    guard: &FoldGuard,
    progress: &Progress,
) -> Result<PatchDesign> {
    design.give_center_weight(&design.patch()?);
    let mut patch = design.patch()?;
    let mut damping = FIRST_DAMPING;
    let blends = Blends::new(&design, &patch, RESOLUTION)?;
    for _ in 0..MAX_STEPS {
        progress.check()?;
        let samples = patch.samples(RESOLUTION);
        let modes = Modes::new(&design, &blends, &samples, Freedom::AlongNormal)?;
        let equations = NormalEquations::new(&patch, &samples, &blends.sites, &modes, tether);
        let before = energy(&patch, tether);
        let improved = (0..MAX_TRIALS).find_map(|_| {
            let damped = equations.damped(damping);
            damping *= DAMPING_FACTOR;
            let design = modes.moved(&modes.solve(damped, equations.downhill.clone())?);
            let patch = design.patch().ok().filter(|patch| guard.allows(patch))?;
            Some(Trial { energy: energy(&patch, tether), design, patch }).filter(|trial| trial.energy < before)
        });
        let Some(trial) = improved else { break };
        design = trial.design;
        patch = trial.patch;
        // Back to the damping that succeeded, and one factor below.
        damping /= DAMPING_FACTOR * DAMPING_FACTOR;
        if trial.energy > CONVERGED * before {
            break;
        }
    }
    Ok(design)
}

struct Trial {
    energy: f64,
    design: PatchDesign,
    patch: PolygonPatch,
}

/// Gauss-Newton's model of the energy, in the modes' amounts.
struct NormalEquations {
    matrix: DMatrix<f64>,
    downhill: DVector<f64>,
}

impl NormalEquations {
    fn new(patch: &PolygonPatch, samples: &[Sample], sites: &[Vec2], modes: &Modes, tether: Option<&Tether>) -> Self {
        let variation = Variation::new(&grid(patch), samples);
        let means: Vec<f64> = samples.iter().map(|sample| sample.mean).collect();
        let factors: Vec<Jet3> =
            sites.par_iter().zip(samples).map(|(&at, sample)| mean_curvature_factors(&patch.jet(at), sample)).collect();
        // How each mode changes the mean curvature at each site.
        let jacobian = modes.matrix(sites.len(), |site, displacement| dot(&factors[site], displacement));
        let gradients: Vec<_> =
            jacobian.as_slice().par_chunks(sites.len()).map(|column| variation.half_gradient(column)).collect();
        let mut matrix = symmetric_product(&jacobian, &DMatrix::from_columns(&gradients));
        let mut downhill = -jacobian.tr_mul(&variation.half_gradient(&means));
        if let Some(tether) = tether {
            let lifts =
                modes.matrix(sites.len(), |site, displacement| displacement.value.dot(&tether.samples[site].normal));
            matrix += gram(&lifts) * tether.weight;
            downhill -= lifts.tr_mul(&tether.distances(samples)) * tether.weight;
        }
        Self { matrix, downhill }
    }

    fn damped(&self, damping: f64) -> DMatrix<f64> {
        let diagonal = self.matrix.diagonal();
        &self.matrix + DMatrix::from_diagonal(&diagonal.add_scalar(MIN_DAMPED_FRACTION * diagonal.mean())) * damping
    }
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
