//! The model: vertices, the edges between them, and the faces that their loops bound. Curves that a designer drew, the
//! patches on them and the faces of CAD parts are all kept here, and every operation works on this one topology.
//!
//! A *coedge* is an edge with a direction. A *half-edge* is a coedge that has its face on the left, seen from outside. An
//! *exit* is a coedge that starts at a given vertex. A *side* is the run of coedges from one corner of a face to the next,
//! and a *rim* is a loop of edges that have a face on one side only.

mod bridges;
mod division;
mod drafts;
mod entities;
mod exact;
mod field;
mod journal;
mod loops;
mod orientation;
mod split;
#[cfg(test)]
pub mod tests;
mod validate;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

use crate::fairing::Continuity;
use crate::math::{Bounds, Curve, Vec3};

pub use bridges::BRIDGE_FULLNESS;
pub use entities::{
    Bridge, Coedge, Color, Edge, EdgeId, Face, FaceId, Inlay, Lean, Loop, OWN_COLOR, OnSide, Role, Side, Source,
    Subassembly, Through, VertexId,
};
pub use field::{Field, TangentPlanes, Tilt};
pub use journal::{Change, NextIds};
pub use loops::MIN_CORNER_TURN;
pub use split::EdgeSplit;

/// Entities are shared between copies of a model, so a copy is cheap.
#[derive(Clone, Debug, Default)]
pub struct Model {
    vertices: BTreeMap<VertexId, Vec3>,
    edges: BTreeMap<EdgeId, Arc<Edge>>,
    faces: BTreeMap<FaceId, Arc<Face>>,
    /// The patches that have been divided. They share their ids with the faces, but bound no edge.
    wholes: BTreeMap<FaceId, Arc<Face>>,
    bridges: BTreeSet<FaceId>,
    mirror: Option<usize>,
    edges_at: HashMap<VertexId, Vec<EdgeId>>,
    faces_on: HashMap<EdgeId, Vec<FaceId>>,
    /// Worked out when first asked for, and dropped by any change.
    undivided: OnceLock<Option<Arc<Self>>>,
    journal: Vec<Change>,
    next_ids: NextIds,
    /// As they were when the journal was last taken.
    committed_ids: NextIds,
    pub followers: drafts::Followers,
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (&self.vertices, &self.edges, &self.faces, &self.wholes, self.mirror)
            == (&other.vertices, &other.edges, &other.faces, &other.wholes, other.mirror)
    }
}

impl Model {
    pub fn vertices(&self) -> &BTreeMap<VertexId, Vec3> {
        &self.vertices
    }

    pub fn edges(&self) -> &BTreeMap<EdgeId, Arc<Edge>> {
        &self.edges
    }

    pub fn faces(&self) -> &BTreeMap<FaceId, Arc<Face>> {
        &self.faces
    }

    pub fn mirror(&self) -> Option<usize> {
        self.mirror
    }

    pub fn edge(&self, id: EdgeId) -> &Edge {
        &self.edges[&id]
    }

    /// A face, or a whole.
    pub fn face(&self, id: FaceId) -> &Face {
        self.faces.get(&id).unwrap_or_else(|| &self.wholes[&id])
    }

    pub fn edges_at(&self, vertex: VertexId) -> &[EdgeId] {
        self.edges_at.get(&vertex).map_or(&[], Vec::as_slice)
    }

    /// A face is there twice if the edge is its seam.
    pub fn faces_on(&self, edge: EdgeId) -> &[FaceId] {
        self.faces_on.get(&edge).map_or(&[], Vec::as_slice)
    }

    /// Whether an edge bounds nothing, not even a whole whose piece there has been deleted.
    pub fn is_bare(&self, edge: EdgeId) -> bool {
        self.faces_on(edge).is_empty()
            && self.undivided().is_none_or(|model| !model.edges.contains_key(&edge) || model.is_bare(edge))
    }

    /// Whether an edge is hidden, itself or with all its faces.
    pub fn is_hidden(&self, edge: EdgeId) -> bool {
        let faces = self.faces_on(edge);
        self.edge(edge).hidden || (!faces.is_empty() && faces.iter().all(|&id| self.face(id).hidden))
    }

    /// Whether an edge is locked, itself or by a face that would move with it.
    #[cfg(feature = "gui")]
    pub fn is_locked(&self, edge: EdgeId) -> bool {
        self.edge(edge).locked || self.faces_on(edge).iter().any(|&id| self.face(id).locked)
    }

    /// Whether the edge has surface on both sides, counting mirror images.
    pub fn is_shared(&self, edge: EdgeId) -> bool {
        match self.faces_on(edge).len() {
            1 => self.mirror.is_some_and(|axis| self.edge(edge).lies_in_plane(axis)),
            count => count > 1,
        }
    }

    /// Whether the patches on an edge are held to tangent planes there.
    pub fn is_smooth(&self, edge: EdgeId) -> bool {
        self.is_shared(edge) && !self.edge(edge).is_sharp() && !self.is_sewn(edge) && !self.is_seam(edge)
    }

    /// Every way out of a vertex; a closed edge gives two.
    pub fn exits(&self, vertex: VertexId) -> impl Iterator<Item = Coedge> + '_ {
        let both = |&edge: &EdgeId| [false, true].map(|reversed| Coedge { edge, reversed });
        self.edges_at(vertex).iter().flat_map(both).filter(move |&exit| self.start_of(exit) == vertex)
    }

    pub fn start_of(&self, coedge: Coedge) -> VertexId {
        self.edge(coedge.edge).ends[usize::from(coedge.reversed)]
    }

    pub fn end_of(&self, coedge: Coedge) -> VertexId {
        self.start_of(coedge.opposite())
    }

    /// The edge's curve in the direction of use.
    pub fn curve_of(&self, coedge: Coedge) -> crate::math::Piecewise {
        self.edge(coedge.edge).curve.to_piecewise().reversed_if(coedge.reversed)
    }

    /// The same with its ends moved onto its vertices, so that a loop of them closes.
    pub fn closed_curve_of(&self, coedge: Coedge) -> crate::math::Piecewise {
        let Edge { ends, curve, .. } = self.edge(coedge.edge);
        let [start, end] = ends.map(|end| self.vertices[&end]);
        let misses = (curve.start(), curve.end()) != (start, end);
        if misses { curve.with_ends(start, end).to_piecewise() } else { curve.to_piecewise() }
            .reversed_if(coedge.reversed)
    }

    /// The box around the curves and the fixed faces, without their mirror images.
    pub fn bounds(&self) -> Bounds {
        // A ball has but one curve, so fixed faces count too.
        let fixed =
            self.faces.values().filter(|face| face.is_fixed()).filter_map(|face| face.solved.as_ref()?.surface.bulge());
        fixed.fold(Bounds::of_curves(self.edges.values().map(|edge| edge.curve.to_piecewise())), Bounds::union)
    }

    pub fn add_vertex(&mut self, position: Vec3) -> VertexId {
        let id = VertexId(self.next_ids.vertex);
        self.set(Change::Vertex(id, Some(position)));
        id
    }

    /// Adds a curve between two vertices, moving its ends onto them.
    pub fn add_edge(&mut self, ends: [VertexId; 2], curve: &Curve) -> EdgeId {
        self.add_tolerant_edge(ends, curve.with_ends(self.vertices[&ends[0]], self.vertices[&ends[1]]), Continuity::G2)
    }

    /// The same, leaving the curve as it is.
    pub fn add_tolerant_edge(&mut self, ends: [VertexId; 2], curve: Curve, continuity: Continuity) -> EdgeId {
        let id = EdgeId(self.next_ids.edge);
        let tilt = Tilt::default();
        let edge = Edge {
            name: String::new(),
            hidden: false,
            locked: false,
            ends,
            curve,
            continuity,
            field: None,
            tilt,
            even_twist: false,
            inlay: None,
        };
        self.set(Change::Edge(id, Some(Arc::new(edge))));
        id
    }

    pub fn add_face(&mut self, face: Face) -> FaceId {
        let id = FaceId(self.next_ids.face);
        self.set(Change::Face(id, Some(Arc::new(face))));
        id
    }

    pub fn change_edge(&mut self, id: EdgeId, change: impl FnOnce(&mut Edge)) {
        let mut edge = self.edge(id).clone();
        change(&mut edge);
        self.set(Change::Edge(id, Some(Arc::new(edge))));
    }

    /// Makes an edge a crease, or gives one that was as much continuity as it can have.
    pub fn set_sharp(&mut self, id: EdgeId, sharp: bool) {
        if sharp != self.edge(id).is_sharp() {
            self.change_edge(id, |edge| edge.continuity = if sharp { Continuity::G0 } else { Continuity::G2 });
        }
    }

    pub fn change_face(&mut self, id: FaceId, change: impl FnOnce(&mut Face)) {
        let mut face = self.face(id).clone();
        change(&mut face);
        self.set(Change::Face(id, Some(Arc::new(face))));
    }

    /// Removes an edge with the faces on it, and the vertices that it leaves bare.
    pub fn remove_edge(&mut self, id: EdgeId) {
        for face in self.faces_on(id).to_vec() {
            self.set(Change::Face(face, None));
        }
        let ends = self.edge(id).ends;
        self.set(Change::Edge(id, None));
        for vertex in ends {
            if self.edges_at(vertex).is_empty() {
                self.set(Change::Vertex(vertex, None));
            }
        }
    }
}

impl Model {
    /// Whether an edge has the same face on both sides.
    pub fn is_seam(&self, edge: EdgeId) -> bool {
        matches!(*self.faces_on(edge), [a, b] if a == b)
    }

    /// Removes faces, and the edges of parts that this leaves without any: those were no curves of the designer's.
    pub fn remove_faces(&mut self, faces: &[FaceId]) {
        let goes_with_its_face = |&edge: &EdgeId| self.fixed_face_on(edge).is_some() || self.follows_its_faces(edge);
        let of_parts: BTreeSet<EdgeId> =
            faces.iter().flat_map(|&id| self.face(id).edges()).filter(goes_with_its_face).collect();
        faces.iter().for_each(|&id| self.set(Change::Face(id, None)));
        for edge in of_parts {
            if self.faces_on(edge).is_empty() {
                self.remove_edge(edge);
            }
        }
    }
}
