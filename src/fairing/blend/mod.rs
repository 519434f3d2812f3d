//! The blend between two rims, as round a boss or between two pipes: a ring that closes on itself, or a wall between two rails.
//!
//! No flat layout suits a ring, so it is not faired but built. Each point of one rim gets a partner on the other by a
//! [`pairing`], and is joined to it by a [`profile`] that is as near a circular arc as the two tangent planes allow. The profiles'
//! control points are then interpolated all the way along. So a fillet comes back as a fillet, and an elbow as an elbow.

mod pairing;
mod profile;
mod smoothing;

use std::f64::consts::TAU;

use nalgebra::DMatrix;
use pairing::{PAIRING_POINTS, Pairing};
use profile::{End, Profiles};
use smoothing::Smoothed;

use super::problem::{Border, Problem, tolerance};
use super::trim;
use crate::error::{Result, bail, ensure};
use crate::geometry::functions::{DEGREE, Functions};
use crate::geometry::{Quintic, Trimmed};
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Basis, Curve, Measure, Run, Vec2, Vec3, angle, largest, steps};

pub use pairing::{Alignment, RimShape};
pub use profile::rail;

/// A rim that turns by more radians at a vertex has a corner there, which no one spline follows.
pub const MIN_CORNER_TURN: f64 = 0.035;
const FIRST_SPANS: usize = 12;
/// Only a rim with a corner or a crease needs more, and none are enough for that.
const MAX_SPANS: usize = 256;
const MAX_HALVINGS: usize = 8;
/// Jumps of curvature on the two rims that are this near, as a fraction, have one knot.
const SAME_JUMP: f64 = 1e-4;
/// How far the rows of poles may stray from the profiles' own, as a fraction of the profile's length: about 0.01°.
const ROW_ERROR: f64 = 3e-5;
/// The spans across a ring with pins. Three rows at each rim hold its continuity, and the other three follow the pins.
const PINNED_SPANS: usize = 4;
/// A pin's pull fades over about this angle round the ring.
const PIN_REACH: f64 = 0.6;
/// The pins that stand for a curve, and what keeps crowded pins from fighting each other.
const PINS_PER_CURVE: usize = 16;
const PIN_SLACK: f64 = 1e-10;
const MAX_PINS: usize = 400;
/// Curvatures that differ by more than this fraction jump.
const CURVATURE_JUMP: f64 = 0.1;
/// An even knot nearer to a jump than this fraction of a span is left out.
const KNOT_CLEARANCE: f64 = 0.25;

/// Borders end to end, by the fraction of their length.
struct BlendRim<'a> {
    borders: &'a [Border],
    run: Run,
    /// The curvature across it, if it is G2 all along.
    across: Option<Smoothed>,
}

impl<'a> BlendRim<'a> {
    fn new(borders: &'a [Border], is_periodic: bool) -> Self {
        let run = Run::new(borders.iter().map(|border| border.curve.clone()).collect(), Measure::Length);
        let mut rim = Self { borders, run, across: None };
        let forms: Option<Vec<_>> = steps(PAIRING_POINTS).map(|fraction| rim.end(fraction).form).collect();
        if let Some(forms) = forms {
            // The mean curvature is half the trace, so it is then off by less than half its tolerance.
            let allowed = 0.4 * tolerance::CURVATURE * largest(forms.iter().map(|form| form.trace().abs()));
            rim.across =
                Some(Smoothed::new(&forms.iter().map(|form| form.m22).collect::<Vec<_>>(), is_periodic, allowed));
        }
        rim
    }

    /// The fractions at which borders meet with curvatures that jump.
    fn curvature_jumps(&self) -> impl Iterator<Item = f64> {
        let jumps = |&index: &usize| {
            let before = self.borders[index - 1].curve.bend(1.0);
            let after = self.borders[index].curve.bend(0.0);
            (before - after).norm() > CURVATURE_JUMP * before.norm().max(after.norm()) + NEGLIGIBLE
        };
        (1..self.borders.len()).filter(jumps).map(|index| self.run.fraction(index, 0.0))
    }

    fn shape(&self) -> RimShape {
        let ends: Vec<End> = steps(PAIRING_POINTS).skip(1).map(|fraction| self.end(fraction)).collect();
        RimShape::new(&ends.iter().map(|end| (end.point, end.heading.unwrap_or_default())).collect::<Vec<_>>())
    }

    fn end(&self, fraction: f64) -> End {
        let (index, t) =
            self.run.place(if (0.0..=1.0).contains(&fraction) { fraction } else { fraction.rem_euclid(1.0) });
        let mut end = End::on(&self.borders[index], t);
        if let (Some(form), Some(across)) = (&mut end.form, &self.across) {
            form.m22 = across.at(fraction);
        }
        end
    }
}

/// Even spans, and knots that leave it only C1 where a rim's curvature jumps, as from a line to an arc.
fn first_basis(rims: &[BlendRim; 2], pairing: &Pairing) -> Basis {
    const BISECTIONS: usize = 50;
    let on_first = |fraction: f64| {
        let halved = |[low, high]: [f64; 2], _| {
            let middle = (low + high) / 2.0;
            if pairing.partner(middle) < 1.0 - fraction { [middle, high] } else { [low, middle] }
        };
        (0..BISECTIONS).fold([0.0, 1.0], halved)[0]
    };
    let mut jumps: Vec<f64> = rims[0].curvature_jumps().chain(rims[1].curvature_jumps().map(on_first)).collect();
    jumps.sort_by(f64::total_cmp);
    jumps.dedup_by(|later, earlier| *later - *earlier < SAME_JUMP);
    jumps.retain(|&jump| jump > SAME_JUMP && jump < 1.0 - SAME_JUMP);
    jumps.truncate(MAX_SPANS / (2 * DEGREE));
    let is_clear = |knot: &f64| jumps.iter().all(|jump| (jump - knot).abs() * FIRST_SPANS as f64 > KNOT_CLEARANCE);
    let even = steps(FIRST_SPANS).skip(1).take(FIRST_SPANS - 1).filter(is_clear);
    let mut knots: Vec<f64> = even.chain(jumps.iter().flat_map(|&jump| [jump; DEGREE - 1])).collect();
    knots.sort_by(f64::total_cmp);
    Basis::clamped(DEGREE, knots)
}

/// Interpolates columns of poles along u, and halves spans until it follows them.
fn skin(column: &dyn Fn(f64) -> Vec<Vec3>, [u, v]: [&Basis; 2], is_seamless: bool, allowed_gap: f64) -> Quintic {
    let mut u = u.clone();
    let mut halvings = 0;
    loop {
        let sites = u.grevilles();
        let columns: Vec<Vec<Vec3>> = sites.iter().map(|&at| column(at)).collect();
        let interpolator = u.interpolator(&sites);
        let row = |j: usize| {
            let mut points: Vec<Vec3> = columns.iter().map(|column| column[j]).collect();
            interpolator.solve(&mut points);
            if is_seamless && (1..v.count() - 1).contains(&j) {
                close_smoothly(&u, &mut points);
            }
            Curve::polynomial(u.clone(), points)
        };
        let rows: Vec<Curve> = (0..v.count()).map(row).collect();
        let strays = |&at: &f64| {
            let wanted = column(at);
            let errors: Vec<f64> =
                rows.iter().zip(&wanted).map(|(row, point)| (row.point(at) - point).norm()).collect();
            let width = (wanted[wanted.len() - 1] - wanted[0]).norm();
            errors[0].max(errors[errors.len() - 1]) > 0.5 * allowed_gap
                || errors.iter().any(|&error| error > (ROW_ERROR * width).max(allowed_gap))
        };
        let between = sites.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
        let mut knots: Vec<f64> = between.filter(strays).map(|at| u.span_middle(at)).collect();
        knots.dedup();
        if knots.is_empty() || halvings == MAX_HALVINGS || u.count() + knots.len() > MAX_SPANS {
            let poles = (0..u.count()).flat_map(|i| rows.iter().map(move |row| row.points[i])).collect();
            return Quintic::new(u, v.clone(), poles);
        }
        u.knots.extend(knots);
        u.knots.sort_by(f64::total_cmp);
        halvings += 1;
    }
}

/// Gives a closed row of poles one derivative at the seam. A kink in the neighbours there would otherwise crease the ring.
fn close_smoothly(basis: &Basis, poles: &mut [Vec3]) {
    let last = poles.len() - 1;
    let [first_span, last_span] = [basis.knots[DEGREE + 1], 1.0 - basis.knots[last]];
    let slope = (poles[1] - poles[0] + poles[last] - poles[last - 1]) / (first_span + last_span);
    poles[1] = poles[0] + slope * first_span;
    poles[last - 1] = poles[last] - slope * last_span;
}

/// The ring with the least swelling that takes it through the pins: a sum of bumps, one to a pin.
fn pinned(
    plain: &Quintic,
    column: &dyn Fn(f64) -> Vec<Vec3>,
    pins: &[Vec3],
    is_ring: bool,
    is_seamless: bool,
    allowed_gap: f64,
) -> Result<Quintic> {
    ensure!(pins.len() <= MAX_PINS, "a blend between two rims follows at most {MAX_PINS} points");
    let v = Basis::uniform(DEGREE, PINNED_SPANS);
    let candidates = plain.lattice(48);
    let feet: Vec<Vec2> = pins.iter().map(|&pin| plain.project_among(pin, &candidates)).collect();
    let pull = |foot: Vec2, u: f64, row: usize| {
        let functions = Functions::<1>::new(&v, foot.y);
        let is_free = (3..v.count() - 3).contains(&row);
        let across = row.checked_sub(functions.first).and_then(|k| functions.derivatives[0].get(k)).filter(|_| is_free);
        // A wall must keep to its rails.
        let room = if is_ring { 1.0 } else { 4.0 * u * (1.0 - u) };
        room * across.unwrap_or(&0.0) * (((TAU * (u - foot.x)).cos() - 1.0) / (PIN_REACH * PIN_REACH)).exp()
    };
    let felt = |i: usize, j: usize| {
        (0..v.count()).map(|row| pull(feet[i], feet[i].x, row) * pull(feet[j], feet[i].x, row)).sum::<f64>()
    };
    let stiffness = DMatrix::from_fn(pins.len(), pins.len(), |i, j| felt(i, j) + if i == j { PIN_SLACK } else { 0.0 });
    let misses = DMatrix::from_fn(pins.len(), 3, |k, axis| (pins[k] - plain.jet(feet[k]).value)[axis]);
    let Some(forces) = stiffness.cholesky().map(|factor| factor.solve(&misses)) else {
        bail!("its pins contradict each other")
    };
    let swollen = |u: f64| {
        let mut points = Curve::bezier(column(u)).refined(v.knots.clone()).points;
        for (row, point) in points.iter_mut().enumerate() {
            *point += feet
                .iter()
                .zip(forces.row_iter())
                .map(|(&foot, force)| Vec3::new(force[0], force[1], force[2]) * pull(foot, u, row))
                .sum::<Vec3>();
        }
        points
    };
    Ok(skin(&swollen, [&plain.u, &v], is_seamless, allowed_gap))
}

/// The problem's loop is the first rim, a rail at index `seam`, the second rim, and a rail again.
pub fn solve(problem: &Problem, seam: usize, is_ring: bool, allowed_gap: f64) -> Result<Trimmed> {
    let borders = &problem.loops[0];
    let rims = [&borders[..seam], &borders[seam + 1..borders.len() - 1]];
    let closes_smoothly =
        |rim: &&[Border]| angle(rim[0].curve.tangent(0.0), rim[rim.len() - 1].curve.tangent(1.0)) < MIN_CORNER_TURN;
    let is_seamless = is_ring && rims.iter().all(closes_smoothly);
    let rims = rims.map(|borders| BlendRim::new(borders, is_seamless));
    ensure!(
        problem.loops.len() == 1 && problem.scan.is_none(),
        "a blend between two rims has no holes, and follows no mesh"
    );
    let pairing = if is_ring { Pairing::new(&rims) } else { Pairing::default() };
    let ends = |u: f64| [rims[0].end(u), rims[1].end(1.0 - pairing.partner(u).clamp(0.0, 1.0))];
    let profiles = match &problem.rails {
        Some(rails) if !is_seamless => Profiles::between(rails, [ends(0.0), ends(1.0)]),
        rails => Profiles::upright(rails.as_ref().map_or(1.0, |rails| rails.fullness)),
    };
    let column = |u: f64| profiles.at(u, ends(u));
    let mut net = skin(&column, [&first_basis(&rims, &pairing), &Basis::uniform(DEGREE, 1)], is_seamless, allowed_gap);
    let on_curves = problem.curves.iter().flat_map(|inner| steps(PINS_PER_CURVE).map(|t| inner.curve.point(t)));
    let pins: Vec<Vec3> = problem.pins.iter().copied().chain(on_curves).collect();
    if !pins.is_empty() {
        net = pinned(&net, &column, &pins, is_ring, is_seamless, allowed_gap)?;
    }
    ensure!(net.poles.iter().flatten().all(|x| x.is_finite()), "its two rims enclose no surface");

    let side = |u: f64, from: f64| vec![Curve::bezier(vec![Vec3::new(u, from, 0.0), Vec3::new(u, 1.0 - from, 0.0)])];
    let [first, second] = [0, 1].map(|end| rim_trims(&net, &rims[end], end, &pairing, allowed_gap));
    Ok(Trimmed::of_quintic(net, vec![[first, side(1.0, 0.0), second, side(0.0, 1.0)].concat()]))
}

/// The trim curves of one rim, which lie on the border v = `end`.
fn rim_trims(net: &Quintic, rim: &BlendRim, end: usize, pairing: &Pairing, allowed_gap: f64) -> Vec<Curve> {
    let row = net.poles.iter().skip(end * (net.v.count() - 1)).step_by(net.v.count()).copied().collect();
    let border_curve = Curve::polynomial(net.u.clone(), row).to_piecewise();
    let partners: Vec<f64> = steps(PAIRING_POINTS).map(|u| pairing.partner(u)).collect();
    let trim = |(index, border): (usize, &Border)| {
        let foot = |t: f64| {
            let fraction = rim.run.fraction(index, t);
            let paired = || {
                partners.partition_point(|&partner| partner < 1.0 - fraction - NEGLIGIBLE) as f64
                    / PAIRING_POINTS as f64
            };
            let near = if end == 0 { fraction } else { paired().min(1.0) };
            Vec2::new(border_curve.closest_from(border.curve.point(t), near), end as f64)
        };
        trim::following(net, &border.curve, foot, allowed_gap)
    };
    rim.borders.iter().enumerate().map(trim).collect()
}
