//! The drawing tools: points are clicked, with snaps, or typed, until they make a figure.

mod entry;
mod figures;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Pos2, Ui};

use self::entry::Entry;
use self::figures::DrawingPlane;
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Screen, Slot};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::shell::widgets::{choice_ui, focus};
use crate::app::state::edits::Edits;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::Stage;
use crate::app::state::status::Status;
use crate::app::state::tool::{Figure, Tool};
use crate::app::state::workspace::Workspace;
use crate::app::view::grid::WorkPlane;
use crate::app::view::navigation::Framing;
use crate::app::view::pane::{Pane, Panes};
use crate::app::view::picking::PICK_RADIUS;
use crate::app::view::rig::axes_along;
use crate::app::view::snapping::{Snap, Snapper, catch};
use crate::curves::DEFAULT_JOIN_TOLERANCE;
use crate::document::Edit;
use crate::error::Result;
use crate::math::{Bounds, Vec3, reflect};
use crate::operations::draping::draped;

/// By the axis at right angles to them; `None` faces the eye.
const PLANES: [(Option<usize>, &str); 4] = [(Some(2), "XY"), (Some(1), "XZ"), (Some(0), "YZ"), (None, "View")];
const ENTRY_FIELD: &str = "typed point";
const CLOSES: &str = "Close";
const FINISHES: &str = "Finish";

#[derive(Resource)]
struct Drawing {
    /// For the perspective view. The others draw in their own.
    chosen_plane: Option<usize>,
    snaps_to_grid: bool,
    /// Whether curves are to leave the surface alone.
    is_loose: bool,
    points: Vec<Vec3>,
    /// That of the view where the pointer last was.
    plane: DrawingPlane,
    /// Where the next click would last have put its point.
    aimed: Option<Vec3>,
    text: String,
    is_submitted: bool,
}

pub fn plugin(app: &mut App) {
    let drawing = Drawing {
        chosen_plane: Some(2),
        snaps_to_grid: false,
        is_loose: false,
        points: vec![],
        plane: axes_along(2),
        aimed: None,
        text: String::new(),
        is_submitted: false,
    };
    app.insert_resource(drawing)
        .add_panel(Slot::ToolOptions, options_ui)
        .add_systems(Update, (follow_tool, point, take_keys, paint).chain().in_set(Phase::Point));
}

fn options_ui(InMut(ui): InMut<Ui>, tool: Res<Tool>, mut drawing: ResMut<Drawing>, preferences: Res<Preferences>) {
    if !matches!(*tool, Tool::Draw(_)) {
        return;
    }
    let field = egui::TextEdit::singleline(&mut drawing.text).id(ENTRY_FIELD.into()).hint_text("x,y,z or a length");
    let tip = "Just type, and press Enter. Two numbers lie in the plane; after @ they count from the last point";
    if ui.add(field.desired_width(150.0)).on_hover_text(tip).lost_focus() {
        drawing.is_submitted = ui.input(|input| input.key_pressed(Key::Enter));
    }
    ui.label(preferences.unit.symbol());
    ui.separator();
    ui.label("Plane");
    let tip = "Where points go in perspective when they snap to nothing. The standard views draw in their own plane";
    drawing.chosen_plane = choice_ui(ui, drawing.chosen_plane, PLANES, tip).unwrap_or(drawing.chosen_plane);
    ui.separator();
    ui.checkbox(&mut drawing.snaps_to_grid, "Snap to grid").on_hover_text("Put points on the grid's crossings");
    let tip =
        "For an outline, a profile or a rail: the curve neither joins the surface's curves nor changes its patches";
    ui.checkbox(&mut drawing.is_loose, "Loose").on_hover_text(tip);
    ui.weak("Hold Ctrl for no snaps");
}

fn follow_tool(tool: Res<Tool>, panes: Res<Panes>, mut drawing: ResMut<Drawing>, mut work_plane: ResMut<WorkPlane>) {
    if tool.is_changed() {
        drawing.points.clear();
        drawing.text.clear();
        drawing.aimed = None;
    }
    work_plane.0 = drawing.chosen_plane.filter(|_| matches!(*tool, Tool::Draw(_)));
    let only = panes.first().filter(|_| panes.len() == 1);
    if let Some(pane) = panes.pointed().map(|(pane, _)| pane).or(only) {
        drawing.plane = pane.axis.or(drawing.chosen_plane).map_or(pane.camera.axes, axes_along);
    }
}

/// Takes points until they make a figure, and then adds that.
#[derive(SystemParam)]
struct Pen<'w> {
    tool: Res<'w, Tool>,
    drawing: ResMut<'w, Drawing>,
    workspace: Res<'w, Workspace>,
    preferences: Res<'w, Preferences>,
    status: ResMut<'w, Status>,
    edits: Edits<'w>,
}

impl Pen<'_> {
    fn figure(&self) -> Option<Figure> {
        if let Tool::Draw(figure) = *self.tool { Some(figure) } else { None }
    }

    fn add(&mut self, figure: Figure, point: Vec3) {
        self.status.remark = None;
        if self.drawing.points.last() != Some(&point) {
            self.drawing.points.push(point);
        }
        if figure.is_complete(self.drawing.points.len()) {
            self.finish(figure);
        }
    }

    /// If the points make no figure, the last is given back.
    fn finish(&mut self, figure: Figure) {
        let points = &self.drawing.points;
        let model = self.workspace.model();
        match figure.curve(points, self.drawing.plane) {
            Ok(curve) => {
                let tolerance = DEFAULT_JOIN_TOLERANCE * curve.bounds().union(model.bounds()).diagonal();
                // Only the first point of a flat figure snaps to a surface.
                let snapped = if matches!(figure, Figure::Curve | Figure::Line) { &points[..] } else { &points[..1] };
                self.edits.apply(match self.drawing.is_loose {
                    true => Edit::AddLooseCurve(curve, tolerance),
                    false => {
                        let own = self.workspace.on_modelled_side(curve.clone());
                        let mirror = model.mirror().filter(|_| own != curve);
                        let placed = |&point: &Vec3| mirror.map_or(point, |axis| reflect(point, axis));
                        let snapped: Vec<Vec3> = snapped.iter().map(placed).collect();
                        Edit::AddCurve(draped(model, own, &snapped, tolerance), tolerance)
                    }
                });
                self.drawing.points.clear();
            }
            Err(error) => {
                self.status.complain(error);
                self.drawing.points.pop();
            }
        }
    }

    /// Points of the figure as it would be with one more point.
    fn extent_with(&self, figure: Figure, point: Vec3) -> Vec<Vec3> {
        let points = [&self.drawing.points[..], &[point]].concat();
        figure.curve(&points, self.drawing.plane).map_or(points, |curve| curve.to_piecewise().polyline(16))
    }

    fn typed_point(&mut self, figure: Figure) -> Result<Vec3> {
        let text = std::mem::take(&mut self.drawing.text);
        let Drawing { points, plane, aimed, .. } = &*self.drawing;
        match entry::parse(&text, points.last().copied(), *plane, self.preferences.unit)? {
            Entry::Point(point) => Ok(point),
            Entry::Length(length) => figure.point_at_length(points, length, *aimed, *plane),
        }
    }

    /// Where a click would put the next point.
    fn snapped(&self, figure: Figure, pane: &Pane, at: Pos2, snapper: &Snapper, stage: &Stage) -> Option<Snap> {
        let points = if figure == Figure::Curve { &self.drawing.points[..] } else { &[] };
        let closing = points.first().filter(|_| points.len() >= 3).map(|&point| Snap { point, name: CLOSES });
        let finishing = points.last().filter(|_| points.len() >= 2).map(|&point| Snap { point, name: FINISHES });
        // The later points of a flat figure belong in its plane, whatever lies behind that.
        let is_flat = !matches!(figure, Figure::Curve | Figure::Line) && !self.drawing.points.is_empty();
        let stays_in_plane = is_flat || self.drawing.is_loose;
        catch(pane, at, closing.into_iter().chain(finishing))
            .or_else(|| snapper.special_point(pane, at))
            .or_else(|| snapper.point_on_model(pane, at).filter(|snap| !stays_in_plane || snap.name == "Curve"))
            .or_else(|| self.on_plane(figure, pane, at, stage))
    }

    /// The plane passes through the last point, so a curve that starts on another stays level with it.
    fn on_plane(&self, figure: Figure, pane: &Pane, at: Pos2, stage: &Stage) -> Option<Snap> {
        let Drawing { points, plane, .. } = &*self.drawing;
        let Some(axis) = pane.axis.or(self.drawing.chosen_plane) else {
            return Some(Snap {
                point: pane.on_plane(at, points.last().copied().unwrap_or(pane.focus), plane[2])?,
                name: "",
            });
        };
        let through = points.last().copied().unwrap_or_default();
        let mut snap = Snap { point: pane.on_plane(at, through, plane[2])?, name: "" };
        let reach = f64::from(PICK_RADIUS) * pane.scale_at(snap.point);
        let step = stage.grid_step(self.preferences.unit);
        let follows_axes = !points.is_empty() && !matches!(figure, Figure::Rectangle | Figure::Circle);
        for held in (0..3).filter(|&held| held != axis && !pane.modifiers().command) {
            let free = snap.point[held];
            (snap.point[held], snap.name) = if self.workspace.model().mirror() == Some(held) && free.abs() < reach {
                (0.0, "Mirror")
            } else if self.drawing.snaps_to_grid {
                ((free / step).round() * step, "Grid")
            } else if follows_axes && (free - through[held]).abs() < reach {
                (through[held], ["Along X", "Along Y", "Along Z"][3 - axis - held])
            } else {
                continue;
            };
        }
        snap.point[axis] = through[axis];
        Some(snap)
    }
}

fn point(panes: Res<Panes>, snapper: Snapper, stage: Res<Stage>, mut pen: Pen) {
    let Some(figure) = pen.figure() else { return };
    pen.status.hint = figure.prompt(pen.drawing.points.len());
    let Some((pane, at)) = panes.pointed() else { return };
    if pane.response.secondary_clicked() {
        return if figure == Figure::Curve && pen.drawing.points.len() > 1 {
            pen.finish(figure)
        } else {
            pen.drawing.points.clear()
        };
    }
    let Some(snap) = pen.snapped(figure, pane, at, &snapper, &stage) else {
        return pen.status.hint = "The drawing plane is seen edge on here. Orbit, or choose another plane.".into();
    };
    let unit = pen.preferences.unit;
    let length = pen.drawing.points.last().map(|last| format!("   {}", unit.length((snap.point - last).norm())));
    pen.status.readout = unit.point(snap.point) + &length.unwrap_or_default();
    pen.drawing.aimed = Some(snap.point);
    if !snap.name.is_empty() {
        pane.label(snap.point, snap.name, HIGHLIGHT);
    }
    if pane.response.clicked() {
        pen.add(figure, snap.point);
        if [CLOSES, FINISHES].contains(&snap.name) {
            pen.finish(figure);
        }
    }
}

fn take_keys(
    mut keys: ResMut<Keys>,
    screen: Res<Screen>,
    panes: Res<Panes>,
    mut pen: Pen,
    mut framings: MessageWriter<Framing>,
) {
    let Some(figure) = pen.figure() else { return };
    if std::mem::take(&mut pen.drawing.is_submitted) && !pen.drawing.text.trim().is_empty() {
        match pen.typed_point(figure) {
            Ok(point) => {
                // What is typed may lie anywhere, and should be seen.
                let extent = pen.extent_with(figure, point);
                let is_in_sight = |pane: &Pane| {
                    extent.iter().all(|&point| pane.project(point).is_some_and(|at| pane.rect.contains(at)))
                };
                if !panes.iter().all(is_in_sight) {
                    let with_origin = Bounds::of(extent.into_iter().chain([Vec3::zeros()]));
                    framings.write(Framing::Place(with_origin.union(pen.workspace.model().bounds())));
                }
                pen.add(figure, point);
            }
            Err(error) => pen.status.complain(error),
        }
    } else if keys.text.starts_with(entry::may_begin_with) {
        pen.drawing.text = std::mem::take(&mut keys.text);
        focus(&screen.context, ENTRY_FIELD.into(), &pen.drawing.text, pen.drawing.text.len());
        keys.take_all();
    } else if !screen.context.text_edit_focused() {
        pen.drawing.text.clear();
    }
    if pen.drawing.points.is_empty() {
        return;
    }
    if figure == Figure::Curve && keys.take(Key::Enter) {
        pen.finish(figure);
    } else if keys.take(Key::Backspace) {
        pen.drawing.points.pop();
    } else if keys.take(Key::Escape) {
        pen.drawing.points.clear();
    }
}

fn paint(panes: Res<Panes>, tool: Res<Tool>, drawing: Res<Drawing>) {
    let Tool::Draw(figure) = *tool else { return };
    let next = drawing.aimed.filter(|aimed| panes.pointed().is_some() && drawing.points.last() != Some(aimed));
    let points: Vec<Vec3> = drawing.points.iter().copied().chain(next).collect();
    let polyline =
        figure.curve(&points, drawing.plane).map(|curve| curve.to_piecewise().polyline(96)).unwrap_or_default();
    for pane in panes.iter() {
        pane.line(polyline.iter().copied(), 2.0, HIGHLIGHT);
        points.iter().for_each(|&point| pane.dot(point));
    }
}
