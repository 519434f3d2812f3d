//! The nearest point of a face's boundary, for a point whose foot on the surface lies beyond that boundary.
//!
//! The nearest parameters would be no answer, since a surface stretches and shears its domain. So distances are measured
//! in space: first at even steps along every curve, and then by golden section round the best of those.

use crate::math::precision::NEGLIGIBLE;
use crate::math::{Piecewise, Vec2, Vec3, min_by_score};

/// Steps along each curve, enough to tell the near side of a whole circle from its far side.
const STEPS: usize = 12;
/// Two curves that meet at the nearest step both have it, and a third may pass nearer between its steps.
const REFINED: usize = 3;

/// `paths` are curves in the domain of the surface whose `position` is given. `None` if there are none.
pub fn nearest_along(paths: &[Piecewise], position: impl Fn(Vec2) -> Vec3, target: Vec3) -> Option<Vec2> {
    let distance = |path: &Piecewise, t: f64| (position(path.point(t).xy()) - target).norm_squared();
    let mut brackets = vec![];
    for path in paths {
        let steps = path.parameters(STEPS);
        let distances: Vec<f64> = steps.iter().map(|&t| distance(path, t)).collect();
        for k in 0..steps.len() {
            let [before, after] = [k.saturating_sub(1), (k + 1).min(steps.len() - 1)];
            if distances[k] <= distances[before].min(distances[after]) {
                brackets.push(Bracket { path, range: [steps[before], steps[after]], distance: distances[k] });
            }
        }
    }
    brackets.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let refined = |&Bracket { path, range, .. }| (path, golden_section(|t| distance(path, t), range));
    let (path, t) = min_by_score(brackets.iter().take(REFINED).map(refined), |&(path, t)| distance(path, t))?;
    Some(path.point(t).xy())
}

/// A stretch of a path with a local minimum in it.
struct Bracket<'a> {
    path: &'a Piecewise,
    range: [f64; 2],
    distance: f64,
}

fn golden_section(function: impl Fn(f64) -> f64, [mut far, mut near]: [f64; 2]) -> f64 {
    let ratio = (5f64.sqrt() - 1.0) / 2.0;
    let mut best = far + ratio * (near - far);
    let mut lowest = function(best);
    while (near - far).abs() > NEGLIGIBLE {
        let probe = near + ratio * (far - near);
        let value = function(probe);
        if value < lowest {
            (near, best, lowest) = (best, probe, value);
        } else {
            (far, near) = (near, probe);
        }
    }
    best
}

/// The parameters of the nearest of some points of a surface, from which a search can start.
pub fn nearest_landmark(landmarks: &[(Vec2, Vec3)], target: Vec3) -> Vec2 {
    min_by_score(landmarks, |(_, point)| (point - target).norm_squared()).map_or(Vec2::repeat(0.5), |(at, _)| *at)
}
