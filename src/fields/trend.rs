//! How a curve bends as it leaves a vertex: at the very point, and as a trend over its first stretch.
//!
//! A spline's curvature at its end hangs on its first short span. Move a control point there by a hair, and the curvature
//! changes by as much as the whole curve has. A surface must agree with that at the vertex, but it should not carry it
//! across a whole patch. What reaches that far is taken from a quartic that is fitted to the stretch.
//!
//! In the same way, a short curve tells little about the long ones beside it: the same slip of a control point changes its
//! curvature by the square of their ratio more.

use std::rc::Rc;

use nalgebra::{Matrix3, Matrix4, Matrix4x3, Vector4};

use super::Estimator;
use super::strand::Strand;
use crate::fairing::tolerance;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Course, Piecewise, Vec3, angle, fade, largest, lerp, reject, signed_angle, steps, unit};
use crate::model::Coedge;

/// The step along a strand over which a curve's curvature is differenced. A shorter one would read a wobble in a drawn curve
/// as a trend for its whole edge.
const BEND_STEP: f64 = 0.04;
/// Keeps the parabola tame on a curve that doubles back within two such steps, as a fraction of their length.
const MIN_SPACING: f64 = 0.1;
/// The stretch ends where the chord from the vertex has turned by about so many radians. A quartic then has a circle's
/// curvature to a fifth of a percent.
const STRETCH_TURN: f64 = 0.3;
/// The turn is counted from the chord to this fraction of the length, since the tangent itself is as unsure as the curvature.
const FIRST_CHORD: f64 = 0.1;
/// A curve whose curvature at its start is off the quartic's by the first of these fractions starts to be taken for a cubic,
/// and at the second is. A cubic is less exact, and follows a fourth as much of any wobble.
const WOBBLES: [f64; 2] = [0.05, 0.5];
/// A curve is wholly trusted down to the first of these fractions of the longest at its vertex, and least from the second
/// on. That least still decides what no other curve tells, as the arcs of a long rod do.
const SHORT: [f64; 2] = [0.35, 0.05];
const MIN_TRUST: f64 = 0.03;
/// Holds the normal where the curves at a vertex are all but parallel: at a sine of 0.15 they turn it half as far.
const NORMAL_STIFFNESS: f64 = 0.01;
/// Steps along each curve, and along the stretch.
const CURVE_STEPS: usize = 48;
const STRETCH_STEPS: usize = 24;

#[derive(Clone, Copy)]
pub struct Trend {
    pub tangent: Vec3,
    /// The curvature vector, and its derivative by arc length.
    pub bend: Vec3,
    pub slope: Vec3,
}

impl Trend {
    /// At the start of a curve that is this fraction of its strand. The slope is that of the parabola through three values.
    pub fn at_start(curve: &Piecewise, fraction: f64) -> Self {
        let step = (BEND_STEP / fraction).min(0.5);
        let parameters = [step, 2.0 * step];
        let bend = curve.bend(0.0);
        let [near, far] = parameters.map(|t| (curve.point(t) - curve.point(0.0)).norm().max(MIN_DIVISOR));
        let near_slope = (curve.bend(parameters[0]) - bend) / near;
        let far_slope = (curve.bend(parameters[1]) - bend) / far;
        Self {
            tangent: curve.tangent(0.0),
            bend,
            slope: (near_slope * far - far_slope * near) / (far - near).max(MIN_SPACING * far),
        }
    }

    /// Over the first stretch of curves that follow each other.
    fn over_stretch(curves: Vec<Piecewise>) -> Option<Self> {
        let at_start = curves.first()?.bend(0.0);
        let course = Course::new(curves, CURVE_STEPS);
        let reach = first_stretch(&course);
        let start = course.point(0.0);
        let (mut matrix, mut right) = (Matrix4::zeros(), Matrix4x3::zeros());
        for s in steps(STRETCH_STEPS) {
            let powers = Vector4::from_fn(|k, _| s.powi(k as i32 + 1));
            matrix += powers * powers.transpose();
            right += powers * (course.point(s * reach) - start).transpose();
        }
        let quartic = matrix.cholesky()?.solve(&right);
        let quartic = Self::of_powers([0, 1, 2].map(|k| quartic.row(k).transpose()));
        let cubic = matrix.fixed_view::<3, 3>(0, 0).cholesky()?.solve(&right.fixed_rows::<3>(0));
        let cubic = Self::of_powers([0, 1, 2].map(|k| cubic.row(k).transpose()));
        let wobble =
            (at_start - quartic.bend).norm() / cubic.bend.norm().max(tolerance::MIN_CURVATURE / course.length());
        let share = fade(wobble, WOBBLES[0], WOBBLES[1]);
        Some(Self {
            tangent: unit(cubic.tangent.lerp(&quartic.tangent, share)),
            bend: cubic.bend.lerp(&quartic.bend, share),
            slope: cubic.slope.lerp(&quartic.slope, share),
        })
    }

    /// Of the polynomial whose first three powers have these coefficients.
    fn of_powers([velocity, second, third]: [Vec3; 3]) -> Self {
        let speed = velocity.norm().max(MIN_DIVISOR);
        let bend = reject(second * 2.0, unit(velocity)) / (speed * speed);
        // Where the speed changes, the third derivative has a share of the curvature besides its slope.
        let speeding = 2.0 * second.dot(&unit(velocity));
        Self { tangent: unit(velocity), bend, slope: (third * 6.0 - bend * (3.0 * speed * speeding)) / speed.powi(3) }
    }
}

/// The trends at a vertex.
pub struct SectorTrend {
    /// For each of the sector's exits.
    pub curves: Vec<Option<Trend>>,
    /// How far each of those is believed, up to 1.
    pub trusts: Vec<f64>,
    /// What the sector's normal would be with their tangents.
    pub normal: Vec3,
}

impl Estimator<'_> {
    /// At the start of a half-edge.
    pub(super) fn trend(&self, half_edge: Coedge) -> Rc<SectorTrend> {
        self.trends.get(half_edge, || {
            let sector = self.sector(half_edge);
            let trend = |(k, exit): (usize, Coedge)| {
                let onward: Vec<Coedge> = match k == sector.leaving.len() {
                    true => self.strand(exit.opposite()).half_edges.iter().rev().map(|own| own.opposite()).collect(),
                    false => self.strand(exit).half_edges.clone(),
                };
                let onward = onward.into_iter().skip_while(|&own| own != exit);
                let has_knots = |own: Coedge| {
                    let curve = &self.model.edge(own.edge).curve;
                    curve.weights.is_empty() && curve.points.len() > curve.degree() + 1
                };
                // Every part of a conic, or of a single span, tells as much as the whole.
                let curves = || onward.clone().map(|own| self.model.curve_of(own)).collect::<Vec<_>>();
                onward.clone().any(has_knots).then(|| Trend::over_stretch(curves()))?
            };
            let curves: Vec<Option<Trend>> = sector.exits().enumerate().map(trend).collect();
            let length = |(k, exit): (usize, Coedge)| {
                self.strand(if k == sector.leaving.len() { exit.opposite() } else { exit }).length
            };
            let lengths: Vec<f64> = sector.exits().enumerate().map(length).collect();
            let longest = largest(lengths.iter().copied());
            let trusts: Vec<f64> =
                lengths.iter().map(|length| fade(length / longest, SHORT[0], SHORT[1]).max(MIN_TRUST)).collect();
            let mut normal = sector.normal;
            if curves.iter().any(Option::is_some) && !self.has_given_normal(&sector) {
                // The tilt that makes up for what each tangent rises by, in the sense of least squares.
                let (mut matrix, mut right) = (Matrix3::identity() * NORMAL_STIFFNESS, Vec3::zeros());
                for ((exit, trend), trust) in sector.exits().zip(&curves).zip(&trusts) {
                    let tangent = self.model.curve_of(exit).tangent(0.0);
                    let in_plane = reject(tangent, normal);
                    matrix += in_plane * in_plane.transpose() * (trust * trust);
                    right -= in_plane * (trust * trust * trend.map_or(tangent, |trend| trend.tangent).dot(&normal));
                }
                normal = unit(normal + matrix.cholesky().map_or(Vec3::zeros(), |factors| factors.solve(&right)));
            }
            (SectorTrend { curves, trusts, normal }, sector.leaving.clone())
        })
    }

    /// The angles by which the trends' normals are turned about a strand, from those of its two vertices.
    pub(super) fn trend_turns(&self, strand: &Strand) -> [f64; 2] {
        let frames = [strand.frames[0].first(), strand.frames[strand.frames.len() - 1].last()];
        [0, 1].map(|end| {
            let at = [strand.half_edges[0], strand.onward][end];
            let (own, trend) = (self.sector(at).normal, self.trend(at).normal);
            let tangent = frames[end].tangent;
            if own == trend { 0.0 } else { signed_angle(reject(own, tangent), reject(trend, tangent), tangent) }
        })
    }
}

/// The length of a course's first stretch.
fn first_stretch(course: &Course) -> f64 {
    let start = course.point(0.0);
    let distance = |fraction: f64| lerp(FIRST_CHORD, 1.0, fraction) * course.length();
    let heading = course.point(distance(0.0)) - start;
    let (mut before, mut turn) = (0.0, 0.0);
    for fraction in steps(STRETCH_STEPS) {
        let next = angle(heading, course.point(distance(fraction)) - start);
        if next > STRETCH_TURN {
            return distance(lerp(before, fraction, (STRETCH_TURN - turn) / (next - turn)));
        }
        (before, turn) = (fraction, next);
    }
    course.length()
}
