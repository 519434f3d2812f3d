//! Adding and removing patches.

use super::{CurveId, HoleInfo, PatchId, checked_points};
use crate::curves::Loft;
use crate::diagnostics::Log;
use crate::document::{Edit, Scene};
use crate::error::{Result, bail, ensure};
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

/// How [`Scene::loft`] ends. Start from the default, and set what should differ.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LoftOptions {
    /// Points to end in, at most one beyond each end.
    pub tips: Vec<[f64; 3]>,
    /// Leads from the last section back to the first.
    pub periodic: bool,
    /// Leaves the faces on the end sections tangentially.
    pub tangent: bool,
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
        self.edit_curves(curves, Edit::FillCurves)
    }

    /// Fills one loop as [`Self::fill_loop`] does, and removes the patches that are in its way.
    ///
    /// # Errors
    /// If the curves do not form one closed loop, or that is filled already.
    pub fn fill_loop_instead(&mut self, curves: &[CurveId]) -> Result<Vec<String>> {
        match self.model.loops_of(&self.checked_edges(curves)?).as_deref() {
            Some([coedges]) => self.edit_and_tell(&Edit::Overrule(coedges.clone())),
            _ => bail!("the curves do not form one closed loop"),
        }
    }

    /// Fills the open loops that the curves seem to mean, as opening a drawing does.
    ///
    /// # Errors
    /// If there is none.
    pub fn fill_all(&mut self) -> Result<Vec<String>> {
        self.edit_and_tell(&Edit::FillAll)
    }

    /// Fills the last openings too, so that sheets become solids.
    ///
    /// # Errors
    /// If one cannot be filled.
    pub fn close(&mut self) -> Result<Vec<String>> {
        self.edit_and_tell(&Edit::Close)
    }

    /// Skins the sections that these curves form; without any, all that touch nothing.
    ///
    /// # Errors
    /// If there are not two sections, or a section and a tip.
    pub fn loft(&mut self, curves: &[CurveId], options: &LoftOptions) -> Result<Vec<String>> {
        let (tips, is_periodic, is_tangent) = (checked_points(&options.tips)?, options.periodic, options.tangent);
        self.edit_curves(curves, |edges| Edit::Loft(Loft { edges, tips, is_periodic, is_tangent }))
    }

    /// Turns over the sheets that these patches belong to.
    ///
    /// # Errors
    /// If one is not in the scene.
    pub fn flip(&mut self, patches: &[PatchId]) -> Result<Vec<String>> {
        self.edit_patches(patches, Edit::Flip)
    }

    /// Splits patches that fold over into several that do not.
    ///
    /// # Errors
    /// If no split helps.
    pub fn unfold(&mut self, patches: &[PatchId]) -> Result<Vec<String>> {
        self.edit_patches(patches, Edit::Unfold)
    }

    /// Removes patches, or faces of a part. The curves that bounded a patch stay.
    ///
    /// # Errors
    /// If one is not in the scene.
    pub fn remove_patches(&mut self, patches: &[PatchId]) -> Result<Vec<String>> {
        self.edit_patches(patches, |faces| Edit::Delete(vec![], faces))
    }
}
