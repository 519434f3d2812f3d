//! Lines, arcs, polylines, NURBS curves and chains of those.

use super::archive::{Object, Reader};
use super::codes::Class;
use crate::error::{Result, ensure, ensure_extent};
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVE_POINTS, MAX_NESTING};
use crate::math::precision::SAME_PARAMETER;
use crate::math::{Basis, Curve, Vec3, lerp, shapes};

/// A curve with the parameter that it has in the file, by which edges name their part of it.
pub struct RhinoCurve {
    pub domain: [f64; 2],
    pub shape: CurveShape,
}

pub enum CurveShape {
    Spline(Curve),
    Polyline(Curve),
    /// Its parameter is in proportion to the angle.
    Arc {
        center: Vec3,
        x: Vec3,
        y: Vec3,
        angles: [f64; 2],
    },
    /// Each link runs between two of the joints.
    Chain {
        links: Vec<RhinoCurve>,
        joints: Vec<f64>,
    },
}

pub fn is_curve(class: Class) -> bool {
    matches!(class, Class::Line | Class::Arc | Class::Polyline | Class::Polycurve | Class::NurbsCurve)
}

/// A basis of this order. The file leaves out the first knot and the last, which have no effect.
pub fn basis(reader: &mut Reader, order: i32) -> Result<Basis> {
    let degree = usize::try_from(order).unwrap_or(0).saturating_sub(1);
    ensure!((1..=MAX_CURVE_DEGREE).contains(&degree), "the degree is {degree}, not 1 to {MAX_CURVE_DEGREE}");
    let knots = reader.numbers()?;
    ensure!(knots.len() >= 2 * degree, "{} knots are too few for degree {degree}", knots.len());
    Ok(Basis { degree, knots: [&knots[..1], &knots, &knots[knots.len() - 1..]].concat() })
}

/// The points, and their weights.
pub fn poles(reader: &mut Reader, dimension: i32, is_rational: bool) -> Result<(Vec<Vec3>, Vec<f64>)> {
    ensure!((2..=3).contains(&dimension), "a point has {dimension} coordinates");
    let pole = |reader: &mut Reader| {
        let point = Vec3::new(reader.number()?, reader.number()?, if dimension == 3 { reader.number()? } else { 0.0 });
        let weight = if is_rational { reader.number()? } else { 1.0 };
        Ok((point * reader.millimetres / weight, weight))
    };
    Ok(reader.array(2 * size_of::<f64>(), pole)?.into_iter().unzip())
}

impl RhinoCurve {
    pub fn read(object: Object) -> Result<Self> {
        Self::read_nested(object, 0)
    }

    fn read_nested(Object { class, data }: Object, depth: usize) -> Result<Self> {
        ensure!(depth < MAX_NESTING, "curves nest deeper than the limit of {MAX_NESTING}");
        ensure!(is_curve(class), "a curve is of a kind that cannot be read");
        let reader = &mut if class == Class::Polycurve { data.body } else { data.verified()? };
        reader.minor_version(1)?;
        Ok(match class {
            Class::Line => {
                let line = shapes::line(reader.point()?, reader.point()?)?;
                Self { shape: CurveShape::Spline(line), domain: reader.interval()? }
            }
            Class::Arc => {
                let (plane, radius) = (reader.plane()?, reader.number()? * reader.millimetres);
                // Three points on the circle.
                reader.skip_numbers(9)?;
                let (center, x, y) = (plane.origin, plane.x * radius, plane.y * radius);
                Self { shape: CurveShape::Arc { center, x, y, angles: reader.interval()? }, domain: reader.interval()? }
            }
            Class::Polyline => {
                let (points, sites) = (reader.points()?, reader.numbers()?);
                ensure_extent!(sites.len() >= 2, "a polyline needs 2 points, not {}", sites.len());
                let domain = [sites[0], sites[sites.len() - 1]];
                let knots = [&domain[..1], &sites, &domain[1..]].concat();
                Self { shape: CurveShape::Polyline(Curve::new(1, knots, points, vec![])?), domain }
            }
            Class::Polycurve => {
                let count = reader.count(1)?;
                reader.skip(2 * size_of::<i32>())?;
                reader.skip_box()?;
                let joints = reader.numbers()?;
                ensure!(count > 0 && joints.len() == count + 1, "{count} curves have {} joints", joints.len());
                let links =
                    (0..count).map(|_| Self::read_nested(reader.object()?, depth + 1)).collect::<Result<_>>()?;
                Self { domain: [joints[0], joints[count]], shape: CurveShape::Chain { links, joints } }
            }
            _ => {
                let (dimension, is_rational, order) = (reader.integer()?, reader.integer()? != 0, reader.integer()?);
                reader.skip(3 * size_of::<i32>())?;
                reader.skip_box()?;
                let basis = basis(reader, order)?;
                let (points, weights) = poles(reader, dimension, is_rational)?;
                let curve = Curve::new(basis.degree, basis.knots.clone(), points, weights)?;
                Self { shape: CurveShape::Spline(curve), domain: basis.range() }
            }
        })
    }

    /// The curves that make up the stretch between two rising parameters.
    fn between(&self, ends: [f64; 2], curves: &mut Vec<Curve>) -> Result<()> {
        ensure!(curves.len() < MAX_CURVE_POINTS, "a chain has more than {MAX_CURVE_POINTS} curves");
        let fraction = |t: f64, [from, to]: [f64; 2]| ((t - from) / (to - from)).clamp(0.0, 1.0);
        match &self.shape {
            CurveShape::Spline(curve) | CurveShape::Polyline(curve) => curves.push(curve.between(self.domain, ends)?),
            &CurveShape::Arc { center, x, y, angles } => {
                let [from, to] = ends.map(|t| lerp(angles[0], angles[1], fraction(t, self.domain)));
                ensure_extent!(to - from > SAME_PARAMETER, "the arc has zero length");
                curves.push(shapes::arc(center, x, y, from, to)?);
            }
            CurveShape::Chain { links, joints } => {
                for (link, span) in links.iter().zip(joints.windows(2)) {
                    let [from, to] = ends.map(|t| fraction(t, [span[0], span[1]]));
                    if to - from > SAME_PARAMETER {
                        link.between([from, to].map(|own| lerp(link.domain[0], link.domain[1], own)), curves)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The stretch between two rising parameters, as one curve.
    pub fn trimmed(&self, ends: [f64; 2]) -> Result<Curve> {
        let mut curves = vec![];
        self.between(ends, &mut curves)?;
        curves.retain(Curve::has_length);
        ensure_extent!(!curves.is_empty(), "the curve has zero length");
        Curve::joined(curves)
    }

    pub fn whole(&self) -> Result<Curve> {
        self.trimmed(self.domain)
    }

    /// Itself, or all that are within it if it is a chain.
    pub fn links(&self) -> Vec<&Self> {
        match &self.shape {
            CurveShape::Chain { links, .. } => links.iter().flat_map(Self::links).collect(),
            _ => vec![self],
        }
    }
}
