//! Which edges start out sharp, as far as their curves tell.

use super::apex::is_apex;
use super::end_creases;
use crate::math::angle;
use crate::model::{Coedge, EdgeId, FaceId, MIN_CORNER_TURN, Model};

/// An edge whose curves meet at more than this on average starts out sharp.
const CLEAR_CREASE: f64 = 25.0_f64.to_radians();
/// The same where T-junctions leave the faces' planes open, so that the angle is only an estimate.
const ESTIMATED_CREASE: f64 = 2.0 * CLEAR_CREASE;
/// The same among lines and arcs that were drafted exactly, as where a cone meets a cylinder.
const DRAFTED_CREASE: f64 = 2.0_f64.to_radians();
/// The radians within which two drafted curves run on from each other.
const EXACTLY_SMOOTH: f64 = 1e-4;

pub fn is_clear_crease(model: &Model, edge: EdgeId) -> bool {
    let lasts = [true, false].map(|reversed| last_piece(model, Coedge { edge, reversed }));
    // All curves meet at an angle in an apex, so there the other end decides.
    let lasts = [0, 1].map(|end| lasts[if is_apex(model, model.end_of(lasts[end])) { 1 - end } else { end }]);
    let at_end = |last: Coedge| Some(end_creases(model, last.edge)?[usize::from(!last.reversed)]);
    let Some(ends) = at_end(lasts[0]).zip(at_end(lasts[1])).map(<[_; 2]>::from) else { return false };
    let clearness = ends.iter().map(|end| end.angle / if end.is_determined { CLEAR_CREASE } else { ESTIMATED_CREASE });
    clearness.sum::<f64>() > 2.0
        || (ends.iter().all(|end| end.is_determined && end.angle > DRAFTED_CREASE)
            && lasts.into_iter().all(|last| is_drafted_crossing(model, last)))
}

/// Where a curve that was merely cut in pieces ends: the last edge before another curve meets it, or it turns a corner.
fn last_piece(model: &Model, first: Coedge) -> Coedge {
    let mut last = first;
    while let Some(next) = model.onward(last).filter(|_| model.exits(model.end_of(last)).count() == 2) {
        let turn = angle(model.curve_of(last).tangent(1.0), model.curve_of(next).tangent(0.0));
        if next == first {
            return first;
        } else if turn > MIN_CORNER_TURN {
            break;
        }
        last = next;
    }
    last
}

/// Whether an edge runs on exactly through its end, and only lines and conics cross it there, or it is the rim of a
/// flat lid. A kink in those is no slip of the hand.
fn is_drafted_crossing(model: &Model, arriving: Coedge) -> bool {
    let tangent = model.curve_of(arriving).tangent(1.0);
    let runs_on = |onward: &Coedge| angle(tangent, model.curve_of(*onward).tangent(0.0)) < EXACTLY_SMOOTH;
    model.onward(arriving).filter(runs_on).is_some_and(|onward| {
        let exits = model.exits(model.end_of(arriving));
        let mut crossing = exits.filter(|exit| ![arriving.edge, onward.edge].contains(&exit.edge));
        let is_lid = |&id: &FaceId| model.face(id).sides.len() == 1 && model.plane_of(id).is_some();
        crossing.all(|exit| model.edge(exit.edge).curve.degree() <= 2)
            || model.faces_on(arriving.edge).iter().any(is_lid)
    })
}
