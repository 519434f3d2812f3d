//! The continuity of edges: for each edge of a patch, and as a row that other panels use.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::Ui;

use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::widgets::{choice_row_ui, note_ui, section_ui};
use crate::app::state::edits::Edits;
use crate::app::state::selection::Selection;
use crate::app::state::workspace::Workspace;
use crate::app::view::marks::Lit;
use crate::document::Edit;
use crate::fairing::Continuity;
use crate::fields;
use crate::model::EdgeId;

const MAX_ROWS: usize = 24;

#[derive(SystemParam)]
pub struct Continuities<'w> {
    pub workspace: Res<'w, Workspace>,
    pub edits: Edits<'w>,
    pub lit: ResMut<'w, Lit>,
}

impl Continuities<'_> {
    /// What is asked of some edges. They light up under the pointer.
    fn row_ui(&mut self, ui: &mut Ui, label: &str, edges: Vec<EdgeId>) {
        let model = self.workspace.model();
        let first = model.edge(edges[0]).continuity;
        let common = edges.iter().all(|&id| model.edge(id).continuity == first).then_some(first);
        let levels = [(Continuity::G0, "G0 sharp"), (Continuity::G1, "G1"), (Continuity::G2, "G2")];
        let tip = "G0 is a crease; G1 shares tangent planes; G2 shares curvature too, so reflections run on smoothly";
        let row = ui.scope(|ui| choice_row_ui(ui, label, tip, common, levels.map(|(level, name)| (Some(level), name))));
        if ui.rect_contains_pointer(row.response.rect) {
            self.lit.0.extend(&edges);
        }
        if let Some(continuity) = row.inner.flatten() {
            self.edits.apply(Edit::SetContinuity(edges, continuity));
        }
    }

    /// With the reason why any of them has less.
    pub fn explained_row_ui(&mut self, ui: &mut Ui, label: &str, mut edges: Vec<EdgeId>) {
        let model = self.workspace.model();
        edges.retain(|&id| !model.is_sewn(id) && !model.is_seam(id));
        if edges.is_empty() {
            return note_ui(ui, "No patch ends here. Replace a face to change how it meets its neighbours.");
        }
        let lesser = edges.iter().find(|&&id| fields::continuity_of(model, id) < model.edge(id).continuity);
        let reason = lesser.map(|&id| match fields::continuity_of(model, id) {
            Continuity::G0 => "It takes effect once there is a patch on each side.",
            _ if model.faces_on(id).iter().any(|&face| model.face(face).scheme.is_polygonal()) => {
                "It is G1: only a spline can be G2."
            }
            _ => "It is G1: the curves here do not agree on a curvature.",
        });
        self.row_ui(ui, label, edges);
        reason.into_iter().for_each(|reason| note_ui(ui, reason));
    }
}

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::Inspector, edges_ui);
}

fn edges_ui(
    InMut(ui): InMut<Ui>,
    workspace: Res<Workspace>,
    selection: Res<Selection>,
    mut continuities: Continuities,
) {
    let model = workspace.model();
    let [face] = model.without_fixed(&selection.active_faces(model))[..] else { return };
    let shared: Vec<EdgeId> =
        model.face(face).edges().filter(|&id| model.is_shared(id) && !model.is_seam(id)).collect();
    if (1..=MAX_ROWS).contains(&shared.len()) {
        section_ui(ui, "Edges", |ui| {
            shared.into_iter().for_each(|id| continuities.row_ui(ui, &model.edge(id).label(id), vec![id]));
        });
    }
}
