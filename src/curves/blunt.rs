//! Blunt trailing edges. An aerofoil from a table of coordinates does not quite close, and people draw a guide along
//! each of its two ends but no line between them. Without that line the strip between the guides is no loop.

use crate::math::shapes;
use crate::model::{Coedge, EdgeId, Model, VertexId};

/// The widest opening of a section that counts as a blunt edge, as a fraction of its length: 8% of an aerofoil's chord.
pub const BLUNT: f64 = 0.04;
/// Sections are not followed through more edges than this.
const MAX_EDGES: usize = 32;

/// Joins the ends of every section that nearly closes and has a guide on each, and returns the lines.
pub fn close_blunt_edges(model: &mut Model) -> Vec<EdgeId> {
    let mut lines = vec![];
    for vertex in model.vertices().keys().copied().collect::<Vec<_>>() {
        let other_end = model.exits(vertex).find_map(|exit| other_end_of_blunt_section(model, exit));
        lines.extend(other_end.and_then(|other| add_line(model, [vertex, other])));
    }
    lines
}

pub fn add_line(model: &mut Model, ends: [VertexId; 2]) -> Option<EdgeId> {
    let line = shapes::line(model.vertices()[&ends[0]], model.vertices()[&ends[1]]).ok()?;
    Some(model.add_edge(ends, &line))
}

fn other_end_of_blunt_section(model: &Model, first: Coedge) -> Option<VertexId> {
    let is_open = |vertex: VertexId| {
        let edges = model.edges_at(vertex);
        edges.len() > 1
            && edges.iter().any(|&edge| model.faces_on(edge).len() < 2)
            && model.fixed_face_at(vertex).is_none()
    };
    let start = model.start_of(first);
    if !is_open(start) || model.onward(first.opposite()).is_some() {
        return None;
    }
    let section: Vec<Coedge> = std::iter::successors(Some(first), |&last| model.onward(last)).take(MAX_EDGES).collect();
    let last = section[section.len() - 1];
    let end = model.end_of(last);
    let length: f64 = section.iter().map(|&coedge| model.curve_of(coedge).length()).sum();
    let width = (model.vertices()[&end] - model.vertices()[&start]).norm();
    // A rounded or pointed edge joins the two ends by way of a short curve or two.
    let near = |vertex: VertexId| {
        let short = model.exits(vertex).filter(|&exit| model.curve_of(exit).length() < BLUNT * length);
        short.map(|exit| model.end_of(exit)).chain([vertex]).collect::<Vec<_>>()
    };
    let is_joined = || near(start).iter().any(|vertex| near(end).contains(vertex));
    (width < BLUNT * length && model.onward(last).is_none() && is_open(end) && !is_joined()).then_some(end)
}
