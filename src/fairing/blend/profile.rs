//! The quintics that lead from one rim of a blend to the other.
//!
//! A profile leaves each rim at right angles, in its tangent plane. A rail starts in a corner, and there must keep to the planes
//! of both walls, so it carries on the crease between them. Across a wall, the profiles swing from one rail's slant to the
//! other's.

use nalgebra::{Matrix2, Vector2};

use crate::fairing::problem::{Border, Continuity, Rails};
use crate::geometry::functions::DEGREE;
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Vec3, bernstein, lerp, shapes, unit};

/// Tangent planes with a smaller sine between them have no crease to carry on.
const MIN_CREASE_SINE: f64 = 0.02;

/// A point of a rim.
#[derive(Clone, Copy)]
pub struct End {
    pub point: Vec3,
    /// Into the blend, at right angles to the rim; `None` on a sharp edge.
    pub heading: Option<Vec3>,
    tangent: Vec3,
    normal: Vec3,
    /// On a G2 edge, the second fundamental form, with the tangent and the heading for its axes.
    pub form: Option<Matrix2<f64>>,
}

impl End {
    pub fn on(border: &Border, t: f64) -> Self {
        let (point, tangent) = border.curve.point_and_tangent(t);
        if border.continuity == Continuity::G0 {
            return Self { point, heading: None, tangent, normal: Vec3::zeros(), form: None };
        }
        let contact = (border.contact)(t);
        let form = (border.continuity == Continuity::G2).then(|| {
            let (along, twist) = (border.curve.bend(t).dot(&contact.normal), border.twist_rate(t));
            Matrix2::new(along, twist, twist, -2.0 * contact.mean - along)
        });
        Self { point, heading: Some(unit(contact.normal.cross(&tangent))), tangent, normal: contact.normal, form }
    }

    /// How high a quintic's third point must lie over the tangent plane, after a first leg. Its curvature is 4/5 of that height
    /// over the leg squared.
    fn height_after(&self, leg: Vec3) -> Option<f64> {
        let local = Vector2::new(leg.dot(&self.tangent), leg.dot(&self.heading?));
        Some(1.25 * local.dot(&(self.form? * local)))
    }
}

/// A sharp end mirrors the other, which makes the profile an arc; two make it a line.
fn arched(points: [Vec3; 2], directions: [Option<Vec3>; 2], fullness: f64) -> Vec<Vec3> {
    let chord = unit(points[1] - points[0]);
    let mirrored = |direction: Vec3| direction - chord * (2.0 * direction.dot(&chord));
    let [first, last] = [0, 1].map(|end| directions[end].or(directions[1 - end].map(mirrored)));
    let mut cubic = shapes::arch(points[0], first.unwrap_or(chord), points[1], last.map_or(chord, |last| -last)).points;
    for (end, handle) in [(0, 1), (3, 2)] {
        cubic[handle] = cubic[end].lerp(&cubic[handle], fullness);
    }
    bernstein::elevate(&cubic, DEGREE)
}

/// Raises the third point from each end until the curvature suits the one or two tangent planes there.
fn with_curvature(mut points: Vec<Vec3>, ends: [&[End]; 2]) -> Vec<Vec3> {
    for (ends, [rim, second, third]) in ends.into_iter().zip([[0, 1, 2], [5, 4, 3]]) {
        // A later rise is at right angles to the first normal, and so leaves that height alone.
        let mut settled = Vec3::zeros();
        for end in ends {
            let way = crate::math::reject(end.normal, settled);
            if let Some(height) =
                end.height_after(points[second] - points[rim]).filter(|_| way.norm() > MIN_CREASE_SINE)
            {
                let rise = (height - (points[third] - points[rim]).dot(&end.normal)) / way.dot(&end.normal);
                points[third] += way * rise;
                settled = end.normal;
            }
        }
    }
    points
}

/// The control points of a rail. At each of its two vertices, `borders` are the one or two stretches of rim that end there, with
/// their parameters.
pub fn rail(vertices: [Vec3; 2], borders: &[Vec<(Border, f64)>; 2], fullness: f64) -> Vec<Vec3> {
    let ends = borders.each_ref().map(|own| own.iter().map(|(border, t)| End::on(border, *t)).collect::<Vec<End>>());
    let direction = |ends: &Vec<End>| {
        let heading: Vec3 = ends.iter().filter_map(|end| end.heading).sum();
        let crease = if let [first, second] = ends[..] { first.normal.cross(&second.normal) } else { Vec3::zeros() };
        let way = if crease.norm() > MIN_CREASE_SINE { crease * crease.dot(&heading).signum() } else { heading };
        (way.norm() > NEGLIGIBLE).then(|| unit(way))
    };
    with_curvature(arched(vertices, ends.each_ref().map(direction), fullness), [&ends[0], &ends[1]])
}

/// The profiles of one blend, by the fraction of the way from its first rail to its second.
pub struct Profiles {
    fullness: f64,
    /// For each rail, its angle to the heading at each rim, and what it has besides a profile with those angles.
    slants: [[f64; 2]; 2],
    rests: [Vec<Vec3>; 2],
}

impl Profiles {
    /// For a ring without a corner, whose profiles all leave the rims at right angles.
    pub fn upright(fullness: f64) -> Self {
        Self { fullness, slants: [[0.0; 2]; 2], rests: [(); 2].map(|()| vec![Vec3::zeros(); DEGREE + 1]) }
    }

    /// `ends` are those at each rail.
    pub fn between(Rails { curves, fullness }: &Rails, ends: [[End; 2]; 2]) -> Self {
        let mut profiles = Self::upright(*fullness);
        let slant =
            |end: &End, leg: Vec3| end.heading.map_or(0.0, |heading| leg.dot(&end.tangent).atan2(leg.dot(&heading)));
        profiles.slants = [0, 1].map(|k| {
            [slant(&ends[k][0], curves[k][1] - curves[k][0]), slant(&ends[k][1], curves[k][4] - curves[k][5])]
        });
        let rest = |k: usize| {
            curves[k]
                .iter()
                .zip(profiles.at(k as f64, ends[k]))
                .map(|(wanted, plain)| wanted - plain)
                .collect::<Vec<Vec3>>()
        };
        profiles.rests = [0, 1].map(rest);
        // A rail ends on vertices, which the rims of a part can miss by a little. The rims come first.
        for rest in &mut profiles.rests {
            for index in [0, 1, DEGREE - 1, DEGREE]
                .into_iter()
                .filter(|&index| index % DEGREE == 0 || ends[0][index / 3].heading.is_some())
            {
                rest[index] = Vec3::zeros();
            }
        }
        profiles
    }

    pub fn at(&self, u: f64, ends: [End; 2]) -> Vec<Vec3> {
        let direction = |rim: usize| {
            let (sin, cos) = lerp(self.slants[0][rim], self.slants[1][rim], u).sin_cos();
            Some(ends[rim].heading? * cos + ends[rim].tangent * sin)
        };
        let plain = with_curvature(
            arched(ends.map(|end| end.point), [0, 1].map(direction), self.fullness),
            [&ends[..1], &ends[1..]],
        );
        let rests = self.rests[0].iter().zip(&self.rests[1]).map(|(first, second)| first.lerp(second, u));
        with_curvature(
            plain.into_iter().zip(rests).map(|(point, rest)| point + rest).collect(),
            [&ends[..1], &ends[1..]],
        )
    }
}
