//! A boundary representation as AP214: solids for closed shells, a surface model for open ones.

use std::fmt::{self, Display};
use std::io::Write;

use crate::error::Result;
use crate::io::text::{Real, escaped_ascii};
use crate::math::{Basis, Curve, Vec3, unit};
use crate::nurbs::{Brep, BrepFace, Surface};

#[derive(Clone, Copy)]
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

/// The multiplicities, and the distinct knots.
fn knots(basis: &Basis) -> (String, String) {
    let breaks = basis.breaks();
    (list(breaks.iter().map(|knot| knot.1)), list(breaks.iter().map(|knot| Real(knot.0))))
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

pub fn write(brep: &Brep, name: &str, out: &mut dyn Write) -> Result<()> {
    let (name, program) = (quoted(name), concat!("'Polypatch ", env!("CARGO_PKG_VERSION"), "'"));
    writeln!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Multi-sided surfaces'),'2;1');\nFILE_NAME({name},'',(''),(''),{program},{program},'');"
    )?;
    writeln!(out, "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;")?;
    let mut writer = Writer { out, count: 0 };
    let faces = writer.faces(brep)?;
    writer.product(brep, &faces, &name)?;
    Ok(writeln!(writer.out, "ENDSEC;\nEND-ISO-10303-21;")?)
}

impl Writer<'_> {
    fn entity(&mut self, text: fmt::Arguments) -> Result<Id> {
        self.count += 1;
        writeln!(self.out, "#{}={text};", self.count)?;
        Ok(Id(self.count))
    }

    fn point(&mut self, point: Vec3) -> Result<Id> {
        Ok(entity!(self, "CARTESIAN_POINT('',({},{},{}))", Real(point.x), Real(point.y), Real(point.z)))
    }

    fn flat_point(&mut self, point: Vec3) -> Result<Id> {
        Ok(entity!(self, "CARTESIAN_POINT('',({},{}))", Real(point.x), Real(point.y)))
    }

    fn direction(&mut self, vector: Vec3) -> Result<Id> {
        let [x, y, z] = unit(vector).map(|x| x + 0.0).into();
        Ok(entity!(self, "DIRECTION('',({},{},{}))", Real(x), Real(y), Real(z)))
    }

    /// Of a surface that is a flat rectangle.
    fn plane(&mut self, surface: &Surface) -> Result<Id> {
        let [origin, along_v, along_u] = [0, 1, 2].map(|index| surface.control_point(index));
        let normal = self.direction((along_u - origin).cross(&(along_v - origin)))?;
        let (x, origin) = (self.direction(along_u - origin)?, self.point(origin)?);
        let placement = entity!(self, "AXIS2_PLACEMENT_3D('',{origin},{normal},{x})");
        Ok(entity!(self, "PLANE('',{placement})"))
    }

    /// `point` writes the control points, in space or in a surface's parameters.
    fn curve(&mut self, curve: &Curve, point: fn(&mut Self, Vec3) -> Result<Id>) -> Result<Id> {
        let points = list(curve.points.iter().map(|&at| point(self, at)).collect::<Result<Vec<_>>>()?);
        let (multiplicities, knots) = knots(&curve.basis);
        let (common, knots) = (
            format!("{},{points},.UNSPECIFIED.,.F.,.F.", curve.degree()),
            format!("{multiplicities},{knots},.UNSPECIFIED."),
        );
        if curve.weights.is_empty() {
            return Ok(entity!(self, "B_SPLINE_CURVE_WITH_KNOTS('',{common},{knots})"));
        }
        let weights = list(curve.weights.iter().copied().map(Real));
        Ok(entity!(
            self,
            "(BOUNDED_CURVE()B_SPLINE_CURVE({common})B_SPLINE_CURVE_WITH_KNOTS({knots})CURVE()\nGEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_CURVE({weights})REPRESENTATION_ITEM(''))"
        ))
    }

    fn surface(&mut self, surface: &Surface) -> Result<Id> {
        let points = surface.control_points().map(|point| self.point(point)).collect::<Result<Vec<_>>>()?;
        let points = list(points.chunks(surface.v.count()).map(|row| format!("\n{}", list(row))));
        let (u, v) = (knots(&surface.u), knots(&surface.v));
        let common = format!("{},{},{points},.UNSPECIFIED.,.F.,.F.,.F.", surface.u.degree, surface.v.degree);
        let knots = format!("{},{},{},{},.UNSPECIFIED.", u.0, v.0, u.1, v.1);
        if !surface.is_rational() {
            return Ok(entity!(self, "B_SPLINE_SURFACE_WITH_KNOTS('',{common},{knots})"));
        }
        let weights = list(
            surface
                .poles
                .chunks(surface.v.count())
                .map(|row| format!("\n{}", list(row.iter().map(|pole| Real(pole.w))))),
        );
        Ok(entity!(
            self,
            "(BOUNDED_SURFACE()B_SPLINE_SURFACE({common})B_SPLINE_SURFACE_WITH_KNOTS({knots})\nGEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_SURFACE({weights})REPRESENTATION_ITEM('')SURFACE())"
        ))
    }

    /// An edge's image in a surface's parameters, which spares the reader a projection and its error.
    fn parameter_curve(&mut self, surface: Id, trim: &Curve, context: Id) -> Result<Id> {
        let curve = self.curve(trim, Self::flat_point)?;
        let representation = entity!(self, "DEFINITIONAL_REPRESENTATION('',({curve}),{context})");
        Ok(entity!(self, "PCURVE('',{surface},{representation})"))
    }

    fn faces(&mut self, brep: &Brep) -> Result<Vec<Id>> {
        let plane = entity!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('2D SPACE',''))"
        );
        let (mut surfaces, mut images, mut vertices, mut edges) =
            (vec![], vec![vec![]; brep.edges.len()], vec![], vec![]);
        for face in &brep.faces {
            let surface = if face.is_plane { self.plane(&face.surface)? } else { self.surface(&face.surface)? };
            // A reader projects onto a plane without error.
            for coedge in face.loops.iter().flatten().filter(|_| !face.is_plane) {
                if let Some(trim) = &coedge.trim {
                    images[coedge.edge].push(self.parameter_curve(surface, trim, plane)?);
                }
            }
            surfaces.push(surface);
        }
        for &position in &brep.vertices {
            let point = self.point(position)?;
            vertices.push(entity!(self, "VERTEX_POINT('',{point})"));
        }
        for (edge, images) in brep.edges.iter().zip(images) {
            let mut curve = self.curve(&edge.curve, Self::point)?;
            if !images.is_empty() {
                curve = entity!(self, "SURFACE_CURVE('',{curve},{},.CURVE_3D.)", list(images));
            }
            edges.push(entity!(
                self,
                "EDGE_CURVE('',{},{},{curve},.T.)",
                vertices[edge.ends[0]],
                vertices[edge.ends[1]]
            ));
        }
        brep.faces.iter().zip(surfaces).map(|(face, surface)| self.face(face, surface, &edges)).collect()
    }

    fn face(&mut self, face: &BrepFace, surface: Id, edges: &[Id]) -> Result<Id> {
        let mut bounds = vec![];
        for coedges in &face.loops {
            let mut oriented = vec![];
            for coedge in coedges {
                oriented.push(entity!(self, "ORIENTED_EDGE('',*,*,{},{})", edges[coedge.edge], flag(coedge.forward)));
            }
            let edge_loop = entity!(self, "EDGE_LOOP('',{})", list(oriented));
            let kind = if bounds.is_empty() { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
            bounds.push(entity!(self, "{kind}('',{edge_loop},.T.)"));
        }
        Ok(entity!(self, "ADVANCED_FACE({},{},{surface},.T.)", quoted(&face.name), list(bounds)))
    }

    fn product(&mut self, brep: &Brep, faces: &[Id], name: &str) -> Result<()> {
        let (mut solids, mut sheets) = (vec![], vec![]);
        for (members, closed) in &brep.shells {
            let members = list(members.iter().map(|&face| faces[face]));
            if *closed {
                let shell = entity!(self, "CLOSED_SHELL('',{members})");
                solids.push(entity!(self, "MANIFOLD_SOLID_BREP({name},{shell})"));
            } else {
                let shell = entity!(self, "OPEN_SHELL('',{members})");
                sheets.push(entity!(self, "SHELL_BASED_SURFACE_MODEL({name},({shell}))"));
            }
        }
        let length = entity!(self, "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
        let angle = entity!(self, "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
        let solid_angle = entity!(self, "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");
        let accuracy = entity!(
            self,
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
            Real(brep.tolerance)
        );
        let space = entity!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\nGLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
        );
        let kinds = [("ADVANCED_BREP_SHAPE_REPRESENTATION", solids), ("MANIFOLD_SURFACE_SHAPE_REPRESENTATION", sheets)];
        let mut shapes = vec![];
        for (kind, items) in kinds.into_iter().filter(|(_, items)| !items.is_empty()) {
            shapes.push(entity!(self, "{kind}({name},{},{space})", list(items)));
        }
        // One representation cannot hold both solids and sheets, so a plain one then stands for the two.
        if let [solids, sheets] = shapes[..] {
            let origin = self.point(Vec3::zeros())?;
            let placement = entity!(self, "AXIS2_PLACEMENT_3D('',{origin},$,$)");
            shapes[0] = entity!(self, "SHAPE_REPRESENTATION({name},({placement}),{space})");
            for part in [solids, sheets] {
                entity!(self, "SHAPE_REPRESENTATION_RELATIONSHIP('','',{},{part})", shapes[0]);
            }
        }
        let application = entity!(self, "APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
        entity!(
            self,
            "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
        );
        let context = entity!(self, "PRODUCT_CONTEXT('',{application},'mechanical')");
        let product = entity!(self, "PRODUCT({name},{name},'',({context}))");
        entity!(self, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))");
        let formation = entity!(self, "PRODUCT_DEFINITION_FORMATION('','',{product})");
        let stage = entity!(self, "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')");
        let definition = entity!(self, "PRODUCT_DEFINITION('design','',{formation},{stage})");
        let shape = entity!(self, "PRODUCT_DEFINITION_SHAPE('','',{definition})");
        entity!(self, "SHAPE_DEFINITION_REPRESENTATION({shape},{})", shapes[0]);
        Ok(())
    }
}
