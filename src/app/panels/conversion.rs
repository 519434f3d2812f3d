//! The NURBS that an export would write, worked out in the background and shown on the model.

use bevy::prelude::*;
use bevy_egui::egui::Color32;

use crate::app::files::exporting::ExportSettings;
use crate::app::shell::theme::{edge_color, line_color};
use crate::app::state::edge_kinds::{EdgeKind, ShowsTrims};
use crate::app::state::edits::Opened;
use crate::app::state::jobs::Derived;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::app::state::tool::Exporting;
use crate::app::state::workspace::{State, Workspace};
use crate::app::surfaces::lines::OwnLines;
use crate::app::view::pane::Panes;
use crate::formats::ExportOptions;
use crate::nurbs::{Conversion, Quality};
use crate::progress::Progress;
use crate::solve::{Body, BodyFace};

const MAX_NET_LINES: usize = 30_000;

pub struct ExportPreview {
    pub body: Body,
    pub conversions: Vec<crate::error::Result<(Conversion, Quality)>>,
}

impl ExportPreview {
    /// Without the faces of parts, which are written as they came.
    fn converted_patches(&self) -> impl Iterator<Item = (&Conversion, &BodyFace)> {
        let patches = self.conversions.iter().zip(&self.body.faces).filter(|(_, face)| !face.patch.is_fixed());
        patches.filter_map(|(result, face)| Some((&result.as_ref().ok()?.0, face)))
    }
}

/// Empty unless the panel is open for NURBS.
#[derive(Resource, Default)]
pub struct Previewed(pub Derived<(State, ExportOptions), ExportPreview>);

pub fn plugin(app: &mut App) {
    app.init_resource::<Previewed>()
        .add_systems(Update, (convert, paint_nets).chain().in_set(Phase::Mark))
        .add_systems(Update, show_trim_curves.in_set(Phase::Display))
        .add_observer(|_: On<Opened>, mut previewed: ResMut<Previewed>| *previewed = default());
}

fn convert(
    workspace: Res<Workspace>,
    exporting: Res<Exporting>,
    settings: Res<ExportSettings>,
    mut previewed: ResMut<Previewed>,
    mut pace: ResMut<Pace>,
) {
    if !exporting.0 || !settings.is_nurbs() {
        return *previewed = default();
    }
    previewed.0.want((workspace.state(), settings.options.clone()), &mut pace, || {
        let scene = workspace.scene().clone();
        let options = settings.options.clone();
        move |progress: &Progress| {
            let body = scene.body_for_nurbs(&options)?;
            Ok(ExportPreview { conversions: options.converter(&body).convert_all(&body, progress), body })
        }
    });
}

/// Those of the selected patches. Over a whole model they would hide it, and each other.
fn paint_nets(
    previewed: Res<Previewed>,
    panes: Res<Panes>,
    selection: Res<Selection>,
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    mut status: ResMut<Status>,
) {
    let (Some(preview), Some(pane)) = (previewed.0.value(), panes.main()) else { return };
    let faces = selection.active_faces(workspace.model());
    let ink = if preferences.light_theme { Color32::from_rgb(150, 70, 0) } else { Color32::from_rgb(255, 226, 150) };
    let selected = preview.converted_patches().filter(|(_, face)| faces.contains(&face.id));
    let mut lines = selected.flat_map(|(conversion, _)| &conversion.surfaces).flat_map(|surface| surface.net_lines());
    lines.by_ref().take(MAX_NET_LINES).for_each(|ends| pane.line(ends, 1.0, ink));
    if lines.next().is_some() {
        status.hint = "There are too many control points to draw them all.".into();
    } else if faces.is_empty() {
        status.hint = "Enter writes the file. Click a patch to see its control net.".into();
    }
}

fn show_trim_curves(
    previewed: Res<Previewed>,
    mut own: OwnLines,
    mut shows: ResMut<ShowsTrims>,
    mut drawn: Local<Option<State>>,
) {
    shows.0 = previewed.0.value().is_some_and(|preview| preview.converted_patches().next().is_some());
    let state = previewed.0.key().map(|(state, _)| *state);
    if std::mem::replace(&mut *drawn, state) == state && !own.lines.are_stale() {
        return;
    }
    let Some(preview) = previewed.0.value() else { return own.clear() };
    let mut lines = GizmoAsset::default();
    for side in preview.converted_patches().flat_map(|(_, face)| face.patch.boundary()) {
        own.lines.add(&mut lines, side.polyline(32), line_color(edge_color(EdgeKind::Trim)));
    }
    own.replace(lines, 2.4);
}
