//! These records are the format: they change only together with [`VERSION`] and a migration.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::steps::{ResultRecord, StepRecord};
use crate::fairing::Continuity;
use crate::schemes::Scheme;

pub const VERSION: u32 = 4;

pub type Point = (f64, f64, f64);

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Scene", deny_unknown_fields)]
pub struct SceneRecord {
    pub version: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mirror: Option<Axis>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reference: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reference_has_y_up: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub backdrops: Vec<BackdropRecord>,
    /// The lowest ids that no vertex, curve and patch has ever had. Before version 4, they follow the highest in use.
    #[serde(default)]
    pub next_ids: Option<(u32, u32, u32)>,
    pub vertices: Vec<VertexRecord>,
    pub curves: Vec<CurveRecord>,
    pub patches: Vec<PatchRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<StepRecord>,
    /// What the steps make of the patches.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub result: Option<ResultRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BackdropRecord {
    pub picture: String,
    pub axis: Axis,
    pub center: Point,
    pub width: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Axis {
    X,
    Y,
    Z,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VertexRecord(pub u32, pub f64, pub f64, pub f64);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CurveRecord {
    pub id: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: String,
    pub ends: (u32, u32),
    /// Where the edge of a part starts and ends, if that is not quite on its vertices.
    #[serde(default, skip_serializing_if = "is_default")]
    pub own_ends: Option<(Point, Point)>,
    /// Version 1 has this in place of `continuity`.
    #[serde(default, skip_serializing)]
    pub sharp: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub continuity: Continuity,
    pub degree: usize,
    /// Between 0 and 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub inner_knots: Vec<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub inner_points: Vec<Point>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub weights: Vec<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tilt: (Point, Point),
    /// What a split curve's tilt has besides, as the six coefficients of a quintic.
    #[serde(default, skip_serializing_if = "is_default")]
    pub inherited_tilt: [Point; 6],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inlay: Option<InlayRecord>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hidden: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub locked: bool,
    /// Every curve of version 1 has this.
    #[serde(default, skip_serializing_if = "is_default")]
    pub even_twist: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub field: Option<FieldRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FieldRecord {
    pub normal: Point,
    pub twist: Vec<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub curvature: Vec<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub doubt: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<SplineRecord<(f64, f64)>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PatchRecord {
    pub id: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hidden: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub locked: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub flipped: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub color: Option<Point>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<SourceRecord>,
    pub scheme: Scheme,
    /// A divided patch is no face itself. Its pieces name it, and store no surface of their own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub divided: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub piece_of: Option<u32>,
    /// Its fullness, if it is the face of a bridge.
    #[serde(default, skip_serializing_if = "is_default")]
    pub bridge: Option<f64>,
    pub sides: Vec<SideRecord>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub settings: BTreeMap<Scheme, SettingsRecord>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub elevates_interior: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Vec<UseRecord>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<Point>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub through: Vec<SplineRecord<Point>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scan: Option<ScanRecord>,
    /// By the id of the curve.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub leans: BTreeMap<u32, LeanRecord>,
    /// A spline without one is solved on opening.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub surface: Option<SurfaceRecord>,
    /// For each loop of the surface, the images of its curves in the surface's parameters.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trims: Vec<Vec<SplineRecord<(f64, f64)>>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SplineRecord<P> {
    pub degree: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub inner_knots: Vec<f64>,
    pub points: Vec<P>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub weights: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScanRecord {
    pub tolerance: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub smoothness: f64,
    pub points: Vec<Point>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LeanRecord {
    pub tilt: (Point, Point),
    #[serde(default, skip_serializing_if = "is_default")]
    pub inherited_tilt: [Point; 6],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub field: Option<FieldRecord>,
}

/// The divided patch that a curve lies on, and the curve in that patch's parameters.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InlayRecord {
    pub patch: u32,
    pub trim: SplineRecord<(f64, f64)>,
}

/// Over the unit square.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum SurfaceRecord {
    /// Versions 2 and 3 store a flat spline so; later ones as a fixed plane.
    Plane { origin: Point, x: Point, y: Point },
    /// With the inner knots, and the poles with v running fastest.
    Quintic { u_knots: Vec<f64>, v_knots: Vec<f64>, poles: Vec<Point> },
    /// With the rectangle of its own parameters that the square stands for.
    Fixed { surface: Box<FixedRecord>, corner: (f64, f64), size: (f64, f64) },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum FixedRecord {
    Plane {
        axes: AxesRecord,
    },
    Cylinder {
        axes: AxesRecord,
        radius: f64,
    },
    Cone {
        axes: AxesRecord,
        radius: f64,
        angle: f64,
    },
    Sphere {
        axes: AxesRecord,
        radius: f64,
    },
    Torus {
        axes: AxesRecord,
        major: f64,
        minor: f64,
    },
    Revolution {
        axes: AxesRecord,
        profile: SplineRecord<Point>,
    },
    Extrusion {
        profile: SplineRecord<Point>,
        direction: Point,
    },
    /// With all its knots, and each pole times its weight.
    Nurbs {
        degrees: (usize, usize),
        u_knots: Vec<f64>,
        v_knots: Vec<f64>,
        poles: Vec<Point>,
        #[serde(default, skip_serializing_if = "is_default")]
        weights: Vec<f64>,
    },
    Offset {
        base: Box<FixedRecord>,
        distance: f64,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AxesRecord {
    pub origin: Point,
    pub x: Point,
    pub y: Point,
    pub z: Point,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SourceRecord {
    #[serde(skip_serializing_if = "is_default")]
    pub product: String,
    #[serde(skip_serializing_if = "is_default")]
    pub occurrence: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub name: String,
    #[serde(skip_serializing_if = "is_default")]
    pub number: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub void: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub transparency: u8,
    /// The number and the name of each, the outermost first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub within: Vec<(u32, String)>,
}

#[derive(Serialize, Deserialize)]
pub enum UseRecord {
    Along(u32),
    Against(u32),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SideRecord {
    pub curves: Vec<UseRecord>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub weight: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cross: Option<CrossRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kept_cross: Option<CrossRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CrossRecord {
    pub degree: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub inner_knots: Vec<f64>,
    pub vectors: Vec<Point>,
    /// Only a kept cross-derivative has any.
    #[serde(default, skip_serializing_if = "is_default")]
    pub weights: Vec<f64>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub enum CenterRecord {
    Control(f64, f64, f64),
    Surface(f64, f64, f64),
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SettingsRecord {
    #[serde(skip_serializing_if = "is_default")]
    pub fullness: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub falloff: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub center: Option<CenterRecord>,
    #[serde(skip_serializing_if = "is_default")]
    pub degree: Option<usize>,
    #[serde(skip_serializing_if = "is_default")]
    pub low_degree: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub quadratic: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub free_panels: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub interior: Option<Vec<Point>>,
}
