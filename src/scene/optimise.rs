//! Fitting and fairing the faces of a network. Both work out changes, to be applied as one edit.

use std::sync::Arc;

use rayon::prelude::*;

use crate::analysis::{Deviation, Measures};
use crate::error::{Result, bail, ensure};
use crate::fit::{self, Goal, Shape};
use crate::math::short;
use crate::mesh::ReferenceMesh;
use crate::network::{Change, FaceId, Network};
use crate::progress::Progress;

pub const DEFAULT_MAX_DEGREE: usize = 9;

pub struct Outcome {
    pub changes: Vec<Change>,
    pub summary: String,
    pub warnings: Vec<String>,
}

/// Runs `optimise` on every face. Those that it fails on stay as they are, with a warning, unless that is all of them.
fn each_face(
    network: &Network,
    faces: &[FaceId],
    progress: &Progress,
    optimise: impl Fn(Shape) -> Result<Shape> + Sync,
) -> Result<(Vec<Improved>, Outcome)> {
    ensure!(!faces.is_empty(), "there is no patch to work on");
    progress.start(faces.len());
    let run = |&id: &FaceId| {
        let face = network.face(id);
        let before = Shape { scheme: face.scheme, ribbons: network.ribbons(id), settings: face.settings() };
        let after = optimise(before.clone()).map_err(|error| error.about(face.label(id)));
        progress.advance()?;
        Ok((id, before, after?))
    };
    let results: Vec<Result<(FaceId, Shape, Shape)>> = faces.par_iter().map(run).collect();
    progress.check()?;
    if let Some(Err(error)) = results.first().filter(|_| results.iter().all(Result::is_err)) {
        return Err(error.clone());
    }
    let warnings =
        results.iter().filter_map(|result| result.as_ref().err()).map(|error| format!("{error}; it was left as it is"));
    let mut outcome = Outcome {
        changes: vec![],
        summary: String::new(),
        warnings: super::report::shortened(warnings.collect(), "patches were left"),
    };
    let mut improved = vec![];
    for (id, before, after) in results.into_iter().flatten() {
        let mut face = network.face(id).clone();
        face.sides.iter_mut().zip(&after.ribbons).for_each(|(side, ribbon)| side.weight = ribbon.weight);
        *face.settings_mut() = after.settings.clone();
        outcome.changes.push(Change::Face(id, Some(Arc::new(face))));
        improved.push([before.patch()?, after.patch()?]);
    }
    Ok((improved, outcome))
}

/// A patch before and after.
type Improved = [crate::Patch; 2];

pub fn fit_to_mesh(
    network: &Network,
    faces: &[FaceId],
    mesh: &ReferenceMesh,
    goal: Goal,
    progress: &Progress,
) -> Result<Outcome> {
    let (patches, mut outcome) =
        each_face(network, faces, progress, |shape| match fit::fit(shape, mesh, goal, progress)? {
            Some(fitted) => Ok(fitted),
            None => bail!("the mesh does not overlap it"),
        })?;
    let [before, after] = [0, 1].map(|k| Deviation::of_patches(patches.iter().map(|pair| &pair[k]), mesh));
    let share = |distance: f64| {
        format!("{} mm ({}% of the diagonal)", short(distance), short(100.0 * distance / network.bounds().diagonal()))
    };
    outcome.summary = format!(
        "The largest deviation is {}, from {} mm; the RMS is {} mm.",
        share(after.max()),
        short(before.max()),
        short(after.rms())
    );
    if after.max() > goal.tolerance {
        outcome.warnings.push(format!(
            "the tolerance of {} mm was not met; the best result, {} mm, was kept",
            short(goal.tolerance),
            short(after.max())
        ));
    }
    Ok(outcome)
}

pub fn fair(network: &Network, faces: &[FaceId], progress: &Progress) -> Result<Outcome> {
    let (patches, mut outcome) = each_face(network, faces, progress, |shape| fit::fair(shape, progress))?;
    let [before, after] = [0, 1].map(|k| {
        short(patches.par_iter().map(|pair| Measures::variation_of(&pair[k])).collect::<Vec<_>>().iter().sum())
    });
    outcome.summary = format!("The variation of mean curvature went from {before} to {after}.");
    Ok(outcome)
}
