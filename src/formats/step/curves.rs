//! The geometry of STEP's curve entities, in the file's own length unit.

use nalgebra::{Isometry3, Matrix3, Matrix4, Rotation3};

use super::parse::{File, Instance, Value, list, number, numbers};
use crate::error::{Result, bail, ensure, ensure_extent};
use crate::formats::numbers::as_count;
use crate::formats::text::excerpt;
use crate::geometry::Axes;
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVE_POINTS, MAX_NESTING};
use crate::math::precision::{MIN_DIVISOR, NEGLIGIBLE, SAME_PARAMETER, SIX_DIGITS};
use crate::math::{Basis, Curve, Vec3, any_perpendicular, lerp, min_by_score, polygon, reject, shapes, unit};

/// A vertex this near to a curve's end, as a fraction of its range, is at that end.
const AT_AN_END: f64 = 1e-4;

pub enum CurveGeometry {
    Line {
        origin: Vec3,
        velocity: Vec3,
    },
    Conic {
        center: Vec3,
        x: Vec3,
        y: Vec3,
    },
    OpenConic(OpenConic),
    /// With the range of its parameter in the file.
    Spline(Curve, [f64; 2]),
    Polyline(Vec<Vec3>),
    /// Already cut to length; there are two parts where a closed spline is cut across its seam.
    Parts(Vec<Curve>),
    Unsupported(String),
}

/// A parabola, `origin + x t² + 2 y t`, or a branch of a hyperbola, `origin + x cosh t + y sinh t`.
pub struct OpenConic {
    origin: Vec3,
    x: Vec3,
    y: Vec3,
    is_parabola: bool,
}

impl OpenConic {
    fn parameter_of(&self, point: Vec3) -> f64 {
        let height = (point - self.origin).dot(&self.y) / self.y.norm_squared();
        if self.is_parabola { height / 2.0 } else { height.asinh() }
    }

    /// The control points are the polar form's values at the pairs of ends.
    fn between(&self, [from, to]: [f64; 2]) -> Result<Curve> {
        let weight = |a: f64, b: f64| if self.is_parabola { 1.0 } else { ((a - b) / 2.0).cosh() };
        let point = |(a, b): (f64, f64)| match self.is_parabola {
            true => self.origin + self.x * (a * b) + self.y * (a + b),
            false => self.origin + (self.x * ((a + b) / 2.0).cosh() + self.y * ((a + b) / 2.0).sinh()) / weight(a, b),
        };
        let points = [(from, from), (from, to), (to, to)].map(point);
        Curve::new(2, Basis::uniform(2, 1).knots, points.into(), vec![1.0, weight(from, to), 1.0])
    }
}

#[derive(Clone, Copy)]
pub enum Trim {
    Point(Vec3),
    Parameter(f64),
}

struct Trimming {
    basis: CurveGeometry,
    trims: [Trim; 2],
    backwards: bool,
}

#[derive(Clone, Copy)]
pub struct Reader<'f, 'a> {
    pub file: &'f File<'a>,
    /// The file's angle unit.
    pub radians: f64,
}

pub fn is_false(value: Option<&Value>) -> bool {
    matches!(value, Some(Value::Enumeration("F")))
}

/// A spline's knots: those that it lists with their multiplicities, or else those that its kind stands for.
pub fn knots(instance: &Instance, degree: usize, count: usize, listed: Option<[&Value; 2]>) -> Result<Vec<f64>> {
    let Some([multiplicities, values]) = listed else {
        let is = |kind: &str| instance.records.iter().any(|record| record.kind.starts_with(kind));
        let knot = |k: usize| {
            if is("UNIFORM_") {
                k as f64 - degree as f64
            } else if is("BEZIER_") {
                (k.saturating_sub(1).min(count.saturating_sub(1)) / degree) as f64
            } else {
                k.saturating_sub(degree).min(count.saturating_sub(degree).max(1)) as f64
            }
        };
        return Ok((0..count + degree + 1).map(knot).collect());
    };
    let mut knots = vec![];
    for (count, knot) in numbers(Some(multiplicities))?.into_iter().zip(numbers(Some(values))?) {
        knots.extend(std::iter::repeat_n(knot, as_count(count, "a knot's multiplicity", 1..=degree + 1)?));
        ensure!(knots.len() <= 2 * MAX_CURVE_POINTS, "the spline has too many knots");
    }
    Ok(knots)
}

/// A polyline's parameter counts its segments. On a closed one, the way leads on across its start.
fn polyline_between(points: &[Vec3], from: f64, to: f64) -> Vec<Vec3> {
    let segments = points.len() - 1;
    let [from, mut to] = [from, to].map(|t| t.clamp(0.0, segments as f64));
    if to <= from && points[0] == points[segments] {
        to += segments as f64;
    }
    let vertex = |k: usize| points[if k > segments { k - segments } else { k }];
    let at = |t: f64| vertex(t as usize).lerp(&vertex(t.ceil() as usize), t.fract());
    let (low, high) = (from.min(to), from.max(to));
    let within = (low as usize + 1..high.ceil() as usize).map(vertex);
    [at(low)].into_iter().chain(within).chain([at(high)]).collect()
}

impl CurveGeometry {
    /// As one curve, if it has ends.
    pub fn into_curve(self) -> Result<Curve> {
        match self {
            Self::Conic { center, x, y } => shapes::arc(center, x, y, 0.0, 0.0),
            Self::Spline(curve, _) => Ok(curve),
            Self::Polyline(points) => shapes::polyline(&points),
            Self::Parts(parts) => Curve::joined(parts),
            Self::Line { .. } | Self::OpenConic(_) => bail!("a curve has no ends"),
            Self::Unsupported(kind) => bail!("a curve is of the kind {}, which cannot be read", excerpt(&kind)),
        }
    }
}

impl Reader<'_, '_> {
    /// A CARTESIAN_POINT or a DIRECTION.
    pub fn coordinates(&self, value: Option<&Value>) -> Result<Vec3> {
        if let Some(point) = self.file.point(value) {
            return Ok(point.into());
        }
        let instance = self.file.follow(value)?;
        let Some(record) = instance.record("CARTESIAN_POINT").or(instance.record("DIRECTION")) else {
            bail!("a point or direction was expected, not {}", instance.kind())
        };
        let numbers = numbers(record.last()).map_err(|error| error.at_line(instance.line))?;
        ensure!(
            (2..=3).contains(&numbers.len()),
            "the point on line {} has {} coordinates",
            instance.line,
            numbers.len()
        );
        Ok(Vec3::from_fn(|axis, _| numbers.get(axis).copied().unwrap_or(0.0)))
    }

    pub fn placement(&self, value: Option<&Value>) -> Result<Isometry3<f64>> {
        let instance = self.file.follow(value)?;
        let direction = |value: Option<&Value>, default| {
            if let Some(Value::Reference(_)) = value { self.coordinates(value).map(unit) } else { Ok(default) }
        };
        let (record, z, x) = match (instance.record("AXIS2_PLACEMENT_3D"), instance.record("AXIS2_PLACEMENT_2D")) {
            (Some(record), _) => (record, direction(record.get(2), Vec3::z())?, direction(record.get(3), Vec3::x())?),
            (_, Some(record)) => (record, Vec3::z(), direction(record.get(2), Vec3::x())?),
            _ => bail!("a placement was expected, not {}", instance.kind()),
        };
        ensure!(z != Vec3::zeros(), "the placement on line {} has no axis", instance.line);
        let x = if reject(x, z).norm() > NEGLIGIBLE { unit(reject(x, z)) } else { any_perpendicular(z) };
        Ok(Isometry3::from_parts(
            self.coordinates(record.get(1))?.into(),
            Rotation3::from_basis_unchecked(&[x, z.cross(&x), z]).into(),
        ))
    }

    /// A placement, or an operator, which may also scale and mirror.
    pub fn transform(&self, value: Option<&Value>) -> Result<Matrix4<f64>> {
        let operator = self.file.follow(value)?.record("CARTESIAN_TRANSFORMATION_OPERATOR_3D");
        let Some([.., x, y, origin, scale, z]) = operator else { return Ok(self.placement(value)?.to_homogeneous()) };
        let direction =
            |value: &Value| matches!(value, Value::Reference(_)).then(|| self.coordinates(Some(value))).transpose();
        let axes = Axes::new(
            self.coordinates(Some(origin))?,
            direction(z)?.unwrap_or(Vec3::z()),
            direction(x)?.unwrap_or(Vec3::x()),
        );
        let y = axes.y * direction(y)?.map_or(1.0, |wanted| wanted.dot(&axes.y).signum());
        let linear = Matrix3::from_columns(&[axes.x, y, axes.z]) * number(Some(scale)).unwrap_or(1.0);
        Ok(linear.to_homogeneous().append_translation(&axes.origin))
    }

    pub fn geometry(&self, instance: &Instance, depth: usize) -> Result<CurveGeometry> {
        self.read(instance, depth).map_err(|error| error.at_line(instance.line))
    }

    fn read(&self, instance: &Instance, depth: usize) -> Result<CurveGeometry> {
        ensure!(depth < MAX_NESTING, "the curve refers to itself, in a circle");
        if instance.record("B_SPLINE_CURVE").is_some() {
            return self.spline(instance);
        }
        if let Some(complex) = instance.record("SURFACE_CURVE").filter(|record| record.len() == 3) {
            return self.geometry(self.file.follow(complex.first())?, depth + 1);
        }
        let Some(super::parse::Record { kind, values: record }) = instance.records.first() else {
            bail!("the entity is empty")
        };
        Ok(match *kind {
            "B_SPLINE_CURVE_WITH_KNOTS" | "BEZIER_CURVE" | "QUASI_UNIFORM_CURVE" | "UNIFORM_CURVE" => {
                self.spline(instance)?
            }
            "LINE" => {
                let Some(vector) = self.file.follow(record.get(2))?.record("VECTOR") else {
                    bail!("the line has no VECTOR")
                };
                CurveGeometry::Line {
                    origin: self.coordinates(record.get(1))?,
                    velocity: unit(self.coordinates(vector.get(1))?) * number(vector.get(2))?,
                }
            }
            "CIRCLE" | "ELLIPSE" => {
                let frame = self.placement(record.get(1))?;
                let a = number(record.get(2))?;
                let b = number(record.last())?;
                CurveGeometry::Conic {
                    center: frame.translation.vector,
                    x: frame.rotation * Vec3::x() * a,
                    y: frame.rotation * Vec3::y() * b,
                }
            }
            "PARABOLA" | "HYPERBOLA" => {
                let frame = self.placement(record.get(1))?;
                CurveGeometry::OpenConic(OpenConic {
                    origin: frame.translation.vector,
                    x: frame.rotation * Vec3::x() * number(record.get(2))?,
                    y: frame.rotation * Vec3::y() * number(record.last())?,
                    is_parabola: *kind == "PARABOLA",
                })
            }
            "POLYLINE" => CurveGeometry::Polyline(self.points(record.get(1))?),
            "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE" => {
                self.geometry(self.file.follow(record.get(1))?, depth + 1)?
            }
            "TRIMMED_CURVE" => {
                let Trimming { basis, trims, backwards } = self.trimming(record, depth)?;
                match self.trimmed(basis, trims, backwards)? {
                    CurveGeometry::Parts(parts) if backwards => {
                        CurveGeometry::Parts(parts.iter().rev().map(Curve::reversed).collect())
                    }
                    CurveGeometry::Polyline(points) if backwards => {
                        CurveGeometry::Polyline(points.into_iter().rev().collect())
                    }
                    forward => forward,
                }
            }
            other => CurveGeometry::Unsupported(other.into()),
        })
    }

    /// A TRIMMED_CURVE on another is taken back to that one's basis. Its parameters count from the other's first trim.
    fn trimming(&self, record: &[Value], depth: usize) -> Result<Trimming> {
        ensure!(depth < MAX_NESTING, "the curve refers to itself, in a circle");
        let by_point = matches!(record.get(5), Some(Value::Enumeration("CARTESIAN")));
        let trim = |value| -> Result<Trim> {
            let choices = list(value)?;
            match choices.iter().find(|choice| matches!(choice, Value::Reference(_)) == by_point).or(choices.first()) {
                point @ Some(Value::Reference(_)) => Ok(Trim::Point(self.coordinates(point)?)),
                parameter => Ok(Trim::Parameter(number(parameter)?)),
            }
        };
        let trims = [trim(record.get(2))?, trim(record.get(3))?];
        let backwards = is_false(record.get(4));
        let basis = self.file.follow(record.get(1))?;
        let Some(inner) = basis.record("TRIMMED_CURVE") else {
            return Ok(Trimming { basis: self.geometry(basis, depth + 1)?, trims, backwards });
        };
        let inner = self.trimming(inner, depth + 1)?;
        let start = self.parameter(&inner.basis, inner.trims[0]);
        let on_basis = |trim: Trim| match trim {
            Trim::Parameter(along) => Trim::Parameter(if inner.backwards { start - along } else { start + along }),
            point => point,
        };
        Ok(Trimming { trims: trims.map(on_basis), backwards: backwards != inner.backwards, basis: inner.basis })
    }

    /// As the file counts it.
    fn parameter(&self, geometry: &CurveGeometry, trim: Trim) -> f64 {
        let point = match trim {
            Trim::Parameter(parameter) => return parameter,
            Trim::Point(point) => point,
        };
        match geometry {
            CurveGeometry::Line { origin, velocity } => (point - origin).dot(velocity) / velocity.norm_squared(),
            CurveGeometry::Conic { center, x, y } => {
                let [cos, sin] = [x, y].map(|axis| (point - center).dot(axis) / axis.norm_squared());
                sin.atan2(cos) / self.radians
            }
            CurveGeometry::OpenConic(conic) => conic.parameter_of(point),
            CurveGeometry::Spline(curve, [from, to]) => lerp(*from, *to, curve.to_piecewise().closest(point)),
            CurveGeometry::Polyline(points) => {
                let feet =
                    points.windows(2).map(|pair| polygon::nearest_on_segment([pair[0], pair[1]], point)).enumerate();
                min_by_score(feet, |(_, foot)| (foot - point).norm()).map_or(0.0, |(k, foot)| {
                    k as f64 + (foot - points[k]).norm() / (points[k + 1] - points[k]).norm().max(MIN_DIVISOR)
                })
            }
            CurveGeometry::Parts(_) | CurveGeometry::Unsupported(_) => 0.0,
        }
    }

    pub fn vertex(&self, value: Option<&Value>) -> Result<Vec3> {
        self.coordinates(self.file.follow(value)?.record("VERTEX_POINT").and_then(<[_]>::last))
    }

    /// The stretch of an EDGE_CURVE between its vertices, in the curve's own direction.
    pub fn edge_geometry(&self, edge: &[Value]) -> Result<CurveGeometry> {
        let ends = [Trim::Point(self.vertex(edge.get(1))?), Trim::Point(self.vertex(edge.get(2))?)];
        let geometry = match self.geometry(self.file.follow(edge.get(3))?, 0)? {
            CurveGeometry::Parts(parts) => CurveGeometry::Spline(Curve::joined(parts)?, [0.0, 1.0]),
            geometry => geometry,
        };
        self.trimmed(geometry, ends, is_false(edge.get(4)))
    }

    pub fn points(&self, value: Option<&Value>) -> Result<Vec<Vec3>> {
        list(value)?.iter().map(|point| self.coordinates(Some(point))).collect()
    }

    /// A simple instance has all attributes in one record after its name; a complex one spreads them over several.
    fn spline(&self, instance: &Instance) -> Result<CurveGeometry> {
        let common = instance.record("B_SPLINE_CURVE").or(instance.records[0].values.get(1..)).unwrap_or(&[]);
        let degree = as_count(number(common.first())?, "the degree", 1..=MAX_CURVE_DEGREE)?;
        let points = self.points(common.get(1))?;
        let listed = instance.record("B_SPLINE_CURVE_WITH_KNOTS").and_then(|record| record.last_chunk::<3>());
        let knots = knots(instance, degree, points.len(), listed.map(|[counts, values, _]| [counts, values]))?;
        let weights =
            instance.record("RATIONAL_B_SPLINE_CURVE").map_or(Ok(vec![]), |record| numbers(record.first()))?;
        let curve = Curve::new(degree, knots.clone(), points, weights)?;
        Ok(CurveGeometry::Spline(curve, Basis { degree, knots }.range()))
    }

    /// The part from one trim to the other, along the curve's own direction unless `backwards`.
    pub fn trimmed(&self, geometry: CurveGeometry, mut trims: [Trim; 2], backwards: bool) -> Result<CurveGeometry> {
        if backwards {
            trims.reverse();
        }
        let [from, to] = trims.map(|trim| self.parameter(&geometry, trim));
        Ok(CurveGeometry::Parts(match geometry {
            CurveGeometry::Line { origin, velocity } => {
                vec![shapes::line(origin + velocity * from, origin + velocity * to)?]
            }
            CurveGeometry::Conic { center, x, y } => {
                vec![shapes::arc(center, x, y, from * self.radians, to * self.radians)?]
            }
            CurveGeometry::OpenConic(conic) => vec![conic.between([from, to])?],
            CurveGeometry::Polyline(points) if points.len() > 1 => {
                return Ok(CurveGeometry::Polyline(polyline_between(&points, from, to)));
            }
            CurveGeometry::Spline(curve, range) => {
                let width = range[1] - range[0];
                // A curve that an edge runs all the way round is closed, if only within the part's tolerance.
                let is_ring = matches!(trims, [Trim::Point(start), Trim::Point(end)] if start == end);
                let closed = is_ring || (curve.start() - curve.end()).norm() < SIX_DIGITS * curve.bounds().diagonal();
                let is_at_an_end = [from - range[0], range[1] - from].iter().any(|rest| *rest < AT_AN_END * width);
                let stretches = if is_ring && is_at_an_end {
                    vec![range]
                } else if closed && to - from < SAME_PARAMETER * width {
                    vec![[from, range[1]], [range[0], to]]
                } else {
                    vec![[from, to]]
                };
                let mut parts: Vec<Curve> =
                    stretches.into_iter().filter_map(|ends| curve.between(range, ends).ok()).collect();
                parts.extend((parts.is_empty() && closed).then_some(curve));
                ensure_extent!(!parts.is_empty(), "the trims leave the curve zero length");
                parts
            }
            bounded => return Ok(bounded),
        }))
    }
}
