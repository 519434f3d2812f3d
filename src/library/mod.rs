//! The public face of a [`Scene`]: plain data in and out, and edits by name. Each is an [`Edit`] that the window sends too.

mod building;
mod display;
mod drawing;
mod filling;
mod finishing;
mod handles;
mod healing;
mod improving;
mod listing;
mod moving;
mod nurbs_curve;
mod output;
mod shaping;

pub use building::BuildOptions;
#[cfg(feature = "python")]
pub(crate) use building::Source;
pub use display::{Axis, PictureOptions};
pub use drawing::{Attachment, BlendFrom};
pub use filling::{FillOptions, HoleChoice, LoftOptions};
pub use finishing::{Operation, StepId, StepInfo};
pub use handles::{Handle, HandleId, HandleKind};
pub use healing::HealOptions;
pub use improving::FitOptions;
pub use listing::{CurveInfo, HoleInfo, PatchInfo};
pub use nurbs_curve::NurbsCurve;
pub use output::{NurbsEdge, NurbsFace, NurbsModel, NurbsSurface, TriangleMesh, Trim};
pub use shaping::PatchSetting;

use crate::document::{Edit, Scene};
use crate::error::{Result, ensure};
use crate::math::{Vec3, checked_point};
use crate::model::{EdgeId, FaceId};

/// Names a curve of one scene, until that curve is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CurveId(pub(crate) EdgeId);

/// Names a patch of one scene, or a face of a CAD part, until that is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PatchId(pub(crate) FaceId);

impl Scene {
    fn checked_faces(&self, patches: &[PatchId]) -> Result<Vec<FaceId>> {
        let checked = |&PatchId(id): &PatchId| {
            ensure!(self.model.faces().contains_key(&id), NotFound: "patch {} is not in the scene", id.0);
            Ok(id)
        };
        patches.iter().map(checked).collect()
    }

    fn checked_edges(&self, curves: &[CurveId]) -> Result<Vec<EdgeId>> {
        let checked = |&CurveId(id): &CurveId| {
            ensure!(self.model.edges().contains_key(&id), NotFound: "curve {} is not in the scene", id.0);
            Ok(id)
        };
        curves.iter().map(checked).collect()
    }

    fn edit_patches(&mut self, patches: &[PatchId], edit: impl FnOnce(Vec<FaceId>) -> Edit) -> Result<Vec<String>> {
        self.edit_and_tell(&edit(self.checked_faces(patches)?))
    }

    fn edit_curves(&mut self, curves: &[CurveId], edit: impl FnOnce(Vec<EdgeId>) -> Edit) -> Result<Vec<String>> {
        self.edit_and_tell(&edit(self.checked_edges(curves)?))
    }

    fn edit_and_tell(&mut self, edit: &Edit) -> Result<Vec<String>> {
        Ok(self.edit(edit)?.sentences())
    }
}

fn checked_points(points: &[[f64; 3]]) -> Result<Vec<Vec3>> {
    points.iter().copied().map(checked_point).collect()
}

fn check_length(name: &str, length: Option<f64>) -> Result<()> {
    let Some(length) = length else { return Ok(()) };
    ensure!(length > 0.0 && length.is_finite(), InvalidValue: "the {name} is {length}, not a positive length");
    Ok(())
}

fn checked_fraction(t: f64) -> Result<f64> {
    ensure!((0.0..=1.0).contains(&t), InvalidValue: "a curve's parameter is from 0 to 1, not {t}");
    Ok(t)
}
