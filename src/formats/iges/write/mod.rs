//! Each face as a trimmed surface (144): a surface with its boundary (142) in both spaces (102, 126).

mod fixed;

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::Write;

use fixed::Parameters;

use super::{GLOBAL_COLUMNS, PARAMETER_COLUMNS};
use crate::error::{Result, ensure};
use crate::formats::text::{Real, time_stamp};
use crate::geometry::joints;
use crate::math::{Curve, Vec3, largest};
use crate::model::Color;
use crate::nurbs::{Brep, BrepCoedge, BrepFace, NurbsSurface};
use crate::solve::Shell;

/// Status numbers: independent; part of another entity; part of another, in its parameter space.
const INDEPENDENT: &str = "00000000";
const DEPENDENT: &str = "00010000";
const PARAMETRIC: &str = "00010500";
/// A member of a group; a definition.
const GROUPED: &str = "00020000";
const DEFINITION: &str = "00000200";
/// Which form of a curve on a surface is to be preferred.
const IN_SPACE: usize = 2;
const EITHER: usize = 3;
/// Trim curves that miss each other by less than this, in the unit square, meet within the part's tolerance.
const OPEN_JOINT: f64 = 0.02;

/// IGES has printable ASCII and no escapes, so other letters are transliterated.
fn string(text: &str) -> String {
    let text = deunicode::deunicode_with_tofu(text, "_").replace(|character: char| character.is_ascii_control(), " ");
    let text = if text.is_empty() { "-" } else { &text };
    format!("{}H{text}", text.len())
}

/// Fields packed into lines. Only a string may be broken, and then fills its line.
fn packed(fields: &[String], width: usize) -> Vec<String> {
    let mut lines = vec![];
    let mut line = String::new();
    for (k, field) in fields.iter().enumerate() {
        if line.len() + field.len() >= width && !line.is_empty() {
            lines.push(std::mem::take(&mut line));
        }
        line += field;
        line.push(if k + 1 == fields.len() { ';' } else { ',' });
        while line.len() > width {
            let rest = line.split_off(width);
            lines.push(std::mem::replace(&mut line, rest));
        }
    }
    lines.push(line);
    lines
}

#[derive(Default)]
struct Writer {
    directory: String,
    parameters: String,
    directory_lines: usize,
    parameter_lines: usize,
    /// The matrix and the colour that the next entity is to have; 0 for none.
    placed_by: usize,
    colored_by: usize,
    colors: HashMap<[u64; 3], usize>,
}

fn integers(values: &[usize]) -> Vec<String> {
    values.iter().map(usize::to_string).collect()
}

fn reals(values: impl IntoIterator<Item = f64>) -> Vec<String> {
    values.into_iter().map(|value| Real(value).to_string()).collect()
}

fn coordinates(points: impl Iterator<Item = Vec3>) -> Vec<String> {
    reals(points.flat_map(|point| [point.x, point.y, point.z]))
}

impl Writer {
    /// Returns the number of the entity's first directory line.
    fn entity(&mut self, kind: usize, form: usize, status: &str, fields: &[Vec<String>]) -> usize {
        let lines = packed(&[vec![kind.to_string()], fields.concat()].concat(), PARAMETER_COLUMNS);
        let (id, first) = (self.directory_lines + 1, self.parameter_lines + 1);
        let matrix = std::mem::take(&mut self.placed_by);
        let color = -(std::mem::take(&mut self.colored_by) as i64);
        let _ = writeln!(self.directory, "{kind:8}{first:8}{0:8}{0:8}{0:8}{0:8}{matrix:8}{0:8}{status}D{id:7}", 0);
        let _ = writeln!(
            self.directory,
            "{kind:8}{0:8}{color:8}{1:8}{form:8}{2:24}{0:8}D{3:7}",
            0,
            lines.len(),
            "",
            id + 1
        );
        for (number, line) in (first..).zip(&lines) {
            let _ = writeln!(self.parameters, "{line:PARAMETER_COLUMNS$}{id:8}P{number:7}");
        }
        self.directory_lines += 2;
        self.parameter_lines += lines.len();
        id
    }

    fn curve(&mut self, curve: &Curve, status: &str) -> usize {
        let [is_closed, is_polynomial] = [curve.is_closed(), curve.weights.is_empty()].map(usize::from);
        let head = integers(&[curve.points.len() - 1, curve.degree(), 0, is_closed, is_polynomial, 0]);
        let weights = reals((0..curve.points.len()).map(|k| curve.weight(k)));
        self.entity(
            126,
            0,
            status,
            &[
                head,
                reals(curve.basis.knots.clone()),
                weights,
                coordinates(curve.points.iter().copied()),
                reals([0.0, 1.0, 0.0, 0.0, 1.0]),
            ],
        )
    }

    fn surface(&mut self, surface: &NurbsSurface) -> usize {
        let (u, v) = (&surface.u, &surface.v);
        let [closed_in_u, closed_in_v] = surface.is_closed().map(usize::from);
        let head = integers(&[
            u.count() - 1,
            v.count() - 1,
            u.degree,
            v.degree,
            closed_in_u,
            closed_in_v,
            usize::from(!surface.is_rational()),
            0,
            0,
        ]);
        // IGES lists poles with u running fastest.
        let listed = surface.transposed();
        let weights = reals(listed.poles.iter().map(|pole| pole.w));
        self.entity(
            128,
            0,
            DEPENDENT,
            &[
                head,
                reals([&u.knots[..], &v.knots[..]].concat()),
                weights,
                coordinates(listed.control_points()),
                reals([0.0, 1.0, 0.0, 1.0]),
            ],
        )
    }

    fn composite(&mut self, curves: &[Curve], status: &str) -> usize {
        let members: Vec<usize> = curves.iter().map(|curve| self.curve(curve, status)).collect();
        self.entity(102, 0, status, &[integers(&[members.len()]), integers(&members)])
    }

    /// 0 if the loop has no image in the surface's parameters, and so is the surface's own border.
    fn boundary(
        &mut self,
        brep: &Brep,
        face: &BrepFace,
        coedges: &[BrepCoedge],
        (surface, parameters): &(usize, Option<Parameters>),
    ) -> usize {
        let directed = |curve: &Curve, coedge: &BrepCoedge| {
            if coedge.forward != face.flipped { curve.clone() } else { curve.reversed() }
        };
        let mut coedges: Vec<&BrepCoedge> = coedges.iter().collect();
        if face.flipped {
            coedges.reverse();
        }
        let trims = coedges.iter().map(|coedge| Some(directed(coedge.trim.as_ref()?, coedge)));
        let Some(trims) = trims.collect::<Option<Vec<Curve>>>() else { return 0 };
        let flat = parameters.as_ref().map_or(0, |parameters| {
            let flat: Vec<Curve> = closed(&trims).map(|trim| trim.mapped(|at| parameters(at.xy()).push(0.0))).collect();
            self.composite(&flat, PARAMETRIC)
        });
        let spatial: Vec<Curve> =
            coedges.iter().map(|coedge| directed(&brep.edges[coedge.edge].curve, coedge)).collect();
        let spatial = self.composite(&spatial, DEPENDENT);
        // Readers pair the two loops curve by curve, unless told that one is to be preferred. A collapsed border is in one only.
        let has_collapsed_border = closed(&trims).count() > trims.len() && !face.is_fixed;
        let preferred = if flat == 0 || has_collapsed_border { IN_SPACE } else { EITHER };
        self.entity(142, 0, DEPENDENT, &[integers(&[0, *surface, flat, spatial, preferred])])
    }

    /// The parameters by which an entity points to its name, if it has one.
    fn named(&mut self, name: &str) -> Vec<String> {
        if name.is_empty() {
            return vec![];
        }
        integers(&[0, 1, self.entity(406, 15, DEPENDENT, &[vec!["1".into(), string(name)]])])
    }

    fn color(&mut self, color: Color) -> usize {
        let known = self.colors.get(&color.map(f64::to_bits)).copied();
        let id = known.unwrap_or_else(|| self.entity(314, 0, DEFINITION, &[reals(color.map(|part| 100.0 * part))]));
        *self.colors.entry(color.map(f64::to_bits)).or_insert(id)
    }

    fn face(&mut self, brep: &Brep, face: &BrepFace, status: &str) -> usize {
        let surface = if face.is_fixed {
            self.fixed_surface(&face.window, face.flipped, brep.tolerance)
        } else {
            self.as_nurbs(&face.window, face.flipped, brep.tolerance)
        };
        // A loop of nothing but seams goes round the whole surface, and readers lose it if it is spelled out.
        let is_whole = |coedges: &[BrepCoedge]| {
            let is_seam = |coedge: &BrepCoedge| {
                coedges.iter().any(|other| other.edge == coedge.edge && other.forward != coedge.forward)
            };
            surface.1.is_some() && coedges.iter().all(is_seam)
        };
        let boundary = |coedges: &Vec<BrepCoedge>| {
            if is_whole(coedges) { 0 } else { self.boundary(brep, face, coedges, &surface) }
        };
        let boundaries: Vec<usize> = face.loops.iter().map(boundary).collect();
        let name = self.named(&face.name);
        let head = integers(&[surface.0, usize::from(boundaries[0] != 0), boundaries.len() - 1]);
        self.colored_by = face.color.map_or(0, |color| self.color(color));
        self.entity(144, 0, status, &[head, integers(&boundaries), name])
    }

    /// The faces of a part's body make a group with its name.
    fn shell(&mut self, brep: &Brep, shell: &Shell) {
        let status = if shell.source.is_some() { GROUPED } else { INDEPENDENT };
        let faces: Vec<usize> = shell.faces.iter().map(|&face| self.face(brep, &brep.faces[face], status)).collect();
        if shell.source.is_some() {
            let name = self.named(shell.name().unwrap_or(""));
            self.entity(402, 7, INDEPENDENT, &[integers(&[faces.len()]), integers(&faces), name]);
        }
    }
}

/// A loop of trim curves with lines wherever one does not start at the end of the last, as along a pole.
fn closed(trims: &[Curve]) -> impl Iterator<Item = Curve> + '_ {
    trims.iter().zip(joints(trims)).flat_map(|(trim, ends)| {
        let bridge =
            ((ends[1] - ends[0]).norm() > OPEN_JOINT).then(|| Curve::bezier(ends.map(|at| at.push(0.0)).into()));
        bridge.into_iter().chain([trim.clone()])
    })
}

pub fn write(brep: &Brep, name: &str, out: &mut dyn Write) -> Result<()> {
    let mut writer = Writer::default();
    brep.shells.iter().for_each(|shell| writer.shell(brep, shell));
    for (_, curve) in &brep.curves {
        writer.curve(curve, INDEPENDENT);
    }
    ensure!(
        writer.parameter_lines <= 9_999_999,
        "the model is too large for IGES, which numbers lines with seven digits; use STEP"
    );
    let name = string(name);
    let program = string(concat!("Polypatch ", env!("CARGO_PKG_VERSION")));
    let extent = Real(largest(brep.vertices.iter().map(Vec3::amax))).to_string();
    let date = string(&time_stamp().replace(['-', ':', 'Z'], "").replace('T', "."));
    let resolution = Real(brep.tolerance).to_string();
    let global: [&[&str]; 9] = [
        &["1H,", "1H;"],                     // The delimiters of parameters and of records.
        &[&name, &name, &program, &program], // The product, the file, the system and its version.
        &["32", "308", "15", "308", "15"],   // Integer bits; largest exponent and digits, single and double.
        &[&name],                            // The product, for the receiver.
        &["1.", "2", "2HMM"],                // Full scale, in millimetres.
        &["1", "0.01"],                      // One line weight, and its width.
        &[&date, &resolution, &extent],
        &["", ""],    // No author or organisation.
        &["11", "0"], // IGES 5.3, and no drafting standard.
    ];
    let global: Vec<String> = global.concat().into_iter().map(String::from).collect();
    let global = packed(&global, GLOBAL_COLUMNS);
    writeln!(out, "{:GLOBAL_COLUMNS$}S{:7}", "Multi-sided surfaces from Polypatch", 1)?;
    (1..).zip(&global).try_for_each(|(number, line)| writeln!(out, "{line:GLOBAL_COLUMNS$}G{number:7}"))?;
    write!(out, "{}{}", writer.directory, writer.parameters)?;
    Ok(writeln!(
        out,
        "S{:7}G{:7}D{:7}P{:7}{:40}T{:7}",
        1,
        global.len(),
        writer.directory_lines,
        writer.parameter_lines,
        "",
        1
    )?)
}
