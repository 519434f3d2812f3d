//! The network as the loop finder sees it: blocks of junctions, and the paths between them.
//!
//! A block is a part that no single vertex cuts in two. Every loop lies within one, so loose ends, and bodies that only
//! touch, never disturb each other.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::math::{Vec3, across, angle, any_perpendicular, largest, reject, signed_angle, transport, unit};
use crate::model::{Coedge, EdgeId, Loop, Model, VertexId};

/// The parameter at which a curve's heading is read. By then, curves that leave a vertex together have parted.
const HEADING_STEP: f64 = 0.03;
/// Paths that part by fewer radians are compared at this fraction of the shorter one.
const SHARP_CORNER: f64 = 0.5;
const FURTHER_ON: f64 = 0.4;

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
}

impl Block {
    /// A block that is one loop has no junctions, and no paths.
    pub fn new(model: &Model, edges: &BTreeSet<EdgeId>) -> Self {
        let exits = |vertex: VertexId| model.exits(vertex).filter(|exit| edges.contains(&exit.edge));
        let vertices: BTreeSet<VertexId> = edges.iter().flat_map(|&id| model.edge(id).ends).collect();
        let junctions: BTreeMap<VertexId, usize> =
            vertices.into_iter().filter(|&vertex| exits(vertex).count() > 2).zip(0..).collect();
        let mut block = Self { junctions: vec![vec![]; junctions.len()], ..Self::default() };
        let mut walked = BTreeSet::new();
        for first in junctions.keys().flat_map(|&vertex| exits(vertex)) {
            if walked.contains(&first.edge) {
                continue;
            }
            let onward = |last: &Coedge| {
                let vertex = model.end_of(*last);
                exits(vertex).find(|exit| exit.edge != last.edge).filter(|_| !junctions.contains_key(&vertex))
            };
            let path: Vec<Coedge> = std::iter::successors(Some(first), onward).collect();
            walked.extend(path.iter().map(|coedge| coedge.edge));
            block.add_path(model, path, &junctions);
        }
        block
    }

    fn add_path(&mut self, model: &Model, path: Vec<Coedge>, junctions: &BTreeMap<VertexId, usize>) {
        let exits = [path[0], path[path.len() - 1].opposite()];
        let headings = exits.map(|exit| {
            let curve = model.curve_of(exit);
            unit(curve.point(HEADING_STEP) - curve.point(0.0))
        });
        let points = model.polygon_of(&path);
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
