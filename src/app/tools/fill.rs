//! The fill tool, which fills the loop or the hole that it points at, and the commands that fill.

use std::collections::HashSet;

use bevy::prelude::*;
use bevy_egui::egui::{Pos2, Ui};

use crate::app::shell::commands::Command;
use crate::app::shell::dispatch::{Offers, OnCommand};
use crate::app::shell::layout::{AddPanel, Slot};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::shell::widgets::Buttons;
use crate::app::state::edits::{Choice, Edits, Then};
use crate::app::state::jobs::Derived;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::app::state::tool::{Tool, using};
use crate::app::state::workspace::{State, Workspace};
use crate::app::view::marks::MAX_MARKS;
use crate::app::view::pane::{Pane, Panes};
use crate::app::view::picking::PICK_RADIUS;
use crate::document::Edit;
use crate::math::{Vec3, mean, min_by_score};
use crate::model::{EdgeId, Loop, Model};
use crate::operations::fill::{HoleFill, Holes, bridges};
use crate::progress::Progress;
use crate::regions;
use crate::regions::Rim;

/// How far from a rim a click still picks it, in points on the screen. Nothing else can be meant.
const RIM_REACH: f32 = 40.0;

/// What one click would fill.
struct Opening {
    edit: Edit,
    outlines: Vec<Vec<Vec3>>,
}

/// A rim, or a side of a sheet, that a bridge could end on.
struct BridgeEnd {
    coedges: Loop,
    outline: Vec<Vec3>,
}

/// The ends that have been clicked, and the scene that they are in.
#[derive(Default)]
struct Chosen {
    state: Option<State>,
    ends: Vec<Loop>,
}

struct Openings {
    offered: Vec<Opening>,
    ends: Vec<BridgeEnd>,
}

impl Openings {
    fn of(model: &Model) -> Self {
        let outline = |coedges: &Loop| coedges.iter().flat_map(|&coedge| model.curve_of(coedge).polyline(24)).collect();
        let loops = regions::open_loops(model);
        // A hole that curves were drawn across is filled piece by piece.
        let taken: HashSet<EdgeId> = loops.iter().flatten().map(|coedge| coedge.edge).collect();
        let holes = if model.has_fixed_faces() { regions::holes(model) } else { vec![] };
        let holes =
            holes.into_iter().filter(|rims| !rims.iter().flat_map(Rim::edges).any(|edge| taken.contains(&edge)));
        let of_holes = holes.map(|rims| Opening {
            outlines: rims.iter().map(|rim| outline(&rim.coedges)).collect(),
            edit: Edit::FillHoles(HoleFill::of(Holes::These(vec![rims.into_iter().map(|rim| rim.coedges).collect()]))),
        });
        let of_loops =
            loops.into_iter().map(|coedges| Opening { outlines: vec![outline(&coedges)], edit: Edit::Fill(coedges) });
        let ends = regions::rims(model).into_iter().flat_map(|rim| bridges::ends_of(model, &rim));
        let ends = ends.map(|coedges| BridgeEnd { outline: outline(&coedges), coedges }).collect();
        Self { offered: of_loops.chain(of_holes).collect(), ends }
    }
}

pub fn plugin(app: &mut App) {
    app.add_panel(Slot::ToolOptions, options_ui)
        .add_systems(Update, offer.in_set(Phase::Offer))
        .add_systems(Update, point.run_if(using(Tool::Fill)).in_set(Phase::Point))
        .on_command(Command::FillAll, |mut edits: Edits| edits.apply(Edit::FillAll))
        .on_command(Command::Close, |mut edits: Edits| edits.apply(Edit::Close))
        .on_command(Command::FillSelected, |selection: Res<Selection>, mut edits: Edits| {
            edits.apply(Edit::FillCurves(selection.edge_list()))
        })
        .on_command(Command::Replace, |selection: Res<Selection>, mut edits: Edits| {
            edits.apply_then(
                Edit::FillHoles(HoleFill::replacing(selection.face_list())),
                Then::select(Choice::NewPatches),
            )
        });
}

fn offer(workspace: Res<Workspace>, selection: Res<Selection>, mut offers: ResMut<Offers>) {
    let model = workspace.model();
    offers.require(&[Command::FillAll, Command::Close], !model.edges().is_empty(), "There are no curves yet");
    offers.require(&[Command::Close], model.edges().keys().any(|&id| !model.is_shared(id)), "Nothing is open");
    offers.require(&[Command::FillSelected], !selection.edges.is_empty(), "Select curves first");
    offers.require(&[Command::Replace], !selection.faces.is_empty(), "Select faces or patches first");
}

fn options_ui(InMut(ui): InMut<Ui>, tool: Res<Tool>, mut buttons: Buttons) {
    if *tool == Tool::Fill {
        buttons.list(ui, &[Command::FillAll, Command::Close]);
    }
}

/// By the even-odd rule.
fn encloses(pane: &Pane, outline: &[Vec3], at: Pos2) -> bool {
    let polygon: Vec<Pos2> = outline.iter().filter_map(|&point| pane.project(point)).collect();
    let crosses = |pair: &&[Pos2]| {
        (pair[0].y > at.y) != (pair[1].y > at.y)
            && pair[0].lerp(pair[1], (at.y - pair[0].y) / (pair[1].y - pair[0].y)).x > at.x
    };
    polygon.windows(2).filter(crosses).count() % 2 == 1
}

fn point(
    panes: Res<Panes>,
    workspace: Res<Workspace>,
    mut chosen: Local<Chosen>,
    mut status: ResMut<Status>,
    mut edits: Edits,
    mut pace: ResMut<Pace>,
    mut openings: Local<Derived<State, Openings>>,
) {
    status.hint = "Click a loop or a hole to fill it; Shift+L fills all. Shift-click rims to bridge them.".into();
    let prepare = || {
        let model = workspace.model().clone();
        move |_: &Progress| Ok(Openings::of(&model))
    };
    openings.want(workspace.state(), &mut pace, prepare);
    let pointed = panes.pointed();
    // A click must not be lost because it came before the search was done.
    if pointed.is_some_and(|(pane, _)| pane.response.clicked()) {
        openings.wait_for(workspace.state(), &mut pace, prepare);
    }
    let Some(openings) = openings.value().filter(|_| openings.is_for(&workspace.state())) else { return };
    if chosen.state != Some(workspace.state()) {
        *chosen = Chosen { state: Some(workspace.state()), ends: vec![] };
    }
    let is_adding = panes.first().is_some_and(|pane| pane.modifiers().shift);
    if is_adding || !chosen.ends.is_empty() {
        status.hint = match chosen.ends.len() {
            0 => "Click the first rim, or free edge, of a bridge.",
            1 => "Click the rim to bridge this one to, or this one again to let it go.",
            _ => "Let go of Shift to bridge these, or click more rims for a branch.",
        }
        .into();
        pointed.into_iter().for_each(|(pane, at)| point_at_end(pane, at, &openings.ends, &mut chosen.ends));
        for end in openings.ends.iter().filter(|end| chosen.ends.contains(&end.coedges)) {
            panes.iter().for_each(|pane| pane.line(end.outline.iter().copied(), 4.0, HIGHLIGHT));
        }
        if !is_adding && chosen.ends.len() > 1 {
            let bridge = HoleFill::bridging(std::mem::take(&mut chosen.ends));
            edits.apply_then(Edit::FillHoles(bridge), Then::select(Choice::NewPatches));
        }
        return;
    }
    if openings.offered.is_empty() {
        status.hint = "No loop is open. To fill one that is not offered, select its curves and choose Model > Fill selected curves.".into();
    }
    for pane in panes.iter() {
        let outlines = openings.offered.iter().take(MAX_MARKS).flat_map(|opening| &opening.outlines);
        outlines.for_each(|outline| pane.line(outline.iter().copied(), 1.5, HIGHLIGHT.gamma_multiply(0.45)));
    }
    pointed.into_iter().for_each(|(pane, at)| point_at_opening(pane, at, &openings.offered, &mut edits));
}

fn point_at_opening(pane: &Pane, at: Pos2, openings: &[Opening], edits: &mut Edits) {
    let is_under = |opening: &&Opening| {
        let is_within = opening.outlines.iter().filter(|outline| encloses(pane, outline, at)).count() % 2 == 1;
        is_within || opening.outlines.iter().any(|outline| pane.distance_to(outline, at) <= PICK_RADIUS / 2.0)
    };
    let depth = |opening: &&Opening| pane.camera.depth(mean(opening.outlines[0].iter().copied()));
    let Some(opening) = min_by_score(openings.iter().filter(is_under), depth) else { return };
    opening.outlines.iter().for_each(|outline| pane.line(outline.iter().copied(), 4.0, HIGHLIGHT));
    if pane.response.clicked() {
        let select = if let Edit::FillHoles(_) = opening.edit { Choice::NewPatches } else { Choice::Same };
        edits.apply_then(opening.edit.clone(), Then::select(select));
    }
}

/// A click chooses an end or lets it go, and one on nothing lets go of all.
fn point_at_end(pane: &Pane, at: Pos2, ends: &[BridgeEnd], chosen: &mut Vec<Loop>) {
    let distance = |end: &&BridgeEnd| pane.distance_to(&end.outline, at);
    let under = min_by_score(ends, |end| distance(end).into()).filter(|end| distance(end) < RIM_REACH);
    if let Some(end) = under {
        pane.line(end.outline.iter().copied(), 3.0, HIGHLIGHT);
    }
    match under {
        _ if !pane.response.clicked() => {}
        Some(end) if chosen.contains(&end.coedges) => chosen.retain(|other| *other != end.coedges),
        Some(end) => chosen.push(end.coedges.clone()),
        None => chosen.clear(),
    }
}
