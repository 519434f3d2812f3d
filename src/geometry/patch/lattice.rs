//! Triangulating a fixed face. Its parameters are first warped so that equal steps turn the normal by equal angles,
//! and a square lattice there gives a cylinder long narrow triangles, and a plane hardly any.

use std::f64::consts::PI;

use super::delaunay::{self, Lattice};
use crate::geometry::{Surface, Window, on_line};
use crate::math::{Vec2, Vec3, angle, largest, lerp, steps, unit};

/// The lines along which the bending is measured, and the steps on each: more on a spline, which can have ripples.
const PROBE_LINES: usize = 4;
const PROBE_STEPS: usize = 8;
const MAX_PROBE_STEPS: usize = 256;
/// Even a flat direction has a step for every so many of the resolution, for the values that shading shows.
pub const FLAT_FRACTION: usize = 8;
/// A cell is at least so many times as wide as its long side sags, or the mesh of a thin fillet would crumple.
const MIN_WIDTH: f64 = 2.0;
const MAX_CELLS: usize = 2048;

/// The map from one parameter to the lattice's cells.
struct Warp {
    /// At evenly spaced parameters, from 0 to 1.
    fractions: Vec<f64>,
    cells: usize,
    length: f64,
    turning: f64,
}

impl Warp {
    fn new(window: &Window, axis: usize, resolution: usize) -> Self {
        let count = (PROBE_STEPS * spans(window.surface(), axis)).min(MAX_PROBE_STEPS);
        let mut turns: Vec<f64> = vec![0.0; count];
        let mut length: f64 = 0.0;
        for across in steps(PROBE_LINES) {
            let probe = |along: f64| {
                let jet = window.jet(window.off_pole(on_line(1 - axis, across, along)));
                [jet.value, unit(jet.u.cross(&jet.v)), [jet.u, jet.v][axis]]
            };
            let line: Vec<[Vec3; 3]> = steps(count).map(probe).collect();
            for (turn, pair) in turns.iter_mut().zip(line.windows(2)) {
                // A flat cone's normal hardly turns, but the lattice must still follow its circles.
                *turn = turn.max(angle(pair[0][1], pair[1][1])).max(angle(pair[0][2], pair[1][2]));
            }
            length = length.max(line.windows(2).map(|pair| (pair[1][0] - pair[0][0]).norm()).sum());
        }
        let turning = turns.iter().sum::<f64>();
        let fewest = resolution.div_ceil(FLAT_FRACTION);
        let mut fractions = vec![0.0];
        for turn in turns {
            fractions
                .push(fractions[fractions.len() - 1] + turn * resolution as f64 / PI + fewest as f64 / count as f64);
        }
        let total = fractions[count];
        Self {
            fractions: fractions.iter().map(|fraction| fraction / total).collect(),
            cells: parts(turning, resolution).min(MAX_CELLS),
            length,
            turning,
        }
    }

    /// How far a cell's side is from the surface.
    fn sag(&self) -> f64 {
        self.length * self.turning / (8 * self.cells * self.cells) as f64
    }

    fn cell_of(&self, parameter: f64) -> f64 {
        let place = parameter * (self.fractions.len() - 1) as f64;
        let k = (place as usize).min(self.fractions.len() - 2);
        lerp(self.fractions[k], self.fractions[k + 1], place - k as f64) * self.cells as f64
    }

    fn parameter_of(&self, cell: f64) -> f64 {
        let fraction = cell / self.cells as f64;
        let k = self.fractions.partition_point(|&other| other <= fraction).clamp(1, self.fractions.len() - 1) - 1;
        (k as f64 + (fraction - self.fractions[k]) / (self.fractions[k + 1] - self.fractions[k]))
            / (self.fractions.len() - 1) as f64
    }
}

/// The parts of an edge or a lattice that turns through an angle: `resolution` to a half turn. A gentler bend gets
/// more than its fraction, since its radius is large and so is the sag of each degree.
pub fn parts(turning: f64, resolution: usize) -> usize {
    /// An angle that is measured a hair over a whole number of parts does not get another.
    const SLACK: f64 = 0.01;
    let half_turns = turning / PI;
    ((half_turns.max((half_turns / 2.0).sqrt()) * resolution as f64 - SLACK).ceil() as usize)
        .max(resolution.div_ceil(FLAT_FRACTION))
}

fn spans(surface: &Surface, axis: usize) -> usize {
    match surface {
        Surface::Nurbs(surface) => [&surface.u, &surface.v][axis].breaks().len(),
        Surface::Revolution { profile, .. } | Surface::Extrusion { profile, .. } => profile.pieces.breaks().len(),
        Surface::Offset { base, .. } => spans(base, axis),
        _ => 1,
    }
}

pub struct WarpedLattice([Warp; 2]);

impl WarpedLattice {
    pub fn new(window: &Window, resolution: usize) -> Self {
        let mut warps = [0, 1].map(|axis| Warp::new(window, axis, resolution));
        for axis in 0..2 {
            let affordable = warps[axis].length / (MIN_WIDTH * warps[1 - axis].sag());
            let fewest = parts(warps[axis].turning / 4.0, resolution);
            warps[axis].cells = warps[axis].cells.min((affordable as usize).max(fewest));
        }
        Self(warps)
    }

    /// The points of the lattice on a straight way between two sites, and the first of those.
    pub fn between(&self, from: Vec2, to: Vec2) -> impl Iterator<Item = Vec2> + use<> {
        let cells =
            largest((0..2).map(|axis| (self.0[axis].cell_of(to[axis]) - self.0[axis].cell_of(from[axis])).abs()));
        let count = (cells.round() as usize).clamp(1, MAX_CELLS);
        steps(count).take(count).map(move |fraction| from.lerp(&to, fraction))
    }

    /// The sites, those of the loops first, and the triangles.
    pub fn triangulate(&self, loops: &[Vec<Vec2>]) -> (Vec<Vec2>, Vec<[u32; 3]>) {
        let count = self.0[0].cells.max(self.0[1].cells);
        let warped = |at: &Vec2| Vec2::from_fn(|axis, _| self.0[axis].cell_of(at[axis]) / count as f64);
        let images: Vec<Vec<Vec2>> = loops.iter().map(|sites| sites.iter().map(warped).collect()).collect();
        let (sites, triangles) = delaunay::triangulate(&images, Lattice { count, is_staggered: false });
        let rim = loops.concat();
        let inner = sites[rim.len()..]
            .iter()
            .map(|at| Vec2::from_fn(|axis, _| self.0[axis].parameter_of(at[axis] * count as f64)));
        (rim.into_iter().chain(inner).collect(), triangles)
    }
}
