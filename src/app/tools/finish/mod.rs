//! The tools that cut, join, round, thicken and sweep. Each sets up a draft of one step, whose result is shown while its values
//! change, and which becomes one undo step when it is confirmed.

mod beginning;
mod grips;
mod picking;
mod values;

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Ui};

use self::beginning::Surroundings;
use self::picking::Picking;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Screen, Slot};
use crate::app::shell::widgets::focus;
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::finishing::{Draft, Finishing, FollowSteps};
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::app::state::tool::{Finish, Tool};
use crate::app::state::workspace::Workspace;
use crate::document::Edit;
use crate::formats::parse_number;
use crate::steps::Step;

const ENTRY_FIELD: &str = "typed size";

/// The main value as it is being typed, and whether the draft has been confirmed.
#[derive(Resource, Default)]
struct Entry {
    text: String,
    is_submitted: bool,
    /// The draft is to be added as soon as it is known to work.
    is_confirmed: bool,
}

pub fn plugin(app: &mut App) {
    let is_drafting = |finishing: Res<Finishing>| finishing.draft.is_some();
    app.init_resource::<Entry>()
        .init_resource::<Picking>()
        .init_resource::<grips::InHand>()
        .add_panel(Slot::ToolOptions, options_ui)
        .add_panel(Slot::Draft, values::values_ui)
        .on_switch(Command::ShowSkin, |finishing: &mut Finishing| &mut finishing.shows_skin)
        .on_command(Command::Project, project)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, (grips::drag, picking::point, take_keys).chain().run_if(is_drafting).in_set(Phase::Point))
        .add_systems(Update, picking::open_on_double_click.in_set(Phase::Point))
        .add_systems(Update, follow_tool.in_set(Phase::FollowUp).before(FollowSteps))
        .add_systems(Update, (picking::paint, grips::paint).run_if(is_drafting).in_set(Phase::Mark));
}

fn offer(workspace: Res<Workspace>, selection: Res<Selection>, mut offers: ResMut<Offers>) {
    let on_bodies = [Finish::Cut, Finish::Join, Finish::Round, Finish::Wall].map(|own| Command::Use(Tool::Finish(own)));
    let has_surface = !workspace.model().faces().is_empty();
    offers.require(
        &on_bodies,
        has_surface || workspace.scene().has_steps(),
        "There is no surface yet: draw a closed loop, and fill it",
    );
    let on_curves = [Finish::Extrude, Finish::Revolve, Finish::Sweep].map(|own| Command::Use(Tool::Finish(own)));
    offers.require(&on_curves, !workspace.model().edges().is_empty(), "Draw a profile first");
    offers.require(
        &[Command::ShowSkin],
        workspace.scene().has_steps(),
        "Nothing has been cut, joined, rounded or thickened yet",
    );
    offers.require(
        &[Command::Project],
        has_surface && !selection.edges.is_empty(),
        "Select curves beside a surface first",
    );
}

fn project(surroundings: Surroundings, mut edits: Edits) {
    let edges = surroundings.selected_curves();
    edits.apply_then(
        Edit::Project(edges.clone(), surroundings.direction_of(&edges)),
        Then::select(Choice::These(default())),
    );
}

/// A tool that is taken up begins a draft, unless it was taken up to edit one.
fn follow_tool(
    tool: Res<Tool>,
    surroundings: Surroundings,
    mut finishing: ResMut<Finishing>,
    mut commands: Commands,
    mut last: Local<Option<u32>>,
) {
    match *tool {
        Tool::Finish(kind) if finishing.draft.as_ref().is_none_or(|draft| Finish::of(&draft.step.action) != kind) => {
            let step = Step::after(&surroundings.workspace.scene().steps, surroundings.first_guess(kind));
            finishing.draft = Some(Draft { is_complete: picking::is_complete(&step.action), step });
            *last = None;
        }
        Tool::Finish(_) => {}
        _ => finishing.draft = None,
    }
    let id = finishing.draft.as_ref().map(|draft| draft.step.id);
    if std::mem::replace(&mut *last, id) != id {
        let picking = finishing.draft.as_ref().map(|draft| Picking::first_for(&draft.step.action));
        commands.insert_resource(picking.unwrap_or_default());
        commands.insert_resource(Entry::default());
        commands.insert_resource(grips::InHand::default());
    }
}

fn options_ui(InMut(ui): InMut<Ui>, finishing: Res<Finishing>, mut entry: ResMut<Entry>, mut tool: ResMut<Tool>) {
    let Some(draft) = &finishing.draft else { return };
    if let Some(value) = values::main_value(&mut draft.step.action.clone()) {
        let field =
            egui::TextEdit::singleline(&mut entry.text).id(ENTRY_FIELD.into()).hint_text(value.name.to_lowercase());
        if ui.add(field.desired_width(80.0)).on_hover_text("Just type, and press Enter").lost_focus() {
            entry.is_submitted = ui.input(|input| input.key_pressed(Key::Enter));
        }
        ui.separator();
    }
    entry.is_confirmed |= ui.add(egui::Button::new("Done").selected(true)).on_hover_text("Enter").clicked();
    if ui.button("Cancel").on_hover_text("Esc").clicked() {
        *tool = Tool::Select;
    }
    if finishing.is_busy() {
        ui.weak("Working...");
    }
}

#[expect(clippy::too_many_arguments, reason = "a system's parameters")]
fn take_keys(
    mut keys: ResMut<Keys>,
    screen: Res<Screen>,
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    mut finishing: ResMut<Finishing>,
    mut entry: ResMut<Entry>,
    mut status: ResMut<Status>,
    mut edits: Edits,
) {
    let Some(draft) = &mut finishing.draft else { return };
    if let Some(main) = values::main_value(&mut draft.step.action) {
        if std::mem::take(&mut entry.is_submitted) {
            let text = std::mem::take(&mut entry.text);
            match parse_number(text.trim()) {
                Ok(typed) => main.set_typed(typed, preferences.unit),
                Err(_) => status.complain(format!("\"{text}\" is not a number")),
            }
        } else if keys.text.starts_with(|first: char| first.is_ascii_digit() || "-.".contains(first)) {
            entry.text = std::mem::take(&mut keys.text);
            focus(&screen.context, ENTRY_FIELD.into(), &entry.text, entry.text.len());
            keys.take_all();
        }
    }
    entry.is_confirmed |= keys.take(Key::Enter);
    let Draft { step, is_complete } = draft.clone();
    if !is_complete && std::mem::take(&mut entry.is_confirmed) {
        let hint = status.hint.clone();
        status.complain(hint);
    }
    match finishing.outcome(&workspace).filter(|_| entry.is_confirmed) {
        None => return,
        Some(Ok(())) => edits.apply_then(Edit::SetStep(step), Then::leave_with(Choice::These(default()))),
        Some(Err(error)) => status.complain(error),
    }
    entry.is_confirmed = false;
}
