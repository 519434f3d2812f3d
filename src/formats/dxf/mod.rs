//! The curves of a DXF file.

mod binary;
mod groups;
mod visibility;

use std::collections::HashMap;
use std::f64::consts::TAU;

use nalgebra::{Affine3, Matrix3, Rotation3};

pub use self::binary::spelled_out;
use self::groups::{Entity, entities};
use self::visibility::{LayerState, Layers, is_in_paper_space, why_hidden};
use super::Import;
use super::numbers::{as_count, parse_coordinate};
use super::text::excerpt;
use crate::error::{Result, bail, ensure};
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVES, MAX_NESTING};
use crate::math::precision::SIX_DIGITS;
use crate::math::{Curve, Vec3, shapes};

/// Millimetres per unit, by the value of $INSUNITS. A file without units is taken to be in millimetres.
#[rustfmt::skip]
const UNITS: [f64; 25] = [
    1.0, 25.4, 304.8, 1_609_344.0, 1.0, 10.0, 1e3, 1e6, 25.4e-6, 25.4e-3, 914.4, 1e-7, 1e-6, 1e-3, 100.0, 1e4, 1e5,
    // The gigametre, astronomical unit, light year and parsec; then the US survey foot, inch, yard and mile.
    1e12, 1.495_978_707e14, 9.460_730_472_580_8e18, 3.085_677_581_491_367e19,
    SURVEY_FOOT, SURVEY_FOOT / 12.0, SURVEY_FOOT * 3.0, SURVEY_FOOT * 5280.0,
];
const SURVEY_FOOT: f64 = 1_200_000.0 / 3937.0;

/// What the blocks that an entity lies within do to it.
#[derive(Clone, Copy)]
struct Nesting {
    placement: Affine3<f64>,
    depth: usize,
    layer: Option<LayerState>,
}

struct Reader<'a> {
    import: Import,
    /// By their names in upper case. Each block's first entry is its BLOCK entity.
    blocks: HashMap<String, &'a [Entity<'a>]>,
    layers: Layers,
    skips_paper_space: bool,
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
        .filter_map(|block| Some((block.first()?.name().to_uppercase(), block)));
    let drawn = section("ENTITIES").get(1..).unwrap_or(&[]);
    let mut reader = Reader {
        import: Import::default(),
        blocks: blocks.collect(),
        layers: Layers::new(section("TABLES"))?,
        skips_paper_space: drawn.iter().any(|entity| !is_in_paper_space(entity) && !is_auxiliary(entity)),
        visited: 0,
    };
    let placement = affine(Matrix3::identity() * UNITS[units], Vec3::zeros());
    reader.read(drawn, Nesting { placement, depth: 0, layer: None })?;
    Ok(reader.import)
}

/// Whether it only belongs to another entity, or to a sheet.
fn is_auxiliary(entity: &Entity) -> bool {
    matches!(entity.kind, "VERTEX" | "SEQEND" | "VIEWPORT")
}

fn affine(linear: Matrix3<f64>, shift: Vec3) -> Affine3<f64> {
    Affine3::from_matrix_unchecked(linear.to_homogeneous().append_translation(&shift))
}

impl Reader<'_> {
    fn read(&mut self, entities: &[Entity], nesting: Nesting) -> Result<()> {
        for (k, entity) in entities.iter().enumerate() {
            self.count_visit()?;
            let result = self.entity(entity, &entities[k + 1..], nesting).map_err(|error| error.at_line(entity.line));
            self.import.tolerate(result)?;
        }
        Ok(())
    }

    fn count_visit(&mut self) -> Result<()> {
        self.visited += 1;
        ensure!(self.visited <= 4 * MAX_CURVES, "the blocks unfold to more than {MAX_CURVES} curves");
        Ok(())
    }

    fn entity(&mut self, entity: &Entity, following: &[Entity], nesting: Nesting) -> Result<()> {
        if is_auxiliary(entity) {
            return Ok(());
        }
        let layer = self.layers.state_of(entity, nesting.layer);
        let on_paper =
            (self.skips_paper_space && nesting.depth == 0 && is_in_paper_space(entity)).then_some("in paper space");
        if let Some(reason) = on_paper.or(why_hidden(entity, layer)?) {
            self.import.skip(reason);
            return Ok(());
        }
        let place = |point: Vec3| nesting.placement.transform_point(&point.into()).coords;
        let curve = match entity.kind {
            "LINE" => shapes::line(entity.point(10)?, entity.point(11)?)?,
            "CIRCLE" | "ARC" => {
                let plane = entity.plane()?;
                let radius = entity.number(40, 0.0)?;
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
                let mut vertices = vec![];
                let spatial = entity.flag(8)?;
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
            "INSERT" => return self.insert(entity, Nesting { layer: Some(layer), ..nesting }),
            kind => {
                self.import.skip(kind);
                return Ok(());
            }
        };
        self.import.add(curve.mapped(place), entity.line)
    }

    fn insert(&mut self, entity: &Entity, Nesting { placement, depth, layer }: Nesting) -> Result<()> {
        let name = excerpt(entity.name());
        let Some(&block) = self.blocks.get(&entity.name().to_uppercase()) else {
            bail!("the block {name} is not defined")
        };
        ensure!(depth < MAX_NESTING, "the block {name} contains itself, or blocks nest deeper than {MAX_NESTING}");
        let scale = Vec3::new(entity.number(41, 1.0)?, entity.number(42, 1.0)?, entity.number(43, 1.0)?);
        let turn = entity.plane()? * Rotation3::from_axis_angle(&Vec3::z_axis(), entity.number(50, 0.0)?.to_radians());
        let linear = turn * Matrix3::from_diagonal(&scale);
        let base = block[0].points(10)?.first().copied().unwrap_or_default();
        let origin = entity.plane()? * entity.point(10)? - linear * base;
        // An array turns with the block, but its spacing is not scaled.
        let [columns, rows] = [entity.number(70, 1.0)?, entity.number(71, 1.0)?].map(|count| (count as u32).max(1));
        let spacing = [entity.number(44, 0.0)?, entity.number(45, 0.0)?];
        for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row))) {
            self.count_visit()?;
            let offset = turn * Vec3::new(f64::from(column) * spacing[0], f64::from(row) * spacing[1], 0.0);
            self.read(
                &block[1..],
                Nesting { placement: placement * affine(linear, origin + offset), depth: depth + 1, layer },
            )?;
        }
        Ok(())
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
            let (start, bulge) = pair[0];
            let end = pair[1].0;
            let segment = if bulge.abs() < SIX_DIGITS {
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
        let tangent =
            |code: i32| Ok::<_, crate::Error>(entity.points(code)?.into_iter().find(|tangent| tangent.norm() > 0.0));
        let tangents = [tangent(12)?, tangent(13)?];
        let is_closed = entity.flag(1)?;
        fit_points.extend(is_closed.then_some(fit_points[0]));
        return if is_closed && tangents == [None; 2] {
            shapes::through(&fit_points)
        } else {
            shapes::natural_through(&fit_points, tangents)
        };
    }
    let degree = as_count(entity.number(71, 3.0)?, "the degree", 1..=MAX_CURVE_DEGREE)?;
    Curve::new(degree, entity.all(40)?, controls, entity.all(41)?)
}
