//! A copy of unsaved work, kept in the background and offered after a crash.
//!
//! Each running modeler holds a lock file beside its copy. A copy whose lock can be taken has been left behind.

use std::fs::File;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use bevy::prelude::*;

use crate::app::shell::layout::Screen;
use crate::app::shell::questions::{answer, ask};
use crate::app::state::edits::{Edits, Request};
use crate::app::state::jobs::Job;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::folders;
use crate::app::state::status::Status;
use crate::app::state::workspace::{Origin, State, Workspace};
use crate::document::Scene;
use crate::error::{Error, Result};
use crate::formats::ExportOptions;

const INTERVAL: Duration = Duration::from_secs(2);

/// A copy, claimed by this process.
struct Copy {
    scene: PathBuf,
    _lock: File,
}

impl Copy {
    fn claim(scene: PathBuf) -> Result<Self> {
        let lock = File::options().create(true).append(true).open(scene.with_extension("lock"))?;
        lock.try_lock().map_err(Error::new)?;
        Ok(Self { scene, _lock: lock })
    }

    /// The name of the scene that it is a copy of.
    fn name(&self) -> String {
        std::fs::read_to_string(self.scene.with_extension("name")).unwrap_or("Untitled".into())
    }

    fn discard(self) {
        ["ron", "name", "lock"]
            .iter()
            .for_each(|extension| drop(std::fs::remove_file(self.scene.with_extension(extension))));
    }
}

#[derive(Resource, Default)]
struct Autosave {
    /// Left by runs that did not end well, newest last.
    abandoned: Vec<Copy>,
    own: Option<Copy>,
    written: Option<(State, Instant)>,
    writing: Option<Job<()>>,
}

fn folder() -> Result<PathBuf> {
    Ok(folders().ok_or_else(|| Error::new("there is no home folder"))?.data_dir().join("recovery"))
}

impl Autosave {
    /// Makes a recovered copy this run's own, so that there is no moment without one.
    fn adopt(&mut self, copy: Copy) {
        self.discard();
        self.own = Some(copy);
    }

    fn discard(&mut self) {
        // A write that is under way would bring the file back.
        while self.writing.as_mut().is_some_and(|job| job.finished().is_none()) {
            std::thread::sleep(Duration::from_millis(2));
        }
        self.writing = None;
        self.written = None;
        self.own.take().into_iter().for_each(Copy::discard);
    }

    fn write(&mut self, workspace: &Workspace) -> Result<()> {
        self.written = Some((workspace.state(), Instant::now()));
        let copy = match self.own.take() {
            Some(copy) => copy,
            None => {
                std::fs::create_dir_all(folder()?)?;
                let stamp = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
                Copy::claim(folder()?.join(format!("{stamp}-{}.ron", std::process::id())))?
            }
        };
        let path = self.own.insert(copy).scene.clone();
        let scene = workspace.scene().clone();
        let name = workspace.name();
        self.writing = Some(Job::start(move |_| {
            std::fs::write(path.with_extension("name"), name)?;
            scene.export(&path, &ExportOptions::default()).map(drop)
        }));
        Ok(())
    }
}

pub fn plugin(app: &mut App) {
    let entries = folder().ok().and_then(|folder| std::fs::read_dir(folder).ok()).into_iter().flatten().flatten();
    let mut scenes: Vec<PathBuf> =
        entries.map(|entry| entry.path()).filter(|path| crate::formats::extension(path) == "ron").collect();
    scenes.sort();
    let abandoned = scenes.into_iter().filter_map(|scene| Copy::claim(scene).ok()).collect();
    app.insert_resource(Autosave { abandoned, ..default() })
        .add_systems(Update, keep_copy.in_set(Phase::FollowUp))
        .add_systems(Update, offer_recovery.in_set(Phase::Dialogs))
        .add_systems(Last, discard_on_quitting);
}

fn discard_on_quitting(mut exits: MessageReader<AppExit>, mut autosave: ResMut<Autosave>) {
    if exits.read().any(AppExit::is_success) {
        autosave.discard();
    }
}

#[derive(Clone, Copy)]
enum Recovery {
    Recover,
    Discard,
    Later,
}

fn offer_recovery(screen: Res<Screen>, mut autosave: ResMut<Autosave>, mut edits: Edits, mut status: ResMut<Status>) {
    let Some(name) = autosave.abandoned.last().map(Copy::name) else { return };
    let answers = [
        answer(Recovery::Recover, "Recover", "Open the copy, to be saved anew"),
        answer(Recovery::Discard, "Discard", "Delete the copy"),
        answer(Recovery::Later, "Later", "Keep it, and ask at the next start"),
    ];
    let text = format!("Polypatch ended before {name} was saved. A copy was kept.");
    let Some(choice) = ask(&screen.context, "Recover unsaved work?", &answers, |ui| _ = ui.label(text)) else { return };
    let Some(copy) = autosave.abandoned.pop() else { return };
    match choice {
        Recovery::Recover => match Scene::open(&copy.scene) {
            Ok(scene) => {
                edits.send(Request::Open(Box::new(scene), Origin::Recovered(name)));
                autosave.adopt(copy);
                // Any others wait for the next start, since there is room for one scene.
                autosave.abandoned.clear();
            }
            Err(error) => status.alert("The copy cannot be opened", &[error.to_string()]),
        },
        Recovery::Discard => copy.discard(),
        Recovery::Later => {}
    }
}

fn keep_copy(
    mut autosave: ResMut<Autosave>,
    workspace: Res<Workspace>,
    mut pace: ResMut<Pace>,
    mut status: ResMut<Status>,
) {
    let mut result = Ok(());
    if let Some(finished) = autosave.writing.as_mut().and_then(Job::finished) {
        autosave.writing = None;
        result = finished;
    }
    let behind = workspace.saved != Some(workspace.state())
        && autosave.written.is_none_or(|(state, _)| state != workspace.state());
    if behind || autosave.writing.is_some() {
        pace.look_in_soon();
    }
    let due = autosave.writing.is_none() && autosave.written.is_none_or(|(_, time)| time.elapsed() >= INTERVAL);
    if !workspace.is_modified() && autosave.writing.is_none() {
        autosave.discard();
    } else if behind && due && !workspace.document.is_previewing() {
        result = autosave.write(&workspace);
    }
    if let Err(error) = result {
        status.complain(error.about("Autosave failed"));
    }
}
