//! Overruling the loop finder, by stepping through the loops on a curve.

use bevy::prelude::*;
use bevy_egui::egui::{Key, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::state::edits::Edits;
use crate::app::state::phase::Phase;
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::app::state::workspace::{State, Workspace};
use crate::app::surfaces::shown::ShownModel;
use crate::app::view::pane::Panes;
use crate::document::Edit;
use crate::model::{EdgeId, Loop};
use crate::regions;

/// The loops on one curve, and the one that is on show. It goes when the selection or the scene changes.
#[derive(Resource)]
struct Choice {
    edge: EdgeId,
    state: State,
    loops: Vec<Loop>,
    index: usize,
}

impl Choice {
    fn edit(&self) -> Edit {
        Edit::Overrule(self.loops[self.index].clone())
    }
}

pub fn plugin(app: &mut App) {
    app.on_command(Command::NextLoop, show_next)
        .add_panel(Slot::ToolOptions, options_ui)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, take_keys.run_if(resource_exists::<Choice>).in_set(Phase::Point))
        .add_systems(Update, paint.run_if(resource_exists::<Choice>).in_set(Phase::Handles));
}

fn offer(selection: Res<Selection>, mut offers: ResMut<Offers>) {
    offers.require(&[Command::NextLoop], selection.edges.len() == 1, "Select one curve first");
}

fn show_next(
    workspace: Res<Workspace>,
    selection: Res<Selection>,
    choice: Option<ResMut<Choice>>,
    mut status: ResMut<Status>,
    mut commands: Commands,
) {
    if let Some(mut choice) = choice {
        return choice.index = (choice.index + 1) % choice.loops.len();
    }
    let Some(&edge) = selection.edges.first() else { return };
    match regions::loops_on(workspace.model(), edge) {
        loops if loops.is_empty() => status.complain("No loop runs along this curve."),
        loops => commands.insert_resource(Choice { edge, state: workspace.state(), loops, index: 0 }),
    }
}

fn options_ui(InMut(ui): InMut<Ui>, choice: Option<Res<Choice>>, mut edits: Edits) {
    let Some(choice) = choice else { return };
    let button = ui.button(format!("Fill loop {} of {}", choice.index + 1, choice.loops.len()));
    if button.on_hover_text("Fill the loop that is shown, and remove the patches in its way (Enter)").clicked() {
        edits.apply(choice.edit());
    }
}

fn take_keys(choice: Res<Choice>, mut keys: ResMut<Keys>, mut edits: Edits, mut commands: Commands) {
    if keys.take(Key::Enter) {
        edits.apply(choice.edit());
    } else if keys.take(Key::Escape) {
        commands.remove_resource::<Choice>();
    }
}

fn paint(
    choice: Res<Choice>,
    panes: Res<Panes>,
    shown: ShownModel,
    selection: Res<Selection>,
    mut status: ResMut<Status>,
    mut commands: Commands,
) {
    if choice.state != shown.workspace.state() || selection.edge_list() != [choice.edge] {
        return commands.remove_resource::<Choice>();
    }
    for pane in panes.iter() {
        choice.loops[choice.index].iter().for_each(|coedge| pane.line(shown.polyline(coedge.edge), 4.0, HIGHLIGHT));
    }
    let number = choice.index + 1;
    let count = choice.loops.len();
    status.hint = format!("Loop {number} of {count}. J shows the next, Enter fills this one, Esc leaves.");
}
