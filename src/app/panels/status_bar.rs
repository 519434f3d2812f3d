//! The status bar: hints, the running task, and the scene's verdict with its diagnostics.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Align, Color32, Layout, RichText, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::Buttons;
use crate::app::state::edits::{Edits, Request};
use crate::app::state::health::Health;
use crate::app::state::preferences::Preferences;
use crate::app::state::solving::Solving;
use crate::app::state::status::{Remark, Status, sentence};
use crate::app::state::tasks::RunningTask;
use crate::app::state::workspace::Workspace;
use crate::app::view::navigation::Framing;
use crate::diagnostics::{Diagnostic, Finding, Severity, counted};
use crate::document::Edit;
use crate::math::Bounds;
use crate::model::Model;
use crate::verdict::Verdict;

/// More than anyone reads, and few enough to lay out in every frame.
const MAX_LINES: usize = 200;

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Status, status_ui);
}

#[derive(SystemParam)]
struct Reactions<'w> {
    workspace: Res<'w, Workspace>,
    preferences: Res<'w, Preferences>,
    buttons: Buttons<'w>,
    edits: Edits<'w>,
    framings: MessageWriter<'w, Framing>,
}

impl Reactions<'_> {
    fn line_ui(&mut self, ui: &mut Ui, diagnostic: &Diagnostic) {
        let text = sentence(&diagnostic.sentence_in(self.preferences.unit.for_sentences()));
        let text = RichText::new(text).color(color_of(diagnostic.severity, ui));
        match extent(self.workspace.model(), diagnostic) {
            Some(place) => {
                if ui.add(egui::Button::new(text).wrap()).on_hover_text("Click to see the place").clicked() {
                    self.framings.write(Framing::Place(place));
                }
            }
            None => _ = ui.add(egui::Label::new(text).wrap()),
        }
        match diagnostic.finding {
            Finding::Gap(gap) => {
                let button =
                    ui.button("Close the gap").on_hover_text("Draw the loose end onto the curve that it misses");
                if button.clicked() {
                    self.edits.apply(Edit::CloseGap(gap));
                }
            }
            Finding::Opening { .. } => self.buttons.one(ui, Command::Close),
            Finding::Creases { is_at_vertex: true, .. } => self.buttons.one(ui, Command::Tidy),
            _ => {}
        }
    }

    fn verdict_ui(&mut self, ui: &mut Ui, verdict: &Verdict) {
        if let Some(worst) = verdict.diagnostics.first() {
            let severities = [Severity::Error, Severity::Warning, Severity::Note];
            let counts = severities.into_iter().map(|severity| (verdict.count(severity), severity));
            let counts: Vec<String> =
                counts.filter(|(count, _)| *count > 0).map(|(count, kind)| counted(count, &kind.to_string())).collect();
            ui.menu_button(RichText::new(counts.join(", ")).color(color_of(worst.severity, ui)), |ui| {
                ui.set_width(460.0);
                ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
                // A menu offers its contents less room than the window has.
                let height = 0.7 * ui.ctx().content_rect().height();
                egui::ScrollArea::vertical().min_scrolled_height(height).max_height(height).show(ui, |ui| {
                    verdict.diagnostics.iter().take(MAX_LINES).for_each(|diagnostic| self.line_ui(ui, diagnostic));
                    if verdict.diagnostics.len() > MAX_LINES {
                        ui.label(format!("and {} lesser ones", verdict.diagnostics.len() - MAX_LINES));
                    }
                });
            });
        }
        let color = if verdict.is_sound() { ui.visuals().text_color() } else { color_of(Severity::Error, ui) };
        ui.label(RichText::new(verdict.to_string()).color(color))
            .on_hover_text("The closed bodies, and the edges that have a face on one side only");
        ui.separator();
    }
}

fn color_of(severity: Severity, ui: &Ui) -> Color32 {
    match severity {
        Severity::Note => ui.visuals().text_color(),
        Severity::Warning => ui.visuals().warn_fg_color,
        Severity::Error => ui.visuals().error_fg_color,
    }
}

/// A box round what a diagnostic is about, as far as that is still there.
fn extent(model: &Model, diagnostic: &Diagnostic) -> Option<Bounds> {
    let place = Bounds::of([diagnostic.place?]);
    // One that sums up many edges is at the worst of them.
    if matches!(diagnostic.finding, Finding::Creases { .. } | Finding::CurvatureJumps { .. } | Finding::Crossing { .. })
    {
        return Some(place);
    }
    let of_faces = diagnostic.faces.iter().filter_map(|id| model.faces().get(id)).flat_map(|face| face.edges());
    let edges = diagnostic.edges.iter().copied().chain(of_faces).filter_map(|id| model.edges().get(&id));
    Some(place.union(Bounds::of_curves(edges.map(|edge| edge.curve.to_piecewise()))))
}

/// Returns its Cancel button.
fn progress_ui(ui: &mut Ui, label: &str, fraction: f32) -> egui::Response {
    let cancel = ui.button("Cancel").on_hover_text("Stop, and leave the scene as it is");
    ui.add(egui::ProgressBar::new(fraction).desired_width(170.0).text(label));
    cancel
}

fn status_ui(
    InMut(ui): InMut<Ui>,
    health: Res<Health>,
    mut status: ResMut<Status>,
    mut running: ResMut<RunningTask>,
    mut solving: ResMut<Solving>,
    mut reactions: Reactions,
) {
    ui.allocate_ui_with_layout(egui::vec2(ui.available_width(), 20.0), Layout::right_to_left(Align::Center), |ui| {
        if let Some(findings) = health.value() {
            reactions.verdict_ui(ui, &findings.verdict);
        }
        let cancel = solving.progress().map(|fraction| progress_ui(ui, "Solving", fraction));
        solving.cancel_button = cancel.as_ref().map(|button| button.rect);
        if let Some(button) = cancel {
            if button.clicked() {
                reactions.edits.send(Request::Abandon);
                status.say("The edit was cancelled.");
            }
        } else if let Some((label, fraction)) =
            running.0.as_ref().map(|task| (task.label, task.job.progress.fraction()))
            && progress_ui(ui, label, fraction).clicked()
        {
            running.0 = None;
            status.say(format!("{label} was cancelled."));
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
