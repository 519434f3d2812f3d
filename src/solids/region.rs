//! The part of a surface that a face covers, made ready for questions about points.

use std::sync::OnceLock;

use crate::geometry::{ChartProjector, Foot, Trimmed, on_line};
use crate::math::{Bounds, Piecewise, Vec2, Vec3, angle, largest, min_by_score, polygon, steps};

/// The lattice has a line for each so many radians that the surface turns, within these bounds.
const LATTICE_TURN: f64 = 0.2;
const MIN_LINES: usize = 4;
const MAX_LINES: usize = 40;
/// That turn is measured in so many steps along three lines.
const TURN_STEPS: usize = 16;
/// Landmarks on each loop.
const RIM_LANDMARKS: usize = 48;
/// Steps along each edge at which its distance from the surface is measured.
const GAP_STEPS: usize = 12;
/// A curve lies within this fraction of its size from the box round its polyline.
const CURVE_BULGE: f64 = 0.02;

/// A curve with the box round it.
pub struct Boxed {
    pub curve: Piecewise,
    pub bounds: Bounds,
}

impl From<Piecewise> for Boxed {
    fn from(curve: Piecewise) -> Self {
        let bounds = Bounds::of(curve.polyline(24));
        let bulge = if curve.degree() == 1 { 0.0 } else { CURVE_BULGE * bounds.diagonal() };
        Self { bounds: bounds.grown(bulge), curve }
    }
}

impl Boxed {
    /// The parameter at which it passes within `reach` of a point, if it does.
    pub fn passes(&self, point: Vec3, reach: f64) -> Option<f64> {
        let t = (self.bounds.distance(point) <= reach).then(|| self.curve.closest(point))?;
        ((self.curve.point(t) - point).norm() <= reach).then_some(t)
    }
}

#[derive(Clone, Copy)]
pub struct Landmark {
    /// In the surface's own parameters.
    pub at: Vec2,
    pub point: Vec3,
}

pub struct Region {
    pub trimmed: Trimmed,
    /// Its edges, in the order and direction of the trim curves.
    pub rim: Vec<Boxed>,
    /// How far they lie from the surface.
    pub gap: f64,
    pub bounds: Bounds,
    /// How far the surface can bulge between its landmarks.
    pub sagitta: f64,
    /// Points within it and on its rim.
    pub landmarks: Vec<Landmark>,
    /// The sides of a lattice that reach into it.
    pub lattice: Vec<[Vec3; 2]>,
    projector: OnceLock<ChartProjector>,
}

impl Region {
    pub fn new(trimmed: Trimmed, rim: Vec<Piecewise>) -> Self {
        let window = &trimmed.window;
        let landmark = |at: Vec2| Landmark { at: window.parameters(at), point: window.jet(window.off_pole(at)).value };
        let [columns, rows] = [0, 1].map(|axis| lines_along(&trimmed, axis));
        let mut nodes = vec![];
        for v in steps(rows) {
            let crossings = polygon::crossings(&trimmed.outlines, v);
            nodes.extend(steps(columns).map(|u| (landmark(Vec2::new(u, v)), polygon::is_between(&crossings, u))));
        }
        let across = (0..nodes.len()).filter(|k| k % (columns + 1) < columns).map(|k| [k, k + 1]);
        let along = (0..nodes.len() - columns - 1).map(|k| [k, k + columns + 1]);
        let sides = across.chain(along).filter(|ends| ends.iter().any(|&k| nodes[k].1));
        let lattice: Vec<[Vec3; 2]> = sides.map(|ends| ends.map(|k| nodes[k].0.point)).collect();
        let on_rim = trimmed.outlines.iter().flat_map(|own| own.iter().step_by(own.len().div_ceil(RIM_LANDMARKS)));
        let landmarks: Vec<Landmark> =
            nodes.iter().filter(|node| node.1).map(|node| node.0).chain(on_rim.map(|&at| landmark(at))).collect();

        let misses = trimmed.trims().zip(&rim).flat_map(|(trim, edge)| {
            let miss = move |t: f64| (window.jet(trim.point(t).xy()).value - edge.point(t)).norm();
            // An offset has no point on its pole.
            steps(GAP_STEPS).filter(move |&t| window.pole_at(trim.point(t).xy()).is_none()).map(miss)
        });
        let gap = largest(misses);
        let rim: Vec<Boxed> = rim.into_iter().map(Boxed::from).collect();
        let longest = largest(lattice.iter().map(|[from, to]| (to - from).norm()));
        // An arc of this turn stands an eighth of it over its chord, and a cell's diagonal twice that.
        let sagitta = if trimmed.is_plane() { 0.0 } else { longest * LATTICE_TURN / 4.0 };
        let within = Bounds::of(landmarks.iter().map(|landmark| landmark.point)).grown(sagitta);
        let bounds = rim.iter().fold(within, |bounds, edge| bounds.union(edge.bounds));
        Self { trimmed, rim, gap, bounds, sagitta, landmarks, lattice, projector: OnceLock::new() }
    }

    pub fn projector(&self) -> &ChartProjector {
        self.projector.get_or_init(|| ChartProjector::new(&self.trimmed.window.chart))
    }

    /// Whether a formula gives its nearest points.
    pub fn is_analytic(&self) -> bool {
        self.projector().landmarks().next().is_none()
    }

    /// On the surface, within the face or beside it. The search starts within it, since a spline can run wild outside.
    pub fn foot(&self, point: Vec3) -> Foot {
        let nearest = || min_by_score(&self.landmarks, |landmark| (landmark.point - point).norm_squared());
        self.projector().project(point, if self.is_analytic() { None } else { nearest().map(|landmark| landmark.at) })
    }

    pub fn contains(&self, foot: &Foot) -> bool {
        let window = &self.trimmed.window;
        let own = foot.at + window.chart.turns_toward(foot.at, window.parameters(Vec2::repeat(0.5)));
        let at = (own - window.corner).component_div(&window.size);
        at.min() >= 0.0 && at.max() <= 1.0 && self.trimmed.clamp(at) == at
    }

    pub fn is_on_rim(&self, point: Vec3, reach: f64) -> bool {
        self.rim.iter().any(|edge| edge.passes(point, reach).is_some())
    }

    /// Whether a point lies on the face, its edges included.
    pub fn holds(&self, point: Vec3, reach: f64) -> bool {
        if self.bounds.distance(point) > reach {
            return false;
        }
        let foot = self.foot(point);
        (foot.jet.value - point).norm() <= reach + self.gap && (self.contains(&foot) || self.is_on_rim(point, reach))
    }
}

fn lines_along(trimmed: &Trimmed, axis: usize) -> usize {
    if trimmed.is_plane() {
        return MIN_LINES;
    }
    let turning = |level: f64| {
        let frame = |t: f64| {
            let jet = trimmed.jet(trimmed.window.off_pole(on_line(1 - axis, level, t)));
            [jet.u.cross(&jet.v), [jet.u, jet.v][axis]]
        };
        let frames: Vec<[Vec3; 2]> = steps(TURN_STEPS).map(frame).collect();
        frames.windows(2).map(|pair| angle(pair[0][0], pair[1][0]).max(angle(pair[0][1], pair[1][1]))).sum::<f64>()
    };
    ((largest([0.2, 0.5, 0.8].map(turning)) / LATTICE_TURN).ceil() as usize).clamp(MIN_LINES, MAX_LINES)
}
