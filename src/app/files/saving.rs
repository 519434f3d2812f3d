//! Saving the scene.

use bevy::prelude::*;

use super::paths::{AskForPath, PathChosen, ask_on};
use super::purpose::Purpose;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::OnCommand;
use crate::app::state::preferences::Preferences;
use crate::app::state::status::Status;
use crate::app::state::workspace::{Origin, Workspace};
use crate::formats::{ExportOptions, extension};

#[derive(Event)]
pub struct Saved {
    pub succeeded: bool,
}

pub fn plugin(app: &mut App) {
    ask_on(app, Command::SaveAs, Purpose::Save);
    app.on_command(Command::Save, save).add_observer(write);
}

fn save(workspace: Res<Workspace>, mut commands: Commands) {
    match workspace.file().filter(|file| extension(file) == "ron") {
        Some(file) => commands.trigger(PathChosen { purpose: Purpose::Save, path: file.into() }),
        None => commands.trigger(AskForPath(Purpose::Save)),
    }
}

fn write(
    chosen: On<PathChosen>,
    mut workspace: ResMut<Workspace>,
    mut preferences: ResMut<Preferences>,
    mut status: ResMut<Status>,
    mut commands: Commands,
) {
    let PathChosen { purpose: Purpose::Save, path } = &*chosen else { return };
    workspace.document.commit();
    let result = workspace.scene().export(path, &ExportOptions::default());
    commands.trigger(Saved { succeeded: result.is_ok() });
    if let Err(error) = result {
        let comfort = "It is still open, and any old file is as it was.";
        return status.alert("The scene was not saved", &[error.to_string(), comfort.into()]);
    }
    preferences.remember(path);
    status.say(format!("Saved {}", path.display()));
    workspace.saved = Some(workspace.state());
    workspace.origin = Origin::File(path.clone(), default());
}
