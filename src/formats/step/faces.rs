//! STEP's faces, with the edges and vertices that they share, and the bounded surfaces that have no topology.

use std::collections::HashMap;
use std::sync::Arc;

use super::assembly::Representation;
use super::curves::{Reader, is_false};
use super::parse::{Instance, Value, id_of, list, text};
use super::styles::Look;
use super::surfaces::SurfaceRead;
use crate::error::{Result, bail, ensure};
use crate::geometry::{Axes, Chart, Surface};
use crate::limits::MAX_CURVES;
use crate::math::{Bounds, Curve, Vec2, Vec3, shapes, tracing, unit, vector_area};
use crate::model::Source;
use crate::part::{Part, PartCoedge, PartFace, reverse};

/// What a face takes from the entities that it lies within.
#[derive(Clone)]
pub struct FaceContext {
    pub source: Arc<Source>,
    pub look: Look,
    pub flipped: bool,
}

pub fn is_face(kind: &str) -> bool {
    let bare = [
        "CURVE_BOUNDED_SURFACE",
        "RECTANGULAR_TRIMMED_SURFACE",
        "B_SPLINE_SURFACE_WITH_KNOTS",
        "BEZIER_SURFACE",
        "UNIFORM_SURFACE",
        "QUASI_UNIFORM_SURFACE",
        "BOUNDED_SURFACE",
    ];
    ["ADVANCED_FACE", "FACE_SURFACE", "FACE"].contains(&kind) || bare.contains(&kind)
}

/// Gathers the faces of one part.
#[derive(Default)]
pub struct FaceReader {
    part: Part,
    /// For each body, the least of its faces'.
    transparencies: HashMap<u32, u8>,
    /// By their numbers in the file, for the body being read. An edge of no length is `None`.
    vertices: HashMap<u64, usize>,
    edges: HashMap<u64, Option<usize>>,
    bodies: u32,
}

impl FaceReader {
    /// Returns its number. Bodies that touch share nothing, whatever the file says.
    pub fn start_body(&mut self) -> u32 {
        (self.vertices, self.edges) = Default::default();
        self.bodies += 1;
        self.bodies
    }

    pub fn add(&mut self, shape: &Representation, id: u64, instance: &Instance, setting: FaceContext) -> Result<()> {
        /// An unbounded surface is read over some box, whose size does not matter here.
        const ANY_EXTENT: f64 = 1e3;
        ensure!(self.part.edges.len() < MAX_CURVES, "there are more than {MAX_CURVES} edges");
        let (kind, record) = instance.as_simple();
        let (mut loops, read, is_against) = match kind {
            "ADVANCED_FACE" | "FACE_SURFACE" | "FACE" => {
                let mut loops =
                    list(record.get(1))?.iter().map(|bound| self.bound(shape, bound)).collect::<Result<Vec<_>>>()?;
                let read = match record.get(2) {
                    None => self.facet(&loops, shape.millimetres)?,
                    surface => shape.reader.surface(surface, self.reach(&loops, shape.millimetres), 0)?,
                };
                let is_against = is_false(record.get(3)) != read.is_reversed;
                loops.iter_mut().filter(|_| is_against).for_each(|coedges| reverse(coedges));
                (loops, read, is_against)
            }
            "CURVE_BOUNDED_SURFACE" => {
                let (loops, read) = self.curve_bounded(shape, record)?;
                (loops, read, false)
            }
            _ => {
                let read = shape.reader.surface(
                    Some(&Value::Reference(id)),
                    Bounds::of([Vec3::zeros(), Vec3::repeat(ANY_EXTENT)]),
                    0,
                )?;
                let is_against = read.is_reversed;
                (vec![self.border(&read, shape.millimetres)?], read, is_against)
            }
        };
        loops.retain(|coedges| !coedges.is_empty());
        let transparency = setting.look.transparency.unwrap_or(0);
        let least = self.transparencies.entry(setting.source.number).or_insert(transparency);
        *least = transparency.min(*least);
        self.part.faces.push(PartFace {
            name: text(record.first()),
            color: setting.look.color,
            source: setting.source,
            label: format!("face #{id}"),
            line: instance.line,
            surface: read.surface.mapped(&|point| point * shape.millimetres),
            loops,
            is_oriented: true,
            flipped: is_against != setting.flipped,
        });
        Ok(())
    }

    pub fn into_part(mut self) -> Part {
        for face in &mut self.part.faces {
            if let Some(&transparency) = self.transparencies.get(&face.source.number).filter(|&&own| own > 0) {
                Arc::make_mut(&mut face.source).transparency = transparency;
            }
        }
        self.part
    }

    /// The box around loops, in the file's unit.
    fn reach(&self, loops: &[Vec<PartCoedge>], millimetres: f64) -> Bounds {
        let points = loops.iter().flatten().flat_map(|coedge| &self.part.edges[coedge.edge].curve.points);
        Bounds::of(points.map(|point| point / millimetres))
    }

    /// The plane of a face that names no surface.
    fn facet(&self, loops: &[Vec<PartCoedge>], millimetres: f64) -> Result<SurfaceRead> {
        let corner = |&coedge: &PartCoedge| self.part.vertices[self.part.start_of(coedge)] / millimetres;
        let polygons: Vec<Vec<Vec3>> = loops.iter().map(|coedges| coedges.iter().map(corner).collect()).collect();
        let Some(&origin) = polygons.iter().flatten().next() else { bail!("it has neither a surface nor edges") };
        let normal = unit(polygons.iter().map(|polygon| vector_area(polygon)).sum());
        Ok(SurfaceRead {
            surface: Surface::Plane(Axes::new(origin, normal, Vec3::x())),
            is_reversed: false,
            parameters: None,
            rectangle: None,
        })
    }

    /// A pole needs no loop, so one that is a single vertex comes back empty.
    fn bound(&mut self, shape: &Representation, bound: &Value) -> Result<Vec<PartCoedge>> {
        let file = shape.reader.file;
        let bound = file.follow(Some(bound))?.as_simple().1;
        let mut coedges = match file.follow(bound.get(1))?.as_simple() {
            ("EDGE_LOOP", [_, edges]) => {
                let coedges = list(Some(edges))?.iter().map(|edge| self.oriented_edge(shape, edge));
                coedges.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect()
            }
            ("POLY_LOOP", [_, corners]) => {
                let corners: Vec<Vec3> =
                    shape.reader.points(Some(corners))?.iter().map(|corner| corner * shape.millimetres).collect();
                let sides =
                    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| shapes::line(from, to));
                self.part.add_loop(sides.collect::<Result<_>>()?)
            }
            ("VERTEX_LOOP", _) => vec![],
            _ => bail!("a bound holds no loop"),
        };
        if is_false(bound.get(2)) {
            reverse(&mut coedges);
        }
        self.part.chain(&mut coedges)?;
        Ok(coedges)
    }

    fn oriented_edge(&mut self, shape: &Representation, value: &Value) -> Result<Option<PartCoedge>> {
        let Some([.., edge, sense]) = shape.reader.file.follow(Some(value))?.record("ORIENTED_EDGE") else {
            bail!("a loop holds something that is no edge")
        };
        let instance = shape.reader.file.follow(Some(edge))?;
        let id = id_of(Some(edge)).unwrap_or_default();
        let edge = match self.edges.get(&id) {
            Some(&known) => known,
            None => self.edge(shape, instance).map_err(|error| error.at_line(instance.line))?,
        };
        self.edges.insert(id, edge);
        Ok(edge.map(|edge| PartCoedge { edge, reversed: is_false(Some(sense)) }))
    }

    fn edge(&mut self, shape: &Representation, instance: &Instance) -> Result<Option<usize>> {
        let Some(record) = instance.record("EDGE_CURVE") else { bail!("an edge has no curve") };
        let curve = shape.reader.edge_geometry(record)?.into_curve()?.mapped(|point| point * shape.millimetres);
        let curve = if is_false(record.get(4)) { curve.reversed() } else { curve };
        let mut ends = [0; 2];
        for (end, vertex) in ends.iter_mut().zip(&record[1..]) {
            let position = shape.reader.vertex(Some(vertex))? * shape.millimetres;
            *end = *self
                .vertices
                .entry(id_of(Some(vertex)).unwrap_or_default())
                .or_insert_with(|| self.part.add_vertex(position));
        }
        if !curve.has_length() {
            return Ok(None);
        }
        Ok(Some(self.part.add_edge(ends, curve)))
    }

    fn border(&mut self, read: &SurfaceRead, millimetres: f64) -> Result<Vec<PartCoedge>> {
        let whole = matches!(read.surface, Surface::Nurbs(_)).then_some([Vec2::zeros(), Vec2::repeat(1.0)]);
        let Some(corners) = read.rectangle.or(whole) else { bail!("its bounds cannot be placed on its surface") };
        let curves = Chart::new(read.surface.clone().checked()?).border(corners)?;
        Ok(self.part.add_loop(curves.iter().map(|curve| curve.mapped(|point| point * millimetres)).collect()))
    }

    fn curve_bounded(
        &mut self,
        shape: &Representation,
        record: &[Value],
    ) -> Result<(Vec<Vec<PartCoedge>>, SurfaceRead)> {
        let reader = &shape.reader;
        let mut loops = vec![];
        for boundary in list(record.get(2))? {
            let boundary = reader.file.follow(Some(boundary))?;
            let segments = boundary.record("COMPOSITE_CURVE").and_then(|record| record.iter().rev().nth(1));
            let segments =
                list(segments.or(boundary.as_simple().1.get(1)))?.iter().map(|segment| segment_curve(reader, segment));
            let curves =
                segments.map(|curve| Ok(curve?.mapped(|point| point * shape.millimetres))).collect::<Result<_>>()?;
            loops.push(self.part.add_loose_loop(curves)?);
        }
        let read = reader.surface(record.get(1), self.reach(&loops, shape.millimetres), 0)?;
        if matches!(record.get(3), Some(Value::Enumeration("T"))) {
            loops.push(self.border(&read, shape.millimetres)?);
        }
        Ok((loops, read))
    }
}

/// One segment of a boundary, which may be given in its surface's parameters alone.
fn segment_curve(reader: &Reader, segment: &Value) -> Result<Curve> {
    let segment = reader.file.follow(Some(segment))?.as_simple().1;
    let parent = reader.file.follow(segment.get(2))?;
    let curve = match parent.as_simple() {
        ("PCURVE" | "BOUNDED_PCURVE", [_, surface, representation]) => {
            let items = list(reader.file.follow(Some(representation))?.as_simple().1.get(1))?;
            let flat = reader.geometry(reader.file.follow(items.first())?, 0)?.into_curve()?;
            let read = reader.surface(Some(surface), flat.bounds(), 0)?;
            let Some([u, v]) = read.parameters else { bail!("its bounds cannot be placed on its surface") };
            let chart = Chart::new(read.surface.checked()?);
            tracing::traced(|t| chart.jet(Vec2::new(u.of(flat.point(t).x), v.of(flat.point(t).y))).value)
        }
        _ => reader.geometry(parent, 0)?.into_curve()?,
    };
    Ok(if is_false(segment.get(1)) { curve.reversed() } else { curve })
}
