//! Bounds on input, well above real use. Readers check them before they allocate.

pub const MAX_SIDES: usize = 12;
pub const MAX_CURVE_DEGREE: usize = 25;
pub const MAX_NET_DEGREE: usize = 25;
pub const MAX_CURVE_POINTS: usize = 100_000;
pub const MAX_S_PATCH_POINTS: usize = 100_000;
/// Of one spline.
pub const MAX_SPLINE_POLES: usize = 100_000;
/// Of one surface of a part.
pub const MAX_SURFACE_POLES: usize = 1_000_000;
/// Of all the parts in a file, each counted as often as it is placed.
pub const MAX_FACES: usize = 200_000;
pub const MAX_PINS: usize = 10_000;
/// Of rational curves and surfaces. Beyond these, one pole drowns the digits of the others.
pub const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-9..=1e9;
pub const MIN_RIBBON_WEIGHT: f64 = 0.01;
pub const MAX_RIBBON_WEIGHT: f64 = 100.0;
pub const MAX_RESOLUTION: usize = 1024;
pub const MAX_MESH_VERTICES: usize = 50_000_000;
pub const MAX_NESTING: usize = 64;
pub const MAX_FILE_BYTES: u64 = 1 << 30;
/// Products of several coordinates must stay finite, and display coordinates must fit `f32`.
pub const MAX_COORDINATE: f64 = 1e12;
/// Trim curves lie in the unit square, but the control points of an arc can stand well outside it.
pub const MAX_TRIM_COORDINATE: f64 = 1e6;
/// The shortest curve, in millimetres.
pub const MIN_LENGTH: f64 = 1e-12;
pub const MAX_CURVES: usize = 1_000_000;
/// A larger cage is a scan, to be used as a reference mesh.
pub const MAX_CAGE_FACES: usize = 200_000;
/// Of one loft. Putting them in order takes the square of their number.
pub const MAX_SECTIONS: usize = 2000;
/// The faces at one vertex of a cage that is subdivided, and the vertices of one face.
pub const MAX_VALENCE: usize = 512;
/// How often a file may use one part, and how many objects its blocks may unfold to.
pub const MAX_PLACEMENTS: usize = 100_000;
