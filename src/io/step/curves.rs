//! The geometry of STEP's curve entities, in the file's own length unit.

use nalgebra::{Isometry3, Rotation3};

use super::parse::{File, Instance, Value, list, number, numbers};
use crate::error::{Result, bail, ensure};
use crate::io::numbers::as_count;
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVE_POINTS, MAX_NESTING};
use crate::math::{Basis, Curve, Vec3, any_perpendicular, reject, shapes, unit};

pub enum Geometry {
    Line {
        origin: Vec3,
        velocity: Vec3,
    },
    Conic {
        center: Vec3,
        x: Vec3,
        y: Vec3,
    },
    /// With the range of its parameter in the file.
    Spline(Curve, [f64; 2]),
    Polyline(Vec<Vec3>),
    /// Already cut to length; there are two parts where a closed spline is cut across its seam.
    Parts(Vec<Curve>),
    Unsupported(String),
}

#[derive(Clone, Copy)]
pub enum Trim {
    Point(Vec3),
    Parameter(f64),
}

pub struct Reader<'f, 'a> {
    pub file: &'f File<'a>,
    /// The file's angle unit.
    pub radians: f64,
}

pub fn is_false(value: Option<&Value>) -> bool {
    matches!(value, Some(Value::Enumeration("F")))
}

impl Reader<'_, '_> {
    /// A CARTESIAN_POINT or a DIRECTION.
    pub fn coordinates(&self, value: Option<&Value>) -> Result<Vec3> {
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
        let x = if reject(x, z).norm() > 1e-9 { unit(reject(x, z)) } else { any_perpendicular(z) };
        Ok(Isometry3::from_parts(
            self.coordinates(record.get(1))?.into(),
            Rotation3::from_basis_unchecked(&[x, z.cross(&x), z]).into(),
        ))
    }

    pub fn geometry(&self, instance: &Instance, depth: usize) -> Result<Geometry> {
        self.read(instance, depth).map_err(|error| error.at_line(instance.line))
    }

    fn read(&self, instance: &Instance, depth: usize) -> Result<Geometry> {
        ensure!(depth < MAX_NESTING, "the curve refers to itself, in a circle");
        if instance.record("B_SPLINE_CURVE").is_some() {
            return self.spline(instance);
        }
        let Some((kind, record)) = instance.records.first() else { bail!("the entity is empty") };
        Ok(match *kind {
            "B_SPLINE_CURVE_WITH_KNOTS" | "BEZIER_CURVE" | "QUASI_UNIFORM_CURVE" | "UNIFORM_CURVE" => {
                self.spline(instance)?
            }
            "LINE" => {
                let Some(vector) = self.file.follow(record.get(2))?.record("VECTOR") else {
                    bail!("the line has no VECTOR")
                };
                Geometry::Line {
                    origin: self.coordinates(record.get(1))?,
                    velocity: unit(self.coordinates(vector.get(1))?) * number(vector.get(2))?,
                }
            }
            "CIRCLE" | "ELLIPSE" => {
                let (frame, a, b) = (self.placement(record.get(1))?, number(record.get(2))?, number(record.last())?);
                Geometry::Conic {
                    center: frame.translation.vector,
                    x: frame.rotation * Vec3::x() * a,
                    y: frame.rotation * Vec3::y() * b,
                }
            }
            "POLYLINE" => Geometry::Polyline(self.points(record.get(1))?),
            "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" => {
                self.geometry(self.file.follow(record.get(1))?, depth + 1)?
            }
            "TRIMMED_CURVE" => {
                let by_point = matches!(record.get(5), Some(Value::Enumeration("CARTESIAN")));
                let trim = |value| -> Result<Trim> {
                    let choices = list(value)?;
                    match choices
                        .iter()
                        .find(|choice| matches!(choice, Value::Reference(_)) == by_point)
                        .or(choices.first())
                    {
                        point @ Some(Value::Reference(_)) => Ok(Trim::Point(self.coordinates(point)?)),
                        parameter => Ok(Trim::Parameter(number(parameter)?)),
                    }
                };
                let basis = self.geometry(self.file.follow(record.get(1))?, depth + 1)?;
                self.trimmed(basis, [trim(record.get(2))?, trim(record.get(3))?], is_false(record.get(4)))?
            }
            other => Geometry::Unsupported(other.into()),
        })
    }

    fn points(&self, value: Option<&Value>) -> Result<Vec<Vec3>> {
        list(value)?.iter().map(|point| self.coordinates(Some(point))).collect()
    }

    /// A simple instance has all attributes in one record after its name; a complex one spreads them over several.
    fn spline(&self, instance: &Instance) -> Result<Geometry> {
        let common = instance.record("B_SPLINE_CURVE").or(instance.records[0].1.get(1..)).unwrap_or(&[]);
        let (degree, points) =
            (as_count(number(common.first())?, "the degree", 1..=MAX_CURVE_DEGREE)?, self.points(common.get(1))?);
        let spans = points.len().saturating_sub(degree).max(1);
        let mut knots = vec![];
        if let Some([.., multiplicities, values, _]) = instance.record("B_SPLINE_CURVE_WITH_KNOTS") {
            for (count, knot) in numbers(Some(multiplicities))?.into_iter().zip(numbers(Some(values))?) {
                knots.extend(std::iter::repeat_n(knot, as_count(count, "a knot's multiplicity", 1..=degree + 1)?));
                ensure!(knots.len() <= 2 * MAX_CURVE_POINTS, "the curve has too many knots");
            }
        } else {
            let knot = |k: usize| match () {
                () if instance.record("UNIFORM_CURVE").is_some() => k as f64 - degree as f64,
                () if instance.record("BEZIER_CURVE").is_some() => {
                    (k.saturating_sub(1).min(points.len().saturating_sub(1)) / degree) as f64
                }
                () => k.saturating_sub(degree).min(spans) as f64,
            };
            knots = (0..points.len() + degree + 1).map(knot).collect();
        }
        let weights =
            instance.record("RATIONAL_B_SPLINE_CURVE").map_or(Ok(vec![]), |record| numbers(record.first()))?;
        let curve = Curve::new(degree, knots.clone(), points, weights)?;
        Ok(Geometry::Spline(curve, Basis { degree, knots }.range()))
    }

    /// The part from one trim to the other, along the curve's own direction unless `backwards`.
    pub fn trimmed(&self, geometry: Geometry, mut trims: [Trim; 2], backwards: bool) -> Result<Geometry> {
        if backwards {
            trims.reverse();
        }
        let parameters = |of_point: &dyn Fn(Vec3) -> f64, unit: f64| {
            trims.map(|trim| match trim {
                Trim::Point(point) => of_point(point),
                Trim::Parameter(parameter) => parameter * unit,
            })
        };
        Ok(Geometry::Parts(match geometry {
            Geometry::Line { origin, velocity } => {
                let [start, end] = parameters(&|point| (point - origin).dot(&velocity) / velocity.norm_squared(), 1.0)
                    .map(|t| origin + velocity * t);
                vec![shapes::line(start, end)?]
            }
            Geometry::Conic { center, x, y } => {
                let angle = |point: Vec3| {
                    ((point - center).dot(&y) / y.norm_squared()).atan2((point - center).dot(&x) / x.norm_squared())
                };
                let [start, end] = parameters(&angle, self.radians);
                vec![shapes::arc(center, x, y, start, end)?]
            }
            Geometry::Spline(curve, range) => {
                let (pieces, width) = (curve.to_piecewise(), range[1] - range[0]);
                let [from, to] = parameters(&|point| range[0] + width * pieces.closest(point), 1.0);
                let closed = (curve.start() - curve.end()).norm() < 1e-6 * curve.bounds().diagonal();
                let stretches = if closed && to - from < 1e-7 * width {
                    vec![[from, range[1]], [range[0], to]]
                } else {
                    vec![[from, to]]
                };
                let mut parts: Vec<Curve> =
                    stretches.into_iter().filter_map(|ends| curve.between(range, ends).ok()).collect();
                parts.extend((parts.is_empty() && closed).then_some(curve));
                ensure!(!parts.is_empty(), "the trims leave the curve zero length");
                parts
            }
            bounded => return Ok(bounded),
        }))
    }
}
