//! 3MF: a mesh for each body, in millimetres, with its name and the colours of its faces.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::Write;

use super::compressed::write_zip;
use crate::error::Result;
use crate::mesh::{FaceMesh, Mesh};
use crate::model::{Color, OWN_COLOR};
use crate::solve::{self, BodyFace};

const XML: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;
const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Target="/3D/3dmodel.model" Id="model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;
const MODEL: &str = r#"<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">
<metadata name="Application">Polypatch</metadata>"#;
/// The id of the list of colours. The bodies follow it.
const PALETTE: usize = 1;

fn escaped(name: &str) -> String {
    name.replace(char::is_control, " ").replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// Red, green, blue and opacity.
fn color_code(face: &BodyFace) -> String {
    let [red, green, blue]: Color = face.color.unwrap_or(OWN_COLOR);
    [red, green, blue, face.opacity()].map(|part| format!("{:02X}", (255.0 * part).round() as u8)).concat()
}

/// The elements of one body's mesh.
#[derive(Default)]
struct Elements {
    vertices: String,
    triangles: String,
    /// By the numbers that they have in the whole mesh.
    numbers: HashMap<u32, usize>,
}

impl Elements {
    fn add(&mut self, part: &FaceMesh, color: usize) {
        let mut number = |corner: u32| {
            let next = self.numbers.len();
            *self.numbers.entry(part.points[corner as usize]).or_insert_with(|| {
                let [x, y, z] = part.vertices[corner as usize].position.into();
                let _ = writeln!(self.vertices, r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
                next
            })
        };
        // The format has no room for a triangle that has collapsed at a pole.
        for [a, b, c] in
            part.triangles.iter().map(|own| own.map(&mut number)).filter(|[a, b, c]| a != b && b != c && c != a)
        {
            let _ = writeln!(self.triangles, r#"<triangle v1="{a}" v2="{b}" v3="{c}" pid="{PALETTE}" p1="{color}"/>"#);
        }
    }
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> Result<()> {
    let body = mesh.body();
    let bodies = solve::solids_and_sheets(&body.shells);
    let mut body_of = vec![0; body.faces.len()];
    for (index, own) in bodies.iter().enumerate() {
        own.shells().flat_map(|shell| &body.shells[shell].faces).for_each(|&face| body_of[face] = index);
    }
    let mut palette: Vec<String> = body.faces.iter().map(color_code).collect();
    palette.sort_unstable();
    palette.dedup();
    let color_of = |face: usize| palette.binary_search(&color_code(&body.faces[face])).unwrap_or(0);
    let mut elements: Vec<Elements> = bodies.iter().map(|_| Elements::default()).collect();
    for (face, part) in mesh.map_parts(|part| part).enumerate() {
        elements[body_of[face]].add(&part, color_of(face));
    }
    let mut model = format!("{XML}{MODEL}\n<resources>\n<basematerials id=\"{PALETTE}\">\n");
    model.extend(palette.iter().map(|code| format!("<base name=\"#{code}\" displaycolor=\"#{code}\"/>\n")));
    model += "</basematerials>\n";
    for (number, (own, Elements { vertices, triangles, .. })) in (1..).zip(bodies.iter().zip(elements)) {
        let shell = &body.shells[own.shell];
        let name = shell.name().map_or_else(|| format!("Body {number}"), escaped);
        let (id, kind, color) =
            (PALETTE + number, if shell.closed { "model" } else { "surface" }, color_of(shell.faces[0]));
        let _ = writeln!(model, r#"<object id="{id}" type="{kind}" name="{name}" pid="{PALETTE}" pindex="{color}">"#);
        let _ = writeln!(
            model,
            "<mesh><vertices>\n{vertices}</vertices><triangles>\n{triangles}</triangles></mesh></object>"
        );
    }
    model += "</resources>\n<build>\n";
    model.extend((1..=bodies.len()).map(|number| format!("<item objectid=\"{}\"/>\n", PALETTE + number)));
    model += "</build>\n</model>\n";
    let [types, relationships] = [CONTENT_TYPES, RELATIONSHIPS].map(|text| format!("{XML}{text}\n"));
    let files = [("[Content_Types].xml", &types), ("_rels/.rels", &relationships), ("3D/3dmodel.model", &model)];
    write_zip(&files.map(|(name, text)| (name, text.as_bytes())), out)
}
