//! What a designer can set on one of the papers' patches.

use crate::math::Vec3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Center {
    /// Follows the ribbons.
    #[default]
    Automatic,
    /// The central control point P0.
    Control(Vec3),
    /// A point that the surface passes through at the domain's center.
    Surface(Vec3),
}

/// What has been set for one scheme on one patch. `None` is automatic.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub fullness: Option<f64>,
    pub falloff: Option<f64>,
    pub center: Center,
    /// The degree of the control net; for an S-patch, its depth.
    pub degree: Option<usize>,
    /// The free control points, in the order of [`super::PolygonPatch::interior`].
    pub interior: Option<Vec<Vec3>>,
    /// Hybrid: the automatic interior is fitted to the ribbons, and not elevated as in the paper.
    pub fits_interior: bool,
    /// CB on a triangle: the low-degree variant.
    pub low_degree: bool,
    /// Kato: quadratic ribbons.
    pub quadratic: bool,
    /// S-patch: the points next to the boundary are free too, not set by the ribbons.
    pub free_panels: bool,
}

impl Settings {
    /// The same settings for a patch moved by an affine map.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        let center = match self.center {
            Center::Automatic => Center::Automatic,
            Center::Control(point) => Center::Control(map(point)),
            Center::Surface(point) => Center::Surface(map(point)),
        };
        let interior = self.interior.as_ref().map(|points| points.iter().copied().map(&map).collect());
        Self { center, interior, ..self.clone() }
    }
}
