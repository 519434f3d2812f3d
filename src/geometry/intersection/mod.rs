//! Where two surfaces meet.
//!
//! The method is marching, as in Patrikalakis and Maekawa, *Shape Interrogation for Computer Aided Design and
//! Manufacturing*, but in space and not in the parameters. A surface is asked only for the foot of a point, so every kind is
//! treated alike, and seams and poles are no obstacle. [`pair`] puts one point onto both surfaces, [`track`] steps from point
//! to point, and [`edge`] makes a curve of that: a line or a conic where it is one.

mod edge;
mod pair;
#[cfg(test)]
mod tests;
mod track;

use crate::math::{Vec3, scattered};

pub use pair::{Ball, Pair, TOUCHING_SINE};
pub use track::Track;

/// Points of the ball from which the search for curves starts. They find a loop of any size, since Newton's method runs
/// down to it; only one of several that crowd within about a tenth of the ball can be missed.
const SEEDS: usize = 300;
/// Of a spline's own landmarks, at most so many are seeds too.
const MAX_LANDMARKS: usize = 1500;
/// A seed is tried if both surfaces are within this fraction of the ball's radius.
const NEAR: f64 = 0.3;
/// Surfaces with a smaller sine between their normals at all seeds, and no gap, are one.
const COINCIDENT_SINE: f64 = 1e-3;
/// A point within so many tolerances of a curve is on it.
const ON_THE_TRACK: f64 = 10.0;

pub enum Intersection<'a> {
    /// They are one surface, wherever both are.
    Coincident,
    /// Surfaces that only touch in a point have none.
    Curves(Vec<Track<'a>>),
}

/// All that a pair has in common within its ball.
pub fn intersect(pair: Pair) -> Intersection {
    let Ball { center, radius } = pair.ball;
    let in_cube = |(k, at): (usize, crate::math::Vec2)| at.push((k as f64 + 0.5) / SEEDS as f64).add_scalar(-0.5);
    let cloud: Vec<Vec3> = scattered(SEEDS).enumerate().map(|seed| center + in_cube(seed) * (2.0 * radius)).collect();
    let mut seeds = vec![];
    for surface in pair.surfaces {
        let stride = surface.landmarks().count().div_ceil(MAX_LANDMARKS).max(1);
        let points = cloud.iter().copied().chain(surface.landmarks().step_by(stride));
        seeds.extend(
            points.map(|point| surface.project(point, None).jet.value).filter(|&foot| pair.ball.contains(foot)),
        );
    }
    let feet: Vec<_> = seeds.into_iter().map(|seed| (seed, pair.feet(seed, None))).collect();
    let mut over_both = feet.iter().filter(|(seed, feet)| feet.iter().all(|foot| pair.is_over(foot, *seed))).peekable();
    let coincides = |(seed, [first, second]): &(Vec3, [super::Foot; 2])| {
        first.height(*seed).abs() + second.height(*seed).abs() <= pair.tolerance
            && first.normal.cross(&second.normal).norm() < COINCIDENT_SINE
    };
    if over_both.peek().is_some() && over_both.all(coincides) {
        return Intersection::Coincident;
    }
    let mut tracks: Vec<Track> = vec![];
    let mut touching_points: Vec<Vec3> = vec![];
    for (seed, _) in
        feet.iter().filter(|(seed, feet)| feet.iter().all(|foot| (foot.jet.value - seed).norm() < NEAR * radius))
    {
        let Some(point) = pair.nearest_common_point(*seed) else { continue };
        let is_known = |tracks: &[Track], point: Vec3| {
            tracks.iter().any(|track| track.place_of(point, ON_THE_TRACK * pair.blur_at(point)).is_some())
        };
        if is_known(&tracks, point) || touching_points.iter().any(|other| (other - point).norm() < pair.blur()) {
            continue;
        }
        let found = Track::through(pair, point, None);
        if found.is_empty() {
            touching_points.push(point);
        }
        for track in found {
            if !track.probes().all(|probe| is_known(&tracks, probe)) {
                tracks.push(track);
            }
        }
    }
    Intersection::Curves(tracks)
}
