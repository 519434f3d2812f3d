//! The view cube. A click on a face looks at the model from that side, and one on an edge or a corner from there.

use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, FontId, Pos2, Rect, Sense, Shape, Stroke};

use super::pane::{PaneSet, Panes};
use super::rig::Rig;
use crate::app::shell::commands::StandardView;
use crate::app::shell::layout::Screen;
use crate::app::state::phase::Phase;
use crate::math::Vec3;

/// In points: half the cube's side, and half the room that it takes whichever way it is turned.
const HALF_SIDE: f32 = 27.0;
const HALF_ROOM: f32 = 48.0;
/// The fraction of a face's width that is its middle. The rest belongs to its edges and corners.
const MIDDLE: f64 = 0.62;
/// A face that is turned further from the eye than this cosine is too narrow for its name.
const LEGIBLE: f64 = 0.4;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, show.after(PaneSet::LayOut).in_set(Phase::Navigate));
}

/// A cube from −1 to 1, as it lies on the screen.
struct Cube {
    center: Pos2,
    /// The camera's: right, up and backward.
    axes: [Vec3; 3],
}

impl Cube {
    fn project(&self, point: Vec3) -> Pos2 {
        self.center + egui::vec2(point.dot(&self.axes[0]) as f32, -point.dot(&self.axes[1]) as f32) * HALF_SIDE
    }

    /// The face, edge or corner under the pointer, as a direction whose components are −1, 0 or 1.
    fn direction_at(&self, at: Pos2) -> Option<Vec3> {
        let offset = (at - self.center) / HALF_SIDE;
        let origin = self.axes[0] * f64::from(offset.x) - self.axes[1] * f64::from(offset.y);
        let on_face = |normal: Vec3| origin + self.axes[2] * ((1.0 - origin.dot(&normal)) / self.axes[2].dot(&normal));
        let is_within = |normal: &Vec3| (on_face(*normal) - normal).amax() <= 1.0;
        let normal = self.faces().map(|(_, normal)| normal).find(is_within)?;
        Some(on_face(normal).map(|x| if x.abs() > MIDDLE { x.signum() } else { 0.0 }))
    }

    /// Those in sight.
    fn faces(&self) -> impl Iterator<Item = (StandardView, Vec3)> {
        /// A face that is seen more nearly edge on is a line.
        const EDGE_ON: f64 = 0.02;
        StandardView::along_axes().filter(|(_, normal)| normal.dot(&self.axes[2]) > EDGE_ON)
    }

    /// The part of a face that stands for a direction, or all of it.
    fn outline(&self, normal: Vec3, direction: Option<Vec3>) -> Vec<Pos2> {
        let range = |axis: usize| match direction.map(|direction| direction[axis]) {
            None => [-1.0, 1.0],
            Some(0.0) => [-MIDDLE, MIDDLE],
            Some(side) => [side * MIDDLE, side],
        };
        let [u, v] = [1, 2].map(|k| (normal.iamax() + k) % 3);
        let corner = |[i, j]: [usize; 2]| self.project(normal + Vec3::ith(u, range(u)[i]) + Vec3::ith(v, range(v)[j]));
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(corner).into()
    }
}

fn show(screen: Res<Screen>, panes: Res<Panes>, mut rig: Rig) {
    let Some(pane) = panes.iter().rfind(|pane| !pane.is_fixed) else { return };
    let cube = Cube { center: pane.rect.max - egui::Vec2::splat(HALF_ROOM + 4.0), axes: pane.camera.axes };
    let room = Rect::from_points(&cube.faces().flat_map(|(_, normal)| cube.outline(normal, None)).collect::<Vec<_>>());
    let response = screen.ui("cube", screen.views).interact(room, "view cube".into(), Sense::click());
    let pointed = response.hover_pos().and_then(|at| cube.direction_at(at));
    let visuals = &screen.context.global_style().visuals;
    let border = Stroke::new(1.0_f32, visuals.weak_text_color());
    for (view, normal) in cube.faces() {
        pane.overlay.add(Shape::convex_polygon(
            cube.outline(normal, None),
            visuals.widgets.inactive.weak_bg_fill,
            border,
        ));
        if pointed.is_some_and(|direction| direction.dot(&normal) == 1.0) {
            pane.overlay.add(Shape::convex_polygon(
                cube.outline(normal, pointed),
                visuals.selection.bg_fill,
                Stroke::NONE,
            ));
        }
        if normal.dot(&cube.axes[2]) > LEGIBLE {
            let name = format!("{view:?}").to_uppercase();
            pane.overlay.text(
                cube.project(normal),
                Align2::CENTER_CENTER,
                name,
                FontId::proportional(10.0),
                visuals.text_color(),
            );
        }
    }
    if let Some(direction) = pointed.filter(|_| response.clicked()) {
        rig.turn_to(direction.normalize());
    }
}
