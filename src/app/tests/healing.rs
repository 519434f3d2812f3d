//! Healing holes, removing features, and bridging rims.

use bevy_egui::egui::Modifiers;

use super::harness::{Modeler, sample};
use crate::document::Scene;

fn everyday(name: &str) -> Modeler {
    Modeler::with(Scene::open(format!("{}/tests/everyday/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap())
}

fn kinds(modeler: &Modeler) -> Vec<&'static str> {
    modeler
        .model()
        .faces()
        .values()
        .filter_map(|face| Some(face.solved.as_ref()?.surface.window.surface().kind()))
        .collect()
}

#[test]
fn a_hole_is_healed_by_a_click_and_its_other_answers_take_no_more_undo_steps() {
    let mut modeler = Modeler::with(sample("Part with holes"));
    let [before, tori, cones] = [None, Some("torus"), Some("cone")].map(|kind| {
        move |modeler: &Modeler| kinds(modeler).iter().filter(|&&own| kind.is_none_or(|kind| own == kind)).count()
    });
    let start = [before(&modeler), tori(&modeler), cones(&modeler)];
    modeler.keys("Y");
    modeler.one_step("healing", |modeler| {
        modeler.click_near([3.0, 0.0, 28.0]);
        assert_eq!(tori(modeler), start[1] + 1);
        modeler.keys("shift+J");
    });
    assert_eq!([before(&modeler), tori(&modeler), cones(&modeler)], [start[0] + 1, start[1], start[2] + 1]);
}

#[test]
fn a_feature_is_shown_before_it_goes() {
    let mut modeler = everyday("block-fillet-to-remove.step");
    let on_fillet = modeler.near([20.0, 1.757, 18.243]);
    modeler.keys("Y");
    modeler.point(on_fillet);
    assert!(modeler.shows("Remove 1 face"));
    modeler.one_step("removing", |modeler| modeler.click(on_fillet));
    assert_eq!(kinds(&modeler), ["plane"; 6]);

    modeler.keys("ctrl+Z V");
    modeler.click(on_fillet);
    modeler.one_step("deleting and healing", |modeler| modeler.keys("shift+Delete"));
    assert!(kinds(&modeler) == ["plane"; 6] && modeler.shows("1 solid, 0 free edges"));
}

#[test]
fn three_rims_are_bridged_when_shift_is_let_go() {
    let mut modeler = everyday("y-branch-three-pipes.step");
    let rims = crate::regions::rims(modeler.model());
    modeler.keys("L");
    modeler.one_step("bridging", |modeler| {
        modeler.hold(Modifiers::SHIFT);
        rims.iter().for_each(|rim| modeler.click_near(rim.outline()[2].into()));
        modeler.hold(Modifiers::NONE);
    });
    assert!(modeler.model().bridge_faces().count() == 2 && modeler.scene().verdict().solids == 1);
}
