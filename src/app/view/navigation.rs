//! Orbiting, panning, zooming and framing.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, PointerButton};

use super::pane::{Pane, PaneSet, Panes};
use super::picking::Picker;
use super::rig::{Rig, axes_along};
use crate::app::shell::commands::{Command, StandardView};
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::surfaces::comparison::Comparison;
use crate::app::surfaces::shown::ShownModel;
use crate::math::{Bounds, Vec3, largest, reflect};
use crate::render::{Camera, facing};

const RADIANS_PER_POINT: f32 = 0.007;
/// The logarithm of the zoom for each point that the wheel scrolls.
const ZOOM_PER_POINT: f32 = 0.004;
/// What is framed is seen from this much further than it must be.
const MARGIN: f64 = 1.12;
/// A mere spot is framed with this fraction of the scene round it, so that one can tell where it is.
const SURROUNDINGS: f64 = 0.05;

/// Fits something into the views, after the edits of this frame.
#[derive(Message, Clone, Copy)]
pub enum Framing {
    /// Or everything, if nothing is selected.
    Selection,
    Everything,
    Place(Bounds),
}

pub fn plugin(app: &mut App) {
    app.add_message::<Framing>()
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, navigate.after(PaneSet::LayOut).in_set(Phase::Navigate))
        .add_systems(Update, (follow_stage, frame).chain().before(PaneSet::Aim).in_set(Phase::Aim))
        .on_command(Command::Frame, |mut framings: MessageWriter<Framing>| _ = framings.write(Framing::Selection))
        .on_command(Command::FourViews, switch_four_views)
        .on_command(Command::Look(StandardView::Angled), |mut rig: Rig, shown: ShownModel| rig.turn_to(angled(&shown)));
    for (view, backward) in StandardView::along_axes() {
        app.on_command(Command::Look(view), move |mut params: ParamSet<(Rig, ResMut<Preferences>)>| {
            params.p0().turn_to(backward);
            params.p1().four_views = false;
        });
    }
}

fn offer(preferences: Res<Preferences>, comparison: Res<Comparison>, mut offers: ResMut<Offers>) {
    offers.switch(Command::FourViews, preferences.four_views && !comparison.active);
    offers.require(&[Command::FourViews], !comparison.active, "Close the comparison first");
}

fn switch_four_views(mut params: ParamSet<(Rig, ResMut<Preferences>)>, shown: ShownModel) {
    params.p1().four_views ^= true;
    // The fourth view would only repeat one of the others.
    if params.p1().four_views && params.p0().aim(None).axis.is_some() {
        params.p0().turn_to(angled(&shown));
    }
}

fn navigate(mut panes: ResMut<Panes>, mut rig: Rig, picker: Picker, preferences: Res<Preferences>) {
    for pane in panes.iter() {
        steer(pane, &mut rig, &picker, preferences.trackpad);
    }
    panes.0.iter_mut().for_each(|pane| pane.follow(&rig));
}

fn steer(pane: &Pane, rig: &mut Rig, picker: &Picker, is_trackpad: bool) {
    let response = &pane.response;
    let is_dragged = response.dragged_by(PointerButton::Secondary) || response.dragged_by(PointerButton::Middle);
    let mut motion = if is_dragged { response.drag_delta() } else { egui::Vec2::ZERO };
    let mut zoom = 1.0;
    if response.hovered() {
        let scroll = response.ctx.input(|input| input.smooth_scroll_delta);
        zoom = response.ctx.input(|input| input.zoom_delta());
        if is_trackpad { motion += scroll } else { zoom *= (ZOOM_PER_POINT * scroll.y).exp() }
    }
    if motion == egui::Vec2::ZERO && zoom == 1.0 {
        return;
    }
    let [right, up, backward] = pane.camera.axes;
    if pane.is_fixed || pane.modifiers().shift {
        let shift = (up * f64::from(motion.y) - right * f64::from(motion.x)) * pane.scale_at(pane.focus);
        rig.move_to(pane.focus + shift, rig.distance());
    } else {
        rig.turn_by(-motion.x * RADIANS_PER_POINT, motion.y * RADIANS_PER_POINT);
    }
    if let Some(at) = response.hover_pos().filter(|_| zoom != 1.0) {
        let on_surface = picker.surface_at(pane, at).filter(|_| !pane.is_fixed).map(|hit| hit.sample.position);
        rig.zoom(on_surface.or_else(|| pane.on_plane(at, pane.focus, backward)).unwrap_or(pane.focus), zoom);
    }
    rig.arrive();
}

/// The direction of the three-quarter view.
fn angled(shown: &ShownModel) -> Vec3 {
    let meshes = shown.model().faces().keys().filter_map(|&id| shown.tessellation(id, None));
    let normal = facing(meshes.map(|mesh| (&mesh.samples[..], &mesh.layout.triangles[..])));
    Camera::good_direction(shown.model().mirror().map_or(normal, |axis| (normal + reflect(normal, axis)) / 2.0))
}

#[derive(SystemParam)]
struct Framer<'w, 's> {
    rig: Rig<'w, 's>,
    panes: Res<'w, Panes>,
    shown: ShownModel<'w, 's>,
    selection: Res<'w, Selection>,
    comparison: Res<'w, Comparison>,
    pace: ResMut<'w, Pace>,
}

fn corners(Bounds { min, max }: Bounds) -> Vec<Vec3> {
    (0..8).map(|k| Vec3::from_fn(|axis, _| if k >> axis & 1 == 0 { min[axis] } else { max[axis] })).collect()
}

impl Framer<'_, '_> {
    fn points_of(&self, selection: Option<&Selection>) -> Vec<Vec3> {
        let shown = &self.shown;
        let model = self.shown.model();
        let faces = selection
            .map_or_else(|| shown.workspace.shown_model().faces().keys().copied().collect(), Selection::face_list);
        let edges = selection.map_or_else(|| model.edges().keys().copied().collect(), Selection::edge_list);
        let samples = faces.iter().filter_map(|&id| shown.tessellation(id, None)).flat_map(|shown| &shown.samples);
        let on_faces = samples.step_by(5).map(|sample| sample.position);
        let mut points: Vec<Vec3> = edges.iter().flat_map(|&id| shown.polyline(id)).chain(on_faces).collect();
        if let Some(axis) = model.mirror().filter(|_| selection.is_none() || self.comparison.active) {
            points.extend(points.clone().into_iter().map(|point| reflect(point, axis)));
        }
        let Stage { center, size } = *self.rig.stage;
        match shown.workspace.reference_mesh() {
            _ if !points.is_empty() => points,
            Some(mesh) => mesh.triangles().step_by(11).map(|triangle| triangle.0[0]).collect(),
            None => [Vec3::x(), Vec3::y(), -Vec3::x(), -Vec3::y()].map(|way| center + way * (size / 2.0)).into(),
        }
    }

    fn frame(&mut self, framing: Framing) {
        let points = match framing {
            Framing::Selection if self.comparison.is_of_result() => {
                self.points_of(Some(&Selection { faces: self.comparison.faces.iter().copied().collect(), ..default() }))
            }
            Framing::Selection => self.points_of(Some(&*self.selection).filter(|selection| selection.has_parts())),
            Framing::Everything => self.points_of(None),
            Framing::Place(Bounds { min, max }) => {
                let margin = SURROUNDINGS * self.rig.stage.size;
                corners(Bounds { min: min.add_scalar(-margin), max: max.add_scalar(margin) })
            }
        };
        let aspect = self.panes.first().map_or(1.0, |pane| f64::from(pane.rect.aspect_ratio()).max(0.1));
        let (mut focus, mut distance) = Camera::framing(&points, self.rig.backward(), aspect);
        if self.panes.iter().any(|pane| pane.is_fixed) {
            focus = Bounds::of(points.iter().copied()).center();
            let along_axes = (0..3).map(|axis| Camera::framing(&points, axes_along(axis)[2], aspect).1);
            distance = distance.max(largest(along_axes));
        }
        self.rig.move_to(focus, MARGIN * distance);
        self.pace.keep_drawing();
    }
}

fn frame(mut framings: MessageReader<Framing>, mut framer: Framer) {
    framings.read().for_each(|&framing| framer.frame(framing));
}

/// A scene that is opened is framed. One that has only outgrown its stage stays where it is on the screen.
fn follow_stage(mut framer: Framer, mut last: Local<Option<(u64, Stage)>>) {
    let generation = framer.shown.workspace.generation;
    let stage = *framer.rig.stage;
    match last.replace((generation, stage)) {
        Some(same) if same == (generation, stage) => return,
        Some((old_generation, old)) if old_generation == generation => {
            let focus = old.world_from_stage(framer.rig.orbit.target_focus);
            let distance = f64::from(framer.rig.orbit.target_radius) * old.size;
            framer.rig.move_to(focus, distance);
        }
        _ => {
            framer.rig.turn_to(angled(&framer.shown));
            framer.frame(Framing::Everything);
        }
    }
    framer.rig.arrive();
}
