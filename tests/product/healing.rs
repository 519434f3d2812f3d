//! Healing parts and bridging rims, judged by Open CASCADE.

use std::collections::BTreeMap;

use polypatch::{HealOptions, Scene};
use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn everyday_parts_are_healed_and_everyday_gaps_bridged() {
    if has_open_cascade() {
        assert!(script("check_cases.py", [PROGRAM, &everyday(""), "heal", "bridge"]).starts_with("17/17"));
    }
}

fn assert_restored(seed: u32) {
    let printed = script("healing_cases.py", [PROGRAM, &seed.to_string()]);
    let reports: Vec<Value> = printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let failed: Vec<&Value> = reports.iter().filter(|report| report["faults"] != json!([])).collect();
    figure(&format!("seed {seed}"), format!("{} of {} hold", reports.len() - failed.len(), reports.len()));
    assert!(reports.len() == 32 && failed.is_empty(), "seed {seed}: {failed:?}");
}

#[test]
fn many_kinds_of_damage_feature_and_gap_give_their_bodies() {
    if has_open_cascade() {
        assert_restored(1);
    }
}

#[test]
#[ignore = "survey"]
fn healing_cases_on_six_seeds() {
    (0..6).for_each(assert_restored);
}

#[test]
fn a_guess_is_said_to_be_one_and_a_sure_answer_is_not() {
    let folder = Folder::new();
    for (file, method, guessed) in [
        ("boss-no-top.step", "plane", 1),
        ("edge-bite.step", "extension", 0),
        ("block-fillet-face-lost.step", "cylinder", 0),
    ] {
        let report = folder.json("heal", &everyday(file), "--strict -o out.step");
        assert!(report["holes"][0]["method"] == method && report["guessed"] == guessed, "{file}: {report}");
    }
    assert_eq!(faults(&folder.json("heal", "out.step", "-o again.step")), ["nothing-to-do"]);
}

#[test]
fn a_face_that_cannot_go_is_named_and_nothing_is_written() {
    let folder = Folder::new();
    let ran = folder.run("heal", &everyday("bore.step"), "--remove 0,20,5 -o out.step");
    assert!(ran.code == 1 && ran.err.contains("bore.step") && !folder.path("out.step").exists(), "{ran:?}");
}

#[test]
fn fill_leaves_a_lost_fillet_sharp_at_its_end_walls() {
    let report = Folder::new().json("fill", &everyday("block-fillet-face-lost.step"), "--strict -o out.step");
    assert!((report["volume"].as_f64().unwrap() / 23690.9734 - 1.0).abs() < 1e-4, "{report}");
}

#[test]
fn the_library_removes_a_feature_by_one_of_its_faces() {
    let mut part = Scene::open(everyday("bore.step")).unwrap();
    let mut options = HealOptions::default();
    options.remove = vec![part.patch_near([25.0, 20.0, 5.0]).unwrap()];
    part.heal(&options).unwrap();
    assert!(part.patch_ids().len() == 6 && (part.verdict().volume.unwrap() - 16000.0).abs() < 1e-6);
}

#[test]
fn the_wheel_slot_of_a_real_mouse_goes_with_one_point() {
    let Some(file) = shared("parts/mouse-cover.step").filter(|_| has_open_cascade()) else { return };
    let folder = Folder::new();
    let report = folder.json("heal", &file, "--strict --remove 65.837,37.141,23.606 -o whole.step");
    assert!(report["solids"] == 1 && report["guessed"] == 0 && report["holes"][0]["method"] == "extension", "{report}");
    let mut scene = Scene::open(folder.path("whole.step")).unwrap();
    // A line down through the middle of the slot now meets both skins.
    let skins = [30.0, 10.0].map(|height| scene.patch_near([71.5, 42.0, height]).unwrap());
    for (id, height) in skins.into_iter().zip([25.0, 19.0]) {
        let [x, y, _] = scene.patch(id).unwrap().closest_points(&[[71.5, 42.0, height]]).unwrap()[0].position;
        assert!((x - 71.5).hypot(y - 42.0) < 2.0, "{x} {y}");
    }
    assert!(skins[0] != skins[1] && scene.heal(&HealOptions::default()).is_ok());
}

/// The percentage of each kind of damage that is to be mended well.
const AIMS: [(&str, f64); 4] = [("face", 85.0), ("bite", 85.0), ("feature", 85.0), ("cluster", 40.0)];

#[test]
#[ignore = "survey"]
fn damaged_real_parts() {
    let Some((judge, parts)) = shared("tools/damage.py").zip(shared("parts")) else { return };
    let mut files: Vec<_> = std::fs::read_dir(parts).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "step"));
    files.sort();
    let run = |seed: &str| python().args([&judge, PROGRAM, seed, "12"]).args(&files).output().unwrap();
    let printed = ["1", "2", "3"].map(|seed| String::from_utf8(run(seed).stdout).unwrap()).concat();
    let mut verdicts: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for words in printed.lines().map(|line| line.split(' ').collect::<Vec<_>>()) {
        if let [_, kind, verdict, sure @ ("sure" | "unsure"), ..] = words[..]
            && verdict != "skipped"
        {
            [kind, sure].into_iter().for_each(|group| verdicts.entry(group).or_default().push(verdict));
        }
    }
    let is_met = |(group, aim): (&str, f64)| {
        let good = verdicts[group].iter().filter(|&&verdict| verdict == "good").count();
        figure(group, format!("{good} of {} are good", verdicts[group].len()));
        100.0 * good as f64 >= aim * verdicts[group].len() as f64
    };
    let met: Vec<bool> = AIMS.into_iter().chain([("sure", 95.0)]).map(is_met).collect();
    assert!(!met.contains(&false) && !verdicts["sure"].contains(&"broken"));
}
