//! The colours and the spacing of the panels, and the colours that mean something in the views.

use bevy::prelude::*;
use bevy_egui::egui::{self, Color32};

use super::commands::Command;
use super::dispatch::OnCommand;
use super::layout::Screen;
use crate::app::state::edge_kinds::EdgeKind;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;

const ACCENT: Color32 = Color32::from_rgb(52, 108, 190);
pub const AXIS_COLORS: [Color32; 3] =
    [Color32::from_rgb(235, 87, 87), Color32::from_rgb(111, 207, 91), Color32::from_rgb(74, 144, 245)];
pub const HIGHLIGHT: Color32 = Color32::from_rgb(255, 170, 40);
pub const ALARM: Color32 = Color32::from_rgb(255, 50, 72);

pub fn color32(color: crate::render::Color) -> Color32 {
    let [red, green, blue] = crate::render::to_bytes(color);
    Color32::from_rgb(red, green, blue)
}

/// For the kinds whose colour is the same in both themes.
pub fn edge_color(kind: EdgeKind) -> Color32 {
    let [red, green, blue] = kind.color(false);
    Color32::from_rgb(red, green, blue)
}

/// For lines in space.
pub fn line_color(color: Color32) -> Color {
    Color::srgb_u8(color.r(), color.g(), color.b())
}

pub fn plugin(app: &mut App) {
    app.on_switch(Command::LightTheme, |preferences: &mut Preferences| &mut preferences.light_theme)
        .add_systems(Update, follow_preferences.in_set(Phase::Prepare));
}

fn follow_preferences(screen: Res<Screen>, preferences: Res<Preferences>, mut applied: Local<Option<bool>>) {
    if applied.replace(preferences.light_theme) != Some(preferences.light_theme) {
        apply(&screen.context, preferences.light_theme);
    }
}

fn apply(context: &egui::Context, light: bool) {
    let mut visuals = if light { egui::Visuals::light() } else { egui::Visuals::dark() };
    if light {
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(40);
        visuals.warn_fg_color = Color32::from_rgb(185, 80, 0);
    } else {
        visuals.panel_fill = Color32::from_rgb(41, 44, 51);
        visuals.window_fill = Color32::from_rgb(46, 49, 57);
        visuals.extreme_bg_color = Color32::from_rgb(27, 29, 34);
        visuals.faint_bg_color = Color32::from_rgb(48, 52, 60);
        visuals.selection.bg_fill = ACCENT;
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(205);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(222);
        visuals.widgets.inactive.bg_fill = Color32::from_rgb(68, 73, 84);
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(60, 64, 74);
    }
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    // Thin dark strokes fade sooner than light ones.
    visuals.weak_text_alpha = if light { 0.85 } else { 0.7 };
    visuals.slider_trailing_fill = true;
    context.set_theme(if light { egui::Theme::Light } else { egui::Theme::Dark });
    // A click is a click however long the button is held.
    context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
    context.global_style_mut(|style| {
        style.visuals = visuals;
        style.spacing.item_spacing = egui::vec2(6.0, 4.0);
        style.spacing.button_padding = egui::vec2(7.0, 2.0);
        style.spacing.slider_width = 118.0;
        // A bar that shows only under the pointer hides that there is more to see.
        style.spacing.scroll.dormant_handle_opacity = 0.7;
        style.spacing.scroll.floating_width = 4.0;
        style.interaction.selectable_labels = false;
    });
}
