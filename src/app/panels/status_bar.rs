//! The status bar: hints, the running task, and the scene's warnings.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Align, Layout, RichText, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{Buttons, warning_ui};
use crate::app::state::edits::Edits;
use crate::app::state::health::Health;
use crate::app::state::status::{Remark, Status, counted, sentence};
use crate::app::state::tasks::RunningTask;
use crate::app::view::navigation::Framing;
use crate::document::Edit;
use crate::verdict::report::{Remedy, Warning};

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Status, status_ui);
}

#[derive(SystemParam)]
struct Reactions<'w> {
    buttons: Buttons<'w>,
    edits: Edits<'w>,
    framings: MessageWriter<'w, Framing>,
}

impl Reactions<'_> {
    fn warning_ui(&mut self, ui: &mut Ui, warning: &Warning) {
        match warning.place {
            Some(place) => {
                let text = RichText::new(sentence(&warning.text)).color(ui.visuals().warn_fg_color);
                if ui.add(egui::Button::new(text).wrap()).on_hover_text("Click to see the place").clicked() {
                    self.framings.write(Framing::Place(place));
                }
            }
            None => warning_ui(ui, &warning.text),
        }
        match warning.remedy {
            Some(Remedy::CloseGap(gap)) => {
                let button =
                    ui.button("Close the gap").on_hover_text("Draw the loose end onto the curve that it misses");
                if button.clicked() {
                    self.edits.apply(Edit::CloseGap(gap));
                }
            }
            Some(Remedy::Close) => self.buttons.one(ui, Command::Close),
            Some(Remedy::Tidy) => self.buttons.one(ui, Command::Tidy),
            None => {}
        }
    }
}

fn status_ui(
    InMut(ui): InMut<Ui>,
    health: Res<Health>,
    mut status: ResMut<Status>,
    mut running: ResMut<RunningTask>,
    mut reactions: Reactions,
) {
    ui.allocate_ui_with_layout(egui::vec2(ui.available_width(), 20.0), Layout::right_to_left(Align::Center), |ui| {
        if let Some(warnings) = health.value().map(|findings| &findings.report.warnings).filter(|all| !all.is_empty()) {
            ui.menu_button(RichText::new(counted(warnings.len(), "warning")).color(ui.visuals().warn_fg_color), |ui| {
                ui.set_width(460.0);
                let list = egui::ScrollArea::vertical().max_height(0.7 * ui.ctx().content_rect().height());
                list.show(ui, |ui| warnings.iter().for_each(|warning| reactions.warning_ui(ui, warning)));
            });
        }
        if let Some((label, fraction)) = running.0.as_ref().map(|task| (task.label, task.job.progress.fraction())) {
            if ui.button("Cancel").on_hover_text("Stop, and leave the scene as it is").clicked() {
                running.0 = None;
                status.say(format!("{label} was cancelled."));
            }
            ui.add(egui::ProgressBar::new(fraction).desired_width(170.0).text(label));
        }
        ui.label(&status.readout);
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let text = match &status.remark {
                Some(Remark::Failure(failure)) => RichText::new(failure).color(ui.visuals().warn_fg_color),
                Some(Remark::Note(note)) => RichText::new(note).strong(),
                None => RichText::new(&status.hint),
            };
            ui.add(egui::Label::new(text).truncate());
        });
    });
}
