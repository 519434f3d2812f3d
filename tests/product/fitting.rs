//! Fitting and fairing, judged against the true surfaces behind the meshes. With `--nocapture`, the tables are printed.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::harness::*;

/// A binary STL of a surface over the unit square, without the triangles that `keep` rejects.
fn stl(
    [rows, columns]: [usize; 2],
    mut surface: impl FnMut(f64, f64) -> Point,
    keep: impl Fn(Point) -> bool,
) -> Vec<u8> {
    let points: Vec<Point> = (0..=rows)
        .flat_map(|i| (0..=columns).map(move |j| (i, j)))
        .map(|(i, j)| surface(i as f64 / rows as f64, j as f64 / columns as f64))
        .collect();
    let cells = (0..rows).flat_map(|i| (0..columns).map(move |j| i * (columns + 1) + j));
    let triangles: Vec<[usize; 3]> = cells
        .flat_map(|k| [[k, k + columns + 1, k + 1], [k + 1, k + columns + 1, k + columns + 2]])
        .filter(|triangle| keep(points[triangle[0]]))
        .collect();
    let mut bytes = [[0; 80].as_slice(), &(triangles.len() as u32).to_le_bytes()].concat();
    for triangle in triangles {
        bytes.extend(
            [0; 12]
                .into_iter()
                .chain(triangle.iter().flat_map(|&k| points[k].iter().flat_map(|&x| (x as f32).to_le_bytes())))
                .chain([0; 2]),
        );
    }
    bytes
}

fn on_sphere(u: f64, v: f64) -> Point {
    let down = u * (FRAC_PI_2 + 0.2);
    let around = v * (FRAC_PI_2 + 0.4) - 0.2;
    Point::new(down.sin() * around.cos(), down.sin() * around.sin(), down.cos()) * 100.0
}

/// The largest distance from the sphere, in percent of the octant's diagonal.
fn sphere_error(folder: &Folder, file: &str, options: &str) -> f64 {
    largest(folder.positions(file, options, &sites(6, 40)).iter().map(|point| (point.norm() - 100.0).abs() / 1.732))
}

#[test]
fn the_sphere_hexagon_is_fitted_and_faired_within_its_bounds() {
    let folder = Folder::new();
    let hexagon = case("sphere-hexagon.gbp");
    folder.write("sphere.stl", stl([220, 240], on_sphere, |_| true));
    // The fairest surface on this frame is 0.5% off the sphere, and CB has only its weights to come near that with.
    let bounds =
        [("cb", 0.20, 0.9), ("mp", 0.09, 0.6), ("gb", 0.01, 0.6), ("hybrid", 0.03, 0.6), ("s-patch", 0.03, 0.6)];
    for (scheme, fitted_bound, faired_bound) in bounds {
        let options = format!("--scheme {scheme}");
        let ran = folder.succeed("fit", &hexagon, &format!("{options} --mesh sphere.stl -o fitted.ron"));
        folder.succeed("fair", &hexagon, &format!("{options} -o faired.ron"));
        let [default, faired, fitted] = [(hexagon.as_str(), options.as_str()), ("faired.ron", ""), ("fitted.ron", "")]
            .map(|(file, options)| sphere_error(&folder, file, options));
        println!("sphere | {scheme} | {default:.2}% | {faired:.2}% | {fitted:.3}%");
        assert!(
            fitted <= fitted_bound && faired <= faired_bound && ran.err.contains("was not met"),
            "{scheme}: {fitted} {faired}"
        );
        let edge = [[0.75, 0.75f64.sqrt() / 2.0], [1.0, 0.0]];
        for (before, after) in folder.eval(&hexagon, &options, &edge).iter().zip(folder.eval("fitted.ron", "", &edge)) {
            assert!(
                before[..6].iter().zip(after).all(|(a, b)| (a - b).abs() < 1e-9),
                "the boundary or a tangent plane moved"
            );
        }
    }
}

#[test]
fn an_s_patch_from_a_file_keeps_its_own_tangent_planes() {
    let folder = Folder::new();
    let edge = [[0.875, 0.75f64.sqrt() / 4.0], [0.75, 0.75f64.sqrt() / 2.0]];
    folder.write("sphere.stl", stl([120, 130], on_sphere, |_| true));
    folder.succeed("export", &case("sphere-hexagon.gbp"), "-o patch.sp");
    for (command, options) in [("fit", "--mesh sphere.stl"), ("fair", "")] {
        folder.succeed(command, "patch.sp", &format!("{options} -o better.ron"));
        assert!(sphere_error(&folder, "better.ron", "") < 0.1 * sphere_error(&folder, "patch.sp", ""), "{command}");
        for (before, after) in folder.eval("patch.sp", "", &edge).iter().zip(folder.eval("better.ron", "", &edge)) {
            assert!(before[..6].iter().zip(after).all(|(a, b)| (a - b).abs() < 1e-9), "{command}");
        }
    }
}

#[test]
fn fairing_lowers_the_variation_of_every_scheme_that_can_move() {
    use polypatch::{ErrorKind, Scene, Scheme};
    for scheme in Scheme::all().filter(|&scheme| scheme != Scheme::Spline) {
        let mut hexagon = Scene::open(case("sphere-hexagon.gbp")).unwrap();
        hexagon.set_scheme(scheme).unwrap();
        let faired = hexagon.fair(&hexagon.patch_ids());
        match scheme {
            Scheme::C0Coons | Scheme::Warren => assert_eq!(faired.unwrap_err().kind(), ErrorKind::Unsupported),
            _ => {
                assert!(faired.as_ref().is_ok_and(|faired| faired.after < 0.9 * faired.before), "{scheme}: {faired:?}")
            }
        }
    }
}

#[test]
fn fairing_a_fair_model_does_not_make_it_worse() {
    let ran = Folder::new().succeed("fair", &scene("mouse"), "--scheme hybrid -o faired.ron");
    let figures: Vec<f64> =
        ran.out.split(' ').filter_map(|word| word.trim_end_matches(['.', '\n']).parse().ok()).collect();
    assert!(figures[1] <= figures[0], "{}", ran.out);
}

#[test]
fn elevation_stops_once_the_tolerance_is_met_or_at_the_highest_degree() {
    let folder = Folder::new();
    folder.write("sphere.stl", stl([120, 130], on_sphere, |_| true));
    for (options, degree, warns) in [("--tolerance 0.2", 5, false), ("--max-degree 7", 7, true)] {
        let ran =
            folder.succeed("fit", &case("sphere-hexagon.gbp"), &format!("{options} --mesh sphere.stl -o fitted.ron"));
        assert!(
            folder.json("info", "fitted.ron", "")["patches"][0]["degree"] == degree
                && ran.err.contains("was not met") == warns,
            "{options}: {ran:?}"
        );
    }
}

#[test]
fn holes_noise_and_stray_parts_do_not_pull_the_surface_astray() {
    let folder = Folder::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let middle = Point::repeat(100.0 / 3f64.sqrt());
    let noisy = stl(
        [150, 160],
        |u, v| on_sphere(u, v) * (1.0 + 1e-3 * (rng.f64() - 0.5)),
        |point| (point - middle).norm() > 18.0,
    );
    let beneath = stl([20, 20], |u, v| on_sphere(u, v) * 0.9, |_| true);
    let count = |stl: &[u8]| u32::from_le_bytes(stl[80..84].try_into().unwrap());
    folder.write(
        "scan.stl",
        [&noisy[..80], &(count(&noisy) + count(&beneath)).to_le_bytes(), &noisy[84..], &beneath[84..]].concat(),
    );
    for scheme in ["mp", "gb", "hybrid", "s-patch"] {
        folder.succeed("fit", &case("sphere-hexagon.gbp"), &format!("--scheme {scheme} --mesh scan.stl -o fitted.ron"));
        assert!(sphere_error(&folder, "fitted.ron", "") < 0.2, "{scheme}: {}", sphere_error(&folder, "fitted.ron", ""));
    }
}

#[test]
fn a_mesh_elsewhere_is_an_error_and_a_lost_one_a_warning() {
    let folder = Folder::new();
    folder.write("far.stl", stl([9, 9], |u, v| on_sphere(u, v).add_scalar(500.0), |_| true));
    let ran = folder.run("fit", &case("sphere-hexagon.gbp"), "--mesh far.stl -o fitted.ron");
    assert!(
        ran.code == 1 && ran.err.contains("the mesh does not overlap it") && !folder.path("fitted.ron").exists(),
        "{ran:?}"
    );
    std::fs::create_dir(folder.path("scenes")).unwrap();
    folder.write("near.stl", stl([40, 40], on_sphere, |_| true));
    folder.succeed("fit", &case("sphere-hexagon.gbp"), "--scheme cb --mesh near.stl -o scenes/fitted.ron");
    assert!(std::fs::read_to_string(folder.path("scenes/fitted.ron")).unwrap().contains("reference: \"../near.stl\""));
    std::fs::remove_file(folder.path("near.stl")).unwrap();
    assert!(faults(&folder.json("info", "scenes/fitted.ron", "")).contains(&"missing-reference"));
}

/// The height of a car's bonnet, cabin and boot, with a bulge over each wheel.
fn car_height(x: f64, y: f64) -> f64 {
    let bump = |x: f64, y: f64| (-x * x - y * y).exp();
    let wheels: f64 = [(-1300.0, 480.0), (-1300.0, -480.0), (1350.0, 480.0), (1350.0, -480.0)]
        .iter()
        .map(|(a, b)| bump((x - a) / 330.0, (y - b) / 200.0))
        .sum();
    750.0 * (PI * x / 5600.0).cos() * (PI * y / 2500.0).cos()
        + 420.0 * bump((x + 250.0) / 950.0, y / 900.0)
        + 55.0 * wheels
}

/// Five- and six-sided loops on the car, as splines through points of it.
fn car_curves() -> String {
    let side = [
        (-2000.0, 0.0),
        (-1900.0, 650.0),
        (-750.0, 800.0),
        (-550.0, 0.0),
        (750.0, 800.0),
        (550.0, 0.0),
        (1900.0, 650.0),
        (2000.0, 0.0),
        (-1300.0, 900.0),
        (0.0, 950.0),
        (1300.0, 900.0),
    ];
    let links =
        [(0, 1), (1, 8), (8, 2), (2, 3), (2, 9), (9, 4), (4, 5), (4, 10), (10, 6), (6, 7), (0, 3), (3, 5), (5, 7)];
    let curve = |(a, b): ((f64, f64), (f64, f64))| {
        let points = (0..=24).map(|k| f64::from(k) / 24.0).map(|t| (a.0 + t * (b.0 - a.0), a.1 + t * (b.1 - a.1)));
        let indices: String = (-25..0).map(|index| format!(" {index}")).collect();
        points.map(|(x, y)| format!("v {x} {y} {}\n", car_height(x, y))).collect::<String>() + "l" + &indices + "\n"
    };
    [1.0, -1.0]
        .iter()
        .flat_map(|sign| links.map(|(a, b)| ((side[a].0, sign * side[a].1), (side[b].0, sign * side[b].1))))
        .map(curve)
        .collect()
}

#[test]
fn on_a_noisy_car_the_schemes_rank_as_in_the_paper() {
    let folder = Folder::new();
    let mut rng = fastrand::Rng::with_seed(2);
    let scanned = |u: f64, v: f64| {
        let (x, y) = (4200.0 * (u - 0.5), 2000.0 * (v - 0.5));
        Point::new(x, y, car_height(x, y) + rng.f64() - 0.5)
    };
    folder.write(
        "car.stl",
        stl([280, 140], scanned, |point| (point.xy() - nalgebra::Vector2::new(100.0, 400.0)).norm() > 130.0),
    );
    folder.write("car.obj", car_curves());
    let info = folder.json("info", "car.obj", "");
    assert_eq!(info["patches"].as_array().unwrap().len(), 6);
    let error = |file: &str, options: &str| {
        let points =
            (0..6).flat_map(|patch| folder.positions(file, &format!("{options} --patch {patch}"), &sites(5, 20)));
        let distance = |point: Point| {
            let slope =
                |dx: f64, dy: f64| car_height(point.x + dx, point.y + dy) - car_height(point.x - dx, point.y - dy);
            (point.z - car_height(point.x, point.y)).abs() / Point::new(slope(0.5, 0.0), slope(0.0, 0.5), 1.0).norm()
        };
        100.0 * largest(points.map(distance)) / info["diagonal"].as_f64().unwrap()
    };
    let [cb, mp, gb, hybrid] = ["cb", "mp", "gb", "hybrid"].map(|scheme| {
        folder.succeed("fit", "car.obj", &format!("--scheme {scheme} --mesh car.stl -o fitted.ron"));
        let fitted = error("fitted.ron", "");
        println!("car | {scheme} | {:.2}% | {fitted:.2}%", error("car.obj", &format!("--scheme {scheme}")));
        fitted
    });
    assert!(gb < mp && hybrid < mp && mp < cb, "{gb} {hybrid} {mp} {cb}");
}
