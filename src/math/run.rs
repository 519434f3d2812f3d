//! Curves end to end, with one smooth parameter from 0 to 1 whatever their own: the *fraction* of some measure.

use super::precision::MIN_DIVISOR;
use super::{Piecewise, Vec3, bernstein, integral, lerp};

/// Steps in which a curve is measured.
const STEPS: usize = 32;

/// What a stretch of curve counts for.
#[derive(Clone, Copy, Debug)]
pub enum Measure {
    Length,
    /// Its length times the cube root of its curvature. Affine maps keep these fractions, so they match an ellipse with a
    /// circle, and run smoothly round the nose of an aerofoil.
    Affine,
    /// About the angle that it turns through.
    Turning,
}

/// A stretch of one curve.
struct Mark {
    curve: usize,
    parameters: [f64; 2],
    fractions: [f64; 2],
    /// The parameter's derivative by the fraction, at both ends.
    slopes: [f64; 2],
}

pub struct Run {
    pub curves: Vec<Piecewise>,
    marks: Vec<Mark>,
}

impl Run {
    pub fn new(curves: Vec<Piecewise>, measure: Measure) -> Self {
        // A straight stretch counts as if the whole turned through a radian.
        let length = curves.iter().map(Piecewise::length).sum::<f64>().max(MIN_DIVISOR);
        let mut marks = vec![];
        let mut total = 0.0;
        for (index, curve) in curves.iter().enumerate() {
            for pair in curve.parameters(STEPS).windows(2) {
                let parameters = [pair[0], pair[1]];
                let span = curve.span_at((pair[0] + pair[1]) / 2.0);
                let rate = |t: f64| {
                    let bend = || 1.0 + (curve.span_bend(span, t) * length).norm_squared();
                    curve.span_derivatives(span, t)[1].norm()
                        * match measure {
                            Measure::Length => 1.0,
                            Measure::Affine => bend().sqrt().cbrt(),
                            Measure::Turning => bend().sqrt(),
                        }
                };
                let step = integral(rate, parameters, 1).max(MIN_DIVISOR);
                // Where the curve stops the slope has no bound, and the parameter must still rise.
                let slopes = parameters.map(|t| (1.0 / rate(t)).min(3.0 * (pair[1] - pair[0]) / step));
                marks.push(Mark { curve: index, parameters, fractions: [total, total + step], slopes });
                total += step;
            }
        }
        for mark in &mut marks {
            mark.fractions = mark.fractions.map(|fraction| fraction / total);
            mark.slopes = mark.slopes.map(|slope| slope * total);
        }
        Self { curves, marks }
    }

    /// The index of the curve at a fraction, and the parameter on it.
    pub fn place(&self, fraction: f64) -> (usize, f64) {
        let mark =
            &self.marks[self.marks.partition_point(|mark| mark.fractions[1] < fraction).min(self.marks.len() - 1)];
        (mark.curve, bernstein::evaluate(&mark.cubic(), (fraction - mark.fractions[0]) / mark.width()))
    }

    pub fn point(&self, fraction: f64) -> Vec3 {
        let (curve, t) = self.place(fraction);
        self.curves[curve].point(t)
    }

    /// The inverse of [`Self::place`].
    pub fn fraction(&self, curve: usize, t: f64) -> f64 {
        const NEWTON_STEPS: usize = 4;
        let next = self.marks.partition_point(|mark| (mark.curve, mark.parameters[1]) < (curve, t));
        let mark = &self.marks[next.min(self.marks.len() - 1)];
        let closer = |within: f64, _| {
            let [value, slope, _] = bernstein::derivatives(&mark.cubic(), within);
            (within - (value - t) / slope.max(MIN_DIVISOR)).clamp(0.0, 1.0)
        };
        let first = (t - mark.parameters[0]) / (mark.parameters[1] - mark.parameters[0]);
        lerp(mark.fractions[0], mark.fractions[1], (0..NEWTON_STEPS).fold(first, closer))
    }

    /// The length that a whole fraction would stand for, at the rate of the start (0) or the end (1).
    pub fn pace(&self, end: usize) -> f64 {
        /// Long enough to see past a point where the curve stops.
        const STEP: f64 = 1e-4;
        let end = end as f64;
        (self.point((end - STEP).abs()) - self.point(end)).norm() / STEP
    }
}

impl Mark {
    fn width(&self) -> f64 {
        (self.fractions[1] - self.fractions[0]).max(MIN_DIVISOR)
    }

    /// The parameter as a function of the fraction.
    fn cubic(&self) -> [f64; 4] {
        let [from, to] = self.parameters;
        let third = self.width() / 3.0;
        [from, from + third * self.slopes[0], to - third * self.slopes[1], to]
    }
}
