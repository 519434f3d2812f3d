//! Quadric precision: where one quadric holds a strand's curve and bends as both its ends ask, its field is taken.
//!
//! On a long edge round the tip of an ellipsoid, the twist is far from any Hermite interpolant. A quadric F = 0 has nine
//! degrees of freedom. The curve takes five or more, and each end three: the normal, τ, and the curvature across. So
//! what is left over tells whether the surface is like a quadric there, and the two fields are blended by that.

use nalgebra::{Matrix3, SVector};

use super::forms::{Bending, LeastSquares};
use crate::math::{Frame, Vec3, angle, bernstein, fade, largest, signed_angle};

/// The residual, on a strand of length 1, at which the quadric counts for half. Exact conics leave a tenth of it.
const DOUBTFUL_RESIDUAL: f64 = 2e-3;
/// With less trust, or less to correct in radians, the Hermite field stays as it is.
const NOT_WORTH_CORRECTING: f64 = 1e-3;
/// Follows the twist round a quarter of a 2:1 ellipsoid to a tenth of a degree.
const DEGREE: usize = 9;
/// Nor is a quadric believed that changes them by more than so many times what varies along the strand. A circle lies on
/// so many that the least flaw in the curves would pick a wild one.
const MAX_OF_VARIATION: f64 = 1.0;
/// Keeps the equations solvable where a family of quadrics would do.
const REGULARISATION: f64 = 1e-7;
/// A quadric counts for less that changes the twist by more radians, or the curvature times the strand's length by more,
/// and at twice as much for nothing. Near a cone's apex its normal swings right round, and is no guide.
const MAX_TURN: f64 = 0.5;
const MAX_BEND: f64 = 5.0;

/// The factors of a quadric's ten coefficients in some linear measure of it.
type QuadricFactors = SVector<f64, 10>;

/// In uᵀ A v, where F(x) = xᵀ A x + b · x + c.
fn bilinear(u: Vec3, v: Vec3) -> QuadricFactors {
    let both = u * v.transpose() + v * u.transpose();
    let [xx, yy, zz] = (both.diagonal() / 2.0).into();
    QuadricFactors::from([xx, yy, zz, both[(0, 1)], both[(0, 2)], both[(1, 2)], 0.0, 0.0, 0.0, 0.0])
}

fn linear(direction: Vec3, constant: f64) -> QuadricFactors {
    QuadricFactors::from([0.0, 0.0, 0.0, 0.0, 0.0, 0.0, direction.x, direction.y, direction.z, constant])
}

fn value(at: Vec3) -> QuadricFactors {
    bilinear(at, at) + linear(at, 1.0)
}

fn slope(at: Vec3, direction: Vec3) -> QuadricFactors {
    bilinear(at, direction) * 2.0 + linear(direction, 0.0)
}

/// A strand's twist and curvature across, as Bernstein coefficients.
pub struct FieldFunctions {
    pub twist: Vec<f64>,
    pub curvature: Vec<f64>,
}

/// `frames` run from the strand's start to its end, with distances from its start. `belief` is the most that a quadric can
/// count for, up to 1.
pub fn corrected(hermite: FieldFunctions, frames: &[Frame], ends: [Bending; 2], belief: f64) -> FieldFunctions {
    let first = frames[0];
    let last = frames[frames.len() - 1];
    let length = last.distance;
    let place = |frame: &Frame| (frame.point - first.point) / length;
    let normal = |frame: &Frame| frame.turned(bernstein::evaluate(&hermite.twist, frame.distance / length));

    let mut conditions: Vec<(QuadricFactors, f64)> = frames.iter().map(|frame| (value(place(frame)), 0.0)).collect();
    let mut rise = QuadricFactors::zeros();
    for (frame, end) in [first, last].iter().zip(ends) {
        let sideways = normal(frame).cross(&frame.tangent);
        let upward = slope(place(frame), normal(frame));
        // II(u, v) = −2 uᵀ A v / (∇F · N).
        let twisting = bilinear(frame.tangent, sideways) * 2.0 + upward * (end.twist_rate * length);
        let bending = bilinear(sideways, sideways) * 2.0 + upward * (end.across * length);
        conditions.extend([slope(place(frame), sideways), twisting, bending].map(|factors| (factors, 0.0)));
        rise += upward / 2.0;
    }
    conditions.push((rise, 1.0));
    let mut equations = LeastSquares::new(10);
    conditions.iter().for_each(|(factors, wanted)| equations.add(factors.iter().copied().enumerate(), *wanted, 1.0));
    (0..10).for_each(|k| equations.add([(k, 1.0)].into_iter(), 0.0, REGULARISATION));
    let quadric = QuadricFactors::from_vec(equations.solve());
    let residual: f64 = conditions.iter().map(|(factors, wanted)| (factors.dot(&quadric) - wanted).powi(2)).sum();
    let trust = belief / (1.0 + (residual / DOUBTFUL_RESIDUAL.powi(2)).powi(2));

    let mut turns = vec![];
    let mut bends = vec![];
    for frame in frames {
        let axes = Matrix3::identity();
        let gradient = Vec3::from_fn(|axis, _| slope(place(frame), axes.column(axis).into()).dot(&quadric));
        let s = frame.distance / length;
        let sideways = gradient.normalize().cross(&frame.tangent);
        let across = -2.0 * bilinear(sideways, sideways).dot(&quadric) / gradient.norm() / length;
        turns.push((s, signed_angle(normal(frame), gradient, frame.tangent)));
        bends.push((s, across - bernstein::evaluate(&hermite.curvature, s)));
    }
    let [turn, bend] = [&turns, &bends].map(|changes| largest(changes.iter().map(|(_, change)| change.abs())));
    let wildness = (turn / MAX_TURN).max(bend * length / MAX_BEND);
    let wildness = wildness.max(turn.max(bend * length) / (MAX_OF_VARIATION * variation(frames, ends) * length));
    let is_finite = turns.iter().chain(&bends).all(|(_, change)| change.is_finite());
    let share = trust * fade(wildness, 1.0, 2.0);
    if !is_finite || share * turn.max(bend * length) < NOT_WORTH_CORRECTING {
        return hermite;
    }
    turns.iter_mut().chain(&mut bends).for_each(|(_, change)| *change *= share);
    // The twist keeps its value and slope at the ends, and the curvature its value.
    FieldFunctions {
        twist: with_change(&hermite.twist, &turns, 2),
        curvature: with_change(&hermite.curvature, &bends, 1),
    }
}

/// How much the curvatures vary along a strand, with its twist. On a parallel of a turned part it is zero.
fn variation(frames: &[Frame], [first, last]: [Bending; 2]) -> f64 {
    let steps = frames.windows(2).filter(|pair| pair[1].distance > pair[0].distance);
    let bends: Vec<f64> =
        steps.map(|pair| angle(pair[0].tangent, pair[1].tangent) / (pair[1].distance - pair[0].distance)).collect();
    let spread = largest(bends.iter().copied()) - bends.iter().copied().fold(f64::MAX, f64::min);
    spread + (first.across - last.across).abs() + first.twist_rate.abs() + last.twist_rate.abs()
}

/// Adds the least-squares fit to `changes`, leaving `kept` coefficients at each end as they are.
fn with_change(coefficients: &[f64], changes: &[(f64, f64)], kept: usize) -> Vec<f64> {
    let free = kept..=DEGREE - kept;
    let mut basis = [0.0; DEGREE + 1];
    let mut equations = LeastSquares::new(DEGREE + 1 - 2 * kept);
    for &(s, change) in changes {
        bernstein::basis(s, &mut basis);
        equations.add(basis[free.clone()].iter().copied().enumerate(), change, 1.0);
    }
    let mut changed = bernstein::elevate(coefficients, DEGREE);
    changed[free].iter_mut().zip(equations.solve()).for_each(|(coefficient, change)| *coefficient += change);
    changed
}
