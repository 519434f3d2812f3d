//! Cutting, joining, rounding and walls, from an empty scene to a file.

use bevy_egui::egui::{PointerButton, vec2};

use super::harness::{Modeler, sample};
use crate::app::state::finishing::Finishing;
use crate::app::state::workspace::Workspace;
use crate::app::surfaces::values::Look;
use crate::app::view::pane::Panes;
use crate::document::Scene;
use crate::math::Vec3;
use crate::mesh::Mesh;
use crate::model::tests::is_watertight;
use crate::schemes::Scheme;
use crate::steps::Action;

impl Modeler {
    fn curve(&mut self, points: &str) {
        self.run("Curve");
        self.one_step("a curve", |modeler| {
            modeler.enter(points);
            modeler.keys("Enter");
        });
    }

    /// Sets a step up with the tool on this key, and keeps it.
    fn step(&mut self, key: &str, set_up: impl FnOnce(&mut Self)) {
        self.keys(key);
        let before = self.scene().clone();
        set_up(self);
        assert!(*self.scene() == before, "a draft changes nothing");
        self.one_step(key, |modeler| modeler.keys("Enter"));
    }

    fn draft(&self) -> &Action {
        &self.get::<Finishing>().draft.as_ref().unwrap().step.action
    }

    fn shown_volume(&self) -> f64 {
        let model = self.get::<Workspace>().shown_model().clone();
        Scene { model, ..Scene::default() }.verdict().volume.unwrap()
    }

    /// Checks that it has no fault, is watertight as a mesh, and comes back from its file.
    fn assert_finished(&self, solids: usize) {
        let verdict = self.scene().verdict();
        assert!(verdict.solids == solids && verdict.is_sound() && self.shows(&verdict.to_string()), "{verdict:?}");
        assert!(is_watertight(&Mesh::new(&self.scene().filled_body().unwrap(), 16).unwrap()));
        let again = Scene::from_bytes(self.scene().to_text().unwrap().as_bytes(), "ron", Default::default()).unwrap();
        assert!(
            again.steps == self.scene().steps
                && (again.verdict().volume.unwrap() / self.shown_volume() - 1.0).abs() < 1e-9
        );
    }
}

/// As docs/mouse.md has it.
#[test]
fn a_mouse_gets_a_slot_a_round_a_parting_line_and_a_wall_which_follow_its_spine() {
    let mut modeler = Modeler::empty();
    modeler.draw("Ellipse", "0 60,0 0,33");
    modeler.curve("-60,0,0 -42,0,26 0,0,36 42,0,21 60,0,0");
    modeler.curve("0,-33,0 0,-24,25 0,0,36 0,24,25 0,33,0");
    modeler.one_step("closing", |modeler| modeler.keys("shift+C"));
    modeler.run("Rectangle");
    modeler.click_on("Loose");
    modeler.enter("16,-5,50 @24,10");
    modeler.draw("Line", "-70,-45,9 70,-45,6");
    modeler.keys("V F");

    modeler.step("X", |modeler| modeler.click_near([28.0, -5.0, 50.0]));
    modeler.step("shift+F", |modeler| {
        modeler.click_near([30.0, -33.0 * 0.75f64.sqrt(), 0.0]);
        modeler.enter("1.5");
    });
    modeler.step("X", |modeler| modeler.click_near([-65.0, -45.0, 8.9]));
    modeler.step("shift+W", |modeler| modeler.enter("2"));
    modeler.assert_finished(2);
    assert!(["Cut 1", "Round 2", "1.5 mm", "Cut 3", "Wall 4"].iter().all(|text| modeler.shows(text)));
    modeler.run("Wall thickness");
    let [_, twice] = modeler.get::<Look>().shading.range;
    assert!((twice - 4.0).abs() < 0.1, "{twice}");

    let (before, volume) = (modeler.scene().clone(), modeler.shown_volume());
    let crown = modeler.place_of(Vec3::new(0.0, 0.0, 36.0));
    modeler.drag(crown, vec2(0.0, -14.0));
    assert!(
        modeler.shown_volume() > 1.005 * volume
            && modeler.scene().list_steps().iter().all(|step| step.failure.is_none())
    );
    modeler.assert_finished(2);
    modeler.keys("ctrl+Z");
    assert!(*modeler.scene() == before && modeler.shown_volume() == volume);
}

#[test]
fn a_hair_dryer_has_its_handle_joined_with_a_round() {
    let mut modeler = Modeler::empty();
    modeler.run("Line");
    modeler.click_on("Loose");
    modeler.enter("0 0,0,24");
    modeler.curve("0,0,24 60,0,32 120,0,38 170,0,26");
    modeler.draw("Line", "170,0,26 170,0,0");
    modeler.draw("Ellipse", "115,0,-130 @22,0 @-22,16");
    modeler.keys("V F");
    modeler.step("shift+V", |modeler| modeler.click_near([60.0, 0.0, 32.0]));
    modeler.step("shift+X", |modeler| {
        modeler.click_near([115.0, -16.0, -130.0]);
        modeler.enter("125");
    });
    modeler.step("shift+U", |_| {});
    modeler.keys("ctrl+1 F");
    modeler.step("shift+F", |modeler| {
        modeler.click_near([115.0, -16.0, -(38f64.powi(2) - 256.0).sqrt()]);
        modeler.enter("8");
    });
    modeler.assert_finished(1);
    assert!(modeler.scene().finished().faces().values().any(|face| face.name == "Face of Round 4"));

    let volume = modeler.shown_volume();
    modeler.click_on("Extrude 2");
    modeler.set("Draft", 0, "-1");
    modeler.one_step("editing", |modeler| modeler.click_on("Done"));
    // The handle stands about 92 mm clear of the barrel, and is 120 mm round.
    let gain = (modeler.shown_volume() - volume) / (120.0 * 92f64.powi(2) / 2.0 * 1f64.to_radians());
    assert!((0.85..1.2).contains(&gain), "{gain}");
    modeler.assert_finished(1);
}

#[test]
fn a_size_is_dragged_and_one_that_does_not_fit_is_refused() {
    let mut modeler = Modeler::with(sample("Computer mouse"));
    let before = modeler.scene().clone();
    modeler.keys("shift+W");
    let wall = |modeler: &Modeler| if let Action::Thicken { wall, .. } = modeler.draft() { *wall } else { 0.0 };
    let (first, volume) = (wall(&modeler), modeler.shown_volume());
    let knob = modeler.shapes.iter().find_map(|shape| match shape {
        bevy_egui::egui::Shape::Circle(circle) if circle.fill == crate::app::shell::theme::HIGHLIGHT => {
            Some(circle.center)
        }
        _ => None,
    });
    modeler.drag(knob.unwrap(), vec2(10.0, 0.0));
    assert!(wall(&modeler) > first && modeler.shown_volume() > volume);
    modeler.keys("Escape");

    modeler.keys("shift+F");
    modeler.click_on("Every sharp edge");
    modeler.enter("40");
    modeler.keys("Enter");
    assert!(modeler.failure().is_some_and(|text| text.contains("the largest that does")) && *modeler.scene() == before);
}

#[test]
fn corners_are_compared_adopted_and_dragged_and_steps_switched_and_applied() {
    let mut modeler = Modeler::with(sample("Vertex blend"));
    let corners = |modeler: &Modeler| {
        if let Action::Round { corners, .. } = modeler.draft() { corners.clone() } else { unreachable!() }
    };
    modeler.click_on("Round 2");
    let stage = modeler.get::<Workspace>().result.clone().unwrap();
    let center = crate::solve::patch(&stage.model, stage.corners_of(2)[0]).unwrap().middle();
    modeler.drag(modeler.place_of(center), vec2(0.0, 14.0));
    assert_eq!(corners(&modeler).lifts.len(), 1);
    modeler.keys("C");
    assert_eq!(modeler.get::<Panes>().len(), 4);
    modeler.click_on("Adopt");
    modeler.keys("C");
    assert_eq!(corners(&modeler).scheme, Scheme::Spline);
    modeler.one_step("editing", |modeler| modeler.keys("Enter"));

    let rounded = modeler.shown_volume();
    let switch = modeler.find("Round 2") - vec2(modeler.find("Round 2").x - 15.0, 0.0);
    modeler.one_step("switching off", |modeler| modeler.click(switch));
    assert!((modeler.shown_volume() - 70f64.powi(3)).abs() < 1e-3);
    modeler.keys("ctrl+Z");
    modeler.queue_click(modeler.find("Round 2"), PointerButton::Secondary);
    modeler.settle();
    modeler.one_step("applying", |modeler| modeler.click_on("Apply for good"));
    assert!(modeler.scene().steps.is_empty() && (modeler.shown_volume() / rounded - 1.0).abs() < 1e-9);
}

#[test]
fn each_view_of_a_corner_shows_what_adopting_its_scheme_gives() {
    let mut modeler = Modeler::with(sample("Vertex blend"));
    modeler.click_on("Round 2");
    modeler.keys("C");
    let middle = |modeler: &Modeler, scheme: Option<Scheme>| {
        let workspace = modeler.get::<Workspace>();
        let stage = workspace.result.as_ref().unwrap();
        let model = scheme.map_or(&stage.model, |scheme| &workspace.alternatives.as_ref().unwrap()[&scheme]);
        crate::solve::patch(model, stage.corners_of(2)[0]).unwrap().middle()
    };
    let natural = middle(&modeler, Some(Scheme::Hybrid));
    modeler.set("Fullness", 0, "0.8");
    let shown = [Scheme::Cb, Scheme::Hybrid].map(|scheme| (scheme, middle(&modeler, Some(scheme))));
    assert!((shown[1].1 - natural).norm() > 1e-3);
    for (scheme, shown) in shown {
        let mut finishing = modeler.app.world_mut().resource_mut::<crate::app::state::finishing::Finishing>();
        let Action::Round { corners, .. } = &mut finishing.draft.as_mut().unwrap().step.action else { unreachable!() };
        corners.scheme = scheme;
        modeler.settle();
        assert!((middle(&modeler, None) - shown).norm() < 1e-6, "{scheme}");
    }
}
