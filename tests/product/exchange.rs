//! Drawings from other programs, and what the files that go back to them are like.

use std::process::Command;

use crate::harness::*;

fn size(folder: &Folder, name: &str) -> u64 {
    std::fs::metadata(folder.path(name)).unwrap().len()
}

#[test]
fn everyday_drawings_are_read_as_meant() {
    if has_open_cascade() {
        assert!(script("check_cases.py", [PROGRAM, &everyday(""), "reading"]).starts_with("19/19"));
    }
}

#[test]
fn fitted_faces_have_no_creases_within() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    let models = [scene("car"), everyday("wing-tip-six-edges.step"), case("l-shape.obj")];
    let cases =
        models.iter().enumerate().flat_map(|(k, model)| ["mp", "cb", "spline"].map(|scheme| (k, model, scheme)));
    let export = |(k, model, scheme): (usize, &String, &str)| {
        folder.succeed("export", model, &format!("--scheme {scheme} --tolerance 0.05 -o {k}-{scheme}.step"));
        folder.path(&format!("{k}-{scheme}.step"))
    };
    let files: Vec<_> = cases.map(export).collect();
    for (file, report) in files.iter().zip(inspect(&files)) {
        assert!(report.valid && report.inner_crease < 0.02, "{file:?}: {report:?}");
    }
}

#[test]
fn a_looser_tolerance_gives_a_lighter_file() {
    let folder = Folder::new();
    for options in ["--scheme mp", "--scheme gb", "--scheme mp --nurbs single"] {
        let sizes = [0.002, 0.02, 0.2, 2.0].map(|tolerance| {
            let options = format!("{options} --tolerance {tolerance} -o tip.step");
            folder.succeed("export", &everyday("wing-tip-six-edges.step"), &options);
            size(&folder, "tip.step")
        });
        let is_light = sizes[0] < 3_000_000 && sizes[3] < 500_000 && sizes[3] < sizes[0];
        assert!(is_light && sizes.is_sorted_by(|a, b| a >= b), "{options}: {sizes:?}");
    }
}

#[test]
fn every_scheme_can_be_one_low_degree_face_whose_deviation_is_reported() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    let model = scene("five-sided");
    let schemes = ["mp", "cb", "gb", "hybrid", "kato", "s-patch", "warren"];
    let export = |scheme: &str| {
        let (scheme, name) = (format!("--scheme {scheme}"), format!("{scheme}.step"));
        let said = folder.succeed("export", &model, &format!("{scheme} --nurbs single --tolerance 0.02 -o {name}")).err;
        let deviation =
            said.split_once("deviate by at most ").unwrap().1.split_once(' ').unwrap().0.parse::<f64>().unwrap();
        (folder.export_with_points(&model, &scheme, "--nurbs single --tolerance 0.02", &name), deviation)
    };
    let (files, deviations): (Vec<_>, Vec<f64>) = schemes.into_iter().map(export).unzip();
    for ((scheme, report), said) in schemes.iter().zip(inspect(&files)).zip(deviations) {
        assert!(report.valid && report.faces == 1 && report.degree == 5, "{scheme}: {report:?}");
        assert!(report.distance <= said && said <= 0.02, "{scheme}: {said}, {report:?}");
    }
}

#[test]
fn step_and_iges_carry_the_time_and_step_a_colour() {
    let folder = Folder::new();
    for (name, expected) in
        [("a.step", "'2001-09-09T01:46:40Z'"), ("a.step", "COLOUR_RGB"), ("a.igs", "20010909.014640")]
    {
        let mut export = Command::new(PROGRAM);
        export
            .args(["export", &scene("three-sided"), "-o"])
            .arg(folder.path(name))
            .env("SOURCE_DATE_EPOCH", "1000000000");
        assert!(export.output().unwrap().status.success());
        let text = std::fs::read_to_string(folder.path(name)).unwrap();
        let columns = |line: &str| line[..if name.ends_with("igs") { 72 } else { line.len() }].to_owned();
        assert!(text.lines().map(columns).collect::<String>().contains(expected), "{name} lacks {expected}");
    }
}

#[test]
fn a_curve_that_bounds_no_patch_is_exported_as_a_curve() {
    let folder = Folder::new();
    folder.write("wire.obj", "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 5\nv 0 0 12\nl 1 2 3 1\nl 4 5\n");
    let files = ["wire.step", "wire.igs"].map(|name| {
        folder.succeed("export", "wire.obj", &format!("-o {name}"));
        assert_eq!(folder.json("info", name, "")["curves"], 4, "{name}");
        folder.path(name)
    });
    if has_open_cascade() {
        for report in inspect(&files) {
            assert!(report.valid && report.faces == 1 && (report.wire_length - 7.0).abs() < 1e-9, "{report:?}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_signal_during_a_write_leaves_the_old_file_and_nothing_else() {
    use std::os::unix::process::ExitStatusExt;
    for (signal, number) in [("TERM", 15), ("INT", 2)] {
        let folder = Folder::new();
        folder.write("car.obj", "old");
        let count = || std::fs::read_dir(folder.path("")).unwrap().count();
        let mut export = Command::new(PROGRAM);
        export.args(["export", &scene("car"), "--resolution", "128", "-o"]).arg(folder.path("car.obj"));
        let mut child = export.spawn().unwrap();
        while count() == 1 {
            assert!(child.try_wait().unwrap().is_none(), "it ended before it wrote");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!((count(), size(&folder, "car.obj")), (1, 3));
    }
}
