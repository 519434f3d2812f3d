//! Which edges start out sharp, as far as their curves tell.

use super::end_creases;
use crate::math::angle;
use crate::model::{Coedge, EdgeId, Model};

/// An edge whose curves meet at more than this on average starts out sharp.
const CLEAR_CREASE: f64 = 25.0_f64.to_radians();
/// The same where T-junctions leave the faces' planes open, so that the angle is only an estimate.
const ESTIMATED_CREASE: f64 = 2.0 * CLEAR_CREASE;
/// The same among lines and arcs that were drafted exactly, as where a cone meets a cylinder.
const DRAFTED_CREASE: f64 = 2.0_f64.to_radians();
/// The radians within which two drafted curves run on from each other.
const EXACTLY_SMOOTH: f64 = 1e-4;

pub fn is_clear_crease(model: &Model, edge: EdgeId) -> bool {
    let Some(ends) = end_creases(model, edge) else { return false };
    let clearness = ends.iter().map(|end| end.angle / if end.is_determined { CLEAR_CREASE } else { ESTIMATED_CREASE });
    clearness.sum::<f64>() > 2.0
        || (ends.iter().all(|end| end.is_determined && end.angle > DRAFTED_CREASE) && is_drafted_crease(model, edge))
}

/// Whether an edge runs on exactly through both its ends, and only lines and conics cross it there. A kink in those
/// is no slip of the hand.
fn is_drafted_crease(model: &Model, edge: EdgeId) -> bool {
    [false, true].map(|reversed| Coedge { edge, reversed }).into_iter().all(|arriving| {
        let tangent = model.curve_of(arriving).tangent(1.0);
        let runs_on = |onward: &Coedge| angle(tangent, model.curve_of(*onward).tangent(0.0)) < EXACTLY_SMOOTH;
        model.onward(arriving).filter(runs_on).is_some_and(|onward| {
            let mut crossing =
                model.exits(model.end_of(arriving)).filter(|exit| ![edge, onward.edge].contains(&exit.edge));
            crossing.all(|exit| model.edge(exit.edge).curve.degree() <= 2)
        })
    })
}
