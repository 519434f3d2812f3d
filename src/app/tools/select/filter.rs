//! Limiting what a click or a box selects.

use crate::app::state::selection::{Item, Selection};
use crate::model::Model;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Filter {
    #[default]
    Anything,
    Faces,
    Curves,
    Bodies,
}

impl Filter {
    pub const ALL: [(Self, &str); 4] = [
        (Self::Anything, "Anything"),
        (Self::Faces, "Faces"),
        (Self::Curves, "Curves and edges"),
        (Self::Bodies, "Bodies"),
    ];

    pub fn takes_curves(self) -> bool {
        matches!(self, Self::Anything | Self::Curves)
    }

    pub fn takes_faces(self) -> bool {
        self != Self::Curves
    }

    /// The selection after a click on an item, or on nothing.
    pub fn picked(self, model: &Model, before: &Selection, item: Option<Item>, adds: bool) -> Selection {
        let mut picked = before.picked(item, adds);
        if let (Self::Bodies, Some(Item::Face(id))) = (self, item) {
            let is_added = picked.faces.contains(&id);
            for other in model.shell_of(id).into_iter().filter(|&other| Item::Face(other).is_selectable(model)) {
                _ = if is_added { picked.faces.insert(other) } else { picked.faces.remove(&other) };
            }
        }
        picked
    }

    /// Of what lies wholly in a box. A box that holds faces is meant for those, and not for the edges of the faces round them.
    pub fn boxed(self, model: &Model, mut within: Selection) -> Selection {
        match self {
            Self::Anything if within.faces.is_empty() => {}
            Self::Anything => within.edges.retain(|&edge| model.faces_on(edge).is_empty()),
            Self::Faces => within.edges.clear(),
            Self::Curves => within.faces.clear(),
            Self::Bodies => {
                within.edges.clear();
                let outside: Vec<_> = model.faces().keys().copied().filter(|id| !within.faces.contains(id)).collect();
                model.shells_of(&outside).into_iter().for_each(|id| _ = within.faces.remove(&id));
            }
        }
        within
    }
}
