//! The geometry of STEP's surface entities, in the file's own length unit.

use std::f64::consts::TAU;

use super::curves::{CurveGeometry, Reader, is_false, knots};
use super::parse::{Instance, Value, list, number, numbers};
use crate::error::{Result, bail, ensure};
use crate::formats::numbers::as_count;
use crate::formats::text::excerpt;
use crate::geometry::{Axes, Surface};
use crate::limits::{MAX_CURVE_DEGREE, MAX_NESTING, MAX_SURFACE_POLES};
use crate::math::{Basis, Bounds, Curve, NurbsSurface, Vec2, Vec3, shapes, unit};

pub struct SurfaceRead {
    pub surface: Surface,
    /// Whether the file's normal is against S_u × S_v.
    pub is_reversed: bool,
    /// The surface's own parameters of the file's. `None` if they are not in proportion.
    pub parameters: Option<[Scaling; 2]>,
    /// The corners of the part that counts, in the surface's own parameters, if the file gives any.
    pub rectangle: Option<[Vec2; 2]>,
}

/// A change of a parameter's zero and unit.
#[derive(Clone, Copy)]
pub struct Scaling {
    zero: f64,
    unit: f64,
    /// Whether the file has an angle where the surface has a whole rational conic, which does not run evenly.
    is_round: bool,
}

impl Scaling {
    const NONE: Self = Self { zero: 0.0, unit: 1.0, is_round: false };

    fn from_range([from, to]: [f64; 2]) -> Self {
        Self { zero: from, unit: 1.0 / (to - from), is_round: false }
    }

    pub fn of(self, parameter: f64) -> f64 {
        let even = (parameter - self.zero) * self.unit;
        if self.is_round { even.floor() + shapes::arc_parameter(even - even.floor(), TAU, 4) } else { even }
    }
}

impl SurfaceRead {
    fn new(surface: Surface, parameters: Option<[Scaling; 2]>) -> Self {
        Self { surface, is_reversed: false, parameters, rectangle: None }
    }
}

impl Reader<'_, '_> {
    fn axes(&self, value: Option<&Value>) -> Result<Axes> {
        let placement = self.placement(value)?;
        Ok(Axes::new(placement.translation.vector, placement.rotation * Vec3::z(), placement.rotation * Vec3::x()))
    }

    /// An endless curve that is swept is cut to a length that covers the box `reach`.
    pub fn surface(&self, value: Option<&Value>, reach: Bounds, depth: usize) -> Result<SurfaceRead> {
        let instance = self.file.follow(value)?;
        ensure!(depth < MAX_NESTING, "the surface refers to itself, in a circle");
        self.read_surface(instance, reach, depth).map_err(|error| error.at_line(instance.line))
    }

    fn read_surface(&self, instance: &Instance, reach: Bounds, depth: usize) -> Result<SurfaceRead> {
        let (kind, record) = instance.as_simple();
        let angle = Scaling { unit: self.radians, ..Scaling::NONE };
        let length = Scaling::NONE;
        let value = |index: usize| number(record.get(index));
        Ok(match kind {
            _ if instance.record("B_SPLINE_SURFACE").is_some() => self.spline_surface(instance)?,
            "B_SPLINE_SURFACE_WITH_KNOTS" | "BEZIER_SURFACE" | "UNIFORM_SURFACE" | "QUASI_UNIFORM_SURFACE" => {
                self.spline_surface(instance)?
            }
            "PLANE" => SurfaceRead::new(Surface::Plane(self.axes(record.get(1))?), Some([length; 2])),
            "CYLINDRICAL_SURFACE" => SurfaceRead::new(
                Surface::Cylinder { axes: self.axes(record.get(1))?, radius: value(2)? },
                Some([angle, length]),
            ),
            "CONICAL_SURFACE" => {
                let cone = Surface::cone(self.axes(record.get(1))?, value(2)?, value(3)? * self.radians);
                SurfaceRead::new(cone, Some([angle, length]).filter(|_| value(3).is_ok_and(|angle| angle > 0.0)))
            }
            "SPHERICAL_SURFACE" => SurfaceRead::new(
                Surface::Sphere { axes: self.axes(record.get(1))?, radius: value(2)? },
                Some([angle; 2]),
            ),
            "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE" => {
                let is_inner = is_false(record.get(4));
                let major = if is_inner { -value(2)?.abs() } else { value(2)? };
                let torus = Surface::Torus { axes: self.axes(record.get(1))?, major, minor: value(3)? };
                SurfaceRead { is_reversed: is_inner, ..SurfaceRead::new(torus, Some([angle; 2]).filter(|_| !is_inner)) }
            }
            "SURFACE_OF_REVOLUTION" => {
                let Some(axis) = self.file.follow(record.get(2))?.record("AXIS1_PLACEMENT") else {
                    bail!("the surface has no axis")
                };
                let direction = if let Some(Value::Reference(_)) = axis.get(2) {
                    self.coordinates(axis.get(2))?
                } else {
                    Vec3::z()
                };
                let axes = Axes::new(self.coordinates(axis.get(1))?, direction, Vec3::x());
                let (curve, along) = self.profile(record.get(1), reach, axes.origin)?;
                SurfaceRead::new(Surface::Revolution { axes, profile: curve.into() }, along.map(|along| [angle, along]))
            }
            "SURFACE_OF_LINEAR_EXTRUSION" => {
                let Some(vector) = self.file.follow(record.get(2))?.record("VECTOR") else {
                    bail!("the surface has no VECTOR")
                };
                let (curve, along) = self.profile(record.get(1), reach, reach.center())?;
                let extrusion =
                    Surface::Extrusion { profile: curve.into(), direction: unit(self.coordinates(vector.get(1))?) };
                let travel = Scaling { unit: number(vector.get(2))?, ..Scaling::NONE };
                SurfaceRead::new(extrusion, along.map(|along| [along, travel]))
            }
            "OFFSET_SURFACE" => {
                let base = self.surface(record.get(1), reach, depth + 1)?;
                let distance = if base.is_reversed { -value(2)? } else { value(2)? };
                SurfaceRead { surface: base.surface.checked()?.offset_by(distance), ..base }
            }
            "RECTANGULAR_TRIMMED_SURFACE" => {
                let base = self.surface(record.get(1), reach, depth + 1)?;
                let corners = [Vec2::new(value(2)?, value(4)?), Vec2::new(value(3)?, value(5)?)];
                let rectangle = base.parameters.map(|[u, v]| corners.map(|at| Vec2::new(u.of(at.x), v.of(at.y))));
                let senses = [6, 7].map(|index| is_false(record.get(index)));
                let rectangle = rectangle.map(|[first, last]| {
                    let ordered =
                        |end: usize| Vec2::from_fn(|axis, _| [first, last][end ^ usize::from(senses[axis])][axis]);
                    [ordered(0), ordered(1)]
                });
                SurfaceRead {
                    is_reversed: base.is_reversed ^ senses[0] ^ senses[1],
                    parameters: None,
                    rectangle,
                    ..base
                }
            }
            other => bail!("its surface is of the kind {}, which cannot be read", excerpt(other)),
        })
    }

    /// A swept curve, and how its parameter follows from the file's.
    fn profile(&self, value: Option<&Value>, reach: Bounds, center: Vec3) -> Result<(Curve, Option<Scaling>)> {
        Ok(match self.geometry(self.file.follow(value)?, 0)? {
            CurveGeometry::Line { origin, velocity } => {
                let far = 2.0 * (reach.diagonal() + (reach.center() - center).norm() + (origin - center).norm())
                    / velocity.norm();
                (
                    shapes::line(origin - velocity * far, origin + velocity * far)?,
                    Some(Scaling::from_range([-far, far])),
                )
            }
            CurveGeometry::Spline(curve, range) => (curve, Some(Scaling::from_range(range))),
            conic @ CurveGeometry::Conic { .. } => {
                (conic.into_curve()?, Some(Scaling { zero: 0.0, unit: self.radians / TAU, is_round: true }))
            }
            other => (other.into_curve()?, None),
        })
    }

    /// A simple instance has all attributes in one record after its name; a complex one spreads them over several.
    fn spline_surface(&self, instance: &Instance) -> Result<SurfaceRead> {
        let common = instance.record("B_SPLINE_SURFACE").or(instance.as_simple().1.get(1..)).unwrap_or(&[]);
        let rows = list(common.get(2))?;
        let counts = [rows.len(), list(rows.first())?.len()];
        ensure!(counts[0] * counts[1] <= MAX_SURFACE_POLES, "the surface has more than {MAX_SURFACE_POLES} poles");
        let listed = instance.record("B_SPLINE_SURFACE_WITH_KNOTS").and_then(|record| record.last_chunk::<5>());
        let basis = |axis: usize| -> Result<Basis> {
            let degree = as_count(number(common.get(axis))?, "the degree", 1..=MAX_CURVE_DEGREE)?;
            let knots = knots(instance, degree, counts[axis], listed.map(|listed| [&listed[axis], &listed[2 + axis]]))?;
            ensure!(
                knots.len() == counts[axis] + degree + 1,
                "{} poles of degree {degree} cannot have {} knots",
                counts[axis],
                knots.len()
            );
            Ok(Basis { degree, knots })
        };
        let points = rows.iter().map(|row| self.points(Some(row))).collect::<Result<Vec<_>>>()?.concat();
        let weights = match instance.record("RATIONAL_B_SPLINE_SURFACE") {
            Some(record) => {
                list(record.first())?.iter().map(|row| numbers(Some(row))).collect::<Result<Vec<_>>>()?.concat()
            }
            None => vec![],
        };
        let bases = [basis(0)?, basis(1)?];
        let surface = Surface::Nurbs(NurbsSurface::new(bases.clone(), &points, &weights)?);
        Ok(SurfaceRead::new(surface, Some(bases.map(|basis| Scaling::from_range(basis.range())))))
    }
}
