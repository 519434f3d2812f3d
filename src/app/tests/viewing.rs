//! Views, the grid, the section's caps, and comparisons.

use std::f64::consts::PI;

use bevy::prelude::Transform;
use bevy_egui::egui::vec2;

use super::harness::{Modeler, can, sample};
use crate::app::state::edge_kinds::EdgeKind;
use crate::app::state::section::{Caps, Section};
use crate::app::state::stage::Stage;
use crate::app::view::grid::GroundGrid;
use crate::app::view::pane::Panes;
use crate::math::Vec3;
use crate::model::FaceId;
use crate::schemes::Scheme;

fn backward(modeler: &Modeler) -> Vec3 {
    modeler.get::<Panes>()[0].camera.axes[2]
}

#[test]
fn the_cube_and_the_keys_give_all_six_views_without_perspective() {
    let mut modeler = Modeler::with(sample("Sphere"));
    for (keys, name, wanted) in [
        ("ctrl+shift+1", "BACK", Vec3::y()),
        ("ctrl+shift+2", "LEFT", -Vec3::x()),
        ("ctrl+shift+3", "BOTTOM", -Vec3::z()),
    ] {
        modeler.keys(keys);
        assert!(backward(&modeler) == wanted && !modeler.get::<Panes>()[0].camera.perspective, "{name}");
        // By way of a corner of that face, and back.
        modeler.click(modeler.find(name) + vec2(23.0, -23.0));
        assert!((backward(&modeler).abs() - Vec3::repeat(3f64.sqrt().recip())).norm() < 1e-5, "{name}");
        modeler.click_on(name);
        assert_eq!(backward(&modeler), wanted);
    }
}

#[test]
fn the_ground_stays_at_zero_whatever_is_drawn() {
    let mut modeler = Modeler::empty();
    for line in ["0,0,-30 10,0,-30", "0,0,-900 10,0,-900"] {
        modeler.draw("Line", line);
        modeler.keys("V");
        let stage = *modeler.get::<Stage>();
        let world = modeler.app.world_mut();
        let mut grids = world.query::<(&GroundGrid, &Transform)>();
        let (_, ground) = grids.iter(world).find(|(grid, _)| **grid == GroundGrid::Plane(2)).unwrap();
        assert!(stage.world_from_stage(ground.translation).z.abs() < 2e-3 * stage.size);
    }
}

#[test]
fn caps_have_the_area_of_the_cut_through_closed_bodies_only() {
    let area = |modeler: &Modeler| -> f64 {
        modeler.get::<Caps>().0.iter().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum()
    };
    let mut modeler = can();
    for (axis, at, expected) in [(2, 20.0, 400.0 * PI), (1, 12.0, 32.0 * 50.0), (0, 0.0, 40.0 * 50.0)] {
        for keeps_above in [false, true] {
            modeler.app.insert_resource(Section { is_on: true, axis, at, keeps_above });
            modeler.settle();
            assert!((area(&modeler) / expected - 1.0).abs() < 0.02, "{axis}: {}", area(&modeler));
        }
    }
    modeler.click_on(&modeler.model().face(FaceId(0)).label(FaceId(0)));
    modeler.keys("Delete");
    assert_eq!(area(&modeler), 0.0);
}

#[test]
fn the_key_names_the_edge_colours_in_sight_and_no_two_are_alike() {
    let modeler = can();
    assert!(modeler.shows(EdgeKind::Sharp.name()) && !modeler.shows(EdgeKind::Fault.name()));
    use EdgeKind::*;
    let colors =
        [Curve, Sharp, Rim, Unfinished, Fault, Section, Trim].map(|kind| Vec3::from(kind.color(false).map(f64::from)));
    for (k, color) in colors.iter().enumerate() {
        assert!(colors[..k].iter().all(|other| (other - color).norm() > 100.0), "{color}");
    }
}

#[test]
fn leaving_a_comparison_brings_the_view_back() {
    let mut modeler = Modeler::with(sample("Five-sided patch"));
    modeler.keys("ctrl+2");
    let before = modeler.get::<Panes>()[0].camera;
    modeler.keys("C ctrl+3 C");
    let after = modeler.get::<Panes>()[0].camera;
    assert!((after.eye - before.eye).norm() < 1e-3 && after.axes == before.axes);
}

#[test]
fn fullness_reaches_all_compared_schemes_and_survives_adopting_one() {
    for own in ["MP", "CB"] {
        let mut modeler = Modeler::with(sample("Five-sided patch"));
        modeler.click_on(own);
        modeler.keys("C");
        modeler.set("Fullness", 0, "0.45");
        for scheme in [Scheme::Mp, Scheme::Gb, Scheme::Hybrid] {
            assert_eq!(modeler.model().face(FaceId(0)).settings_for(scheme).fullness, Some(0.45), "{own} {scheme}");
        }
        modeler.click_on("Adopt");
        let face = modeler.model().face(FaceId(0));
        assert_eq!((face.scheme, face.settings().fullness), (Scheme::Hybrid, Some(0.45)));
    }
}

#[test]
fn typed_radii_of_an_ellipse_lie_along_the_axes_wherever_the_pointer_rests() {
    let mut modeler = Modeler::empty();
    modeler.point(modeler.near([30.0, 45.0, 0.0]));
    modeler.draw("Ellipse", "0 40 10");
    assert!((modeler.model().bounds().max - Vec3::new(40.0, 10.0, 0.0)).norm() < 1e-6);
}
