//! The network as the loop finder sees it: blocks of junctions, and the paths between them.
//!
//! A block is a part that no single vertex cuts in two. Every loop lies within one, so loose ends, and bodies that only
//! touch, never disturb each other.
//!
//! The search breaks its ties by the order of junctions and paths. That order therefore comes from their lengths, and paths
//! are measured along their length, so neither the order of the curves, nor their direction, nor a cut in one plays a part.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::math::{
    Course, Vec3, across, angle, any_perpendicular, largest, reject, signed_angle, steps, transport, unit,
};
use crate::model::{Coedge, EdgeId, Loop, Model, VertexId};

/// The fraction of a path at which its heading is read. By then, curves that leave a vertex together have parted.
const HEADING_STEP: f64 = 0.03;
/// Paths that part by fewer radians are compared at this fraction of the shorter one.
const SHARP_CORNER: f64 = 0.5;
const FURTHER_ON: f64 = 0.4;
/// Steps in which a path is followed, and those in which each of its edges is measured.
const PATH_STEPS: usize = 16;
const EDGE_STEPS: usize = 24;

/// One end of a path, as a way out of its junction: twice the path's index, plus one for its last end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dart(pub usize);

impl Dart {
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn path(self) -> usize {
        self.0 / 2
    }
}

pub struct PathEnd {
    pub junction: usize,
    /// Its index among the darts of the junction.
    pub slot: usize,
    /// The first edge on the way out.
    pub exit: Coedge,
    pub heading: Vec3,
    /// The path from here on, as a polygon about the junction.
    course: Vec<Vec3>,
    /// At right angles to the heading. Carried along the path without twist, it becomes that of the other end.
    reference: Vec3,
}

impl PathEnd {
    /// The direction in which a face between this path and another leaves this one. In a sharp corner the headings tell
    /// little, so the paths are compared further on.
    pub fn toward(&self, other: &Self) -> Vec3 {
        if angle(self.heading, other.heading) > SHARP_CORNER {
            return reject(other.heading, self.heading);
        }
        let reach = |end: &Self| largest(end.course.iter().map(Vec3::norm));
        let distance = FURTHER_ON * reach(self).min(reach(other));
        let [own, theirs] = [self, other].map(|end| end.direction_at(distance));
        transport(across(theirs, own), own, self.heading)
    }

    /// Toward where the path first gets this far from the junction.
    fn direction_at(&self, distance: f64) -> Vec3 {
        let crossing = |pair: &[Vec3]| {
            let [near, far] = [pair[0].norm(), pair[1].norm()];
            (far >= distance && far > near).then(|| unit(pair[0].lerp(&pair[1], (distance - near) / (far - near))))
        };
        self.course.windows(2).find_map(crossing).unwrap_or(self.heading)
    }

    /// The angle of a direction about the heading.
    pub fn bearing(&self, direction: Vec3) -> f64 {
        signed_angle(self.reference, direction, self.heading)
    }
}

#[derive(Default)]
pub struct Block {
    /// The edges from one junction to the next.
    pub paths: Vec<Vec<Coedge>>,
    ends: Vec<PathEnd>,
    /// The darts that leave each vertex where three or more meet.
    pub junctions: Vec<Vec<Dart>>,
    /// For each dart, its number if paths were taken in the order of their vertices and edges. Patches are numbered by that.
    pub file_order: Vec<usize>,
}

impl Block {
    /// A block that is one loop has no junctions, and no paths.
    pub fn new(model: &Model, edges: &BTreeSet<EdgeId>) -> Self {
        let exits = |vertex: VertexId| model.exits(vertex).filter(|exit| edges.contains(&exit.edge));
        let vertices: BTreeSet<VertexId> = edges.iter().flat_map(|&id| model.edge(id).ends).collect();
        let mut reaches: BTreeMap<VertexId, f64> =
            vertices.into_iter().filter(|&vertex| exits(vertex).count() > 2).map(|vertex| (vertex, 0.0)).collect();
        let mut walked = BTreeSet::new();
        let mut paths = vec![];
        for first in reaches.keys().flat_map(|&vertex| exits(vertex)) {
            if walked.contains(&first.edge) {
                continue;
            }
            let onward = |last: &Coedge| {
                let vertex = model.end_of(*last);
                exits(vertex).find(|exit| exit.edge != last.edge).filter(|_| !reaches.contains_key(&vertex))
            };
            let path: Vec<Coedge> = std::iter::successors(Some(first), onward).collect();
            walked.extend(path.iter().map(|coedge| coedge.edge));
            paths.push((Course::new(path.iter().map(|&coedge| model.curve_of(coedge)).collect(), EDGE_STEPS), path));
        }
        let ends = |path: &[Coedge]| [model.start_of(path[0]), model.end_of(path[path.len() - 1])];
        for (course, path) in &paths {
            ends(path).into_iter().for_each(|end| *reaches.entry(end).or_default() += course.length());
        }
        let mut order: Vec<VertexId> = reaches.keys().copied().collect();
        order.sort_by(|a, b| reaches[b].total_cmp(&reaches[a]));
        let junctions: BTreeMap<VertexId, usize> = order.into_iter().zip(0..).collect();
        let mut paths: Vec<_> = paths.into_iter().enumerate().collect();
        paths.sort_by(|(_, a), (_, b)| b.0.length().total_cmp(&a.0.length()));
        let mut block = Self { junctions: vec![vec![]; junctions.len()], ..Self::default() };
        for (number, (course, mut path)) in paths {
            let fractions = [HEADING_STEP].into_iter().chain(steps(PATH_STEPS)).chain([1.0 - HEADING_STEP]);
            let mut points: Vec<Vec3> = fractions.map(|fraction| course.point(fraction * course.length())).collect();
            let [start, end] = ends(&path).map(|end| junctions[&end]);
            block.file_order.extend([end < start, end >= start].map(|is_last| 2 * number + usize::from(is_last)));
            if end < start {
                path = path.iter().rev().map(|coedge| coedge.opposite()).collect();
                points.reverse();
            }
            let near_ends = [points.remove(0), points.remove(PATH_STEPS + 1)];
            block.add_path(model, path, points, near_ends, &junctions);
        }
        block
    }

    /// `points` run along the path, and its headings are read at `near_ends`.
    fn add_path(
        &mut self,
        model: &Model,
        path: Vec<Coedge>,
        points: Vec<Vec3>,
        near_ends: [Vec3; 2],
        junctions: &BTreeMap<VertexId, usize>,
    ) {
        let exits = [path[0], path[path.len() - 1].opposite()];
        let headings = [unit(near_ends[0] - points[0]), unit(near_ends[1] - points[PATH_STEPS])];
        let chords = points.windows(2).filter_map(|pair| (pair[1] - pair[0]).try_normalize(0.0));
        let first = any_perpendicular(headings[0]);
        let carry = |(vector, from): (Vec3, Vec3), to: Vec3| (transport(vector, from, to), to);
        let (last, _) = chords.chain([-headings[1]]).fold((first, headings[0]), carry);
        for ((exit, heading), reference) in exits.into_iter().zip(headings).zip([first, last]) {
            let junction = junctions[&model.start_of(exit)];
            let slot = self.junctions[junction].len();
            let vertex = model.vertices()[&model.start_of(exit)];
            let mut course: Vec<Vec3> = points.iter().map(|point| point - vertex).collect();
            if exit != exits[0] {
                course.reverse();
            }
            self.junctions[junction].push(Dart(self.ends.len()));
            self.ends.push(PathEnd { junction, slot, exit, heading, course, reference });
        }
        self.paths.push(path);
    }

    pub fn end(&self, dart: Dart) -> &PathEnd {
        &self.ends[dart.0]
    }

    /// The junction that a dart leads to.
    pub fn beyond(&self, dart: Dart) -> usize {
        self.end(dart.opposite()).junction
    }

    pub fn edges_along(&self, darts: &[Dart]) -> Loop {
        let edges = |dart: &Dart| match &self.paths[dart.path()] {
            path if dart.0.is_multiple_of(2) => path.clone(),
            path => path.iter().rev().map(|coedge| coedge.opposite()).collect(),
        };
        darts.iter().flat_map(edges).collect()
    }
}

/// The blocks among these edges that have a loop, by Hopcroft and Tarjan's depth-first search.
pub fn blocks(model: &Model, edges: &BTreeSet<EdgeId>) -> Vec<BTreeSet<EdgeId>> {
    struct Visit {
        vertex: VertexId,
        /// How many edges were waiting before the one that led here.
        waiting_before: usize,
        /// The earliest vertex that can be reached from here without going back.
        earliest: usize,
        next_edge: usize,
    }
    let is_ring = |id: &EdgeId| model.edge(*id).ends[0] == model.edge(*id).ends[1];
    let mut blocks: Vec<BTreeSet<EdgeId>> = edges.iter().copied().filter(is_ring).map(|id| [id].into()).collect();
    let mut unseen: BTreeSet<EdgeId> = edges.iter().copied().filter(|id| !is_ring(id)).collect();
    let mut numbers: HashMap<VertexId, usize> = HashMap::new();
    while let Some(&first) = unseen.first() {
        let root = model.edge(first).ends[0];
        let mut stack = vec![Visit { vertex: root, waiting_before: 0, earliest: numbers.len(), next_edge: 0 }];
        let mut waiting = vec![];
        numbers.insert(root, numbers.len());
        while let Some(mut visit) = stack.pop() {
            let Some(&edge) = model.edges_at(visit.vertex).get(visit.next_edge) else {
                let Some(parent) = stack.last_mut() else { break };
                parent.earliest = parent.earliest.min(visit.earliest);
                if visit.earliest >= numbers[&parent.vertex] {
                    let block: BTreeSet<EdgeId> = waiting.drain(visit.waiting_before..).collect();
                    blocks.extend((block.len() > 1).then_some(block));
                }
                continue;
            };
            visit.next_edge += 1;
            let mut child = None;
            if unseen.remove(&edge) {
                let ends = model.edge(edge).ends;
                let vertex = ends[usize::from(ends[0] == visit.vertex)];
                let count = numbers.len();
                match *numbers.entry(vertex).or_insert(count) {
                    number if number < count => visit.earliest = visit.earliest.min(number),
                    earliest => child = Some(Visit { vertex, waiting_before: waiting.len(), earliest, next_edge: 0 }),
                }
                waiting.push(edge);
            }
            stack.push(visit);
            stack.extend(child);
        }
    }
    blocks.sort();
    blocks
}
