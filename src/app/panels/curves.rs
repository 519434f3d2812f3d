//! The inspector for the selected curves.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::edges::Continuities;
use crate::app::shell::commands::Command;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{Buttons, note_ui, row_ui, section_ui};
use crate::app::state::goals::Goals;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::workspace::Workspace;
use crate::diagnostics::counted;
use crate::operations::rebuilding::REBUILT_POINTS;

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Inspector, curves_ui);
}

fn curves_ui(
    InMut(ui): InMut<Ui>,
    workspace: Res<Workspace>,
    selection: Res<Selection>,
    preferences: Res<Preferences>,
    mut goals: ResMut<Goals>,
    mut continuities: Continuities,
    mut buttons: Buttons,
) {
    let model = workspace.model();
    let edges = selection.edge_list();
    let summary = match edges[..] {
        [] => return,
        [id] => {
            let label = model.edge(id).label(id);
            let curve = &model.edge(id).curve;
            let length = preferences.unit.length(curve.to_piecewise().length_between(0.0, 1.0));
            format!("{label}: degree {}, {} points, {length} long", curve.degree(), curve.points.len())
        }
        _ => counted(edges.len(), "curve"),
    };
    section_ui(ui, "Curve", |ui| {
        note_ui(ui, summary);
        continuities.explained_row_ui(ui, "Continuity", edges.clone());
        row_ui(
            ui,
            "Points",
            "How many control points Rebuild leaves; the ends and their directions stay",
            None,
            |ui| {
                let response =
                    ui.add(egui::DragValue::new(&mut goals.rebuilt_points).range(REBUILT_POINTS).speed(0.05));
                buttons.one(ui, Command::Rebuild);
                response
            },
        );
        let looping = if edges.len() == 1 { Command::NextLoop } else { Command::Loft };
        buttons.row(ui, &[Command::Combs, Command::FillSelected, looping, Command::Delete]);
    });
}
