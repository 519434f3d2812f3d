//! A sweep as a quintic whose four borders are the loop, bent to hold the edges' fields and the pins.
//!
//! The sweep is interpolated at Greville points, and then made to [hold](super::holding) its sides. Spans are halved where a
//! tolerance is missed.

use nalgebra::DMatrix;

use super::{SidePlace, Sweep, on_side};
use crate::error::{Result, bail};
use crate::fairing::{Border, Continuity, Effort, Problem, tolerance, trim};
use crate::geometry::functions::{DEGREE, Functions, spans};
use crate::geometry::{Quintic, Trimmed};
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Basis, Vec2, Vec3, angle, largest, reject, steps, unit};
use crate::schemes::Sample;

/// Along the sections and along the guides. With fewer than two, the rows that hold opposite sides would leave no
/// room for a pin.
const FIRST_SPANS: [usize; 2] = [4, 2];
/// Rounds of halving in which the borders come to follow the curves, and in all. A draft has only the first kind.
const CURVE_HALVINGS: usize = 6;
const MAX_HALVINGS: usize = 12;
const MAX_POLES: usize = 1300;
/// Joints that are nearer than this in the parameter are one, and a side with more than so many is a smooth spline.
const NEAREST_JOINTS: f64 = 2e-3;
const MAX_JOINTS: usize = 8;
/// Errors between the sites are held to this fraction of the tolerances, and those at the corners, which stay, to less.
const FRACTION_OF_TOLERANCE: f64 = 0.6;
const FRACTION_AT_CORNERS: f64 = 0.3;
/// Refinement follows only those that have this fraction of the worst, so that the poles go where they are needed.
const FRACTION_OF_WORST: f64 = 0.05;
/// More knots must bring the worst error down to this fraction. Where they cannot mend it, they crowd round it, and what
/// the tiny spans lack there is made good by a bulge.
const WORTHWHILE_FALL: f64 = 0.9;
/// A pin's pull fades over about this much of the parameters.
const PIN_REACH: f64 = 0.35;
const PIN_SLACK: f64 = 1e-9;

pub struct Skin<'a> {
    pub sweep: &'a Sweep,
    pub borders: &'a [Border],
    pub net: Quintic,
    allowed_gap: f64,
    diagonal: f64,
    /// For each border, the curvature that errors of mean curvature are measured against.
    curvature_scales: &'a [f64],
}

/// A place on a side, and how many times too far the surface is off there.
struct Excess {
    axis: usize,
    parameter: f64,
    factor: f64,
}

/// A net, and how many times too far it is off at worst.
struct Attempt {
    worst: f64,
    net: Quintic,
}

/// Where a line runs into a blend, the third derivative jumps, which simple knots follow only slowly. If they miss, a
/// second attempt starts from threefold knots at such joints.
fn best_net(problem: &Problem, sweep: &Sweep, effort: Effort, allowed_gap: f64) -> Quintic {
    let even = FIRST_SPANS.map(|spans| Basis::uniform(DEGREE, spans));
    let plain = refined(problem, sweep, even.clone(), effort, allowed_gap);
    let jointed = [0, 1].map(|axis| jointed_basis(sweep, axis).unwrap_or_else(|| even[axis].clone()));
    if plain.worst * FRACTION_OF_TOLERANCE <= 1.0 || effort == Effort::Draft || jointed == even {
        return plain.net;
    }
    let second = refined(problem, sweep, jointed, effort, allowed_gap);
    if second.worst < plain.worst { second.net } else { plain.net }
}

/// `None` if the two sides along an axis have no joints, or too many.
fn jointed_basis(sweep: &Sweep, axis: usize) -> Option<Basis> {
    let mut joints = vec![];
    for side in [axis, axis + 2] {
        let run = &sweep.sides[side];
        for (index, curve) in run.curves.iter().enumerate() {
            joints.extend(curve.breaks().iter().map(|&t| on_side(side, run.fraction(index, t))[axis]));
        }
    }
    joints.sort_by(f64::total_cmp);
    joints.retain(|joint| (NEAREST_JOINTS..1.0 - NEAREST_JOINTS).contains(joint));
    joints.dedup_by(|a, b| *a - *b < NEAREST_JOINTS);
    (1..=MAX_JOINTS)
        .contains(&joints.len())
        .then(|| Basis::clamped(DEGREE, joints.iter().flat_map(|&joint| [joint; 3])))
}

/// The coarsest net that misses about least. Where a corner contradicts itself, more knots only sharpen the wrinkle there.
fn refined(problem: &Problem, sweep: &Sweep, mut bases: [Basis; 2], effort: Effort, allowed_gap: f64) -> Attempt {
    let borders = &problem.loops[0];
    let diagonal = problem.bounds().diagonal();
    let scale = |border: &Border| {
        largest(steps(8).map(|t| (border.contact)(t).mean.abs())).max(tolerance::MIN_CURVATURE / diagonal)
    };
    let curvature_scales = &borders.iter().map(scale).collect::<Vec<f64>>();
    let mut nets: Vec<Attempt> = vec![];
    for halvings in 0..=MAX_HALVINGS {
        let mut skin =
            Skin { allowed_gap, diagonal, sweep, borders, curvature_scales, net: interpolating(sweep, bases.clone()) };
        let mut excesses: Vec<Excess> = sweep.curved_sides().flat_map(|side| skin.curve_excesses(side)).collect();
        // Until its neighbours have their own tangents and curvatures, no knots along a side can mend its corners.
        let follows_curves = halvings >= CURVE_HALVINGS || excesses.iter().all(|excess| excess.factor <= 1.0);
        let for_curves = finer(&bases, &excesses).filter(|_| !follows_curves);
        if let Some(finer) = for_curves {
            bases = finer;
            continue;
        }
        skin.hold_sides();
        excesses = sweep.curved_sides().flat_map(|side| skin.excesses(side, Continuity::G2)).collect();
        let worst = largest(excesses.iter().map(|excess| excess.factor));
        let has_stalled = nets.len() > 1 && WORTHWHILE_FALL * nets[nets.len() - 2].worst < worst;
        nets.push(Attempt { worst, net: skin.net });
        match finer(&bases, &excesses) {
            Some(finer) if effort == Effort::Full && !has_stalled => bases = finer,
            _ => break,
        }
    }
    let least = nets.iter().map(|net| net.worst).fold(f64::MAX, f64::min);
    let coarsest = nets.into_iter().find(|net| WORTHWHILE_FALL * net.worst <= least);
    coarsest.unwrap_or_else(|| Attempt { worst: f64::MAX, net: interpolating(sweep, bases) })
}

/// With the spans halved that have excesses. `None` if none has, or there is no room for more poles.
fn finer(bases: &[Basis; 2], excesses: &[Excess]) -> Option<[Basis; 2]> {
    let finer = [0, 1].map(|axis| {
        let along = || excesses.iter().filter(|excess| excess.axis == axis);
        let least = (FRACTION_OF_WORST * largest(along().map(|excess| excess.factor))).max(1.0);
        bases[axis].halved_at(along().filter(|excess| excess.factor > least).map(|excess| excess.parameter))
    });
    (finer != *bases && finer[0].count() * finer[1].count() <= MAX_POLES).then_some(finer)
}

pub fn solve(problem: &Problem, sweep: &Sweep, effort: Effort, allowed_gap: f64) -> Result<Trimmed> {
    let borders = &problem.loops[0];
    let mut net = best_net(problem, sweep, effort, allowed_gap);
    if !problem.pins.is_empty() {
        let held_rows = [0, 1, 2, 3].map(|side| held_rows(sweep, borders, side));
        pull_to_pins(&mut net, &problem.pins, held_rows)?;
    }
    if !net.poles.iter().flatten().all(|x| x.is_finite()) {
        bail!("its loop encloses no surface");
    }
    let trim = |(index, border): (usize, &Border)| {
        let side = sweep.side_place(index).side;
        let foot = |t: f64| foot_on_side(&net, side, border.curve.point(t), sweep.site(index, t));
        trim::following(&net, &border.curve, foot, allowed_gap)
    };
    let trims = borders.iter().enumerate().map(trim).collect();
    Ok(Trimmed::of_quintic(net, vec![trims]))
}

/// A sweep's surface, moved toward the fair one on its loop by what it lacks of a full share. Both hold the same edges, so
/// the rows that do that stay as they are.
pub fn mixed(problem: &Problem, sweep: &Sweep, swept: Trimmed, faired: &Trimmed) -> Trimmed {
    /// Poles each way, with which the rows that are free can follow the difference.
    const MIN_POLES: usize = 14;
    let Some(net) = swept.quintic() else { return swept };
    let mut net = with_poles(net.clone(), MIN_POLES);
    let landmarks = faired.landmarks();
    let [along_u, along_v] = net.bases().map(Basis::grevilles);
    let lift = |at: Vec2| {
        let point = net.jet(at).value;
        let foot = faired.sample(faired.foot(point, &landmarks));
        foot.normal * (foot.position - point).dot(&foot.normal)
    };
    let lifts = along_u.iter().flat_map(|&u| along_v.iter().map(move |&v| Vec2::new(u, v))).map(lift).collect();
    let lifts = Quintic::through(lifts, net.bases().map(Basis::clone));
    let held = [0, 1, 2, 3].map(|side| held_rows(sweep, &problem.loops[0], side));
    for (i, j) in
        (held[3]..along_u.len() - held[1]).flat_map(|i| (held[0]..along_v.len() - held[2]).map(move |j| (i, j)))
    {
        net.poles[i * along_v.len() + j] += lifts.poles[i * along_v.len() + j] * (1.0 - sweep.share);
    }
    Trimmed::of_quintic(net, swept.loops)
}

/// The same surface with at least so many poles each way.
fn with_poles(mut net: Quintic, least: usize) -> Quintic {
    while net.bases().iter().any(|basis| basis.count() < least) {
        let middles = |basis: &Basis| {
            let spans = spans(basis).filter(|_| basis.count() < least);
            spans.map(|[low, high]| (low + high) / 2.0).collect()
        };
        net = net.with_knots(&net.bases().map(middles));
    }
    net
}

/// The nearest point of one of the net's borders, from close by.
fn foot_on_side(net: &Quintic, side: usize, point: Vec3, mut at: Vec2) -> Vec2 {
    const NEWTON_STEPS: usize = 3;
    let axis = side % 2;
    for _ in 0..NEWTON_STEPS {
        let jet = net.jet(at);
        let along = [jet.u, jet.v][axis];
        at[axis] = (at[axis] + (point - jet.value).dot(&along) / along.norm_squared().max(MIN_DIVISOR)).clamp(0.0, 1.0);
    }
    at
}

/// How many rows of poles it takes to keep a side's continuity.
pub fn held_rows(sweep: &Sweep, borders: &[Border], side: usize) -> usize {
    let continuity = |curve: usize| borders[sweep.loop_index(SidePlace { side, curve })].continuity;
    1 + (0..sweep.sides[side].curves.len()).map(continuity).max().map_or(0, |most| most as usize)
}

/// The coefficients of the function with these values at the Greville points.
pub fn coefficients<T: crate::math::bernstein::Coefficient>(basis: &Basis, mut values: Vec<T>) -> Vec<T> {
    basis.interpolator(&basis.grevilles()).solve(&mut values);
    values
}

fn interpolating(sweep: &Sweep, bases: [Basis; 2]) -> Quintic {
    Quintic::through(sweep.points(&bases[0].grevilles(), &bases[1].grevilles()), bases)
}

impl<'a> Skin<'a> {
    /// The border and its parameter, where the net's own parameter along a side is this.
    pub fn border_at(&self, side: usize, parameter: f64) -> (&'a Border, f64, Vec2) {
        let fraction = if side < 2 { parameter } else { 1.0 - parameter };
        let (curve, t) = self.sweep.sides[side].place(fraction);
        (&self.borders[self.sweep.loop_index(SidePlace { side, curve })], t, on_side(side, fraction))
    }

    pub fn curvature_scale(&self, side: usize, parameter: f64) -> f64 {
        let (curve, _) = self.sweep.sides[side].place(if side < 2 { parameter } else { 1.0 - parameter });
        self.curvature_scales[self.sweep.loop_index(SidePlace { side, curve })]
    }

    /// The gaps along a side, and the errors at its ends that the sides beyond would feel.
    fn curve_excesses(&self, side: usize) -> Vec<Excess> {
        let axis = side % 2;
        let at_end = |end: usize| {
            let parameter = if side < 2 { end as f64 } else { 1.0 - end as f64 };
            let (border, t, at) = self.border_at(side, parameter);
            let jet = self.net.jet(at);
            let [velocity, acceleration] = [[jet.u, jet.uu], [jet.v, jet.vv]][axis];
            let bend = reject(acceleration, unit(velocity)) / velocity.norm_squared();
            let wanted = border.curve.bend(t);
            let factors = [
                0.0,
                unit(velocity).cross(&border.curve.tangent(t)).norm().to_degrees() / tolerance::DEGREES,
                (bend - wanted).norm() / (tolerance::CURVATURE * wanted.norm().max(1.0 / self.diagonal)),
            ];
            let held = held_rows(self.sweep, self.borders, (side + 3 + 2 * end) % 4);
            Excess { axis, parameter, factor: largest(factors[..held].iter().copied()) / FRACTION_AT_CORNERS }
        };
        self.excesses(side, Continuity::G0).into_iter().chain([0, 1].map(at_end)).collect()
    }

    /// As far as `most` of each border's continuity.
    fn excesses(&self, side: usize, most: Continuity) -> Vec<Excess> {
        let allowed_gap = self.allowed_gap;
        let axis = side % 2;
        let sites = self.net.bases()[axis].grevilles();
        let excess = |parameter: f64| {
            let (border, t, at) = self.border_at(side, parameter);
            let point = border.curve.point(t);
            let sample = Sample::from_jet(&self.net.jet(foot_on_side(&self.net, side, point, at))).unwrap_or_default();
            let contact = (border.contact)(t);
            let factors = [
                (sample.position - point).norm() / allowed_gap,
                angle(sample.normal, contact.normal).to_degrees() / tolerance::DEGREES,
                (sample.mean - contact.mean).abs() / (tolerance::CURVATURE * self.curvature_scale(side, parameter)),
            ];
            let factor =
                largest(factors[..=border.continuity.min(most) as usize].iter().copied()) / FRACTION_OF_TOLERANCE;
            Excess { axis, parameter, factor }
        };
        // Where one curve runs into the next, the error has a peak too narrow to be seen between the sites.
        let run = &self.sweep.sides[side];
        let joints = (1..run.curves.len()).map(|index| on_side(side, run.fraction(index, 0.0))[axis]);
        sites.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).chain(joints).map(excess).collect()
    }
}

/// Adds a bump for each pin, which leaves the rows that hold each side alone.
fn pull_to_pins(net: &mut Quintic, pins: &[Vec3], held_rows: [usize; 4]) -> Result<()> {
    /// Enough for a bump to have its shape.
    const MIN_POLES: usize = 12;
    const MAX_PINS: usize = 400;
    crate::error::ensure!(pins.len() <= MAX_PINS, "a patch between two sections follows at most {MAX_PINS} points");
    *net = with_poles(net.clone(), MIN_POLES);
    let mut candidates = net.lattice(24);
    candidates.retain(|(at, _)| at.min() > 0.0 && at.max() < 1.0);
    let feet: Vec<Vec2> = pins.iter().map(|&pin| net.project_among(pin, &candidates)).collect();
    let bump = |foot: &Vec2, axis: usize| {
        let basis = net.bases()[axis];
        let [near, far] = [[3, 1], [0, 2]][axis].map(|side| held_rows[side]);
        let height =
            |x: f64| x.powi(near as i32) * (1.0 - x).powi(far as i32) * (-((x - foot[axis]) / PIN_REACH).powi(2)).exp();
        let mut heights = coefficients(
            basis,
            basis.grevilles().into_iter().map(|x| height(x) / height(0.5).max(height(foot[axis]))).collect(),
        );
        heights[..near].fill(0.0);
        heights[basis.count() - far..].fill(0.0);
        heights
    };
    let bumps: Vec<[Vec<f64>; 2]> = feet.iter().map(|foot| [bump(foot, 0), bump(foot, 1)]).collect();
    let felt = |pin: usize, by: usize| {
        let along = |axis: usize| {
            let functions = Functions::<1>::new(net.bases()[axis], feet[pin][axis]);
            functions.derivatives[0].iter().zip(&bumps[by][axis][functions.first..]).map(|(a, b)| a * b).sum::<f64>()
        };
        along(0) * along(1) + if pin == by { PIN_SLACK } else { 0.0 }
    };
    let misses = DMatrix::from_fn(pins.len(), 3, |k, axis| (pins[k] - net.jet(feet[k]).value)[axis]);
    let Some(forces) = DMatrix::from_fn(pins.len(), pins.len(), felt).lu().solve(&misses) else {
        bail!("its pins contradict each other")
    };
    let columns = net.v.count();
    for ([in_u, in_v], force) in bumps.iter().zip(forces.row_iter()) {
        for (k, pole) in net.poles.iter_mut().enumerate() {
            *pole += Vec3::new(force[0], force[1], force[2]) * (in_u[k / columns] * in_v[k % columns]);
        }
    }
    Ok(())
}
