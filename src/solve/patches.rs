//! The surface of a face: the one that it stores, or the one that its ribbons give.

use std::sync::Arc;

use rayon::prelude::*;

use super::solve;
use crate::error::{Result, ensure};
use crate::fairing::Goal;
use crate::fields;
use crate::geometry::{Geometry, Patch, Solved, Trimmed, TrimmedPatch};
use crate::model::{FaceId, Model};
use crate::schemes::{PolygonPatch, Scheme};

pub fn patch(model: &Model, id: FaceId) -> Result<Patch> {
    patch_in(model, id, model.face(id).scheme)
}

/// The surface that a face would have in a scheme. A fixed face has its own in all.
pub fn patch_in(model: &Model, id: FaceId, scheme: Scheme) -> Result<Patch> {
    if scheme.is_polygonal() && !model.face(id).is_fixed() {
        return Ok(Patch { geometry: Geometry::Polygon(polygon_in(model, id, scheme)?), spans: model.spans(id) });
    }
    spline_patch(model, id, Goal::default())
}

/// The same, for one of the papers' schemes.
pub fn polygon_in(model: &Model, id: FaceId, scheme: Scheme) -> Result<PolygonPatch> {
    let face = model.face(id);
    let build = || {
        ensure!(!face.is_fixed(), Unsupported: "it is the face of a part, and has no {scheme} form");
        ensure!(face.ring_seam().is_none(), Unsupported: "only the spline can blend two rims");
        ensure!(!face.needs_cuts(), Unsupported: "{scheme} can fill this loop only once it is cut into several patches");
        PolygonPatch::new(fields::ribbons(model, id), scheme, &face.settings_for(scheme))
    };
    build().map_err(|error| error.about(face.label(id)))
}

/// The spline that a face has, or a quick one that it could have.
pub fn draft_spline(model: &Model, id: FaceId) -> Result<Patch> {
    spline_patch(model, id, Goal::DRAFT)
}

fn spline_patch(model: &Model, id: FaceId, goal: Goal) -> Result<Patch> {
    let face = model.face(id);
    // In the middle of an edit, the loops may have outgrown what is stored.
    let solved = match (face.solved.as_ref().filter(|solved| face.fits(&solved.surface)), &face.failure) {
        (Some(solved), _) => Ok(solved.clone()),
        (None, Some(failure)) => Err(failure.clone()),
        (None, None) => solve(model, id, goal).map(Arc::new),
    };
    Ok(stored_patch(model, id, solved.map_err(|error| error.about(face.label(id)))?))
}

/// A face with this trimmed surface.
pub fn stored_patch(model: &Model, id: FaceId, solved: Arc<Solved>) -> Patch {
    let face = model.face(id);
    // A spline can also be asked of a face in one of the papers' schemes, for comparison.
    let scheme = if face.is_fixed() { Scheme::Fixed } else { Scheme::Spline };
    let rim = face.coedges().map(|coedge| model.closed_curve_of(coedge)).collect();
    Patch {
        geometry: Geometry::Trimmed(TrimmedPatch::new(solved, rim, face.spline_center(), scheme)),
        spans: model.spans(id),
    }
}

/// What a surface has reached is always measured, so that a file that was edited by hand cannot hide a gap.
pub fn store_surfaces(model: &mut Model, surfaces: Vec<(FaceId, Trimmed)>) {
    // A patch is measured against the fixed faces beside it, so those come first.
    let (fixed, patches): (Vec<_>, Vec<_>) = surfaces.into_iter().partition(|(id, _)| model.face(*id).is_fixed());
    for surfaces in [fixed, patches] {
        let measured = |(id, surface)| (id, Solved::measured(&fields::problem_with(model, id, None), surface));
        for (id, solved) in surfaces.into_par_iter().map(measured).collect::<Vec<_>>() {
            model.change_face(id, |face| face.solved = Some(Arc::new(solved)));
        }
    }
}
