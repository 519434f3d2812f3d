//! What the curves at one vertex must agree on, and the nearest ends that do.
//!
//! They meet in a point. Two that continue each other share a tangent and a curvature vector. Those of a smooth sector
//! lie in one plane, and have the normal curvatures of one second fundamental form.

use nalgebra::Matrix3;

use super::stroke::EndJet;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Vec3, angle, any_perpendicular, largest, reject, unit};
use crate::model::Coedge;

/// Two curves that turn by less than this many radians at a vertex were meant to be one.
const SAME_CURVE: f64 = 0.4;
/// Tangents that leave a plane by more than this many radians were not meant to lie in it.
const MAX_RISE: f64 = 0.5;
/// Tangents within this of each other, or of a plane, are so already.
const EXACT: f64 = 1e-6;
/// The weight of a preference for a sphere-like form, beside 1 for the curves together. Without it, two nearly parallel
/// curves would be free to dictate a violent twist.
const ROUNDNESS: f64 = 0.01;
/// Tangents and planes are projected onto each other in turn, until they move by less than this, or so often.
const SETTLED: f64 = 1e-10;
const MAX_PROJECTIONS: usize = 200;

pub struct Junction {
    pub exits: Vec<Coedge>,
    /// The ends as they were drawn.
    pub drawn: Vec<EndJet>,
    /// Both index `exits`.
    pairs: Vec<[usize; 2]>,
    sectors: Vec<Vec<usize>>,
    /// How far the vertex may move.
    pub freedom: f64,
    /// Whether the ends stay as they are.
    pub is_frozen: bool,
}

impl Junction {
    pub fn new(exits: Vec<Coedge>, drawn: Vec<EndJet>, mut sectors: Vec<Vec<usize>>, freedom: f64) -> Self {
        let turn = |[a, b]: [usize; 2]| angle(drawn[a][1], -drawn[b][1]);
        let mut candidates: Vec<[usize; 2]> = (0..exits.len()).flat_map(|b| (0..b).map(move |a| [a, b])).collect();
        candidates.sort_by(|&a, &b| turn(a).total_cmp(&turn(b)));
        let mut pairs: Vec<[usize; 2]> = vec![];
        for pair in candidates.into_iter().filter(|&pair| turn(pair) < SAME_CURVE) {
            if !pairs.as_flattened().iter().any(|taken| pair.contains(taken)) {
                pairs.push(pair);
            }
        }
        sectors.retain(|sector| sector.len() > 2 && rise(sector, &drawn) < MAX_RISE);
        Self { exits, drawn, pairs, sectors, freedom, is_frozen: false }
    }

    /// Whether the tangents agree as they were drawn.
    pub fn is_exact(&self) -> bool {
        self.pairs.iter().all(|&[a, b]| angle(self.drawn[a][1], -self.drawn[b][1]) < EXACT)
            && self.sectors.iter().all(|sector| rise(sector, &self.drawn) < EXACT)
    }

    /// The ends that agree, and are nearest to those `wanted` by their `weights`.
    pub fn agreeing(&self, wanted: &[EndJet], weights: &[[f64; 3]]) -> Vec<EndJet> {
        if self.is_frozen {
            return self.drawn.clone();
        }
        let [point_weights, tangent_weights, bend_weights] =
            [0, 1, 2].map(|order| weights.iter().map(|weights| weights[order]).collect::<Vec<f64>>());
        let shifts = wanted.iter().zip(&point_weights).map(|(jet, weight)| (jet[0] - self.drawn[0][0]) * *weight);
        let shift = shifts.sum::<Vec3>() / point_weights.iter().sum::<f64>();
        let point = self.drawn[0][0] + shift.cap_magnitude(self.freedom);

        let mut tangents: Vec<Vec3> = wanted.iter().map(|jet| unit(jet[1])).collect();
        for _ in 0..MAX_PROJECTIONS {
            let before = tangents.clone();
            self.align_tangents(&mut tangents, &tangent_weights);
            if before.iter().zip(&tangents).all(|(old, new)| (old - new).norm() < SETTLED) {
                break;
            }
        }
        let bend = |(jet, &tangent): (&EndJet, &Vec3)| reject(jet[2], tangent) / speed(jet).powi(2);
        let mut bends: Vec<Vec3> = wanted.iter().zip(&tangents).map(bend).collect();
        for _ in 0..if self.sectors.len() > 1 { MAX_PROJECTIONS / 10 } else { 1 } {
            self.align_bends(&mut bends, &tangents, &bend_weights);
        }
        // How fast a curve runs is its own affair.
        let jet = |k: usize| {
            let speed = speed(&wanted[k]);
            [point, tangents[k] * speed, tangents[k] * wanted[k][2].dot(&tangents[k]) + bends[k] * speed * speed]
        };
        (0..wanted.len()).map(jet).collect()
    }

    fn align_tangents(&self, tangents: &mut [Vec3], weights: &[f64]) {
        for &[a, b] in &self.pairs {
            tangents[a] = unit(tangents[a] * weights[a] - tangents[b] * weights[b]);
            tangents[b] = -tangents[a];
        }
        for sector in &self.sectors {
            let normal = normal_of(sector.iter().map(|&k| tangents[k] * weights[k].sqrt()));
            sector.iter().for_each(|&k| tangents[k] = unit(reject(tangents[k], normal)));
        }
    }

    fn align_bends(&self, bends: &mut [Vec3], tangents: &[Vec3], weights: &[f64]) {
        for &[a, b] in &self.pairs {
            bends[a] = bends[a].lerp(&bends[b], weights[b] / (weights[a] + weights[b]));
            bends[b] = bends[a];
        }
        for sector in &self.sectors {
            let normal = normal_of(sector.iter().map(|&k| tangents[k]));
            let axis = any_perpendicular(normal);
            // A form's mean and two deviations count so much in the curvature along a tangent.
            let row = |k: usize| {
                let (x, y) = (tangents[k].dot(&axis), tangents[k].dot(&normal.cross(&axis)));
                Vec3::new(1.0, x * x - y * y, 2.0 * x * y)
            };
            let total: f64 = sector.iter().map(|&k| weights[k]).sum();
            let moments: Matrix3<f64> =
                sector.iter().map(|&k| row(k) * row(k).transpose() * (weights[k] / total)).sum();
            let right: Vec3 = sector.iter().map(|&k| row(k) * (bends[k].dot(&normal) * weights[k] / total)).sum();
            let penalty = Matrix3::from_diagonal(&Vec3::new(0.0, ROUNDNESS, ROUNDNESS));
            let form = (moments + penalty).cholesky().map_or(Vec3::zeros(), |factors| factors.solve(&right));
            sector.iter().for_each(|&k| bends[k] = reject(bends[k], normal) + normal * row(k).dot(&form));
        }
    }
}

/// A curve that all but stopped at its end could turn there unseen, with a curvature that has no bound.
fn speed(jet: &EndJet) -> f64 {
    /// Relative to arc length.
    const SLOWEST: f64 = 0.6;
    const FASTEST: f64 = 1.6;
    jet[1].norm().clamp(SLOWEST, FASTEST)
}

/// Of the plane through the origin that fits the vectors best.
fn normal_of(vectors: impl Iterator<Item = Vec3>) -> Vec3 {
    let moments: Matrix3<f64> = vectors.map(|vector| vector * vector.transpose()).sum();
    let eigen = (moments / moments.trace().max(MIN_DIVISOR)).symmetric_eigen();
    eigen.eigenvectors.column(eigen.eigenvalues.imin()).into()
}

/// The largest angle between a sector's tangents and their plane.
fn rise(sector: &[usize], ends: &[EndJet]) -> f64 {
    let normal = normal_of(sector.iter().map(|&k| ends[k][1]));
    largest(sector.iter().map(|&k| ends[k][1].dot(&normal).abs().min(1.0).asin()))
}
