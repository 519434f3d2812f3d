//! Adding a part to a model, as exact faces.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::{FaceLayout, LaidOut, PartCoedge};
use crate::fairing::Continuity;
use crate::geometry::Trimmed;
use crate::math::{Vec3, angle, largest};
use crate::model::{Coedge, EdgeId, Face, FaceId, Model, Source};
use crate::schemes::Scheme;
use crate::solve;

/// Two fixed faces that meet at less than this many degrees are tangent, as far as their program could make them.
const TANGENT_DEGREES: f64 = 1.0;
/// Where the angle between two fixed faces is looked at. The ends are avoided, since poles lie there.
const CREASE_PROBES: [f64; 3] = [0.1, 0.5, 0.9];

impl From<FaceLayout> for Trimmed {
    fn from(FaceLayout { window, trims }: FaceLayout) -> Self {
        Self::new(window, trims)
    }
}

/// Adds a part under a map that [its windows](crate::geometry::Window::mapped) can take, and returns its faces.
pub fn add_part(
    model: &mut Model,
    laid_out: &LaidOut,
    place: &(dyn Fn(Vec3) -> Vec3 + Sync),
    occurrence: u32,
) -> Vec<FaceId> {
    let part = &laid_out.part;
    let mut vertices = HashMap::new();
    let mut edges = HashMap::new();
    let mut coedge = |model: &mut Model, PartCoedge { edge, reversed }: PartCoedge| {
        let add = || {
            let vertex =
                |end: usize| *vertices.entry(end).or_insert_with(|| model.add_vertex(place(part.vertices[end])));
            let ends = part.edges[edge].ends.map(vertex);
            model.add_tolerant_edge(ends, part.edges[edge].curve.mapped(place), Continuity::G1)
        };
        Coedge { edge: *edges.entry(edge).or_insert_with(add), reversed }
    };
    let [x, y, z] = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| place(axis) - place(Vec3::zeros()));
    let is_mirrored = x.cross(&y).dot(&z) < 0.0;
    let mut faces = vec![];
    for own in &part.faces {
        let mut face = Face::new(vec![], Scheme::Fixed);
        face.set_loops(
            own.loops.iter().map(|coedges| coedges.iter().map(|&own| coedge(model, own)).collect()).collect(),
        );
        face.source = Some(Arc::new(Source { occurrence, ..(*own.source).clone() }));
        face.name = own.name.clone();
        face.color = own.color;
        face.flipped = own.flipped != is_mirrored;
        faces.push(model.add_face(face));
    }
    let placed =
        |layout: &FaceLayout| FaceLayout { window: layout.window.mapped(place), trims: layout.trims.clone() }.into();
    solve::store_surfaces(model, faces.par_iter().copied().zip(laid_out.layouts.par_iter().map(placed)).collect());
    let mut creases: Vec<EdgeId> =
        edges.into_par_iter().map(|(_, edge)| edge).filter(|&edge| is_creased(model, edge)).collect();
    creases.sort_unstable();
    creases.into_iter().for_each(|edge| model.set_sharp(edge, true));
    faces
}

/// Whether the fixed faces on an edge meet at an angle.
pub fn is_creased(model: &Model, edge: EdgeId) -> bool {
    let &[a, b] = model.faces_on(edge) else { return false };
    model.fixed_border_of(a, edge).zip(model.fixed_border_of(b, edge)).is_some_and(|(a, b)| {
        let angles = CREASE_PROBES.map(|t| angle(a.contact(t).normal, b.contact(t).normal));
        largest(angles).to_degrees() > TANGENT_DEGREES
    })
}
