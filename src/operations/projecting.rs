//! Laying curves onto the skin along a direction, where they divide its faces.

use super::{Context, structure};
use crate::error::{Result, ensure};
use crate::math::{Curve, Vec3, check_coordinates, unit};
use crate::model::{EdgeId, Model};
use crate::solids::{Origin, projection, shapes_of};

/// The projected curves meet each other and the edges to this fraction of the model's diagonal, with room to spare.
const JOINED: f64 = 1e-4;

/// The curves themselves stay where they are.
pub fn project(model: &mut Model, edges: &[EdgeId], direction: Vec3, context: &mut Context) -> Result<()> {
    check_coordinates([&direction])?;
    ensure!(direction.norm() > 0.0, InvalidValue: "the direction has no length");
    let curves: Vec<Curve> = edges.iter().map(|&id| model.edge(id).curve.clone()).collect();
    let mut images = vec![];
    for body in shapes_of(model, |id, is_image| if is_image { Origin::Image(id.0) } else { Origin::Skin(id.0) })? {
        images.extend(projection::projected(&curves, unit(direction), &body, context.progress)?);
    }
    ensure!(!images.is_empty(), NotFound: "seen from there, the curves miss the surface");
    let tolerance = JOINED * model.bounds().diagonal();
    images.iter().try_for_each(|curve| structure::add_curve(model, curve, tolerance, context))
}
