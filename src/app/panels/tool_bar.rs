//! The tool bar.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::app::shell::commands::Command::{self, *};
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{Buttons, icon_button_ui};
use crate::app::state::tool::{Finish, Tool};
use crate::render::Mode;

const SHADINGS: [Command; 3] = [Shade(Mode::Shaded), Shade(Mode::Mean), Shade(Mode::Zebra)];

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::ToolBar, tools_ui);
}

fn tools_ui(InMut(ui): InMut<Ui>, mut buttons: Buttons) {
    let figures = Command::all(|command| matches!(command, Use(Tool::Draw(_) | Tool::Blend)));
    let groups: [&[Command]; 6] = [
        &[Use(Tool::Select)],
        &figures,
        &[Tool::Fill, Tool::Heal, Tool::Loft].map(Use),
        &[Finish::Cut, Finish::Join, Finish::Round, Finish::Wall].map(|own| Use(Tool::Finish(own))),
        &[Tool::InsertPoint, Tool::Split, Tool::Pin].map(Use),
        &[Use(Tool::Measure), Section],
    ];
    ui.add_space(1.0);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for group in groups {
            group.iter().for_each(|&command| buttons.icon(ui, command));
            ui.separator();
        }
        SHADINGS.into_iter().for_each(|command| buttons.icon(ui, command));
        let others = Command::all(|command| matches!(command, Shade(_)) && !SHADINGS.contains(command));
        let is_on = others.iter().any(|&command| buttons.offers.is_on(command) == Some(true));
        let more = icon_button_ui(ui, None, "More", is_on).on_hover_text("Other ways to shade the surface");
        egui::Popup::menu(&more).show(|ui| buttons.list(ui, &others));
        ui.separator();
        [FourViews, Compare, Export].into_iter().for_each(|command| buttons.icon(ui, command));
    });
}
