//! What a step is before any of its values has been set.

use std::f64::consts::TAU;

use bevy::ecs::system::SystemParam;
use bevy::prelude::Res;

use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::stage::Stage;
use crate::app::state::tool::Finish;
use crate::app::state::workspace::Workspace;
use crate::app::view::pane::Panes;
use crate::math::{Bounds, Curve, Vec3, min_by_score};
use crate::model::{EdgeId, Model};
use crate::solids::profile::{Chain, plane_normal};
use crate::solids::rounds::{RoundProfile, Rounding};
use crate::steps::{Action, Corners, Curves, Cutter};

/// A radius, a wall or a depth starts at this fraction of a grid square, and an extrusion at so many squares.
const SMALL: f64 = 0.2;
const LONG: f64 = 2.0;
/// What the direction of view counts for beside a curve's extent: just enough to choose between two flat axes.
const VIEW_WEIGHT: f64 = 1e-3;

#[derive(SystemParam)]
pub struct Surroundings<'w> {
    pub workspace: Res<'w, Workspace>,
    pub stage: Res<'w, Stage>,
    pub preferences: Res<'w, Preferences>,
    pub panes: Res<'w, Panes>,
    selection: Res<'w, Selection>,
}

/// A bare curve with all that hang on it, such as the sides of a rectangle. Any other edge stands alone.
pub fn outline_of(model: &Model, edge: EdgeId) -> Vec<EdgeId> {
    let bare: Vec<EdgeId> = model.edges().keys().copied().filter(|&id| model.is_bare(id)).collect();
    let has_no_branch = |group: &Vec<EdgeId>| {
        let ends = group.iter().flat_map(|&id| model.edge(id).ends);
        ends.clone().all(|end| ends.clone().filter(|&other| other == end).count() <= 2)
    };
    model
        .connected(&bare)
        .into_iter()
        .find(|group| group.contains(&edge))
        .filter(has_no_branch)
        .unwrap_or_else(|| vec![edge])
}

impl Surroundings<'_> {
    pub fn small_size(&self) -> f64 {
        SMALL * self.stage.grid_step(self.preferences.unit)
    }

    pub fn selected_curves(&self) -> Vec<EdgeId> {
        let mut edges: Vec<EdgeId> =
            self.selection.edges.iter().flat_map(|&edge| outline_of(self.workspace.model(), edge)).collect();
        edges.sort();
        edges.dedup();
        edges
    }

    fn curves(&self, edges: &[EdgeId]) -> Vec<Curve> {
        edges.iter().filter_map(|id| self.workspace.model().edges().get(id)).map(|edge| edge.curve.clone()).collect()
    }

    pub fn bounds_of(&self, edges: &[EdgeId]) -> Bounds {
        Bounds::of_curves(self.curves(edges).iter().map(Curve::to_piecewise))
    }

    /// Round the faces on show.
    pub fn body(&self) -> Bounds {
        let model = self.workspace.shown_model();
        let own = Bounds::of_curves(
            model.faces().values().flat_map(|face| face.edges()).map(|id| model.edge(id).curve.to_piecewise()),
        );
        let images =
            model.mirror().map(|axis| Bounds::of([own.min, own.max].map(|end| crate::math::reflect(end, axis))));
        if own.is_empty() { Bounds::of([self.stage.center]) } else { images.into_iter().fold(own, Bounds::union) }
    }

    /// At right angles to flat curves, and otherwise along the axis that the view is nearest to. It points to the body.
    pub fn direction_of(&self, edges: &[EdgeId]) -> Vec3 {
        let ahead =
            self.panes.pointed().map(|own| own.0).or(self.panes.main()).map_or(-Vec3::z(), |pane| -pane.camera.axes[2]);
        let extent = self.bounds_of(edges);
        // A line is seen along an axis in which it has no extent.
        let flattest = min_by_score(0..3, |&axis| {
            (extent.max - extent.min)[axis] / self.stage.size - VIEW_WEIGHT * ahead[axis].abs()
        });
        let normal = Chain::all_of(&self.curves(edges)).ok().and_then(|chains| plane_normal(&chains));
        let normal = normal.unwrap_or_else(|| Vec3::ith(flattest.unwrap_or(2), 1.0));
        let toward = (self.body().center() - extent.center()).dot(&normal);
        normal * if toward.abs() > self.small_size() { toward.signum() } else { 1f64.copysign(ahead.dot(&normal)) }
    }

    /// Sets what follows from an action's curves, once those have been picked.
    pub fn aim(&self, action: &mut Action) {
        match action {
            Action::Cut { cutter: Cutter::Outline { curves: Curves::Drawn(edges), along }, .. }
            | Action::Relief { outline: Curves::Drawn(edges), along, .. }
                if !edges.is_empty() =>
            {
                *along = self.direction_of(edges)
            }
            Action::Extrude { profile: Curves::Drawn(edges), along, .. } if !edges.is_empty() => {
                let normal = self.direction_of(edges);
                *along = normal * normal[normal.iamax()].signum();
            }
            Action::Revolve { profile: Curves::Drawn(edges), axis, .. } if !edges.is_empty() => {
                // Of the coordinate axes in the profile's plane, the one that its ends are nearest to, or else its middle.
                let chains = Chain::all_of(&self.curves(edges)).unwrap_or_default();
                let ends = chains
                    .iter()
                    .filter(|chain| !chain.is_closed)
                    .flat_map(|chain| [chain.curves[0].start(), chain.end()]);
                let (bounds, normal) = (self.bounds_of(edges), self.direction_of(edges).iamax());
                let distance = |&axis: &usize| {
                    let across = 3 - axis - normal;
                    let reaches_across = bounds.min[across] * bounds.max[across] < -self.small_size().powi(2);
                    let of_ends = ends.clone().map(|end| end[across].abs()).reduce(|a, b| a + b);
                    if reaches_across { f64::MAX } else { of_ends.unwrap_or(bounds.center()[across].abs()) }
                };
                *axis = Vec3::ith(
                    min_by_score([2, 0, 1].into_iter().filter(|&axis| axis != normal), distance).unwrap_or(2),
                    1.0,
                );
            }
            _ => {}
        }
    }

    pub fn middle_plane(&self) -> Cutter {
        let step = self.small_size();
        Cutter::Plane { point: self.body().center().map(|at| (at / step).round() * step), normal: Vec3::z() }
    }

    pub fn first_guess(&self, kind: Finish) -> Action {
        let (edges, size, along) = (self.selected_curves(), self.small_size(), Vec3::z());
        let profile = Curves::Drawn(edges.clone());
        let mut action = match kind {
            Finish::Cut if edges.is_empty() => Action::Cut { cutter: self.middle_plane(), split: false },
            Finish::Cut => Action::Cut { cutter: Cutter::Outline { curves: profile, along }, split: false },
            Finish::Join => Action::Join { with: None, bodies: vec![] },
            Finish::Round => {
                let rounding = Rounding { radius: size, profile: RoundProfile::Arc, setback: None };
                Action::Round { edges: vec![], rounding, corners: Corners::default() }
            }
            Finish::Wall => {
                // The halves of a parted body are shells, which are open to each other.
                let open = self.workspace.result.as_ref().map(|stage| stage.parting_faces()).unwrap_or_default();
                Action::Thicken { wall: size, open, outward: false, bodies: vec![] }
            }
            Finish::Extrude => Action::Extrude { profile, along, length: LONG * size / SMALL, draft: 0.0 },
            Finish::Revolve => Action::Revolve { profile, origin: Vec3::zeros(), axis: along, angle: TAU },
            Finish::Sweep => Action::Sweep { profile, rails: Curves::Drawn(vec![]) },
        };
        self.aim(&mut action);
        action
    }
}
