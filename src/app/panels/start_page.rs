//! The start page: the samples with their pictures, and the recent files. Any command puts it away.

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, TextureHandle, Ui};

use crate::app::files::opening::Leaving;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{OnCommand, Running};
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::Screen;
use crate::app::shell::widgets::{Buttons, note_ui};
use crate::app::state::edits::Opened;
use crate::app::state::jobs::Job;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::workspace::{Workspace, file_name};
use crate::app::view::pane::Panes;
use crate::error::Result;
use crate::formats::samples::{SAMPLES, SampleScene};
use crate::render::{Picture, View};
use crate::solve;

/// In points. Six fit into the smallest window.
const THUMBNAIL: [usize; 2] = [112, 84];
const PER_ROW: usize = 6;
/// Segments along the side of a patch, which is enough for so small a picture.
const RESOLUTION: usize = 12;

#[derive(Resource, Default)]
struct StartPage {
    is_open: bool,
    /// Those of the first samples, for one theme. They are drawn from the samples themselves, one after the other.
    thumbnails: Vec<Option<TextureHandle>>,
    are_light: bool,
    drawing: Option<Job<egui::ColorImage>>,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<StartPage>()
        .on_command(Command::StartPage, |mut page: ResMut<StartPage>| page.is_open = true)
        .add_systems(Startup, |workspace: Res<Workspace>, mut page: ResMut<StartPage>| {
            page.is_open = workspace.file().is_none()
        })
        .add_systems(
            Update,
            (draw_thumbnails, show).chain().run_if(|page: Res<StartPage>| page.is_open).in_set(Phase::Navigate),
        )
        .add_observer(|_: On<Running>, mut page: ResMut<StartPage>| page.is_open = false)
        .add_observer(|_: On<Opened>, mut page: ResMut<StartPage>| page.is_open = false);
}

fn thumbnail(sample: &SampleScene, light_theme: bool, size: [usize; 2]) -> Result<egui::ColorImage> {
    let model = sample.scene()?.finished().into_owned();
    let view = View::at_resolution(&solve::body(&model)?, RESOLUTION, default(), None)?;
    let picture = Picture {
        views: vec![view],
        curves: solve::polylines(&model),
        shading: default(),
        automatic_range: false,
        camera: None,
        size,
        light_theme,
    };
    Ok(egui::ColorImage::from_rgb(size, picture.draw().pixels.as_flattened()))
}

fn draw_thumbnails(
    screen: Res<Screen>,
    preferences: Res<Preferences>,
    mut page: ResMut<StartPage>,
    mut pace: ResMut<Pace>,
) {
    let is_light = preferences.light_theme;
    if page.are_light != is_light {
        *page = StartPage { is_open: true, are_light: is_light, ..default() };
    }
    if let Some(image) = page.drawing.as_mut().and_then(Job::finished) {
        page.drawing = None;
        page.thumbnails.push(image.ok().map(|image| screen.context.load_texture("thumbnail", image, default())));
    }
    if let Some(sample) = SAMPLES.get(page.thumbnails.len()) {
        let size = THUMBNAIL.map(|points| 2 * points);
        page.drawing.get_or_insert_with(|| Job::start(move |_| thumbnail(sample, is_light, size)));
        pace.look_in_soon();
    }
}

fn show(
    screen: Res<Screen>,
    panes: Res<Panes>,
    preferences: Res<Preferences>,
    mut page: ResMut<StartPage>,
    mut keys: ResMut<Keys>,
    mut buttons: Buttons,
    mut commands: Commands,
) {
    let area = egui::Area::new("start page".into()).pivot(egui::Align2::CENTER_CENTER).fixed_pos(screen.views.center());
    let content = |ui: &mut Ui| {
        ui.horizontal(|ui| {
            ui.heading("Polypatch");
            ui.add_space(12.0);
            buttons.list(ui, &[Command::New, Command::Open]);
            page.is_open &= !ui.button("Close").on_hover_text("Go on with the scene that is open (Esc)").clicked();
        });
        note_ui(ui, "Start from nothing, open a CAD part or some curves, or try a sample.");
        ui.add_space(6.0);
        egui::Grid::new("samples").spacing([4.0, 4.0]).show(ui, |ui| {
            for (index, sample) in SAMPLES.iter().enumerate() {
                if card_ui(ui, sample, page.thumbnails.get(index).and_then(Option::as_ref)).clicked() {
                    commands.trigger(Leaving::Sample(index));
                }
                if (index + 1) % PER_ROW == 0 {
                    ui.end_row();
                }
            }
        });
        recent_ui(ui, &preferences, &mut commands);
    };
    area.show(&screen.context, |ui| egui::Frame::window(ui.style()).inner_margin(14.0).show(ui, content));
    page.is_open &= !keys.take(Key::Escape) && !panes.iter().any(|pane| pane.response.is_pointer_button_down_on());
}

fn card_ui(ui: &mut Ui, sample: &SampleScene, thumbnail: Option<&TextureHandle>) -> egui::Response {
    let size = egui::Vec2::from(THUMBNAIL.map(|points| points as f32));
    let (rect, response) = ui.allocate_exact_size(size + egui::vec2(6.0, 26.0), egui::Sense::click());
    let visuals = ui.style().interact(&response);
    if response.hovered() {
        ui.painter().rect_filled(rect, 4.0, visuals.weak_bg_fill);
    }
    let picture = egui::Rect::from_min_size(rect.min + egui::Vec2::splat(3.0), size);
    match thumbnail {
        Some(texture) => egui::Image::new(texture).corner_radius(3.0).paint_at(ui, picture),
        None => _ = ui.painter().rect_filled(picture, 3.0, ui.visuals().extreme_bg_color),
    }
    let place = rect.center_bottom() - egui::vec2(0.0, 4.0);
    let font = egui::FontId::proportional(13.0);
    ui.painter().text(place, egui::Align2::CENTER_BOTTOM, sample.name, font, visuals.text_color());
    response.on_hover_text(sample.description)
}

fn recent_ui(ui: &mut Ui, preferences: &Preferences, commands: &mut Commands) {
    if preferences.recent_files.is_empty() {
        return;
    }
    ui.set_max_width(ui.min_size().x);
    ui.separator();
    ui.horizontal_wrapped(|ui| {
        ui.strong("Recent");
        for file in &preferences.recent_files {
            if ui.button(file_name(file)).on_hover_text(file.display().to_string()).clicked() {
                commands.trigger(Leaving::Open(file.clone(), default()));
            }
        }
    });
}
