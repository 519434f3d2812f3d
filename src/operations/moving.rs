//! Moving handles, curves and patches.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{Affine3, Matrix3};

use super::handles::{Handle, WEIGHT_REACH, fullness_arm, ribbon_row, tilt_position};
use super::shaping::Setting;
use super::tangents::{end_tangents, settle_ends};
use super::{Context, guides, shaping, symmetry};
use crate::error::{Result, bail, ensure};
use crate::math::precision::{NEGLIGIBLE, SIX_DIGITS};
use crate::math::{Vec3, check_coordinates};
use crate::model::{BRIDGE_FULLNESS, Change, EdgeId, FaceId, Model, VertexId};
use crate::schemes::{Center, SOUND_WEIGHTS, Scheme};
use crate::{fields, solve};

pub fn apply(model: &mut Model, moves: &[(Handle, Vec3)], context: &mut Context) -> Result<()> {
    check_coordinates(moves.iter().map(|(_, target)| target))?;
    // Handles sort so that curves move before the ribbons and interiors that are measured from them.
    let mut moves = moves.to_vec();
    moves.sort_by_key(|(handle, _)| *handle);
    let curve_point = |&(handle, target): &(Handle, Vec3)| {
        if let Handle::CurvePoint(edge, index) = handle { Some((edge, index, target)) } else { None }
    };
    let points: Vec<(EdgeId, usize, Vec3)> = moves.iter().filter_map(curve_point).collect();
    let held: BTreeSet<EdgeId> = points.iter().map(|point| point.0).collect();
    held.iter().for_each(|&edge| guides::make_guide(model, edge));
    for &(handle, target) in &moves {
        ensure!(handle.face().is_none_or(|id| model.faces().contains_key(&id)), NotFound: "that patch is no longer there");
        match handle {
            Handle::Vertex(id) => move_vertex(model, id, target, &held)?,
            Handle::CurvePoint(id, index) => {
                ensure!(
                    model.edges().get(&id).is_some_and(|edge| index > 0 && index + 1 < edge.curve.points.len()),
                    NotFound: "that point is no longer there"
                );
                let target = symmetry::confined(
                    model,
                    model.mirror().is_some_and(|axis| model.edge(id).lies_in_plane(axis)),
                    target,
                );
                reshape(model, id, &held, |curve| curve.points[index] = target);
            }
            Handle::Ribbon(id, side, index) => move_ribbon_point(model, id, side, index, target)?,
            Handle::Tilt(id, edge, index) => move_tilt(model, id, edge, index, target)?,
            Handle::Weight(id, side) => {
                let Some(ribbon) = fields::ribbons(model, id).into_iter().nth(side) else {
                    bail!(NotFound: "that side is no longer there")
                };
                let reach = ribbon.cross.point(0.5) * WEIGHT_REACH;
                let weight = (target - ribbon.curve.point(0.5)).dot(&reach) / reach.norm_squared();
                shaping::set(
                    model,
                    id,
                    &Setting::Weight(Some(side), weight.clamp(*SOUND_WEIGHTS.start(), *SOUND_WEIGHTS.end())),
                    context,
                )?;
            }
            Handle::Interior(id, index) => move_interior(model, id, index, target)?,
            Handle::Pin(id, index) => {
                ensure!(index < model.face(id).through.pins.len(), NotFound: "that pin is no longer there");
                model.change_face(id, |face| face.through.pins[index] = target);
            }
            Handle::Fullness(id) => {
                let Some([anchor, arm]) = fullness_arm(model, id) else {
                    bail!(NotFound: "that bridge is no longer there")
                };
                let fullness = (target - anchor).dot(&arm) / arm.norm_squared();
                shaping::set_bridge_fullness(
                    model,
                    id,
                    fullness.clamp(*BRIDGE_FULLNESS.start(), *BRIDGE_FULLNESS.end()),
                )?;
            }
            Handle::Center(id) => shaping::set(model, id, &Setting::Center(Center::Surface(target)), context)?,
        }
    }
    Ok(())
}

pub fn apply_in(model: &mut Model, schemes: &[Scheme], moves: &[(Handle, Vec3)], context: &mut Context) -> Result<()> {
    let faces: BTreeMap<FaceId, Scheme> = moves
        .iter()
        .filter_map(|(handle, _)| handle.face())
        .filter_map(|id| Some((id, model.faces().get(&id)?.scheme)))
        .collect();
    for &scheme in schemes {
        // A face that the scheme would have to cut up has no view in it.
        if scheme == Scheme::Spline
            || faces.keys().all(|&id| !model.face(id).needs_cuts() && !model.face(id).is_fixed())
        {
            faces.keys().for_each(|&id| model.change_face(id, |face| face.scheme = scheme));
            apply(model, moves, context)?;
        }
    }
    faces.into_iter().for_each(|(id, own)| model.change_face(id, |face| face.scheme = own));
    Ok(())
}

pub fn transform(model: &mut Model, edges: &[EdgeId], faces: &[FaceId], map: &Affine3<f64>) -> Result<()> {
    ensure!(
        map.matrix().iter().all(|x| x.is_finite()) && map.matrix().determinant() > NEGLIGIBLE,
        "that would flatten the selection, or turn it inside out"
    );
    let point = |point: Vec3| map.transform_point(&point.into()).coords;
    let vector = |vector: Vec3| map.transform_vector(&vector);
    // A whole moves with its pieces if all of them do. Any other inlaid curve that moves leaves its surface.
    let is_carried = |whole: &FaceId| model.pieces_of(*whole).iter().all(|piece| faces.contains(piece));
    let wholes: Vec<FaceId> = model.wholes().keys().copied().filter(is_carried).collect();
    let faces = &[faces, &wholes].concat();
    let held: BTreeSet<EdgeId> =
        edges.iter().copied().chain(faces.iter().flat_map(|&id| model.face(id).edges())).collect();
    for &edge in &held {
        if let Some(whole) = model.edge(edge).inlay.as_ref().map(|inlay| inlay.whole).filter(|id| !wholes.contains(id))
        {
            solve::dissolve(model, whole);
        }
    }
    let is_rigid = (map.matrix().fixed_view::<3, 3>(0, 0).tr_mul(&map.matrix().fixed_view::<3, 3>(0, 0))
        - Matrix3::identity())
    .amax()
        < NEGLIGIBLE;
    for &id in held.iter().flat_map(|&edge| model.faces_on(edge)).filter(|&&id| model.face(id).is_fixed()) {
        ensure!(
            is_rigid && faces.contains(&id),
            Unsupported: "{} is the face of a part, which only moves and turns as a whole",
            model.face(id).label(id)
        );
    }
    let before: Vec<_> = held.iter().map(|&id| (id, model.edge(id).clone(), end_tangents(model, id))).collect();
    for id in before.iter().flat_map(|(_, edge, _)| edge.ends).collect::<BTreeSet<_>>() {
        move_vertex(model, id, point(model.vertices()[&id]), &held)?;
    }
    for (id, old, _) in &before {
        let in_plane = model.mirror().is_some_and(|axis| old.lies_in_plane(axis));
        let [start, end] = old.ends.map(|end| model.vertices()[&end]);
        let curve = match model.fixed_face_on(*id) {
            Some(_) => old.curve.mapped(point),
            None => old.curve.mapped(|at| symmetry::confined(model, in_plane, point(at))).with_ends(start, end),
        };
        model.change_edge(*id, |edge| (edge.curve, edge.tilt) = (curve, old.tilt.map(vector)));
    }
    before.into_iter().for_each(|(id, _, tangents)| settle_ends(model, id, tangents, &held));
    for &id in faces {
        model.change_face(id, |face| {
            face.sides.iter_mut().for_each(|side| side.cross = side.cross.as_ref().map(|cross| cross.mapped(vector)));
            face.settings.values_mut().for_each(|settings| *settings = settings.mapped(point));
            face.leans.values_mut().for_each(|lean| lean.tilt = lean.tilt.map(vector));
            face.through = face.through.mapped(point);
        });
    }
    let moved = |&id: &FaceId| {
        Some((id, model.face(id).solved.as_ref().filter(|_| model.face(id).is_fixed())?.surface.mapped(point)))
    };
    solve::store_surfaces(model, faces.iter().filter_map(moved).collect());
    Ok(())
}

/// The tangent handles come along, so the vertex keeps its tangent plane.
fn move_vertex(model: &mut Model, id: VertexId, target: Vec3, held: &BTreeSet<EdgeId>) -> Result<()> {
    let Some(&old) = model.vertices().get(&id) else { bail!(NotFound: "that vertex is no longer there") };
    // A vertex within a divided patch has only inlaid curves to move.
    if !model
        .edges_at(id)
        .iter()
        .any(|&edge| held.contains(&edge) || (model.edge(edge).inlay.is_none() && !model.is_bare(edge)))
    {
        model.edges_at(id).to_vec().into_iter().for_each(|edge| guides::make_guide(model, edge));
    }
    let is_in_mirror = model.mirror().is_some_and(|axis| old[axis] == 0.0) && model.fixed_face_at(id).is_none();
    let target = symmetry::confined(model, is_in_mirror, target);
    model.set(Change::Vertex(id, Some(target)));
    for exit in model.exits(id).filter(|exit| model.edge(exit.edge).inlay.is_none()).collect::<Vec<_>>() {
        let ends = model.edge(exit.edge).ends;
        let needs_handles = !held.contains(&exit.edge)
            && ends.iter().flat_map(|&end| model.edges_at(end)).any(|&edge| model.is_smooth(edge));
        model.change_edge(exit.edge, |edge| {
            if needs_handles {
                edge.curve = edge.curve.at_least_cubic();
            }
            let count = edge.curve.points.len();
            let carries_handle = edge.curve.degree() >= 2;
            let index = |k: usize| if exit.reversed { count - 1 - k } else { k };
            if carries_handle && count >= 4 {
                edge.curve.points[index(1)] += target - old;
            }
            edge.curve.points[index(0)] = target;
        });
    }
    Ok(())
}

pub fn delete_point(model: &mut Model, id: EdgeId, index: usize) -> Result<()> {
    guides::make_guide(model, id);
    ensure!(
        index > 0 && index + 1 < model.edge(id).curve.points.len(),
        "only a curve's inner control points can be deleted"
    );
    reshape(model, id, &BTreeSet::from([id]), |curve| *curve = curve.without_point(index));
    Ok(())
}

/// Changes a curve between its ends, and turns the curves that meet it to suit its new end tangents.
fn reshape(model: &mut Model, id: EdgeId, held: &BTreeSet<EdgeId>, change: impl FnOnce(&mut crate::math::Curve)) {
    let before = end_tangents(model, id);
    model.change_edge(id, |edge| change(&mut edge.curve));
    settle_ends(model, id, before, held);
}

/// A twist point that two sides share moves in both.
fn move_ribbon_point(model: &mut Model, id: FaceId, side: usize, index: usize, target: Vec3) -> Result<()> {
    let rows: Vec<_> = fields::ribbons(model, id).iter().map(ribbon_row).collect();
    let n = rows.len();
    ensure!(side < n && index > 0 && index + 1 < rows[side].1.len(), NotFound: "that ribbon point is no longer there");
    let old = rows[side].1[index];
    let size = (rows[side].1[0] - rows[side].1[1]).norm();
    let previous = (side + n - 1) % n;
    let next = (side + 1) % n;
    for (side, index) in [(side, index), (previous, rows[previous].1.len() - 2), (next, 1)] {
        let (cross, row) = &rows[side];
        if (row[index] - old).norm() <= NEGLIGIBLE * size {
            let mut cross = cross.clone();
            let degree = cross.degree() as f64;
            cross.points[index] += (target - old) * degree;
            model.change_face(id, |face| face.sides[side].cross = Some(cross));
            for coedge in model.face(id).sides[side].coedges.clone() {
                // The ribbon across a smooth edge must follow this one.
                for (other, other_side) in fields::given_ribbons(model, coedge.edge) {
                    if other != id && model.is_smooth(coedge.edge) {
                        model.change_face(other, |face| face.sides[other_side].cross = None);
                    }
                }
            }
        }
    }
    Ok(())
}

/// Each leaves a tenth of the miss or less.
const TILT_CORRECTIONS: usize = 10;

/// The handle moves in proportion to the tilt, so one trial finds the factor.
fn move_tilt(model: &mut Model, id: FaceId, edge: EdgeId, index: usize, target: Vec3) -> Result<()> {
    let Some(start) = tilt_position(model, id, edge, index).filter(|_| index < 2) else {
        bail!(NotFound: "that ribbon point is no longer there")
    };
    let add = |model: &mut Model, change: Vec3| match model.is_smooth(edge) {
        true => model.change_edge(edge, |edge| edge.tilt.handles[index] += change),
        false => model.change_face(id, |face| face.leans.entry(edge).or_default().tilt.handles[index] += change),
    };
    let shift = target - start;
    let before_trial = model.journal().len();
    if shift == Vec3::zeros() {
        return Ok(());
    }
    let answers = [0, 1, 2].map(|axis| {
        add(model, Vec3::ith(axis, shift.norm()));
        let answer = (tilt_position(model, id, edge, index).unwrap_or(start) - start) / shift.norm();
        model.roll_back(before_trial);
        answer
    });
    let answers = Matrix3::from_columns(&answers);
    ensure!(answers.iter().all(|x| x.is_finite()), "that would take the ribbon out of range");
    let inverse = answers.pseudo_inverse(SIX_DIGITS).unwrap_or_default();
    // The handle answers nearly linearly, so a few corrections bring it to the target.
    let mut left = shift;
    for _ in 0..TILT_CORRECTIONS {
        let before = model.journal().len();
        add(model, inverse * left);
        let still_left = target - tilt_position(model, id, edge, index).unwrap_or(start);
        if still_left.norm() >= left.norm() {
            model.roll_back(before);
            break;
        }
        left = still_left;
        if left.norm() < NEGLIGIBLE * shift.norm() {
            break;
        }
    }
    Ok(())
}

fn move_interior(model: &mut Model, id: FaceId, index: usize, target: Vec3) -> Result<()> {
    let mut settings = model.face(id).settings();
    if settings.interior.is_none() {
        let patch = solve::polygon_in(model, id, model.face(id).scheme)?;
        settings.degree = Some(patch.blend.degree);
        settings.interior = Some(patch.interior());
    }
    let Some(point) = settings.interior.iter_mut().flatten().nth(index) else {
        bail!(NotFound: "that interior point is no longer there")
    };
    *point = target;
    model.change_face(id, |face| *face.settings_mut() = settings);
    Ok(())
}
