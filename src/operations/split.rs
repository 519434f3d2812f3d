//! Making faces from loops, and cutting edges and faces in two.

use super::fill::inner_loops;
use super::fill::inner_loops::Projector;
use crate::math::{Vec3, min_by_score, polygon};
use crate::model::{Change, Coedge, EdgeId, Face, FaceId, Loop, Model, Role, Side, Through, VertexId};
use crate::schemes::{Scheme, Settings};

/// A vertex this near to the middle of a side, in its parameter, serves as the flat corner there.
const CORNER_SNAP: f64 = 0.15;

/// The vertex at a parameter of a side, made by cutting an edge unless one lies within `snap` of it.
pub fn vertex_on_side(model: &mut Model, face: FaceId, side: usize, s: f64, snap: f64) -> VertexId {
    let stored = model.face(face).sides[side].clone();
    let joints = model.side_curve(&stored).joints;
    let nearest = min_by_score(0..joints.len(), |&k| (joints[k] - s).abs()).unwrap_or(0);
    if (joints[nearest] - s).abs() <= snap {
        return stored
            .coedges
            .get(nearest)
            .map_or(model.end_of(stored.coedges[joints.len() - 2]), |&next| model.start_of(next));
    }
    let index = joints.partition_point(|&joint| joint < s) - 1;
    let t = (s - joints[index]) / (joints[index + 1] - joints[index]);
    model.split_edge(stored.coedges[index].edge, if stored.coedges[index].reversed { 1.0 - t } else { t }).vertex
}

/// A loop with fewer than three corners gets flat ones halfway along its sides, for unfolding to cut through.
pub fn complete_corners(model: &mut Model, id: FaceId) {
    while model.face(id).sides.len() < 3 {
        for side in (0..model.face(id).sides.len()).rev() {
            let vertex = vertex_on_side(model, id, side, 0.5, CORNER_SNAP);
            let coedges = model.face(id).sides[side].coedges.clone();
            let cut = (1..coedges.len()).find(|&k| model.start_of(coedges[k]) == vertex).unwrap_or(1);
            let halves = [Side::new(coedges[..cut].to_vec()), Side::new(coedges[cut..].to_vec())];
            model.change_face(id, |face| drop(face.sides.splice(side..=side, halves)));
        }
    }
}

/// Cuts a face along an edge between two vertices of its outer loop.
pub fn split_face(model: &mut Model, id: FaceId, edge: EdgeId) -> Option<[FaceId; 2]> {
    let face = model.face(id).clone();
    let outer: Loop = face.outer().collect();
    let [from, to] = model.edge(edge).ends;
    let half = |from, to, reversed| Some([model.stretch(&outer, from, to)?, vec![Coedge { edge, reversed }]].concat());
    let halves = half(from, to, true).zip(half(to, from, false)).filter(|_| face.coedge_index(edge).is_none())?;
    let has_contents = !face.holes.is_empty() || face.through != Through::default();
    let surface = has_contents.then(|| inner_loops::spanning_surface(model, id).ok()).flatten();
    let halves = divide(model, id, &face, halves.into(), surface.as_ref().map(Projector::new).as_ref());
    if face.scheme != Scheme::Spline {
        halves.iter().for_each(|&half| complete_corners(model, half));
    }
    Some(halves)
}

/// Puts two faces in the place of one. Sides that stay whole keep their ribbons, and holes and pins go to the half
/// that they lie in.
pub fn divide(
    model: &mut Model,
    id: FaceId,
    face: &Face,
    loops: [Loop; 2],
    projector: Option<&Projector>,
) -> [FaceId; 2] {
    let second_outline = projector.map(|projector| [projector.image(model, &loops[1])]);
    let half_at = |point: Vec3| {
        let within = projector.zip(second_outline.as_ref());
        usize::from(within.is_some_and(|(projector, outline)| polygon::contains(outline, projector.foot(point))))
    };
    let [first, second] = [0, 1].map(|half| {
        let is_here = |point: &Vec3| half_at(*point) == half;
        let kept = |side: Side| face.sides.iter().find(|old| old.coedges == side.coedges).cloned().unwrap_or(side);
        let Settings { falloff, quadratic, .. } = face.settings();
        let settings = Settings { falloff, quadratic, ..Settings::default() };
        // A scheme that is limited to some numbers of sides may not suit the halves.
        let scheme = if face.scheme.traits().only_sides.is_some() { Scheme::Mp } else { face.scheme };
        let mut part = Face {
            sides: model.sides_of(&loops[half]).into_iter().map(kept).collect(),
            scheme,
            settings: (settings != Settings::default()).then_some((scheme, settings)).into_iter().collect(),
            solved: None,
            failure: None,
            role: Role::Own,
            bridge: None,
            ..face.clone()
        };
        part.holes.retain(|hole| is_here(&model.vertices()[&model.start_of(hole[0])]));
        part.through.retain(is_here);
        part
    });
    model.set(Change::Face(id, Some(first.into())));
    [id, model.add_face(second)]
}
