//! Input that is rough, or large in one way only.

use polypatch::Scene;

use crate::commands::{cost_row, growth_row};
use crate::models::{self, MixedSheet, Vec2, Vec3, height, vertex_line};
use crate::program::{cost, cost_of_refusal};
use crate::table::*;

/// The mixed sheet, with its vertices shaken, a crease along it, and a fin across it that is thinner than its faces are wide.
fn rough_cage() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    MixedSheet::of(1000).cage_on(|at| {
        let at = at + Vec2::from_fn(|_, _| 0.3 * (rng.f64() - 0.5));
        let into_fin = (at.x - 18.0).clamp(-2.0, 2.0);
        let rise = 0.5 * (4.0 - into_fin * into_fin);
        Vec3::new(at.x - 0.9 * into_fin, at.y, height(at.x, at.y) + rise - 0.8 * (at.y - 10.0).abs())
    })
}

pub fn irregular_cage() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cage.obj"), rough_cage()).unwrap();
    let [spline, mp, subdivided] = ["--scheme spline", "--scheme mp", "--subdivision"]
        .map(|option| cost(folder.path(), &format!("export cage.obj {option} -o out.step")));
    let beside = format!("{:.1} processor-seconds, MP {:.1}", spline.processor_seconds, mp.processor_seconds);
    let work = "Spline: a rough cage of 1,000 faces to STEP, relative to MP";
    ratio_row(work, spline.processor_seconds / mp.processor_seconds, 3.0, &beside);
    time_row("The same, with `--subdivision`", subdivided.seconds, 1.0, "");
}

pub fn sketches() {
    let folder = tempfile::tempdir().unwrap();
    for file in models::sketches() {
        std::fs::copy(&file, folder.path().join("sketch.obj")).unwrap();
        let patches = Scene::open(&file).unwrap().patch_ids().len();
        let time = cost(folder.path(), "export sketch.obj -o out.step").processor_seconds;
        let work = format!("{} to STEP: processor time a patch", file.file_name().unwrap().display());
        time_row(&work, time / patches as f64, 15e-3, &format!("{patches} patches"));
    }
}

/// As mesh programs write one, with four decimals. `first` is the number of its first vertex in the file.
fn polyline(first: usize, points: impl Iterator<Item = Vec3>) -> String {
    let lines: Vec<String> = points.map(|point| format!("v {:.4} {:.4} {:.4}\n", point.x, point.y, point.z)).collect();
    let numbers: String = (first..first + lines.len()).map(|number| format!(" {number}")).collect();
    format!("{}l{numbers}\n", lines.concat())
}

fn on_sheet(x: f64, y: f64) -> Vec3 {
    100.0 * Vec3::new(x, y, height(x, y))
}

/// Five polylines each way across the wavy sheet.
fn polyline_network(points: usize) -> String {
    let each = points / 10;
    let line = |k: usize| {
        let point = move |step: usize| {
            let (along, across) = (4.0 * step as f64 / (each - 1) as f64, (k / 2) as f64);
            if k.is_multiple_of(2) { on_sheet(along, across) } else { on_sheet(across, along) }
        };
        polyline(1 + k * each, (0..each).map(point))
    };
    (0..10).map(line).collect()
}

fn on_ring(turns: f64, radius: f64) -> Vec3 {
    let (sin, cos) = (std::f64::consts::TAU * turns).sin_cos();
    on_sheet(radius * cos, radius * sin)
}

/// One loop of so many lines, with a corner at every vertex.
fn toothed_loop(curves: usize) -> String {
    let point = |k: usize| on_ring((k % curves) as f64 / curves as f64, 1.0 + (k % 2) as f64 * 4.0 / curves as f64);
    polyline(1, (0..=curves).map(point))
}

/// Spread evenly within a ring, as the seeds of a sunflower are.
fn pins(count: usize) -> String {
    const GOLDEN_TURN: f64 = 0.381_966_011_250_105;
    let pin = |k: usize| on_ring(GOLDEN_TURN * k as f64, 0.95 * (k as f64 / count as f64).sqrt());
    (0..count).map(pin).map(vertex_line).collect()
}

/// Circles that are nearer to each other than the join tolerance.
fn close_sections(count: usize) -> String {
    const POINTS: usize = 24;
    let section = |level: usize| {
        let point = move |k: usize| on_ring((k % POINTS) as f64 / POINTS as f64, 1.0).xy().push(0.05 * level as f64);
        polyline(1 + level * (POINTS + 1), (0..=POINTS).map(point))
    };
    (0..count).map(section).collect()
}

pub fn large() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let write = |name: &str, text: String| std::fs::write(folder.join(name), text).unwrap();
    let growth = |sizes: [usize; 2], input: fn(usize) -> String, arguments: &str| {
        sizes.map(|size| {
            write("in.obj", input(size));
            cost(folder, arguments)
        })
    };
    let costs = growth([10_000, 100_000], polyline_network, "export in.obj -o out.step");
    time_row("Polylines with 100,000 points to STEP", costs[1].seconds, 2.0, "");
    growth_row("The same, from 10,000 points", costs);
    growth_row("One loop to STEP, from 100 curves", growth([100, 1000], toothed_loop, "export in.obj -o out.step"));

    write("ring.obj", polyline(1, (0..=100).map(|k| on_ring(f64::from(k % 100) / 100.0, 1.0))));
    let through = "export ring.obj --through in.obj -o out.step";
    let costs = growth([1000, 10_000], pins, through);
    cost_row("A patch through 10,000 pins", costs[1], 5.0, 150.0);
    growth_row("The same, from 1,000 pins", costs);
    write("in.obj", pins(10_001));
    cost_row("Refuse 10,001 pins", cost_of_refusal(folder, through), 1.0, 150.0);
    write("in.obj", close_sections(2001));
    let loft = "export in.obj --loft -o out.step";
    cost_row("Refuse a loft of 2,001 close sections", cost_of_refusal(folder, loft), 1.0, 150.0);
}
