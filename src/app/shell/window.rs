//! Ties the shell to a real window: its events, its title, its sleep, and the settings on disk.

use std::time::Duration;

use bevy::prelude::*;
use bevy::window::{RequestRedraw, WindowCloseRequested, WindowEvent};
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_egui::{EguiClipboard, EguiContext, EguiGlobalSettings, EguiInput, EguiPlugin, EguiPreUpdateSet};

use super::commands::Command;
use super::dispatch::Run;
use super::input::{FrameState, Hold, InputQueue};
use super::layout::Screen;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::solving::Solving;
use crate::app::state::workspace::Workspace;

pub fn plugin(app: &mut App) {
    app.add_plugins(EguiPlugin::default())
        .insert_resource(Preferences::load())
        .init_resource::<InputQueue>()
        .add_systems(PreUpdate, pass_input.after(EguiPreUpdateSet::ProcessInput).before(EguiPreUpdateSet::BeginPass))
        .add_systems(Update, ask_before_closing.in_set(Phase::Prepare))
        .add_systems(Update, (show_title, store_preferences).in_set(Phase::Display))
        .add_systems(Update, sleep.after(Phase::Display));
    #[cfg(target_os = "macos")]
    app.add_plugins(super::macos::plugin);
    let mut settings = app.world_mut().resource_mut::<EguiGlobalSettings>();
    settings.auto_create_primary_context = false;
    let own = &mut settings.input_system_settings;
    own.run_write_window_pointer_moved_messages_system = false;
    own.run_write_pointer_button_messages_system = false;
    own.run_write_mouse_wheel_messages_system = false;
    own.run_write_keyboard_input_messages_system = false;
}

fn pass_input(
    mut events: MessageReader<WindowEvent>,
    mut queue: ResMut<InputQueue>,
    mut egui: Single<(&mut EguiContext, &mut EguiInput)>,
    mut screen: ResMut<Screen>,
    mut clipboard: ResMut<EguiClipboard>,
    mut pace: ResMut<Pace>,
    (time, solving): (Res<Time<Real>>, Res<Solving>),
) {
    let (context, input) = &mut *egui;
    screen.context = context.get_mut().clone();
    screen.was_typing = screen.context.text_edit_focused();
    for event in
        events.read().filter(|event| !matches!(event, WindowEvent::MouseMotion(_) | WindowEvent::RequestRedraw(_)))
    {
        queue.take_in(event, screen.context.zoom_factor());
        pace.keep_drawing();
    }
    if !queue.is_empty() && !solving.is_busy() {
        pace.keep_drawing();
    }
    let frame = FrameState {
        seconds: time.delta_secs_f64(),
        was_busy: pace.rest.is_zero(),
        is_typing: screen.was_typing,
        hold: Hold::of(&solving),
    };
    queue.fill(input, &frame, || clipboard.get_text());
}

fn ask_before_closing(mut closings: MessageReader<WindowCloseRequested>, mut runs: MessageWriter<Run>) {
    runs.write_batch(closings.read().last().map(|_| Run(Command::Quit)));
}

fn show_title(workspace: Res<Workspace>, mut window: Single<&mut Window>, mut pace: ResMut<Pace>) {
    let title = format!("{}{} - Polypatch", workspace.name(), if workspace.is_modified() { " *" } else { "" });
    if window.title != title {
        window.title = title;
        pace.keep_drawing();
    }
}

fn store_preferences(preferences: Res<Preferences>, mut stored: Local<Option<Preferences>>) {
    if stored.as_ref() != Some(&preferences) && stored.replace(preferences.clone()).is_some() {
        preferences.store();
    }
}

fn sleep(mut pace: ResMut<Pace>, mut redraw: MessageWriter<RequestRedraw>, mut settings: ResMut<WinitSettings>) {
    pace.end_frame();
    if pace.rest == Duration::ZERO {
        redraw.write(RequestRedraw);
    } else {
        settings.focused_mode = UpdateMode::reactive_low_power(pace.rest);
        settings.unfocused_mode = settings.focused_mode;
    }
}
