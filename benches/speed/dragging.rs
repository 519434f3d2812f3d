//! Drag steps, each timed in two ways: from the edit to the vertex buffers at a fixed resolution, and as a whole frame
//! of the modeler, with its panels, handles, curves and adaptive detail. Neither draws.

use polypatch::rehearsal::{Drag, Dragged, Rehearsal};
use polypatch::{Continuity, ExportOptions, Scene, Scheme};

use crate::models::*;
use crate::table::*;

const STEPS: usize = 200;
/// How far a handle goes, as a fraction of its patch's size. That is about a pixel a step.
const REACH: f64 = 0.1;
/// Gives a five-sided patch of the papers 10,401 vertices.
const PENTAGON_RESOLUTION: usize = 64;
const NETWORK_RESOLUTION: usize = 16;

/// Seconds.
struct Timing {
    /// The median step, and the slowest.
    step: f64,
    slowest: f64,
    /// The median whole frame.
    frame: f64,
    /// Letting go.
    release: f64,
}

impl Timing {
    fn of(scene: &Scene, drag: &Drag, resolution: usize) -> Self {
        let time_steps = |rehearsal: &mut Rehearsal| -> Vec<f64> {
            (1..=STEPS).map(|step| seconds(|| rehearsal.step(drag, step as f64 / STEPS as f64).unwrap())).collect()
        };
        let mut surfaces = Rehearsal::of_surfaces(scene.clone(), resolution);
        let steps = time_steps(&mut surfaces);
        let release = seconds(|| surfaces.release());
        drop(surfaces);
        let frames = time_steps(&mut Rehearsal::of_modeler(scene.clone(), drag));
        let slowest = steps.iter().copied().fold(0.0, f64::max);
        Self { slowest, step: median(steps), frame: median(frames), release }
    }

    fn row(&self, scheme: Scheme, work: &str, target: f64) {
        let mut beside = format!("whole frame {}", time_text(self.frame));
        if scheme == Scheme::Spline {
            beside += &format!(", slowest step {}, release {}", time_text(self.slowest), time_text(self.release));
        }
        time_row(&format!("{scheme}: {work}"), self.step, target, &beside);
    }
}

pub fn one_patch() {
    for scheme in [Scheme::Cb, Scheme::Mp, Scheme::Gb, Scheme::Hybrid, Scheme::SPatch] {
        let mut scene = quintic_pentagon();
        scene.set_scheme(scheme).unwrap();
        assert_eq!(Rehearsal::of_surfaces(scene.clone(), PENTAGON_RESOLUTION).vertex_count(), 10_401);
        let patch = scene.list_patches().remove(0);
        let row = |work: &str, drag: Drag, target: f64| {
            Timing::of(&scene, &drag, PENTAGON_RESOLUTION).row(scheme, work, target)
        };
        let handle = |dragged| Drag::of_handle(&scene, patch.id, dragged, REACH).unwrap();
        let target = if scheme == Scheme::SPatch { 8e-3 } else { 1e-3 };
        row("drag a boundary point", handle(Dragged::BoundaryPoint), target);
        if scheme == Scheme::SPatch {
            row("drag a control point", handle(Dragged::InnerPoint), target);
        }
        if patch.center.is_some() {
            row("drag the center", handle(Dragged::Center), target);
            row("step of the fullness slider", Drag::of_fullness_slider(patch.id, 0.6, 0.1), 8e-3);
        }
    }
}

pub fn splines() {
    let row = |work: &str, scene: &Scene, dragged, reach: f64, resolution: usize, target: f64| {
        let drag = Drag::of_handle(scene, scene.patch_ids()[0], dragged, reach).unwrap();
        Timing::of(scene, &drag, resolution).row(Scheme::Spline, work, target);
    };
    let mut pentagon = quintic_pentagon();
    pentagon.set_scheme(Scheme::Spline).unwrap();
    let has_enough =
        |&resolution: &usize| Rehearsal::of_surfaces(pentagon.clone(), resolution).vertex_count() >= 10_000;
    let resolution = (PENTAGON_RESOLUTION..).step_by(4).find(has_enough).unwrap();
    row("drag the center", &pentagon, Dragged::Center, REACH, resolution, 2e-3);

    let id = pentagon.patch_ids()[0];
    let aside = pentagon.patch(id).unwrap().evaluate(0.3, -0.25).unwrap().position;
    pentagon.add_pin(id, aside).unwrap();
    row("drag a pin", &pentagon, Dragged::FirstPin, REACH, resolution, 2e-3);

    let sphere = Scene::open(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/sphere.ron")).unwrap();
    row("drag a curve of a G2 sphere", &sphere, Dragged::BoundaryPoint, 0.1 * REACH, 32, 16e-3);
}

/// The same vertex of the same sheet, with 100 faces around it and with 10,000.
fn vertex_among(scheme: Scheme, sheet: impl Fn(usize) -> Scene, near: [f64; 3], target: f64) {
    let [small, large] = [100, 10_000].map(|faces| {
        let scene = sheet(faces);
        let drag = Drag::of_handle(&scene, scene.patch_near(near).unwrap(), Dragged::Vertex(near), REACH).unwrap();
        Timing::of(&scene, &drag, NETWORK_RESOLUTION)
    });
    large.row(scheme, "drag a vertex among 10,000 patches", target);
    let beside = format!("among 100: {}, whole frame {}", time_text(small.step), time_text(small.frame));
    ratio_row("The same, relative to 100 patches", large.step / small.step, 1.5, &beside);
}

pub fn networks() {
    vertex_among(Scheme::Mp, |faces| sheet([faces.isqrt(); 2]), [5.0, 5.0, 0.0], 4e-3);
    let splines = |faces| {
        let scene = read_by_the_program("in.obj", &MixedSheet::of(faces).curves(), "");
        let patches = scene.list_patches();
        assert!(patches.len() == faces && patches.iter().all(|patch| patch.scheme == Scheme::Spline));
        assert!(scene.list_curves().iter().all(|curve| curve.patches.len() < 2 || curve.continuity == Continuity::G2));
        scene
    };
    vertex_among(Scheme::Spline, splines, [6.0, 2.8, 0.0], 8e-3);

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sheet.ron");
    sheet([40, 25]).export(&file, &ExportOptions::default()).unwrap();
    let time = median_time(5, || Rehearsal::of_surfaces(Scene::open(&file).unwrap(), NETWORK_RESOLUTION));
    time_row("MP: open and tessellate 1,000 patches", time, 0.5, "");
}

/// The top of the sample mouse is dragged, each time to another height, and its slot, round, parting line and wall follow.
pub fn mouse_steps() {
    const TOP: [f64; 3] = [0.0, 0.0, 60.0];
    let scene = Scene::open(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/finished-mouse.ron")).unwrap();
    let drag = Drag::of_handle(&scene, scene.patch_near(TOP).unwrap(), Dragged::Vertex(TOP), 0.2 * REACH).unwrap();
    let mut modeler = Rehearsal::of_modeler(scene, &drag);
    let (mut waits, mut slowest_frames) = (vec![], vec![]);
    for fraction in [0.2, 0.4, 0.6, 0.8, 1.0] {
        modeler.step(&drag, fraction).unwrap();
        let mut frames = vec![];
        waits.push(seconds(|| frames = modeler.release_and_follow()));
        slowest_frames.push(frames.iter().max().unwrap().as_secs_f64());
        // The verdict is worked out meanwhile, as it is while a designer looks.
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    time_row("The mouse's four steps, after a drag's release", median(waits), 0.3, "");
    time_row("The slowest frame meanwhile", median(slowest_frames), 16e-3, "");
}
