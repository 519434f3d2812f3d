//! Choosing a patch's free parameters: to fit a mesh, or for the fairest curvature. Boundaries and tangent planes stay.

mod blends;
mod dense;
mod fair;
mod modes;
mod scan;
mod survey;
mod to_mesh;

pub use fair::fair;
pub use scan::scan_under;
pub use to_mesh::{Goal, fit, match_surface};

use crate::domain::Grid;
use crate::error::Result;
use crate::patch::{PolygonPatch, Ribbon, Scheme, Settings};

/// The ribbons with their weights, and the settings: all that fitting and fairing change.
#[derive(Clone, Debug)]
pub struct Shape {
    pub scheme: Scheme,
    pub ribbons: Vec<Ribbon>,
    pub settings: Settings,
}

impl Shape {
    pub fn patch(&self) -> Result<PolygonPatch> {
        PolygonPatch::new(self.ribbons.clone(), self.scheme, &self.settings)
    }

    /// Gives the center some weight.
    fn free_up(&mut self, patch: &PolygonPatch) {
        self.settings.fullness = patch.blend.fullness_to_move_center().or(self.settings.fullness);
    }
}

/// Keeps an optimisation from buying a better figure with a fold, or with a pinch that is nearly one.
struct Guard {
    folded_share: f64,
    areas: Vec<f64>,
}

impl Guard {
    const RESOLUTION: usize = 16;
    /// No part of the surface may shrink to less than this share of its area.
    const LEAST_AREA: f64 = 0.2;

    fn new(patch: &PolygonPatch) -> Self {
        let (samples, triangles) =
            (patch.samples(Self::RESOLUTION), Grid::new(patch.sides(), Self::RESOLUTION).triangles());
        let area =
            |corners: &[u32; 3]| crate::mesh::Triangle(corners.map(|k| samples[k as usize].position)).cross().norm();
        Self {
            folded_share: crate::patch::folded_share(&triangles, |k| samples[k].normal),
            areas: triangles.iter().map(area).collect(),
        }
    }

    fn allows(&self, patch: &PolygonPatch) -> bool {
        let now = Self::new(patch);
        now.folded_share <= self.folded_share
            && now.areas.iter().zip(&self.areas).all(|(now, before)| *now >= Self::LEAST_AREA * before)
    }
}
