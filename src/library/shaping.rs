//! Changing patches and edges.

use super::nurbs_curve::checked_curves;
use super::{CurveId, NurbsCurve, PatchId, checked_point, checked_points};
use crate::diagnostics::Log;
use crate::document::{Edit, Scene};
use crate::error::{Result, ensure};
use crate::fairing::Continuity;
use crate::operations::shaping::{Fullness, Setting};
use crate::schemes::{Center, Scheme};

/// One of the rarer things that can be set on a patch.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PatchSetting {
    /// For lists, warnings and exported faces.
    Name(String),
    /// The papers' central control point P0, in MP, GB and hybrid. [`Scene::set_center`] places the surface instead.
    ControlCenter([f64; 3]),
    /// How soon ribbons level off, in CB, MP, hybrid and Kato; 0 keeps them linear.
    Falloff(f64),
    /// Of the control net, or the depth of an S-patch. A lower one starts from the default interior.
    Degree(usize),
    /// The low-degree variant of a three-sided CB patch.
    LowDegree(bool),
    /// Quadratic ribbons, in Kato's patch.
    Quadratic(bool),
    /// Makes boundaries and ribbons a Bézier frame of this degree, as exact conversion needs.
    BezierFrame(usize),
    /// Takes the center and the interior control points back to their defaults.
    ResetInterior,
    /// The same for the ribbons.
    ResetRibbons,
}

/// Each of these changes the scene wholly or not at all, and returns what a designer should be told about the change.
/// Among several patches, the faces of a CAD part are passed over.
impl Scene {
    /// Switches some patches to a scheme, as [`Self::set_scheme`] does all. Where one becomes several, it keeps its id
    /// for one of them.
    ///
    /// # Errors
    /// If the scheme cannot fill one of the loops.
    pub fn set_patch_scheme(&mut self, patches: &[PatchId], scheme: Scheme) -> Result<Vec<String>> {
        self.edit_patches(patches, |faces| Edit::Set(faces, Setting::Scheme(scheme)))
    }

    /// Makes a patch pass through a point at its center, or with `None` frees that again.
    ///
    /// # Errors
    /// Unless the patch is a spline, MP, GB or hybrid.
    pub fn set_center(&mut self, patch: PatchId, point: Option<[f64; 3]>) -> Result<Vec<String>> {
        let center = point.map(checked_point).transpose()?.map_or(Center::Automatic, Center::Surface);
        self.edit_patches(&[patch], |faces| Edit::Set(faces, Setting::Center(center)))
    }

    /// Makes a spline pass through one more point.
    ///
    /// # Errors
    /// Unless the patch is a spline.
    pub fn add_pin(&mut self, patch: PatchId, point: [f64; 3]) -> Result<Vec<String>> {
        let point = checked_point(point)?;
        self.edit_patches(&[patch], |faces| Edit::AddPin(faces[0], point))
    }

    /// Makes the nearest splines pass through points and curves.
    ///
    /// # Errors
    /// If the patch nearest to one of them is no spline.
    pub fn pass_through(&mut self, points: &[[f64; 3]], curves: &[NurbsCurve]) -> Result<Vec<String>> {
        self.edit_and_tell(&Edit::PassThrough(checked_points(points)?, checked_curves(curves)?))
    }

    /// Sets one thing on some patches.
    ///
    /// # Errors
    /// If their scheme has no such setting, or the value is out of its range.
    pub fn set(&mut self, patches: &[PatchId], setting: &PatchSetting) -> Result<Vec<String>> {
        let setting = match *setting {
            PatchSetting::BezierFrame(degree) => {
                return self.edit_patches(patches, |faces| Edit::MakeFrame(faces, degree));
            }
            PatchSetting::Name(ref name) => Setting::Name(name.clone()),
            PatchSetting::ControlCenter(point) => Setting::Center(Center::Control(checked_point(point)?)),
            PatchSetting::Falloff(falloff) => Setting::Falloff(falloff),
            PatchSetting::Degree(degree) => Setting::Degree(degree),
            PatchSetting::LowDegree(is_low) => Setting::LowDegree(is_low),
            PatchSetting::Quadratic(is_quadratic) => Setting::Quadratic(is_quadratic),
            PatchSetting::ResetInterior => Setting::ResetInterior,
            PatchSetting::ResetRibbons => Setting::ResetRibbons,
        };
        self.edit_patches(patches, |faces| Edit::Set(faces, setting))
    }

    /// Sets how far the ribbons reach: one weight for each of [`PatchInfo::sides`](crate::PatchInfo::sides), or one for
    /// all. They start at 1.
    ///
    /// # Errors
    /// Unless the patches are CB, MP, hybrid or Kato, the count suits them, and each weight is from 0.01 to 100.
    pub fn set_weights(&mut self, patches: &[PatchId], weights: &[f64]) -> Result<Vec<String>> {
        Ok(self.set_weights_with_log(patches, weights)?.sentences())
    }

    pub(crate) fn set_weights_with_log(&mut self, patches: &[PatchId], weights: &[f64]) -> Result<Log> {
        let faces = self.checked_faces(patches)?;
        let count = weights.len();
        for id in self.model.without_fixed(&faces) {
            let face = self.model.face(id);
            let sides = face.sides.len();
            ensure!(count == 1 || count == sides, InvalidValue: "the list gives {count} weights, but {} has {sides} sides", face.label(id));
        }
        let set = |(side, &weight)| Edit::Set(faces.clone(), Setting::Weight((count > 1).then_some(side), weight));
        self.edit_all(&weights.iter().enumerate().map(set).collect::<Vec<_>>())
    }

    /// Sets how much weight the center has against the sides.
    ///
    /// # Errors
    /// Unless the patches are MP, GB or hybrid, and a value is between 0 and 1.
    pub fn set_fullness(&mut self, patches: &[PatchId], fullness: Fullness) -> Result<Vec<String>> {
        self.edit_patches(patches, |faces| Edit::Set(faces, Setting::Fullness(fullness)))
    }

    /// Asks the patches on these curves to meet in a crease, with tangent planes, or with curvature too.
    /// [`CurveInfo::continuity`](crate::CurveInfo::continuity) tells what they reach.
    ///
    /// # Errors
    /// If all the curves lie between faces of a part.
    pub fn set_continuity(&mut self, curves: &[CurveId], continuity: Continuity) -> Result<Vec<String>> {
        self.edit_curves(curves, |edges| Edit::SetContinuity(edges, continuity))
    }
}
