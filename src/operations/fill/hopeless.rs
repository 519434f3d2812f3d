//! Sparing a hole the spline that it would not keep.
//!
//! At a corner that contradicts itself, a spline's crease only halves with its knot spacing. Where the contradiction is strong, the
//! finest net still creases, takes twenty times as long as a draft to show that, and then gives way to a hybrid patch. So such
//! a hole gets the hybrid at once, matched to the draft, if that has no flaw.

use super::candidates::{Candidate, Incumbent};
use super::score::{Flaw, Penalties, Score, suits_polygons};
use crate::diagnostics::Defect;
use crate::fairing::Goal;
use crate::model::{FaceId, Model};
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::{fields, solve};

pub const SUBSTITUTE: Candidate = Candidate::Matched(Scheme::Hybrid);
/// Of 290 splines on the CASSIE sketches, none with a contradiction above 0.2 met its tangent planes. This leaves a margin.
const HOPELESS: f64 = 0.5;

/// Why a spline is hopeless. Only a rim of fixed faces tells that before any field is estimated.
pub fn hopeless_corner(model: &Model, id: FaceId) -> Option<Flaw> {
    let face = model.face(id);
    if face.bridge.is_some() || face.needs_cuts() || !face.edges().all(|edge| model.fixed_face_on(edge).is_some()) {
        return None;
    }
    let worst = fields::problem_with(model, id, None).worst_contradiction().filter(|worst| worst.amount > HOPELESS)?;
    suits_polygons(model, id).then_some(Flaw { defect: Defect::ContradictoryCorners(None), place: worst.place })
}

/// Gives a face the substitute, and tells whether that was flawless. Otherwise the model is left as it was.
pub fn substitute(model: &mut Model, id: FaceId, progress: &Progress) -> bool {
    let start = model.journal().len();
    solve::solve_faces(model, &[id], Goal::DRAFT, &Progress::default());
    let draft_is_sound = solve::patch(model, id).is_ok_and(|draft| !draft.is_folded());
    let incumbent = Incumbent { id, score: &Score::default() };
    let built = draft_is_sound.then(|| SUBSTITUTE.build(model, &incumbent, progress)).flatten();
    let is_flawless = built.is_some_and(|faces| Score::of(model, &faces, &Penalties::default()).flaws.is_empty());
    if !is_flawless {
        model.roll_back(start);
    }
    is_flawless
}
