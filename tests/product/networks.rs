//! Untidy curves in, sound surfaces out.

use std::collections::HashMap;

use crate::harness::*;

/// The spline is asked for by saying nothing.
fn scheme_option(scheme: &str) -> String {
    if scheme == "spline" { String::new() } else { format!("--scheme {scheme}") }
}

fn reports(folder: &Folder, names: &[&str], scheme: &str) -> Vec<CadReport> {
    let options = &scheme_option(scheme);
    let export = |name: &&str| {
        let info = folder.json("info", &case(name), options);
        assert!(
            info["patches"].as_array().unwrap().iter().all(|patch| patch["folded"] == false)
                && info["warnings"] == serde_json::json!([]),
            "{name}: {info}"
        );
        folder.succeed("export", &case(name), &format!("{options} -o {name}.step"));
        folder.path(&format!("{name}.step"))
    };
    let reports = inspect(&names.iter().map(export).collect::<Vec<_>>());
    assert!(
        reports.iter().all(|report| report.valid && report.crease < 0.1 && report.is_tight(scheme)),
        "{names:?}: {reports:?}"
    );
    reports
}

fn is_near(value: f64, expected: f64) -> bool {
    (value / expected - 1.0).abs() < 1e-3
}

#[test]
fn untidy_loops_give_the_clean_surface() {
    if !has_open_cascade() {
        return;
    }
    let names = [
        "tiny.obj",
        "clean.obj",
        "shuffled.obj",
        "duplicate.obj",
        "small-gap.obj",
        "overshoot.obj",
        "far-away.obj",
        "clean-in-inches.step",
    ];
    for (scheme, faces) in [("spline", 1), ("mp", 5)] {
        let reports = reports(&Folder::new(), &names, scheme);
        assert!(is_near(reports[0].area * 1e10, reports[1].area));
        let is_clean = |report: &CadReport| is_near(report.area, reports[1].area) && report.faces == faces;
        assert!(reports[2..].iter().all(is_clean), "{reports:?}");
    }
}

#[test]
fn a_wide_gap_is_reported_with_its_size_and_place() {
    let folder = Folder::new();
    let ran = folder.run("export", &case("wide-gap.obj"), "-o out.step");
    assert!(
        ran.code == 1
            && ran.err.contains("wide-gap.obj")
            && ran.err.contains("a gap of 20 between (")
            && !folder.path("out.step").exists(),
        "{ran:?}"
    );
    assert!(faults(&folder.json("info", &case("wide-gap.obj"), "")).contains(&"gap"));
    assert_eq!(folder.json("info", &case("wide-gap.obj"), "--join-tolerance 21")["patches"][0]["sides"], 5);
}

#[test]
fn planar_outlines_are_filled_flat_and_without_folds() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    let names = ["circle.obj", "l-shape.obj", "cusps.obj", "concave-arc.obj"];
    let cases = ["spline", "mp"].into_iter().flat_map(|scheme| {
        let reports = names.iter().zip(reports(&folder, &names, scheme));
        reports.zip([1963.50, 2000.0, 85.84, 259.13]).map(move |((name, report), area)| (scheme, name, report, area))
    });
    for (scheme, name, report, area) in cases {
        folder.succeed("export", &case(name), &format!("{} -o flat.obj", scheme_option(scheme)));
        let mesh = std::fs::read_to_string(folder.path("flat.obj")).unwrap();
        let heights = mesh
            .lines()
            .filter(|line| line.starts_with("v "))
            .map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap());
        assert!(is_near(report.area, area) && largest(heights.map(f64::abs)) < 1e-10, "{name}: {report:?}");
    }
}

#[test]
fn awkward_loops_in_space_are_filled_sensibly() {
    if !has_open_cascade() {
        return;
    }
    for (scheme, saddle_faces) in [("spline", 1), ("mp", 6)] {
        let reports = reports(&Folder::new(), &["two-sided.obj", "helical-strip.obj", "monkey-saddle.obj"], scheme);
        // The lune is close to a quarter of its sphere.
        assert!(
            (reports[0].area / (std::f64::consts::PI * 625.0) - 1.0).abs() < 0.1
                && reports[1].faces == 1
                && reports[2].faces == saddle_faces,
            "{reports:?}"
        );
    }
}

/// The volume of a binary STL, after checking that each side of a triangle is met by exactly one other.
fn watertight_volume(stl: &[u8]) -> f64 {
    let mut sides = HashMap::new();
    let mut volume = 0.0;
    for record in stl[84..].chunks(50) {
        let corners = [&record[12..24], &record[24..36], &record[36..48]];
        (0..3).for_each(|k| *sides.entry((corners[k], corners[(k + 1) % 3])).or_insert(0) += 1);
        let [a, b, c] = corners.map(|bytes| {
            Point::from_iterator(bytes.chunks(4).map(|x| f32::from_le_bytes(x.try_into().unwrap()).into()))
        });
        volume += a.dot(&b.cross(&c)) / 6.0;
    }
    assert!(sides.iter().all(|(&(a, b), &count)| count == 1 && sides.contains_key(&(b, a))));
    volume
}

#[test]
fn closed_networks_are_smooth_solids() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    let names = ["sphere-network.obj", "prism-cage.obj"];
    for scheme in ["spline", "cb", "mp", "hybrid"] {
        let options = scheme_option(scheme);
        for (name, report) in names.iter().zip(reports(&folder, &names, scheme)) {
            folder.succeed("export", &case(name), &format!("{options} --resolution 64 -o solid.stl"));
            let volume = watertight_volume(&std::fs::read(folder.path("solid.stl")).unwrap());
            assert!(
                report.solids == 1 && report.free_edges == 0 && is_near(volume, report.volume),
                "{name} {options}: {volume} {report:?}"
            );
        }
    }
}

#[test]
fn t_junctions_on_a_sphere_stay_smooth_and_shut() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    // Quarters of a parallel, at half the height and off it, that end on two meridians.
    let parallel = |sign: f64, z: f64| {
        let radius = sign * (2500.0 - z * z).sqrt();
        format!(
            "v {radius} 0 {z}\nv {radius} {radius} {z} 0.7071067811865476\nv 0 {radius} {z}\ncurv 0 1 -3 -2 -1\nparm u 0 0 0 1 1 1\nend\n"
        )
    };
    folder.write(
        "tee.obj",
        std::fs::read_to_string(case("sphere-network.obj")).unwrap()
            + &parallel(1.0, 50.0 / 2f64.sqrt())
            + &parallel(-1.0, -20.0),
    );
    for scheme in ["spline", "mp"] {
        let options = &scheme_option(scheme);
        let report = &inspect(&[folder.export_with_points("tee.obj", options, "", "tee.step")])[0];
        assert_eq!(folder.json("info", "tee.obj", options)["patches"].as_array().unwrap().len(), 10);
        let is_solid = report.valid && report.solids == 1 && report.free_edges == 0;
        assert!(is_solid && report.crease < 0.1 && report.is_tight(scheme), "{scheme}: {report:?}");
    }
}
