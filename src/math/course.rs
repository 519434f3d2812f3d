//! Curves end to end, by the distance from their start. It is a rough [`Run`](super::Run) by length, and much quicker.

use super::precision::MIN_DIVISOR;
use super::{Piecewise, Vec3, lerp};

pub struct Course {
    curves: Vec<Piecewise>,
    stations: Vec<Station>,
}

struct Station {
    curve: usize,
    t: f64,
    distance: f64,
}

impl Course {
    /// Each curve is measured along the chords of at least so many steps.
    pub fn new(curves: Vec<Piecewise>, steps: usize) -> Self {
        let mut stations = vec![];
        let (mut distance, mut last) = (0.0, None);
        for (index, curve) in curves.iter().enumerate() {
            for t in curve.parameters(if curve.degree() == 1 { 1 } else { steps }) {
                let point = curve.point(t);
                distance += last.replace(point).map_or(0.0, |last: Vec3| (point - last).norm());
                stations.push(Station { curve: index, t, distance });
            }
        }
        Self { curves, stations }
    }

    pub fn length(&self) -> f64 {
        self.stations[self.stations.len() - 1].distance
    }

    pub fn point(&self, distance: f64) -> Vec3 {
        let next = self.stations.partition_point(|station| station.distance < distance);
        let next = next.clamp(1, self.stations.len() - 1);
        let (from, to) = (&self.stations[next - 1], &self.stations[next]);
        let within = (distance - from.distance) / (to.distance - from.distance).max(MIN_DIVISOR);
        self.curves[to.curve].point(if from.curve == to.curve { lerp(from.t, to.t, within.min(1.0)) } else { to.t })
    }
}
