//! The list of what the mouse and the keys do.

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Ui};

use crate::app::shell::commands::{Command, ENTRIES};
use crate::app::shell::dispatch::OnCommand;
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::Screen;
use crate::app::state::phase::Phase;

const COLUMNS: usize = 3;
const MOUSE_AND_KEYS: [(&str, &str); 17] = [
    ("Click", "Select; Shift adds"),
    ("Right click", "Open a menu"),
    ("Drag a point", "Move it; Shift drags finely"),
    ("X, Y, Z, N", "Lock a drag to an axis or the normal"),
    ("Numbers, in a drag", "Type the distance"),
    ("Drag elsewhere", "Select with a box"),
    ("Right or middle drag", "Orbit; with Shift, pan"),
    ("Wheel", "Zoom toward the cursor"),
    ("Arrows", "Nudge along X and Y"),
    ("Page Up, Down", "Nudge along Z"),
    ("Numbers, when drawing", "Type a point or a length"),
    ("Ctrl, when drawing", "Snap to nothing"),
    ("Enter", "End the curve being drawn"),
    ("Backspace", "Take its last point back"),
    ("Esc", "Cancel a drag, a tool or the selection"),
    ("Drop a file", "Open it; STL and PLY load as the mesh"),
    ("Ctrl + Plus, Minus", "Larger or smaller text"),
];

#[derive(Resource, Default)]
struct IsOpen(bool);

pub fn plugin(app: &mut App) {
    app.init_resource::<IsOpen>()
        .on_switch(Command::Help, |is_open: &mut IsOpen| &mut is_open.0)
        .add_systems(Update, show.in_set(Phase::Navigate));
}

fn show(screen: Res<Screen>, mut is_open: ResMut<IsOpen>, mut keys: ResMut<Keys>) {
    is_open.0 = is_open.0 && !keys.take(Key::Escape);
    let window = egui::Window::new("Shortcuts").open(&mut is_open.0).resizable(false).collapsible(false);
    window.anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]).show(&screen.context, table_ui);
}

fn table_ui(ui: &mut Ui) {
    let keys = ENTRIES
        .iter()
        .filter_map(|entry| Some((ui.ctx().format_shortcut(&entry.shortcut?), entry.label.trim_end_matches('.'))));
    let rows: Vec<(String, &str)> =
        MOUSE_AND_KEYS.iter().map(|&(input, effect)| (input.into(), effect)).chain(keys).collect();
    ui.horizontal_top(|ui| {
        for (k, column) in rows.chunks(rows.len().div_ceil(COLUMNS)).enumerate() {
            ui.add_space(10.0);
            egui::Grid::new(k).striped(true).min_row_height(16.0).spacing([10.0, 2.0]).show(ui, |ui| {
                for (input, effect) in column {
                    ui.strong(input);
                    ui.label(*effect);
                    ui.end_row();
                }
            });
        }
    });
}
