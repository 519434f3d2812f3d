use super::*;
use crate::solve;

#[test]
fn each_fault_has_its_own_message_and_place() {
    let edited = |name: &str, from: &str, to: &str| {
        let text = if name == "ron" {
            include_str!("../../../tests/formats/version-1.ron").into()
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
        (edited("ron", "version: 1", "version: 5, novelty: 3"), "format version 5, from a newer Polypatch"),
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
    open_mutated_files(0..40);
}

#[test]
#[ignore = "survey"]
fn thousands_of_mutated_files() {
    open_mutated_files(40..std::env::var("POLYPATCH_FUZZ_ROUNDS").map_or(250, |rounds| rounds.parse().unwrap()));
}

fn open_mutated_files(seeds: std::ops::Range<u64>) {
    let mut files = curve_files();
    files.push(("dxf", drawings::binary_dxf(&drawings::dxf_with_hidden_entities(), 2)));
    files.push((
        "dxf",
        drawings::dxf(&[("ENTITIES", "0 SPLINE 12 0 22 1 11 0 21 0 11 3 21 4 11 9 21 4 11 0 21 0")]).into(),
    ));
    let sphere = open(&case("sphere-network.obj"), "obj").unwrap();
    let meshes = [
        ("stl", TEXT_STL.into()),
        ("ply", TEXT_PLY.into()),
        ("ply", drawings::FACES_FIRST_PLY.into()),
        ("obj", TEXT_OBJ.into()),
        ("stl", exported(&sphere, "stl")),
        ("ply", exported(&sphere, "ply")),
    ];
    for seed in seeds {
        let rng = &mut fastrand::Rng::with_seed(seed);
        for (extension, bytes) in &files {
            let bytes = mutated(rng, bytes);
            let check = || {
                let Some((scene, body)) = open(&bytes, extension)
                    .ok()
                    .and_then(|scene| Some((scene.clone(), solve::body(&scene.model).ok()?)))
                else {
                    return true;
                };
                let mesh = crate::mesh::Mesh::new(&body, 2).unwrap();
                // A warning may say that a word of the file is NaN, but no figure of its own may be.
                !scene.warnings().concat().replace("\" is NaN", "").contains("NaN")
                    && mesh
                        .map_parts(|part| part.vertices)
                        .flatten()
                        .all(|vertex| (vertex.position.sum() + vertex.normal.sum() + vertex.gauss).is_finite())
            };
            assert!(
                std::panic::catch_unwind(check).unwrap_or(false),
                "seed {seed}, .{extension}:\n{}",
                String::from_utf8_lossy(&bytes)
            );
        }
        for (extension, bytes) in &meshes {
            let nearest = ReferenceMesh::from_bytes(mutated(rng, bytes), extension, Up::Z)
                .map(|mesh| mesh.nearest(Vec3::x()).point);
            assert!(
                nearest.is_err() || nearest.is_ok_and(|point| point.sum().is_finite()),
                "seed {seed}, .{extension}"
            );
        }
    }
}
