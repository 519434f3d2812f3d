//! A copy of unsaved work, kept in the background and offered after a crash.
//!
//! Each running modeler holds a lock file beside its copy. A copy whose lock can be taken has been left behind.

use std::fs::File;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use bevy::prelude::*;

use super::jobs::Job;
use super::model::State;
use super::pacing::Pace;
use super::{Model, Phase};
use crate::error::{Error, Result};
use crate::io::ExportOptions;

const INTERVAL: Duration = Duration::from_secs(2);

/// A copy, claimed by this process.
pub struct Copy {
    pub scene: PathBuf,
    _lock: File,
}

impl Copy {
    fn claim(scene: PathBuf) -> Result<Self> {
        let lock = File::options().create(true).append(true).open(scene.with_extension("lock"))?;
        lock.try_lock().map_err(Error::new)?;
        Ok(Self { scene, _lock: lock })
    }

    /// The name of the scene that it is a copy of.
    pub fn name(&self) -> String {
        std::fs::read_to_string(self.scene.with_extension("name")).unwrap_or("Untitled".into())
    }

    pub fn discard(self) {
        ["ron", "name", "lock"]
            .iter()
            .for_each(|extension| drop(std::fs::remove_file(self.scene.with_extension(extension))));
    }
}

#[derive(Resource, Default)]
pub struct Autosave {
    /// Left by runs that did not end well, newest last.
    pub abandoned: Vec<Copy>,
    own: Option<Copy>,
    written: Option<(State, Instant)>,
    writing: Option<Job<()>>,
}

fn folder() -> Result<PathBuf> {
    Ok(super::preferences::folders().ok_or_else(|| Error::new("there is no home folder"))?.data_dir().join("recovery"))
}

impl Autosave {
    /// Makes a recovered copy this run's own, so that there is no moment without one.
    pub fn adopt(&mut self, copy: Copy) {
        self.discard();
        self.own = Some(copy);
    }

    pub fn discard(&mut self) {
        // A write that is under way would bring the file back.
        while self.writing.as_mut().is_some_and(|job| job.finished().is_none()) {
            std::thread::sleep(Duration::from_millis(2));
        }
        (self.writing, self.written) = (None, None);
        self.own.take().into_iter().for_each(Copy::discard);
    }

    fn write(&mut self, model: &Model) -> Result<()> {
        self.written = Some((model.state(), Instant::now()));
        let copy = match self.own.take() {
            Some(copy) => copy,
            None => {
                std::fs::create_dir_all(folder()?)?;
                let stamp = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
                Copy::claim(folder()?.join(format!("{stamp}-{}.ron", std::process::id())))?
            }
        };
        let (path, scene, name) = (self.own.insert(copy).scene.clone(), model.scene().clone(), model.name());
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
        entries.map(|entry| entry.path()).filter(|path| crate::io::extension(path) == "ron").collect();
    scenes.sort();
    let abandoned = scenes.into_iter().filter_map(|scene| Copy::claim(scene).ok()).collect();
    app.insert_resource(Autosave { abandoned, ..default() }).add_systems(Update, keep_copy.in_set(Phase::Display));
}

fn keep_copy(mut autosave: ResMut<Autosave>, mut model: ResMut<Model>, mut pace: ResMut<Pace>) {
    let mut result = Ok(());
    if let Some(finished) = autosave.writing.as_mut().and_then(Job::finished) {
        (autosave.writing, result) = (None, finished);
    }
    let behind = model.saved != Some(model.state()) && autosave.written.is_none_or(|(state, _)| state != model.state());
    if behind || autosave.writing.is_some() {
        pace.look_in_soon();
    }
    let due = autosave.writing.is_none() && autosave.written.is_none_or(|(_, time)| time.elapsed() >= INTERVAL);
    if !model.is_modified() && autosave.writing.is_none() {
        autosave.discard();
    } else if behind && due && !model.document.is_previewing() {
        result = autosave.write(&model);
    }
    if let Err(error) = result {
        model.complain(error.about("Autosave failed"));
    }
}
