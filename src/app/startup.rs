//! Opening the window, or saying in one sentence why that is not possible.

use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::window::WindowResizeConstraints;

use super::graphics::GraphicsPlugin;
use super::state::jobs::panic_message;
use super::state::workspace::Workspace;
use super::{files, panels, shell, state, surfaces, tools, view};
use crate::document::Scene;
use crate::error::{Result, bail, ensure};
use crate::formats::Reading;

const INSTEAD: &str = "the commands in \"polypatch --help\" work without one";

static STARTED: AtomicBool = AtomicBool::new(false);

pub fn run(scene: Scene, file: Option<PathBuf>, reading: Reading) -> Result<()> {
    let has = |variable: &str| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    let needs_server = cfg!(all(unix, not(target_os = "macos")));
    ensure!(
        !needs_server || has("DISPLAY") || has("WAYLAND_DISPLAY"),
        "there is no display to open a window on; {INSTEAD}"
    );

    #[cfg(windows)]
    leave_own_console();

    // Bevy and winit report a missing display or driver by panicking.
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if STARTED.load(Relaxed) {
            usual_hook(panic);
        }
    }));
    let workspace = match file {
        Some(file) => Workspace::opened(scene, file, reading),
        None => Workspace::new(scene, None),
    };
    let message = match std::panic::catch_unwind(AssertUnwindSafe(|| app(workspace).run())) {
        Ok(AppExit::Success) => return Ok(()),
        Ok(AppExit::Error(_)) => "the graphics driver reported an error".into(),
        Err(panic) => panic_message(&*panic),
    };
    if STARTED.load(Relaxed) {
        bail!("the modeler stopped ({message}); unsaved work will be offered at the next start")
    } else if message.contains("GPU") || message.contains("adapter") {
        bail!(
            "no graphics driver was found; install one for Vulkan or OpenGL, such as mesa-vulkan-drivers, or use the commands in \"polypatch --help\""
        )
    } else if message.contains("xkb") || message.contains(".so") {
        bail!("a system library is missing ({message}); scripts/run installs what the window needs")
    } else {
        bail!("the display could not be opened; {INSTEAD}")
    }
}

/// Windows gives a program that is started from the desktop a console of its own. One that is shared with a shell stays, since
/// the same program is the command line.
#[cfg(windows)]
fn leave_own_console() {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetConsoleProcessList(processes: *mut u32, count: u32) -> u32;
        safe fn FreeConsole() -> i32;
    }
    let mut processes = [0; 2];
    // SAFETY: the list has room for as many as it is said to.
    if unsafe { GetConsoleProcessList(processes.as_mut_ptr(), 2) } == 1 {
        FreeConsole();
    }
}

/// All that works without a window, given a model.
pub fn modeler(app: &mut App) {
    app.add_plugins((
        state::plugin,
        surfaces::plugin,
        shell::plugin,
        view::plugin,
        files::plugin,
        tools::plugin,
        panels::plugin,
    ));
}

fn app(workspace: Workspace) -> App {
    let window = Window {
        title: "Polypatch".into(),
        name: Some("polypatch".into()),
        resolution: (1280, 720).into(),
        resize_constraints: WindowResizeConstraints { min_width: 800.0, min_height: 500.0, ..default() },
        ..default()
    };
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
        .set(super::state::jobs::task_pools())
        .add_after::<RenderPlugin>(GraphicsPlugin)
        .disable::<RenderPlugin>()
        .set(LogPlugin {
            level: bevy::log::Level::ERROR,
            filter: "wgpu=off,wgpu_hal=off,winit=off,sctk=off,rfd=off".into(),
            ..default()
        })
        .disable::<PipelinedRenderingPlugin>();
    let mut app = App::new();
    app.add_plugins(plugins)
        .insert_resource(workspace)
        .add_plugins(modeler)
        .add_plugins((
            shell::window::plugin,
            surfaces::appearance::plugin,
            view::cameras::plugin,
            files::autosave::plugin,
        ))
        .add_systems(Startup, || STARTED.store(true, Relaxed));
    app
}
