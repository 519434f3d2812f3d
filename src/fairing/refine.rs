//! From a coarse start to a surface within tolerance: fair, halve the spans where anchors are missed, and fair again.
//!
//! The anchors are held only as firmly as their tolerances need. A coarse net that is forced onto its edges pays for
//! that with waves inside, which no later level removes.

use super::Effort;
use super::anchors::{Anchor, Anchors, Chain};
use super::energy::Energy;
use super::iterate::{Fairing, Iterate, Worthwhile};
use super::problem::{Continuity, tolerance};
use super::residuals::{Grip, Weights};
use super::start::start;
use super::survey::Spot;
use crate::geometry::Quintic;
use crate::geometry::functions::{span_around, spans};
use crate::math::{Vec2, Vec3, angle, largest, unit};
use crate::schemes::Sample;

/// Anchors are held to this fraction of the tolerances, since the surface strays a little further between them.
const FRACTION_OF_TOLERANCE: f64 = 0.75;

/// The firmness of the first two levels, at which the sphere, the cylinder and the torus come out best.
const FIRST_FIRMNESS: Weights = Weights { gap: 0.1, tilt: 0.05, mean: 0.1 };
pub const SECOND_FIRMNESS: Weights = Weights { gap: 1.0, tilt: 0.5, mean: 1.0 };
/// From there it rises by twice the excess, up to these factors a level and these values. The gap leads, so that a
/// patch that cannot do everything is at least watertight.
const MAX_RISE: Weights = Weights { gap: 8.0, tilt: 4.0, mean: 4.0 };
const MAX_FIRMNESS: Weights = Weights { gap: 3000.0, tilt: 300.0, mean: 300.0 };
/// An anchor that misses its normal or curvature by more than so many tolerances starts to give them up.
const HOPELESS: f64 = 10.0;

/// Fairing steps on the first level, which finds the shape, and on the others, which only sharpen it.
const FIRST_STEPS: usize = 12;
const LATER_STEPS: usize = 6;
/// A sphere is to come out exact, so no gain is too small while it is a fraction of what is left.
const WORTHWHILE: Worthwhile = Worthwhile { fraction: 1e-3, amount: 0.0 };
/// Past these a patch takes seconds, and what it still misses is a contradiction that no knots cure.
const MAX_LEVELS: usize = 8;
const MAX_POLES: usize = 1300;
/// Refinement ends when two levels have left this fraction of every excess.
const STALLED: f64 = 0.5;

/// All spans are halved while that brings the energy down to this fraction, from above what is visible in zebra stripes,
/// and the net has fewer poles than this.
const WORTHWHILE_FALL: f64 = 0.7;
const VISIBLE_ENERGY: f64 = 0.02;
const COARSE_POLES: usize = 180;
/// The same limit while a scan is missed.
const COARSE_POLES_FOR_SCAN: usize = 400;
/// Otherwise those under anchors that have a fraction of the worst excess, the first of these for which there is room,
const FRACTIONS_OF_WORST: [f64; 3] = [0.25, 0.5, 0.75];
/// and are near or past their tolerance,
const NEAR_TOLERANCE: f64 = 0.9;
/// unless the span is already this much shorter than the one across it.
const SLENDER: f64 = 0.3;

/// A patch whose normals keep within this angle of their mean is nearly flat. Its first surface is then close to the
/// fair one and more poles would make it no fairer, so it is held firmly at once and refined only for its tolerances,
const NEARLY_FLAT: f64 = 18f64.to_radians();
/// and only where it misses them, unless that is by more than this factor.
const LOCAL_EXCESS: f64 = 8.0;

/// Errors, as multiples of what is allowed.
type Excess = Weights;

impl Excess {
    fn largest(&self) -> f64 {
        self.gap.max(self.tilt).max(self.mean)
    }
}

/// What an anchor still lacks.
#[derive(Clone, Copy)]
struct Lack {
    foot: Vec2,
    excess: Excess,
    robust_weight: f64,
}

/// Which levels find the shape, and how many times as firmly the later ones are tethered to it.
struct Shaping {
    last_level: usize,
    stiffness: f64,
}

impl Shaping {
    fn of(anchors: &Anchors) -> Self {
        /// Its edges decide the shape, and every level comes nearer to that.
        const BOUND: Shaping = Shaping { last_level: 0, stiffness: 1.0 };
        /// Along a free edge the energy has long flat valleys, and how far a level slides down one is luck.
        const FREE: Shaping = Shaping { last_level: 0, stiffness: 10.0 };
        /// A drag shows the second level, and the release must not shift that.
        const PINNED: Shaping = Shaping { last_level: 1, stiffness: 30.0 };
        match anchors.problem {
            problem if problem.scan.is_some() => BOUND,
            problem if problem.is_steered() => PINNED,
            _ if anchors.chains.iter().all(|chain| chain.holds(Continuity::G1)) => BOUND,
            _ => FREE,
        }
    }
}

/// The last level that is not folded, if any is.
pub fn solve(mut anchors: Anchors<'_>, effort: Effort, gap_tolerance: f64) -> Option<Iterate<'_>> {
    let mut start = start(&mut anchors)?;
    let is_flat = is_nearly_flat(&anchors, &start.net);
    let mut grip = Grip { firmness: if is_flat { SECOND_FIRMNESS } else { FIRST_FIRMNESS }, gap_tolerance };
    let shaping = Shaping::of(&anchors);
    let mut net = start.net.clone();
    let mut unfolded = None;
    let mut energy = 0.0;
    let mut history = vec![];
    let mut level = 0;
    let last = loop {
        anchors.crowd(&net);
        let mut energy_terms = Energy::new(&net, &anchors, &start);
        if level > shaping.last_level {
            energy_terms.stiffen_tethers(shaping.stiffness);
        }
        let before = Iterate::new(net, anchors, &energy_terms);
        let mut fairing = Fairing::new(energy_terms, grip.weights(&before.anchors), WORTHWHILE);
        let steps = if level == 0 { FIRST_STEPS } else { LATER_STEPS };
        let mut state = fairing.run(before.clone(), steps);
        let mut is_folded = state.is_folded();
        if is_folded && !before.is_folded() {
            fairing.is_wary = true;
            state = fairing.run(before, steps);
            is_folded = false;
        }
        if !is_folded {
            unfolded = Some(state.clone());
            // The first levels have found the shape, so the later ones are tethered to that.
            if level <= shaping.last_level {
                start.net = state.net.clone();
            }
        } else if unfolded.is_some() || level > 1 {
            break state;
        }
        // A draft has no use for what is still lacking.
        if level > 0 && effort == Effort::Draft {
            break state;
        }

        let energy_before = std::mem::replace(&mut energy, fairing.energy.of(&state.survey.sites));
        let gains_fairness = match level {
            0 => !is_flat,
            _ => energy > VISIBLE_ENERGY && energy < WORTHWHILE_FALL * energy_before,
        };
        let is_coarse = (gains_fairness && state.net.poles.len() < COARSE_POLES)
            || (state.net.poles.len() < COARSE_POLES_FOR_SCAN && misses_scan(&state));
        let lacks = anchor_strays(&mut state, gap_tolerance);
        let worst_of = |kind: fn(&Excess) -> f64| largest(lacks.iter().map(|lack| kind(&lack.excess)));
        let worst = Excess { gap: worst_of(|of| of.gap), tilt: worst_of(|of| of.tilt), mean: worst_of(|of| of.mean) };
        history.push([worst.gap, worst.tilt, worst.mean]);
        let is_done = !is_coarse && worst.largest() <= 1.0;
        if (is_done && !is_folded) || has_stalled(&history) || level + 1 == MAX_LEVELS {
            break state;
        }

        let halves_all = is_coarse || (level == 0 && (is_folded || worst.largest() > LOCAL_EXCESS));
        let local = FRACTIONS_OF_WORST.into_iter().map(|least| middles_under(&lacks, least, &state.net, start.extent));
        let has_room = |[in_u, in_v]: &[Vec<f64>; 2]| {
            (state.net.u.count() + in_u.len()) * (state.net.v.count() + in_v.len()) <= MAX_POLES
        };
        let Some(knots) = halves_all.then(|| all_middles(&state.net)).into_iter().chain(local).find(has_room) else {
            break state;
        };
        net = state.net.with_knots(&knots);
        anchors = state.anchors;
        grip.firmness = if level == 0 { SECOND_FIRMNESS } else { raised(grip.firmness, worst) };
        if level > 0 {
            for (anchor, lack) in anchors.chains.iter_mut().flat_map(|chain| &mut chain.anchors).zip(&lacks) {
                anchor.robust_weight = (HOPELESS / lack.excess.tilt.max(lack.excess.mean)).min(1.0).sqrt();
            }
        }
        level += 1;
    };
    Some(unfolded.unwrap_or(last))
}

/// What lies within the loop can bend a patch however flat its rim is.
fn is_nearly_flat(anchors: &Anchors, net: &Quintic) -> bool {
    if !anchors.pins.is_empty() || !anchors.scan.is_empty() || anchors.chains.len() > anchors.outer().len() {
        return false;
    }
    let normal = |anchor: &Anchor| Spot::new(net.jet(anchor.foot)).sample.normal;
    let normals: Vec<Vec3> =
        anchors.chains.iter().flat_map(|chain| chain.anchors.iter().step_by(2)).map(normal).collect();
    let mean = unit(normals.iter().sum());
    let least_cosine = NEARLY_FLAT.cos();
    normals.iter().all(|normal| normal.dot(&mean) > least_cosine)
}

/// Each demand rises with the excess of those that rest on it too.
fn raised(firmness: Weights, worst: Excess) -> Weights {
    let raise = |kind: fn(&Weights) -> f64, excess: f64| {
        (kind(&firmness) * (2.0 * excess).clamp(1.0, kind(&MAX_RISE))).min(kind(&MAX_FIRMNESS))
    };
    Weights {
        gap: raise(|of| of.gap, worst.largest()),
        tilt: raise(|of| of.tilt, worst.tilt.max(worst.mean)),
        mean: raise(|of| of.mean, worst.mean),
    }
}

/// The first level is no measure, since it is mostly held loosely.
fn has_stalled(excesses: &[[f64; 3]]) -> bool {
    let [_, .., before, _, now] = excesses else { return false };
    before.iter().zip(now).all(|(before, now)| *now <= 1.0 || *now > STALLED * before)
}

fn misses_scan(Iterate { anchors, survey, .. }: &Iterate) -> bool {
    let feet = &survey.feet[survey.feet.len() - anchors.scan.len()..];
    let distances = anchors.scan.iter().zip(feet).map(|(point, foot)| (foot.jet.value - point.point).norm());
    anchors.problem.scan.as_ref().is_some_and(|scan| largest(distances) * anchors.scale.diagonal > scan.tolerance)
}

impl Lack {
    /// A pin has no chain.
    fn of(anchor: &Anchor, chain: Option<&Chain>, sample: &Sample, gap_tolerance: f64) -> Self {
        let held = |continuity| chain.filter(|chain| chain.holds(continuity));
        let degrees = held(Continuity::G1).map_or(0.0, |_| angle(sample.normal, anchor.contact.normal).to_degrees());
        let mean =
            held(Continuity::G2).map_or(0.0, |chain| (sample.mean - anchor.contact.mean).abs() / chain.curvature_scale);
        let excess = Excess {
            gap: (sample.position - anchor.point).norm() / (FRACTION_OF_TOLERANCE * gap_tolerance),
            tilt: degrees / (FRACTION_OF_TOLERANCE * tolerance::DEGREES),
            mean: mean / (FRACTION_OF_TOLERANCE * tolerance::CURVATURE),
        };
        Self { foot: anchor.foot, excess, robust_weight: anchor.robust_weight }
    }

    /// What refinement is to remove: demands that have been given up count for less.
    fn urgency(&self) -> f64 {
        self.excess.gap.max(self.excess.tilt.max(self.excess.mean) * self.robust_weight)
    }
}

/// Adds an anchor wherever the surface holds two neighbours but strays between them, and returns what is lacking: for
/// the anchors of the curves, and then the pins. The survey is left without the new feet.
fn anchor_strays(Iterate { net, anchors, survey }: &mut Iterate, gap_tolerance: f64) -> Vec<Lack> {
    let mut lacks = vec![];
    let mut feet = survey.feet.iter();
    for chain in &mut anchors.chains {
        let lack = |anchor: &Anchor, sample: &Sample| Lack::of(anchor, Some(chain), sample, gap_tolerance);
        let own: Vec<Lack> = chain.anchors.iter().zip(&mut feet).map(|(at, foot)| lack(at, &foot.sample)).collect();
        let mut denser = vec![chain.anchors[0]];
        lacks.push(own[0]);
        for (pair, ends) in chain.anchors.windows(2).zip(own.windows(2)) {
            if ends.iter().all(|end| end.urgency() <= 1.0) {
                let mut middle = Anchor::between(chain.border, pair, 0.5, anchors.scale);
                let (foot, jet) = net.foot(middle.point, middle.foot);
                middle.foot = foot;
                let lack = lack(&middle, &Spot::new(jet).sample);
                if lack.urgency() * FRACTION_OF_TOLERANCE > NEAR_TOLERANCE {
                    denser.push(middle);
                    lacks.push(lack);
                }
            }
            denser.push(pair[1]);
            lacks.push(ends[1]);
        }
        chain.anchors = denser;
    }
    lacks.extend(anchors.pins.iter().zip(feet).map(|(pin, foot)| Lack::of(pin, None, &foot.sample, gap_tolerance)));
    lacks
}

/// The middles of all spans, in u and in v.
fn all_middles(net: &Quintic) -> [Vec<f64>; 2] {
    net.bases().map(|basis| spans(basis).map(|[low, high]| (low + high) / 2.0).collect())
}

/// Those of the spans under the anchors that lack at least a fraction of the most.
fn middles_under(lacks: &[Lack], least: f64, net: &Quintic, extent: Vec2) -> [Vec<f64>; 2] {
    let threshold = (least * largest(lacks.iter().map(Lack::urgency))).max(NEAR_TOLERANCE);
    let mut knots = [vec![], vec![]];
    for lack in lacks.iter().filter(|lack| lack.urgency() > threshold) {
        let spans = [0, 1].map(|axis| span_around(net.bases()[axis], lack.foot[axis]));
        let lengths = [0, 1].map(|axis| (spans[axis][1] - spans[axis][0]) * extent[axis]);
        for axis in (0..2).filter(|&axis| lengths[axis] > SLENDER * lengths[1 - axis]) {
            knots[axis].push((spans[axis][0] + spans[axis][1]) / 2.0);
        }
    }
    for knots in &mut knots {
        knots.sort_by(f64::total_cmp);
        knots.dedup();
    }
    knots
}
