//! The values of a draft, in the inspector.

use std::f64::consts::TAU;

use bevy::prelude::{InMut, ResMut};
use bevy_egui::egui::Ui;

use super::beginning::Surroundings;
use super::picking::{Picking, is_complete};
use crate::app::shell::commands::Command;
use crate::app::shell::widgets::{
    AXES, Buttons, choice_row_ui, length, note_ui, number, point_ui, row_ui, section_ui, slider, warning_ui,
};
use crate::app::state::finishing::{Draft, Finishing};
use crate::app::state::units::Unit;
use crate::math::{Vec3, short, unit};
use crate::render::Mode;
use crate::solids::rounds::{RoundProfile, Rounding};
use crate::steps::{Action, Corners, Curves, Cutter};

/// A setback starts at so many radii.
const FIRST_SETBACK: f64 = 2.0;
/// Where the slider for a corner's fullness stands while that is the natural one, which for six sides it is.
const NATURAL_FULLNESS: f64 = 2.0 / 3.0;

/// The value of an action that can be typed at once, and that its arrow drags.
pub struct MainValue<'a> {
    pub name: &'static str,
    kind: Kind<'a>,
}

enum Kind<'a> {
    /// Above zero.
    Size(&'a mut f64),
    Length(&'a mut f64),
    Angle(&'a mut f64),
    /// The distance of a plane from the origin, along a unit vector.
    Level(&'a mut Vec3, Vec3),
}

pub fn main_value(action: &mut Action) -> Option<MainValue<'_>> {
    let (name, kind) = match action {
        Action::Cut { cutter: Cutter::Plane { point, normal }, .. } => ("Level", Kind::Level(point, unit(*normal))),
        Action::Relief { depth, .. } => ("Depth", Kind::Length(depth)),
        Action::Round { rounding, .. } => ("Radius", Kind::Size(&mut rounding.radius)),
        Action::Thicken { wall, .. } => ("Thickness", Kind::Size(wall)),
        Action::Extrude { length, .. } => ("Length", Kind::Length(length)),
        Action::Revolve { angle, .. } => ("Angle", Kind::Angle(angle)),
        _ => return None,
    };
    Some(MainValue { name, kind })
}

impl MainValue<'_> {
    /// In millimetres or degrees. A level counts along the coordinate axis, whichever side is taken away.
    fn get(&self) -> f64 {
        match &self.kind {
            Kind::Size(value) | Kind::Length(value) => **value,
            Kind::Angle(value) => value.to_degrees(),
            Kind::Level(point, normal) => point.dot(normal) * normal[normal.iamax()].signum(),
        }
    }

    fn set(self, new: f64) {
        let old = self.get();
        match self.kind {
            Kind::Size(value) | Kind::Length(value) => *value = new,
            Kind::Angle(value) => *value = new.to_radians().clamp(-TAU, TAU),
            Kind::Level(point, normal) => *point += normal * (normal[normal.iamax()].signum() * (new - old)),
        }
    }

    pub fn set_typed(self, typed: f64, unit: Unit) {
        let scale = if matches!(self.kind, Kind::Angle(_)) { 1.0 } else { unit.millimetres() };
        self.set(typed * scale);
    }

    /// Along its arrow, in millimetres or radians, to a number with no more digits than a drag of this `precision` has.
    pub fn shift(self, by: f64, precision: f64) {
        let scale = match self.kind {
            Kind::Angle(_) => 1f64.to_degrees(),
            Kind::Level(_, normal) => normal[normal.iamax()].signum(),
            _ => 1.0,
        };
        let step = 10f64.powf((precision * scale).abs().log10().round());
        let least = if matches!(self.kind, Kind::Size(_)) { step } else { f64::MIN };
        let new = (((self.get() + by * scale) / step).round() * step).max(least);
        self.set(new);
    }

    pub fn text(&self, unit: Unit) -> String {
        if matches!(self.kind, Kind::Angle(_)) { format!("{}°", short(self.get())) } else { unit.length(self.get()) }
    }

    fn ui(self, ui: &mut Ui, surroundings: &Surroundings) {
        let mut value = self.get();
        let response = row_ui(ui, self.name, "Drag its arrow in the view, or just type", None, |ui| match self.kind {
            Kind::Angle(_) => ui.add(number(&mut value, 1.0).suffix("°")),
            _ => ui.add(length(&mut value, surroundings.stage.size / 10.0, surroundings.preferences.unit)),
        });
        if response.changed() {
            self.set(value);
        }
    }
}

pub fn values_ui(
    InMut(ui): InMut<Ui>,
    surroundings: Surroundings,
    mut finishing: ResMut<Finishing>,
    mut picking: ResMut<Picking>,
    mut buttons: Buttons,
) {
    let Some(mut draft) = finishing.draft.clone() else { return };
    let after = finishing.stages().map(|stages| &stages.after);
    let has_corners = after.is_some_and(|stage| !stage.corners_of(draft.step.id).is_empty());
    section_ui(ui, &draft.step.label(), |ui| {
        let Draft { step, is_complete: complete } = &mut draft;
        main_value(&mut step.action).into_iter().for_each(|value| value.ui(ui, &surroundings));
        let mut picking_ui = |ui: &mut Ui, [first, second]: [&str; 2]| {
            let choices = [(Picking::First, first), (Picking::Second, second)];
            *picking =
                choice_row_ui(ui, "Clicks pick", "What a click in the view adds or takes away", *picking, choices)
                    .unwrap_or(*picking);
        };
        match &mut step.action {
            action @ (Action::Cut { .. } | Action::Relief { .. }) => {
                cut_ui(ui, action, &surroundings);
                *complete = is_complete(action);
            }
            Action::Round { edges, rounding, corners } => {
                let mut takes_all = *complete && edges.is_empty();
                if ui.checkbox(&mut takes_all, "Every sharp edge").changed() {
                    (*edges, *complete) = (vec![], takes_all);
                }
                round_ui(ui, rounding, &surroundings);
                if has_corners || *corners != Corners::default() {
                    corners_ui(ui, corners);
                    buttons.row(ui, &[Command::Shade(Mode::Isophotes), Command::Compare]);
                }
            }
            Action::Thicken { outward, open, .. } => {
                let sides = [(false, "Inward"), (true, "Outward")];
                *outward = choice_row_ui(ui, "Grows", "Which side of the surface gets the wall", *outward, sides)
                    .unwrap_or(*outward);
                picking_ui(ui, ["Open faces", "Bodies"]);
                if !open.is_empty() && ui.button("Leave none open").clicked() {
                    open.clear();
                }
                buttons.row(ui, &[Command::Section, Command::Shade(Mode::Thickness)]);
            }
            Action::Extrude { along, draft, .. } => {
                direction_ui(ui, "Along", along);
                let mut degrees = draft.to_degrees();
                let field = |ui: &mut Ui| ui.add(number(&mut degrees, 0.1).range(-89.0..=89.0).suffix("°"));
                if row_ui(ui, "Draft", "How far the sides lean inward", None, field).changed() {
                    *draft = degrees.to_radians();
                }
            }
            Action::Revolve { origin, axis, .. } => {
                direction_ui(ui, "Axis", axis);
                place_ui(ui, "Through", "A point of the axis", origin, &surroundings);
            }
            Action::Sweep { .. } => picking_ui(ui, ["Profile", "Rails"]),
            Action::Join { .. } => note_ui(ui, "Bodies that overlap, or share a face, become one."),
        }
        match finishing.outcome(&surroundings.workspace).filter(|_| *complete) {
            Some(Err(error)) => warning_ui(ui, &error.to_string()),
            Some(Ok(())) => {
                let earlier = finishing.before_draft().map_or(0, |stage| stage.log.diagnostics.len());
                after
                    .iter()
                    .flat_map(|stage| &stage.log.diagnostics)
                    .skip(earlier)
                    .for_each(|own| warning_ui(ui, &own.to_string()));
            }
            None => {}
        }
    });
    finishing.draft = Some(draft);
}

fn place_ui(ui: &mut Ui, label: &str, tip: &str, point: &mut Vec3, surroundings: &Surroundings) {
    row_ui(ui, label, tip, None, |ui| point_ui(ui, point, surroundings.stage.size, surroundings.preferences.unit));
}

fn direction_ui(ui: &mut Ui, label: &str, direction: &mut Vec3) {
    let axis = (0..3).find(|&axis| direction[axis].abs() == direction.norm());
    let choices = AXES.map(|(axis, name)| (Some(axis), name));
    if let Some(Some(chosen)) = choice_row_ui(ui, label, "A second click reverses it", axis, choices) {
        *direction = if axis == Some(chosen) { -*direction } else { Vec3::ith(chosen, 1.0) };
    }
    row_ui(ui, "", "The same as a vector, of any length", None, |ui| point_ui(ui, direction, 100.0, Unit::Millimetre));
}

#[derive(Clone, Copy, PartialEq)]
enum CutBy {
    Plane,
    Outline,
    Bodies,
}

#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Remove,
    Split,
    Pocket,
    Raise,
}

fn cut_ui(ui: &mut Ui, action: &mut Action, surroundings: &Surroundings) {
    let (mut cutter, effect, depth) = match action.clone() {
        Action::Cut { cutter, split } => {
            (cutter, if split { Effect::Split } else { Effect::Remove }, surroundings.small_size())
        }
        Action::Relief { outline, along, depth } => (
            Cutter::Outline { curves: outline, along },
            if depth < 0.0 { Effect::Raise } else { Effect::Pocket },
            depth.abs(),
        ),
        _ => return,
    };
    let by = match cutter {
        Cutter::Plane { .. } => CutBy::Plane,
        Cutter::Outline { .. } => CutBy::Outline,
        Cutter::Model(_) | Cutter::Bodies(_) => CutBy::Bodies,
    };
    let kinds = [(CutBy::Plane, "Plane"), (CutBy::Outline, "Outline"), (CutBy::Bodies, "Body")];
    match choice_row_ui(ui, "Cut by", "What the body is cut with", by, kinds).filter(|&chosen| chosen != by) {
        Some(CutBy::Plane) => cutter = surroundings.middle_plane(),
        Some(CutBy::Outline) => cutter = Cutter::Outline { curves: Curves::Drawn(vec![]), along: Vec3::z() },
        Some(CutBy::Bodies) => cutter = Cutter::Bodies(vec![]),
        None => {}
    }
    match &mut cutter {
        Cutter::Plane { point, normal } => {
            direction_ui(ui, "Normal", normal);
            place_ui(ui, "Through", "A point of the plane", point, surroundings);
        }
        Cutter::Outline { along, .. } => direction_ui(ui, "Along", along),
        Cutter::Model(_) | Cutter::Bodies(_) => {}
    }
    let effects = [
        (Effect::Remove, "Remove"),
        (Effect::Split, "Keep both"),
        (Effect::Pocket, "Pocket"),
        (Effect::Raise, "Raise"),
    ];
    let offered = effects.into_iter().take(if by == CutBy::Outline { 4 } else { 2 });
    let tip = "What becomes of the part that is cut off. An open outline always parts the body";
    *action = match (choice_row_ui(ui, "Effect", tip, effect, offered).unwrap_or(effect), cutter) {
        (Effect::Pocket, Cutter::Outline { curves, along }) => Action::Relief { outline: curves, along, depth },
        (Effect::Raise, Cutter::Outline { curves, along }) => Action::Relief { outline: curves, along, depth: -depth },
        (effect, cutter) => Action::Cut { cutter, split: effect == Effect::Split },
    };
}

fn round_ui(ui: &mut Ui, Rounding { radius, profile, setback }: &mut Rounding, surroundings: &Surroundings) {
    let profiles = [(RoundProfile::Arc, "Arc"), (RoundProfile::G2, "G2"), (RoundProfile::Chamfer, "Chamfer")];
    *profile = choice_row_ui(ui, "Profile", "G2 meets the faces in their curvature too", *profile, profiles)
        .unwrap_or(*profile);
    row_ui(ui, "Setback", "Stop this far from each corner, and blend the rounds with an n-sided patch", None, |ui| {
        let mut is_on = setback.is_some();
        let response = ui.checkbox(&mut is_on, "On");
        *setback = is_on.then(|| setback.unwrap_or(FIRST_SETBACK * *radius));
        setback.as_mut().map_or(response, |setback| {
            ui.add(length(setback, surroundings.stage.size / 10.0, surroundings.preferences.unit))
        })
    });
}

fn corners_ui(ui: &mut Ui, corners: &mut Corners) {
    let schemes = Corners::SCHEMES.map(|scheme| (scheme, scheme.to_string()));
    corners.scheme = choice_row_ui(ui, "Corners", "The scheme of the patches in the corners", corners.scheme, schemes)
        .unwrap_or(corners.scheme);
    let obstacle = (!corners.scheme.has_fullness()).then_some("This scheme has none");
    let mut fullness = corners.fullness.unwrap_or(NATURAL_FULLNESS);
    if row_ui(ui, "Fullness", "How much weight the center has", obstacle, |ui| ui.add(slider(&mut fullness, 0.3..=0.9)))
        .changed()
    {
        corners.fullness = Some(fullness);
    }
    if *corners != Corners::of(corners.scheme)
        && ui.button("Reset corners").on_hover_text("Undo their centers' drags, and their fullness").clicked()
    {
        *corners = Corners::of(corners.scheme);
    }
}
