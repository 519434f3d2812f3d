//! The select tool: clicking, boxing, dragging and nudging.

mod drag;
mod filter;
mod gizmo;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{Key, PointerButton, Pos2, Rect, Ui};

use self::drag::{Drag, Held, Lock};
use self::filter::Filter;
use self::gizmo::Grip;
use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{OnCommand, Running};
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Screen, Slot};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::shell::widgets::{Buttons, choice_ui};
use crate::app::state::edits::{Edits, Opened, Request};
use crate::app::state::phase::Phase;
use crate::app::state::selection::{Item, OnImage, Selection};
use crate::app::state::stage::Stage;
use crate::app::state::status::Status;
use crate::app::state::tool::{Tool, using};
use crate::app::view::handles::{Hovered, ShownHandles, style};
use crate::app::view::pane::{Pane, Panes};
use crate::app::view::picking::{CurveHit, PICK_RADIUS, Picker};
use crate::math::{Bounds, Vec3, min_by_score, short};
use crate::operations::handles::Handle;
use crate::operations::patterns::translation;

#[derive(Resource, Default)]
struct Selecting {
    has_gizmo: bool,
    filter: Filter,
    lock: Lock,
    drag: Option<Drag>,
    /// The grip under the pointer, or in the hand.
    lit_grip: Option<Grip>,
}

pub fn plugin(app: &mut App) {
    let pointing = (hover_and_click, begin_drag, continue_drag).chain().run_if(using(Tool::Select));
    app.init_resource::<Selecting>()
        .on_switch(Command::Gizmo, |selecting: &mut Selecting| &mut selecting.has_gizmo)
        .add_panel(Slot::ToolOptions, options_ui)
        .add_systems(Update, pointing.in_set(Phase::Point))
        .add_systems(Update, nudge.in_set(Phase::Keys))
        .add_systems(Update, paint_gizmo.run_if(using(Tool::Select)).in_set(Phase::Handles))
        .add_observer(|_: On<Opened>, mut selecting: ResMut<Selecting>| selecting.drag = None)
        .add_observer(|_: On<Opened>, mut on_image: ResMut<OnImage>| on_image.0 = false)
        // What has just been pasted wants to be moved.
        .add_observer(|running: On<Running>, mut selecting: ResMut<Selecting>| {
            selecting.has_gizmo |= matches!(running.0, Command::Paste | Command::Duplicate);
        });
}

fn options_ui(InMut(ui): InMut<Ui>, tool: Res<Tool>, mut selecting: ResMut<Selecting>, mut buttons: Buttons) {
    if *tool != Tool::Select {
        return;
    }
    ui.label("Pick");
    let tip = "What a click or a box selects";
    selecting.filter = choice_ui(ui, selecting.filter, Filter::ALL, tip).unwrap_or(selecting.filter);
    ui.separator();
    ui.label("Drag along");
    let locks = [(Lock::Free, "View")].into_iter().chain(Lock::ALL.map(|(lock, name, _)| (lock, name)));
    let tip = "What dragged points are held to; X, Y, Z and N switch this during a drag";
    selecting.lock = choice_ui(ui, selecting.lock, locks, tip).unwrap_or(selecting.lock);
    ui.separator();
    buttons.list(ui, &[Command::Gizmo, Command::ControlNet, Command::Ribbons, Command::Wireframe]);
}

#[derive(SystemParam)]
struct Reachable<'w, 's> {
    controls: ShownHandles<'w, 's>,
    picker: Picker<'w, 's>,
}

/// A handle under the pointer.
struct HandleHit {
    handle: Handle,
    point: Vec3,
    /// The view of the half that it is seen on.
    half: Pane,
}

impl Reachable<'_, '_> {
    /// The center wins a tie, being the larger target. A vertex can be taken without being shown.
    fn handle_at(&self, pane: &Pane, at: Pos2, filter: Filter) -> Option<HandleHit> {
        let half = self.controls.half(pane);
        let distance = |(handle, point): &(Handle, Vec3)| {
            half.project(*point).map_or(f32::MAX, |there| there.distance(at) - 0.5 * style(*handle).radius)
        };
        let shown = min_by_score(self.controls.handles(pane.scheme), |found| distance(found).into());
        if let Some((handle, point)) = shown.filter(|found| distance(found) <= PICK_RADIUS) {
            return Some(HandleHit { handle, point, half });
        }
        let (half, model) = (self.picker.half_at(pane, at), self.picker.shown.model());
        let vertex = self.picker.vertex_at(&half, at).filter(|_| filter.takes_curves())?;
        let handle = Handle::Vertex(vertex.id);
        (!handle.is_fixed(model) && Item::Handle(handle).is_selectable(model)).then_some(HandleHit {
            handle,
            point: vertex.position,
            half,
        })
    }

    fn gizmo_center(&self, pane: &Pane, selecting: &Selecting) -> Option<Vec3> {
        let ShownHandles { shown, selection, .. } = Some(&self.controls).filter(|_| selecting.has_gizmo)?;
        let bounds = match &self.controls.selected(pane.scheme)[..] {
            [] => shown.bounds_of(selection.all_edges(shown.model())),
            handles => Bounds::of(handles.iter().map(|(_, point)| *point)),
        };
        (!bounds.is_empty()).then(|| bounds.center())
    }

    /// Lights up the curve or the face under the cursor, and tells the status bar.
    fn describe(&self, pane: &Pane, at: Pos2, filter: Filter, status: &mut Status) -> Option<Item> {
        let ShownHandles { shown, selection, preferences, .. } = &self.controls;
        let model = shown.model();
        let unit = preferences.unit;
        let is_wanted = |hit: &CurveHit| filter.takes_curves() && Item::Edge(hit.edge).is_selectable(model);
        if let Some(hit) = self.picker.curves_near(pane, at, PICK_RADIUS).into_iter().find(is_wanted) {
            pane.line(shown.polyline(hit.edge), 3.0, HIGHLIGHT.gamma_multiply(0.6));
            status.hint = format!("Click to select {}, and show its points.", model.edge(hit.edge).label(hit.edge));
            status.readout = unit.point(pane.placed(hit.point));
            return Some(Item::Edge(hit.edge));
        }
        let hit = self.picker.surface_at(pane, at)?;
        let [mean, gauss] =
            [hit.sample.mean * unit.millimetres(), hit.sample.gauss * unit.millimetres().powi(2)].map(short);
        status.readout = format!("{}   mean {mean}   Gaussian {gauss}", unit.point(pane.placed(hit.sample.position)));
        if model.face(hit.face).locked {
            status.hint = format!("{} is locked.", model.face(hit.face).label(hit.face));
        }
        if model.face(hit.face).locked || !filter.takes_faces() {
            return None;
        }
        if !selection.active_faces(model).contains(&hit.face) {
            status.hint =
                format!("Click to select {}; Shift adds to the selection.", model.face(hit.face).label(hit.face));
        }
        Some(Item::Face(hit.face))
    }

    fn normal_near(&self, pane: &Pane, handle: Handle, point: Vec3) -> Option<Vec3> {
        let shown = &self.picker.shown;
        let samples = &shown.tessellation(handle.face_beside(shown.model())?, pane.scheme)?.samples;
        min_by_score(samples, |sample| (sample.position - point).norm()).map(|sample| sample.normal)
    }

    /// The half of a mirrored model that a box holds parts of, unless it holds some of both.
    fn only_half_within(&self, pane: &Pane, frame: Rect) -> Option<Pane> {
        let mut halves = pane.halves(self.picker.shown.model().mirror());
        halves.retain(|half| self.picker.parts_within(half, frame).has_parts());
        halves.pop().filter(|_| halves.is_empty())
    }

    /// Handles if the box holds any, and otherwise curves and patches.
    fn boxed(&self, pane: &Pane, frame: Rect, filter: Filter) -> Selection {
        let half = self.controls.half(pane);
        let is_inside = |(handle, point): &(Handle, Vec3)| {
            half.project(*point).is_some_and(|at| frame.contains(at)) && !matches!(handle, Handle::Weight(..))
        };
        let handles: Vec<_> = self.controls.handles(pane.scheme).into_iter().filter(is_inside).collect();
        let mut selection = self.controls.selection.clone();
        if !adds(pane) {
            selection = if handles.is_empty() { default() } else { Selection { handles: default(), ..selection } };
        }
        if handles.is_empty() {
            let model = self.picker.shown.model();
            for half in pane.halves(model.mirror()) {
                let parts = filter.boxed(model, self.picker.parts_within(&half, frame));
                selection.faces.extend(parts.faces);
                selection.edges.extend(parts.edges);
            }
        }
        selection.handles.extend(handles.into_iter().map(|(handle, _)| handle));
        selection
    }
}

fn adds(pane: &Pane) -> bool {
    pane.modifiers().shift || pane.modifiers().command
}

fn hover_and_click(
    panes: Res<Panes>,
    reach: Reachable,
    mut selecting: ResMut<Selecting>,
    mut hovered: ResMut<Hovered>,
    mut status: ResMut<Status>,
    mut edits: Edits,
    mut commands: Commands,
) {
    status.hint = if reach.picker.shown.model().edges().is_empty() {
        "Choose a curve, a line or a circle above, to draw. Or drop a file on the window."
    } else {
        "Click to select. Right-drag orbits, Shift+right-drag pans, the wheel zooms; a right click opens a menu."
    }
    .into();
    if selecting.drag.is_some() {
        return;
    }
    selecting.lit_grip = None;
    let Some((pane, at)) = panes.pointed() else { return };
    selecting.lit_grip =
        reach.gizmo_center(pane, &selecting).and_then(|center| Grip::at(&reach.controls.half(pane), center, at));
    if let Some(grip) = selecting.lit_grip {
        return status.hint = grip.hint();
    }
    let (item, half) = match reach.handle_at(pane, at, selecting.filter) {
        Some(HandleHit { handle, point, half }) => {
            hovered.0 = Some((handle, reach.controls.placed(half.placed(point))));
            status.hint = format!("Drag to move this {}; click to type its coordinates.", style(handle).name);
            status.readout = reach.controls.preferences.unit.point(half.placed(point));
            (Some(Item::Handle(handle)), half)
        }
        None => {
            let half = reach.picker.half_at(pane, at);
            (reach.describe(&half, at, selecting.filter, &mut status), half)
        }
    };
    if pane.response.clicked() {
        commands.insert_resource(OnImage(half.mirror.is_some()));
        edits.select(selecting.filter.picked(reach.picker.shown.model(), &reach.controls.selection, item, adds(pane)));
    }
}

fn begin_drag(
    panes: Res<Panes>,
    reach: Reachable,
    mut selecting: ResMut<Selecting>,
    mut edits: Edits,
    mut commands: Commands,
) {
    let Some(index) = panes.iter().position(|pane| pane.response.drag_started_by(PointerButton::Primary)) else {
        return;
    };
    let pane = &panes[index];
    let Some(start) = pane.response.ctx.input(|input| input.pointer.press_origin()) else { return };
    edits.send(Request::Commit);
    let selection = &reach.controls.selection;
    let mut handles = reach.controls.selected(pane.scheme);
    let own_half = reach.controls.half(pane);
    let grip =
        reach.gizmo_center(pane, &selecting).and_then(|center| Some((center, Grip::at(&own_half, center, start)?)));
    let (held, anchor, mirror) = match (grip, reach.handle_at(pane, start, selecting.filter)) {
        (Some((center, grip)), _) => (Held::Gizmo(grip), center, own_half.mirror),
        (None, Some(HandleHit { handle, point, half })) => {
            if !selection.handles.contains(&handle) {
                edits.select(selection.picked(Some(Item::Handle(handle)), false));
                handles = vec![(handle, point)];
            }
            commands.insert_resource(OnImage(half.mirror.is_some()));
            let normal = reach.normal_near(pane, handle, point).unwrap_or(half.camera.axes[2]);
            (Held::Point { lock: selecting.lock, normal }, point, half.mirror)
        }
        (None, None) => (Held::Frame, Vec3::zeros(), None),
    };
    let mut drag = Drag::new(held, index, anchor, handles, start);
    drag.mirror = mirror;
    selecting.drag = Some(drag);
}

fn continue_drag(
    panes: Res<Panes>,
    reach: Reachable,
    mut selecting: ResMut<Selecting>,
    mut keys: ResMut<Keys>,
    mut status: ResMut<Status>,
    mut edits: Edits,
    mut commands: Commands,
) {
    let Some(mut drag) = selecting.drag.take() else { return };
    let Some(pane) = panes.get(drag.pane) else { return edits.send(Request::Commit) };
    let pane = &drag.mirror.map_or_else(|| pane.clone(), |axis| pane.of_image(axis));
    if keys.take(Key::Enter) && drag.held != Held::Frame {
        drag.held = Held::Nothing;
        edits.send(Request::Commit);
    }
    if keys.take(Key::Escape) {
        drag.held = Held::Nothing;
        edits.send(Request::Cancel);
    }
    drag.take_lock(&mut keys);
    drag.take_distance(&mut keys);
    keys.take_all();
    drag.follow_pointer(pane);
    let is_down = pane.response.ctx.input(|input| input.pointer.primary_down());
    if let Some(frame) = drag.paint_frame(pane).filter(|_| !is_down) {
        edits.select(reach.boxed(pane, frame, selecting.filter));
        if let Some(half) = reach.only_half_within(pane, frame) {
            commands.insert_resource(OnImage(half.mirror.is_some()));
        }
    }
    selecting.lit_grip = if let Held::Gizmo(grip) = drag.held { Some(grip) } else { None };
    let unit = reach.controls.preferences.unit;
    if let Some(map) = drag.map(pane, unit) {
        let locks = if selecting.lit_grip.is_none() { " X, Y, Z or N locks to an axis or the normal." } else { "" };
        status.hint = format!("Type a distance, or hold Shift to drag finely. Esc cancels.{locks}");
        let place = map.transform_point(&drag.anchor.into()).coords;
        status.readout = format!("{}   {}", unit.point(pane.placed(place)), unit.length((place - drag.anchor).norm()));
        if !drag.typed.is_empty() {
            pane.label(place, format!("{} {}", drag.typed, unit.symbol()), HIGHLIGHT);
        }
        if drag.applied.replace(map) != Some(map) {
            edits.send(Request::Preview(reach.controls.transformation(&drag.handles, pane.scheme, &map)));
        }
    }
    if is_down { selecting.drag = Some(drag) } else { edits.send(Request::Commit) }
}

fn paint_gizmo(panes: Res<Panes>, reach: Reachable, selecting: Res<Selecting>) {
    for pane in panes.iter() {
        if let Some(center) = reach.gizmo_center(pane, &selecting) {
            Grip::paint_all(&reach.controls.half(pane), center, selecting.lit_grip);
        }
    }
}

/// Arrow keys move along X and Y, Page Up and Down along Z.
fn nudge(mut keys: ResMut<Keys>, screen: Res<Screen>, controls: ShownHandles, stage: Res<Stage>, mut edits: Edits) {
    /// In grid squares, without Shift and with it.
    const STEP: f64 = 0.1;
    const FINE_STEP: f64 = 0.01;
    let pairs = [[Key::ArrowRight, Key::ArrowLeft], [Key::ArrowUp, Key::ArrowDown], [Key::PageUp, Key::PageDown]];
    let way = Vec3::from(pairs.map(|[more, less]| f64::from(keys.take(more)) - f64::from(keys.take(less))));
    if way != Vec3::zeros() && *controls.selection != default() {
        let fraction = if screen.context.input(|input| input.modifiers.shift) { FINE_STEP } else { STEP };
        let view = controls.first_view();
        let shift = controls.placed(way) * fraction * stage.grid_step(controls.preferences.unit);
        edits.apply(controls.transformation(&controls.selected(view), view, &translation(shift)));
    }
}
