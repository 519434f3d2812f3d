//! The commands that work a better shape out: tidying, rebuilding, unfolding, fitting, tracing and fairing.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::app::shell::commands::Command;
use crate::app::shell::commands::Command::*;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::state::edits::{Edits, Then};
use crate::app::state::goals::Goals;
use crate::app::state::phase::Phase;
use crate::app::state::section::Section;
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::state::status::{Status, sentence};
use crate::app::state::tasks::Tasks;
use crate::app::state::workspace::{State, Workspace};
use crate::app::surfaces::values::Look;
use crate::document::{Edit, Scene};
use crate::error::Result;
use crate::fit::FitGoal;
use crate::mesh::ReferenceMesh;
use crate::model::{Change, FaceId, Model};
use crate::operations::optimise::{Improvement, Outcome};
use crate::operations::snap::onto_mesh;
use crate::operations::tracing::{Trace, trace};
use crate::operations::{fitting, optimise};
use crate::progress::Progress;

const ON_PATCHES: [Command; 5] = [Fair, MatchSpline, Unfold, Fit, TakeNormals];

pub fn plugin(app: &mut App) {
    app.add_systems(Update, offer.in_set(Phase::Offer))
        .on_command(Rebuild, |selection: Res<Selection>, goals: Res<Goals>, mut edits: Edits| {
            edits.apply(Edit::Rebuild(selection.edge_list(), goals.rebuilt_points))
        })
        .on_command(Unfold, |workspace: Res<Workspace>, selection: Res<Selection>, mut edits: Edits| {
            edits.apply(Edit::Unfold(selection.faces_or_all(workspace.model())))
        })
        .on_command(Tidy, |mut work: Work, goals: Res<Goals>, stage: Res<Stage>| {
            let edit = Edit::Tidy(goals.tidy_fraction * stage.size);
            work.start("Tidying", move |scene, _, progress| edit.worked_out(scene, progress))
        })
        .on_command(Fair, |mut work: Work| {
            work.start("Fairing", |scene, faces, progress| optimise::fair(&scene.model, faces, progress))
        })
        .on_command(MatchSpline, |mut work: Work| {
            work.start("Matching", |scene, faces, progress| optimise::match_fair_surface(&scene.model, faces, progress))
        })
        .on_command(Fit, fit)
        .on_command(SnapToMesh, |mut work: Work, goals: Res<Goals>| {
            let (selected, model) = (work.selection.edge_list(), work.workspace.model());
            let edges = if selected.is_empty() { model.edges().keys().copied().collect() } else { selected };
            let smoothness = goals.smoothness;
            work.on_mesh("Snapping", move |model, _, mesh| onto_mesh(model, &edges, &[], mesh, smoothness))
        })
        .on_command(TakeNormals, |mut work: Work, goals: Res<Goals>| {
            let smoothness = goals.smoothness;
            work.on_mesh("Taking normals", move |model, faces, mesh| onto_mesh(model, &[], faces, mesh, smoothness))
        })
        .on_command(TraceBorder, |mut work: Work, goals: Res<Goals>| work.trace(Trace::Border, goals.smoothness))
        .on_command(TraceSection, |mut work: Work, goals: Res<Goals>, section: Res<Section>| {
            work.trace(Trace::Section { axis: section.axis, at: section.at }, goals.smoothness)
        });
}

fn offer(workspace: Res<Workspace>, selection: Res<Selection>, section: Res<Section>, mut offers: ResMut<Offers>) {
    let model = workspace.model();
    let faces = selection.faces_or_all(model);
    let mut faces = faces.iter().map(|&id| model.face(id));
    offers.require(&[Tidy], !model.edges().is_empty(), "There are no curves yet");
    offers.require(&[Rebuild], !selection.edges.is_empty(), "Select curves first");
    offers.require(&ON_PATCHES, !model.faces().is_empty(), "There is no patch yet: draw a closed loop, and fill it");
    let fixed = "The faces of a part keep their shape: fill a hole, or Replace a face, first";
    offers.require(&ON_PATCHES, faces.clone().any(|face| !face.is_fixed()), fixed);
    offers.require(
        &[Fit, TakeNormals, SnapToMesh, TraceBorder, TraceSection],
        workspace.reference_mesh().is_some(),
        "Load a reference mesh first",
    );
    offers.require(&[TraceSection], section.is_on, "Turn the section plane on, and put it where the curves are to be");
    offers.require(
        &[Fair, MatchSpline],
        faces.any(|face| face.scheme.is_polygonal()),
        "A spline is the fair surface already",
    );
}

#[derive(SystemParam)]
struct Work<'w, 's> {
    workspace: Res<'w, Workspace>,
    selection: Res<'w, Selection>,
    tasks: Tasks<'w, 's>,
}

impl Work<'_, '_> {
    /// On a copy of the scene, and its selected faces or all.
    fn start(
        &mut self,
        label: &'static str,
        work: impl FnOnce(Scene, &[FaceId], &Progress) -> Result<Outcome> + Send + 'static,
    ) {
        let scene = self.workspace.scene().clone();
        let state = self.workspace.state();
        let faces = self.selection.faces_or_all(&scene.model);
        self.tasks.start(label, move |progress| Ok((work(scene, &faces, progress)?, state)), take_outcome);
    }

    /// For work with the reference mesh that has nothing to report.
    fn on_mesh(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Model, &[FaceId], &ReferenceMesh) -> Result<Vec<Change>> + Send + 'static,
    ) {
        let Some(mesh) = self.workspace.reference_mesh().cloned() else { return };
        self.start(label, move |scene, faces, _| {
            Ok(Outcome { changes: work(&scene.model, faces, &mesh)?, improvement: Improvement::default() })
        });
    }

    fn trace(&mut self, what: Trace, smoothness: f64) {
        self.on_mesh("Tracing", move |model, _, mesh| trace(model, mesh, what, smoothness));
    }
}

/// The outcome comes with the state that it was worked out for.
fn take_outcome(
    In((outcome, state)): In<(Outcome, State)>,
    workspace: Res<Workspace>,
    mut status: ResMut<Status>,
    mut edits: Edits,
) {
    if state != workspace.state() || workspace.document.is_previewing() {
        return status.complain("The scene was edited in the meantime, so the result was not applied.");
    }
    let warnings: String =
        outcome.improvement.warnings.iter().map(|warning| format!(" {}.", sentence(warning))).collect();
    let note = Some(outcome.improvement.summary + &warnings).filter(|note| !note.is_empty());
    edits.apply_then(Edit::Replace(outcome.changes), Then { note, ..default() });
}

fn fit(mut work: Work, goals: Res<Goals>, look: Res<Look>) {
    let Some(mesh) = work.workspace.reference_mesh().cloned() else { return };
    let goal =
        FitGoal { tolerance: look.shading.tolerance, max_degree: goals.max_degree, smoothness: goals.smoothness };
    let moves_curves = goals.fit_moves_curves;
    work.start("Fitting", move |scene, faces, progress| {
        fitting::fit_to_mesh(&scene.model, faces, &mesh, goal, moves_curves, progress)
    });
}
