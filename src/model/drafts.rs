//! What a drag keeps of its splines from one step to the next.

use std::collections::BTreeMap;

use super::{FaceId, Model};
use crate::fairing::Follower;

/// What the splines of a drag keep from one step to the next. It is no part of the model, so a copy starts without.
#[derive(Default)]
pub struct Followers(pub BTreeMap<FaceId, Follower>);

impl Clone for Followers {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl std::fmt::Debug for Followers {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}

impl Model {
    /// Frees what the drafts of a drag have kept.
    #[cfg(any(test, feature = "gui"))]
    pub fn forget_drafts(&mut self) {
        self.followers = Followers::default();
    }
}
