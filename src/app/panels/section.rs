//! The settings of the section plane.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{AXES, choice_row_ui, length, row_ui, section_ui};
use crate::app::state::preferences::Preferences;
use crate::app::state::section::Section;
use crate::app::state::stage::Stage;
use crate::app::state::workspace::{State, Workspace};
use crate::math::{Bounds, reflect};

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Settings, settings_ui).add_panel(Slot::Draft, settings_ui);
}

fn settings_ui(
    InMut(ui): InMut<Ui>,
    mut section: ResMut<Section>,
    workspace: Res<Workspace>,
    stage: Res<Stage>,
    preferences: Res<Preferences>,
    mut extent: Local<Option<(State, Bounds)>>,
) {
    if !section.is_on {
        return;
    }
    extent.take_if(|(state, _)| *state != workspace.state());
    let (_, bounds) = *extent.get_or_insert_with(|| {
        let own = workspace.shown_model().bounds();
        let ends = if own.is_empty() {
            [-0.5, 0.5].map(|fraction| stage.center.add_scalar(fraction * stage.size))
        } else {
            [own.min, own.max]
        };
        let images = workspace.shown_model().mirror().into_iter().flat_map(|axis| ends.map(|end| reflect(end, axis)));
        (workspace.state(), Bounds::of(ends.into_iter().chain(images)))
    });
    let mut wanted = *section;
    section_ui(ui, "Section plane", |ui| {
        if let Some(axis) = choice_row_ui(ui, "Across", "The axis at right angles to the plane", wanted.axis, AXES) {
            wanted = Section { axis, at: bounds.center()[axis], ..wanted };
        }
        row_ui(ui, "At", "The plane's coordinate on that axis", None, |ui| {
            let slider = egui::Slider::new(&mut wanted.at, bounds.min[wanted.axis]..=bounds.max[wanted.axis]);
            ui.add(slider.show_value(false).clamping(egui::SliderClamping::Never));
            ui.add(length(&mut wanted.at, stage.size, preferences.unit))
        });
        ui.checkbox(&mut wanted.keeps_above, "Keep the upper side")
            .on_hover_text("The side with the higher coordinate");
    });
    section.set_if_neq(wanted);
}
