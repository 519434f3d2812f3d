//! Flat loops. A plane is the fairest surface there is, and the lightest, so it is taken wherever it will do.

use super::problem::{Continuity, Problem, tolerance};
use crate::math::{Bounds, Piecewise, Vec2, Vec3, angle, any_perpendicular, steps, unit, vector_area};

/// Room around the loops in the parameter square, as a share of their diagonal.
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

    /// The plane that solves a problem, if one does.
    pub fn solving(problem: &Problem, allowed_gap: f64) -> Option<Self> {
        let plane = Self::of_loop(problem.loops[0].iter().map(|border| &border.curve), allowed_gap)?;
        let normal = plane.normal();
        let flat = tolerance::CURVATURE * tolerance::LEAST_CURVATURE;
        let is_on = |point: &Vec3, allowed: f64| (point - plane.origin).dot(&normal).abs() <= allowed;
        let diagonal = problem.bounds().diagonal();
        let suits = |border: &super::Border| {
            let mut contacts = steps(8).map(&border.contact);
            border.curve.polyline(8).iter().all(|point| is_on(point, allowed_gap))
                && (border.continuity == Continuity::G0
                    || contacts.all(|contact| {
                        angle(contact.normal, normal).to_degrees() <= tolerance::DEGREES
                            && (border.continuity == Continuity::G1 || contact.mean.abs() * diagonal <= flat)
                    }))
        };
        let holds = problem.borders().all(suits)
            && problem.pins.iter().all(|pin| is_on(pin, allowed_gap))
            && problem.scan.iter().all(|scan| scan.points.iter().all(|point| is_on(point, scan.tolerance)));
        holds.then_some(plane)
    }

    pub fn normal(&self) -> Vec3 {
        unit(self.x.cross(&self.y))
    }

    pub fn point(&self, at: Vec2) -> Vec3 {
        self.origin + self.x * at.x + self.y * at.y
    }

    /// Of a point's foot.
    pub fn parameters(&self, point: Vec3) -> Vec2 {
        Vec2::from([self.x, self.y].map(|axis| (point - self.origin).dot(&axis) / axis.norm_squared()))
    }
}
