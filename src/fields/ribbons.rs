//! The ribbons of the papers' patches, which agree across smooth edges.
//!
//! A side's cross-derivative is stored, or else built edge by edge. On each edge the face states a target, and what
//! lies across decides the field D whose planes it must keep to; [`super::cross`] has the algebra. Where the curves at
//! a vertex are not coplanar, the faces stay watertight and crease only there.

use super::cross::{CrossTarget, SampledCurve, field_in, without_kinks};
use super::outline::{CrossAt, Outline};
use super::{Coedge, Estimator, FaceId, Model};
use crate::math::{Curve, Piecewise, Vec3, across, angle, lerp, reflect, reject};
use crate::model::{EdgeId, OnSide, Side, TangentPlanes, Tilt};
use crate::schemes::{Ribbon, Scheme};

/// Determined directions at a joint that add up to less than this cancel out, and those that can give way decide instead.
const MIN_DETERMINED_SUM: f64 = 0.1;

/// One edge on one side of a face.
#[derive(Clone, Copy)]
struct EdgeOnSide<'a> {
    face: FaceId,
    outline: &'a Outline,
    side: usize,
    /// Among the side's edges.
    index: usize,
}

/// What lies across a smooth edge.
enum Neighbour {
    /// A face with ribbons of its own.
    Ribbons { face: FaceId, outline: Outline, side: usize, index: usize },
    /// A spline or a fixed face, which has the edge's planes and cannot give way. They are given without its tilt handles.
    Spline(Box<TangentPlanes>),
    /// The face's own image in the plane at right angles to an axis.
    Mirror(usize),
}

/// How the planes that the curves of two faces span differ, at one end of their edge.
#[derive(Clone, Copy)]
pub struct EndCrease {
    pub angle: f64,
    /// Whether both planes are determined there, by corners or by stored ribbons. Otherwise the angle is only an estimate.
    pub is_determined: bool,
}

/// The direction into a face, at right angles to an edge, that the face has at one end of it when seen alone.
struct Inward {
    direction: Vec3,
    is_determined: bool,
}

pub fn outline(model: &Model, face: FaceId) -> Outline {
    Outline::new(model, &model.face(face).sides, false)
}

/// The faces and sides on an edge whose ribbon is stored, not built from the curves.
pub fn given_ribbons(model: &Model, edge: EdgeId) -> Vec<(FaceId, usize)> {
    let sides = model.faces_on(edge).iter().filter_map(|&id| Some((id, model.face(id).find(edge)?.side)));
    sides.filter(|&(id, side)| model.face(id).sides[side].cross.is_some()).collect()
}

pub fn ribbons(model: &Model, id: FaceId) -> Vec<Ribbon> {
    let model = model.deciding_layer(id);
    let outline = outline(model, id);
    let ribbon = |(side, stored): (usize, &Side)| Ribbon {
        curve: outline.sides[side].clone(),
        cross: (outline.given[side].clone())
            .or_else(|| stored.kept_cross.as_ref().map(Curve::to_piecewise))
            .unwrap_or_else(|| side_cross(model, id, &outline, side)),
        weight: stored.weight,
        shared: stored.coedges.iter().any(|coedge| model.is_shared(coedge.edge)),
    };
    model.face(id).sides.iter().enumerate().map(ribbon).collect()
}

fn side_cross(model: &Model, face: FaceId, outline: &Outline, side: usize) -> Piecewise {
    let coedges = &model.face(face).sides[side].coedges;
    if !coedges.iter().any(|coedge| model.is_smooth(coedge.edge)) {
        let curve = SampledCurve::new(outline.sides[side].clone(), None);
        return curve.fit(&CrossTarget {
            ends: outline.end_crosses(side),
            inwards: outline.end_inwards(side),
            reaches: outline.reaches(side, curve.parameters.iter().copied()),
            twist_rates: [None; 2],
        });
    }
    let part =
        |index| edge_cross(model, EdgeOnSide { face, outline, side, index }).reversed_if(coedges[index].reversed);
    let joined = Piecewise::joined((0..coedges.len()).map(part).collect(), &outline.joints[side]);
    without_kinks(joined, &outline.sides[side])
}

fn use_of(model: &Model, on: EdgeOnSide) -> Coedge {
    model.face(on.face).sides[on.side].coedges[on.index]
}

/// The side's parameters at the edge's start and end.
fn range_of(model: &Model, on: EdgeOnSide) -> [f64; 2] {
    let joints = &on.outline.joints[on.side];
    let reversed = usize::from(use_of(model, on).reversed);
    [joints[on.index + reversed], joints[on.index + 1 - reversed]]
}

/// 1 if the face lies to the left of the edge's own direction, seen from outside, and −1 if to the right.
fn side_sign(model: &Model, on: EdgeOnSide) -> f64 {
    if model.face(on.face).outward(use_of(model, on)).reversed { -1.0 } else { 1.0 }
}

/// The untilted planes of an edge's field, unless its ribbons are to twist evenly.
fn estimated_planes(model: &Model, id: EdgeId) -> Option<TangentPlanes> {
    let edge = model.edge(id);
    let field = edge.field.as_ref().filter(|_| !edge.even_twist && model.is_smooth(id))?;
    Some(field.along(edge.curve.to_piecewise(), Tilt::default()))
}

fn neighbour(model: &Model, on: EdgeOnSide) -> Option<Neighbour> {
    let id = use_of(model, on).edge;
    if !model.is_smooth(id) {
        return None;
    }
    let Some(&face) = model.faces_on(id).iter().find(|&&other| other != on.face) else {
        return model.mirror().map(Neighbour::Mirror);
    };
    let other = model.face(face);
    // Where both are splines, the ribbons are wanted for a comparison, in which both have the same scheme.
    let stays_spline = other.is_fixed()
        || (other.scheme == Scheme::Spline && (model.face(on.face).scheme != Scheme::Spline || other.needs_cuts()));
    match other.find(id).filter(|on| !stays_spline || other.sides[on.side].cross.is_some()) {
        Some(OnSide { side, index }) => Some(Neighbour::Ribbons { face, outline: outline(model, face), side, index }),
        None => {
            let field = model.edge(id).field.clone().or_else(|| Estimator::new(model).shared_field(id))?;
            let inherited = Tilt { inherited: model.edge(id).tilt.inherited, ..Tilt::default() };
            Some(Neighbour::Spline(Box::new(field.along(model.edge(id).curve.to_piecewise(), inherited))))
        }
    }
}

/// T along one edge, in the edge's own direction.
fn edge_cross(model: &Model, on: EdgeOnSide) -> Piecewise {
    let id = use_of(model, on).edge;
    let curve = SampledCurve::new(model.edge(id).curve.to_piecewise(), estimated_planes(model, id).as_ref());
    let own = target(model, on, &curve);
    let sign = side_sign(model, on);
    let tilt = model.edge(id).tilt.map(|vector| vector * sign);
    let is_tilted = tilt.handles != Tilt::default().handles;
    match neighbour(model, on) {
        None => curve.fit(&own),
        // Only a field at right angles to the plane is its own mirror image, so there is no tilt.
        Some(Neighbour::Mirror(axis)) => {
            curve.cross_in_plane_of(&curve.fit_between(&own, &mirrored(&own, axis)), None, &own)
        }
        Some(Neighbour::Spline(planes)) => {
            let field = field_in(&planes).mapped(|vector| vector * sign);
            curve.cross_in_plane_of(
                &field,
                is_tilted.then(|| Piecewise::bezier(&Tilt { handles: tilt.handles, ..Tilt::default() }.quintic())),
                &own,
            )
        }
        Some(Neighbour::Ribbons { face, outline, side, index }) => {
            let other = EdgeOnSide { face, outline: &outline, side, index };
            if let Some(given) = &outline.given[side] {
                let [from, to] = range_of(model, other);
                return curve.cross_in_plane_of(&given.restricted(from, to).mapped(|vector| -vector), None, &own);
            }
            let field = curve.fit_between(&own, &target(model, other, &curve));
            curve.cross_in_plane_of(&field, is_tilted.then(|| Piecewise::bezier(&tilt.cubic())), &own)
        }
    }
}

fn target(model: &Model, on: EdgeOnSide, curve: &SampledCurve) -> CrossTarget {
    let range = range_of(model, on);
    let reversed = use_of(model, on).reversed;
    let joints = [reversed, !reversed].map(|far| on.index + usize::from(far));
    let ends = joints.map(|joint| cross_at_joint(model, on, joint));
    let mut reaches = on.outline.reaches(on.side, curve.parameters.iter().map(|&t| lerp(range[0], range[1], t)));
    if reversed {
        reaches.iter_mut().for_each(|reach| reach.along = -reach.along);
    }
    let twist_rates = [0, 1].map(|end| {
        let s = range[end];
        let is_after = range[1 - end] > s;
        (s != 0.0 && s != 1.0).then(|| {
            let rate =
                estimated_twist_rate(model, on, joints[end]).unwrap_or_else(|| on.outline.even_twist_rate(on.side));
            rate + on.outline.twist_for_curvature_jump(on.side, s, is_after, ends[end])
        })
    });
    CrossTarget { ends: ends.map(|end| end.cross), inwards: ends.map(|end| end.inward), reaches, twist_rates }
}

/// The two edges that meet at a joint within a side, each with which of its ends is there.
fn edges_at_joint<'a>(model: &Model, on: EdgeOnSide<'a>, joint: usize) -> [(EdgeOnSide<'a>, usize); 2] {
    [(joint - 1, true), (joint, false)].map(|(index, arrives)| {
        let edge = EdgeOnSide { index, ..on };
        (edge, usize::from(arrives != use_of(model, edge).reversed))
    })
}

/// τ at a joint within a side, from the fields of the edges that meet there.
fn estimated_twist_rate(model: &Model, on: EdgeOnSide, joint: usize) -> Option<f64> {
    let rate =
        |(edge, end): (EdgeOnSide, usize)| Some(estimated_planes(model, use_of(model, edge).edge)?.twist_rate(end));
    let rates: Vec<f64> = edges_at_joint(model, on, joint).into_iter().filter_map(rate).collect();
    (!rates.is_empty()).then(|| rates.iter().sum::<f64>() / rates.len() as f64)
}

/// At a corner the curves fix T. Within a side it is free, and turns into the plane of whatever lies across.
fn cross_at_joint(model: &Model, on: EdgeOnSide, joint: usize) -> CrossAt {
    let s = on.outline.joints[on.side][joint];
    let own = on.outline.suggested(on.side, s);
    if s == 0.0 || s == 1.0 {
        return own;
    }
    // The face's own direction counts once for each of its two edges.
    let mut determined = Vec3::zeros();
    let mut yielding = own.inward * 2.0;
    for (edge, end) in edges_at_joint(model, on, joint) {
        match neighbour(model, edge) {
            None => {}
            Some(Neighbour::Mirror(axis)) => determined += own.inward - reflect(own.inward, axis),
            Some(Neighbour::Spline(planes)) => {
                determined += planes.leftward(end as f64) * (side_sign(model, edge) / planes.length())
            }
            Some(Neighbour::Ribbons { face, outline, side, index }) => {
                let other = EdgeOnSide { face, outline: &outline, side, index };
                let inward = inward_at(&outline, side, range_of(model, other)[end]);
                *if inward.is_determined { &mut determined } else { &mut yielding } -= inward.direction;
            }
        }
    }
    let tangent = on.outline.sides[on.side].tangent(s);
    let inward = across(if determined.norm() < MIN_DETERMINED_SUM { yielding } else { determined }, tangent);
    CrossAt { cross: tangent * own.cross.dot(&tangent) + inward * reject(own.cross, tangent).norm(), inward }
}

/// At the start and the end of an edge; `None` unless it has two faces.
pub fn end_creases(model: &Model, edge: EdgeId) -> Option<[EndCrease; 2]> {
    let model = model.layers().filter(|layer| layer.faces_on(edge).len() == 2).last()?;
    let inwards = |id: FaceId| {
        if let Some(fixed_border) = model.fixed_border_of(id, edge) {
            return Some([0.0, 1.0].map(|t| Inward { direction: fixed_border.inward(t), is_determined: true }));
        }
        let face = model.face(id);
        let hole = face.holes.iter().find(|hole| hole.iter().any(|coedge| coedge.edge == edge));
        let sides = hole.map_or_else(|| face.sides.clone(), |hole| model.sides_of(hole));
        let mut outline = Outline::new(model, &sides, hole.is_some());
        if face.scheme == Scheme::Spline && hole.is_none() {
            outline.unwrap_corners(|| face.outer().map(|coedge| model.curve_of(coedge)).collect(), &sides);
        }
        let OnSide { side, index } = Side::find(&sides, edge)?;
        let reversed = usize::from(sides[side].coedges[index].reversed);
        let mut ends = [index + reversed, index + 1 - reversed]
            .map(|joint| inward_at(&outline, side, outline.joints[side][joint]));
        // A round lid has no corners to fix its plane, but it plainly has one.
        let is_lid = face.needs_cuts() && model.plane_of(id).is_some();
        ends.iter_mut().for_each(|end| end.is_determined |= is_lid);
        Some(ends)
    };
    let &[a, b] = model.faces_on(edge) else { return None };
    if model.is_seam(edge) {
        return None;
    }
    let (a, b) = (inwards(a)?, inwards(b)?);
    Some([0, 1].map(|end| EndCrease {
        angle: angle(a[end].direction, -b[end].direction),
        is_determined: a[end].is_determined && b[end].is_determined,
    }))
}

fn inward_at(outline: &Outline, side: usize, s: f64) -> Inward {
    Inward {
        direction: outline.suggested(side, s).inward,
        is_determined: s == 0.0 || s == 1.0 || outline.given[side].is_some(),
    }
}

fn mirrored(target: &CrossTarget, axis: usize) -> CrossTarget {
    let images = |vectors: [Vec3; 2]| vectors.map(|vector| reflect(vector, axis));
    CrossTarget {
        ends: images(target.ends),
        inwards: images(target.inwards),
        reaches: target.reaches.clone(),
        twist_rates: target.twist_rates.map(|rate| rate.map(|rate| -rate)),
    }
}
