//! One orbiting rig, which all views follow.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CameraOutputMode, ScalingMode, Viewport};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::cluster::{ClusterConfig, GlobalClusterSettings};
use bevy::prelude::*;
use bevy::render::render_resource::BlendState;
use bevy_egui::{EguiContext, EguiGlobalSettings, egui};
use bevy_panorbit_camera::{PanOrbitCamera, PanOrbitCameraPlugin};

use super::Phase;
use super::pacing::Pace;
use super::preferences::Preferences;
use super::stage::{Stage, single};
use super::surfaces::{Zoom, layers_of_view};
use super::viewport::Tools;
use crate::math::Vec3;
use crate::patch::Scheme;
use crate::render::{self, BACKGROUND};

/// The views as the panels have laid them out, in physical pixels.
#[derive(Resource, Default)]
pub struct Views(pub Vec<(Option<Scheme>, egui::Rect)>);

#[derive(Component)]
struct ViewCamera(usize);

pub fn plugin(app: &mut App) {
    app.add_plugins(PanOrbitCameraPlugin)
        .init_resource::<Views>()
        .add_systems(Startup, spawn)
        .add_systems(Update, follow_rig.in_set(Phase::Display));
}

fn spawn(mut commands: Commands, mut egui: ResMut<EguiGlobalSettings>, mut clusters: ResMut<GlobalClusterSettings>) {
    // There are no lights to sort into clusters.
    clusters.gpu_clustering = None;
    egui.auto_create_primary_context = false;
    // The rig eases between standard views. Input reaches it through the viewport, which knows what is under the cursor.
    let rig = PanOrbitCamera {
        enabled: false,
        yaw: Some(0.6),
        pitch: Some(0.5),
        radius: Some(2.0),
        zoom_lower_limit: 1e-4,
        orbit_smoothness: 0.3,
        pan_smoothness: 0.3,
        zoom_smoothness: 0.3,
        ..default()
    };
    commands.spawn((rig, Camera { is_active: false, order: -1, ..default() }, Tonemapping::None));
    for index in 0..Scheme::ALL.len() {
        let camera = Camera { order: index as isize, is_active: false, ..default() };
        commands.spawn((
            ViewCamera(index),
            Camera3d::default(),
            camera,
            Tonemapping::None,
            DebandDither::Disabled,
            ClusterConfig::Single,
            RenderLayers::none(),
        ));
    }
    let output_mode = CameraOutputMode::Write {
        blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        clear_color: ClearColorConfig::None,
    };
    let panels = Camera { order: 100, output_mode, clear_color: ClearColorConfig::Custom(Color::NONE), ..default() };
    commands.spawn((EguiContext::default(), Camera2d, panels, Msaa::Off, RenderLayers::none()));
}

/// The direction from the focus to the eye. At zero yaw and pitch the eye is in front, on the −Y side.
pub fn backward(yaw: f32, pitch: f32) -> Vec3 {
    let (yaw, pitch) = (f64::from(yaw), f64::from(pitch));
    Vec3::new(yaw.sin() * pitch.cos(), -yaw.cos() * pitch.cos(), pitch.sin())
}

/// The camera, and its distance from the focus.
pub fn camera_of(rig: &PanOrbitCamera, stage: &Stage, orthographic: bool) -> (render::Camera, f64) {
    let (yaw, pitch, distance) =
        (rig.yaw.unwrap_or(0.0), rig.pitch.unwrap_or(0.0), f64::from(rig.radius.unwrap_or(1.0)) * stage.size);
    let (backward, right) = (backward(yaw, pitch), Vec3::new(f64::from(yaw).cos(), f64::from(yaw).sin(), 0.0));
    let mut camera = render::Camera::looking_at(stage.world_from_stage(rig.focus), backward, distance);
    camera.axes = [right, backward.cross(&right), backward];
    if orthographic {
        // Far enough back that nothing is behind the eye.
        (camera.eye, camera.half_height, camera.perspective) =
            (camera.eye + backward * (4.0 * stage.size), camera.half_height * distance, false);
    }
    (camera, distance)
}

type CameraParts<'a> = (&'a ViewCamera, &'a mut Camera, &'a mut Transform, &'a mut Projection, &'a mut RenderLayers);

fn follow_rig(
    (rig, window): (Single<&PanOrbitCamera>, Single<&Window>),
    (views, stage, preferences, tools): (Res<Views>, Res<Stage>, Res<Preferences>, Res<Tools>),
    mut cameras: Query<CameraParts>,
    (mut zoom, mut pace, mut clear): (ResMut<Zoom>, ResMut<Pace>, ResMut<ClearColor>),
) {
    let (view, distance) = camera_of(&rig, &stage, preferences.orthographic);
    if (rig.yaw, rig.pitch, rig.radius, rig.focus)
        != (Some(rig.target_yaw), Some(rig.target_pitch), Some(rig.target_radius), rig.target_focus)
    {
        pace.keep_drawing();
    }
    let background = single(BACKGROUND[usize::from(preferences.light_theme)]);
    clear.0 = Color::srgb(background.x, background.y, background.z);
    let height = views.0.first().map_or(720.0, |view| f64::from(view.1.height()).max(1.0));
    let pixel = 2.0 * (render::Camera::FIELD_OF_VIEW / 2.0).tan() * f64::from(rig.target_radius) * stage.size / height;
    if zoom.set_if_neq(Zoom { pixel: pixel.log2().round() as i32, resolution: tools.resolution }) {
        pace.keep_drawing();
    }
    for (ViewCamera(index), mut camera, mut transform, mut projection, mut layers) in &mut cameras {
        let corner = |at: egui::Pos2| UVec2::new(at.x.round() as u32, at.y.round() as u32).min(window.physical_size());
        let placed = views
            .0
            .get(*index)
            .map(|&(scheme, rect)| (scheme, corner(rect.min), corner(rect.max)))
            .filter(|(_, min, max)| min.cmplt(*max).all());
        camera.is_active = placed.is_some();
        let Some((scheme, min, max)) = placed else {
            camera.viewport = None;
            continue;
        };
        camera.viewport = Some(Viewport { physical_position: min, physical_size: max - min, ..default() });
        camera.clear_color = if *index == 0 { ClearColorConfig::Default } else { ClearColorConfig::None };
        layers.set_if_neq(layers_of_view(scheme));
        *transform = Transform::from_translation(stage.stage_from_world(view.eye))
            .looking_to(-single(view.axes[2]), single(view.axes[1]));
        let reach = (distance / stage.size) as f32;
        *projection = if view.perspective {
            Projection::Perspective(PerspectiveProjection {
                fov: render::Camera::FIELD_OF_VIEW as f32,
                near: 0.01 * reach,
                far: 1e4,
                ..default()
            })
        } else {
            let scaling_mode =
                ScalingMode::FixedVertical { viewport_height: (2.0 * view.half_height / stage.size) as f32 };
            Projection::Orthographic(OrthographicProjection {
                scaling_mode,
                near: 0.0,
                far: 2.0 * reach + 8.0,
                ..OrthographicProjection::default_3d()
            })
        };
    }
}
