//! A boundary representation as AP214: solids for closed shells, a surface model for open ones.

mod geometry;
mod product;
mod structure;

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Display};
use std::io::Write;

use geometry::EdgeForm;

use crate::error::Result;
use crate::formats::text::{escaped_ascii, time_stamp};
use crate::geometry::{Surface, Window};
use crate::math::{Vec2, Vec3};
use crate::nurbs::{Brep, BrepFace};
use crate::solve::Solid;

#[derive(Clone, Copy, PartialEq)]
struct Id(usize);

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// In brackets, with a line break now and then, since some readers limit the length of a line.
fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    use fmt::Write;
    let mut text = String::from("(");
    for (k, item) in items.into_iter().enumerate() {
        let separator = if k == 0 {
            ""
        } else if k % 10 == 0 {
            ",\n"
        } else {
            ","
        };
        let _ = write!(text, "{separator}{item}");
    }
    text + ")"
}

fn quoted(name: &str) -> String {
    format!("'{}'", escaped_ascii(name).replace('\'', "''"))
}

fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

/// How an edge is to be written.
struct EdgeUses {
    form: EdgeForm,
    /// The surfaces that it has a curve on, each with that curve.
    images: Vec<(Id, Id)>,
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    count: usize,
}

macro_rules! entity {
    ($writer:expr, $($text:tt)*) => { $writer.entity(format_args!($($text)*))? };
}
use entity;

/// No face may lie on an offset surface.
pub fn write(brep: &Brep, name: &str, out: &mut dyn Write) -> Result<()> {
    let title = quoted(name);
    let program = concat!("'Polypatch ", env!("CARGO_PKG_VERSION"), "'");
    let time = time_stamp();
    writeln!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Multi-sided surfaces'),'2;1');\nFILE_NAME({title},'{time}',(''),(''),{program},{program},'');"
    )?;
    writeln!(out, "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;")?;
    let mut writer = Writer { out, count: 0 };
    let products = structure::products(brep, name);
    let shells: Vec<usize> = products.iter().flat_map(|product| &product.bodies).flat_map(Solid::shells).collect();
    let faces = writer.faces(brep, &shells)?;
    writer.products(brep, &products, &faces)?;
    Ok(writeln!(writer.out, "ENDSEC;\nEND-ISO-10303-21;")?)
}

/// From a face's trim curves to its surface's parameters, if they are to be written. A reader projects onto an analytic surface
/// without error, and onto a part's spline as it did before, unless a seam or a pole leaves it a choice.
fn trim_map(face: &BrepFace) -> Option<impl Fn(Vec3) -> Vec3 + Copy> {
    /// A face's window may reach this far past its spline.
    const OVERSHOOT: f64 = 1e-3;
    /// Borders that are nearer than this fraction of their surface's size may be taken for a seam.
    const NEARLY_CLOSED: f64 = 0.01;
    let (Window { chart, corner, size }, middle) = (&face.window, Vec2::repeat(0.5));
    let (corner, size) = (corner + chart.turns_toward(face.window.parameters(middle), middle), *size);
    let is_within = corner.min() > -OVERSHOOT && (corner + size).max() < 1.0 + OVERSHOOT;
    let Surface::Nurbs(surface) = &*chart.surface else { return None };
    let is_ambiguous = || !chart.poles.is_empty() || surface.border_gaps().iter().any(|&gap| gap < NEARLY_CLOSED);
    let is_wanted = !face.is_fixed || (is_within && is_ambiguous());
    is_wanted.then_some(move |at: Vec3| (corner + at.xy().component_mul(&size)).push(0.0))
}

impl Writer<'_> {
    fn entity(&mut self, text: fmt::Arguments) -> Result<Id> {
        self.count += 1;
        writeln!(self.out, "#{}={text};", self.count)?;
        Ok(Id(self.count))
    }

    /// Those of some shells, by their indices.
    fn faces(&mut self, brep: &Brep, shells: &[usize]) -> Result<HashMap<usize, Id>> {
        let plane = entity!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('2D SPACE',''))"
        );
        // For each face, whether it bounds a cavity. That is written as the solid which would fill it.
        let shells = shells.iter().map(|&shell| &brep.shells[shell]);
        let faces: BTreeMap<usize, bool> =
            shells.flat_map(|shell| shell.faces.iter().map(|&face| (face, shell.is_void()))).collect();
        let mut surfaces = vec![];
        let mut uses: BTreeMap<usize, EdgeUses> = BTreeMap::new();
        for face in faces.keys().map(|&face| &brep.faces[face]) {
            let (surface, is_reversed) = self.any_surface(face.window.surface())?;
            let to_surface = trim_map(face);
            for coedge in face.loops.iter().flatten() {
                let edge = &brep.edges[coedge.edge];
                let form = || if edge.is_fixed { EdgeForm::of(&edge.curve) } else { EdgeForm::Spline };
                let own = uses.entry(coedge.edge).or_insert_with(|| EdgeUses { form: form(), images: vec![] });
                if let Some((trim, to_surface)) = coedge.trim.as_ref().zip(to_surface) {
                    let trim = own.form.trim(&edge.curve, trim).mapped(to_surface);
                    own.images.push((surface, self.parameter_curve(surface, &trim, plane)?));
                }
            }
            surfaces.push((surface, is_reversed));
        }
        let edges = self.edges(brep, &uses)?;
        let write = |((index, is_turned), surface): ((usize, bool), _)| {
            let face = &brep.faces[index];
            Ok((index, self.face(face, surface, face.flipped != is_turned, &edges)?))
        };
        faces.into_iter().zip(surfaces).map(write).collect()
    }

    fn edges(&mut self, brep: &Brep, uses: &BTreeMap<usize, EdgeUses>) -> Result<HashMap<usize, Id>> {
        let mut vertices = HashMap::new();
        let mut edges = HashMap::new();
        for (&index, EdgeUses { form, images }) in uses {
            let edge = &brep.edges[index];
            for end in edge.ends {
                if let Entry::Vacant(unwritten) = vertices.entry(end) {
                    let point = self.point(brep.vertices[end])?;
                    unwritten.insert(entity!(self, "VERTEX_POINT('',{point})"));
                }
            }
            let mut curve = self.edge_curve(&edge.curve, form)?;
            if !images.is_empty() {
                let kind = if matches!(images[..], [first, second] if first.0 == second.0) {
                    "SEAM_CURVE"
                } else {
                    "SURFACE_CURVE"
                };
                curve = entity!(self, "{kind}('',{curve},{},.CURVE_3D.)", list(images.iter().map(|image| image.1)));
            }
            let [start, end] = edge.ends.map(|end| vertices[&end]);
            edges.insert(index, entity!(self, "EDGE_CURVE('',{start},{end},{curve},.T.)"));
        }
        Ok(edges)
    }

    fn face(
        &mut self,
        face: &BrepFace,
        (surface, is_reversed): (Id, bool),
        flipped: bool,
        edges: &HashMap<usize, Id>,
    ) -> Result<Id> {
        let mut bounds = vec![];
        for coedges in &face.loops {
            let mut oriented = vec![];
            for coedge in coedges {
                oriented.push(entity!(
                    self,
                    "ORIENTED_EDGE('',*,*,{},{})",
                    edges[&coedge.edge],
                    flag(coedge.forward != flipped)
                ));
            }
            if flipped {
                oriented.reverse();
            }
            let edge_loop = entity!(self, "EDGE_LOOP('',{})", list(oriented));
            let kind = if bounds.is_empty() { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
            bounds.push(entity!(self, "{kind}('',{edge_loop},.T.)"));
        }
        Ok(entity!(
            self,
            "ADVANCED_FACE({},{},{surface},{})",
            quoted(&face.name),
            list(bounds),
            flag(flipped == is_reversed)
        ))
    }
}
