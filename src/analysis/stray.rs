//! Patches that balloon far away from their curves.

use crate::geometry::Patch;
use crate::math::{Miss, Piecewise, Vec3, mean, polygon};

/// A patch strays if it goes this many times as far from its curves as they are from their own middle; a hemisphere
/// goes 1.4 times as far. On a sliver, it must also go this fraction of its size.
const STRAYS: f64 = 2.5;
const MIN_STRAY: f64 = 0.15;

/// The farthest of a patch's points from its curves, if that is too far.
pub fn stray(patch: &Patch, points: impl Iterator<Item = Vec3>) -> Option<Miss> {
    let sides = |curve: &Piecewise| curve.polyline(8).windows(2).map(|pair| [pair[0], pair[1]]).collect::<Vec<_>>();
    let chords: Vec<[Vec3; 2]> = patch.boundary().iter().flat_map(sides).collect();
    let middle = mean(chords.iter().map(|chord| chord[0]));
    // Twice the area over the perimeter: a disc's radius, and a strip's width.
    let width = chords.iter().map(|[from, to]| (from - middle).cross(&(to - middle)).norm()).sum::<f64>()
        / chords.iter().map(|[from, to]| (to - from).norm()).sum::<f64>();
    let allowed = (STRAYS * width).max(MIN_STRAY * patch.size());
    let distance = |point: Vec3| {
        let distances = chords.iter().map(|&chord| (polygon::nearest_on_segment(chord, point) - point).norm());
        distances.fold(f64::INFINITY, f64::min)
    };
    let far = points.filter(|point| chords.iter().all(|chord| (chord[0] - point).norm() > allowed));
    Miss::worst(far.map(|place| Miss { amount: distance(place), place })).filter(|far| far.amount > allowed)
}
