//! Leaving the open scene, for another or for good, after asking about unsaved changes.

use std::path::PathBuf;

use bevy::prelude::*;

use super::paths::{NoPathChosen, PathChosen, ask_on};
use super::purpose::Purpose;
use super::saving::Saved;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{OnCommand, Run};
use crate::app::shell::layout::Screen;
use crate::app::shell::questions::{answer, ask};
use crate::app::state::edits::{Edits, Request};
use crate::app::state::phase::Phase;
use crate::app::state::preferences::{Preferences, folders};
use crate::app::state::status::Status;
use crate::app::state::tasks::Tasks;
use crate::app::state::workspace::{Interpretation, Origin, State, Workspace};
use crate::document::Scene;
use crate::error::Result;
use crate::formats::samples::{SAMPLES, SampleScene};
use crate::formats::{Reading, Up, extension, write_atomically};

/// A step that replaces the open scene.
#[derive(Event, Clone, Debug, PartialEq)]
pub enum Leaving {
    Quit,
    New,
    Open(PathBuf, Interpretation),
    Sample(usize),
}

#[derive(Resource, Default)]
enum Waiting {
    #[default]
    Nothing,
    ForAnswer(Leaving),
    ForSaving(Leaving),
}

pub fn plugin(app: &mut App) {
    ask_on(app, Command::Open, Purpose::Open);
    app.init_resource::<Waiting>()
        .on_command(Command::New, |mut commands: Commands| commands.trigger(Leaving::New))
        .on_command(Command::Quit, |mut commands: Commands| commands.trigger(Leaving::Quit))
        .add_observer(open_chosen)
        .add_observer(depart)
        .add_observer(go_once_saved)
        .add_observer(|_: On<NoPathChosen>, mut waiting: ResMut<Waiting>| *waiting = Waiting::Nothing)
        .add_systems(Update, ask_about_changes.in_set(Phase::Dialogs));
}

fn open_chosen(chosen: On<PathChosen>, mut commands: Commands) {
    if chosen.purpose == Purpose::Open {
        commands.trigger(Leaving::Open(chosen.path.clone(), default()));
    }
}

fn depart(leaving: On<Leaving>, workspace: Res<Workspace>, mut waiting: ResMut<Waiting>, mut commands: Commands) {
    if workspace.is_modified() {
        *waiting = Waiting::ForAnswer(leaving.clone());
    } else {
        commands.run_system_cached_with(go, leaving.clone());
    }
}

#[derive(Clone, Copy)]
enum Changes {
    Save,
    Lose,
    Stay,
}

fn ask_about_changes(
    screen: Res<Screen>,
    workspace: Res<Workspace>,
    mut waiting: ResMut<Waiting>,
    mut commands: Commands,
) {
    let Waiting::ForAnswer(leaving) = &*waiting else { return };
    let answers = [
        answer(Changes::Save, "Save", "Save, and then go on"),
        answer(Changes::Lose, "Don't save", "Go on, and lose the changes"),
        answer(Changes::Stay, "Cancel", "Stay with this scene"),
    ];
    let text = format!("{} has changes that are not saved.", workspace.name());
    *waiting = match ask(&screen.context, "Save your changes?", &answers, |ui| _ = ui.label(text)) {
        None => return,
        Some(Changes::Save) => {
            commands.write_message(Run(Command::Save));
            Waiting::ForSaving(leaving.clone())
        }
        Some(Changes::Lose) => {
            commands.run_system_cached_with(go, leaving.clone());
            Waiting::Nothing
        }
        Some(Changes::Stay) => Waiting::Nothing,
    };
}

fn go_once_saved(saved: On<Saved>, mut waiting: ResMut<Waiting>, mut commands: Commands) {
    if let (Waiting::ForSaving(leaving), true) = (std::mem::take(&mut *waiting), saved.succeeded) {
        commands.run_system_cached_with(go, leaving);
    }
}

fn go(
    In(leaving): In<Leaving>,
    workspace: Res<Workspace>,
    mut edits: Edits,
    mut tasks: Tasks,
    mut status: ResMut<Status>,
    mut exit: MessageWriter<AppExit>,
) {
    let mut open = |scene, title: &str| edits.send(Request::Open(Box::new(scene), Origin::Untitled(title.into())));
    match leaving {
        Leaving::Quit => _ = exit.write(AppExit::Success),
        Leaving::New => open(Scene::default(), "Untitled"),
        Leaving::Sample(index) => match unpacked(&SAMPLES[index]) {
            Ok(scene) => open(scene, SAMPLES[index].name),
            Err(error) => status.complain(error),
        },
        Leaving::Open(path, Interpretation { up, subdivides }) => {
            let left = workspace.state();
            let read = move |_: &_| {
                let reading = Reading { up, subdivision: subdivides == Some(true), ..default() };
                let scene = Scene::open_with(&path, reading)?;
                Ok(Read { taken: Interpretation::of(&scene, &path, reading), scene, path, left })
            };
            tasks.start("Opening", read, show);
        }
    }
}

struct Read {
    scene: Scene,
    path: PathBuf,
    taken: Interpretation,
    /// The state that the designer agreed to leave.
    left: State,
}

fn show(
    In(Read { scene, path, taken, left }): In<Read>,
    workspace: Res<Workspace>,
    mut edits: Edits,
    mut preferences: ResMut<Preferences>,
    mut status: ResMut<Status>,
    mut commands: Commands,
) {
    if left != workspace.state() && workspace.is_modified() {
        return commands.trigger(Leaving::Open(path, taken));
    }
    if taken.subdivides == Some(false) {
        status.say(
            "The surface passes through the cage. For Blender's shape, choose Subdivide beside Cage, on the right.",
        );
    } else if taken.up == Up::Z && extension(&path) == "obj" {
        status.say("If it lies on its side, choose Y beside Up axis, on the right.");
    }
    preferences.remember(&path);
    edits.send(Request::Open(Box::new(scene), Origin::File(path, taken)));
}

/// A sample's mesh is put where a scene saved from it can find it again.
fn unpacked(sample: &SampleScene) -> Result<Scene> {
    let mut scene = sample.scene()?;
    if let Some((name, bytes)) = sample.mesh {
        let folder = folders().map_or_else(std::env::temp_dir, |folders| folders.data_dir().join("samples"));
        std::fs::create_dir_all(&folder)?;
        write_atomically(&folder.join(name), |out| Ok(out.write_all(bytes)?))?;
        scene.reference = Some(folder.join(name));
    }
    Ok(scene)
}
