//! Fitting the faces of a network to a reference mesh, with their curves or without.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::optimise::{Outcome, Worked, design_of, each_face, with_design};
use super::{shaping, snap};
use crate::analysis::{Coverage, Deviation};
use crate::diagnostics::Finding;
use crate::error::{Result, bail};
use crate::fit::{self, Aim, FitGoal};
use crate::geometry::{Patch, Solved};
use crate::math::short;
use crate::mesh::ReferenceMesh;
use crate::model::{EdgeId, Face, FaceId, Model};
use crate::progress::Progress;
use crate::schemes::Scheme;
use crate::{fields, solve};

/// How often a spline takes the mesh points under it. The second time it is already near, and finds the right ones.
const SCANS: usize = 2;
/// A smaller fraction of a mesh that no patch covers is only the fringe of its rim.
const WORTH_TELLING: f64 = 0.01;

/// With `moves_curves`, the faces' curves are first laid onto the mesh and take its normals, unless they do better as they are.
pub fn fit_to_mesh(
    model: &Model,
    faces: &[FaceId],
    mesh: &ReferenceMesh,
    goal: FitGoal,
    moves_curves: bool,
    progress: &Progress,
) -> Result<Outcome> {
    let plain = fit_interiors(model, faces, mesh, goal, progress)?;
    let before = Deviation::of_patches(&plain.before, mesh);
    let mut best = (Deviation::of_patches(&plain.after, mesh), plain.outcome);
    if moves_curves && let Ok(whole) = fit_with_curves(model, faces, mesh, goal, progress) {
        let deviation = Deviation::of_patches(&whole.after, mesh);
        if deviation.score() < best.0.score() {
            best = (deviation, whole.outcome);
        }
    }
    progress.check()?;
    let (after, mut outcome) = best;
    let mut fitted = model.scratch();
    fitted.apply(outcome.changes.iter().cloned());
    let uncovered = solve::body(&fitted).map_or(0.0, |body| Coverage::of(mesh, &body).uncovered_fraction);
    let improvement = &mut outcome.improvement;
    improvement.summary = format!(
        "The largest deviation is {} mm ({}% of the diagonal), from {} mm; the RMS is {} mm.",
        short(after.max()),
        short(100.0 * after.max() / fitted.bounds().diagonal()),
        short(before.max()),
        short(after.rms())
    );
    if uncovered > WORTH_TELLING {
        improvement.summary += &format!(" No patch covers {:.0}% of the mesh.", 100.0 * uncovered);
    }
    (improvement.before, improvement.after) = (before.max(), after.max());
    // A smooth fit was asked not to follow everything.
    if after.max() > goal.tolerance && goal.smoothness == 0.0 {
        improvement.report([Finding::FitMissed { tolerance: goal.tolerance, distance: after.max() }.into()]);
    }
    Ok(outcome)
}

fn fit_with_curves(
    model: &Model,
    faces: &[FaceId],
    mesh: &ReferenceMesh,
    goal: FitGoal,
    progress: &Progress,
) -> Result<Worked> {
    let faces = model.deciding(&shaping::shapeable(model, faces)?);
    let edges: BTreeSet<EdgeId> = faces.iter().flat_map(|&id| model.face(id).edges()).collect();
    let mut laid = model.scratch();
    let mut changes = snap::onto_mesh(model, &edges.into_iter().collect::<Vec<_>>(), &faces, mesh, goal.smoothness)?;
    laid.apply(changes.iter().cloned());
    let mut worked = fit_interiors(&laid, &faces, mesh, goal, progress)?;
    changes.append(&mut worked.outcome.changes);
    worked.outcome.changes = changes;
    Ok(worked)
}

fn fit_interiors(
    model: &Model,
    faces: &[FaceId],
    mesh: &ReferenceMesh,
    goal: FitGoal,
    progress: &Progress,
) -> Result<Worked> {
    each_face(model, faces, progress, |id| {
        let fitted = match model.face(id).scheme {
            Scheme::Spline => fitted_spline(model, id, mesh, goal)?,
            _ => fit::fit(design_of(model, id), mesh, goal, Aim::Largest, progress)?
                .map(|shape| with_design(model.face(id), shape)),
        };
        let Some(face) = fitted else { bail!("the mesh does not overlap it") };
        Ok(face)
    })
}

/// The face keeps the points that it follows, so that it still does after its curves are edited. One that would only get
/// worse stays as it is, unless it was fitted more closely than is now wanted.
fn fitted_spline(model: &Model, id: FaceId, mesh: &ReferenceMesh, goal: FitGoal) -> Result<Option<Face>> {
    let mut best = model.face(id).clone();
    let mut problem = fields::problem(model, id);
    let mut patch = solve::patch(model, id)?;
    let score = |patch: &Patch| Deviation::of_patches([patch], mesh).score();
    let is_too_close = best.through.scan.as_ref().is_some_and(|scan| scan.smoothness < goal.smoothness);
    let mut least = if is_too_close { f64::INFINITY } else { score(&patch) };
    for round in 0..SCANS {
        let Some(scan) = fit::scan_under(&patch, mesh, goal) else { return Ok((round > 0).then_some(best)) };
        problem.scan = Some(scan.clone());
        let solved = Arc::new(Solved::new(&problem, Default::default())?);
        patch = solve::stored_patch(model, id, solved.clone());
        let own = score(&patch);
        if own < least && !patch.is_folded() {
            least = own;
            best.through.scan = Some(Arc::new(scan));
            (best.solved, best.failure) = (Some(solved), None);
        }
    }
    Ok(Some(best))
}
