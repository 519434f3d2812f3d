//! One section of a loft, with a parameter that finds the same features on the others.
//!
//! That parameter, the *fraction*, runs from 0 to 1 half by length and half by turning. Length alone would miss the nose
//! of an aerofoil; turning alone stands still along a straight side.

use crate::math::precision::MIN_DIVISOR;
use crate::math::{Piecewise, Vec3, angle, largest, lerp, mean, steps, unit, vector_area};
use crate::model::{Coedge, MIN_CORNER_TURN, Model, VertexId};

/// Points by which two sections are compared.
const SAMPLES: usize = 96;
/// Steps along each edge in which length and turning are summed.
const STEPS: usize = 64;
/// A curvature that changes by more than this fraction at a vertex jumps there, as from a line to an arc.
const CURVATURE_JUMP: f64 = 0.5;
/// A curve that would turn by fewer radians over its length is straight, whatever rounding makes of its curvature.
const STRAIGHT: f64 = 1e-2;
/// A section has a nose where its curvature is this many times that of a circle as long as it, unless a feature is nearer
/// than this fraction.
const NOSE: f64 = 4.0;
const NOSE_ROOM: f64 = 0.1;
/// Turning counts as at least this many radians, so that the fraction along a nearly straight section goes by length.
const MIN_TURNING: f64 = 1.0;

/// A place on a section.
#[derive(Clone, Copy)]
pub struct SectionPoint {
    pub fraction: f64,
    /// The angle turned since the start, without the corners.
    pub turned: f64,
    /// An index into the section's edges, and a parameter in the direction of use.
    pub index: usize,
    pub t: f64,
}

/// A corner, a jump of curvature, a nose, or the end of another curve: a place that a guide should run through, since one patch would hold it ill.
#[derive(Clone, Copy)]
pub struct Feature {
    pub fraction: f64,
    pub is_corner: bool,
}

pub struct Section {
    pub coedges: Vec<Coedge>,
    pub is_closed: bool,
    /// Without the ends of an open section.
    pub features: Vec<Feature>,
    pub middle: Vec3,
    /// The axis that a closed section runs counter-clockwise about.
    pub normal: Vec3,
    /// The root mean square distance from the middle.
    pub radius: f64,
    curves: Vec<Piecewise>,
    stations: Vec<SectionPoint>,
}

impl Section {
    pub fn new(model: &Model, coedges: Vec<Coedge>) -> Self {
        let curves: Vec<Piecewise> = coedges.iter().map(|&coedge| model.closed_curve_of(coedge)).collect();
        let is_closed = model.start_of(coedges[0]) == model.end_of(coedges[coedges.len() - 1]);
        let stations = stations(&curves);
        let feature = |station: &SectionPoint| {
            let before = &curves[(station.index + curves.len() - 1) % curves.len()];
            let after = &curves[station.index];
            let is_corner = angle(before.tangent(1.0), after.tangent(0.0)) > MIN_CORNER_TURN;
            let bends = [before.bend(1.0), after.bend(0.0)];
            let curvature = largest(bends.map(|bend| bend.norm())).max(STRAIGHT / after.length());
            let jumps = (bends[0] - bends[1]).norm() > CURVATURE_JUMP * curvature;
            let has_guide = guides_at(model, &coedges, model.start_of(coedges[station.index])).next().is_some();
            (is_corner || jumps || has_guide).then_some(Feature { fraction: station.fraction, is_corner })
        };
        let vertices = stations.iter().filter(|station| station.t == 0.0).skip(usize::from(!is_closed));
        let mut features: Vec<Feature> = vertices.filter_map(feature).collect();
        for fraction in noses(&curves, &stations) {
            let is_apart = |other: f64| ((fraction - other + 0.5).rem_euclid(1.0) - 0.5).abs() > NOSE_ROOM;
            if features.iter().all(|feature| is_apart(feature.fraction)) && (is_closed || is_apart(0.0)) {
                features.push(Feature { fraction, is_corner: false });
            }
        }
        features.sort_by(|a, b| a.fraction.total_cmp(&b.fraction));
        let points: Vec<Vec3> = stations.iter().map(|station| curves[station.index].point(station.t)).collect();
        let normal = unit(vector_area(&points));
        let mut section =
            Self { coedges, is_closed, features, middle: Vec3::zeros(), normal, radius: 1.0, curves, stations };
        let samples = section.samples(0.0);
        section.middle = mean(samples.iter().copied());
        let squares: f64 = samples.iter().map(|point| (point - section.middle).norm_squared()).sum();
        section.radius = (squares / samples.len() as f64).sqrt().max(MIN_DIVISOR);
        section
    }

    /// The normal of its mean plane, unless it is too straight to have one.
    pub fn plane(&self) -> Option<Vec3> {
        /// Its area, over its radius squared: that of an arc of ten degrees.
        const MIN_AREA: f64 = 0.17;
        let has_area = || vector_area(&self.samples(0.0)).norm() > MIN_AREA * self.radius * self.radius;
        (self.is_closed || has_area()).then_some(self.normal)
    }

    pub fn reversed(&self, model: &Model) -> Self {
        Self::new(model, self.coedges.iter().rev().map(|coedge| coedge.opposite()).collect())
    }

    /// The vertex at the start of each edge, with its fraction.
    pub fn vertices<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = (VertexId, f64)> + 'a {
        let starts = self.stations.iter().filter(|station| station.t == 0.0);
        starts.map(|station| (model.start_of(self.coedges[station.index]), station.fraction))
    }

    /// The ways out of its vertices that do not belong to it.
    pub fn guides<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = Coedge> + 'a {
        self.vertices(model).flat_map(|(vertex, _)| guides_at(model, &self.coedges, vertex))
    }

    /// On a closed section, fractions go on round.
    pub fn station(&self, fraction: f64) -> SectionPoint {
        let laps = if self.is_closed { fraction.floor() } else { 0.0 };
        let fraction = fraction - laps;
        let next =
            self.stations.partition_point(|station| station.fraction <= fraction).clamp(1, self.stations.len() - 1);
        let from = self.stations[next - 1];
        let to = self.stations[next];
        let within = ((fraction - from.fraction) / (to.fraction - from.fraction).max(MIN_DIVISOR)).clamp(0.0, 1.0);
        let turned = lerp(from.turned, to.turned, within) + laps * self.stations[self.stations.len() - 1].turned;
        SectionPoint { fraction, turned, index: from.index, t: lerp(from.t, to.t, within) }
    }

    pub fn point(&self, fraction: f64) -> Vec3 {
        let SectionPoint { index, t, .. } = self.station(fraction);
        self.curves[index].point(t)
    }

    /// At even fractions from `start` on.
    pub fn samples(&self, start: f64) -> Vec<Vec3> {
        steps(SAMPLES).skip(usize::from(self.is_closed)).map(|fraction| self.point(start + fraction)).collect()
    }

    /// The fraction at which it bends most; its start, if it is about as round there.
    pub fn nose(&self) -> f64 {
        /// Curvatures that differ by a smaller factor are the same.
        const ALIKE: f64 = 1.05;
        let curvature = |station: &SectionPoint| self.curves[station.index].bend(station.t).norm();
        let most = largest(self.stations.iter().map(curvature));
        let least = if ALIKE * curvature(&self.stations[0]) >= most { 0.0 } else { most };
        self.stations.iter().find(|station| curvature(station) >= least).map_or(0.0, |station| station.fraction)
    }
}

fn guides_at<'a>(model: &'a Model, coedges: &'a [Coedge], vertex: VertexId) -> impl Iterator<Item = Coedge> + 'a {
    model.exits(vertex).filter(|exit| coedges.iter().all(|own| own.edge != exit.edge))
}

/// The fractions where the curvature peaks sharply, the sharpest first.
fn noses(curves: &[Piecewise], stations: &[SectionPoint]) -> Vec<f64> {
    let round = std::f64::consts::TAU / curves.iter().map(Piecewise::length).sum::<f64>();
    let curvatures: Vec<f64> = stations.iter().map(|station| curves[station.index].bend(station.t).norm()).collect();
    let mut sharp: Vec<usize> = (0..stations.len()).filter(|&k| curvatures[k] > NOSE * round).collect();
    sharp.sort_by(|&a, &b| curvatures[b].total_cmp(&curvatures[a]));
    sharp.retain(|&k| {
        curvatures[k.saturating_sub(1)..(k + 2).min(stations.len())].iter().all(|&beside| beside <= curvatures[k])
    });
    sharp.into_iter().map(|k| stations[k].fraction).collect()
}

fn stations(curves: &[Piecewise]) -> Vec<SectionPoint> {
    let mut stations = vec![];
    let mut length = 0.0;
    let mut turned = 0.0;
    for (index, curve) in curves.iter().enumerate() {
        let mut previous = 0.0;
        let whole = curve.length();
        for t in curve.divided(|length, turning| length / whole + turning, STEPS) {
            length += (curve.point(t) - curve.point(previous)).norm();
            turned += angle(curve.tangent(previous), curve.tangent(t));
            stations.push(SectionPoint { fraction: length, turned, index, t });
            previous = t;
        }
    }
    let fraction = |along: f64, turned_by: f64| along / length + turned_by / f64::max(turned, MIN_TURNING);
    for station in &mut stations {
        station.fraction = fraction(station.fraction, station.turned) / fraction(length, turned);
    }
    stations
}
