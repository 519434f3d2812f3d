//! Measuring surfaces: curvature, continuity, deviation and clashes.

mod clashes;
mod continuity;
mod deviation;
mod measures;
#[cfg(any(test, feature = "gui"))]
mod volume;

pub use clashes::{ClashKind, Facets, clashes};
pub use continuity::{EdgeContinuity, tangent_plane_error};
pub use deviation::{Deviation, signed_distance};
pub use measures::{Measures, Variation};
#[cfg(any(test, feature = "gui"))]
pub use {continuity::Joint, volume::volume};
