//! Steps: cutting, joining, rounding, thickening and sweeping.

use std::sync::Arc;

use super::{NurbsCurve, checked_points};
use crate::document::{Edit, Scene};
use crate::error::{Error, ErrorKind, Result};
use crate::math::Vec3;
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::solids::rounds::{RoundProfile, Rounding};
use crate::steps::{Action, Corners, Curves, Cutter, Pick, Stage, Step};

/// Names a step of one scene, until that step is removed or applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(u32);

/// One of a scene's steps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StepInfo {
    /// What other calls know it by.
    pub id: StepId,
    /// Such as "Round 2".
    pub name: String,
    /// Whether it is done at all.
    pub is_on: bool,
    /// Why it is skipped, if the model has changed so that it can no longer be done.
    pub failure: Option<Error>,
}

/// What a step does. Lengths are in millimetres and angles in degrees. A point names the face or the sharp edge that is nearest
/// to it when the step is added, and the step then follows that wherever it moves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Operation {
    /// Takes away what the `normal` points to. With `split`, every piece stays.
    CutByPlane { point: [f64; 3], normal: [f64; 3], split: bool },
    /// Takes away the bodies of another scene.
    CutByBodies { bodies: Box<Scene>, split: bool },
    /// Takes away all that closed curves cover, both ways `along` a direction. An open curve parts the body.
    CutByOutline { outline: Vec<NurbsCurve>, along: [f64; 3], split: bool },
    /// Sinks what closed curves cover into the side that is seen `along` a direction. A negative `depth` raises it.
    Pocket { outline: Vec<NurbsCurve>, along: [f64; 3], depth: f64 },
    /// Joins the bodies of another scene to those that they touch; without one, all bodies that touch.
    Join { bodies: Option<Box<Scene>> },
    /// Rounds the sharp edges nearest to the points `at`, with those that run on smoothly; without points, every sharp edge.
    /// With a `setback` the rounds stop so far from each corner. Corners that are no sphere get a patch of the scheme `corners`,
    /// which is MP by default.
    Round { radius: f64, at: Vec<[f64; 3]>, profile: RoundProfile, setback: Option<f64>, corners: Option<Scheme> },
    /// Gives sheets a wall behind their normal and hollows solids, without the faces nearest to the points in `open`.
    Thicken { wall: f64, open: Vec<[f64; 3]>, outward: bool },
    /// Moves curves by a vector. Their sides lean inward by the `draft`. A flat closed profile gives a solid.
    Extrude { profile: Vec<NurbsCurve>, by: [f64; 3], draft: f64 },
    /// Turns curves counter-clockwise about the `axis` through `origin`.
    Revolve { profile: Vec<NurbsCurve>, origin: [f64; 3], axis: [f64; 3], angle: f64 },
    /// Carries curves along `rails`, which form one chain or two.
    Sweep { profile: Vec<NurbsCurve>, rails: Vec<NurbsCurve> },
}

impl Operation {
    fn action(&self, stage: &Stage) -> Result<Action> {
        let own = |curves: &[NurbsCurve]| {
            let checked = curves.iter().map(NurbsCurve::checked).collect::<Result<_>>();
            checked.map(Curves::Own).map_err(|error| error.of_kind(ErrorKind::InvalidValue))
        };
        let picks = |points: &[[f64; 3]], pick: fn(&Stage, Vec3) -> Result<Pick>| {
            checked_points(points)?.into_iter().map(|point| pick(stage, point)).collect::<Result<Vec<Pick>>>()
        };
        let model = |scene: &Scene| Arc::new(scene.finished().scratch());
        Ok(match *self {
            Self::CutByPlane { point, normal, split } => {
                Action::Cut { cutter: Cutter::Plane { point: point.into(), normal: normal.into() }, split }
            }
            Self::CutByBodies { ref bodies, split } => Action::Cut { cutter: Cutter::Model(model(bodies)), split },
            Self::CutByOutline { ref outline, along, split } => {
                Action::Cut { cutter: Cutter::Outline { curves: own(outline)?, along: along.into() }, split }
            }
            Self::Pocket { ref outline, along, depth } => {
                Action::Relief { outline: own(outline)?, along: along.into(), depth }
            }
            Self::Join { ref bodies } => Action::Join { with: bodies.as_deref().map(model), bodies: vec![] },
            Self::Round { radius, ref at, profile, setback, corners } => Action::Round {
                edges: picks(at, Stage::pick_edge)?,
                rounding: Rounding { radius, profile, setback },
                corners: corners.map(Corners::of).unwrap_or_default(),
            },
            Self::Thicken { wall, ref open, outward } => {
                Action::Thicken { wall, open: picks(open, Stage::pick_face)?, outward, bodies: vec![] }
            }
            Self::Extrude { ref profile, by, draft } => Action::Extrude {
                profile: own(profile)?,
                along: by.into(),
                length: Vec3::from(by).norm(),
                draft: draft.to_radians(),
            },
            Self::Revolve { ref profile, origin, axis, angle } => Action::Revolve {
                profile: own(profile)?,
                origin: origin.into(),
                axis: axis.into(),
                angle: angle.to_radians(),
            },
            Self::Sweep { ref profile, ref rails } => Action::Sweep { profile: own(profile)?, rails: own(rails)? },
        })
    }
}

impl Scene {
    /// Adds a step after the others. Steps leave the curves and patches as they are, and are done again when those change.
    /// [`Self::verdict`], [`Self::meshes`], [`Self::to_nurbs`] and [`Self::export`] give their result.
    ///
    /// # Errors
    /// If it cannot be done. The message gives the place and, for a size that does not fit, the largest that would. The scene
    /// then stays as it was.
    pub fn add_step(&mut self, operation: &Operation) -> Result<StepId> {
        self.add_action(&Progress::default(), |stage| operation.action(stage)).map(StepId)
    }

    /// Gives a step other values, or makes it another.
    ///
    /// # Errors
    /// As for [`Self::add_step`], or if the step is not in the scene.
    pub fn replace_step(&mut self, StepId(id): StepId, operation: &Operation) -> Result<()> {
        let (before, progress) = (&self.steps[..self.step_index(id)?], &Progress::default());
        let step = Step { id, is_on: true, action: operation.action(&*self.stage(before, progress)?)? };
        self.stage(&[before, std::slice::from_ref(&step)].concat(), progress)?.check_last_step()?;
        self.edit(&Edit::SetStep(step)).map(drop)
    }

    /// In the order in which they are done.
    pub fn list_steps(&self) -> Vec<StepInfo> {
        let failures = self.last_stage().map(|stage| stage.failures.clone()).unwrap_or_default();
        let describe = |step: &Step| StepInfo {
            id: StepId(step.id),
            name: step.label(),
            is_on: step.is_on,
            failure: failures.get(&step.id).cloned(),
        };
        self.steps.iter().map(describe).collect()
    }

    /// Switches a step on or off.
    ///
    /// # Errors
    /// If it is not in the scene.
    pub fn switch_step(&mut self, StepId(id): StepId, is_on: bool) -> Result<()> {
        self.edit(&Edit::SetStep(Step { is_on, ..self.steps[self.step_index(id)?].clone() })).map(drop)
    }

    /// Takes a step out of the scene.
    ///
    /// # Errors
    /// If it is not in the scene.
    pub fn remove_step(&mut self, StepId(id): StepId) -> Result<()> {
        self.edit(&Edit::DeleteStep(id)).map(drop)
    }

    /// Does a step, and those before it, for good: their result takes the place of the curves and patches, as fixed faces.
    ///
    /// # Errors
    /// If it is not in the scene, or one of those steps is skipped. The scene then stays as it was.
    pub fn apply_step(&mut self, StepId(id): StepId) -> Result<()> {
        self.edit(&Edit::ApplyStep(id)).map(drop)
    }
}
