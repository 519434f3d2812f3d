//! Where the guides cross the sections, and the vertices there.

use std::collections::{BTreeMap, BTreeSet};

use super::matching::Matching;
use super::section::Section;
use crate::error::{Result, ensure};
use crate::math::{largest, lerp, short_point};
use crate::model::{Coedge, EdgeId, EdgeSplit, Model, VertexId};

/// The most that a section turns between two guides, in radians: a circle gets four, an aerofoil two.
const MAX_TURNING: f64 = 2.0;
/// Shares that are nearer than this have one guide.
pub const SAME_GUIDE: f64 = 1e-5;
/// A guide that would pass this near to a vertex, as a fraction of the edge, runs through it.
const VERTEX_SNAP: f64 = 1e-3;

/// For each guide, in order round the sections, its fraction on each of them.
pub fn columns(sections: &[Section], matchings: &[Matching]) -> Vec<Vec<f64>> {
    let column = |first: f64| {
        let onward = matchings.iter().scan(first, |fraction, matching| {
            *fraction = matching.forward(*fraction);
            Some(*fraction)
        });
        std::iter::once(first).chain(onward).collect::<Vec<f64>>()
    };
    let on_first = |k: usize, fraction: f64| {
        matchings[..k].iter().rev().fold(fraction, |fraction, matching| matching.backward(fraction))
    };
    let features = sections
        .iter()
        .enumerate()
        .flat_map(|(k, section)| section.features.iter().map(move |feature| on_first(k, feature.fraction)));
    let is_closed = sections[0].is_closed;
    let mut firsts: Vec<f64> = features.map(|fraction| fraction.rem_euclid(1.0)).collect();
    if !is_closed || firsts.is_empty() {
        firsts.push(if is_closed { sections[0].nose() } else { 0.0 });
    }
    firsts.sort_by(f64::total_cmp);
    firsts.push(firsts[0] + 1.0);
    firsts.dedup_by(|later, earlier| *later - *earlier < SAME_GUIDE);

    let mut columns = vec![];
    for ends in firsts.windows(2) {
        let (from, to) = (column(ends[0]), column(ends[1]));
        let turning = |k: usize| sections[k].station(to[k]).turned - sections[k].station(from[k]).turned;
        let least = if is_closed && firsts.len() == 2 { 2 } else { 1 };
        let count = ((largest((0..sections.len()).map(turning)) / MAX_TURNING).ceil() as usize).max(least);
        columns.extend((0..count).map(|k| column(lerp(ends[0], ends[1], k as f64 / count as f64))));
    }
    columns.extend((!is_closed).then(|| vec![1.0; sections.len()]));
    columns
}

/// For a ring: how many guides further round the first section each comes back. What twist that leaves is spread over all
/// sections, unless guides are tied to their features.
pub fn close_ring(columns: &mut [Vec<f64>], sections: &[Section], closing: &Matching) -> usize {
    if !sections[0].is_closed {
        return 0;
    }
    let arrival = closing.forward(columns[0][sections.len() - 1]);
    let miss = |column: usize| (columns[column][0] - arrival + 0.5).rem_euclid(1.0) - 0.5;
    let shift = crate::math::min_by_score(0..columns.len(), |&column| miss(column).abs()).unwrap_or(0);
    if sections.iter().all(|section| section.features.is_empty()) {
        let step = miss(shift) / sections.len() as f64;
        columns
            .iter_mut()
            .flat_map(|column| column.iter_mut().enumerate())
            .for_each(|(k, own)| *own += step * k as f64);
    }
    shift
}

/// Gives a section a vertex at each of these rising fractions.
pub fn cut_section(model: &mut Model, section: &Section, fractions: &[f64]) -> Result<CutSection> {
    let place = |&fraction: &f64| {
        let station = section.station(fraction);
        let Coedge { edge, reversed } = section.coedges[station.index];
        (edge, if reversed { 1.0 - station.t } else { station.t })
    };
    let places: Vec<(EdgeId, f64)> = fractions.iter().map(place).collect();
    let old_ends: Vec<[VertexId; 2]> = places.iter().map(|&(edge, _)| model.edge(edge).ends).collect();
    let start = model.start_of(section.coedges[0]);
    let mut edges: BTreeSet<EdgeId> = section.coedges.iter().map(|coedge| coedge.edge).collect();
    // Cutting an edge keeps its first part, so later parameters go first, and earlier ones are then rescaled.
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by(|&a, &b| places[b].1.total_cmp(&places[a].1));
    let mut vertices = vec![start; places.len()];
    let mut remaining = BTreeMap::new();
    for k in order {
        let (edge, t) = places[k];
        vertices[k] = if t.min(1.0 - t) < VERTEX_SNAP {
            old_ends[k][t.round() as usize]
        } else {
            let EdgeSplit { vertex, second: half, .. } =
                model.split_edge(edge, t / remaining.insert(edge, t).unwrap_or(1.0));
            edges.insert(half);
            vertex
        };
    }
    // The first edge has kept its id, and so still tells the direction.
    let mut coedges = match section.is_closed {
        true => chain_from(model, model.start_of(section.coedges[0]), &edges, Some(section.coedges[0])),
        false => chain_from(model, start, &edges, None),
    };
    let first = coedges.iter().position(|&coedge| model.start_of(coedge) == vertices[0]).unwrap_or(0);
    coedges.rotate_left(first);
    let stretches = coedges.split_inclusive(|&coedge| vertices.contains(&model.end_of(coedge)));
    let stretches: Vec<Vec<Coedge>> = stretches.map(<[_]>::to_vec).collect();
    let expected = vertices.len() - usize::from(!section.is_closed);
    ensure!(stretches.len() == expected, "two guides would meet on the section at {}", short_point(section.point(0.0)));
    Ok(CutSection { vertices, stretches })
}

/// A section once the guides cut it.
pub struct CutSection {
    pub vertices: Vec<VertexId>,
    /// From each of those to the next.
    pub stretches: Vec<Vec<Coedge>>,
}

/// The edges in order from one of their vertices, if they do not branch.
pub fn chain_from(model: &Model, start: VertexId, edges: &BTreeSet<EdgeId>, heading: Option<Coedge>) -> Vec<Coedge> {
    let mut unused = edges.clone();
    let mut leave = |vertex: VertexId, wanted: Option<Coedge>| {
        model.exits(vertex).find(|&exit| wanted.is_none_or(|wanted| wanted == exit) && unused.remove(&exit.edge))
    };
    std::iter::successors(leave(start, heading), |&last| leave(model.end_of(last), None)).collect()
}
