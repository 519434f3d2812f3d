//! Dividing edges and faces without changing any shape.
//!
//! The parts of a fixed face are fixed faces on its surface. Those of a patch are [pieces](crate::model) that share the
//! patch's surface, and follow it through later edits.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::Context;
use crate::diagnostics::Finding;
use crate::fairing::Continuity;
use crate::geometry::{Chart, Laid, Surface, Trimmed, Window};
use crate::math::{Bounds, Curve, Vec3, largest, min_by_score, steps};
use crate::model::{Change, Coedge, EdgeId, EdgeSplit, Face, FaceId, Inlay, Model, OnSide, Role, Side};
use crate::regions::{Region, TrimmedCoedge};
use crate::schemes::Scheme;
use crate::{fields, regions, solve};

/// Points along a curve that must lie on a face.
const PROBES: usize = 16;

/// Cuts an edge in two. Its field, and the ribbons and surfaces on it, stay as they are.
pub fn split_edge(model: &mut Model, id: EdgeId, t: f64) -> EdgeSplit {
    let edge = model.edge(id).clone();
    for face in model.faces_and_wholes_on(id) {
        if model.face(face).scheme.is_polygonal()
            && let Some(OnSide { side, .. }) = model.face(face).find(id)
            && model.face(face).sides[side].cross.is_none()
        {
            let cross = fields::ribbons(model, face).swap_remove(side).cross.to_curve();
            model.change_face(face, |face| face.sides[side].kept_cross = Some(cross));
        }
    }
    let split = model.split_edge(id, t);
    if let Some(field) = &edge.field {
        for (half, range) in [(id, [0.0, split.t]), (split.second, [split.t, 1.0])] {
            model.change_edge(half, |half| half.field = Some(field.restricted(edge.curve.to_piecewise(), range)));
        }
    }
    // What a surface has reached is measured edge by edge, and its pieces take their trims from it.
    let faces = model.faces_and_wholes_on(id);
    let stored = |&id: &FaceId| Some((id, model.face(id).solved.as_ref()?.surface.clone()));
    solve::store_surfaces(model, faces.iter().filter_map(stored).collect());
    for whole in BTreeSet::from_iter(model.deciding(&Vec::from_iter(faces))) {
        if let Some(surface) = model.wholes().get(&whole).and_then(|_| solve::whole_surface(model, whole).ok()) {
            solve::trim_pieces(model, whole, &surface);
        }
    }
    split
}

/// Divides the faces that these bare edges, and the bare edges joined to them, lie on to within `tolerance`. Returns the
/// edges that lie on a face, whether or not they reach across it.
pub fn divide_faces(model: &mut Model, edges: &[EdgeId], tolerance: f64, context: &mut Context) -> BTreeSet<EdgeId> {
    let bare: Vec<EdgeId> = model.edges().keys().copied().filter(|&edge| model.is_bare(edge)).collect();
    let joined = model.connected(&bare).into_iter().filter(|group| group.iter().any(|edge| edges.contains(edge)));
    let mut on_faces: BTreeMap<FaceId, Vec<EdgeId>> = BTreeMap::new();
    for edge in joined.flatten() {
        if let Some(face) = face_under(model, &model.edge(edge).curve, tolerance) {
            on_faces.entry(face).or_default().push(edge);
        }
    }
    let mut lying = BTreeSet::new();
    let mut dividing = vec![];
    for (face, edges) in on_faces {
        dividing.extend(divide_face(model, face, &edges, tolerance).unwrap_or_default());
        lying.extend(edges);
    }
    if let Some(&first) = dividing.first() {
        context.report(Finding::Divided.at(model.edge(first).curve.point(0.5)).on_edges(dividing));
    }
    lying
}

/// The faces that may reach into a box. A face can bulge from the box round its edges by about that box's size.
pub fn faces_near(model: &Model, room: &Bounds) -> Vec<FaceId> {
    let is_near = |face: &Face| {
        let own = Bounds::of(face.edges().flat_map(|edge| model.edge(edge).curve.points.iter().copied()));
        own.grown(own.diagonal()).meets(room)
    };
    model.faces().iter().filter(|(_, face)| is_near(face)).map(|(&id, _)| id).collect()
}

/// The face that a curve lies on, and not just along the boundary of.
fn face_under(model: &Model, curve: &Curve, tolerance: f64) -> Option<FaceId> {
    let points: Vec<Vec3> = steps(PROBES).map(|t| curve.point(t)).collect();
    let distance = |id: FaceId| {
        let patch = solve::patch(model, id).ok()?;
        let landmarks = patch.landmarks();
        let distance = |&point: &Vec3| (patch.position(patch.closest(point, &landmarks)) - point).norm();
        let distances: Vec<f64> = points.iter().map(distance).take_while(|&distance| distance <= tolerance).collect();
        let is_on_boundary = |&point: &Vec3| {
            patch.boundary().iter().any(|edge| (edge.point(edge.closest(point)) - point).norm() <= tolerance)
        };
        (distances.len() == points.len() && !points.iter().all(is_on_boundary)).then(|| (id, largest(distances)))
    };
    let near = faces_near(model, &Bounds::of([points[PROBES / 2]]));
    min_by_score(near.into_par_iter().filter_map(distance).collect::<Vec<_>>(), |&(_, distance)| distance)
        .map(|(id, _)| id)
}

/// Returns the edges that divide it, and `None` if none does.
fn divide_face(model: &mut Model, id: FaceId, edges: &[EdgeId], tolerance: f64) -> Option<Vec<EdgeId>> {
    let surface = solve::whole_surface(model, id).ok()?;
    let mut laid: BTreeMap<EdgeId, Laid> =
        edges.iter().map(|&edge| (edge, solve::lay_edge(model, id, &surface, edge))).collect();
    // A curve that runs over a blend's seam has no unbroken image.
    laid.retain(|_, laid| laid.distance <= 2.0 * tolerance);
    let mut arcs = boundary_of(model.face(id), &surface);
    for (&edge, Laid { trim, .. }) in &laid {
        arcs.push(TrimmedCoedge { coedge: Coedge { edge, reversed: false }, trim: trim.clone() });
        arcs.push(TrimmedCoedge { coedge: Coedge { edge, reversed: true }, trim: trim.reversed() });
    }
    let regions = regions::regions(model, &surface.window, arcs, |edge| model.is_seam(edge))
        .filter(|regions| regions.len() > 1)?;
    laid.retain(|edge, _| {
        regions.iter().flat_map(|region| region.loops.iter().flatten()).any(|coedge| coedge.edge == *edge)
    });
    laid.iter().for_each(|(&edge, laid)| solve::take_laid_curve(model, id, edge, &laid.curve));

    let face = model.face(id);
    // A blend's seam moves whenever it is solved, so its parts are made fixed.
    if face.is_fixed() || face.ring_seam().is_some() || face.bridge.is_some() {
        add_fixed_parts(model, id, regions);
        laid.keys().for_each(|&edge| model.change_edge(edge, |edge| edge.continuity = Continuity::G1));
    } else {
        let whole = face.whole().unwrap_or(id);
        for (&edge, Laid { trim, .. }) in &laid {
            model.change_edge(edge, |edge| edge.inlay = Some(Inlay { whole, trim: trim.clone() }));
        }
        add_pieces(model, id, regions);
    }
    Some(laid.into_keys().collect())
}

fn boundary_of(face: &Face, surface: &Trimmed) -> Vec<TrimmedCoedge> {
    face.coedges().zip(surface.trims()).map(|(coedge, trim)| TrimmedCoedge { coedge, trim: trim.clone() }).collect()
}

/// The first part keeps the face's id.
fn add_fixed_parts(model: &mut Model, id: FaceId, regions: Vec<Region>) {
    let face = model.face(id).clone();
    let window = match regions[0].surface.quintic() {
        Some(net) => Window { chart: Chart::new(Surface::Nurbs(net.to_nurbs())), ..regions[0].surface.window },
        None => regions[0].surface.window.clone(),
    };
    let mut surfaces = vec![];
    for Region { loops, surface } in regions {
        let mut part = Face { source: face.source.clone(), ..dressed_like(&face, vec![], Scheme::Fixed) };
        part.set_loops(loops);
        let part_id = if surfaces.is_empty() { id } else { FaceId(model.next_ids().face) };
        model.set(Change::Face(part_id, Some(Arc::new(part))));
        surfaces.push((part_id, surface.with_window(window.clone())));
    }
    solve::store_surfaces(model, surfaces);
}

/// Puts pieces in the place of a patch, which becomes their whole, or of a piece.
fn add_pieces(model: &mut Model, id: FaceId, regions: Vec<Region>) {
    let face = model.face(id).clone();
    match face.whole() {
        Some(_) => model.set(Change::Face(id, None)),
        None => model.change_face(id, |face| face.role = Role::Whole),
    }
    let mut surfaces = vec![];
    for Region { mut loops, surface } in regions {
        let sides = model.sides_of(&loops[0]);
        // The sides start at a corner, and the trim curves must start there too.
        let first = loops[0].iter().position(|&coedge| coedge == sides[0].coedges[0]).unwrap_or(0);
        let mut trims = surface.loops;
        trims[0].rotate_left(first);
        let role = Role::PieceOf(face.whole().unwrap_or(id));
        let piece = Face { holes: loops.split_off(1), role, ..dressed_like(&face, sides, Scheme::Spline) };
        surfaces.push((model.add_face(piece), Trimmed::new(surface.window, trims)));
    }
    solve::store_surfaces(model, surfaces);
}

/// A new face with the name, the colour and the outside of another.
fn dressed_like(face: &Face, sides: Vec<Side>, scheme: Scheme) -> Face {
    Face {
        name: face.name.clone(),
        hidden: face.hidden,
        locked: face.locked,
        flipped: face.flipped,
        color: face.color,
        ..Face::new(sides, scheme)
    }
}

/// Removes an inlaid edge, and makes one face again of the two pieces on it. Does nothing unless it has two.
pub fn rejoin(model: &mut Model, edge: EdgeId) {
    let (Some(Inlay { whole, .. }), &[first, second]) = (&model.edge(edge).inlay, model.faces_on(edge)) else { return };
    let whole = *whole;
    let surface_of = |id: FaceId| model.face(id).solved.clone().filter(|_| model.face(id).whole() == Some(whole));
    let (Some(one), Some(other)) = (surface_of(first), surface_of(second)) else { return };
    let mut arcs =
        [boundary_of(model.face(first), &one.surface), boundary_of(model.face(second), &other.surface)].concat();
    arcs.retain(|arc| arc.coedge.edge != edge);
    let Some(regions) = regions::regions(model, &one.surface.window, arcs, |_| false) else { return };
    model.set(Change::Face(second, None));
    add_pieces(model, first, regions);
    for idle in model.inlays_of(whole).into_iter().filter(|&edge| model.faces_on(edge).is_empty()).collect::<Vec<_>>() {
        model.change_edge(idle, |edge| edge.inlay = None);
    }
    if let ([only], []) = (&model.pieces_of(whole)[..], &model.inlays_of(whole)[..]) {
        model.set(Change::Face(*only, None));
        model.change_face(whole, |face| face.role = Role::Own);
    }
}
