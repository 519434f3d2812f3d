//! Triangle meshes: those made from patches, and those that patches are fitted to.

mod deflection;
mod reference;
mod tessellation;

pub use deflection::Deflection;
pub use reference::{Nearest, ReferenceMesh, Triangle};
pub use tessellation::{FaceMesh, Mesh};
