//! A scene from curves, a cage or a file.

use std::path::Path;

use super::{NurbsCurve, check_length, checked_points};
use crate::curves::{Cage, CagePolygon};
use crate::diagnostics::{Finding, Task};
use crate::document::{Edit, Scene};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::fairing::Continuity;
use crate::formats::{Import, Reading, Up, Wanted};
use crate::operations::shaping::Setting;
use crate::progress::Watch;
use crate::schemes::Scheme;

/// How a new scene is joined and filled. Start from the default, and set what should differ.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BuildOptions {
    /// By default the fair spline, unless a loop needs another.
    pub scheme: Option<Scheme>,
    /// The most that smooth edges get; by default G2.
    pub continuity: Continuity,
    /// Ends nearer than this are joined; by default 1e-3 of the diagonal.
    pub join_tolerance: Option<f64>,
    /// How far curves may be moved so that they can carry a smooth surface; by default not at all.
    pub tidy: Option<f64>,
    /// Skins sections that no guide connects.
    pub loft: bool,
    /// Closes that loft into a ring.
    pub periodic: bool,
    /// Points for that loft to end in, at most one beyond each end.
    pub tips: Vec<[f64; 3]>,
    /// Fills the last openings too.
    pub close: bool,
    /// Takes a cage as the control mesh of its Catmull-Clark limit surface, where otherwise it is passed through.
    pub subdivision: bool,
    /// The curves, cage or part have Y up, and are turned to Z up.
    pub y_up: bool,
    /// Takes a part's edges as bare curves, and leaves its faces.
    pub curves_only: bool,
}

/// What a scene can be made from.
pub(crate) enum Source<'a> {
    File(&'a Path),
    Bytes { bytes: &'a [u8], extension: &'a str },
    Curves(&'a [NurbsCurve]),
    Cage { points: &'a [[f64; 3]], polygons: &'a [Vec<usize>] },
}

impl BuildOptions {
    fn reading(&self) -> Result<Reading> {
        let &Self { scheme, continuity, join_tolerance, tidy, loft, periodic, subdivision, .. } = self;
        ensure!(loft || (!periodic && self.tips.is_empty()), InvalidValue: "only a loft is periodic, or has tips");
        ensure!(scheme != Some(Scheme::Fixed), Unsupported: "only the faces of a CAD part are fixed");
        check_length("join tolerance", join_tolerance)?;
        check_length("distance to tidy by", tidy)?;
        Ok(Reading {
            join_tolerance,
            scheme: scheme.map(Scheme::to_start_with),
            continuity: Some(continuity),
            wanted: if self.curves_only { Wanted::Edges } else { Wanted::Faces },
            up: if self.y_up { Up::Y } else { Up::Z },
            loft,
            periodic,
            tangent: false,
            tidy,
            subdivision,
        })
    }
}

impl Scene {
    /// Joins curves where they meet or cross, and fills their loops, as [`Self::open`] does with a drawing. Curves that
    /// bound nothing are kept, and [`Self::warnings`] names them.
    ///
    /// # Errors
    /// If there is no curve, one is malformed, or the scheme cannot fill a loop.
    pub fn from_curves(curves: &[NurbsCurve], options: &BuildOptions) -> Result<Self> {
        Self::build(Source::Curves(curves), options, &Watch::default())
    }

    /// A smooth surface through the vertices of a polygon cage, or its [subdivision](BuildOptions::subdivision) surface. A
    /// polygon is a list of indices of points.
    ///
    /// # Errors
    /// If there is no polygon, one is malformed, or they form no surface.
    pub fn from_cage(points: &[[f64; 3]], polygons: &[Vec<usize>], options: &BuildOptions) -> Result<Self> {
        Self::build(Source::Cage { points, polygons }, options, &Watch::default())
    }

    /// As [`Self::open`], with options.
    ///
    /// # Errors
    /// If the file cannot be read or is faulty, or an option does not suit it.
    pub fn from_file(path: impl AsRef<Path>, options: &BuildOptions) -> Result<Self> {
        Self::build(Source::File(path.as_ref()), options, &Watch::default())
    }

    /// The same for a file's content, in the format that an extension such as `step` names.
    ///
    /// # Errors
    /// As for [`Self::from_file`].
    pub fn from_content(bytes: &[u8], extension: &str, options: &BuildOptions) -> Result<Self> {
        Self::build(Source::Bytes { bytes, extension }, options, &Watch::default())
    }

    pub(crate) fn build(source: Source, options: &BuildOptions, progress: &Watch) -> Result<Self> {
        let reading = options.reading()?;
        let takes_tips = matches!(source, Source::Curves(_));
        ensure!(takes_tips || options.tips.is_empty(), InvalidValue: "the tips of a file's loft are its lone points");
        let from_import = |mut import: Import| {
            import.stand_up(reading.up);
            import.into_scene(reading, progress)
        };
        let mut scene = match source {
            Source::File(path) => Self::open_watched(path, reading, progress),
            Source::Bytes { bytes, extension } => Self::from_bytes_watched(bytes.into(), extension, reading, progress),
            Source::Curves(curves) => from_import(import_of_curves(curves, &options.tips)?),
            Source::Cage { points, polygons } => from_import(import_of_cage(points, polygons)?),
        }?;
        scene.model.take_journal();
        if options.close {
            scene.edit_and_log(&Edit::Close)?;
            // Curves that close by themselves have given what was asked.
            scene.log.diagnostics.retain(|own| !matches!(own.finding, Finding::NothingToDo(Task::Close)));
        }
        if let Some(scheme) = options.scheme {
            scene.edit_and_log(&Edit::Set(scene.face_ids(), Setting::Scheme(scheme)))?;
        }
        Ok(scene)
    }
}

fn import_of_curves(curves: &[NurbsCurve], tips: &[[f64; 3]]) -> Result<Import> {
    ensure!(!curves.is_empty(), InvalidValue: "there are no curves");
    let mut import = Import::default();
    for (index, curve) in curves.iter().enumerate() {
        let about_it = |error: Error| error.of_kind(ErrorKind::InvalidValue).about(format_args!("curve {index}"));
        curve.checked().and_then(|curve| import.add_curve(curve)).map_err(about_it)?;
    }
    checked_points(tips)?.into_iter().try_for_each(|tip| import.add_point(tip, "point"))?;
    Ok(import)
}

fn import_of_cage(points: &[[f64; 3]], polygons: &[Vec<usize>]) -> Result<Import> {
    ensure!(!polygons.is_empty(), InvalidValue: "there are no polygons");
    let mut cage = Cage { points: checked_points(points)?, polygons: vec![] };
    for (index, corners) in polygons.iter().enumerate() {
        let count = points.len();
        ensure!(corners.len() >= 3, InvalidValue: "polygon {index} has fewer than 3 corners");
        ensure!(corners.iter().all(|&corner| corner < count), InvalidValue: "polygon {index} has a corner beyond the {count} points");
        cage.polygons.push(CagePolygon { line: 0, corners: corners.clone() });
    }
    let mut import = Import::default();
    import.cage = cage;
    Ok(import)
}
