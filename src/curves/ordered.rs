//! A loop whose curves are given in order, as the research formats have them.

use super::{DEFAULT_JOIN_TOLERANCE, Gap};
use crate::error::Error;
use crate::limits::MIN_LENGTH;
use crate::math::{Bounds, Curve};
use crate::model::{Coedge, Face, FaceId, Model, Side};
use crate::schemes::Scheme;

/// Adds one MP face whose side i is curve i, already in order and direction. An error comes with the index of the
/// side at fault.
pub fn add_ordered_loop(model: &mut Model, curves: &[Curve], tolerance: Option<f64>) -> Result<FaceId, (usize, Error)> {
    let n = curves.len();
    let tolerance = tolerance
        .unwrap_or(DEFAULT_JOIN_TOLERANCE * Bounds::of_curves(curves.iter().map(Curve::to_piecewise)).diagonal());
    let mut corners = vec![];
    for (i, curve) in curves.iter().enumerate() {
        if curve.bounds().diagonal() <= MIN_LENGTH {
            return Err((i, Error::new(format!("side {i} has zero length"))));
        }
        let end = curves[(i + n - 1) % n].end();
        let start = curve.start();
        if (start - end).norm() > tolerance {
            return Err((i, Error::new(Gap { ends: [end, start] }).about(format!("before side {i}"))));
        }
        corners.push(model.add_vertex(end + (start - end) / 2.0));
    }
    let side = |i: usize| {
        Side::new(vec![Coedge {
            edge: model.add_edge([corners[i], corners[(i + 1) % n]], &curves[i]),
            reversed: false,
        }])
    };
    let sides = (0..n).map(side).collect();
    Ok(model.add_face(Face { elevates_interior: true, ..Face::new(sides, Scheme::Mp) }))
}
