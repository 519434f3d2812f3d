//! Carrying a profile along rails.
//!
//! On one rail it rides in a rotation-minimising frame, with a stage for each of the rail's curves, so that lines and arcs give
//! exact faces. Between two rails it is also turned and scaled, so that it keeps its points on both.

use nalgebra::Matrix3;

use super::{Motion, Stage, bodies, size_of};
use crate::error::{Result, bail, ensure};
use crate::math::precision::ROUNDING;
use crate::math::{
    Curve, Frame, Frames, Measure, Run, Vec3, angle, mean, min_by_score, reject, short, short_point, signed_angle,
    steps, tracing, unit,
};
use crate::solids::Maker;
use crate::solids::profile::Chain;
use crate::solids::shape::{Shape, TOLERANCE};

/// A rail whose curves meet at more radians has a corner.
const CORNER: f64 = 2e-3;
/// Frames are tabulated so finely that their twist is good to rounding.
const FRAME_STEPS: usize = 256;
/// Steps at which a sweep is checked for folds, and at which the profile's place on two rails is looked for.
const PROBES: usize = 96;

/// A point, and the three vectors that coordinates about it are multiples of.
#[derive(Clone, Copy)]
struct Placement {
    origin: Vec3,
    axes: Matrix3<f64>,
}

impl Placement {
    fn of(frame: Frame, twist: f64) -> Self {
        let normal = frame.turned(twist);
        Self {
            origin: frame.point,
            axes: Matrix3::from_columns(&[frame.tangent, normal, frame.tangent.cross(&normal)]),
        }
    }

    /// The image of a point that stood in the same way to another placement.
    fn carry(&self, from: &Self, point: Vec3) -> Vec3 {
        self.origin + self.axes * (from.axes.try_inverse().unwrap_or_default() * (point - from.origin))
    }
}

pub fn sweep(profile: &[Chain], rails: &[Chain], maker: Maker) -> Result<Vec<Shape>> {
    for rail in rails {
        let curves: Vec<_> = rail.curves.iter().map(Curve::to_piecewise).collect();
        let joints = curves.iter().zip(curves.iter().cycle().skip(1)).take(curves.len() - usize::from(!rail.is_closed));
        for (arriving, leaving) in joints {
            let is_smooth = angle(arriving.tangent(1.0), leaving.tangent(0.0)) < CORNER;
            ensure!(is_smooth, InvalidValue: "the rail has a corner at {}", short_point(leaving.point(0.0)));
        }
    }
    let middle = mean(profile.iter().flat_map(Chain::outline));
    let motions = match rails {
        [rail] => along_one(rail, middle),
        [first, second] => vec![between_two([first, second], middle)?],
        _ => bail!(InvalidValue: "a sweep has one rail or two, and these curves form {}", rails.len()),
    };
    check_folds(profile, &motions)?;
    let tolerance = TOLERANCE * size_of(rails).max(size_of(profile));
    let heading = heading_at_profile(&motions, middle);
    bodies(profile, heading, rails.iter().all(|rail| rail.is_closed), maker, |chain| {
        let stages = motions.iter().map(|motion| Stage::of(chain, motion, tolerance)).collect();
        Ok((chain.mapped(|point| (motions[0].place)(point, 0.0)), stages))
    })
}

/// The way that the profile moves as it passes where it was drawn.
fn heading_at_profile(motions: &[Motion], middle: Vec3) -> Vec3 {
    let places = motions.iter().flat_map(|motion| stations().map(move |s| (motion, s)));
    let nearest = min_by_score(places, |(motion, s)| ((motion.place)(middle, *s) - middle).norm());
    nearest.map_or(Vec3::zeros(), |(motion, s)| motion.velocity(middle, s))
}

fn stations() -> impl Iterator<Item = f64> + Clone {
    steps(PROBES).take(PROBES)
}

fn along_one(rail: &Chain, middle: Vec3) -> Vec<Motion<'static>> {
    let mut all: Vec<Frames> = vec![];
    for curve in rail.curves.iter().map(Curve::to_piecewise) {
        let normal =
            all.last().map_or_else(|| crate::math::any_perpendicular(curve.tangent(0.0)), |own| own.last().normal);
        all.push(Frames::in_steps(curve, normal, FRAME_STEPS));
    }
    // Round a closed rail the frames come back twisted, which is undone evenly on the way.
    let (first, last) = (all[0].first(), all[all.len() - 1].last());
    let twist = if rail.is_closed { signed_angle(last.normal, first.normal, first.tangent) } else { 0.0 };
    let twist_rate = twist / all.iter().map(Frames::length).sum::<f64>();
    let starts: Vec<f64> =
        all.iter().scan(0.0, |before, own| Some(std::mem::replace(before, *before + own.length()))).collect();
    let placement = move |frames: &Frames, start: f64, t: f64| {
        let frame = frames.at(t);
        Placement::of(frame, twist_rate * (start + frame.distance))
    };
    let nearest =
        all.iter().zip(&starts).map(|(frames, &start)| placement(frames, start, frames.curve.closest(middle)));
    let drawn = min_by_score(nearest, |own| (own.origin - middle).norm()).unwrap_or(Placement::of(first, 0.0));
    let motion = |(frames, start): (Frames, f64)| Motion {
        knots: tracing::rough_knots(&frames.curve),
        place: Box::new(move |point, t| placement(&frames, start, t).carry(&drawn, point)),
    };
    all.into_iter().zip(starts).map(motion).collect()
}

fn between_two([first, second]: [&Chain; 2], middle: Vec3) -> Result<Motion<'static>> {
    let start = first.curves[0].start();
    let is_backward = (second.end() - start).norm() < (second.curves[0].start() - start).norm();
    let second = if is_backward { second.reversed() } else { second.clone() };
    let runs =
        [first, &second].map(|rail| Run::new(rail.curves.iter().map(Curve::to_piecewise).collect(), Measure::Length));
    let placement = move |s: f64| {
        let [(a, along_a), (b, along_b)] = runs.each_ref().map(|run| {
            let (curve, t) = run.place(s);
            run.curves[curve].point_and_tangent(t)
        });
        let (across, ahead) = (b - a, unit(along_a + along_b));
        let up = unit(ahead.cross(&across)) * across.norm();
        Placement {
            origin: a,
            axes: Matrix3::from_columns(&[unit(reject(ahead, unit(across))) * across.norm(), across, up]),
        }
    };
    if let Some(pinch) = steps(PROBES).map(&placement).find(|own| own.axes.determinant().abs() < ROUNDING) {
        bail!(InvalidValue: "the rails meet, or run along the line between them, at {}", short_point(pinch.origin));
    }
    let offset = |s: f64| {
        let own = placement(s);
        (middle - own.origin).dot(&unit(own.axes.column(0).into()))
    };
    let near = min_by_score(steps(PROBES), |&s| (placement(s).origin - middle).norm()).unwrap_or(0.0);
    let drawn = placement(crate::math::roots::near(offset, near, 1e-3, [0.0, 1.0], 0.0).unwrap_or(near));
    Ok(Motion { place: Box::new(move |point, s| placement(s).carry(&drawn, point)), knots: vec![] })
}

/// Fails where a bend is so tight that the inside of the profile runs backward.
fn check_folds(profile: &[Chain], motions: &[Motion]) -> Result<()> {
    let points: Vec<Vec3> = profile.iter().flat_map(Chain::outline).collect();
    let middle = mean(points.iter().copied());
    for (motion, s) in motions.iter().flat_map(|motion| stations().map(move |s| (motion, s))) {
        let ahead = motion.velocity(middle, s);
        if let Some(&point) = points.iter().find(|&&point| motion.velocity(point, s).dot(&ahead) <= 0.0) {
            let (place, width) = ((motion.place)(point, s), (point - middle).norm());
            bail!(
                "the rail bends too tightly at {} for a profile that reaches {} mm from it",
                short_point(place),
                short(width)
            );
        }
    }
    Ok(())
}
