//! The continuity that faces have reached across their edges, measured on the finished surfaces.

use std::collections::BTreeMap;

use rayon::iter::Either;
use rayon::prelude::*;

use crate::analysis::{EdgeContinuity, VISIBLE_CREASE_DEGREES, VISIBLE_CURVATURE_JUMP};
use crate::diagnostics::{Diagnostic, Finding};
use crate::fairing::{Continuity, tolerance};
use crate::fields;
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Miss, Piecewise, Vec3, largest, max_by_score};
use crate::model::{Coedge, EdgeId, Model};
use crate::solve::{Body, BodyEdge};

/// Points along each edge. The first is at a twentieth of it, where a miss at the vertex shows already.
const SAMPLES: usize = 9;
/// An edge is followed through so many vertices that nothing crosses, in search of the curves that do cross it.
const MAX_PLAIN_VERTICES: usize = 16;

struct Crease {
    edge: EdgeId,
    degrees: f64,
    place: Vec3,
    is_at_vertex: bool,
}

struct Jump {
    edge: EdgeId,
    miss: Miss,
    /// Whether it was drafted so, as where a line runs into an arc across this edge or the next. The surface is then
    /// what was drawn.
    is_in_curves: bool,
}

/// The smooth edges that fall short of what was asked of them.
pub struct EdgeReport {
    creases: BTreeMap<EdgeId, Crease>,
    jumps: BTreeMap<EdgeId, Jump>,
}

impl EdgeReport {
    /// `size` is the model's diagonal.
    pub fn measure(model: &Model, body: &Body, size: f64) -> Self {
        // From the back, so that an edge takes the place of its mirror image.
        let smooth = body.edges.par_iter().rev().filter(|edge| !edge.sharp && !model.is_sewn(edge.id));
        let measure = |edge: &BodyEdge| {
            let joints = EdgeContinuity::measure(body, edge, SAMPLES)?;
            Some(match crease(model, body, edge, &joints) {
                Some(crease) => Either::Left((edge.id, crease)),
                None => {
                    let miss = joints.relative_curvature_jump(flat_radius(body, edge, size));
                    Either::Right((edge.id, jump(model, body, edge, miss)?))
                }
            })
        };
        let (creases, jumps): (Vec<_>, Vec<_>) = smooth.filter_map(measure).partition_map(|either| either);
        Self { creases: creases.into_iter().collect(), jumps: jumps.into_iter().collect() }
    }

    pub fn continuity_of(&self, model: &Model, id: EdgeId) -> Continuity {
        if self.creases.contains_key(&id) {
            Continuity::G0
        } else if self.jumps.contains_key(&id) {
            Continuity::G1
        } else {
            fields::continuity_of(model, id)
        }
    }

    /// One for each kind of shortfall, at its worst place.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut found = vec![];
        if let Some(worst) = max_by_score(self.creases.values(), |crease| crease.degrees) {
            let &Crease { degrees, place, is_at_vertex, .. } = worst;
            let finding = Finding::Creases { count: self.creases.len(), degrees, is_at_vertex };
            found.push(finding.at(place).on_edges(self.creases.values().map(|crease| crease.edge)));
        }
        for &Crease { edge, degrees, place, is_at_vertex } in self.creases.values() {
            if degrees > tolerance::TURNED_BACK && !is_at_vertex {
                found.push(Finding::TurnsBack { degrees }.at(place).on_edges([edge]));
            }
        }
        for is_in_curves in [false, true] {
            let jumps: Vec<&Jump> = self.jumps.values().filter(|jump| jump.is_in_curves == is_in_curves).collect();
            if let Some(worst) = Miss::worst(jumps.iter().map(|jump| jump.miss)) {
                let finding = Finding::CurvatureJumps { count: jumps.len(), fraction: worst.amount, is_in_curves };
                found.push(finding.at(worst.place).on_edges(jumps.iter().map(|jump| jump.edge)));
            }
        }
        found
    }
}

/// The radius beyond which an edge counts as flat: the model's size, or what its patches aim at if they are a small part of that.
/// Otherwise a joint would become a fault because the model has grown elsewhere.
fn flat_radius(body: &Body, edge: &BodyEdge, size: f64) -> f64 {
    let patch_size = largest(edge.users.iter().map(|user| body.faces[user.face].patch.size()));
    size.min(patch_size / tolerance::MIN_CURVATURE)
}

fn crease(model: &Model, body: &Body, edge: &BodyEdge, joints: &EdgeContinuity) -> Option<Crease> {
    let along = joints.worst(|joint| joint.degrees);
    let mut creases = vec![Crease { edge: edge.id, degrees: along.degrees, place: along.point, is_at_vertex: false }];
    // Beside a fixed face, the check of the patch's rim tells what the curves cannot. A bridge goes by no curves.
    if model.fixed_face_on(edge.id).is_none() && model.patch_followed_across(edge.id).is_none() {
        let ends = fields::end_creases(model, edge.id).into_iter().flatten().zip(edge.ends);
        for ((end, vertex), id) in ends.zip(model.edge(edge.id).ends) {
            if end.is_determined && !fields::is_apex(model, id) {
                let place = body.vertices[vertex];
                creases.push(Crease { edge: edge.id, degrees: end.angle.to_degrees(), place, is_at_vertex: true });
            }
        }
    }
    max_by_score(creases, |crease| crease.degrees).filter(|crease| crease.degrees > VISIBLE_CREASE_DEGREES)
}

/// The papers' patches are G1 by design, so G2 is asked only of splines.
fn jump(model: &Model, body: &Body, edge: &BodyEdge, miss: Miss) -> Option<Jump> {
    let is_asked = model.edge(edge.id).continuity == Continuity::G2
        && edge.users.iter().all(|user| body.faces[user.face].patch.polygon_surface().is_none());
    if !is_asked || miss.amount <= VISIBLE_CURVATURE_JUMP {
        return None;
    }
    let mut exits = model.edge(edge.id).ends.into_iter().flat_map(|end| model.exits(end));
    let is_in_curves = exits.any(|exit| curves_jump(model, exit));
    Some(Jump { edge: edge.id, miss, is_in_curves })
}

/// Whether the next curve that runs across the end of a coedge passes there from a line or a conic into another curvature.
fn curves_jump(model: &Model, coedge: Coedge) -> bool {
    let is_plain = |coedge: &Coedge| model.exits(model.end_of(*coedge)).count() == 2;
    let onward = std::iter::successors(Some(coedge), |&last| model.onward(last));
    let Some(last) = onward.take(MAX_PLAIN_VERTICES).find(|coedge| !is_plain(coedge)) else { return false };
    let jumps = |exit: Coedge| {
        let Some(other) = model.onward(exit.opposite()) else { return false };
        let [own, beyond] = [exit, other].map(|exit| model.curve_of(exit));
        let [first, second] = [own.bend(0.0), beyond.bend(0.0)];
        let scale = first.norm().max(second.norm()).max(tolerance::MIN_CURVATURE / own.length());
        let is_drafted = |curve: &Piecewise| curve.degree() <= 2 || curve.turning() < NEGLIGIBLE;
        (is_drafted(&own) || is_drafted(&beyond))
            && ![exit.edge, other.edge].contains(&last.edge)
            && (first - second).norm() > VISIBLE_CURVATURE_JUMP * scale
    };
    model.exits(model.end_of(last)).any(jumps)
}
