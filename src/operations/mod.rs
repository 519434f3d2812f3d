//! What can be done to a model. The window, the commands, importing and the library all call these.

#[cfg(any(test, feature = "gui"))]
pub mod blending;
pub mod compare;
pub mod copies;
pub mod copying;
pub mod filling;
pub mod handles;
pub mod holes;
pub mod imprint;
pub mod inner_loops;
pub mod mending;
pub mod moving;
#[cfg(any(test, feature = "gui"))]
pub mod offered;
pub mod optimise;
#[cfg(any(test, feature = "gui"))]
pub mod patterns;
pub mod rebuilding;
pub mod shaping;
#[cfg(any(test, feature = "gui"))]
pub mod snap;
pub mod split;
pub mod structure;
pub mod symmetry;
pub mod tangents;
pub mod through;
pub mod unfold;
