//! IGES 5.3: curves, surfaces and solids in, trimmed surfaces out.

mod curves;
mod faces;
mod parse;
mod read;
mod surfaces;
mod write;

pub use read::read;
pub use write::write;

/// The columns of a line that hold data: in the global section, and in the parameter section.
const GLOBAL_COLUMNS: usize = 72;
const PARAMETER_COLUMNS: usize = 64;
