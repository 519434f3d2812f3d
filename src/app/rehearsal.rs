//! Drags in the modeler without its window, for the benchmark to time. This follows the window's insides, and is no part of
//! the stable API.

use std::time::{Duration, Instant};

use bevy::prelude::{App, Assets, Mesh};

use super::headless::Headless;
use super::state::edits::Request;
use super::state::finishing::Finishing;
use super::state::phase;
use super::state::selection::Selection;
use super::state::solving::Solving;
use super::state::workspace::Workspace;
use super::surfaces;
use super::surfaces::detail::Zoom;
use super::surfaces::tessellate::Tessellation;
use crate::document::{Edit, Scene};
use crate::error::{Result, bail};
use crate::library::PatchId;
use crate::math::{Vec3, min_by_score};
use crate::model::FaceId;
use crate::operations::handles::Handle;
use crate::operations::offered::{curve_handles, patch_handles};
use crate::operations::shaping::{Fullness, Setting};
use crate::solve;

/// Of a screen with 60 frames a second.
const FRAME: Duration = Duration::from_micros(16_667);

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

/// The edit at each fraction of the way.
pub struct Drag {
    face: FaceId,
    edit: Box<dyn Fn(f64) -> Edit>,
}

impl Drag {
    /// Moves a handle by a fraction of the patch's size, along no axis or plane of the model.
    pub fn of_handle(scene: &Scene, PatchId(id): PatchId, dragged: Dragged, fraction_of_size: f64) -> Result<Self> {
        let model = &scene.model;
        let patch = solve::patch(model, id)?;
        let face = model.face(id);
        let found = match dragged {
            Dragged::BoundaryPoint => curve_handles(model, face.sides[0].coedges[0].edge).get(1).copied(),
            Dragged::InnerPoint => patch_handles(model, id, &patch).last().copied(),
            Dragged::Center => Some((Handle::Center(id), patch.middle())),
            Dragged::FirstPin => face.through.pins.first().map(|&pin| (Handle::Pin(id, 0), pin)),
            Dragged::Vertex(near) => {
                let vertices = face.coedges().map(|coedge| model.start_of(coedge));
                let handles = vertices.map(|vertex| (Handle::Vertex(vertex), model.vertices()[&vertex]));
                min_by_score(handles, |(_, at)| (at - Vec3::from(near)).norm())
            }
        };
        let Some((handle, start)) = found else { bail!(NotFound: "the patch has no such handle") };
        let way = Vec3::new(0.3, 0.5, 1.0).normalize() * (fraction_of_size * patch.size());
        Ok(Self { face: id, edit: Box::new(move |fraction| Edit::Move(vec![(handle, start + way * fraction)])) })
    }

    /// Raises the patch's fullness evenly.
    pub fn of_fullness_slider(PatchId(id): PatchId, from: f64, by: f64) -> Self {
        let edit = move |fraction: f64| Edit::Set(vec![id], Setting::Fullness(Fullness::Value(from + by * fraction)));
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
        app.insert_resource(Workspace::new(scene, None))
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

    /// Drags to a fraction of the way, and runs one frame.
    pub fn step(&mut self, drag: &Drag, fraction: f64) -> Result<()> {
        self.app().world_mut().resource_mut::<Workspace>().document.preview((drag.edit)(fraction))?;
        self.frame();
        Ok(())
    }

    /// Lets go, which solves splines in full.
    pub fn release(&mut self) {
        self.app().world_mut().resource_mut::<Workspace>().document.commit();
        self.frame();
    }

    /// Lets go as the mouse does, and runs frames until the steps have followed. Returns how long each frame took.
    pub fn release_and_follow(&mut self) -> Vec<Duration> {
        self.app().world_mut().write_message(Request::Commit);
        let mut frames = vec![];
        loop {
            let start = Instant::now();
            self.frame();
            frames.push(start.elapsed());
            let world = self.app().world();
            if !world.resource::<Solving>().is_busy() && !world.resource::<Finishing>().is_busy() {
                return frames;
            }
            std::thread::sleep(FRAME.saturating_sub(start.elapsed()));
        }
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
