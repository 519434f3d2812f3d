//! Cuts, joins, rounds and walls from the command line, judged by Open CASCADE and pykentron.

use polypatch::Scene;

use crate::harness::*;

fn housing() -> String {
    format!("{ROOT}/scenes/housing.step")
}

const SLOT: &str = "v 18 -5 60\nv 42 -5 60\nv 42 5 60\nv 18 5 60\nl 1 2 3 4 1\n";

#[test]
fn commands_chain_through_a_scene_whose_steps_stay_live() {
    let folder = Folder::new();
    folder.write("slot.obj", SLOT);
    folder.succeed_cleanly("round", &scene("mouse"), "--radius 1.5 --at 0,-33,0 -o m.ron");
    folder.succeed_cleanly("thicken", "m.ron", "--wall 2 -o m.ron");
    folder.succeed_cleanly("cut", "m.ron", "--outline slot.obj --along 0,0,-1 -o m.ron");
    let whole = folder.json("info", "m.ron", "");
    let halves = folder.json("cut", "m.ron", "--plane 0,0,9,0,0,1 --split --strict -o m.ron");
    let volume = |report: &serde_json::Value| report["volume"].as_f64().unwrap();
    assert!(halves["solids"] == 2 && (volume(&halves) / volume(&whole) - 1.0).abs() < 1e-5, "{halves}");
    let names: Vec<String> =
        Scene::open(folder.path("m.ron")).unwrap().list_steps().into_iter().map(|step| step.name).collect();
    assert_eq!(names, ["Round 1", "Wall 2", "Cut 3", "Split 4"]);
    if has_open_cascade() {
        folder.succeed_cleanly("export", "m.ron", "-o m.step");
        let report = &inspect(&[folder.path("m.step")])[0];
        assert!(
            report.solids == 2 && report.is_tight("spline") && (report.volume / volume(&halves) - 1.0).abs() < 1e-3,
            "{report:?}"
        );
    }
}

#[test]
fn the_finished_samples_export_as_valid_solids() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    let files = ["finished-mouse", "hair-dryer", "vertex-blend"].map(|name| {
        folder.succeed_cleanly("export", &scene(name), &format!("-o {name}.step"));
        folder.path(&format!("{name}.step"))
    });
    for (report, solids) in inspect(&files).iter().zip([2, 1, 1]) {
        assert!(
            report.valid && report.solids == solids && report.free_edges == 0 && report.is_tight("spline"),
            "{report:?}"
        );
    }
}

#[test]
fn another_file_joins_and_cuts_and_is_kept_in_the_scene() {
    let folder = Folder::new();
    folder.succeed("heal", &housing(), "-o other.step");
    let volume =
        |command: &str, file: &str, options: &str| folder.json(command, file, options)["volume"].as_f64().unwrap();
    let other = volume("info", "other.step", "");
    let joined = volume("join", &scene("mouse"), "--with other.step -o joined.ron");
    let cut = volume("cut", &scene("mouse"), "--with other.step -o cut.ron");
    assert!(((joined - cut) / other - 1.0).abs() < 1e-4, "{joined} - {cut} is not {other}");
    std::fs::remove_file(folder.path("other.step")).unwrap();
    assert!((volume("export", "joined.ron", "--scheme mp -o again.step") / joined - 1.0).abs() < 0.1);
}

#[test]
fn what_does_not_fit_or_does_nothing_is_said() {
    let folder = Folder::new();
    let ran = folder.run("round", &scene("mouse"), "--radius 30 -o out.step");
    assert!(
        ran.code == 1
            && ran.err.contains("mouse.ron")
            && ran.err.contains("largest")
            && !folder.path("out.step").exists(),
        "{ran:?}"
    );
    assert_eq!(faults(&folder.json("cut", &scene("mouse"), "--plane 0,0,90,0,0,1 -o out.step")), ["nothing-to-do"]);
    assert_eq!(faults(&folder.json("thicken", &scene("mouse"), "--wall 2 --open 0,0,-90 -o out.step")), ["far-point"]);
    for options in ["", "--plane 0,0,9", "--outline slot.obj", "--plane 0,0,9,0,0,1 --depth 2"] {
        assert_eq!(folder.run("cut", &scene("mouse"), &format!("{options} -o out.step")).code, 2, "{options}");
    }
    folder.write("slot.obj", SLOT);
    assert_eq!(folder.run("cut", &scene("mouse"), "--outline slot.obj --along 0,0,1 -o slot.obj").code, 1);
}

#[test]
#[ignore = "survey"]
fn finishing_cases_on_five_seeds() {
    if shared("parts/gripper-handle.step").is_some() {
        (0..5).for_each(|seed| print!("{}", script("finishing_cases.py", [PROGRAM, &seed.to_string()])));
    }
}
