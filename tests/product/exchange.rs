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

fn files_in(folder: &str, extension: &str) -> Vec<String> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path().to_string_lossy().into_owned());
    let mut paths: Vec<String> = paths.filter(|path| path.ends_with(extension)).collect();
    paths.sort();
    paths
}

fn assert_rhino_holds(job: &str, files: &[String]) {
    let arguments = [PROGRAM, job].into_iter().chain(files.iter().map(String::as_str));
    let said = script("rhino.py", arguments);
    assert!(said.contains(" holds ") && !said.contains("FAILS"), "{said}");
    figure(job, said.lines().last().unwrap());
}

#[test]
fn the_rarer_kinds_of_step_and_iges_are_read_as_meant() {
    if has_open_cascade() {
        assert!(script("check_cases.py", [PROGRAM, &everyday(""), "exchange"]).starts_with("18/18"));
    }
}

#[test]
fn rhino_files_of_every_version_open_with_their_blocks_units_and_names() {
    if has_open_cascade() {
        assert_rhino_holds("made", &[]);
    }
}

#[test]
fn rhino_calls_our_bodies_valid() {
    if has_open_cascade() {
        assert_rhino_holds("write", &[scene("five-sided"), scene("vertex-blend"), scene("housing"), case("kinds.3dm")]);
    }
}

#[test]
#[ignore = "survey"]
fn real_rhino_files_and_every_sample_and_part_as_one() {
    assert_rhino_holds("write", &files_in(&format!("{ROOT}/scenes"), ".ron"));
    shared("parts").into_iter().for_each(|folder| assert_rhino_holds("write", &files_in(&folder, ".step")));
    shared("rhino").into_iter().for_each(|folder| assert_rhino_holds("read", &files_in(&folder, ".3dm")));
}

#[test]
#[ignore = "survey"]
fn subdivision_of_cages_on_five_seeds() {
    for seed in 0..5 {
        figure(&format!("seed {seed}"), script("subdivision_cases.py", [PROGRAM, &seed.to_string()]));
    }
}

#[test]
fn a_subdivided_cage_is_a_smooth_solid_in_open_cascade() {
    if has_open_cascade() {
        let folder = Folder::new();
        folder.succeed("export", &case("prism-cage.obj"), "--subdivision -o limit.step");
        let report = inspect(&[folder.path("limit.step")]).remove(0);
        assert!(report.valid && report.solids == 1 && report.crease < 1e-3, "{report:?}");
    }
}

#[test]
fn our_step_keeps_to_the_rules_of_its_schema() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    // Walls on offsets; an assembly with closed splines; a swept arc.
    let models = [scene("finished-mouse"), case("kinds.3dm"), everyday("revolved-arc-backward.step")];
    let export = |(k, model): (usize, &String)| {
        folder.succeed("export", model, &format!("-o {k}.step"));
        folder.path(&format!("{k}.step"))
    };
    assert_eq!(script("step_rules.py", models.iter().enumerate().map(export)), "");
}

#[test]
fn a_3mf_file_has_each_body_closed_with_its_name_and_colours() {
    const JUDGE: &str = "import sys, zipfile, collections, xml.etree.ElementTree as xml
archive = zipfile.ZipFile(sys.argv[1])
assert archive.testzip() is None and all(xml.fromstring(archive.read(name)) is not None for name in archive.namelist())
model = xml.fromstring(archive.read('3D/3dmodel.model'))
colors = [base.get('displaycolor') for base in model.findall('.//{*}base')]
for body in model.findall('.//{*}object'):
    triangles = body.findall('.//{*}triangle')
    sides = collections.Counter((own.get(f'v{k}'), own.get(f'v{k % 3 + 1}')) for own in triangles for k in (1, 2, 3))
    assert all(count == 1 and sides[b, a] == 1 for (a, b), count in sides.items())
    print(body.get('name'), *sorted({colors[int(own.get('p1'))] for own in triangles}))";
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    script("assembly.py", ["write".as_ref(), folder.path("assembly.step").as_os_str()]);
    folder.succeed("export", "assembly.step", "-o assembly.3mf");
    let judged = python().args(["-c", JUDGE]).arg(folder.path("assembly.3mf")).output().unwrap();
    let mut bodies: Vec<&str> = std::str::from_utf8(&judged.stdout).unwrap().lines().collect();
    bodies.sort_unstable();
    assert_eq!(
        bodies,
        ["Pin #339966FF", "Pin #339966FF", "Plaque d'été #194CE5FF #FF0000FF"],
        "{}",
        String::from_utf8_lossy(&judged.stderr)
    );
}
