//! How far a surface lies from a reference mesh.

use rayon::prelude::*;

use crate::geometry::Patch;
use crate::math::Vec3;
use crate::mesh::ReferenceMesh;

const RESOLUTION: usize = 32;

/// Positive where the surface stands out of the mesh, along its own normal; `None` where there is no mesh under it.
pub fn signed_distance(mesh: &ReferenceMesh, position: Vec3, normal: Vec3) -> Option<f64> {
    let nearest = mesh.nearest(position);
    let offset = position - nearest.point;
    nearest.covered.then(|| offset.norm().copysign(offset.dot(&normal)))
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Deviation {
    /// The signed distance and the place where the surface lies deepest inside the mesh, and farthest outside.
    pub extremes: [(f64, Vec3); 2],
    sum_of_squares: f64,
    /// How many points had mesh under them.
    pub count: usize,
}

impl Deviation {
    pub fn of(distances: impl IntoIterator<Item = (f64, Vec3)>) -> Self {
        let single = |place: (f64, Vec3)| Self { extremes: [place; 2], sum_of_squares: place.0 * place.0, count: 1 };
        distances.into_iter().map(single).fold(Self::default(), Self::merged)
    }

    pub fn of_patches<'a>(patches: impl IntoIterator<Item = &'a Patch>, mesh: &ReferenceMesh) -> Self {
        let distance = |sample: crate::schemes::Sample| {
            Some((signed_distance(mesh, sample.position, sample.normal)?, sample.position))
        };
        let distances = |patch: &Patch| {
            patch.samples(&patch.triangulation(RESOLUTION)).into_par_iter().filter_map(distance).collect::<Vec<_>>()
        };
        Self::of(patches.into_iter().flat_map(distances))
    }

    pub fn merged(self, other: Self) -> Self {
        if self.count == 0 || other.count == 0 {
            return if self.count == 0 { other } else { self };
        }
        let lowest = if other.extremes[0].0 < self.extremes[0].0 { other } else { self }.extremes[0];
        let highest = if other.extremes[1].0 > self.extremes[1].0 { other } else { self }.extremes[1];
        Self {
            extremes: [lowest, highest],
            sum_of_squares: self.sum_of_squares + other.sum_of_squares,
            count: self.count + other.count,
        }
    }

    pub fn max(&self) -> f64 {
        self.extremes[0].0.abs().max(self.extremes[1].0.abs())
    }

    /// One figure to compare two fits by. The RMS decides where the curves alone set the largest distance.
    pub fn score(&self) -> f64 {
        self.max() + self.rms()
    }

    pub fn rms(&self) -> f64 {
        (self.sum_of_squares / self.count.max(1) as f64).sqrt()
    }
}
