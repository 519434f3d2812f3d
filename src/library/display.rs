//! Pictures of a scene, and what it shows when it is opened in the window.

use std::path::Path;

use super::{CurveId, PatchId, check_length};
use crate::document::{Backdrop, Edit, Scene};
use crate::error::{Result, ensure};
use crate::math::checked_point;
use crate::mesh::ReferenceMesh;
use crate::nurbs::DEFAULT_TOLERANCE;
use crate::operations::unfold;
use crate::render::{ColorMap, Mode, Picture, Shading, View};
use crate::schemes::Scheme;
use crate::solve;

/// An axis of the scene. Z is up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Axis {
    X,
    Y,
    Z,
}

/// What [`Scene::picture`] draws. Start from the default, and set what should differ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PictureOptions {
    /// What the surface shows.
    pub shading: Mode,
    /// Schemes to draw side by side; by default each patch has its own.
    pub compare: Vec<Scheme>,
    /// The width and the height in pixels, each from 64 to 4096.
    pub size: [usize; 2],
    /// Deviations up to this are green; by default 1e-5 of the diagonal.
    pub tolerance: Option<f64>,
    pub(crate) colors: ColorMap,
}

impl Default for PictureOptions {
    fn default() -> Self {
        Self {
            shading: Mode::default(),
            compare: vec![],
            size: [1280, 900],
            tolerance: None,
            colors: ColorMap::default(),
        }
    }
}

impl Scene {
    /// A picture of the finished model, as the content of a PNG file. Deviation is measured from the `mesh`.
    ///
    /// # Errors
    /// If a compared scheme cannot fill one of the loops, or deviation is asked for without a mesh.
    pub fn picture(&self, options: &PictureOptions, mesh: Option<&ReferenceMesh>) -> Result<Vec<u8>> {
        let &PictureOptions { shading: mode, ref compare, size, tolerance, colors } = options;
        ensure!(size.iter().all(|length| (64..=4096).contains(length)), InvalidValue: "a picture is 64 to 4096 pixels wide and high");
        ensure!(compare.len() <= Scheme::all().len(), InvalidValue: "at most {} schemes can be compared", Scheme::all().len());
        ensure!(mode != Mode::Deviation || mesh.is_some(), InvalidValue: "deviation needs a reference mesh");
        ensure!(!matches!(mode, Mode::Difference | Mode::Blend), Unsupported: "only the window has that shading");
        check_length("tolerance", tolerance)?;
        let model = self.finished();
        let schemes: Vec<Option<Scheme>> =
            if compare.is_empty() { vec![None] } else { compare.iter().copied().map(Some).collect() };
        let view = |scheme: Option<Scheme>| {
            self.progress.check()?;
            let body = scheme.map_or_else(|| solve::body(&model), |scheme| unfold::body_in(&model, scheme))?;
            View::new(scheme.map(|scheme| scheme.to_string()).unwrap_or_default(), &body, mode, mesh)
        };
        let tolerance = tolerance.unwrap_or(DEFAULT_TOLERANCE * model.bounds().diagonal());
        let picture = Picture {
            views: schemes.into_iter().map(view).collect::<Result<_>>()?,
            curves: solve::polylines(&model),
            shading: Shading { mode, map: colors, tolerance, ..Shading::default() },
            automatic_range: true,
            camera: None,
            size,
            light_theme: false,
        };
        let mut png = vec![];
        picture.write_png(&mut png)?;
        Ok(png)
    }

    /// Hides curves and patches in the window, or shows them again. They are exported either way.
    ///
    /// # Errors
    /// If one is not in the scene.
    pub fn set_hidden(&mut self, curves: &[CurveId], patches: &[PatchId], hidden: bool) -> Result<()> {
        self.edit(&Edit::SetHidden(self.checked_edges(curves)?, self.checked_faces(patches)?, hidden)).map(drop)
    }

    /// Keeps curves and patches from being picked in the window, or frees them. A program can change them either way.
    ///
    /// # Errors
    /// If one is not in the scene.
    pub fn set_locked(&mut self, curves: &[CurveId], patches: &[PatchId], locked: bool) -> Result<()> {
        self.edit(&Edit::SetLocked(self.checked_edges(curves)?, self.checked_faces(patches)?, locked)).map(drop)
    }

    /// Names the mesh file that the window and the commands hold the model against, or none.
    ///
    /// # Errors
    /// If the path is empty.
    pub fn set_reference(&mut self, mesh: Option<&Path>) -> Result<()> {
        self.edit(&Edit::SetReference(mesh.map(std::path::absolute).transpose()?)).map(drop)
    }

    /// Puts a picture to trace behind the window's views along an axis, in place of any that is there.
    ///
    /// # Errors
    /// If the width is not positive.
    pub fn set_backdrop(&mut self, axis: Axis, picture: &Path, center: [f64; 3], width: f64) -> Result<()> {
        check_length("width", Some(width))?;
        let (picture, center) = (std::path::absolute(picture)?, checked_point(center)?);
        self.edit(&Edit::SetBackdrop(Backdrop { picture, axis: axis as usize, center, width })).map(drop)
    }

    /// Takes that picture away, if there is one.
    ///
    /// # Errors
    /// Only if the work is stopped.
    pub fn remove_backdrop(&mut self, axis: Axis) -> Result<()> {
        self.edit(&Edit::RemoveBackdrop { axis: axis as usize }).map(drop)
    }
}
