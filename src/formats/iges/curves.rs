//! Arcs (100), composite curves (102), conics (104), polylines (106), lines (110) and splines (112, 126).

use std::f64::consts::TAU;

use nalgebra::{Matrix2, Matrix4};

use super::parse::{Entity, File, placed};
use crate::error::{Error, Result, bail, ensure};
use crate::formats::numbers::as_count;
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVE_POINTS};
use crate::math::precision::{NEGLIGIBLE, SLIGHT_ROUNDING};
use crate::math::{Basis, Curve, Piecewise, Vec2, Vec3, lerp, shapes};

/// Composite curves hold each other this deep at most. Each level can multiply the work.
const MAX_LEVELS: usize = 4;

/// A curve before its matrix, with the range of its parameter in the file.
pub struct CurveRead {
    pub curve: Curve,
    pub range: [f64; 2],
    pace: Pace,
}

/// How the file's parameter runs along a curve.
enum Pace {
    /// In proportion to the curve's own.
    Even,
    Angle,
    /// Through the ranges of these in turn, which meet at these parameters of the whole.
    Composite {
        links: Vec<CurveRead>,
        joints: Vec<f64>,
    },
}

impl CurveRead {
    fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    /// The curve's own parameter at a fraction of the file's range.
    pub fn parameter(&self, fraction: f64) -> f64 {
        match &self.pace {
            Pace::Even => fraction,
            Pace::Angle => shapes::arc_parameter(fraction, self.width(), self.curve.points.len() / 2),
            Pace::Composite { links, joints } => {
                let (mut index, mut along) = (0, fraction * self.width());
                while index + 1 < links.len() && along > links[index].width() {
                    along -= links[index].width();
                    index += 1;
                }
                lerp(joints[index], joints[index + 1], links[index].parameter(along / links[index].width()))
            }
        }
    }
}

impl Entity {
    /// `None` if it is no single curve.
    pub fn curve(&self) -> Result<Option<CurveRead>> {
        let plain = |curve| CurveRead { curve, range: [0.0, 1.0], pace: Pace::Even };
        Ok(Some(match (self.kind, self.form) {
            (100, _) => {
                let flat = |index: usize| -> Result<Vec3> {
                    Ok(Vec3::new(self.number(index)?, self.number(index + 1)?, self.number(1)?))
                };
                let center = flat(2)?;
                let start = flat(4)? - center;
                let end = flat(6)? - center;
                arc(
                    center,
                    [Vec3::x(), Vec3::y()].map(|axis| axis * start.norm()),
                    [start, end].map(|end| end.y.atan2(end.x)),
                )?
            }
            (104, _) => self.conic()?,
            (106, 11..=13 | 63) => plain(shapes::polyline(&self.polyline()?)?),
            (110, 0) => plain(shapes::line(self.point(1)?, self.point(4)?)?),
            (112, _) => self.cubic_spline()?,
            (126, _) => self.spline()?,
            _ => return Ok(None),
        }))
    }

    /// The points of entity 106.
    pub fn polyline(&self) -> Result<Vec<Vec3>> {
        // Pairs at one height, triples, or triples that each have a vector after them.
        let layout = as_count(self.number(1)?, "the kind of data", 1..=3)?;
        let vertex = |k: usize| match layout {
            1 => Ok(Vec3::new(self.number(4 + 2 * k)?, self.number(5 + 2 * k)?, self.number(3)?)),
            2 => self.point(3 + 3 * k),
            _ => self.point(3 + 6 * k),
        };
        (0..self.count(2, "the number of points")?).map(vertex).collect()
    }

    /// A x² + B x y + C y² + D x + E y + F = 0 between two points; an ellipse runs counter-clockwise.
    fn conic(&self) -> Result<CurveRead> {
        let [a, b, c, d, e, f, z, x0, y0, x1, y1] = self.numbers(1, 11)?[..] else {
            bail!("the conic has too few parameters")
        };
        let quadratic = Matrix2::new(a, b / 2.0, b / 2.0, c);
        let linear = Vec2::new(d, e);
        let value = |at: Vec2| at.dot(&(quadratic * at + linear)) + f;
        let start = Vec2::new(x0, y0);
        let end = Vec2::new(x1, y1);
        let center = quadratic.try_inverse().map(|inverse| inverse * linear / -2.0);
        if let Some(center) = center.filter(|_| quadratic.determinant() > SLIGHT_ROUNDING * quadratic.norm_squared()) {
            let turn = if b == 0.0 { 0.0 } else { 0.5 * b.atan2(a - c) };
            let directions = [Vec2::new(turn.cos(), turn.sin()), Vec2::new(-turn.sin(), turn.cos())];
            let radii = directions
                .map(|direction| direction * (-value(center) / direction.dot(&(quadratic * direction))).sqrt());
            let angle = |at: Vec2| radii.map(|radius| (at - center).dot(&radius) / radius.norm_squared());
            return arc(
                center.push(z),
                radii.map(|radius| radius.push(0.0)),
                [start, end].map(angle).map(|[cos, sin]| sin.atan2(cos)),
            );
        }
        // The end tangents meet in the middle control point. Its weight follows from the equation's values there and
        // on the chord.
        let [first, last] = [start, end].map(|at| quadratic * at * 2.0 + linear);
        let Some(tangents) = Matrix2::new(first.x, first.y, last.x, last.y).try_inverse() else {
            return Err(Error::degenerate("the conic is a line or a point"));
        };
        let apex = tangents * Vec2::new(first.dot(&start), last.dot(&end));
        let weight = (-value((start + end) / 2.0) / value(apex)).sqrt();
        let points = [start, apex, end].map(|at| at.push(z)).into();
        let curve = Curve::new(2, Basis::uniform(2, 1).knots, points, vec![1.0, weight, 1.0])?;
        Ok(CurveRead { curve, range: [0.0, 1.0], pace: Pace::Even })
    }

    /// Cubics by their coefficients, from the start of each span.
    fn cubic_spline(&self) -> Result<CurveRead> {
        let count = as_count(self.number(4)?, "the number of spans", 1..=MAX_CURVE_POINTS / 4)?;
        let breaks = self.numbers(5, count + 1)?;
        ensure!(
            breaks.windows(2).all(|pair| pair[1] - pair[0] > NEGLIGIBLE * (breaks[count] - breaks[0])),
            "the knots do not rise"
        );
        let span = |k: usize| -> Result<Piecewise> {
            let numbers = self.numbers(6 + count + 12 * k, 12)?;
            let coefficients = [0, 1, 2, 3].map(|power| Vec3::from_fn(|axis, _| numbers[4 * axis + power]));
            Ok(Piecewise::bezier(&cubic_points(coefficients, breaks[k + 1] - breaks[k])))
        };
        let range = [breaks[0], breaks[count]];
        let joints: Vec<f64> = breaks.iter().map(|knot| (knot - range[0]) / (range[1] - range[0])).collect();
        let Curve { basis, points, .. } =
            Piecewise::joined((0..count).map(span).collect::<Result<_>>()?, &joints).to_curve();
        Ok(CurveRead { curve: Curve::new(3, basis.knots, points, vec![])?, range, pace: Pace::Even })
    }

    fn spline(&self) -> Result<CurveRead> {
        let count = self.count(1, "the number of control points")? + 1;
        let degree = as_count(self.number(2)?, "the degree", 1..=MAX_CURVE_DEGREE)?;
        let knots = self.numbers(7, count + degree + 1)?;
        let first_weight = 7 + knots.len();
        let points = self.numbers(first_weight + count, 3 * count)?.chunks(3).map(Vec3::from_column_slice).collect();
        let curve = Curve::new(degree, knots.clone(), points, self.numbers(first_weight, count)?)?;
        let range = [self.number(first_weight + 4 * count)?, self.number(first_weight + 4 * count + 1)?];
        Ok(CurveRead { curve: curve.between(Basis { degree, knots }.range(), range)?, range, pace: Pace::Even })
    }
}

/// The Bézier points of the cubic with these coefficients, from 0 to `width`.
pub fn cubic_points(coefficients: [Vec3; 4], width: f64) -> [Vec3; 4] {
    let [a, b, c, d] = [0, 1, 2, 3].map(|power| coefficients[power] * width.powi(power as i32));
    [a, a + b / 3.0, a + (b * 2.0 + c) / 3.0, a + b + c + d]
}

fn arc(center: Vec3, [x, y]: [Vec3; 2], [start, end]: [f64; 2]) -> Result<CurveRead> {
    /// In radians.
    const HAIR: f64 = 1e-8;
    // Ten digits can put the end of a whole turn a hair to either side of its start.
    let sweep = Some((end - start).rem_euclid(TAU)).filter(|sweep| (HAIR..TAU - HAIR).contains(sweep)).unwrap_or(TAU);
    let start = if start > -HAIR { start } else { start + TAU };
    Ok(CurveRead {
        curve: shapes::arc(center, x, y, start, start + sweep)?,
        range: [start, start + sweep],
        pace: Pace::Angle,
    })
}

impl File {
    /// The pieces of a curve, placed by its own matrices and then by `outer`.
    pub fn curves(&self, entity: &Entity, outer: &Matrix4<f64>) -> Result<Vec<Curve>> {
        let mut curves = vec![];
        self.gather(entity, outer, 0, &mut curves)?;
        Ok(curves.into_iter().map(|read| read.curve).collect())
    }

    fn gather(&self, entity: &Entity, outer: &Matrix4<f64>, level: usize, curves: &mut Vec<CurveRead>) -> Result<()> {
        ensure!(level < MAX_LEVELS, "the entity contains itself, in a circle");
        ensure!(curves.len() < MAX_CURVE_POINTS, "a boundary has more than {MAX_CURVE_POINTS} curves");
        let placement = outer * self.transform(entity)?;
        match entity.kind {
            102 => {
                for member in entity.list(1, "the number of curves")? {
                    self.gather(self.entity(member)?, &placement, level + 1, curves)?;
                }
            }
            // A composite curve may hold points, which add nothing to it.
            116 => {}
            kind => {
                let Some(read) = entity.curve().map_err(|error| error.at_line(entity.line))? else {
                    bail!("a curve is an entity {kind}, which cannot be read")
                };
                curves.push(CurveRead { curve: read.curve.mapped(|point| placed(&placement, point)), ..read });
            }
        }
        Ok(())
    }

    /// One curve, placed by its own matrices.
    pub fn single_curve(&self, entity: &Entity) -> Result<CurveRead> {
        let mut links = vec![];
        self.gather(entity, &Matrix4::identity(), 0, &mut links)?;
        if entity.kind != 102 && links.len() == 1 {
            return Ok(links.remove(0));
        }
        let curve = Curve::joined(links.iter().map(|link| link.curve.clone()).collect())?;
        let joints = Piecewise::even_joints(&links.iter().map(|link| link.curve.to_piecewise()).collect::<Vec<_>>());
        let range = [0.0, links.iter().map(CurveRead::width).sum()];
        Ok(CurveRead { curve, range, pace: Pace::Composite { links, joints } })
    }
}
