//! Comparing schemes: the labels of the views, and the table under them.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::shell::layout::{AddPanel, Screen, Slot};
use crate::app::shell::widgets::{Buttons, note_ui, warning_ui};
use crate::app::state::edits::{Edits, Opened};
use crate::app::state::finishing::{Finishing, FollowSteps};
use crate::app::state::jobs::Derived;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::tool::Tool;
use crate::app::state::workspace::{State, Workspace};
use crate::app::surfaces::comparison::Comparison;
use crate::app::surfaces::shown::ShownModel;
use crate::app::view::navigation::Framing;
use crate::app::view::pane::Panes;
use crate::app::view::rig::Rig;
use crate::document::Edit;
use crate::math::Vec3;
use crate::model::FaceId;
use crate::operations::compare::Figures;
use crate::operations::shaping::Setting;
use crate::progress::Progress;
use crate::render::Mode;
use crate::schemes::Scheme;
use crate::steps::{Action, Corners, Step};

pub fn plugin(app: &mut App) {
    // The schemes are under the table, so that their buttons stay under the pointer as it grows.
    app.on_command(Command::Compare, switch)
        .add_panel(Slot::Table, figures_ui)
        .add_panel(Slot::Table, schemes_ui)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, (label_views, frame_anew).in_set(Phase::Point))
        .add_systems(Update, ask_for_alternatives.in_set(Phase::FollowUp).before(FollowSteps))
        .add_systems(Update, end_with_its_faces.in_set(Phase::FollowUp).after(FollowSteps))
        .add_observer(|_: On<Opened>, mut comparison: ResMut<Comparison>| comparison.active = false);
}

fn offer(
    workspace: Res<Workspace>,
    selection: Res<Selection>,
    comparison: Res<Comparison>,
    finishing: Res<Finishing>,
    mut offers: ResMut<Offers>,
) {
    offers.switch(Command::Compare, comparison.active);
    if !comparison.active && corners(&workspace, &finishing).is_empty() {
        let model = workspace.model();
        let has_patch = selection.faces_or_all(model).iter().any(|&id| !model.face(id).is_fixed());
        let is_round = |step: &Step| matches!(step.action, Action::Round { .. });
        offers.require(
            &[Command::Compare],
            has_patch || !workspace.scene().steps.iter().any(is_round),
            "To compare the patches in a round's corners, click that round in the list of steps first",
        );
        offers.require(
            &[Command::Compare],
            !model.faces().is_empty(),
            "There is no patch yet: draw a closed loop, and fill it",
        );
        offers.require(
            &[Command::Compare],
            has_patch,
            "The faces of a part keep their shape: fill a hole, or Replace a face, first",
        );
    }
}

/// The patches of the round that is being set up.
fn corners(workspace: &Workspace, finishing: &Finishing) -> Vec<FaceId> {
    workspace
        .result
        .as_ref()
        .zip(finishing.draft.as_ref())
        .map(|(stage, draft)| stage.corners_of(draft.step.id))
        .unwrap_or_default()
}

fn switch(
    workspace: Res<Workspace>,
    selection: Res<Selection>,
    mut comparison: ResMut<Comparison>,
    finishing: Res<Finishing>,
    mut tool: ResMut<Tool>,
) {
    // A patch in a part is judged by how it runs on into the faces round it.
    let corners = corners(&workspace, &finishing);
    let (model, faces) = if corners.is_empty() {
        (workspace.model(), selection.face_list())
    } else {
        (workspace.shown_model(), corners.clone())
    };
    let selected = faces.iter().copied();
    let around = selected.clone().flat_map(|id| model.face(id).edges()).filter_map(|edge| model.fixed_face_on(edge));
    comparison.faces = selected.chain(around).collect::<BTreeSet<_>>().into_iter().collect();
    comparison.active ^= true;
    if comparison.shown_faces(model).iter().any(|&id| model.face(id).scheme == Scheme::Spline) {
        comparison.take_in_spline();
    }
    if corners.is_empty() {
        *tool = Tool::Select;
    } else if comparison.schemes == Comparison::default().schemes {
        (comparison.schemes, comparison.base) =
            (vec![Scheme::Cb, Scheme::Mp, Scheme::Hybrid, Scheme::Spline], Scheme::Spline);
    }
}

/// Where the eye was before the comparison.
struct EarlierView {
    focus: Vec3,
    distance: f64,
    backward: Vec3,
}

/// Frames the faces once the views have been laid out for other schemes, and brings the one view back afterwards.
fn frame_anew(
    panes: Res<Panes>,
    mut rig: Rig,
    mut framings: MessageWriter<Framing>,
    mut last: Local<usize>,
    mut earlier: Local<Option<(u64, EarlierView)>>,
    workspace: Res<Workspace>,
) {
    let compared = panes.iter().filter(|pane| pane.scheme.is_some()).count();
    if std::mem::replace(&mut *last, compared) == compared {
        return;
    }
    if compared > 0 {
        let view = EarlierView { focus: rig.aim(None).focus, distance: rig.distance(), backward: rig.backward() };
        earlier.get_or_insert((workspace.generation, view));
        framings.write(Framing::Selection);
    } else if let Some((_, view)) = earlier.take().filter(|(generation, _)| *generation == workspace.generation) {
        rig.move_to(view.focus, view.distance);
        rig.turn_to(view.backward);
    }
}

fn ask_for_alternatives(comparison: Res<Comparison>, mut finishing: ResMut<Finishing>) {
    let schemes = if comparison.is_of_result() { comparison.schemes.as_slice() } else { &[] };
    if finishing.compared != schemes {
        finishing.compared = schemes.to_vec();
    }
}

fn end_with_its_faces(mut workspace: ResMut<Workspace>, mut comparison: ResMut<Comparison>) {
    if comparison.active && !comparison.is_of_result() {
        workspace.result = None;
    }
    let faces = workspace.shown_model().faces();
    if faces.is_empty() || comparison.faces.iter().any(|id| !faces.contains_key(id)) {
        comparison.active = false;
        comparison.faces.clear();
    }
}

fn label_views(
    panes: Res<Panes>,
    screen: Res<Screen>,
    shown: ShownModel,
    comparison: Res<Comparison>,
    mut finishing: ResMut<Finishing>,
    mut edits: Edits,
) {
    let model = shown.workspace.shown_model();
    for (pane, scheme) in panes.iter().filter_map(|pane| Some((pane, pane.scheme?))) {
        let faces = comparison.shown_faces(model);
        let failure = faces.iter().find_map(|&id| shown.surface(id, Some(scheme))?.built.0.as_ref().err());
        let mut patches = faces.iter().map(|&id| model.face(id)).filter(|face| !face.is_fixed());
        let is_in_use = patches.clone().all(|face| face.scheme == scheme);
        // Adopting makes the cuts that such a loop needs.
        let lacks_cuts = scheme != Scheme::Spline && patches.any(|face| face.needs_cuts());
        let ui = &mut screen.ui(("label", scheme), pane.rect.shrink(8.0));
        ui.horizontal(|ui| {
            ui.label(RichText::new(scheme.to_string()).size(17.0).strong());
            if is_in_use {
                ui.label("in use");
            } else if comparison.is_of_result() && !Corners::SCHEMES.contains(&scheme) {
                ui.label("not for corners").on_hover_text("It cannot stay tangent to the rounds");
            } else if (failure.is_none() || lacks_cuts)
                && ui.button("Adopt").on_hover_text(format!("Give the compared patches the {scheme} scheme")).clicked()
            {
                match finishing.draft.as_mut().map(|draft| &mut draft.step.action) {
                    Some(Action::Round { corners, .. }) => corners.scheme = scheme,
                    _ => edits.apply(Edit::Set(faces, Setting::Scheme(scheme))),
                }
            }
        });
        failure.iter().for_each(|failure| warning_ui(ui, &failure.to_string()));
    }
}

fn schemes_ui(InMut(ui): InMut<Ui>, mut comparison: ResMut<Comparison>, mut buttons: Buttons) {
    ui.horizontal_wrapped(|ui| {
        ui.strong("Compare");
        for scheme in Scheme::all() {
            let is_shown = comparison.schemes.contains(&scheme);
            let button = egui::Button::selectable(is_shown, scheme.to_string());
            let response = ui
                .add_enabled(!is_shown || comparison.schemes.len() > 2, button)
                .on_hover_text("Show or hide this scheme's view");
            if response.on_disabled_hover_text("A comparison needs two schemes").clicked() {
                comparison.schemes =
                    Scheme::all().filter(|&other| comparison.schemes.contains(&other) != (other == scheme)).collect();
                if !comparison.schemes.contains(&comparison.base) {
                    comparison.base = comparison.schemes[0];
                }
            }
        }
        ui.separator();
        buttons.one(ui, Command::Shade(Mode::Difference));
        if ui.button("Back").on_hover_text("Back to one view (C)").clicked() {
            buttons.run(Command::Compare);
        }
    });
    ui.add_space(2.0);
}

#[derive(Clone, PartialEq)]
struct Compared {
    state: State,
    result: Option<usize>,
    alternatives: Option<usize>,
    faces: Vec<FaceId>,
    schemes: Vec<Scheme>,
    has_mesh: bool,
}

type Table = Vec<(Scheme, crate::error::Result<Figures>)>;

fn figures_ui(
    InMut(ui): InMut<Ui>,
    workspace: Res<Workspace>,
    comparison: Res<Comparison>,
    preferences: Res<Preferences>,
    mut pace: ResMut<Pace>,
    mut table: Local<Derived<Compared, Table>>,
) {
    let faces = comparison.shown_faces(workspace.shown_model());
    let has_mesh = workspace.reference_mesh().is_some();
    let compared = Compared {
        state: workspace.state(),
        result: workspace.result_address(),
        alternatives: workspace.alternatives_address(),
        faces,
        schemes: comparison.schemes.clone(),
        has_mesh,
    };
    if !workspace.document.is_previewing() {
        table.want(compared.clone(), &mut pace, || {
            let model = workspace.shown_model().clone();
            let (mesh, alternatives) = (workspace.reference_mesh().cloned(), workspace.alternatives.clone());
            move |_: &Progress| {
                let row = |&scheme: &Scheme| {
                    let model = alternatives.as_ref().and_then(|models| models.get(&scheme)).unwrap_or(&model);
                    (scheme, Figures::measure(model, &compared.faces, scheme, mesh.as_deref()))
                };
                Ok(compared.schemes.iter().map(row).collect())
            }
        });
    }
    let unit = preferences.unit.for_sentences();
    let columns = Figures::COLUMNS.len() - usize::from(!has_mesh);
    ui.add_space(3.0);
    egui::ScrollArea::horizontal().show(ui, |ui| {
        egui::Grid::new("figures").striped(true).spacing([20.0, 1.0]).min_row_height(16.0).show(ui, |ui| {
            ui.strong("Scheme");
            for (heading, tip) in &Figures::COLUMNS[..columns] {
                ui.strong(*heading).on_hover_text(tip.replace("mm", unit.symbol));
            }
            ui.end_row();
            for scheme in &comparison.schemes {
                ui.label(scheme.to_string());
                match table.value().into_iter().flatten().find(|(row, _)| row == scheme) {
                    Some((_, Ok(figures))) => {
                        figures.cells(unit).into_iter().take(columns).for_each(|cell| _ = ui.label(cell))
                    }
                    Some((_, Err(error))) => {
                        ui.colored_label(ui.visuals().warn_fg_color, "does not apply").on_hover_text(error.to_string());
                    }
                    None => note_ui(ui, "..."),
                }
                ui.end_row();
            }
        });
    });
}
