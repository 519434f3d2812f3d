//! The handles of the selection, with its control nets and ribbons. They keep their size on the screen.

use std::collections::{BTreeMap, BTreeSet};

use bevy::ecs::system::SystemParam;
use bevy::prelude::{App, IntoScheduleConfigs, Res, ResMut, Resource, Update};
use bevy_egui::egui::{self, Color32, Rect, Stroke};
use nalgebra::Affine3;

use super::pane::{Pane, Panes};
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::OnCommand;
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::{Item, OnImage, Selection};
use crate::app::state::tool::{Exporting, Tool};
use crate::app::surfaces::comparison::Comparison;
use crate::app::surfaces::shown::ShownModel;
use crate::document::Edit;
use crate::geometry::Patch;
use crate::math::{Vec3, reflect, steps};
use crate::model::{EdgeId, FaceId};
use crate::operations::guides::editable_curve;
use crate::operations::handles::{Handle, ribbon_row, spline_ribbons};
use crate::operations::offered::{curve_handles, patch_handles, weight_point};
use crate::schemes::{PolygonPatch, Scheme};

/// More selected faces or curves than this show no handles: they could not be told apart.
const MAX_WITH_HANDLES: usize = 48;
/// The number of lines from which a control net counts as dense.
const DENSE_NET: usize = 200;
const RUNGS: usize = 32;
const RIBBON: Color32 = Color32::from_rgb(84, 214, 130);
const WEIGHT: Color32 = Color32::from_rgb(200, 130, 255);
const PIN: Color32 = Color32::from_rgb(255, 120, 190);

pub type Handles = BTreeMap<Handle, Vec3>;

pub struct Style {
    pub name: &'static str,
    color: Color32,
    pub radius: f32,
}

pub fn style(handle: Handle) -> Style {
    let (name, color, radius) = match handle {
        Handle::Vertex(_) => ("corner", Color32::from_rgb(240, 80, 72), 5.5),
        Handle::CurvePoint(..) => ("curve point", Color32::from_rgb(245, 245, 245), 4.0),
        Handle::Ribbon(..) | Handle::Tilt(..) => ("ribbon point", RIBBON, 4.0),
        Handle::Weight(..) => ("ribbon weight", WEIGHT, 4.5),
        Handle::Fullness(_) => ("fullness of the bridge", WEIGHT, 5.5),
        Handle::Interior(..) => ("interior point", Color32::from_rgb(255, 214, 64), 4.0),
        Handle::Pin(..) => ("pin", PIN, 6.0),
        Handle::Center(_) => ("center", Color32::from_rgb(0, 224, 255), 7.5),
    };
    Style { name, color, radius }
}

/// The handle under the pointer in this frame, and where it is.
#[derive(Resource, Default)]
pub struct Hovered(pub Option<(Handle, Vec3)>);

pub fn plugin(app: &mut App) {
    app.init_resource::<Hovered>()
        .on_switch(Command::ControlNet, |preferences: &mut Preferences| &mut preferences.control_net)
        .on_switch(Command::Ribbons, |preferences: &mut Preferences| &mut preferences.ribbons)
        .add_systems(Update, paint.in_set(Phase::Handles));
}

fn paint(panes: Res<Panes>, controls: ShownHandles, tool: Res<Tool>, mut hovered: ResMut<Hovered>) {
    let hovered = hovered.0.take();
    for pane in panes.iter().filter(|_| matches!(*tool, Tool::Select | Tool::InsertPoint | Tool::Split | Tool::Pin)) {
        let pane = &controls.half(pane);
        controls.paint_nets(pane);
        controls.paint_handles(pane, &controls.handles(pane.scheme), hovered.filter(|_| pane.response.hovered()));
    }
}

/// What the selection offers to take hold of.
#[derive(SystemParam)]
pub struct ShownHandles<'w, 's> {
    pub shown: ShownModel<'w, 's>,
    pub selection: Res<'w, Selection>,
    pub preferences: Res<'w, Preferences>,
    pub comparison: Res<'w, Comparison>,
    exporting: Res<'w, Exporting>,
    on_image: Res<'w, OnImage>,
}

impl ShownHandles<'_, '_> {
    /// The mirror, if the selection was made on the image in it.
    pub fn mirror(&self) -> Option<usize> {
        self.shown.model().mirror().filter(|_| self.on_image.0)
    }

    /// The view of the half that the selection was made on.
    pub fn half(&self, pane: &Pane) -> Pane {
        self.mirror().map_or_else(|| pane.clone(), |axis| pane.of_image(axis))
    }

    /// From the model to that half, or back.
    pub fn placed(&self, point: Vec3) -> Vec3 {
        self.mirror().map_or(point, |axis| reflect(point, axis))
    }

    /// The view whose handles the keyboard and the inspector move.
    pub fn first_view(&self) -> Option<Scheme> {
        self.comparison.views()[0]
    }

    fn faces(&self, view: Option<Scheme>) -> Vec<(FaceId, &Patch)> {
        let model = self.shown.model();
        let faces = self.selection.active_faces(model);
        let shown =
            faces.iter().filter(|&&id| faces.len() <= MAX_WITH_HANDLES && !model.face(id).hidden && !self.exporting.0);
        shown.filter_map(|&id| Some((id, self.shown.patch(id, view)?))).collect()
    }

    pub fn edges(&self, view: Option<Scheme>) -> BTreeSet<EdgeId> {
        let of_faces = self.faces(view).into_iter().flat_map(|(id, _)| self.shown.model().face(id).edges());
        let own = &self.selection.edges;
        of_faces.chain(own.iter().copied().filter(|_| own.len() <= 4 * MAX_WITH_HANDLES)).collect()
    }

    pub fn selected(&self, view: Option<Scheme>) -> Vec<(Handle, Vec3)> {
        if self.selection.handles.is_empty() {
            return vec![];
        }
        self.handles(view).into_iter().filter(|(handle, _)| self.selection.handles.contains(handle)).collect()
    }

    /// Maps the handles or, if there are none, the selected curves and patches.
    pub fn transformation(&self, handles: &[(Handle, Vec3)], view: Option<Scheme>, map: &Affine3<f64>) -> Edit {
        let moves =
            handles.iter().map(|&(handle, point)| (handle, map.transform_point(&point.into()).coords)).collect();
        let with_center = || self.comparison.schemes.iter().copied().filter(|scheme| scheme.has_center()).collect();
        match (handles, view) {
            ([], _) => Edit::Transform(self.selection.edge_list(), self.selection.face_list(), *map),
            (_, None) => Edit::Move(moves),
            ([(Handle::Center(_), _)], _) => Edit::MoveIn(with_center(), moves),
            (_, Some(scheme)) => Edit::MoveIn(vec![scheme], moves),
        }
    }

    pub fn handles(&self, view: Option<Scheme>) -> Handles {
        let model = self.shown.model();
        let net = self.preferences.control_net;
        let of_curves = self.edges(view).into_iter().flat_map(|id| curve_handles(model, id));
        let mut handles: Handles = of_curves.filter(|(handle, _)| net || matches!(handle, Handle::Vertex(_))).collect();
        for (id, patch) in self.faces(view) {
            let in_net = net && matches!(patch.scheme(), Scheme::Gb | Scheme::Hybrid);
            handles.extend(patch_handles(model, id, patch).into_iter().filter(|(handle, _)| match handle {
                Handle::Ribbon(..) => self.preferences.ribbons || in_net,
                Handle::Tilt(..) | Handle::Weight(..) => self.preferences.ribbons,
                Handle::Interior(..) => net,
                _ => true,
            }));
        }
        let vertex = |&handle: &Handle| {
            if let Handle::Vertex(id) = handle { Some((handle, model.vertices()[&id])) } else { None }
        };
        handles.extend(self.selection.handles.iter().filter_map(vertex));
        handles.retain(|&handle, _| Item::Handle(handle).is_selectable(model));
        handles
    }

    fn paint_nets(&self, pane: &Pane) {
        let ink = Color32::from_gray(if self.preferences.light_theme { 70 } else { 200 });
        for (id, patch) in self.faces(pane.scheme) {
            let Some(patch) = patch.polygon() else {
                if !patch.is_fixed() {
                    self.paint_spline_controls(pane, id);
                }
                continue;
            };
            if self.preferences.ribbons && patch.follows_ribbons {
                paint_ribbons(pane, patch);
            }
            if self.preferences.control_net {
                let lines = patch.net_lines();
                // A dark edge shows a light line on a light surface; a dense net would turn black with it.
                if lines.len() < DENSE_NET && !self.preferences.light_theme {
                    lines.iter().for_each(|&ends| pane.line(ends, 2.5, Color32::from_black_alpha(110)));
                }
                lines.into_iter().take(20_000).for_each(|ends| pane.line(ends, 1.0, ink));
            }
        }
        let has_points =
            |&id: &EdgeId| self.preferences.control_net && !curve_handles(self.shown.model(), id).is_empty();
        for id in self.edges(pane.scheme).into_iter().filter(has_points) {
            pane.line(editable_curve(self.shown.model().edge(id)).points.iter().copied(), 1.0, ink);
        }
    }

    /// A spline's poles are no handles, so its net is shown only for export.
    fn paint_spline_controls(&self, pane: &Pane, id: FaceId) {
        let model = self.shown.model();
        for curve in &model.face(id).through.curves {
            pane.line(curve.to_piecewise().polyline(48), 1.8, PIN);
        }
        if self.preferences.ribbons {
            for ribbon in spline_ribbons(model, id) {
                paint_strip(pane, &steps(RUNGS).map(|t| ribbon.rung(t)).collect::<Vec<_>>());
            }
        }
    }

    fn paint_handles(&self, pane: &Pane, handles: &Handles, hovered: Option<(Handle, Vec3)>) {
        // Interior points shrink where so many of them would hide the surface.
        let crowding = (pane.rect.size().min_elem() / (55.0 * (handles.len() as f32).sqrt())).max(0.45);
        let scale: f32 = if pane.scheme.is_some() { 0.75 } else { 1.0 };
        for (handle, point) in handles.iter().map(|(&handle, &point)| (handle, point)).chain(hovered) {
            let (Some(at), Style { color, radius, .. }) = (pane.project(point), style(handle)) else { continue };
            let is_hovered = hovered.is_some_and(|hovered| hovered.0 == handle);
            let scale = if let Handle::Interior(..) = handle { crowding.min(scale) } else { scale };
            let radius = radius * scale + if is_hovered { 2.0 } else { 0.0 };
            let outline =
                Stroke::new(1.2 * scale, if is_hovered { Color32::WHITE } else { Color32::from_black_alpha(210) });
            if let Handle::Weight(..) = handle {
                pane.painter.rect(
                    Rect::from_center_size(at, egui::Vec2::splat(2.0 * radius)),
                    1.0,
                    color,
                    outline,
                    egui::StrokeKind::Outside,
                );
            } else {
                pane.painter.circle(at, radius, color, outline);
            }
            if self.selection.handles.contains(&handle) {
                pane.painter.circle_stroke(at, radius + 3.5, Stroke::new(2.0_f32, HIGHLIGHT));
            }
        }
    }
}

/// Each rung runs from the edge inward.
fn paint_strip(pane: &Pane, rungs: &[[Vec3; 2]]) {
    let mut strip = egui::Mesh::default();
    for at in rungs.iter().flatten().filter_map(|&point| pane.project(point)) {
        strip.colored_vertex(at, RIBBON.gamma_multiply(0.22));
    }
    (2..strip.vertices.len() as u32).for_each(|k| strip.add_triangle(k - 2, k - 1, k));
    pane.painter.add(strip);
    pane.line(rungs.iter().map(|rung| rung[1]), 1.2, RIBBON.gamma_multiply(0.8));
}

fn paint_ribbons(pane: &Pane, patch: &PolygonPatch) {
    for ribbon in &patch.ribbons {
        let (cross, row) = ribbon_row(ribbon);
        let field = if patch.scheme().blends_ribbons() { ribbon.weighted_cross() } else { ribbon.cross.clone() };
        let rungs: Vec<[Vec3; 2]> = steps(RUNGS)
            .map(|s| [ribbon.curve.point(s), ribbon.curve.point(s) + field.point(s) / cross.degree() as f64])
            .collect();
        paint_strip(pane, &rungs);
        pane.line(row, 1.0, RIBBON.gamma_multiply(0.35));
        if patch.scheme().blends_ribbons() {
            pane.line([ribbon.curve.point(0.5), weight_point(ribbon)], 1.0, WEIGHT);
        }
    }
}
