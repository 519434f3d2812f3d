//! Changing a model. Every mutation is a [`Change`] whose inverse goes into a journal. That gives undo, the rollback of a
//! failed edit, and the list of what to solve again and to update in the window.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::{Edge, EdgeId, Face, FaceId, Model, Role, VertexId};
use crate::math::Vec3;
use crate::schemes::Scheme;

/// The new state of one part; `None` removes it.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    Vertex(VertexId, Option<Vec3>),
    Edge(EdgeId, Option<Arc<Edge>>),
    Face(FaceId, Option<Arc<Face>>),
    /// The axis at right angles to the mirror plane, which passes through the origin.
    Mirror(Option<usize>),
}

fn replace<K: Ord, V>(map: &mut BTreeMap<K, V>, key: K, value: Option<V>) -> Option<V> {
    match value {
        Some(value) => map.insert(key, value),
        None => map.remove(&key),
    }
}

/// Moves `item` from the lists of the `old` keys to those of the `new`, once for each time that a key occurs. Lists stay sorted, so that results do not
/// depend on the order of edits.
fn relink<K: std::hash::Hash + Eq, T: Ord + Copy>(lists: &mut HashMap<K, Vec<T>>, item: T, old: Vec<K>, new: Vec<K>) {
    for key in old {
        lists.entry(key).or_default().retain(|&other| other != item);
    }
    for key in new {
        let list = lists.entry(key).or_default();
        list.insert(list.partition_point(|&other| other < item), item);
    }
}

/// For vertices, edges and faces, the lowest id that has never been given out. An id names one entity for good, so that a
/// selection or a program's handle on something that was deleted cannot come to mean something else.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NextIds {
    pub vertex: u32,
    pub edge: u32,
    pub face: u32,
}

impl NextIds {
    /// The counter for a change's kind of entity, and that entity's id.
    fn of(&mut self, change: &Change) -> Option<(&mut u32, u32)> {
        match change {
            Change::Vertex(id, _) => Some((&mut self.vertex, id.0)),
            Change::Edge(id, _) => Some((&mut self.edge, id.0)),
            Change::Face(id, _) => Some((&mut self.face, id.0)),
            Change::Mirror(_) => None,
        }
    }
}

impl Model {
    pub fn set(&mut self, change: Change) {
        if let Some((next, id)) = self.next_ids.of(&change) {
            *next = (*next).max(id + 1);
        }
        let inverse = self.swap(change);
        self.journal.push(inverse);
    }

    fn swap(&mut self, change: Change) -> Change {
        self.undivided.take();
        match change {
            Change::Vertex(id, position) => Change::Vertex(id, replace(&mut self.vertices, id, position)),
            Change::Edge(id, edge) => {
                let ends = |edge: &Option<Arc<Edge>>| {
                    edge.iter()
                        .flat_map(|edge| &edge.ends[usize::from(edge.ends[0] == edge.ends[1])..])
                        .copied()
                        .collect()
                };
                let old = replace(&mut self.edges, id, edge.clone());
                relink(&mut self.edges_at, id, ends(&old), ends(&edge));
                Change::Edge(id, old)
            }
            Change::Face(id, face) => {
                let edges = |face: &Option<Arc<Face>>| face.iter().flat_map(|face| face.edges()).collect();
                let is_whole = face.as_ref().is_some_and(|face| face.role == Role::Whole);
                let (whole, face) = if is_whole { (face, None) } else { (None, face) };
                if face.as_ref().is_some_and(|face| face.bridge.is_some()) {
                    self.bridges.insert(id);
                } else {
                    self.bridges.remove(&id);
                }
                let old = replace(&mut self.faces, id, face.clone());
                relink(&mut self.faces_on, id, edges(&old), edges(&face));
                Change::Face(id, old.or(replace(&mut self.wholes, id, whole)))
            }
            Change::Mirror(axis) => Change::Mirror(std::mem::replace(&mut self.mirror, axis)),
        }
    }

    /// The inverses of all changes since the last call, oldest first.
    pub fn take_journal(&mut self) -> Vec<Change> {
        self.committed_ids = self.next_ids;
        std::mem::take(&mut self.journal)
    }

    pub fn journal(&self) -> &[Change] {
        &self.journal
    }

    /// Undoes all that the journal has recorded since it had this length, and returns what that replaced.
    pub fn roll_back(&mut self, length: usize) -> Vec<Change> {
        let inverses = self.journal.split_off(length);
        // Nobody has seen the entities that were added since the last commit, so their ids are free again.
        for inverse in inverses.iter().rev() {
            let was_added = matches!(inverse, Change::Vertex(_, None) | Change::Edge(_, None) | Change::Face(_, None));
            if let (Some((next, id)), Some((committed, _))) =
                (self.next_ids.of(inverse), self.committed_ids.of(inverse))
                && was_added
                && id >= *committed
                && id + 1 == *next
            {
                *next = id;
            }
        }
        inverses.into_iter().rev().map(|change| self.swap(change)).collect()
    }

    /// The faces whose surfaces can depend on the parts that these changes replaced. A ribbon is settled between the
    /// faces around its ends, so that is every face that shares a vertex with a face on a changed part.
    pub fn faces_affected_by(&self, inverses: &[Change]) -> BTreeSet<FaceId> {
        let mut edges = BTreeSet::new();
        let mut affected = BTreeSet::new();
        for inverse in inverses {
            match inverse {
                Change::Vertex(..) => {}
                Change::Edge(id, _) => {
                    edges.extend(self.faces_on(*id).iter().flat_map(|&face| self.face(face).edges()))
                }
                Change::Face(id, old) => {
                    let new = self.faces.get(id);
                    affected.extend(new.map(|_| *id));
                    // A ribbon depends on whether its neighbour is a spline.
                    let seen_from_outside =
                        |face: &Arc<Face>| (face.sides.clone(), face.holes.clone(), face.scheme == Scheme::Spline);
                    if old.as_ref().map(seen_from_outside) != new.map(seen_from_outside) {
                        edges.extend(old.iter().chain(new).flat_map(|face| face.edges()));
                    }
                }
                Change::Mirror(_) => return self.faces.keys().copied().collect(),
            }
        }
        let vertices = edges.iter().filter_map(|id| self.edges.get(id)).flat_map(|edge| edge.ends);
        affected.extend(vertices.flat_map(|vertex| self.edges_at(vertex)).flat_map(|&edge| self.faces_on(edge)));
        // A whole is the neighbour of all that its pieces are the neighbours of.
        if let Some(undivided) = self.undivided() {
            affected.extend(undivided.faces_affected_by(inverses).into_iter().filter(|id| self.faces.contains_key(id)));
        }
        affected
    }

    pub fn next_ids(&self) -> NextIds {
        self.next_ids
    }

    /// Keeps all ids below these from being given out.
    pub fn reserve_ids(&mut self, ids: NextIds) {
        let own = &mut self.next_ids;
        (own.vertex, own.edge, own.face) = (own.vertex.max(ids.vertex), own.edge.max(ids.edge), own.face.max(ids.face));
    }

    /// A copy to try things on, without the journal. What it then records can be [applied](Self::apply) here.
    pub fn scratch(&self) -> Self {
        Self {
            vertices: self.vertices.clone(),
            edges: self.edges.clone(),
            faces: self.faces.clone(),
            wholes: self.wholes.clone(),
            bridges: self.bridges.clone(),
            undivided: self.undivided.clone(),
            edges_at: self.edges_at.clone(),
            faces_on: self.faces_on.clone(),
            journal: vec![],
            followers: Default::default(),
            committed_ids: self.next_ids,
            ..*self
        }
    }

    /// Undoes all that the journal has recorded since it had this length, and returns the changes that do it again.
    pub fn take_back(&mut self, length: usize) -> Vec<Change> {
        self.roll_back(length).into_iter().rev().collect()
    }

    /// The changes that put another model in this one's place, with that one's ids.
    pub fn changes_into(&self, other: &Self) -> Vec<Change> {
        let mut changes = vec![];
        changes.extend(self.faces.keys().chain(self.wholes.keys()).map(|&id| Change::Face(id, None)));
        changes.extend(self.edges.keys().map(|&id| Change::Edge(id, None)));
        changes.extend(self.vertices.keys().map(|&id| Change::Vertex(id, None)));
        changes.push(Change::Mirror(other.mirror));
        changes.extend(other.vertices.iter().map(|(&id, &point)| Change::Vertex(id, Some(point))));
        changes.extend(other.edges.iter().map(|(&id, edge)| Change::Edge(id, Some(edge.clone()))));
        let faces = other.faces.iter().chain(&other.wholes);
        changes.extend(faces.map(|(&id, face)| Change::Face(id, Some(face.clone()))));
        changes
    }

    pub fn apply(&mut self, changes: impl IntoIterator<Item = Change>) {
        changes.into_iter().for_each(|change| self.set(change));
    }
}
