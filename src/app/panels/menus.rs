//! The menu bar.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::app::files::opening::Leaving;
use crate::app::shell::commands::Command::{self, *};
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{Buttons, choice_ui};
use crate::app::state::preferences::Preferences;
use crate::app::state::tool::Tool;
use crate::app::state::workspace::{Workspace, file_name};
use crate::app::surfaces::detail::Zoom;

/// A fixed resolution is offered while the scene would have fewer vertices than this.
const MAX_VERTICES: usize = 3_000_000;

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Menus, menus_ui);
}

fn menus_ui(
    InMut(ui): InMut<Ui>,
    mut buttons: Buttons,
    mut preferences: ResMut<Preferences>,
    mut zoom: ResMut<Zoom>,
    workspace: Res<Workspace>,
    mut commands: Commands,
) {
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        ui.menu_button("File", |ui| file_ui(ui, &mut buttons, &mut preferences, &mut commands));
        let mut menu = |name: &str, groups: &[&[Command]]| _ = ui.menu_button(name, |ui| buttons.groups(ui, groups));
        let repeats = Command::all(|command| matches!(command, Use(Tool::Repeat(_))));
        menu(
            "Edit",
            &[
                &[Undo, Redo],
                &[Cut, Copy, Paste, Duplicate],
                &repeats,
                &[Use(Tool::Select), SelectAll, Delete],
                &[Hide, Isolate, ShowAll],
                &[Lock, UnlockAll],
            ],
        );
        let figures = Command::all(|command| matches!(command, Use(Tool::Draw(_) | Tool::Blend)));
        menu("Draw", &[&figures, &[Use(Tool::InsertPoint), Use(Tool::Split), Rebuild, Tidy, Project]]);
        let filling = [
            Use(Tool::Fill),
            FillAll,
            FillSelected,
            NextLoop,
            Close,
            Replace,
            Use(Tool::Heal),
            HealAll,
            DeleteAndHeal,
            NextAnswer,
        ];
        menu(
            "Model",
            &[&filling, &[Use(Tool::Loft), Loft], &[Use(Tool::Pin), ToggleSharp, Unfold, Flip], &[Fair, MatchSpline]],
        );
        let finishes = Command::all(|command| matches!(command, Use(Tool::Finish(_))));
        let (on_bodies, from_curves) = finishes.split_at(4);
        menu("Solid", &[on_bodies, from_curves, &[ShowSkin]]);
        let pictures = Command::all(|command| matches!(command, LoadBackdrop(_)));
        menu(
            "Reference",
            &[&pictures, &[LoadMesh, RemoveMesh], &[TraceBorder, TraceSection], &[SnapToMesh, TakeNormals, Fit]],
        );
        let shadings = Command::all(|command| matches!(command, Shade(_)));
        menu("Analyse", &[&[Use(Tool::Measure), Section], &shadings, &[Combs, Continuity], &[Compare]]);
        ui.menu_button("View", |ui| {
            view_ui(ui, &mut buttons, &mut preferences, &mut zoom, workspace.model().faces().len())
        });
        ui.menu_button("Help", |ui| buttons.list(ui, &[Search, Help]));
    });
}

fn file_ui(ui: &mut Ui, buttons: &mut Buttons, preferences: &mut Preferences, commands: &mut Commands) {
    buttons.list(ui, &[New, Open, Import]);
    let recent_ui = |ui: &mut Ui| {
        for file in &preferences.recent_files {
            if ui.button(file_name(file)).on_hover_text(file.display().to_string()).clicked() {
                commands.trigger(Leaving::Open(file.clone(), default()));
            }
        }
    };
    let menu = ui.add_enabled_ui(!preferences.recent_files.is_empty(), |ui| ui.menu_button("Recent", recent_ui));
    menu.inner.response.on_disabled_hover_text("No file has been opened or saved yet");
    buttons.groups(ui, &[&[StartPage], &[Save, SaveAs], &[Export, SavePicture]]);
    ui.checkbox(&mut preferences.typed_paths, "Type paths")
        .on_hover_text("Ask for paths in a text field instead of the desktop's file dialog");
    ui.separator();
    buttons.one(ui, Quit);
}

fn view_ui(ui: &mut Ui, buttons: &mut Buttons, preferences: &mut Preferences, zoom: &mut Zoom, faces: usize) {
    let views = Command::all(|command| matches!(command, Look(_)));
    buttons.groups(ui, &[&[Frame], &views, &[FourViews, Orthographic], &[ControlNet, Ribbons, Wireframe, Grid, Gizmo]]);
    ui.separator();
    ui.menu_button("Units", |ui| buttons.list(ui, &Command::all(|command| matches!(command, ShowIn(_)))));
    ui.menu_button("Resolution", |ui| {
        let choices = [(None, "Follow the zoom"), (Some(4usize), "4"), (Some(16), "16"), (Some(64), "64")];
        let affordable =
            choices.into_iter().filter(|(segments, _)| segments.unwrap_or(0).pow(2) * faces < MAX_VERTICES);
        zoom.resolution =
            choice_ui(ui, zoom.resolution, affordable, "Segments along each edge").unwrap_or(zoom.resolution);
    });
    buttons.one(ui, LightTheme);
    ui.checkbox(&mut preferences.trackpad, "Trackpad navigation")
        .on_hover_text("Two fingers orbit, with Shift they pan, with Ctrl or a pinch they zoom");
}
