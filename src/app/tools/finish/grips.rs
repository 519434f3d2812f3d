//! The handles of a draft: an arrow for its main value, and the centers of its corner patches.

use bevy::prelude::{Res, ResMut, Resource};
use bevy_egui::egui::{Color32, PointerButton, Pos2, Stroke};

use super::beginning::Surroundings;
use super::values::main_value;
use crate::app::shell::theme::HIGHLIGHT;
use crate::app::state::finishing::Finishing;
use crate::app::surfaces::shown::ShownModel;
use crate::app::view::pane::Pane;
use crate::app::view::picking::PICK_RADIUS;
use crate::math::{Bounds, Curve, Vec3, any_perpendicular, min_by_score, reject, unit};
use crate::solids::Origin;
use crate::steps::{Action, Curves, Cutter};

/// In points on the screen.
const ARROW_LENGTH: f64 = 44.0;
const KNOB_RADIUS: f32 = 6.0;
const CENTER: Color32 = Color32::from_rgb(255, 90, 200);

#[derive(Clone)]
enum Grip {
    /// It stands where the value has taken the shape. `rate` is what the value gains for each millimetre along it.
    Arrow {
        base: Vec3,
        direction: Vec3,
        rate: f64,
    },
    Center {
        corner: Origin,
        point: Vec3,
    },
}

#[derive(Resource, Default)]
pub struct InHand(Option<Held>);

/// A grip, with all as it was when it was taken.
struct Held {
    grip: Grip,
    pane: usize,
    start: Pos2,
    action: Action,
}

impl Grip {
    fn knob(&self, pane: &Pane) -> Vec3 {
        match *self {
            Self::Arrow { base, direction, .. } => base + direction * (ARROW_LENGTH * pane.scale_at(base)),
            Self::Center { point, .. } => point,
        }
    }
}

fn arrow(action: &Action, pane: &Pane, surroundings: &Surroundings) -> Option<Grip> {
    let middle = |curves: &Curves| {
        let bounds =
            Bounds::of_curves(curves.curves(surroundings.workspace.model()).ok()?.iter().map(Curve::to_piecewise));
        (!bounds.is_empty()).then(|| bounds.center())
    };
    let moved =
        |from: Vec3, way: Vec3, by: f64| Grip::Arrow { base: from + unit(way) * by, direction: unit(way), rate: 1.0 };
    let (right, body) = (pane.camera.axes[0], || surroundings.body().center());
    Some(match *action {
        Action::Cut { cutter: Cutter::Plane { point, normal }, .. } => moved(point, normal, 0.0),
        Action::Relief { ref outline, along, depth } => moved(middle(outline)?, along, depth),
        Action::Round { ref edges, rounding, .. } => {
            moved(edges.last().map_or_else(body, |pick| pick.point), right, rounding.radius)
        }
        Action::Thicken { ref open, wall, .. } => moved(open.last().map_or_else(body, |pick| pick.point), right, wall),
        Action::Extrude { ref profile, along, length, .. } => moved(middle(profile)?, along, length),
        Action::Revolve { ref profile, origin, axis, angle } => {
            let (point, axis) = (middle(profile)?, unit(axis));
            let spoke = reject(point - origin, axis);
            let turned = spoke * angle.cos() + axis.cross(&spoke) * angle.sin();
            Grip::Arrow { base: point - spoke + turned, direction: unit(axis.cross(&turned)), rate: 1.0 / spoke.norm() }
        }
        _ => return None,
    })
}

fn grips(finishing: &Finishing, shown: &ShownModel, pane: &Pane, surroundings: &Surroundings) -> Vec<Grip> {
    let Some(step) = finishing.draft.as_ref().filter(|draft| draft.is_complete).map(|draft| &draft.step) else {
        return vec![];
    };
    let mut grips = Vec::from_iter(arrow(&step.action, pane, surroundings));
    if let (Action::Round { corners, .. }, Some(stage)) = (&step.action, &shown.workspace.result)
        && corners.scheme.has_center()
    {
        let center = |id| {
            let patch = shown.patch(id, None)?;
            let normal = patch.sample(patch.site_of(Default::default())).normal
                * if stage.model.face(id).flipped { -1.0 } else { 1.0 };
            // Those that face away would show through the body.
            let is_in_front = normal.dot(&pane.camera.axes[2]) > -0.5;
            is_in_front.then(|| Grip::Center { corner: stage.origins[&id].clone(), point: patch.middle() })
        };
        grips.extend(stage.corners_of(step.id).into_iter().filter_map(center));
    }
    grips
}

pub fn drag(
    surroundings: Surroundings,
    shown: ShownModel,
    mut finishing: ResMut<Finishing>,
    mut in_hand: ResMut<InHand>,
) {
    let panes = &surroundings.panes;
    for (index, pane) in panes
        .iter()
        .enumerate()
        .filter(|own| own.1.scheme.is_none() && own.1.response.drag_started_by(PointerButton::Primary))
    {
        let Some((start, draft)) =
            pane.response.ctx.input(|input| input.pointer.press_origin()).zip(finishing.draft.as_ref())
        else {
            continue;
        };
        let distance = |grip: &Grip| pane.project(grip.knob(pane)).map_or(f32::MAX, |at| at.distance(start));
        let grip = min_by_score(grips(&finishing, &shown, pane, &surroundings), |grip| distance(grip).into());
        let grip = grip.filter(|grip| distance(grip) <= PICK_RADIUS + KNOB_RADIUS);
        in_hand.0 = grip.map(|grip| Held { grip, pane: index, start, action: draft.step.action.clone() });
    }
    let Some((held, draft)) = in_hand.0.as_ref().zip(finishing.draft.as_mut()) else { return };
    let pointer = panes.get(held.pane).and_then(|pane| {
        Some((
            pane,
            pane.response.ctx.input(|input| input.pointer.latest_pos().filter(|_| input.pointer.primary_down()))?,
        ))
    });
    match pointer {
        Some((pane, at)) => held.dragged(pane, at).into_iter().for_each(|action| draft.step.action = action),
        None => in_hand.0 = None,
    }
}

impl Held {
    fn dragged(&self, pane: &Pane, at: Pos2) -> Option<Action> {
        let mut action = self.action.clone();
        match (&self.grip, &mut action) {
            (&Grip::Center { ref corner, point }, Action::Round { corners, .. }) => {
                let [from, to] = [self.start, at].map(|at| pane.on_plane(at, point, pane.camera.axes[2]));
                *corners.lifts.entry(corner.clone()).or_default() += to? - from?;
            }
            (&Grip::Arrow { base, direction, rate }, action) => {
                let travel = pane.along_line(at, base, direction)? - pane.along_line(self.start, base, direction)?;
                main_value(action)?.shift(travel * rate, pane.scale_at(base) * rate);
            }
            _ => {}
        }
        Some(action)
    }
}

pub fn paint(surroundings: Surroundings, shown: ShownModel, finishing: Res<Finishing>) {
    let Some(mut action) = finishing.draft.as_ref().map(|draft| draft.step.action.clone()) else { return };
    let label = main_value(&mut action).map(|value| value.text(surroundings.preferences.unit)).unwrap_or_default();
    for pane in surroundings.panes.iter().filter(|pane| pane.scheme.is_none()) {
        let reach = surroundings.stage.size / 2.0;
        match action {
            Action::Cut { cutter: Cutter::Plane { point, normal }, .. } => {
                let x = any_perpendicular(unit(normal)) * reach;
                let y = unit(normal).cross(&x);
                pane.line([x + y, y - x, -x - y, x - y, x + y].map(|corner| point + corner * 0.8), 1.0, HIGHLIGHT);
            }
            Action::Revolve { origin, axis, .. } => {
                pane.line([-reach, reach].map(|by| origin + unit(axis) * by), 1.0, HIGHLIGHT)
            }
            _ => {}
        }
        for grip in grips(&finishing, &shown, pane, &surroundings) {
            let Some(at) = pane.project(grip.knob(pane)) else { continue };
            if let Grip::Arrow { base, .. } = grip {
                pane.line([base, grip.knob(pane)], 2.5, HIGHLIGHT);
                pane.label(grip.knob(pane), &label, HIGHLIGHT);
            }
            let color = if matches!(grip, Grip::Arrow { .. }) { HIGHLIGHT } else { CENTER };
            pane.overlay.circle(at, KNOB_RADIUS, color, Stroke::new(1.0_f32, Color32::BLACK));
        }
    }
}
