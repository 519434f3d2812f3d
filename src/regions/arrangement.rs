//! The regions into which curves cut a face, in the parameters of its surface.
//!
//! Each coedge is followed by the one that turns most sharply to the left at its end, which traces every loop with its
//! region on the left. Counter-clockwise loops are outer ones; each other is a hole in the smallest that contains it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::f64::consts::TAU;

use crate::geometry::{Trimmed, Window};
use crate::math::{Curve, Vec2, min_by_score, polygon};
use crate::model::{Coedge, EdgeId, Loop, Model, VertexId};

/// Directions at a vertex are compared this far from it, in the unit square, so that curves which touch there are still
/// told apart.
const LOOK_AHEAD: f64 = 1e-3;
/// The two sides of a seam lie a whole window apart. Ends of trim curves nearer than this are on the same side.
const SAME_SIDE: f64 = 0.25;

/// A coedge with its trim curve, which runs the way that it does.
#[derive(Clone)]
pub struct TrimmedCoedge {
    pub coedge: Coedge,
    pub trim: Curve,
}

/// The outer loop first.
pub struct Region {
    pub loops: Vec<Loop>,
    pub surface: Trimmed,
}

/// `arcs` are the coedges that bound the face, and both coedges of every curve within it. A curve that would have one region on
/// both sides, and is no `seam`, divides nothing and is left out. `None` if the arcs form no regions.
pub fn regions(
    model: &Model,
    window: &Window,
    mut arcs: Vec<TrimmedCoedge>,
    is_seam: impl Fn(EdgeId) -> bool,
) -> Option<Vec<Region>> {
    let loops = loop {
        let loops = traced(model, window, &arcs)?;
        let twice = |indices: &Vec<usize>| {
            let coedges: BTreeSet<Coedge> = indices.iter().map(|&k| arcs[k].coedge).collect();
            coedges.iter().filter(|own| coedges.contains(&own.opposite())).map(|own| own.edge).collect::<Vec<_>>()
        };
        let idle: BTreeSet<EdgeId> = loops.iter().flat_map(twice).filter(|&edge| !is_seam(edge)).collect();
        if idle.is_empty() {
            break loops;
        }
        arcs.retain(|arc| !idle.contains(&arc.coedge.edge));
    };
    let trims = |indices: &Vec<usize>| indices.iter().map(|&k| arcs[k].trim.clone()).collect::<Vec<Curve>>();
    let outlines = Trimmed::new(window.clone(), loops.iter().map(trims).collect()).outlines;
    let areas: Vec<f64> = outlines.iter().map(|outline| polygon::signed_area(outline)).collect();
    let (outer, holes): (Vec<usize>, Vec<usize>) = (0..loops.len()).partition(|&k| areas[k] > 0.0);
    let mut grouped: BTreeMap<usize, Vec<usize>> = outer.iter().map(|&k| (k, vec![k])).collect();
    for hole in holes {
        let edges: BTreeSet<EdgeId> = loops[hole].iter().map(|&k| arcs[k].coedge.edge).collect();
        // A loop that shares an edge with the hole lies within it.
        let surrounds = |&k: &usize| {
            loops[k].iter().all(|&arc| !edges.contains(&arcs[arc].coedge.edge))
                && polygon::contains(&outlines[k..=k], outlines[hole][0])
        };
        grouped.get_mut(&min_by_score(outer.iter().copied().filter(surrounds), |&k| areas[k])?)?.push(hole);
    }
    let region = |group: Vec<usize>| Region {
        loops: group.iter().map(|&k| loops[k].iter().map(|&arc| arcs[arc].coedge).collect()).collect(),
        surface: Trimmed::new(window.clone(), group.iter().map(|&k| trims(&loops[k])).collect()),
    };
    Some(grouped.into_values().map(region).collect())
}

/// The loops, as indices of arcs.
fn traced(model: &Model, window: &Window, arcs: &[TrimmedCoedge]) -> Option<Vec<Vec<usize>>> {
    let mut leaving: HashMap<VertexId, Vec<usize>> = HashMap::new();
    arcs.iter().enumerate().for_each(|(k, arc)| leaving.entry(model.start_of(arc.coedge)).or_default().push(k));
    let next = |arriving: &TrimmedCoedge| {
        let end = arriving.trim.end().xy();
        let is_pole = window.pole_at(end).is_some();
        let start = |k: usize| arcs[k].trim.start().xy();
        let mut options = leaving.get(&model.end_of(arriving.coedge))?.clone();
        options.retain(|&k| is_pole || (start(k) - end).norm() < SAME_SIDE);
        // A pole is a stretch of the window's border, along which its curves start. They are seen from its middle.
        let middle = (options.iter().map(|&k| start(k)).sum::<Vec2>() + end) / (options.len() + 1) as f64;
        let direction = |trim: &Curve| just_after_start(trim) - if is_pole { middle } else { trim.start().xy() };
        let back = direction(&arriving.trim.reversed());
        let clockwise_turn = |&k: &usize| {
            let onward = direction(&arcs[k].trim);
            let is_way_back = arcs[k].coedge == arriving.coedge.opposite() && (start(k) - end).norm() < SAME_SIDE;
            if is_way_back { TAU } else { onward.perp(&back).atan2(onward.dot(&back)).rem_euclid(TAU) }
        };
        min_by_score(options, clockwise_turn)
    };
    let mut unused: BTreeSet<usize> = (0..arcs.len()).collect();
    let mut loops = vec![];
    while let Some(first) = unused.pop_first() {
        let mut indices = vec![first];
        loop {
            match next(&arcs[indices[indices.len() - 1]])? {
                k if k == first => break,
                k => indices.push(unused.take(&k)?),
            }
        }
        loops.push(indices);
    }
    Some(loops)
}

fn just_after_start(trim: &Curve) -> Vec2 {
    let pieces = trim.to_piecewise();
    pieces.point((LOOK_AHEAD / pieces.velocity(0.0).norm()).min(0.25)).xy()
}
