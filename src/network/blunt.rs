//! Blunt trailing edges. An aerofoil from a table of coordinates does not quite close, and people draw a guide along
//! each of its two ends but no line between them. Without that line the strip between the guides is no loop.

use super::{EdgeId, EdgeUse, Network, VertexId};
use crate::math::{angle, min_by_score, shapes};

/// The widest opening of a section that counts as a blunt edge, as a share of its length: 8% of an aerofoil's chord.
pub const BLUNT: f64 = 0.04;
/// A curve that turns by less than this many radians at a vertex runs on through it.
const RUNS_ON: f64 = 0.5;
/// Sections are not followed through more edges than this.
const MOST_EDGES: usize = 32;

impl Network {
    /// The edge that carries a curve on from the end of this one.
    pub fn onward(&self, arriving: EdgeUse) -> Option<EdgeUse> {
        let tangent = self.curve_of(arriving).tangent(1.0);
        let exits = self.exits(self.end_of(arriving)).filter(|&exit| exit != arriving.opposite());
        let turns = exits.map(|exit| (angle(tangent, self.curve_of(exit).tangent(0.0)), exit));
        let (turn, exit) = min_by_score(turns, |&(turn, _)| turn)?;
        (turn < RUNS_ON).then_some(exit)
    }

    /// Joins the ends of every section that nearly closes and has a guide on each, and returns the lines.
    pub fn close_blunt_edges(&mut self) -> Vec<EdgeId> {
        let mut lines = vec![];
        for vertex in self.vertices.keys().copied().collect::<Vec<_>>() {
            let other_end = self.exits(vertex).find_map(|exit| self.other_end_of_blunt_section(exit));
            lines.extend(other_end.and_then(|other| self.add_line([vertex, other])));
        }
        lines
    }

    pub(super) fn add_line(&mut self, ends: [VertexId; 2]) -> Option<EdgeId> {
        let line = shapes::line(self.vertices[&ends[0]], self.vertices[&ends[1]]).ok()?;
        Some(self.add_edge(ends, &line))
    }

    fn other_end_of_blunt_section(&self, first: EdgeUse) -> Option<VertexId> {
        let is_open = |vertex: VertexId| {
            let edges = self.edges_at(vertex);
            edges.len() > 1
                && edges.iter().any(|&edge| self.faces_on(edge).len() < 2)
                && self.fixed_face_at(vertex).is_none()
        };
        let start = self.start_of(first);
        if !is_open(start) || self.onward(first.opposite()).is_some() {
            return None;
        }
        let section: Vec<EdgeUse> =
            std::iter::successors(Some(first), |&last| self.onward(last)).take(MOST_EDGES).collect();
        let last = section[section.len() - 1];
        let end = self.end_of(last);
        let length: f64 = section.iter().map(|&edge_use| self.curve_of(edge_use).length()).sum();
        let width = (self.vertices[&end] - self.vertices[&start]).norm();
        // A rounded or pointed edge joins the two ends by way of a short curve or two.
        let near = |vertex: VertexId| {
            let short = self.exits(vertex).filter(|&exit| self.curve_of(exit).length() < BLUNT * length);
            short.map(|exit| self.end_of(exit)).chain([vertex]).collect::<Vec<_>>()
        };
        let is_joined = || near(start).iter().any(|vertex| near(end).contains(vertex));
        (width < BLUNT * length && self.onward(last).is_none() && is_open(end) && !is_joined()).then_some(end)
    }
}
