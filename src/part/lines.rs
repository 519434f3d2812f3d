//! The curves on a fixed surface that are straight in its parameters: seams, and the borders of a bare surface.

use nalgebra::{Rotation3, Unit};

use crate::error::{Result, ensure};
use crate::geometry::{Chart, Surface};
use crate::limits::MAX_COORDINATE;
use crate::math::precision::{MODERATE_ROUNDING, NEGLIGIBLE, ROUNDING, SAME_PARAMETER};
use crate::math::{Curve, NurbsSurface, Vec2, project, tracing};

/// A whole turn that was written with few digits can be this many.
const ROUNDED_TURN: f64 = 1.001;

impl Chart {
    /// It is exact where one parameter is constant, unless the surface is an offset.
    pub fn curve_between(&self, from: Vec2, to: Vec2) -> Curve {
        let running = (to - from).iamax();
        let is_level = (to - from)[1 - running].abs() <= ROUNDING * (to - from)[running].abs();
        let ends = [from[running], to[running]];
        let whole = self
            .spline_along(running, from[1 - running])
            .filter(|_| is_level && ends.iter().all(|end| (-SAME_PARAMETER..=1.0 + SAME_PARAMETER).contains(end)));
        let exact = whole.and_then(|curve| curve.between([0.0, 1.0], ends).ok());
        exact.unwrap_or_else(|| tracing::traced(|t| self.jet(from.lerp(&to, t)).value))
    }

    /// The sides of the rectangle from one corner to another, counter-clockwise. It may pass where a parameter starts over.
    pub fn border(&self, [low, mut high]: [Vec2; 2]) -> Result<Vec<Curve>> {
        for axis in 0..2 {
            high[axis] += self.periods[axis].filter(|_| high[axis] <= low[axis]).unwrap_or(0.0);
            let most = self.periods[axis].map_or(MAX_COORDINATE, |period| ROUNDED_TURN * period);
            ensure!(
                high[axis] > low[axis] && high[axis] - low[axis] <= most,
                "its parameters run from {} to {}",
                low[axis],
                high[axis]
            );
        }
        let corners = [low, Vec2::new(high.x, low.y), high, Vec2::new(low.x, high.y), low];
        Ok(corners.windows(2).map(|ends| self.curve_between(ends[0], ends[1])).collect())
    }

    /// The whole curve along a parameter that is a spline's, at a value of the other.
    fn spline_along(&self, running: usize, value: f64) -> Option<Curve> {
        match (&*self.surface, running) {
            (Surface::Revolution { axes, profile }, 1) => {
                let turn = Rotation3::from_axis_angle(&Unit::new_normalize(axes.x.cross(&axes.y)), value);
                Some(profile.curve.mapped(|point| axes.origin + turn * (point - axes.origin)))
            }
            (Surface::Extrusion { profile, direction }, 0) => {
                Some(profile.curve.mapped(|point| point + direction * value))
            }
            (Surface::Nurbs(surface), _) => {
                let value =
                    if (-NEGLIGIBLE..=1.0 + NEGLIGIBLE).contains(&value) { value } else { value.rem_euclid(1.0) };
                if running == 1 { along_v(surface, value) } else { along_v(&surface.transposed(), value) }
            }
            _ => None,
        }
    }
}

fn along_v(surface: &NurbsSurface, u: f64) -> Option<Curve> {
    let across = surface.u.values(u);
    let poles: Vec<_> = (0..surface.v.count()).map(|j| surface.combine(&across, &(j, vec![1.0]))).collect();
    let points = poles.iter().map(|&pole| project(pole) + surface.origin).collect();
    let is_rational = poles.iter().any(|pole| (pole.w / poles[0].w - 1.0).abs() > MODERATE_ROUNDING);
    let weights = poles.iter().map(|pole| pole.w).filter(|_| is_rational).collect();
    Curve::new(surface.v.degree, surface.v.knots.clone(), points, weights).ok()
}
