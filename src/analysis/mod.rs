//! Measuring surfaces: curvature, continuity and deviation.

mod continuity;
mod deviation;
mod measures;

pub use continuity::{EdgeContinuity, Joint, tangent_plane_error};
pub use deviation::{Deviation, signed_distance};
pub use measures::{Measures, Variation};
