//! The theme, and the pieces that all panels are made of.

use std::ops::RangeInclusive;

use bevy_egui::egui::{self, Color32, Response, RichText, Ui};

use crate::app::commands::Command;
use crate::app::studio::Studio;
use crate::math::{Vec3, short};

const ACCENT: Color32 = Color32::from_rgb(52, 108, 190);
const LABEL_WIDTH: f32 = 74.0;

pub fn apply_theme(context: &egui::Context, light: bool) {
    let mut visuals = if light { egui::Visuals::light() } else { egui::Visuals::dark() };
    if light {
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(40);
    } else {
        (visuals.panel_fill, visuals.window_fill) = (Color32::from_rgb(41, 44, 51), Color32::from_rgb(46, 49, 57));
        (visuals.extreme_bg_color, visuals.faint_bg_color) =
            (Color32::from_rgb(27, 29, 34), Color32::from_rgb(48, 52, 60));
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (ACCENT, Color32::WHITE);
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(205);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(222);
        (visuals.widgets.inactive.bg_fill, visuals.widgets.inactive.weak_bg_fill) =
            (Color32::from_rgb(68, 73, 84), Color32::from_rgb(60, 64, 74));
    }
    // A blinking cursor would keep an idle window drawing.
    (visuals.text_cursor.blink, visuals.slider_trailing_fill) = (false, true);
    context.set_theme(if light { egui::Theme::Light } else { egui::Theme::Dark });
    context.global_style_mut(|style| {
        style.visuals = visuals;
        style.spacing.item_spacing = egui::vec2(6.0, 4.0);
        style.spacing.button_padding = egui::vec2(7.0, 2.0);
        style.spacing.slider_width = 118.0;
        style.interaction.selectable_labels = false;
    });
}

/// A button or menu item for a command, which says what it does, or why it cannot.
pub fn command_ui(ui: &mut Ui, studio: &mut Studio, command: Command) {
    let (entry, obstacle, in_menu) =
        (command.entry(), studio.obstacle(command), egui::containers::menu::is_in_menu(ui));
    let shortcut = entry.shortcut.map(|shortcut| ui.ctx().format_shortcut(&shortcut));
    let button = match studio.is_on(command) {
        Some(on) => egui::Button::selectable(on, entry.label),
        None => egui::Button::new(entry.label),
    };
    let response = ui.add_enabled(
        obstacle.is_none(),
        if in_menu { button.shortcut_text(shortcut.clone().unwrap_or_default()) } else { button },
    );
    let tip = shortcut.filter(|_| !in_menu).map_or(entry.tip.into(), |shortcut| format!("{} ({shortcut})", entry.tip));
    if response.on_hover_text(tip).on_disabled_hover_text(obstacle.unwrap_or_default()).clicked() {
        studio.run(command);
    }
}

pub fn commands_ui(ui: &mut Ui, studio: &mut Studio, commands: &[Command]) {
    commands.iter().for_each(|&command| command_ui(ui, studio, command));
}

pub fn section_ui(ui: &mut Ui, title: &str, content: impl FnOnce(&mut Ui)) {
    ui.add_space(3.0);
    egui::CollapsingHeader::new(RichText::new(title).strong()).default_open(true).show_unindented(ui, content);
    ui.separator();
}

/// A labelled control. `obstacle` disables it, and is then its tooltip.
pub fn row_ui(
    ui: &mut Ui,
    label: &str,
    tip: &str,
    obstacle: Option<&str>,
    control: impl FnOnce(&mut Ui) -> Response,
) -> Response {
    let row = |ui: &mut Ui| {
        let name = ui.allocate_ui_with_layout(
            egui::vec2(LABEL_WIDTH, 18.0),
            egui::Layout::left_to_right(egui::Align::Center),
            |ui| {
                ui.set_min_width(LABEL_WIDTH);
                ui.label(label)
            },
        );
        let explained =
            |response: Response| response.on_hover_text(tip).on_disabled_hover_text(obstacle.unwrap_or_default());
        explained(name.inner);
        explained(control(ui))
    };
    ui.add_enabled_ui(obstacle.is_none(), |ui| ui.horizontal(row).inner).inner
}

/// A slider that leaves a value outside its range alone, and takes any that is typed.
pub fn slider(value: &mut f64, range: RangeInclusive<f64>) -> egui::Slider<'_> {
    egui::Slider::new(value, range)
        .clamping(egui::SliderClamping::Never)
        .smart_aim(false)
        .custom_formatter(|value, _| format!("{value:.2}"))
        .update_while_editing(false)
}

pub fn number(value: &mut f64, speed: f64) -> egui::DragValue<'_> {
    let finite = |text: &str| crate::io::parse_number(text.trim()).ok();
    egui::DragValue::new(value)
        .speed(speed)
        .custom_formatter(|value, _| short(value))
        .custom_parser(finite)
        .update_while_editing(false)
}

/// Three fields, which show about six digits of the scene's size.
pub fn point_ui(ui: &mut Ui, point: &mut Vec3, size: f64) -> Response {
    let decimals = (4.0 - size.log10().floor()).clamp(0.0, 12.0) as usize;
    let without_sign_of_zero =
        move |value: f64| if value.abs() < 0.5 * 0.1f64.powi(decimals as i32) { 0.0 } else { value };
    ui.spacing_mut().button_padding.x = 3.0;
    let mut field = |axis: usize| {
        let field = number(&mut point[axis], size / 1000.0)
            .custom_formatter(move |value, _| format!("{:.decimals$}", without_sign_of_zero(value)));
        ui.add_sized([58.0, 18.0], field)
    };
    let fields = [0, 1, 2].map(&mut field);
    fields.iter().find(|field| field.changed()).cloned().unwrap_or_else(|| fields[0].union(fields[2].clone()))
}

/// One button for each choice; returns the one that was clicked.
pub fn choice_ui<T: Copy + PartialEq>(
    ui: &mut Ui,
    current: T,
    choices: impl IntoIterator<Item = (T, impl Into<egui::WidgetText>)>,
    tip: &str,
) -> Option<T> {
    choices
        .into_iter()
        .filter_map(|(choice, label)| {
            ui.selectable_label(choice == current, label).on_hover_text(tip).clicked().then_some(choice)
        })
        .last()
}

pub fn note_ui(ui: &mut Ui, text: impl Into<String>) {
    ui.add(egui::Label::new(RichText::new(text).color(ui.visuals().text_color().gamma_multiply(0.78))).wrap());
}

pub fn warning_ui(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(crate::app::model::sentence(text)).color(ui.visuals().warn_fg_color)).wrap());
}
