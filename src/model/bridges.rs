//! Bridges: the faces that join rims, and follow their neighbours without moving them.
//!
//! A bridge face's sides are in turn a stretch of a rim and a *rail*, one edge that leads across to the next rim and takes its
//! shape from the faces there. A face with two rails is a *wall*, and a wall whose rails are one edge is a *ring*. The neighbours
//! are solved in a [layer](Model::layers) that lacks the bridges, so to them the rims are still free.

use std::ops::RangeInclusive;

use super::{Change, Coedge, EdgeId, Face, FaceId, Model};

/// With less, a bridge all but creases at its rims; with more, its rails can loop.
pub const BRIDGE_FULLNESS: RangeInclusive<f64> = 0.2..=2.5;

impl Face {
    pub fn rails(&self) -> impl Iterator<Item = Coedge> + '_ {
        self.sides.iter().skip(1).step_by(2).filter(|_| self.bridge.is_some()).map(|side| side.coedges[0])
    }

    /// For a wall or any other blend between two rims, the index among its coedges of the edge that leads to the second.
    pub fn first_rail(&self) -> Option<usize> {
        let is_wall = self.bridge.is_some() && self.sides.len() == 4;
        is_wall.then(|| self.sides[0].coedges.len()).or(self.ring_seam())
    }

    /// Whether its loops are those of a bridge.
    pub fn may_be_bridge(&self) -> bool {
        let has_plain_rails = self.sides.iter().skip(1).step_by(2).all(|side| side.coedges.len() == 1);
        self.sides.len() >= 4
            && self.sides.len().is_multiple_of(2)
            && has_plain_rails
            && self.holes.is_empty()
            && !self.is_fixed()
    }
}

impl Model {
    pub fn bridge_faces(&self) -> impl Iterator<Item = FaceId> + '_ {
        self.bridges.iter().copied()
    }

    pub fn is_rail(&self, edge: EdgeId) -> bool {
        self.faces_on(edge).iter().any(|&id| self.face(id).rails().any(|rail| rail.edge == edge))
    }

    /// Whether an edge gets its curve from the faces round it, as a rail and the seam of a blend do.
    pub fn follows_its_faces(&self, edge: EdgeId) -> bool {
        self.is_rail(edge) || (self.is_seam(edge) && !self.is_sewn(edge))
    }

    /// The patch that a bridge follows across this edge.
    pub fn patch_followed_across(&self, edge: EdgeId) -> Option<FaceId> {
        let &[a, b] = self.faces_on(edge) else { return None };
        let is_followed = |id: FaceId| !self.bridges.contains(&id) && !self.face(id).is_fixed();
        [[a, b], [b, a]]
            .into_iter()
            .find(|&[bridge, other]| self.bridges.contains(&bridge) && is_followed(other))
            .map(|pair| pair[1])
    }

    /// All faces of the bridge that has this one.
    pub fn bridge_of(&self, start: FaceId) -> Vec<FaceId> {
        let mut found = vec![start];
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            for &other in self.face(id).rails().flat_map(|rail| self.faces_on(rail.edge)) {
                if self.bridges.contains(&other) && !found.contains(&other) {
                    found.push(other);
                }
            }
            next += 1;
        }
        found
    }

    /// `None` unless a bridge follows a patch: fixed faces need no layer of their own to stay as they are.
    pub(super) fn without_bridges(&self) -> Option<Self> {
        let edges = || self.bridge_faces().flat_map(|id| self.face(id).edges());
        edges().find_map(|edge| self.patch_followed_across(edge))?;
        let mut model = self.scratch();
        self.bridge_faces().for_each(|id| model.set(Change::Face(id, None)));
        for rail in edges().filter(|&edge| self.is_rail(edge)) {
            if model.edges.contains_key(&rail) && model.faces_on(rail).is_empty() {
                model.remove_edge(rail);
            }
        }
        model.take_journal();
        Some(model)
    }
}
