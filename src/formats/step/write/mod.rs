//! A boundary representation as AP214: solids for closed shells, a surface model for open ones.

mod geometry;
mod product;

use std::fmt::{self, Display};
use std::io::Write;

use geometry::EdgeForm;

use crate::error::Result;
use crate::formats::text::{escaped_ascii, time_stamp};
use crate::nurbs::{Brep, BrepEdge, BrepFace};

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

struct Writer<'a> {
    out: &'a mut dyn Write,
    count: usize,
}

macro_rules! entity {
    ($writer:expr, $($text:tt)*) => { $writer.entity(format_args!($($text)*))? };
}
use entity;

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
    let faces = writer.faces(brep)?;
    writer.products(brep, &faces, name)?;
    Ok(writeln!(writer.out, "ENDSEC;\nEND-ISO-10303-21;")?)
}

impl Writer<'_> {
    fn entity(&mut self, text: fmt::Arguments) -> Result<Id> {
        self.count += 1;
        writeln!(self.out, "#{}={text};", self.count)?;
        Ok(Id(self.count))
    }

    fn faces(&mut self, brep: &Brep) -> Result<Vec<Id>> {
        let plane = entity!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('2D SPACE',''))"
        );
        let form = |edge: &BrepEdge| if edge.is_fixed { EdgeForm::of(&edge.curve) } else { EdgeForm::Spline };
        let forms: Vec<EdgeForm> = brep.edges.iter().map(form).collect();
        let mut surfaces = vec![];
        let mut images = vec![vec![]; brep.edges.len()];
        for face in &brep.faces {
            let (surface, is_reversed) = self.any_surface(face.window.surface())?;
            // A reader projects onto a plane without error, and onto a part's surfaces as it did before.
            let needs_trims = face.own_spline().is_some();
            for coedge in face.loops.iter().flatten() {
                if needs_trims && let Some(trim) = &coedge.trim {
                    let trim = forms[coedge.edge].trim(&brep.edges[coedge.edge].curve, trim);
                    images[coedge.edge].push((surface, self.parameter_curve(surface, &trim, plane)?));
                }
            }
            surfaces.push((surface, is_reversed));
        }
        let edges = self.edges(brep, &forms, &images)?;
        // A cavity is written as the solid that would fill it.
        let mut is_turned = vec![false; brep.faces.len()];
        let cavities = brep.shells.iter().filter(|shell| shell.is_void());
        cavities.flat_map(|shell| &shell.faces).for_each(|&face| is_turned[face] = true);
        let faces = brep.faces.iter().zip(surfaces).zip(is_turned);
        faces.map(|((face, surface), is_turned)| self.face(face, surface, face.flipped != is_turned, &edges)).collect()
    }

    /// `images` has, for each edge, the surfaces that it has a curve on, with those curves.
    fn edges(&mut self, brep: &Brep, forms: &[EdgeForm], images: &[Vec<(Id, Id)>]) -> Result<Vec<Id>> {
        let mut vertices = vec![];
        let mut edges = vec![];
        for &position in &brep.vertices {
            let point = self.point(position)?;
            vertices.push(entity!(self, "VERTEX_POINT('',{point})"));
        }
        for ((edge, form), images) in brep.edges.iter().zip(forms).zip(images) {
            let mut curve = self.edge_curve(&edge.curve, form)?;
            if !images.is_empty() {
                let kind = if matches!(images[..], [first, second] if first.0 == second.0) {
                    "SEAM_CURVE"
                } else {
                    "SURFACE_CURVE"
                };
                curve = entity!(self, "{kind}('',{curve},{},.CURVE_3D.)", list(images.iter().map(|image| image.1)));
            }
            edges.push(entity!(
                self,
                "EDGE_CURVE('',{},{},{curve},.T.)",
                vertices[edge.ends[0]],
                vertices[edge.ends[1]]
            ));
        }
        Ok(edges)
    }

    fn face(&mut self, face: &BrepFace, (surface, is_reversed): (Id, bool), flipped: bool, edges: &[Id]) -> Result<Id> {
        let mut bounds = vec![];
        for coedges in &face.loops {
            let mut oriented = vec![];
            for coedge in coedges {
                oriented.push(entity!(
                    self,
                    "ORIENTED_EDGE('',*,*,{},{})",
                    edges[coedge.edge],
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
