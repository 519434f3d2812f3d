//! The command line's contract.

use std::process::Command;

use crate::harness::*;

#[test]
fn info_has_the_promised_keys() {
    let info = Folder::new().json("info", &case("sphere-hexagon.gbp"), "");
    assert!(info["curves"] == 6 && info["free_edges"] == 6 && info["warnings"] == serde_json::json!([]));
    let patch = &info["patches"][0];
    assert!(patch["sides"] == 6 && patch["scheme"] == "gb" && patch["boundary_gap"] == 0.0 && patch["folded"] == false);
    assert!((patch["deficiency"].as_f64().unwrap() - 0.47).abs() < 0.005);
}

#[test]
fn warren_says_that_it_misses_the_tangent_planes() {
    let info = Folder::new().json("info", &scene("three-sided"), "--scheme warren");
    assert!(faults(&info).contains(&"missed-tangent"), "{info}");
}

#[test]
fn eval_gives_a_spheres_normal_and_curvature_at_its_boundary() {
    let row = &Folder::new().eval(
        &case("sphere-hexagon.gbp"),
        "--scheme mp --center=57.735,57.735,57.735",
        &[[1.0, 0.0], [0.0, 0.0]],
    );
    let position = Point::from_column_slice(&row[0][..3]);
    let normal = Point::from_column_slice(&row[0][3..6]);
    assert!(
        (position / 100.0 - normal).norm() < 1e-6 && (row[0][6] - 0.01).abs() < 1e-3 && (row[0][7] - 1e-4).abs() < 2e-5,
        "{row:?}"
    );
    assert!(row[1][..3].iter().all(|x| (x - 57.735).abs() < 1e-12));
}

#[test]
fn failures_exit_1_and_wrong_calls_2() {
    let folder = Folder::new();
    let file = case("sphere-hexagon.gbp");
    for (command, options, code, message) in [
        ("info", "--scheme cb --fullness 0.5", 1, "CB has no fullness"),
        ("info", "--scheme cb --center=1,2,3", 1, "CB has no center"),
        ("info", "--ribbon-weights 1,1,1,1,1,1", 1, "GB has no ribbon weights"),
        ("info", "--falloff 1", 1, "GB has no falloff"),
        ("info", "--scheme mp --ribbon-weights 1,2", 1, "gives 2 weights, but Patch 0 has 6 sides"),
        ("eval", "--patch 1", 1, "there is no patch 1"),
        ("export", "-o out.dwg", 1, "out.dwg: the extension is none of"),
        ("export", "-o nowhere/out.stl", 1, "does not exist"),
        ("render", "--shading deviation -o out.png", 1, "needs a reference mesh"),
        ("info", "--scheme nurbs", 2, "invalid value"),
        ("info", "--fullness NaN", 2, "not a finite number"),
        ("export", "--resolution 0 -o out.stl", 2, "invalid value"),
        ("export", "", 2, "--output"),
    ] {
        let ran = folder.run(command, &file, options);
        assert!(ran.code == code && ran.err.contains(message) && ran.out.is_empty(), "{command} {options}: {ran:?}");
    }
    let outside = folder.run_with_input("eval", &file, "", "0 0\n2 0\n");
    assert!(
        outside.code == 1
            && outside.out.lines().count() == 1
            && outside.err.contains("line 2: (2, 0) is outside the domain"),
        "{outside:?}"
    );
    assert!(folder.run("info", "missing.gbp", "").err.contains("missing.gbp: No such file"));
}

#[test]
fn the_center_of_a_quad_moves_the_fullness_and_says_so() {
    let ran = Folder::new().run_with_input("eval", &case("helical-strip.obj"), "--scheme mp --center=1,2,3", "0 0\n");
    assert!(ran.err.contains("fullness was moved to 0.6"), "{ran:?}");
    assert!(ran.out.split(' ').zip([1.0, 2.0, 3.0]).all(|(word, x)| (word.parse::<f64>().unwrap() - x).abs() < 1e-12));
}

#[test]
fn saving_an_opened_scene_gives_the_same_bytes_whatever_the_name() {
    let folder = Folder::new();
    folder.write("Capot été.GBP", std::fs::read(case("sphere-hexagon.gbp")).unwrap());
    for file in ["Capot été.GBP".into(), case("circle.obj"), scene("mouse")] {
        folder.succeed("export", &file, "-o first.ron");
        folder.succeed("export", "first.ron", "-o SECOND.RON");
        assert_eq!(std::fs::read(folder.path("first.ron")).unwrap(), std::fs::read(folder.path("SECOND.RON")).unwrap());
        assert_eq!(folder.eval(&file, "", &[[0.1, 0.2]]), folder.eval("SECOND.RON", "", &[[0.1, 0.2]]));
    }
}

#[test]
fn compare_tabulates_each_scheme_or_says_why_not() {
    let table = Folder::new().json("compare", &scene("sphere"), "");
    let row = |scheme: &str| table["schemes"].as_array().unwrap().iter().find(|row| row["scheme"] == scheme).unwrap();
    assert!(
        row("mp")["g1_error_degrees"].as_f64().unwrap() < 1e-6
            && row("c0-coons")["g1_error_degrees"].as_f64().unwrap() > 1.0
    );
    assert!(row("mp")["max_deviation"].as_f64().unwrap() > 0.0 && row("mp")["exact_degree"].is_null());
    let text = Folder::new().succeed("compare", &scene("eight-sided"), "").out;
    assert!(
        text.starts_with("Scheme")
            && text.lines().count() == 10
            && text.contains("warren does not apply: Patch 0: Warren's patch has 3, 5 or 6 sides"),
        "{text}"
    );
}

#[test]
fn render_draws_every_mode_differently_without_a_window() {
    let folder = Folder::new();
    let mut pictures = std::collections::HashSet::new();
    for mode in [
        "shaded",
        "mean",
        "gaussian",
        "isophotes",
        "zebra",
        "contours",
        "draft",
        "deviation",
        "studio",
        "mean --compare cb,gb",
    ] {
        folder.succeed("render", &scene("sphere"), &format!("--shading {mode} --size 320x200 -o out.png"));
        let png = std::fs::read(folder.path("out.png")).unwrap();
        assert_eq!(png::Decoder::new(std::io::Cursor::new(&png)).read_info().unwrap().info().size(), (320, 200));
        assert!(pictures.insert(png), "{mode}");
    }
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let folder = Folder::new();
    assert!(folder.succeed("--help", "", "").out.contains("Examples:"));
    assert!(folder.succeed("completions", "bash", "").out.contains("--ribbon-weights"));
}

#[cfg(unix)]
fn under_limit(folder: &Folder, limit: &str, arguments: &[&str]) -> Ran {
    Command::new("sh")
        .current_dir(folder.path(""))
        .args(["-c", &format!("{limit}; exec \"$0\" \"$@\""), PROGRAM])
        .args(arguments)
        .output()
        .unwrap()
        .into()
}

#[cfg(unix)]
#[test]
fn absurd_counts_and_nesting_are_refused_under_a_memory_cap() {
    let folder = Folder::new();
    let brackets = "(".repeat(200_000);
    let files = [
        ("a.lop", "3 3 2000000000 0 0 0"),
        ("a.mp", "3 3 2000000000 0 0"),
        ("a.gbp", "5 2000000000 0 0"),
        ("a.sp", "5 2000000000"),
        ("a.ron", &brackets),
        ("a.step", &format!("ISO-10303-21;#1={brackets}")),
    ];
    for (name, text) in files {
        folder.write(name, text);
        let ran = under_limit(&folder, "ulimit -v 2097152", &["info", name]);
        assert!(ran.code == 1 && ran.err.starts_with(&format!("error: {name}, line 1: ")), "{ran:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_while_writing_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("out.ron", "old");
    // Passing the file size limit kills the process, or fails the write if that signal is ignored.
    for (limit, code) in [("trap '' XFSZ; ulimit -f 2", 1), ("ulimit -c 0; ulimit -f 2", -1)] {
        let ran = under_limit(&folder, limit, &["export", &scene("car"), "-o", "out.ron"]);
        assert!(ran.code == code && std::fs::read(folder.path("out.ron")).unwrap() == b"old", "{ran:?}");
    }
}

#[cfg(all(feature = "gui", target_os = "linux"))]
#[test]
fn no_display_gives_one_sentence() {
    for display in ["", ":4093"] {
        let ran: Ran =
            Command::new(PROGRAM).env("DISPLAY", display).env_remove("WAYLAND_DISPLAY").output().unwrap().into();
        assert!(ran.code == 1 && ran.err.lines().count() == 1 && ran.err.contains("display"), "{ran:?}");
    }
}
