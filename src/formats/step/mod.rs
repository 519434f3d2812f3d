//! STEP (ISO 10303-21): AP203, AP214 and AP242 in, AP214 out.

mod assembly;
mod curves;
mod faces;
mod parse;
mod read;
mod styles;
mod surfaces;
mod tessellated;
mod write;

pub use read::read;
pub use write::write;
