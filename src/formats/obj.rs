//! Wavefront OBJ: free-form curves, polylines and polygons in; a mesh with normals out.

use std::borrow::Cow;
use std::io::Write;

use super::Import;
use super::numbers::{as_count, parse_coordinate, parse_number};
use super::text::excerpt;
use crate::curves::CagePolygon;
use crate::error::{Error, Result, bail, ensure_extent};
use crate::limits::MAX_CURVE_DEGREE;
use crate::math::{Basis, Curve, Vec3};
use crate::mesh::{FaceMesh, Mesh, Triangle};

type Words<'a> = std::str::SplitWhitespace<'a>;

/// Calls `visit` with the line, keyword and arguments of each statement, continued lines joined.
fn statements(text: &str, mut visit: impl FnMut(usize, &str, Words) -> Result<()>) -> Result<()> {
    let mut lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or("").trim_end()));
    while let Some((number, line)) = lines.next() {
        let mut statement = Cow::Borrowed(line);
        while statement.ends_with('\\') {
            let statement = statement.to_mut();
            statement.pop();
            statement.push(' ');
            statement.push_str(lines.next().map_or("", |(_, line)| line));
        }
        let mut words = statement.split_whitespace();
        if let Some(keyword) = words.next() {
            visit(number, keyword, words).map_err(|error| error.at_line(number))?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Vertices {
    points: Vec<Vec3>,
    weights: Vec<f64>,
    /// How many come before the statement being read. Negative indices count back from there.
    passed: usize,
}

impl Vertices {
    /// All of them first, since a statement may name one that comes later.
    fn of(text: &str) -> Result<Self> {
        let mut vertices = Self::default();
        statements(text, |_, keyword, words| if keyword == "v" { vertices.add(words) } else { Ok(()) })?;
        Ok(vertices)
    }

    fn add(&mut self, mut words: Words) -> Result<()> {
        let mut coordinate =
            || parse_coordinate(words.next().ok_or_else(|| Error::new("a vertex needs three coordinates"))?);
        self.points.push(Vec3::new(coordinate()?, coordinate()?, coordinate()?));
        // One more number is a weight; three more are a colour.
        self.weights.push(if let (Some(weight), None) = (words.next(), words.next()) {
            parse_number(weight)?
        } else {
            1.0
        });
        Ok(())
    }

    fn indices(&self, words: Words) -> Result<Vec<usize>> {
        let count = self.points.len() as i64;
        let passed = self.passed as i64;
        let index = |word: &str| match word.split('/').next().unwrap_or("").parse::<i64>() {
            Ok(index) if (1..=count).contains(&index) => Ok(index as usize - 1),
            Ok(index) if (-passed..0).contains(&index) => Ok((passed + index) as usize),
            Ok(index) => bail!("there is no vertex {index}; the file has {count}"),
            Err(_) => bail!("{} is not a vertex number", excerpt(word)),
        };
        words.map(index).collect()
    }
}

/// A `curv` statement with what has been said about it.
struct Pending {
    line: usize,
    range: [f64; 2],
    indices: Vec<usize>,
    parameters: Option<Vec<f64>>,
}

#[derive(Default)]
struct CurveReader {
    import: Import,
    vertices: Vertices,
    kind: String,
    rational: bool,
    degree: Option<usize>,
    pending: Option<Pending>,
}

pub fn read_curves(text: &str) -> Result<Import> {
    let mut reader = CurveReader { vertices: Vertices::of(text)?, ..CurveReader::default() };
    statements(text, |line, keyword, words| {
        let result = reader.statement(line, keyword, words).map_err(|error| error.at_line(line));
        reader.import.tolerate(result)
    })?;
    reader.finish_curve()?;
    reader.import.cage.points = reader.vertices.points;
    Ok(reader.import)
}

impl CurveReader {
    fn statement(&mut self, line: usize, keyword: &str, mut words: Words) -> Result<()> {
        if matches!(keyword, "cstype" | "deg" | "curv" | "curv2" | "surf" | "end") {
            self.finish_curve()?;
        }
        let mut number =
            |what: &str| parse_number(words.next().ok_or_else(|| Error::new(format!("{what} is missing")))?);
        match keyword {
            "v" => self.vertices.passed += 1,
            "deg" => self.degree = Some(as_count(number("the degree")?, "the degree", 1..=MAX_CURVE_DEGREE)?),
            "curv" => {
                let range = [number("the start parameter")?, number("the end parameter")?];
                self.pending = Some(Pending { line, range, indices: self.vertices.indices(words)?, parameters: None });
            }
            "cstype" => {
                (self.rational, self.kind) = (words.clone().next() == Some("rat"), words.last().unwrap_or("").into())
            }
            "parm" => {
                if let Some(pending) = &mut self.pending {
                    pending.parameters = Some(words.skip(1).map(parse_number).collect::<Result<_>>()?);
                }
            }
            "l" => {
                let points: Vec<Vec3> =
                    self.vertices.indices(words)?.iter().map(|&k| self.vertices.points[k]).collect();
                self.segments_or_polyline(&points, line)?;
            }
            "f" => {
                let mut corners = self.vertices.indices(words)?;
                let point = |k: &mut usize| self.vertices.points[*k];
                corners.extend(corners.first().copied());
                corners.dedup_by_key(point);
                corners.pop();
                ensure_extent!(corners.len() >= 3, "a face needs 3 vertices, not {}", corners.len());
                self.import.cage.polygons.push(CagePolygon { line, corners });
            }
            "surf" => self.import.skip("free-form surface"),
            "p" => {
                let indices = self.vertices.indices(words)?;
                indices.into_iter().try_for_each(|k| self.import.add_point(self.vertices.points[k], "point"))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn finish_curve(&mut self) -> Result<()> {
        let Some(pending) = self.pending.take() else { return Ok(()) };
        if !matches!(self.kind.as_str(), "bspline" | "bezier" | "") {
            self.import.skip(&format!("{} curve", self.kind));
            return Ok(());
        }
        let result = self.curve(&pending).and_then(|curve| self.import.add(curve, pending.line));
        self.import.tolerate(result.map_err(|error| error.at_line(pending.line)))
    }

    fn curve(&self, Pending { range, indices, parameters, .. }: &Pending) -> Result<Curve> {
        let Some(degree) = self.degree else { bail!("the curve has no \"deg\" statement before it") };
        let Some(parameters) = parameters.as_ref().filter(|parameters| parameters.len() >= 2) else {
            bail!("the curve has no \"parm u\" statement with its knots; the file may be cut short")
        };
        let knots = match self.kind.as_str() {
            "bezier" => {
                let inner = parameters.iter().flat_map(|&knot| std::iter::repeat_n(knot, degree));
                [parameters[0]].into_iter().chain(inner).chain([parameters[parameters.len() - 1]]).collect()
            }
            // Blender 4 writes four more knots than points whatever the degree. They are even, and clamped if it begins twice.
            _ if degree != 3
                && parameters.len() == indices.len() + 4
                && *range == [0.0, 1.0]
                && indices.len() > degree =>
            {
                match parameters[0] == parameters[1] {
                    true => Basis::uniform(degree, indices.len() - degree).knots,
                    false => (0..=indices.len() + degree)
                        .map(|k| (k as f64 - degree as f64) / (indices.len() - degree) as f64)
                        .collect(),
                }
            }
            _ => parameters.clone(),
        };
        let weights = indices.iter().filter(|_| self.rational).map(|&k| self.vertices.weights[k]).collect();
        let curve =
            Curve::new(degree, knots.clone(), indices.iter().map(|&k| self.vertices.points[k]).collect(), weights)?;
        curve.between(Basis { degree, knots }.range(), *range)
    }

    /// Programs write a polyline as one statement, or as a run of single segments; those are put together again.
    fn segments_or_polyline(&mut self, points: &[Vec3], line: usize) -> Result<()> {
        match points {
            &[start, end] => self.import.add_segment(start, end, line),
            _ => self.import.add_polyline(points, line)?,
        }
        Ok(())
    }
}

#[cfg(feature = "gui")]
pub fn has_polygons(text: &str) -> bool {
    text.lines().any(|line| line.split_whitespace().next() == Some("f"))
}

pub fn read_mesh(text: &str) -> Result<Vec<Triangle>> {
    let mut vertices = Vertices::of(text)?;
    let mut triangles = vec![];
    statements(text, |_, keyword, words| {
        match keyword {
            "v" => vertices.passed += 1,
            "f" => triangles.extend(Triangle::filling(&vertices.indices(words)?, &vertices.points)),
            _ => {}
        }
        Ok(())
    })?;
    Ok(triangles)
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "# Polypatch mesh, in millimetres")?;
    mesh.shared.iter().try_for_each(|&point| write_point(point, out))?;
    Ok(mesh.map_parts(|part| group(mesh, &part)).try_for_each(|text| out.write_all(&text?))?)
}

fn write_point(point: Vec3, out: &mut dyn Write) -> std::io::Result<()> {
    writeln!(out, "v {} {} {}", point.x, point.y, point.z)
}

fn group(mesh: &Mesh, part: &FaceMesh) -> std::io::Result<Vec<u8>> {
    let mut out = vec![];
    // A name ends at a line break, a comment sign or a backslash, and a space would make two groups of it.
    let breaks_name =
        |character: char| character.is_whitespace() || character.is_control() || "#\\".contains(character);
    writeln!(out, "g {}", part.name.replace(breaks_name, "_"))?;
    mesh.inner(part).try_for_each(|vertex| write_point(vertex.position, &mut out))?;
    for normal in part.vertices.iter().map(|vertex| vertex.normal.cast::<f32>()) {
        writeln!(out, "vn {} {} {}", normal.x, normal.y, normal.z)?;
    }
    let corner = |(point, normal): (&u32, usize)| format!("{}//{normal}", point + 1);
    let corners: Vec<String> = part.points.iter().zip(part.first_vertex + 1..).map(corner).collect();
    for [a, b, c] in part.triangles.iter().map(|triangle| triangle.map(|k| &corners[k as usize])) {
        writeln!(out, "f {a} {b} {c}")?;
    }
    Ok(out)
}
