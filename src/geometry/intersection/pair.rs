//! One point on two surfaces. All that depends on whether they cross or only touch is decided here.

use crate::geometry::{ChartProjector, Foot};
use crate::math::precision::{MIN_DIVISOR, MODERATE_ROUNDING, NEGLIGIBLE};
use crate::math::{Vec2, Vec3, any_perpendicular, reject, unit};

/// Surfaces whose normals have a smaller sine may be meant to touch: CAD programs miss tangency by up to a degree.
pub const TOUCHING_SINE: f64 = 0.02;
/// Newton's method gets there in three or four steps from a predicted point. From afar, or toward a point of contact, it
/// only halves the distance with each.
const MAX_STEPS: usize = 12;
const MAX_SEARCH_STEPS: usize = 60;
/// It has converged with a step below this fraction of the ball's radius, which leaves an error of about its square.
const CONVERGED: f64 = 1e-10;
/// The longest step of a search, as a fraction of the same.
const LONGEST_STEP: f64 = 0.25;
/// At a point of contact, two curves cross if the curvatures differ both ways by this fraction of their largest difference.
const SADDLE: f64 = 1e-2;

/// The part of space that is of interest.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    pub center: Vec3,
    pub radius: f64,
}

impl Ball {
    pub fn contains(&self, point: Vec3) -> bool {
        (point - self.center).norm() <= self.radius
    }
}

#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub surfaces: [&'a ChartProjector; 2],
    pub ball: Ball,
    /// Surfaces that come this near to each other touch.
    pub tolerance: f64,
}

/// What a curve on both surfaces keeps to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    /// They pass through each other along it.
    Crossing,
    /// They touch along a line on which one parameter of one of them is constant, as a fillet does along its border.
    Isoline { surface: usize, axis: usize },
    /// They touch along the line where their normals agree.
    Touching,
}

/// A point on both surfaces.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub point: Vec3,
    pub tangent: Vec3,
    pub feet: [Vec2; 2],
    /// The cross product of the normals, along the tangent. It changes sign where two curves cross.
    pub sine: f64,
}

impl Pair<'_> {
    pub(super) fn feet(&self, point: Vec3, near: Option<[Vec2; 2]>) -> [Foot; 2] {
        [0, 1].map(|k| {
            let foot = self.surfaces[k].project(point, near.map(|near| near[k]));
            // Beside a spline's pole, the way downhill can end at the border of the parameters.
            let may_be_stuck =
                near.is_some() && !self.surfaces[k].chart.poles.is_empty() && !self.is_over(&foot, point);
            if may_be_stuck { self.surfaces[k].project(point, None) } else { foot }
        })
    }

    /// Whether a point lies over a surface, and not beyond its border.
    pub(super) fn is_over(&self, foot: &Foot, point: Vec3) -> bool {
        /// A foot that was found by steps is this far aside, as a fraction of the height.
        const ASIDE: f64 = 1e-4;
        reject(point - foot.jet.value, foot.normal).norm() <= self.tolerance + ASIDE * foot.height(point).abs()
    }

    /// How far a place where the surfaces touch is uncertain: they part only with the square of the distance.
    pub fn blur(&self) -> f64 {
        (self.tolerance * self.ball.radius).sqrt()
    }

    /// How far from their curve a point can be that lies on both surfaces.
    pub fn blur_at(&self, point: Vec3) -> f64 {
        let [first, second] = self.feet(point, None);
        (self.tolerance / first.normal.cross(&second.normal).norm().max(MIN_DIVISOR)).min(self.blur())
    }

    fn converged(&self, point: Vec3) -> f64 {
        CONVERGED * self.ball.radius + MODERATE_ROUNDING * point.amax()
    }

    /// Runs from any point to one on both surfaces, each step to the nearest point of both tangent planes.
    pub fn nearest_common_point(&self, mut point: Vec3) -> Option<Vec3> {
        let mut near = self.feet(point, None).map(|foot| foot.at);
        let mut best = None;
        for _ in 0..MAX_SEARCH_STEPS {
            let feet = self.feet(point, Some(near));
            near = feet.map(|foot| foot.at);
            let is_on_both = feet.iter().all(|foot| (foot.jet.value - point).norm() <= self.tolerance);
            best = is_on_both.then_some(point).or(best);
            let along = feet[0].normal.cross(&feet[1].normal);
            let Some(step) = step_onto_planes(&feet, point, unit(along)) else { break };
            if step.norm() < self.converged(point) {
                break;
            }
            point += step.cap_magnitude(LONGEST_STEP * self.ball.radius);
        }
        best.filter(|&point| self.ball.contains(point))
    }

    /// The ways in which curves may leave a point on both surfaces.
    pub(super) fn starts(&self, point: Vec3, hint: Option<Vec3>) -> Vec<(Rule, Node)> {
        let feet = self.feet(point, None);
        let near = feet.map(|foot| foot.at);
        let along = feet[0].normal.cross(&feet[1].normal);
        let start = |rule: Rule, direction: Vec3| Some((rule, self.settle(rule, point, unit(direction), near)?));
        let crossing = start(Rule::Crossing, along);
        if along.norm() > TOUCHING_SINE {
            return crossing.into_iter().collect();
        }
        let mut starts = vec![];
        for (surface, foot) in feet.iter().enumerate() {
            let isolines = [(0, foot.jet.v), (1, foot.jet.u)];
            starts.extend(isolines.into_iter().filter_map(|(axis, way)| start(Rule::Isoline { surface, axis }, way)));
        }
        // The principal directions of the gap between the surfaces, and how it bends along each.
        let x = any_perpendicular(feet[0].normal);
        let y = feet[0].normal.cross(&x);
        let [xx, xy, yy] = [[x, x], [x, y], [y, y]].map(|[a, b]| gap_bend(&feet, a, b));
        let (sin, cos) = (0.5 * (2.0 * xy).atan2(xx - yy)).sin_cos();
        let ways = [x * cos + y * sin, y * cos - x * sin];
        let [most, least] = ways.map(|way| gap_bend(&feet, way, way));
        if most.min(-least) > SADDLE * most.max(-least) {
            let branch = |sign: f64| unit(ways[0] * (-least).sqrt() + ways[1] * (sign * most.sqrt()));
            starts.extend(
                [1.0, -1.0].map(|sign| (Rule::Crossing, Node { point, tangent: branch(sign), feet: near, sine: 0.0 })),
            );
        }
        starts.extend(start(Rule::Touching, hint.unwrap_or(ways[usize::from(least.abs() < most.abs())])));
        starts.extend(crossing);
        starts
    }

    /// Moves a point at right angles to `direction` until it lies on the curve.
    pub(super) fn settle(&self, rule: Rule, mut point: Vec3, direction: Vec3, mut near: [Vec2; 2]) -> Option<Node> {
        if let Rule::Isoline { surface, axis } = rule {
            return self.settle_on_isoline(surface, axis, point, direction, near);
        }
        for _ in 0..MAX_STEPS {
            let feet = self.feet(point, Some(near));
            near = feet.map(|foot| foot.at);
            let along = feet[0].normal.cross(&feet[1].normal);
            let (step, tangent) = match rule {
                Rule::Crossing => (step_onto_planes(&feet, point, direction)?, along),
                _ => step_into_valley(&feet, point, direction)?,
            };
            if step.norm() > LONGEST_STEP * self.ball.radius {
                return None;
            }
            // At a shallow angle, rounding in the heights moves the curve that much farther.
            let slack = if rule == Rule::Crossing { self.converged(point) / along.norm() } else { self.tolerance };
            let is_on_both = feet.iter().all(|foot| (foot.jet.value - point).norm() <= self.tolerance);
            point += step;
            if step.norm() < slack && is_on_both {
                let tangent = unit(tangent) * tangent.dot(&direction).signum();
                return Some(Node { point, tangent, feet: near, sine: along.dot(&tangent) });
            }
        }
        None
    }

    fn settle_on_isoline(
        &self,
        own: usize,
        axis: usize,
        target: Vec3,
        direction: Vec3,
        mut feet: [Vec2; 2],
    ) -> Option<Node> {
        let chart = &self.surfaces[own].chart;
        let running = 1 - axis;
        for _ in 0..MAX_STEPS {
            let jet = chart.jet(feet[own]);
            let velocity = [jet.u, jet.v][running];
            let ahead = (target - jet.value).dot(&direction);
            if ahead.abs() < self.converged(target) {
                let other = self.surfaces[1 - own].project(jet.value, Some(feet[1 - own]));
                feet[1 - own] = other.at;
                let tangent = unit(velocity) * velocity.dot(&direction).signum();
                let touches = (other.jet.value - jet.value).norm() <= self.tolerance && tangent != Vec3::zeros();
                return touches.then_some(Node { point: jet.value, tangent, feet, sine: 0.0 });
            }
            feet[own][running] += ahead / velocity.dot(&direction);
            let [low, high] = chart.ranges[running];
            if !feet[own][running].is_finite()
                || (chart.periods[running].is_none() && !(low..=high).contains(&feet[own][running]))
            {
                return None;
            }
        }
        None
    }
}

/// The step, at right angles to `direction`, that leads onto both tangent planes.
fn step_onto_planes([first, second]: &[Foot; 2], point: Vec3, direction: Vec3) -> Option<Vec3> {
    let determinant = first.normal.cross(&second.normal).dot(&direction);
    let step =
        first.normal.cross(&direction) * second.height(point) - second.normal.cross(&direction) * first.height(point);
    (determinant.abs() > NEGLIGIBLE).then(|| step / determinant)
}

/// The second derivative of the height of one surface over another that touches it.
fn gap_bend([first, second]: &[Foot; 2], a: Vec3, b: Vec3) -> f64 {
    (first.bend(a, b) - second.bend(a, b)).dot(&first.normal)
}

/// The step across `direction` to where the gap between two surfaces is least, and the way that this valley runs.
fn step_into_valley(feet: &[Foot; 2], point: Vec3, direction: Vec3) -> Option<(Vec3, Vec3)> {
    let [first, second] = feet;
    let along = unit(reject(direction, first.normal));
    let across = first.normal.cross(&along);
    let slope = second.normal.dot(&across) * second.normal.dot(&first.normal).signum();
    let bend = gap_bend(feet, across, across);
    let onto_both = (first.jet.value + second.jet.value) / 2.0 - point;
    let step = onto_both - across * (slope / bend);
    step.norm().is_finite().then(|| (step, along - across * (gap_bend(feet, along, across) / bend)))
}
