//! The renderer's cameras, one for each pane, and one for the panels.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CameraOutputMode, ScalingMode, Viewport};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::ecs::query::QueryData;
use bevy::light::cluster::{ClusterConfig, GlobalClusterSettings};
use bevy::prelude::*;
use bevy::render::render_resource::BlendState;
use bevy_egui::{EguiContext, egui};
use bevy_panorbit_camera::PanOrbitCameraPlugin;

use super::grid::{GroundGrid, WorkPlane};
use super::pane::Panes;
use super::rig::{Rig, STEP_BACK};
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::single;
use crate::app::surfaces::appearance::layer_of;
use crate::render::{self, BACKGROUND};
use crate::schemes::Scheme;

/// With the number of its pane.
#[derive(Component)]
struct ViewCamera(usize);

pub fn plugin(app: &mut App) {
    app.add_plugins(PanOrbitCameraPlugin)
        .add_systems(Startup, spawn)
        .add_systems(Update, (follow_panes, follow_theme).in_set(Phase::Display));
}

fn spawn(mut commands: Commands, mut clusters: ResMut<GlobalClusterSettings>) {
    // There are no lights to sort into clusters.
    clusters.gpu_clustering = None;
    for index in 0..Scheme::all().len() {
        let camera = Camera { order: index as isize, is_active: false, ..default() };
        let plain = (Tonemapping::None, DebandDither::Disabled, ClusterConfig::Single);
        commands.spawn((ViewCamera(index), Camera3d::default(), camera, plain, RenderLayers::none()));
    }
    let output_mode = CameraOutputMode::Write {
        blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        clear_color: ClearColorConfig::None,
    };
    let panels = Camera { order: 100, output_mode, clear_color: ClearColorConfig::Custom(Color::NONE), ..default() };
    commands.spawn((EguiContext::default(), Camera2d, panels, Msaa::Off, RenderLayers::none()));
}

#[derive(QueryData)]
#[query_data(mutable)]
struct CameraParts {
    pane: &'static ViewCamera,
    camera: &'static mut Camera,
    transform: &'static mut Transform,
    projection: &'static mut Projection,
    layers: &'static mut RenderLayers,
}

fn follow_panes(
    panes: Res<Panes>,
    rig: Rig,
    plane: Res<WorkPlane>,
    window: Single<&Window>,
    mut cameras: Query<CameraParts>,
) {
    /// In units of the scene's size: beyond any zoom.
    const FAR: f32 = 1e4;
    let stage = &rig.stage;
    let reach = (rig.distance() / stage.size) as f32;
    for CameraPartsItem { pane: &ViewCamera(index), mut camera, mut transform, mut projection, mut layers } in
        &mut cameras
    {
        let placed = panes.get(index).and_then(|pane| {
            let rect = pane.rect * pane.painter.pixels_per_point();
            let pixel =
                |at: egui::Pos2| UVec2::new(at.x.round() as u32, at.y.round() as u32).min(window.physical_size());
            let (min, max) = (pixel(rect.min), pixel(rect.max));
            min.cmplt(max)
                .all()
                .then(|| (pane, Viewport { physical_position: min, physical_size: max - min, ..default() }))
        });
        camera.is_active = placed.is_some();
        camera.viewport = placed.as_ref().map(|(_, viewport)| viewport.clone());
        let Some((pane, _)) = placed else { continue };
        camera.clear_color = if index == 0 { ClearColorConfig::Default } else { ClearColorConfig::None };
        layers.set_if_neq(RenderLayers::from_layers(&[0, layer_of(pane.scheme), GroundGrid::of(pane, &plane).layer()]));
        let view = pane.camera;
        *transform = Transform::from_translation(stage.stage_from_world(view.eye))
            .looking_to(-single(view.axes[2]), single(view.axes[1]));
        *projection = if view.perspective {
            let fov = render::Camera::FIELD_OF_VIEW as f32;
            Projection::Perspective(PerspectiveProjection { fov, near: 0.01 * reach, far: FAR, ..default() })
        } else {
            Projection::Orthographic(OrthographicProjection {
                scaling_mode: ScalingMode::FixedVertical {
                    viewport_height: (2.0 * view.half_height / stage.size) as f32,
                },
                near: 0.0,
                far: 2.0 * (reach + STEP_BACK as f32),
                ..OrthographicProjection::default_3d()
            })
        };
    }
}

fn follow_theme(preferences: Res<Preferences>, mut clear: ResMut<ClearColor>) {
    let background = single(BACKGROUND[usize::from(preferences.light_theme)]);
    clear.0 = Color::srgb(background.x, background.y, background.z);
}
