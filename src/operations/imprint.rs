//! Curves on fixed faces: laying one onto a face, and dividing the face along it. Both parts keep the surface.

use super::fill::inner_loops::Projector;
use crate::error::{Result, bail};
use crate::fairing::Continuity;
use crate::formats::part::{Part, PartCoedge, PartEdge};
use crate::geometry::Trimmed;
#[cfg(any(test, feature = "gui"))]
use crate::math::{Bounds, tracing};
use crate::math::{Curve, Vec2, Vec3, min_by_score, polygon, steps};
use crate::model::{Coedge, EdgeId, Face, FaceId, Loop, Model};
use crate::solve;

/// How closely a curve is laid onto a face, as a fraction of its size: well within what a patch on it aims for.
#[cfg(any(test, feature = "gui"))]
const CLOSENESS: f64 = 1e-7;
/// The points along a curve that must lie over a face.
const PROBES: usize = 16;

/// A loop's outline is drawn this far toward the middle of its parameters, so that points on a seam stay on their own side.
const OFF_THE_SEAM: f64 = 1e-3;
/// This far along a curve from a vertex on a seam, it is plain on which side of that it runs.
const PAST_THE_VERTEX: f64 = 0.02;

/// Whether a curve stays over a face between its ends, and does not span a hole or a notch.
fn is_under(projector: &Projector, curve: &Curve) -> bool {
    let mut inner = steps(PROBES).skip(1).take(PROBES - 1);
    inner.all(|t| polygon::contains(&projector.surface.outlines, projector.foot(curve.point(t))))
}

/// The fixed face that these points of a curve lie on, and that the rest of it lies over.
fn face_under<'a>(model: &'a Model, curve: &Curve, points: &[Vec3], tolerance: f64) -> Option<(FaceId, Projector<'a>)> {
    let fixed = model.faces().iter().filter(|(_, face)| face.is_fixed());
    fixed.filter_map(|(&id, face)| Some((id, &face.solved.as_ref()?.surface))).find_map(|(id, surface)| {
        let projector = Projector::new(surface);
        (points.iter().all(|&point| projector.distance(point) <= tolerance) && is_under(&projector, curve))
            .then_some((id, projector))
    })
}

/// A curve that was drawn through points of one fixed face, laid onto that face between them too.
#[cfg(any(test, feature = "gui"))]
pub fn laid_on_part(model: &Model, curve: Curve, points: &[Vec3], tolerance: f64) -> Curve {
    let Some((_, projector)) = face_under(model, &curve, points, tolerance) else { return curve };
    let on_face = |t: f64| projector.surface.jet(projector.foot(curve.point(t))).value;
    let allowed = CLOSENESS * Bounds::of(points.iter().copied()).diagonal();
    if steps(PROBES).all(|t| (on_face(t) - curve.point(t)).norm() <= allowed) {
        return curve;
    }
    let knots =
        curve.basis.breaks().into_iter().filter(|&(knot, _)| knot > 0.0 && knot < 1.0).flat_map(|(knot, _)| [knot; 3]);
    let laid = tracing::interpolated(on_face, knots.collect(), |own, wanted| (own - wanted).norm() > allowed);
    if curve.start() == curve.end() { laid.with_ends(laid.start(), laid.start()) } else { laid }
}

/// Divides the fixed face that an edge lies on, if the edge is closed or runs from its outer loop to that again.
/// Returns whether it did.
pub fn imprint(model: &mut Model, edge: EdgeId, tolerance: f64) -> Result<bool> {
    let curve = model.edge(edge).curve.clone();
    let points: Vec<Vec3> = steps(PROBES).map(|t| curve.point(t)).collect();
    let Some((id, projector)) = face_under(model, &curve, &points, tolerance) else { return Ok(false) };
    let Some([mut first, mut second]) = loops_beside(model, id, edge, &projector) else { return Ok(false) };
    let outline = |coedges: &Loop| -> Vec<Vec<Vec2>> {
        let layout = laid_out_like(model, id, std::slice::from_ref(coedges));
        let own = |trimmed: &Trimmed, at: Vec2| projector.foot(trimmed.jet(at).value);
        layout
            .iter()
            .map(|trimmed| {
                trimmed.outlines[0].iter().map(|&at| own(trimmed, at.lerp(&Vec2::repeat(0.5), OFF_THE_SEAM))).collect()
            })
            .collect()
    };
    let within_second = outline(&second[0]);
    for hole in &model.face(id).holes {
        let is_in_second =
            polygon::contains(&within_second, projector.foot(model.vertices()[&model.start_of(hole[0])]));
        if is_in_second { &mut second } else { &mut first }.push(hole.clone());
    }
    let surfaces = [laid_out_like(model, id, &first)?, laid_out_like(model, id, &second)?];
    let mut other = Face { solved: None, ..model.face(id).clone() };
    other.set_loops(second);
    model.change_face(id, |face| face.set_loops(first));
    let other = model.add_face(other);
    solve::store_surfaces(model, [id, other].into_iter().zip(surfaces).collect());
    model.change_edge(edge, |edge| edge.continuity = Continuity::G1);
    Ok(true)
}

/// The loops of the two faces that an edge divides one into, without its holes.
fn loops_beside(model: &Model, id: FaceId, edge: EdgeId, projector: &Projector) -> Option<[Vec<Loop>; 2]> {
    let outer: Loop = model.face(id).outer().collect();
    let along = Coedge { edge, reversed: false };
    let ends = model.edge(edge).ends;
    let curve = &model.edge(edge).curve;
    if ends[0] == ends[1] && model.edges_at(ends[0]).len() == 1 {
        let outline: Vec<Vec2> = steps(4 * PROBES).map(|t| projector.foot(curve.point(t))).collect();
        let inner = if polygon::signed_area(&outline) > 0.0 { along } else { along.opposite() };
        return Some([vec![outer, vec![inner.opposite()]], vec![vec![inner]]]);
    }
    // A vertex on a seam is in the loop twice, once on each side of the parameters.
    let use_at = |end: usize| {
        let near = projector.foot(curve.point((end as f64 - PAST_THE_VERTEX).abs()));
        let coedges = (0..outer.len()).filter(|&k| model.start_of(outer[k]) == ends[end]);
        min_by_score(coedges, |&k| (projector.surface.loops[0][k].start().xy() - near).norm())
    };
    let (from, to) = use_at(0).zip(use_at(1)).filter(|(from, to)| from != to)?;
    let half = |from: usize, to: usize, back: Coedge| {
        let stretch = outer.iter().copied().cycle().skip(from).take((to + outer.len() - from) % outer.len());
        vec![stretch.chain([back]).collect()]
    };
    Some([half(from, to, along.opposite()), half(to, from, along)])
}

/// A fixed face's surface within other loops.
fn laid_out_like(model: &Model, id: FaceId, loops: &[Loop]) -> Result<Trimmed> {
    let Some(window) = model.face(id).solved.as_ref().map(|solved| &solved.surface.window) else {
        bail!("the face has no surface")
    };
    let mut edges: Vec<EdgeId> = loops.iter().flatten().map(|coedge| coedge.edge).collect();
    edges.sort_unstable();
    let own = |coedge: &Coedge| PartCoedge {
        edge: edges.partition_point(|&edge| edge < coedge.edge),
        reversed: coedge.reversed,
    };
    let loops: Vec<Vec<PartCoedge>> = loops.iter().map(|coedges| coedges.iter().map(own).collect()).collect();
    let edges = edges.iter().map(|&edge| PartEdge { ends: [0; 2], curve: model.edge(edge).curve.clone() }).collect();
    Ok(Part { edges, ..Part::default() }.lay_out(&loops, window.chart.clone())?.into())
}
