//! Adding and removing patches.

use super::{CurveId, HoleInfo, PatchId, checked_points};
use crate::diagnostics::Log;
use crate::document::{Edit, Scene};
use crate::error::{Result, ensure};
use crate::fairing::Continuity;
use crate::operations::fill::{HoleFill, Holes, bridges};
use crate::operations::shaping::Setting;
use crate::schemes::Scheme;

/// Which holes [`Scene::fill_holes`] or [`Scene::heal`] closes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum HoleChoice {
    /// All of [`Scene::list_holes`].
    #[default]
    All,
    /// The one nearest to each point.
    Nearest(Vec<[f64; 3]>),
    /// Some of [`Scene::list_holes`]; with none, only replaced faces are filled.
    These(Vec<HoleInfo>),
}

impl HoleChoice {
    pub(super) fn checked(&self) -> Result<Holes> {
        Ok(match self {
            Self::All => Holes::All,
            Self::Nearest(points) => Holes::Nearest(checked_points(points)?),
            Self::These(holes) => Holes::These(holes.iter().map(|hole| hole.loops.clone()).collect()),
        })
    }
}

/// What [`Scene::fill_holes`] does. Start from the default, and set what should differ.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FillOptions {
    /// The holes to fill, besides those that replaced faces leave.
    pub holes: HoleChoice,
    /// Faces to remove first. One patch takes the place of each group that touches.
    pub replace: Vec<PatchId>,
    /// Points near the rims of holes, or near free edges of sheets, that one bridge is to join: none, or two to six.
    pub bridge: Vec<[f64; 3]>,
    /// Along the rims. By default G1, and a crease where a replaced face had one.
    pub continuity: Option<Continuity>,
    /// By default the fair spline, unless a rim needs another.
    pub scheme: Option<Scheme>,
}

/// Each of these changes the scene wholly or not at all, and returns what a designer should be told about the change.
impl Scene {
    /// Fills holes with patches that run on smoothly from the faces around them.
    ///
    /// # Errors
    /// If there is no hole, or a replaced face lies at the edge of the surface.
    pub fn fill_holes(&mut self, options: &FillOptions) -> Result<Vec<String>> {
        Ok(self.fill_holes_with_log(options)?.sentences())
    }

    pub(crate) fn fill_holes_with_log(&mut self, options: &FillOptions) -> Result<Log> {
        ensure!(options.scheme != Some(Scheme::Fixed), Unsupported: "only the faces of a CAD part are fixed");
        let holes = options.holes.checked()?;
        let replaced = self.checked_faces(&options.replace)?;
        let mut kept = self.face_ids();
        kept.retain(|id| !replaced.contains(id));
        let scheme = options.scheme.map(Scheme::to_start_with);
        let mut log = Log::default();
        let bridged = bridges::ends_near(&self.model, &checked_points(&options.bridge)?, &mut log)?;
        let fill = Edit::FillHoles(HoleFill { replaced, holes, bridged, continuity: options.continuity, scheme });
        self.transaction(|scene| {
            log.append(scene.edit_within(&fill)?);
            if let Some(scheme) = options.scheme.filter(|&asked| Some(asked) != scheme) {
                let new = scene.face_ids().into_iter().filter(|id| kept.binary_search(id).is_err()).collect();
                log.append(scene.edit_within(&Edit::Set(new, Setting::Scheme(scheme)))?);
            }
            Ok(log)
        })
    }

    /// Fills the loop that these curves form, in any order. Of several loops, the smaller become holes in the largest.
    ///
    /// # Errors
    /// If they form no closed loop, or one of them has two patches already.
    pub fn fill_loop(&mut self, curves: &[CurveId]) -> Result<Vec<String>> {
        Ok(self.edit(&Edit::FillCurves(self.checked_edges(curves)?))?.sentences())
    }

    /// Removes patches, or faces of a part. The curves that bounded a patch stay.
    ///
    /// # Errors
    /// If one is not in the scene.
    pub fn remove_patches(&mut self, patches: &[PatchId]) -> Result<Vec<String>> {
        self.edit_patches(patches, |faces| Edit::Delete(vec![], faces))
    }
}
