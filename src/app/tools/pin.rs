//! The pin tool.

use bevy::prelude::*;

use crate::app::shell::theme::HIGHLIGHT;
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::{OnImage, Selection};
use crate::app::state::status::Status;
use crate::app::state::tool::{Tool, using};
use crate::app::view::pane::Panes;
use crate::app::view::picking::Picker;
use crate::document::Edit;
use crate::math::reflect;
use crate::operations::handles::Handle;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, point.run_if(using(Tool::Pin)).in_set(Phase::Point));
}

/// The new pin is left selected, ready to be dragged.
fn point(
    panes: Res<Panes>,
    picker: Picker,
    preferences: Res<Preferences>,
    mut status: ResMut<Status>,
    mut on_image: ResMut<OnImage>,
    mut edits: Edits,
) {
    status.hint = "Click a spline to pin it there, and then drag the pin.".into();
    let Some((pane, hit)) = panes.pointed().and_then(|(pane, at)| Some((pane, picker.surface_at(pane, at)?))) else {
        return;
    };
    let place = hit.sample.position;
    let model = picker.shown.model();
    pane.label(place, "Pin", HIGHLIGHT);
    status.readout = preferences.unit.point(place);
    if pane.response.clicked() {
        let pin = Handle::Pin(hit.face, model.face(hit.face).through.pins.len());
        let selection = Selection { faces: [hit.face].into(), handles: [pin].into(), ..default() };
        let on_original = model.mirror().filter(|_| hit.mirrored).map_or(place, |axis| reflect(place, axis));
        on_image.0 = hit.mirrored;
        edits.apply_then(Edit::AddPin(hit.face, on_original), Then::leave_with(Choice::These(selection)));
    }
}
