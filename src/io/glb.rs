//! Binary glTF 2.0, in metres and with Y up.

use std::io::Write;

use serde_json::{Value, json};

use super::stl::write_vector;
use crate::error::{Result, ensure};
use crate::math::{Bounds, Vec3};
use crate::mesh::Mesh;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

fn y_up(vector: Vec3) -> Vec3 {
    Vec3::new(vector.x, vector.z, -vector.y)
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> Result<()> {
    let (mut data, mut views, mut accessors, mut meshes) = (vec![], vec![], vec![], vec![]);
    let mut add = |bytes: Vec<u8>, target: u32, mut accessor: Value| {
        accessor["bufferView"] = views.len().into();
        views.push(json!({"buffer": 0, "byteOffset": data.len(), "byteLength": bytes.len(), "target": target}));
        data.extend(bytes);
        accessors.push(accessor);
        accessors.len() - 1
    };
    for part in &mesh.parts {
        // Rounded first, because the stated bounds must be those of the stored numbers.
        let positions: Vec<Vec3> =
            part.vertices.iter().map(|vertex| (y_up(vertex.position) / 1000.0).cast::<f32>().cast()).collect();
        let (mut position_bytes, mut normal_bytes) = (vec![], vec![]);
        positions.iter().try_for_each(|&position| write_vector(position, &mut position_bytes))?;
        part.vertices.iter().try_for_each(|vertex| write_vector(y_up(vertex.normal), &mut normal_bytes))?;
        let (Bounds { min, max }, count) = (Bounds::of(positions), part.vertices.len());
        let position = add(
            position_bytes,
            ARRAY_BUFFER,
            json!({"componentType": FLOAT, "count": count, "type": "VEC3", "min": min.as_slice(), "max": max.as_slice()}),
        );
        let normal = add(normal_bytes, ARRAY_BUFFER, json!({"componentType": FLOAT, "count": count, "type": "VEC3"}));
        let index_bytes = part.triangles.iter().flatten().flat_map(|index| index.to_le_bytes()).collect();
        let indices = add(
            index_bytes,
            ELEMENT_ARRAY_BUFFER,
            json!({"componentType": UNSIGNED_INT, "count": 3 * part.triangles.len(), "type": "SCALAR"}),
        );
        meshes.push(json!({"name": part.name, "primitives": [{"attributes": {"POSITION": position, "NORMAL": normal}, "indices": indices, "material": 0}]}));
    }
    let nodes: Vec<Value> =
        mesh.parts.iter().enumerate().map(|(index, part)| json!({"name": part.name, "mesh": index})).collect();
    let mut text = json!({
        "asset": {"version": "2.0", "generator": "Polypatch"},
        "scene": 0,
        "scenes": [{"nodes": (0..nodes.len()).collect::<Vec<_>>()}],
        "nodes": nodes,
        "meshes": meshes,
        "materials": [{"doubleSided": true, "pbrMetallicRoughness": {"baseColorFactor": [0.45, 0.55, 0.7, 1.0], "metallicFactor": 0.0, "roughnessFactor": 0.4}}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": data.len()}],
    })
    .to_string()
    .into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let length = 28 + text.len() + data.len();
    ensure!(length <= u32::MAX as usize, "the mesh is too large for glTF; lower the resolution");
    let word = |value: usize| (value as u32).to_le_bytes();
    let chunks: [&[u8]; 9] =
        [b"glTF", &word(2), &word(length), &word(text.len()), b"JSON", &text, &word(data.len()), b"BIN\0", &data];
    Ok(chunks.iter().try_for_each(|chunk| out.write_all(chunk))?)
}
