use std::f64::consts::PI;

use super::*;

/// The same text as other programs and people would save it.
fn variants(text: &str, extension: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect();
    let comment = match extension {
        "ron" => "// café\n",
        "step" => "/* café */\n",
        "svg" => "<!-- café -->\n",
        "dxf" => "999\ncafé\n",
        _ => "# café\n",
    };
    let mut variants: Vec<(_, Vec<u8>)> = vec![
        ("byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16 LE", utf16(u16::to_le_bytes, &format!("\u{feff}{text}"))),
        ("UTF-16 BE", utf16(u16::to_be_bytes, &format!("\u{feff}{text}"))),
        ("UTF-16 without a mark", utf16(u16::to_le_bytes, text)),
        ("comment in a code page", encoding_rs::WINDOWS_1252.encode(&format!("{comment}{text}")).0.into()),
        ("CR LF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("blank lines", text.replace("\\\n", "").replace('\n', "\n\n").into()),
        ("title", format!("Hood of model 3, left side\n{text}").into()),
    ];
    // XML allows no text before its first element.
    variants.retain(|(name, _)| (*name, extension) != ("title", "svg"));
    // IGES counts columns, and RON and SVG have their own numbers and strings.
    if !matches!(extension, "igs" | "ron" | "svg") {
        variants.push(("tabs", text.replace(' ', "\t").into()));
        variants.push((
            "Fortran exponents",
            text.replace(".0 ", ".0D+00 ").replace(".0\n", ".0d0\n").replace("4.,", "0.4D1,").into(),
        ));
    }
    variants
}

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    for (extension, bytes) in curve_files() {
        let clean = open(&bytes, extension).unwrap();
        for (name, variant) in variants(std::str::from_utf8(&bytes).unwrap(), extension) {
            assert!(
                open(&variant, extension).unwrap_or_else(|error| panic!("{extension}, {name}: {error}")).model
                    == clean.model,
                "{extension}, {name}"
            );
        }
    }
    let expected = [Triangle([Vec3::zeros(), Vec3::x() * 1.5, Vec3::y() * 2.5])];
    for (extension, text) in [("stl", TEXT_STL), ("ply", TEXT_PLY), ("obj", TEXT_OBJ)] {
        for (name, variant) in variants(text, extension) {
            assert_eq!(
                triangles(&variant, extension).unwrap_or_else(|error| panic!("{extension}, {name}: {error}")),
                expected,
                "{extension}, {name}"
            );
        }
    }
}

#[test]
fn every_kind_of_entity_is_read_in_its_place_and_unit() {
    let plate = 800.0 + 100.0 * PI;
    let circle = 100.0 * PI;
    let ellipse = 200.0 * PI;
    let triangle = 100.0;
    for (name, expected, right_end, skipped) in [
        ("entities.dxf", plate + circle + ellipse + triangle, 170.0, "1 TEXT"),
        ("entities.igs", plate, 50.0, "1 of entity type 116"),
        ("entities.step", plate + ellipse, 170.0, "1 CARTESIAN_POINT"),
    ] {
        let scene = open(&case(name), name.rsplit('.').next().unwrap()).unwrap();
        assert!((area(&scene) / expected - 1.0).abs() < 1e-4, "{name}: {} for {expected}", area(&scene));
        assert!(
            (scene.model.bounds().max.x - right_end).abs() < 1e-6 && scene.log.sentences()[0].contains(skipped),
            "{name}: {:?}",
            scene.log.sentences()
        );
    }
}

/// Without comments and layout.
fn digits(text: &str) -> String {
    text.lines().filter(|line| !line.starts_with("//")).collect::<String>().replace([' ', ','], "")
}

/// What a scene is saved as, without what each version adds to all scenes.
fn saved_again(text: &str) -> String {
    let saved = ron::write(&open(text.as_bytes(), "ron").unwrap(), Path::new("frozen.ron")).unwrap();
    without_header(&saved)
}

/// What the patches of a scene up to version 3 gain when it is saved again.
const PAPERS_INTERIOR: &str = "elevates_interior:true";

fn without_header(text: &str) -> String {
    let is_header = |line: &str| ["version:", "next_ids:"].iter().any(|key| line.trim_start().starts_with(key));
    digits(&text.lines().filter(|line| !is_header(line)).collect::<Vec<_>>().join("\n"))
}

#[test]
fn the_frozen_scenes_from_version_2_on_are_saved_as_they_were_read() {
    // Version 4 writes a flat spline's plane in another form. The tables of shapes hold those.
    let without_planes = |text: String| -> String {
        let text = text.replace("surface:Fixed(surface:Plane", "surface:Plane");
        text.split("trims:").filter_map(|part| part.split("surface:Plane").next()).collect()
    };
    for version in 2..=4 {
        let text = String::from_utf8(case(&format!("../formats/version-{version}.ron"))).unwrap();
        let saved = saved_again(&text);
        assert_eq!(saved.contains(PAPERS_INTERIOR), version < 4 || text.contains("elevates_interior"));
        let saved = if version < 4 { saved.replace(PAPERS_INTERIOR, "") } else { saved };
        assert!(without_planes(saved) == without_planes(without_header(&text)), "version {version}");
    }
}

#[test]
fn the_frozen_version_1_scene_opens_whole() {
    let text = include_str!("../../../tests/formats/version-1.ron");
    let scene = open(text.as_bytes(), "ron").unwrap();
    let migrated = saved_again(text);
    assert_eq!(migrated.matches("even_twist:true").count(), scene.model.edges().len());
    let as_version_1 = migrated.replace("continuity:G0", "sharp:true").replace(PAPERS_INTERIOR, "");
    assert_eq!(as_version_1.replace("even_twist:true", ""), without_header(text));
    let middles: Vec<Vec3> = scene.patches().unwrap().iter().map(crate::Patch::middle).collect();
    assert!(
        (middles[0] - Vec3::new(10.0, 10.0, 6.0)).norm() < 1e-12
            && (middles[1] - Vec3::new(25.0, 10.0, 2.0)).norm() < 1e-9,
        "{middles:?}"
    );
}
