//! The default surface, against shapes that are known exactly.

use crate::harness::*;

/// Each shape of known_shapes.py, the largest distance from it as a percentage of the diagonal, and whether it is closed.
const KNOWN_SHAPES: [(&str, f64, bool); 10] = [
    ("sphere-octants", 0.005, true),
    ("sphere-cells", 0.005, true),
    ("cylinder", 0.005, true),
    ("cone", 0.01, true),
    ("torus", 0.04, true),
    ("rounded-box", 0.005, true),
    ("ellipsoid-octants", 0.5, true),
    ("ellipsoid-cells", 0.5, true),
    ("vase", 0.15, true),
    ("panel", 0.04, false),
];
const ELLIPSOIDS_AT_SEED_0: f64 = 0.1;

fn vertices(folder: &Folder, mesh: &str) -> Vec<Point> {
    let text = std::fs::read_to_string(folder.path(mesh)).unwrap();
    let point = |line: &str| Point::from_iterator(line.split(' ').map(|word| word.parse().unwrap()));
    text.lines().filter_map(|line| line.strip_prefix("v ")).map(point).collect()
}

fn farthest_from_sphere(points: &[Point], center: Point, radius: f64) -> f64 {
    largest(points.iter().map(|point| ((point - center).norm() - radius).abs()))
}

fn write_known_shapes(folder: &Folder, seed: u32) {
    script("known_shapes.py", ["write", folder.path("").to_str().unwrap(), &seed.to_string()]);
}

fn assert_known_shapes(seeds: &[u32]) {
    let mut worst = [0.0_f64; KNOWN_SHAPES.len()];
    for &seed in seeds {
        let printed = script("known_shapes.py", ["judge", PROGRAM, &seed.to_string()]);
        assert_eq!(printed.lines().count(), KNOWN_SHAPES.len());
        for ((line, (name, bound, _)), worst) in printed.lines().zip(KNOWN_SHAPES).zip(&mut worst) {
            let percent: f64 = line.strip_prefix(name).unwrap().trim().trim_end_matches('%').parse().unwrap();
            let bound = if seed == 0 && name.starts_with("ellipsoid") { ELLIPSOIDS_AT_SEED_0 } else { bound };
            assert!(percent <= bound, "seed {seed}: {line}");
            *worst = worst.max(percent);
        }
    }
    for ((name, ..), worst) in KNOWN_SHAPES.into_iter().zip(worst) {
        figure(name, format!("{worst}% of the diagonal at worst"));
    }
}

#[test]
fn curves_on_known_shapes_give_those_shapes() {
    if has_open_cascade() {
        // 61 has a long edge round an ellipsoid's tip, which only the quadric field follows.
        assert_known_shapes(&[0, 61]);
    }
}

#[test]
#[ignore = "survey"]
fn known_shapes_on_five_seeds() {
    assert_known_shapes(&[0, 1, 2, 3, 61]);
    assert_light_and_curvature_continuous(1);
}

#[test]
fn known_shapes_arrive_in_cad_light_and_curvature_continuous() {
    if has_open_cascade() {
        assert_light_and_curvature_continuous(0);
    }
}

fn assert_light_and_curvature_continuous(seed: u32) {
    let folder = Folder::new();
    write_known_shapes(&folder, seed);
    let export = |(name, ..): (&str, f64, bool)| {
        folder.succeed_cleanly("export", &format!("{name}.obj"), &format!("-o {name}.ron"));
        folder.succeed("export", &format!("{name}.ron"), &format!("-o {name}.step"));
        folder.path(&format!("{name}.step"))
    };
    let files = KNOWN_SHAPES.map(export);

    for ((name, _, closed), report) in KNOWN_SHAPES.into_iter().zip(inspect(&files)) {
        let context = format!("seed {seed}: {name}: {report:?}");
        let patches = folder.json("info", &format!("{name}.ron"), "")["patches"].as_array().unwrap().len();
        assert!(report.valid && report.faces == patches && report.solids == usize::from(closed), "{context}");
        assert!(report.poles <= 400 * report.faces && report.smooth_crease < 0.05, "{context}");
        // The box's fillets meet its planes with a jump, as they should.
        assert!(if name == "rounded-box" { report.planes == 6 } else { report.curvature_jump < 0.03 }, "{context}");
    }
}

#[test]
fn faired_hybrid_patches_come_close_to_the_sphere() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    write_known_shapes(&folder, 0);
    folder.succeed("fair", "sphere-cells.obj", "--scheme hybrid -o faired.ron");
    folder.succeed("export", "faired.ron", "--resolution 24 -o faired.obj");
    let fraction =
        farthest_from_sphere(&vertices(&folder, "faired.obj"), Point::zeros(), 100.0) / (200.0 * 3f64.sqrt());
    assert!(fraction < 1e-3, "{fraction}");
}

#[test]
fn everyday_outlines_are_one_light_face() {
    if !has_open_cascade() {
        return;
    }

    struct Outline {
        file: &'static str,
        area: f64,
        /// Of the area. The last two have no one right answer.
        tolerance: f64,
        is_flat: bool,
        kilobytes: u64,
    }
    let outline = |file, area, tolerance, is_flat, kilobytes| Outline { file, area, tolerance, is_flat, kilobytes };
    let outlines = [
        outline("rounded-square.dxf", 2478.5398, 1e-3, true, 20),
        outline("slot-spline-400x4.dxf", 1596.5664, 1e-3, true, 400),
        outline("annulus.dxf", 2120.575, 1e-3, true, 20),
        outline("square-with-hole.step", 3200.0, 1e-3, true, 20),
        outline("ball-corner.step", 157.0796, 1e-3, false, 400),
        outline("three-quadratics.step", 1.0446, 0.05, false, 400),
        outline("wing-tip-six-edges.step", 3287.89, 0.02, false, 400),
    ];
    let folder = Folder::new();
    for extension in ["step", "igs"] {
        let export = |outline: &Outline| {
            folder.export_with_points(&everyday(outline.file), "", "", &format!("{}.{extension}", outline.file))
        };
        let files: Vec<_> = outlines.iter().map(export).collect();
        for ((outline, file), report) in outlines.iter().zip(&files).zip(inspect(&files)) {
            let context = format!("{}: {report:?}", file.display());
            assert!(report.valid && report.faces == 1 && report.distance < 1e-5 * report.diagonal, "{context}");
            assert!((report.area / outline.area - 1.0).abs() < outline.tolerance, "{context}");
            let is_light = file.metadata().unwrap().len() < 1000 * outline.kilobytes;
            assert!(extension == "igs" || (report.planes == usize::from(outline.is_flat) && is_light), "{context}");
        }
    }
}

#[test]
fn a_circle_and_a_point_above_it_give_the_spherical_cap() {
    let folder = Folder::new();
    let rim = 25.0;
    for height in [2.0, 10.0, 25.0] {
        folder.write("top.obj", format!("v 0 0 {height}\np 1\n"));
        let radius = (rim * rim + height * height) / (2.0 * height);
        for option in ["--through top.obj".to_owned(), format!("--center 0,0,{height}")] {
            folder.succeed("export", &case("circle.obj"), &format!("{option} -o cap.obj"));
            let distance = farthest_from_sphere(&vertices(&folder, "cap.obj"), Point::z() * (height - radius), radius);
            assert!(distance < 1e-4 * 2.0 * rim, "{option} at {height}: {distance}");
        }
    }
}

#[test]
fn a_patch_passes_through_an_inner_curve() {
    let folder = Folder::new();
    // The arc from rim to rim of the cap of height 10 over a radius of 25, whose sphere has the radius 36.25.
    let weight = 26.25 / 36.25;
    let arc = format!("v -25 0 0\nv 0 0 {} {weight}\nv 25 0 0\n", 36.25 / weight - 26.25);
    folder.write("arc.obj", arc + "cstype rat bspline\ndeg 2\ncurv 0 1 1 2 3\nparm u 0 0 0 1 1 1\nend\n");
    folder.succeed_cleanly("export", &case("circle.obj"), "--through arc.obj -o cap.obj");
    assert!(farthest_from_sphere(&vertices(&folder, "cap.obj"), Point::z() * -26.25, 36.25) < 5e-3);
}

#[test]
fn continuity_is_as_asked_and_info_says_what_was_reached() {
    let folder = Folder::new();
    let sphere = case("sphere-network.obj");
    for (option, level) in [("", "g2"), ("--continuity g1", "g1"), ("--continuity g0", "g0")] {
        let info = folder.json("info", &sphere, option);
        let spline = &info["patches"][0]["spline"];
        assert_eq!(info["continuity"][level], 12, "{info}");
        assert_eq!(spline["g1_error_degrees"].as_f64().is_some_and(|degrees| degrees < 0.025), level != "g0", "{info}");
        assert_eq!(
            spline["curvature_error"].as_f64().is_some_and(|fraction| fraction < 0.015),
            level == "g2",
            "{info}"
        );
    }
}

#[test]
fn an_uneven_cage_of_quadrilaterals_is_g2_throughout() {
    if !has_open_cascade() {
        return;
    }
    let folder = Folder::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let cells = || (0..8).flat_map(|i| (0..6).map(move |j| (i, j)));
    let vertex = |(i, j): (u32, u32)| {
        let [around, across] = [f64::from(i) / 8.0, f64::from(j) / 6.0].map(|turns| turns * std::f64::consts::TAU);
        let radius = 60.0 + 22.0 * across.cos();
        let on_torus = [radius * around.cos(), radius * around.sin(), 22.0 * across.sin()];
        let [x, y, z] = on_torus.map(|coordinate| coordinate + 3.0 * (rng.f64() - 0.5));
        format!("v {x} {y} {z}\n")
    };
    let face = |(i, j): (u32, u32)| {
        let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| (i + x) % 8 * 6 + (j + y) % 6 + 1);
        format!("f {a} {b} {c} {d}\n")
    };
    folder.write("ring.obj", cells().map(vertex).chain(cells().map(face)).collect::<String>());
    folder.succeed_cleanly("export", "ring.obj", "-o ring.step");
    let report = &inspect(&[folder.path("ring.step")])[0];
    assert!(report.valid && report.solids == 1 && report.crease < 0.05 && report.curvature_jump < 0.03, "{report:?}");
}

#[test]
fn a_miss_is_a_warning_that_names_its_place() {
    // The point is far off the strip.
    let report = Folder::new().json("export", &case("helical-strip.obj"), "--center 1,2,3 -o out.stl");
    assert_eq!(diagnostic(&report, "missed-pin").unwrap()["place"], serde_json::json!([1.0, 2.0, 3.0]));
}

#[test]
fn step_declares_the_gap_that_its_splines_have() {
    let folder = Folder::new();
    let gap = folder.json("info", &case("clean.obj"), "")["patches"][0]["boundary_gap"].as_f64().unwrap();
    folder.succeed("export", &case("clean.obj"), "-o out.step");
    let text = std::fs::read_to_string(folder.path("out.step")).unwrap();
    let after = text.split("UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(").nth(1).unwrap();
    let declared: f64 = after[..after.find(')').unwrap()].parse().unwrap();
    assert!(gap > 0.0 && (gap..4.0 * gap).contains(&declared), "{gap} {declared}");
}

#[test]
fn a_spline_follows_a_scan() {
    let folder = Folder::new();
    let height = |x: f64, y: f64| 4.0 * (1.0 - (x * x + y * y) / 625.0) * (1.0 + 0.5 * (x / 8.0).sin());
    let grid = || (0..=120).flat_map(|j| (0..=120).map(move |i| (i, j)));
    let points = grid().map(|(i, j)| (f64::from(i) / 2.0 - 30.0, f64::from(j) / 2.0 - 30.0));
    let corners = grid().filter(|&(i, j)| i < 120 && j < 120).map(|(i, j)| 121 * j + i + 1);
    let mesh = points.map(|(x, y)| format!("v {x} {y} {}\n", height(x, y)));
    folder.write(
        "scan.obj",
        mesh.chain(corners.map(|k| format!("f {k} {} {} {}\n", k + 1, k + 122, k + 121))).collect::<String>(),
    );
    folder.succeed("fit", &case("circle.obj"), "--mesh scan.obj --tolerance 0.02 -o fitted.ron");
    folder.succeed("export", "fitted.ron", "-o fitted.obj");
    let worst = largest(vertices(&folder, "fitted.obj").iter().map(|p| (p.z - height(p.x, p.y)).abs()));
    assert!(worst < 0.02, "{worst}");
}
