//! Cutting an edge in two.

use std::collections::BTreeSet;

use super::store_surfaces;
use crate::geometry::Trimmed;
use crate::math::{Curve, Vec3, bernstein};
use crate::model::{Coedge, Edge, EdgeId, Face, Model, VertexId};

/// A cut this near to a knot, as a fraction of the curve's size, is made there, so that no sliver of a span is left.
const KNOT_SNAP: f64 = 1e-4;

/// What cutting an edge adds.
pub struct EdgeSplit {
    pub vertex: VertexId,
    /// The part beyond that.
    pub second: EdgeId,
}

/// A fixed face's surface, for when one of its edges has been cut at `t`.
fn with_split_trims(face: &Face, edge: EdgeId, t: f64) -> Option<Trimmed> {
    let solved = face.solved.as_ref().filter(|_| face.is_fixed())?;
    let halves = |(coedge, trim): (Coedge, &Curve)| {
        let t = if coedge.reversed { 1.0 - t } else { t };
        if coedge.edge == edge { vec![trim.trimmed(0.0, t), trim.trimmed(t, 1.0)] } else { vec![trim.clone()] }
    };
    let loops = face
        .loops()
        .zip(&solved.surface.loops)
        .map(|(coedges, trims)| coedges.into_iter().zip(trims).flat_map(halves).collect());
    Some(Trimmed::new(solved.surface.window.clone(), loops.collect()))
}

/// Cuts an edge at a parameter inside it. The first part keeps the id, and the faces on it keep their sides.
pub fn split_edge(model: &mut Model, id: EdgeId, t: f64) -> EdgeSplit {
    let edge = model.edge(id).clone();
    let zero = Vec3::zeros();
    let t = edge.curve.to_piecewise().snapped(t, KNOT_SNAP * edge.curve.bounds().diagonal());
    let tilt = |from, to| {
        let part = bernstein::segment(&[zero, edge.tilt[0], edge.tilt[1], zero], from, to);
        [part[1], part[2]]
    };
    let first = edge.curve.trimmed(0.0, t);
    let vertex = model.add_vertex(first.end());
    let rest = edge.curve.trimmed(t, 1.0).with_ends(first.end(), edge.curve.end());
    let second = model.add_tolerant_edge([vertex, edge.ends[1]], rest, edge.continuity);
    model.change_edge(second, |part| {
        *part = Edge { ends: part.ends, curve: part.curve.clone(), tilt: tilt(t, 1.0), field: None, ..edge.clone() }
    });
    model.change_edge(id, |part| {
        part.ends[1] = vertex;
        part.curve = first.with_ends(edge.curve.start(), first.end());
        part.tilt = tilt(0.0, t);
        part.field = None;
    });
    for face in model.faces_on(id).iter().copied().collect::<BTreeSet<_>>() {
        let surface = with_split_trims(model.face(face), id, t);
        model.change_face(face, |face| {
            for coedges in face.sides.iter_mut().map(|side| &mut side.coedges).chain(&mut face.holes) {
                let halves = |coedge: &Coedge| {
                    let both = [*coedge, Coedge { edge: second, ..*coedge }];
                    let ordered = if coedge.reversed { [both[1], both[0]] } else { both };
                    if coedge.edge == id { ordered.to_vec() } else { vec![*coedge] }
                };
                *coedges = coedges.iter().flat_map(halves).collect();
            }
        });
        store_surfaces(model, surface.map(|surface| (face, surface)).into_iter().collect());
    }
    EdgeSplit { vertex, second }
}
