//! Shells, and which of their sides is the outside.

use std::collections::{BTreeMap, BTreeSet};

use super::{Coedge, EdgeId, Face, FaceId, Field, Loop, Model};
use crate::math::{DisjointSets, Vec3, mean};
use crate::schemes::Scheme;

/// A shell with less volume, for an area of 1, is flat; and one with less of its area facing up or down stands on edge.
const FLAT_VOLUME: f64 = 1e-4;
const ON_EDGE: f64 = 1e-6;

/// The cone from the middle of some edges to them, in whatever order they come.
struct Plate {
    apex: Vec3,
    /// Along its normal.
    area: Vec3,
}

impl Model {
    /// Adds faces so that neighbours agree on the outside. A new shell faces away from its own middle.
    pub fn add_oriented(&mut self, loops: Vec<Loop>) -> Vec<FaceId> {
        let old: Vec<FaceId> = self.faces.keys().copied().collect();
        let outward = |face: &Face| face.coedges().map(|coedge| face.outward(coedge)).collect();
        let all: Vec<Loop> = self.faces.values().map(|face| outward(face)).chain(loops).collect();
        let mut sets = DisjointSets::new(all.len());
        let mut first_user: BTreeMap<EdgeId, (usize, bool)> = BTreeMap::new();
        for (index, coedge) in
            all.iter().enumerate().flat_map(|(index, coedges)| coedges.iter().map(move |coedge| (index, coedge)))
        {
            let (other, reversed) = *first_user.entry(coedge.edge).or_insert((index, coedge.reversed));
            sets.join_oriented(index, other, reversed == coedge.reversed);
        }
        let mut turned = vec![false; all.len()];
        for group in sets.groups() {
            group.iter().for_each(|&index| turned[index] = sets.is_opposed(index) != sets.is_opposed(group[0]));
            let coedges = group.iter().map(|&index| (&all[index], turned[index]));
            if (group[0] >= old.len() || self.completes_shell(&group, &all, old.len()))
                && self.faces_inward(coedges.collect())
            {
                group.iter().for_each(|&index| turned[index] ^= true);
            }
        }
        self.turn_over(&old.iter().zip(&turned).filter(|(_, turned)| **turned).map(|(&id, _)| id).collect::<Vec<_>>());
        let add = |(mut coedges, turned): (Loop, bool)| {
            if turned {
                coedges = coedges.iter().rev().map(|coedge| coedge.opposite()).collect();
            }
            let first = (0..coedges.len()).min_by_key(|&k| coedges[k].edge).unwrap_or(0);
            coedges.rotate_left(first);
            self.add_face(Face::new(self.sides_of(&coedges), Scheme::Spline))
        };
        all.into_iter().zip(turned).skip(old.len()).map(add).collect()
    }

    /// Whether a group of loops is a closed shell of patches that the new ones, from index `first_new` on, complete.
    fn completes_shell(&self, group: &[usize], loops: &[Loop], first_new: usize) -> bool {
        let coedges = || group.iter().flat_map(|&index| &loops[index]);
        group[group.len() - 1] >= first_new
            && 2 * coedges().map(|coedge| coedge.edge).collect::<BTreeSet<_>>().len() == coedges().count()
            && coedges().all(|coedge| self.fixed_face_on(coedge.edge).is_none() && !self.is_seam(coedge.edge))
    }

    /// By the sign of the enclosed volume; a flat shell or a single face should face up. Openings count as shut, or a
    /// bent pipe would be judged from a middle that lies outside it.
    fn faces_inward(&self, loops: Vec<(&Loop, bool)>) -> bool {
        let outward = |(coedges, turned): (&Loop, bool)| -> Loop {
            coedges.iter().map(|&coedge| if turned { coedge.opposite() } else { coedge }).collect()
        };
        let loops: Vec<Loop> = loops.into_iter().map(outward).collect();
        let used: BTreeSet<Coedge> = loops.iter().flatten().copied().collect();
        let unused = used.iter().map(|coedge| coedge.opposite()).filter(|coedge| !used.contains(coedge));
        let open_sides: BTreeMap<EdgeId, Coedge> = unused.map(|coedge| (coedge.edge, coedge)).collect();
        let rims = self.connected(&open_sides.keys().copied().collect::<Vec<_>>());
        let lids: Vec<Loop> = rims.iter().map(|edges| edges.iter().map(|edge| open_sides[edge]).collect()).collect();

        let plate = |coedges: &Loop| {
            let lines: Vec<Vec<Vec3>> = coedges.iter().map(|&coedge| self.curve_of(coedge).polyline(4)).collect();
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
        let faces = &self.with_wholes(faces);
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

    /// The faces of every shell that has one of these.
    pub fn shells_of(&self, faces: &[FaceId]) -> Vec<FaceId> {
        let mut found = BTreeSet::new();
        for &id in faces {
            if !found.contains(&id) {
                found.extend(self.shell_of(id));
            }
        }
        found.into_iter().collect()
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

    /// Whether the faces on an edge agree about which side is outside.
    pub fn is_oriented_across(&self, edge: EdgeId) -> bool {
        let direction = |id: FaceId| {
            self.face(id)
                .coedges()
                .find(|coedge| coedge.edge == edge)
                .map(|coedge| coedge.reversed != self.face(id).flipped)
        };
        !matches!(self.faces_on(edge), &[a, b] if a != b && direction(a) == direction(b))
    }
}

impl Model {
    /// The faces, grouped by the edges that they share.
    pub fn touching_groups(&self, faces: &[FaceId]) -> Vec<Vec<FaceId>> {
        let numbers: BTreeMap<FaceId, usize> = faces.iter().copied().zip(0..).collect();
        let mut sets = DisjointSets::new(faces.len());
        for (k, &id) in faces.iter().enumerate() {
            let neighbours = self.face(id).edges().flat_map(|edge| self.faces_on(edge));
            neighbours.filter_map(|other| numbers.get(other)).for_each(|&other| sets.join(k, other));
        }
        sets.groups().iter().map(|group| group.iter().map(|&k| faces[k]).collect()).collect()
    }
}
