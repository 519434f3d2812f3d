//! Pointing at the curves, edges, faces and bodies that a draft works on.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_egui::egui::Pos2;

use super::beginning::{Surroundings, outline_of};
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::state::finishing::{Draft, Finishing};
use crate::app::state::status::Status;
use crate::app::state::tool::{Finish, Tool};
use crate::app::view::marks::{MAX_MARKS, outline};
use crate::app::view::pane::{Pane, Panes, nearest_on_segment};
use crate::app::view::picking::{PICK_RADIUS, Picker};
use crate::math::{Vec3, min_by_score};
use crate::model::EdgeId;
use crate::steps::{Action, Curves, Cutter, Pick, Stage};

/// Segments of an edge's line on the screen.
const SEGMENTS: usize = 24;

/// Which of two lists a click goes to.
#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub enum Picking {
    /// A sweep's profile, or a wall's open faces.
    #[default]
    First,
    /// A sweep's rails, or the bodies that get the wall.
    Second,
}

impl Picking {
    pub fn first_for(action: &Action) -> Self {
        if matches!(action, Action::Sweep { profile, .. } if !is_empty(profile)) { Self::Second } else { Self::First }
    }
}

fn is_empty(curves: &Curves) -> bool {
    matches!(curves, Curves::Drawn(edges) if edges.is_empty())
}

/// A round of every sharp edge has to be asked for, and so does not count.
pub fn is_complete(action: &Action) -> bool {
    match action {
        Action::Round { edges: picks, .. } | Action::Cut { cutter: Cutter::Bodies(picks), .. } => !picks.is_empty(),
        Action::Join { with, bodies } => with.is_some() || bodies.len() != 1,
        _ => !action.curves().into_iter().any(is_empty),
    }
}

fn hint(action: &Action, picking: Picking) -> &'static str {
    match (action, picking) {
        (Action::Cut { cutter: Cutter::Plane { .. }, .. }, _) => {
            "Drag the plane, or click an outline or a parting line to cut by."
        }
        (Action::Cut { cutter: Cutter::Bodies(_), .. }, _) => "Click the bodies to cut with.",
        (Action::Cut { .. } | Action::Relief { .. }, _) => "Click the outline or the parting line.",
        (Action::Join { .. }, _) => "All bodies that touch are joined, unless you click some.",
        (Action::Round { .. }, _) => "Click the sharp edges to round.",
        (Action::Thicken { .. }, Picking::First) => "Click the faces to leave open.",
        (Action::Thicken { .. }, Picking::Second) => "Every body gets the wall, unless you click some.",
        (Action::Sweep { .. }, Picking::Second) => "Click one rail, or two.",
        _ => "Click the profile.",
    }
}

/// The sharp edges of a stage, as lines.
#[derive(Default)]
pub struct SharpEdges {
    /// The stage's address.
    of: usize,
    lines: Vec<Vec<Vec3>>,
}

impl SharpEdges {
    fn point_at(&mut self, stage: &Stage, picker: &Picker, pane: &Pane, at: Pos2) -> Option<(Vec3, &[Vec3])> {
        if std::mem::replace(&mut self.of, std::ptr::from_ref(stage).addr()) != self.of {
            let of_body = |(shape, edges): (&crate::solids::Shape, BTreeSet<usize>)| {
                edges.into_iter().map(|edge| shape.curve(edge).polyline(SEGMENTS)).collect::<Vec<_>>()
            };
            self.lines = stage
                .shapes()
                .unwrap_or_default()
                .iter()
                .zip(stage.find_runs(&[]).unwrap_or_default())
                .flat_map(of_body)
                .collect();
        }
        let in_sight = picker.in_sight(pane, at);
        let on_segment = |pair: &[Vec3]| {
            let (fraction, distance) = nearest_on_segment(at, pane.project(pair[0])?, pane.project(pair[1])?);
            Some((pair[0].lerp(&pair[1], fraction.into()), distance))
                .filter(|&(point, _)| distance <= PICK_RADIUS && in_sight(point))
        };
        let passages =
            self.lines.iter().flat_map(|line| line.windows(2).filter_map(&on_segment).map(move |own| (own, &line[..])));
        min_by_score(passages, |(own, _)| own.1.into()).map(|(own, line)| (own.0, line))
    }
}

/// Adds a pick, or takes away those that mean the same.
fn toggle<T: PartialEq>(picks: &mut Vec<Pick>, new: Pick, meaning: impl Fn(&[Pick]) -> Option<T>) {
    let (count, own) = (picks.len(), meaning(std::slice::from_ref(&new)));
    picks.retain(|old| meaning(std::slice::from_ref(old)) != own);
    if picks.len() == count {
        picks.push(new);
    }
}

fn toggle_curves(curves: &mut Curves, clicked: Vec<EdgeId>) {
    match curves {
        Curves::Drawn(edges) if edges.contains(&clicked[0]) => edges.retain(|edge| !clicked.contains(edge)),
        Curves::Drawn(edges) => edges.extend(clicked),
        Curves::Own(_) => *curves = Curves::Drawn(clicked),
    }
}

pub fn point(
    picker: Picker,
    surroundings: Surroundings,
    mut finishing: ResMut<Finishing>,
    mut chosen: ResMut<Picking>,
    mut status: ResMut<Status>,
    mut sharp: Local<SharpEdges>,
) {
    let Some(Draft { step, .. }) = &finishing.draft else { return };
    let mut action = step.action.clone();
    status.hint = format!("{} Enter keeps the step.", hint(&action, *chosen));
    let Some((pane, at)) = surroundings.panes.pointed().filter(|(pane, _)| !pane.response.dragged()) else { return };
    let Some(stage) = finishing.before_draft() else { return };
    let is_clicked = pane.response.clicked();
    let clicked_face = || {
        let hit = picker.shown_surface_at(pane, at)?;
        outline(pane, &picker.shown, hit.face, HIGHLIGHT.gamma_multiply(0.6));
        is_clicked.then(|| stage.pick_face(hit.sample.position).ok())?
    };
    match (&mut action, *chosen) {
        (Action::Round { edges, .. }, _) => {
            let Some((point, line)) = sharp.point_at(stage, &picker, pane, at) else { return };
            pane.line(line.iter().copied(), 3.0, HIGHLIGHT.gamma_multiply(0.6));
            let Some(pick) = is_clicked.then(|| stage.pick_edge(point).ok()).flatten() else { return };
            toggle(edges, pick, |picks| stage.find_runs(picks).ok());
        }
        (Action::Thicken { open, .. }, Picking::First) => {
            let Some(pick) = clicked_face() else { return };
            toggle(open, pick, |picks| stage.find_flush_faces(picks).ok());
        }
        (
            Action::Thicken { bodies, .. }
            | Action::Join { bodies, .. }
            | Action::Cut { cutter: Cutter::Bodies(bodies), .. },
            _,
        ) => {
            let Some(pick) = clicked_face() else { return };
            toggle(bodies, pick, |picks| stage.find_bodies(picks).ok());
        }
        (action, picking) => {
            let Some(hit) = picker.curve_at(pane, at) else { return };
            let edges = outline_of(picker.shown.model(), hit.edge);
            edges.iter().for_each(|&edge| pane.line(picker.shown.polyline(edge), 3.0, HIGHLIGHT.gamma_multiply(0.6)));
            if !is_clicked {
                return;
            }
            if let Action::Cut { cutter: cutter @ (Cutter::Plane { .. } | Cutter::Model(_)), .. } = action {
                *cutter = Cutter::Outline { curves: Curves::Drawn(vec![]), along: Vec3::z() };
            }
            let is_first = action.curves().first().is_some_and(|curves| is_empty(curves));
            action
                .curves_mut()
                .into_iter()
                .nth(picking as usize)
                .into_iter()
                .for_each(|curves| toggle_curves(curves, edges.clone()));
            if is_first {
                surroundings.aim(action);
                *chosen = Picking::first_for(action);
            }
        }
    }
    status.remark = None;
    if let Some(draft) = &mut finishing.draft {
        (draft.is_complete, draft.step.action) = (is_complete(&action), action);
    }
}

/// The lines of what has been picked, with the stage's address and the action that they are for.
#[derive(Default)]
pub struct PickedLines(Option<(usize, Action)>, Vec<Vec<Vec3>>);

fn lines_of(stage: &Stage, action: &Action) -> Option<Vec<Vec<Vec3>>> {
    let shapes = stage.shapes().ok()?;
    let rim = |body: usize, face: usize| shapes[body].faces[face].half_edges().map(move |own| (body, own.edge));
    let of_bodies = |picks: &[Pick]| {
        let bodies = stage.find_bodies(picks).ok().filter(|_| !picks.is_empty()).unwrap_or_default();
        bodies.into_iter().flat_map(|body| (0..shapes[body].wire.edges.len()).map(move |edge| (body, edge)))
    };
    let edges: Vec<(usize, usize)> = match action {
        Action::Round { edges, .. } if !edges.is_empty() => (0..)
            .zip(stage.find_runs(edges).ok()?)
            .flat_map(|(body, run)| run.into_iter().map(move |edge| (body, edge)))
            .collect(),
        Action::Thicken { open, bodies, .. } => {
            let faces = (0..).zip(stage.find_flush_faces(open).ok()?);
            faces
                .flat_map(|(body, faces)| faces.into_iter().flat_map(move |face| rim(body, face)))
                .chain(of_bodies(bodies))
                .collect()
        }
        Action::Join { bodies, .. } | Action::Cut { cutter: Cutter::Bodies(bodies), .. } => of_bodies(bodies).collect(),
        _ => vec![],
    };
    let curves = action.curves().into_iter().flat_map(|curves| curves.curves(&stage.skin).unwrap_or_default());
    let curves = curves.map(|curve| curve.to_piecewise().polyline(2 * SEGMENTS));
    Some(
        curves
            .chain(edges.into_iter().map(|(body, edge)| shapes[body].curve(edge).polyline(SEGMENTS)))
            .take(MAX_MARKS)
            .collect(),
    )
}

pub fn paint(panes: Res<Panes>, finishing: Res<Finishing>, mut picked: Local<PickedLines>) {
    let Some((draft, stage)) = finishing.draft.as_ref().zip(finishing.before_draft()) else { return };
    let key = Some((std::ptr::from_ref(stage).addr(), draft.step.action.clone()));
    if picked.0 != key {
        *picked = PickedLines(key, lines_of(stage, &draft.step.action).unwrap_or_default());
    }
    for pane in panes.iter().filter(|pane| pane.scheme.is_none()) {
        picked.1.iter().for_each(|line| pane.line(line.iter().copied(), 1.5, HIGHLIGHT));
    }
}

/// A double click on a face opens the step that made it.
pub fn open_on_double_click(
    panes: Res<Panes>,
    picker: Picker,
    mut tool: ResMut<Tool>,
    mut finishing: ResMut<Finishing>,
) {
    let Some((pane, at)) = panes.pointed().filter(|(pane, _)| pane.response.double_clicked() && *tool == Tool::Select)
    else {
        return;
    };
    let workspace = &picker.shown.workspace;
    let origin = picker.shown_surface_at(pane, at).and_then(|hit| workspace.result.as_ref()?.origins.get(&hit.face));
    if let Some(step) = workspace.scene().steps.iter().find(|step| origin.is_some_and(|origin| origin.is_of(step.id))) {
        *tool = Tool::Finish(Finish::of(&step.action));
        finishing.draft = Some(Draft { step: step.clone(), is_complete: true });
    }
}
