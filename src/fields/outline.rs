//! A face's boundary, and the cross-derivatives that it suggests when seen alone.
//!
//! At a corner those are the tangents of the neighbouring sides. Between corners their direction follows a rotation-minimising
//! frame, and their length a Coons patch. The numbers here decide the shape of saved scenes, and cannot change.

use super::Model;
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Piecewise, Vec3, across, reject, steps, transport, twist_between, unit, vector_area};
use crate::model::Side;
use crate::schemes::coons;

/// A corner whose sine is smaller is a cusp or flat, and its two tangents fix no plane.
pub const MIN_SINE: f64 = 0.03;
/// A corner whose sine is smaller has its plane believed only if that suits the rest of the loop.
pub const CLEAR_CORNER_SINE: f64 = 0.3;
/// It suits if its normal is within 45° of the one that the rest suggests.
pub const SUITS_COSINE: f64 = 0.7;
/// A corner whose own normal is this much against the loop's is taken to be reflex.
const REFLEX_COSINE: f64 = -0.4;
/// What the loop's own normal counts for where the two that are carried to a flat corner cancel out.
const TIE_BREAK: f64 = 1e-3;
/// Away from the corners, a cross-derivative counts as between these fractions of its neighbouring side's length. A neighbour
/// that merely sets off fast or slowly is no reason to reach far or short all along the side.
const MIN_REACH: f64 = 0.6;
const MAX_REACH: f64 = 1.2;
/// Steps in which a frame is carried along a whole side, and along each of two parts of one.
const SIDE_STEPS: usize = 12;
const PART_STEPS: usize = 8;

/// A cross-derivative's components along its side, and at right angles to it.
#[derive(Clone, Copy)]
pub struct Reach {
    pub along: f64,
    pub away: f64,
}

/// The cross-derivative at one point of a side.
#[derive(Clone, Copy)]
pub struct CrossAt {
    pub cross: Vec3,
    /// The unit vector into the face at right angles to the side. In a reflex corner, `cross` points the other way.
    pub inward: Vec3,
}

pub struct Outline {
    pub sides: Vec<Piecewise>,
    /// For each side, the parameters where its edges meet, 0 and 1 included.
    pub joints: Vec<Vec<f64>>,
    /// The cross-derivatives that the designer or a file has set.
    pub given: Vec<Option<Piecewise>>,
    /// The surface normal at the start of each side.
    pub normals: Vec<Vec3>,
}

impl Outline {
    /// A hole runs clockwise about its face's normal.
    pub fn new(model: &Model, sides: &[Side], is_hole: bool) -> Self {
        let (curves, joints) =
            sides.iter().map(|side| model.side_curve(side)).map(|side| (side.curve, side.joints)).unzip();
        let mut outline = Self { sides: curves, joints, given: vec![], normals: vec![] };
        outline.normals = outline.corner_normals(if is_hole { -1.0 } else { 1.0 });
        let given = sides.iter().enumerate().map(|(i, side)| Some(outline.conformed(i, side.cross.as_ref()?)));
        outline.given = given.collect();
        outline
    }

    fn previous(&self, side: usize) -> &Piecewise {
        &self.sides[(side + self.sides.len() - 1) % self.sides.len()]
    }

    /// T(0) and T(1): the tangents of the neighbouring sides.
    pub fn end_crosses(&self, side: usize) -> [Vec3; 2] {
        [-self.previous(side).velocity(1.0), self.sides[(side + 1) % self.sides.len()].velocity(0.0)]
    }

    /// Makes a stored cross-derivative meet the neighbouring sides. Moving two control vectors at each end keeps
    /// the twists.
    fn conformed(&self, side: usize, cross: &crate::math::Curve) -> Piecewise {
        let mut cross = cross.at_least_cubic();
        let [start, end] = self.end_crosses(side);
        let last = cross.points.len() - 1;
        let shifts = [start - cross.start(), end - cross.end()];
        for (index, shift) in [(0, shifts[0]), (1, shifts[0]), (last - 1, shifts[1]), (last, shifts[1])] {
            cross.points[index] += shift;
        }
        cross.to_piecewise()
    }

    fn corner_normals(&self, winding: f64) -> Vec<Vec3> {
        let n = self.sides.len();
        let overall =
            winding * unit(vector_area(&self.sides.iter().flat_map(|side| side.polyline(4)).collect::<Vec<_>>()));
        let own = |i: usize| {
            let normal = self.previous(i).tangent(1.0).cross(&self.sides[i].tangent(0.0));
            let sign = if unit(normal).dot(&overall) < REFLEX_COSINE { -1.0 } else { 1.0 };
            normal * sign
        };
        let known: Vec<Option<Vec3>> =
            (0..n).map(own).map(|normal| (normal.norm() > CLEAR_CORNER_SINE).then(|| unit(normal))).collect();
        // A corner with no plane of its own takes the normals of the nearest that have one, carried along the sides.
        let carried = |i: usize, forward: bool| {
            let corner = |distance: usize| if forward { (i + n - distance) % n } else { (i + distance) % n };
            let (distance, normal) = (1..=n).find_map(|distance| Some((distance, known[corner(distance)]?)))?;
            Some((1..=distance).rev().fold(normal, |normal, k| {
                carried_along(&self.sides[corner(if forward { k } else { k - 1 })], normal, forward)
            }))
        };
        let borrowed = |i: usize| {
            let guess = carried(i, true).zip(carried(i, false)).map_or(overall, |(a, b)| a + b + overall * TIE_BREAK);
            let guess = across(guess, self.sides[i].tangent(0.0));
            let weak = own(i);
            if weak.norm() > MIN_SINE && unit(weak).dot(&guess).abs() > SUITS_COSINE {
                unit(weak * weak.dot(&guess))
            } else {
                guess
            }
        };
        (0..n).map(|i| known[i].unwrap_or_else(|| borrowed(i))).collect()
    }

    /// A wall that wraps far round seems to have only reflex corners. Saved ribbons depend on that reading, but a spline
    /// knows better. `curves` are those of the loop's edges.
    pub fn unwrap_corners(&mut self, curves: impl FnOnce() -> Vec<Piecewise>, sides: &[Side]) {
        let is_reflex =
            |i: usize| self.previous(i).tangent(1.0).cross(&self.sides[i].tangent(0.0)).dot(&self.normals[i]) < 0.0;
        if (0..sides.len()).any(is_reflex) {
            let normals = super::loop_normals(&curves(), 1.0);
            let mut first_use = 0;
            for (normal, side) in self.normals.iter_mut().zip(sides) {
                *normal *= normal.dot(&normals[first_use]).signum();
                first_use += side.coedges.len();
            }
        }
    }

    /// The unit vectors that point into the face at right angles to a side, at its two ends.
    pub fn end_inwards(&self, side: usize) -> [Vec3; 2] {
        [0, 1].map(|end| {
            let tangent = self.sides[side].tangent(end as f64);
            across(self.normals[(side + end) % self.sides.len()].cross(&tangent), tangent)
        })
    }

    /// How far the cross-derivative should reach along the side and away from it, at each parameter. This follows a
    /// Coons patch, which reaches further where the side bulges outward.
    pub fn reaches(&self, side: usize, parameters: impl Iterator<Item = f64>) -> Vec<Reach> {
        let n = self.sides.len();
        let curve = &self.sides[side];
        let at_corners = self.end_crosses(side);
        let typical = [0, 1].map(|end| {
            let length = self.sides[(side + n - 1 + 2 * end) % n].length();
            unit(at_corners[end]) * at_corners[end].norm().clamp(MIN_REACH * length, MAX_REACH * length)
        });
        // What a corner has beyond the typical fades as a fourth power.
        let excess = |end: usize, nearness: f64| (at_corners[end] - typical[end]) * nearness.powi(4);
        let between = |s: f64| typical[0].lerp(&typical[1], s) + excess(0, 1.0 - s) + excess(1, s);
        let bulge = |curve: &Piecewise, s: f64| curve.point(s) - curve.point(0.0).lerp(&curve.point(1.0), s);
        let opposite = (self.sides.len() == 4).then(|| coons::opposite(&self.sides, side));
        let reach = |s: f64| {
            let far = opposite.as_ref().map_or(Vec3::zeros(), |opposite| bulge(opposite, 1.0 - s));
            let cross = between(s) + far - bulge(curve, s);
            let tangent = curve.tangent(s);
            Reach { along: cross.dot(&tangent), away: reject(cross, tangent).norm() }
        };
        parameters.map(reach).collect()
    }

    /// The radians per unit length by which the tangent plane turns about a side, to get from one corner's to the next.
    pub fn even_twist_rate(&self, side: usize) -> f64 {
        let [start, end] = self.end_inwards(side);
        let curve = &self.sides[side];
        twist_between(carried_along(curve, start, true), end, curve.tangent(1.0)) / curve.length()
    }

    /// What to add to the rate of twist just after or before a joint, to make up for a jump in the side's curvature.
    /// That would otherwise crease the patch wherever T is not at right angles to the side.
    pub fn twist_for_curvature_jump(&self, side: usize, s: f64, is_after: bool, at: CrossAt) -> f64 {
        /// Bounds on T's slant and on the twist over the side's length, beyond which the cure is worse than the crease.
        const MAX_SLANT: f64 = 3.0;
        const MAX_TWIST: f64 = 8.0;
        let curve = &self.sides[side];
        let (tangent, span) = (curve.tangent(s), curve.span_at(s));
        let bend = |span: usize| {
            let [_, velocity, acceleration] = curve.span_derivatives(span, s);
            acceleration.dot(&tangent.cross(&at.inward)) / velocity.norm_squared().max(MIN_DIVISOR)
        };
        let excess = (bend(span) - bend(span.saturating_sub(1))) * if is_after { 0.5 } else { -0.5 };
        let slant = (at.cross.dot(&tangent) / at.cross.dot(&at.inward).max(MIN_DIVISOR)).clamp(-MAX_SLANT, MAX_SLANT);
        -(slant * excess).clamp(-MAX_TWIST / curve.length(), MAX_TWIST / curve.length())
    }

    pub fn suggested(&self, side: usize, s: f64) -> CrossAt {
        let tangent = self.sides[side].tangent(s);
        if s == 0.0 || s == 1.0 {
            return CrossAt { cross: self.end_crosses(side)[s as usize], inward: self.end_inwards(side)[s as usize] };
        }
        if let Some(given) = &self.given[side] {
            return CrossAt { cross: given.point(s), inward: across(given.point(s), tangent) };
        }
        let parameters: Vec<f64> =
            steps(PART_STEPS).map(|t| t * s).chain(steps(PART_STEPS).skip(1).map(|t| s + t * (1.0 - s))).collect();
        let inward = inward_field(&self.sides[side], &parameters, self.end_inwards(side))[PART_STEPS];
        let Reach { along, away } = self.reaches(side, std::iter::once(s))[0];
        CrossAt { cross: tangent * along + inward * away, inward }
    }
}

fn carried_along(curve: &Piecewise, vector: Vec3, forward: bool) -> Vec3 {
    let tangents: Vec<Vec3> = steps(SIDE_STEPS).map(|t| curve.tangent(if forward { t } else { 1.0 - t })).collect();
    tangents.windows(2).fold(vector, |vector, pair| transport(vector, pair[0], pair[1]))
}

/// A rotation-minimising field across the curve, twisted evenly to meet the given directions at both ends.
pub fn inward_field(curve: &Piecewise, parameters: &[f64], [start, end]: [Vec3; 2]) -> Vec<Vec3> {
    let tangents: Vec<Vec3> = parameters.iter().map(|&t| curve.tangent(t)).collect();
    let mut field = vec![across(start, tangents[0])];
    for pair in tangents.windows(2) {
        field.push(transport(field[field.len() - 1], pair[0], pair[1]));
    }
    let twist = twist_between(field[field.len() - 1], end, tangents[tangents.len() - 1]);
    let turned = |k: usize| {
        let (sin, cos) = (twist * parameters[k]).sin_cos();
        field[k] * cos + tangents[k].cross(&field[k]) * sin
    };
    (0..field.len()).map(turned).collect()
}
