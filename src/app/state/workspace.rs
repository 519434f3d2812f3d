//! The open document, and where it came from.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::prelude::Resource;

use crate::curves::DEFAULT_JOIN_TOLERANCE;
use crate::document::{Document, Scene};
use crate::formats::{Reading, Up, holds_cage};
use crate::math::{Curve, reflect};
use crate::mesh::ReferenceMesh;
use crate::model::{EdgeId, FaceId, Model};
use crate::schemes::Scheme;
use crate::solids;
use crate::steps::{FIRST_ID, Stage};

/// What a file does not say of itself, and the designer can.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interpretation {
    pub up: Up,
    /// Whether its cage is subdivided. `None` if it has no cage, or that is not known yet.
    pub subdivides: Option<bool>,
}

impl Interpretation {
    /// Of a scene that has just been read so.
    pub fn of(scene: &Scene, file: &Path, reading: Reading) -> Self {
        // A mesh that is too dense has become the reference instead.
        let has_cage = scene.reference.is_none() && holds_cage(file);
        Self { up: reading.up, subdivides: has_cage.then_some(reading.subdivision) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    File(PathBuf, Interpretation),
    /// A sample or a new scene, by its title.
    Untitled(String),
    /// A copy of unsaved work, by the name of its scene.
    Recovered(String),
}

/// The reference mesh that was last asked for.
pub struct Reference {
    pub path: PathBuf,
    /// `None` until it is loaded.
    pub mesh: Option<Arc<ReferenceMesh>>,
}

/// Names a committed state of the document that is open.
pub type State = (u64, u64);

/// For each compared scheme, the model that a round gives if its corners adopt that scheme.
pub type Alternatives = BTreeMap<Scheme, Model>;

#[derive(Resource)]
pub struct Workspace {
    pub document: Document,
    /// What was opened, or last saved.
    pub origin: Origin,
    /// Counts the documents that have been open.
    pub generation: u64,
    /// Counts every change, previews included.
    pub revision: u64,
    /// The state that is on disk.
    pub saved: Option<State>,
    pub reference: Option<Reference>,
    /// What the steps make of the skin, while that is shown in its place.
    pub result: Option<Arc<Stage>>,
    /// The same in other schemes, while the corners of a round are compared.
    pub alternatives: Option<Arc<Alternatives>>,
}

impl Workspace {
    pub fn new(scene: Scene, file: Option<PathBuf>) -> Self {
        let sample = || Origin::Untitled(crate::formats::samples::SAMPLES[0].name.into());
        Self {
            document: Document::new(scene),
            origin: file.map_or_else(sample, |file| Origin::File(file, Interpretation::default())),
            generation: 0,
            revision: 0,
            saved: Some((0, 0)),
            reference: None,
            result: None,
            alternatives: None,
        }
    }

    pub fn opened(scene: Scene, file: PathBuf, reading: Reading) -> Self {
        let taken = Interpretation::of(&scene, &file, reading);
        Self { origin: Origin::File(file, taken), ..Self::new(scene, None) }
    }

    pub fn replace(&mut self, scene: Scene, origin: Origin) {
        let generation = self.generation + 1;
        let saved = (!matches!(origin, Origin::Recovered(_))).then_some((generation, 0));
        *self = Self { origin, generation, revision: self.revision + 1, saved, ..Self::new(scene, None) };
    }

    pub fn scene(&self) -> &Scene {
        self.document.scene()
    }

    /// The skin, which is what is selected and edited.
    pub fn model(&self) -> &Model {
        &self.scene().model
    }

    /// The one whose faces are on show.
    pub fn shown_model(&self) -> &Model {
        self.result.as_ref().map_or(self.model(), |stage| &stage.model)
    }

    /// The one that a face with this id would be in.
    pub fn model_of(&self, face: FaceId) -> &Model {
        if face.0 >= FIRST_ID { self.shown_model() } else { self.model() }
    }

    /// Whether a face is of the model on show. It may still be hidden.
    pub fn shows(&self, face: FaceId) -> bool {
        self.shown_model().faces().contains_key(&face)
    }

    /// What is left of a hidden patch is hidden too.
    pub fn is_visible(&self, face: FaceId) -> bool {
        let own = match self.result.as_ref().and_then(|stage| stage.origins.get(&face)) {
            Some(&(solids::Origin::Skin(id) | solids::Origin::Image(id))) => FaceId(id),
            _ => face,
        };
        self.shows(face) && self.model().faces().get(&own).is_none_or(|own| !own.hidden)
    }

    /// For an edge of the skin, or of the result.
    pub fn is_edge_visible(&self, edge: EdgeId) -> bool {
        match edge.0 < FIRST_ID {
            true => self.model().edges().contains_key(&edge) && !self.model().is_hidden(edge),
            false => self.shown_model().faces_on(edge).iter().any(|&face| self.is_visible(face)),
        }
    }

    /// A curve that was drawn on the mirror image is kept as its own image, on the side that is modelled.
    pub fn on_modelled_side(&self, curve: Curve) -> Curve {
        let Some(axis) = self.model().mirror() else { return curve };
        let (side, own) = (self.model().bounds().center()[axis], curve.bounds());
        let slack = DEFAULT_JOIN_TOLERANCE * own.diagonal();
        let is_on_image = (side > 0.0 && own.max[axis] <= slack) || (side < 0.0 && own.min[axis] >= -slack);
        if is_on_image && own.center()[axis].abs() > slack { curve.mapped(|point| reflect(point, axis)) } else { curve }
    }

    /// Changes whenever another result is shown.
    pub fn result_address(&self) -> Option<usize> {
        self.result.as_ref().map(|stage| Arc::as_ptr(stage).addr())
    }

    /// Changes whenever other alternatives are shown.
    pub fn alternatives_address(&self) -> Option<usize> {
        self.alternatives.as_ref().map(|models| Arc::as_ptr(models).addr())
    }

    pub fn state(&self) -> State {
        (self.generation, self.document.state())
    }

    pub fn is_modified(&self) -> bool {
        self.saved != Some(self.state()) || self.document.is_previewing()
    }

    pub fn file(&self) -> Option<&Path> {
        if let Origin::File(path, _) = &self.origin { Some(path) } else { None }
    }

    pub fn name(&self) -> String {
        match &self.origin {
            Origin::File(path, _) => file_name(path),
            Origin::Untitled(title) => title.clone(),
            Origin::Recovered(name) => format!("Recovered {name}"),
        }
    }

    pub fn reference_mesh(&self) -> Option<&Arc<ReferenceMesh>> {
        self.reference.as_ref()?.mesh.as_ref()
    }
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}
