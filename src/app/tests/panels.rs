//! The panels and menus.

use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy_egui::egui::PointerButton;

use super::harness::{Modeler, sample};
use crate::app::state::preferences::Preferences;
use crate::app::state::selection::Selection;
use crate::app::state::units::Unit;
use crate::app::state::workspace::Workspace;
use crate::app::view::marks::Lit;
use crate::app::view::pane::Panes;
use crate::app::view::picking::Picker;
use crate::math::Vec3;
use crate::model::FaceId;

#[test]
fn a_weight_and_an_edges_continuity_light_their_side() {
    let mut modeler = Modeler::with(sample("Five-sided patch"));
    modeler.point(modeler.find("Weight 3"));
    assert_eq!(modeler.get::<Lit>().0, [modeler.model().face(FaceId(0)).sides[3].coedges[0].edge]);

    let mut modeler = Modeler::with(sample("Sphere"));
    modeler.click_on(&modeler.model().face(FaceId(0)).label(FaceId(0)));
    let edge = modeler.model().face(FaceId(0)).edges().nth(1).unwrap();
    let sharp = modeler.beside(&modeler.model().edge(edge).label(edge))[0].1;
    modeler.point(sharp);
    assert_eq!(modeler.get::<Lit>().0, [edge]);
    modeler.one_step("the continuity", |modeler| modeler.click(sharp));
    assert!(modeler.model().edge(edge).is_sharp());
}

#[test]
fn clicking_a_warning_frames_its_place() {
    let mut modeler = Modeler::with(sample("Five-sided patch"));
    modeler.draw("Line", "120,0,0 120,0,10");
    let warning = crate::app::state::status::sentence(&modeler.scene().warnings()[0]);
    modeler.click_on("1 warning");
    modeler.click_on(&warning);
    assert!((modeler.get::<Panes>()[0].focus - Vec3::new(120.0, 0.0, 5.0)).norm() < 0.01);
}

#[test]
fn the_outliner_groups_by_body_folds_and_filters() {
    let mut modeler = Modeler::with(sample("Sphere"));
    modeler.draw("Rectangle", "100,0 @20,20");
    modeler.keys("shift+L");
    modeler.draw("Line", "0,100 0,150");
    assert_eq!(["Body 1", "Sheet 2", "Curves"].map(|group| modeler.value(group)), ["8", "1", "1"]);
    let [first, last] = [0, 8].map(|k| modeler.model().face(FaceId(k)).label(FaceId(k)));
    modeler.click_on("Body 1");
    assert_eq!(modeler.get::<Selection>().faces.len(), 8);
    modeler.click([15.0, modeler.find("Body 1").y].into());
    assert!(!modeler.shows(&first) && modeler.shows(&last));
    modeler.click_on("Filter");
    modeler.type_text(&first.to_uppercase());
    assert!(modeler.shows(&first) && !modeler.shows(&last) && !modeler.shows("Sheet 2"));
}

#[test]
fn commands_are_found_by_what_they_do_and_say_why_they_cannot_run() {
    let mut modeler = Modeler::empty();
    modeler.keys("ctrl+K");
    modeler.type_text("round axis");
    assert!(
        modeler.shows("Polar array")
            && !modeler.shows("Linear array")
            && modeler.shows("Select curves or patches first")
    );
    modeler.keys("Escape ctrl+K");
    modeler.type_text("this unit");
    modeler.keys("ArrowDown ArrowDown Enter");
    assert_eq!(modeler.get::<Preferences>().unit, Unit::Metre);
}

#[test]
fn a_right_click_offers_what_applies_to_the_thing_under_it() {
    let mut modeler = Modeler::with(sample("Five-sided patch"));
    let middle = modeler.place_of(modeler.scene().patches().unwrap()[0].middle());
    modeler.queue_click(middle, PointerButton::Secondary);
    modeler.settle();
    assert!(modeler.shows("Duplicate") && !modeler.shows("Sharp edge"));
    modeler.one_step("deleting", |modeler| modeler.click_on("Delete"));
    assert!(modeler.model().faces().is_empty() && !modeler.shows("Duplicate"));
}

#[test]
fn the_start_page_opens_a_sample() {
    let mut modeler = Modeler::empty();
    modeler.run("Samples");
    modeler.click_on("Pocket");
    assert!(modeler.get::<Workspace>().name() == "Pocket" && !modeler.shows("Car body"));
}

#[test]
fn what_the_section_cuts_away_cannot_be_picked() {
    let mut modeler = Modeler::with(sample("Sphere"));
    let picked = |panes: Res<Panes>, picker: Picker| {
        picker.surface_at(&panes[0], panes[0].project(Vec3::new(18.0, 0.0, 24.0)).unwrap()).unwrap().sample.position.y
    };
    modeler.keys("ctrl+1");
    assert!((modeler.app.world_mut().run_system_once(picked).unwrap() + 40.0).abs() < 0.1);
    modeler.keys("shift+S");
    assert!((modeler.app.world_mut().run_system_once(picked).unwrap() - 40.0).abs() < 0.1);
    modeler.set("At", 0, "-45");
    modeler.click_on("Keep the upper side");
    let section = modeler.get::<crate::app::state::section::Section>();
    assert_eq!(section.clip([Vec3::zeros(), Vec3::y() * -90.0]), [[Vec3::y() * -45.0, Vec3::y() * -90.0]]);
}

#[test]
fn settings_of_the_first_release_are_read_whole() {
    let text = r#"{"light_theme": true, "color_map": "Viridis", "control_net": false, "ribbons": true, "wireframe": true,
        "grid": false, "orthographic": true, "trackpad": true, "typed_paths": true, "recent_files": ["a.ron"]}"#;
    let read = serde_json::to_value(serde_json::from_str::<Preferences>(text).unwrap()).unwrap();
    let written: serde_json::Map<_, _> = serde_json::from_str(text).unwrap();
    assert!(written.iter().all(|(key, value)| read[key] == *value) && read["unit"] == "Millimetre");
}
