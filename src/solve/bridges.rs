//! Keeping bridges on the faces that they follow: the fields of their rims, and then their rails.

use std::collections::BTreeSet;

use super::patch;
use crate::fairing::Contact;
use crate::fields;
use crate::math::{Curve, across};
use crate::model::{EdgeId, FaceId, Field, Model};
use crate::schemes::Sample;

/// A face that an edit has given other loops is a patch like any other from then on.
pub(super) fn release_changed_bridges(model: &mut Model) {
    for id in model.bridge_faces().filter(|&id| !model.face(id).may_be_bridge()).collect::<Vec<_>>() {
        model.change_face(id, |face| face.bridge = None);
    }
}

/// For the bridges that the changes since a length of the journal can have affected. What it changes has their faces solved again.
pub(super) fn follow_neighbours(model: &mut Model, since: usize) {
    if model.bridge_faces().next().is_none() {
        return;
    }
    let affected = model.faces_affected_by(&model.journal()[since..]);
    let is_affected =
        |&id: &FaceId| model.face(id).edges().flat_map(|edge| model.faces_on(edge)).any(|face| affected.contains(face));
    let faces: BTreeSet<FaceId> = model.bridge_faces().filter(is_affected).flat_map(|id| model.bridge_of(id)).collect();
    for edge in faces.iter().flat_map(|&id| model.face(id).edges()).collect::<BTreeSet<_>>() {
        let Some(neighbour) = model.patch_followed_across(edge).filter(|_| model.is_smooth(edge)) else { continue };
        let Some(field) = field_of(model, neighbour, edge) else { continue };
        let own = model.edge(edge);
        if own.field.as_ref().is_none_or(|old| !old.is_like(&field, own.curve.bounds().diagonal())) {
            model.change_edge(edge, |edge| edge.field = Some(field));
        }
    }
    for id in faces {
        // A ring's seam is wherever its surface closes.
        for rail in model.face(id).rails().filter(|rail| !model.is_seam(rail.edge)).collect::<Vec<_>>() {
            let curve = Curve::bezier(fields::rail(model, id, rail.edge));
            if curve != model.edge(rail.edge).curve {
                model.change_edge(rail.edge, |edge| edge.curve = curve);
            }
        }
    }
}

/// The tangent planes and curvature that a patch has along one of its edges.
fn field_of(model: &Model, id: FaceId, edge: EdgeId) -> Option<Field> {
    let (face, patch) = (model.face(id), patch(model, id).ok()?);
    let (index, curve) = (face.coedge_index(edge)?, model.edge(edge).curve.to_piecewise());
    let contact = |t: f64| {
        let sample = patch.sample(patch.rim_site(index, t));
        let Sample { normal, mean, .. } = if face.flipped { sample.flipped() } else { sample };
        // The curvature of the papers' patches has no limit at their corners, and they promise only G1.
        Contact { normal: across(normal, curve.tangent(t)), mean: if patch.polygon().is_some() { 0.0 } else { mean } }
    };
    let field = Field::following(&curve, contact);
    Some(if patch.polygon().is_some() { Field { curvature: vec![], ..field } } else { field })
}
