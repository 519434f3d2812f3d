//! Flat loops. A plane is the fairest surface there is, and the lightest, so it is taken wherever it will do.

use super::{Continuity, Problem, tolerance};
use crate::geometry::Plane;
use crate::math::{Vec3, angle, steps};

impl Plane {
    /// The plane that solves a problem, if one does.
    pub fn solving(problem: &Problem, allowed_gap: f64) -> Option<Self> {
        let plane = Self::of_loop(problem.loops[0].iter().map(|border| &border.curve), allowed_gap)?;
        let normal = plane.normal();
        let flat = tolerance::CURVATURE * tolerance::MIN_CURVATURE;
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
}
