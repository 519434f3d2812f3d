//! The schemes that are shown side by side, and on which faces.

use bevy::prelude::Resource;

use crate::model::{FaceId, Model};
use crate::schemes::Scheme;

#[derive(Resource, Clone, PartialEq)]
pub struct Comparison {
    pub active: bool,
    pub schemes: Vec<Scheme>,
    /// Empty for the whole model.
    pub faces: Vec<FaceId>,
    /// What the difference map measures from.
    pub base: Scheme,
}

impl Default for Comparison {
    fn default() -> Self {
        Self {
            active: false,
            schemes: vec![Scheme::Cb, Scheme::Mp, Scheme::Gb, Scheme::Hybrid],
            faces: vec![],
            base: Scheme::Mp,
        }
    }
}

impl Comparison {
    /// Until the designer has chosen schemes, a comparison of splines shows the spline, and measures from it.
    pub fn take_in_spline(&mut self) {
        if self.schemes == Self::default().schemes {
            self.schemes = vec![Scheme::Mp, Scheme::Gb, Scheme::Hybrid, Scheme::Spline];
            self.base = Scheme::Spline;
        }
    }

    /// The scheme of each view; `None` shows every face in its own.
    pub fn views(&self) -> Vec<Option<Scheme>> {
        if self.active { self.schemes.iter().copied().map(Some).collect() } else { vec![None] }
    }

    /// Whether it is of the corners that a round has left, and not of the skin's patches.
    pub fn is_of_result(&self) -> bool {
        self.active && self.faces.iter().any(|id| id.0 >= crate::steps::FIRST_ID)
    }

    pub fn shows(&self, face: FaceId) -> bool {
        !self.active || self.faces.is_empty() || self.faces.contains(&face)
    }

    pub fn shown_faces(&self, model: &Model) -> Vec<FaceId> {
        model.faces().keys().copied().filter(|&id| self.shows(id)).collect()
    }
}
