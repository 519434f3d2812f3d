//! Adding another file's model to the open scene.

use std::path::PathBuf;

use bevy::prelude::*;

use super::paths::{PathChosen, ask_on};
use super::purpose::Purpose;
use crate::app::shell::commands::Command;
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::preferences::Preferences;
use crate::app::state::status::Status;
use crate::app::state::tasks::Tasks;
use crate::app::state::workspace::{Workspace, file_name};
use crate::app::view::navigation::Framing;
use crate::diagnostics::sentences_in;
use crate::document::Scene;

pub fn plugin(app: &mut App) {
    ask_on(app, Command::Import, Purpose::Import);
    app.add_observer(read);
}

fn read(chosen: On<PathChosen>, mut tasks: Tasks) {
    if chosen.purpose == Purpose::Import {
        let path = chosen.path.clone();
        tasks.start("Importing", move |_| Ok((Scene::open(&path)?, path)), add);
    }
}

fn add(
    In((scene, path)): In<(Scene, PathBuf)>,
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    mut edits: Edits,
    mut status: ResMut<Status>,
    mut framings: MessageWriter<Framing>,
) {
    // What reading it had to say would otherwise be lost, since only the model is added.
    if !scene.log.diagnostics.is_empty() {
        status.alert(
            format!("Read {}, with remarks", file_name(&path)),
            &sentences_in(&scene.log.diagnostics, preferences.unit.for_sentences()),
        );
    }
    edits.apply_then(workspace.scene().importing(scene), Then::leave_with(Choice::Added));
    framings.write(Framing::Everything);
}
