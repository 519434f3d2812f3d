//! All that fairing makes small, as weighted residuals with their derivatives by the moves of the poles.
//!
//! An anchor counts by its distance from the surface, wherever its foot lands: the trim curve is simply the trail of
//! those feet, which is why so few poles suffice.

use super::anchors::{Anchor, Anchors, Chain};
use super::energy::{Energy, Link};
use super::equations::Row;
use super::problem::{Continuity, Guess, Problem, tolerance};
use super::quintic::{Functions, ORDER, Quintic};
use crate::math::{Jet3, Vec2, Vec3};
use crate::patch::{Sample, mean_curvature_factors};

/// The parameter step by which the slope of H is found.
const DIFFERENCE_STEP: f64 = 1e-6;
/// The weights of root-mean-square errors along free and sharp edges, beside 1 for the energy. A rough guess of the
/// tangent planes only chooses among surfaces that are about equally fair, such as the caps on a circle. An informed
/// one must win against the energy, which would round off a cone.
const ROUGH_GUESS: Weights = Weights { gap: 0.0, tilt: 2.0, mean: 0.0 };
const INFORMED_GUESS: Weights = Weights { gap: 0.0, tilt: 1000.0, mean: 30.0 };
/// The same for the distance from a scan: enough to follow its shape, too little to follow its noise.
const SCAN_WEIGHT: f64 = 3e4;

/// For an anchor's distance, its tilt across the curve, and its mean curvature.
#[derive(Clone, Copy, Debug, Default)]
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
    /// As a share of the diagonal.
    pub gap_tolerance: f64,
}

impl Grip {
    /// The weights of root-mean-square errors. Guesses give way to whatever the designer has put within the loop.
    fn on(&self, chain: &Chain, problem: &Problem) -> Weights {
        let tilt = self.firmness.tilt / tolerance::DEGREES.to_radians();
        let mean = self.firmness.mean / (tolerance::CURVATURE * chain.curvature_scale);
        let is_steered = !problem.pins.is_empty() || !problem.curves.is_empty() || problem.scan.is_some();
        let weights = match (chain.border.continuity, chain.border.guess) {
            (Continuity::G2, _) => Weights { gap: 0.0, tilt, mean },
            (Continuity::G1, _) => Weights { gap: 0.0, tilt, mean: 0.0 },
            (Continuity::G0, Guess::Informed) if !is_steered => INFORMED_GUESS,
            (Continuity::G0, Guess::Idle) if is_steered || problem.loops.len() > 1 => Weights::default(),
            (Continuity::G0, _) => ROUGH_GUESS,
        };
        Weights { gap: self.firmness.gap / self.gap_tolerance, ..weights }
    }
}

pub struct Residuals<'a> {
    net: &'a Quintic,
    /// The direction that each pole moves in; `None` if no derivatives are wanted.
    directions: Option<&'a [Vec3]>,
    /// Those of the energy's links come first.
    pub values: Vec<f64>,
    pub rows: Vec<Row>,
}

impl<'a> Residuals<'a> {
    pub fn new(
        net: &'a Quintic,
        directions: Option<&'a [Vec3]>,
        energy: &Energy,
        anchors: &Anchors,
        grip: Grip,
    ) -> Self {
        let on_curves = anchors.chains.iter().map(|chain| chain.anchors.len()).sum::<usize>();
        let count = energy.links.len() + energy.tethers.len() + 3 * on_curves + anchors.pins.len() + anchors.scan.len();
        let rows = Vec::with_capacity(if directions.is_some() { count } else { 0 });
        let mut residuals = Self { net, directions, values: Vec::with_capacity(count), rows };
        residuals.add_energy(energy);

        let each = 1.0 / (on_curves as f64).sqrt();
        for chain in &anchors.chains {
            let Weights { gap, tilt, mean } = grip.on(chain, anchors.problem);
            for anchor in &chain.anchors {
                let share = each * anchor.insistence;
                residuals.add_anchor(anchor, Weights { gap: gap * each, tilt: tilt * share, mean: mean * share });
            }
        }
        let pin_weight = grip.firmness.gap / grip.gap_tolerance * each;
        let scan_weight = SCAN_WEIGHT / (anchors.scan.len() as f64).sqrt();
        for (points, gap) in [(&anchors.pins, pin_weight), (&anchors.scan, scan_weight)] {
            points.iter().for_each(|point| residuals.add_anchor(point, Weights { gap, ..Weights::default() }));
        }
        residuals
    }

    pub fn cost(&self) -> f64 {
        self.values.iter().map(|value| value * value).sum()
    }

    /// The derivatives of something that changes by `factors` times the change of the surface's jet.
    #[inline]
    fn row(&self, [u, v]: [&Functions; 2], factors: impl FnOnce() -> Jet3) -> Option<Row> {
        let (directions, factors) = (self.directions?, factors());
        let ([f, df, ddf], [g, dg, ddg]) = (&u.derivatives, &v.derivatives);
        // What multiplies a function of v, its slope and its bend, for each function of u.
        let by_u: [[Vec3; 3]; ORDER] = std::array::from_fn(|a| {
            let plain = factors.value * f[a] + factors.u * df[a] + factors.uu * ddf[a];
            [plain, factors.v * f[a] + factors.uv * df[a], factors.vv * f[a]]
        });
        Some(Row::new(u, v, |a, b| {
            let direction = &directions[(u.first + a) * self.net.v.count() + v.first + b];
            (by_u[a][0] * g[b] + by_u[a][1] * dg[b] + by_u[a][2] * ddg[b]).dot(direction)
        }))
    }

    fn add_energy(&mut self, energy: &Energy) {
        let jets = energy.jets(self.net);
        let mut means = Vec::with_capacity(jets.len());
        let mut rows = Vec::with_capacity(if self.directions.is_some() { jets.len() } else { 0 });
        for (site, jet) in jets.iter().enumerate() {
            let sample = Sample::from_jet(jet).unwrap_or_default();
            means.push(sample.mean);
            rows.extend(self.row(energy.functions(site), || mean_curvature_factors(jet, &sample)));
        }
        for &Link { sites: [here, next], weight, .. } in &energy.links {
            self.values.push(weight * (means[next] - means[here]));
            self.rows.extend(rows.get(here).map(|row| row.difference(&rows[next], weight)));
        }
        for tether in &energy.tethers {
            let pull = tether.normal * energy.pull(tether);
            self.values.push((jets[tether.site].value - tether.point).dot(&pull));
            self.rows.extend(self.row(energy.functions(tether.site), || Jet3 { value: pull, ..Jet3::default() }));
        }
    }

    fn add_anchor(&mut self, anchor: &Anchor, weights: Weights) {
        let net = self.net;
        let [u, v] = net.functions(anchor.foot);
        let jet = net.combine(&u, &v);
        let sample = Sample::from_jet(&jet).unwrap_or_default();
        let mut add = |weight: f64, value: f64, factors: &dyn Fn() -> Jet3| {
            if weight > 0.0 {
                self.values.push(weight * value);
                self.rows.extend(self.row([&u, &v], || factors() * weight));
            }
        };
        let normal = sample.normal;
        add(weights.gap, (jet.value - anchor.point).dot(&normal), &|| Jet3 { value: normal, ..Jet3::default() });
        // The foot slides against the tangential part of a move, and so finds another normal and curvature.
        let area = jet.u.cross(&jet.v).norm().max(1e-300);
        let duals = [jet.v.cross(&normal) / area, normal.cross(&jet.u) / area];
        let sliding = |by_u: f64, by_v: f64| -(duals[0] * by_u + duals[1] * by_v);
        let across = anchor.contact.normal.cross(&anchor.tangent);
        add(weights.tilt, normal.dot(&across), &|| {
            let [a, b] = duals.map(|dual| -dual.dot(&across));
            let value = sliding((jet.uu * a + jet.uv * b).dot(&normal), (jet.uv * a + jet.vv * b).dot(&normal));
            Jet3 { value, u: normal * a, v: normal * b, ..Jet3::default() }
        });
        add(weights.mean, sample.mean - anchor.contact.mean, &|| {
            let [by_u, by_v] = [Vec2::x(), Vec2::y()].map(|axis| {
                let beside = Sample::from_jet(&net.jet(anchor.foot + axis * DIFFERENCE_STEP)).unwrap_or(sample);
                (beside.mean - sample.mean) / DIFFERENCE_STEP
            });
            Jet3 { value: sliding(by_u, by_v), ..mean_curvature_factors(&jet, &sample) }
        });
    }
}
