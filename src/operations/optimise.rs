//! Fairing and matching the faces of a network. Each works out changes, to be applied as one edit.

use std::sync::Arc;

use rayon::prelude::*;

use crate::analysis::Measures;
use crate::diagnostics::{Diagnostic, Finding, Task, sentences};
use crate::error::{Result, ensure};
use crate::fit::{self, Aim, PatchDesign};
use crate::geometry::Patch;
use crate::math::largest;
use crate::math::short;
use crate::model::{Change, Face, FaceId, Model};
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::{fields, solve};

pub const DEFAULT_MAX_DEGREE: usize = 9;

/// What fitting or fairing has achieved.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Improvement {
    /// The measure that was minimised, as it was: for a fit or a match the largest distance from its target, in millimetres, and for
    /// fairing the variation of mean curvature.
    pub before: f64,
    /// The same, as it is now.
    pub after: f64,
    /// Both in a sentence.
    pub summary: String,
    /// Patches that were left as they are, and a tolerance that was missed.
    pub warnings: Vec<String>,
    /// The same as data.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Improvement {
    pub(crate) fn report(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        self.diagnostics.extend(diagnostics);
        self.warnings = sentences(&self.diagnostics);
    }
}

/// Changes that are yet to be applied, with what they will achieve.
pub struct Outcome {
    pub changes: Vec<Change>,
    pub improvement: Improvement,
}

/// The patches that were worked on, in the order of the outcome's changes.
pub(super) struct Worked {
    pub before: Vec<Patch>,
    pub after: Vec<Patch>,
    pub outcome: Outcome,
}

/// Runs `improve` on every face. Those that it fails on stay as they are, with a warning, unless that is all of them.
pub(super) fn each_face(
    model: &Model,
    faces: &[FaceId],
    progress: &Progress,
    improve: impl Fn(FaceId) -> Result<Face> + Sync,
) -> Result<Worked> {
    let faces = model.deciding(&super::shaping::shapeable(model, faces)?);
    ensure!(!faces.is_empty(), InvalidValue: "there is no patch to work on");
    progress.start(faces.len());
    let run = |&id: &FaceId| {
        let improved = improve(id).map_err(|error| error.about(model.face(id).label(id)));
        progress.advance()?;
        Ok((id, improved?))
    };
    let results: Vec<Result<(FaceId, Face)>> = faces.par_iter().map(run).collect();
    progress.check()?;
    if let Some(Err(error)) = results.first().filter(|_| results.iter().all(Result::is_err)) {
        return Err(error.clone());
    }
    let failures = results.iter().filter_map(|result| result.as_ref().err());
    let mut improvement = Improvement::default();
    improvement.report(failures.map(|error| Finding::LeftAsItIs(error.clone()).into()));
    let (faces, changes): (Vec<FaceId>, Vec<Change>) =
        results.into_iter().flatten().map(|(id, face)| (id, Change::Face(id, Some(Arc::new(face))))).unzip();
    let mut changed = model.clone();
    changes.iter().for_each(|change| changed.set(change.clone()));
    let patches = |model: &Model| faces.par_iter().map(|&id| solve::patch(model, id)).collect::<Result<_>>();
    let before = patches(model)?;
    let after = patches(&changed)?;
    Ok(Worked { before, after, outcome: Outcome { changes, improvement } })
}

pub(super) fn design_of(model: &Model, id: FaceId) -> PatchDesign {
    PatchDesign {
        scheme: model.face(id).scheme,
        ribbons: fields::ribbons(model, id),
        settings: model.face(id).settings(),
    }
}

pub(super) fn with_design(face: &Face, shape: PatchDesign) -> Face {
    let mut face = face.clone();
    face.sides.iter_mut().zip(&shape.ribbons).for_each(|(side, ribbon)| side.weight = ribbon.weight);
    *face.settings_mut() = shape.settings;
    face
}

/// A face in one of the papers' schemes, with its weights, center and interior fitted to a spline on its loop.
pub fn matched(model: &Model, id: FaceId, spline: &Patch, aim: Aim, progress: &Progress) -> Result<Face> {
    Ok(with_design(model.face(id), fit::match_surface(design_of(model, id), spline, aim, progress)?))
}

pub fn match_fair_surface(model: &Model, faces: &[FaceId], progress: &Progress) -> Result<Outcome> {
    let faces: Vec<FaceId> = faces.iter().copied().filter(|&id| model.face(id).scheme.is_polygonal()).collect();
    ensure!(!faces.is_empty(), Unsupported: "a spline is the fair surface already");
    let Worked { before, after, mut outcome } = each_face(model, &faces, progress, |id| {
        matched(model, id, &solve::draft_spline(model, id)?, Aim::Largest, progress)
    })?;
    let distances = |(k, change): (usize, &Change)| {
        let &Change::Face(id, _) = change else { return [0.0; 2] };
        solve::draft_spline(model, id)
            .map_or([0.0; 2], |spline| [before[k].distance_from(&spline), after[k].distance_from(&spline)])
    };
    let distances: Vec<[f64; 2]> = outcome.changes.par_iter().enumerate().map(distances).collect();
    let [before, after] = [0, 1].map(|k| largest(distances.iter().map(|pair| pair[k])));
    let summary =
        format!("The largest distance from the fair surface went from {} to {} mm.", short(before), short(after));
    outcome.improvement = Improvement { before, after, summary, ..outcome.improvement };
    Ok(outcome)
}

/// Splines are as fair as they can be, and stay as they are.
pub fn fair(model: &Model, faces: &[FaceId], progress: &Progress) -> Result<Outcome> {
    let Worked { before, after, mut outcome } = each_face(model, faces, progress, |id| {
        if model.face(id).scheme == Scheme::Spline {
            return Ok(model.face(id).clone());
        }
        // Ribbon weights alone have no better start to offer, and matching would take most of the time.
        let scheme = model.face(id).scheme;
        let spline = (scheme.has_center() || scheme.has_net()).then(|| solve::draft_spline(model, id).ok()).flatten();
        Ok(with_design(model.face(id), fit::fair(design_of(model, id), spline.as_ref(), progress)?))
    })?;
    let [before, after] =
        [before, after].map(|patches| patches.par_iter().map(Measures::variation_of).collect::<Vec<_>>().iter().sum());
    let summary = format!("The variation of mean curvature went from {} to {}.", short(before), short(after));
    outcome.improvement = Improvement { before, after, summary, ..outcome.improvement };
    if model.deciding(faces).into_iter().all(|id| !model.face(id).scheme.is_polygonal()) {
        outcome.improvement.report([Finding::NothingToDo(Task::Fair).into()]);
    }
    Ok(outcome)
}
