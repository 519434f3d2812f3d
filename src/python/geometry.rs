//! Patches, reference meshes and curves, apart from a scene.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{Element, PyReadonlyArray2};
use pyo3::prelude::*;
use rayon::prelude::*;

use super::results::rows;
use super::worker::run;
use crate::diagnostics::Log;
use crate::formats::{Up, read_outline};
use crate::{Diagnostic, NurbsCurve, Patch, ReferenceMesh, Scheme, SurfacePoint};

type Point = [f64; 3];

/// So many points are evaluated, or projected, between two looks at whether the work has been stopped.
const BATCH: usize = 4096;

/// A copy, since another thread may change the array while the GIL is released. The package sees to its shape and order.
fn copied<T: Element + Copy, const N: usize>(array: &PyReadonlyArray2<T>) -> PyResult<Vec<[T; N]>> {
    Ok(array.as_slice()?.as_chunks().0.to_vec())
}

fn row(SurfacePoint { position: [x, y, z], normal: [nx, ny, nz], mean, gauss }: SurfacePoint) -> [f64; 8] {
    [x, y, z, nx, ny, nz, mean, gauss]
}

#[pyclass(frozen, name = "Patch", module = "polypatch._native")]
pub struct PyPatch(pub Arc<Patch>);

#[pymethods]
impl PyPatch {
    fn sides(&self) -> usize {
        self.0.sides()
    }

    fn scheme(&self) -> &'static str {
        self.0.scheme().key()
    }

    fn evaluate<'py>(&self, py: Python<'py>, parameters: PyReadonlyArray2<f64>) -> PyResult<Bound<'py, PyAny>> {
        let (patch, parameters) = (self.0.clone(), copied(&parameters)?);
        let table = run(py, move |progress| {
            let mut table = vec![[0.0; 8]; parameters.len()];
            table.par_chunks_mut(BATCH).zip(parameters.par_chunks(BATCH)).try_for_each(|(slots, parameters)| {
                for (slot, &[u, v]) in slots.iter_mut().zip(parameters) {
                    *slot = row(patch.evaluate(u, v)?);
                }
                progress.check()
            })?;
            Ok(table)
        })?;
        rows(py, table)
    }

    fn closest_points<'py>(&self, py: Python<'py>, points: PyReadonlyArray2<f64>) -> PyResult<Bound<'py, PyAny>> {
        let (patch, points) = (self.0.clone(), copied(&points)?);
        let table = run(py, move |progress| {
            let mut table = Vec::with_capacity(points.len());
            for batch in points.chunks(BATCH) {
                progress.check()?;
                table.extend(patch.closest_points(batch)?.into_iter().map(row));
            }
            Ok(table)
        })?;
        rows(py, table)
    }
}

#[pyclass(frozen, from_py_object, name = "ReferenceMesh", module = "polypatch._native")]
#[derive(Clone)]
pub struct PyMesh(pub Arc<ReferenceMesh>);

#[pyfunction]
pub fn open_mesh(py: Python, path: PathBuf) -> PyResult<PyMesh> {
    run(py, |_| Ok(PyMesh(ReferenceMesh::open(path)?.into())))
}

#[pyfunction]
pub fn mesh_from_triangles(
    py: Python,
    positions: PyReadonlyArray2<f64>,
    triangles: PyReadonlyArray2<u32>,
) -> PyResult<PyMesh> {
    let (positions, triangles) = (copied(&positions)?, copied(&triangles)?);
    run(py, move |_| Ok(PyMesh(ReferenceMesh::from_triangles(&positions, &triangles)?.into())))
}

#[pyfunction]
pub fn curve_through(py: Python, points: Vec<Point>) -> PyResult<NurbsCurve> {
    run(py, move |_| NurbsCurve::through(&points))
}

#[pyfunction]
pub fn curve_arc(py: Python, center: Point, x: Point, y: Point, angle: f64) -> PyResult<NurbsCurve> {
    run(py, move |_| NurbsCurve::arc(center, x, y, angle))
}

#[pyfunction]
pub fn curve_points(py: Python<'_>, curve: NurbsCurve, fractions: Vec<f64>) -> PyResult<Bound<'_, PyAny>> {
    rows(py, run(py, move |_| curve.points_at(&fractions))?)
}

#[pyfunction]
pub fn curves_in(py: Python, bytes: Vec<u8>, extension: String) -> PyResult<Vec<NurbsCurve>> {
    run(py, move |_| NurbsCurve::read_all(&bytes, &extension))
}

/// With what reading them had to say.
#[pyfunction]
pub fn curves_in_file(py: Python, path: PathBuf) -> PyResult<(Vec<NurbsCurve>, Vec<Diagnostic>)> {
    run(py, move |_| {
        let mut log = Log::default();
        Ok((read_outline(&path, Up::Z, &mut log)?.iter().map(NurbsCurve::of).collect(), log.diagnostics))
    })
}

#[pyfunction]
pub fn schemes() -> Vec<&'static str> {
    Scheme::all().map(Scheme::key).collect()
}
