//! Conversion of patches to NURBS, and of a body to a boundary representation.

mod brep;
mod composition;
mod conversion;
mod creases;
mod exact;
mod fitted;
mod lighter;
mod polynomial;
mod rational;
mod single;
#[cfg(test)]
mod tests;
mod toric;

pub use brep::{Brep, BrepCoedge, BrepEdge, BrepFace};
pub use composition::RationalBezier;
pub use conversion::{Arrangement, Conversion, Quality};
pub use exact::{DomainPlacement, degree as exact_degree};
pub use lighter::Lightening;
use rayon::prelude::*;

use crate::error::{Result, ensure};
use crate::geometry::{Geometry, Patch, Surface};
use crate::progress::Progress;
use crate::schemes::PolygonPatch;
use crate::solve::{Body, BodyFace};

pub use crate::math::NurbsSurface;

/// The default tolerance, as a fraction of the model's diagonal.
pub const DEFAULT_TOLERANCE: f64 = 1e-5;

/// How patches become NURBS surfaces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum NurbsMode {
    /// Low-degree B-splines within a tolerance, for every scheme
    #[default]
    Fitted,
    /// Untrimmed rational kites with no approximation
    Exact,
    /// One trimmed rational patch with no approximation
    Trimmed,
    /// One trimmed low-degree B-spline within a tolerance, for every scheme
    Single,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Converter {
    pub mode: NurbsMode,
    /// For fitted surfaces, in millimetres.
    pub tolerance: f64,
    /// How many times the default that is. Tangent planes are held less closely by its root.
    pub looseness: f64,
    /// For trimmed surfaces; `None` searches for the best.
    pub rotation: Option<f64>,
    pub enlargement: f64,
}

impl Converter {
    pub fn convert(&self, patch: &Patch) -> Result<Conversion> {
        ensure!(
            self.tolerance > 0.0 && self.tolerance.is_finite(),
            InvalidValue: "the tolerance is {}, not a positive length",
            self.tolerance
        );
        ensure!((0.1..=10.0).contains(&self.enlargement), InvalidValue: "the enlargement is {}, not 0.1 to 10", self.enlargement);
        ensure!(self.rotation.is_none_or(f64::is_finite), InvalidValue: "the rotation is not a number");
        let patch = match &patch.geometry {
            Geometry::Polygon(patch) => patch,
            Geometry::Trimmed(_) if patch.is_fixed() => return Ok(Conversion::new(Arrangement::Own, vec![])),
            Geometry::Trimmed(patch) => match patch.surface().window.surface() {
                Surface::Polygon(whole) => return self.convert_in_one_piece(whole),
                _ => {
                    let form = patch.surface().window.to_nurbs(self.tolerance);
                    return Ok(Conversion::new(Arrangement::Own, vec![form.surface]));
                }
            },
        };
        match self.mode {
            NurbsMode::Fitted => Ok(fitted::convert(patch, self.tolerance, self.looseness)),
            NurbsMode::Single => single::convert(patch, self.tolerance),
            NurbsMode::Exact => exact::kites(patch),
            NurbsMode::Trimmed => exact::trimmed(patch, self.rotation, self.enlargement),
        }
    }

    /// For a face that covers only a part of a polygon patch, and so cannot be kites.
    fn convert_in_one_piece(&self, patch: &PolygonPatch) -> Result<Conversion> {
        match self.mode {
            NurbsMode::Fitted | NurbsMode::Single => single::convert(patch, self.tolerance),
            NurbsMode::Exact | NurbsMode::Trimmed => {
                let conversion = exact::trimmed(patch, self.rotation, self.enlargement)?;
                ensure!(conversion.arrangement != Arrangement::CutTriangle, Unsupported: "a part of Warren's patch has no exact form; use fitted NURBS");
                Ok(conversion)
            }
        }
    }

    /// Each face's conversion with its quality, or the reason why it has none.
    pub fn convert_all(&self, body: &Body, progress: &Progress) -> Vec<Result<(Conversion, Quality)>> {
        progress.start(body.faces.len());
        let convert = |face: &BodyFace| {
            progress.check()?;
            let conversion = self.convert(&face.patch).map_err(|error| error.about(&face.name))?;
            let quality = conversion.quality(&face.patch);
            progress.advance().map(|()| (conversion, quality))
        };
        body.faces.par_iter().map(convert).collect()
    }
}
