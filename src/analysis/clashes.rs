//! Where patches pass through each other, or lie on each other.
//!
//! Coarse meshes say where to look, and the true surfaces decide. Meshes alone would clash in every thin wedge, such as
//! the trailing edge of a wing.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::geometry::Patch;
use crate::math::{Bounds, Vec2, Vec3, angle, largest, unit};
use crate::mesh::Triangle;
use crate::schemes::Sample;
use crate::solve::{Body, BodyFace};

/// Segments along a side of the meshes.
const RESOLUTION: usize = 8;
/// Surfaces that are nearer than this fraction of the smaller one's size touch. It is ten times a spline's own gap.
const TOUCHING: f64 = 1e-4;
/// The way from a point to the nearest on a patch is along its normal, to this cosine, unless that is on its edge.
const OVER_THE_PATCH: f64 = 0.99;
/// Touching surfaces with normals this near to parallel lie on each other,
pub(super) const PARALLEL: f64 = 0.999;
/// if they touch this far within the boundary, as a fraction of the size.
pub(super) const WELL_WITHIN: f64 = 2e-3;
/// Two neighbours whose normals all lie within this many radians of one direction are a single sheet.
const ONE_SHEET: f64 = 1.2;
/// Suspect places that are looked at on the true surfaces, for each pair.
pub(super) const MAX_PROBES: usize = 24;
/// A face reaches less than this fraction of its size beyond the box round its edges and its landmarks.
const BEYOND_LANDMARKS: f64 = 0.1;
/// The part of a triangle's side that counts when it meets another mesh.
pub(super) const WITHIN_A_SIDE: Range<f64> = 1e-3..0.999;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClashKind {
    Crossing,
    Overlap,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clash {
    pub kind: ClashKind,
    /// Indices into the body's faces.
    pub faces: [usize; 2],
    pub place: Vec3,
}

/// A face as a coarse mesh.
pub struct Facets<'a> {
    pub face: &'a BodyFace,
    pub(super) sites: Vec<Vec2>,
    pub samples: Vec<Sample>,
    pub triangles: Vec<[usize; 3]>,
    /// With room for the surface to bulge from the mesh.
    bounds: Bounds,
    /// The mean outward normal, and the largest angle that any makes with it.
    axis: Vec3,
    pub(super) spread: f64,
    pub(super) size: f64,
    landmarks: OnceLock<Vec<(Vec2, Vec3)>>,
}

impl<'a> Facets<'a> {
    pub fn new(face: &'a BodyFace) -> Self {
        let mesh = face.patch.triangulation(RESOLUTION);
        let samples = face.patch.samples(&mesh);
        let Bounds { min, max } = Bounds::of(samples.iter().map(|sample| sample.position));
        let size = (max - min).norm();
        let axis = unit(samples.iter().map(|sample| sample.normal).sum());
        let spread = largest(samples.iter().map(|sample| angle(sample.normal, axis)));
        let margin = size * (TOUCHING + spread / (RESOLUTION * RESOLUTION) as f64);
        Self {
            face,
            triangles: mesh.triangles.iter().map(|triangle| triangle.map(|k| k as usize)).collect(),
            sites: mesh.sites,
            samples,
            bounds: Bounds { min: min.add_scalar(-margin), max: max.add_scalar(margin) },
            axis: if face.flipped { -axis } else { axis },
            spread,
            size,
            landmarks: OnceLock::new(),
        }
    }

    pub fn triangle(&self, corners: [usize; 3]) -> Triangle {
        Triangle(corners.map(|k| self.samples[k].position))
    }

    pub fn area(&self) -> f64 {
        self.triangles.iter().map(|&corners| self.triangle(corners).cross().norm() / 2.0).sum()
    }

    /// The box that the surface keeps within. `None` if it has no extent.
    pub(super) fn room(&self) -> Option<Bounds> {
        (self.bounds.diagonal().is_finite() && self.size > 0.0).then_some(self.bounds)
    }

    /// The triangles that reach into a box, each with its own.
    fn triangles_in(&self, room: &Bounds) -> Vec<([usize; 3], Bounds)> {
        let boxed = self.triangles.iter().map(|&corners| (corners, Bounds::of(self.triangle(corners).0)));
        boxed.filter(|(_, bounds)| bounds.meets(room)).collect()
    }

    /// The nearest site on the face. Across a hollow of its boundary, a coarse triangle reaches beyond it.
    fn within(&self, site: Vec2) -> Vec2 {
        self.face.patch.trimmed().map_or(site, |own| own.surface().clamp(site))
    }

    fn nearest(&self, point: Vec3) -> Sample {
        let all = || self.sites.iter().copied().zip(self.samples.iter().map(|sample| sample.position)).collect();
        self.face.patch.sample(self.face.patch.foot(point, self.landmarks.get_or_init(all)))
    }

    /// How far a point is above the surface, if it lies over it and clear of it.
    fn height_of(&self, point: Vec3, touching: f64) -> Option<f64> {
        let foot = self.nearest(point);
        let way = point - foot.position;
        let height = way.dot(&foot.normal);
        (height.abs() > touching && height.abs() > OVER_THE_PATCH * way.norm()).then_some(height)
    }

    /// Where the surface along a side of one of its triangles has points on both sides of another.
    fn crossing(&self, other: &Self, touching: f64) -> Option<Vec3> {
        let own = self.triangles_in(&other.bounds);
        let theirs = other.triangles_in(&self.bounds);
        let sides =
            own.iter().flat_map(|(corners, bounds)| (0..3).map(move |k| ([corners[k], corners[(k + 1) % 3]], bounds)));
        let pierces = |&(ends, bounds): &([usize; 2], &Bounds)| {
            let [from, to] = ends.map(|k| self.samples[k].position);
            let mut near = theirs.iter().filter(|(_, other_bounds)| other_bounds.meets(bounds));
            // Sides that only end on the other mesh are where two neighbours meet.
            near.any(|&(corners, _)| {
                other.triangle(corners).hit(from, to - from).is_some_and(|t| WITHIN_A_SIDE.contains(&t))
            })
        };
        let suspects: Vec<[usize; 2]> = sides.filter(pierces).map(|(ends, _)| ends).collect();
        let confirmed = |&[from, to]: &[usize; 2]| {
            let points = crate::math::steps(6)
                .map(|t| self.face.patch.position(self.within(self.sites[from].lerp(&self.sites[to], t))));
            let heights: Vec<(f64, Vec3)> =
                points.filter_map(|point| Some((other.height_of(point, touching)?, point))).collect();
            let pair = heights.windows(2).find(|pair| pair[0].0 * pair[1].0 < 0.0)?;
            Some(pair[0].1.lerp(&pair[1].1, pair[0].0 / (pair[0].0 - pair[1].0)))
        };
        suspects.iter().step_by(suspects.len().div_ceil(MAX_PROBES).max(1)).find_map(confirmed)
    }

    /// The middle of a triangle that lies on another surface with all its corners, well within that one's boundary.
    fn overlap(&self, other: &Self, touching: f64) -> Option<Vec3> {
        let is_within = |&k: &usize| Bounds::of([self.samples[k].position]).meets(&other.bounds);
        let suspects: Vec<&[usize; 3]> =
            self.triangles.iter().filter(|corners| corners.iter().all(is_within)).collect();
        let touches = |sample: &Sample| {
            let foot = other.nearest(sample.position);
            (foot.position - sample.position).norm() < touching && foot.normal.dot(&sample.normal).abs() > PARALLEL
        };
        let confirmed = |corners: &&[usize; 3]| {
            let site = corners.iter().map(|&k| self.sites[k]).sum::<Vec2>() / 3.0;
            let middle = self.face.patch.sample(self.within(site));
            let is_clear = |side: &crate::math::Piecewise| {
                (side.point(side.closest(middle.position)) - middle.position).norm()
                    > WELL_WITHIN * self.size.min(other.size)
            };
            (touches(&middle)
                && corners.iter().all(|&k| touches(&self.samples[k]))
                && other.face.patch.boundary().iter().all(is_clear))
            .then_some(middle.position)
        };
        suspects.iter().step_by(suspects.len().div_ceil(MAX_PROBES).max(1)).find_map(confirmed)
    }

    fn clash(&self, other: &Self, share_a_vertex: bool) -> Option<(ClashKind, Vec3)> {
        if share_a_vertex && angle(self.axis, other.axis) + self.spread + other.spread < 2.0 * ONE_SHEET {
            return None;
        }
        let touching = (TOUCHING * self.size.min(other.size))
            .max(2.0 * (self.face.patch.boundary_gap() + other.face.patch.boundary_gap()));
        let crossing = self.crossing(other, touching).or_else(|| other.crossing(self, touching));
        let overlap = || self.overlap(other, touching).or_else(|| other.overlap(self, touching));
        crossing.map(|place| (ClashKind::Crossing, place)).or_else(|| Some((ClashKind::Overlap, overlap()?)))
    }
}

impl Clash {
    /// `facets` are those of the two `faces`.
    pub(super) fn between(body: &Body, faces: [usize; 2], facets: [&Facets; 2]) -> Option<Self> {
        let vertices = |index: usize| body.faces[index].edges.iter().flat_map(|&edge| body.edges[edge].ends);
        let share_a_vertex = vertices(faces[0]).any(|vertex| vertices(faces[1]).any(|theirs| theirs == vertex));
        let (kind, place) = facets[0].clash(facets[1], share_a_vertex)?;
        Some(Self { kind, faces, place })
    }
}

/// A box round a fixed face that takes no mesh. `None` if it has no extent.
pub(super) fn rough_bounds(patch: &Patch) -> Option<Bounds> {
    let edges = Bounds::of_curves(patch.boundary());
    let bounds = patch.trimmed().and_then(|own| own.surface().bulge()).map_or(edges, |bulge| bulge.union(edges));
    let size = bounds.diagonal();
    (size.is_finite() && size > 0.0).then(|| bounds.grown(BEYOND_LANDMARKS * size))
}

/// Those that one of the first `faces` has a part in. Two fixed faces are not compared.
pub fn clashes_of(body: &Body, facets: &[Facets], faces: Range<usize>) -> Vec<Clash> {
    search(body, facets, faces, |index| body.faces[index].patch.is_fixed())
}

/// Those that one of the first `count` faces has a part in, which are new and may be fixed.
pub fn clashes_of_new(body: &Body, facets: &[Facets], count: usize) -> Vec<Clash> {
    search(body, facets, 0..count, |index| index >= count)
}

fn search(
    body: &Body,
    facets: &[Facets],
    faces: Range<usize>,
    is_trusted: impl Fn(usize) -> bool + Sync,
) -> Vec<Clash> {
    let boxes: Vec<Option<Bounds>> = facets.iter().map(Facets::room).collect();
    let clash = |pair: [usize; 2]| Clash::between(body, pair, pair.map(|index| &facets[index]));
    near_pairs(&boxes, faces, is_trusted).into_par_iter().filter_map(clash).collect()
}

/// Each pair of boxes that meet, once, with one of `faces` first. Two that are both `is_trusted` are left out.
pub(super) fn near_pairs(
    boxes: &[Option<Bounds>],
    faces: Range<usize>,
    is_trusted: impl Fn(usize) -> bool + Sync,
) -> Vec<[usize; 2]> {
    let entry = |(index, bounds): (usize, &Option<Bounds>)| {
        bounds.map(|Bounds { min, max }| GeomWithData::new(Rectangle::from_corners(min.into(), max.into()), index))
    };
    let tree: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>> =
        RTree::bulk_load(boxes.iter().enumerate().filter_map(entry).collect());
    let of_face = |own: usize| {
        let envelope = boxes[own].map(|Bounds { min, max }| AABB::from_corners(min.into(), max.into()));
        let near = envelope.iter().flat_map(|envelope| tree.locate_in_envelope_intersecting(envelope));
        let mut others: Vec<usize> =
            near.map(|other| other.data).filter(|&other| other > own || is_trusted(other)).collect();
        others.sort_unstable();
        others.into_iter().map(move |other| [own, other])
    };
    faces.into_par_iter().filter(|&own| !is_trusted(own)).flat_map_iter(of_face).collect()
}
