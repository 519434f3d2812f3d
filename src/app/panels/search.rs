//! The list of all commands, narrowed by what is typed.

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Modifiers, RichText};

use crate::app::shell::commands::{Command, ENTRIES, Entry};
use crate::app::shell::dispatch::OnCommand;
use crate::app::shell::layout::Screen;
use crate::app::shell::widgets::{Buttons, note_ui, warning_ui};
use crate::app::state::phase::Phase;

const SIZE: egui::Vec2 = egui::vec2(440.0, 276.0);

#[derive(Resource, Default)]
struct Searching {
    text: String,
    /// Among those that are found.
    chosen: usize,
}

pub fn plugin(app: &mut App) {
    app.on_command(Command::Search, |mut commands: Commands| commands.init_resource::<Searching>())
        .add_systems(Update, show.run_if(resource_exists::<Searching>).in_set(Phase::Dialogs));
}

/// Those with every word in their label, their tip or their other names. A label that is the text comes first, then such a name
/// from another program, then those that start with it, and those that have it.
fn found(text: &str) -> Vec<Entry> {
    let text = text.trim().to_lowercase();
    let has_all = |within: &str| text.split_whitespace().all(|word| within.to_lowercase().contains(word));
    let is_found = |entry: &Entry| {
        let words = format!("{} {} {}", entry.label, entry.tip, entry.command.other_names().join(" "));
        entry.command != Command::Search && has_all(&words)
    };
    let mut entries: Vec<Entry> = ENTRIES.iter().copied().filter(is_found).collect();
    entries.sort_by_key(|entry| {
        let (label, others) = (entry.label.to_lowercase(), entry.command.other_names());
        let begins_other = others.iter().any(|name| name.starts_with(&text));
        [label != text, !others.contains(&text.as_str()), !label.starts_with(&text), !begins_other, !has_all(&label)]
    });
    entries
}

fn show(screen: Res<Screen>, mut searching: ResMut<Searching>, mut buttons: Buttons, mut commands: Commands) {
    let id = egui::Id::new("search");
    let area = egui::Modal::default_area(id).anchor(egui::Align2::CENTER_TOP, [0.0, 90.0]);
    let pressed = |key| screen.context.input_mut(|input| input.consume_key(Modifiers::NONE, key));
    let step = isize::from(pressed(Key::ArrowDown)) - isize::from(pressed(Key::ArrowUp));
    let is_entered = pressed(Key::Enter);
    let dialog = egui::Modal::new(id).area(area).show(&screen.context, |ui| {
        ui.set_width(SIZE.x);
        let field = ui.add(
            egui::TextEdit::singleline(&mut searching.text).hint_text("Type a command").desired_width(f32::INFINITY),
        );
        if !field.has_focus() {
            field.request_focus();
        }
        let entries = found(&searching.text);
        let last = entries.len().saturating_sub(1);
        searching.chosen = if field.changed() { 0 } else { searching.chosen.saturating_add_signed(step).min(last) };
        let mut taken = entries.get(searching.chosen).filter(|_| is_entered).copied();
        egui::ScrollArea::vertical().min_scrolled_height(SIZE.y).max_height(SIZE.y).auto_shrink(false).show(ui, |ui| {
            if entries.is_empty() {
                warning_ui(ui, &format!("No command matches \"{}\".", searching.text.trim()));
            }
            for (k, entry) in entries.iter().enumerate() {
                let label = RichText::new(entry.label);
                let label = if buttons.offers.obstacle(entry.command).is_some() { label.weak() } else { label };
                let keys = entry.shortcut.map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default();
                let button = egui::Button::selectable(k == searching.chosen, label).right_text(keys);
                let row = ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0))).on_hover_text(entry.tip);
                if k == searching.chosen && (step != 0 || field.changed()) {
                    row.scroll_to_me(None);
                }
                taken = taken.or(row.clicked().then_some(*entry));
            }
        });
        ui.separator();
        match entries.get(searching.chosen).map(|entry| (entry.tip, buttons.offers.obstacle(entry.command))) {
            Some((_, Some(obstacle))) => warning_ui(ui, obstacle),
            Some((tip, None)) => note_ui(ui, tip),
            None => note_ui(ui, "Try fewer words, or what another modeler calls it."),
        }
        taken
    });
    if dialog.inner.is_some() || dialog.should_close() {
        dialog.inner.into_iter().for_each(|entry| buttons.run(entry.command));
        commands.remove_resource::<Searching>();
    }
}
