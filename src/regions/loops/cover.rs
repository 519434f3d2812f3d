//! Which loops have a face, and which of a system's others deserve one.
//!
//! A system of cycles always closes the surface, so a sheet's own rim is among them. Loops are taken from the smallest
//! up, and one that would shut a shell is taken only if it looks like a lid.

use std::collections::{BTreeSet, HashMap};

use crate::math::precision::MIN_DIVISOR;
use crate::math::{DisjointSets, Vec3, largest, mean, unit, vector_area};
use crate::model::{Coedge, EdgeId, Loop, Model};

/// How much a loop's warp adds to its length, when the smallest go first.
const WARP_WEIGHT: f64 = 8.0;
/// A loop with less warp lies in a plane.
const FLAT: f64 = 0.005;
/// A loop with less than this fraction of its shell's area is a lid, unless it has the warp of a saddle, as the mouth of a
/// shoe does.
const SMALL_LID: f64 = 0.15;
const SADDLE: f64 = 0.04;
/// One with more than this fraction lies back on its shell.
const SHEET: f64 = 0.9;
/// Between those, a lid has at most this many times the bulk of any other loop,
const LIKE_THE_OTHERS: f64 = 1.2;
/// and a rim among many faces is more than this many times as long.
const RAGGED: f64 = 1.5;
/// The least sine at which the guides that end on a section leave its plane.
const MIN_RISE: f64 = 0.05;
/// The ends of a tube face each other, up to the right angle of an elbow. With a larger cosine between them, two flat
/// loops may as well be cells of a dome.
const FACING: f64 = 0.1;
/// The cosine of a curve that leaves a plane at right angles, to within a few degrees.
const SQUARE: f64 = 0.998;

/// A loop's size and plane.
#[derive(Clone, Copy)]
pub struct LoopExtent {
    length: f64,
    vector_area: Vec3,
    /// How far it strays from its plane, as a fraction of its length.
    warp: f64,
}

impl LoopExtent {
    pub fn of(model: &Model, coedges: &[Coedge]) -> Self {
        let polygon = model.polygon_of(coedges);
        let length = polygon.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum::<f64>().max(MIN_DIVISOR);
        let vector_area = vector_area(&polygon);
        let middle = mean(polygon.iter().copied());
        let height = largest(polygon.iter().map(|point| (point - middle).dot(&unit(vector_area)).abs()));
        Self { length, vector_area, warp: height / length }
    }

    fn area(&self) -> f64 {
        self.vector_area.norm()
    }

    /// Less for a loop that is more like a face.
    pub fn bulk(&self) -> f64 {
        self.length * (1.0 + WARP_WEIGHT * self.warp)
    }
}

/// Faces that share edges.
#[derive(Clone, Default)]
struct FaceGroup {
    open_edges: isize,
    area: f64,
    longest_loop: f64,
    most_bulk: f64,
    /// The faces that could be the end of a tube.
    end_sections: Vec<EndSection>,
}

#[derive(Clone, Copy)]
struct EndSection {
    face: usize,
    /// Its normal on the side of its guides.
    inward: Vec3,
}

#[derive(Clone, Copy)]
struct EdgeFace {
    face: usize,
    reversed: bool,
}

pub struct Cover<'a> {
    model: &'a Model,
    loops: Vec<Loop>,
    users: HashMap<EdgeId, Vec<EdgeFace>>,
    /// For a way out of a vertex, those that a face's corner joins it to.
    corners: HashMap<Coedge, Vec<Coedge>>,
    faces: DisjointSets,
    /// Valid at the roots of `faces`.
    shells: Vec<FaceGroup>,
}

impl<'a> Cover<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut cover = Self {
            model,
            loops: vec![],
            users: HashMap::new(),
            corners: HashMap::new(),
            faces: DisjointSets::default(),
            shells: vec![],
        };
        for coedges in model.faces().values().flat_map(|face| face.loops()) {
            cover.take(&coedges, LoopExtent::of(model, &coedges));
        }
        cover
    }

    fn users(&self, edge: EdgeId) -> &[EdgeFace] {
        self.users.get(&edge).map_or(&[], Vec::as_slice)
    }

    pub fn has_room(&self, edge: EdgeId) -> bool {
        self.users(edge).len() < 2
    }

    /// From a free edge, round its start through the faces there, to the free edge where they end.
    pub fn across_faces(&self, exit: Coedge) -> Option<Coedge> {
        let mut previous = exit;
        let mut here = *self.corners.get(&exit)?.first()?;
        for _ in self.model.exits(self.model.start_of(exit)) {
            match self.corners.get(&here)?[..] {
                [a, b] => (previous, here) = (here, if a == previous { b } else { a }),
                _ => return Some(here),
            }
        }
        None
    }

    /// Covers those of the loops that deserve a face, and returns them.
    pub fn take_deserving(&mut self, loops: Vec<Loop>) -> Vec<Loop> {
        let mut loops: Vec<(LoopExtent, Loop)> =
            loops.into_iter().map(|coedges| (LoopExtent::of(self.model, &coedges), coedges)).collect();
        let rims = sheet_rims(&loops);
        let order = |(extent, coedges): &(LoopExtent, Loop)| (rims.contains(&coedges[0]), extent.bulk().to_bits());
        loops.sort_by_key(order);
        loops.retain(|(extent, coedges)| {
            let deserves = self.has_place_for(coedges)
                && !self.is_ragged_rim(coedges, extent)
                && self.shell_shut_by(coedges).is_none_or(|shell| self.is_lid(coedges, extent, shell));
            if deserves {
                self.take(coedges, *extent);
            }
            deserves
        });
        loops.into_iter().map(|(_, coedges)| coedges).collect()
    }

    /// Whether a face there would be a new one, and leave the surface with two sides.
    fn has_place_for(&self, coedges: &[Coedge]) -> bool {
        let mut turned_over: HashMap<usize, bool> = HashMap::new();
        let mut agrees = |coedge: &Coedge, user: &EdgeFace| {
            let root = self.faces.root(user.face);
            let opposed = self.faces.is_opposed(user.face) ^ (user.reversed == coedge.reversed);
            *turned_over.entry(root).or_insert(opposed) == opposed
        };
        let is_there =
            |face: usize| coedges.iter().all(|other| self.users(other.edge).iter().any(|user| user.face == face));
        coedges.iter().all(|coedge| self.has_room(coedge.edge))
            && coedges.iter().all(|coedge| self.users(coedge.edge).iter().all(|user| agrees(coedge, user)))
            && !self.users(coedges[0].edge).iter().any(|user| is_there(user.face))
    }

    /// The shell whose whole boundary is this loop.
    fn shell_shut_by(&self, coedges: &[Coedge]) -> Option<&FaceGroup> {
        let root = |coedge: &Coedge| self.users(coedge.edge).first().map(|user| self.faces.root(user.face));
        let first = root(&coedges[0])?;
        let whole = coedges.iter().all(|coedge| root(coedge) == Some(first));
        Some(&self.shells[first]).filter(|shell| whole && shell.open_edges == coedges.len() as isize)
    }

    /// A loop that winds along the edges of many faces, far longer than any of them and in no plane, is where the
    /// surface ends, even if the surface has other holes.
    fn is_ragged_rim(&self, coedges: &[Coedge], extent: &LoopExtent) -> bool {
        let neighbours: BTreeSet<usize> =
            coedges.iter().flat_map(|coedge| self.users(coedge.edge)).map(|user| user.face).collect();
        let longest = largest(neighbours.iter().map(|&face| self.shells[self.faces.root(face)].longest_loop));
        neighbours.len() > crate::limits::MAX_SIDES && extent.length > RAGGED * longest && extent.warp > FLAT
    }

    /// Tells the last face of a closed body from the rim of an open sheet: it is small, or like the others, or the body
    /// is a tube between two end sections.
    fn is_lid(&self, coedges: &[Coedge], extent: &LoopExtent, shell: &FaceGroup) -> bool {
        let model = self.model;
        let is_in_mirror = |axis| coedges.iter().all(|coedge| model.edge(coedge.edge).lies_in_plane(axis));
        let is_like_the_others = extent.bulk() < LIKE_THE_OTHERS * shell.most_bulk;
        let ends = &shell.end_sections;
        let touch = |a: &[Coedge], end: &EndSection| {
            let other = &self.loops[end.face];
            a.iter().any(|&one| other.iter().any(|&other| model.start_of(one) == model.start_of(other)))
        };
        let is_far_end =
            || self.inward_of_end(coedges, extent).is_some() && ends.iter().any(|end| !touch(coedges, end));
        let are_ends = |a: &EndSection, b: &EndSection| {
            (is_like_the_others || a.inward.dot(&b.inward) < FACING) && !touch(&self.loops[a.face], b)
        };
        // Three faces that lie apart, as round the corner of a box, are not the ends of one tube.
        let are_apart = |a: &EndSection, b: &EndSection| !touch(&self.loops[a.face], b);
        let has_third = |a: &EndSection, b: &EndSection| ends.iter().any(|c| are_apart(a, c) && are_apart(b, c));
        let is_tube = |a: &EndSection, b: &EndSection| are_ends(a, b) && (is_like_the_others || !has_third(a, b));
        let is_last_wall = || (0..ends.len()).any(|k| ends[..k].iter().any(|other| is_tube(&ends[k], other)));
        let fraction = extent.area() / shell.area;
        !model.mirror().is_some_and(is_in_mirror)
            && ((fraction < SMALL_LID && extent.warp < SADDLE)
                || (fraction < SHEET && is_like_the_others && !self.halves_a_body(coedges))
                || is_far_end()
                || is_last_wall())
    }

    /// Whether a loop looks like the cut through a symmetric body: it lies in an upright plane through the origin, and
    /// curves leave it at right angles, ready to meet their images.
    fn halves_a_body(&self, coedges: &[Coedge]) -> bool {
        let model = self.model;
        let exits = coedges.iter().flat_map(|&coedge| model.exits(model.start_of(coedge)));
        let leaving: Vec<Coedge> = exits.filter(|exit| coedges.iter().all(|own| own.edge != exit.edge)).collect();
        let is_square = |exit: &Coedge, axis: usize| model.curve_of(*exit).tangent(0.0)[axis].abs() > SQUARE;
        (0..2).any(|axis| {
            coedges.iter().all(|coedge| model.edge(coedge.edge).lies_in_plane(axis))
                && leaving.len() > 2
                && leaving.iter().all(|exit| is_square(exit, axis))
        })
    }

    /// If a loop is flat, and the other curves only end on it, all from one side: its normal on that side.
    fn inward_of_end(&self, coedges: &[Coedge], extent: &LoopExtent) -> Option<Vec3> {
        let model = self.model;
        let normal = unit(extent.vector_area);
        let vertices = || coedges.iter().map(|&coedge| model.start_of(coedge));
        if extent.warp > FLAT || vertices().any(|vertex| model.exits(vertex).count() > 3) {
            return None;
        }
        let exits = vertices().flat_map(|vertex| model.exits(vertex));
        let chord =
            |exit: Coedge| unit(model.vertices()[&model.end_of(exit)] - model.vertices()[&model.start_of(exit)]);
        let guides: Vec<Vec3> =
            exits.filter(|exit| coedges.iter().all(|own| own.edge != exit.edge)).map(chord).collect();
        let is_inward = |side: &Vec3| guides.len() > 1 && guides.iter().all(|guide| guide.dot(side) > MIN_RISE);
        [normal, -normal].into_iter().find(is_inward)
    }

    fn take(&mut self, coedges: &[Coedge], extent: LoopExtent) {
        let face = self.faces.add();
        let end_sections =
            Vec::from_iter(self.inward_of_end(coedges, &extent).map(|inward| EndSection { face, inward }));
        let mut shell = FaceGroup {
            open_edges: 0,
            area: extent.area(),
            longest_loop: extent.length,
            most_bulk: extent.bulk(),
            end_sections,
        };
        self.shells.push(FaceGroup::default());
        for (coedge, &next) in coedges.iter().zip(coedges.iter().cycle().skip(1)) {
            let neighbour = self.users(coedge.edge).first().copied();
            shell.open_edges += if neighbour.is_some() { -1 } else { 1 };
            if let Some(other) = neighbour.filter(|other| self.faces.root(other.face) != self.faces.root(face)) {
                let mut joined = std::mem::take(&mut self.shells[self.faces.root(other.face)]);
                shell.open_edges += joined.open_edges;
                shell.area += joined.area;
                shell.longest_loop = shell.longest_loop.max(joined.longest_loop);
                shell.most_bulk = shell.most_bulk.max(joined.most_bulk);
                shell.end_sections.append(&mut joined.end_sections);
                self.faces.join_oriented(face, other.face, other.reversed == coedge.reversed);
            }
            self.users.entry(coedge.edge).or_default().push(EdgeFace { face, reversed: coedge.reversed });
            self.corners.entry(coedge.opposite()).or_default().push(next);
            self.corners.entry(next).or_default().push(coedge.opposite());
        }
        self.shells[self.faces.root(face)] = shell;
        self.loops.push(coedges.into());
    }
}

/// The loops, each by its first edge, that are as large as all the others that they are joined to. The rim of a flat
/// sheet can be shorter than a face within it, but is never smaller.
fn sheet_rims(loops: &[(LoopExtent, Loop)]) -> BTreeSet<Coedge> {
    let mut sets = DisjointSets::new(loops.len());
    let mut first_users = HashMap::new();
    for (index, (_, coedges)) in loops.iter().enumerate() {
        coedges.iter().for_each(|coedge| sets.join(index, *first_users.entry(coedge.edge).or_insert(index)));
    }
    let rim = |group: Vec<usize>| {
        let total: f64 = group.iter().map(|&index| loops[index].0.area()).sum();
        let (extent, coedges) = &loops[crate::math::min_by_score(group, |&index| -loops[index].0.area())?];
        (extent.area() > SHEET * (total - extent.area())).then_some(coedges[0])
    };
    sets.groups().into_iter().filter_map(rim).collect()
}
