//! What a scene holds. Mirror images are not listed.

use rayon::prelude::*;

use super::{CurveId, NurbsCurve, PatchId, checked_point};
use crate::diagnostics::{Diagnostic, Finding, Log};
use crate::document::Scene;
use crate::error::Result;
use crate::fairing::Continuity;
use crate::geometry::Patch;
use crate::math::Bounds;
use crate::model::{Coedge, EdgeId, FaceId};
use crate::operations::fill::FAR_POINT;
use crate::operations::through;
use crate::regions::{Hole, Rim};
use crate::schemes::Scheme;
use crate::verdict::EdgeReport;
use crate::{regions, solve, verdict};

/// A curve of a scene, from one vertex to the next.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurveInfo {
    /// For [`Scene::set_continuity`] and [`Scene::fill_loop`].
    pub id: CurveId,
    /// As warnings call it.
    pub name: String,
    /// Its shape.
    pub curve: NurbsCurve,
    /// What its patches have, which is less than was asked for where the curves or the schemes allow no more.
    pub continuity: Continuity,
    /// The patches that end on it: none, one or two.
    pub patches: Vec<PatchId>,
}

/// A patch of a scene, or a face of a CAD part.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PatchInfo {
    /// For [`Scene::patch`] and the edits.
    pub id: PatchId,
    /// As warnings call it.
    pub name: String,
    /// [`Scheme::Fixed`] for the face of a part.
    pub scheme: Scheme,
    /// The curves of its outer loop, from each corner to the next. A fixed face has them all in one side.
    pub sides: Vec<Vec<CurveId>>,
    /// The curves of each inner loop.
    pub inner_loops: Vec<Vec<CurveId>>,
    /// The surface at its center, in schemes that let [`Scene::set_center`] move that.
    pub center: Option<[f64; 3]>,
    /// The central control point P0, in the papers' schemes that have one.
    pub control_center: Option<[f64; 3]>,
    /// One for each side, in schemes that have ribbon weights.
    pub weights: Vec<f64>,
    /// In schemes that have one.
    pub fullness: Option<f64>,
}

/// An opening in a surface that one patch can fill.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HoleInfo {
    /// The curves of each rim. The gap round a boss has two.
    pub rims: Vec<Vec<CurveId>>,
    /// The middle of the box around it.
    pub center: [f64; 3],
    /// The diagonal of that box.
    pub size: f64,
    pub(super) loops: Hole,
}

fn curve_ids(coedges: &[Coedge]) -> Vec<CurveId> {
    coedges.iter().map(|coedge| CurveId(coedge.edge)).collect()
}

impl Scene {
    /// Every curve, whether or not it bounds a patch.
    pub fn list_curves(&self) -> Vec<CurveInfo> {
        let model = &self.model;
        let (body, _) = verdict::built(model);
        let reached = EdgeReport::measure(model, &body, body.bounds().diagonal());
        let describe = |&id: &EdgeId| CurveInfo {
            id: CurveId(id),
            name: model.edge(id).label(id),
            curve: NurbsCurve::of(&model.edge(id).curve),
            continuity: reached.continuity_of(model, id),
            patches: model.faces_on(id).iter().copied().map(PatchId).collect(),
        };
        model.edges().keys().map(describe).collect()
    }

    /// Every patch and every face of a part, in the order of [`Self::patches`].
    pub fn list_patches(&self) -> Vec<PatchInfo> {
        let describe = |id: FaceId| {
            let face = self.model.face(id);
            let patch = face.scheme.has_center().then(|| solve::patch(&self.model, id).ok()).flatten();
            let weighted_sides = face.sides.iter().filter(|_| face.scheme.blends_ribbons());
            PatchInfo {
                id: PatchId(id),
                name: face.label(id),
                scheme: face.whole().map_or(face.scheme, |whole| self.model.face(whole).scheme),
                sides: face.sides.iter().map(|side| curve_ids(&side.coedges)).collect(),
                inner_loops: face.holes.iter().map(|coedges| curve_ids(coedges)).collect(),
                center: patch.as_ref().map(|patch| patch.middle().into()),
                control_center: patch
                    .as_ref()
                    .and_then(Patch::polygon)
                    .and_then(|patch| patch.central_control())
                    .map(Into::into),
                weights: weighted_sides.map(|side| side.weight).collect(),
                fullness: patch.as_ref().and_then(Patch::polygon).map(|patch| patch.blend.fullness),
            }
        };
        self.face_ids().into_par_iter().map(describe).collect()
    }

    /// The holes that [`Self::fill_holes`] would fill, the largest first. The outer border of a sheet is none.
    pub fn list_holes(&self) -> Vec<HoleInfo> {
        let describe = |rims: Vec<Rim>| {
            let bounds = Bounds::of(rims.iter().flat_map(Rim::outline));
            HoleInfo {
                rims: rims.iter().map(|rim| curve_ids(&rim.coedges)).collect(),
                center: bounds.center().into(),
                size: bounds.diagonal(),
                loops: rims.into_iter().map(|rim| rim.coedges).collect(),
            }
        };
        regions::holes(&self.model).into_iter().map(describe).collect()
    }

    /// Of all curves, in the order of [`Self::list_curves`], which takes longer.
    pub fn curve_ids(&self) -> Vec<CurveId> {
        self.model.edges().keys().copied().map(CurveId).collect()
    }

    /// Of all patches and faces, in the order of [`Self::patches`].
    pub fn patch_ids(&self) -> Vec<PatchId> {
        self.model.faces().keys().copied().map(PatchId).collect()
    }

    /// One surface, ready to be evaluated. It may also be a face that steps have made, as [`Self::meshes`] names them.
    ///
    /// # Errors
    /// If the patch is not in the scene, or its settings do not suit its loop.
    pub fn patch(&self, id: PatchId) -> Result<Patch> {
        match self.last_stage().filter(|stage| stage.origins.contains_key(&id.0)) {
            Some(stage) => solve::patch(&stage.model, id.0),
            None => solve::patch(&self.model, self.checked_faces(&[id])?[0]),
        }
    }

    /// The patch or face nearest to a point.
    ///
    /// # Errors
    /// If there is none.
    pub fn patch_near(&self, point: [f64; 3]) -> Result<PatchId> {
        self.patch_named_by(point, &mut Log::default())
    }

    /// The same, with a warning if the point is so far away that it may be a mistake.
    pub(crate) fn patch_named_by(&self, point: [f64; 3], log: &mut Log) -> Result<PatchId> {
        let point = checked_point(point)?;
        let (id, distance) = through::face_nearest(&self.model, point)?;
        if distance > FAR_POINT * self.model.bounds().diagonal() {
            log.report(Diagnostic { faces: vec![id], ..Finding::FarPoint { distance, target: "face" }.at(point) });
        }
        Ok(PatchId(id))
    }
}
