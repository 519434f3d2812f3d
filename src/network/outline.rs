//! A face's boundary, and the cross-derivatives that it suggests when seen alone.

use std::f64::consts::{PI, TAU};

use super::{Network, Side};
use crate::math::{Piecewise, Vec3, any_perpendicular, reject, signed_angle, steps, unit, vector_area};
use crate::patch::coons;

/// A corner whose sine is smaller is a cusp or flat, and its two tangents fix no plane.
const LEAST_SINE: f64 = 0.03;
/// A corner whose sine is smaller has its plane believed only if that suits the rest of the loop.
const FIRM_SINE: f64 = 0.3;
/// A corner whose own normal is this much against the loop's is taken to be reflex.
const REFLEX_COSINE: f64 = -0.4;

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
    pub fn new(network: &Network, sides: &[Side]) -> Self {
        let (curves, joints) = sides.iter().map(|side| network.side_curve(side)).unzip();
        let mut outline = Self { sides: curves, joints, given: vec![], normals: vec![] };
        outline.normals = outline.corner_normals();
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
        let ([start, end], last) = (self.end_crosses(side), cross.points.len() - 1);
        let shifts = [start - cross.start(), end - cross.end()];
        for (index, shift) in [(0, shifts[0]), (1, shifts[0]), (last - 1, shifts[1]), (last, shifts[1])] {
            cross.points[index] += shift;
        }
        cross.to_piecewise()
    }

    fn corner_normals(&self) -> Vec<Vec3> {
        let n = self.sides.len();
        let overall = unit(vector_area(&self.sides.iter().flat_map(|side| side.polyline(4)).collect::<Vec<_>>()));
        let own = |i: usize| {
            let normal = self.previous(i).tangent(1.0).cross(&self.sides[i].tangent(0.0));
            let sign = if unit(normal).dot(&overall) < REFLEX_COSINE { -1.0 } else { 1.0 };
            normal * sign
        };
        let known: Vec<Option<Vec3>> =
            (0..n).map(own).map(|normal| (normal.norm() > FIRM_SINE).then(|| unit(normal))).collect();
        // A corner with no plane of its own takes the normals of the nearest that have one, carried along the sides.
        let carried = |i: usize, forward: bool| {
            let corner = |distance: usize| if forward { (i + n - distance) % n } else { (i + distance) % n };
            let (distance, normal) = (1..=n).find_map(|distance| Some((distance, known[corner(distance)]?)))?;
            Some((1..=distance).rev().fold(normal, |normal, k| {
                carried_along(&self.sides[corner(if forward { k } else { k - 1 })], normal, forward)
            }))
        };
        let borrowed = |i: usize| {
            let guess = carried(i, true).zip(carried(i, false)).map_or(overall, |(a, b)| a + b + overall * 1e-3);
            let (guess, weak) = (across(guess, self.sides[i].tangent(0.0)), own(i));
            if weak.norm() > LEAST_SINE && unit(weak).dot(&guess).abs() > 0.7 {
                unit(weak * weak.dot(&guess))
            } else {
                guess
            }
        };
        (0..n).map(|i| known[i].unwrap_or_else(|| borrowed(i))).collect()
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
    pub fn reaches(&self, side: usize, parameters: impl Iterator<Item = f64>) -> Vec<[f64; 2]> {
        let (n, curve) = (self.sides.len(), &self.sides[side]);
        // A neighbour that merely sets off fast or slowly is no reason to reach far or short all along the side.
        let [start, end] = [0, 1].map(|end| {
            let (cross, length) = (self.end_crosses(side)[end], self.sides[(side + n - 1 + 2 * end) % n].length());
            (cross, unit(cross) * cross.norm().clamp(0.6 * length, 1.2 * length))
        });
        let between =
            |s: f64| start.1.lerp(&end.1, s) + (start.0 - start.1) * (1.0 - s).powi(4) + (end.0 - end.1) * s.powi(4);
        let bulge = |curve: &Piecewise, s: f64| curve.point(s) - curve.point(0.0).lerp(&curve.point(1.0), s);
        let opposite = (self.sides.len() == 4).then(|| coons::opposite(&self.sides, side));
        let reach = |s: f64| {
            let far = opposite.as_ref().map_or(Vec3::zeros(), |opposite| bulge(opposite, 1.0 - s));
            let (cross, tangent) = (between(s) + far - bulge(curve, s), curve.tangent(s));
            [cross.dot(&tangent), reject(cross, tangent).norm()]
        };
        parameters.map(reach).collect()
    }

    /// The radians per unit length by which the tangent plane should turn about a side, just after or before a joint.
    /// That is the rate which gets from one corner's plane to the next, and a part that makes up for any jump in the
    /// side's curvature, which would otherwise crease the patch wherever T is not at right angles to it.
    pub fn twist_at_joint(&self, side: usize, s: f64, after: bool, (cross, inward): (Vec3, Vec3)) -> f64 {
        let ([start, end], curve) = (self.end_inwards(side), &self.sides[side]);
        let (tangent, span) = (curve.tangent(s), curve.span_at(s));
        let bend = |span: usize| {
            let [_, velocity, acceleration] = curve.span_derivatives(span, s);
            acceleration.dot(&tangent.cross(&inward)) / velocity.norm_squared().max(1e-300)
        };
        let excess = (bend(span) - bend(span.saturating_sub(1))) * if after { 0.5 } else { -0.5 };
        let skew = (cross.dot(&tangent) / cross.dot(&inward).max(1e-300)).clamp(-3.0, 3.0);
        twist(carried_along(curve, start, true), end, curve.tangent(1.0)) / curve.length()
            - (skew * excess).clamp(-8.0 / curve.length(), 8.0 / curve.length())
    }

    /// The cross-derivative at one parameter, and the unit vector into the face.
    pub fn suggested(&self, side: usize, s: f64) -> (Vec3, Vec3) {
        let tangent = self.sides[side].tangent(s);
        if s == 0.0 || s == 1.0 {
            return (self.end_crosses(side)[s as usize], self.end_inwards(side)[s as usize]);
        }
        if let Some(given) = &self.given[side] {
            return (given.point(s), across(given.point(s), tangent));
        }
        let parameters: Vec<f64> = steps(8).map(|t| t * s).chain(steps(8).skip(1).map(|t| s + t * (1.0 - s))).collect();
        let inward = inward_field(&self.sides[side], &parameters, self.end_inwards(side))[8];
        let [along, away] = self.reaches(side, std::iter::once(s))[0];
        (tangent * along + inward * away, inward)
    }
}

/// The unit vector at right angles to `tangent` that is nearest to `vector`.
pub fn across(vector: Vec3, tangent: Vec3) -> Vec3 {
    let rest = reject(vector, tangent);
    if rest.norm() > 1e-9 * vector.norm() { unit(rest) } else { any_perpendicular(tangent) }
}

/// Turns a vector at right angles to one unit tangent, as little as it takes, to be so to the next.
fn transport(vector: Vec3, from: Vec3, to: Vec3) -> Vec3 {
    across(vector - (from + to) * (vector.dot(&to) / (1.0 + from.dot(&to)).max(1e-9)), to)
}

/// A half turn could go either way, and rounding must not be what decides.
fn twist(from: Vec3, to: Vec3, tangent: Vec3) -> f64 {
    let angle = signed_angle(from, to, tangent);
    if angle < 1e-3 - PI { angle + TAU } else { angle }
}

fn carried_along(curve: &Piecewise, vector: Vec3, forward: bool) -> Vec3 {
    let tangents: Vec<Vec3> = steps(12).map(|t| curve.tangent(if forward { t } else { 1.0 - t })).collect();
    tangents.windows(2).fold(vector, |vector, pair| transport(vector, pair[0], pair[1]))
}

/// A rotation-minimising field across the curve, twisted evenly to meet the given directions at both ends.
pub fn inward_field(curve: &Piecewise, parameters: &[f64], [start, end]: [Vec3; 2]) -> Vec<Vec3> {
    let tangents: Vec<Vec3> = parameters.iter().map(|&t| curve.tangent(t)).collect();
    let mut field = vec![across(start, tangents[0])];
    for pair in tangents.windows(2) {
        field.push(transport(field[field.len() - 1], pair[0], pair[1]));
    }
    let twist = twist(field[field.len() - 1], end, tangents[tangents.len() - 1]);
    let turned = |k: usize| {
        let (sin, cos) = (twist * parameters[k]).sin_cos();
        field[k] * cos + tangents[k].cross(&field[k]) * sin
    };
    (0..field.len()).map(turned).collect()
}

impl Network {
    /// A side as one spline, and the parameters where its edges meet.
    pub fn side_curve(&self, side: &Side) -> (Piecewise, Vec<f64>) {
        if let [only] = side.uses[..] {
            return (self.curve_of(only), vec![0.0, 1.0]);
        }
        let parts: Vec<Piecewise> = side.uses.iter().map(|&edge_use| self.curve_of(edge_use)).collect();
        let joints = Piecewise::even_joints(&parts);
        (Piecewise::joined(parts, &joints), joints)
    }
}
