//! Each face as a trimmed surface (144): a spline surface (128) with its boundary (142) in both spaces (102, 126).

use std::fmt::Write as _;
use std::io::Write;

use super::{GLOBAL_COLUMNS, PARAMETER_COLUMNS};
use crate::error::{Result, ensure};
use crate::io::text::{Real, escaped_ascii};
use crate::math::{Curve, Vec3, largest};
use crate::nurbs::{Brep, BrepFace, Coedge, Surface};

/// Status numbers: independent; part of another entity; part of another, in its parameter space.
const INDEPENDENT: &str = "00000000";
const DEPENDENT: &str = "00010000";
const PARAMETRIC: &str = "00010500";

fn string(text: &str) -> String {
    let text = escaped_ascii(if text.is_empty() { "-" } else { text });
    format!("{}H{text}", text.len())
}

/// Fields packed into lines. Only a string may be broken, and then fills its line.
fn packed(fields: &[String], width: usize) -> Vec<String> {
    let (mut lines, mut line) = (vec![], String::new());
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
        let _ = writeln!(self.directory, "{kind:8}{first:8}{0:8}{0:8}{0:8}{0:8}{0:8}{0:8}{status}D{id:7}", 0);
        let _ =
            writeln!(self.directory, "{kind:8}{0:8}{0:8}{1:8}{form:8}{2:24}{0:8}D{3:7}", 0, lines.len(), "", id + 1);
        for (number, line) in (first..).zip(&lines) {
            let _ = writeln!(self.parameters, "{line:PARAMETER_COLUMNS$}{id:8}P{number:7}");
        }
        self.directory_lines += 2;
        self.parameter_lines += lines.len();
        id
    }

    fn curve(&mut self, curve: &Curve, status: &str) -> usize {
        let head = integers(&[curve.points.len() - 1, curve.degree(), 0, 0, usize::from(curve.weights.is_empty()), 0]);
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

    fn surface(&mut self, surface: &Surface) -> usize {
        let (u, v) = (&surface.u, &surface.v);
        let head = integers(&[
            u.count() - 1,
            v.count() - 1,
            u.degree,
            v.degree,
            0,
            0,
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
    fn boundary(&mut self, brep: &Brep, surface: usize, coedges: &[Coedge]) -> usize {
        let directed = |curve: &Curve, coedge: &Coedge| if coedge.forward { curve.clone() } else { curve.reversed() };
        let flat = coedges.iter().map(|coedge| Some(directed(coedge.trim.as_ref()?, coedge)));
        let Some(flat) = flat.collect::<Option<Vec<Curve>>>() else { return 0 };
        let spatial: Vec<Curve> =
            coedges.iter().map(|coedge| directed(&brep.edges[coedge.edge].curve, coedge)).collect();
        let (flat, spatial) = (self.composite(&flat, PARAMETRIC), self.composite(&spatial, DEPENDENT));
        self.entity(142, 0, DEPENDENT, &[integers(&[0, surface, flat, spatial, 3])])
    }

    fn face(&mut self, brep: &Brep, face: &BrepFace) {
        let surface = self.surface(&face.surface);
        let boundaries: Vec<usize> = face.loops.iter().map(|coedges| self.boundary(brep, surface, coedges)).collect();
        let name = self.entity(406, 15, DEPENDENT, &[vec!["1".into(), string(&face.name)]]);
        let head = integers(&[surface, usize::from(boundaries[0] != 0), boundaries.len() - 1]);
        self.entity(144, 0, INDEPENDENT, &[head, integers(&boundaries), integers(&[0, 1, name])]);
    }
}

pub fn write(brep: &Brep, name: &str, out: &mut dyn Write) -> Result<()> {
    let mut writer = Writer::default();
    brep.faces.iter().for_each(|face| writer.face(brep, face));
    ensure!(
        writer.parameter_lines <= 9_999_999,
        "the model is too large for IGES, which numbers lines with seven digits; use STEP"
    );
    let (name, program) = (string(name), string(concat!("Polypatch ", env!("CARGO_PKG_VERSION"))));
    let extent = Real(largest(brep.vertices.iter().map(Vec3::amax))).to_string();
    // A fixed date keeps the same model the same file.
    let date = string("20000101.000000");
    let global = [
        "1H,",
        "1H;",
        &name,
        &name,
        &program,
        &program,
        "32",
        "308",
        "15",
        "308",
        "15",
        &name,
        "1.",
        "2",
        "2HMM",
        "1",
        "0.01",
        &date,
        &Real(brep.tolerance).to_string(),
        &extent,
        "",
        "",
        "11",
        "0",
    ];
    let global = packed(&global.map(String::from), GLOBAL_COLUMNS);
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
