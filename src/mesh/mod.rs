//! Triangle meshes: those made from patches, and those that patches are fitted to.

mod reference;
mod tessellation;

pub use reference::{Nearest, ReferenceMesh, Triangle};
pub use tessellation::{FaceMesh, Mesh};
