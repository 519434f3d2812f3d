//! The surface between two sections and two guides.
//!
//! Least variation of curvature would round every section toward a circle, and blow a wing up to twice its volume. Where
//! two opposite sides lie in parallel planes, or are flat and share a shape, that shape is what the designer means. So it is
//! carried from one to the other: turned as their planes turn, and scaled and aimed to reach from guide to guide. The
//! edges take their fields from this sweep, and its [`net`] is then bent the little that it takes to hold them.

mod net;

use nalgebra::{Matrix3, Rotation3, UnitQuaternion};
pub use net::solve;

use crate::math::precision::LAST_DIGIT;
use crate::math::{
    Jet3, Measure, Piecewise, Run, Vec2, Vec3, across, largest, lerp, mean, reject, rotation_between, steps, unit,
};

/// The radians that a side must turn through to count as a section. Much less will do between guides that turn by only a
/// fraction of what the sections do, as on a thin wing.
const PLAIN_TURNING: f64 = 0.3;
const FAINT_TURNING: f64 = 0.01;
const STRAIGHT_GUIDES: f64 = 0.2;
/// One that keeps this near to a circular arc, as a fraction of its length, has no shape of its own.
const ROUND: f64 = 5e-3;
/// A section keeps this near to its plane, as a fraction of its length; a straight one, this near to its line.
const FLAT: f64 = 0.01;
const STRAIGHT: f64 = 1e-5;
/// The cosine between the planes of two sections that were drafted parallel, and what will do between guides that turn by
/// less than `RULED` radians. Others must have the same shape: they differ from each other by at most a fraction of what
/// they differ from an arc.
const PARALLEL: f64 = 0.9999;
const NEARLY_PARALLEL: f64 = 0.9;
const RULED: f64 = 0.01;
const SAME_SHAPE: f64 = 0.3;
/// The least sine at which the guides leave a section's plane, and the least fraction of its length that its chord has.
const MIN_RISE: f64 = 0.1;
const MIN_CHORD: f64 = 1e-3;
/// Points by which shapes are compared.
const SAMPLES: usize = 16;
/// The step of the differences that derivatives are taken by.
const STEP: f64 = 1e-4;

/// Its parameters are the fractions along the sections, u, and along the guides, v.
pub struct Sweep {
    /// Counter-clockwise, starting with the section at v = 0.
    sides: [Run; 4],
    /// The index in the loop of the first curve of that section.
    first: usize,
    /// Of the two sections: x along the chord, and y across the plane.
    frames: [UnitQuaternion<f64>; 2],
    origins: [Vec3; 2],
    chords: [f64; 2],
}

/// Where a curve of the loop lies.
#[derive(Clone, Copy)]
struct SidePlace {
    side: usize,
    curve: usize,
}

impl Sweep {
    /// `sides` are the curves from each corner of a loop to the next. `None` unless two of them are sections.
    pub fn new(sides: [Vec<Piecewise>; 4]) -> Option<Self> {
        let turning = sides.each_ref().map(|side| side.iter().map(Piecewise::turning).sum::<f64>());
        let [even, odd] = [0, 1].map(|side| turning[side].max(turning[side + 2]));
        let least = if even.min(odd) < STRAIGHT_GUIDES * even.max(odd) { FAINT_TURNING } else { PLAIN_TURNING };
        let starts = if odd > even { [1, 0] } else { [0, 1] };
        starts
            .into_iter()
            .filter(|&start| [even, odd][start] >= least)
            .find_map(|start| Self::from_side(sides.clone(), start))
    }

    /// With the side at `start` as its first section.
    fn from_side(mut sides: [Vec<Piecewise>; 4], start: usize) -> Option<Self> {
        let first = sides[..start].iter().map(Vec::len).sum();
        sides.rotate_left(start);
        let unroundness = unroundness(&sides[0]).min(unroundness(&sides[2]));
        let is_ruled = sides[1].iter().chain(&sides[3]).map(Piecewise::turning).sum::<f64>() < RULED;
        let mut measures = [Measure::Affine, Measure::Length].into_iter().cycle();
        let sides = sides.map(|curves| Run::new(curves, measures.next().unwrap_or(Measure::Length)));
        let profiles = [0, 1].map(|end| steps(SAMPLES).map(|u| section_point(&sides, end, u)).collect::<Vec<_>>());
        let lengths =
            profiles.each_ref().map(|points| points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum::<f64>());
        let planes = [plane_of(&profiles[0], lengths[0])?, plane_of(&profiles[1], lengths[1])?];
        let frame = |end: usize| {
            let v = end as f64;
            let inner = (v - STEP).abs();
            let onward =
                |guide: usize| unit((guide_point(&sides, guide, inner) - guide_point(&sides, guide, v)) / (inner - v));
            let chord = profiles[end][SAMPLES] - profiles[end][0];
            let normal = across(planes[end].or(planes[1 - end])?, unit(chord));
            let normal = normal * normal.dot(&(onward(0) + onward(1))).signum();
            let axes = Matrix3::from_columns(&[unit(chord), normal, unit(chord).cross(&normal)]);
            (chord.norm() > MIN_CHORD * lengths[end] && (0..2).all(|guide| onward(guide).dot(&normal) > MIN_RISE))
                .then(|| UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(axes)))
        };
        let sweep = Self {
            frames: [frame(0)?, frame(1)?],
            origins: profiles.each_ref().map(|points| points[0]),
            chords: profiles.each_ref().map(|points| (points[SAMPLES] - points[0]).norm()),
            sides,
            first,
        };
        let difference = largest(steps(SAMPLES).map(|u| {
            let [near, far] = sweep.profile(u);
            (near / lengths[0] - far / lengths[1]).norm()
        }));
        let are_parallel = (sweep.frames[0] * Vec3::y()).dot(&(sweep.frames[1] * Vec3::y()))
            > if is_ruled { NEARLY_PARALLEL } else { PARALLEL };
        let are_alike = unroundness > ROUND && difference < SAME_SHAPE * unroundness;
        ((are_parallel || are_alike) && sweep.runs_onward()).then_some(sweep)
    }

    /// Whether the section moves forward everywhere. It does not where the guides bend too tightly for it.
    fn runs_onward(&self) -> bool {
        let along: Vec<f64> = steps(SAMPLES / 2).collect();
        let forward = self.frames[0] * Vec3::y() + self.frames[1] * Vec3::y();
        let points = self.points(&along, &along);
        points.chunks(along.len()).all(|line| line.windows(2).all(|pair| (pair[1] - pair[0]).dot(&forward) > 0.0))
    }

    /// The point at `u` of both sections, each in its own frame.
    fn profile(&self, u: f64) -> [Vec3; 2] {
        [0, 1].map(|end| self.frames[end].inverse() * (section_point(&self.sides, end, u) - self.origins[end]))
    }

    /// Takes a profile to its point at `v`.
    fn placement(&self, v: f64) -> impl Fn(&[Vec3; 2]) -> Vec3 + use<> {
        let origin = guide_point(&self.sides, 0, v);
        let chord = guide_point(&self.sides, 1, v) - origin;
        let turned =
            UnitQuaternion::from_scaled_axis((self.frames[1] / self.frames[0]).scaled_axis() * v) * self.frames[0];
        let aimed = rotation_between(turned * Vec3::x(), chord) * turned;
        let scale = chord.norm() / lerp(self.chords[0], self.chords[1], v);
        move |[near, far]| origin + aimed * near.lerp(far, v) * scale
    }

    /// With v running fastest.
    fn points(&self, along_u: &[f64], along_v: &[f64]) -> Vec<Vec3> {
        let placements: Vec<_> = along_v.iter().map(|&v| self.placement(v)).collect();
        let row = |&u: &f64| {
            let profile = self.profile(u);
            placements.iter().map(move |placement| placement(&profile))
        };
        along_u.iter().flat_map(row).collect()
    }

    /// By differences toward the middle.
    pub fn jet(&self, at: Vec2) -> Jet3 {
        let steps = at.map(|x| STEP.copysign(0.5 - x));
        let [along_u, along_v] = [0, 1].map(|axis| [0.0, 1.0, 2.0].map(|k| at[axis] + k * steps[axis]));
        let points = self.points(&along_u, &along_v);
        let weights = |step: f64| {
            [[1.0, 0.0, 0.0], [-1.5, 2.0, -0.5].map(|x| x / step), [1.0, -2.0, 1.0].map(|x| x / (step * step))]
        };
        let derivative = |in_u: usize, in_v: usize| {
            let by_u = weights(steps.x)[in_u];
            let by_v = weights(steps.y)[in_v];
            points.iter().enumerate().map(|(k, point)| (point - points[0]) * (by_u[k / 3] * by_v[k % 3])).sum()
        };
        Jet3 {
            value: points[0],
            u: derivative(1, 0),
            v: derivative(0, 1),
            uu: derivative(2, 0),
            uv: derivative(1, 1),
            vv: derivative(0, 2),
        }
    }

    fn curve_count(&self) -> usize {
        self.sides.iter().map(|side| side.curves.len()).sum()
    }

    fn side_place(&self, index: usize) -> SidePlace {
        let mut place = SidePlace { side: 0, curve: (index + self.curve_count() - self.first) % self.curve_count() };
        while place.curve >= self.sides[place.side].curves.len() {
            place = SidePlace { side: place.side + 1, curve: place.curve - self.sides[place.side].curves.len() };
        }
        place
    }

    /// The inverse of that.
    fn loop_index(&self, SidePlace { side, curve }: SidePlace) -> usize {
        (self.first + self.sides[..side].iter().map(|side| side.curves.len()).sum::<usize>() + curve)
            % self.curve_count()
    }

    /// The parameters of a point on the loop's curve at `index`.
    pub fn site(&self, index: usize, t: f64) -> Vec2 {
        let SidePlace { side, curve } = self.side_place(index);
        on_side(side, self.sides[side].fraction(curve, t))
    }
}

/// The parameters at a fraction of a side.
fn on_side(side: usize, fraction: f64) -> Vec2 {
    [[fraction, 0.0], [1.0, fraction], [1.0 - fraction, 1.0], [0.0, 1.0 - fraction]][side].into()
}

fn section_point(sides: &[Run; 4], end: usize, u: f64) -> Vec3 {
    if end == 0 { sides[0].point(u) } else { sides[2].point(1.0 - u) }
}

fn guide_point(sides: &[Run; 4], guide: usize, v: f64) -> Vec3 {
    if guide == 0 { sides[3].point(1.0 - v) } else { sides[1].point(v) }
}

/// `None` for points in no plane; otherwise its normal, unless they lie on a line.
fn plane_of(points: &[Vec3], length: f64) -> Option<Option<Vec3>> {
    let middle = mean(points.iter().copied());
    let spread: Matrix3<f64> = points.iter().map(|point| (point - middle) * (point - middle).transpose()).sum();
    let eigen = (spread / (length * length)).try_symmetric_eigen(LAST_DIGIT, 100)?;
    let [normal, line]: [Vec3; 2] =
        [eigen.eigenvalues.imin(), eigen.eigenvalues.imax()].map(|k| eigen.eigenvectors.column(k).into());
    let is_within = |fraction: f64, distance: &dyn Fn(Vec3) -> f64| {
        points.iter().all(|point| distance(point - middle) < fraction * length)
    };
    is_within(FLAT, &|offset| offset.dot(&normal).abs())
        .then(|| (!is_within(STRAIGHT, &|offset| reject(offset, line).norm())).then_some(normal))
}

/// How far curves stray from the circle or line through their ends and middle, as a fraction of their length.
fn unroundness(curves: &[Piecewise]) -> f64 {
    let points: Vec<Vec3> = curves.iter().flat_map(|curve| curve.polyline(SAMPLES)).collect();
    let length: f64 = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    let ends = [points[0], points[points.len() - 1]];
    let imbalance = |point: &&Vec3| ((*point - ends[0]).norm() - (*point - ends[1]).norm()).abs();
    let middle = crate::math::min_by_score(&points, imbalance).copied().unwrap_or_default();
    // Inversion about the middle makes the circle a line, and divides distances near a point by its own squared.
    let inverted = |point: Vec3| (point - middle) / (point - middle).norm_squared();
    let line = unit(inverted(ends[1]) - inverted(ends[0]));
    let distance =
        |&point: &Vec3| reject(inverted(point) - inverted(ends[0]), line).norm() * (point - middle).norm_squared();
    largest(points.iter().filter(|&&point| point != middle).map(distance)) / length
}
