//! Measuring a patch against a mesh, trusting only what plainly belongs to it.

use std::collections::HashSet;

use nalgebra::{Matrix6, Vector6};
use rayon::prelude::*;

use crate::geometry::Triangulation;
use crate::math::{DisjointSets, Vec3, any_perpendicular, largest, mean, reject, unit};
use crate::mesh::ReferenceMesh;
use crate::schemes::domain::Grid;
use crate::schemes::{PolygonPatch, Sample};

/// Of the grid of samples. On five sides it has 1,051, several for each control point of the highest degree in use.
pub const RESOLUTION: usize = 20;
/// Mesh farther than this fraction of the patch's size is some other part.
const REACH: f64 = 0.3;
/// A patch with mesh under fewer of its points is not over the mesh.
const MIN_COVER: f64 = 0.1;
/// A triangle whose normal has a smaller cosine to the patch's is a wall beside it.
const FACING: f64 = 0.3;
/// A distance is a spike beyond this many times the upper quartile, and this fraction of the patch's size.
const SPIKE_FACTOR: f64 = 8.0;
const MIN_SPIKE: f64 = 1e-3;
/// A hole of so few samples is spanned well enough by its neighbours.
const SMALL_HOLE: usize = 3;
/// The quadric over a hole is fitted to the mesh within this many of its radii, given three points for each coefficient.
const BRIDGE_RADII: f64 = 1.7;
const MIN_BRIDGE_POINTS: usize = 18;
/// What the RMS counts for beside the largest error.
const RMS_WEIGHT: f64 = 0.2;

/// A patch held against the mesh.
pub struct MeshSurvey {
    pub size: f64,
    pub samples: Vec<Sample>,
    /// How far each sample stands out of the mesh; `None` where there is nothing to trust.
    pub heights: Vec<Option<f64>>,
}

impl MeshSurvey {
    pub fn new(patch: &PolygonPatch, mesh: &ReferenceMesh) -> Self {
        let grid = Triangulation::of_grid(Grid::new(patch.sides(), RESOLUTION));
        Self::of_samples(&grid, patch.samples(RESOLUTION), patch.size, mesh)
    }

    /// Of any surface, given at the vertices of `grid`, whose boundary has the diagonal `size`.
    pub fn of_samples(grid: &Triangulation, samples: Vec<Sample>, size: f64, mesh: &ReferenceMesh) -> Self {
        let height = |sample: &Sample| {
            let nearest = mesh.nearest(sample.position);
            let offset = sample.position - nearest.point;
            let facing = nearest.normal.dot(&sample.normal).abs() > FACING;
            (nearest.covered && facing && offset.norm() < REACH * size)
                .then(|| offset.norm().copysign(offset.dot(&sample.normal)))
        };
        let mut heights: Vec<Option<f64>> = samples.par_iter().map(height).collect();
        drop_islands(grid, &samples, &mut heights);
        drop_spikes(&mut heights, size);
        bridge_holes(grid, &samples, &mut heights);
        Self { size, samples, heights }
    }

    pub fn distances(&self) -> impl Iterator<Item = f64> + Clone + '_ {
        self.heights.iter().flatten().map(|height| height.abs())
    }

    /// The points of the mesh under the samples.
    pub fn feet(&self) -> impl Iterator<Item = Option<Vec3>> + '_ {
        self.samples
            .iter()
            .zip(&self.heights)
            .map(|(sample, height)| Some(sample.position - sample.normal * (*height)?))
    }

    pub fn score(&self) -> f64 {
        score(self.distances())
    }

    pub fn rms(&self) -> f64 {
        rms(self.distances())
    }

    pub fn is_over_mesh(&self) -> bool {
        self.distances().count() as f64 >= MIN_COVER * self.samples.len() as f64
    }
}

/// Spikes lie far beyond the bulk of the distances.
fn drop_spikes(heights: &mut [Option<f64>], size: f64) {
    let mut sorted: Vec<f64> = heights.iter().flatten().map(|height| height.abs()).collect();
    sorted.sort_by(f64::total_cmp);
    let cutoff = sorted.get(sorted.len() * 3 / 4).map_or(0.0, |quartile| SPIKE_FACTOR * quartile + MIN_SPIKE * size);
    heights.iter_mut().for_each(|height| *height = height.filter(|height| height.abs() <= cutoff));
}

/// The grid's vertices, joined along the sides of triangles that pass the test.
fn regions(grid: &Triangulation, joined: impl Fn(usize, usize) -> bool) -> DisjointSets {
    let mut regions = DisjointSets::new(grid.sites.len());
    let sides =
        grid.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).map(|pair| pair.map(|k| k as usize));
    sides.filter(|&[a, b]| joined(a, b)).for_each(|[a, b]| regions.join(a, b));
    regions
}

fn rim(grid: &Triangulation) -> impl Iterator<Item = usize> {
    grid.rim.iter().map(|rim| rim.vertex as usize)
}

/// Spans each hole within the patch with the quadric that fits the mesh around it. Left without any aim, the surface
/// would bulge there to gain a little elsewhere.
fn bridge_holes(grid: &Triangulation, samples: &[Sample], heights: &mut [Option<f64>]) {
    let holes = regions(grid, |a, b| heights[a].is_none() && heights[b].is_none());
    let open: HashSet<usize> = rim(grid).map(|k| holes.root(k)).collect();
    let feet: Vec<Vec3> = samples
        .iter()
        .zip(&*heights)
        .filter_map(|(sample, height)| Some(sample.position - sample.normal * (*height)?))
        .collect();
    for hole in
        holes.groups().into_iter().filter(|group| group.len() > SMALL_HOLE && !open.contains(&holes.root(group[0])))
    {
        let middle = mean(hole.iter().map(|&k| samples[k].position));
        let normal = unit(hole.iter().map(|&k| samples[k].normal).sum());
        let radius = largest(hole.iter().map(|&k| (samples[k].position - middle).norm()));
        let along = any_perpendicular(normal);
        let monomials = |point: Vec3| {
            let [x, y] = [along, normal.cross(&along)].map(|axis| (point - middle).dot(&axis) / radius);
            Vector6::new(1.0, x, y, x * x, x * y, y * y)
        };
        let around = || feet.iter().filter(|&foot| reject(foot - middle, normal).norm() < BRIDGE_RADII * radius);
        let matrix: Matrix6<f64> = around().map(|&foot| monomials(foot) * monomials(foot).transpose()).sum();
        let Some(factors) = matrix.cholesky().filter(|_| around().count() >= MIN_BRIDGE_POINTS) else { continue };
        let quadric =
            factors.solve(&around().map(|&foot| monomials(foot) * (foot - middle).dot(&normal)).sum::<Vector6<f64>>());
        for k in hole {
            heights[k] =
                Some((samples[k].position - middle).dot(&normal) - quadric.dot(&monomials(samples[k].position)));
        }
    }
}

/// Keeps the heights that run on without a jump from the boundary, or else the largest stretch. The others belong to
/// some other part, such as one seen through a hole.
fn drop_islands(grid: &Triangulation, samples: &[Sample], heights: &mut [Option<f64>]) {
    let runs_on = |a: usize, b: usize| {
        heights[a]
            .zip(heights[b])
            .is_some_and(|(first, second)| (first - second).abs() < (samples[a].position - samples[b].position).norm())
    };
    let stretches = regions(grid, runs_on);
    let mut kept: HashSet<usize> = rim(grid).filter(|&k| heights[k].is_some()).map(|k| stretches.root(k)).collect();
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
pub fn score(distances: impl Iterator<Item = f64> + Clone) -> f64 {
    largest(distances.clone()) + RMS_WEIGHT * rms(distances)
}

fn rms(distances: impl Iterator<Item = f64> + Clone) -> f64 {
    (distances.clone().map(|distance| distance * distance).sum::<f64>() / distances.count().max(1) as f64).sqrt()
}
