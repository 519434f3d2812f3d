//! Showing the pictures behind the top, front and right views.

use std::path::{Path, PathBuf};

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::{NoFrustumCulling, RenderLayers};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use super::grid::{GroundGrid, behind};
use super::pane::Panes;
use super::rig::axes_along;
use crate::app::state::jobs::Derived;
use crate::app::state::pace::Pace;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::stage::{Stage, single};
use crate::app::state::workspace::Workspace;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::render::{BACKGROUND, to_bytes};

/// A picture is scaled down to this many pixels a side, which every graphics card takes.
const LARGEST: u32 = 2048;
/// It is faded into the background, so that curves show on any part of it.
const STRENGTH: f32 = 0.5;

#[derive(Clone, PartialEq)]
pub struct PictureSource {
    path: PathBuf,
    is_light: bool,
}

/// By axis.
#[derive(Resource, Default)]
pub struct Pictures(pub [Derived<PictureSource, image::RgbaImage>; 3]);

#[derive(Component)]
struct Quad {
    axis: usize,
    source: PictureSource,
}

/// Turned as the camera was held.
pub fn read_picture(path: &Path) -> Result<image::DynamicImage> {
    let read = || -> image::ImageResult<_> {
        let mut decoder = image::ImageReader::open(path)?.with_guessed_format()?.into_decoder()?;
        let orientation = image::ImageDecoder::orientation(&mut decoder)?;
        image::Limits::default().reserve(image::ImageDecoder::total_bytes(&decoder))?;
        let mut picture = image::DynamicImage::from_decoder(decoder)?;
        picture.apply_orientation(orientation);
        Ok(picture)
    };
    read().map_err(|error| Error::new(format!("it cannot be read as a PNG or JPEG picture ({error})")).in_file(path))
}

fn faded(source: &PictureSource) -> Result<image::RgbaImage> {
    let picture = read_picture(&source.path)?;
    let is_large = picture.width().max(picture.height()) > LARGEST;
    let mut picture = if is_large { picture.thumbnail(LARGEST, LARGEST) } else { picture }.into_rgba8();
    let background = to_bytes(BACKGROUND[usize::from(source.is_light)]).map(f32::from);
    for pixel in picture.pixels_mut() {
        let fraction = STRENGTH * f32::from(pixel[3]) / 255.0;
        let [red, green, blue] =
            [0, 1, 2].map(|k| (background[k] + fraction * (f32::from(pixel[k]) - background[k])) as u8);
        pixel.0 = [red, green, blue, 255];
    }
    Ok(picture)
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Pictures>().add_systems(Update, (load, hang, place).chain().in_set(Phase::Display));
}

fn load(
    workspace: Res<Workspace>,
    preferences: Res<Preferences>,
    mut pictures: ResMut<Pictures>,
    mut pace: ResMut<Pace>,
) {
    for (axis, picture) in pictures.0.iter_mut().enumerate() {
        let Some(backdrop) = workspace.scene().backdrops.iter().find(|backdrop| backdrop.axis == axis) else {
            *picture = default();
            continue;
        };
        let source = PictureSource { path: backdrop.picture.clone(), is_light: preferences.light_theme };
        picture.want(source.clone(), &mut pace, || move |_: &Progress| faded(&source));
    }
}

#[derive(SystemParam)]
struct Stores<'w> {
    images: ResMut<'w, Assets<Image>>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
}

fn hang(mut commands: Commands, pictures: Res<Pictures>, quads: Query<(Entity, &Quad)>, mut stores: Stores) {
    for (axis, picture) in pictures.0.iter().enumerate() {
        let old = quads.iter().find(|(_, quad)| quad.axis == axis);
        if old.map(|(_, quad)| &quad.source) == picture.key() {
            continue;
        }
        old.into_iter().for_each(|(entity, _)| commands.entity(entity).despawn());
        let (Some(source), Some(pixels)) = (picture.key().cloned(), picture.value()) else { continue };
        let size = Extent3d { width: pixels.width(), height: pixels.height(), depth_or_array_layers: 1 };
        let format = TextureFormat::Rgba8UnormSrgb;
        let usage = RenderAssetUsages::RENDER_WORLD;
        let texture = stores.images.add(Image::new(size, TextureDimension::D2, pixels.to_vec(), format, usage));
        commands.spawn((
            Quad { axis, source },
            Mesh3d(stores.meshes.add(Rectangle::new(1.0, size.height as f32 / size.width as f32))),
            MeshMaterial3d(stores.materials.add(StandardMaterial { unlit: true, ..texture.into() })),
            RenderLayers::layer(GroundGrid::Behind(axis).layer()),
            NoFrustumCulling,
        ));
    }
}

fn place(workspace: Res<Workspace>, stage: Res<Stage>, panes: Res<Panes>, mut quads: Query<(&Quad, &mut Transform)>) {
    for (quad, mut transform) in &mut quads {
        let backdrop = workspace.scene().backdrops.iter().find(|backdrop| backdrop.axis == quad.axis);
        let Some(backdrop) = backdrop else { continue };
        let mut center = backdrop.center;
        center[quad.axis] = behind(quad.axis, &panes, &stage, 0.95);
        let [_, up, backward] = axes_along(quad.axis).map(single);
        let placed = Transform::from_translation(stage.stage_from_world(center)).looking_to(-backward, up);
        transform.set_if_neq(placed.with_scale(bevy::math::Vec3::splat((backdrop.width / stage.size) as f32)));
    }
}
