//! Writing the model, and pictures of it.

use std::path::PathBuf;

use bevy::prelude::*;

use super::paths::{PathChosen, ask_on};
use super::purpose::Purpose;
use crate::app::shell::commands::Command;
use crate::app::state::preferences::Preferences;
use crate::app::state::status::Status;
use crate::app::state::tasks::Tasks;
use crate::app::state::workspace::{Workspace, file_name};
use crate::app::surfaces::comparison::Comparison;
use crate::app::surfaces::shown::ShownModel;
use crate::app::surfaces::values::Look;
use crate::app::view::pane::Panes;
use crate::diagnostics::{Severity, sentences_in};
use crate::formats::{ExportOptions, write_atomically};
use crate::render::{Picture, Shown, View};
use crate::schemes::Scheme;
use crate::solve;
use crate::verdict::Verdict;

const PICTURE_SIZE: [usize; 2] = [1920, 1200];

#[derive(Resource)]
pub struct ExportSettings {
    /// Its extension.
    pub format: &'static str,
    pub options: ExportOptions,
}

impl ExportSettings {
    pub fn is_nurbs(&self) -> bool {
        matches!(self.format, "step" | "igs" | "3dm")
    }

    pub fn is_mesh(&self) -> bool {
        matches!(self.format, "stl" | "3mf" | "obj" | "ply" | "glb")
    }
}

struct Written {
    path: PathBuf,
    /// `None` for a picture.
    verdict: Option<Verdict>,
}

pub fn plugin(app: &mut App) {
    ask_on(app, Command::SavePicture, Purpose::Picture);
    app.insert_resource(ExportSettings { format: "step", options: default() }).add_observer(export).add_observer(draw);
}

fn export(chosen: On<PathChosen>, workspace: Res<Workspace>, settings: Res<ExportSettings>, mut tasks: Tasks) {
    if let Purpose::Export(_) = chosen.purpose {
        let path = chosen.path.clone();
        let scene = workspace.scene().clone();
        let options = settings.options.clone();
        let write = move |progress: &_| {
            let log = scene.export_if(&path, &options, progress, |_| true)?;
            let mut verdict = scene.inspect().verdict;
            // The scene's own warnings are in the status bar already, but an unsound file must not go unnoticed.
            verdict.diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
            verdict.add(log.diagnostics);
            Ok(Written { path, verdict: Some(verdict) })
        };
        tasks.start("Exporting", write, report);
    }
}

/// The surfaces as the views have them, without handles or panels.
fn draw(
    chosen: On<PathChosen>,
    shown: ShownModel,
    comparison: Res<Comparison>,
    look: Res<Look>,
    panes: Res<Panes>,
    preferences: Res<Preferences>,
    mut tasks: Tasks,
) {
    if chosen.purpose != Purpose::Picture {
        return;
    }
    let model = shown.workspace.shown_model();
    let view = |scheme: Option<Scheme>| {
        let mut view = View { label: scheme.map(|scheme| scheme.to_string()).unwrap_or_default(), parts: vec![] };
        for id in comparison.shown_faces(model).into_iter().filter(|&id| shown.workspace.is_visible(id)) {
            let Some(shape) = shown.surface(id, scheme) else { continue };
            let mesh = shape.tessellation;
            let values = shape.values.values.clone();
            let part = Shown::new(mesh.samples.clone(), mesh.layout.triangles.clone(), look.shading.mode, values)
                .colored(model.face(id).color);
            view.parts.extend(model.mirror().map(|axis| part.reflected(axis)).into_iter().chain([part]));
        }
        view
    };
    let picture = Picture {
        views: comparison.views().into_iter().map(view).collect(),
        curves: solve::polylines(model),
        shading: look.shading,
        automatic_range: false,
        camera: panes.iter().find(|pane| !pane.is_fixed).map(|pane| pane.camera),
        size: PICTURE_SIZE,
        light_theme: preferences.light_theme,
    };
    let path = chosen.path.clone();
    let write =
        move |_: &_| write_atomically(&path, |out| picture.write_png(out)).map(|()| Written { path, verdict: None });
    tasks.start("Drawing the picture", write, report);
}

fn report(In(Written { path, verdict }): In<Written>, preferences: Res<Preferences>, mut status: ResMut<Status>) {
    let Some(verdict) = verdict else { return status.say(format!("Wrote {}", path.display())) };
    status.say(format!("Wrote {}: {verdict}", path.display()));
    let remarks = sentences_in(&verdict.diagnostics, preferences.unit.for_sentences());
    if !remarks.is_empty() {
        status.alert(format!("Wrote {}, with remarks", file_name(&path)), &remarks);
    }
}
