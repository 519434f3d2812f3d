//! PLY: text and binary in, binary out.

use std::io::Write;

use super::numbers::{as_count, parse_number};
use super::stl::push_vectors;
use super::text::{self, excerpt};
use crate::error::{Error, Result, bail, ensure};
use crate::limits::MAX_MESH_VERTICES;
use crate::math::{Vec3, unit};
use crate::mesh::{FaceMesh, Mesh, Triangle};

#[derive(Clone, Copy)]
enum Kind {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Kind {
    fn named(name: &str) -> Result<Self> {
        Ok(match name {
            "char" | "int8" => Self::Signed(1),
            "uchar" | "uint8" => Self::Unsigned(1),
            "short" | "int16" => Self::Signed(2),
            "ushort" | "uint16" => Self::Unsigned(2),
            "int" | "int32" => Self::Signed(4),
            "uint" | "uint32" => Self::Unsigned(4),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => bail!("{} is not a PLY type", excerpt(name)),
        })
    }
}

struct Property {
    name: String,
    /// The type of a list's length.
    length: Option<Kind>,
    kind: Kind,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

enum Data<'a> {
    Text(std::str::SplitWhitespace<'a>),
    Binary { rest: &'a [u8], big_endian: bool },
}

impl Data<'_> {
    fn next(&mut self, kind: Kind) -> Result<f64> {
        let cut_short = || Error::new("the file ends here; it may be cut short");
        match self {
            // Scanners write NaN for normals and qualities that they lack.
            Self::Text(words) => {
                words.next().map_or(Err(cut_short()), |word| word.parse().or_else(|_| parse_number(word)))
            }
            Self::Binary { rest, big_endian } => {
                let (Kind::Signed(size) | Kind::Unsigned(size) | Kind::Float(size)) = kind;
                let bytes = rest.split_off(..size).ok_or_else(cut_short)?;
                let bits = (0..size)
                    .fold(0u64, |bits, k| bits << 8 | u64::from(bytes[if *big_endian { k } else { size - 1 - k }]));
                Ok(match kind {
                    Kind::Unsigned(_) => bits as f64,
                    Kind::Signed(_) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
                    Kind::Float(4) => f64::from(f32::from_bits(bits as u32)),
                    Kind::Float(_) => f64::from_bits(bits),
                })
            }
        }
    }
}

const END_OF_HEADER: &str = "end_header";

pub fn read(bytes: &[u8]) -> Result<Vec<Triangle>> {
    let end = bytes.windows(END_OF_HEADER.len()).position(|window| window == END_OF_HEADER.as_bytes());
    if let Some(end) = end
        && let (elements, Some(big_endian)) = header(&text::decode(&bytes[..end]))?
    {
        let rest = &bytes[end + END_OF_HEADER.len()..];
        let line_end = if rest.starts_with(b"\r\n") && bytes[..end].ends_with(b"\r\n") { 2 } else { 1 };
        return triangles(&elements, Data::Binary { rest: rest.get(line_end..).unwrap_or(&[]), big_endian });
    }
    let text = text::decode(bytes);
    let Some((head, data)) = text.split_once(END_OF_HEADER) else {
        bail!("the header has no \"{END_OF_HEADER}\"; this is not a whole PLY file")
    };
    triangles(&header(head)?.0, Data::Text(data.split_whitespace()))
}

/// The elements, and for a binary file whether it is big-endian.
fn header(text: &str) -> Result<(Vec<Element>, Option<bool>)> {
    let mut elements: Vec<Element> = vec![];
    let mut big_endian = None;
    for (number, line) in (1..).zip(text.lines()) {
        let mut statement = || -> Result<()> {
            let (length, kind, name) = match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["format", format, ..] => {
                    big_endian = format.starts_with("binary").then_some(format == "binary_big_endian");
                    return Ok(());
                }
                ["element", name, count] => {
                    let count = as_count(parse_number(count)?, "the number of elements", 0..=2 * MAX_MESH_VERTICES)?;
                    elements.push(Element { name: name.into(), count, properties: vec![] });
                    return Ok(());
                }
                ["property", "list", length, kind, name] => (Some(Kind::named(length)?), kind, name),
                ["property", kind, name] => (None, kind, name),
                _ => return Ok(()),
            };
            let Some(element) = elements.last_mut() else { bail!("a property comes before any element") };
            element.properties.push(Property { name: name.into(), length, kind: Kind::named(kind)? });
            Ok(())
        };
        statement().map_err(|error| error.at_line(number))?;
    }
    Ok((elements, big_endian))
}

fn triangles(elements: &[Element], mut data: Data) -> Result<Vec<Triangle>> {
    // Faces may come before their vertices, so their corners wait, one after another, with where each face ends.
    let mut points = vec![];
    let mut corners = vec![];
    let mut ends = vec![0];
    let vertex_count: usize = elements
        .iter()
        .filter(|element| element.name == "vertex" && !element.properties.is_empty())
        .map(|element| element.count)
        .sum();
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        let has = |name: &str| element.properties.iter().any(|property| property.name == name);
        ensure!(element.name != "vertex" || (has("x") && has("y") && has("z")), "the vertices lack x, y or z");
        let mut record = || -> Result<()> {
            let mut point = Vec3::zeros();
            for property in &element.properties {
                let count = property
                    .length
                    .map_or(Ok(1), |kind| as_count(data.next(kind)?, "the length of a list", 0..=MAX_MESH_VERTICES))?;
                let is_polygon = element.name == "face" && property.name.starts_with("vertex_ind");
                for _ in 0..count {
                    let value = data.next(property.kind)?;
                    if let Some(axis) = ["x", "y", "z"].iter().position(|&name| name == property.name) {
                        ensure!(value.is_finite(), "a coordinate is not a finite number");
                        point[axis] = value;
                    } else if is_polygon {
                        ensure!(value >= 0.0 && value < vertex_count as f64, "there is no vertex {value}");
                        corners.push(value as usize);
                    }
                }
                ends.extend(is_polygon.then_some(corners.len()));
            }
            points.extend((element.name == "vertex").then_some(point));
            Ok(())
        };
        (0..element.count).try_for_each(|index| {
            record().map_err(|error| error.about(format!("{} {index}", element.name.escape_debug())))
        })?;
    }
    Ok(ends.windows(2).flat_map(|ends| Triangle::filling(&corners[ends[0]..ends[1]], &points)).collect())
}

/// Points are shared between patches, so along a crease the normal is the mean of both sides'. That is known only when
/// all patches have been seen, so the shared points come last here.
pub fn write(mesh: &Mesh, out: &mut dyn Write) -> Result<()> {
    let total = mesh.total();
    let shared = mesh.shared.len();
    writeln!(out, "ply\nformat binary_little_endian 1.0\ncomment Polypatch mesh, in millimetres")?;
    writeln!(out, "element vertex {}", total.points)?;
    ["x", "y", "z", "nx", "ny", "nz"].iter().try_for_each(|name| writeln!(out, "property float {name}"))?;
    writeln!(out, "element face {}\nproperty list uchar int vertex_indices\n{END_OF_HEADER}", total.triangles)?;

    let inner_points = |part: FaceMesh| {
        let mut bytes = Vec::with_capacity(part.vertices.len() * size_of::<[f32; 6]>());
        push_vectors(&mut bytes, mesh.inner(&part).flat_map(|vertex| [vertex.position, vertex.normal]));
        (bytes, part)
    };
    let mut normals = vec![Vec3::zeros(); shared];
    let mut shared_bytes = vec![];
    for (bytes, part) in mesh.map_parts(inner_points) {
        out.write_all(&bytes)?;
        for (vertex, &point) in part.vertices.iter().zip(&part.points) {
            normals.get_mut(point as usize).into_iter().for_each(|normal| *normal += vertex.normal);
        }
    }
    push_vectors(&mut shared_bytes, mesh.shared.iter().zip(normals).flat_map(|(&point, normal)| [point, unit(normal)]));
    out.write_all(&shared_bytes)?;

    let faces = |triangles: Vec<[u32; 3]>| {
        let number =
            |point: u32| point.checked_sub(shared as u32).unwrap_or_else(|| point + (total.points - shared) as u32);
        let mut bytes = Vec::with_capacity(triangles.len() * (1 + size_of::<[u32; 3]>()));
        for triangle in triangles {
            bytes.push(3);
            bytes.extend_from_slice(triangle.map(|k| number(k).to_le_bytes()).as_flattened());
        }
        bytes
    };
    Ok(mesh.map_triangles(faces).try_for_each(|bytes| out.write_all(&bytes))?)
}
