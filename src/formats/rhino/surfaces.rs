//! Planes, surfaces of revolution, sums of two curves, and NURBS surfaces.

use super::archive::{Object, Reader};
use super::codes::Class;
use super::curves::{RhinoCurve, basis, poles};
use crate::error::{Result, bail, ensure};
use crate::geometry::{Axes, Chart, Surface};
use crate::limits::MAX_SURFACE_POLES;
use crate::math::{Curve, NurbsSurface, Vec2, Vec3};

/// A surface as the simplest kind that it is.
pub struct RhinoSurface {
    pub surface: Surface,
    /// Whether the file's normal is against S_u × S_v.
    pub is_reversed: bool,
    /// As it was read, with the corners of its parameters, and whether the file has u and v the other way round.
    own: Chart,
    corners: [Vec2; 2],
    is_transposed: bool,
}

pub fn is_surface(class: Class) -> bool {
    matches!(class, Class::Plane | Class::Revolution | Class::SumSurface | Class::NurbsSurface)
}

impl RhinoSurface {
    pub fn read(Object { class, data }: Object) -> Result<Self> {
        let whole = [Vec2::zeros(), Vec2::repeat(1.0)];
        match class {
            Class::Plane => {
                let reader = &mut data.verified()?;
                let (minor, axes) = (reader.minor_version(1)?, reader.plane()?);
                // From version 1.1 on, the extents follow the parameters' ranges.
                reader.skip_numbers(if minor > 0 { 4 } else { 0 })?;
                let [u, v] = [reader.interval()?, reader.interval()?];
                Self::new(Surface::Plane(axes), [0, 1].map(|end| Vec2::new(u[end], v[end]) * reader.millimetres), false)
            }
            Class::Revolution => revolution(&mut { data.body }),
            Class::SumSurface => Self::new(Surface::Nurbs(sum(&mut { data.body })?), whole, false),
            Class::NurbsSurface => Self::new(Surface::Nurbs(nurbs(&mut data.verified()?)?), whole, false),
            _ => bail!("its surface is of a kind that cannot be read"),
        }
    }

    fn new(surface: Surface, corners: [Vec2; 2], is_transposed: bool) -> Result<Self> {
        let own = Chart::new(surface.clone().checked()?);
        let simplest = Chart::new(match &surface {
            Surface::Nurbs(nurbs) => Surface::analytic_form(nurbs).unwrap_or(surface),
            _ => surface.recognised(),
        });
        let is_reversed = own.is_opposed_to(&simplest) != is_transposed;
        Ok(Self { surface: (*simplest.surface).clone(), is_reversed, own, corners, is_transposed })
    }

    /// Counter-clockwise about the file's normal.
    pub fn border(&self) -> Result<Vec<Curve>> {
        let sides = self.own.border(self.corners)?;
        Ok(if self.is_transposed { sides.iter().rev().map(Curve::reversed).collect() } else { sides })
    }
}

fn revolution(reader: &mut Reader) -> Result<RhinoSurface> {
    let version = reader.version()?;
    let (from, to, angles) = (reader.point()?, reader.point()?, reader.interval()?);
    // Version 2 has the range of the parameter that goes round.
    reader.skip_numbers(if version.major > 1 { 2 } else { 0 })?;
    reader.skip_box()?;
    let is_transposed = reader.integer()? != 0;
    ensure!(reader.flag()?, "its surface of revolution has no profile");
    let profile = RhinoCurve::read(reader.object()?)?.whole()?.into();
    let surface = Surface::Revolution { axes: Axes::new(from, to - from, Vec3::x()), profile };
    RhinoSurface::new(surface, [Vec2::new(angles[0], 0.0), Vec2::new(angles[1], 1.0)], is_transposed)
}

/// One curve moved along another.
fn sum(reader: &mut Reader) -> Result<NurbsSurface> {
    reader.minor_version(1)?;
    let base = reader.point()?;
    reader.skip_box()?;
    let mut curve = || RhinoCurve::read(reader.object()?)?.whole();
    let (u, v) = (curve()?, curve()?);
    let [rows, columns] = [u.points.len(), v.points.len()];
    ensure!(rows * columns <= MAX_SURFACE_POLES, "the surface has more than {MAX_SURFACE_POLES} poles");
    let pole = |k: usize| {
        let (i, j) = (k / columns, k % columns);
        (base + u.points[i] + v.points[j], u.weight(i) * v.weight(j))
    };
    let (points, weights): (Vec<Vec3>, Vec<f64>) = (0..rows * columns).map(pole).unzip();
    NurbsSurface::new([u.basis, v.basis], &points, &weights)
}

fn nurbs(reader: &mut Reader) -> Result<NurbsSurface> {
    reader.minor_version(1)?;
    let (dimension, is_rational) = (reader.integer()?, reader.integer()? != 0);
    let orders = [reader.integer()?, reader.integer()?];
    // The counts of poles, which the knots tell too, and two that are not used.
    reader.skip(4 * size_of::<i32>())?;
    reader.skip_box()?;
    let bases = [basis(reader, orders[0])?, basis(reader, orders[1])?];
    let (points, weights) = poles(reader, dimension, is_rational)?;
    NurbsSurface::new(bases, &points, &weights)
}
