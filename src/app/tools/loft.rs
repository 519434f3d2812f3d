//! The loft tool, which picks whole sections.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_egui::egui::{Key, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::shell::widgets::Buttons;
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::phase::Phase;
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::app::state::tool::{Tool, using};
use crate::app::state::workspace::Workspace;
use crate::app::view::pane::Panes;
use crate::app::view::picking::Picker;
use crate::document::Edit;
use crate::model::{Coedge, EdgeId, Model};

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::ToolOptions, options_ui)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, point.run_if(using(Tool::Loft)).in_set(Phase::Point))
        .on_command(Command::Loft, |selection: Res<Selection>, mut edits: Edits| loft(&selection, &mut edits));
}

fn offer(workspace: Res<Workspace>, mut offers: ResMut<Offers>) {
    offers.require(&[Command::Loft], !workspace.model().edges().is_empty(), "There are no curves yet");
}

fn options_ui(InMut(ui): InMut<Ui>, tool: Res<Tool>, mut buttons: Buttons) {
    if *tool == Tool::Loft {
        buttons.one(ui, Command::Loft);
    }
}

fn loft(selection: &Selection, edits: &mut Edits) {
    edits.apply_then(Edit::Loft(selection.edge_list()), Then::leave_with(Choice::These(default())));
}

/// The curve that an edge is part of: on through every vertex where it is the only way, or the smooth one.
fn whole_section(model: &Model, edge: EdgeId) -> BTreeSet<EdgeId> {
    let mut edges = BTreeSet::from([edge]);
    for reversed in [false, true] {
        let onward = |last: &Coedge| {
            let others: Vec<Coedge> =
                model.exits(model.end_of(*last)).filter(|exit| *exit != last.opposite()).collect();
            if let [only] = others[..] { Some(only) } else { model.onward(*last) }
        };
        let mut way = std::iter::successors(Some(Coedge { edge, reversed }), onward).skip(1);
        while way.next().is_some_and(|next| edges.insert(next.edge)) {}
    }
    edges
}

/// A click adds a whole section to the selection, or takes it out.
fn point(
    panes: Res<Panes>,
    picker: Picker,
    selection: Res<Selection>,
    mut keys: ResMut<Keys>,
    mut status: ResMut<Status>,
    mut edits: Edits,
) {
    status.hint = if selection.edges.is_empty() {
        "Click the sections, in any order. Or press Enter to loft all curves that touch no other."
    } else {
        "Click more sections, or press Enter to loft these."
    }
    .into();
    if keys.take(Key::Enter) {
        return loft(&selection, &mut edits);
    }
    let Some((pane, hit)) = panes.pointed().and_then(|(pane, at)| Some((pane, picker.curve_at(pane, at)?))) else {
        return;
    };
    let section = whole_section(picker.shown.model(), hit.edge);
    section.iter().for_each(|&edge| pane.line(picker.shown.polyline(edge), 4.0, HIGHLIGHT.gamma_multiply(0.6)));
    if pane.response.clicked() {
        let edges =
            if selection.edges.contains(&hit.edge) { &selection.edges - &section } else { &selection.edges | &section };
        edits.select(Selection { edges, ..default() });
    }
}
