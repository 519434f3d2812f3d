//! Fitting to a mesh: projection and reweighted linear least squares, in turn.

use std::f64::consts::SQRT_2;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::blends::Blends;
use super::dense::gram;
use super::modes::Modes;
use super::survey::{RESOLUTION, Survey, score};
use super::{Guard, Shape};
use crate::error::Result;
use crate::math::largest;
use crate::mesh::{ReferenceMesh, Triangle};
use crate::patch::Scheme;
use crate::progress::Progress;
use crate::surface::Patch;

const PROJECTIONS: usize = 8;
/// The first few are plain least squares, to get near before aiming at the largest error.
const PLAIN_PROJECTIONS: usize = 2;
const REWEIGHTINGS: usize = 20;
/// The weight of the displacement's bending energy where there is mesh, and where there is none.
const STIFFNESS: [f64; 2] = [2e-7, 2e-4];
/// The weights of sliding that are tried in turn, until a step is sound and an improvement.
const CAUTIONS: [f64; 4] = [0.1, 1.0, 10.0, 300.0];

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The largest distance from the mesh that is good enough.
    pub tolerance: f64,
    /// The control net is elevated up to this degree until the tolerance is met.
    pub max_degree: usize,
}

/// The best shape found, or `None` if the patch does not lie over the mesh.
pub fn fit(mut shape: Shape, mesh: &ReferenceMesh, goal: Goal, progress: &Progress) -> Result<Option<Shape>> {
    let original = shape.patch()?;
    let survey = Survey::new(&original, mesh);
    if !survey.is_over_mesh() {
        return Ok(None);
    }
    let (mut best, guard) = ((survey.score(), shape.clone()), Guard::new(&original));
    shape.free_up(&original);
    loop {
        let start = shape.patch()?;
        let (mut survey, blends) = (Survey::new(&start, mesh), Blends::new(&start, RESOLUTION)?);
        let mut bending = None;
        for round in 0..PROJECTIONS {
            progress.check()?;
            let problem = Problem::new(&shape, &blends, &survey, round >= PLAIN_PROJECTIONS, bending.take())?;
            let improved = |caution: f64| {
                let next = problem.solve(caution)?;
                let next_survey = Survey::new(&next.patch().ok().filter(|patch| guard.allows(patch))?, mesh);
                let better = next_survey.score() < survey.score() || next_survey.rms() < 0.9 * survey.rms();
                (better && next_survey.is_over_mesh()).then_some((next, next_survey))
            };
            let before = survey.score();
            if let Some(next) = CAUTIONS.into_iter().find_map(improved) {
                (shape, survey) = next;
            }
            bending = Some(problem.bending);
            if survey.score() < 0.999 * best.0 {
                best = (survey.score(), shape.clone());
            }
            if round >= PLAIN_PROJECTIONS && (survey.score() / before - 1.0).abs() < 0.005 {
                break;
            }
        }
        let patch = shape.patch()?;
        let can_grow = matches!(shape.scheme, Scheme::Gb | Scheme::Hybrid)
            || (shape.scheme == Scheme::SPatch && patch.free.len() < 500);
        if !can_grow || patch.blend.degree >= goal.max_degree || largest(survey.distances()) <= 0.95 * goal.tolerance {
            return Ok(Some(best.1));
        }
        shape.settings = patch.elevated(&shape.settings)?;
    }
}

/// The shape of the same degree that is nearest to another surface on the same boundary.
pub fn match_surface(shape: Shape, target: &Patch, progress: &Progress) -> Result<Shape> {
    /// The facets then lie within about 1e-4 of the diagonal from a sphere's octant, below what a match reaches.
    const FACET_RESOLUTION: usize = 32;
    let facets = target.triangulation(FACET_RESOLUTION);
    let samples = target.samples(&facets);
    let triangles = facets.triangles.iter().map(|corners| Triangle(corners.map(|k| samples[k as usize].position)));
    let goal = Goal { tolerance: 0.0, max_degree: 0 };
    Ok(fit(shape.clone(), &ReferenceMesh::new(triangles.collect())?, goal, progress)?.unwrap_or(shape))
}

/// The heights above the mesh as a linear function of the modes.
struct Problem<'a> {
    modes: Modes<'a>,
    effects: DMatrix<f64>,
    heights: DVector<f64>,
    bending: DMatrix<f64>,
    sliding: DMatrix<f64>,
    aim_at_largest: bool,
}

impl<'a> Problem<'a> {
    /// A crowded net keeps the bending matrix of the round before, which takes most of its time and hardly changes.
    fn new(
        shape: &Shape,
        blends: &'a Blends,
        survey: &Survey,
        aim_at_largest: bool,
        earlier_bending: Option<DMatrix<f64>>,
    ) -> Result<Self> {
        let (modes, count) = (Modes::new(shape, blends, &survey.samples, aim_at_largest)?, blends.sites.len());
        let normal = |site: usize| survey.samples[site].normal;
        let trusted = |site: usize| survey.heights[site].is_some();
        Ok(Self {
            effects: modes.matrix(count, |site, jet| jet.value.dot(&normal(site)) * f64::from(trusted(site))),
            heights: DVector::from_iterator(count, survey.heights.iter().map(|height| height.unwrap_or(0.0))),
            bending: earlier_bending.filter(|_| modes.crowded).unwrap_or_else(|| bending(&modes, survey)),
            // A slide of length x leaves a curved surface by about x² / size, which the linear model misses.
            sliding: DMatrix::from_diagonal(&modes.sliding()) * (largest(survey.distances()) / survey.size),
            modes,
            aim_at_largest,
        })
    }

    /// Lawson's iteration: weight flows to where the error stays largest.
    fn solve(&self, caution: f64) -> Option<Shape> {
        let penalty = &self.bending + &self.sliding * caution;
        let mut emphasis = DVector::repeat(self.heights.len(), 1.0);
        let mut best: Option<(f64, DVector<f64>)> = None;
        // Large nets come close without it, and each round costs them most.
        let rounds = if self.aim_at_largest { REWEIGHTINGS.min(1 + 1500 / self.modes.count()) } else { 1 };
        for _ in 0..rounds {
            let roots = emphasis.add_scalar(0.02).map(f64::sqrt);
            let mut weighted = self.effects.clone();
            weighted.column_iter_mut().for_each(|mut column| column.component_mul_assign(&roots));
            let downhill = -weighted.tr_mul(&self.heights.component_mul(&roots));
            let amounts = self.modes.solve(gram(&weighted) + &penalty, downhill)?;
            let errors = (&self.effects * &amounts + &self.heights).abs();
            let score = score(errors.iter().copied());
            if best.as_ref().is_none_or(|best| score < best.0) {
                best = Some((score, amounts));
            }
            emphasis.component_mul_assign(&errors);
            emphasis /= emphasis.mean().max(1e-300);
        }
        best.map(|(_, amounts)| self.modes.moved(&amounts))
    }
}

/// The bending energy of the displacement, as a quadratic form in the modes.
fn bending(modes: &Modes, survey: &Survey) -> DMatrix<f64> {
    let stiffness =
        |site: usize| survey.samples[site].normal * STIFFNESS[usize::from(survey.heights[site].is_none())].sqrt();
    let count = survey.samples.len();
    let bends = [
        modes.matrix(count, |site, jet| jet.uu.dot(&stiffness(site))),
        modes.matrix(count, |site, jet| jet.uv.dot(&stiffness(site)) * SQRT_2),
        modes.matrix(count, |site, jet| jet.vv.dot(&stiffness(site))),
    ];
    bends.par_iter().map(gram).collect::<Vec<_>>().into_iter().sum()
}
