//! Joining a polygon's grid to the points of its edges, whatever their number and spacing.

use super::Span;
use super::triangulation::{RimVertex, Triangulation, steps_along};
use crate::math::precision::NEGLIGIBLE;
use crate::schemes::domain::{Domain, Grid};

/// The grid's sites come first, though some of its outer ring go unused, and then the rim points that it lacks.
pub fn stitch(grid: Grid, spans: &[Span], divisions: &[&[f64]]) -> Triangulation {
    let inner_ring = grid.resolution - 1;
    let mut mesh = Triangulation {
        sites: grid.points(),
        triangles: grid.triangles_within(inner_ring),
        grid: Some(grid),
        ..Triangulation::default()
    };
    let mut coedges = spans.iter().enumerate().peekable();
    for side in 0..grid.sides {
        // The side's parameter and the vertex, for each rim point along it.
        let mut outer: Vec<(f64, u32)> = vec![];
        while let Some((coedge_index, span)) = coedges.next_if(|(_, span)| span.side == side) {
            for step in steps_along(span, divisions[coedge_index]) {
                let s = span.side_parameter(divisions[coedge_index][step]);
                let vertex = vertex_at(&mut mesh, grid, side, s);
                mesh.rim.push(RimVertex { vertex, coedge_index, step });
                outer.push((s, vertex));
            }
        }
        outer.push((1.0, grid.boundary_index(side, grid.resolution) as u32));
        let inner = |step| grid.index(side, inner_ring, step) as u32;
        let mut step = 0;
        for (k, pair) in outer.windows(2).enumerate() {
            mesh.triangles.push([inner(step), pair[0].1, pair[1].1]);
            // Inner segment j lies under outer grid point j + 1.
            let until =
                outer.get(k + 2).map_or(f64::INFINITY, |next| (pair[1].0 + next.0) / 2.0 * grid.resolution as f64);
            while step < inner_ring && ((step + 1) as f64) < until {
                mesh.triangles.push([inner(step), pair[1].1, inner(step + 1)]);
                step += 1;
            }
        }
    }
    mesh
}

fn vertex_at(mesh: &mut Triangulation, grid: Grid, side: usize, s: f64) -> u32 {
    let step = s * grid.resolution as f64;
    if (step - step.round()).abs() < NEGLIGIBLE {
        return grid.boundary_index(side, step.round() as usize) as u32;
    }
    mesh.sites.push(Domain::new(grid.sides).side_point(side, s));
    (mesh.sites.len() - 1) as u32
}
