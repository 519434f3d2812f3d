//! STL: text and binary in, binary out.

use std::io::Write;

use super::numbers::parse_coordinate;
use super::text;
use crate::error::{Error, Result, bail, ensure};
use crate::math::{Vec3, unit};
use crate::mesh::{FaceMesh, Mesh, Triangle};

const HEADER: usize = 84;
const RECORD: usize = 50;

/// A binary file may start with "solid" too, so its length decides.
pub fn read(bytes: &[u8]) -> Result<Vec<Triangle>> {
    let claimed =
        bytes.get(HEADER - 4..).and_then(<[u8]>::first_chunk).map(|&count| u32::from_le_bytes(count) as usize);
    let held = bytes.len().saturating_sub(HEADER) / RECORD;
    let binary = |count: usize| {
        let coordinate = |bytes: &[u8]| f64::from(f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]));
        let triangle = |record: &[u8]| {
            Triangle([12, 24, 36].map(|at| Vec3::from_fn(|axis, _| coordinate(&record[at + 4 * axis..]))))
        };
        Ok(bytes[HEADER..].chunks_exact(RECORD).take(count).map(triangle).collect())
    };
    if claimed == Some(held) {
        return binary(held);
    }
    let start = text::decode(&bytes[..bytes.len().min(4096)]).to_lowercase();
    match claimed {
        _ if start.contains("vertex") || start.contains("endsolid") => read_text(&text::decode(bytes)),
        Some(count) if count < held && count > 0 => binary(count),
        Some(count) => bail!("the header claims {count} triangles, but the file holds {held}; it may be cut short"),
        None => bail!("the file is too short to be STL"),
    }
}

fn read_text(text: &str) -> Result<Vec<Triangle>> {
    let mut corners = vec![];
    let mut last_line = 1;
    let mut closed = false;
    for (number, line) in (1..).zip(text.lines()) {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            if ["solid", "endsolid", "#"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword)) {
                // The rest of the line is a name.
                closed |= word.eq_ignore_ascii_case("endsolid");
                break;
            }
            if word.eq_ignore_ascii_case("vertex") {
                let mut coordinate = || {
                    words
                        .next()
                        .map_or(Err(Error::new("a vertex needs three coordinates")), parse_coordinate)
                        .map_err(|error| error.at_line(number))
                };
                corners.push(Vec3::new(coordinate()?, coordinate()?, coordinate()?));
                last_line = number;
                closed = false;
            } else if word.eq_ignore_ascii_case("endloop") && corners.len() % 3 != 0 {
                return Err(Error::new("a facet needs three vertices").at_line(number));
            }
        }
    }
    if !closed {
        return Err(Error::new("the file ends before \"endsolid\"; it may be cut short").at_line(last_line));
    }
    Ok(corners.chunks_exact(3).map(|corners| Triangle([corners[0], corners[1], corners[2]])).collect())
}

/// Little-endian `f32`s, as all the binary mesh formats have them.
pub fn push_vectors(bytes: &mut Vec<u8>, vectors: impl IntoIterator<Item = Vec3>) {
    for vector in vectors {
        bytes.extend_from_slice(vector.data.0[0].map(|x| (x as f32).to_le_bytes()).as_flattened());
    }
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> Result<()> {
    let count = mesh.total().triangles;
    ensure!(count <= u32::MAX as usize, "STL cannot hold {count} triangles");
    write!(out, "{:80}", "Polypatch mesh, in millimetres")?;
    out.write_all(&(count as u32).to_le_bytes())?;
    let records = |part: FaceMesh| {
        let mut bytes = Vec::with_capacity(RECORD * part.triangles.len());
        for [a, b, c] in part.triangles.iter().map(|triangle| triangle.map(|k| part.vertices[k as usize].position)) {
            push_vectors(&mut bytes, [unit(Triangle([a, b, c]).cross()), a, b, c]);
            bytes.extend([0; 2]);
        }
        bytes
    };
    Ok(mesh.map_parts(records).try_for_each(|bytes| out.write_all(&bytes))?)
}
