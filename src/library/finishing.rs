//! Steps: cutting, joining, rounding, thickening and sweeping.

use std::sync::Arc;

use super::nurbs_curve::checked_curves;
use super::{CurveId, NurbsCurve, PatchId, checked_points};
use crate::diagnostics::{Finding, Log};
use crate::document::{Edit, Scene};
use crate::error::{Error, Result, bail, ensure};
use crate::math::{Vec3, checked_point};
use crate::operations::fill::FAR_POINT;
use crate::schemes::Scheme;
use crate::solids::rounds::{RoundProfile, Rounding};
use crate::steps::{Action, Corners, Curves, Cutter, Pick, Stage, Step};

/// Names a step of one scene, until that step is removed or applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(pub(crate) u32);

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
    /// Takes the scene's own bodies that are nearest to the points in `cutters` away from the others, and uses them up.
    CutByPicked { cutters: Vec<[f64; 3]>, split: bool },
    /// Joins only the `bodies` nearest to these points.
    JoinPicked { bodies: Vec<[f64; 3]> },
    /// As [`Self::Thicken`], for only the `bodies` nearest to these points.
    ThickenPicked { bodies: Vec<[f64; 3]>, wall: f64, open: Vec<[f64; 3]>, outward: bool },
    /// Moves curves by a vector. Their sides lean inward by the `draft`. A flat closed profile gives a solid.
    Extrude { profile: Vec<NurbsCurve>, by: [f64; 3], draft: f64 },
    /// Turns curves counter-clockwise about the `axis` through `origin`.
    Revolve { profile: Vec<NurbsCurve>, origin: [f64; 3], axis: [f64; 3], angle: f64 },
    /// Carries curves along `rails`, which form one chain or two.
    Sweep { profile: Vec<NurbsCurve>, rails: Vec<NurbsCurve> },
}

impl Operation {
    pub(crate) fn action(&self, stage: &Stage, log: &mut Log) -> Result<Action> {
        let own = |curves: &[NurbsCurve]| checked_curves(curves).map(Curves::Own);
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
                edges: picked_edges(stage, at, log)?,
                rounding: Rounding { radius, profile, setback },
                corners: corners.map(Corners::of).unwrap_or_default(),
            },
            Self::Thicken { wall, ref open, outward } => {
                Action::Thicken { wall, open: picked_faces(stage, open, log)?, outward, bodies: vec![] }
            }
            Self::CutByPicked { ref cutters, split } => {
                Action::Cut { cutter: Cutter::Bodies(picked_faces(stage, cutters, log)?), split }
            }
            Self::JoinPicked { ref bodies } => Action::Join { with: None, bodies: picked_faces(stage, bodies, log)? },
            Self::ThickenPicked { ref bodies, wall, ref open, outward } => Action::Thicken {
                wall,
                open: picked_faces(stage, open, log)?,
                outward,
                bodies: picked_faces(stage, bodies, log)?,
            },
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

fn picked_faces(stage: &Stage, points: &[[f64; 3]], log: &mut Log) -> Result<Vec<Pick>> {
    picks(stage, points, "face", Stage::pick_face, log)
}

fn picked_edges(stage: &Stage, points: &[[f64; 3]], log: &mut Log) -> Result<Vec<Pick>> {
    picks(stage, points, "sharp edge", Stage::pick_edge, log)
}

/// A point that is far from its `target` may be a mistake, and is warned of.
fn picks(
    stage: &Stage,
    points: &[[f64; 3]],
    target: &'static str,
    pick: fn(&Stage, Vec3) -> Result<Pick>,
    log: &mut Log,
) -> Result<Vec<Pick>> {
    let of_point = |point: Vec3| {
        let pick = pick(stage, point)?;
        let distance = (pick.point - point).norm();
        if distance > FAR_POINT * stage.model.bounds().diagonal() {
            log.report(Finding::FarPoint { distance, target }.at(point));
        }
        Ok(pick)
    };
    checked_points(points)?.into_iter().map(of_point).collect()
}

impl Scene {
    /// Adds a step after the others. Steps leave the curves and patches as they are, and are done again when those change.
    /// [`Self::verdict`], [`Self::meshes`], [`Self::to_nurbs`] and [`Self::export`] give their result.
    ///
    /// # Errors
    /// If it cannot be done. The message gives the place and, for a size that does not fit, the largest that would. The scene
    /// then stays as it was.
    pub fn add_step(&mut self, operation: &Operation) -> Result<StepId> {
        self.add_action(|stage, log| operation.action(stage, log)).map(StepId)
    }

    /// Gives a step other values, or makes it another.
    ///
    /// # Errors
    /// As for [`Self::add_step`], or if the step is not in the scene.
    pub fn replace_step(&mut self, StepId(id): StepId, operation: &Operation) -> Result<()> {
        let (index, mut log) = (self.step_index(id)?, Log::default());
        let action = operation.action(&*self.stage(&self.steps[..index], &self.progress)?, &mut log)?;
        self.put_step(index, Step { id, is_on: true, action }, log)
    }

    /// Makes a step follow curves of the scene wherever they are moved, in place of its own outline or profile, and for a sweep
    /// its `rails`. An empty list changes nothing.
    ///
    /// # Errors
    /// If the step has no such curves, or cannot be done with these.
    pub fn follow_curves(&mut self, step: StepId, curves: &[CurveId], rails: &[CurveId]) -> Result<()> {
        let (curves, rails) = (self.checked_edges(curves)?, self.checked_edges(rails)?);
        self.change_step(step, |action| {
            let (own_curves, own_rails) = match action {
                Action::Cut { cutter: Cutter::Outline { curves, .. }, .. }
                | Action::Relief { outline: curves, .. }
                | Action::Extrude { profile: curves, .. }
                | Action::Revolve { profile: curves, .. } => (curves, None),
                Action::Sweep { profile, rails } => (profile, Some(rails)),
                _ => bail!(Unsupported: "this step has no curves"),
            };
            ensure!(own_rails.is_some() || rails.is_empty(), Unsupported: "only a sweep has rails");
            for (own, edges) in [own_curves].into_iter().chain(own_rails).zip([curves, rails]) {
                if !edges.is_empty() {
                    *own = Curves::Drawn(edges);
                }
            }
            Ok(())
        })
    }

    /// The n-sided patches in which the rounds of a step meet, for [`Self::patch`] and [`Self::lift_corner`].
    pub fn list_corners(&self, StepId(id): StepId) -> Vec<PatchId> {
        self.last_stage().iter().flat_map(|stage| stage.corners_of(id)).map(PatchId).collect()
    }

    /// Sets the fullness of those patches, between 0 and 1, or with `None` the natural one.
    ///
    /// # Errors
    /// If the step is no round.
    pub fn set_corner_fullness(&mut self, step: StepId, fullness: Option<f64>) -> Result<()> {
        self.change_step(step, |action| corners_in(action).map(|corners| corners.fullness = fullness))
    }

    /// Moves the center of one of them by a vector, from where its scheme puts it.
    ///
    /// # Errors
    /// If it is no corner of that step.
    pub fn lift_corner(&mut self, step: StepId, corner: PatchId, by: [f64; 3]) -> Result<()> {
        let stage = self.last_stage().filter(|stage| stage.corners_of(step.0).contains(&corner.0));
        let Some(stage) = stage else { bail!(NotFound: "patch {} is no corner of that step", corner.0.0) };
        let (origin, by) = (stage.origins[&corner.0].clone(), checked_point(by)?);
        self.change_step(step, |action| corners_in(action).map(|corners| _ = corners.lifts.insert(origin, by)))
    }

    fn change_step(&mut self, StepId(id): StepId, change: impl FnOnce(&mut Action) -> Result<()>) -> Result<()> {
        let index = self.step_index(id)?;
        let mut step = self.steps[index].clone();
        change(&mut step.action)?;
        self.put_step(index, step, Log::default())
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

fn corners_in(action: &mut Action) -> Result<&mut Corners> {
    let Action::Round { corners, .. } = action else { bail!(Unsupported: "only a round has corners") };
    Ok(corners)
}
