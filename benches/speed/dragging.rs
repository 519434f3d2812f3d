//! Drag steps, each timed in two ways: from the edit to the vertex buffers at a fixed resolution, and as a whole frame
//! of the modeler, with its panels, handles, curves and adaptive detail. Neither draws.

use bevy::prelude::{App, Assets, Mesh};

use crate::app::state::model::Model;
use crate::app::state::phase;
use crate::app::state::selection::Selection;
use crate::app::surfaces;
use crate::app::surfaces::detail::Zoom;
use crate::app::surfaces::tessellate::Tessellation;
use crate::app::tests::harness::{Modeler, sample};
use crate::math::{Vec3, largest, min_by_score};
use crate::models::*;
use crate::network::FaceId;
use crate::patch::Scheme;
use crate::scene::{Edit, Fullness, Handle, Scene, Setting, curve_handles, patch_handles};
use crate::spline::Continuity;
use crate::table::*;

const STEPS: usize = 200;
/// Gives a five-sided patch of the papers 10,401 vertices.
const PENTAGON_RESOLUTION: usize = 64;
const NETWORK_RESOLUTION: usize = 16;

/// Only the systems that lead from the model to vertex buffers.
fn surfaces_only(scene: Scene, resolution: usize) -> App {
    let mut app = App::new();
    app.insert_resource(Model::new(scene, None))
        .init_resource::<Assets<Mesh>>()
        .add_plugins((phase::plugin, surfaces::plugin));
    app.insert_resource(Zoom { resolution: Some(resolution), ..Zoom::default() }).update();
    app
}

fn vertex_count(app: &mut App) -> usize {
    app.world_mut().query::<&Tessellation>().iter(app.world()).map(|surface| surface.samples.len()).sum()
}

struct Drag<'a> {
    scene: &'a Scene,
    /// Selected, so that the inspector and the handles are at work.
    face: FaceId,
    resolution: usize,
    /// The edit at a share of the way.
    edit: &'a dyn Fn(f64) -> Edit,
}

/// Seconds.
struct Timing {
    /// The median step, and the slowest.
    step: f64,
    slowest: f64,
    /// The median whole frame.
    frame: f64,
    /// Letting go, which solves splines in full.
    release: f64,
}

impl Drag<'_> {
    fn time(&self) -> Timing {
        let preview = |app: &mut App, step: usize| {
            let edit = (self.edit)(step as f64 / STEPS as f64);
            app.world_mut().resource_mut::<Model>().document.preview(edit).unwrap();
        };
        let mut app = surfaces_only(self.scene.clone(), self.resolution);
        let steps: Vec<f64> = (1..=STEPS).map(|step| seconds(|| (preview(&mut app, step), app.update()))).collect();
        let release = seconds(|| (app.world_mut().resource_mut::<Model>().document.commit(), app.update()));
        drop(app);

        let mut modeler = Modeler::with(self.scene.clone());
        modeler.app.insert_resource(Selection { faces: [self.face].into(), ..Selection::default() });
        modeler.settle();
        let frames = (1..=STEPS).map(|step| seconds(|| (preview(&mut modeler.app, step), modeler.frame())));
        Timing {
            slowest: largest(steps.iter().copied()),
            step: median(steps),
            frame: median(frames.collect()),
            release,
        }
    }

    fn row(&self, work: &str, target: f64) -> Timing {
        let timing = self.time();
        let mut beside = format!("whole frame {}", time_text(timing.frame));
        if self.scene.network.face(self.face).scheme == Scheme::Spline {
            beside += &format!(", slowest step {}, release {}", time_text(timing.slowest), time_text(timing.release));
        }
        time_row(work, timing.step, target, &beside);
        timing
    }
}

/// Moves a handle by `reach`, along no axis or plane of the model.
fn pull((handle, start): (Handle, Vec3), reach: f64) -> impl Fn(f64) -> Edit {
    move |share| Edit::Move(vec![(handle, start + Vec3::new(0.3, 0.5, 1.0).normalize() * (reach * share))])
}

/// A tenth of the patch's size in 200 steps is about a pixel a step.
fn reach(scene: &Scene, face: FaceId) -> f64 {
    0.1 * scene.network.patch(face).unwrap().size()
}

fn boundary_point(scene: &Scene, face: FaceId) -> (Handle, Vec3) {
    curve_handles(&scene.network, scene.network.face(face).sides[0].uses[0].edge)[1]
}

pub fn one_patch() {
    for scheme in [Scheme::Cb, Scheme::Mp, Scheme::Gb, Scheme::Hybrid, Scheme::SPatch] {
        let (mut scene, face) = (quintic_pentagon(), FaceId(0));
        scene.set_scheme(scheme).unwrap();
        assert_eq!(vertex_count(&mut surfaces_only(scene.clone(), PENTAGON_RESOLUTION)), 10_401);
        let row = |work: &str, edit: &dyn Fn(f64) -> Edit, target: f64| {
            Drag { scene: &scene, face, resolution: PENTAGON_RESOLUTION, edit }
                .row(&format!("{scheme}: {work}"), target);
        };
        let target = if scheme == Scheme::SPatch { 8e-3 } else { 1e-3 };
        row("drag a boundary point", &pull(boundary_point(&scene, face), reach(&scene, face)), target);
        let inner_handles = patch_handles(&scene.network, face, &scene.network.patch(face).unwrap());
        if let Some(&inner) = inner_handles.last().filter(|_| scheme != Scheme::Cb) {
            let work = if scheme.has_center() { "drag the center" } else { "drag a control point" };
            row(work, &pull(inner, reach(&scene, face)), target);
        }
        if scheme.has_center() {
            let slide = |share: f64| Edit::Set(vec![face], Setting::Fullness(Fullness::Value(0.6 + 0.1 * share)));
            row("step of the fullness slider", &slide, 8e-3);
        }
    }
}

pub fn splines() {
    let (mut pentagon, face) = (quintic_pentagon(), FaceId(0));
    pentagon.set_scheme(Scheme::Spline).unwrap();
    let has_enough = |&resolution: &usize| vertex_count(&mut surfaces_only(pentagon.clone(), resolution)) >= 10_000;
    let resolution = (PENTAGON_RESOLUTION..).step_by(4).find(has_enough).unwrap();
    let patch = pentagon.network.patch(face).unwrap();
    let edit = pull((Handle::Center(face), patch.middle()), reach(&pentagon, face));
    Drag { scene: &pentagon, face, resolution, edit: &edit }.row("Spline: drag the center", 2e-3);

    let aside = patch.middle().lerp(&boundary_point(&pentagon, face).1, 0.4);
    pentagon.edit(&Edit::AddPin(face, patch.position(patch.closest(aside, &patch.landmarks())))).unwrap();
    let edit = pull((Handle::Pin(face, 0), pentagon.network.face(face).through.pins[0]), reach(&pentagon, face));
    Drag { scene: &pentagon, face, resolution, edit: &edit }.row("Spline: drag a pin", 2e-3);

    let sphere = sample("Sphere");
    let edit = pull(boundary_point(&sphere, face), 0.1 * reach(&sphere, face));
    Drag { scene: &sphere, face, resolution: 32, edit: &edit }.row("Spline: drag a curve of a G2 sphere", 16e-3);
}

/// The same vertex of the same sheet, with 100 faces around it and with 10,000.
fn vertex_among(name: &str, sheet: impl Fn(usize) -> Scene, near: Vec3, target: f64) {
    let time = |faces: usize| {
        let scene = sheet(faces);
        let (&vertex, &start) = min_by_score(scene.network.vertices(), |(_, at)| (*at - near).norm()).unwrap();
        let face = scene.network.faces_on(scene.network.edges_at(vertex)[0])[0];
        let edit = pull((Handle::Vertex(vertex), start), reach(&scene, face));
        let drag = Drag { scene: &scene, face, resolution: NETWORK_RESOLUTION, edit: &edit };
        if faces == 100 {
            drag.time()
        } else {
            drag.row(&format!("{name}: drag a vertex among 10,000 patches"), target)
        }
    };
    let (small, large) = (time(100), time(10_000));
    let beside = format!("among 100: {}, whole frame {}", time_text(small.step), time_text(small.frame));
    ratio_row("The same, relative to 100 patches", large.step / small.step, 1.5, &beside);
}

pub fn networks() {
    vertex_among("MP", |faces| sheet([faces.isqrt(); 2]), Vec3::new(5.0, 5.0, 0.0), 4e-3);
    let splines = |faces| {
        let scene = from_obj(&MixedSheet::of(faces).curves(), None);
        let network = &scene.network;
        assert!(network.faces().len() == faces && network.faces().values().all(|face| face.scheme == Scheme::Spline));
        let mut inner_edges = network.edges().iter().filter(|&(&id, _)| network.faces_on(id).len() == 2);
        assert!(inner_edges.all(|(_, edge)| edge.continuity == Continuity::G2));
        scene
    };
    vertex_among("Spline, G2", splines, Vec3::new(6.0, 2.8, 0.0), 8e-3);

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sheet.ron");
    sheet([40, 25]).export(&file, &Default::default()).unwrap();
    let time = median_time(5, || surfaces_only(Scene::open(&file).unwrap(), NETWORK_RESOLUTION));
    time_row("MP: open and tessellate 1,000 patches", time, 0.5, "");
}
