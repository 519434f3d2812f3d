//! Drags in the modeler without its window, for the benchmark to time. This follows the window's insides, and is no part of
//! the stable API.

use bevy::prelude::{App, Assets, Mesh};

use super::headless::Headless;
use super::state::model::Model;
use super::state::phase;
use super::state::selection::Selection;
use super::surfaces;
use super::surfaces::detail::Zoom;
use super::surfaces::tessellate::Tessellation;
use crate::error::{Result, bail};
use crate::library::PatchId;
use crate::math::{Vec3, min_by_score};
use crate::network::FaceId;
use crate::scene::{Edit, Fullness, Handle, Scene, Setting, curve_handles, patch_handles};

/// What is dragged, on or beside one patch.
#[derive(Clone, Copy)]
pub enum Dragged {
    /// The first inner control point of its first curve.
    BoundaryPoint,
    /// The last of its own handles: the center, or an S-patch's control point.
    InnerPoint,
    /// The surface at its center.
    Center,
    /// Of a spline.
    FirstPin,
    /// Its vertex nearest to a point.
    Vertex([f64; 3]),
}

/// The edit at each share of the way.
pub struct Drag {
    face: FaceId,
    edit: Box<dyn Fn(f64) -> Edit>,
}

impl Drag {
    /// Moves a handle by a share of the patch's size, along no axis or plane of the model.
    pub fn of_handle(scene: &Scene, PatchId(id): PatchId, dragged: Dragged, share_of_size: f64) -> Result<Self> {
        let network = &scene.network;
        let patch = network.patch(id)?;
        let face = network.face(id);
        let found = match dragged {
            Dragged::BoundaryPoint => curve_handles(network, face.sides[0].uses[0].edge).get(1).copied(),
            Dragged::InnerPoint => patch_handles(network, id, &patch).last().copied(),
            Dragged::Center => Some((Handle::Center(id), patch.middle())),
            Dragged::FirstPin => face.through.pins.first().map(|&pin| (Handle::Pin(id, 0), pin)),
            Dragged::Vertex(near) => {
                let vertices = face.uses().map(|edge_use| network.start_of(edge_use));
                let handles = vertices.map(|vertex| (Handle::Vertex(vertex), network.vertices()[&vertex]));
                min_by_score(handles, |(_, at)| (at - Vec3::from(near)).norm())
            }
        };
        let Some((handle, start)) = found else { bail!(NotFound: "the patch has no such handle") };
        let way = Vec3::new(0.3, 0.5, 1.0).normalize() * (share_of_size * patch.size());
        Ok(Self { face: id, edit: Box::new(move |share| Edit::Move(vec![(handle, start + way * share)])) })
    }

    /// Raises the patch's fullness evenly.
    pub fn of_fullness_slider(PatchId(id): PatchId, from: f64, by: f64) -> Self {
        let edit = move |share: f64| Edit::Set(vec![id], Setting::Fullness(Fullness::Value(from + by * share)));
        Self { face: id, edit: Box::new(edit) }
    }
}

/// The modeler with a scene open.
pub struct Rehearsal(Systems);

enum Systems {
    Surfaces(Box<App>),
    All(Box<Headless>),
}

impl Rehearsal {
    /// Only the systems that lead from the model to vertex buffers, at a fixed resolution.
    pub fn of_surfaces(scene: Scene, resolution: usize) -> Self {
        let mut app = App::new();
        app.insert_resource(Model::new(scene, None))
            .init_resource::<Assets<Mesh>>()
            .add_plugins((phase::plugin, surfaces::plugin));
        app.insert_resource(Zoom { resolution: Some(resolution), ..Zoom::default() }).update();
        Self(Systems::Surfaces(Box::new(app)))
    }

    /// Whole frames, with the drag's patch selected so that the inspector and the handles are at work.
    pub fn of_modeler(scene: Scene, drag: &Drag) -> Self {
        let mut modeler = Headless::new(scene);
        modeler.settle();
        modeler.app.insert_resource(Selection { faces: [drag.face].into(), ..Selection::default() });
        modeler.settle();
        Self(Systems::All(Box::new(modeler)))
    }

    /// Drags to a share of the way, and runs one frame.
    pub fn step(&mut self, drag: &Drag, share: f64) -> Result<()> {
        self.app().world_mut().resource_mut::<Model>().document.preview((drag.edit)(share))?;
        self.frame();
        Ok(())
    }

    /// Lets go, which solves splines in full.
    pub fn release(&mut self) {
        self.app().world_mut().resource_mut::<Model>().document.commit();
        self.frame();
    }

    /// Of all surfaces.
    pub fn vertex_count(&mut self) -> usize {
        let world = self.app().world_mut();
        world.query::<&Tessellation>().iter(world).map(|surface| surface.samples.len()).sum()
    }

    fn app(&mut self) -> &mut App {
        match &mut self.0 {
            Systems::Surfaces(app) => app,
            Systems::All(modeler) => &mut modeler.app,
        }
    }

    fn frame(&mut self) {
        match &mut self.0 {
            Systems::Surfaces(app) => app.update(),
            Systems::All(modeler) => drop(modeler.frame()),
        }
    }
}
