//! Turning a file's objects into parts, curves, points and a reference mesh, wherever its blocks place them.

use std::collections::HashMap;
use std::sync::Arc;

use nalgebra::{Affine3, Matrix4};

use super::archive::Reader;
use super::brep::{self, Faces};
use super::codes::Class;
use super::curves::{CurveShape, RhinoCurve, is_curve};
use super::surfaces::{RhinoSurface, is_surface};
use super::tables::{Attributes, ColorSource, Record, Tables};
use super::{extrusion, meshes, subd};
use crate::error::{Result, ensure};
use crate::formats::import::{Import, Placement, Wanted};
use crate::limits::{MAX_NESTING, MAX_PLACEMENTS};
use crate::model::{Color, Source, Subassembly};

/// What objects that are no geometry are called, by the flag of their kind.
const OTHER_KINDS: [(u64, &str); 7] = [
    (0x100, "lights"),
    (0x200, "texts and dimensions"),
    (0x2000, "dots"),
    (0x8000, "details"),
    (0x1_0000, "hatches"),
    (0x2_0000, "morph controls"),
    (0x2000_0000, "clipping planes"),
];

pub fn read(bytes: &[u8], wanted: Wanted) -> Result<Import> {
    let tables = Tables::read(bytes)?;
    let mut placer = Placer {
        tables: &tables,
        index_of: tables.records.iter().enumerate().map(|(index, record)| (record.attributes.id, index)).collect(),
        placements: vec![vec![]; tables.records.len()],
        count: 0,
        import: Import::default(),
    };
    for (index, _) in tables.records.iter().enumerate().filter(|(_, record)| !record.attributes.is_in_block) {
        placer.place(index, &Placement::default()).map_err(|error| error.about(label(&tables, index)))?;
    }
    let Placer { placements, mut import, .. } = placer;
    for (index, placements) in placements.into_iter().enumerate().filter(|(_, own)| !own.is_empty()) {
        let added = add(&mut import, &tables, index, placements, wanted);
        import.tolerate(added.map_err(|error| error.about(label(&tables, index))))?;
    }
    Ok(import)
}

fn label(tables: &Tables, index: usize) -> String {
    match &tables.records[index].attributes.name[..] {
        "" => format!("object {}", index + 1),
        name => format!("object {} ({name})", index + 1),
    }
}

/// `inherited` is that of the block instance which it is in.
fn color_of(tables: &Tables, attributes: &Attributes, inherited: Option<Color>) -> Option<Color> {
    let of_layer = || tables.layer_of(attributes)?.color;
    match attributes.color_source {
        ColorSource::Object => attributes.color,
        ColorSource::Layer => of_layer(),
        ColorSource::Parent => inherited.or_else(of_layer),
    }
}

struct Placer<'t, 'a> {
    tables: &'t Tables<'a>,
    index_of: HashMap<u128, usize>,
    /// For each object.
    placements: Vec<Vec<Placement>>,
    /// Of the objects that have been placed within blocks.
    count: usize,
    import: Import,
}

impl Placer<'_, '_> {
    fn place(&mut self, index: usize, outer: &Placement) -> Result<()> {
        let Record { object, attributes, .. } = &self.tables.records[index];
        self.count += usize::from(!outer.assemblies.is_empty());
        ensure!(outer.assemblies.len() < MAX_NESTING, "a block contains itself, in a circle");
        ensure!(self.count <= MAX_PLACEMENTS, "the blocks unfold to more than {MAX_PLACEMENTS} objects");
        if let Some(reason) = self.tables.why_hidden(attributes) {
            self.import.skip(reason);
            return Ok(());
        }
        if object.class != Class::BlockInstance {
            let color = outer.color.filter(|_| attributes.color_source == ColorSource::Parent);
            self.placements[index].push(Placement { color, ..outer.clone() });
            return Ok(());
        }
        let reader = &mut object.data.verified()?;
        reader.minor_version(1)?;
        let block = self.tables.blocks.get(&reader.id()?).ok_or_else(|| reader.damaged("its block is not defined"))?;
        let mut inner = outer.clone();
        inner.transform *= transform(reader)?;
        inner.color = color_of(self.tables, attributes, outer.color);
        inner.assemblies.push(Subassembly { name: block.name.clone(), number: index as u32 });
        if block.members.is_empty() {
            self.import.other_files.push(block.name.clone());
        }
        for id in &block.members {
            let member = self.index_of.get(id).ok_or_else(|| reader.damaged("its block lacks an object"))?;
            self.place(*member, &inner)?;
        }
        Ok(())
    }
}

fn transform(reader: &mut Reader) -> Result<Affine3<f64>> {
    let mut matrix = Matrix4::identity();
    for row in 0..3 {
        for column in 0..4 {
            matrix[(row, column)] = reader.number()? * if column == 3 { reader.millimetres } else { 1.0 };
        }
    }
    Ok(Affine3::from_matrix_unchecked(matrix))
}

fn add(import: &mut Import, tables: &Tables, index: usize, placements: Vec<Placement>, wanted: Wanted) -> Result<()> {
    let Record { kind, object, attributes } = &tables.records[index];
    let mut body = object.data.body;
    let color = color_of(tables, attributes, None);
    let layer = tables.layer_of(attributes).map(|layer| &layer.name);
    let product = Some(&attributes.name).filter(|name| !name.is_empty()).or(layer).cloned().unwrap_or_default();
    let source = Arc::new(Source { product, name: attributes.name.clone(), ..Source::default() });
    let Faces { mut part, lost } = match object.class {
        Class::Brep => brep::read(&mut body, tables)?,
        Class::Extrusion => extrusion::read(&mut body)?,
        class if is_surface(class) => brep::of_surface(RhinoSurface::read(*object)?)?,
        class if is_curve(class) => return add_curve(import, &RhinoCurve::read(*object)?, &placements),
        Class::SubD => {
            let subd::SubD { cage, weighted_edges } = subd::read(&mut body)?;
            import.weighted_edges += weighted_edges;
            return import.add_limit_surface(&cage, source, color, placements, wanted);
        }
        Class::Mesh => return import.add_triangles(&meshes::read(&mut body)?, &placements),
        Class::Point | Class::PointCloud => {
            body.minor_version(1)?;
            let points = if object.class == Class::Point { vec![body.point()?] } else { body.points()? };
            let mut placed = placements.iter().flat_map(|own| points.iter().map(|&point| own.place(point)));
            return placed.try_for_each(|point| import.add_point(point, "points"));
        }
        _ => {
            import.skip(OTHER_KINDS.iter().find(|known| known.0 == *kind).map_or("of unknown kinds", |known| known.1));
            return Ok(());
        }
    };
    lost.into_iter().for_each(|cause| import.lose_face(cause.about(label(tables, index))));
    for face in &mut part.faces {
        face.label = format!("{}, {}", label(tables, index), face.label);
        (face.source, face.color) = (source.clone(), face.color.or(color));
    }
    match wanted {
        Wanted::Faces => import.add_part(part, placements),
        Wanted::Edges => import.add_edges(&part, &placements),
    }
}

fn add_curve(import: &mut Import, curve: &RhinoCurve, placements: &[Placement]) -> Result<()> {
    for link in curve.links() {
        for placement in placements {
            let added = link.whole().map(|whole| whole.mapped(|point| placement.place(point))).and_then(|placed| {
                match link.shape {
                    CurveShape::Polyline(_) => import.add_polyline(&placed.points, 0),
                    _ => import.add_curve(placed),
                }
            });
            import.tolerate(added)?;
        }
    }
    Ok(())
}
