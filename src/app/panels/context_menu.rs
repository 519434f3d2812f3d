//! The menu under the right button: what can be done with the thing that was clicked.

use bevy::prelude::*;

use crate::app::shell::commands::Command::{self, *};
use crate::app::shell::widgets::Buttons;
use crate::app::state::edits::Edits;
use crate::app::state::phase::Phase;
use crate::app::state::selection::Selection;
use crate::app::state::tool::{Tool, using};
use crate::app::view::pane::Panes;
use crate::app::view::picking::Picker;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, show.run_if(using(Tool::Select)).in_set(Phase::Point));
}

fn show(panes: Res<Panes>, picker: Picker, selection: Res<Selection>, mut buttons: Buttons, mut edits: Edits) {
    let clicked = panes.pointed().filter(|(pane, _)| pane.response.secondary_clicked());
    if let Some(item) = clicked
        .and_then(|(pane, at)| picker.item_at(&picker.half_at(pane, at), at))
        .filter(|&item| !selection.contains(item))
    {
        edits.select(selection.picked(Some(item), false));
    }
    let repeats = Command::all(|command| matches!(command, Use(Tool::Repeat(_))));
    let groups: &[&[Command]] = if selection.has_parts() {
        &[
            &[FillSelected, NextLoop, Rebuild, ToggleSharp, Replace, DeleteAndHeal, Compare],
            &[Cut, Copy, Paste, Duplicate],
            &repeats,
            &[Frame, Hide, Isolate, Lock, Delete],
        ]
    } else {
        &[&[Undo, Redo], &[Paste, SelectAll, ShowAll, UnlockAll], &[FillAll, Close], &[Frame, FourViews, Search]]
    };
    for pane in panes.iter() {
        pane.response.context_menu(|ui| {
            let applies = |command: &Command| buttons.offers.obstacle(*command).is_none();
            let groups: Vec<Vec<Command>> =
                groups.iter().map(|group| group.iter().copied().filter(applies).collect()).collect();
            buttons.groups(ui, &groups.iter().map(Vec::as_slice).collect::<Vec<_>>());
        });
    }
}
