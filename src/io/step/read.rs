//! Finding a STEP file's curves: the items of its shape representations, placed by its assemblies, in millimetres.

use std::collections::{HashMap, HashSet};

use nalgebra::Isometry3;

use super::curves::{Geometry, Reader, Trim, is_false};
use super::parse::{File, Instance, Value, list, number, parse};
use crate::error::{Result, bail, ensure};
use crate::io::Import;
use crate::limits::{MAX_CURVES, MAX_NESTING};
use crate::math::{DisjointSets, Vec3, shapes};

/// Entities that only lead to others, with the attributes to follow.
const CONTAINERS: [(&str, &[usize]); 23] = [
    ("GEOMETRIC_CURVE_SET", &[1]),
    ("GEOMETRIC_SET", &[1]),
    ("COMPOSITE_CURVE", &[1]),
    ("COMPOSITE_CURVE_SEGMENT", &[2]),
    ("MANIFOLD_SOLID_BREP", &[1]),
    ("BREP_WITH_VOIDS", &[1, 2]),
    ("SHELL_BASED_SURFACE_MODEL", &[1]),
    ("SHELL_BASED_WIREFRAME_MODEL", &[1]),
    ("EDGE_BASED_WIREFRAME_MODEL", &[1]),
    ("FACE_BASED_SURFACE_MODEL", &[1]),
    ("CONNECTED_EDGE_SET", &[1]),
    ("CONNECTED_FACE_SET", &[1]),
    ("WIRE_SHELL", &[1]),
    ("OPEN_SHELL", &[1]),
    ("CLOSED_SHELL", &[1]),
    ("ORIENTED_CLOSED_SHELL", &[2]),
    ("ORIENTED_FACE", &[2]),
    ("ADVANCED_FACE", &[1]),
    ("FACE_SURFACE", &[1]),
    ("FACE_BOUND", &[1]),
    ("FACE_OUTER_BOUND", &[1]),
    ("EDGE_LOOP", &[1]),
    ("ORIENTED_EDGE", &[3]),
];

struct Shape<'f, 'a> {
    items: &'f [Value<'a>],
    line: usize,
    millimetres: f64,
    reader: Reader<'f, 'a>,
}

impl Shape<'_, '_> {
    fn placement(&self, value: Option<&Value>) -> Result<Isometry3<f64>> {
        let mut placement = self.reader.placement(value)?;
        placement.translation.vector *= self.millimetres;
        Ok(placement)
    }
}

struct Assembly<'f, 'a> {
    file: &'f File<'a>,
    shapes: Vec<Shape<'f, 'a>>,
    index: HashMap<u64, usize>,
    /// Representations that are the same part.
    parts: DisjointSets,
    /// For the root of each part, the shapes that it is placed in, and how.
    parents: HashMap<usize, Vec<(usize, Isometry3<f64>)>>,
}

pub fn read(text: &str) -> Result<Import> {
    let file = parse(text)?;
    let mut assembly = Assembly::new(&file)?;
    assembly.link()?;
    let mut import = Import::default();
    for (index, shape) in assembly.shapes.iter().enumerate() {
        let mut placements = vec![];
        assembly
            .placements(index, Isometry3::identity(), 0, &mut placements)
            .map_err(|error| error.at_line(shape.line))?;
        let mut collector = Collector { shape, placements, seen: HashSet::new(), import: &mut import };
        shape
            .items
            .iter()
            .try_for_each(|item| collector.visit(item, &mut vec![]))
            .map_err(|error| error.at_line(shape.line))?;
    }
    Ok(import)
}

/// A length unit in millimetres, or an angle unit in radians.
fn unit_size(file: &File, unit: &Instance, depth: usize) -> Result<f64> {
    ensure!(depth < MAX_NESTING, "the unit refers to itself, in a circle");
    if let Some(conversion) = unit.record("CONVERSION_BASED_UNIT") {
        let Some([value, base]) =
            file.follow(conversion.last())?.records.iter().map(|record| &record.1[..]).find(|values| values.len() == 2)
        else {
            bail!("the unit has no size")
        };
        return Ok(number(Some(value))? * unit_size(file, file.follow(Some(base))?, depth + 1)?);
    }
    let Some([.., prefix, Value::Enumeration(name)]) = unit.record("SI_UNIT") else {
        bail!("the unit on line {} is not known", unit.line)
    };
    let scale = match prefix {
        Value::Enumeration("KILO") => 1e3,
        Value::Enumeration("DECI") => 1e-1,
        Value::Enumeration("CENTI") => 1e-2,
        Value::Enumeration("MILLI") => 1e-3,
        Value::Enumeration("MICRO") => 1e-6,
        Value::Enumeration("NANO") => 1e-9,
        Value::Enumeration(other) => bail!("the unit prefix {other} is not known"),
        _ => 1.0,
    };
    Ok(if *name == "METRE" { scale * 1e3 } else { scale })
}

impl<'f, 'a> Assembly<'f, 'a> {
    fn new(file: &'f File<'a>) -> Result<Self> {
        let (mut shapes, mut index) = (vec![], HashMap::new());
        for (&id, instance) in &file.0 {
            let is_shape = instance
                .records
                .iter()
                .any(|record| record.0.ends_with("SHAPE_REPRESENTATION") && !record.0.starts_with("CONTEXT"));
            let Some([_, Value::List(items), context]) =
                instance.records.iter().map(|record| &record.1[..]).find(|values| is_shape && values.len() == 3)
            else {
                continue;
            };
            let size = |kind: &str| -> Result<f64> {
                let units = file
                    .follow(Some(context))?
                    .record("GLOBAL_UNIT_ASSIGNED_CONTEXT")
                    .map_or(Ok(&[][..]), |record| list(record.last()))?;
                let units: Vec<&Instance> = units.iter().map(|unit| file.follow(Some(unit))).collect::<Result<_>>()?;
                units
                    .into_iter()
                    .find(|unit| unit.record(kind).is_some())
                    .map_or(Ok(1.0), |unit| unit_size(file, unit, 0))
            };
            let [millimetres, radians] = ["LENGTH_UNIT", "PLANE_ANGLE_UNIT"]
                .map(|kind| size(kind).map_err(|error| error.at_line(instance.line)));
            index.insert(id, shapes.len());
            shapes.push(Shape {
                items,
                line: instance.line,
                millimetres: millimetres?,
                reader: Reader { file, radians: radians? },
            });
        }
        Ok(Self { file, parts: DisjointSets::new(shapes.len()), shapes, index, parents: HashMap::new() })
    }

    fn shape(&self, value: Option<&Value>) -> Option<usize> {
        if let Some(Value::Reference(id)) = value { self.index.get(id).copied() } else { None }
    }

    fn link(&mut self) -> Result<()> {
        let mut placed = vec![];
        let mut place = |child: usize, from: Option<&Value>, parent: usize, to: Option<&Value>| -> Result<()> {
            placed.push((
                child,
                parent,
                self.shapes[parent].placement(to)? * self.shapes[child].placement(from)?.inverse(),
            ));
            Ok(())
        };
        let mut same = vec![];
        for instance in self.file.0.values() {
            let relation = instance
                .record("REPRESENTATION_RELATIONSHIP")
                .or(instance.record("SHAPE_REPRESENTATION_RELATIONSHIP"))
                .unwrap_or(&[]);
            let Some((child, parent)) = self.shape(relation.get(2)).zip(self.shape(relation.get(3))) else { continue };
            let Some(transformation) = instance.record("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION") else {
                same.push((child, parent));
                continue;
            };
            let items = self
                .file
                .follow(transformation.last())
                .map(|found| found.record("ITEM_DEFINED_TRANSFORMATION").unwrap_or(&[]));
            items
                .and_then(|items| place(child, items.get(2), parent, items.get(3)))
                .map_err(|error| error.at_line(instance.line))?;
        }
        for (parent, shape) in self.shapes.iter().enumerate() {
            for mapped in shape.items.iter().filter_map(|item| self.file.follow(Some(item)).ok()?.record("MAPPED_ITEM"))
            {
                let map = self
                    .file
                    .follow(mapped.get(1))
                    .map_err(|error| error.at_line(shape.line))?
                    .record("REPRESENTATION_MAP")
                    .unwrap_or(&[]);
                self.shape(map.get(1))
                    .map_or(Ok(()), |child| place(child, map.first(), parent, mapped.get(2)))
                    .map_err(|error| error.at_line(shape.line))?;
            }
        }
        same.into_iter().for_each(|(a, b)| self.parts.join(a, b, false));
        for (child, parent, placement) in placed {
            self.parents.entry(self.parts.root(child)).or_default().push((parent, placement));
        }
        Ok(())
    }

    fn placements(
        &self,
        shape: usize,
        so_far: Isometry3<f64>,
        depth: usize,
        found: &mut Vec<Isometry3<f64>>,
    ) -> Result<()> {
        ensure!(depth < MAX_NESTING, "the assembly contains itself, in a circle");
        ensure!(found.len() < MAX_CURVES / 10, "a part is placed more than {} times", MAX_CURVES / 10);
        match self.parents.get(&self.parts.root(shape)) {
            Some(parents) => parents
                .iter()
                .try_for_each(|(parent, placement)| self.placements(*parent, placement * so_far, depth + 1, found))?,
            None => found.push(so_far),
        }
        Ok(())
    }
}

struct Collector<'c, 'f, 'a> {
    shape: &'c Shape<'f, 'a>,
    placements: Vec<Isometry3<f64>>,
    seen: HashSet<u64>,
    import: &'c mut Import,
}

impl Collector<'_, '_, '_> {
    fn visit(&mut self, value: &Value, path: &mut Vec<u64>) -> Result<()> {
        let id = match value {
            Value::List(items) => return items.iter().try_for_each(|item| self.visit(item, path)),
            Value::Reference(id) => *id,
            _ => return Ok(()),
        };
        ensure!(!path.contains(&id) && path.len() < MAX_NESTING, "#{id} refers to itself, in a circle");
        if !self.seen.insert(id) {
            return Ok(());
        }
        let instance = self.shape.reader.file.follow(Some(value))?;
        path.push(id);
        let result = match CONTAINERS.iter().find(|container| container.0 == instance.kind()) {
            Some((_, attributes)) => attributes
                .iter()
                .filter_map(|&k| instance.records[0].1.get(k))
                .try_for_each(|inner| self.visit(inner, path)),
            None if ["AXIS2_PLACEMENT_3D", "MAPPED_ITEM", "VERTEX_LOOP"].contains(&instance.kind()) => Ok(()),
            None if instance.kind() == "VERTEX_POINT" => self.point(instance.records[0].1.last()),
            None if instance.kind() == "CARTESIAN_POINT" => self.point(Some(value)),
            None => self.curve(instance),
        };
        path.pop();
        result.map_err(|error| error.at_line(instance.line))
    }

    fn point(&mut self, value: Option<&Value>) -> Result<()> {
        let point = (self.shape.reader.coordinates(value)? * self.shape.millimetres).into();
        let mut placed = self.placements.iter().map(|placement| placement.transform_point(&point).coords);
        placed.try_for_each(|point| self.import.add_point(point, "CARTESIAN_POINT"))
    }

    fn curve(&mut self, instance: &Instance) -> Result<()> {
        let reader = &self.shape.reader;
        let geometry = match instance.record("EDGE_CURVE") {
            Some(edge) => {
                let end = |k: usize| {
                    reader
                        .coordinates(reader.file.follow(edge.get(k))?.record("VERTEX_POINT").and_then(<[_]>::last))
                        .map(Trim::Point)
                };
                reader.trimmed(
                    reader.geometry(reader.file.follow(edge.get(3))?, 0)?,
                    [end(1)?, end(2)?],
                    is_false(edge.get(4)),
                )?
            }
            None => reader.geometry(instance, 0)?,
        };
        for placement in &self.placements {
            let place = |point: Vec3| placement.transform_point(&(point * self.shape.millimetres).into()).coords;
            match &geometry {
                Geometry::Parts(curves) => {
                    curves.iter().try_for_each(|curve| self.import.add(curve.mapped(place), instance.line))?
                }
                Geometry::Spline(curve, _) => self.import.add(curve.mapped(place), instance.line)?,
                &Geometry::Conic { center, x, y } => {
                    self.import.add(shapes::arc(center, x, y, 0.0, 0.0)?.mapped(place), instance.line)?
                }
                Geometry::Polyline(points) => {
                    self.import.add_polyline(&points.iter().copied().map(place).collect::<Vec<_>>(), instance.line)?
                }
                Geometry::Line { .. } => self.import.skip("endless LINE"),
                Geometry::Unsupported(kind) => self.import.skip(kind),
            }
        }
        Ok(())
    }
}
