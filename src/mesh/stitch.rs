//! Joining a patch's grid to the points of its edges. Each edge is divided once for both its patches, so there are no
//! cracks at T-junctions, or between patches of different resolutions.

use crate::domain::{Domain, Grid};
use crate::math::Vec2;
use crate::network::Span;

pub struct Stitching {
    /// Boundary points that the grid lacks. They are numbered on from the grid's.
    pub extra: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
    /// Each boundary vertex, with its edge and its step along that edge.
    pub boundary: Vec<(u32, usize, usize)>,
}

impl Stitching {
    pub fn new(resolution: usize, sides: &[Vec<Span>], segments: impl Fn(usize) -> usize) -> Self {
        let (grid, inner_ring) = (Grid::new(sides.len(), resolution), resolution - 1);
        let mut stitching = Self { extra: vec![], triangles: grid.triangles_within(inner_ring), boundary: vec![] };
        for (side, spans) in sides.iter().enumerate() {
            let mut outer: Vec<(f64, u32)> = vec![];
            for span in spans {
                let count = segments(span.edge);
                for step in (0..count).map(|k| if span.is_reversed() { count - k } else { k }) {
                    let s = span.side_parameter(step as f64 / count as f64);
                    let vertex = stitching.vertex_at(grid, side, s);
                    stitching.boundary.push((vertex, span.edge, step));
                    outer.push((s, vertex));
                }
            }
            outer.push((1.0, grid.boundary_index(side, resolution) as u32));
            let inner = |step| grid.index(side, inner_ring, step) as u32;
            let mut step = 0;
            for (k, pair) in outer.windows(2).enumerate() {
                stitching.triangles.push([inner(step), pair[0].1, pair[1].1]);
                // Inner segment j lies under outer grid point j + 1.
                let until =
                    outer.get(k + 2).map_or(f64::INFINITY, |next| (pair[1].0 + next.0) / 2.0 * resolution as f64);
                while step < inner_ring && ((step + 1) as f64) < until {
                    stitching.triangles.push([inner(step), pair[1].1, inner(step + 1)]);
                    step += 1;
                }
            }
        }
        stitching
    }

    fn vertex_at(&mut self, grid: Grid, side: usize, s: f64) -> u32 {
        let step = s * grid.resolution as f64;
        if (step - step.round()).abs() < 1e-9 {
            return grid.boundary_index(side, step.round() as usize) as u32;
        }
        self.extra.push(Domain::new(grid.sides).side_point(side, s));
        (grid.vertex_count() + self.extra.len() - 1) as u32
    }
}
