//! Asking for a path: by the desktop's dialog, or in a text field where there is none.

use std::path::{Path, PathBuf};

use bevy::ecs::system::NonSendMarker;
use bevy::prelude::*;
use bevy::winit::WINIT_WINDOWS;
use bevy_egui::egui;

use super::chooser::{Answer, Chooser};
use super::purpose::Purpose;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::OnCommand;
use crate::app::shell::layout::Screen;
use crate::app::shell::questions::{answer, ask};
use crate::app::shell::widgets::{focus, note_ui, warning_ui};
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::status::Status;
use crate::app::state::workspace::Workspace;
use crate::formats::{MESHES, READABLE, extension};

#[derive(Event)]
pub struct AskForPath(pub Purpose);

#[derive(Event)]
pub struct PathChosen {
    pub purpose: Purpose,
    pub path: PathBuf,
}

#[derive(Event)]
pub struct NoPathChosen;

#[derive(Resource, Default)]
struct Asking {
    dialog: Option<Chooser>,
    /// With what has been typed so far.
    typed: Option<(Purpose, String)>,
    lacks_dialogs: bool,
}

pub fn ask_on(app: &mut App, command: Command, purpose: Purpose) {
    app.on_command(command, move |mut commands: Commands| commands.trigger(AskForPath(purpose)));
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Asking>()
        .add_message::<FileDragAndDrop>()
        .add_observer(begin)
        .add_systems(Update, (take_answer, take_dropped).in_set(Phase::Prepare))
        .add_systems(Update, type_path.in_set(Phase::Dialogs));
}

fn suggested_path(purpose: Purpose, workspace: &Workspace, preferences: &Preferences) -> PathBuf {
    let last_file = workspace.file().or(preferences.recent_files.first().map(PathBuf::as_path));
    let near = last_file.and_then(|file| Some(std::path::absolute(file).ok()?.parent()?.to_owned()));
    let folder = near.filter(|folder| folder.is_dir()).or_else(|| std::env::current_dir().ok()).unwrap_or_default();
    folder.join(if purpose.writes() {
        Path::new(&workspace.name()).with_extension(purpose.extensions()[0])
    } else {
        "".into()
    })
}

fn begin(
    request: On<AskForPath>,
    mut asking: ResMut<Asking>,
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    _main_thread: NonSendMarker,
) {
    let purpose = request.0;
    let suggested = suggested_path(purpose, &workspace, &preferences);
    if asking.lacks_dialogs || preferences.typed_paths || !Chooser::may_be_available() {
        asking.typed = Some((purpose, suggested.display().to_string()));
    } else if asking.dialog.is_none() {
        // With the window as its parent, the dialog stays in front of it.
        let dialog = WINIT_WINDOWS.with_borrow(|all| {
            all.windows.values().fold(rfd::AsyncFileDialog::new(), |dialog, window| dialog.set_parent(&**window))
        });
        asking.dialog = Some(Chooser::open(dialog, purpose, suggested));
    }
}

fn take_answer(mut asking: ResMut<Asking>, mut pace: ResMut<Pace>, mut status: ResMut<Status>, mut commands: Commands) {
    let Some(dialog) = &mut asking.dialog else { return };
    pace.look_in_soon();
    let Some((purpose, answer)) = dialog.answer() else { return };
    asking.dialog = None;
    match answer {
        // The dialog has asked about the name as it was typed, and knows nothing of the extension.
        Answer::Chosen(path) if purpose.replaces_unasked(&path) => {
            asking.typed = Some((purpose, purpose.completed(path).display().to_string()))
        }
        Answer::Chosen(path) => commands.trigger(PathChosen { purpose, path: purpose.completed(path) }),
        Answer::NeverAppeared => {
            asking.lacks_dialogs = true;
            commands.trigger(AskForPath(purpose));
        }
        Answer::Cancelled => {
            commands.trigger(NoPathChosen);
            status.say("No file was chosen. If no dialog appeared, switch on File > Type paths.");
        }
    }
}

/// A mesh is taken as the reference; anything else is opened.
fn take_dropped(mut drops: MessageReader<FileDragAndDrop>, mut commands: Commands) {
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf: path, .. } = drop {
            let is_mesh = MESHES.contains(&&*extension(path)) && !READABLE.contains(&&*extension(path));
            commands.trigger(PathChosen {
                purpose: if is_mesh { Purpose::Mesh } else { Purpose::Open },
                path: path.clone(),
            });
        }
    }
}

fn type_path(screen: Res<Screen>, mut asking: ResMut<Asking>, mut commands: Commands) {
    let Some((purpose, mut text)) = asking.typed.take() else { return };
    let path = |text: &str| match (text.trim().strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => purpose.completed(home.join(rest)),
        _ => purpose.completed(PathBuf::from(text.trim())),
    };
    let field = egui::Id::new("typed path");
    if screen.context.memory(|memory| memory.focused()) != Some(field) {
        focus(&screen.context, field, &text, 0);
    }
    let replaces = purpose.writes() && path(&text).is_file();
    let answers =
        [answer(true, if replaces { "Replace" } else { "OK" }, "Use this path"), answer(false, "Cancel", "Leave it")];
    let accepts = ask(&screen.context, purpose.title(), &answers, |ui| {
        note_ui(ui, format!("Type the path of the file ({}).", purpose.extensions().join(", ")));
        ui.add(egui::TextEdit::singleline(&mut text).id(field).desired_width(f32::INFINITY));
        if replaces {
            warning_ui(ui, "This file exists, and will be replaced.");
        }
    });
    match accepts {
        Some(true) if !text.trim().is_empty() => commands.trigger(PathChosen { purpose, path: path(&text) }),
        Some(false) => commands.trigger(NoPathChosen),
        _ => asking.typed = Some((purpose, text)),
    }
}
