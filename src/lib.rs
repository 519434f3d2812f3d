//! Fills curve networks, and holes in CAD parts, with fair splines and n-sided patches, and converts them to watertight
//! NURBS. Lengths are in millimetres. Without the default feature `gui`, the crate builds without Bevy.
//!
//! All work is done on a [`Scene`]:
//!
//! | To | Call |
//! |---|---|
//! | Make one | [`Scene::open`], [`Scene::from_file`], [`Scene::from_curves`], [`Scene::from_cage`] |
//! | See what it holds | [`Scene::list_curves`], [`Scene::list_patches`], [`Scene::list_holes`] |
//! | Judge it | [`Scene::verdict`], [`Scene::warnings`] |
//! | Draw and move | [`Scene::add_curves`], [`Scene::move_handles`], [`Scene::transform`], [`Scene::add_copies`], [`Scene::set_mirror`] |
//! | Take back | [`Scene::undo`], [`Scene::redo`] |
//! | Fill | [`Scene::fill_holes`], [`Scene::fill_loop`], [`Scene::heal`] |
//! | Shape | [`Scene::set_patch_scheme`], [`Scene::set_center`], [`Scene::add_pin`], [`Scene::set_weights`], [`Scene::set_fullness`], [`Scene::set_continuity`] |
//! | Cut, join, round, thicken and sweep | [`Scene::add_step`], [`Scene::list_steps`], [`Scene::apply_step`] |
//! | Improve and compare | [`Scene::fit`], [`Scene::fair`], [`Scene::measure`] |
//! | Take the surfaces | [`Scene::patch`], [`Scene::meshes`], [`Scene::to_nurbs`], [`Scene::export`] |
//!
//! ```
//! use polypatch::{BuildOptions, ErrorKind, ExportOptions, NurbsCurve, Scene};
//!
//! # fn main() -> Result<(), polypatch::Error> {
//! let corners = [[0.0, 0.0, 0.0], [40.0, 0.0, 5.0], [40.0, 30.0, 0.0], [0.0, 30.0, 5.0]];
//! let lines = [0, 1, 2, 3].map(|k| NurbsCurve::bezier(&[corners[k], corners[(k + 1) % 4]]));
//! let mut scene = Scene::from_curves(&lines, &BuildOptions::default())?;
//!
//! let id = scene.patch_ids()[0];
//! scene.set_center(id, Some([20.0, 15.0, 6.0]))?;
//! assert!((scene.patch(id)?.evaluate(0.0, 0.0)?.position[2] - 6.0).abs() < 1e-3);
//!
//! // A spline has no ribbons to weigh.
//! assert_eq!(scene.set_weights(&[id], &[2.0]).unwrap_err().kind(), ErrorKind::Unsupported);
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("patch.step");
//! let warnings = scene.export(&path, &ExportOptions::default())?;
//! assert!(warnings.is_empty());
//! # Ok(()) }
//! ```

#![warn(missing_docs)]

mod analysis;
#[cfg(feature = "gui")]
mod app;
mod cache;
mod cli;
mod curves;
mod diagnostics;
mod document;
mod error;
mod fairing;
mod fields;
mod fit;
mod formats;
mod geometry;
mod library;
mod limits;
mod math;
mod mesh;
mod model;
mod nurbs;
mod operations;
mod part;
mod progress;
#[cfg(feature = "python")]
mod python;
mod regions;
mod render;
mod schemes;
mod solids;
mod solve;
mod steps;
mod subdivision;
mod verdict;

#[cfg(feature = "gui")]
#[doc(hidden)]
pub use app::rehearsal;
pub use cli::run as run_command_line;
pub use diagnostics::{Diagnostic, Severity};
pub use document::Scene;
pub use error::{Error, ErrorKind};
pub use fairing::Continuity;
pub use formats::ExportOptions;
pub use geometry::Patch;
pub use library::{
    Attachment, Axis, BlendFrom, BuildOptions, CurveId, CurveInfo, FillOptions, FitOptions, Handle, HandleId,
    HandleKind, HealOptions, HoleChoice, HoleInfo, LoftOptions, NurbsCurve, NurbsEdge, NurbsFace, NurbsModel,
    NurbsSurface, Operation, PatchId, PatchInfo, PatchSetting, PictureOptions, StepId, StepInfo, TriangleMesh, Trim,
};
pub use mesh::ReferenceMesh;
pub use nurbs::{NurbsMode, RationalBezier};
pub use operations::compare::Figures;
pub use operations::optimise::Improvement;
pub use operations::shaping::Fullness;
pub use render::Mode as Shading;
pub use schemes::{Scheme, SurfacePoint};
pub use solids::rounds::RoundProfile;
pub use verdict::Verdict;
