//! Which point of one section goes with which of the next, so that the skin between them does not twist.

use super::section::Section;
use crate::curves::edge_between;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Vec3, lerp, min_by_score, rotation_between};
use crate::model::Model;

/// Shifts that are tried all round, before the best is refined.
const SHIFTS: usize = 48;
/// Each narrows the shift's range to two thirds.
const REFINEMENTS: usize = 40;
/// Features of sections that have not the same number go together if their fractions are this near.
const SAME_FEATURE: f64 = 0.08;

/// A rising, piecewise linear map from the fractions of one section to those of the next. It goes on round and round.
pub struct Matching {
    /// Pairs of fractions that go together, over one whole lap.
    pairs: Vec<[f64; 2]>,
}

impl Matching {
    /// Both run the same way round.
    pub fn new(model: &Model, from: &Section, to: &Section) -> Self {
        let [own, others] =
            [from, to].map(|section| section.features.iter().map(|feature| feature.fraction).collect::<Vec<_>>());
        if !from.is_closed {
            let inner = match own.len() == others.len() {
                true => own.iter().zip(&others).map(|(&a, &b)| [a, b]).collect(),
                false => mutually_nearest(&own, &others, 0.0),
            };
            return Self { pairs: [vec![[0.0; 2]], inner, vec![[1.0; 2]]].concat() };
        }
        let links = from.vertices(model).flat_map(|own| to.vertices(model).map(move |other| (own, other)));
        let mut drawn = links.filter(|(own, other)| edge_between(model, own.0, other.0).is_some());
        let shift = drawn
            .next()
            .map_or_else(|| least_twisting_shift(from, to), |(own, other)| (other.1 - own.1).rem_euclid(1.0));
        let laps: Vec<f64> =
            (-1..3).flat_map(|lap| others.iter().map(move |fraction| fraction + f64::from(lap))).collect();
        let mut pairs = if own.len() == others.len() {
            let in_order =
                laps.windows(own.len().max(1)).map(|run| own.iter().zip(run).map(|(&a, &b)| [a, b]).collect());
            let twist = |pairs: &Vec<[f64; 2]>| pairs.iter().map(|[a, b]| (a + shift - b).powi(2)).sum();
            min_by_score(in_order, twist).unwrap_or_default()
        } else {
            mutually_nearest(&own, &laps, shift)
        };
        if pairs.is_empty() {
            pairs.push([0.0, shift]);
        }
        pairs.push(pairs[0].map(|fraction| fraction + 1.0));
        Self { pairs }
    }

    pub fn forward(&self, fraction: f64) -> f64 {
        self.map(fraction, 0)
    }

    pub fn backward(&self, fraction: f64) -> f64 {
        self.map(fraction, 1)
    }

    fn map(&self, fraction: f64, from: usize) -> f64 {
        let laps = (fraction - self.pairs[0][from]).floor();
        let next = self.pairs.partition_point(|pair| pair[from] <= fraction - laps).clamp(1, self.pairs.len() - 1);
        let low = self.pairs[next - 1];
        let high = self.pairs[next];
        let within = (fraction - laps - low[from]) / (high[from] - low[from]).max(MIN_DIVISOR);
        laps + lerp(low[1 - from], high[1 - from], within)
    }
}

fn mutually_nearest(own: &[f64], others: &[f64], shift: f64) -> Vec<[f64; 2]> {
    let pair = |&fraction: &f64| {
        let other = *min_by_score(others, |other| (fraction + shift - **other).abs())?;
        let round = |back: &&f64| ((**back + shift - other + 0.5).rem_euclid(1.0) - 0.5).abs();
        (min_by_score(own, round) == Some(&fraction) && (fraction + shift - other).abs() < SAME_FEATURE)
            .then_some([fraction, other])
    };
    own.iter().filter_map(pair).collect()
}

/// How far the second section's fractions are ahead when the two, made equal in size and laid on each other, agree best.
fn least_twisting_shift(from: &Section, to: &Section) -> f64 {
    let turn = rotation_between(from.normal, to.normal);
    let shape = |section: &Section, start: f64| -> Vec<Vec3> {
        section.samples(start).iter().map(|point| (point - section.middle) / section.radius).collect()
    };
    let target: Vec<Vec3> = shape(from, 0.0).iter().map(|point| turn * point).collect();
    let misfit = |shift: f64| shape(to, shift).iter().zip(&target).map(|(a, b)| (a - b).norm_squared()).sum::<f64>();
    let step = 1.0 / SHIFTS as f64;
    let best = min_by_score((0..SHIFTS).map(|k| k as f64 * step), |&shift| misfit(shift)).unwrap_or(0.0);
    let narrowed = |[low, high]: [f64; 2], _| {
        let [left, right] = [1.0, 2.0].map(|thirds| lerp(low, high, thirds / 3.0));
        if misfit(left) < misfit(right) { [low, right] } else { [left, high] }
    };
    let [low, high] = (0..REFINEMENTS).fold([best - step, best + step], narrowed);
    (low + high) / 2.0
}
