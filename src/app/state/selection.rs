//! What is selected.

use std::collections::BTreeSet;

use bevy::prelude::Resource;

use crate::model::{EdgeId, FaceId, Model};
use crate::operations::handles::Handle;

#[derive(Resource, Default, Clone, Debug, PartialEq)]
pub struct Selection {
    pub faces: BTreeSet<FaceId>,
    pub edges: BTreeSet<EdgeId>,
    /// Among the handles that the faces and edges show.
    pub handles: BTreeSet<Handle>,
}

/// Whether the selection was made on the mirror image. Its handles are then shown, dragged and typed there.
#[derive(Resource, Default)]
pub struct OnImage(pub bool);

/// The faces that Delete is about to take besides the selected ones. They are shown first, and a second Delete takes them.
#[derive(Resource, Default, Clone, PartialEq)]
pub struct Doomed(pub BTreeSet<FaceId>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    Handle(Handle),
    Edge(EdgeId),
    Face(FaceId),
}

impl Item {
    /// What is hidden or locked cannot be selected.
    pub fn is_selectable(self, model: &Model) -> bool {
        match self {
            Self::Face(id) => !model.face(id).hidden && !model.face(id).locked,
            Self::Edge(id) => !model.is_hidden(id) && !model.is_locked(id),
            Self::Handle(Handle::Vertex(id)) => {
                let edges = model.edges_at(id);
                !edges.iter().all(|&edge| model.is_hidden(edge)) && !edges.iter().any(|&edge| model.is_locked(edge))
            }
            Self::Handle(Handle::CurvePoint(id, _)) => Self::Edge(id).is_selectable(model),
            Self::Handle(handle) => handle.face().is_none_or(|id| Self::Face(id).is_selectable(model)),
        }
    }
}

fn toggle<T: Ord>(set: &mut BTreeSet<T>, item: T) {
    if !set.remove(&item) {
        set.insert(item);
    }
}

impl Selection {
    /// The faces that the inspector is about. A scene's only face always is.
    pub fn active_faces(&self, model: &Model) -> Vec<FaceId> {
        if model.faces().len() == 1 {
            model.faces().keys().copied().collect()
        } else {
            self.faces.iter().copied().collect()
        }
    }

    /// The faces that a command works on: all, if none is selected.
    pub fn faces_or_all(&self, model: &Model) -> Vec<FaceId> {
        if self.faces.is_empty() {
            model.faces().keys().copied().collect()
        } else {
            self.faces.iter().copied().collect()
        }
    }

    pub fn edge_list(&self) -> Vec<EdgeId> {
        self.edges.iter().copied().collect()
    }

    pub fn face_list(&self) -> Vec<FaceId> {
        self.faces.iter().copied().collect()
    }

    /// Whether any face or curve is selected.
    pub fn has_parts(&self) -> bool {
        !self.faces.is_empty() || !self.edges.is_empty()
    }

    /// The selected curves, and those of the selected faces.
    pub fn all_edges(&self, model: &Model) -> BTreeSet<EdgeId> {
        self.faces.iter().flat_map(|&id| model.face(id).edges()).chain(self.edges.iter().copied()).collect()
    }

    pub fn contains(&self, item: Item) -> bool {
        match item {
            Item::Handle(handle) => self.handles.contains(&handle),
            Item::Edge(edge) => self.edges.contains(&edge),
            Item::Face(face) => self.faces.contains(&face),
        }
    }

    pub fn insert(&mut self, item: Item) {
        match item {
            Item::Handle(handle) => self.handles.insert(handle),
            Item::Edge(edge) => self.edges.insert(edge),
            Item::Face(face) => self.faces.insert(face),
        };
    }

    /// After a click on an item, or on nothing. Picking a handle keeps the face or curve that shows it.
    pub fn picked(&self, item: Option<Item>, adds: bool) -> Self {
        let is_handle = matches!(item, Some(Item::Handle(_)));
        let mut picked = if adds || is_handle { self.clone() } else { Self::default() };
        if !adds || (item.is_some() && !is_handle) {
            picked.handles.clear();
        }
        match item {
            Some(Item::Handle(handle)) => toggle(&mut picked.handles, handle),
            Some(Item::Edge(edge)) => toggle(&mut picked.edges, edge),
            Some(Item::Face(face)) => toggle(&mut picked.faces, face),
            None => {}
        }
        picked
    }

    /// What is locked goes too, wherever it was selected.
    pub fn forget_missing(&mut self, model: &Model) {
        self.faces.retain(|id| model.faces().get(id).is_some_and(|face| !face.locked));
        self.edges.retain(|&id| model.edges().contains_key(&id) && !model.is_locked(id));
        self.handles.retain(|handle| match *handle {
            Handle::Vertex(id) => model.vertices().contains_key(&id),
            Handle::CurvePoint(id, index) => {
                model.edges().get(&id).is_some_and(|edge| index + 1 < edge.curve.points.len())
            }
            Handle::Pin(id, index) => model.faces().get(&id).is_some_and(|face| index < face.through.pins.len()),
            _ => handle.face().is_some_and(|id| model.faces().contains_key(&id)),
        });
    }
}
