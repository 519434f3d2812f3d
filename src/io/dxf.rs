//! The curves of a text DXF file.

use std::collections::HashMap;
use std::f64::consts::TAU;

use nalgebra::{Affine3, Matrix3, Rotation3};

use super::Import;
use super::numbers::{as_count, parse_coordinate};
use super::text::excerpt;
use crate::error::{Error, Result, bail, ensure};
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVES, MAX_NESTING};
use crate::math::{Curve, Vec3, shapes, unit};

/// Millimetres per unit, by the value of $INSUNITS. A file without units is taken to be in millimetres.
const UNITS: [f64; 17] =
    [1.0, 25.4, 304.8, 1_609_344.0, 1.0, 10.0, 1e3, 1e6, 25.4e-6, 25.4e-3, 914.4, 1e-7, 1e-6, 1e-3, 100.0, 1e4, 1e5];

/// The groups from one code 0 to the next: code, value and line.
struct Entity<'a> {
    kind: &'a str,
    line: usize,
    groups: Vec<(i32, &'a str, usize)>,
}

impl Entity<'_> {
    fn all(&self, code: i32) -> Result<Vec<f64>> {
        self.groups
            .iter()
            .filter(|group| group.0 == code)
            .map(|&(_, value, line)| parse_coordinate(value).map_err(|error| error.at_line(line)))
            .collect()
    }

    fn number(&self, code: i32, default: f64) -> Result<f64> {
        Ok(self.all(code)?.first().copied().unwrap_or(default))
    }

    fn flag(&self, bit: u32) -> Result<bool> {
        Ok(self.number(70, 0.0)? as u32 & bit != 0)
    }

    fn name(&self) -> &str {
        self.groups.iter().find(|group| group.0 == 2).map_or("", |group| group.1)
    }

    fn points(&self, code: i32) -> Result<Vec<Vec3>> {
        let (x, y, z) = (self.all(code)?, self.all(code + 10)?, self.all(code + 20)?);
        ensure!(
            x.len() == y.len() && (z.is_empty() || z.len() == x.len()),
            "a point of the {} lacks a coordinate",
            self.kind
        );
        Ok((0..x.len()).map(|k| Vec3::new(x[k], y[k], z.get(k).copied().unwrap_or(0.0))).collect())
    }

    fn point(&self, code: i32) -> Result<Vec3> {
        self.points(code)?
            .first()
            .copied()
            .ok_or_else(|| Error::new(format!("the {} lacks its point with code {code}", self.kind)))
    }

    /// The entity's own coordinate system, by DXF's arbitrary axis rule.
    fn plane(&self) -> Result<Matrix3<f64>> {
        let normal = unit(self.points(210)?.first().copied().unwrap_or(Vec3::z()));
        ensure!(normal != Vec3::zeros(), "the extrusion direction is zero");
        let x = unit(if normal.xy().amax() < 1.0 / 64.0 { Vec3::y() } else { Vec3::z() }.cross(&normal));
        Ok(Matrix3::from_columns(&[x, normal.cross(&x), normal]))
    }
}

fn entities(text: &str) -> Result<Vec<Entity<'_>>> {
    ensure!(!text.starts_with("AutoCAD Binary DXF"), "this is binary DXF; save it as text DXF");
    let double_spaced = text.lines().skip(1).step_by(2).all(|line| line.trim().is_empty());
    let mut lines = (1..).zip(text.lines().map(str::trim)).step_by(1 + usize::from(double_spaced));
    let mut entities: Vec<Entity> = vec![];
    let mut last = 1;
    while let Some((line, code)) = lines.find(|(_, code)| !code.is_empty() && !code.starts_with('#')) {
        last = line;
        let Ok(code) = code.parse::<i32>() else {
            if entities.is_empty() {
                continue;
            }
            return Err(Error::new(format!("{} is not a group code", excerpt(code))).at_line(line));
        };
        // Only text can be empty, so before any other value a blank line is just that.
        let is_text = matches!(code, 1..=9 | 100..=102 | 300..=369 | 410..=419 | 430..=439 | 470..=481 | 999..=1009);
        let Some((line, value)) = lines.find(|(_, value)| is_text || !value.is_empty()) else { break };
        match entities.last_mut() {
            _ if code == 0 && value == "EOF" => return Ok(entities),
            _ if code == 0 => entities.push(Entity { kind: value, line, groups: vec![] }),
            Some(entity) => entity.groups.push((code, value, line)),
            None => {}
        }
    }
    match entities.last() {
        Some(entity) if entity.kind == "ENDSEC" && entities.iter().any(|entity| entity.name() == "ENTITIES") => {
            Ok(entities)
        }
        _ => Err(Error::new("the file ends before EOF; it may be cut short").at_line(last)),
    }
}

struct Reader<'a> {
    import: Import,
    /// Each block's first entry is its BLOCK entity.
    blocks: HashMap<&'a str, &'a [Entity<'a>]>,
    visited: usize,
}

pub fn read(text: &str) -> Result<Import> {
    let entities = entities(text)?;
    let section = |name: &str| {
        entities
            .split(|entity| entity.kind == "ENDSEC")
            .find(|section| section.first().is_some_and(|head| head.name() == name))
            .unwrap_or(&[])
    };
    let header = section("HEADER").first().map_or(&[][..], |header| &header.groups);
    let units = match header.windows(2).find(|pair| pair[0].1 == "$INSUNITS").map(|pair| pair[1]) {
        Some((_, value, line)) => parse_coordinate(value)
            .and_then(|value| as_count(value, "$INSUNITS", 0..=UNITS.len() - 1))
            .map_err(|error| error.at_line(line))?,
        None => 0,
    };
    let blocks = section("BLOCKS")
        .get(1..)
        .unwrap_or(&[])
        .split(|entity| entity.kind == "ENDBLK")
        .filter_map(|block| Some((block.first()?.name(), block)));
    let mut reader = Reader { import: Import::default(), blocks: blocks.collect(), visited: 0 };
    reader.read(
        section("ENTITIES").get(1..).unwrap_or(&[]),
        &affine(Matrix3::identity() * UNITS[units], Vec3::zeros()),
        0,
    )?;
    Ok(reader.import)
}

fn affine(linear: Matrix3<f64>, shift: Vec3) -> Affine3<f64> {
    Affine3::from_matrix_unchecked(linear.to_homogeneous().append_translation(&shift))
}

impl Reader<'_> {
    fn read(&mut self, entities: &[Entity], placement: &Affine3<f64>, depth: usize) -> Result<()> {
        for (k, entity) in entities.iter().enumerate() {
            self.visited += 1;
            ensure!(self.visited <= 4 * MAX_CURVES, "the blocks unfold to more than {MAX_CURVES} curves");
            self.entity(entity, &entities[k + 1..], placement, depth).map_err(|error| error.at_line(entity.line))?;
        }
        Ok(())
    }

    fn entity(&mut self, entity: &Entity, following: &[Entity], placement: &Affine3<f64>, depth: usize) -> Result<()> {
        let place = |point: Vec3| placement.transform_point(&point.into()).coords;
        let curve = match entity.kind {
            "LINE" => shapes::line(entity.point(10)?, entity.point(11)?)?,
            "CIRCLE" | "ARC" => {
                let (plane, radius) = (entity.plane()?, entity.number(40, 0.0)?);
                let [start, end] = [entity.number(50, 0.0)?, entity.number(51, 0.0)?].map(f64::to_radians);
                shapes::arc(plane * entity.point(10)?, plane.column(0) * radius, plane.column(1) * radius, start, end)?
            }
            "ELLIPSE" => {
                let major = entity.point(11)?;
                let minor = entity.plane()?.column(2).cross(&major) * entity.number(40, 1.0)?;
                shapes::arc(entity.point(10)?, major, minor, entity.number(41, 0.0)?, entity.number(42, TAU)?)?
            }
            "SPLINE" => spline(entity)?,
            "LWPOLYLINE" => return self.polyline(entity, light_vertices(entity)?, entity.plane()?, &place),
            "POLYLINE" if !entity.flag(16 | 64)? => {
                let (mut vertices, spatial) = (vec![], entity.flag(8)?);
                for vertex in following.iter().take_while(|next| next.kind == "VERTEX") {
                    let mut point = vertex.point(10)?;
                    point.z = if spatial { point.z } else { entity.number(30, 0.0)? };
                    // A smoothed polyline lists its control frame too.
                    vertices.extend((!vertex.flag(16)?).then_some((point, vertex.number(42, 0.0)?)));
                }
                return self.polyline(
                    entity,
                    vertices,
                    if spatial { Matrix3::identity() } else { entity.plane()? },
                    &place,
                );
            }
            "POINT" => return self.import.add_point(place(entity.point(10)?), "POINT"),
            "INSERT" => return self.insert(entity, placement, depth),
            "VERTEX" | "SEQEND" | "VIEWPORT" => return Ok(()),
            kind => {
                self.import.skip(kind);
                return Ok(());
            }
        };
        self.import.add(curve.mapped(place), entity.line)
    }

    fn insert(&mut self, entity: &Entity, placement: &Affine3<f64>, depth: usize) -> Result<()> {
        let name = excerpt(entity.name());
        let Some(&block) = self.blocks.get(entity.name()) else { bail!("the block {name} is not defined") };
        ensure!(depth < MAX_NESTING, "the block {name} contains itself, or blocks nest deeper than {MAX_NESTING}");
        if entity.number(70, 1.0)? > 1.0 || entity.number(71, 1.0)? > 1.0 {
            self.import.skip("array of block copies beyond its first");
        }
        let scale = Matrix3::from_diagonal(&Vec3::new(
            entity.number(41, 1.0)?,
            entity.number(42, 1.0)?,
            entity.number(43, 1.0)?,
        ));
        let linear =
            entity.plane()? * Rotation3::from_axis_angle(&Vec3::z_axis(), entity.number(50, 0.0)?.to_radians()) * scale;
        let base = block[0].points(10)?.first().copied().unwrap_or_default();
        self.read(
            &block[1..],
            &(placement * affine(linear, entity.plane()? * entity.point(10)? - linear * base)),
            depth + 1,
        )
    }

    /// Each vertex has the bulge of the segment that it starts: the tangent of a quarter of the arc's angle.
    fn polyline(
        &mut self,
        entity: &Entity,
        mut vertices: Vec<(Vec3, f64)>,
        plane: Matrix3<f64>,
        place: &dyn Fn(Vec3) -> Vec3,
    ) -> Result<()> {
        if entity.flag(1)? && vertices.first().map(|vertex| vertex.0) != vertices.last().map(|vertex| vertex.0) {
            vertices.push(vertices[0]);
        }
        if vertices.iter().all(|vertex| vertex.1 == 0.0) {
            return self
                .import
                .add_polyline(&vertices.iter().map(|vertex| place(plane * vertex.0)).collect::<Vec<_>>(), entity.line);
        }
        for pair in vertices.windows(2) {
            let ((start, bulge), end) = (pair[0], pair[1].0);
            let segment = if bulge.abs() < 1e-6 {
                shapes::line(start, end)?
            } else {
                let center =
                    (start + end) / 2.0 + Vec3::z().cross(&(end - start)) * ((1.0 - bulge * bulge) / (4.0 * bulge));
                shapes::arc(
                    center,
                    start - center,
                    Vec3::z().cross(&(start - center)) * bulge.signum(),
                    0.0,
                    4.0 * bulge.abs().atan(),
                )?
            };
            self.import.add(segment.mapped(|point| place(plane * point)), entity.line)?;
        }
        Ok(())
    }
}

fn light_vertices(entity: &Entity) -> Result<Vec<(Vec3, f64)>> {
    let elevation = Vec3::z() * entity.number(38, 0.0)?;
    let mut vertices: Vec<(Vec3, f64)> = entity.points(10)?.iter().map(|point| (point + elevation, 0.0)).collect();
    let mut seen = 0;
    for &(code, value, _) in &entity.groups {
        seen += usize::from(code == 10);
        if code == 42 && seen > 0 {
            vertices[seen - 1].1 = parse_coordinate(value)?;
        }
    }
    Ok(vertices)
}

fn spline(entity: &Entity) -> Result<Curve> {
    let (controls, mut fit_points) = (entity.points(10)?, entity.points(11)?);
    if controls.is_empty() && !fit_points.is_empty() {
        fit_points.extend(entity.flag(1)?.then_some(fit_points[0]));
        return shapes::through(&fit_points);
    }
    let degree = as_count(entity.number(71, 3.0)?, "the degree", 1..=MAX_CURVE_DEGREE)?;
    Curve::new(degree, entity.all(40)?, controls, entity.all(41)?)
}
