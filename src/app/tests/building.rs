//! Copying, repeating, importing, lofting and measuring.

use std::f64::consts::PI;

use bevy_egui::egui::vec2;

use super::harness::{Modeler, sample};
use crate::app::state::selection::Selection;
use crate::app::state::status::Status;
use crate::math::Vec3;

fn number(text: &str) -> f64 {
    text.split(' ').next().unwrap().parse().unwrap()
}

fn counts(modeler: &Modeler) -> [usize; 3] {
    let model = modeler.model();
    [model.vertices().len(), model.edges().len(), model.faces().len()]
}

fn square() -> Modeler {
    let mut modeler = Modeler::empty();
    modeler.draw("Rectangle", "0 @20,20");
    modeler.keys("L");
    modeler.one_step("filling", |modeler| modeler.click_near([10.0, 10.0, 0.0]));
    modeler.keys("V ctrl+A");
    modeler
}

#[test]
fn a_duplicate_is_placed_sized_lofted_closed_and_measured() {
    let mut modeler = Modeler::empty();
    modeler.draw("Circle", "0 30");
    modeler.keys("ctrl+A");
    modeler.one_step("duplicating", |modeler| modeler.keys("ctrl+D"));
    modeler.one_step("the position", |modeler| modeler.set("Position", 2, "80"));
    (0..2).for_each(|axis| modeler.one_step("the size", |modeler| modeler.set("Size", axis, "30")));
    modeler.keys("Escape F T");
    modeler.click_near([0.0, -30.0, 0.0]);
    modeler.click_near([0.0, -15.0, 80.0]);
    modeler.one_step("lofting", |modeler| modeler.keys("Enter"));
    modeler.one_step("closing", |modeler| modeler.keys("shift+C"));

    modeler.keys("U");
    modeler.click_near([0.0, 0.0, 80.0]);
    modeler.click_near([0.0, -30.0, 0.0]);
    assert!((number(&modeler.value("Distance")) - 80f64.hypot(30.0)).abs() < 1e-3);
    assert_eq!(modeler.value("Radius"), "30 mm");
    let area = PI * (45.0 * 80f64.hypot(15.0) + 900.0 + 225.0);
    assert!((number(&modeler.value("Area")) / area - 1.0).abs() < 1e-4, "{}", modeler.value("Area"));
    modeler.run("Centimetres");
    let volume = PI * 8.0 / 3.0 * (9.0 + 4.5 + 2.25);
    assert!(
        (number(&modeler.value("Volume")) / volume - 1.0).abs() < 1e-4 && modeler.value("Volume").ends_with(" cm³")
    );
}

#[test]
fn a_copy_is_pasted_loose_and_a_cut_piece_joins_again() {
    let mut modeler = square();
    modeler.keys("ctrl+C");
    modeler.one_step("pasting", |modeler| modeler.keys("ctrl+V"));
    assert_eq!(counts(&modeler), [8, 8, 2]);
    modeler.one_step("moving the copy", |modeler| modeler.set("Position", 0, "30"));
    modeler.one_step("cutting", |modeler| modeler.keys("ctrl+X"));
    assert_eq!(counts(&modeler), [4, 4, 1]);
    modeler.one_step("pasting", |modeler| modeler.keys("ctrl+V"));
    assert_eq!(counts(&modeler), [6, 7, 2]);
}

#[test]
fn mirrored_copies_and_arrays_join_what_they_touch() {
    let mut modeler = square();
    modeler.keys("shift+M");
    modeler.one_step("mirroring", |modeler| modeler.keys("Enter"));
    assert!(counts(&modeler) == [6, 7, 2] && modeler.model().bounds().min == Vec3::new(-20.0, 0.0, 0.0));

    let mut modeler = square();
    modeler.keys("shift+A");
    modeler.set("Count", 0, "5");
    modeler.set("Step", 0, "20");
    modeler.one_step("the row", |modeler| modeler.click_on("Make copies"));
    assert!(counts(&modeler) == [12, 16, 5] && (modeler.model().bounds().max.x - 100.0).abs() < 1e-9);

    let mut modeler = square();
    modeler.keys("shift+P");
    modeler.click_near([20.0, 20.0, 0.0]);
    modeler.one_step("the ring", |modeler| modeler.keys("Enter"));
    assert!(counts(&modeler) == [9, 12, 4] && (modeler.model().bounds().max.y - 40.0).abs() < 1e-9);
}

#[test]
fn a_file_is_imported_beside_the_model_and_a_bad_one_leaves_it_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut modeler = square();
    let good = folder.path().join("sail.ron");
    let bad = folder.path().join("bad.dxf");
    sample("Three-sided patch").export(&good, &Default::default()).unwrap();
    modeler.keys("ctrl+I");
    modeler.one_step("importing", |modeler| modeler.enter(good.to_str().unwrap()));
    assert!(counts(&modeler) == [7, 7, 2] && modeler.get::<Selection>().faces.len() == 1);
    std::fs::write(&bad, "no drawing").unwrap();
    modeler.keys("ctrl+I");
    modeler.enter(bad.to_str().unwrap());
    assert!(modeler.get::<Status>().alerts[0].paragraphs[0].contains("bad.dxf") && counts(&modeler) == [7, 7, 2]);
}

#[test]
fn a_picture_goes_behind_its_view_and_is_scaled_by_a_known_distance() {
    let folder = tempfile::tempdir().unwrap();
    let mut modeler = Modeler::empty();
    let picture = folder.path().join("sketch.png");
    image::RgbImage::new(30, 60).save(&picture).unwrap();
    modeler.run("behind front");
    modeler.one_step("the picture", |modeler| modeler.enter(picture.to_str().unwrap()));
    assert!(modeler.shows("Front") && modeler.value("Width") == "100");
    modeler.keys("U");
    let from = modeler.place_of(Vec3::new(20.0, 0.0, 10.0));
    modeler.click(from);
    modeler.click(from + vec2(120.0, 0.0));
    let measured = number(&modeler.value("Distance"));
    modeler.one_step("scaling", |modeler| modeler.set("On picture", 0, "500"));
    assert!((modeler.scene().backdrops[0].width * measured / 5e4 - 1.0).abs() < 1e-4);
    modeler.keys("V");
    modeler.one_step("removing", |modeler| modeler.click_on("Remove"));

    std::fs::write(&picture, "no picture").unwrap();
    modeler.run("behind top");
    modeler.enter(picture.to_str().unwrap());
    assert!(
        modeler.get::<Status>().alerts[0].paragraphs[0].contains("sketch.png") && modeler.scene().backdrops.is_empty()
    );
}

#[test]
fn a_cage_is_passed_through_until_subdividing_is_chosen() {
    let mut modeler = Modeler::empty();
    let cage = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/prism-cage.obj");
    modeler.app.world_mut().trigger(crate::app::files::opening::Leaving::Open(cage.into(), Default::default()));
    modeler.settle();
    let through = modeler.model().bounds().diagonal();
    modeler.click_on("Subdivide");
    assert!(modeler.model().has_fixed_faces() && modeler.model().bounds().diagonal() < through);
    modeler.click_on("Through");
    assert_eq!(modeler.model().bounds().diagonal(), through);
}
