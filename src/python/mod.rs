//! The extension module `polypatch._native`: the library, call for call. The package in `python/` puts defaults, arrays,
//! shapes, types and docstrings on top of it.

mod arguments;
mod geometry;
mod results;
mod scene;
mod worker;

use pyo3::prelude::*;

/// As in the program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::geometry::{
        PyMesh, PyPatch, curve_arc, curve_points, curve_through, curves_in, curves_in_file, mesh_from_triangles,
        open_mesh, schemes,
    };
    #[pymodule_export]
    use super::results::PyHandleId;
    #[pymodule_export]
    use super::scene::{PyScene, empty, export_defaults, from_cage, from_content, from_curves, from_file};
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
