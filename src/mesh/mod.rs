//! Triangle meshes: those made from patches, and those that patches are fitted to.

mod reference;
mod stitch;
mod tessellation;

pub use reference::{ReferenceMesh, Triangle};
pub use stitch::Stitching;
pub use tessellation::{Mesh, Part};
