//! A triangulation of the domain in concentric rings, the same in each side's sector.

use super::Domain;
use crate::math::Vec2;

/// Vertex 0 is the center. Sector i then holds, ring by ring, the points from the spoke to the start of side i up to,
/// but not on, the next spoke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub sides: usize,
    /// Segments along a side, and rings.
    pub resolution: usize,
}

impl Grid {
    pub fn new(sides: usize, resolution: usize) -> Self {
        Self { sides, resolution }
    }

    pub fn sector_size(&self) -> usize {
        self.resolution * (self.resolution + 1) / 2
    }

    pub fn vertex_count(&self) -> usize {
        1 + self.sides * self.sector_size()
    }

    /// The vertex `step` segments along `ring`, from the start of `sector`.
    pub fn index(&self, sector: usize, ring: usize, step: usize) -> usize {
        match ring {
            0 => 0,
            _ if step == ring => self.index((sector + 1) % self.sides, ring, 0),
            _ => 1 + sector * self.sector_size() + ring * (ring - 1) / 2 + step,
        }
    }

    pub fn boundary_index(&self, side: usize, step: usize) -> usize {
        self.index(side, self.resolution, step)
    }

    /// The vertices that are not on the boundary.
    pub fn inner_indices(self) -> impl Iterator<Item = usize> {
        let sector = move |sector| self.index(sector, 1, 0)..self.boundary_index(sector, 0);
        std::iter::once(0).chain((0..self.sides).flat_map(sector))
    }

    pub fn sector_points(self, sector: usize) -> impl Iterator<Item = Vec2> {
        self.sector_points_from(sector, 0)
    }

    /// The same without the first so many.
    pub fn sector_points_from(self, sector: usize, skipped: usize) -> impl Iterator<Item = Vec2> {
        // Ring r starts after r (r − 1) / 2 points.
        let domain = Domain::new(self.sides);
        let first_ring = (8 * skipped + 1).isqrt().div_ceil(2);
        (first_ring..=self.resolution).flat_map(move |ring| {
            let scale = ring as f64 / self.resolution as f64;
            let first = skipped.saturating_sub(ring * (ring - 1) / 2);
            (first..ring).map(move |step| domain.side_point(sector, step as f64 / ring as f64) * scale)
        })
    }

    pub fn points(self) -> Vec<Vec2> {
        std::iter::once(Vec2::zeros()).chain((0..self.sides).flat_map(|sector| self.sector_points(sector))).collect()
    }

    /// Counter-clockwise triangles out to and including `rings`.
    pub fn triangles_within(&self, rings: usize) -> Vec<[u32; 3]> {
        let mut triangles = Vec::with_capacity(self.sides * rings * rings);
        for sector in 0..self.sides {
            let at = |ring, step| self.index(sector, ring, step) as u32;
            for ring in 1..=rings {
                for step in 0..ring {
                    triangles.push([at(ring - 1, step), at(ring, step), at(ring, step + 1)]);
                    if step + 1 < ring {
                        triangles.push([at(ring - 1, step), at(ring, step + 1), at(ring - 1, step + 1)]);
                    }
                }
            }
        }
        triangles
    }

    pub fn triangles(&self) -> Vec<[u32; 3]> {
        self.triangles_within(self.resolution)
    }
}
