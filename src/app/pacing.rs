//! The window sleeps until something happens.

use std::time::Duration;

use bevy::prelude::*;
use bevy::window::{RequestRedraw, WindowEvent};
use bevy::winit::{UpdateMode, WinitSettings};

use super::Phase;

/// Panels settle their layout, and meshes reach the screen, over a few frames.
const FRAMES_TO_SETTLE: u8 = 3;
const WHILE_WORKING: Duration = Duration::from_millis(60);
const WHILE_IDLE: Duration = Duration::from_secs(24 * 60 * 60);

/// Systems say here, every frame, what they are waiting for.
#[derive(Resource, Default)]
pub struct Pace {
    frames: u8,
    working: bool,
}

impl Pace {
    pub fn keep_drawing(&mut self) {
        self.frames = FRAMES_TO_SETTLE;
    }

    pub fn look_in_soon(&mut self) {
        self.working = true;
    }
}

pub fn plugin(app: &mut App) {
    app.insert_resource(Pace { frames: 4 * FRAMES_TO_SETTLE, working: false })
        .add_systems(Update, pace.after(Phase::Display));
}

fn pace(
    mut pace: ResMut<Pace>,
    mut events: MessageReader<WindowEvent>,
    mut redraw: MessageWriter<RequestRedraw>,
    mut settings: ResMut<WinitSettings>,
    mut was_working: Local<bool>,
) {
    let working = std::mem::take(&mut pace.working);
    if events.read().any(|event| !matches!(event, WindowEvent::MouseMotion(_) | WindowEvent::RequestRedraw(_)))
        || *was_working != working
    {
        pace.frames = pace.frames.max(FRAMES_TO_SETTLE);
    }
    events.clear();
    *was_working = working;
    if pace.frames > 0 {
        pace.frames -= 1;
        redraw.write(RequestRedraw);
    }
    let mode = UpdateMode::reactive_low_power(if working { WHILE_WORKING } else { WHILE_IDLE });
    (settings.focused_mode, settings.unfocused_mode) = (mode, mode);
}
