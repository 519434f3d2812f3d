//! The heal tool, which closes the hole or removes the feature that it points at, and the commands that heal.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::theme::{ALARM, HIGHLIGHT};
use crate::app::shell::widgets::Buttons;
use crate::app::state::edits::{Edits, Request};
use crate::app::state::jobs::Derived;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::selection::Selection;
use crate::app::state::solving::Solving;
use crate::app::state::status::Status;
use crate::app::state::tool::{Tool, using};
use crate::app::state::workspace::{State, Workspace};
use crate::app::surfaces::shown::ShownModel;
use crate::app::view::marks::{MAX_MARKS, outline};
use crate::app::view::pane::Panes;
use crate::app::view::picking::Picker;
use crate::diagnostics::counted;
use crate::document::Edit;
use crate::math::{Vec3, min_by_score};
use crate::model::{FaceId, Loop, Model};
use crate::operations::fill::Holes;
use crate::operations::heal::{self, Heal};
use crate::progress::Progress;
use crate::regions;

/// Within so many points on the screen, a click means a rim and not the face beside it.
const RIM_REACH: f32 = 14.0;
/// A larger selection is hardly a feature, and is not looked into.
const MAX_SELECTED: usize = 40;

/// What would go with some faces, worked out in the background.
#[derive(Resource, Default)]
struct Feature(Derived<(State, Vec<FaceId>), BTreeSet<FaceId>>);

impl Feature {
    /// `None` until it is known, and then nothing if the faces cannot be removed.
    fn of(&mut self, faces: Vec<FaceId>, workspace: &Workspace, pace: &mut Pace) -> Option<BTreeSet<FaceId>> {
        let key = (workspace.state(), faces.clone());
        self.0.want(key.clone(), pace, || {
            let model = workspace.model().scratch();
            move |progress: &Progress| Ok(heal::removal(&model, &faces, progress)?.feature)
        });
        self.0.is_for(&key).then(|| self.0.value().cloned().unwrap_or_default())
    }
}

/// The hole that was healed last, for as long as that is the last edit.
#[derive(Resource)]
struct Healed {
    heal: Heal,
    /// The scene's state before the edit, and after it once that has gone through.
    before: State,
    after: Option<State>,
}

struct OutlinedRim {
    coedges: Loop,
    outline: Vec<Vec3>,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Feature>()
        .add_panel(Slot::ToolOptions, options_ui)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, point.run_if(using(Tool::Heal)).in_set(Phase::Point))
        .add_systems(Update, mark_rest_of_feature.run_if(using(Tool::Select)).in_set(Phase::Mark))
        .add_systems(Update, follow_edits.run_if(resource_exists::<Healed>).in_set(Phase::FollowUp))
        .on_command(Command::HealAll, |mut edits: Edits| edits.apply(Edit::Heal(Heal::of(Holes::All))))
        .on_command(Command::NextAnswer, show_next_answer)
        .on_command(Command::DeleteAndHeal, |selection: Res<Selection>, mut edits: Edits| {
            edits.apply(Edit::Heal(Heal::removing(selection.face_list())))
        });
}

fn offer(
    workspace: Res<Workspace>,
    selection: Res<Selection>,
    healed: Option<Res<Healed>>,
    mut offers: ResMut<Offers>,
) {
    let model = workspace.model();
    offers.require(&[Command::HealAll], model.has_fixed_faces(), "Open a CAD part first");
    let is_in_part = !selection.faces.is_empty() && selection.faces.iter().all(|&id| model.face(id).is_fixed());
    offers.require(&[Command::DeleteAndHeal], is_in_part, "Select a face of a part first");
    offers.require(&[Command::NextAnswer], healed.is_some_and(|healed| healed.after.is_some()), "Heal a hole first");
}

fn options_ui(InMut(ui): InMut<Ui>, tool: Res<Tool>, mut buttons: Buttons) {
    if *tool == Tool::Heal {
        buttons.list(ui, &[Command::HealAll, Command::NextAnswer]);
    }
}

fn rims(model: &Model) -> Vec<OutlinedRim> {
    let outline = |coedges: &Loop| coedges.iter().flat_map(|&coedge| model.curve_of(coedge).polyline(24)).collect();
    regions::rims(model)
        .into_iter()
        .map(|rim| OutlinedRim { outline: outline(&rim.coedges), coedges: rim.coedges })
        .collect()
}

#[expect(clippy::too_many_arguments, reason = "a system's parameters")]
fn point(
    panes: Res<Panes>,
    picker: Picker,
    mut status: ResMut<Status>,
    mut edits: Edits,
    mut pace: ResMut<Pace>,
    mut feature: ResMut<Feature>,
    mut known: Local<Derived<State, Vec<OutlinedRim>>>,
    mut commands: Commands,
) {
    status.hint = "Click a rim to heal its hole, or a bore, boss, pocket, chamfer or fillet to remove it.".into();
    let workspace = &picker.shown.workspace;
    let prepare = || {
        let model = workspace.model().scratch();
        move |_: &Progress| Ok(rims(&model))
    };
    known.want(workspace.state(), &mut pace, prepare);
    let Some((pane, at)) = panes.pointed() else { return };
    if pane.response.clicked() {
        known.wait_for(workspace.state(), &mut pace, prepare);
    }
    let rims = known.value().filter(|_| known.is_for(&workspace.state())).into_iter().flatten();
    let nearest = min_by_score(rims.map(|rim| (rim, pane.distance_to(&rim.outline, at))), |found| found.1.into());
    if let Some((rim, _)) = nearest.filter(|found| found.1 < RIM_REACH) {
        pane.line(rim.outline.iter().copied(), 4.0, HIGHLIGHT);
        if pane.response.clicked() {
            let heal = Heal::of(Holes::These(vec![vec![rim.coedges.clone()]]));
            edits.apply(Edit::Heal(heal.clone()));
            commands.insert_resource(Healed { heal, before: workspace.state(), after: None });
        }
        return;
    }
    let Some(hit) = picker.surface_at(pane, at).filter(|hit| workspace.model().face(hit.face).is_fixed()) else {
        return;
    };
    // Nothing goes that has not been shown.
    let Some(faces) = feature.of(vec![hit.face], workspace, &mut pace) else { return };
    if faces.is_empty() {
        status.hint = "The body does not close without this face.".into();
        return;
    }
    faces.iter().take(MAX_MARKS).for_each(|&face| outline(pane, &picker.shown, face, ALARM));
    pane.label(hit.sample.position, format!("Remove {}", counted(faces.len(), "face")), ALARM);
    if pane.response.clicked() {
        edits.apply(Edit::Heal(Heal::removing(vec![hit.face])));
    }
}

/// Outlines faintly what Delete and heal would take along with the selection.
fn mark_rest_of_feature(
    panes: Res<Panes>,
    shown: ShownModel,
    selection: Res<Selection>,
    mut feature: ResMut<Feature>,
    mut pace: ResMut<Pace>,
) {
    let is_in_part = (1..=MAX_SELECTED).contains(&selection.faces.len())
        && selection.faces.iter().all(|&id| shown.model().face(id).is_fixed());
    if !is_in_part || shown.workspace.document.is_previewing() {
        return;
    }
    let faces = feature.of(selection.face_list(), &shown.workspace, &mut pace).unwrap_or_default();
    for &face in faces.difference(&selection.faces).take(MAX_MARKS) {
        panes.iter().for_each(|pane| outline(pane, &shown, face, HIGHLIGHT.gamma_multiply(0.35)));
    }
}

fn follow_edits(workspace: Res<Workspace>, solving: Res<Solving>, mut healed: ResMut<Healed>, mut commands: Commands) {
    if solving.is_busy() {
        return;
    }
    let state = workspace.state();
    if state == healed.before || *healed.after.get_or_insert(state) != state {
        commands.remove_resource::<Healed>();
    }
}

/// The next answer takes the place of the last in the history too.
fn show_next_answer(mut healed: ResMut<Healed>, mut edits: Edits) {
    healed.heal.answer = Some(healed.heal.answer.unwrap_or(0) + 1);
    healed.after = None;
    edits.send(Request::Undo);
    edits.apply(Edit::Heal(healed.heal.clone()));
}
