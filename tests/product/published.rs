//! Against other people's models and numbers. These are skipped where that data is not at hand.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::harness::*;

#[test]
fn eval_matches_the_reference_values() {
    let Some(path) = shared("reference-values.json") else { return };
    let entries: Vec<serde_json::Value> = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let folder = Folder::new();
    assert!(entries.len() >= 16);
    for entry in entries {
        let file = shared(entry["file"].as_str().unwrap()).unwrap();
        let options = entry["args"].as_str().unwrap();
        let rows: Vec<[f64; 5]> = serde_json::from_value(entry["points"].clone()).unwrap();
        let diagonal = folder.json("info", &file, options)["diagonal"].as_f64().unwrap();
        for (row, position) in rows.iter().zip(folder.positions(
            &file,
            options,
            &rows.iter().map(|row| [row[0], row[1]]).collect::<Vec<_>>(),
        )) {
            assert!(
                (position - Point::from_column_slice(&row[2..])).norm() <= 1e-9 * diagonal,
                "{file} {options}: {row:?}"
            );
        }
    }
}

#[test]
fn the_s_patch_built_from_cagd86_is_the_published_one() {
    let (Some(frame), Some(published)) = (shared("models/cagd86.gbp"), shared("models/cagd86.sp")) else { return };
    let folder = Folder::new();
    folder.succeed("export", &frame, "--scheme s-patch -o built.sp");
    // The published labels are turned by one place.
    let points = |path: &std::path::Path, turn: usize| -> std::collections::BTreeMap<Vec<String>, Point> {
        let entry = |line: &str| {
            let mut words: Vec<String> = line.split_whitespace().map(String::from).collect();
            let point = Point::from_iterator(words.split_off(5).iter().map(|word| word.parse().unwrap()));
            words.rotate_left(turn);
            (words, point)
        };
        std::fs::read_to_string(path).unwrap().lines().skip(1).map(entry).collect()
    };
    let built = points(&folder.path("built.sp"), 0);
    let miss =
        |turn| largest(points(published.as_ref(), turn).iter().map(|(label, point)| (built[label] - point).norm()));
    assert!(built.len() == 495 && miss(1).min(miss(4)) < 1e-9, "{} {}", miss(1), miss(4));
}

#[test]
fn every_model_exports_to_valid_step_in_the_four_main_schemes() {
    let Some(models) = shared("models").filter(|_| has_open_cascade()) else { return };
    let folder = Folder::new();
    let mut files = vec![];
    let mut tolerances = vec![];
    for name in ["cagd86.gbp", "cagd86.lop", "cagd86.mp", "pocket3sided.lop", "pocket6sided.lop", "sphere6.mp"] {
        for scheme in ["cb", "mp", "gb", "hybrid"] {
            let file = format!("{models}/{name}");
            let options = format!("--scheme {scheme}");
            let info = folder.json("info", &file, &options);
            assert_eq!(
                faults(&info).contains(&"approximate-boundary"),
                scheme == "gb" && name.ends_with("lop"),
                "{name} {scheme}"
            );
            files.push(folder.export_with_points(&file, &options, "", &format!("{name}-{scheme}.step")));
            tolerances.push(1e-5 * info["diagonal"].as_f64().unwrap());
        }
    }
    for ((file, report), tolerance) in files.iter().zip(inspect(&files)).zip(tolerances) {
        assert!(
            report.valid
                && report.degree == 5
                && report.distance <= tolerance
                && report.edge_tolerance < 1e-5
                && report.crease < 0.1,
            "{file:?}: {report:?}"
        );
    }
}

#[test]
fn cagd86_arrives_as_one_trimmed_face_of_degree_24() {
    let Some(model) = shared("models/cagd86.sp").filter(|_| has_open_cascade()) else { return };
    let folder = Folder::new();
    for report in inspect(
        &["trimmed.step", "trimmed.igs"].map(|name| folder.export_with_points(&model, "", "--nurbs trimmed", name)),
    ) {
        assert!(report.valid && report.faces == 1 && report.degree == 24 && report.distance < 1e-6, "{report:?}");
    }
}

const SKETCHES: [&str; 4] = ["shoe", "mouse", "vacuum", "car"];

/// Fills a sketch, saves it and its STEP file in the folder, and describes it.
fn filled_sketch(folder: &Folder, file: &str, name: &str, options: &str) -> serde_json::Value {
    folder.succeed("export", file, &format!("{options} -o {name}.ron"));
    folder.succeed("export", &format!("{name}.ron"), &format!("-o {name}.step"));
    folder.json("info", &format!("{name}.ron"), "")
}

fn step_verdicts(folder: &Folder, names: &[&str]) -> Vec<serde_json::Value> {
    let files = names.iter().map(|name| folder.path(&format!("{name}.step")));
    let output = script("cad_report.py", [PathBuf::from("--validity")].into_iter().chain(files));
    let verdicts: Vec<serde_json::Value> = output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(verdicts.len() == names.len() && verdicts.iter().all(|verdict| verdict["valid"] == true), "{verdicts:?}");
    assert!(verdicts.iter().all(has_no_objections), "{verdicts:?}");
    verdicts
}

#[test]
#[ignore = "survey"]
fn sketches_are_mostly_filled_hardly_folded_and_valid_as_step() {
    let Some(sketches) = shared("sketches").filter(|_| has_open_cascade()) else { return };
    let folder = Folder::new();
    let mut filled = 0;
    let mut folded = 0;
    let mut diagonals = vec![];
    for name in SKETCHES {
        let info = filled_sketch(&folder, &format!("{sketches}/{name}.obj"), name, "");
        let patches = info["patches"].as_array().unwrap();
        let count = |key: &str| info[key].as_f64().unwrap();
        assert!(patches.len() as f64 >= 0.8 * (count("curves") - count("vertices") + 1.0), "{name}");
        figure(
            name,
            format!("{} patches, with {:?}", patches.len(), faults(&info).into_iter().collect::<BTreeSet<_>>()),
        );
        diagonals.push(count("diagonal"));
        filled += patches.len();
        folded += patches.iter().filter(|patch| patch["folded"] == true).count();
    }
    assert!(100 * folded <= filled, "{folded} of {filled} fold");
    for (verdict, diagonal) in step_verdicts(&folder, &SKETCHES).iter().zip(diagonals) {
        assert!(verdict["edge_tolerance"].as_f64().unwrap() < 1e-4 * diagonal, "a face is torn: {verdict}");
    }
}

#[test]
#[ignore = "survey"]
fn a_tidied_sketch_loses_most_creases_and_exports_lightly() {
    let Some(file) = shared("sketches/vacuum.obj").filter(|_| has_open_cascade()) else { return };
    let folder = Folder::new();
    let info = filled_sketch(&folder, &file, "tidy", "--tidy 8.5");
    let creases = diagnostic(&info, "crease").map_or(0, |found| found["curves"].as_array().unwrap().len());
    let kilobytes = std::fs::metadata(folder.path("tidy.step")).unwrap().len() as usize / 1000;
    figure("the tidied vacuum", format!("{creases} creases, {kilobytes} kB"));
    assert!(kilobytes <= 60 * info["patches"].as_array().unwrap().len(), "{kilobytes}");
    step_verdicts(&folder, &["tidy"]);
    // As drawn, 59 of its 167 curves have a crease. The aim is 5% of them.
    assert!(creases <= 8, "{creases}");
}

#[test]
fn the_shoe_gives_the_same_patches_from_every_format() {
    let Some(sketches) = shared("sketches") else { return };
    let folder = Folder::new();
    // MP is nearly linear in the curves, so the digits that the formats differ in stay small.
    let middles = |extension: &str| -> Vec<(usize, Point)> {
        folder.succeed("export", &format!("{sketches}/shoe.{extension}"), "--scheme mp -o shoe.ron");
        let patches = polypatch::Scene::open(folder.path("shoe.ron")).unwrap().patches().unwrap();
        patches.iter().map(|patch| (patch.sides(), patch.evaluate(0.0, 0.0).unwrap().position.into())).collect()
    };
    let expected = middles("obj");
    let diagonal = folder.json("info", "shoe.ron", "")["diagonal"].as_f64().unwrap();
    for found in ["step", "igs", "dxf"].map(middles) {
        assert!(
            found.len() == expected.len()
                && found.iter().zip(&expected).all(|(a, b)| a.0 == b.0 && (a.1 - b.1).norm() < 1e-6 * diagonal)
        );
    }
}

#[test]
#[ignore = "survey"]
fn sketches_export_to_valid_step_as_mp() {
    let Some(sketches) = shared("sketches").filter(|_| has_open_cascade()) else { return };
    let folder = Folder::new();
    for name in SKETCHES {
        folder.succeed(
            "export",
            &format!("{sketches}/{name}.obj"),
            &format!("--scheme mp --tolerance 0.2 -o {name}.step"),
        );
    }
    let verdicts = step_verdicts(&folder, &SKETCHES);
    assert!(verdicts.iter().all(|verdict| verdict["edge_tolerance"].as_f64().unwrap() < 1e-5), "{verdicts:?}");
}
