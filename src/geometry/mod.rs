//! Surfaces: evaluating them, projecting onto them, and the patch of one that a face covers.

pub mod approximation;
mod chart;
mod extension;
pub mod functions;
pub mod intersection;
mod laying;
mod nearest;
mod nurbs_form;
mod offset;
mod patch;
mod plane;
pub mod primitives;
mod project;
mod quintic;
mod solved;
mod surface;
mod swept;
mod trimmed;

pub use chart::{Chart, OFF_CENTER, Pole, Window, on_line};
pub use laying::Laid;
pub use patch::{Geometry, Patch, Span, Triangulation, TrimmedPatch};
pub use plane::Plane;
pub use project::{ChartProjector, Foot};
pub use quintic::Quintic;
pub use solved::{Reached, Solved};
pub use surface::{Axes, Surface};
pub use trimmed::{Trimmed, joints};
