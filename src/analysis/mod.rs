//! Measuring surfaces: curvature, continuity, deviation, volume and clashes.

mod clashes;
mod continuity;
mod coverage;
mod deviation;
mod measures;
mod mesh_checks;
mod self_crossing;
mod stray;
mod thickness;
mod volume;

pub use clashes::{Clash, ClashKind, Facets, clashes_of, clashes_of_new};
#[cfg(any(test, feature = "gui"))]
pub use continuity::Joint;
pub use continuity::{EdgeContinuity, VISIBLE_CREASE_DEGREES, VISIBLE_CURVATURE_JUMP, tangent_plane_error};
pub use coverage::Coverage;
pub use deviation::{Deviation, signed_distance};
pub use measures::{Measures, Variation};
pub use mesh_checks::{FaceCheck, LastCheck, MeshChecks};
pub use self_crossing::self_crossing;
pub use stray::stray;
pub use thickness::{thicknesses, triangles_of};
pub use volume::volume;
