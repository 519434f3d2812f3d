//! The loft tool, which picks whole sections.

use std::collections::BTreeSet;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{Key, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::shell::widgets::{Buttons, length};
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::state::status::Status;
use crate::app::state::tool::{Tool, using};
use crate::app::state::workspace::Workspace;
use crate::app::view::pane::Panes;
use crate::app::view::picking::Picker;
use crate::curves::{Loft, tip_beyond};
use crate::document::Edit;
use crate::model::{Coedge, EdgeId, Model};

/// How the next loft ends.
#[derive(Resource, Default)]
struct Ends {
    is_periodic: bool,
    is_tangent: bool,
    /// How far beyond the smaller end section it comes to a point.
    tip: Option<f64>,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Ends>()
        .add_panel(Slot::ToolOptions, options_ui)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, point.run_if(using(Tool::Loft)).in_set(Phase::Point))
        .on_command(Command::Loft, |mut lofting: Lofting| lofting.loft());
}

fn offer(workspace: Res<Workspace>, mut offers: ResMut<Offers>) {
    offers.require(&[Command::Loft], !workspace.model().edges().is_empty(), "There are no curves yet");
}

fn options_ui(
    InMut(ui): InMut<Ui>,
    tool: Res<Tool>,
    stage: Res<Stage>,
    preferences: Res<Preferences>,
    mut ends: ResMut<Ends>,
    mut buttons: Buttons,
) {
    if *tool != Tool::Loft {
        return;
    }
    ui.checkbox(&mut ends.is_periodic, "Ring").on_hover_text("Lead from the last section back to the first");
    ui.add_enabled_ui(!ends.is_periodic, |ui| {
        ui.checkbox(&mut ends.is_tangent, "Tangent").on_hover_text("Leave the face on an end section tangentially");
        let mut has_tip = ends.tip.is_some();
        ui.checkbox(&mut has_tip, "To a point").on_hover_text("End in a tip, this far beyond the smaller end section");
        ends.tip = has_tip.then(|| ends.tip.unwrap_or(stage.size / 4.0));
        if let Some(distance) = &mut ends.tip {
            ui.add(length(distance, stage.size, preferences.unit));
        }
    });
    buttons.one(ui, Command::Loft);
}

#[derive(SystemParam)]
struct Lofting<'w> {
    workspace: Res<'w, Workspace>,
    selection: Res<'w, Selection>,
    ends: Res<'w, Ends>,
    edits: Edits<'w>,
}

impl Lofting<'_> {
    fn loft(&mut self) {
        let &Ends { is_periodic, is_tangent, tip } = &*self.ends;
        let edges = self.selection.edge_list();
        let tip =
            tip.filter(|_| !is_periodic).and_then(|distance| tip_beyond(self.workspace.model(), &edges, distance));
        let loft = Loft { edges, tips: Vec::from_iter(tip), is_periodic, is_tangent: is_tangent && !is_periodic };
        self.edits.apply_then(Edit::Loft(loft), Then::leave_with(Choice::These(default())));
    }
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
fn point(panes: Res<Panes>, picker: Picker, mut keys: ResMut<Keys>, mut status: ResMut<Status>, mut lofting: Lofting) {
    status.hint = if lofting.selection.edges.is_empty() {
        "Click the sections, in any order. Or press Enter to loft all curves that touch no other."
    } else {
        "Click more sections, or press Enter to loft these."
    }
    .into();
    if keys.take(Key::Enter) {
        return lofting.loft();
    }
    let Lofting { selection, mut edits, .. } = lofting;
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
