//! STEP (ISO 10303-21, AP214): curves in, faces out.

mod curves;
mod parse;
mod read;
mod write;

pub use read::read;
pub use write::write;
