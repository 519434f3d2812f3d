//! The normals that one loop suggests at its vertices.
//!
//! Two tangents fix the plane at a corner, but not whether the corner is convex or reflex. Those are chosen together,
//! so that the normal twists little on its way round, and seldom turns against the loop's mean plane. Either test
//! alone misleads: the first on a spiral ramp, the second on a deeply warped triangle.

use std::f64::consts::PI;

use super::outline::CLEAR_CORNER_SINE;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{
    Frame, Frames, Piecewise, Vec3, across, lerp, min_by_score, signed_angle, steps, twist_between, unit, vector_area,
};

/// What a reflex corner costs, in squared radians of twist. It decides only where both ways twist about equally, as
/// on a saddle of straight lines.
const REFLEX_COST: f64 = 1.0;

/// What a normal costs that points straight against the mean plane's. The ramp needs over 8, the triangle under 50.
const OPPOSED_COST: f64 = 20.0;

/// Steps of the frames along a curve. Where every vertex is a corner, they only decide which are reflex.
const FINE_STEPS: usize = 32;
const ROUGH_STEPS: usize = 8;

/// The curves from one corner to the next, with the first corner's convex normal carried along them.
struct CornerToCorner {
    frames: Vec<Frames>,
    length: f64,
    /// The cosine between the first corner's convex normal and the mean plane's.
    agreement: f64,
    /// What it takes to meet the next corner's convex normal.
    twist: f64,
}

/// At the start of each curve. `winding` is 1 for an outer loop, and −1 for a hole.
pub fn loop_normals(curves: &[Piecewise], winding: f64) -> Vec<Vec3> {
    let count = curves.len();
    let convex =
        |k: usize| curves[(k + count - 1) % count].tangent(1.0).cross(&curves[k % count].tangent(0.0)) * winding;
    let corners: Vec<usize> = (0..count).filter(|&k| convex(k).norm() > CLEAR_CORNER_SINE).collect();
    let overall = unit(vector_area(&curves.iter().flat_map(|curve| curve.polyline(8)).collect::<Vec<_>>())) * winding;
    let Some(&first) = corners.first() else {
        return curves.iter().map(|curve| across(overall, curve.tangent(0.0))).collect();
    };
    let run = |(k, &from): (usize, &usize)| {
        let to = corners.get(k + 1).copied().unwrap_or(first + count);
        let mut normal = convex(from);
        let carry = |index: usize| {
            let frames = Frames::in_steps(
                curves[index % count].clone(),
                normal,
                if corners.len() == count { ROUGH_STEPS } else { FINE_STEPS },
            );
            normal = frames.last().normal;
            frames
        };
        let frames: Vec<Frames> = (from..to).map(carry).collect();
        let twist = twist_between(normal, unit(convex(to)), frames[frames.len() - 1].last().tangent);
        CornerToCorner {
            length: frames.iter().map(Frames::length).sum::<f64>().max(MIN_DIVISOR),
            agreement: unit(convex(from)).dot(&overall),
            frames,
            twist,
        }
    };
    let runs: Vec<CornerToCorner> = corners.iter().enumerate().map(run).collect();
    let reflex = least_twisting(&runs);
    let mut normals = vec![];
    let mut turning = 0.0;
    for (k, run) in runs.iter().enumerate() {
        let twist = run.twist_if(reflex[k] != reflex[(k + 1) % runs.len()]);
        let mut angle = if reflex[k] { PI } else { 0.0 };
        for frames in &run.frames {
            normals.push(frames.first().turned(angle));
            let turn = twist * frames.length() / run.length;
            turning += geodesic_turning(frames, [angle, angle + turn]);
            angle += turn;
        }
        let from = corners[k];
        let corner = crate::math::angle(curves[(from + count - 1) % count].tangent(1.0), curves[from].tangent(0.0));
        turning += winding * if reflex[k] { -corner } else { corner };
    }
    // A wall that wraps more than half way round opposes its mean plane at every corner, and yet none is reflex.
    if turning * winding < -PI && reflex.iter().all(|&is_reflex| is_reflex) {
        normals.iter_mut().for_each(|normal| *normal = -*normal);
    }
    normals.rotate_right(first);
    normals
}

/// How far a curve turns about normals that are turned from its frames by these angles at its ends.
fn geodesic_turning(frames: &Frames, [first, last]: [f64; 2]) -> f64 {
    let stations: Vec<Frame> = steps(8).map(|t| frames.at(t)).collect();
    let turn = |pair: &[Frame]| {
        let normal = pair[0].turned(lerp(first, last, pair[0].distance / frames.length().max(MIN_DIVISOR)));
        signed_angle(pair[0].tangent, pair[1].tangent, normal)
    };
    stations.windows(2).map(turn).sum()
}

impl CornerToCorner {
    fn corner_cost(&self, is_reflex: bool) -> f64 {
        let opposed = if is_reflex { self.agreement } else { -self.agreement };
        REFLEX_COST * f64::from(is_reflex) + OPPOSED_COST * opposed.max(0.0).powi(2)
    }

    fn twist_if(&self, one_end_is_reflex: bool) -> f64 {
        if one_end_is_reflex { self.twist - PI.copysign(self.twist) } else { self.twist }
    }
}

/// Whether each corner is reflex, by dynamic programming round the loop.
fn least_twisting(runs: &[CornerToCorner]) -> Vec<bool> {
    let starting_with = |first: bool| {
        // The cheapest choices so far, for each choice at the last corner.
        let mut best = vec![(0.0, vec![first])];
        for (k, run) in runs.iter().enumerate() {
            let extend = |&reflex: &bool| {
                let cost = |(cost, choices): &(f64, Vec<bool>)| {
                    cost + run.corner_cost(choices[k]) + run.twist_if(choices[k] != reflex).powi(2)
                };
                min_by_score(&best, |before| cost(before))
                    .map(|before| (cost(before), [&before.1[..], &[reflex]].concat()))
            };
            let options: &[bool] = if k + 1 == runs.len() { &[first] } else { &[false, true] };
            best = options.iter().filter_map(extend).collect();
        }
        best
    };
    let all = [false, true].into_iter().flat_map(starting_with);
    min_by_score(all, |&(cost, _)| cost).map_or(vec![], |(_, choices)| choices)
}
