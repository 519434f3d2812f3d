//! Filling loops: faces that agree in orientation, with creases marked and inner loops made holes.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::{DEFAULT_JOIN_TOLERANCE, EdgeId, EdgeUse, Face, FaceId, Field, Gap, Loop, Network, Side};
use crate::error::{Error, Result};
use crate::limits::MIN_LENGTH;
use crate::math::{Bounds, Curve, DisjointSets, Vec3, angle, mean};
use crate::patch::Scheme;

/// An edge whose curves meet at more than this on average starts out sharp.
const CLEAR_CREASE: f64 = 25.0_f64.to_radians();
/// The same where T-junctions leave the faces' planes open, so that the angle is only an estimate.
const ESTIMATED_CREASE: f64 = 2.0 * CLEAR_CREASE;
/// The same among lines and arcs that were drafted exactly, as where a cone meets a cylinder.
const DRAFTED_CREASE: f64 = 2.0_f64.to_radians();
/// The radians within which two drafted curves run on from each other.
const EXACTLY_SMOOTH: f64 = 1e-4;
/// A shell with less volume, for an area of 1, is flat; and one with less of its area facing up or down stands on edge.
const FLAT_VOLUME: f64 = 1e-4;
const ON_EDGE: f64 = 1e-6;

/// The cone from the middle of some edges to them, in whatever order they come.
struct Plate {
    apex: Vec3,
    /// Along its normal.
    area: Vec3,
}

impl Network {
    /// Fills loops that run in either direction with splines that are yet to be solved, and returns those faces. A
    /// loop within another face becomes a hole in it.
    pub fn fill(&mut self, loops: Vec<Loop>) -> Vec<FaceId> {
        let mut faces = self.fill_each(loops);
        let splines = self.faces.iter().filter(|(_, face)| face.scheme == Scheme::Spline && face.ring_seam().is_none());
        self.punch_holes(&splines.map(|(&id, _)| id).collect::<Vec<_>>(), &faces);
        faces.retain(|id| self.faces.contains_key(id));
        faces
    }

    /// The same, with a face for every loop.
    pub fn fill_each(&mut self, loops: Vec<Loop>) -> Vec<FaceId> {
        let faces = self.add_oriented(loops);
        let edges: BTreeSet<EdgeId> = faces.iter().flat_map(|&id| self.face(id).edges()).collect();
        let creases: Vec<EdgeId> = edges.into_par_iter().filter(|&edge| self.is_clear_crease(edge)).collect();
        creases.into_iter().for_each(|edge| self.set_sharp(edge, true));
        faces
    }

    pub(super) fn is_clear_crease(&self, edge: EdgeId) -> bool {
        let Some(ends) = self.end_creases(edge) else { return false };
        let clearness =
            ends.iter().map(|end| end.angle / if end.is_determined { CLEAR_CREASE } else { ESTIMATED_CREASE });
        clearness.sum::<f64>() > 2.0
            || (ends.iter().all(|end| end.is_determined && end.angle > DRAFTED_CREASE) && self.is_drafted_crease(edge))
    }

    /// Whether an edge runs on exactly through both its ends, and only lines and conics cross it there. A kink in those
    /// is no slip of the hand.
    fn is_drafted_crease(&self, edge: EdgeId) -> bool {
        [false, true].map(|reversed| EdgeUse { edge, reversed }).into_iter().all(|arriving| {
            let tangent = self.curve_of(arriving).tangent(1.0);
            let runs_on = |onward: &EdgeUse| angle(tangent, self.curve_of(*onward).tangent(0.0)) < EXACTLY_SMOOTH;
            self.onward(arriving).filter(runs_on).is_some_and(|onward| {
                let mut crossing =
                    self.exits(self.end_of(arriving)).filter(|exit| ![edge, onward.edge].contains(&exit.edge));
                crossing.all(|exit| self.edge(exit.edge).curve.degree() <= 2)
            })
        })
    }

    /// Adds faces so that neighbours agree on the outside. A new shell faces away from its own middle.
    pub fn add_oriented(&mut self, loops: Vec<Loop>) -> Vec<FaceId> {
        let old: Vec<FaceId> = self.faces.keys().copied().collect();
        let outward = |face: &Face| face.uses().map(|edge_use| face.outward(edge_use)).collect();
        let all: Vec<Loop> = self.faces.values().map(|face| outward(face)).chain(loops).collect();
        let mut sets = DisjointSets::new(all.len());
        let mut first_user: BTreeMap<EdgeId, (usize, bool)> = BTreeMap::new();
        for (index, edge_use) in
            all.iter().enumerate().flat_map(|(index, uses)| uses.iter().map(move |edge_use| (index, edge_use)))
        {
            let (other, reversed) = *first_user.entry(edge_use.edge).or_insert((index, edge_use.reversed));
            sets.join_oriented(index, other, reversed == edge_use.reversed);
        }
        let mut turned = vec![false; all.len()];
        for group in sets.groups() {
            group.iter().for_each(|&index| turned[index] = sets.is_opposed(index) != sets.is_opposed(group[0]));
            let uses = group.iter().map(|&index| (&all[index], turned[index]));
            if (group[0] >= old.len() || self.completes_shell(&group, &all, old.len()))
                && self.faces_inward(uses.collect())
            {
                group.iter().for_each(|&index| turned[index] ^= true);
            }
        }
        self.turn_over(&old.iter().zip(&turned).filter(|(_, turned)| **turned).map(|(&id, _)| id).collect::<Vec<_>>());
        let add = |(mut uses, turned): (Loop, bool)| {
            if turned {
                uses = uses.iter().rev().map(|edge_use| edge_use.opposite()).collect();
            }
            let first = (0..uses.len()).min_by_key(|&k| uses[k].edge).unwrap_or(0);
            uses.rotate_left(first);
            self.add_face(Face::new(self.sides_of(&uses), Scheme::Spline))
        };
        all.into_iter().zip(turned).skip(old.len()).map(add).collect()
    }

    /// Whether a group of loops is a closed shell of patches that the new ones, from index `first_new` on, complete.
    fn completes_shell(&self, group: &[usize], loops: &[Loop], first_new: usize) -> bool {
        let uses = || group.iter().flat_map(|&index| &loops[index]);
        group[group.len() - 1] >= first_new
            && 2 * uses().map(|edge_use| edge_use.edge).collect::<BTreeSet<_>>().len() == uses().count()
            && uses().all(|edge_use| self.fixed_face_on(edge_use.edge).is_none() && !self.is_seam(edge_use.edge))
    }

    /// By the sign of the enclosed volume; a flat shell or a single face should face up. Openings count as shut, or a
    /// bent pipe would be judged from a middle that lies outside it.
    fn faces_inward(&self, loops: Vec<(&Loop, bool)>) -> bool {
        let outward = |(uses, turned): (&Loop, bool)| -> Loop {
            uses.iter().map(|&edge_use| if turned { edge_use.opposite() } else { edge_use }).collect()
        };
        let loops: Vec<Loop> = loops.into_iter().map(outward).collect();
        let used: BTreeSet<EdgeUse> = loops.iter().flatten().copied().collect();
        let unused = used.iter().map(|edge_use| edge_use.opposite()).filter(|edge_use| !used.contains(edge_use));
        let open_sides: BTreeMap<EdgeId, EdgeUse> = unused.map(|edge_use| (edge_use.edge, edge_use)).collect();
        let rims = self.connected(&open_sides.keys().copied().collect::<Vec<_>>());
        let lids: Vec<Loop> = rims.iter().map(|edges| edges.iter().map(|edge| open_sides[edge]).collect()).collect();

        let plate = |uses: &Loop| {
            let lines: Vec<Vec<Vec3>> = uses.iter().map(|&edge_use| self.curve_of(edge_use).polyline(4)).collect();
            let apex = mean(lines.iter().flatten().copied());
            let chords = lines.iter().flat_map(|line| line.windows(2));
            Plate { apex, area: chords.map(|ends| (ends[0] - apex).cross(&(ends[1] - apex)) / 2.0).sum() }
        };
        let plates: Vec<Plate> = loops.iter().chain(&lids).map(plate).collect();
        let middle = mean(plates.iter().map(|plate| plate.apex));
        let volume: f64 = plates.iter().map(|Plate { apex, area }| (apex - middle).dot(area)).sum();
        let area: f64 = plates.iter().map(|plate| plate.area.norm()).sum();
        let facing: Vec3 = plates[..loops.len()].iter().map(|plate| plate.area).sum();
        if volume.abs() > FLAT_VOLUME * area.powf(1.5) {
            volume < 0.0
        } else if facing.z.abs() > ON_EDGE * area {
            facing.z < 0.0
        } else {
            facing.x - facing.y < 0.0
        }
    }

    /// Swaps the inside and outside of whole shells.
    pub fn turn_over(&mut self, faces: &[FaceId]) {
        for edge in faces.iter().flat_map(|&id| self.face(id).edges()).collect::<BTreeSet<_>>() {
            self.change_edge(edge, |edge| {
                edge.tilt = edge.tilt.map(|vector| -vector);
                edge.field = edge.field.as_ref().map(Field::turned_over);
            });
        }
        for &id in faces {
            self.change_face(id, |face| {
                face.flipped ^= true;
                for lean in face.leans.values_mut() {
                    lean.tilt = lean.tilt.map(|vector| -vector);
                    lean.field = lean.field.as_ref().map(Field::turned_over);
                }
            });
        }
    }

    /// The faces that can be reached from one across edges.
    pub fn shell_of(&self, start: FaceId) -> Vec<FaceId> {
        let mut found = BTreeSet::from([start]);
        let mut open = vec![start];
        while let Some(id) = open.pop() {
            open.extend(
                self.face(id).edges().flat_map(|edge| self.faces_on(edge)).filter(|&&other| found.insert(other)),
            );
        }
        found.into_iter().collect()
    }

    /// Adds one MP face whose side i is curve i, already in order and direction. An error comes with the index of the
    /// side at fault.
    pub fn add_ordered_loop(&mut self, curves: &[Curve], tolerance: Option<f64>) -> Result<FaceId, (usize, Error)> {
        let n = curves.len();
        let tolerance = tolerance
            .unwrap_or(DEFAULT_JOIN_TOLERANCE * Bounds::of_curves(curves.iter().map(Curve::to_piecewise)).diagonal());
        let mut corners = vec![];
        for (i, curve) in curves.iter().enumerate() {
            if curve.bounds().diagonal() <= MIN_LENGTH {
                return Err((i, Error::new(format!("side {i} has zero length"))));
            }
            let end = curves[(i + n - 1) % n].end();
            let start = curve.start();
            if (start - end).norm() > tolerance {
                return Err((i, Error::new(Gap { ends: [end, start] }).about(format!("before side {i}"))));
            }
            corners.push(self.add_vertex(end + (start - end) / 2.0));
        }
        let side = |i: usize| {
            Side::new(vec![EdgeUse {
                edge: self.add_edge([corners[i], corners[(i + 1) % n]], &curves[i]),
                reversed: false,
            }])
        };
        let sides = (0..n).map(side).collect();
        Ok(self.add_face(Face::new(sides, Scheme::Mp)))
    }

    /// Whether the faces on an edge agree about which side is outside.
    pub fn is_oriented_across(&self, edge: EdgeId) -> bool {
        let direction = |id: FaceId| {
            self.face(id)
                .uses()
                .find(|edge_use| edge_use.edge == edge)
                .map(|edge_use| edge_use.reversed != self.face(id).flipped)
        };
        !matches!(self.faces_on(edge), &[a, b] if a != b && direction(a) == direction(b))
    }
}
