//! The sample scenes, embedded so that an installed program has them.

use crate::document::Scene;
use crate::error::Result;

#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only the window lists them"))]
pub struct SampleScene {
    pub name: &'static str,
    pub description: &'static str,
    text: &'static str,
    /// The file name and content of its reference mesh.
    pub mesh: Option<(&'static str, &'static [u8])>,
}

macro_rules! sample {
    ($file:literal, $name:literal, $description:literal) => {
        SampleScene {
            name: $name,
            description: $description,
            text: include_str!(concat!("../../scenes/", $file, ".ron")),
            mesh: None,
        }
    };
}

pub const SAMPLES: [SampleScene; 12] = [
    sample!("five-sided", "Five-sided patch", "One patch with a center to drag"),
    sample!("three-sided", "Three-sided patch", "A sail"),
    sample!("six-sided", "Six-sided patch", "A saddle"),
    sample!("eight-sided", "Eight-sided patch", "A canopy"),
    sample!(
        "vertex-blend",
        "Vertex blend",
        "Three rounds meet at a box's corner in a six-sided setback patch; click Round 2 to shape it"
    ),
    sample!("pocket", "Pocket", "A recess in a panel, with smooth and sharp edges"),
    SampleScene {
        mesh: Some(("sphere.ply", include_bytes!("../../scenes/sphere.ply"))),
        ..sample!("sphere", "Sphere", "Eight triangles, with a reference mesh to measure and fit them by")
    },
    sample!("mouse", "Computer mouse", "A closed, mirrored body"),
    sample!("car", "Car body", "An open, mirrored shell with wheel arches"),
    sample!("housing", "Part with holes", "A CAD part that lacks a corner, a fillet and a cap"),
    sample!("finished-mouse", "Finished mouse", "A slot, a round, a parting line and a wall, which follow the curves"),
    sample!("hair-dryer", "Hair dryer", "A revolved barrel and an extruded handle, joined with a round and hollowed"),
];

impl SampleScene {
    pub fn scene(&self) -> Result<Scene> {
        Scene::from_bytes(self.text.as_bytes(), "ron", Default::default())
    }
}

impl Scene {
    /// The five-sided patch that the modeler starts with.
    pub fn sample() -> Self {
        SAMPLES[0].scene().unwrap_or_default()
    }
}
