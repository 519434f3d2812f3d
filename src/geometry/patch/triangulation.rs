//! Triangles over a patch's domain. The caller divides each edge, once for both its patches, so there are no cracks
//! at T-junctions, or between patches of different kinds or resolutions.

use std::f64::consts::{FRAC_PI_2, PI};

use rayon::prelude::*;

use super::delaunay::Lattice;
use super::lattice::{self, WarpedLattice};
use super::{Geometry, Patch, Span, delaunay, stitch};
use crate::geometry::joints;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Piecewise, Vec2, largest, polygon, steps};
use crate::schemes::domain::Grid;
use crate::schemes::{Sample, Sampler};

/// Trim curves that meet more closely than this at a pole form a cusp there, and have one site.
const SAME_SITE: f64 = 1e-3;
/// A rim that has moved away from the lattice stretches the triangles between them. They start with sides of up to two
/// steps, and may have this many.
const MAX_STRETCH: f64 = 3.0;
/// A quarter of a millisecond's work, which is worth waking another thread for.
const SITES_PER_TASK: usize = 2048;
/// Keeps a division's measure just below its count, so that rounding adds no part.
const BELOW_COUNT: f64 = 0.9;

/// A vertex on the boundary: point `step` of the division of one of the patch's edges.
#[derive(Clone, Copy, Debug)]
pub struct RimVertex {
    pub vertex: u32,
    pub coedge_index: usize,
    pub step: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Triangulation {
    pub sites: Vec<Vec2>,
    /// Counter-clockwise in the domain.
    pub triangles: Vec<[u32; 3]>,
    /// In the order of the loops. Each point has one, unless it is a pole.
    pub rim: Vec<RimVertex>,
    /// The polygon's grid that the first sites are those of. Without one, the rim's sites come first.
    pub(super) grid: Option<Grid>,
    /// Of a spline, for `Patch::move_rim`: how its edges were divided, and how long the side of a triangle may grow.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only a drag keeps its triangles"))]
    pub(super) rim_divisions: Vec<(usize, bool)>,
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only a drag keeps its triangles"))]
    pub(super) longest_side: f64,
}

/// The steps of an edge's division in the direction of its loop, without the last, which is the next edge's first.
pub(super) fn steps_along(span: &Span, division: &[f64]) -> impl Iterator<Item = usize> + Clone + use<> {
    let segments = division.len() - 1;
    let reversed = span.is_reversed();
    (0..segments).map(move |k| if reversed { segments - k } else { k })
}

impl Triangulation {
    pub fn of_grid(grid: Grid) -> Self {
        let on_side = |coedge_index| {
            (0..grid.resolution).map(move |step| RimVertex {
                vertex: grid.boundary_index(coedge_index, step) as u32,
                coedge_index,
                step,
            })
        };
        let rim = (0..grid.sides).flat_map(on_side).collect();
        Self { sites: grid.points(), triangles: grid.triangles(), rim, grid: Some(grid), ..Self::default() }
    }

    #[cfg(feature = "gui")]
    pub fn is_on_grid(&self) -> bool {
        self.grid.is_some()
    }

    /// The vertices that are not on the boundary.
    pub fn inner(&self) -> impl Iterator<Item = usize> + use<> {
        let after_rim = if self.grid.is_some() { 0..0 } else { self.rim.len()..self.sites.len() };
        self.grid.into_iter().flat_map(Grid::inner_indices).chain(after_rim)
    }

    /// The vertices at which curvature depends on the direction of approach: the corners of a polygon.
    pub fn singular(&self) -> Vec<usize> {
        self.grid.into_iter().flat_map(|grid| (0..grid.sides).map(move |side| grid.boundary_index(side, 0))).collect()
    }

    /// The parameters at which to divide an edge of a trimmed patch: `segments` parts, or that many to each quarter
    /// turn if that is more, crowded where it bends. Such an edge can be a whole circle, or the outline of a slot.
    pub fn division(curve: &Piecewise, segments: usize) -> Vec<f64> {
        if curve.degree() == 1 {
            return steps(segments).collect();
        }
        let length = curve.length().max(MIN_DIVISOR);
        let turning = curve.turning();
        let count = (segments as f64 * (turning / FRAC_PI_2).max(1.0)).ceil();
        // A quarter turn counts for as much as the whole length.
        let total = 1.0 + turning / FRAC_PI_2;
        curve.divided(
            |step, turn| count * (step / length + turn / FRAC_PI_2) / total * BELOW_COUNT,
            (count as usize).max(2),
        )
    }

    /// The same for an edge that has only fixed faces, whose meshes are no finer than their curvature asks.
    pub fn part_division(curve: &Piecewise, resolution: usize) -> Vec<f64> {
        let length = curve.length().max(MIN_DIVISOR);
        let turning = curve.tangent_turning();
        let count = lattice::parts(turning, resolution).max(if curve.degree() > 1 { 3 } else { 1 });
        // Half a turn counts for as much as the whole length.
        curve.divided(|step, turn| 0.5 * count as f64 * (step / length + turn / PI) / (1.0 + turning / PI), count)
    }
}

impl Patch {
    /// With `resolution` steps or so across, and each edge divided at the given parameters.
    pub(crate) fn triangulate(&self, resolution: usize, divisions: &[&[f64]]) -> Triangulation {
        let patch = match &self.geometry {
            Geometry::Polygon(patch) => {
                return stitch::stitch(Grid::new(patch.sides(), resolution), &self.spans, divisions);
            }
            Geometry::Trimmed(patch) => patch,
        };
        let warped = self.fixed_window().map(|window| (window, WarpedLattice::new(window, resolution)));
        let mut rim = vec![];
        let mut loops = vec![];
        let mut coedges = self.spans.iter().enumerate();
        for trims in &patch.surface().loops {
            let mut sites = vec![];
            for ((trim, [end, start]), (coedge_index, span)) in trims.iter().zip(joints(trims)).zip(coedges.by_ref()) {
                let trim = trim.to_piecewise().reversed_if(span.is_reversed());
                let steps = || steps_along(span, divisions[coedge_index]);
                let on_edge = steps().map(|step| (step, trim.point(divisions[coedge_index][step]).xy()));
                // A pole is a stretch of the outline, all of whose sites are the edge's first point.
                let at_pole = warped
                    .iter()
                    .filter(|(window, _)| window.pole_at(start).is_some() && (start - end).norm() > SAME_SITE);
                let on_pole = at_pole.flat_map(|(_, lattice)| steps().take(1).cycle().zip(lattice.between(end, start)));
                for (step, site) in on_pole.chain(on_edge) {
                    rim.push(RimVertex { vertex: rim.len() as u32, coedge_index, step });
                    sites.push(site);
                }
            }
            loops.push(sites);
        }
        let (sites, mut triangles) = match warped {
            Some((_, lattice)) => lattice.triangulate(&loops),
            None => delaunay::triangulate(&loops, Lattice::for_spline(resolution)),
        };
        let point = |vertex: u32| rim.get(vertex as usize).map(|on| (on.coedge_index, on.step)).ok_or(vertex);
        if self.is_fixed() {
            triangles.retain(|&[a, b, c]| point(a) != point(b) && point(b) != point(c) && point(c) != point(a));
            return Triangulation { sites, triangles, rim, ..Triangulation::default() };
        }
        let on_rim = loops.iter().flat_map(|sites| polygon::segments(sites)).map(|[from, to]| (to - from).norm());
        let longest_side = MAX_STRETCH * largest(on_rim).max(1.0 / Lattice::for_spline(resolution).count as f64);
        let rim_divisions = self.rim_divisions(divisions).collect();
        Triangulation { sites, triangles, rim, grid: None, rim_divisions, longest_side }
    }

    /// For the patch on its own, without regard to its neighbours.
    pub(crate) fn triangulation(&self, resolution: usize) -> Triangulation {
        match &self.geometry {
            Geometry::Polygon(patch) => Triangulation::of_grid(Grid::new(patch.sides(), resolution)),
            Geometry::Trimmed(patch) => {
                let divide = |(curve, span): (&Piecewise, &Span)| {
                    let curve = curve.clone().reversed_if(span.is_reversed());
                    match self.fixed_window() {
                        Some(_) => Triangulation::part_division(&curve, resolution),
                        None => Triangulation::division(
                            &curve,
                            ((span.fraction() * resolution as f64).ceil() as usize).max(1),
                        ),
                    }
                };
                let divisions: Vec<Vec<f64>> = patch.rim.iter().zip(&self.spans).map(divide).collect();
                self.triangulate(resolution, &divisions.iter().map(Vec::as_slice).collect::<Vec<_>>())
            }
        }
    }

    /// Fills `samples`, one for each site. A `sampler` that is kept between calls makes small changes to a polygon quick.
    pub(crate) fn sample_all(&self, mesh: &Triangulation, sampler: &mut Sampler, samples: &mut [Sample]) {
        match &self.geometry {
            Geometry::Trimmed(patch) if samples.len() <= SITES_PER_TASK => {
                patch.surface().sample_all(&mesh.sites, samples)
            }
            Geometry::Trimmed(patch) => {
                let tasks = mesh.sites.par_chunks(SITES_PER_TASK).zip(samples.par_chunks_mut(SITES_PER_TASK));
                tasks.for_each(|(sites, samples)| patch.surface().sample_all(sites, samples));
            }
            Geometry::Polygon(patch) => {
                let (on_grid, others) = samples.split_at_mut(mesh.grid.map_or(0, |grid| grid.vertex_count()));
                mesh.grid
                    .inspect(|grid| sampler.sample(patch, grid.resolution, |index, sample| on_grid[index] = sample));
                others
                    .iter_mut()
                    .zip(&mesh.sites[on_grid.len()..])
                    .for_each(|(sample, &at)| *sample = patch.sample(at));
            }
        }
    }

    pub(crate) fn samples(&self, mesh: &Triangulation) -> Vec<Sample> {
        let mut samples = vec![Sample::default(); mesh.sites.len()];
        self.sample_all(mesh, &mut Sampler::default(), &mut samples);
        samples
    }

    /// Fits a mesh that was laid out for a spline like this one, by moving its rim onto the trim curves. That is much
    /// quicker than a new one, which is needed after all if this returns `false`.
    #[cfg(any(test, feature = "gui"))]
    pub(crate) fn move_rim(&self, mesh: &mut Triangulation, divisions: &[&[f64]]) -> bool {
        let Some(patch) = self.trimmed().filter(|_| self.scheme() == crate::Scheme::Spline && mesh.grid.is_none())
        else {
            return false;
        };
        if !mesh.rim_divisions.iter().copied().eq(self.rim_divisions(divisions)) {
            return false;
        }
        let trims = patch.surface().trims().zip(&self.spans);
        let trims: Vec<Piecewise> =
            trims.map(|(trim, span)| trim.to_piecewise().reversed_if(span.is_reversed())).collect();
        for rim in &mesh.rim {
            mesh.sites[rim.vertex as usize] = trims[rim.coedge_index].point(divisions[rim.coedge_index][rim.step]).xy();
        }
        let is_sound = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|k| mesh.sites[k as usize]);
            (b - a).perp(&(c - a)) > 0.0
                && [b - a, c - b, a - c].iter().all(|side| side.norm_squared() < mesh.longest_side.powi(2))
        };
        let touches_rim = |corners: &&[u32; 3]| corners.iter().any(|&k| (k as usize) < mesh.rim.len());
        mesh.triangles.iter().filter(touches_rim).all(is_sound)
    }

    /// For each edge, its segments and whether its loop runs against it.
    fn rim_divisions(&self, divisions: &[&[f64]]) -> impl Iterator<Item = (usize, bool)> {
        divisions.iter().zip(&self.spans).map(|(division, span)| (division.len() - 1, span.is_reversed()))
    }
}
