//! One guide of a loft: a spline through its stations that does not overshoot them.
//!
//! It starts as the cubic spline that is C2. That swings wide beside a sudden change, so its velocities are then limited, as
//! in Hyman's "Accurate monotonicity preserving cubic interpolation", along the axes of each section's plane. A bay between
//! equal sections is then straight. Where a limit has acted, the bays become quintics that share a curvature again.

use nalgebra::UnitQuaternion;

use crate::error::Result;
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Curve, Vec3, across, rotation_between, shapes, unit};

/// A quintic's third control point stays within its bay while its end slope is under 2.5 times its mean slope. A parabola
/// needs 2.
const MONOTONE: f64 = 2.3;

#[derive(Clone, Copy)]
pub struct Station {
    pub point: Vec3,
    /// The parameter, which all guides of a loft share.
    pub site: f64,
    /// The middle of its section, and the normal of that section's plane, onward, if it has one.
    pub middle: Vec3,
    pub normal: Option<Vec3>,
    /// The direction that the guide must have here.
    pub direction: Option<Vec3>,
}

/// One curve from each station to the next.
pub fn guide(stations: &[Station]) -> Result<Vec<Curve>> {
    let mut bays = limited_spline(stations)?;
    // A guide through stations in a mirror plane is where the two halves meet, so no limit may push it out of that plane.
    for axis in 0..3 {
        let is_in_plane = |station: &Station| {
            station.point[axis] == 0.0 && station.direction.is_none_or(|own| unit(own)[axis].abs() < NEGLIGIBLE)
        };
        if stations.iter().all(is_in_plane) {
            bays.iter_mut().flat_map(|bay| &mut bay.points).for_each(|point| point[axis] = 0.0);
        }
    }
    Ok(bays)
}

fn limited_spline(stations: &[Station]) -> Result<Vec<Curve>> {
    let last = stations.len() - 1;
    let (start, width) = (stations[0].site, stations[last].site - stations[0].site);
    let sites: Vec<f64> = stations.iter().map(|station| (station.site - start) / width).collect();
    let plain = shapes::interpolate(stations.iter().map(|station| station.point).collect(), &sites)?;
    let steps: Vec<f64> = sites.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let chords: Vec<Vec3> = (0..last).map(|bay| (stations[bay + 1].point - stations[bay].point) / steps[bay]).collect();
    let pieces = plain.to_piecewise();
    let free: Vec<Vec3> = sites.iter().map(|&site| pieces.velocity(site)).collect();
    let velocity = |k: usize| match stations[k].direction {
        Some(direction) => unit(direction) * chords[k.min(last - 1)].norm(),
        None if last == 1 => free[k],
        None => limited(stations, &chords, k, free[k]),
    };
    let velocities: Vec<Vec3> = (0..=last).map(velocity).collect();
    if velocities.iter().zip(&free).all(|(own, free)| (own - free).norm() <= NEGLIGIBLE * free.norm()) {
        return Ok(sites.windows(2).map(|ends| plain.trimmed(ends[0], ends[1])).collect());
    }

    // Those of the cubic over a bay, at its start and its end.
    let cubic_accelerations = |bay: usize| {
        let [first, second] = [bay, bay + 1].map(|k| velocities[k] - chords[bay]);
        [-(first * 2.0 + second), first + second * 2.0].map(|sum| sum * (2.0 / steps[bay]))
    };
    let acceleration = |k: usize| match k {
        0 => cubic_accelerations(0)[0],
        _ if k == last => cubic_accelerations(last - 1)[1],
        _ => {
            let [before, after] = [cubic_accelerations(k - 1)[1], cubic_accelerations(k)[0]];
            // The gentler side decides, so a straight bay stays straight.
            let gentler = if before.norm() < after.norm() { before } else { after };
            gentler * unit(before).dot(&unit(after)).max(0.0)
        }
    };
    let bay = |bay: usize| {
        let [near, far] = [(bay, steps[bay]), (bay + 1, -steps[bay])].map(|(k, step)| {
            let (point, handle) = (stations[k].point, velocities[k] * (step / 5.0));
            [point, point + handle, point + handle * 2.0 + acceleration(k) * (step * step / 20.0)]
        });
        Curve::bezier(near.into_iter().chain(far.into_iter().rev()).collect())
    };
    Ok((0..last).map(bay).collect())
}

/// The velocity at station `k`, brought within what the chords beside it allow.
fn limited(stations: &[Station], chords: &[Vec3], k: usize, mut velocity: Vec3) -> Vec3 {
    let bays: Vec<usize> = (k.saturating_sub(1)..=k.min(chords.len() - 1)).collect();
    // A guide that does not turn at one end of a bay has no reason to swing out within it.
    let kept_near = |velocity: Vec3, bay: usize, station: usize| {
        let Some(beside) = station.checked_sub(1).and_then(|before| chords.get(before..=station)) else {
            return velocity;
        };
        let most = MONOTONE * (unit(beside[1]) - unit(beside[0])).norm();
        let (chord, heading) = (unit(chords[bay]), unit(velocity));
        if (heading - chord).norm() <= most {
            velocity
        } else {
            unit(chord + unit(heading - chord) * most) * velocity.norm()
        }
    };
    for &bay in &bays {
        velocity = kept_near(velocity, bay, if bay == k { k + 1 } else { bay });
    }
    if let Some(normal) = stations[k].normal {
        // Each chord is seen from halfway between its sections' planes, so a bend in the whole loft counts for nothing.
        let seen_from_here = |&bay: &usize| {
            let other = stations[if bay == k { k + 1 } else { bay }].normal.unwrap_or(normal);
            UnitQuaternion::from_scaled_axis(rotation_between(other, normal).scaled_axis() / 2.0) * chords[bay]
        };
        let chords: Vec<Vec3> = bays.iter().map(seen_from_here).collect();
        let outward = across(stations[k].point - stations[k].middle, normal);
        for axis in [outward, normal.cross(&outward)] {
            let slopes = || chords.iter().map(|chord| MONOTONE * chord.dot(&axis));
            let [low, high] = [slopes().fold(f64::MIN, f64::max).min(0.0), slopes().fold(f64::MAX, f64::min).max(0.0)];
            velocity += axis * (velocity.dot(&axis).clamp(low, high) - velocity.dot(&axis));
        }
    }
    bays.iter().fold(velocity, |velocity, &bay| kept_near(velocity, bay, k))
}
