//! The commands that choose how surfaces are shown, and in which unit.

use bevy::prelude::*;

use super::handles::ShownHandles;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::state::edits::Opened;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::Stage;
use crate::app::state::workspace::Workspace;
use crate::app::surfaces::comparison::Comparison;
use crate::app::surfaces::detail::Zoom;
use crate::app::surfaces::values::Look;
use crate::nurbs::DEFAULT_TOLERANCE;
use crate::render::Mode;

/// A scan is met less closely than a surface is exported, by about this factor.
const SCAN_TOLERANCES: f64 = 50.0;

pub fn plugin(app: &mut App) {
    for command in Command::all(|_| true) {
        match command {
            Command::Shade(mode) => app.on_command(command, move |mut look: ResMut<Look>| {
                look.shading.mode = mode;
                look.automatic_range = true;
            }),
            Command::ShowIn(unit) => {
                app.on_command(command, move |mut preferences: ResMut<Preferences>| preferences.unit = unit)
            }
            _ => continue,
        };
    }
    app.on_switch(Command::Wireframe, |preferences: &mut Preferences| &mut preferences.wireframe)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, keep_mode_possible.in_set(Phase::FollowUp))
        .add_systems(Update, set_tolerance.in_set(Phase::Aim))
        .add_observer(|_: On<Opened>, mut zoom: ResMut<Zoom>| zoom.resolution = None);
}

fn offer(
    workspace: Res<Workspace>,
    comparison: Res<Comparison>,
    look: Res<Look>,
    preferences: Res<Preferences>,
    mut offers: ResMut<Offers>,
) {
    for command in Command::all(|command| matches!(command, Command::Shade(_) | Command::ShowIn(_))) {
        offers
            .switch(command, [Command::Shade(look.shading.mode), Command::ShowIn(preferences.unit)].contains(&command));
    }
    offers.require(
        &[Command::Shade(Mode::Deviation)],
        workspace.reference_mesh().is_some(),
        "Load a reference mesh first",
    );
    offers.require(&[Command::Shade(Mode::Difference)], comparison.active, "Compare schemes first");
}

fn keep_mode_possible(controls: ShownHandles, mut look: ResMut<Look>) {
    match look.shading.mode {
        Mode::Deviation if controls.shown.workspace.scene().reference.is_none() => look.shading.mode = Mode::Shaded,
        Mode::Difference if !controls.comparison.active => look.shading.mode = Mode::Shaded,
        Mode::Blend => look.blended = controls.selected(controls.first_view()).first().copied(),
        _ => {}
    }
}

fn set_tolerance(
    workspace: Res<Workspace>,
    stage: Res<Stage>,
    mut look: ResMut<Look>,
    mut generation: Local<Option<u64>>,
) {
    if generation.replace(workspace.generation) != Some(workspace.generation) {
        look.shading.tolerance = SCAN_TOLERANCES * DEFAULT_TOLERANCE * stage.size;
    }
}
