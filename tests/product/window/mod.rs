//! The modeler, driven with mouse and keyboard.

mod desktop;

use std::os::unix::fs::PermissionsExt;

use desktop::*;

use crate::harness::*;

const CENTER: Color = [0, 224, 255];
const CORNER: Color = [240, 80, 72];
const PIN: Color = [255, 120, 190];
const Z_AXIS: Color = [74, 144, 245];

/// Where the inspector has the button, while nothing stands above it.
const HYBRID_BUTTON: Pixel = [1229, 174];

fn middle(desktop: &Desktop, file: &str, options: &str) -> Point {
    desktop.folder.positions(file, options, &[[0.0, 0.0]])[0]
}

fn is_near(a: Pixel, b: Pixel) -> bool {
    (a[0] - b[0]).abs() <= 2 && (a[1] - b[1]).abs() <= 2
}

#[test]
fn dragging_the_center_moves_it_in_the_saved_scene() {
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.start_on_sample();
    let [x, y] = desktop.spots(CENTER)[0];
    desktop.pull([x, y], [50, 20]);
    desktop.keys("Escape");
    desktop.input(&["mouseup", "1"]);
    assert!(!desktop.title().contains('*'), "Esc did not cancel the drag");

    desktop.drag([x, y], [0, -80]);
    assert!(is_near(desktop.spots(CENTER)[0], [x, y - 80]) && desktop.title().contains('*'));
    desktop.save_as("dragged.ron");
    let shift = middle(&desktop, "dragged.ron", "") - middle(&desktop, &scene("five-sided"), "");
    assert!(shift.z > 10.0 && shift.z > shift.xy().norm(), "{shift:?}");

    desktop.pull(desktop.spots(CENTER)[0], [60, 10]);
    desktop.keys("x");
    desktop.input(&["mouseup", "1"]);
    desktop.save();
    let locked = middle(&desktop, "dragged.ron", "") - middle(&desktop, &scene("five-sided"), "") - shift;
    assert!(locked.x > 5.0 && locked.yz().norm() < 1e-9, "{locked:?}");
}

#[test]
fn a_pin_is_placed_dragged_and_deleted_and_an_edge_goes_from_g1_to_g2() {
    /// That of the selected patch's first edge.
    const G2_BUTTON: Pixel = [1194, 505];
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.start(&[&case("sphere-network.obj"), "--continuity", "g1"]);
    desktop.keys("p");
    desktop.click([620, 300]);
    let [x, y] = desktop.spots(PIN)[0];
    assert!(is_near([x, y], [620, 300]));
    desktop.drag([x, y], [0, -14]);
    assert!(is_near(desktop.spots(PIN)[0], [x, y - 14]));
    let scene = desktop.save_as("pinned.ron");
    let numbers = scene.split("pins: [(").nth(1).unwrap().split(')').next().unwrap().split(", ");
    let pin = Point::from_iterator(numbers.map(|number| number.parse().unwrap()));
    let info = desktop.folder.json("info", "pinned.ron", "");
    let distance =
        info["patches"].as_array().unwrap().iter().find_map(|patch| patch["spline"]["through_distance"].as_f64());
    assert!(
        pin.norm() > 50.5 && distance.unwrap() < 1e-3 && info["warnings"] == serde_json::json!([]),
        "{pin:?} {info}"
    );

    desktop.keys("Delete");
    assert!(!desktop.save().contains("pins") && desktop.spots(PIN).is_empty());

    desktop.click(G2_BUTTON);
    desktop.save();
    let after = desktop.folder.json("info", "pinned.ron", "");
    assert_eq!([&info["continuity"]["g2"], &after["continuity"]["g2"]], [0, 1]);
    let errors =
        after["patches"].as_array().unwrap().iter().filter_map(|patch| patch["spline"]["curvature_error"].as_f64());
    assert_eq!(errors.filter(|&error| error < 0.015).count(), 2);
}

#[test]
fn five_drawn_curves_are_filled_and_exported() {
    let Some(mut desktop) = Desktop::new().filter(|_| has_open_cascade()) else { return };
    desktop.start_on_sample();
    desktop.keys("ctrl+n d");
    let corners = [[400, 400], [520, 270], [720, 290], [780, 450], [580, 560]];
    for (from, to) in corners.into_iter().zip(corners.into_iter().cycle().skip(1)) {
        // A hand is never exact; the ends snap.
        [[from[0] + 2, from[1]], [(from[0] + to[0]) / 2 + 9, (from[1] + to[1]) / 2 - 7], [to[0], to[1] - 2]]
            .into_iter()
            .for_each(|at| desktop.click(at));
        desktop.keys("Return");
    }
    desktop.keys("l");
    desktop.click([590, 400]);
    desktop.type_path("ctrl+e Return", "drawn.step");
    let file = wait_for("the export", || Some(desktop.folder.path("drawn.step")).filter(|file| file.exists()));
    let report = &inspect(&[file])[0];
    assert!(report.valid && report.faces == 1 && report.free_edges == 5 && report.area > 1000.0, "{report:?}");
}

#[test]
fn a_drag_in_one_compared_view_moves_all_and_a_click_adopts_a_scheme() {
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.start_on_sample();
    desktop.keys("c");
    // CB has no center.
    assert_eq!(desktop.spots(CENTER).len(), 3);
    desktop.drag(desktop.spots(CENTER)[0], [0, -30]);
    let corners = desktop.spots(CORNER);
    desktop.drag(corners[0], [-25, 0]);
    assert_eq!(
        desktop.spots(CORNER).iter().filter(|&&now| !corners.iter().any(|&before| is_near(before, now))).count(),
        4
    );
    desktop.click([60, 88]);
    desktop.save_as("compared.ron");
    assert_eq!(desktop.folder.json("info", "compared.ron", "")["patches"][0]["scheme"], "cb");
    let [mp, gb, hybrid] =
        ["mp", "gb", "hybrid"].map(|scheme| middle(&desktop, "compared.ron", &format!("--scheme {scheme}")));
    assert!(
        (mp - gb).norm() + (mp - hybrid).norm() < 1e-9 && mp.z > middle(&desktop, &scene("five-sided"), "").z + 5.0
    );
}

#[test]
fn the_gizmo_moves_scales_and_rotates_a_patch() {
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.start_on_sample();
    desktop.keys("ctrl+1 n ctrl+a g");
    let corners = |file: &str| desktop.folder.positions(file, "", &[[1.0, 0.0], [-0.5, 0.5]]);
    // The axis indicator has the colour too, further left.
    let grips = || desktop.spots(Z_AXIS).into_iter().filter(|at| at[0] > 300 && at[0] < 980).collect::<Vec<_>>();
    let start = corners(&scene("five-sided"));

    desktop.drag(grips()[0], [15, -40]);
    desktop.save_as("moved.ron");
    let moved = corners("moved.ron");
    assert!(
        moved.iter().zip(&start).all(|(new, old)| (new - old).xy().norm() < 1e-9 && new.z > old.z + 5.0),
        "{moved:?}"
    );

    desktop.drag(*grips().last().unwrap(), [0, 27]);
    desktop.save();
    let [a, b] = [moved[0], moved[1]];
    let scaled = corners("moved.ron");
    assert!(
        ((scaled[0].z - scaled[1].z) / (a.z - b.z) - 1.5).abs() < 0.05 && (scaled[0] - a).xy().norm() < 1e-9,
        "{scaled:?}"
    );

    let [x, y] = *grips().last().unwrap();
    desktop.drag([x + 46, y - 54 - 46], [-30, -15]);
    desktop.save();
    let turned = corners("moved.ron");
    assert!(
        ((turned[0] - turned[1]).norm() - (scaled[0] - scaled[1]).norm()).abs() < 1e-9
            && (turned[0].y - scaled[0].y).abs() < 1e-9
    );
    assert!((turned[0] - scaled[0]).norm() > 10.0, "{turned:?}");
}

#[test]
fn unsaved_work_survives_a_bad_file_a_failed_save_a_close_and_a_kill() {
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.start_on_sample();
    desktop.folder.write("bad.gbp", "5 5\n1 2 x");
    desktop.type_path("ctrl+o", "bad.gbp");
    desktop.keys("Return");
    let [x, y] = desktop.spots(CENTER)[0];
    desktop.drag([x, y], [0, -60]);
    desktop.type_path("ctrl+s", "nowhere/scene.ron");
    desktop.keys("Return ctrl+q Escape");
    assert!(!desktop.has_ended() && desktop.title() == "Five-sided patch * - Polypatch");

    let recovery = desktop.folder.path(".local/share/polypatch/recovery");
    let copies = || {
        std::fs::read_dir(&recovery)
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| entry.path().extension().is_some_and(|extension| extension == "ron"))
            .count()
    };
    wait_for("the autosave", || (copies() == 1).then_some(()));
    desktop.start(&[]);
    desktop.keys("Return");
    assert!(desktop.title().starts_with("Recovered Five-sided patch *"));
    desktop.keys("ctrl+q Return");
    desktop.input(&["type", "kept.ron"]);
    desktop.press_and_leave("Return");
    wait_for("the modeler to end", || desktop.has_ended().then_some(()));
    assert!(middle(&desktop, "kept.ron", "").z > middle(&desktop, &scene("five-sided"), "").z + 5.0 && copies() == 0);
}

#[test]
fn a_slow_click_counts_and_the_desktops_dialog_chooses_the_file() {
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.folder.write("zenity", "#!/bin/sh\necho \"$HOME/chosen\"\n");
    std::fs::set_permissions(desktop.folder.path("zenity"), PermissionsExt::from_mode(0o755)).unwrap();
    desktop.start_on_sample();
    desktop.point(HYBRID_BUTTON);
    desktop.input(&["mousedown", "1"]);
    desktop.input(&["sleep", "1", "mouseup", "1"]);
    desktop.save();
    assert_eq!(desktop.folder.json("info", "chosen.ron", "")["patches"][0]["scheme"], "hybrid");
}

#[test]
fn a_fitted_sphere_has_the_legends_middle_colour() {
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.start(&[&scene("sphere"), "--scheme", "hybrid"]);
    desktop.keys("9");
    let green = [62, 200, 96];
    let on_sphere = [[600, 330], [540, 380], [640, 420]];
    assert_ne!(desktop.color_at(on_sphere[0]), green);
    desktop.keys("ctrl+shift+f");
    wait_for("the fit", || on_sphere.iter().all(|&at| desktop.color_at(at) == green).then_some(()));
    // The middle of the legend's bar.
    assert!(desktop.color_at([966, 240]).iter().zip(green).all(|(a, b)| a.abs_diff(b) <= 2));
    desktop.type_path("ctrl+p", "picture.png");
    wait_for("the picture", || desktop.folder.path("picture.png").exists().then_some(()));
}

#[test]
fn no_graphics_driver_gives_one_sentence() {
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.hides_vulkan = true;
    let ran: Ran = desktop.modeler().env("__EGL_VENDOR_LIBRARY_FILENAMES", "none").output().unwrap().into();
    assert!(ran.code == 1 && ran.err.lines().count() == 1 && ran.err.contains("no graphics driver"), "{ran:?}");
}

#[test]
fn a_corner_blend_of_a_part_is_deleted_filled_and_exported_as_one_solid() {
    const RIM: Color = [255, 135, 15];
    /// On the blend at the corner nearest to the eye.
    const BLEND: Pixel = [700, 485];
    let Some(mut desktop) = Desktop::new().filter(|_| has_open_cascade()) else { return };
    let has_rim =
        |desktop: &Desktop| desktop.screen().iter().any(|pixel| pixel.iter().zip(RIM).all(|(a, b)| a.abs_diff(b) <= 2));
    desktop.folder.succeed("fill", &format!("{ROOT}/scenes/housing.step"), "-o whole.step");
    desktop.start(&["whole.step"]);
    assert!(!has_rim(&desktop));
    desktop.click(BLEND);
    desktop.keys("Delete");
    assert!(has_rim(&desktop), "the hole is not outlined");
    desktop.keys("l");
    desktop.click(BLEND);
    assert!(!has_rim(&desktop));
    desktop.type_path("ctrl+e Return", "mended.step");
    let file = wait_for("the export", || Some(desktop.folder.path("mended.step")).filter(|file| file.exists()));
    let [before, after] = &inspect(&[desktop.folder.path("whole.step"), file.clone()])[..] else { panic!() };
    assert!(after.valid && after.solids == 1 && after.faces == before.faces && after.smooth_crease < 0.05, "{after:?}");
    assert!((after.volume / before.volume - 1.0).abs() < 1e-5, "{before:?} {after:?}");
    assert!(std::fs::read(file).unwrap().len() != std::fs::read(desktop.folder.path("whole.step")).unwrap().len());
}

/// As the tutorial has it.
#[test]
fn a_bottle_is_modelled_from_an_empty_scene_and_exported_as_one_solid() {
    /// In the front view, once the circles and lines are framed.
    const TOP_OF_WALL: Pixel = [423, 505];
    const FOOT_OF_NECK: Pixel = [400, 436];
    const ABOVE_PROFILE: Pixel = [385, 405];
    let Some(mut desktop) = Desktop::new().filter(|_| has_open_cascade()) else { return };
    desktop.start(&[]);
    desktop.keys("ctrl+n q shift+o");
    desktop.enter("0 30 0,0,160 12");
    desktop.keys("shift+d");
    desktop.enter("30,0,0 @0,0,100 12,0,160 @0,0,-25");
    desktop.keys("f shift+b");
    desktop.click(TOP_OF_WALL);
    desktop.click(FOOT_OF_NECK);
    desktop.keys("Escape");
    desktop.drag(ABOVE_PROFILE, [85, 235]);
    desktop.keys("shift+p Return shift+c");
    desktop.type_path("ctrl+e Return", "bottle.step");
    let file = wait_for("the export", || Some(desktop.folder.path("bottle.step")).filter(|file| file.exists()));
    let report = &inspect(&[file])[0];
    assert!(report.valid && report.solids == 1 && report.faces == 6 && report.smooth_crease < 0.05, "{report:?}");
    // The body and the neck are cylinders, and the shoulder is within a few percent of a cone.
    let volume = std::f64::consts::PI * (900.0 * 100.0 + 144.0 * 25.0 + 35.0 / 3.0 * (900.0 + 360.0 + 144.0));
    assert!((report.volume / volume - 1.0).abs() < 0.01, "{report:?}");
    desktop.save_as("bottle.ron");
    assert_eq!(desktop.folder.json("info", "bottle.ron", "")["warnings"], serde_json::json!([]));
}

#[test]
fn without_vulkan_the_window_draws_with_opengl() {
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.hides_vulkan = true;
    desktop.start_on_sample();
    let [x, y] = desktop.spots(CENTER)[0];
    let [red, _, blue] = desktop.color_at([x, y + 60]);
    assert!(blue > 150 && blue > red + 40, "the patch is not drawn");
}

#[test]
fn a_copied_patch_is_pasted_from_the_desktops_clipboard() {
    let Some(mut desktop) = Desktop::new() else { return };
    desktop.start_on_sample();
    desktop.keys("ctrl+a ctrl+c");
    assert!(desktop.clipboard().contains("patches:"));
    desktop.keys("ctrl+n");
    desktop.set_clipboard(&scene("six-sided"));
    desktop.keys("ctrl+v");
    desktop.save_as("pasted.ron");
    assert_eq!(desktop.folder.json("info", "pasted.ron", "")["patches"][0]["sides"], 6);
}
