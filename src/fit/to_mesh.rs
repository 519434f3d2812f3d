//! Fitting to a mesh: projection and reweighted linear least squares, in turn.

use std::collections::HashSet;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::Shape;
use super::modes::Modes;
use crate::domain::Grid;
use crate::error::Result;
use crate::math::{Jet3, largest};
use crate::mesh::ReferenceMesh;
use crate::network::DisjointSets;
use crate::patch::{Patch, Sample, Scheme};
use crate::progress::Progress;

const RESOLUTION: usize = 20;
const PROJECTIONS: usize = 5;
const REWEIGHTINGS: usize = 20;
/// Mesh farther than this share of the patch's size is some other part.
const REACH: f64 = 0.3;
/// A patch with mesh under fewer of its points is not over the mesh.
const LEAST_COVER: f64 = 0.1;
/// The weight of the displacement's bending energy where there is mesh, and where there is none.
const STIFFNESS: [f64; 2] = [2e-7, 2e-4];
const SLIDING: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The largest distance from the mesh that is good enough.
    pub tolerance: f64,
    /// The control net is elevated up to this degree until the tolerance is met.
    pub max_degree: usize,
}

/// A patch held against the mesh.
struct Survey {
    size: f64,
    samples: Vec<Sample>,
    /// How far each sample stands out of the mesh; `None` where there is nothing to trust.
    heights: Vec<Option<f64>>,
}

impl Survey {
    fn new(patch: &Patch, mesh: &ReferenceMesh) -> Self {
        let samples = patch.samples(RESOLUTION);
        let height = |sample: &Sample| {
            let nearest = mesh.nearest(sample.position);
            let offset = sample.position - nearest.point;
            let facing = nearest.normal.dot(&sample.normal).abs() > 0.3;
            (nearest.covered && facing && offset.norm() < REACH * patch.size)
                .then(|| offset.norm().copysign(offset.dot(&sample.normal)))
        };
        let mut heights: Vec<Option<f64>> = samples.par_iter().map(height).collect();
        drop_islands(Grid::new(patch.sides(), RESOLUTION), &samples, &mut heights);
        // Spikes lie far beyond the bulk of the distances.
        let mut sorted: Vec<f64> = heights.iter().flatten().map(|height| height.abs()).collect();
        sorted.sort_by(f64::total_cmp);
        let cutoff = sorted.get(sorted.len() * 3 / 4).map_or(0.0, |quartile| 8.0 * quartile + 1e-3 * patch.size);
        heights.iter_mut().for_each(|height| *height = height.filter(|height| height.abs() <= cutoff));
        Self { size: patch.size, samples, heights }
    }

    fn distances(&self) -> impl Iterator<Item = f64> + Clone + '_ {
        self.heights.iter().flatten().map(|height| height.abs())
    }

    fn is_over_mesh(&self) -> bool {
        self.distances().count() as f64 >= LEAST_COVER * self.samples.len() as f64
    }
}

/// Keeps the heights that run on without a jump from the boundary, or else the largest stretch. The others belong to
/// some other part, such as one seen through a hole.
fn drop_islands(grid: Grid, samples: &[Sample], heights: &mut [Option<f64>]) {
    let mut stretches = DisjointSets::new(samples.len());
    for [a, b] in
        grid.triangles().into_iter().flat_map(|[a, b, c]| [[a, b], [b, c]]).map(|pair| pair.map(|k| k as usize))
    {
        if heights[a]
            .zip(heights[b])
            .is_some_and(|(first, second)| (first - second).abs() < (samples[a].position - samples[b].position).norm())
        {
            stretches.join(a, b, false);
        }
    }
    let rim = (0..grid.sides).flat_map(|side| (0..grid.resolution).map(move |step| grid.boundary_index(side, step)));
    let mut kept: HashSet<usize> = rim.filter(|&k| heights[k].is_some()).map(|k| stretches.root(k)).collect();
    if kept.is_empty() {
        kept.extend(stretches.groups().iter().max_by_key(|group| group.len()).map(|group| stretches.root(group[0])));
    }
    heights
        .iter_mut()
        .enumerate()
        .filter(|(k, _)| !kept.contains(&stretches.root(*k)))
        .for_each(|(_, height)| *height = None);
}

/// Mostly the largest error; the mean keeps the rest in check where the boundary alone sets the largest.
fn score(distances: impl Iterator<Item = f64> + Clone) -> f64 {
    let mean_square =
        distances.clone().map(|distance| distance * distance).sum::<f64>() / distances.clone().count().max(1) as f64;
    largest(distances) + 0.2 * mean_square.sqrt()
}

/// The best shape found, or `None` if the patch does not lie over the mesh.
pub fn fit(mut shape: Shape, mesh: &ReferenceMesh, goal: Goal, progress: &Progress) -> Result<Option<Shape>> {
    let mut patch = shape.patch()?;
    let mut survey = Survey::new(&patch, mesh);
    if !survey.is_over_mesh() {
        return Ok(None);
    }
    let (mut best, allowed_folds) = ((score(survey.distances()), shape.clone()), patch.folded_share());
    if shape.settings.free_panels {
        // The points that set the tangent planes must not be among the free ones.
        shape.settings = crate::patch::Settings::default();
    }
    shape.settings.fullness = patch.blend.fullness_to_move_center().or(shape.settings.fullness);
    loop {
        for round in 0..PROJECTIONS {
            progress.check()?;
            if round == 0 {
                survey = Survey::new(&shape.patch()?, mesh);
            }
            let Some((modes, amounts)) = step(&shape, &survey, round >= 2)? else { break };
            // Where the whole step would fold the patch, part of it may not.
            let sound = |share: f64| {
                let next = modes.moved(&(&amounts * share));
                let next_patch = next.patch().ok().filter(|patch| patch.folded_share() <= allowed_folds)?;
                Some((next, Survey::new(&next_patch, mesh))).filter(|(_, survey)| survey.is_over_mesh())
            };
            let Some(next) = [1.0, 0.5, 0.2].into_iter().find_map(sound) else { break };
            (shape, survey) = next;
            if score(survey.distances()) < 0.995 * best.0 {
                best = (score(survey.distances()), shape.clone());
            }
        }
        patch = shape.patch()?;
        let can_grow = matches!(shape.scheme, Scheme::Gb | Scheme::Hybrid)
            || (shape.scheme == Scheme::SPatch && patch.free.len() < 500);
        if !can_grow || patch.blend.degree >= goal.max_degree || largest(survey.distances()) <= 0.95 * goal.tolerance {
            return Ok(Some(best.1));
        }
        shape.settings = patch.elevated(&shape.settings)?;
    }
}

fn step(shape: &Shape, survey: &Survey, aim_at_largest: bool) -> Result<Option<(Modes, DVector<f64>)>> {
    let sites = Grid::new(shape.ribbons.len(), RESOLUTION).points();
    let (modes, count) = (Modes::new(shape, &sites, &survey.samples, aim_at_largest)?, sites.len());
    let along_normal = |part: fn(&Jet3) -> crate::math::Vec3, weight: &dyn Fn(bool) -> f64| {
        modes.matrix(count, |site, jet| {
            part(jet).dot(&survey.samples[site].normal) * weight(survey.heights[site].is_some())
        })
    };
    let effects = along_normal(|jet| jet.value, &|trusted| f64::from(trusted));
    let stiffness = |trusted: bool| STIFFNESS[usize::from(!trusted)].sqrt();
    let bends = [
        along_normal(|jet| jet.uu, &stiffness),
        along_normal(|jet| jet.uv * 2f64.sqrt(), &stiffness),
        along_normal(|jet| jet.vv, &stiffness),
    ];
    let bending: DMatrix<f64> = bends.iter().map(|bend| bend.transpose() * bend).sum();
    // A slide of length x leaves a surface of the patch's own size by about x² / size, which the linear model misses.
    let smoothness =
        bending + DMatrix::from_diagonal(&modes.sliding()) * (SLIDING * largest(survey.distances()) / survey.size);
    let heights = DVector::from_iterator(count, survey.heights.iter().map(|height| height.unwrap_or(0.0)));

    // Lawson's iteration: weight flows to where the error stays largest.
    let mut emphasis = DVector::repeat(count, 1.0);
    let mut best: Option<(f64, DVector<f64>)> = None;
    for _ in 0..if aim_at_largest { REWEIGHTINGS } else { 1 } {
        let mut weighted = effects.transpose();
        weighted.column_iter_mut().zip(&emphasis).for_each(|(mut column, emphasis)| column *= 0.02 + emphasis);
        let Some(amounts) = modes.solve(&weighted * &effects + &smoothness, -(&weighted * &heights)) else { break };
        let errors = (&effects * &amounts + &heights).abs();
        let score = score(errors.iter().copied());
        if best.as_ref().is_none_or(|best| score < best.0) {
            best = Some((score, amounts));
        }
        emphasis.component_mul_assign(&errors);
        emphasis /= emphasis.mean().max(1e-300);
    }
    Ok(best.map(|(_, amounts)| (modes, amounts)))
}
