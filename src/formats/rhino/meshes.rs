//! Meshes, as triangles.

use super::archive::Reader;
use super::codes;
use crate::error::{Result, ensure};
use crate::formats::compressed::inflated_zlib;
use crate::limits::MAX_MESH_VERTICES;
use crate::math::{Vec3, check_coordinates};
use crate::mesh::Triangle;

const VERTEX_BYTES: usize = 3 * size_of::<f32>();

pub fn read(reader: &mut Reader) -> Result<Vec<Triangle>> {
    /// The meshing parameters, and four kinds of statistics of curvature.
    const OPTIONAL_CHUNKS: usize = 5;
    let version = reader.version()?;
    let vertex_count = reader.index()?.unwrap_or(usize::MAX);
    ensure!(vertex_count <= MAX_MESH_VERTICES, "the mesh has more than {MAX_MESH_VERTICES} vertices");
    let face_count = reader.count(4)?;
    // The ranges of its texture and its surface, three boxes, and whether it is closed.
    reader.skip(10 * size_of::<f64>() + 16 * size_of::<f32>() + size_of::<i32>())?;
    for _ in 0..OPTIONAL_CHUNKS {
        if reader.flag()? {
            reader.chunk()?;
        }
    }
    let width = reader.index()?.filter(|width| [1, 2, 4].contains(width));
    let width = width.ok_or_else(|| reader.damaged("a mesh's indices have no size"))?;
    let corners = reader.take(4 * width * face_count)?;
    let stored = match version.major {
        1 => reader.count(VERTEX_BYTES).and_then(|count| reader.take(count * VERTEX_BYTES))?.to_vec(),
        _ if vertex_count == 0 => vec![],
        _ => buffer(reader, vertex_count * VERTEX_BYTES)?,
    };
    let coordinates: Vec<f64> = stored.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).into()).collect();
    let points: Vec<Vec3> =
        coordinates.chunks_exact(3).map(|own| Vec3::from_column_slice(own) * reader.millimetres).collect();
    check_coordinates(&points)?;
    let mut triangles = vec![];
    for face in corners.chunks(4 * width) {
        let index = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
        let mut polygon: Vec<usize> = face.chunks(width).map(index).collect();
        ensure!(polygon.iter().all(|&own| own < points.len()), "a face of the mesh names a vertex that is not there");
        // A triangle has its last corner twice.
        polygon.dedup();
        triangles.extend(Triangle::filling(&polygon, &points));
    }
    Ok(triangles)
}

/// Bytes that may be compressed, of which there must be so many.
fn buffer(reader: &mut Reader, size: usize) -> Result<Vec<u8>> {
    if reader.index()? != Some(size) {
        return Err(reader.damaged("a mesh's vertices are not as many as it says"));
    }
    let checksum = reader.bytes().map(u32::from_le_bytes)?;
    let bytes = if reader.flag()? {
        let body = reader.chunk_of(codes::ANONYMOUS)?.body;
        inflated_zlib(body.rest(), size).map_err(|error| body.damaged(error))?
    } else {
        reader.take(size)?.to_vec()
    };
    if crc32fast::hash(&bytes) == checksum { Ok(bytes) } else { Err(reader.damaged("a checksum is wrong")) }
}
