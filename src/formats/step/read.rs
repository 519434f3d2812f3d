//! Finding a STEP file's faces, curves and points: the items of its parts, placed by its assemblies, in millimetres.

use std::collections::HashSet;
use std::sync::Arc;

use super::assembly::{Assembly, Product, Representation, Use};
use super::curves::{CurveGeometry, is_false};
use super::faces::{FaceContext, FaceReader, is_face};
use super::parse::{Instance, Value, id_of, parse, text, with_whole_tokens};
use super::styles::{Look, Styles};
use super::tessellated;
use crate::error::{Result, ensure};
use crate::formats::import::{Import, Placement, Wanted};
use crate::limits::MAX_NESTING;
use crate::math::{Vec3, shapes};
use crate::mesh::Triangle;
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

/// Entities that only lead to others, with the attribute to follow.
const CONTAINERS: [(&str, usize); 21] = [
    ("TESSELLATED_SOLID", 1),
    ("TESSELLATED_SHELL", 1),
    ("ORIENTED_OPEN_SHELL", 2),
    ("GEOMETRIC_CURVE_SET", 1),
    ("COMPOSITE_CURVE", 1),
    ("COMPOSITE_CURVE_SEGMENT", 2),
    ("SHELL_BASED_WIREFRAME_MODEL", 1),
    ("EDGE_BASED_WIREFRAME_MODEL", 1),
    ("CONNECTED_EDGE_SET", 1),
    ("CONNECTED_FACE_SET", 1),
    ("WIRE_SHELL", 1),
    ("OPEN_SHELL", 1),
    ("CLOSED_SHELL", 1),
    ("ORIENTED_CLOSED_SHELL", 2),
    ("ORIENTED_FACE", 2),
    ("ADVANCED_FACE", 1),
    ("FACE_SURFACE", 1),
    ("FACE_BOUND", 1),
    ("FACE_OUTER_BOUND", 1),
    ("EDGE_LOOP", 1),
    ("ORIENTED_EDGE", 3),
];

pub fn read(text: &str, wanted: Wanted) -> Result<Import> {
    let text = with_whole_tokens(text);
    let file = parse(&text)?;
    let assembly = Assembly::new(&file)?;
    let styles = Styles::new(&file);
    let mut import = Import::default();
    import.other_files = assembly.other_files();
    let mut read_before = HashSet::new();
    let mut has_products = false;
    for product in assembly.products()? {
        let shapes: Vec<&Representation> = product.shapes.iter().map(|&index| &assembly.shapes[index]).collect();
        let is_body =
            |id: &u64| file.instances.get(id).is_some_and(|item| BODIES.iter().any(|kind| item.record(kind).is_some()));
        let items = shapes.iter().flat_map(|shape| shape.items).filter_map(|item| id_of(Some(item)));
        let bodies: Vec<u64> = items.filter(is_body).collect();
        // Tooling, envelopes and the like are properties of a product. Only where there is nothing else are they the model.
        if product.name.is_none() && !product.is_described && has_products {
            bodies.iter().filter(|id| !read_before.contains(*id)).for_each(|_| import.skip("bodies of no product"));
            continue;
        }
        let placements = placements(&product, &bodies, &styles, &mut import);
        // Two products may share items, but a shape that belongs to none only points at what is there already.
        let is_product = product.name.is_some();
        let seen = if is_product { HashSet::new() } else { std::mem::take(&mut read_before) };
        let source = Arc::new(Source { product: product.name.unwrap_or_default(), ..Source::default() });
        let mut found = Found { seen, ..Found::default() };
        for shape in shapes {
            let setting = FaceContext { source: source.clone(), look: styles.look_of(shape.id), flipped: false };
            let (found, import) = (&mut found, &mut import);
            let mut collector =
                Collector { shape, styles: &styles, wanted, placements: &placements, found, import, path: vec![] };
            shape
                .items
                .iter()
                .try_for_each(|item| collector.visit(item, &setting))
                .map_err(|error| error.at_line(shape.line))?;
        }
        // Beside exact bodies, a mesh is only a picture of them.
        if bodies.is_empty() {
            import.add_triangles(&found.triangles, &placements)?;
        }
        import.add_part(found.faces.into_part(), placements)?;
        has_products |= is_product && !import.is_empty();
        if read_before.is_empty() { read_before = found.seen } else { read_before.extend(found.seen) }
    }
    Ok(import)
}

/// Of those uses of a product that are not hidden, each with the style that it alone has.
fn placements(product: &Product, bodies: &[u64], styles: &Styles, import: &mut Import) -> Vec<Placement> {
    let mut placements = vec![];
    for Use { placement, placed_by } in &product.uses {
        // A style for one of several bodies, or for one face, is not that of the whole use.
        let is_partial = |item: u64| bodies != [item] && !styles.is_whole_shape(item);
        let own = styles.of_instances(placed_by).filter(|style| !is_partial(style.item));
        let (look, is_invisible) = own.fold((Look::default(), false), |(look, is_invisible), style| {
            (style.look.or(look), is_invisible || style.is_invisible)
        });
        if is_invisible || placed_by.iter().any(|&link| styles.is_invisible(link)) {
            bodies.iter().for_each(|_| import.skip("invisible"));
        } else {
            placements.push(Placement { color: look.color, transparency: look.transparency, ..placement.clone() });
        }
    }
    placements
}

/// What has been read of one product.
#[derive(Default)]
struct Found {
    seen: HashSet<u64>,
    /// The same for the body being read, if any is. Two bodies may have a face in common.
    in_body: Option<HashSet<u64>>,
    faces: FaceReader,
    triangles: Vec<Triangle>,
}

struct Collector<'c, 'f, 'a> {
    shape: &'c Representation<'f, 'a>,
    styles: &'c Styles,
    wanted: Wanted,
    placements: &'c [Placement],
    found: &'c mut Found,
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
        let is_new = self.found.seen.insert(id);
        if !self.found.in_body.as_mut().map_or(is_new, |in_body| in_body.insert(id)) {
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
            self.read(id, instance, FaceContext { look: self.styles.look_of(id).or(outer.look), ..outer.clone() });
        self.path.pop();
        self.import.tolerate(result.map_err(|error| error.at_line(instance.line)))
    }

    fn read(&mut self, id: u64, instance: &Instance, mut setting: FaceContext) -> Result<()> {
        let (kind, attributes) = instance.as_simple();
        if self.wanted == Wanted::Faces && is_face(kind) {
            if let Err(error) = self.found.faces.add(self.shape, id, instance, setting) {
                self.import.lose_face(error.at_line(instance.line).about(format!("face #{id}")));
            }
            return Ok(());
        }
        if tessellated::is_mesh(kind) {
            let scaled = |own: Triangle| Triangle(own.0.map(|corner| corner * self.shape.millimetres));
            self.found
                .triangles
                .extend(tessellated::triangles(self.shape.reader.file, instance)?.into_iter().map(scaled));
            return Ok(());
        }
        // A complex instance has each attribute in the record of the type that declares it.
        if let Some([outer]) = instance.record("MANIFOLD_SOLID_BREP") {
            let name = instance.record("REPRESENTATION_ITEM").and_then(<[_]>::first);
            return self.body(name, Some(outer), instance.record("BREP_WITH_VOIDS").and_then(<[_]>::first), setting);
        }
        if BODIES.contains(&kind) {
            let cavities = attributes.get(2).filter(|_| kind == "BREP_WITH_VOIDS");
            return self.body(attributes.first(), attributes.get(1), cavities, setting);
        }
        let Some(&(_, inner)) = CONTAINERS.iter().find(|container| container.0 == kind) else {
            return match kind {
                "AXIS2_PLACEMENT_3D" | "CARTESIAN_TRANSFORMATION_OPERATOR_3D" | "MAPPED_ITEM" | "VERTEX_LOOP" => Ok(()),
                "TESSELLATED_EDGE" | "TESSELLATED_CONNECTING_EDGE" | "TESSELLATED_VERTEX" => Ok(()),
                "VERTEX_POINT" => self.point(attributes.last()),
                "CARTESIAN_POINT" => self.point(Some(&Value::Reference(id))),
                _ => self.curve(instance),
            };
        };
        setting.flipped ^= kind.starts_with("ORIENTED") && is_false(attributes.last());
        attributes.get(inner).map_or(Ok(()), |value| self.visit(value, &setting))
    }

    fn body(
        &mut self,
        name: Option<&Value>,
        outer: Option<&Value>,
        cavities: Option<&Value>,
        setting: FaceContext,
    ) -> Result<()> {
        let source = Source { name: text(name), number: self.found.faces.start_body(), ..(*setting.source).clone() };
        self.found.in_body = (self.wanted == Wanted::Faces).then(HashSet::new);
        let shells =
            [(outer, false), (cavities, true)].into_iter().filter_map(|(value, is_void)| Some((value?, is_void)));
        let result = shells.into_iter().try_for_each(|(value, is_void)| {
            self.visit(
                value,
                &FaceContext { source: Arc::new(Source { is_void, ..source.clone() }), ..setting.clone() },
            )
        });
        self.found.in_body = None;
        result
    }

    fn point(&mut self, value: Option<&Value>) -> Result<()> {
        let point = self.shape.reader.coordinates(value)? * self.shape.millimetres;
        let mut placed = self.placements.iter().map(|placement| placement.place(point));
        placed.try_for_each(|point| self.import.add_point(point, "CARTESIAN_POINT"))
    }

    fn curve(&mut self, instance: &Instance) -> Result<()> {
        let reader = &self.shape.reader;
        let geometry = match instance.record("EDGE_CURVE") {
            Some(edge) => reader.edge_geometry(edge)?,
            None => reader.geometry(instance, 0)?,
        };
        for placement in self.placements {
            let place = |point: Vec3| placement.place(point * self.shape.millimetres);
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
