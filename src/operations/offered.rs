//! Which handles a curve or a patch offers, and where they stand.

use super::handles::{Handle, WEIGHT_REACH, fullness_arm, is_held, ribbon_row, spline_ribbons, tilt_point};
use crate::fields;
use crate::geometry::{Patch, Span};
use crate::math::Vec3;
use crate::model::{EdgeId, FaceId, Model};
use crate::schemes::{PolygonPatch, Ribbon};

pub fn curve_handles(model: &Model, id: EdgeId) -> Vec<(Handle, Vec3)> {
    let edge = model.edge(id);
    let curve = super::guides::editable_curve(edge);
    let last = curve.points.len() - 1;
    if model.fixed_face_on(id).is_some() || model.follows_its_faces(id) {
        return vec![];
    }
    let handle =
        |k: usize| if k == 0 || k == last { Handle::Vertex(edge.ends[k / last]) } else { Handle::CurvePoint(id, k) };
    curve
        .points
        .iter()
        .enumerate()
        .map(|(k, &point)| (handle(k), point))
        .filter(|(handle, _)| !handle.is_fixed(model))
        .collect()
}

pub fn weight_point(ribbon: &Ribbon) -> Vec3 {
    ribbon.curve.point(0.5) + ribbon.cross.point(0.5) * (WEIGHT_REACH * ribbon.weight)
}

/// The handles of a patch apart from those of its curves; each does something in the patch's present scheme.
pub fn patch_handles(model: &Model, id: FaceId, patch: &Patch) -> Vec<(Handle, Vec3)> {
    let mut handles = match patch.polygon() {
        Some(polygon) => polygon_handles(model, id, polygon, &patch.spans),
        None if patch.is_fixed() => vec![],
        None => spline_handles(model, id),
    };
    let fullness = model.face(id).bridge.zip(fullness_arm(model, id));
    handles.extend(fullness.map(|(bridge, [anchor, arm])| (Handle::Fullness(id), anchor + arm * bridge.fullness)));
    let center = || patch.trimmed().and_then(|patch| patch.center).unwrap_or_else(|| patch.middle());
    handles.extend(patch.scheme().has_center().then(|| (Handle::Center(id), center())));
    handles
}

/// Planes in the mirror cannot turn: they must be their own image.
fn is_in_mirror(model: &Model, edge: EdgeId) -> bool {
    model.is_smooth(edge) && model.faces_on(edge).len() == 1
}

fn spline_handles(model: &Model, id: FaceId) -> Vec<(Handle, Vec3)> {
    let ribbons = spline_ribbons(model, id)
        .into_iter()
        .filter(|ribbon| !is_in_mirror(model, ribbon.edge) && model.patch_followed_across(ribbon.edge).is_none());
    let tilts = ribbons.flat_map(|ribbon| [0, 1].map(|k| (Handle::Tilt(id, ribbon.edge, k), ribbon.tilt_point(k))));
    tilts.chain(model.face(id).through.pins.iter().enumerate().map(|(k, &pin)| (Handle::Pin(id, k), pin))).collect()
}

fn polygon_handles(model: &Model, id: FaceId, patch: &PolygonPatch, spans: &[Span]) -> Vec<(Handle, Vec3)> {
    let face = model.face(id);
    let mut handles = vec![];
    for (side, ribbon) in patch.ribbons.iter().enumerate().filter(|_| patch.follows_ribbons) {
        let smooth: Vec<(EdgeId, &Span)> =
            face.edges().zip(spans).filter(|&(edge, span)| span.side == side && model.is_smooth(edge)).collect();
        if smooth.is_empty() || face.sides[side].cross.is_some() {
            if !smooth.iter().any(|&(edge, _)| is_in_mirror(model, edge)) {
                let row = ribbon_row(ribbon).1;
                handles.extend((1..row.len() - 1).map(|k| (Handle::Ribbon(id, side, k), row[k])));
            }
        } else {
            for (edge, span) in smooth {
                if !is_in_mirror(model, edge) && !is_held(model, edge) && fields::given_ribbons(model, edge).is_empty()
                {
                    handles.extend((0..2).map(|k| (Handle::Tilt(id, edge, k), tilt_point(ribbon, span, k))));
                }
            }
        }
        if patch.scheme().blends_ribbons() {
            handles.push((Handle::Weight(id, side), weight_point(ribbon)));
        }
    }
    handles.extend(patch.interior().into_iter().enumerate().map(|(k, point)| (Handle::Interior(id, k), point)));
    handles
}
