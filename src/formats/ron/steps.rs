//! A scene's steps and their result, as records and back. Like the other records, these change only with the format's version.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::geometry::{point, space_curve};
use super::records::{Point, SceneRecord, SplineRecord};
use super::write::{model_record, point as point_record, spline};
use crate::document::Scene;
use crate::error::{Result, ensure};
use crate::model::{EdgeId, FaceId, Model};
use crate::schemes::Scheme;
use crate::solids::Origin;
use crate::solids::rounds::{RoundProfile, Rounding};
use crate::steps::{Action, Corners, Curves, Cutter, FIRST_ID, Pick, Stage, Step};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StepRecord {
    pub id: u32,
    on: bool,
    action: ActionRecord,
}

/// Angles are in radians.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum ActionRecord {
    Cut { by: CutterRecord, split: bool },
    Relief { outline: CurvesRecord, along: Point, depth: f64 },
    Join { with: Option<Box<SceneRecord>>, bodies: Vec<PickRecord> },
    Round { edges: Vec<PickRecord>, radius: f64, profile: RoundProfile, setback: Option<f64>, corners: CornersRecord },
    Thicken { wall: f64, open: Vec<PickRecord>, outward: bool, bodies: Vec<PickRecord> },
    Extrude { profile: CurvesRecord, along: Point, length: f64, draft: f64 },
    Revolve { profile: CurvesRecord, origin: Point, axis: Point, angle: f64 },
    Sweep { profile: CurvesRecord, rails: CurvesRecord },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum CutterRecord {
    Plane { point: Point, normal: Point },
    Outline { curves: CurvesRecord, along: Point },
    Model(Box<SceneRecord>),
    Bodies(Vec<PickRecord>),
}

#[derive(Serialize, Deserialize)]
enum CurvesRecord {
    Drawn(Vec<u32>),
    Own(Vec<SplineRecord<Point>>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PickRecord {
    faces: Vec<Origin>,
    near: Point,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CornersRecord {
    scheme: Scheme,
    fullness: Option<f64>,
    lifts: Vec<(Origin, Point)>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ResultRecord {
    origins: BTreeMap<u32, Origin>,
    model: Box<SceneRecord>,
}

impl From<&Step> for StepRecord {
    fn from(step: &Step) -> Self {
        let picks = |picks: &[Pick]| {
            picks.iter().map(|own| PickRecord { faces: own.origins.clone(), near: point_record(&own.point) }).collect()
        };
        let curves = |curves: &Curves| match curves {
            Curves::Drawn(ids) => CurvesRecord::Drawn(ids.iter().map(|id| id.0).collect()),
            Curves::Own(curves) => CurvesRecord::Own(curves.iter().map(|curve| spline(curve, point_record)).collect()),
        };
        let cutter = |cutter: &Cutter| match cutter {
            Cutter::Plane { point, normal } => {
                CutterRecord::Plane { point: point_record(point), normal: point_record(normal) }
            }
            Cutter::Outline { curves: own, along } => {
                CutterRecord::Outline { curves: curves(own), along: point_record(along) }
            }
            Cutter::Model(model) => CutterRecord::Model(model_record(model).into()),
            Cutter::Bodies(bodies) => CutterRecord::Bodies(picks(bodies)),
        };
        let action = match &step.action {
            Action::Cut { cutter: own, split } => ActionRecord::Cut { by: cutter(own), split: *split },
            Action::Relief { outline, along, depth } => {
                ActionRecord::Relief { outline: curves(outline), along: point_record(along), depth: *depth }
            }
            Action::Join { with, bodies } => ActionRecord::Join {
                with: with.as_deref().map(|model| model_record(model).into()),
                bodies: picks(bodies),
            },
            Action::Round { edges, rounding, corners } => {
                let Rounding { radius, profile, setback } = *rounding;
                let lifts = corners.lifts.iter().map(|(origin, lift)| (origin.clone(), point_record(lift))).collect();
                let corners = CornersRecord { scheme: corners.scheme, fullness: corners.fullness, lifts };
                ActionRecord::Round { edges: picks(edges), radius, profile, setback, corners }
            }
            &Action::Thicken { wall, ref open, outward, ref bodies } => {
                ActionRecord::Thicken { wall, open: picks(open), outward, bodies: picks(bodies) }
            }
            &Action::Extrude { ref profile, along, length, draft } => {
                ActionRecord::Extrude { profile: curves(profile), along: point_record(&along), length, draft }
            }
            &Action::Revolve { ref profile, origin, axis, angle } => ActionRecord::Revolve {
                profile: curves(profile),
                origin: point_record(&origin),
                axis: point_record(&axis),
                angle,
            },
            Action::Sweep { profile, rails } => ActionRecord::Sweep { profile: curves(profile), rails: curves(rails) },
        };
        Self { id: step.id, on: step.is_on, action }
    }
}

impl StepRecord {
    pub fn into_step(self) -> Result<Step> {
        let action = match self.action {
            ActionRecord::Cut { by, split } => Action::Cut { cutter: cutter(by)?, split },
            ActionRecord::Relief { outline, along, depth } => {
                Action::Relief { outline: curves(outline)?, along: point(along)?, depth }
            }
            ActionRecord::Join { with, bodies } => {
                Action::Join { with: with.map(|own| model(*own).map(Arc::new)).transpose()?, bodies: picks(bodies)? }
            }
            ActionRecord::Round {
                edges,
                radius,
                profile,
                setback,
                corners: CornersRecord { scheme, fullness, lifts },
            } => {
                let lifts =
                    lifts.into_iter().map(|(origin, lift)| Ok((origin, point(lift)?))).collect::<Result<_>>()?;
                Action::Round {
                    edges: picks(edges)?,
                    rounding: Rounding { radius, profile, setback },
                    corners: Corners { scheme, fullness, lifts },
                }
            }
            ActionRecord::Thicken { wall, open, outward, bodies } => {
                Action::Thicken { wall, open: picks(open)?, outward, bodies: picks(bodies)? }
            }
            ActionRecord::Extrude { profile, along, length, draft } => {
                Action::Extrude { profile: curves(profile)?, along: point(along)?, length, draft }
            }
            ActionRecord::Revolve { profile, origin, axis, angle } => {
                Action::Revolve { profile: curves(profile)?, origin: point(origin)?, axis: point(axis)?, angle }
            }
            ActionRecord::Sweep { profile, rails } => {
                Action::Sweep { profile: curves(profile)?, rails: curves(rails)? }
            }
        };
        action.check()?;
        Ok(Step { id: self.id, is_on: self.on, action })
    }
}

fn cutter(record: CutterRecord) -> Result<Cutter> {
    Ok(match record {
        CutterRecord::Plane { point: own, normal } => Cutter::Plane { point: point(own)?, normal: point(normal)? },
        CutterRecord::Outline { curves: own, along } => Cutter::Outline { curves: curves(own)?, along: point(along)? },
        CutterRecord::Model(own) => Cutter::Model(Arc::new(model(*own)?)),
        CutterRecord::Bodies(bodies) => Cutter::Bodies(picks(bodies)?),
    })
}

fn picks(records: Vec<PickRecord>) -> Result<Vec<Pick>> {
    records.into_iter().map(|own| Ok(Pick { origins: own.faces, point: point(own.near)? })).collect()
}

fn curves(record: CurvesRecord) -> Result<Curves> {
    Ok(match record {
        CurvesRecord::Drawn(ids) => Curves::Drawn(ids.into_iter().map(EdgeId).collect()),
        CurvesRecord::Own(curves) => Curves::Own(curves.into_iter().map(space_curve).collect::<Result<_>>()?),
    })
}

/// Its errors get the line of what holds it.
fn model(record: SceneRecord) -> Result<Model> {
    let mut model = super::read::scene(record, "").map_err(crate::error::Error::without_line)?.model;
    model.take_journal();
    Ok(model)
}

impl ResultRecord {
    /// `None` unless the result is known and its steps have nothing to say. It is then worked out again on opening, with its words.
    pub fn of(scene: &Scene) -> Option<Self> {
        let stage = scene
            .memo
            .known(&scene.model, &scene.steps)
            .filter(|stage| !stage.is_skin() && stage.diagnostics().is_empty())?;
        let origins = stage.origins.iter().map(|(id, origin)| (id.0, origin.clone())).collect();
        Some(Self { origins, model: model_record(&stage.model).into() })
    }

    pub fn restore(self, scene: &Scene) -> Result<()> {
        let origins: BTreeMap<FaceId, Origin> =
            self.origins.into_iter().map(|(id, origin)| (FaceId(id), origin)).collect();
        let model = model(*self.model)?;
        ensure!(origins.keys().eq(model.faces().keys()), "its origins are not those of its faces");
        let is_new =
            model.faces().iter().all(|(id, face)| id.0 >= FIRST_ID && face.edges().all(|edge| edge.0 >= FIRST_ID));
        ensure!(is_new, "its faces and their edges must have ids from {FIRST_ID} on");
        scene.memo.remember(Stage::stored(&scene.model, &scene.steps, model, origins));
        Ok(())
    }
}
