//! Dividing the room between the views: one, four, or one for each compared scheme.

use bevy::prelude::*;
use bevy_egui::egui::{self, Rect, Sense};

use super::pane::{Pane, PaneSet, Panes};
use super::rig::Rig;
use crate::app::shell::commands::{Command, StandardView};
use crate::app::shell::dispatch::OnCommand;
use crate::app::shell::layout::Screen;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::status::Status;
use crate::app::surfaces::comparison::Comparison;
use crate::app::surfaces::detail::Zoom;
use crate::app::surfaces::values::Look;
use crate::render::{Camera, grid_for};

/// Room beside compared views for the legend.
const LEGEND_WIDTH: f32 = 96.0;
/// The axes that the four views look along, in reading order.
const FOUR_VIEWS: [Option<usize>; 4] = [Some(2), None, Some(1), Some(0)];

pub fn plugin(app: &mut App) {
    app.init_resource::<Panes>()
        .on_switch(Command::Orthographic, |preferences: &mut Preferences| &mut preferences.orthographic)
        .add_systems(Update, (lay_out, clear_hints).in_set(PaneSet::LayOut).in_set(Phase::Navigate))
        .add_systems(Update, aim.in_set(PaneSet::Aim).in_set(Phase::Aim))
        .add_systems(Update, frame_and_name.in_set(Phase::Mark))
        .add_systems(Update, follow_zoom.in_set(Phase::Display));
}

fn lay_out(
    screen: Res<Screen>,
    comparison: Res<Comparison>,
    look: Res<Look>,
    rig: Rig,
    preferences: Res<Preferences>,
    mut panes: ResMut<Panes>,
) {
    let mut room = screen.views;
    let is_four = preferences.four_views && !comparison.active;
    if comparison.active && look.shading.legend().is_some() {
        room.max.x -= LEGEND_WIDTH;
    }
    let schemes = if is_four { vec![None; 4] } else { comparison.views() };
    let [columns, rows] =
        if is_four { [2, 2] } else { grid_for(schemes.len(), [room.width().into(), room.height().into()]) };
    let cell = room.size().max(egui::Vec2::splat(1.0)) / egui::vec2(columns as f32, rows as f32);
    let ui = screen.ui("views", screen.views);
    let pane = |(k, scheme)| {
        let rect = Rect::from_min_size(room.min + cell * egui::vec2((k % columns) as f32, (k / columns) as f32), cell);
        let fixed_axis = is_four.then(|| FOUR_VIEWS[k]).flatten();
        let response = ui.interact(rect, egui::Id::new(("view", k)), Sense::click_and_drag());
        Pane::new(response, rig.aim(fixed_axis), scheme, fixed_axis.is_some())
    };
    panes.0 = schemes.into_iter().enumerate().map(pane).collect();
}

/// The status bar has shown them, and the tools now give new ones.
fn clear_hints(mut status: ResMut<Status>) {
    status.hint.clear();
    status.readout.clear();
}

fn aim(rig: Rig, mut panes: ResMut<Panes>) {
    panes.0.iter_mut().for_each(|pane| pane.follow(&rig));
}

fn frame_and_name(panes: Res<Panes>, screen: Res<Screen>) {
    let visuals = &screen.context.global_style().visuals;
    for pane in panes.iter() {
        if panes.len() > 1 {
            pane.painter.rect_stroke(
                pane.rect,
                0.0,
                visuals.widgets.noninteractive.bg_stroke,
                egui::StrokeKind::Inside,
            );
        }
        let standard =
            StandardView::along_axes().find(|(_, backward)| pane.axis.is_some() && *backward == pane.camera.axes[2]);
        let name = match standard {
            _ if pane.scheme.is_some() => continue,
            Some((view, _)) => Command::Look(view).entry().label,
            None if panes.len() == 1 => continue,
            None if pane.camera.perspective => "Perspective",
            None => "Orthographic",
        };
        let corner = pane.rect.min + egui::vec2(10.0, 8.0);
        let font = egui::FontId::proportional(14.0);
        pane.overlay.text(corner, egui::Align2::LEFT_TOP, name, font, visuals.text_color());
    }
}

fn follow_zoom(panes: Res<Panes>, rig: Rig, mut zoom: ResMut<Zoom>, mut pace: ResMut<Pace>) {
    let Some(pane) = panes.first() else { return };
    let height = f64::from(pane.rect.height() * pane.painter.pixels_per_point()).max(1.0);
    let distance = f64::from(rig.orbit.target_radius) * rig.stage.size;
    let pixel = 2.0 * (Camera::FIELD_OF_VIEW / 2.0).tan() * distance / height;
    let wanted = Zoom { pixel: pixel.log2().round() as i32, ..*zoom };
    if zoom.set_if_neq(wanted) || !rig.has_arrived() {
        pace.keep_drawing();
    }
}
