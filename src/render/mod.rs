//! Pictures without a graphics card, and the shading rules that the window's shader follows too.

mod camera;
mod canvas;
mod picture;
mod raster;
mod shading;
#[cfg(test)]
mod tests;

pub use camera::{Camera, facing};
pub use picture::{Picture, View};
pub use shading::{BACKGROUND, Color, ColorMap, Fragment, Mode, Shading, automatic_range, body_color};
#[cfg(any(test, feature = "gui"))]
pub use {canvas::to_bytes, picture::Shown};
#[cfg(feature = "gui")]
pub use {picture::grid_for, shading::Legend};
