//! The measuring tool: the distance between two points, the radius and length of a curve, areas and volumes.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_egui::egui::{Color32, Key, Ui};
use rayon::prelude::*;

use crate::analysis::{Measures, volume};
use crate::app::shell::keys::Keys;
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::shell::widgets::{length, note_ui, row_ui, section_ui, value_ui, warning_ui};
use crate::app::state::edits::Edits;
use crate::app::state::health::Health;
use crate::app::state::jobs::Derived;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::app::state::tool::{Tool, using};
use crate::app::state::units::Unit;
use crate::app::state::workspace::{State, Workspace};
use crate::app::view::pane::Panes;
use crate::app::view::snapping::{Snap, Snapper};
use crate::diagnostics::counted;
use crate::document::Edit;
use crate::error::Result;
use crate::math::{Piecewise, Vec3};
use crate::model::{FaceId, Model};
use crate::progress::Progress;
use crate::solve;

/// A curve whose radius is more than this many times its length is straight.
const STRAIGHT: f64 = 1e9;

#[derive(Resource, Default)]
struct Measuring {
    ends: Vec<Vec3>,
    /// The axis of the view in which they were clicked.
    axis: Option<usize>,
    /// What was last pointed at.
    curve: Option<CurveFigures>,
    face: Option<FaceId>,
    /// By the state of the scene, and the result on show.
    sizes: Derived<(State, Option<usize>), Sizes>,
}

#[derive(Clone, Copy)]
struct CurveFigures {
    length: f64,
    /// Of curvature, at the pointer; `None` where the curve is straight.
    radius: Option<f64>,
}

impl CurveFigures {
    fn of(curve: &Piecewise, t: f64) -> Self {
        let length = curve.length_between(0.0, 1.0);
        Self { length, radius: Some(1.0 / curve.bend(t).norm()).filter(|&radius| radius < STRAIGHT * length) }
    }
}

struct Sizes {
    /// Without mirror images.
    areas: BTreeMap<FaceId, f64>,
    total_area: f64,
    /// Of the closed shells, with their faces; a cavity's is negative.
    volumes: Vec<(Vec<FaceId>, f64)>,
}

impl Sizes {
    fn of(model: &Model) -> Result<Self> {
        let body = solve::body(model)?;
        let areas: BTreeMap<_, _> =
            body.originals().par_iter().map(|face| (face.id, Measures::of(&face.patch).area)).collect();
        let closed = body.shells.iter().filter(|shell| shell.closed);
        let volumes =
            closed.map(|shell| (shell.faces.iter().map(|&k| body.faces[k].id).collect(), volume(&body, shell)));
        Ok(Self { total_area: body.faces.iter().map(|face| areas[&face.id]).sum(), volumes: volumes.collect(), areas })
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Measuring>()
        .add_panel(Slot::Inspector, figures_ui)
        .add_panel(Slot::Inspector, scale_backdrop_ui)
        .add_systems(Update, (work_out_sizes, point).run_if(using(Tool::Measure)).in_set(Phase::Point))
        .add_systems(Update, forget.run_if(resource_changed::<Tool>).in_set(Phase::FollowUp));
}

fn forget(mut measuring: ResMut<Measuring>) {
    *measuring = default();
}

fn work_out_sizes(workspace: Res<Workspace>, mut measuring: ResMut<Measuring>, mut pace: ResMut<Pace>) {
    measuring.sizes.want((workspace.state(), workspace.result_address()), &mut pace, || {
        let model = workspace.shown_model().clone();
        move |_: &Progress| Sizes::of(&model)
    });
}

fn point(
    panes: Res<Panes>,
    snapper: Snapper,
    preferences: Res<Preferences>,
    mut measuring: ResMut<Measuring>,
    mut keys: ResMut<Keys>,
    mut status: ResMut<Status>,
) {
    status.hint =
        "Click two points for their distance. Point at a curve for its radius, at a face for its area.".into();
    if !measuring.ends.is_empty() && keys.take(Key::Escape) {
        measuring.ends.clear();
    }
    let unit = preferences.unit;
    let mut next = None;
    if let Some((pane, at)) = panes.pointed() {
        let hit = snapper.picker.curve_at(pane, at);
        let curve = hit.map(|hit| {
            CurveFigures::of(&snapper.picker.shown.model().edge(hit.edge).curve.to_piecewise(), hit.parameter)
        });
        measuring.curve = curve.or(measuring.curve);
        measuring.face = snapper.picker.shown_surface_at(pane, at).map(|hit| hit.face).or(measuring.face);
        let level =
            measuring.ends.first().copied().unwrap_or(if pane.axis.is_some() { Vec3::zeros() } else { pane.focus });
        let free = || Some(Snap { point: pane.on_plane(at, level, pane.camera.axes[2])?, name: "" });
        if let Some(snap) = snapper.special_point(pane, at).or_else(|| snapper.point_on_model(pane, at)).or_else(free) {
            let radius = curve.and_then(|curve| curve.radius).map(|radius| format!(", radius {}", unit.length(radius)));
            if !snap.name.is_empty() {
                pane.label(snap.point, snap.name.to_owned() + &radius.unwrap_or_default(), HIGHLIGHT);
            }
            status.readout = unit.point(snap.point);
            if pane.response.clicked() {
                if measuring.ends.len() == 2 {
                    measuring.ends.clear();
                }
                measuring.ends.push(snap.point);
                measuring.axis = pane.axis;
            }
            next = Some(snap.point);
        }
    }
    let ends: Vec<Vec3> = measuring.ends.iter().copied().chain(next).take(2).collect();
    for pane in panes.iter() {
        ends.iter().for_each(|&end| pane.dot(end));
        if let [from, to] = ends[..] {
            pane.line([from, to], 2.0, HIGHLIGHT);
            pane.label((from + to) / 2.0, unit.length((to - from).norm()), Color32::WHITE);
        }
    }
}

fn figures_ui(
    InMut(ui): InMut<Ui>,
    tool: Res<Tool>,
    measuring: Res<Measuring>,
    workspace: Res<Workspace>,
    selection: Res<Selection>,
    health: Res<Health>,
    preferences: Res<Preferences>,
) {
    if *tool != Tool::Measure {
        return;
    }
    let unit = preferences.unit;
    let or_dash = |value: Option<f64>| value.map_or("-".into(), |value| unit.measurement(value, 1));
    section_ui(ui, "Measurements", |ui| {
        let step = if let [from, to] = measuring.ends[..] { Some(to - from) } else { None };
        value_ui(ui, "Distance", "Between the two points that were clicked", or_dash(step.map(|step| step.norm())));
        value_ui(ui, "X, Y, Z", "The same along each axis", step.map_or("-".into(), |step| unit.point(step)));
        let curve = measuring.curve;
        value_ui(
            ui,
            "Radius",
            "Of the curve last pointed at, in that place",
            or_dash(curve.and_then(|curve| curve.radius)),
        );
        value_ui(ui, "Length", "Of the curve last pointed at", or_dash(curve.map(|curve| curve.length)));
        match measuring
            .sizes
            .latest()
            .as_deref()
            .filter(|_| measuring.sizes.is_for(&(workspace.state(), workspace.result_address())))
        {
            Some(Ok(sizes)) => sizes_ui(ui, sizes, measuring.face, &selection, unit),
            Some(Err(error)) => warning_ui(ui, &error.to_string()),
            None => note_ui(ui, "Measuring..."),
        }
        if health.value().is_some_and(|findings| !findings.verdict.is_sound()) {
            warning_ui(ui, "The model is not a sound solid, so its volume means little.");
        }
    });
}

fn sizes_ui(ui: &mut Ui, sizes: &Sizes, pointed: Option<FaceId>, selection: &Selection, unit: Unit) {
    let area = pointed.and_then(|id| sizes.areas.get(&id)).map_or("-".into(), |&area| unit.measurement(area, 2));
    value_ui(ui, "Face area", "Of the face last pointed at", area);
    // The skin's selected patches are no faces of a result.
    let is_all = !selection.faces.iter().any(|id| sizes.areas.contains_key(id));
    let selected = selection.faces.iter().filter_map(|id| sizes.areas.get(id));
    let area = if is_all { sizes.total_area } else { selected.sum() };
    value_ui(ui, "Area", "Of the selected faces, or of the whole model", unit.measurement(area + 0.0, 2));
    let is_meant = |(faces, _): &&(Vec<FaceId>, f64)| is_all || faces.iter().any(|id| selection.faces.contains(id));
    let volume = sizes.volumes.iter().filter(is_meant).map(|(_, volume)| *volume).reduce(|a, b| a + b);
    let tip = "Of the closed bodies that the selected faces belong to, or of all";
    value_ui(ui, "Volume", tip, volume.map_or("not closed".into(), |volume| unit.measurement(volume, 3)));
    if !is_all {
        note_ui(
            ui,
            format!(
                "The area is of {}, the volume of the whole body.",
                counted(selection.faces.len(), "selected face")
            ),
        );
    }
}

/// Two points on a picture, and their true distance, give its scale.
fn scale_backdrop_ui(
    InMut(ui): InMut<Ui>,
    mut measuring: ResMut<Measuring>,
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    mut edits: Edits,
) {
    let backdrop = workspace.scene().backdrops.iter().find(|backdrop| Some(backdrop.axis) == measuring.axis);
    let (Some(backdrop), &[from, to]) = (backdrop, &measuring.ends[..]) else { return };
    let measured = crate::math::reject(to - from, Vec3::ith(backdrop.axis, 1.0)).norm();
    let mut wanted = measured;
    let tip = "Type the true distance between the two points, and the picture is scaled to it";
    let field = |ui: &mut Ui| ui.add(length(&mut wanted, measured, preferences.unit).speed(0.0));
    if row_ui(ui, "On picture", tip, None, field).changed() && wanted > 0.0 && measured > 0.0 {
        edits.apply(Edit::SetBackdrop(backdrop.scaled_about(from, wanted / measured)));
        measuring.ends[1] = from + (to - from) * (wanted / measured);
    }
    ui.separator();
}
