//! Making faces from loops, and cutting edges and faces in two.

use std::collections::BTreeSet;

use super::{Change, Edge, EdgeId, EdgeUse, Face, FaceId, Loop, Network, Projector, Side, Through, VertexId};
use crate::limits::MAX_SIDES;
use crate::math::{Curve, Vec3, angle, bernstein, min_by_score, polygon};
use crate::patch::{Scheme, Settings};
use crate::spline::Trimmed;

/// A loop that turns by less than this at a vertex runs through it.
pub const LEAST_CORNER_TURN: f64 = 12.0_f64.to_radians();

/// A cut this near to a knot, as a share of the curve's size, is made there, so that no sliver of a span is left.
const KNOT_SNAP: f64 = 1e-4;
/// A vertex this near to the middle of a side, in its parameter, serves as the flat corner there.
const CORNER_SNAP: f64 = 0.15;

/// What cutting an edge adds.
pub struct EdgeSplit {
    pub vertex: VertexId,
    /// The part beyond that.
    pub second: EdgeId,
}

impl Network {
    /// Cuts an edge at a parameter inside it. The first part keeps the id, and the faces on it keep their sides.
    pub fn split_edge(&mut self, id: EdgeId, t: f64) -> EdgeSplit {
        let edge = self.edge(id).clone();
        let zero = Vec3::zeros();
        let t = edge.curve.to_piecewise().snapped(t, KNOT_SNAP * edge.curve.bounds().diagonal());
        let tilt = |from, to| {
            let part = bernstein::segment(&[zero, edge.tilt[0], edge.tilt[1], zero], from, to);
            [part[1], part[2]]
        };
        let first = edge.curve.trimmed(0.0, t);
        let vertex = self.add_vertex(first.end());
        let rest = edge.curve.trimmed(t, 1.0).with_ends(first.end(), edge.curve.end());
        let second = self.add_tolerant_edge([vertex, edge.ends[1]], rest, edge.continuity);
        self.change_edge(second, |part| {
            *part = Edge { ends: part.ends, curve: part.curve.clone(), tilt: tilt(t, 1.0), field: None, ..edge.clone() }
        });
        self.change_edge(id, |part| {
            part.ends[1] = vertex;
            part.curve = first.with_ends(edge.curve.start(), first.end());
            part.tilt = tilt(0.0, t);
            part.field = None;
        });
        for face in self.faces_on(id).iter().copied().collect::<BTreeSet<_>>() {
            let surface = with_split_trims(self.face(face), id, t);
            self.change_face(face, |face| {
                for uses in face.sides.iter_mut().map(|side| &mut side.uses).chain(&mut face.holes) {
                    let halves = |edge_use: &EdgeUse| {
                        let both = [*edge_use, EdgeUse { edge: second, ..*edge_use }];
                        let ordered = if edge_use.reversed { [both[1], both[0]] } else { both };
                        if edge_use.edge == id { ordered.to_vec() } else { vec![*edge_use] }
                    };
                    *uses = uses.iter().flat_map(halves).collect();
                }
            });
            self.store_surfaces(surface.map(|surface| (face, surface)).into_iter().collect());
        }
        EdgeSplit { vertex, second }
    }

    /// The vertex at a parameter of a side, made by cutting an edge unless one lies within `snap` of it.
    pub fn vertex_on_side(&mut self, face: FaceId, side: usize, s: f64, snap: f64) -> VertexId {
        let stored = self.face(face).sides[side].clone();
        let joints = self.side_curve(&stored).joints;
        let nearest = min_by_score(0..joints.len(), |&k| (joints[k] - s).abs()).unwrap_or(0);
        if (joints[nearest] - s).abs() <= snap {
            return stored
                .uses
                .get(nearest)
                .map_or(self.end_of(stored.uses[joints.len() - 2]), |&next| self.start_of(next));
        }
        let index = joints.partition_point(|&joint| joint < s) - 1;
        let t = (s - joints[index]) / (joints[index + 1] - joints[index]);
        self.split_edge(stored.uses[index].edge, if stored.uses[index].reversed { 1.0 - t } else { t }).vertex
    }

    /// How far a loop turns at the start of each of its edges.
    pub fn turns(&self, uses: &[EdgeUse]) -> Vec<f64> {
        let curves: Vec<_> = uses.iter().map(|&edge_use| self.curve_of(edge_use)).collect();
        (0..uses.len())
            .map(|k| angle(curves[(k + uses.len() - 1) % uses.len()].tangent(1.0), curves[k].tangent(0.0)))
            .collect()
    }

    /// Groups a loop's edges into sides at its corners. With too many corners, the sharpest are kept.
    pub(super) fn sides_of(&self, uses: &[EdgeUse]) -> Vec<Side> {
        let turns = self.turns(uses);
        let mut corners: Vec<usize> = (0..uses.len()).collect();
        corners.sort_by(|&a, &b| turns[b].total_cmp(&turns[a]));
        corners.truncate(turns.iter().filter(|&&turn| turn > LEAST_CORNER_TURN).count().clamp(1, MAX_SIDES));
        corners.sort_unstable();
        corners.push(corners[0] + uses.len());
        corners.windows(2).map(|ends| Side::new((ends[0]..ends[1]).map(|k| uses[k % uses.len()]).collect())).collect()
    }

    /// A loop with fewer than three corners gets flat ones halfway along its sides, for unfolding to cut through.
    pub fn complete_corners(&mut self, id: FaceId) {
        while self.face(id).sides.len() < 3 {
            for side in (0..self.face(id).sides.len()).rev() {
                let vertex = self.vertex_on_side(id, side, 0.5, CORNER_SNAP);
                let uses = self.face(id).sides[side].uses.clone();
                let cut = (1..uses.len()).find(|&k| self.start_of(uses[k]) == vertex).unwrap_or(1);
                let halves = [Side::new(uses[..cut].to_vec()), Side::new(uses[cut..].to_vec())];
                self.change_face(id, |face| drop(face.sides.splice(side..=side, halves)));
            }
        }
    }

    /// The edges of a loop from one of its vertices on to another.
    pub(super) fn stretch(&self, uses: &[EdgeUse], from: VertexId, to: VertexId) -> Option<Vec<EdgeUse>> {
        let index_of = |vertex| uses.iter().position(|&edge_use| self.start_of(edge_use) == vertex);
        let (from, to) = index_of(from).zip(index_of(to)).filter(|(from, to)| from != to)?;
        Some(uses.iter().copied().cycle().skip(from).take((to + uses.len() - from) % uses.len()).collect())
    }

    /// Cuts a face along an edge between two vertices of its outer loop.
    pub fn split_face(&mut self, id: FaceId, edge: EdgeId) -> Option<[FaceId; 2]> {
        let face = self.face(id).clone();
        let outer: Loop = face.outer().collect();
        let [from, to] = self.edge(edge).ends;
        let half =
            |from, to, reversed| Some([self.stretch(&outer, from, to)?, vec![EdgeUse { edge, reversed }]].concat());
        let halves = half(from, to, true).zip(half(to, from, false)).filter(|_| face.use_index(edge).is_none())?;
        let has_contents = !face.holes.is_empty() || face.through != Through::default();
        let surface = has_contents.then(|| self.spanning_surface(id).ok()).flatten();
        let halves = self.divide(id, &face, halves.into(), surface.as_ref().map(Projector::new).as_ref());
        if face.scheme != Scheme::Spline {
            halves.iter().for_each(|&half| self.complete_corners(half));
        }
        Some(halves)
    }

    /// Puts two faces in the place of one. Sides that stay whole keep their ribbons, and holes and pins go to the half
    /// that they lie in.
    pub(super) fn divide(
        &mut self,
        id: FaceId,
        face: &Face,
        loops: [Loop; 2],
        projector: Option<&Projector>,
    ) -> [FaceId; 2] {
        let second_outline = projector.map(|projector| [projector.image(self, &loops[1])]);
        let half_at = |point: Vec3| {
            let within = projector.zip(second_outline.as_ref());
            usize::from(within.is_some_and(|(projector, outline)| polygon::contains(outline, projector.foot(point))))
        };
        let [first, second] = [0, 1].map(|half| {
            let is_here = |point: &Vec3| half_at(*point) == half;
            let kept = |side: Side| face.sides.iter().find(|old| old.uses == side.uses).cloned().unwrap_or(side);
            let Settings { falloff, quadratic, .. } = face.settings();
            let settings = Settings { falloff, quadratic, ..Settings::default() };
            // A scheme that is limited to some numbers of sides may not suit the halves.
            let scheme = if face.scheme.traits().only_sides.is_some() { Scheme::Mp } else { face.scheme };
            let mut part = Face {
                sides: self.sides_of(&loops[half]).into_iter().map(kept).collect(),
                scheme,
                settings: (settings != Settings::default()).then_some((scheme, settings)).into_iter().collect(),
                solved: None,
                ..face.clone()
            };
            part.holes.retain(|hole| is_here(&self.vertices[&self.start_of(hole[0])]));
            part.through.retain(is_here);
            part
        });
        self.set(Change::Face(id, Some(first.into())));
        [id, self.add_face(second)]
    }
}

/// A fixed face's surface, for when one of its edges has been cut at `t`.
fn with_split_trims(face: &Face, edge: EdgeId, t: f64) -> Option<Trimmed> {
    let solved = face.solved.as_ref().filter(|_| face.is_fixed())?;
    let halves = |(edge_use, trim): (EdgeUse, &Curve)| {
        let t = if edge_use.reversed { 1.0 - t } else { t };
        if edge_use.edge == edge { vec![trim.trimmed(0.0, t), trim.trimmed(t, 1.0)] } else { vec![trim.clone()] }
    };
    let loops = face
        .loops()
        .zip(&solved.surface.loops)
        .map(|(uses, trims)| uses.into_iter().zip(trims).flat_map(halves).collect());
    Some(Trimmed::new(solved.surface.carrier.clone(), loops.collect()))
}
