//! Finding a STEP file's faces, curves and points: the items of its parts, placed by its assemblies, in millimetres.

use std::collections::HashSet;
use std::sync::Arc;

use nalgebra::Isometry3;

use super::assembly::{Assembly, Representation};
use super::curves::{CurveGeometry, is_false};
use super::faces::{FaceContext, FaceReader, is_face};
use super::parse::{Instance, Value, parse, text, with_whole_tokens};
use super::styles::Styles;
use crate::error::{Result, ensure};
use crate::formats::{Import, Wanted};
use crate::limits::MAX_NESTING;
use crate::math::{Vec3, shapes};
use crate::model::Source;

/// Entities that are one body each.
const BODIES: [&str; 6] = [
    "MANIFOLD_SOLID_BREP",
    "BREP_WITH_VOIDS",
    "FACETED_BREP",
    "SHELL_BASED_SURFACE_MODEL",
    "FACE_BASED_SURFACE_MODEL",
    "GEOMETRIC_SET",
];

/// Entities that only lead to others, with the attributes to follow.
const CONTAINERS: [(&str, &[usize]); 25] = [
    ("FACETED_BREP", &[1]),
    ("ORIENTED_OPEN_SHELL", &[2]),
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

pub fn read(text: &str, wanted: Wanted) -> Result<Import> {
    let text = with_whole_tokens(text);
    let file = parse(&text)?;
    let assembly = Assembly::new(&file)?;
    let styles = Styles::new(&file);
    let mut import = Import::default();
    import.other_files = assembly.other_files();
    let mut read_before = HashSet::new();
    for product in assembly.products()? {
        // Two products may share items, but a shape that belongs to none only points at what is there already.
        let mut seen = if product.name.is_some() { HashSet::new() } else { std::mem::take(&mut read_before) };
        let source = Arc::new(Source { product: product.name.unwrap_or_default(), ..Source::default() });
        let mut faces = FaceReader::default();
        for shape in product.shapes.iter().map(|&index| &assembly.shapes[index]) {
            let setting = FaceContext { source: source.clone(), color: styles.color_of(shape.id), flipped: false };
            let placements = &product.placements[..];
            let import = &mut import;
            let mut collector = Collector {
                shape,
                styles: &styles,
                wanted,
                placements,
                seen: &mut seen,
                faces: &mut faces,
                import,
                path: vec![],
            };
            shape
                .items
                .iter()
                .try_for_each(|item| collector.visit(item, &setting))
                .map_err(|error| error.at_line(shape.line))?;
        }
        import.add_part(faces.part, product.placements)?;
        if read_before.is_empty() { read_before = seen } else { read_before.extend(seen) }
    }
    Ok(import)
}

struct Collector<'c, 'f, 'a> {
    shape: &'c Representation<'f, 'a>,
    styles: &'c Styles,
    wanted: Wanted,
    placements: &'c [Isometry3<f64>],
    seen: &'c mut HashSet<u64>,
    faces: &'c mut FaceReader,
    import: &'c mut Import,
    /// The entities that the one being read lies within.
    path: Vec<u64>,
}

impl Collector<'_, '_, '_> {
    fn visit(&mut self, value: &Value, outer: &FaceContext) -> Result<()> {
        let id = match value {
            Value::List(items) => return items.iter().try_for_each(|item| self.visit(item, outer)),
            Value::Reference(id) => *id,
            _ => return Ok(()),
        };
        ensure!(!self.path.contains(&id) && self.path.len() < MAX_NESTING, "#{id} refers to itself, in a circle");
        if !self.seen.insert(id) {
            return Ok(());
        }
        let instance = self.shape.reader.file.follow(Some(value))?;
        // A face that is hidden in its solid still belongs to it.
        let is_item =
            self.path.is_empty() && self.styles.is_invisible(self.shape.id) && instance.kind() != "AXIS2_PLACEMENT_3D";
        if is_item || (self.styles.is_invisible(id) && !is_face(instance.kind()) && instance.kind() != "EDGE_CURVE") {
            self.import.skip("invisible");
            return Ok(());
        }
        self.path.push(id);
        let result =
            self.read(id, instance, FaceContext { color: self.styles.color_of(id).or(outer.color), ..outer.clone() });
        self.path.pop();
        self.import.tolerate(result.map_err(|error| error.at_line(instance.line)))
    }

    fn read(&mut self, id: u64, instance: &Instance, mut setting: FaceContext) -> Result<()> {
        let (kind, attributes) = instance.as_simple();
        if self.wanted == Wanted::Faces && is_face(kind) {
            if let Err(error) = self.faces.add(self.shape, id, instance, setting) {
                self.import.lose_face(error.at_line(instance.line).about(format!("face #{id}")));
            }
            return Ok(());
        }
        let Some((_, inner)) = CONTAINERS.iter().find(|container| container.0 == kind) else {
            return match kind {
                "AXIS2_PLACEMENT_3D" | "MAPPED_ITEM" | "VERTEX_LOOP" => Ok(()),
                "VERTEX_POINT" => self.point(attributes.last()),
                "CARTESIAN_POINT" => self.point(Some(&Value::Reference(id))),
                _ => self.curve(instance),
            };
        };
        if BODIES.contains(&kind) {
            let name = text(attributes.first());
            setting.source = Arc::new(Source { name, number: self.faces.start_body(), ..(*setting.source).clone() });
        }
        setting.flipped ^= kind.starts_with("ORIENTED") && is_false(attributes.last());
        for (&k, value) in inner.iter().filter_map(|k| Some((k, attributes.get(*k)?))) {
            if (kind, k) == ("BREP_WITH_VOIDS", 2) {
                setting.source = Arc::new(Source { is_void: true, ..(*setting.source).clone() });
            }
            self.visit(value, &setting)?;
        }
        Ok(())
    }

    fn point(&mut self, value: Option<&Value>) -> Result<()> {
        let point = (self.shape.reader.coordinates(value)? * self.shape.millimetres).into();
        let mut placed = self.placements.iter().map(|placement| placement.transform_point(&point).coords);
        placed.try_for_each(|point| self.import.add_point(point, "CARTESIAN_POINT"))
    }

    fn curve(&mut self, instance: &Instance) -> Result<()> {
        let reader = &self.shape.reader;
        let geometry = match instance.record("EDGE_CURVE") {
            Some(edge) => reader.edge_geometry(edge)?,
            None => reader.geometry(instance, 0)?,
        };
        for placement in self.placements {
            let place = |point: Vec3| placement.transform_point(&(point * self.shape.millimetres).into()).coords;
            match &geometry {
                CurveGeometry::Parts(curves) => {
                    curves.iter().try_for_each(|curve| self.import.add(curve.mapped(place), instance.line))?
                }
                CurveGeometry::Spline(curve, _) => self.import.add(curve.mapped(place), instance.line)?,
                &CurveGeometry::Conic { center, x, y } => {
                    self.import.add(shapes::arc(center, x, y, 0.0, 0.0)?.mapped(place), instance.line)?
                }
                CurveGeometry::Polyline(points) => {
                    self.import.add_polyline(&points.iter().copied().map(place).collect::<Vec<_>>(), instance.line)?
                }
                CurveGeometry::Line { .. } => self.import.skip("endless LINE"),
                CurveGeometry::OpenConic(_) => self.import.skip(&format!("endless {}", instance.kind())),
                CurveGeometry::Unsupported(kind) => self.import.skip(kind),
            }
        }
        Ok(())
    }
}
