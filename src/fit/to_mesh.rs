//! Fitting to a mesh: projection and reweighted linear least squares, in turn.
//!
//! Each round measures the patch's heights above the mesh, takes them as linear in the modes, and solves for the move that
//! makes the largest least. When rounds no longer gain, the control net is elevated and they start again.

use std::f64::consts::SQRT_2;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::blends::Blends;
use super::dense::gram;
use super::modes::{Freedom, Modes};
use super::survey::{MeshSurvey, RESOLUTION, score};
use super::{FoldGuard, PatchDesign};
use crate::error::Result;
use crate::geometry::Patch;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{largest, lerp};
use crate::mesh::{ReferenceMesh, Triangle};
use crate::progress::Progress;
use crate::schemes::Scheme;

/// The most rounds at one degree.
const PROJECTIONS: usize = 8;
/// The first few are plain least squares, to get near before aiming at the largest error.
const PLAIN_PROJECTIONS: usize = 2;
/// Lawson's iterations in a round, and their number times that of the modes. Large nets come close without, and each
/// iteration costs them most.
const REWEIGHTINGS: usize = 20;
const REWEIGHTING_BUDGET: usize = 1500;
/// The weight that every site keeps, beside a mean of 1. At zero, a site that is met once would be forgotten for good.
const MIN_EMPHASIS: f64 = 0.02;
/// The weight of the displacement's bending energy. Where there is no mesh, nothing else holds the surface.
const STIFFNESS_OVER_MESH: f64 = 2e-7;
const STIFFNESS_OFF_MESH: f64 = 2e-4;
/// The weights of sliding that are tried in turn, until a step is sound and an improvement.
const SLIDING_PENALTIES: [f64; 4] = [0.1, 1.0, 10.0, 300.0];
/// A step that does not lower the score is taken all the same if it brings the RMS down to this fraction.
const CLEARLY_NEARER: f64 = 0.9;
/// A design replaces the best one only with this fraction of its score, so that a higher degree is not kept for nothing.
const WORTH_KEEPING: f64 = 0.999;
/// A round that changes the score by a smaller fraction is the last at its degree.
const CONVERGED: f64 = 0.005;
/// The grid can miss the peak of the error, so this fraction of the tolerance is aimed for.
const FRACTION_OF_TOLERANCE: f64 = 0.95;
/// An S-patch's net about doubles with each depth, so one with so many free points is not elevated.
const MAX_S_PATCH_POINTS: usize = 500;

#[derive(Clone, Copy, Debug)]
pub struct FitGoal {
    /// The largest distance from the mesh that is good enough.
    pub tolerance: f64,
    /// The control net is elevated up to this degree until the tolerance is met.
    pub max_degree: usize,
    /// From 0 for the closest fit to 1 for the smoothest. Control nets are then elevated less far.
    pub smoothness: f64,
}

/// Which distance a fit makes small.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Largest,
    /// Takes a quarter of the time.
    MeanSquare,
}

impl Aim {
    fn projections(self) -> usize {
        if self == Self::Largest { PROJECTIONS } else { PLAIN_PROJECTIONS }
    }
}

/// The best design found, or `None` if the patch does not lie over the mesh.
pub fn fit(
    mut design: PatchDesign,
    mesh: &ReferenceMesh,
    goal: FitGoal,
    aim: Aim,
    progress: &Progress,
) -> Result<Option<PatchDesign>> {
    let original = design.patch()?;
    let survey = MeshSurvey::new(&original, mesh);
    if !survey.is_over_mesh() {
        return Ok(None);
    }
    let highest_degree = lerp(goal.max_degree as f64, original.blend.degree as f64, goal.smoothness);
    let mut best = design.clone();
    let mut best_score = survey.score();
    let guard = FoldGuard::new(&original);
    design.give_center_weight(&original);
    loop {
        let start = design.patch()?;
        let mut survey = MeshSurvey::new(&start, mesh);
        let blends = Blends::new(&design, &start, RESOLUTION)?;
        let mut bending = None;
        for round in 0..aim.projections() {
            progress.check()?;
            let linear = LinearFit::new(&design, &blends, &survey, round >= PLAIN_PROJECTIONS, bending.take())?;
            let improved = |sliding_penalty: f64| {
                let next = linear.solve(sliding_penalty)?;
                let next_survey = MeshSurvey::new(&next.patch().ok().filter(|patch| guard.allows(patch))?, mesh);
                let better = next_survey.score() < survey.score() || next_survey.rms() < CLEARLY_NEARER * survey.rms();
                (better && next_survey.is_over_mesh()).then_some((next, next_survey))
            };
            let before = survey.score();
            if let Some(next) = SLIDING_PENALTIES.into_iter().find_map(improved) {
                (design, survey) = next;
            }
            bending = Some(linear.bending);
            if survey.score() < WORTH_KEEPING * best_score {
                best = design.clone();
                best_score = survey.score();
            }
            if round >= PLAIN_PROJECTIONS && (survey.score() / before - 1.0).abs() < CONVERGED {
                break;
            }
        }
        let patch = design.patch()?;
        let can_grow = matches!(design.scheme, Scheme::Gb | Scheme::Hybrid)
            || (design.scheme == Scheme::SPatch && patch.free.len() < MAX_S_PATCH_POINTS);
        let is_near_enough = largest(survey.distances()) <= FRACTION_OF_TOLERANCE * goal.tolerance;
        if !can_grow || patch.blend.degree as f64 >= highest_degree.round() || is_near_enough {
            return Ok(Some(best));
        }
        design.settings = patch.elevated(&design.settings)?;
    }
}

/// The design of the same degree that is nearest to another surface on the same boundary.
pub fn match_surface(design: PatchDesign, target: &Patch, aim: Aim, progress: &Progress) -> Result<PatchDesign> {
    /// The facets then lie within about 1e-4 of the diagonal from a sphere's octant, below what a match reaches.
    const FACET_RESOLUTION: usize = 32;
    let facets = target.triangulation(FACET_RESOLUTION);
    let samples = target.samples(&facets);
    let triangles = facets.triangles.iter().map(|corners| Triangle(corners.map(|k| samples[k as usize].position)));
    let goal = FitGoal { tolerance: 0.0, max_degree: 0, smoothness: 0.0 };
    Ok(fit(design.clone(), &ReferenceMesh::new(triangles.collect())?, goal, aim, progress)?.unwrap_or(design))
}

/// The heights above the mesh as a linear function of the modes.
struct LinearFit<'a> {
    modes: Modes<'a>,
    /// How much each mode raises each site.
    jacobian: DMatrix<f64>,
    heights: DVector<f64>,
    /// Quadratic forms in the modes, which keep a step small and smooth.
    bending: DMatrix<f64>,
    sliding: DMatrix<f64>,
    aim_at_largest: bool,
}

impl<'a> LinearFit<'a> {
    /// A dense net keeps the bending matrix of the round before, which takes most of its time and hardly changes.
    fn new(
        design: &PatchDesign,
        blends: &'a Blends,
        survey: &MeshSurvey,
        aim_at_largest: bool,
        earlier_bending: Option<DMatrix<f64>>,
    ) -> Result<Self> {
        let freedom = if aim_at_largest { Freedom::All } else { Freedom::AlongNormal };
        let modes = Modes::new(design, blends, &survey.samples, freedom)?;
        let count = blends.sites.len();
        let normal = |site: usize| survey.samples[site].normal;
        let trusted = |site: usize| survey.heights[site].is_some();
        Ok(Self {
            jacobian: modes.matrix(count, |site, jet| jet.value.dot(&normal(site)) * f64::from(trusted(site))),
            heights: DVector::from_iterator(count, survey.heights.iter().map(|height| height.unwrap_or(0.0))),
            bending: earlier_bending.filter(|_| modes.is_dense).unwrap_or_else(|| bending(&modes, survey)),
            // A slide of length x leaves a curved surface by about x² / size, which the linear model misses.
            sliding: DMatrix::from_diagonal(&modes.sliding()) * (largest(survey.distances()) / survey.size),
            modes,
            aim_at_largest,
        })
    }

    /// Lawson's iteration: weight flows to where the error stays largest.
    fn solve(&self, sliding_penalty: f64) -> Option<PatchDesign> {
        let penalty = &self.bending + &self.sliding * sliding_penalty;
        let mut emphasis = DVector::repeat(self.heights.len(), 1.0);
        let mut best = None;
        let mut best_score = f64::INFINITY;
        let rounds =
            if self.aim_at_largest { REWEIGHTINGS.min(1 + REWEIGHTING_BUDGET / self.modes.count()) } else { 1 };
        for _ in 0..rounds {
            let roots = emphasis.add_scalar(MIN_EMPHASIS).map(f64::sqrt);
            let mut weighted = self.jacobian.clone();
            weighted.column_iter_mut().for_each(|mut column| column.component_mul_assign(&roots));
            let downhill = -weighted.tr_mul(&self.heights.component_mul(&roots));
            let amounts = self.modes.solve(gram(&weighted) + &penalty, downhill)?;
            let errors = (&self.jacobian * &amounts + &self.heights).abs();
            let score = score(errors.iter().copied());
            if best.is_none() || score < best_score {
                best = Some(amounts);
                best_score = score;
            }
            emphasis.component_mul_assign(&errors);
            emphasis /= emphasis.mean().max(MIN_DIVISOR);
        }
        best.map(|amounts| self.modes.moved(&amounts))
    }
}

/// The bending energy of the displacement, as a quadratic form in the modes.
fn bending(modes: &Modes, survey: &MeshSurvey) -> DMatrix<f64> {
    let stiffness = |site: usize| {
        let weight = if survey.heights[site].is_some() { STIFFNESS_OVER_MESH } else { STIFFNESS_OFF_MESH };
        survey.samples[site].normal * weight.sqrt()
    };
    let count = survey.samples.len();
    let bends = [
        modes.matrix(count, |site, jet| jet.uu.dot(&stiffness(site))),
        modes.matrix(count, |site, jet| jet.uv.dot(&stiffness(site)) * SQRT_2),
        modes.matrix(count, |site, jet| jet.vv.dot(&stiffness(site))),
    ];
    bends.par_iter().map(gram).collect::<Vec<_>>().into_iter().sum()
}
