//! The same design, drawn or saved a little differently, gives the same surface, and leaves as light a file as it can.

use crate::harness::*;

fn assert_all_hold(seed: u32, checks: &[&str]) {
    let mut command = python();
    command.arg(format!("{ROOT}/tests/imperfect_curves.py")).args([PROGRAM, &seed.to_string()]).args(checks);
    let printed = command.envs(shared("sketches").map(|folder| ("POLYPATCH_SKETCHES", folder))).output().unwrap();
    let report = String::from_utf8_lossy(&printed.stdout);
    figure(&format!("seed {seed}"), report.lines().last().unwrap_or_default());
    assert!(printed.status.success(), "{report}{}", String::from_utf8_lossy(&printed.stderr));
}

#[test]
fn polylines_give_the_surface_of_their_curves() {
    if has_open_cascade() {
        assert_all_hold(1, &["polylines"]);
    }
}

/// On this seed, a sweep of the vase misses a little where no knots help.
#[test]
#[ignore = "survey"]
fn imperfect_curves_do_not_make_a_sweep_crowd_its_knots() {
    assert_all_hold(37, &["noise"]);
}

#[test]
#[ignore = "survey"]
fn imperfect_curves_on_five_seeds() {
    let checks: &[&str] = if shared("sketches").is_some() { &[] } else { &["noise", "polylines"] };
    (0..5).for_each(|seed| assert_all_hold(seed, checks));
}

#[test]
#[ignore = "survey"]
fn small_steps_of_the_known_shapes() {
    (0..2).for_each(|seed| assert_all_hold(seed, &["stepped"]));
}

#[test]
fn everyday_lofts_and_imperfect_curves_hold() {
    if has_open_cascade() {
        assert!(script("check_cases.py", [PROGRAM, &everyday(""), "steady"]).starts_with("6/6"));
    }
}

#[test]
fn loops_on_turned_surfaces_are_written_as_those() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    script("known_shapes.py", ["write", folder.path("").to_str().unwrap(), "2"]);
    let kinds = ["SPHERICAL_SURFACE", "CYLINDRICAL_SURFACE", "CONICAL_SURFACE", "TOROIDAL_SURFACE", "B_SPLINE_SURFACE"];
    let shapes = [
        ("sphere-cells", [14, 0, 0, 0, 0]),
        ("rounded-box", [8, 12, 0, 0, 0]),
        ("cone", [0, 0, 4, 0, 0]),
        ("torus", [0, 0, 0, 32, 0]),
        ("ellipsoid-octants", [0, 0, 0, 0, 8]),
    ];
    let mut files = vec![];
    for (name, counts) in shapes {
        for extension in ["step", "igs"] {
            folder.succeed("export", &format!("{name}.obj"), &format!("-o {name}.{extension}"));
            files.push(folder.path(&format!("{name}.{extension}")));
        }
        let text = std::fs::read_to_string(folder.path(&format!("{name}.step"))).unwrap();
        assert_eq!(kinds.map(|kind| text.matches(kind).count()), counts, "{name}");
    }
    for pair in inspect(&files).chunks(2) {
        assert!(pair[0].valid && pair[0].solids == 1 && pair[1].valid, "{pair:?}");
        assert!((pair[1].area / pair[0].area - 1.0).abs() < 1e-4, "{pair:?}");
    }
}

#[test]
fn four_sided_splines_are_untrimmed_where_that_is_no_heavier_or_on_request() {
    let scene = polypatch::Scene::open(scene("car")).unwrap();
    let four_sided = scene.list_patches().iter().filter(|patch| patch.sides.len() == 4).count();
    let [plain, forced] = [false, true].map(|untrimmed| {
        let mut options = polypatch::ExportOptions::default();
        options.untrimmed = untrimmed;
        let faces = scene.to_nurbs(&options).unwrap().faces;
        let is_on_border = |point: &[f64; 3]| point[..2].iter().any(|&x| x.min(1.0 - x).abs() < 1e-6);
        let is_untrimmed = |face: &&polypatch::NurbsFace| {
            face.loops[0].iter().all(|trim| trim.curve.as_ref().unwrap().control_points.iter().all(is_on_border))
        };
        faces.iter().filter(is_untrimmed).count()
    });
    figure("untrimmed faces of the car", format!("{plain} by default, and {forced} on request, of {}", 2 * four_sided));
    assert!(plain > 0 && forced >= 2 * four_sided, "{plain} {forced} {four_sided}");
    if has_open_cascade() {
        let folder = Folder::new();
        let report =
            &inspect(&[folder.export_with_points(&crate::harness::scene("car"), "", "--untrimmed", "car.step")])[0];
        assert!(report.valid && report.smooth_crease < 0.1 && report.is_tight("spline"), "{report:?}");
    }
}
