//! Cutting an edge in two. The faces on it keep their sides, their tilts and their stored surfaces.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Change, Coedge, Edge, EdgeId, Face, FaceId, Inlay, Lean, Model, Tilt, VertexId};
use crate::geometry::{Solved, Trimmed};
use crate::math::{Curve, Frames, Vec3, any_perpendicular};

/// A cut this near to a knot, as a fraction of the curve's size, is made there, so that no sliver of a span is left.
const KNOT_SNAP: f64 = 1e-4;

/// What cutting an edge adds.
pub struct EdgeSplit {
    pub vertex: VertexId,
    /// The part beyond that.
    pub second: EdgeId,
    /// The parameter at which the edge was cut.
    pub t: f64,
}

impl Model {
    /// Cuts an edge at a parameter inside it. The first part keeps the id. Both are left without a field, for an edit
    /// that goes on to change the faces there.
    pub fn split_edge(&mut self, id: EdgeId, t: f64) -> EdgeSplit {
        let curve = &self.edge(id).curve;
        self.split_edge_exactly(id, curve.to_piecewise().snapped(t, KNOT_SNAP * curve.bounds().diagonal()))
    }

    /// The same, however near to a knot.
    pub fn split_edge_exactly(&mut self, id: EdgeId, t: f64) -> EdgeSplit {
        let edge = self.edge(id).clone();
        let whole = edge.curve.to_piecewise();
        let ranges = [[0.0, t], [t, 1.0]];
        let tilt_on = |tilt: &Tilt, range: [f64; 2]| {
            if *tilt == Tilt::default() {
                return *tilt;
            }
            let frames = Frames::new(whole.clone(), any_perpendicular(whole.tangent(0.0)));
            tilt.restricted(range, (frames.at(range[1]).distance - frames.at(range[0]).distance) / frames.length())
        };
        let middle = edge.curve.trimmed(0.0, t).end();
        let vertex = self.add_vertex(middle);
        let part = |range @ [from, to]: [f64; 2], ends: [VertexId; 2], [start, end]: [Vec3; 2]| Edge {
            ends,
            curve: edge.curve.trimmed(from, to).with_ends(start, end),
            tilt: tilt_on(&edge.tilt, range),
            field: None,
            inlay: edge.inlay.as_ref().map(|inlay| Inlay { trim: inlay.trim.trimmed(from, to), ..*inlay }),
            ..edge.clone()
        };
        let second = EdgeId(self.next_ids.edge);
        self.set(Change::Edge(
            second,
            Some(Arc::new(part(ranges[1], [vertex, edge.ends[1]], [middle, edge.curve.end()]))),
        ));
        self.set(Change::Edge(
            id,
            Some(Arc::new(part(ranges[0], [edge.ends[0], vertex], [edge.curve.start(), middle]))),
        ));

        for face in self.faces_and_wholes_on(id) {
            self.change_face(face, |face| {
                face.solved = with_split_trims(face, id, t);
                for coedges in face.sides.iter_mut().map(|side| &mut side.coedges).chain(&mut face.holes) {
                    let halves = |coedge: &Coedge| {
                        let both = [*coedge, Coedge { edge: second, ..*coedge }];
                        let ordered = if coedge.reversed { [both[1], both[0]] } else { both };
                        if coedge.edge == id { ordered.to_vec() } else { vec![*coedge] }
                    };
                    *coedges = coedges.iter().flat_map(halves).collect();
                }
                if let Some(lean) = face.leans.remove(&id) {
                    for (half, range) in [id, second].into_iter().zip(ranges) {
                        let field = lean.field.as_ref().map(|field| field.restricted(whole.clone(), range));
                        face.leans.insert(half, Lean { field, tilt: tilt_on(&lean.tilt, range) });
                    }
                }
            });
        }
        EdgeSplit { vertex, second, t }
    }

    /// Each once.
    pub fn faces_and_wholes_on(&self, edge: EdgeId) -> BTreeSet<FaceId> {
        let wholes = self.wholes.iter().filter(|(_, whole)| whole.coedge_index(edge).is_some()).map(|(&id, _)| id);
        self.faces_on(edge).iter().copied().chain(wholes).collect()
    }
}

/// A face's stored surface, for when one of its edges has been cut at `t`.
fn with_split_trims(face: &Face, edge: EdgeId, t: f64) -> Option<Arc<Solved>> {
    let Solved { surface, reached } = face.solved.as_deref().filter(|solved| face.fits(&solved.surface))?;
    let halves = |(coedge, trim): (Coedge, &Curve)| {
        let t = if coedge.reversed { 1.0 - t } else { t };
        if coedge.edge == edge { vec![trim.trimmed(0.0, t), trim.trimmed(t, 1.0)] } else { vec![trim.clone()] }
    };
    let loops = face
        .loops()
        .zip(&surface.loops)
        .map(|(coedges, trims)| coedges.into_iter().zip(trims).flat_map(halves).collect());
    Some(Arc::new(Solved { surface: Trimmed::new(surface.window.clone(), loops.collect()), reached: reached.clone() }))
}
