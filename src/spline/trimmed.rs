//! A trimmed surface: a carrier over the unit square, and the loops in that square that bound the part in use.

use super::{Plane, Quintic};
use crate::math::{Curve, Jet3, Vec2, Vec3, min_by_score, polygon, project_onto};

/// Steps of an outline for each radian that its trim curve turns, and for a length of 1. A chord then strays by about
/// 1e-4 of the square.
const OUTLINE_STEPS: f64 = 24.0;
/// Lattice steps each way when looking for the point nearest to another.
const SEARCH_STEPS: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Carrier {
    Plane(Plane),
    Spline(Quintic),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trimmed {
    pub carrier: Carrier,
    /// The outer loop, counter-clockwise, and then the holes. Each curve has (u, v) as its x and y, and the parameter
    /// of the edge that it is the image of, taken in the loop's direction.
    pub loops: Vec<Vec<Curve>>,
    /// The loops as polygons.
    pub outlines: Vec<Vec<Vec2>>,
}

impl Trimmed {
    pub fn new(carrier: Carrier, loops: Vec<Vec<Curve>>) -> Self {
        let polyline = |trim: &Curve| {
            let curve = trim.to_piecewise();
            let parameters = curve.divided(|length, turning| OUTLINE_STEPS * (length + turning), 1);
            parameters[1..].iter().map(|&t| curve.point(t).xy()).collect::<Vec<_>>()
        };
        let outlines = loops.iter().map(|trims| trims.iter().flat_map(polyline).collect()).collect();
        Self { carrier, loops, outlines }
    }

    pub fn trims(&self) -> impl Iterator<Item = &Curve> {
        self.loops.iter().flatten()
    }

    pub fn jet(&self, at: Vec2) -> Jet3 {
        match &self.carrier {
            Carrier::Plane(plane) => Jet3 { value: plane.point(at), u: plane.x, v: plane.y, ..Jet3::default() },
            Carrier::Spline(net) => net.jet(at),
        }
    }

    /// The parameters of the point nearest to `target`, searching downhill from `near`.
    pub fn closest_from(&self, target: Vec3, near: Vec2) -> Vec2 {
        polygon::clamp(&self.outlines, project_onto(|at| self.jet(at), target, near))
    }

    /// Points all over the trimmed part, with their parameters, to start such searches from.
    pub fn landmarks(&self) -> Vec<(Vec2, Vec3)> {
        let steps = || crate::math::steps(SEARCH_STEPS);
        let row = |v: f64| {
            let crossings = polygon::crossings(&self.outlines, v);
            steps().filter(move |&u| polygon::is_between(&crossings, u)).map(move |u| Vec2::new(u, v))
        };
        let rim =
            self.outlines.iter().flat_map(|outline| outline.iter().step_by(outline.len().div_ceil(4 * SEARCH_STEPS)));
        steps().flat_map(row).chain(rim.copied()).map(|at| (at, self.jet(at).value)).collect()
    }

    /// The parameters of the point nearest to `target`.
    pub fn closest(&self, target: Vec3, landmarks: &[(Vec2, Vec3)]) -> Vec2 {
        let nearest = min_by_score(landmarks, |(_, point)| (point - target).norm_squared());
        self.closest_from(target, nearest.map_or(Vec2::repeat(0.5), |(at, _)| *at))
    }

    /// The image under a rigid motion or a reflection.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        let carrier = match &self.carrier {
            Carrier::Plane(Plane { origin, x, y }) => {
                let vector = |vector: &Vec3| map(*vector) - map(Vec3::zeros());
                Carrier::Plane(Plane { origin: map(*origin), x: vector(x), y: vector(y) })
            }
            Carrier::Spline(net) => Carrier::Spline(net.mapped(map)),
        };
        Self { carrier, loops: self.loops.clone(), outlines: self.outlines.clone() }
    }

    pub fn degree(&self) -> usize {
        if self.pole_counts().is_some() { super::DEGREE } else { 1 }
    }

    /// The poles in u and in v; a plane has none.
    pub fn pole_counts(&self) -> Option<[usize; 2]> {
        match &self.carrier {
            Carrier::Plane(_) => None,
            Carrier::Spline(net) => Some([net.u.count(), net.v.count()]),
        }
    }
}
