//! Edits of the network's structure: which curves there are, and which loops are filled.

use std::collections::BTreeSet;

use super::fill::inner_loops;
use super::{Context, divide, guides, split, symmetry, unfold};
use crate::analysis::VISIBLE_CREASE_DEGREES;
use crate::diagnostics::{Diagnostic, Finding};
use crate::error::{Result, ensure};
use crate::fairing::{Continuity, Goal};
use crate::geometry::Patch;
use crate::limits::MIN_LENGTH;
use crate::math::{Curve, min_by_score, reject, shapes};
use crate::model::{Coedge, EdgeId, FaceId, Model};
use crate::{curves, fields, solve};

/// A curve that stays within this fraction of its length from a patch was drawn across it.
const ON_THE_PATCH: f64 = 0.4;
/// One whose middle is nearest to a point this close to the patch's edge, as a fraction of its length, runs outside.
const ON_THE_EDGE: f64 = 2e-3;

/// In a curve's parameter: the nearest that a new knot may be to another, and a cut to an end.
const MIN_KNOT_SPACING: f64 = 1e-4;
const MIN_PIECE: f64 = 1e-3;

/// Joins a curve to the model. Where it lies on faces, it divides them and changes no shape. Where it runs across a patch
/// without lying on it, it is a guide: the patch is cut in two, and both halves move to meet it.
pub fn add_curve(model: &mut Model, curve: &Curve, tolerance: f64, context: &mut Context) -> Result<()> {
    ensure!(curve.bounds().diagonal() > MIN_LENGTH, "the curve has zero length");
    let mut added = curves::join_curves(
        model,
        std::slice::from_ref(curve),
        tolerance,
        |model, edge| !model.is_hidden(edge),
        divide::split_edge,
    );
    ensure!(!added.is_empty(), "there already is a curve there");
    let lying = divide::divide_faces(model, &added, tolerance, context);
    added.retain(|edge| !lying.contains(edge));
    let start = model.journal().len();
    let mut halves = vec![];
    for edge in added {
        if let Some((face, patch)) = crossed_face(model, edge) {
            lay_on_patch(model, edge, face, &patch);
            halves.extend(split::split_face(model, face, edge).into_iter().flatten());
        } else if is_lone_ring(model, edge) && cut_out(model, edge) {
            context.report(Finding::CutOut);
        }
    }
    halves.sort_unstable();
    halves.dedup();
    unfold::unfold_all(model, &mut halves);
    solve::settle(model, start, Goal::default());
    Ok(())
}

/// Joins a curve only to the bare curves that it runs on from, so that it changes nothing else.
pub fn add_loose_curve(model: &mut Model, curve: &Curve, tolerance: f64) -> Result<()> {
    ensure!(curve.bounds().diagonal() > MIN_LENGTH, "the curve has zero length");
    let is_loose_end = |model: &Model, end| {
        let is_near = |own: &crate::math::Vec3| (model.vertices()[&end] - own).norm() <= tolerance;
        model.edges_at(end).len() == 1 && [curve.start(), curve.end()].iter().any(is_near)
    };
    let joins = |model: &Model, edge: EdgeId| {
        model.is_bare(edge)
            && !model.is_hidden(edge)
            && model.edge(edge).ends.into_iter().any(|end| is_loose_end(model, end))
    };
    let added = curves::join_curves(model, std::slice::from_ref(curve), tolerance, joins, divide::split_edge);
    ensure!(!added.is_empty(), "there already is a curve there");
    Ok(())
}

fn is_lone_ring(model: &Model, id: EdgeId) -> bool {
    let [start, end] = model.edge(id).ends;
    start == end && model.edges_at(start).len() == 1
}

/// Makes a closed curve a hole in the spline that it lies on, if there is one.
fn cut_out(model: &mut Model, edge: EdgeId) -> bool {
    let start = model.journal().len();
    let is_hole = inner_loops::fill(model, vec![vec![Coedge { edge, reversed: false }]]).is_empty();
    if !is_hole {
        model.roll_back(start);
    }
    is_hole
}

/// Makes a curve leave the boundary in the patch's tangent planes, so that the halves and their neighbours are smooth.
fn lay_on_patch(model: &mut Model, id: EdgeId, face: FaceId, patch: &Patch) {
    let edge = model.edge(id);
    let curve: Curve = edge.curve.clone();
    let coedges: Vec<Coedge> = model.face(face).coedges().collect();
    // A spline only comes near the planes of its edges, which its neighbours hold too.
    let problem = patch.trimmed().map(|_| fields::problem_with(model, face, None));
    let normals = edge.ends.map(|vertex| {
        let place = coedges.iter().position(|&coedge| model.start_of(coedge) == vertex).unwrap_or(0);
        let border = problem.as_ref().and_then(|problem| problem.rim().nth(place));
        match border.filter(|border| border.continuity > Continuity::G0) {
            Some(border) => (border.contact)(0.0).normal,
            None => patch.sample(patch.rim_site(place, f64::from(coedges[place].reversed))).normal,
        }
    });
    if curve.points.len() == 2 {
        let [first, last] = normals.map(|normal| reject(curve.end() - curve.start(), normal));
        return model.change_edge(id, |edge| edge.curve = shapes::arch(curve.start(), first, curve.end(), last));
    }
    for (reversed, normal) in [false, true].into_iter().zip(normals) {
        super::tangents::turn_handle(model, Coedge { edge: id, reversed }, |offset| reject(offset, normal));
    }
}

/// The nearest face that has both ends of the edge on its boundary, and its middle close by.
fn crossed_face(model: &Model, id: EdgeId) -> Option<(FaceId, Patch)> {
    let ends = model.edge(id).ends;
    let curve = model.edge(id).curve.to_piecewise();
    let [first, second] =
        ends.map(|end| model.edges_at(end).iter().flat_map(|&edge| model.faces_on(edge)).copied().collect::<Vec<_>>());
    let distance = |face: FaceId| {
        let is_whole = model.face(face).is_fixed() || model.face(face).ring_seam().is_some();
        let patch = solve::patch(model, face).ok().filter(|_| !is_whole)?;
        let foot = patch.position(patch.closest(curve.point(0.5), &patch.landmarks()));
        let distance = (foot - curve.point(0.5)).norm();
        let is_at_edge = |side: &crate::math::Piecewise| {
            (side.point(side.closest(foot)) - foot).norm() < ON_THE_EDGE * curve.length()
        };
        (distance < ON_THE_PATCH * curve.length() && !patch.boundary().iter().any(is_at_edge))
            .then_some((distance, face, patch))
    };
    min_by_score(first.into_iter().filter(|face| second.contains(face)).filter_map(distance), |found| found.0)
        .map(|(_, face, patch)| (face, patch))
}

pub fn insert_point(model: &mut Model, id: EdgeId, t: f64) -> Result<()> {
    guides::make_guide(model, id);
    let curve = &model.edge(id).curve;
    ensure!(
        t > MIN_KNOT_SPACING && t < 1.0 - MIN_KNOT_SPACING,
        "a point cannot be inserted at the very end of a curve"
    );
    ensure!(
        curve.basis.knots.iter().all(|knot| (knot - t).abs() > MIN_KNOT_SPACING),
        "the curve already has a knot there"
    );
    // A knot would put a kink, or a jump of curvature, into a curve of lower degree.
    let raised = if curve.degree() < 3 { curve.at_least_cubic() } else { curve.with_knot(t) };
    model.change_edge(id, |edge| edge.curve = raised.with_ends(edge.curve.start(), edge.curve.end()));
    Ok(())
}

pub fn split_edge(model: &mut Model, id: EdgeId, t: f64) -> Result<()> {
    ensure!(t > MIN_PIECE && t < 1.0 - MIN_PIECE, "a curve cannot be split at its very end");
    ensure!(!model.follows_its_faces(id), "that curve follows the surface of its blend, and cannot be split");
    divide::split_edge(model, id, t);
    Ok(())
}

pub fn set_hidden(model: &mut Model, edges: &[EdgeId], faces: &[FaceId], hidden: bool) {
    edges.iter().for_each(|&id| model.change_edge(id, |edge| edge.hidden = hidden));
    faces.iter().for_each(|&id| model.change_face(id, |face| face.hidden = hidden));
}

pub fn set_locked(model: &mut Model, edges: &[EdgeId], faces: &[FaceId], locked: bool) {
    edges.iter().for_each(|&id| model.change_edge(id, |edge| edge.locked = locked));
    faces.iter().for_each(|&id| model.change_face(id, |face| face.locked = locked));
}

/// An edge takes its faces with it, unless it only divides them.
pub fn delete(model: &mut Model, edges: &[EdgeId], faces: &[FaceId]) {
    model.remove_faces(faces);
    for &edge in edges {
        if model.edges().contains_key(&edge) {
            divide::rejoin(model, edge);
        }
    }
    let on_edges: BTreeSet<FaceId> = edges.iter().flat_map(|&edge| model.faces_on(edge)).copied().collect();
    model.remove_faces(&on_edges.into_iter().collect::<Vec<_>>());
    for &id in edges {
        if model.edges().contains_key(&id) {
            model.remove_edge(id);
        }
    }
}

pub fn unfold(model: &mut Model, faces: &[FaceId]) -> Result<()> {
    let mut pieces = faces.to_vec();
    unfold::unfold_all(model, &mut pieces);
    ensure!(pieces.len() > faces.len(), "no inner curve was found that removes a fold");
    Ok(())
}

pub fn flip(model: &mut Model, faces: &[FaceId]) {
    model.turn_over(&model.shells_of(faces));
}

pub fn set_continuities(
    model: &mut Model,
    edges: &[EdgeId],
    continuity: Continuity,
    context: &mut Context,
) -> Result<()> {
    let free: Vec<EdgeId> = edges.iter().copied().filter(|&id| !model.is_sewn(id) && !model.is_seam(id)).collect();
    ensure!(edges.is_empty() || !free.is_empty(), Unsupported: "no patch ends on this edge, so its continuity is what it is");
    free.into_iter().for_each(|id| set_continuity(model, id, continuity, context));
    Ok(())
}

fn set_continuity(model: &mut Model, id: EdgeId, continuity: Continuity, context: &mut Context) {
    if model.edge(id).continuity != continuity {
        model.change_edge(id, |edge| edge.continuity = continuity);
    }
    if continuity == Continuity::G0 {
        return;
    }
    // Only one ribbon on a smooth edge can be the designer's; the other follows it.
    if let [_, (face, side)] = fields::given_ribbons(model, id)[..] {
        model.change_face(face, |face| face.sides[side].cross = None);
    }
    model.edge(id).ends.into_iter().for_each(|vertex| symmetry::square_up(model, vertex));
    if model.fixed_face_on(id).is_some() {
        return;
    }
    let crease = crate::math::largest(
        fields::end_creases(model, id)
            .into_iter()
            .flatten()
            .filter(|end| end.is_determined)
            .map(|end| end.angle.to_degrees()),
    );
    if crease > VISIBLE_CREASE_DEGREES {
        context.report(Diagnostic::from(Finding::CreaseRemains { degrees: crease }).on_edges([id]));
    }
}
