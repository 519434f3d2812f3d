//! What the commands say of their results.

use polypatch::{Scene, Severity};
use serde_json::json;

use crate::harness::*;

fn housing() -> String {
    format!("{ROOT}/scenes/housing.step")
}

#[test]
fn every_command_that_writes_ends_with_its_verdict_and_takes_json() {
    let folder = Folder::new();
    let sphere = scene("sphere");
    folder.write("ball.ply", std::fs::read(format!("{ROOT}/scenes/sphere.ply")).unwrap());
    for (command, options) in [
        ("export", "-o out.step"),
        ("export", "-o out.stl"),
        ("fill", "-o out.ron"),
        ("heal", "-o out.ron"),
        ("fair", "--scheme mp -o out.ron"),
        ("fit", "--mesh ball.ply --tolerance 0.5 -o out.ron"),
        ("render", "-o out.png"),
    ] {
        let ran = folder.succeed(command, &sphere, options);
        assert!(ran.out.is_empty() || command == "fit" || command == "fair", "{ran:?}");
        assert!(ran.err.ends_with(": 1 solid, 0 free edges\n"), "{ran:?}");
        let report = folder.json(command, &sphere, options);
        assert!(report["solids"] == 1 && report["free_edges"] == 0 && report["sound"] == true, "{report}");
        let ball = 4.0 / 3.0 * std::f64::consts::PI * 50f64.powi(3);
        assert!((report["volume"].as_f64().unwrap() / ball - 1.0).abs() < 0.02, "{report}");
    }
}

#[test]
fn fill_counts_the_holes_that_it_filled_and_left() {
    let folder = Folder::new();
    let ran = folder.succeed("fill", &housing(), "--json --at 49,-30,22 -o one.step");
    assert!(ran.err.lines().last().unwrap().starts_with("Filled 1 of 3 holes: 0 solids"), "{ran:?}");
    let all = folder.json("fill", &housing(), "--strict -o all.step");
    let methods: Vec<_> = all["holes"].as_array().unwrap().iter().map(|hole| &hole["method"]).collect();
    assert!(methods.len() == 3 && methods.contains(&&json!("blend")) && all["solids"] == 1, "{all}");
}

#[test]
fn strict_leaves_the_old_file_on_any_warning() {
    let folder = Folder::new();
    let closed = everyday("iges-occ-cone-faces.igs");
    for (command, file, options, code) in [
        ("export", housing(), "", "opening"),
        ("fill", closed, "", "nothing-to-do"),
        ("fill", housing(), "--at 900,0,0", "far-point"),
        ("fill", housing(), "--replace 0,900,0", "far-point"),
        ("export", case("sphere-hexagon.gbp"), "--scheme cb --nurbs exact", "not-portable"),
    ] {
        folder.write("out.step", "old");
        let ran = folder.run(command, &file, &format!("{options} --json --strict -o out.step"));
        assert!(ran.code == 1 && faults(&serde_json::from_str(&ran.out).unwrap()).contains(&code), "{ran:?}");
        assert_eq!(std::fs::read(folder.path("out.step")).unwrap(), b"old");
        folder.succeed(command, &file, &format!("{options} -o out.step"));
    }
}

#[test]
fn a_mesh_never_replaces_its_curves_but_a_scene_or_a_part_can_be_saved_over_itself() {
    let folder = Folder::new();
    let curves = std::fs::read(case("clean.obj")).unwrap();
    folder.write("a.obj", &curves);
    for name in ["a.obj", "./a.obj"] {
        assert_eq!(folder.run("export", "a.obj", &format!("-o {name}")).code, 1);
        assert_eq!(std::fs::read(folder.path("a.obj")).unwrap(), curves);
    }
    for name in ["a.ron", "a.step"] {
        folder.succeed("export", "a.obj", &format!("-o {name}"));
        folder.succeed("export", name, &format!("-o {name}"));
    }
}

#[test]
fn info_counts_the_continuity_that_was_reached() {
    let folder = Folder::new();
    let smooth = folder.json("info", &case("sphere-network.obj"), "--scheme mp");
    let creased = folder.json("info", &case("sphere-network.obj"), "--scheme c0-coons");
    assert!(smooth["continuity"]["g1"] == 12 && faults(&smooth).is_empty(), "{smooth}");
    assert!(creased["continuity"]["g0"] == 12 && faults(&creased).contains(&"crease"), "{creased}");
    if let Some(file) = shared("cases/mouse-parting-line.ron") {
        assert!(faults(&folder.json("info", &file, "")).contains(&"curvature-jump"));
    }
}

#[test]
fn the_library_gives_the_same_verdict_with_the_worst_first() {
    let verdict = Scene::open(housing()).unwrap().verdict();
    let report = Folder::new().json("info", &housing(), "");
    assert!(verdict.is_sound() && report["free_edges"] == verdict.free_edges && verdict.volume.is_none());
    assert_eq!(verdict.diagnostics.iter().map(|found| found.code()).collect::<Vec<_>>(), faults(&report));
    assert!(verdict.diagnostics.iter().all(|found| found.severity() == Severity::Warning && found.place().is_some()));
}
