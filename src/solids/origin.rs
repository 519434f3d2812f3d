//! Faces are named by what made them, so that a name still holds after the curves have moved.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Origin {
    /// The patch or face of the skin with this id.
    Skin(u32),
    /// Its mirror image.
    Image(u32),
    /// The step with this id, and which of its faces, in terms of those that it was made from.
    Step(u32, String),
}

impl Origin {
    /// Whether the step with this id made the face.
    pub fn is_of(&self, step: u32) -> bool {
        matches!(self, Self::Step(own, _) if *own == step)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Skin(id) => write!(f, "{id}"),
            Self::Image(id) => write!(f, "{id}'"),
            Self::Step(id, part) => write!(f, "{id}:{part}"),
        }
    }
}

/// The id of the step that is making faces.
#[derive(Clone, Copy, Debug)]
pub struct Maker(pub u32);

impl Maker {
    pub fn origin(self, part: impl fmt::Display) -> Origin {
        Origin::Step(self.0, part.to_string())
    }
}
