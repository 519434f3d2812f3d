//! The holes of a surface: the loops of its free edges, told apart from where a sheet simply ends.
//!
//! All is read from the way that the surface runs into each rim. It heads into a hole, along the axis at the end of a
//! pipe, and away at a sheet's outer border.

use std::collections::{BTreeSet, HashMap};

use crate::fairing::{RimShape, tolerance};
use crate::geometry::{Patch, Plane};
use crate::math::{Bounds, DisjointSets, Miss, Vec3, angle, largest, min_by_score, polygon, unit, vector_area};
use crate::model::{Coedge, EdgeId, FaceId, Loop, Model, VertexId};
use crate::solve;

/// A rim whose mean normal has a smaller cosine to its axis overhangs: a tangent fill would have to turn back on
/// itself. Unless it is flat and can take a lid, it is no hole.
const OVERHANG: f64 = -0.5;
/// Below this the surface lies in that lid's own plane.
const SHEET: f64 = -0.97;
/// The same for a rim in no plane, whose lid would be as curved as the surface.
const WARPED_SHEET: f64 = -0.8;
/// A rim whose mean normal has a smaller cosine to its axis is the end of a wall.
pub const STEEP: f64 = 0.5;
/// Tangent planes that differ by fewer radians were meant to be one.
const SAME_PLANE: f64 = 0.035;
/// A corner with a smaller sine is too flat to fix a plane.
const MIN_CORNER_SINE: f64 = 0.15;
/// Points looked at on each edge.
pub(super) const STEPS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct RimPoint {
    pub point: Vec3,
    /// Of the surface that ends here: its outward normal, and the way that it would go on.
    pub normal: Vec3,
    pub heading: Vec3,
}

/// A face that rims run along, kept because it may have thousands of their edges.
struct RimFace {
    patch: Patch,
    /// Of its edges, in its loops.
    indices: HashMap<EdgeId, usize>,
}

/// How a face that fills a rim must meet the neighbour on one of its edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contact {
    Tangent,
    /// With the angle at the corner where it is least, in radians.
    Creased(f64),
    /// No corner tells.
    Unknown,
}

/// A loop of free edges.
#[derive(Clone)]
pub struct Rim {
    /// As a face that fills it has them: with the hole on their left, seen from outside.
    pub coedges: Loop,
    pub(super) points: Vec<RimPoint>,
    /// The plane that it runs counter-clockwise in, if it is flat.
    pub plane: Option<Plane>,
}

impl Rim {
    pub fn outline(&self) -> Vec<Vec3> {
        self.points.iter().map(|at| at.point).collect()
    }

    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + '_ {
        self.coedges.iter().map(|coedge| coedge.edge)
    }

    /// From the nearest of its points, or from its middle.
    pub fn distance(&self, point: Vec3) -> f64 {
        let on_segments =
            self.points.windows(2).map(|pair| polygon::nearest_on_segment([pair[0].point, pair[1].point], point));
        on_segments
            .chain([Bounds::of(self.outline()).center()])
            .map(|there| (there - point).norm())
            .fold(f64::INFINITY, f64::min)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.points.iter().map(|at| at.point))
    }

    pub fn size(&self) -> f64 {
        self.bounds().diagonal()
    }

    pub fn shape(&self) -> RimShape {
        RimShape::new(&self.points.iter().map(|at| (at.point, at.heading)).collect::<Vec<_>>())
    }

    /// The normal of a lid on it.
    pub fn axis(&self) -> Vec3 {
        unit(vector_area(&self.outline()))
    }

    /// 1 for a hole in a plate, 0 at the end of a pipe, and −1 round the outside of a plate.
    pub fn facing(&self) -> f64 {
        let lengths = self.points.windows(2).map(|pair| (pair[1].point - pair[0].point).norm());
        let normal: Vec3 = self.points.iter().zip(lengths.clone()).map(|(at, length)| at.normal * length).sum();
        normal.dot(&self.axis()) / lengths.sum::<f64>()
    }

    /// Whether it is the end of a wall, which could have a flat lid as well as a dome.
    pub fn is_steep(&self) -> bool {
        self.facing() < STEEP
    }

    /// Whether it is a hole in a skin that runs on smoothly all round it.
    pub fn is_shallow(&self) -> bool {
        !self.is_steep() && self.worst_crease(|_| true).is_none_or(|crease| crease.amount < SAME_PLANE)
    }

    /// For each edge, how one face that fills the rim meets its neighbour there. At a corner of the rim, that face has the
    /// plane of the two edges. Edges that run on smoothly from each other are judged together.
    pub fn contacts(&self) -> Vec<Contact> {
        let count = self.coedges.len();
        let ends = |k: usize| {
            [self.points[(k + count - 1) % count * (STEPS + 1) + STEPS], self.points[k % count * (STEPS + 1)]]
        };
        let corner_normal = |k: usize| {
            let [arriving, leaving] = ends(k).map(|at| at.heading.cross(&at.normal));
            Some(arriving.cross(&leaving)).filter(|normal| normal.norm() > MIN_CORNER_SINE)
        };
        let mut runs = DisjointSets::new(count);
        for k in (0..count)
            .filter(|&k| corner_normal(k).is_none() && angle(ends(k)[0].normal, ends(k)[1].normal) < SAME_PLANE)
        {
            runs.join(k, (k + count - 1) % count);
        }
        let mut contacts = vec![Contact::Unknown; count];
        for run in runs.groups() {
            let corners = run.iter().flat_map(|&k| [(k, 1), (k + 1, 0)]);
            let tilt = |(k, side): (usize, usize)| {
                Some(unit(corner_normal(k)?).cross(&ends(k)[side].normal).norm().min(1.0).asin())
            };
            let tilts: Vec<f64> = corners.filter_map(tilt).collect();
            let contact = match largest(tilts.iter().copied()) {
                _ if tilts.is_empty() => Contact::Unknown,
                most if most < SAME_PLANE => Contact::Tangent,
                most => Contact::Creased(tilts.into_iter().fold(most, f64::min)),
            };
            run.into_iter().for_each(|k| contacts[k] = contact);
        }
        contacts
    }

    pub fn overhangs(&self) -> bool {
        self.facing() < OVERHANG
    }

    /// Whether it can be filled at all.
    pub fn is_fillable(&self) -> bool {
        self.plane.is_none() || self.facing() > SHEET
    }

    /// Whether a patch with sharp edges would shut it, and not just lie back on the surface.
    pub fn takes_a_lid(&self) -> bool {
        self.facing() > if self.plane.is_some() { SHEET } else { WARPED_SHEET }
    }

    /// Whether a line between two of its points would run back along the surface, as along the keel of an open trough.
    pub fn lies_back_between(&self, ends: [Vec3; 2]) -> bool {
        let cosine = |[from, to]: [Vec3; 2]| {
            let nearest = min_by_score(&self.points, |at| (at.point - from).norm());
            nearest.map_or(0.0, |at| at.heading.dot(&unit(to - from)))
        };
        (cosine(ends) + cosine([ends[1], ends[0]])) / 2.0 < WARPED_SHEET
    }

    pub fn is_hole(&self) -> bool {
        !self.overhangs() || (self.plane.is_some() && self.is_fillable())
    }

    /// The largest angle between the normals of two faces that meet on the rim.
    pub fn worst_crease(&self, counts: impl Fn(EdgeId) -> bool) -> Option<Miss> {
        let crease = |k: usize| {
            let before = (k + self.coedges.len() - 1) % self.coedges.len();
            let arriving = self.points[before * (STEPS + 1) + STEPS];
            let leaving = self.points[k * (STEPS + 1)];
            (counts(self.coedges[before].edge) && counts(self.coedges[k].edge))
                .then(|| Miss { amount: angle(arriving.normal, leaving.normal), place: leaving.point })
        };
        Miss::worst((0..self.coedges.len()).filter_map(crease))
    }

    /// The edges along which the surface does not lie in a plane with this normal.
    pub fn edges_across(&self, normal: Vec3) -> impl Iterator<Item = EdgeId> + '_ {
        let leaves = move |points: &[RimPoint]| {
            points.iter().any(|at| angle(at.normal, normal).to_degrees() > tolerance::DEGREES)
        };
        self.coedges
            .iter()
            .zip(self.points.chunks(STEPS + 1))
            .filter(move |(_, points)| leaves(points))
            .map(|(coedge, _)| coedge.edge)
    }
}

/// The half-edge on which a free edge lacks a face.
fn open_side(model: &Model, edge: EdgeId) -> Option<Coedge> {
    let &[id] = model.faces_on(edge) else { return None };
    let face = model.face(id);
    face.coedges().find(|coedge| coedge.edge == edge && !model.is_shared(edge)).map(|own| face.outward(own).opposite())
}

/// A loop in the direction that makes it a rim, if either does.
pub fn as_rim(model: &Model, coedges: &[Coedge]) -> Option<Loop> {
    let ways: [Loop; 2] = [coedges.to_vec(), coedges.iter().rev().map(|coedge| coedge.opposite()).collect()];
    ways.into_iter().find(|coedges| coedges.iter().all(|&coedge| open_side(model, coedge.edge) == Some(coedge)))
}

fn open_sides(model: &Model) -> BTreeSet<Coedge> {
    let is_free = |own: &Coedge| model.faces_on(own.edge).len() == 1 && !model.is_shared(own.edge);
    model
        .faces()
        .values()
        .flat_map(|face| face.coedges().filter(is_free).map(|own| face.outward(own).opposite()))
        .collect()
}

/// The runs of free edges that lead from the mirror plane to another place on it. Their images make rims of them.
pub fn half_rims(model: &Model) -> Vec<Vec<Coedge>> {
    let Some(axis) = model.mirror() else { return vec![] };
    let is_in_mirror = |vertex: VertexId| model.vertices()[&vertex][axis] == 0.0;
    let (firsts, mut unused): (BTreeSet<Coedge>, BTreeSet<Coedge>) =
        open_sides(model).into_iter().partition(|&side| is_in_mirror(model.start_of(side)));
    let run = |first: Coedge| {
        let mut run = vec![first];
        let mut here = model.end_of(first);
        while !is_in_mirror(here) {
            let next = model.exits(here).find(|exit| unused.remove(exit))?;
            run.push(next);
            here = model.end_of(next);
        }
        (here != model.start_of(first)).then_some(run)
    };
    firsts.into_iter().filter_map(run).collect()
}

/// All loops of free edges. Two that touch at a vertex stay two.
pub fn rims(model: &Model) -> Vec<Rim> {
    let mut unused = open_sides(model);
    let mut loops = vec![];
    while let Some(first) = unused.pop_first() {
        let mut path: Loop = vec![];
        let mut indices: HashMap<VertexId, usize> = HashMap::new();
        let mut next = Some(first);
        while let Some(coedge) = next {
            indices.insert(model.start_of(coedge), path.len());
            path.push(coedge);
            let here = model.end_of(coedge);
            if let Some(&index) = indices.get(&here) {
                loops.push(path.split_off(index));
                indices.retain(|_, other| *other < index);
            }
            next = model.exits(here).find(|exit| unused.remove(exit));
        }
    }
    let mut faces = HashMap::new();
    loops.into_iter().filter_map(|coedges| rim_along(model, coedges, &mut faces)).collect()
}

/// `None` unless every edge of the loop is free, and lacks its face on that side.
pub fn rim(model: &Model, coedges: Loop) -> Option<Rim> {
    let is_open =
        |&coedge: &Coedge| model.edges().contains_key(&coedge.edge) && open_side(model, coedge.edge) == Some(coedge);
    coedges.iter().all(is_open).then(|| rim_along(model, coedges, &mut HashMap::new()))?
}

/// The same rim as it runs now, since its shell may have been turned over to agree with another.
pub fn reoriented(model: &Model, old: &Rim) -> Rim {
    let turned = as_rim(model, &old.coedges).filter(|coedges| *coedges != old.coedges);
    turned.and_then(|coedges| rim(model, coedges)).unwrap_or_else(|| old.clone())
}

fn rim_face(model: &Model, id: FaceId) -> Option<RimFace> {
    Some(RimFace { patch: solve::patch(model, id).ok()?, indices: model.face(id).edges().zip(0..).collect() })
}

fn rim_along(model: &Model, coedges: Loop, faces: &mut HashMap<FaceId, Option<RimFace>>) -> Option<Rim> {
    let mut points = vec![];
    for &coedge in &coedges {
        let id = model.faces_on(coedge.edge)[0];
        let curve = model.curve_of(coedge);
        let RimFace { patch, indices } = faces.entry(id).or_insert_with(|| rim_face(model, id)).as_ref()?;
        let face = model.face(id);
        let coedge_index = *indices.get(&coedge.edge)?;
        for t in crate::math::steps(STEPS) {
            let normal = patch.sample(patch.rim_site(coedge_index, if coedge.reversed { 1.0 - t } else { t })).normal;
            let normal = if face.flipped { -normal } else { normal };
            points.push(RimPoint { point: curve.point(t), normal, heading: unit(normal.cross(&curve.tangent(t))) });
        }
    }
    let curves: Vec<_> = coedges.iter().map(|&coedge| model.curve_of(coedge)).collect();
    let plane = Plane::of_loop(curves.iter(), tolerance::GAP * Bounds::of_curves(&curves).diagonal());
    Some(Rim { coedges, points, plane })
}
