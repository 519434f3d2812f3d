//! The one long task that may be running, with its progress in the status bar.

use bevy::ecs::system::{RunSystemOnce, SystemParam};
use bevy::prelude::*;

use super::edits::Opened;
use super::jobs::Job;
use super::pace::Pace;
use super::phase::Phase;
use super::solving::Solving;
use super::status::Status;
use crate::error::{Error, Result};
use crate::progress::Progress;

/// Takes a task's result into the world.
type Sequel = Box<dyn FnOnce(&mut World) -> Result<()> + Send>;

pub struct Task {
    pub label: &'static str,
    pub job: Job<Sequel>,
}

/// Emptying it cancels the task.
#[derive(Resource, Default)]
pub struct RunningTask(pub Option<Task>);

#[derive(SystemParam)]
pub struct Tasks<'w, 's>(Commands<'w, 's>);

impl Tasks<'_, '_> {
    /// Does `work` in the background, and then runs a system with its result. A failure is shown as an alert.
    pub fn start<T: Send + 'static, M: 'static>(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        then: impl IntoSystem<In<T>, (), M> + Send + 'static,
    ) {
        let with_sequel = move |progress: &Progress| {
            let result = work(progress)?;
            Ok(Box::new(move |world: &mut World| world.run_system_once_with(then, result).map_err(Error::new))
                as Sequel)
        };
        self.0.queue(move |world: &mut World| {
            match world.resource::<RunningTask>().0.as_ref().map(|task| task.label) {
                Some(running) => {
                    world.resource_mut::<Status>().complain(format!("Wait for \"{running}\" to finish, or cancel it."))
                }
                None => world.insert_resource(RunningTask(Some(Task { label, job: Job::start(with_sequel) }))),
            }
            world.resource_mut::<Pace>().look_in_soon();
        });
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<RunningTask>()
        .add_systems(Update, finish.in_set(Phase::Prepare))
        .add_observer(|_: On<Opened>, mut running: ResMut<RunningTask>| running.0 = None);
}

fn finish(world: &mut World) {
    // A sequel must see the scene as the edit leaves it.
    if world.resource::<Solving>().is_busy() {
        return;
    }
    let Some(mut task) = world.resource_mut::<RunningTask>().0.take() else { return };
    let Some(result) = task.job.finished() else {
        world.resource_mut::<RunningTask>().0 = Some(task);
        return world.resource_mut::<Pace>().look_in_soon();
    };
    if let Err(error) = result.and_then(|sequel| sequel(world)) {
        world.resource_mut::<Status>().alert(format!("{} failed", task.label), &[error.to_string()]);
    }
}
