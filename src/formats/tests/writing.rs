use super::*;
use crate::operations::shaping::Setting;
use crate::schemes::Scheme;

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

/// In millimetres and with Z up.
fn gltf_triangles(glb: &[u8]) -> Vec<Triangle> {
    let (json, data) = gltf_chunks(glb);
    let words = |accessor: &serde_json::Value| -> Vec<[u8; 4]> {
        let view = &json["bufferViews"]
            [json["accessors"][accessor.as_u64().unwrap() as usize]["bufferView"].as_u64().unwrap() as usize];
        let [offset, length] = ["byteOffset", "byteLength"].map(|key| view[key].as_u64().unwrap() as usize);
        data[offset..][..length].as_chunks().0.into()
    };
    let triangles = |mesh: &serde_json::Value| -> Vec<Triangle> {
        let numbers = words(&mesh["primitives"][0]["attributes"]["POSITION"]);
        let indices = words(&mesh["primitives"][0]["indices"]);
        let point = |index| {
            let [x, y, z] = numbers.as_chunks().0[u32::from_le_bytes(index) as usize].map(f32::from_le_bytes);
            Vec3::new(x.into(), (-z).into(), y.into()) * 1000.0
        };
        indices.as_chunks().0.iter().map(|corners| Triangle(corners.map(point))).collect()
    };
    json["meshes"].as_array().unwrap().iter().flat_map(triangles).collect()
}

fn gltf_chunks(glb: &[u8]) -> (serde_json::Value, &[u8]) {
    let (json, rest) = glb[20..].split_at(u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize);
    (serde_json::from_slice(json).unwrap(), &rest[8..])
}

#[test]
fn every_mesh_format_holds_the_same_closed_body() {
    let mut scene = open(&case("prism-cage.obj"), "obj").unwrap();
    scene.edit(&crate::document::Edit::SplitEdge(crate::model::EdgeId(0), 0.3)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    // The finest takes several batches.
    for resolution in [1, 3, 80] {
        let volumes = ["obj", "stl", "ply", "glb"].map(|extension| {
            let path = folder.path().join("out").with_extension(extension);
            scene.export(&path, &ExportOptions { resolution, ..ExportOptions::default() }).unwrap();
            let bytes = std::fs::read(path).unwrap();
            let all = if extension == "glb" { gltf_triangles(&bytes) } else { triangles(&bytes, extension).unwrap() };
            let corners = all.iter().map(|triangle| triangle.0.map(|corner| corner.data.0[0].map(f64::to_bits)));
            assert!(crate::model::tests::is_closed(corners), "{extension}");
            all.iter().map(|triangle| triangle.cross().dot(&triangle.0[0])).sum::<f64>()
        });
        assert!(volumes.iter().all(|volume| *volume > 0.0 && (volume / volumes[0] - 1.0).abs() < 1e-6), "{volumes:?}");
    }
}

#[test]
fn patch_files_keep_their_surface() {
    let mut scene = open(&case("sphere-hexagon.gbp"), "gbp").unwrap();
    for (scheme, extension) in [(Scheme::Gb, "gbp"), (Scheme::SPatch, "sp")] {
        scene.set_scheme(scheme).unwrap();
        let [before, after] = [scene.clone(), open(&exported(&scene, extension), extension).unwrap()]
            .map(|scene| scene.patches().unwrap().remove(0))
            .map(|patch| patch.samples(&patch.triangulation(4)));
        assert!(before.iter().zip(after).all(|(a, b)| (a.position - b.position).norm() < 1e-10), "{extension}");
    }
    assert!(
        (open(&case("cushion.mp"), "mp").unwrap().patches().unwrap()[0].middle() - Vec3::new(1.0, 1.0, 0.6)).norm()
            < 1e-12
    );
}

#[test]
fn names_stay_text_in_every_export() {
    let mut scene = Scene::sample();
    let name = "it's \"A\";\n#5=X(\\),é 𝄞";
    scene.edit(&crate::document::Edit::Set(scene.face_ids(), Setting::Name(name.into()))).unwrap();
    let text = |extension| String::from_utf8_lossy(&exported(&scene, extension)).into_owned();
    assert!(text("step").contains(r#"ADVANCED_FACE('it''s "A";\X2\000A\X0\#5=X(\\),\X2\00E9\X0\ \X4\0001D11E\X0\',"#));
    assert!(
        text("igs").is_ascii()
            && text("igs").lines().all(|line| line.len() == 80)
            && text("igs").contains("Hit's \"A\";")
            && !text("igs").contains("X2")
    );
    assert!(text("obj").contains("\ng it's_\"A\";__5=X(_),é_𝄞\n"));
    let (json, _) = gltf_chunks(&exported(&scene, "glb"));
    assert_eq!(json["nodes"][0]["name"], name);
    assert_eq!(open(&exported(&scene, "ron"), "ron").unwrap().model, scene.model);
}

#[test]
fn gltf_is_in_metres_with_y_up() {
    let glb = exported(&open(b"v 0 0 0\nv 1000 0 0\nv 0 2000 3000\nf 1 2 3\n", "obj").unwrap(), "glb");
    assert_eq!(
        (&glb[..4], u32::from_le_bytes(glb[8..12].try_into().unwrap()) as usize),
        (b"glTF".as_slice(), glb.len())
    );
    let (json, _) = gltf_chunks(&glb);
    assert_eq!(
        (json["accessors"][0]["max"][1].as_f64(), json["accessors"][0]["min"][2].as_f64()),
        (Some(3.0), Some(-2.0))
    );
}
