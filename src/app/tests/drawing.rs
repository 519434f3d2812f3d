//! The drawing tools, typed entries and snaps.

use std::f64::consts::PI;

use super::harness::{Modeler, sample};
use crate::app::state::stage::Stage;
use crate::app::view::pane::Panes;
use crate::math::{Bounds, Piecewise, Vec3};
use crate::model::FaceId;
use crate::operations::copies;
use crate::regions;

fn curves(modeler: &Modeler) -> Vec<Piecewise> {
    modeler.model().edges().values().map(|edge| edge.curve.to_piecewise()).collect()
}

fn points(modeler: &Modeler) -> Vec<Vec3> {
    curves(modeler).iter().flat_map(|curve| curve.polyline(40)).collect()
}

fn has_vertex(modeler: &Modeler, point: [f64; 3]) -> bool {
    modeler.model().vertices().values().any(|vertex| (vertex - Vec3::from(point)).norm() < 1e-7)
}

#[test]
fn circles_arcs_and_ellipses_are_exact() {
    let mut modeler = Modeler::empty();
    modeler.draw("Circle", "10,0,5 20");
    assert!(points(&modeler).iter().all(
        |point| ((point - Vec3::new(10.0, 0.0, 5.0)).norm() - 20.0).abs() < 1e-12 && (point.z - 5.0).abs() < 1e-12
    ));

    let mut modeler = Modeler::empty();
    modeler.draw("Ellipse", "0 0,30 10");
    assert!(points(&modeler).iter().all(|point| ((point.x / 10.0).hypot(point.y / 30.0) - 1.0).abs() < 1e-12));

    for (entries, center, radius, angle) in
        [("-30,0 30,0 50", [0.0, -40.0], 50.0, 2.0 * 0.6f64.asin()), ("20,0 0,20 -20,0", [0.0; 2], 20.0, 1.5 * PI)]
    {
        let mut modeler = Modeler::empty();
        modeler.draw("Arc", entries);
        assert!(
            points(&modeler)
                .iter()
                .all(|point| ((point.x - center[0]).hypot(point.y - center[1]) - radius).abs() < 1e-9),
            "{entries}"
        );
        assert!(
            (curves(&modeler).iter().map(Piecewise::length).sum::<f64>() / (radius * angle) - 1.0).abs() < 5e-3,
            "{entries}"
        );
    }
}

#[test]
fn a_rectangle_has_four_straight_sides_in_the_plane_of_its_view() {
    let mut modeler = Modeler::empty();
    modeler.keys("ctrl+1");
    modeler.draw("Rectangle", "5,10 @40,-25");
    assert_eq!(modeler.model().edges().len(), 4);
    assert!(
        [[5.0, 0.0, 10.0], [45.0, 0.0, 10.0], [45.0, 0.0, -15.0], [5.0, 0.0, -15.0]]
            .into_iter()
            .all(|corner| has_vertex(&modeler, corner))
    );
    modeler.one_step("filling", |modeler| modeler.keys("shift+L"));
    assert!((crate::analysis::Measures::of(&modeler.scene().patches().unwrap()[0]).area - 1000.0).abs() < 1e-3);
}

#[test]
fn a_typed_length_goes_toward_the_pointer_in_the_unit_that_is_shown() {
    let mut modeler = Modeler::empty();
    modeler.run("Inches");
    modeler.keys("ctrl+3 shift+D");
    modeler.enter("1,0,0");
    modeler.point(modeler.near([25.4, 30.0, 0.0]));
    assert!(modeler.shows("Along Y"));
    modeler.one_step("the line", |modeler| modeler.enter("2"));
    assert!(has_vertex(&modeler, [25.4, 0.0, 0.0]) && has_vertex(&modeler, [25.4, 50.8, 0.0]));
}

#[test]
fn a_bad_entry_is_named_and_the_figure_goes_on() {
    let mut modeler = Modeler::empty();
    modeler.keys("A");
    for (entry, cause) in [
        ("@1,2", "none yet"),
        ("5", "x,y,z"),
        ("1,x", "\"x\" is not a number"),
        ("1e99,0", "out of range"),
        ("1,2,3,4", "x,y,z"),
        ("0 40,0 19", "at least half"),
        ("20,0", "one line"),
    ] {
        modeler.enter(entry);
        assert!(modeler.failure().is_some_and(|text| text.contains(cause)), "{entry}: {:?}", modeler.failure());
    }
    modeler.one_step("the arc", |modeler| modeler.enter("20"));
    assert!(has_vertex(&modeler, [40.0, 0.0, 0.0]));
}

#[test]
fn each_snap_is_named_and_exact() {
    let mut modeler = Modeler::empty();
    modeler.keys("ctrl+3");
    modeler.draw("Circle", "-40,20 25");
    modeler.draw("Line", "10,-40 70,20");
    modeler.draw("Line", "10,-20,9 90,-20,9");
    let snaps = [
        ("End", [70.0, 20.0, 0.0]),
        ("Midpoint", [40.0, -10.0, 0.0]),
        ("Center", [-40.0, 20.0, 0.0]),
        ("Quadrant", [-40.0, 45.0, 0.0]),
        ("Crossing", [30.0, -20.0, 9.0]),
        ("Origin", [0.0; 3]),
    ];
    for (name, point) in snaps {
        modeler.point(modeler.near(point));
        assert!(modeler.shows(name), "{name}");
        modeler.click_near(point);
        modeler.enter("@0,0,50");
        assert!(has_vertex(&modeler, [point[0], point[1], point[2] + 50.0]), "{name}");
        modeler.keys("ctrl+Z");
    }
    modeler.queue.held.command = true;
    modeler.point(modeler.near([70.0, 20.0, 0.0]));
    assert!(!modeler.shows("End"));
}

#[test]
fn a_curve_is_clicked_closed_and_rebuilt() {
    let mut modeler = Modeler::empty();
    modeler.keys("D");
    let ring = (0..9).map(|k| f64::from(k) * PI / 4.0).map(|angle| [40.0 * angle.cos(), 40.0 * angle.sin(), 0.0]);
    modeler.one_step("the ring", |modeler| ring.for_each(|point| modeler.click_near(point)));
    assert!(
        regions::open_loops(modeler.model()).len() == 1
            && points(&modeler).iter().all(|point| (point.norm() - 40.0).abs() < 3.0)
    );

    let mut modeler = Modeler::empty();
    modeler.keys("D");
    modeler.enter("0 10,4 20,7 30,9 40,10 50,10 60,9 70,7 80,4 90,0");
    modeler.keys("Enter V ctrl+A");
    let before = curves(&modeler);
    modeler.set("Points", 0, "5");
    modeler.one_step("rebuilding", |modeler| modeler.click_on("Rebuild"));
    assert_eq!(modeler.model().edges().values().map(|edge| edge.curve.points.len()).collect::<Vec<_>>(), [5]);
    assert!(points(&modeler).iter().all(|&point| (before[0].point(before[0].closest(point)) - point).norm() < 0.05));
}

#[test]
fn a_blend_joins_two_ends_or_leaves_a_patch_across_its_edge() {
    let mut modeler = Modeler::empty();
    modeler.draw("Line", "-60,0 -20,0");
    modeler.draw("Arc", "20,20 40,40 20");
    let arc = curves(&modeler).pop().unwrap();
    modeler.keys("shift+B");
    modeler.click_near([-26.0, 0.0, 0.0]);
    modeler.one_step("the blend", |modeler| modeler.click_near(arc.point(0.1).into()));
    let blend = curves(&modeler).pop().unwrap();
    assert!(blend.tangent(0.0).x > 1.0 - 1e-12 && blend.bend(0.0).norm() < 1e-12);
    assert!((blend.tangent(1.0) - arc.tangent(0.0)).norm() < 1e-9 && (blend.bend(1.0).norm() - 0.05).abs() < 1e-9);

    let mut scene = sample("Sphere");
    scene.model = copies::piece(&scene.model, &[], &[FaceId(0)]);
    let start = scene.model.edges().values().next().unwrap().curve.point(0.3);
    let mut modeler = Modeler::with(scene);
    modeler.draw("Line", "-80,-80,0 -80,-80,40");
    modeler.keys("F shift+B");
    modeler.click_on("G1 tangent");
    modeler.click_near(start.into());
    modeler.one_step("the blend", |modeler| modeler.click_near([-80.0, -80.0, 35.0]));
    let blend = curves(&modeler).pop().unwrap();
    assert!(blend.degree() == 3 && blend.tangent(0.0).dot(&blend.point(0.0)).abs() < 0.05, "it leaves the sphere");
}

#[test]
fn each_of_four_views_draws_in_its_own_plane() {
    let mut modeler = Modeler::empty();
    modeler.keys("Q shift+O");
    assert!(["Top", "Front", "Right", "Perspective"].into_iter().all(|name| modeler.shows(name)));
    for (index, axis) in [(0, 2), (2, 1), (3, 0)] {
        let middle = modeler.get::<Panes>()[index].rect.center();
        modeler.click(middle + [40.0, 30.0].into());
        modeler.click(middle + [70.0, 30.0].into());
        let Bounds { min, max } = Bounds::of(points(&modeler));
        assert!(min[axis] == 0.0 && max[axis] == 0.0 && (max - min).norm() > 10.0, "{min} {max}");
        modeler.keys("ctrl+Z");
    }
}

#[test]
fn a_figure_far_larger_than_the_scene_comes_into_view() {
    let mut modeler = Modeler::empty();
    modeler.draw("Circle", "0 5000");
    let view = modeler.get::<Panes>()[0].rect;
    assert!(modeler.get::<Stage>().size > 1e4);
    assert!(points(&modeler).into_iter().all(|point| view.contains(modeler.place_of(point))));
}
