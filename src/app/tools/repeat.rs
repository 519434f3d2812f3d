//! The tools that repeat the selection: in a mirror, in a row, and round an axis.

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::Offers;
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::shell::widgets::{AXES, choice_ui, length, number, point_ui};
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::state::status::Status;
use crate::app::state::tool::{Repetition, Tool};
use crate::app::surfaces::shown::ShownModel;
use crate::app::view::marks::MAX_MARKS;
use crate::app::view::pane::Panes;
use crate::app::view::snapping::Snapper;
use crate::document::Edit;
use crate::math::precision::SIX_DIGITS;
use crate::math::{Bounds, Vec3};
use crate::operations::copies;
use crate::operations::copying::Copies;
use crate::operations::patterns::Pattern;

const COUNTS: std::ops::RangeInclusive<usize> = 2..=1000;

/// The pattern that is being set up.
#[derive(Resource, Default)]
struct Repeating {
    pattern: Option<Pattern>,
    is_confirmed: bool,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Repeating>()
        .add_panel(Slot::ToolOptions, options_ui)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, point.in_set(Phase::Point))
        .add_systems(Update, begin.run_if(resource_changed::<Tool>).in_set(Phase::FollowUp))
        .add_systems(Update, paint.in_set(Phase::Mark));
}

fn offer(selection: Res<Selection>, mut offers: ResMut<Offers>) {
    let commands = Command::all(|command| matches!(command, Command::Use(Tool::Repeat(_))));
    offers.require(&commands, selection.has_parts(), "Select curves or patches first");
}

/// A first guess that leaves the copies clear of the original.
fn begin(
    tool: Res<Tool>,
    shown: ShownModel,
    selection: Res<Selection>,
    stage: Res<Stage>,
    preferences: Res<Preferences>,
    mut repeating: ResMut<Repeating>,
) {
    let Tool::Repeat(repetition) = *tool else { return repeating.pattern = None };
    let Bounds { min, max } = shown.bounds_of(selection.all_edges(shown.model()));
    let grid = stage.grid_step(preferences.unit);
    let slack = SIX_DIGITS * stage.size;
    let is_beside_plane = |&axis: &usize| (min[axis] > -slack) != (max[axis] < slack);
    repeating.pattern = Some(match repetition {
        Repetition::Mirror => match (0..3).find(is_beside_plane) {
            Some(axis) => Pattern::Mirror { axis, at: 0.0 },
            None => Pattern::Mirror { axis: 0, at: max.x },
        },
        Repetition::Linear => {
            Pattern::Linear { count: 3, step: Vec3::x() * (((max.x - min.x) / grid).floor() + 1.0) * grid }
        }
        Repetition::Polar => Pattern::Polar { count: 4, axis: 2, center: Vec3::zeros(), angle: std::f64::consts::TAU },
    });
}

fn options_ui(
    InMut(ui): InMut<Ui>,
    mut repeating: ResMut<Repeating>,
    stage: Res<Stage>,
    preferences: Res<Preferences>,
) {
    let Some(pattern) = &mut repeating.pattern else { return };
    let size = stage.size;
    let unit = preferences.unit;
    let count_ui = |ui: &mut Ui, count: &mut usize| {
        ui.label("Count");
        ui.add(egui::DragValue::new(count).range(COUNTS).speed(0.05)).on_hover_text("With the original");
    };
    match pattern {
        Pattern::Mirror { axis, at } => {
            ui.label("In the plane");
            *axis = choice_ui(ui, *axis, AXES, "The coordinate that is mirrored").unwrap_or(*axis);
            ui.label("=");
            ui.add(length(at, size, unit));
        }
        Pattern::Linear { count, step } => {
            count_ui(ui, count);
            ui.label("Step");
            point_ui(ui, step, size, unit);
        }
        Pattern::Polar { count, axis, center, angle } => {
            count_ui(ui, count);
            ui.label("Round");
            *axis = choice_ui(ui, *axis, AXES, "The direction of the axis").unwrap_or(*axis);
            ui.label("through");
            point_ui(ui, center, size, unit);
            ui.label("over");
            let mut degrees = angle.to_degrees();
            if ui.add(number(&mut degrees, 1.0).range(-360.0..=360.0).suffix("°")).changed() {
                *angle = degrees.to_radians();
            }
        }
    }
    ui.separator();
    repeating.is_confirmed = ui.add(egui::Button::new("Make copies").selected(true)).on_hover_text("Enter").clicked();
}

fn point(
    panes: Res<Panes>,
    snapper: Snapper,
    selection: Res<Selection>,
    mut repeating: ResMut<Repeating>,
    mut keys: ResMut<Keys>,
    mut status: ResMut<Status>,
    mut edits: Edits,
) {
    let Repeating { pattern: Some(pattern), is_confirmed } = &mut *repeating else { return };
    let shown = &snapper.picker.shown;
    let meaning = match pattern {
        Pattern::Mirror { .. } => "a point of the mirror",
        Pattern::Linear { .. } => "where the middle of the first copy goes",
        Pattern::Polar { .. } => "a point of the axis",
    };
    status.hint = format!("Set the pattern below, or click {meaning}. Enter makes the copies.");
    if let Some((pane, snap)) = panes.pointed().and_then(|(pane, at)| Some((pane, snapper.special_point(pane, at)?))) {
        pane.label(snap.point, snap.name, HIGHLIGHT);
        match pattern {
            _ if !pane.response.clicked() => {}
            Pattern::Mirror { axis, at } => *at = snap.point[*axis],
            Pattern::Linear { step, .. } => {
                *step = snap.point - shown.bounds_of(selection.all_edges(shown.model())).center()
            }
            Pattern::Polar { center, .. } => *center = snap.point,
        }
    }
    if std::mem::take(is_confirmed) || keys.take(Key::Enter) {
        let piece = copies::piece(shown.model(), &selection.edge_list(), &selection.face_list()).into();
        let copies = Copies { piece, places: pattern.places(), joins: true };
        edits.apply_then(Edit::AddCopies(copies), Then::leave_with(Choice::These(default())));
    }
}

fn paint(panes: Res<Panes>, shown: ShownModel, selection: Res<Selection>, repeating: Res<Repeating>) {
    let Some(pattern) = repeating.pattern else { return };
    let edges = selection.all_edges(shown.model());
    let places = pattern.places();
    for pane in panes.iter() {
        for (place, &edge) in
            places.iter().flat_map(|place| edges.iter().map(move |edge| (place, edge))).take(4 * MAX_MARKS)
        {
            let points = shown.polyline(edge).map(|point| place.transform_point(&point.into()).coords);
            pane.line(points, 1.5, HIGHLIGHT.gamma_multiply(0.7));
        }
    }
}
