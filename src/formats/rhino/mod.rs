//! Rhino's `.3dm`: versions 3 to 8 in, version 5 out.
//!
//! A file is a tree of chunks, each a type code and a length. Its tables hold the settings, the layers, the definitions of
//! blocks, and the objects. The layout is that of McNeel's openNURBS.

mod archive;
mod brep;
mod codes;
mod curves;
mod extrusion;
mod meshes;
mod read;
mod subd;
mod surfaces;
mod tables;
mod write;

pub use read::read;
pub use write::write;
