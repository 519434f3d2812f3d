//! Patches that have been divided without a change of shape.
//!
//! A curve that is drawn on a patch is *inlaid* in it. The patch lives on as a *whole*, which keeps its loop and decides
//! the surface as before; the model's faces there are its *pieces*, which share that surface. A face that has taken the
//! place of a piece *rests on* the whole: it meets the whole's surface, and the whole knows nothing of it.
//!
//! Fields, ribbons and splines are worked out in the [undivided](Model::undivided) model, so an edit gives a divided patch
//! the very surface that it would have had undivided.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Change, Coedge, Edge, EdgeId, Face, FaceId, Model, Role};

impl Model {
    pub fn wholes(&self) -> &BTreeMap<FaceId, Arc<Face>> {
        &self.wholes
    }

    pub fn pieces_of(&self, whole: FaceId) -> Vec<FaceId> {
        self.faces.iter().filter(|(_, face)| face.whole() == Some(whole)).map(|(&id, _)| id).collect()
    }

    pub fn inlays_of(&self, whole: FaceId) -> Vec<EdgeId> {
        let lies_on_it = |edge: &Edge| edge.inlay.as_ref().is_some_and(|inlay| inlay.whole == whole);
        self.edges.iter().filter(|(_, edge)| lies_on_it(edge)).map(|(&id, _)| id).collect()
    }

    /// The faces that decide the surfaces of these: each itself, or its whole.
    pub fn deciding(&self, faces: &[FaceId]) -> Vec<FaceId> {
        let mut seen = BTreeSet::new();
        faces.iter().map(|&id| self.face(id).whole().unwrap_or(id)).filter(|&id| seen.insert(id)).collect()
    }

    /// These faces, the wholes of those that are pieces, and all other pieces of those wholes.
    pub fn with_wholes(&self, faces: &[FaceId]) -> Vec<FaceId> {
        let wholes: BTreeSet<FaceId> = faces.iter().filter_map(|&id| self.face(id).whole()).collect();
        let pieces = wholes.iter().flat_map(|&whole| self.pieces_of(whole));
        faces.iter().copied().chain(pieces).chain(wholes.iter().copied()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Whether a face, which has or had that id, lies where a part of a whole would.
    pub fn rests_on(&self, id: FaceId, face: &Face, whole_id: FaceId) -> bool {
        let whole = self.face(whole_id);
        let is_inlaid = |edge: EdgeId| {
            self.edges.get(&edge).and_then(|edge| edge.inlay.as_ref()).is_some_and(|inlay| inlay.whole == whole_id)
        };
        // Of two wholes on one half-edge, the later was made in the other's place.
        let is_later = face.role != Role::Whole || id > whole_id;
        let shares_half_edge = |own: Coedge| whole.coedges().any(|other| whole.outward(other) == face.outward(own));
        id != whole_id && face.coedges().any(|own| is_inlaid(own.edge) || (is_later && shares_half_edge(own)))
    }

    /// The model with its last divisions taken back: wholes in the place of their pieces, of their inlaid curves, and of what
    /// rests on them. A whole that another rests on stays divided until the next step. Bridges rest on all else, and go first. `None` if there is no whole or bridge.
    pub fn undivided(&self) -> Option<&Self> {
        if self.wholes.is_empty() && self.bridges.is_empty() {
            return None;
        }
        self.undivided
            .get_or_init(|| self.without_bridges().or_else(|| self.without_last_divisions()).map(Arc::new))
            .as_deref()
    }

    /// This model, and then each that is undivided one step further.
    pub fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |model| model.undivided())
    }

    /// The model in which a face's surface is decided: the most undivided one that has it.
    pub fn deciding_layer(&self, id: FaceId) -> &Self {
        self.layers().filter(|model| model.faces.contains_key(&id)).last().unwrap_or(self)
    }

    fn without_last_divisions(&self) -> Option<Self> {
        let is_complete = |whole: &Face| whole.edges().all(|edge| self.edges.contains_key(&edge));
        let is_last = |id: FaceId| !self.wholes.iter().any(|(&other, face)| self.rests_on(other, face, id));
        let last: BTreeSet<FaceId> = self.wholes.keys().copied().filter(|&id| is_last(id)).collect();
        if last.is_empty() {
            return None;
        }
        let mut model = self.scratch();
        let inlays: Vec<EdgeId> = last.iter().flat_map(|&whole| self.inlays_of(whole)).collect();
        for &id in &last {
            let whole = &self.wholes[&id];
            let beside: BTreeSet<FaceId> = whole.edges().flat_map(|edge| self.faces_on(edge)).copied().collect();
            for other in beside.into_iter().filter(|&other| self.rests_on(other, self.face(other), id)) {
                model.set(Change::Face(other, None));
            }
            // In the middle of an edit, a whole may have lost an edge.
            let restored = is_complete(whole).then(|| Arc::new(Face { role: Role::Own, ..(**whole).clone() }));
            model.set(Change::Face(id, restored));
        }
        inlays.into_iter().for_each(|edge| model.remove_edge(edge));
        model.take_journal();
        Some(model)
    }
}
