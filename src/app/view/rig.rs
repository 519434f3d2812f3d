//! One orbiting rig, which all views follow.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_panorbit_camera::PanOrbitCamera;

use crate::app::shell::commands::StandardView;
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::Stage;
use crate::math::Vec3;
use crate::render;

/// The camera's distance, in units of the scene's size.
const DISTANCES: [f32; 2] = [2e-3, 200.0];
/// An orthographic camera stands this many sizes further back, so that nothing is behind it.
pub const STEP_BACK: f64 = 4.0;
/// A rig this near to a standard view, in radians, shows exactly that.
const ALIGNED: f64 = 1e-4;

impl StandardView {
    /// Those along an axis, by that axis.
    pub const SQUARE: [Self; 3] = [Self::Right, Self::Front, Self::Top];
    /// From the other side.
    pub const OPPOSITE: [Self; 3] = [Self::Left, Self::Back, Self::Bottom];

    /// The six along the axes, each with the direction from the model to the eye.
    pub fn along_axes() -> impl Iterator<Item = (Self, Vec3)> {
        let both =
            |axis: usize| [(Self::SQUARE[axis], axes_along(axis)[2]), (Self::OPPOSITE[axis], -axes_along(axis)[2])];
        (0..3).flat_map(both)
    }
}

/// Right, up and backward in the standard view along an axis.
pub fn axes_along(axis: usize) -> [Vec3; 3] {
    render::Camera::axes_toward([Vec3::x(), -Vec3::y(), Vec3::z()][axis])
}

/// A view of the model.
#[derive(Clone, Copy)]
pub struct Aim {
    pub camera: render::Camera,
    pub focus: Vec3,
    /// The axis that it looks along, if it is one of the six standard views.
    pub axis: Option<usize>,
}

#[derive(SystemParam)]
pub struct Rig<'w, 's> {
    pub orbit: Single<'w, 's, &'static mut PanOrbitCamera>,
    pub stage: Res<'w, Stage>,
    preferences: Res<'w, Preferences>,
}

pub fn plugin(app: &mut App) {
    /// In units of the scene's size: any closer, and `f32` shows in the picture.
    const CLOSEST: f32 = 1e-4;
    // It only eases between views. Input reaches it through the panes, which know what is under the cursor.
    let orbit = PanOrbitCamera {
        enabled: false,
        yaw: Some(0.6),
        pitch: Some(0.5),
        radius: Some(2.0),
        zoom_lower_limit: CLOSEST,
        orbit_smoothness: 0.3,
        pan_smoothness: 0.3,
        zoom_smoothness: 0.3,
        ..default()
    };
    app.world_mut().spawn((orbit, Camera { is_active: false, order: -1, ..default() }, Tonemapping::None));
}

/// Right, up and backward. At zero yaw and pitch the eye is in front, on the −Y side.
fn axes_at(yaw: f32, pitch: f32) -> [Vec3; 3] {
    let (yaw, pitch) = (f64::from(yaw), f64::from(pitch));
    let backward = Vec3::new(yaw.sin() * pitch.cos(), -yaw.cos() * pitch.cos(), pitch.sin());
    let right = Vec3::new(yaw.cos(), yaw.sin(), 0.0);
    [right, backward.cross(&right), backward]
}

impl Rig<'_, '_> {
    /// From the focus.
    pub fn distance(&self) -> f64 {
        f64::from(self.orbit.radius.unwrap_or(1.0)) * self.stage.size
    }

    /// Where the eye will be, from the focus, once the rig has arrived.
    pub fn backward(&self) -> Vec3 {
        axes_at(self.orbit.target_yaw, self.orbit.target_pitch)[2]
    }

    /// The rig's own view, or the one along a `fixed` axis at the same focus and scale.
    pub fn aim(&self, fixed: Option<usize>) -> Aim {
        let own = axes_at(self.orbit.yaw.unwrap_or(0.0), self.orbit.pitch.unwrap_or(0.0));
        let squared = own.map(|way| way.map(f64::round));
        let is_aligned = own.iter().zip(&squared).all(|(a, b)| (a - b).norm() < ALIGNED);
        // Seen from above or below, X must point to the right.
        let is_standard = is_aligned && (squared[2].z == 0.0 || squared[0].x == 1.0);
        let axis = fixed.or(is_standard.then(|| squared[2].iamax()));
        let axes = fixed.map_or(if is_standard { squared } else { own }, axes_along);
        let focus = self.stage.world_from_stage(self.orbit.focus);
        let mut camera = render::Camera { axes, ..render::Camera::looking_at(focus, axes[2], self.distance()) };
        if axis.is_some() || self.preferences.orthographic {
            camera.eye += axes[2] * (STEP_BACK * self.stage.size);
            camera.half_height *= self.distance();
            camera.perspective = false;
        }
        Aim { camera, focus, axis }
    }

    pub fn has_arrived(&self) -> bool {
        let orbit = &self.orbit;
        [orbit.yaw, orbit.pitch, orbit.radius] == [orbit.target_yaw, orbit.target_pitch, orbit.target_radius].map(Some)
            && orbit.focus == orbit.target_focus
    }

    /// Skips the easing, for motion that the hand leads.
    pub fn arrive(&mut self) {
        let orbit = &mut **self.orbit;
        orbit.yaw = Some(orbit.target_yaw);
        orbit.pitch = Some(orbit.target_pitch);
        orbit.radius = Some(orbit.target_radius);
        orbit.focus = orbit.target_focus;
    }

    pub fn turn_by(&mut self, yaw: f32, pitch: f32) {
        self.orbit.target_yaw += yaw;
        self.orbit.target_pitch = (self.orbit.target_pitch + pitch).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// The short way round, until the eye is in this direction from the focus.
    pub fn turn_to(&mut self, backward: Vec3) {
        let yaw = if backward.xy().norm() > 0.0 { backward.x.atan2(-backward.y) as f32 } else { 0.0 };
        self.orbit.target_yaw += (yaw - self.orbit.target_yaw + PI).rem_euclid(TAU) - PI;
        self.orbit.target_pitch = backward.z.asin() as f32;
    }

    pub fn move_to(&mut self, focus: Vec3, distance: f64) {
        self.orbit.target_focus = self.stage.stage_from_world(focus);
        self.orbit.target_radius = ((distance / self.stage.size) as f32).clamp(DISTANCES[0], DISTANCES[1]);
    }

    /// Scales about a point, which so keeps its place on the screen.
    pub fn zoom(&mut self, pivot: Vec3, factor: f32) {
        let radius = (self.orbit.target_radius / factor).clamp(DISTANCES[0], DISTANCES[1]);
        let pivot = self.stage.stage_from_world(pivot);
        self.orbit.target_focus = pivot.lerp(self.orbit.target_focus, radius / self.orbit.target_radius);
        self.orbit.target_radius = radius;
    }
}
