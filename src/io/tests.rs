use std::f64::consts::PI;
use std::io::Write;

use super::*;
use crate::analysis::Measures;
use crate::math::Vec3;
use crate::mesh::Triangle;
use crate::patch::Scheme;

fn case(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn exported(scene: &Scene, extension: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out").with_extension(extension);
    scene.export(&path, &ExportOptions { resolution: 2, tolerance: Some(0.5), ..ExportOptions::default() }).unwrap();
    std::fs::read(path).unwrap()
}

fn open(bytes: &[u8], extension: &str) -> Result<Scene> {
    Scene::from_bytes(bytes, extension, None)
}

fn area(scene: &Scene) -> f64 {
    scene.patches().unwrap().iter().map(|patch| Measures::of(patch).area).sum()
}

/// A small file of each format that holds curves.
fn curve_files() -> Vec<(&'static str, Vec<u8>)> {
    let names = [
        "triangle.lop",
        "cushion.mp",
        "sphere-hexagon.gbp",
        "cusps.obj",
        "prism-cage.obj",
        "entities.dxf",
        "entities.igs",
        "entities.step",
    ];
    let mut files: Vec<_> = names.iter().map(|name| (name.rsplit('.').next().unwrap(), case(name))).collect();
    let triangle = open(&files[0].1, "lop").unwrap();
    files.extend([
        ("sp", exported(&triangle, "sp")),
        ("ron", include_bytes!("../../tests/formats/version-1.ron").into()),
    ]);
    files
}

const TEXT_STL: &str = "solid vertex\nfacet normal 0 0 1\nouter loop\nvertex 0.0 0.0 0.0\nvertex 1.5 0.0 0.0\nvertex 0.0 2.5 0.0\nendloop\nendfacet\nendsolid vertex\n";
const TEXT_PLY: &str = "ply\nformat ascii 1.0\ncomment café\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\nproperty uchar red\n\
    element face 1\nproperty list uchar int vertex_indices\nend_header\n0.0 0.0 0.0 9\n1.5 0.0 0.0 9\n0.0 2.5 0.0 9\n3 0 1 2\n";
const TEXT_OBJ: &str = "v 0.0 0.0 0.0\nv 1.5 0.0 0.0 1 0 0\nv 0.0 2.5 0.0\nvn 0 0 1\nf -3//1 \\\n -2//1 -1//1\n";

fn triangles(bytes: &[u8], extension: &str) -> Result<Vec<Triangle>> {
    Ok(ReferenceMesh::from_bytes(bytes.into(), extension)?.triangles().copied().collect())
}

/// The same text as other programs and people would save it.
fn variants(text: &str, extension: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect();
    let comment = match extension {
        "ron" => "// café\n",
        "step" => "/* café */\n",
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
    // IGES counts columns, and RON has its own numbers and strings.
    if !matches!(extension, "igs" | "ron") {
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
                open(&variant, extension).unwrap_or_else(|error| panic!("{extension}, {name}: {error}")).network
                    == clean.network,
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
    let (plate, circle, ellipse, triangle) = (800.0 + 100.0 * PI, 100.0 * PI, 200.0 * PI, 100.0);
    for (name, expected, right_end, skipped) in [
        ("entities.dxf", plate + circle + ellipse + triangle, 170.0, "1 TEXT"),
        ("entities.igs", plate, 50.0, "1 of entity type 116"),
        ("entities.step", plate + ellipse, 170.0, "1 CARTESIAN_POINT"),
    ] {
        let scene = open(&case(name), name.rsplit('.').next().unwrap()).unwrap();
        assert!((area(&scene) / expected - 1.0).abs() < 1e-4, "{name}: {} for {expected}", area(&scene));
        assert!(
            (scene.network.bounds().max.x - right_end).abs() < 1e-6 && scene.notes[0].contains(skipped),
            "{name}: {:?}",
            scene.notes
        );
    }
}

#[test]
fn the_edges_of_exported_faces_read_back_as_curves() {
    let scene = open(&case("l-shape.obj"), "obj").unwrap();
    for extension in ["step", "igs"] {
        assert!((area(&open(&exported(&scene, extension), extension).unwrap()) - 2000.0).abs() < 1e-3, "{extension}");
    }
}

#[test]
fn binary_meshes_read_back_whatever_their_header_says() {
    let scene = open(&case("prism-cage.obj"), "obj").unwrap();
    let area = |bytes: &[u8], extension| {
        triangles(bytes, extension).unwrap().iter().map(|triangle| triangle.cross().norm()).sum::<f64>()
    };
    let mut stl = exported(&scene, "stl");
    stl[..12].copy_from_slice(b"solid vertex");
    let expected = area(&exported(&scene, "obj"), "obj");
    assert!(
        (area(&stl, "stl") / expected - 1.0).abs() < 1e-6
            && (area(&exported(&scene, "ply"), "ply") / expected - 1.0).abs() < 1e-6
    );
}

#[test]
fn patch_files_keep_their_surface() {
    let mut scene = open(&case("sphere-hexagon.gbp"), "gbp").unwrap();
    for (scheme, extension) in [(Scheme::Gb, "gbp"), (Scheme::SPatch, "sp")] {
        scene.set_scheme(scheme).unwrap();
        let [before, after] = [scene.clone(), open(&exported(&scene, extension), extension).unwrap()]
            .map(|scene| scene.patches().unwrap()[0].samples(4));
        assert!(before.iter().zip(after).all(|(a, b)| (a.position - b.position).norm() < 1e-10), "{extension}");
    }
    assert!(
        (open(&case("cushion.mp"), "mp").unwrap().patches().unwrap()[0].middle() - Vec3::new(1.0, 1.0, 0.6)).norm()
            < 1e-12
    );
}

#[test]
fn each_fault_has_its_own_message_and_place() {
    let edited = |name: &str, from: &str, to: &str| {
        let text = if name == "ron" {
            include_str!("../../tests/formats/version-1.ron").into()
        } else {
            String::from_utf8(case(name)).unwrap()
        };
        assert!(text.contains(from), "{name} lacks {from}");
        (text.replacen(from, to, 1), name.rsplit('.').next().unwrap().to_owned())
    };
    let whole = |text: &str, extension: &str| (text.to_owned(), extension.to_owned());
    let faults = [
        (edited("triangle.lop", "8.5", "NaN"), "line 4: a control point: \"NaN\" is NaN"),
        (edited("triangle.lop", "8.5", "1e999"), "line 4: a control point: \"1e999\" is infinite"),
        (edited("triangle.lop", "8.5", "8,5"), "line 4: a control point: \"8,5\" has a decimal comma"),
        (edited("triangle.lop", "0.4 1", "0.4 0.3"), "line 3: the knots decrease from 0.4 to 0.3"),
        (edited("triangle.lop", "  0.0 0.0 0.0\n", "\n"), "line 10: the file ends where a control point should be"),
        (edited("triangle.lop", "3 20.0 35.0", "3 20.0 39.0"), "line 8: before side 2: a gap of 4 between"),
        (
            edited("triangle.lop", "20.0 35.0 0.0  33.0 19.0 8.0", "40.0 0.0 0.0  40.0 0.0 0.0"),
            "line 5: side 1 has zero length",
        ),
        (
            whole("3 3 2000000000 0 0 0", "lop"),
            "line 1: the number of knots is 2000000000, not a whole number from 4 to 100000",
        ),
        (whole("12 25\n", "sp"), "line 1: an S-patch of 12 sides and depth 25 has"),
        (whole("13 3\n", "gbp"), "line 1: the number of sides is 13"),
        (edited("cusps.obj", "curv 0 1 4 5", "curv 0 1 4 9"), "line 14: there is no vertex 9"),
        (edited("cusps.obj", "0.707106781186548", "-1"), "line 7: a weight is not a positive number"),
        (whole("v 1 2 3\nv 1 2 3\nl 1 2\n", "obj"), "line 3: the curve has zero length"),
        (edited("entities.step", "'',#26,", "'',#99,"), "line 26: #99 is referred to, but not defined"),
        (edited("entities.step", "'',#26,", "'',#31,"), "line 26: the curve refers to itself, in a circle"),
        (edited("entities.step", "END-ISO-10303-21;", ""), "may be cut short"),
        (
            whole(&format!("ISO-10303-21;#1={}", "(".repeat(200_000)), "step"),
            "line 1: brackets nest deeper than the limit of 64",
        ),
        (edited("entities.igs", "102,2,3,5; ", "102,2,3,11;"), "in a circle"),
        (edited("entities.igs", "102,2,3,5; ", "102,2,3,77;"), "directory entry 77 is referred to, but not defined"),
        (edited("entities.dxf", "ARC", "INSERT\n2\nend"), "the block \"end\" contains itself"),
        (edited("entities.dxf", "ENDSEC\n  0\nEOF", ""), "may be cut short"),
        (edited("ron", "version: 1", "version: 2, novelty: 3"), "format version 2, from a newer Polypatch"),
        (edited("ron", "Along(0)", "Along(77)"), "there is no curve 77"),
        (whole(&"(".repeat(200_000), "ron"), "line 1: "),
        (whole(" \n", "gbp"), "the file is empty"),
    ];
    for ((text, extension), expected) in faults {
        let message = open(text.as_bytes(), &extension).map(drop).expect_err(expected).to_string();
        assert!(message.contains(expected), "{message:?} lacks {expected:?}");
    }
    let huge_stl = [[0; 80].as_slice(), &2_000_000_000u32.to_le_bytes()].concat();
    assert!(
        triangles(&huge_stl, "stl")
            .unwrap_err()
            .to_string()
            .contains("claims 2000000000 triangles, but the file holds 0")
    );
    assert!(
        triangles(TEXT_PLY.replace("3 0 1 2", "3 0 1 7").as_bytes(), "ply")
            .unwrap_err()
            .to_string()
            .contains("face 0: there is no vertex 7")
    );
}

fn mutated(rng: &mut fastrand::Rng, bytes: &[u8]) -> Vec<u8> {
    const WORDS: [&str; 16] =
        ["0", "1", "2", "3", "-1", "7", "1e-300", "1e11", "1e308", "nan", "99999999999", "", "(", "é", "0.5", "1e-9"];
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let word_end =
            at + bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric() || b".-".contains(byte)).count();
        let stretch = at..(at + rng.usize(..60)).min(bytes.len());
        match rng.u8(..10) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(stretch)),
            2 => drop(bytes.splice(at..at, bytes[stretch].to_vec())),
            3 => bytes[at..].iter_mut().take(1).for_each(|byte| *byte = rng.u8(..)),
            4 | 5 => bytes[at..]
                .iter_mut()
                .filter(|byte| byte.is_ascii_digit())
                .take(1)
                .for_each(|byte| *byte = rng.u8(b'0'..=b'9')),
            _ => drop(bytes.splice(at..word_end, WORDS[rng.usize(..WORDS.len())].bytes())),
        }
    }
    bytes
}

#[test]
fn mutated_files_give_a_finite_model_or_an_error() {
    let rounds = std::env::var("POLYPATCH_FUZZ_ROUNDS").map_or(250, |rounds| rounds.parse().unwrap());
    let (files, sphere) = (curve_files(), open(&case("sphere-network.obj"), "obj").unwrap());
    let meshes = [
        ("stl", TEXT_STL.into()),
        ("ply", TEXT_PLY.into()),
        ("obj", TEXT_OBJ.into()),
        ("stl", exported(&sphere, "stl")),
        ("ply", exported(&sphere, "ply")),
    ];
    for seed in 0..rounds {
        let rng = &mut fastrand::Rng::with_seed(seed);
        for (extension, bytes) in &files {
            let bytes = mutated(rng, bytes);
            let check = || {
                let Some((scene, body)) =
                    open(&bytes, extension).ok().and_then(|scene| Some((scene.clone(), scene.network.body().ok()?)))
                else {
                    return true;
                };
                let mesh = crate::mesh::Mesh::new(&body, 2).unwrap();
                !scene.warnings().concat().contains("NaN")
                    && mesh
                        .parts
                        .iter()
                        .flat_map(|part| &part.vertices)
                        .all(|vertex| (vertex.position.sum() + vertex.normal.sum() + vertex.gauss).is_finite())
            };
            assert!(
                std::panic::catch_unwind(check).unwrap_or(false),
                "seed {seed}, .{extension}:\n{}",
                String::from_utf8_lossy(&bytes)
            );
        }
        for (extension, bytes) in &meshes {
            let nearest =
                ReferenceMesh::from_bytes(mutated(rng, bytes), extension).map(|mesh| mesh.nearest(Vec3::x()).point);
            assert!(
                nearest.is_err() || nearest.is_ok_and(|point| point.sum().is_finite()),
                "seed {seed}, .{extension}"
            );
        }
    }
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scene.ron");
    std::fs::write(&path, "old").unwrap();
    let full_disk = |out: &mut dyn Write| -> Result<()> {
        out.write_all(&[b'x'; 1 << 20])?;
        assert_eq!(std::fs::read(&path).unwrap(), b"old", "a kill at this moment would have lost the file");
        Err(std::io::Error::from(std::io::ErrorKind::StorageFull).into())
    };
    assert!(write_atomically(&path, full_disk).unwrap_err().to_string().contains("scene.ron"));
    assert_eq!(
        (std::fs::read(&path).unwrap(), std::fs::read_dir(folder.path()).unwrap().count()),
        (b"old".to_vec(), 1)
    );
}

#[test]
fn names_stay_text_in_every_export() {
    let (mut scene, name) = (Scene::sample(), "it's \"A\";\n#5=X(\\),é 𝄞");
    scene.edit(&crate::scene::Edit::Set(scene.face_ids(), crate::scene::Setting::Name(name.into()))).unwrap();
    let text = |extension| String::from_utf8_lossy(&exported(&scene, extension)).into_owned();
    assert!(text("step").contains(r#"ADVANCED_FACE('it''s "A";\X2\000A\X0\#5=X(\\),\X2\00E9\X0\ \X4\0001D11E\X0\',"#));
    assert!(
        text("igs").is_ascii()
            && text("igs").lines().all(|line| line.len() == 80)
            && text("igs").contains("59Hit's \"A\";")
    );
    assert!(text("obj").contains("\ng it's_\"A\";__5=X(_),é_𝄞\n"));
    let glb = exported(&scene, "glb");
    let json: serde_json::Value =
        serde_json::from_slice(&glb[20..][..u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize]).unwrap();
    assert_eq!(json["nodes"][0]["name"], name);
    assert_eq!(open(&exported(&scene, "ron"), "ron").unwrap().network, scene.network);
}

#[test]
fn gltf_is_in_metres_with_y_up() {
    let glb = exported(&open(b"v 0 0 0\nv 1000 0 0\nv 0 2000 3000\nf 1 2 3\n", "obj").unwrap(), "glb");
    assert_eq!(
        (&glb[..4], u32::from_le_bytes(glb[8..12].try_into().unwrap()) as usize),
        (b"glTF".as_slice(), glb.len())
    );
    let json: serde_json::Value =
        serde_json::from_slice(&glb[20..][..u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize]).unwrap();
    assert_eq!(
        (json["accessors"][0]["max"][1].as_f64(), json["accessors"][0]["min"][2].as_f64()),
        (Some(3.0), Some(-2.0))
    );
}

#[test]
fn the_frozen_version_1_scene_opens_whole() {
    let text = include_str!("../../tests/formats/version-1.ron");
    let scene = open(text.as_bytes(), "ron").unwrap();
    let digits =
        |text: &str| text.lines().filter(|line| !line.starts_with("//")).collect::<String>().replace([' ', ','], "");
    assert_eq!(digits(&ron::write(&scene, Path::new("version-1.ron")).unwrap()), digits(text));
    let middles: Vec<Vec3> = scene.patches().unwrap().iter().map(crate::Patch::middle).collect();
    assert!(
        (middles[0] - Vec3::new(10.0, 10.0, 6.0)).norm() < 1e-12
            && (middles[1] - Vec3::new(25.0, 10.0, 2.0)).norm() < 1e-9,
        "{middles:?}"
    );
}
