//! The surface between two sections and two guides.
//!
//! Least variation of curvature would round every section toward a circle, and blow a wing up to twice its volume. Where
//! two opposite sides lie in parallel planes, or are flat and share a shape, that shape is what the designer means. So it is
//! carried from one to the other: turned as their planes turn, and scaled and aimed to reach from guide to guide. The
//! edges take their fields from this sweep, and its [`net`] is then bent the little that it takes to hold them.
//!
//! No one test tells a sweep from a loop that is none, so each has a share between 0 and 1. The surface is that much of the
//! sweep, and the rest of the fair one.

mod holding;
mod net;

use nalgebra::{Matrix3, Rotation3, UnitQuaternion};
pub use net::{mixed, solve};

use crate::math::{
    Jet3, Measure, Piecewise, Run, Vec2, Vec3, across, angle, fade, largest, lerp, mean, principal_axes, reject,
    rotation_between, steps, unit,
};

// Each pair of numbers gives where a loop is wholly a sweep, and where it is none.

/// The radians that a side must turn through to count as a section. Much less will do between guides that turn by only a
/// fraction of what the sections do, as on a thin wing.
const PLAIN_TURNING: [f64; 2] = [0.3, 0.2];
const FAINT_TURNING: [f64; 2] = [0.01, 0.005];
const STRAIGHT_GUIDES: [f64; 2] = [0.2, 0.4];
/// One that keeps nearer than this to a circular arc, as a fraction of its length, has no shape of its own.
const UNROUND: [f64; 2] = [5e-3, 2e-3];
/// A section keeps this near to its plane, as a fraction of its length.
const FLAT: [f64; 2] = [0.01, 0.03];
/// One that bows by less than this fraction of what the other does takes that one's plane.
const OWN_PLANE: [f64; 2] = [0.1, 0.02];
/// The radians between the planes of two sections that were drafted parallel, and what will do between guides that turn by
/// less than `RULED` radians. Others must have the same shape: they differ from each other by at most a fraction of what
/// they differ from an arc.
const PARALLEL: [f64; 2] = [0.015, 0.15];
const NEARLY_PARALLEL: [f64; 2] = [0.45, 0.7];
const RULED: [f64; 2] = [0.01, 0.15];
const SAME_SHAPE: [f64; 2] = [0.3, 0.6];
/// The sine at which the guides leave a section's plane.
const RISE: [f64; 2] = [0.1, 0.05];
/// The least fraction of its length that a section's chord has.
const MIN_CHORD: f64 = 1e-3;
/// Points by which shapes are compared.
const SAMPLES: usize = 16;
/// The step of the differences that derivatives are taken by.
const STEP: f64 = 1e-4;

/// Its parameters are the fractions along the sections, u, and along the guides, v.
pub struct Sweep {
    /// How much of the surface it decides, up to 1.
    pub share: f64,
    /// Whether it has that for its sections' planes, and not for their shapes.
    is_by_parallel: bool,
    /// Counter-clockwise, starting with the section at v = 0. At a point, the other has no curves.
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
        let is_lopsided = degree(even.min(odd) / even.max(odd), STRAIGHT_GUIDES);
        let attempt = |start: usize| {
            let turning = [even, odd][start];
            let bent = degree(turning, PLAIN_TURNING).max(is_lopsided * degree(turning, FAINT_TURNING));
            (bent > 0.0).then(|| Self::from_side(sides.clone(), start, bent))?
        };
        let first = usize::from(odd > even);
        match attempt(first) {
            Some(sweep) if sweep.share == 1.0 && sweep.is_by_parallel => Some(sweep),
            other => {
                // Parallel planes were drafted on purpose, where guides may only happen to be alike.
                let rank = |sweep: &Self| (sweep.share, sweep.is_by_parallel);
                other.into_iter().chain(attempt(1 - first)).reduce(|a, b| if rank(&b) > rank(&a) { b } else { a })
            }
        }
    }

    /// From a section to the point where its two guides meet, which is the start of side `apex`.
    pub fn pointed(mut sides: [Vec<Piecewise>; 3], apex: usize) -> Option<Self> {
        let start = (apex + 1) % 3;
        let first = sides[..start].iter().map(Vec::len).sum();
        sides.rotate_left(start);
        let turning = sides[0].iter().map(Piecewise::turning).sum();
        let [section, onward, back] = sides;
        let sides = runs([section, onward, vec![], back]);
        let profile = SectionProfile::of(&sides, 0);
        let (frame, rise) = profile.frame(&sides, 0, profile.plane.normal)?;
        let sweep = Self {
            share: degree(turning, FAINT_TURNING) * degree(profile.plane.warp, FLAT) * degree(rise, RISE),
            is_by_parallel: false,
            sides,
            first,
            frames: [frame; 2],
            origins: [profile.start; 2],
            chords: [profile.chord.norm(); 2],
        };
        (sweep.share > 0.0 && sweep.runs_onward()).then_some(sweep)
    }

    fn is_pointed(&self) -> bool {
        self.sides[2].curves.is_empty()
    }

    /// The indices of the sides that have curves, the guides first.
    fn curved_sides(&self) -> impl Iterator<Item = usize> + use<> {
        [1, 3, 0, 2].into_iter().take(if self.is_pointed() { 3 } else { 4 })
    }

    /// With the side at `start` as its first section, and a share of at most `most`.
    fn from_side(mut sides: [Vec<Piecewise>; 4], start: usize, most: f64) -> Option<Self> {
        let first = sides[..start].iter().map(Vec::len).sum();
        sides.rotate_left(start);
        let unroundness = unroundness(&sides[0]).min(unroundness(&sides[2]));
        let ruled = degree(sides[1].iter().chain(&sides[3]).map(Piecewise::turning).sum(), RULED);
        let sides = runs(sides);
        let profiles = [0, 1].map(|end| SectionProfile::of(&sides, end));
        let frame =
            |end: usize| profiles[end].frame(&sides, end, profiles[end].plane.normal_beside(&profiles[1 - end].plane));
        let [(near, near_rise), (far, far_rise)] = [frame(0)?, frame(1)?];
        let warp = profiles[0].plane.warp.max(profiles[1].plane.warp);
        let lengths = profiles.each_ref().map(|profile| profile.length);
        let mut sweep = Self {
            share: most * degree(warp, FLAT) * degree(near_rise, RISE) * degree(far_rise, RISE),
            is_by_parallel: false,
            frames: [near, far],
            origins: profiles.each_ref().map(|profile| profile.start),
            chords: profiles.each_ref().map(|profile| profile.chord.norm()),
            sides,
            first,
        };
        let difference = largest(steps(SAMPLES).map(|u| {
            let [near, far] = sweep.profile(u);
            (near / lengths[0] - far / lengths[1]).norm()
        }));
        let apart = angle(sweep.frames[0] * Vec3::y(), sweep.frames[1] * Vec3::y());
        let parallel = degree(apart, PARALLEL).max(ruled * degree(apart, NEARLY_PARALLEL));
        let alike = degree(unroundness, UNROUND) * degree(difference / unroundness, SAME_SHAPE);
        sweep.share *= parallel.max(alike);
        sweep.is_by_parallel = parallel >= alike;
        (sweep.share > 0.0 && sweep.runs_onward()).then_some(sweep)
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
    pub fn jet(&self, mut at: Vec2) -> Jet3 {
        if self.is_pointed() {
            at.y = at.y.min(1.0 - STEP);
        }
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
    if end == 0 || sides[2].curves.is_empty() { sides[0].point(u) } else { sides[2].point(1.0 - u) }
}

fn guide_point(sides: &[Run; 4], guide: usize, v: f64) -> Vec3 {
    if guide == 0 { sides[3].point(1.0 - v) } else { sides[1].point(v) }
}

/// How far a measure makes a loop a sweep, by one of the pairs above.
fn degree(measure: f64, [full, none]: [f64; 2]) -> f64 {
    fade(measure, full, none)
}

fn runs(sides: [Vec<Piecewise>; 4]) -> [Run; 4] {
    let mut measures = [Measure::Affine, Measure::Length].into_iter().cycle();
    sides.map(|curves| Run::new(curves, measures.next().unwrap_or(Measure::Length)))
}

/// What is measured on a section.
struct SectionProfile {
    start: Vec3,
    chord: Vec3,
    length: f64,
    plane: SectionPlane,
}

impl SectionProfile {
    fn of(sides: &[Run; 4], end: usize) -> Self {
        let points: Vec<Vec3> = steps(SAMPLES).map(|u| section_point(sides, end, u)).collect();
        let length = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
        Self { start: points[0], chord: points[SAMPLES] - points[0], length, plane: SectionPlane::of(&points, length) }
    }

    /// Its frame, if its plane has this normal, and the least sine at which the guides leave that.
    fn frame(&self, sides: &[Run; 4], end: usize, normal: Vec3) -> Option<(UnitQuaternion<f64>, f64)> {
        let v = end as f64;
        let inner = (v - STEP).abs();
        let onward =
            [0, 1].map(|guide| unit((guide_point(sides, guide, inner) - guide_point(sides, guide, v)) / (inner - v)));
        let along = unit(self.chord);
        let normal = across(normal, along);
        let normal = normal * normal.dot(&(onward[0] + onward[1])).signum();
        let axes = Rotation3::from_matrix_unchecked(Matrix3::from_columns(&[along, normal, along.cross(&normal)]));
        let rise = onward[0].dot(&normal).min(onward[1].dot(&normal));
        (self.chord.norm() > MIN_CHORD * self.length).then(|| (UnitQuaternion::from_rotation_matrix(&axes), rise))
    }
}

/// The plane that fits a section best.
struct SectionPlane {
    normal: Vec3,
    /// How far the section strays from that plane, and from its line, as fractions of its length.
    warp: f64,
    bow: f64,
}

impl SectionPlane {
    fn of(points: &[Vec3], length: f64) -> Self {
        let middle = mean(points.iter().copied());
        let offsets = || points.iter().map(|point| (point - middle) / length);
        let [normal, _, line] = principal_axes(offsets());
        let warp = largest(offsets().map(|offset| offset.dot(&normal).abs()));
        Self { normal, warp, bow: largest(offsets().map(|offset| reject(offset, line).norm())) }
    }

    /// A nearly straight section lies in whatever plane its flaws give it.
    fn normal_beside(&self, other: &Self) -> Vec3 {
        let own = self.normal * self.normal.dot(&other.normal).signum();
        other.normal.lerp(&own, degree(self.bow / other.bow, OWN_PLANE))
    }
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
