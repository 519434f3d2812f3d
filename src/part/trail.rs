//! Carrying a face's loops into its surface's parameters, since real parts come without that.
//!
//! Each edge is projected point by point, and the edges of a loop are laid end to end, however often that goes round
//! the surface. A loop that runs into a pole goes on along that border of the parameters, with the face on its left.

use super::{Part, PartCoedge};
use crate::geometry::{Chart, ChartProjector, Pole};
use crate::math::precision::{MIN_DIVISOR, NEGLIGIBLE};
use crate::math::{Bounds, Curve, Piecewise, Vec2, Vec3, lerp, polygon, tracing};

/// A vertex is on a pole if it is nearer than this fraction of its loop's size, and than this fraction of its edges' lengths.
pub const ON_THE_POLE: f64 = 1e-3;
const ON_THE_POLE_OF_EDGE: f64 = 0.05;
/// An edge that misses a pole by a little swings round it at the last moment. Within so many times that miss, and
/// within this fraction of its length, it keeps its bearing.
const POLE_MISSES: f64 = 20.0;
const POLE_FRACTION: f64 = 1e-3;
/// Two edges that leave a pole at less than this fraction of a turn form a cusp.
const CUSP: f64 = 2e-3;
/// Stations along an edge's length, and on each radian that it turns.
const STATIONS: f64 = 8.0;
/// A step of more than this fraction of a turn is halved, up to so many times, so that no turn is miscounted.
const LONGEST_STEP: f64 = 0.1;
const MAX_HALVINGS: usize = 14;
/// A foot that is further off than the last by this fraction of the step is caught in a fold, and is looked for afresh.
const LOST: f64 = 0.05;
/// How far a trim curve may be from its edge's feet, as a fraction of the edge's length.
const SLIDE: f64 = 1e-6;
/// The fraction of an edge's gap to its surface within which its trim curve follows its feet.
const FRACTION_OF_GAP: f64 = 0.1;

/// An edge with more knots is a sampled one, whose noise its trim curve is not to follow.
const MAX_BORROWED_KNOTS: usize = 200;

#[derive(Clone, Copy)]
pub struct Station {
    /// The parameter of the edge, in the direction of its loop.
    pub t: f64,
    pub at: Vec2,
}

/// The feet of one edge of a loop.
pub struct Trail {
    pub curve: Piecewise,
    pub stations: Vec<Station>,
    /// That it starts and ends on.
    pub poles: [Option<Pole>; 2],
}

impl Trail {
    pub fn new(projector: &ChartProjector, curve: Piecewise, poles: [Option<Pole>; 2]) -> Self {
        let length = curve.length().max(MIN_DIVISOR);
        let [first, last] =
            [0, 1].map(|end| poles[end].map_or(end as f64, |pole| clear_of_pole(&curve, end as f64, pole.point)));
        let mut parameters = curve.divided(|step, turn| STATIONS * (step / length + turn / 2.0), 4);
        parameters.retain(|&t| t > first + NEGLIGIBLE && t < last - NEGLIGIBLE);
        let parameters = [vec![first], parameters, vec![last]].concat();
        // The middle is the safest start: the ends are often on a seam or a border.
        let (before, after) = parameters.split_at(parameters.len() / 2);
        let start = Station { t: after[0], at: projector.foot(curve.point(after[0])) };
        let mut stations = vec![start];
        before.iter().rev().for_each(|&t| advance(projector, &curve, &mut stations, t, 0));
        let to_pole = |stations: &mut Vec<Station>, end: usize| {
            if let (Some(pole), Some(&Station { mut at, .. })) = (poles[end], stations.last()) {
                at[pole.axis] = pole.value;
                stations.push(Station { t: end as f64, at });
            }
        };
        to_pole(&mut stations, 0);
        stations.reverse();
        after[1..].iter().for_each(|&t| advance(projector, &curve, &mut stations, t, 0));
        to_pole(&mut stations, 1);
        Self { curve, stations, poles }
    }

    pub fn start(&self) -> Vec2 {
        self.stations[0].at
    }

    pub fn end(&self) -> Vec2 {
        self.stations[self.stations.len() - 1].at
    }

    pub fn shift(&mut self, by: Vec2) {
        self.stations.iter_mut().for_each(|station| station.at += by);
    }

    pub fn foot(&self, projector: &ChartProjector, t: f64) -> Vec2 {
        let last = self.stations.len() - 1;
        let next = self.stations.partition_point(|station| station.t < t).clamp(1, last);
        let before = self.stations[next - 1];
        let after = self.stations[next];
        let near = before.at.lerp(&after.at, (t - before.t) / (after.t - before.t));
        let is_at_pole = (next == 1 && self.poles[0].is_some()) || (next == last && self.poles[1].is_some());
        if is_at_pole { near } else { projector.foot_near(self.curve.point(t), near) }
    }

    /// The feet as a spline with the edge's parameter.
    pub fn trim(&self, projector: &ChartProjector) -> Curve {
        let on_surface = |at: Vec3| projector.chart.jet(at.xy()).value;
        // Following an edge's feet more closely than it follows the surface would only trace its noise.
        let allowed = (SLIDE * self.curve.length()).max(FRACTION_OF_GAP * self.gap(projector));
        let slides = |fitted: Vec3, foot: Vec3| (on_surface(fitted) - on_surface(foot)).norm() > allowed;
        let [start, end] = [self.start(), self.end()].map(|at| at.push(0.0));
        if !self.stations.iter().any(|station| slides(start.lerp(&end, station.t), station.at.push(0.0))) {
            return Curve::bezier(vec![start, end]);
        }
        let foot = |t: f64| self.foot(projector, t).push(0.0);
        let trim = tracing::interpolated(foot, tracing::rough_knots(&self.curve), slides);
        // Halving from one span can miss a tight turn, which the edge's own knots mark.
        let breaks = self.curve.breaks();
        if breaks.len() > MAX_BORROWED_KNOTS
            || !self.stations.iter().any(|own| slides(trim.point(own.t), own.at.push(0.0)))
        {
            return trim;
        }
        let mut knots = tracing::rough_knots(&self.curve);
        knots.extend(breaks[1..breaks.len() - 1].iter().filter(|knot| !knots.contains(knot)).collect::<Vec<_>>());
        knots.sort_by(f64::total_cmp);
        tracing::interpolated(foot, knots, slides)
    }

    /// How far the edge lies from the surface.
    pub fn gap(&self, projector: &ChartProjector) -> f64 {
        crate::math::largest(
            self.stations.iter().map(|station| projector.distance(self.curve.point(station.t), station.at)),
        )
    }
}

/// The parameter at which an edge is far enough from the pole at one of its ends to have a bearing.
fn clear_of_pole(curve: &Piecewise, end: f64, pole: Vec3) -> f64 {
    let radius = (POLE_MISSES * (curve.point(end) - pole).norm()).max(POLE_FRACTION * curve.length());
    /// The step from the end doubles, from about a ten-thousandth of the edge to a quarter.
    const FIRST_STEP: i32 = 13;
    const LAST_STEP: i32 = 2;
    let inward = |halvings: i32| lerp(end, 1.0 - end, 0.5f64.powi(halvings));
    let is_clear = |t: &f64| (curve.point(*t) - pole).norm() > radius;
    (LAST_STEP..=FIRST_STEP).rev().map(inward).find(is_clear).unwrap_or(inward(LAST_STEP))
}

/// Adds the station at `t`, and any that it takes to get there from the last.
fn advance(projector: &ChartProjector, curve: &Piecewise, stations: &mut Vec<Station>, t: f64, halvings: usize) {
    let last = stations[stations.len() - 1];
    let from = curve.point(last.t);
    let point = curve.point(t);
    let mut at = projector.foot_near(point, last.at);
    if projector.distance(point, at) > projector.distance(from, last.at) + LOST * (point - from).norm() {
        let afresh = projector.foot(point);
        if projector.distance(point, afresh) < 0.5 * projector.distance(point, at) {
            at = afresh + projector.chart.turns_toward(afresh, last.at);
        }
    }
    let leaps = |axis: usize| {
        projector.chart.periods[axis].is_some_and(|period| (at - last.at)[axis].abs() > LONGEST_STEP * period)
    };
    if halvings < MAX_HALVINGS && (leaps(0) || leaps(1)) {
        advance(projector, curve, stations, (last.t + t) / 2.0, halvings + 1);
        return advance(projector, curve, stations, t, halvings + 1);
    }
    stations.push(Station { t, at });
}

/// The trails of one loop, end to end.
pub struct Circuit {
    pub trails: Vec<Trail>,
    /// The whole turns from where it starts to where it ends.
    pub winding: Vec2,
}

impl Circuit {
    pub fn new(part: &Part, projector: &ChartProjector, coedges: &[PartCoedge]) -> Self {
        let curves: Vec<Piecewise> = coedges.iter().map(|&coedge| part.curve_of(coedge)).collect();
        let count = coedges.len();
        let size = Bounds::of_curves(&curves).diagonal();
        let pole_at_start = |k: usize| {
            let shorter = || curves[k].length().min(curves[(k + count - 1) % count].length());
            let is_there = |pole: &Pole| {
                let distance = (pole.point - curves[k].point(0.0)).norm();
                distance < ON_THE_POLE * size && distance < ON_THE_POLE_OF_EDGE * shorter()
            };
            projector.chart.poles.iter().copied().find(is_there)
        };
        let poles: Vec<Option<Pole>> = (0..count).map(pole_at_start).collect();
        let trail = |(k, curve)| Trail::new(projector, curve, [poles[k], poles[(k + 1) % count]]);
        let mut trails: Vec<Trail> = curves.into_iter().enumerate().map(trail).collect();
        let turns_before = |trails: &[Trail], k: usize| {
            let previous = (k + count - 1) % count;
            turns_to_follow(&projector.chart, &trails[previous], &trails[k], coedges[previous].edge == coedges[k].edge)
        };
        for k in 1..count {
            let turns = turns_before(&trails, k);
            trails[k].shift(turns);
        }
        Self { winding: turns_before(&trails, 0), trails }
    }

    pub fn outline(&self) -> Vec<Vec2> {
        self.trails.iter().flat_map(|trail| &trail.stations).map(|station| station.at).collect()
    }

    /// Positive if it runs counter-clockwise. It means nothing if the loop winds.
    pub fn area(&self) -> f64 {
        polygon::signed_area(&self.outline())
    }

    pub fn winds(&self) -> bool {
        self.winding != Vec2::zeros()
    }

    pub fn middle(&self) -> Vec2 {
        let outline = self.outline();
        outline.iter().sum::<Vec2>() / outline.len() as f64
    }
}

/// Whether a face lies at higher values of the other parameter than a loop that runs toward higher values of `axis`.
/// It is on the left, so that is so for u.
pub fn has_face_above(axis: usize, is_rising: bool) -> bool {
    (axis == 0) == is_rising
}

/// The whole turns by which a trail must be shifted to follow on from the one before.
fn turns_to_follow(chart: &Chart, before: &Trail, trail: &Trail, is_seam: bool) -> Vec2 {
    let mut turns = chart.turns_toward(trail.start(), before.end());
    if let Some(pole) = trail.poles[0]
        && let Some(period) = chart.periods[1 - pole.axis]
    {
        let along = 1 - pole.axis;
        let direction = if has_face_above(along, true) == pole.is_high { -1.0 } else { 1.0 };
        let run = (trail.start() + turns - before.end())[along] * direction;
        if is_seam || run < -CUSP * period {
            turns[along] += direction * period;
        }
    }
    turns
}
