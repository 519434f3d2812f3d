//! Binary glTF 2.0, in metres and with Y up.

use std::io::Write;

use serde_json::{Value, json};

use super::stl::push_vectors;
use crate::error::{Result, ensure};
use crate::math::{Bounds, Vec3};
use crate::mesh::{FaceMesh, Mesh};
use crate::solve::BodyFace;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

fn y_up(vector: Vec3) -> Vec3 {
    Vec3::new(vector.x, vector.z, -vector.y)
}

/// Rounded here, because the stated bounds must be those of the stored numbers.
fn positions(part: &FaceMesh) -> impl Iterator<Item = Vec3> {
    const MILLIMETRES_PER_METRE: f64 = 1000.0;
    part.vertices.iter().map(|vertex| (y_up(vertex.position) / MILLIMETRES_PER_METRE).cast::<f32>().cast())
}

/// Positions, normals and triangles.
fn arrays(part: FaceMesh) -> Vec<u8> {
    let mut bytes = vec![];
    push_vectors(&mut bytes, positions(&part).chain(part.vertices.iter().map(|vertex| y_up(vertex.normal))));
    bytes.extend(part.triangles.iter().flatten().flat_map(|index| index.to_le_bytes()));
    bytes
}

fn material(face: &BodyFace) -> Value {
    /// Where a face has no colour of its own.
    const BLUE: [f64; 3] = [0.45, 0.55, 0.7];
    // CAD files give colours as screens show them, in sRGB. glTF wants them in proportion to the light.
    let linear = |part: f64| if part <= 0.04045 { part / 12.92 } else { ((part + 0.055) / 1.055).powf(2.4) };
    let [red, green, blue] = face.color.map_or(BLUE, |color| color.map(linear));
    let paint =
        json!({"baseColorFactor": [red, green, blue, face.opacity()], "metallicFactor": 0.0, "roughnessFactor": 0.4});
    json!({"doubleSided": true, "pbrMetallicRoughness": paint, "alphaMode": if face.opacity() < 1.0 { "BLEND" } else { "OPAQUE" }})
}

/// The JSON that describes the parts' [`arrays`], and their length in bytes.
fn description(mesh: &Mesh) -> (Value, usize) {
    let mut length = 0;
    let mut views = vec![];
    let mut accessors = vec![];
    let mut meshes = vec![];
    let mut nodes = vec![];
    let mut add = |bytes: usize, target: u32, mut accessor: Value| {
        accessor["bufferView"] = views.len().into();
        views.push(json!({"buffer": 0, "byteOffset": length, "byteLength": bytes, "target": target}));
        length += bytes;
        accessors.push(accessor);
        accessors.len() - 1
    };
    let summary = |part: FaceMesh| (Bounds::of(positions(&part)), part.vertices.len(), part.triangles.len(), part.name);
    let mut materials: Vec<Value> = vec![];
    for ((Bounds { min, max }, vertices, triangles, name), face) in mesh.map_parts(summary).zip(&mesh.body().faces) {
        let own = material(face);
        let material = materials.iter().position(|known| *known == own).unwrap_or_else(|| {
            materials.push(own);
            materials.len() - 1
        });
        let vectors = json!({"componentType": FLOAT, "count": vertices, "type": "VEC3"});
        let mut bounded = vectors.clone();
        bounded["min"] = min.as_slice().into();
        bounded["max"] = max.as_slice().into();
        let [position, normal] = [bounded, vectors].map(|accessor| add(12 * vertices, ARRAY_BUFFER, accessor));
        let corners = json!({"componentType": UNSIGNED_INT, "count": 3 * triangles, "type": "SCALAR"});
        let indices = add(12 * triangles, ELEMENT_ARRAY_BUFFER, corners);
        let primitive =
            json!({"attributes": {"POSITION": position, "NORMAL": normal}, "indices": indices, "material": material});
        nodes.push(json!({"name": name, "mesh": meshes.len()}));
        meshes.push(json!({"name": name, "primitives": [primitive]}));
    }
    let mut description = json!({
        "asset": {"version": "2.0", "generator": "Polypatch"},
        "scene": 0,
        "scenes": [{"nodes": (0..nodes.len()).collect::<Vec<_>>()}],
        "materials": materials,
        "buffers": [{"byteLength": length}],
    });
    // Moved in, where the macro would copy.
    for (key, list) in [("nodes", nodes), ("meshes", meshes), ("accessors", accessors), ("bufferViews", views)] {
        description[key] = list.into();
    }
    (description, length)
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> Result<()> {
    let (description, data_length) = description(mesh);
    let mut text = description.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let length = 28 + text.len() + data_length;
    ensure!(length <= u32::MAX as usize, "the mesh is too large for glTF; lower the resolution");
    let word = |value: usize| (value as u32).to_le_bytes();
    let head: [&[u8]; 8] =
        [b"glTF", &word(2), &word(length), &word(text.len()), b"JSON", &text, &word(data_length), b"BIN\0"];
    head.iter().try_for_each(|chunk| out.write_all(chunk))?;
    Ok(mesh.map_parts(arrays).try_for_each(|bytes| out.write_all(&bytes))?)
}
