//! CAD parts: opened, written again, and their holes filled, all judged by Open CASCADE.

use serde_json::Value;

use crate::harness::*;

const REAL_PARTS: [&str; 6] = ["base-mount", "features", "finger-shell", "foot", "gripper-handle", "trigger"];

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn is_within(found: &Value, expected: &Value, fraction: f64) -> bool {
    (number(found) - number(expected)).abs() <= fraction * number(expected).abs()
}

fn reports(verb: &str, files: &[String]) -> Vec<Value> {
    let lines = script("real_parts.py", [verb, PROGRAM].into_iter().chain(files.iter().map(String::as_str)));
    lines.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

fn real_parts() -> Option<Vec<String>> {
    REAL_PARTS
        .iter()
        .map(|name| shared(&format!("parts/{name}.step")))
        .collect::<Option<_>>()
        .filter(|_| has_open_cascade())
}

#[test]
fn seven_kinds_of_hole_are_filled_within_their_bounds() {
    if has_open_cascade() {
        assert_seven_holes(&["0"]);
    }
}

#[test]
#[ignore = "survey"]
fn seven_kinds_of_hole_on_three_seeds() {
    assert_seven_holes(&["0", "1", "2"]);
}

/// Matched to a spline that is forced onto its finest net, the patch would have a hundred times the variation.
#[test]
fn a_setback_corner_gets_a_fair_hybrid() {
    if has_open_cascade() {
        let folder = Folder::new();
        script("hole_cases.py", ["write".into(), folder.path("")]);
        assert!(diagnostic(&folder.json("fill", "setback.step", "-o filled.ron"), "substituted").is_some());
        let table = folder.json("compare", "filled.ron", "");
        let hybrid = table["schemes"].as_array().unwrap().iter().find(|row| row["scheme"] == "hybrid").unwrap();
        assert!(number(&hybrid["curvature_variation"]) < 1.5, "{hybrid}");
    }
}

fn assert_seven_holes(seeds: &[&str]) {
    for &seed in seeds {
        let judged = script("hole_cases.py", ["judge", PROGRAM, seed]);
        assert_eq!(judged.lines().count(), 7);
        for (name, report) in judged.lines().filter_map(|line| line.split_once(' ')) {
            let report: Value = serde_json::from_str(report).unwrap();
            figure(&format!("{name}, seed {seed}"), &report);
            let at_most = |key: &str, bound: f64| {
                assert!(number(&report[key]) <= bound, "seed {seed}, {name}: {key} in {report}")
            };
            assert!(
                report["valid"] == true && report["solids"] == 1 && has_no_objections(&report),
                "seed {seed}, {name}: {report}"
            );
            at_most("free_edges", 0.0);
            at_most("lost_faces", 0.0);
            at_most("gap", 2e-6);
            at_most("crease_degrees", if name == "setback" { 0.1 } else { 0.05 });
            if name != "setback" {
                at_most("new_faces", 1.0);
                at_most("off_removed", if name == "dome" { 5e-3 } else { 2e-4 });
                at_most("poles", 400.0);
            }
            if ["ball", "pipe-seam", "torus", "ellipsoid"].contains(&name) {
                at_most("curvature_jump", 0.02);
            }
        }
    }
}

fn assert_kept(reports: &[Value]) {
    for report in reports {
        let (original, exported, mesh) = (&report["original"], &report["exported"], &report["mesh"]);
        let is_same = |key: &str| exported[key] == original[key];
        assert!(
            report["faults"] == serde_json::json!([]) && exported["valid"] == true && has_no_objections(report),
            "{report}"
        );
        // The faces of STEP may not lie on offsets, whose area Open CASCADE also integrates poorly.
        let is_offset = original["kinds"] == serde_json::json!({"OffsetSurface": 1});
        let has_kinds = if is_offset { exported["kinds"]["BSplineSurface"] == 1 } else { is_same("kinds") };
        assert!(is_same("faces") && is_same("solids") && (report["form"] != "step" || has_kinds), "{report}");
        let area = &original[if is_offset { "true_area" } else { "area" }];
        assert!(is_within(&exported["area"], area, 1e-4), "{report}");
        assert!(is_within(&exported["volume"], &original["volume"], 1e-4), "{report}");
        assert!(is_within(&mesh["area"], &original["true_area"], 5e-3), "{report}");
        assert!(original["solids"] == 0 || (mesh["watertight"] == true && number(&mesh["volume"]) > 0.0), "{report}");
    }
}

#[test]
fn every_kind_of_surface_and_body_is_written_back_as_it_came() {
    if has_open_cascade() {
        let reports = reports("reopen", &[]);
        assert_eq!(reports.len(), 4 * 20);
        assert_kept(&reports);
    }
}

#[test]
#[ignore = "survey"]
fn real_parts_are_written_back_as_they_came() {
    let Some(files) = real_parts() else { return };
    let reports = reports("reopen", &files);
    assert_eq!(reports.len(), 4 * files.len());
    assert_kept(&reports);
}

fn is_tangent(report: &Value) -> bool {
    report["valid"] == true && number(&report["crease"]) < 0.2
}

#[test]
#[ignore = "survey"]
fn the_blends_of_real_parts_can_be_replaced() {
    let Some(files) = real_parts() else { return };
    let reports = reports("replace", &files);
    assert!(reports.len() == 121 && reports.iter().all(|report| report["valid"] == true));
    let missed: Vec<&Value> =
        reports.iter().filter(|report| !is_tangent(report) || !has_no_objections(report)).collect();
    figure("blends that are replaced tangentially", format!("{} of {}", reports.len() - missed.len(), reports.len()));
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
fn fillets_round_bosses_are_replaced_by_blends_that_two_kernels_accept() {
    let (true, folder) = (has_open_cascade(), Folder::new()) else { return };
    script("real_parts.py", ["write".as_ref(), folder.path("").as_os_str()]);
    let reports = reports(
        "replace",
        &["round-boss.step", "oblong-boss.step"].map(|name| folder.path(name).display().to_string()),
    );
    assert!(reports.len() == 5 && reports.iter().all(is_tangent), "{reports:?}");

    // All eight faces of the oblong fillet at once, whose rims jump in curvature.
    let places = [[15, 0], [13, 8], [0, 10]].into_iter().flat_map(|[x, y]| [[x, y], [-x, y], [x, -y], [-x, -y]]);
    let options: String =
        places.map(|[x, y]| format!("--replace {},{},0.9 ", f64::from(x) * 1.01, f64::from(y) * 1.01)).collect();
    folder.succeed_cleanly("fill", "oblong-boss.step", &(options + "-o oblong.step"));
    let housing = format!("{ROOT}/scenes/housing.step");
    assert_eq!(faults(&folder.json("fill", &housing, "--continuity g2 --at -16,14,30 -o blend.ron")), ["opening"; 2]);
    folder.succeed_cleanly("fill", "blend.ron", "-o housing.step");
    let files = ["oblong-boss.step", "oblong.step", "housing.step"].map(|name| folder.path(name));
    let reports = inspect(&files);
    assert!(
        reports.iter().all(|report| report.valid && report.solids == 1 && report.smooth_crease < 0.05),
        "{reports:?}"
    );
    assert!(
        reports[1].faces + 7 == reports[0].faces && (reports[1].volume / reports[0].volume - 1.0).abs() < 1e-4,
        "{reports:?}"
    );
}

#[test]
fn names_colours_and_placements_are_kept() {
    let (true, folder) = (has_open_cascade(), Folder::new()) else { return };
    script("assembly.py", ["write".as_ref(), folder.path("in.step").as_os_str()]);
    folder.succeed("export", "in.step", "-o saved.ron");
    folder.succeed("export", "saved.ron", "-o out.step");
    folder.succeed("export", "in.step", "-o out.igs");
    folder.succeed("export", "out.igs", "-o through-iges.step");
    let [before, after, through_iges] = ["in", "out", "through-iges"].map(|name| {
        let read = script("assembly.py", ["read".as_ref(), folder.path(&format!("{name}.step")).as_os_str()]);
        serde_json::from_str::<Value>(&read).unwrap()
    });
    assert!(before["parts"].as_array().unwrap().len() == 3 && before == after, "{before}\n{after}");
    assert_eq!(before["colors"], through_iges["colors"]);
}

#[test]
fn everyday_parts_hold() {
    if has_open_cascade() {
        assert!(script("check_cases.py", [PROGRAM, &format!("{ROOT}/tests/everyday"), "parts"]).starts_with("9/9"));
    }
}

#[test]
fn info_lists_fixed_faces_unless_only_curves_are_wanted() {
    let folder = Folder::new();
    let part = format!("{ROOT}/tests/everyday/iges-occ-cone-faces.igs");
    for (options, scheme) in
        [("", "fixed"), ("--curves-only", "spline"), ("--scheme mp", "mp"), ("--fullness 0.6", "mp")]
    {
        let info = folder.json("info", &part, options);
        assert!(
            info["closed"] == true && info["patches"].as_array().unwrap().iter().all(|patch| patch["scheme"] == scheme),
            "{info}"
        );
    }
    assert_eq!(faults(&folder.json("fill", &part, "-o same.step")), ["nothing-to-do"]);
}

#[test]
fn two_holes_that_meet_at_a_corner_are_filled_each_alone() {
    let folder = Folder::new();
    let vertex =
        |k: i32| format!("v {} {} {}\n", k % 5, k / 5, -0.02 * f64::from((k % 5 - 2).pow(2) + (k / 5 - 2).pow(2)));
    let cell = |k: i32| format!("f {k} {} {} {}\n", k + 1, k + 6, k + 5);
    let cells = (1..20).filter(|k| k % 5 != 0 && ![7, 13].contains(k));
    folder.write("board.obj", (0..25).map(vertex).chain(cells.map(cell)).collect::<String>());
    folder.succeed("fill", "board.obj", "-o filled.ron");
    let info = folder.json("info", "filled.ron", "");
    assert!(info["patches"].as_array().unwrap().len() == 16 && info["free_edges"] == 16, "{info}");
}
