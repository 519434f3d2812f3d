//! A scene from curves in memory.

use super::{check_length, checked_points};
use crate::document::{Edit, Scene};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::fairing::Continuity;
use crate::formats::{Import, Reading};
use crate::limits::MAX_CURVE_POINTS;
use crate::math::{Curve, shapes};
use crate::operations::shaping::Setting;
use crate::schemes::Scheme;

/// A NURBS curve as plain data. Those that a scene gives out are clamped, and run from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct NurbsCurve {
    /// From 1 to 25.
    pub degree: usize,
    /// As many as the control points and the degree together, and one more.
    pub knots: Vec<f64>,
    /// Not multiplied by their weights.
    pub control_points: Vec<[f64; 3]>,
    /// One for each control point, or none for a polynomial curve.
    pub weights: Vec<f64>,
}

impl NurbsCurve {
    /// The Bézier curve with these control points. Two give a line.
    pub fn bezier(control_points: &[[f64; 3]]) -> Self {
        let count = control_points.len();
        Self {
            degree: count.saturating_sub(1),
            knots: [vec![0.0; count], vec![1.0; count]].concat(),
            control_points: control_points.to_vec(),
            weights: vec![],
        }
    }

    /// The cubic spline through these points. If the last is the first again, it closes without a corner.
    ///
    /// # Errors
    /// If a coordinate is not finite, or there are not two different points.
    pub fn through(points: &[[f64; 3]]) -> Result<Self> {
        let count = points.len();
        ensure!((2..=MAX_CURVE_POINTS).contains(&count), InvalidValue: "a curve passes through 2 to {MAX_CURVE_POINTS} points, not {count}");
        let curve =
            shapes::through(&checked_points(points)?).map_err(|error| error.of_kind(ErrorKind::InvalidValue))?;
        Ok(Self::of(&curve))
    }

    pub(super) fn of(curve: &Curve) -> Self {
        Self {
            degree: curve.degree(),
            knots: curve.basis.knots.clone(),
            control_points: curve.points.iter().map(|&point| point.into()).collect(),
            weights: curve.weights.clone(),
        }
    }

    pub(super) fn checked(&self) -> Result<Curve> {
        Curve::new(self.degree, self.knots.clone(), checked_points(&self.control_points)?, self.weights.clone())
    }
}

/// How [`Scene::from_curves`] joins and fills. Start from the default, and set what should differ.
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
}

impl Scene {
    /// Joins curves where they meet or cross, and fills their loops, as [`Self::open`] does with a drawing. Curves that
    /// bound nothing are kept, and [`Self::warnings`] names them.
    ///
    /// # Errors
    /// If there is no curve, one is malformed, or the scheme cannot fill a loop.
    pub fn from_curves(curves: &[NurbsCurve], options: &BuildOptions) -> Result<Self> {
        let &BuildOptions { scheme, continuity, join_tolerance, tidy, loft, periodic, ref tips, close } = options;
        ensure!(loft || (!periodic && tips.is_empty()), InvalidValue: "only a loft is periodic, or has tips");
        ensure!(!curves.is_empty(), InvalidValue: "there are no curves");
        check_length("join tolerance", join_tolerance)?;
        check_length("distance to tidy by", tidy)?;
        let mut import = Import::default();
        for (index, curve) in curves.iter().enumerate() {
            let about_it = |error: Error| error.of_kind(ErrorKind::InvalidValue).about(format_args!("curve {index}"));
            curve.checked().and_then(|curve| import.add_curve(curve)).map_err(about_it)?;
        }
        checked_points(tips)?.into_iter().try_for_each(|tip| import.add_point(tip, "point"))?;
        let reading = Reading {
            join_tolerance,
            scheme: scheme.map(Scheme::to_start_with),
            continuity: Some(continuity),
            loft,
            periodic,
            tidy,
            ..Reading::default()
        };
        let mut scene = import.into_scene(reading)?;
        scene.model.take_journal();
        if close {
            scene.edit_and_log(&Edit::Close)?;
        }
        if let Some(scheme) = scheme {
            scene.edit_and_log(&Edit::Set(scene.face_ids(), Setting::Scheme(scheme)))?;
        }
        Ok(scene)
    }
}
