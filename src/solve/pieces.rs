//! Keeping the pieces of a divided patch on its surface.
//!
//! When a whole gets a new surface, its inlaid curves are laid onto that again, and its pieces are trimmed anew. On a spline
//! each curve goes to the nearest points, so a parting line keeps its height; on one of the papers' patches it keeps its
//! place in the domain.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{patch, store_surfaces};
use crate::error::{Result, ensure};
use crate::fairing::Contact;
use crate::geometry::{Geometry, Laid, Patch, Span, Surface, Trimmed, Window};
use crate::math::{Bounds, Curve, Vec2, Vec3, across, min_by_score};
use crate::model::{Change, Coedge, Edge, EdgeId, FaceId, Field, Inlay, Model, Role, Through};
use crate::schemes::{Sample, Scheme};

/// Inlaid curves lie on their surface to this fraction of its size: a fifth of the gap that a spline aims for.
const INLAY_GAP: f64 = 2e-6;

/// The surface of a face or a whole within its own loops, whatever its scheme.
pub fn whole_surface(model: &Model, id: FaceId) -> Result<Trimmed> {
    let Patch { geometry, spans } = patch(model, id)?;
    let polygon = match geometry {
        Geometry::Trimmed(patch) => return Ok(patch.surface().clone()),
        Geometry::Polygon(polygon) => polygon,
    };
    let domain = polygon.blend.domain();
    let window = Window::whole(Surface::Polygon(Box::new(polygon.clone())));
    let trim = |span: &Span| {
        let ends = [span.range[0].min(span.range[1]), span.range[0].max(span.range[1])];
        let in_window =
            |s: f64| (domain.side_point(span.side, s) - window.corner).component_div(&window.size).push(0.0);
        Curve::bezier(ends.map(in_window).into())
    };
    let trims = spans.iter().map(trim).collect();
    Ok(Trimmed::new(window, vec![trims]))
}

/// Lays an edge onto a face's surface. An end on the face's boundary goes to that very corner, and any other vertex onto
/// the surface.
pub fn lay_edge(model: &Model, id: FaceId, surface: &Trimmed, edge: EdgeId) -> Laid {
    let Edge { ends, curve, .. } = model.edge(edge);
    let corners = |end: usize| {
        let trims = model.face(id).coedges().zip(surface.trims());
        trims.filter(move |(coedge, _)| model.start_of(*coedge) == ends[end]).map(|(_, trim)| trim.start().xy())
    };
    // A vertex on a seam is a corner twice, and one at a pole is a whole border.
    let pinned = |end: usize, foot: Vec2| match surface.window.pole_at(foot) {
        Some(_) => foot,
        None => min_by_score(corners(end), |corner| (corner - foot).norm()).unwrap_or(foot),
    };
    let [start, end] = ends.map(|end| model.vertices()[&end]);
    surface.lay(&curve.with_ends(start, end), pinned, inlay_tolerance(model, id))
}

fn inlay_tolerance(model: &Model, id: FaceId) -> f64 {
    INLAY_GAP * Bounds::of_curves(model.face(id).edges().map(|edge| model.edge(edge).curve.to_piecewise())).diagonal()
}

/// Gives an edge the curve that it was laid as, and moves those of its vertices along that are not on the face's boundary.
pub fn take_laid_curve(model: &mut Model, id: FaceId, edge: EdgeId, curve: &Curve) {
    let ends = model.edge(edge).ends;
    for (vertex, point) in ends.into_iter().zip([curve.start(), curve.end()]) {
        let is_on_boundary = model.face(id).coedges().any(|coedge| model.start_of(coedge) == vertex);
        if !is_on_boundary && model.vertices()[&vertex] != point && model.fixed_face_at(vertex).is_none() {
            model.set(Change::Vertex(vertex, Some(point)));
            for other in model.edges_at(vertex).to_vec() {
                let [start, end] = model.edge(other).ends.map(|end| model.vertices()[&end]);
                model.change_edge(other, |other| other.curve = other.curve.with_ends(start, end));
            }
        }
    }
    let [start, end] = ends.map(|end| model.vertices()[&end]);
    model.change_edge(edge, |edge| edge.curve = curve.with_ends(start, end));
}

/// Brings the pieces of every whole up to date that the changes since a length of the journal can have affected.
pub fn follow_wholes(model: &mut Model, since: usize) {
    (1..model.layers().count()).rev().for_each(|depth| follow_wholes_at(model, since, depth));
}

/// For the wholes that are faces in the layer at this depth.
pub(super) fn follow_wholes_at(model: &mut Model, since: usize, depth: usize) {
    let Some((above, layer)) = model.layers().zip(model.layers().skip(1)).nth(depth.wrapping_sub(1)) else { return };
    let mut wholes = layer.faces_affected_by(&model.journal()[since..]);
    wholes.retain(|id| above.wholes().contains_key(id));
    for id in wholes {
        let start = model.journal().len();
        if follow(model, id).is_err() {
            model.roll_back(start);
            dissolve(model, id);
        }
    }
}

fn follow(model: &mut Model, id: FaceId) -> Result<()> {
    let surface = whole_surface(model, id)?;
    let is_current =
        |piece: &FaceId| model.face(*piece).solved.as_ref().is_some_and(|own| own.surface.window == surface.window);
    let is_attached = |edge: &EdgeId| {
        let Edge { ends, curve, .. } = model.edge(*edge);
        [curve.start(), curve.end()] == ends.map(|end| model.vertices()[&end])
    };
    if model.pieces_of(id).iter().all(is_current) && model.inlays_of(id).iter().all(is_attached) {
        // A plane can stay as it is while its boundary changes.
        let boundary: HashMap<Coedge, &Curve> = model.face(id).coedges().zip(surface.trims()).collect();
        let has_its_trims = |piece: &FaceId| {
            let trims = model.face(*piece).solved.iter().flat_map(|own| own.surface.trims());
            model
                .face(*piece)
                .coedges()
                .zip(trims)
                .all(|(coedge, trim)| boundary.get(&coedge).is_none_or(|&of_whole| of_whole == trim))
        };
        if !model.pieces_of(id).iter().all(has_its_trims) {
            trim_pieces(model, id, &surface);
        }
        return Ok(());
    }
    let old_piece = model.pieces_of(id).into_iter().find_map(|piece| model.face(piece).solved.clone());
    let is_polygon = |surface: &Trimmed| matches!(surface.window.surface(), Surface::Polygon(_));
    let keeps_domain = is_polygon(&surface) && old_piece.is_none_or(|old| is_polygon(&old.surface));
    let lay = |edge: EdgeId| match &model.edge(edge).inlay {
        Some(Inlay { trim, .. }) if keeps_domain => {
            (edge, trim.clone(), surface.curve_of(trim, inlay_tolerance(model, id)))
        }
        _ => {
            let Laid { trim, curve, .. } = lay_edge(model, id, &surface, edge);
            (edge, trim, curve)
        }
    };
    for (edge, trim, curve) in model.inlays_of(id).into_par_iter().map(lay).collect::<Vec<_>>() {
        take_laid_curve(model, id, edge, &curve);
        model.change_edge(edge, |edge| edge.inlay = Some(Inlay { whole: id, trim }));
    }
    trim_pieces(model, id, &surface);
    let is_sound = |piece: FaceId| model.face(piece).solved.as_ref().is_some_and(|own| own.surface.is_a_region());
    ensure!(model.pieces_of(id).into_iter().all(is_sound), "its curves no longer divide it");
    Ok(())
}

/// Gives the pieces of a whole its surface, within its own trim curves and those of its inlaid edges.
pub fn trim_pieces(model: &mut Model, id: FaceId, surface: &Trimmed) {
    let boundary: HashMap<Coedge, &Curve> = model.face(id).coedges().zip(surface.trims()).collect();
    let trim = |coedge: Coedge| match (boundary.get(&coedge), &model.edge(coedge.edge).inlay) {
        (Some(&trim), _) => Some(trim.clone()),
        (None, inlay) => {
            inlay.as_ref().map(|inlay| if coedge.reversed { inlay.trim.reversed() } else { inlay.trim.clone() })
        }
    };
    let trimmed = |piece: FaceId| {
        let loops =
            model.face(piece).loops().map(|coedges| coedges.into_iter().map(trim).collect()).collect::<Option<_>>()?;
        Some((piece, Trimmed::new(surface.window.clone(), loops)))
    };
    let surfaces = model.pieces_of(id).into_iter().filter_map(trimmed).collect();
    store_surfaces(model, surfaces);
}

/// The tangent planes and curvature that a whole has along a curve inlaid in it, for a face that rests on it.
pub(super) fn field_on_whole(model: &Model, edge: EdgeId, Inlay { whole, trim }: &Inlay) -> Option<Field> {
    let surface = whole_surface(model, *whole).ok()?;
    let (curve, trim) = (model.edge(edge).curve.to_piecewise(), trim.to_piecewise());
    let contact = |t: f64| {
        let sample = surface.sample(trim.point(t).xy());
        let Sample { normal, mean, .. } = if model.face(*whole).flipped { sample.flipped() } else { sample };
        Contact { normal: across(normal, curve.tangent(t)), mean }
    };
    Some(Field::following(&curve, contact))
}

/// A piece that has been shaped, or given other edges, gets a surface of its own. A whole that has lost an edge, or its
/// last piece, is dissolved.
pub(super) fn release_changed_pieces(model: &mut Model) {
    for whole in model.wholes().keys().copied().collect::<Vec<_>>() {
        for id in model.pieces_of(whole) {
            let piece = model.face(id);
            let is_shaped = piece.scheme != Scheme::Spline
                || piece.spline_center().is_some()
                || piece.through != Through::default()
                || !piece.leans.is_empty();
            if is_shaped || !model.lies_in_its_whole(piece) {
                model.change_face(id, |piece| (piece.role, piece.solved) = (Role::Own, None));
            }
        }
        let is_complete = model.face(whole).edges().all(|edge| model.edges().contains_key(&edge));
        if !is_complete || model.pieces_of(whole).is_empty() {
            dissolve(model, whole);
        }
    }
}

/// Makes the pieces of a whole patches of their own, yet to be solved, and its inlaid curves plain ones. Each piece takes
/// over the whole's scheme if it can, and the pins and ribbons that lie in it.
pub fn dissolve(model: &mut Model, id: FaceId) {
    let whole = model.face(id).clone();
    let pieces = model.pieces_of(id);
    let surfaces: Vec<_> =
        pieces.iter().filter_map(|&piece| Some((piece, model.face(piece).solved.clone()?))).collect();
    let nearest = |point: &Vec3| {
        let distance =
            |surface: &Trimmed| (surface.jet(surface.closest(*point, &surface.landmarks())).value - point).norm();
        min_by_score(&surfaces, |(_, solved)| distance(&solved.surface)).map(|(piece, _)| *piece)
    };
    for piece in pieces {
        model.change_face(piece, |face| {
            if !face.needs_cuts() && whole.scheme.is_polygonal() {
                face.scheme = if whole.scheme.traits().only_sides.is_some() { Scheme::Mp } else { whole.scheme };
            }
            for side in &mut face.sides {
                if let Some(old) = whole.sides.iter().find(|old| old.coedges == side.coedges) {
                    side.clone_from(old);
                }
            }
            face.through = whole.through.clone();
            face.through.pins.extend(whole.spline_center().filter(|_| whole.scheme == Scheme::Spline));
            face.through.retain(|point| nearest(point) == Some(piece));
            face.leans = whole.leans.clone();
            (face.role, face.solved) = (Role::Own, None);
        });
    }
    model.inlays_of(id).into_iter().for_each(|edge| model.change_edge(edge, |edge| edge.inlay = None));
    model.set(Change::Face(id, None));
}
