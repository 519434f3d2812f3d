//! Questions that need an answer, and the list of shortcuts.

use std::path::PathBuf;

use bevy_egui::egui::{self, Context, Key, Ui};

use super::widgets::{note_ui, warning_ui};
use crate::app::commands::ENTRIES;
use crate::app::studio::Studio;
use crate::scene::Scene;

const MOUSE_AND_KEYS: [(&str, &str); 13] = [
    ("Click", "Select; Shift adds"),
    ("Drag a point", "Move it; Shift drags finely"),
    ("X, Y, Z, N", "Lock a drag to an axis or the normal"),
    ("Drag elsewhere", "Select with a box"),
    ("Right or middle drag", "Orbit; with Shift, pan"),
    ("Wheel", "Zoom toward the cursor"),
    ("Arrows", "Nudge along X and Y"),
    ("Page Up, Down", "Nudge along Z"),
    ("Enter", "End the curve being drawn"),
    ("Backspace", "Take its last point back"),
    ("Esc", "Cancel a drag, a tool or the selection"),
    ("Drop a file", "Open it; STL and PLY load as the mesh"),
    ("Ctrl + Plus, Minus", "Larger or smaller text"),
];

pub fn is_modal_open(studio: &Studio) -> bool {
    let files = &studio.files;
    files.typed.is_some() || files.departure.is_some() || files.alert.is_some() || !studio.autosave.abandoned.is_empty()
}

pub fn focus_with_all_selected(context: &Context, field: egui::Id, text: &str) {
    let mut state = egui::text_edit::TextEditState::default();
    state.cursor.set_char_range(Some(egui::text::CCursorRange::two(
        egui::text::CCursor::new(0),
        egui::text::CCursor::new(text.chars().count()),
    )));
    state.store(context, field);
    context.memory_mut(|memory| memory.request_focus(field));
}

/// Shows a dialog and returns the answer given. Enter gives the first, and Esc the last.
fn ask(context: &Context, title: &str, answers: &[(&str, &str)], content: impl FnOnce(&mut Ui)) -> Option<usize> {
    // The key that brought a dialog up must not answer it too.
    let (id, pass) = (egui::Id::new(title), context.cumulative_pass_nr());
    let was_open = context.data_mut(|data| {
        std::mem::replace(data.get_temp_mut_or(id, u64::MAX), pass).wrapping_add(1) == pass && pass > 0
    });
    let dialog = egui::Modal::new(id).show(context, |ui| {
        ui.set_width(460.0);
        ui.heading(title);
        ui.add_space(6.0);
        content(ui);
        ui.add_space(8.0);
        let button = |ui: &mut Ui, k: usize| {
            ui.add(egui::Button::new(answers[k].0).selected(k == 0)).on_hover_text(answers[k].1).clicked()
        };
        ui.horizontal(|ui| (0..answers.len()).filter(|&k| button(ui, k)).last()).inner
    });
    let pressed = |key| was_open && context.input(|input| input.key_pressed(key));
    dialog.inner.or(pressed(Key::Enter).then_some(0)).or(pressed(Key::Escape).then_some(answers.len() - 1))
}

pub fn dialogs_ui(context: &Context, studio: &mut Studio) {
    if let Some((title, paragraphs)) = studio.files.alert.clone() {
        if ask(context, &title, &[("OK", "Back to the scene")], |ui| {
            paragraphs.iter().for_each(|paragraph| drop(ui.label(paragraph)))
        })
        .is_some()
        {
            studio.files.alert = None;
        }
    } else if studio.files.typed.is_some() {
        typed_path_ui(context, studio);
    } else if studio.files.departure.is_some() {
        unsaved_changes_ui(context, studio);
    } else if !studio.autosave.abandoned.is_empty() {
        recovery_ui(context, studio);
    }
    let window = egui::Window::new("Shortcuts")
        .open(&mut studio.panels.help)
        .resizable(false)
        .collapsible(false)
        .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]);
    window.show(context, help_ui);
}

fn typed_path_ui(context: &Context, studio: &mut Studio) {
    let Some((purpose, mut text)) = studio.files.typed.take() else { return };
    let path = |text: &str| match (text.trim().strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => purpose.completed(home.join(rest)),
        _ => purpose.completed(PathBuf::from(text.trim())),
    };
    let field = egui::Id::new("typed path");
    if context.memory(|memory| memory.focused()) != Some(field) {
        focus_with_all_selected(context, field, &text);
    }
    let replaces = purpose.writes() && path(&text).is_file();
    let answer = ask(
        context,
        purpose.title(),
        &[(if replaces { "Replace" } else { "OK" }, "Use this path"), ("Cancel", "Leave it")],
        |ui| {
            note_ui(ui, format!("Type the path of the file ({}).", purpose.extensions().join(", ")));
            ui.add(egui::TextEdit::singleline(&mut text).id(field).desired_width(f32::INFINITY));
            if replaces {
                warning_ui(ui, "This file exists, and will be replaced.");
            }
        },
    );
    match answer {
        Some(0) if !text.trim().is_empty() => studio.use_path(purpose, path(&text)),
        Some(1) => studio.files.after_saving = None,
        _ => studio.files.typed = Some((purpose, text)),
    }
}

fn unsaved_changes_ui(context: &Context, studio: &mut Studio) {
    let answers = [
        ("Save", "Save, and then go on"),
        ("Don't save", "Go on, and lose the changes"),
        ("Cancel", "Stay with this scene"),
    ];
    let Some(answer) = ask(context, "Save your changes?", &answers, |ui| {
        drop(ui.label(format!("{} has changes that are not saved.", studio.model.name())))
    }) else {
        return;
    };
    match (answer, studio.files.departure.take()) {
        (0, departure) => {
            studio.files.after_saving = departure;
            studio.save();
        }
        (1, Some(departure)) => studio.go(departure),
        _ => {}
    }
}

fn recovery_ui(context: &Context, studio: &mut Studio) {
    let name = studio.autosave.abandoned.last().map(|copy| copy.name()).unwrap_or_default();
    let answers = [
        ("Recover", "Open the copy, to be saved anew"),
        ("Discard", "Delete the copy"),
        ("Later", "Keep it, and ask at the next start"),
    ];
    let Some(answer) = ask(context, "Recover unsaved work?", &answers, |ui| {
        drop(ui.label(format!("Polypatch ended before {name} was saved. A copy was kept.")))
    }) else {
        return;
    };
    let Some(copy) = studio.autosave.abandoned.pop() else { return };
    match (answer, Scene::open(&copy.scene)) {
        (0, Ok(scene)) => {
            studio.show(scene, None, &format!("Recovered {name}"));
            studio.model.saved = None;
            studio.autosave.adopt(copy);
            // Any others wait for the next start, since there is room for one scene.
            studio.autosave.abandoned.clear();
        }
        (0, Err(error)) => studio.files.alert = Some(("The copy cannot be opened".into(), vec![error.to_string()])),
        (1, _) => copy.discard(),
        _ => {}
    }
}

fn help_ui(ui: &mut Ui) {
    let keys = ENTRIES
        .iter()
        .filter_map(|entry| Some((ui.ctx().format_shortcut(&entry.shortcut?), entry.label.trim_end_matches('.'))));
    let rows: Vec<(String, &str)> =
        MOUSE_AND_KEYS.iter().map(|&(input, effect)| (input.into(), effect)).chain(keys).collect();
    ui.horizontal_top(|ui| {
        for (k, column) in rows.chunks(rows.len().div_ceil(3)).enumerate() {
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
