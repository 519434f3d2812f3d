//! The window says what is so, in the designer's words and units.

use super::harness::{Modeler, can, sample};
use crate::app::state::status::sentence;
use crate::app::state::tool::{Finish, Tool};
use crate::model::FaceId;

#[test]
fn every_warning_is_listed_in_the_display_unit_and_none_labels_unfinished_work() {
    let mut modeler = Modeler::with(sample("Five-sided patch"));
    for k in 1..=8 {
        modeler.draw("Line", &format!("{0},0,0 {0},0,10", 254 * k));
    }
    modeler.keys("V F");
    assert!(!modeler.shows("Bounds nothing") && modeler.shows("Not filled yet"));
    modeler.run("Inches");
    modeler.click_on("8 warnings");
    for k in 1..=8 {
        assert!(modeler.shows_part(&format!("bounds nothing, at ({}, 0, ", 10 * k)), "{k}");
    }
}

#[test]
fn the_export_table_fails_patches_that_cut_through_each_other() {
    let mut modeler = Modeler::with(sample("Sphere"));
    modeler.keys("ctrl+E");
    assert!(modeler.shows("A closed solid.") && !modeler.shows("no"));
    modeler.keys("Escape ctrl+A ctrl+D");
    modeler.set("Position", 0, "10");
    modeler.keys("ctrl+E");
    assert!(modeler.shows("Closed, but not a sound solid.") && modeler.shows("no") && !modeler.shows_part("Checked"));
}

#[test]
fn a_mesh_is_counted_and_checked_before_it_is_written() {
    let mut modeler = can();
    modeler.keys("ctrl+E");
    modeler.click_on("STL");
    modeler.click_on("Tolerance");
    let fine: usize = modeler.value("Triangles").parse().unwrap();
    modeler.set("Deflection", 0, "0.5");
    assert!(modeler.value("Triangles").parse::<usize>().unwrap() < fine);
    assert_eq!(modeler.value("Watertight"), "yes");
    modeler.click_on(&modeler.model().face(FaceId(0)).label(FaceId(0)));
    modeler.keys("Delete");
    assert!(modeler.value("Watertight").starts_with("no"));
}

#[test]
fn the_search_knows_other_names_and_says_when_nothing_matches() {
    let mut modeler = can();
    for (name, tool) in
        [("fillet", Finish::Round), ("shell", Finish::Wall), ("boolean", Finish::Cut), ("trim", Finish::Cut)]
    {
        modeler.run(name);
        assert_eq!(*modeler.get::<Tool>(), Tool::Finish(tool), "{name}");
        modeler.keys("Escape");
    }
    modeler.run("patch");
    assert_eq!(*modeler.get::<Tool>(), Tool::Fill);
    modeler.run("cap");
    assert_eq!(modeler.failure(), Some("Nothing is open"));
    modeler.keys("ctrl+K");
    modeler.type_text("teapot");
    assert!(modeler.shows("No command matches \"teapot\"."));
}

#[test]
fn the_papers_schemes_are_a_click_away_until_one_is_in_use() {
    let mut modeler = Modeler::with(sample("Sphere"));
    modeler.click_on(&modeler.model().face(FaceId(0)).label(FaceId(0)));
    assert!(!modeler.shows("Hybrid") && modeler.shows("Accuracy"));
    modeler.click_on("The papers' schemes");
    assert!(modeler.shows("Hybrid"));
    assert!(Modeler::with(sample("Five-sided patch")).shows("Hybrid"));
}

/// The window drops a flag in brackets, so that is the only form that a shared message may give one in.
#[test]
fn no_message_in_the_window_names_a_flag() {
    assert_eq!(sentence("use fitted NURBS (--nurbs fitted), or not"), "Use fitted NURBS, or not");
    let mut folders = vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src")];
    while let Some(folder) = folders.pop() {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            // Those speak to a terminal, or to a developer.
            if ["cli", "startup", "tests"].iter().any(|name| path.file_stem().unwrap() == *name) {
                continue;
            }
            if path.is_dir() {
                folders.push(path);
                continue;
            }
            let text = std::fs::read_to_string(&path).unwrap();
            let names_flag = |line: &&str| line.split(" --").skip(1).any(|rest| rest.starts_with(char::is_lowercase));
            assert_eq!(text.lines().filter(|line| !line.trim().starts_with("//")).find(names_flag), None, "{path:?}");
        }
    }
}

#[test]
fn stations_that_wait_for_a_loft_have_no_gaps() {
    for spacing in [10, 100] {
        let mut modeler = Modeler::empty();
        for x in [0, spacing, 2 * spacing] {
            modeler.draw("Arc", &format!("{x},0,0 {x},50,40 {x},38,12"));
        }
        assert_eq!(crate::curves::gaps(modeler.model()), []);
    }
}

#[test]
fn the_inspector_and_the_status_bar_measure_a_deviation_by_one_diagonal() {
    let path = format!("{}/scenes/sphere.ron", env!("CARGO_MANIFEST_DIR"));
    let mut modeler = Modeler::with(crate::Scene::open(path).unwrap());
    // The model shrinks, and the room that the views were set up for does not.
    modeler.draw("Line", "0,0,0 0,0,1000");
    modeler.keys("ctrl+Z V 9");
    modeler.run("Fit");
    let diagonal = |text: &str| {
        let numbers: Vec<f64> = text.split([' ', '(', '%']).filter_map(|word| word.parse().ok()).collect();
        100.0 * numbers[0] / numbers[1]
    };
    let diagonals: Vec<f64> = modeler.texts_with("% of the diagonal").map(diagonal).collect();
    let expected = modeler.model().bounds().diagonal();
    assert!(diagonals.len() == 2 && diagonals.iter().all(|own| (own / expected - 1.0).abs() < 0.02), "{diagonals:?}");
}
