//! What the tests of reading, writing and faulty files share.

mod atomic;
mod drawings;
mod faults;
mod parts;
mod reading;
mod rhino;
mod step;
mod svg;
mod writing;

use super::*;
use crate::analysis::Measures;
use crate::math::Vec3;
use crate::mesh::Triangle;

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
    Scene::from_bytes(bytes, extension, Reading::default())
}

fn area(scene: &Scene) -> f64 {
    scene.patches().unwrap().iter().map(|patch| Measures::of(patch).area).sum()
}

/// A small file of each format that holds curves or faces.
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
        "surfaces.step",
        "../everyday/blender42-circle.obj",
        "../everyday/step-invisible.step",
        "../everyday/cylinder-no-seam.step",
        "../everyday/step-assembly-reversed.step",
        "../everyday/iges-occ-cylinder-brep.igs",
        "../everyday/iges-occ-cone-faces.igs",
    ];
    let mut files: Vec<_> = names.iter().map(|name| (name.rsplit('.').next().unwrap(), case(name))).collect();
    let triangle = open(&files[0].1, "lop").unwrap();
    files.extend([
        ("sp", exported(&triangle, "sp")),
        ("ron", include_bytes!("../../../tests/formats/version-1.ron").into()),
        ("ron", include_bytes!("../../../tests/formats/version-2.ron").into()),
        ("ron", include_bytes!("../../../tests/formats/version-3.ron").into()),
        ("ron", include_bytes!("../../../tests/formats/version-4.ron").into()),
    ]);
    files.extend([("svg", case("outlines.svg")), ("step", step::TESSELLATED.into())]);
    files.push(("dxf", drawings::dxf_with_hidden_entities().into()));
    files.extend(drawings::iges_curves().into_iter().map(|(text, _)| ("igs", text.into())));
    files.extend(drawings::step_curves().into_iter().map(|(text, _)| ("step", text.into())));
    let faces = parts::iges_faces().into_iter().map(|(text, ..)| text.into_bytes());
    files.extend(faces.clone().map(|bytes| ("igs", bytes)));
    // The cone, the sphere and the torus.
    files.extend(faces.skip(8).take(3).map(|bytes| ("step", exported(&open(&bytes, "igs").unwrap(), "step"))));
    files
}

const TEXT_STL: &str = "solid vertex\nfacet normal 0 0 1\nouter loop\nvertex 0.0 0.0 0.0\nvertex 1.5 0.0 0.0\nvertex 0.0 2.5 0.0\nendloop\nendfacet\nendsolid vertex\n";
const TEXT_PLY: &str = "ply\nformat ascii 1.0\ncomment café\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\nproperty uchar red\n\
    element face 1\nproperty list uchar int vertex_indices\nend_header\n0.0 0.0 0.0 9\n1.5 0.0 0.0 9\n0.0 2.5 0.0 9\n3 0 1 2\n";
const TEXT_OBJ: &str = "v 0.0 0.0 0.0\nv 1.5 0.0 0.0 1 0 0\nv 0.0 2.5 0.0\nvn 0 0 1\nf -3//1 \\\n -2//1 -1//1\n";

fn triangles(bytes: &[u8], extension: &str) -> Result<Vec<Triangle>> {
    Ok(ReferenceMesh::from_bytes(bytes.into(), extension, Up::Z)?.triangles().copied().collect())
}
