//! Choosing a patch's free parameters: to fit a mesh, or for the fairest curvature. Boundaries and tangent planes stay.
//!
//! Both linearise about the current surface, and solve for how far each of its [`modes`] is to move.

mod blends;
mod dense;
mod fair;
mod modes;
mod scan;
mod survey;
mod to_mesh;

pub use fair::fair;
pub use scan::scan_under;
pub use to_mesh::{Aim, FitGoal, fit, match_surface};

use crate::error::Result;
use crate::schemes::domain::Grid;
use crate::schemes::{Center, PolygonPatch, Ribbon, Scheme, Settings};

/// The ribbons with their weights, and the settings: all that fitting and fairing change.
#[derive(Clone, Debug)]
pub struct PatchDesign {
    pub scheme: Scheme,
    pub ribbons: Vec<Ribbon>,
    pub settings: Settings,
}

impl PatchDesign {
    pub fn patch(&self) -> Result<PolygonPatch> {
        PolygonPatch::new(self.ribbons.clone(), self.scheme, &self.settings)
    }

    /// With the center and the interior of its `patch` pinned, so that they do not follow the weights.
    fn pinned(&self, patch: &PolygonPatch) -> Self {
        let mut pinned = self.clone();
        pinned.settings.center = patch.central_control().map_or(Center::Automatic, Center::Control);
        if self.scheme.has_net() {
            pinned.settings.degree = Some(patch.blend.degree);
            pinned.settings.interior = Some(patch.interior());
        }
        pinned
    }

    /// At its natural fullness a center can have no weight, and could then move nothing.
    fn give_center_weight(&mut self, patch: &PolygonPatch) {
        self.settings.fullness = patch.blend.fullness_to_move_center().or(self.settings.fullness);
    }
}

/// Keeps an optimisation from buying a better figure with a fold, or with a pinch that is nearly one.
struct FoldGuard {
    folded_fraction: f64,
    /// Of a grid's triangles, before the optimisation.
    areas: Vec<f64>,
}

impl FoldGuard {
    const RESOLUTION: usize = 16;
    /// No part of the surface may shrink to less than this fraction of its area.
    const MIN_AREA: f64 = 0.2;

    fn new(patch: &PolygonPatch) -> Self {
        let samples = patch.samples(Self::RESOLUTION);
        let triangles = Grid::new(patch.sides(), Self::RESOLUTION).triangles();
        let area =
            |corners: &[u32; 3]| crate::mesh::Triangle(corners.map(|k| samples[k as usize].position)).cross().norm();
        Self {
            folded_fraction: crate::schemes::folded_fraction(&triangles, |k| samples[k].normal),
            areas: triangles.iter().map(area).collect(),
        }
    }

    fn allows(&self, patch: &PolygonPatch) -> bool {
        let now = Self::new(patch);
        now.folded_fraction <= self.folded_fraction
            && now.areas.iter().zip(&self.areas).all(|(now, before)| *now >= Self::MIN_AREA * before)
    }
}
