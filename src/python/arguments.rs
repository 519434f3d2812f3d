//! From Python's values to the library's. Ids are integers, choices are their names, and options are dictionaries.

use clap::ValueEnum;
use pyo3::prelude::*;

use super::results::PyHandleId;
use super::scene::PyScene;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{EdgeId, FaceId};
use crate::{
    Attachment, Axis, BlendFrom, BuildOptions, Continuity, CurveId, ExportOptions, FitOptions, Fullness, HandleId,
    LoftOptions, NurbsCurve, NurbsMode, Operation, PatchId, PatchSetting, PictureOptions, RoundProfile, Scene, Scheme,
    Shading, StepId,
};

macro_rules! from_python {
    ($($type:ty: |$object:ident| $body:expr;)*) => {$(
        impl FromPyObject<'_, '_> for $type {
            type Error = PyErr;

            fn extract($object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
                Ok($body)
            }
        }
    )*};
}

/// A struct or a variant whose fields are the dictionary's items of the same names.
macro_rules! from_items {
    ($object:ident => $($path:ident)::+ { $($field:ident),* $(; ..$rest:expr)? }) => {
        $($path)::+ { $($field: $object.get_item(stringify!($field))?.extract()?,)* $(..$rest)? }
    };
}

fn invalid(cause: String) -> Error {
    Error::new(cause).of_kind(ErrorKind::InvalidValue)
}

/// By the name that it has on the command line.
fn choice<T: ValueEnum>(what: &str, name: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let names: Vec<String> = T::value_variants().iter().map(name_of).collect();
        invalid(format!("the {what} \"{name}\" is none of {}", names.join(", ")))
    })
}

pub fn name_of(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

fn id(what: &str, number: i64) -> Result<u32> {
    number
        .try_into()
        .map_err(|_| Error::new(format!("{what} {number} is not in the scene")).of_kind(ErrorKind::NotFound))
}

from_python! {
    CurveId: |object| Self(EdgeId(id("curve", object.extract()?)?));
    PatchId: |object| Self(FaceId(id("patch", object.extract()?)?));
    StepId: |object| Self(id("step", object.extract()?)?);
    HandleId: |object| object.cast::<PyHandleId>()?.get().0;
    Box<Scene>: |object| Box::new(object.cast::<PyScene>()?.get().snapshot());

    Attachment: |object| choice("attachment", object.extract()?)?;
    Axis: |object| choice("axis", object.extract()?)?;
    Continuity: |object| choice("continuity", object.extract()?)?;
    NurbsMode: |object| choice("NURBS mode", object.extract()?)?;
    RoundProfile: |object| choice("profile", object.extract()?)?;
    Scheme: |object| choice("scheme", object.extract()?)?;
    Shading: |object| choice("shading", object.extract()?)?;
    Fullness: |object| match object.extract::<&str>() {
        Ok("natural") => Self::Natural,
        Ok("zero") => Self::ZeroDeficiency,
        Ok(other) => Err(invalid(format!("a fullness is a number, \"natural\" or \"zero\", not \"{other}\"")))?,
        Err(_) => Self::Value(object.extract()?),
    };
    BlendFrom: |object| {
        let (curve, place): (CurveId, Bound<PyAny>) = object.extract()?;
        match place.extract::<&str>() {
            Ok("start") => Self::Start(curve),
            Ok("end") => Self::End(curve),
            Ok(other) => Err(invalid(format!("a blend leaves at \"start\", \"end\" or a parameter, not \"{other}\"")))?,
            Err(_) => Self::Across(curve, place.extract()?),
        }
    };

    NurbsCurve: |object| from_items!(object => NurbsCurve { degree, knots, control_points, weights });
    BuildOptions: |object| from_items!(object => BuildOptions {
        scheme, continuity, join_tolerance, tidy, loft, periodic, tips, close, subdivision, y_up, curves_only
    });
    ExportOptions: |object| from_items!(object => ExportOptions {
        nurbs, tolerance, resolution, deflection, angle, rotation, enlargement, untrimmed, force
    });
    FitOptions: |object| from_items!(object => FitOptions { tolerance, max_degree, smoothness, move_curves });
    LoftOptions: |object| from_items!(object => LoftOptions { tips, periodic, tangent });
    PictureOptions: |object| from_items!(object => PictureOptions { shading, compare, size, tolerance; ..Self::default() });

    PatchSetting: |object| {
        let (name, value): (String, Bound<PyAny>) = object.extract()?;
        match name.as_str() {
            "name" => Self::Name(value.extract()?),
            "p0" => Self::ControlCenter(value.extract()?),
            "falloff" => Self::Falloff(value.extract()?),
            "degree" => Self::Degree(value.extract()?),
            "low_degree" => Self::LowDegree(value.extract()?),
            "quadratic" => Self::Quadratic(value.extract()?),
            "bezier_frame" => Self::BezierFrame(value.extract()?),
            "reset_interior" => Self::ResetInterior,
            "reset_ribbons" => Self::ResetRibbons,
            _ => Err(invalid(format!("there is no setting \"{name}\"")))?,
        }
    };
    Operation: |object| match object.get_item("operation")?.extract()? {
        "cut_by_plane" => from_items!(object => Self::CutByPlane { point, normal, split }),
        "cut_by_bodies" => from_items!(object => Self::CutByBodies { bodies, split }),
        "cut_by_picked" => from_items!(object => Self::CutByPicked { cutters, split }),
        "cut_by_outline" => from_items!(object => Self::CutByOutline { outline, along, split }),
        "pocket" => from_items!(object => Self::Pocket { outline, along, depth }),
        "join" => from_items!(object => Self::Join { bodies }),
        "join_picked" => from_items!(object => Self::JoinPicked { bodies }),
        "round" => from_items!(object => Self::Round { radius, at, profile, setback, corners }),
        "thicken" => from_items!(object => Self::ThickenPicked { bodies, wall, open, outward }),
        "extrude" => from_items!(object => Self::Extrude { profile, by, draft }),
        "revolve" => from_items!(object => Self::Revolve { profile, origin, axis, angle }),
        "sweep" => from_items!(object => Self::Sweep { profile, rails }),
        other => Err(invalid(format!("there is no operation \"{other}\"")))?,
    };
}
