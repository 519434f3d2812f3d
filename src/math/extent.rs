//! The middle and the size of some curves, which unlike those of a box do not change when the curves are turned.

use std::borrow::Borrow;

use super::{Piecewise, Vec3, largest};

/// No more points than this are compared in pairs. On a circle they miss its diameter by 1e-4.
const MAX_POINTS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    /// The center of mass of the curves.
    pub center: Vec3,
    /// The largest distance between two of their points. No box round them has a shorter diagonal.
    pub diameter: f64,
}

impl Extent {
    pub fn of_curves(curves: impl IntoIterator<Item = impl Borrow<Piecewise>>) -> Self {
        let polylines: Vec<Vec<Vec3>> = curves.into_iter().map(|curve| curve.borrow().polyline(8)).collect();
        let chords = || polylines.iter().flat_map(|points| points.windows(2));
        let length = |chord: &[Vec3]| (chord[1] - chord[0]).norm();
        let perimeter: f64 = chords().map(length).sum();
        if perimeter == 0.0 {
            return Self { center: chords().next().map_or(Vec3::zeros(), |chord| chord[0]), diameter: 0.0 };
        }
        let center = chords().map(|chord| (chord[0] + chord[1]) * (length(chord) / perimeter / 2.0)).sum();
        let all = polylines.concat();
        let points: Vec<Vec3> = all.iter().copied().step_by(all.len().div_ceil(MAX_POINTS)).collect();
        let reach = |k: usize| largest(points[..k].iter().map(|other| (other - points[k]).norm_squared()));
        Self { center, diameter: largest((0..points.len()).map(reach)).sqrt() }
    }
}
