//! Curves as plain data.

use super::{checked_fraction, checked_points};
use crate::error::{ErrorKind, Result, ensure};
use crate::formats::curves_in;
use crate::limits::MAX_CURVE_POINTS;
use crate::math::{Curve, checked_point, shapes};

/// A NURBS curve as plain data. Those that a scene gives out are clamped, and run from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct NurbsCurve {
    /// From 1 to 25.
    pub degree: usize,
    /// As many as the control points and the degree together, and one more.
    pub knots: Vec<f64>,
    /// Not multiplied by their weights.
    pub control_points: Vec<[f64; 3]>,
    /// One for each control point, or none for a polynomial curve.
    pub weights: Vec<f64>,
}

impl NurbsCurve {
    /// The Bézier curve with these control points. Two give a line.
    pub fn bezier(control_points: &[[f64; 3]]) -> Self {
        let count = control_points.len();
        Self {
            degree: count.saturating_sub(1),
            knots: [vec![0.0; count], vec![1.0; count]].concat(),
            control_points: control_points.to_vec(),
            weights: vec![],
        }
    }

    /// The cubic spline through these points. If the last is the first again, it closes without a corner.
    ///
    /// # Errors
    /// If a coordinate is not finite, or there are not two different points.
    pub fn through(points: &[[f64; 3]]) -> Result<Self> {
        let count = points.len();
        ensure!((2..=MAX_CURVE_POINTS).contains(&count), InvalidValue: "a curve passes through 2 to {MAX_CURVE_POINTS} points, not {count}");
        let curve =
            shapes::through(&checked_points(points)?).map_err(|error| error.of_kind(ErrorKind::InvalidValue))?;
        Ok(Self::of(&curve))
    }

    /// The arc of `center + x cos θ + y sin θ` from θ = 0 to an angle in degrees. With 360 it is a circle or an ellipse.
    ///
    /// # Errors
    /// If a coordinate is not finite, or the angle is not above 0 and up to 360.
    pub fn arc(center: [f64; 3], x: [f64; 3], y: [f64; 3], angle: f64) -> Result<Self> {
        ensure!(angle > 0.0 && angle <= 360.0, InvalidValue: "an arc's angle is above 0 and up to 360 degrees, not {angle}");
        let arc = shapes::arc(checked_point(center)?, checked_point(x)?, checked_point(y)?, 0.0, angle.to_radians());
        Ok(Self::of(&arc.map_err(|error| error.of_kind(ErrorKind::InvalidValue))?))
    }

    /// The curves of a drawing, or the edges of a part, as they are: neither joined nor filled. `extension` names the format.
    ///
    /// # Errors
    /// If the content is faulty, or holds no curve.
    pub fn read_all(bytes: &[u8], extension: &str) -> Result<Vec<Self>> {
        Ok(curves_in(bytes, extension)?.iter().map(Self::of).collect())
    }

    /// Its points at these fractions of its range of parameters.
    ///
    /// # Errors
    /// If the curve is malformed, or a fraction is not from 0 to 1.
    pub fn points_at(&self, fractions: &[f64]) -> Result<Vec<[f64; 3]>> {
        let curve = self.checked()?;
        fractions.iter().map(|&t| Ok(curve.point(checked_fraction(t)?).into())).collect()
    }

    pub(crate) fn of(curve: &Curve) -> Self {
        Self {
            degree: curve.degree(),
            knots: curve.basis.knots.clone(),
            control_points: curve.points.iter().map(|&point| point.into()).collect(),
            weights: curve.weights.clone(),
        }
    }

    pub(super) fn checked(&self) -> Result<Curve> {
        Curve::new(self.degree, self.knots.clone(), checked_points(&self.control_points)?, self.weights.clone())
            .map_err(|error| error.of_kind(ErrorKind::InvalidValue))
    }
}

/// An error says which of them it is about.
pub(super) fn checked_curves(curves: &[NurbsCurve]) -> Result<Vec<Curve>> {
    let checked = |(index, curve): (usize, &NurbsCurve)| {
        curve.checked().map_err(|error| error.about(format_args!("curve {index}")))
    };
    curves.iter().enumerate().map(checked).collect()
}
