//! Whole commands on large inputs, and how their time and memory grow.

use polypatch::{FitOptions, PatchId, ReferenceMesh, Scene, Scheme};

use crate::models::*;
use crate::program::{Cost, cost};
use crate::table::*;

const HEXAGON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/sphere-hexagon.gbp");

/// A binary STL of the sphere of radius 100, with four times `rings` squared triangles.
fn sphere_stl(rings: usize) -> Vec<u8> {
    let point = |i: usize, j: usize| {
        let [down, around] = [i, j].map(|k| std::f64::consts::PI * k as f64 / rings as f64);
        Vec3::new(down.sin() * around.cos(), down.sin() * around.sin(), down.cos()) * 100.0
    };
    let mut bytes = [[0; 80].as_slice(), &(4 * (rings * rings) as u32).to_le_bytes()].concat();
    for (i, j) in (0..rings).flat_map(|i| (0..2 * rings).map(move |j| (i, j))) {
        for corners in
            [[point(i, j), point(i + 1, j), point(i + 1, j + 1)], [point(i, j), point(i + 1, j + 1), point(i, j + 1)]]
        {
            bytes.extend(
                [0; 12]
                    .into_iter()
                    .chain(corners.iter().flatten().flat_map(|&x| (x as f32).to_le_bytes()))
                    .chain([0; 2]),
            );
        }
    }
    bytes
}

pub fn growth_row(work: &str, [small, large]: [Cost; 2]) {
    let time = large.seconds / small.seconds;
    let memory = large.megabytes / small.megabytes;
    let measured = format!("{time:.1} × time, {memory:.1} × memory");
    row(
        work,
        &measured,
        "13 ×; 1 GB",
        time.max(memory) <= 13.0 && large.megabytes <= 1000.0,
        &format!("{}, {:.0} MB", time_text(large.seconds), large.megabytes),
    );
}

pub fn cost_row(work: &str, Cost { seconds, megabytes, .. }: Cost, most_seconds: f64, most_megabytes: f64) {
    let (measured, target) =
        (format!("{}, {megabytes:.0} MB", time_text(seconds)), format!("{most_seconds} s, {most_megabytes} MB"));
    row(work, &measured, &target, seconds <= most_seconds && megabytes <= most_megabytes, "");
}

pub fn large_mesh() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let mut mesh = None;
    std::fs::copy(HEXAGON, folder.join("patch.gbp")).unwrap();
    let costs = [158, 500].map(|rings| {
        std::fs::write(folder.join("mesh.stl"), sphere_stl(rings)).unwrap();
        cost(folder, "fit patch.gbp --scheme mp --mesh mesh.stl -o out.ron")
    });
    time_row(
        "Load and index 1,000,000 triangles",
        seconds(|| mesh = ReferenceMesh::open(folder.join("mesh.stl")).ok()),
        3.0,
        "",
    );
    row(
        "Peak memory of a fit to them",
        &format!("{:.0} MB", costs[1].megabytes),
        "500 MB",
        costs[1].megabytes <= 500.0,
        "",
    );
    for scheme in [Scheme::Cb, Scheme::Mp, Scheme::Gb, Scheme::Hybrid, Scheme::SPatch] {
        let mut scene = Scene::open(HEXAGON).unwrap();
        scene.set_scheme(scheme).unwrap();
        let mut options = FitOptions::default();
        options.tolerance = Some(1.7e-3);
        let fit = || scene.fit(&scene.patch_ids(), mesh.as_ref().unwrap(), &options).unwrap();
        time_row(&format!("{scheme}: fit one patch to them"), seconds(fit), 2.0, "");
    }
    growth_row("`fit`, 100,000 to 1,000,000 triangles", costs);
}

/// Each command has `{}` where the number of faces stands in its file's name.
pub fn scaling() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (faces, size) in [(100, [10, 10]), (1000, [40, 25]), (10_000, [100, 100])] {
        sheet(size).export(folder.join(format!("mp-{faces}.ron")), &Default::default()).unwrap();
        std::fs::write(folder.join(format!("quads-{faces}.obj")), sheet_curves(size)).unwrap();
        std::fs::write(folder.join(format!("mixed-{faces}.obj")), MixedSheet::of(faces).curves()).unwrap();
    }
    for faces in [1000, 10_000] {
        let mut splines = Scene::open(folder.join(format!("mixed-{faces}.obj"))).unwrap();
        splines.export(folder.join(format!("splines-{faces}.ron")), &Default::default()).unwrap();
        // The part has a hole for every fifty faces.
        let removed: Vec<PatchId> = splines.patch_ids().into_iter().skip(25).step_by(50).collect();
        splines.remove_patches(&removed).unwrap();
        splines.export(folder.join(format!("part-{faces}.step")), &Default::default()).unwrap();
    }
    for (work, arguments, faces) in [
        ("MP: `info` on a scene", "info mp-{}.ron", 1000),
        ("MP: `info` on loose curves", "info quads-{}.obj --scheme mp --join-tolerance 0.01", 1000),
        ("MP: `export` to STEP", "export mp-{}.ron --tolerance 0.001 -o out.step", 1000),
        ("MP: `export` to STL", "export mp-{}.ron --resolution 16 -o out.stl", 1000),
        ("MP: `render`", "render mp-{}.ron -o out.png", 1000),
        ("MP: `fair`", "fair mp-{}.ron -o out.ron", 100),
        ("MP: `compare`", "compare mp-{}.ron", 100),
        ("Spline: `export` of curves to STEP", "export mixed-{}.obj -o out.step", 1000),
        ("Spline: `info` on a scene", "info splines-{}.ron", 1000),
        ("Spline: `export` to STL", "export splines-{}.ron --resolution 16 -o out.stl", 1000),
        ("Spline: `render`", "render splines-{}.ron -o out.png", 1000),
        ("Part: `info`", "info part-{}.step", 1000),
        ("Part: `fill`", "fill part-{}.step -o out.step", 1000),
    ] {
        let costs = [faces, 10 * faces].map(|faces| cost(folder, &arguments.replace("{}", &faces.to_string())));
        growth_row(&format!("{work}, from {faces} faces"), costs);
        if work == "Part: `info`" {
            cost_row("`info` on a part of 10,000 faces", costs[1], 5.0, 300.0);
        }
    }
}
