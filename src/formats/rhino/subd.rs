//! The control cage of a SubD, with its creases and corners.
//!
//! Vertices, edges and faces are numbered in one run from 1, and name each other by those numbers.

use super::archive::Reader;
use super::codes;
use crate::error::{Error, Result};
use crate::math::check_coordinates;
use crate::subdivision::ControlCage;

/// The tags of a vertex and of an edge.
const SMOOTH_VERTEX: u8 = 1;
const CORNER_VERTEX: u8 = 3;
const CREASE_EDGE: u8 = 2;
/// From this version on, each record ends with a list of additions, which these bytes end or lead into a chunk.
const VERSION_WITH_ADDITIONS: u32 = 70;
const END_OF_ADDITIONS: u8 = 255;
const ADDED_CHUNK: u8 = 254;

pub struct SubD {
    pub cage: ControlCage,
    /// The edges that are neither smooth nor creases, but have a weight between.
    pub weighted_edges: usize,
}

/// A component that another names.
struct Link {
    number: usize,
    is_reversed: bool,
}

pub fn read(reader: &mut Reader) -> Result<SubD> {
    let mut subd = SubD { cage: ControlCage::default(), weighted_edges: 0 };
    if !reader.flag()? {
        return Ok(subd);
    }
    let (mut levels, _) = reader.versioned_chunk()?;
    // The counts of levels and of components.
    levels.skip(4 * size_of::<i32>())?;
    levels.skip_box()?;
    let body = &mut levels.versioned_chunk()?.0;
    // The level's number, and its kind of subdivision.
    body.skip(size_of::<u16>() + 3)?;
    body.skip_box()?;
    let mut first = || body.index().map(Option::unwrap_or_default);
    let [vertices, edges, faces, end] = [first()?, first()?, first()?, first()?];
    let missing = || Error::new("the SubD names a vertex or an edge that is not there");
    let SubD { cage, weighted_edges } = &mut subd;
    let mut is_tagged = vec![];
    for index in 0..edges.saturating_sub(vertices) {
        skip_heading(body)?;
        let tag = body.byte()?;
        cage.points.push(body.point()?);
        cage.corners.extend((tag == CORNER_VERTEX).then_some(index));
        is_tagged.push(tag != SMOOTH_VERTEX);
        skip_surroundings(body)?;
    }
    check_coordinates(&cage.points)?;
    let mut ends_of = vec![];
    for _ in edges..faces {
        skip_heading(body)?;
        let is_crease = body.byte()? == CREASE_EDGE;
        body.short()?;
        let (weights, sharpness) = (body.interval()?, body.number()?);
        let vertex = |link: &Link| link.number.checked_sub(vertices).filter(|&index| index < cage.points.len());
        let ends: Option<Vec<usize>> = links(body)?.iter().map(vertex).collect();
        let ends: [usize; 2] = ends.and_then(|ends| ends.try_into().ok()).ok_or_else(missing)?;
        links(body).and_then(|_| skip_additions(body))?;
        for end in (0..2).filter(|&end| is_tagged[ends[end]] && weights[end] > 0.0 && weights[end] < 1.0) {
            cage.sector_weights.insert([ends[end], ends[1 - end]], weights[end]);
        }
        cage.creases.extend(is_crease.then_some(ends));
        *weighted_edges += usize::from(!is_crease && sharpness > 0.0);
        ends_of.push(ends);
    }
    for _ in faces..end {
        skip_heading(body)?;
        // The faces that it came from, and its count of edges.
        body.skip(2 * size_of::<i32>() + size_of::<u16>())?;
        let start = |link: &Link| Some(ends_of.get(link.number.checked_sub(edges)?)?[usize::from(link.is_reversed)]);
        cage.polygons.push(links(body)?.iter().map(start).collect::<Option<_>>().ok_or_else(missing)?);
        skip_additions(body)?;
    }
    Ok(subd)
}

fn links(reader: &mut Reader) -> Result<Vec<Link>> {
    let count = reader.short()?;
    let mut link = |_| Ok(Link { number: reader.index()?.unwrap_or(0), is_reversed: reader.byte()? & 1 != 0 });
    (0..count).map(&mut link).collect()
}

/// A component's numbers and level, and what was cached for it.
fn skip_heading(reader: &mut Reader) -> Result<()> {
    reader.skip(2 * size_of::<i32>() + size_of::<u16>())?;
    if reader.version >= VERSION_WITH_ADDITIONS {
        return skip_additions(reader);
    }
    (0..2).try_for_each(|_| if reader.flag()? { reader.skip_numbers(3) } else { Ok(()) })
}

/// A vertex's cached limit points, its edges and its faces.
fn skip_surroundings(reader: &mut Reader) -> Result<()> {
    /// A point, two tangents, a normal, and a link to a face.
    const LIMIT_POINT_BYTES: usize = 12 * size_of::<f64>() + 5;
    reader.skip(2 * size_of::<u16>())?;
    if reader.flag()? {
        reader.array(LIMIT_POINT_BYTES, |reader| reader.skip(LIMIT_POINT_BYTES))?;
    }
    links(reader).and_then(|_| links(reader)).and_then(|_| skip_additions(reader))
}

fn skip_additions(reader: &mut Reader) -> Result<()> {
    if reader.version < VERSION_WITH_ADDITIONS {
        return reader.skip(1);
    }
    loop {
        match reader.byte()? {
            END_OF_ADDITIONS => return Ok(()),
            ADDED_CHUNK => drop(reader.chunk_of(codes::ANONYMOUS)?),
            size => reader.skip(size.into())?,
        }
    }
}
