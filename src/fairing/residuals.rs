//! All that fairing makes small, as weighted residuals with their derivatives by the moves of the poles.
//!
//! An anchor counts by its distance from the surface, wherever its foot lands: the trim curve is simply the trail of
//! those feet, which is why so few poles suffice.

use super::anchors::{Anchor, Anchors, Chain};
use super::energy::Energy;
use super::equations::{Directions, Row};
use super::problem::{Continuity, Guess, Problem, tolerance};
use super::survey::{Spot, Survey};
use crate::geometry::Quintic;
use crate::geometry::functions::Functions;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Jet3, fade, vectorised};
use crate::schemes::mean_curvature_factors;

/// The weights of root-mean-square errors along free and sharp edges, beside 1 for the energy. A rough guess of the
/// tangent planes only chooses among surfaces that are about equally fair, such as the caps on a circle. An informed
/// one must win against the energy, which would round off a cone.
const ROUGH_GUESS: Weights = Weights { gap: 0.0, tilt: 2.0, mean: 0.0 };
const INFORMED_GUESS: Weights = Weights { gap: 0.0, tilt: 1000.0, mean: 30.0 };
/// The weights at which an estimate has half its effect against the energy. One that the curves support only in part gets
/// multiples of these.
const EVEN_MATCH: Weights = Weights { gap: 0.0, tilt: 8.0, mean: 2.5 };
/// The same for the distance from a scan: enough to follow its shape, too little to follow its noise.
const SCAN_WEIGHT: f64 = 3e4;
/// The fraction of that which is left at full smoothness. The surface then ignores what is shorter than a fifth of it.
const SMOOTHEST_SCAN: f64 = 3e-3;
/// A smooth edge holds its tangent planes whatever the scan does, and if both pulled hard the surface would ripple between
/// them. So beside one the scan's weight grows from nothing over this fraction of the diagonal.
const SCAN_MARGIN: f64 = 0.12;

/// For an anchor's distance, its tilt across the curve, and its mean curvature.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weights {
    pub gap: f64,
    pub tilt: f64,
    pub mean: f64,
}

/// How hard the anchors are held.
#[derive(Clone, Copy)]
pub struct Grip {
    /// The weights of anchors that all miss by just their tolerance, beside 1 for the energy.
    pub firmness: Weights,
    /// As a fraction of the diagonal.
    pub gap_tolerance: f64,
}

impl Grip {
    /// The weights of root-mean-square errors. Guesses give way to whatever the designer has put within the loop.
    fn on(&self, chain: &Chain, problem: &Problem) -> Weights {
        let tilt = self.firmness.tilt / tolerance::DEGREES.to_radians();
        let mean = self.firmness.mean / (tolerance::CURVATURE * chain.curvature_scale);
        let is_steered = problem.is_steered();
        let [supported_tilt, supported_mean] =
            [EVEN_MATCH.tilt, EVEN_MATCH.mean].map(|even| chain.border.supported_weight(even));
        let weights = match (chain.border.continuity, chain.border.guess) {
            (Continuity::G2, _) => Weights { gap: 0.0, tilt, mean },
            (Continuity::G1, _) => Weights { gap: 0.0, tilt, mean: supported_mean.min(mean) },
            (Continuity::G0, Guess::Informed) if !is_steered => Weights {
                gap: 0.0,
                tilt: supported_tilt.clamp(ROUGH_GUESS.tilt, INFORMED_GUESS.tilt),
                mean: supported_mean.min(INFORMED_GUESS.mean),
            },
            (Continuity::G0, Guess::Idle) if is_steered || problem.loops.len() > 1 => Weights::default(),
            (Continuity::G0, _) => ROUGH_GUESS,
        };
        Weights { gap: self.firmness.gap / self.gap_tolerance, ..weights }
    }

    /// The weights of each anchor's errors, in the order of [`Survey::feet`].
    pub fn weights(&self, anchors: &Anchors) -> Vec<Weights> {
        let on_curves = anchors.chains.iter().map(|chain| chain.anchors.len()).sum::<usize>();
        let each = 1.0 / (on_curves as f64).sqrt();
        let mut weights = Vec::with_capacity(on_curves + anchors.pins.len() + anchors.scan.len());
        for chain in &anchors.chains {
            let Weights { gap, tilt, mean } = self.on(chain, anchors.problem);
            let fractions = chain.anchors.iter().map(|anchor| each * anchor.robust_weight);
            weights.extend(fractions.map(|fraction| Weights {
                gap: gap * each,
                tilt: tilt * fraction,
                mean: mean * fraction,
            }));
        }
        let pin_weight = self.firmness.gap / self.gap_tolerance * each;
        weights.extend(anchors.pins.iter().map(|_| Weights { gap: pin_weight, ..Weights::default() }));
        let smoothness = anchors.problem.scan.as_ref().map_or(0.0, |scan| scan.smoothness);
        let scan_weight = SCAN_WEIGHT * SMOOTHEST_SCAN.powf(smoothness) / (anchors.scan.len() as f64).sqrt();
        weights.extend(anchors.scan.iter().map(|own| {
            let rim =
                anchors.chains.iter().filter(|chain| chain.holds(Continuity::G1)).flat_map(|chain| &chain.anchors);
            let distance = rim.map(|anchor| (anchor.point - own.point).norm_squared()).fold(f64::MAX, f64::min).sqrt();
            Weights { gap: scan_weight * fade(distance, SCAN_MARGIN, 0.0).powi(3), ..Weights::default() }
        }));
        weights
    }
}

pub struct Residuals {
    /// The sum of all their squares.
    pub cost: f64,
    /// The part of it that is the tethers'.
    pub of_tethers: f64,
    /// For each site of the energy, half the derivative of the cost by H there.
    pub at_sites: Vec<f64>,
    /// Those of the tethers, and then of the anchors.
    pub values: Vec<f64>,
}

impl Residuals {
    pub fn new(survey: &Survey, energy: &Energy, anchors: &Anchors, weights: &[Weights]) -> Self {
        let mut cost = 0.0;
        let mut at_sites = vec![0.0; survey.sites.len()];
        for link in &energy.links {
            let value = link.weight * link.jump(&survey.sites);
            cost += value * value;
            at_sites[link.sites[0]] -= link.weight * value;
            at_sites[link.sites[1]] += link.weight * value;
        }
        let mut values = Vec::with_capacity(energy.tethers.len() + 3 * weights.len());
        for tether in &energy.tethers {
            values.push((survey.sites[tether.site].jet.value - tether.point).dot(&tether.normal) * energy.pull(tether));
        }
        let of_tethers = values.iter().map(|value| value * value).sum();
        for ((anchor, Spot { sample, .. }), weights) in anchors.all().zip(&survey.feet).zip(weights) {
            let errors = [
                (weights.gap, (sample.position - anchor.point).dot(&sample.normal)),
                (weights.tilt, sample.normal.dot(&anchor.across())),
                (weights.mean, sample.mean - anchor.contact.mean),
            ];
            values.extend(errors.into_iter().filter(|(weight, _)| *weight > 0.0).map(|(weight, error)| weight * error));
        }
        Self { cost: cost + values.iter().map(|value| value * value).sum::<f64>(), of_tethers, at_sites, values }
    }
}

/// The derivatives by the moves of the poles.
pub struct Jacobian {
    /// Of H at each site of the energy.
    pub at_sites: Vec<Row>,
    /// Of [`Residuals::values`].
    pub rows: Vec<Row>,
}

impl Jacobian {
    pub fn new(
        net: &Quintic,
        directions: &Directions,
        survey: &Survey,
        energy: &Energy,
        anchors: &Anchors,
        weights: &[Weights],
    ) -> Self {
        let mut at_sites = Vec::with_capacity(survey.sites.len());
        let mut rows = Vec::with_capacity(energy.tethers.len() + 3 * weights.len());
        vectorised(
            #[inline(always)]
            || {
                for (site, Spot { jet, sample }) in survey.sites.iter().enumerate() {
                    at_sites.push(directions.row(energy.functions(site), &mean_curvature_factors(jet, sample)));
                }
                for tether in &energy.tethers {
                    let pull = tether.normal * energy.pull(tether);
                    rows.push(directions.position_row(energy.functions(tether.site), pull));
                }
                for ((anchor, spot), weights) in anchors.all().zip(&survey.feet).zip(weights) {
                    let [u, v] = net.functions(anchor.foot);
                    add_anchor_rows(&mut rows, directions, [&u, &v], anchor, spot, weights);
                }
            },
        );
        Self { at_sites, rows }
    }
}

#[inline(always)]
fn add_anchor_rows(
    rows: &mut Vec<Row>,
    directions: &Directions,
    functions: [&Functions; 2],
    anchor: &Anchor,
    Spot { jet, sample }: &Spot,
    weights: &Weights,
) {
    let normal = sample.normal;
    if weights.gap > 0.0 {
        rows.push(directions.position_row(functions, normal * weights.gap));
    }
    if weights.tilt > 0.0 {
        let inverse_area = 1.0 / jet.u.cross(&jet.v).norm().max(MIN_DIVISOR);
        let duals = [jet.v.cross(&normal) * inverse_area, normal.cross(&jet.u) * inverse_area];
        let [a, b] = [-duals[0].dot(&anchor.across()), -duals[1].dot(&anchor.across())];
        // The foot slides against the tangential part of a move, and so finds another normal. It finds another H too,
        // but on a fair surface that is nothing beside what the move itself does to H.
        let [by_u, by_v] = [(jet.uu * a + jet.uv * b).dot(&normal), (jet.uv * a + jet.vv * b).dot(&normal)];
        let value = -(duals[0] * by_u + duals[1] * by_v);
        let factors = Jet3 { value, u: normal * a, v: normal * b, ..Jet3::default() };
        rows.push(directions.row(functions, &(factors * weights.tilt)));
    }
    if weights.mean > 0.0 {
        rows.push(directions.row(functions, &(mean_curvature_factors(jet, sample) * weights.mean)));
    }
}
