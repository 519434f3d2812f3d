//! Conversion to NURBS, and export.

use polypatch::{ExportOptions, NurbsMode, Scene, Scheme};

use crate::models::*;
use crate::open_cascade;
use crate::program::cost;
use crate::table::*;

pub fn s_patch() {
    let mut scene = quintic_pentagon();
    scene.set_scheme(Scheme::SPatch).unwrap();
    let patch = scene.patches().unwrap().remove(0);
    let time = |mode, rotation| {
        let mut options = ExportOptions::default();
        options.nurbs = mode;
        options.rotation = rotation;
        median_time(15, || scene.to_nurbs(&options).unwrap())
    };
    let composition = format!("composition {}", time_text(seconds(|| patch.to_bezier_by_composition().unwrap())));
    time_row("S-patch of depth 8 to trimmed NURBS", time(NurbsMode::Trimmed, Some(0.0)), 0.02, &composition);
    time_row("The same, with the search for the best rotation", time(NurbsMode::Trimmed, None), 0.02, "");
    time_row("The same, to five exact kites", time(NurbsMode::Exact, None), 0.02, "");
}

pub fn export() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out.step");
    let file =
        published("cagd86.lop").unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/triangle.lop").into());
    let time = best_time(10, || Scene::open(&file).unwrap().export(&out, &Default::default()).unwrap());
    let work = format!("Read {}, fill it, write fitted STEP", file.file_name().unwrap().display());
    match open_cascade::seconds("benches/occ_fill.py", &[file.to_str().unwrap()]) {
        Some(theirs) => time_row(&work, time, theirs, ""),
        None => time_row(&work, time, 0.02, "Open CASCADE is not installed"),
    }
}

pub fn curves_to_step() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let sheet = MixedSheet::of(1000);
    for (input, text) in [("G2 curves", sheet.curves()), ("a G1 cage", sheet.cage())] {
        std::fs::write(folder.join("sheet.obj"), text).unwrap();
        let time = |scheme: &str| cost(folder, &format!("export sheet.obj --scheme {scheme} -o out.step")).seconds;
        let (spline, mp) = (time("spline"), time("mp"));
        time_row(&format!("Spline: {input} to STEP, 1,000 mixed patches"), spline, 2.0, "");
        ratio_row("The same, relative to MP", spline / mp, 4.0, &format!("MP {}", time_text(mp)));
    }
}

pub fn fine_meshes() {
    /// The most that still counts as level, given how times vary between runs.
    const LEVEL: f64 = 1.25;
    let folder = tempfile::tempdir().unwrap();
    let mut scene = quintic_pentagon();
    let mut per_vertex = |scheme: Scheme, resolution: usize| {
        scene.set_scheme(scheme).unwrap();
        scene.export(folder.path().join("patch.ron"), &Default::default()).unwrap();
        let whole = cost(folder.path(), &format!("export patch.ron --resolution {resolution} -o out.ply"));
        let vertices = 1 + 5 * resolution * (resolution + 1) / 2;
        1e9 * whole.seconds / vertices as f64
    };
    for scheme in [Scheme::Gb, Scheme::Mp] {
        let time = per_vertex(scheme, 400);
        row(
            &format!("{scheme} to PLY: time a vertex at resolution 400"),
            &format!("{time:.0} ns"),
            "300 ns",
            time <= 300.0,
            "",
        );
    }
    let times = [256, 400, 1024].map(|resolution| per_vertex(Scheme::Mp, resolution));
    ratio_row(
        "MP to PLY: time a vertex at resolutions 400 and 1024, relative to 256",
        times[1].max(times[2]) / times[0],
        LEVEL,
        &format!("{:.0}, {:.0} and {:.0} ns", times[0], times[1], times[2]),
    );
}
