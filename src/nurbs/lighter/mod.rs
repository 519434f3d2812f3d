//! Lighter forms of a spline face, for export: the cylinder, cone, sphere or torus that it is, or an untrimmed surface.
//!
//! Each takes the spline's place only if it holds the same edges as closely, and agrees with the spline where neighbours
//! would notice. The scene keeps its splines.

mod analytic;
mod untrimmed;

use std::sync::Arc;

use rayon::prelude::*;

use crate::geometry::{Geometry, Reached, Solved, Trimmed, TrimmedPatch};
use crate::math::Miss;
use crate::schemes::Scheme;
use crate::solve::{Body, BodyFace};

/// Which lighter forms are wanted.
#[derive(Clone, Copy, Default)]
pub struct Lightening {
    /// How far one may be from the spline, in millimetres, where that was asked for.
    pub tolerance: Option<f64>,
    /// Whether four-sided faces are to be untrimmed even where that takes more poles.
    pub always_untrimmed: bool,
}

/// A surface for a face, and how far it is from the face's edges.
struct Lighter {
    surface: Trimmed,
    gap: f64,
}

impl Lightening {
    pub fn apply(self, body: &mut Body) {
        body.faces.par_iter_mut().for_each(|face| self.apply_to(face));
    }

    fn apply_to(self, face: &mut BodyFace) {
        let Some(patch) = face.patch.trimmed().filter(|patch| patch.scheme == Scheme::Spline) else { return };
        let has_seam = (1..face.edges.len()).any(|k| face.edges[..k].contains(&face.edges[k]));
        if has_seam || patch.surface().quintic().is_none() {
            return;
        }
        let size = face.patch.size();
        let lighter =
            analytic::form(patch, size, self).or_else(|| untrimmed::form(patch, &face.patch.spans, size, self));
        let Some(Lighter { surface, gap }) = lighter else { return };
        let reached = &patch.solved.reached;
        let reached = Reached { gap: Miss { amount: gap, ..reached.gap }, ..reached.clone() };
        let solved = Arc::new(Solved { surface, reached });
        face.patch.geometry =
            Geometry::Trimmed(TrimmedPatch::new(solved, patch.rim.clone(), patch.center, patch.scheme));
    }
}
