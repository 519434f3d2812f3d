//! The pieces that all panels are made of.

use std::ops::RangeInclusive;

use bevy::ecs::system::SystemParam;
use bevy::prelude::{MessageWriter, Res};
use bevy_egui::egui::{self, Response, RichText, Ui};

use super::commands::Command;
use super::dispatch::{Offers, Run};
use super::icons;
use crate::app::state::status::sentence;
use crate::app::state::units::Unit;
use crate::math::{Vec3, short};

const LABEL_WIDTH: f32 = 74.0;
const ICON_BUTTON: egui::Vec2 = egui::vec2(36.0, 40.0);
pub const AXES: [(usize, &str); 3] = [(0, "X"), (1, "Y"), (2, "Z")];

/// Buttons and menu items for commands. Each says what it does, or why it cannot.
#[derive(SystemParam)]
pub struct Buttons<'w> {
    pub offers: Res<'w, Offers>,
    runs: MessageWriter<'w, Run>,
}

impl Buttons<'_> {
    pub fn run(&mut self, command: Command) {
        self.runs.write(Run(command));
    }

    fn add(&mut self, ui: &mut Ui, command: Command, widget: impl egui::Widget) {
        let entry = command.entry();
        let obstacle = self.offers.obstacle(command);
        let shortcut = entry.shortcut.filter(|_| !egui::containers::menu::is_in_menu(ui));
        let tip =
            shortcut.map_or(entry.tip.into(), |keys| format!("{} ({})", entry.tip, ui.ctx().format_shortcut(&keys)));
        let response = ui.add_enabled(obstacle.is_none(), widget);
        if response.on_hover_text(tip).on_disabled_hover_text(obstacle.unwrap_or_default()).clicked() {
            self.run(command);
        }
    }

    pub fn one(&mut self, ui: &mut Ui, command: Command) {
        let entry = command.entry();
        let mut button = match self.offers.is_on(command) {
            Some(is_on) if is_on || !matches!(command, Command::Use(_)) => egui::Button::selectable(is_on, entry.label),
            _ => egui::Button::new(entry.label),
        };
        if egui::containers::menu::is_in_menu(ui) {
            button =
                button.shortcut_text(entry.shortcut.map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default());
        }
        self.add(ui, command, button);
    }

    pub fn list(&mut self, ui: &mut Ui, commands: &[Command]) {
        commands.iter().for_each(|&command| self.one(ui, command));
    }

    pub fn row(&mut self, ui: &mut Ui, commands: &[Command]) {
        ui.horizontal_wrapped(|ui| self.list(ui, commands));
    }

    /// With a line between each two.
    pub fn groups(&mut self, ui: &mut Ui, groups: &[&[Command]]) {
        for (k, group) in groups.iter().filter(|group| !group.is_empty()).enumerate() {
            if k > 0 {
                ui.separator();
            }
            self.list(ui, group);
        }
    }

    pub fn icon(&mut self, ui: &mut Ui, command: Command) {
        let is_on = self.offers.is_on(command) == Some(true);
        self.add(ui, command, |ui: &mut Ui| icon_button_ui(ui, Some(command), command.entry().label, is_on));
    }
}

/// An icon over its label.
pub fn icon_button_ui(ui: &mut Ui, icon: Option<Command>, label: &str, is_on: bool) -> Response {
    let text = ui.painter().layout_no_wrap(label.into(), egui::FontId::proportional(11.0), egui::Color32::PLACEHOLDER);
    let size = ICON_BUTTON.max(text.size() + egui::vec2(6.0, 0.0));
    let (rect, response) = ui.allocate_exact_size(size, egui::Sense::click());
    let visuals = ui.style().interact_selectable(&response, is_on);
    if is_on || response.hovered() {
        ui.painter().rect_filled(rect, 4.0, visuals.weak_bg_fill);
    }
    icons::paint(ui.painter(), icon, rect.center_top() + egui::vec2(0.0, 14.0), visuals.text_color());
    let corner = rect.center_bottom() - egui::vec2(text.size().x / 2.0, text.size().y + 1.0);
    ui.painter().galley(corner, text, visuals.text_color());
    response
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
    let finite = |text: &str| crate::formats::parse_number(text.trim()).ok();
    egui::DragValue::new(value)
        .speed(speed)
        .custom_formatter(|value, _| short(value))
        .custom_parser(finite)
        .update_while_editing(false)
}

/// A field for millimetres that shows and takes another unit, to about six digits of the scene's size.
fn coordinate(value: &mut f64, size: f64, unit: Unit) -> egui::DragValue<'_> {
    let decimals = (4.0 - (size / unit.millimetres()).log10().floor()).clamp(0.0, 12.0) as usize;
    let format = move |millimetres: f64, _| {
        let value = millimetres / unit.millimetres();
        // Nothing is shown as minus zero.
        format!("{:.decimals$}", if value.abs() < 0.5 * 0.1f64.powi(decimals as i32) { 0.0 } else { value })
    };
    let parse = move |text: &str| Some(crate::formats::parse_number(text.trim()).ok()? * unit.millimetres());
    number(value, size / 1000.0).custom_formatter(format).custom_parser(parse)
}

/// `size` is about the largest that it is likely to be.
pub fn length(value: &mut f64, size: f64, unit: Unit) -> egui::DragValue<'_> {
    coordinate(value, size, unit)
        .custom_formatter(move |millimetres, _| short(millimetres / unit.millimetres()))
        .suffix(format!(" {}", unit.symbol()))
}

/// Three fields. `size` is the scene's.
pub fn point_ui(ui: &mut Ui, point: &mut Vec3, size: f64, unit: Unit) -> Response {
    ui.spacing_mut().button_padding.x = 3.0;
    let fields = [0, 1, 2].map(|axis| ui.add_sized([58.0, 18.0], coordinate(&mut point[axis], size, unit)));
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

/// A labelled row of choices; returns the one that was clicked.
pub fn choice_row_ui<T: Copy + PartialEq>(
    ui: &mut Ui,
    label: &str,
    tip: &str,
    current: T,
    choices: impl IntoIterator<Item = (T, impl Into<egui::WidgetText>)>,
) -> Option<T> {
    let mut chosen = None;
    row_ui(ui, label, tip, None, |ui| {
        ui.horizontal_wrapped(|ui| chosen = choice_ui(ui, current, choices, tip)).response
    });
    chosen
}

/// A labelled figure.
pub fn value_ui(ui: &mut Ui, label: &str, tip: &str, value: impl Into<String>) {
    row_ui(ui, label, tip, None, |ui| ui.add(egui::Label::new(value.into()).truncate()));
}

/// Gives a text field the keyboard, with its characters from `first` on selected.
pub fn focus(context: &egui::Context, field: egui::Id, text: &str, first: usize) {
    let [from, to] = [first, text.chars().count()].map(egui::text::CCursor::new);
    let mut state = egui::text_edit::TextEditState::default();
    state.cursor.set_char_range(Some(egui::text::CCursorRange::two(from, to)));
    state.store(context, field);
    context.memory_mut(|memory| memory.request_focus(field));
}

pub fn note_ui(ui: &mut Ui, text: impl Into<String>) {
    ui.add(egui::Label::new(RichText::new(text).color(ui.visuals().text_color().gamma_multiply(0.78))).wrap());
}

pub fn warning_ui(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(sentence(text)).color(ui.visuals().warn_fg_color)).wrap());
}
