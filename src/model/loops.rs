//! Loops of edges, and their corners and sides.

use std::collections::{BTreeMap, BTreeSet};

use super::{Coedge, EdgeId, FaceId, Loop, Model, Side, VertexId};
use crate::fairing::tolerance;
use crate::geometry::{Plane, Span};
use crate::limits::MAX_SIDES;
use crate::math::{Bounds, DisjointSets, Miss, Piecewise, Vec3, angle, min_by_score};

/// A loop that turns by less than this at a vertex runs through it.
pub const MIN_CORNER_TURN: f64 = 12.0_f64.to_radians();
/// A curve that turns by less than this many radians at a vertex runs on through it.
const RUNS_ON: f64 = 0.5;
/// Chords to an edge, where a loop is taken for a polygon.
const POLYGON_STEPS: usize = 8;

/// A side as one spline.
pub struct SideCurve {
    pub curve: Piecewise,
    /// The parameters where its edges meet, 0 and 1 included.
    pub joints: Vec<f64>,
}

impl Model {
    /// The loops that these edges form, if they form nothing else.
    pub fn loops_of(&self, edges: &[EdgeId]) -> Option<Vec<Loop>> {
        let mut unused: BTreeSet<EdgeId> = edges.iter().copied().collect();
        let mut loops: Vec<Loop> = vec![];
        while let Some(edge) = unused.pop_first() {
            let mut coedges = vec![Coedge { edge, reversed: false }];
            while self.end_of(coedges[coedges.len() - 1]) != self.start_of(coedges[0]) {
                let next =
                    self.exits(self.end_of(coedges[coedges.len() - 1])).find(|exit| unused.remove(&exit.edge))?;
                coedges.push(next);
            }
            loops.push(coedges);
        }
        let vertices: BTreeSet<VertexId> = loops.iter().flatten().map(|&coedge| self.start_of(coedge)).collect();
        (vertices.len() == loops.iter().map(Vec::len).sum::<usize>()).then_some(loops)
    }

    /// Points along edges that follow each other, with every vertex between them twice.
    pub fn polygon_of(&self, coedges: &[Coedge]) -> Vec<Vec3> {
        coedges.iter().flat_map(|&coedge| self.closed_curve_of(coedge).polyline(POLYGON_STEPS)).collect()
    }

    /// These edges, grouped by the vertices that they share.
    pub fn connected(&self, edges: &[EdgeId]) -> Vec<Vec<EdgeId>> {
        let mut sets = DisjointSets::new(edges.len());
        let mut first_at = BTreeMap::new();
        for (index, &edge) in edges.iter().enumerate() {
            self.edge(edge).ends.iter().for_each(|&end| sets.join(index, *first_at.entry(end).or_insert(index)));
        }
        sets.groups().iter().map(|group| group.iter().map(|&index| edges[index]).collect()).collect()
    }

    /// The edge that carries a curve on from the end of this one.
    pub fn onward(&self, arriving: Coedge) -> Option<Coedge> {
        let tangent = self.curve_of(arriving).tangent(1.0);
        let exits = self.exits(self.end_of(arriving)).filter(|&exit| exit != arriving.opposite());
        let turns = exits.map(|exit| (angle(tangent, self.curve_of(exit).tangent(0.0)), exit));
        let (turn, exit) = min_by_score(turns, |&(turn, _)| turn)?;
        (turn < RUNS_ON).then_some(exit)
    }

    /// How far a loop turns at the start of each of its edges.
    pub fn turns(&self, coedges: &[Coedge]) -> Vec<f64> {
        let curves: Vec<_> = coedges.iter().map(|&coedge| self.curve_of(coedge)).collect();
        (0..coedges.len())
            .map(|k| angle(curves[(k + coedges.len() - 1) % coedges.len()].tangent(1.0), curves[k].tangent(0.0)))
            .collect()
    }

    /// Groups a loop's edges into sides at its corners. With too many corners, the sharpest are kept.
    pub fn sides_of(&self, coedges: &[Coedge]) -> Vec<Side> {
        let turns = self.turns(coedges);
        let mut corners: Vec<usize> = (0..coedges.len()).collect();
        corners.sort_by(|&a, &b| turns[b].total_cmp(&turns[a]));
        corners.truncate(turns.iter().filter(|&&turn| turn > MIN_CORNER_TURN).count().clamp(1, MAX_SIDES));
        corners.sort_unstable();
        corners.push(corners[0] + coedges.len());
        corners
            .windows(2)
            .map(|ends| Side::new((ends[0]..ends[1]).map(|k| coedges[k % coedges.len()]).collect()))
            .collect()
    }

    /// The edges of a loop from one of its vertices on to another.
    pub fn stretch(&self, coedges: &[Coedge], from: VertexId, to: VertexId) -> Option<Vec<Coedge>> {
        let index_of = |vertex| coedges.iter().position(|&coedge| self.start_of(coedge) == vertex);
        let (from, to) = index_of(from).zip(index_of(to)).filter(|(from, to)| from != to)?;
        Some(coedges.iter().copied().cycle().skip(from).take((to + coedges.len() - from) % coedges.len()).collect())
    }

    pub fn side_curve(&self, side: &Side) -> SideCurve {
        if let [only] = side.coedges[..] {
            return SideCurve { curve: self.closed_curve_of(only), joints: vec![0.0, 1.0] };
        }
        let parts: Vec<Piecewise> = side.coedges.iter().map(|&coedge| self.closed_curve_of(coedge)).collect();
        let joints = Piecewise::even_joints(&parts);
        SideCurve { curve: Piecewise::joined(parts, &joints), joints }
    }

    /// Where each edge of a face lies on its boundary.
    pub fn spans(&self, id: FaceId) -> Vec<Span> {
        let face = self.face(id);
        let mut spans = vec![];
        let span = |side: usize, coedge: &Coedge, [from, to]: [f64; 2]| Span {
            side,
            range: if coedge.reversed { [to, from] } else { [from, to] },
        };
        if face.is_fixed() {
            return face.coedges().enumerate().map(|(side, coedge)| span(side, &coedge, [0.0, 1.0])).collect();
        }
        for (index, side) in face.sides.iter().enumerate() {
            let joints = if side.coedges.len() == 1 { vec![0.0, 1.0] } else { self.side_curve(side).joints };
            spans.extend(
                side.coedges
                    .iter()
                    .zip(joints.windows(2))
                    .map(|(coedge, ends)| span(index, coedge, [ends[0], ends[1]])),
            );
        }
        for (side, hole) in (face.sides.len()..).zip(&face.holes) {
            spans.extend(hole.iter().map(|coedge| span(side, coedge, [0.0, 1.0])));
        }
        spans
    }

    /// The plane that a face's outer loop lies in, if there is one.
    pub fn plane_of(&self, id: FaceId) -> Option<Plane> {
        let curves: Vec<_> = self.face(id).outer().map(|coedge| self.curve_of(coedge)).collect();
        Plane::of_loop(curves.iter(), tolerance::GAP * Bounds::of_curves(&curves).diagonal())
    }

    /// How far a face's edges miss each other at their vertices, at the worst.
    pub fn widest_joint(&self, id: FaceId) -> Option<Miss> {
        let end = |coedge: Coedge| self.edge(coedge.edge).curve.point(f64::from(!coedge.reversed));
        let joints = self.face(id).loops().flat_map(|coedges| {
            let pairs = coedges.iter().zip(coedges.iter().cycle().skip(1));
            pairs
                .map(|(&arriving, leaving)| Miss {
                    amount: (end(arriving) - end(leaving.opposite())).norm(),
                    place: end(arriving),
                })
                .collect::<Vec<_>>()
        });
        Miss::worst(joints)
    }
}
