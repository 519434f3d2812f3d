//! NURBS exports of the project's own models, as Open CASCADE reads them.

use crate::harness::*;

#[test]
fn all_three_modes_arrive_whole_in_step_and_iges() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    let triangle = case("triangle.lop");
    let pentagon = case("clean.obj");
    let quad = case("cushion.mp");
    let cases = [
        (&pentagon, "--scheme hybrid", "fitted", 5),
        (&pentagon, "--scheme kato --quadratic", "fitted", 5),
        (&triangle, "--scheme c0-coons", "fitted", 3),
        (&triangle, "--scheme cb --bezier-frame 4", "exact", 3),
        (&triangle, "--scheme cb --bezier-frame 4 --low-degree", "trimmed", 1),
        (&triangle, "--scheme warren", "trimmed", 1),
        (&pentagon, "--scheme cb --bezier-frame 3", "exact", 5),
        (&pentagon, "--scheme cb --bezier-frame 3", "trimmed", 1),
        (&pentagon, "--scheme s-patch", "exact", 5),
        (&pentagon, "--scheme s-patch", "trimmed", 1),
        (&pentagon, "--scheme warren", "exact", 5),
        (&quad, "--scheme cb --bezier-frame 3", "exact", 4),
        (&quad, "--scheme gb", "exact", 1),
    ];
    let export = |(k, (file, options, mode, _)): (usize, &(&String, &str, &str, usize))| {
        ["step", "igs"].map(|extension| {
            folder.export_with_points(file, options, &format!("--nurbs {mode}"), &format!("{k}.{extension}"))
        })
    };
    let reports = inspect(&cases.iter().enumerate().flat_map(export).collect::<Vec<_>>());
    for (case, report) in cases.iter().flat_map(|case| [case; 2]).zip(reports) {
        let allowed = if case.2 == "fitted" { 2e-3 } else { 1e-6 };
        assert!(
            report.valid
                && report.faces == case.3
                && report.distance < allowed
                && report.crease < 0.1
                && report.edge_tolerance < 1e-5,
            "{case:?}: {report:?}"
        );
    }
}

#[test]
fn the_samples_export_as_shells_and_solids() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    let files = [(0, scene("mouse")), (1, scene("car")), (2, case("vertex-blend.ron")), (3, scene("pocket"))]
        .map(|(number, file)| folder.export_with_points(&file, "", "", &format!("{number}.step")));
    let [mouse, car, blend, pocket] = &inspect(&files)[..] else { unreachable!() };
    assert!([mouse, car, blend, pocket].iter().all(|report| report.valid && report.is_tight("spline")));
    assert!(mouse.solids == 1 && mouse.free_edges == 0 && mouse.volume > 0.0, "{mouse:?}");
    assert!(car.solids == 0 && car.crease < 0.05 && blend.crease < 0.05, "{car:?} {blend:?}");
    assert!([mouse, car, pocket].iter().all(|report| report.curvature_jump < 0.03), "{mouse:?} {car:?} {pocket:?}");
}

#[test]
fn a_solid_and_a_sheet_share_one_file() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    folder.write(
        "both.obj",
        std::fs::read_to_string(case("prism-cage.obj")).unwrap() + "v 90 0 0\nv 99 0 0\nv 90 9 0\nf -3 -2 -1\n",
    );
    let report = &inspect(&[folder.export_with_points("both.obj", "", "", "both.step")])[0];
    assert!(report.valid && report.solids == 1 && report.free_edges == 3, "{report:?}");
}

#[test]
fn what_cad_programs_cannot_take_is_refused_or_warned_of() {
    let folder = Folder::new();
    let hexagon = case("sphere-hexagon.gbp");
    let warned = folder.succeed("export", &hexagon, "--scheme cb --nurbs exact -o high.step");
    assert!(
        warned.err.contains("degree 38 is above 25")
            && warned.err.contains("FreeCAD")
            && folder.path("high.step").exists()
    );
    for (options, reason) in [
        ("--scheme kato --nurbs exact", "positive weights"),
        ("--scheme warren --nurbs trimmed", "positive weights"),
        ("--scheme s-patch --nurbs trimmed --enlarge 1.6", "outside the surface"),
    ] {
        for name in ["forced.step", "forced.igs"] {
            folder.write(name, "old");
            let refused = folder.run("export", &hexagon, &format!("{options} -o {name}"));
            assert!(
                refused.code == 1
                    && refused.err.contains(reason)
                    && std::fs::read(folder.path(name)).unwrap() == b"old",
                "{refused:?}"
            );
            assert!(folder.succeed("export", &hexagon, &format!("{options} --force -o {name}")).err.contains(reason));
            let written = std::fs::read_to_string(folder.path(name)).unwrap();
            assert!(written.len() > 1000 && !written.contains("NaN") && !written.contains("inf"));
        }
    }
    let spline = folder.run("export", &case("triangle.lop"), "--scheme cb --nurbs exact -o x.step");
    assert!(
        spline.code == 1 && spline.err.contains("spline boundaries (side 0)") && spline.err.contains("--bezier-frame"),
        "{spline:?}"
    );
    assert!(
        folder
            .succeed("export", &case("triangle.lop"), "--scheme cb --nurbs exact --bezier-frame 5 -o x.step")
            .err
            .contains("moved the surface by up to")
    );
}

#[test]
fn the_judges_object_to_what_open_cascade_would_mend() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    folder.succeed("export", &scene("sphere"), "--scheme mp --nurbs single -o sound.step");
    let text = std::fs::read_to_string(folder.path("sound.step")).unwrap();
    // These entities end with the flag that says which way round they are.
    let turned = |text: &str, entity: &str, count: usize| {
        let mut left = count;
        let turn = |instance: &str| {
            let Some(start) = instance.strip_suffix(".T.);").filter(|_| instance.contains(entity) && left > 0) else {
                return instance.to_owned();
            };
            left -= 1;
            format!("{start}.F.);")
        };
        text.split_inclusive(';').map(turn).collect::<String>()
    };
    folder.write("face.step", turned(&text, "ADVANCED_FACE", 1));
    folder.write("loop.step", turned(&text, "FACE_OUTER_BOUND", 1));
    folder.write("solid.step", turned(&turned(&text, "ADVANCED_FACE", 8), "FACE_OUTER_BOUND", 8));
    let printed =
        script("strict_judges.py", ["sound", "face", "loop", "solid"].map(|name| folder.path(&format!("{name}.step"))));
    let [sound, face, edge_loop, solid] = printed.lines().collect::<Vec<_>>()[..] else { panic!("{printed}") };
    assert!(sound == "[]" && edge_loop.contains("invalid as written"), "{printed}");
    assert!(face.contains("invalid as written") && face.contains("pykentron"), "{face}");
    assert!(solid.contains("inside out") && solid.contains("pykentron"), "{solid}");
}
