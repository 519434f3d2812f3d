//! Skinning sections that no guide connects, by drawing the guides that a designer would have.
//!
//! The sections are put in order and made to run the same way, and each is [matched](matching) with the next. A guide
//! then runs through every corner, and through enough other points that no patch wraps too far round. What results is an
//! ordinary network, whose curves can be edited like any others.

mod guided;
mod matching;
mod section;

pub use guided::{edge_between, threaded_sections};

use std::collections::{BTreeMap, BTreeSet};

use self::guided::DrawnGuide;
use self::matching::Matching;
use self::section::Section;
use super::add_line;
use super::blunt::BLUNT;
use crate::error::{Result, bail, ensure};
use crate::limits::MAX_SECTIONS;
use crate::math::{Curve, DisjointSets, Vec3, largest, lerp, shapes, short_point};
use crate::model::{Coedge, EdgeId, EdgeSplit, FaceId, Loop, Model, VertexId};

/// The most that a section turns between two guides, in radians: a circle gets four, an aerofoil two.
const MAX_TURNING: f64 = 2.0;
/// Shares that are nearer than this have one guide.
const SAME_GUIDE: f64 = 1e-5;
/// A guide that would pass this near to a vertex, as a fraction of the edge, runs through it.
const VERTEX_SNAP: f64 = 1e-3;
/// Two closed sections are in one plane if neither leaves the other's by this fraction of its radius.
const SAME_PLANE: f64 = 1e-3;

/// The walls of a loft, yet to be filled.
pub struct LoftWalls {
    pub loops: Vec<Loop>,
    /// The guides that run from corner to corner.
    pub creases: Vec<EdgeId>,
}

/// The edges of the curves that touch no other, or each other only at their ends.
pub fn lone_sections(model: &Model) -> Vec<Vec<EdgeId>> {
    let edges: Vec<EdgeId> = model.edges().keys().copied().collect();
    let is_plain = |edge: &EdgeId| model.edge(*edge).ends.iter().all(|&end| model.exits(end).count() <= 2);
    model.connected(&edges).into_iter().filter(|edges| edges.iter().all(is_plain)).collect()
}

/// Adds the guides for the sections that these edges form. Lids on the sections are removed.
pub fn loft(model: &mut Model, edges: &[EdgeId]) -> Result<LoftWalls> {
    let groups = model.connected(edges);
    ensure!(groups.len() > 1, "a loft needs two or more sections that do not touch");
    ensure!(groups.len() <= MAX_SECTIONS, "a loft takes at most {MAX_SECTIONS} sections, not {}", groups.len());
    let sections = groups.into_iter().map(|edges| section_of(model, edges)).collect::<Result<_>>()?;
    let sections = lined_up(model, in_order(sections))?;
    let matchings: Vec<Matching> = sections.windows(2).map(|pair| Matching::new(model, &pair[0], &pair[1])).collect();
    let columns = columns(&sections, &matchings);
    let mut rows = vec![];
    for (k, section) in sections.iter().enumerate() {
        rows.push(cut_section(model, section, &columns.iter().map(|fractions| fractions[k]).collect::<Vec<_>>())?);
    }

    // All guides fraction one parameter, as the curves of a skinned surface do.
    let mut sites = vec![0.0];
    for pair in rows.windows(2) {
        let distance = |(a, b): (&VertexId, &VertexId)| (model.vertices()[a] - model.vertices()[b]).norm();
        sites.push(sites[sites.len() - 1] + pair[0].vertices.iter().zip(&pair[1].vertices).map(distance).sum::<f64>());
    }
    let sites: Vec<f64> = sites.iter().map(|site| site / sites[sites.len() - 1]).collect();
    let vertex = |row: usize, column: usize| rows[row].vertices[column];
    let lofted = |column: usize| {
        let curve =
            shapes::interpolate((0..rows.len()).map(|row| model.vertices()[&vertex(row, column)]).collect(), &sites)?;
        Ok(sites.windows(2).map(|ends| curve.trimmed(ends[0], ends[1])).collect())
    };
    let lofted: Vec<Vec<Curve>> = (0..columns.len()).map(lofted).collect::<Result<_>>()?;
    let drawn_in = |bay: usize| {
        (0..columns.len()).find_map(|column| {
            let drawn = model.curve_of(edge_between(model, vertex(bay, column), vertex(bay + 1, column))?);
            Some(DrawnGuide { drawn, lofted: lofted[column][bay].clone() })
        })
    };
    let drawn: Vec<Option<DrawnGuide>> = (0..rows.len() - 1).map(drawn_in).collect();
    let mut guides: Vec<Vec<Coedge>> = vec![];
    let mut creases = vec![];
    for (column, fractions) in columns.iter().enumerate() {
        let is_corner = |k: usize| {
            let is_here = |fraction: f64| ((fraction - fractions[k] + 0.5).rem_euclid(1.0) - 0.5).abs() < SAME_GUIDE;
            sections[k].features.iter().any(|feature| feature.is_corner && is_here(feature.fraction))
        };
        let mut guide = vec![];
        for (bay, curve) in lofted[column].iter().enumerate() {
            let ends = [vertex(bay, column), vertex(bay + 1, column)];
            let coedge = edge_between(model, ends[0], ends[1]).unwrap_or_else(|| {
                let shaped = drawn[bay].as_ref().map(|drawn| drawn.shaped(curve, &sections[bay]));
                Coedge { edge: model.add_edge(ends, shaped.as_ref().unwrap_or(curve)), reversed: false }
            });
            creases.extend((is_corner(bay) && is_corner(bay + 1)).then_some(coedge.edge));
            guide.push(coedge);
        }
        guides.push(guide);
    }
    let mut loops = vec![];
    for (bay, pair) in rows.windows(2).enumerate() {
        for (column, (near, far)) in pair[0].stretches.iter().zip(&pair[1].stretches).enumerate() {
            let up = guides[(column + 1) % guides.len()][bay];
            let down = guides[column][bay].opposite();
            let back = far.iter().rev().map(|coedge| coedge.opposite());
            loops.push(near.iter().copied().chain([up]).chain(back).chain([down]).collect());
        }
    }
    Ok(LoftWalls { loops, creases })
}

/// The edges in order from one of their vertices, if they do not branch.
fn chain_from(model: &Model, start: VertexId, edges: &BTreeSet<EdgeId>, heading: Option<Coedge>) -> Vec<Coedge> {
    let mut unused = edges.clone();
    let mut leave = |vertex: VertexId, wanted: Option<Coedge>| {
        model.exits(vertex).find(|&exit| wanted.is_none_or(|wanted| wanted == exit) && unused.remove(&exit.edge))
    };
    std::iter::successors(leave(start, heading), |&last| leave(model.end_of(last), None)).collect()
}

fn section_of(model: &mut Model, edges: Vec<EdgeId>) -> Result<Section> {
    let edges: BTreeSet<EdgeId> = edges.into_iter().collect();
    let vertices: BTreeSet<VertexId> = edges.iter().flat_map(|&edge| model.edge(edge).ends).collect();
    let valence = |vertex: &&VertexId| model.exits(**vertex).filter(|exit| edges.contains(&exit.edge)).count();
    if let Some(fork) = vertices.iter().find(|vertex| valence(vertex) > 2) {
        bail!("a section branches at {}", short_point(model.vertices()[fork]));
    }
    let start = vertices.iter().min_by_key(valence).copied().unwrap_or(VertexId(0));
    let mut coedges = chain_from(model, start, &edges, None);
    let faces = edges.iter().flat_map(|&edge| model.faces_on(edge)).copied().collect::<BTreeSet<FaceId>>();
    let is_lid =
        |&id: &FaceId| model.face(id).edges().all(|edge| edges.contains(&edge) && model.faces_on(edge).len() == 1);
    model.remove_faces(&model.without_fixed(&faces.into_iter().filter(is_lid).collect::<Vec<_>>()));

    let end = model.end_of(coedges[coedges.len() - 1]);
    let length: f64 = coedges.iter().map(|&coedge| model.curve_of(coedge).length()).sum();
    if end != start && (model.vertices()[&end] - model.vertices()[&start]).norm() < BLUNT * length {
        coedges.extend(add_line(model, [end, start]).map(|edge| Coedge { edge, reversed: false }));
    }
    Ok(Section::new(model, coedges))
}

/// Makes all sections run the same way, and checks that there can be a skin on them.
fn lined_up(model: &Model, mut sections: Vec<Section>) -> Result<Vec<Section>> {
    let last = sections.len() - 1;
    for k in 0..=last {
        let section = &sections[k];
        let before = &sections[k.saturating_sub(1)];
        let place = short_point(section.point(0.0));
        let room = |coedge: &Coedge| model.faces_on(coedge.edge).len() <= usize::from(k == 0 || k == last);
        ensure!(section.coedges.iter().all(room), "the section at {place} has no room for more patches");
        ensure!(
            section.is_closed == before.is_closed,
            "the section at {place} is {} unlike the one before it",
            if section.is_closed { "closed," } else { "open," }
        );
        let is_backward = if section.is_closed {
            let height =
                largest(section.samples(0.0).iter().map(|point| (point - before.middle).dot(&before.normal).abs()));
            ensure!(k == 0 || height > SAME_PLANE * before.radius, "two sections lie in one plane, at {place}");
            section.normal.dot(&(sections[(k + 1).min(last)].middle - before.middle)) < 0.0
        } else {
            let span = |section: &Section| section.point(1.0) - section.point(0.0);
            span(section).dot(&span(before)) < 0.0
        };
        if is_backward {
            sections[k] = sections[k].reversed(model);
        }
    }
    Ok(sections)
}

/// Gives a section a vertex at each of these rising fractions.
fn cut_section(model: &mut Model, section: &Section, fractions: &[f64]) -> Result<CutSection> {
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
struct CutSection {
    vertices: Vec<VertexId>,
    /// From each of those to the next.
    stretches: Vec<Vec<Coedge>>,
}

/// Along a short path through their middles: the nearest two are linked first, unless that forks or closes the path.
fn in_order(sections: Vec<Section>) -> Vec<Section> {
    let middles: Vec<Vec3> = sections.iter().map(|section| section.middle).collect();
    let mut pairs: Vec<[usize; 2]> = (0..middles.len()).flat_map(|b| (0..b).map(move |a| [a, b])).collect();
    pairs.sort_by_cached_key(|&[a, b]| (middles[a] - middles[b]).norm().to_bits());
    let mut links = vec![vec![]; middles.len()];
    let mut paths = DisjointSets::new(middles.len());
    for [a, b] in pairs {
        if links[a].len() < 2 && links[b].len() < 2 && paths.root(a) != paths.root(b) {
            paths.join(a, b);
            links[a].push(b);
            links[b].push(a);
        }
    }
    let mut unused: Vec<Option<Section>> = sections.into_iter().map(Some).collect();
    let mut ordered = vec![];
    let mut next = links.iter().position(|links| links.len() == 1);
    while let Some(index) = next {
        ordered.extend(unused[index].take());
        next = links[index].iter().copied().find(|&other| unused[other].is_some());
    }
    ordered
}

/// For each guide, in order round the sections, its fraction on each of them.
fn columns(sections: &[Section], matchings: &[Matching]) -> Vec<Vec<f64>> {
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
