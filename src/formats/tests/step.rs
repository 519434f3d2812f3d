//! What STEP keeps beside the shapes: names, looks, instances, meshes, and its compressed forms.

use std::io::Write;

use super::*;
use crate::model::{Source, Subassembly};
use crate::solve;

/// A square of 10 as a strip, and another as a fan through renumbered points.
pub const TESSELLATED: &str = "ISO-10303-21;HEADER;ENDSEC;DATA;
#1=COORDINATES_LIST('',6,((0.,0.,0.),(10.,0.,0.),(0.,10.,0.),(10.,10.,0.),(20.,0.,0.),(20.,10.,0.)));
#2=COMPLEX_TRIANGULATED_FACE('',#1,6,(),$,(),((1,2,3,4)),());
#3=COMPLEX_TRIANGULATED_SURFACE_SET('',#1,4,(),(2,5,6,4),(),((1,2,3,4)));
#4=TESSELLATED_SHELL('',(#2),$);
#5=(GEOMETRIC_REPRESENTATION_CONTEXT(3)REPRESENTATION_CONTEXT('',''));
#6=TESSELLATED_SHAPE_REPRESENTATION('',(#4,#3),#5);
ENDSEC;END-ISO-10303-21;
";

fn sources(scene: &Scene) -> Vec<Source> {
    let shells = solve::body(&scene.model).unwrap().shells;
    shells.iter().map(|shell| shell.source.as_deref().unwrap().clone()).collect()
}

/// Two instances of a cylinder, of which the second has a colour of its own.
fn two_instances() -> String {
    String::from_utf8(case("../everyday/hidden-instance.step")).unwrap().replace("#93=INVISIBILITY((#91));", "")
}

#[test]
fn a_tessellated_file_is_a_mesh() {
    let all = triangles(TESSELLATED.as_bytes(), "step").unwrap();
    assert_eq!(all.iter().map(|triangle| triangle.cross() / 2.0).sum::<Vec3>(), Vec3::z() * 200.0);
    assert!(open(TESSELLATED.as_bytes(), "step").unwrap().log.sentences()[0].contains("a mesh of 4 triangles"));
}

#[test]
fn the_look_of_one_instance_is_kept_through_every_format() {
    let clear =
        "#94=SURFACE_STYLE_TRANSPARENT(0.4);\n#95=SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,#84,(#94));";
    let text =
        two_instances().replace("#88=SURFACE_SIDE_STYLE('',(", &format!("{clear}\n#88=SURFACE_SIDE_STYLE('',(#95,"));
    let looks = |scene: &Scene| {
        let faces = scene.model.faces().values();
        let mut looks: Vec<_> =
            faces.map(|face| (face.color.unwrap(), face.source.as_ref().unwrap().transparency)).collect();
        looks.dedup();
        looks
    };
    let scene = open(text.as_bytes(), "step").unwrap();
    let [first, second] = looks(&scene)[..] else { panic!("{:?}", looks(&scene)) };
    assert!(first.0 != second.0 && (first.1, second.1) == (0, 40));
    for extension in ["step", "ron"] {
        assert_eq!(looks(&open(&exported(&scene, extension), extension).unwrap()), [first, second], "{extension}");
    }
    let gltf = String::from_utf8_lossy(&exported(&scene, "glb")).into_owned();
    assert_eq!((gltf.matches("baseColorFactor").count(), gltf.matches("BLEND").count()), (2, 1));
}

#[test]
fn names_in_other_code_pages_are_read() {
    let text = String::from_utf8(case("../everyday/anchor-section.step")).unwrap();
    for (encoding, name) in [
        (encoding_rs::GBK, "电机安装支架"),
        (encoding_rs::SHIFT_JIS, "モーターカバー表側"),
        (encoding_rs::EUC_KR, "모터 고정 브래킷"),
        (encoding_rs::WINDOWS_1251, "Корпус редуктора"),
        (encoding_rs::WINDOWS_1252, "Gehäuse"),
        (encoding_rs::WINDOWS_1252, "Pièce moulée"),
    ] {
        let named = text.replace("MANIFOLD_SOLID_BREP(''", &format!("MANIFOLD_SOLID_BREP('{name}'"));
        assert_eq!(sources(&open(&encoding.encode(&named).0, "step").unwrap())[0].name, name);
    }
    assert_eq!(text::unescaped(r"\PE\\S\: \PA\\S\d"), "К ä");
}

#[test]
fn compressed_files_open_as_the_plain_ones() {
    let (folder, plain) = (tempfile::tempdir().unwrap(), case("../everyday/anchor-section.step"));
    let mut gzip = flate2::write::GzEncoder::new(vec![], flate2::Compression::default());
    gzip.write_all(&plain).unwrap();
    let (gzip, mut zip) = (gzip.finish().unwrap(), vec![]);
    compressed::write_zip(&[("part.stp", &plain)], &mut zip).unwrap();
    for (name, bytes) in [("a.stpZ", &gzip), ("b.stpZ", &zip), ("c.step.gz", &gzip), ("d.step", &gzip)] {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        assert!(Scene::open(&path).unwrap().model == open(&plain, "step").unwrap().model, "{name}");
        std::fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
        assert!(Scene::open(&path).map(drop).unwrap_err().to_string().contains("cut short"), "{name}");
    }
}

#[test]
fn a_part_is_written_once_within_its_subassemblies() {
    let scene = open(&case("kinds.3dm"), "3dm").unwrap();
    let bytes = exported(&scene, "step");
    let text = String::from_utf8_lossy(&bytes);
    // Six bodies stand alone. The blocks hold one of them again: as it is, and also mirrored, larger and stretched.
    assert_eq!(text.matches("MANIFOLD_SOLID_BREP").count(), 6 + 3);
    assert_eq!(
        ["'Pin',''", "'Pair',''"]
            .map(|name| text.lines().filter(|own| own.contains("=PRODUCT(") && own.contains(name)).count()),
        [4, 4]
    );
    let again = open(&bytes, "step").unwrap();
    let nesting = |scene: &Scene| {
        let names =
            |source: Source| source.assemblies.into_iter().map(|Subassembly { name, .. }| name).collect::<Vec<_>>();
        let mut all: Vec<_> = sources(scene).into_iter().map(names).collect();
        all.sort();
        all
    };
    assert_eq!(nesting(&again), nesting(&scene));
    for vertex in scene.model.vertices().values() {
        assert!(again.model.vertices().values().any(|own| (own - vertex).norm() < 1e-9));
    }
}

#[test]
fn the_sketches_of_a_part_have_no_gaps() {
    let lines = "#900=POLYLINE('',(#901,#902));#903=POLYLINE('',(#904,#905));#906=GEOMETRIC_CURVE_SET('',(#900,#903));
#901=CARTESIAN_POINT('',(50.,0.,0.));#902=CARTESIAN_POINT('',(90.,0.,0.));
#904=CARTESIAN_POINT('',(91.,0.,0.));#905=CARTESIAN_POINT('',(91.,40.,0.));
#46=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#906,";
    let text = two_instances().replace("#46=ADVANCED_BREP_SHAPE_REPRESENTATION('',(", lines);
    let scene = open(text.as_bytes(), "step").unwrap();
    assert!(!crate::curves::gaps(&scene.model).is_empty());
    assert!(!scene.warnings().concat().contains("gap"), "{:?}", scene.warnings());
}
