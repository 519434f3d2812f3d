//! The rectangle of a plane that lies round a flat loop.

use super::{Axes, Chart, Surface, Window};
use crate::math::{Bounds, Piecewise, Vec2, Vec3, any_perpendicular, unit, vector_area};

/// Room around the loops in the parameter square, as a fraction of their diagonal.
const MARGIN: f64 = 0.02;

/// The point at (u, v) is `origin + u x + v y`, with `x` and `y` at right angles.
#[derive(Clone, Debug, PartialEq)]
pub struct Plane {
    pub origin: Vec3,
    pub x: Vec3,
    pub y: Vec3,
}

impl Plane {
    /// The plane that a loop runs counter-clockwise in, if it lies within `allowed` of one.
    pub fn of_loop<'a>(curves: impl Iterator<Item = &'a Piecewise>, allowed: f64) -> Option<Self> {
        let points: Vec<Vec3> = curves.flat_map(|curve| curve.polyline(8)).collect();
        let normal = unit(vector_area(&points));
        let diagonal = Bounds::of(points.iter().copied()).diagonal();
        let x = any_perpendicular(normal).cross(&normal);
        let y = normal.cross(&x);
        let local = |point: &Vec3| Vec3::from([x, y, normal].map(|axis| (point - points[0]).dot(&axis)));
        let Bounds { min, max } = Bounds::of(points.iter().map(local));
        let corner = min.add_scalar(-MARGIN * diagonal);
        let size = (max - min).add_scalar(2.0 * MARGIN * diagonal);
        let origin = points[0] + x * corner.x + y * corner.y + normal * (min.z + max.z) / 2.0;
        (normal != Vec3::zeros() && max.z - min.z <= allowed).then(|| Self { origin, x: x * size.x, y: y * size.y })
    }

    pub fn normal(&self) -> Vec3 {
        unit(self.x.cross(&self.y))
    }

    /// Of a point's foot.
    pub fn parameters(&self, point: Vec3) -> Vec2 {
        Vec2::from([self.x, self.y].map(|axis| (point - self.origin).dot(&axis) / axis.norm_squared()))
    }
}

impl From<Plane> for Window {
    fn from(Plane { origin, x, y }: Plane) -> Self {
        let axes = Axes { origin, x: unit(x), y: unit(y), z: unit(x.cross(&y)) };
        Self { chart: Chart::new(Surface::Plane(axes)), corner: Vec2::zeros(), size: Vec2::new(x.norm(), y.norm()) }
    }
}
