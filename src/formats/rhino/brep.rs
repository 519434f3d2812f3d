//! Boundary representations, and bare surfaces.
//!
//! Loops are taken from their edges in space. The trim curves are not read, since a surface's parameters change when it is
//! recognised as a cylinder or the like.

use std::collections::HashMap;

use super::archive::{Object, Reader};
use super::codes;
use super::curves::RhinoCurve;
use super::surfaces::RhinoSurface;
use super::tables::Tables;
use crate::error::{Error, Result, bail};
use crate::math::{Bounds, Vec3, check_coordinates};
use crate::model::Color;
use crate::part::{Part, PartCoedge, PartFace, reverse};

/// The kinds of loop that bound a face. The others are slits, and curves and points within it.
const OUTER: i32 = 1;
const INNER: i32 = 2;

/// Joining leaves edges that are far shorter than the tolerance, and other programs refuse the faces on those. One is dropped
/// if it is within both these fractions.
const MICRO_EDGE_OF_TOLERANCE: f64 = 0.01;
const MICRO_EDGE_OF_BODY: f64 = 1e-5;

struct Edge {
    curve: Option<usize>,
    is_reversed: bool,
    stretch: [f64; 2],
    ends: [Option<usize>; 2],
}

struct Trim {
    /// `None` along a pole.
    edge: Option<usize>,
    reversed: bool,
}

struct Loop {
    trims: Vec<Option<usize>>,
    kind: i32,
}

struct Face {
    loops: Vec<Option<usize>>,
    surface: Option<usize>,
    flipped: bool,
    color: Option<Color>,
}

struct Brep<'a> {
    curves: Vec<Option<Object<'a>>>,
    surfaces: Vec<Option<Object<'a>>>,
    vertices: Vec<Vec3>,
    edges: Vec<Edge>,
    trims: Vec<Trim>,
    loops: Vec<Loop>,
}

/// The faces that could be read, and why the others could not.
#[derive(Default)]
pub struct Faces {
    pub part: Part,
    pub lost: Vec<Error>,
}

fn item<'l, T>(list: &'l [T], index: Option<usize>, what: &str) -> Result<&'l T> {
    index.and_then(|index| list.get(index)).ok_or_else(|| Error::new(format!("it names {what} that is not there")))
}

fn indices(reader: &mut Reader) -> Result<Vec<Option<usize>>> {
    reader.array(size_of::<i32>(), Reader::index)
}

fn objects<'a>(reader: &mut Reader<'a>) -> Result<Vec<Option<Object<'a>>>> {
    let mut body = reader.chunk_of(codes::ANONYMOUS)?.body;
    body.minor_version(1)?;
    body.array(size_of::<i32>(), |body| (body.integer()? != 0).then(|| body.object()).transpose())
}

/// A list of vertices, edges, trims or loops. Each starts with its own index.
fn records<T>(reader: &mut Reader, record: impl Fn(&mut Reader) -> Result<T>) -> Result<Vec<T>> {
    let mut body = reader.chunk_of(codes::ANONYMOUS)?.verified()?;
    body.minor_version(1)?;
    body.array(size_of::<i32>(), |body| body.integer().and_then(|_| record(body)))
}

fn faces(reader: &mut Reader) -> Result<Vec<Face>> {
    let mut body = reader.chunk_of(codes::ANONYMOUS)?.verified()?;
    let minor = body.minor_version(1)?;
    let mut faces = body.array(size_of::<i32>(), |body| {
        body.integer()?;
        let face = Face { loops: indices(body)?, surface: body.index()?, flipped: body.integer()? != 0, color: None };
        // Its material.
        body.integer().map(|_| face)
    })?;
    if minor >= 2 {
        body.skip(faces.len() * size_of::<u128>())?;
        if body.flag()? {
            faces.iter_mut().try_for_each(|face| body.color().map(|color| face.color = color))?;
        }
    }
    Ok(faces)
}

pub fn read(reader: &mut Reader, &Tables { has_edge_domains, tolerance, .. }: &Tables) -> Result<Faces> {
    reader.minor_version(3)?;
    // The trim curves.
    reader.chunk_of(codes::ANONYMOUS)?;
    let (curves, surfaces) = (objects(reader)?, objects(reader)?);
    let vertices = records(reader, |body| {
        let point = body.point()?;
        // Its edges and its tolerance.
        indices(body).and_then(|_| body.skip_numbers(1)).map(|()| point)
    })?;
    check_coordinates(&vertices)?;
    let edges = records(reader, |body| {
        let (curve, is_reversed, stretch) = (body.index()?, body.integer()? != 0, body.interval()?);
        let edge = Edge { curve, is_reversed, stretch, ends: [body.index()?, body.index()?] };
        // Its trims, its tolerance, and its own parameter.
        indices(body).and_then(|_| body.skip_numbers(if has_edge_domains { 3 } else { 1 })).map(|()| edge)
    })?;
    let trims = records(reader, |body| {
        // Its curve and the stretch of that; then its vertices; then its kind, side, loop, tolerances and parameter.
        body.integer().and_then(|_| body.skip_numbers(2))?;
        let edge = body.index()?;
        body.skip(2 * size_of::<i32>())?;
        let trim = Trim { edge, reversed: body.integer()? != 0 };
        body.skip(3 * size_of::<i32>()).and_then(|()| body.skip_numbers(10)).map(|()| trim)
    })?;
    let loops = records(reader, |body| {
        let own = Loop { trims: indices(body)?, kind: body.integer()? };
        // Its face.
        body.integer().map(|_| own)
    })?;
    let shortest =
        (MICRO_EDGE_OF_TOLERANCE * tolerance).min(MICRO_EDGE_OF_BODY * Bounds::of(vertices.iter().copied()).diagonal());
    let mut builder =
        Builder { shortest, part: Part { vertices: vertices.clone(), ..Part::default() }, edges: HashMap::new() };
    let brep = Brep { curves, surfaces, vertices, edges, trims, loops };
    let mut lost = vec![];
    for (index, face) in faces(reader)?.iter().enumerate() {
        let label = format!("face {index}");
        match builder.face(&brep, face) {
            Ok(face) => builder.part.faces.push(PartFace { label, ..face }),
            Err(error) => lost.push(error.about(label)),
        }
    }
    Ok(Faces { part: builder.part, lost })
}

struct Builder {
    /// An edge that is no longer than this is a vertex.
    shortest: f64,
    part: Part,
    /// By their indices in the file. An edge of no length is `None`.
    edges: HashMap<usize, Option<usize>>,
}

impl Builder {
    fn face(&mut self, brep: &Brep, face: &Face) -> Result<PartFace> {
        let Some(object) = *item(&brep.surfaces, face.surface, "a surface")? else { bail!("it has no surface") };
        let read = RhinoSurface::read(object)?;
        let mut loops = vec![];
        for &index in &face.loops {
            let own = item(&brep.loops, index, "a loop")?;
            if ![OUTER, INNER].contains(&own.kind) {
                continue;
            }
            let mut coedges = vec![];
            for &index in &own.trims {
                let &Trim { edge, reversed } = item(&brep.trims, index, "a trim")?;
                let edge = edge.map(|edge| self.edge(brep, edge)).transpose()?.flatten();
                coedges.extend(edge.map(|edge| PartCoedge { edge, reversed }));
            }
            self.part.chain(&mut coedges)?;
            loops.extend((!coedges.is_empty()).then_some(coedges));
        }
        Ok(PartFace { color: face.color, ..face_on(read, loops, face.flipped) })
    }

    fn edge(&mut self, brep: &Brep, index: usize) -> Result<Option<usize>> {
        if let Some(&known) = self.edges.get(&index) {
            return Ok(known);
        }
        let edge = item(&brep.edges, Some(index), "an edge")?;
        let Some(object) = *item(&brep.curves, edge.curve, "a curve")? else { bail!("an edge has no curve") };
        edge.ends.iter().try_for_each(|&end| item(&brep.vertices, end, "a vertex").map(drop))?;
        let ends = edge.ends.map(Option::unwrap_or_default);
        let added = match RhinoCurve::read(object).and_then(|curve| curve.trimmed(edge.stretch)) {
            Ok(curve) if curve.bounds().diagonal() <= self.shortest => None,
            Ok(curve) => Some(self.part.add_edge(ends, if edge.is_reversed { curve.reversed() } else { curve })),
            Err(error) if error.is_degenerate() => None,
            Err(error) => return Err(error),
        };
        Ok(*self.edges.entry(index).or_insert(added))
    }
}

/// `loops` have the face on their left, seen against the file's normal.
fn face_on(read: RhinoSurface, mut loops: Vec<Vec<PartCoedge>>, flipped: bool) -> PartFace {
    if read.is_reversed {
        loops.iter_mut().for_each(|coedges| reverse(coedges));
    }
    PartFace { loops, ..PartFace::on(read.surface, flipped != read.is_reversed) }
}

pub fn of_surface(read: RhinoSurface) -> Result<Faces> {
    let mut part = Part::default();
    let border = part.add_loop(read.border()?);
    part.faces.push(PartFace { label: "its face".into(), ..face_on(read, vec![border], false) });
    Ok(Faces { part, lost: vec![] })
}
