//! The curvature across a rim, without its noise.
//!
//! A profile's third point rises with that curvature times its first leg squared. On a long bridge, ripples of a fraction of a
//! percent in the neighbour would so become visible wrinkles. The curvature is therefore replaced by the shortest Fourier series
//! that keeps within its tolerance.

use std::f64::consts::{PI, TAU};

use crate::math::lerp;

/// A curvature that needs more waves has jumps, which no blend should follow.
const MAX_WAVES: usize = 24;
/// This fraction of the samples may miss the tolerance: those right at a vertex are the least reliable.
const OUTLIERS: f64 = 0.02;

pub struct Smoothed {
    /// What it has at both ends, if it does not go all the way round. The waves are then half sines.
    ends: Option<[f64; 2]>,
    mean: f64,
    /// The sine's and the cosine's amplitude in each.
    waves: Vec<[f64; 2]>,
}

impl Smoothed {
    /// `samples` are evenly spaced, with both ends.
    pub fn new(samples: &[f64], is_periodic: bool, tolerance: f64) -> Self {
        let count = samples.len() - 1;
        let ends = (!is_periodic).then(|| [samples[0], samples[count]]);
        let mut smoothed = Self { ends, mean: 0.0, waves: vec![] };
        let residuals = |smoothed: &Self| -> Vec<(f64, f64)> {
            (0..count)
                .map(|k| k as f64 / count as f64)
                .zip(samples)
                .map(|(at, value)| (at, value - smoothed.at(at)))
                .collect()
        };
        if is_periodic {
            smoothed.mean = samples[..count].iter().sum::<f64>() / count as f64;
        }
        for wave in 1..=MAX_WAVES {
            let left = residuals(&smoothed);
            if left.iter().filter(|(_, residual)| residual.abs() > tolerance).count() as f64 <= OUTLIERS * count as f64
            {
                break;
            }
            let amplitude = |part: usize| {
                left.iter().map(|&(at, residual)| residual * smoothed.phase(wave, at)[part]).sum::<f64>() * 2.0
                    / count as f64
            };
            smoothed.waves.push([0, 1].map(amplitude));
        }
        smoothed
    }

    fn phase(&self, wave: usize, at: f64) -> [f64; 2] {
        match self.ends {
            Some(_) => [(PI * wave as f64 * at).sin(), 0.0],
            None => (TAU * wave as f64 * at).sin_cos().into(),
        }
    }

    pub fn at(&self, at: f64) -> f64 {
        let wave = |(wave, [sine, cosine]): (usize, &[f64; 2])| {
            let [sin, cos] = self.phase(wave, at);
            sine * sin + cosine * cos
        };
        self.ends.map_or(self.mean, |[first, last]| lerp(first, last, at))
            + (1..).zip(&self.waves).map(wave).sum::<f64>()
    }
}
