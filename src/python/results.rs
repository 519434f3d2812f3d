//! From the library's values to Python's: the records of `polypatch._records`, and the exceptions of `polypatch._errors`.

use std::io;

use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arguments::name_of;
use crate::{
    CurveId, CurveInfo, Diagnostic, Error, ErrorKind, Figures, Handle, HandleId, HoleInfo, Improvement, NurbsCurve,
    NurbsEdge, NurbsFace, NurbsModel, NurbsSurface, PatchId, PatchInfo, StepId, StepInfo, TriangleMesh, Trim, Verdict,
};

pub fn exception<'py>(py: Python<'py>, class: &str, arguments: impl PyCallArgs<'py>) -> PyErr {
    let made = py.import("polypatch._errors").and_then(|errors| errors.call_method1(class, arguments));
    made.map_or_else(|error| error, PyErr::from_value)
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let class = match error.kind() {
            ErrorKind::Io(io::ErrorKind::NotFound) => "MissingFileError",
            ErrorKind::Io(_) => "FileError",
            ErrorKind::InvalidFile => "InvalidFileError",
            ErrorKind::InvalidValue => "InvalidValueError",
            ErrorKind::NotFound => "NotFoundError",
            ErrorKind::Unsupported => "UnsupportedError",
            ErrorKind::Geometry => "GeometryError",
            ErrorKind::Cancelled => "PolypatchError",
        };
        Python::attach(|py| exception(py, class, (error.to_string(), error.file(), error.line())))
    }
}

/// Names a handle.
#[pyclass(frozen, eq, hash, name = "HandleId", module = "polypatch._native")]
#[derive(PartialEq, Hash)]
pub struct PyHandleId(pub HandleId);

/// An array with a row for each item, which takes over their memory.
pub fn rows<T: Element, const N: usize>(py: Python<'_>, items: Vec<[T; N]>) -> PyResult<Bound<'_, PyAny>> {
    let shape = [items.len(), N];
    Ok(PyArray1::from_vec(py, items.into_flattened()).reshape(shape)?.into_any())
}

fn numbers(py: Python<'_>, items: Vec<f64>) -> Bound<'_, PyAny> {
    PyArray1::from_vec(py, items).into_any()
}

fn point([x, y, z]: [f64; 3]) -> (f64, f64, f64) {
    (x, y, z)
}

macro_rules! into_python {
    ($py:ident, $own:ident; $($type:ty => $body:expr;)*) => {$(
        impl<'py> IntoPyObject<'py> for $type {
            type Target = PyAny;
            type Output = Bound<'py, PyAny>;
            type Error = PyErr;

            fn into_pyobject(self, $py: Python<'py>) -> PyResult<Self::Output> {
                let $own = self;
                $body
            }
        }
    )*};
}

/// A field without a value takes the one of its own name.
macro_rules! record {
    ($py:ident, $own:ident => $class:ident { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        let fields = PyDict::new($py);
        $(fields.set_item(stringify!($field), record!(@value $own.$field $(, $value)?))?;)*
        $py.import("polypatch._records")?.call_method(stringify!($class), (), Some(&fields))
    }};
    (@value $own:ident.$field:ident) => { $own.$field };
    (@value $own:ident.$field:ident, $value:expr) => { $value };
}

into_python! { py, own;
    CurveId => own.0.0.into_bound_py_any(py);
    PatchId => own.0.0.into_bound_py_any(py);
    StepId => own.0.into_bound_py_any(py);
    Diagnostic => record!(py, own => Diagnostic {
        code: own.code(),
        severity: own.severity().to_string(),
        message: own.to_string(),
        place: own.place().map(point),
        patches: own.faces.iter().copied().map(PatchId).collect::<Vec<_>>(),
        curves: own.edges.iter().copied().map(CurveId).collect::<Vec<_>>(),
    });
    Verdict => record!(py, own => Verdict { solids, free_edges, volume, diagnostics });
    NurbsCurve => record!(py, own => Curve {
        degree, knots: numbers(py, own.knots), control_points: rows(py, own.control_points)?, weights: numbers(py, own.weights),
    });
    CurveInfo => record!(py, own => CurveInfo { id, name, curve, continuity: name_of(&own.continuity), patches });
    PatchInfo => record!(py, own => PatchInfo {
        id, name, scheme: own.scheme.key(), sides, inner_loops, weights, fullness,
        center: own.center.map(point),
        p0: own.control_center.map(point),
    });
    HoleInfo => record!(py, own => HoleInfo { rims, center: point(own.center), size });
    StepInfo => record!(py, own => StepInfo { id, name, is_on, failure: own.failure.map(|error| error.to_string()) });
    Handle => record!(py, own => Handle { id: PyHandleId(own.id), kind: name_of(&own.kind), position: point(own.position) });
    Improvement => record!(py, own => Improvement { before, after, summary });
    Figures => record!(py, own => Figures {
        boundary_gap, g1_error_degrees, mean_curvature_range: <(f64, f64)>::from(own.mean_curvature_range),
        curvature_variation, area, degrees_of_freedom, exact_degree, evaluation_microseconds, max_deviation, rms_deviation,
    });
    TriangleMesh => record!(py, own => TriangleMesh {
        patch, positions: rows(py, own.positions)?, normals: rows(py, own.normals)?, triangles: rows(py, own.triangles)?,
    });
    NurbsSurface => {
        let [along_u, along_v] = own.counts;
        let [u_knots, v_knots] = own.knots;
        let weights = if own.weights.is_empty() { vec![1.0; along_u * along_v] } else { own.weights };
        record!(py, own => NurbsSurface {
            degrees: <(usize, usize)>::from(own.degrees),
            knots: (numbers(py, u_knots), numbers(py, v_knots)),
            control_points: rows(py, own.control_points)?.call_method1("reshape", (along_u, along_v, 3))?,
            weights: numbers(py, weights).call_method1("reshape", (along_u, along_v))?,
        })
    };
    Trim => record!(py, own => Trim { edge, forward, curve });
    NurbsFace => record!(py, own => NurbsFace { name, surface, loops });
    NurbsEdge => record!(py, own => NurbsEdge { ends: <(usize, usize)>::from(own.ends), curve });
    NurbsModel => record!(py, own => NurbsModel { vertices: rows(py, own.vertices)?, edges, faces, tolerance, diagnostics });
}
