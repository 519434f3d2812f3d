//! Choosing a patch's free parameters: to fit a mesh, or for the fairest curvature. Boundaries and tangent planes stay.

mod fair;
mod modes;
mod to_mesh;

pub use fair::fair;
pub use to_mesh::{Goal, fit};

use crate::error::Result;
use crate::patch::{Patch, Ribbon, Scheme, Settings};

/// The ribbons with their weights, and the settings: all that fitting and fairing change.
#[derive(Clone, Debug)]
pub struct Shape {
    pub scheme: Scheme,
    pub ribbons: Vec<Ribbon>,
    pub settings: Settings,
}

impl Shape {
    pub fn patch(&self) -> Result<Patch> {
        Patch::new(self.ribbons.clone(), self.scheme, &self.settings)
    }
}
