//! Curves taken from a reference mesh: its border, and where a plane cuts it.
//!
//! The segments are chained, cut at corners, and followed by the simplest curves that their roughness allows.

use std::collections::HashMap;

use crate::curves::{self, DEFAULT_JOIN_TOLERANCE};
use crate::error::{Result, ensure};
use crate::math::{Bounds, Curve, Vec3, angle, largest, lerp, point_key};
use crate::mesh::ReferenceMesh;
use crate::model::{Change, Model};
use crate::solve;

/// A chain that is smaller than this fraction of the mesh is a flaw of the scan.
const SPECK: f64 = 0.03;
/// Chains are followed at so many even steps.
const STEPS: usize = 240;
/// A corner turns by so many radians within this many steps either way, and by most of what it turns within twice as many.
const CORNER_TURN: f64 = 0.6;
const CORNER_STEPS: usize = 4;
const SUDDEN: f64 = 0.75;
/// How far a curve may be from its chain, as a fraction of the mesh's diagonal, for the closest fit and for the smoothest.
const CLOSENESS: [f64; 2] = [3e-4, 5e-3];

#[derive(Clone, Copy, Debug)]
pub enum Trace {
    Border,
    /// By the plane at right angles to an axis, at this coordinate.
    Section {
        axis: usize,
        at: f64,
    },
}

/// The changes that add the curves, joined to those that they meet. `smoothness` runs from 0 to 1.
pub fn trace(model: &Model, mesh: &ReferenceMesh, trace: Trace, smoothness: f64) -> Result<Vec<Change>> {
    let size = Bounds::of(mesh.triangles().flat_map(|triangle| triangle.0)).diagonal();
    let (segments, nothing) = match trace {
        Trace::Border => (border(mesh), "the mesh is closed, and has no border"),
        Trace::Section { axis, at } => (section(mesh, axis, at), "the plane does not cut the mesh"),
    };
    let chains = curves::chains(&segments).into_iter().map(|chain| chain.points);
    let chains = chains.filter(|points| Bounds::of(points.iter().copied()).diagonal() > SPECK * size);
    let allowed = size * CLOSENESS[0] * (CLOSENESS[1] / CLOSENESS[0]).powf(smoothness);
    let mut traced: Vec<Curve> = vec![];
    let mut widest = DEFAULT_JOIN_TOLERANCE * size;
    for run in chains.flat_map(|points| between_corners(&points)) {
        let (curve, miss) = curves::approximating(&run, allowed)?;
        traced.push(curve);
        // Each of two curves that cross on the mesh may be this far from it.
        widest = widest.max(2.0 * miss);
    }
    ensure!(!traced.is_empty(), NotFound: "{nothing}");
    let mut model = model.scratch();
    curves::add_curves(&mut model, &traced, widest);
    solve::settle(&mut model, 0, Default::default());
    Ok(model.take_back(0))
}

/// The same in either direction, to the last bit.
fn in_order([a, b]: [Vec3; 2]) -> [Vec3; 2] {
    if a.as_slice() < b.as_slice() { [a, b] } else { [b, a] }
}

fn sides(corners: [Vec3; 3]) -> [[Vec3; 2]; 3] {
    [0, 1, 2].map(|k| in_order([corners[k], corners[(k + 1) % 3]]))
}

/// The sides that only one triangle has.
fn border(mesh: &ReferenceMesh) -> Vec<[Vec3; 2]> {
    let key = |side: &[Vec3; 2]| side.map(point_key);
    let all = || mesh.triangles().flat_map(|triangle| sides(triangle.0));
    let mut counts = HashMap::<_, usize>::new();
    all().for_each(|side| *counts.entry(key(&side)).or_default() += 1);
    all().filter(|side| counts[&key(side)] == 1).collect()
}

fn section(mesh: &ReferenceMesh, axis: usize, at: f64) -> Vec<[Vec3; 2]> {
    let crossing = |[a, b]: [Vec3; 2]| {
        let [below, above] = if a[axis] < at { [a, b] } else { [b, a] };
        let mut point = above.lerp(&below, (above[axis] - at) / (above[axis] - below[axis]));
        point[axis] = at;
        ((a[axis] < at) != (b[axis] < at)).then_some(point)
    };
    let segment =
        |corners| <[Vec3; 2]>::try_from(sides(corners).into_iter().filter_map(crossing).collect::<Vec<_>>()).ok();
    mesh.triangles().filter_map(|triangle| segment(triangle.0)).filter(|[a, b]| a != b).collect()
}

/// The stretches of a chain from corner to corner, each at even steps.
fn between_corners(chain: &[Vec3]) -> Vec<Vec<Vec3>> {
    let mut distances = vec![0.0];
    chain.windows(2).for_each(|pair| distances.push(distances[distances.len() - 1] + (pair[1] - pair[0]).norm()));
    let length = distances[chain.len() - 1];
    let is_closed = chain[0] == chain[chain.len() - 1];
    let point = |distance: f64| {
        let distance = if is_closed { distance.rem_euclid(length) } else { distance.clamp(0.0, length) };
        let next = distances.partition_point(|&before| before < distance).clamp(1, chain.len() - 1);
        chain[next - 1].lerp(&chain[next], (distance - distances[next - 1]) / (distances[next] - distances[next - 1]))
    };
    let reach = length * CORNER_STEPS as f64 / STEPS as f64;
    let turn = |at: f64, reach: f64| angle(point(at) - point(at - reach), point(at + reach) - point(at));
    let apart = |a: f64, b: f64| if is_closed { (a - b).abs().min(length - (a - b).abs()) } else { (a - b).abs() };
    let mut sharp: Vec<(f64, f64)> = distances.iter().map(|&at| (turn(at, reach), at)).collect();
    sharp.retain(|&(own, at)| own > CORNER_TURN && own > SUDDEN * turn(at, 2.0 * reach));
    sharp.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut cuts: Vec<f64> = if is_closed { vec![] } else { vec![0.0, length] };
    for (_, at) in sharp {
        cuts.extend(cuts.iter().all(|&other| apart(at, other) > 2.0 * reach).then_some(at));
    }
    cuts.sort_by(f64::total_cmp);
    if is_closed {
        cuts.extend(cuts.is_empty().then_some(0.0));
        cuts.push(cuts[0] + length);
    }
    let stretch = |ends: &[f64]| {
        let count = largest([STEPS as f64 * (ends[1] - ends[0]) / length, STEPS as f64 / 8.0]) as usize;
        crate::math::steps(count).map(|fraction| point(lerp(ends[0], ends[1], fraction))).collect::<Vec<Vec3>>()
    };
    let mut stretches: Vec<Vec<Vec3>> = cuts.windows(2).map(stretch).collect();
    if is_closed {
        let start = stretches[0][0];
        stretches.last_mut().and_then(|last| last.last_mut()).into_iter().for_each(|end| *end = start);
    }
    stretches
}
