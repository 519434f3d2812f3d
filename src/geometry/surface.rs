//! The one surface type. Every face lies on one of these, and several faces can share it.
//!
//! Parameters are those that STEP gives: angles in radians, lengths in millimetres, and splines over [0, 1]. A polygon
//! patch has the coordinates of its domain, the regular polygon in the unit circle.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::Quintic;
use crate::error::{Result, ensure};
use crate::limits::{MAX_COORDINATE, MIN_LENGTH};
use crate::math::precision::{MIN_NORM, NEGLIGIBLE, ROUNDING, SIX_DIGITS};
use crate::math::{Curve, Jet3, NurbsSurface, Piecewise, Vec2, Vec3, any_perpendicular, reject, short, unit};
use crate::schemes::PolygonPatch;

/// The step over which an offset surface's second derivatives are differenced; exact ones would need third derivatives.
const OFFSET_STEP: f64 = 1e-6;

/// A point, and three unit vectors at right angles. They are left-handed in a mirror image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes {
    pub origin: Vec3,
    pub x: Vec3,
    pub y: Vec3,
    pub z: Vec3,
}

impl Axes {
    /// `x` is only a wish, and may be zero.
    pub fn new(origin: Vec3, z: Vec3, x: Vec3) -> Self {
        let (z, x) = (unit(z), reject(unit(x), unit(z)));
        let x = if x.norm() > NEGLIGIBLE { unit(x) } else { any_perpendicular(z) };
        Self { origin, x, y: z.cross(&x), z }
    }

    pub fn local(&self, point: Vec3) -> Vec3 {
        Vec3::from([self.x, self.y, self.z].map(|axis| (point - self.origin).dot(&axis)))
    }

    pub fn vector(&self, local: Vec3) -> Vec3 {
        self.x * local.x + self.y * local.y + self.z * local.z
    }

    pub fn is_right_handed(&self) -> bool {
        self.x.cross(&self.y).dot(&self.z) > 0.0
    }

    fn mapped(&self, map: &dyn Fn(Vec3) -> Vec3) -> Self {
        let [x, y, z] = [self.x, self.y, self.z].map(|axis| unit(map(axis) - map(Vec3::zeros())));
        Self { origin: map(self.origin), x, y, z }
    }

    /// A point of a profile with its two derivatives, all local, turned about z.
    fn revolve(&self, profile: [Vec3; 3], angle: f64) -> Jet3 {
        let (sin, cos) = angle.sin_cos();
        let [point, slope, bend] = profile.map(|v| Vec3::new(v.x * cos - v.y * sin, v.x * sin + v.y * cos, v.z));
        let spun = |vector: Vec3| Vec3::z().cross(&vector);
        let local = Jet3 { value: point, u: spun(point), v: slope, uu: spun(spun(point)), uv: spun(slope), vv: bend };
        let jet = local.map(|part| self.vector(part));
        Jet3 { value: jet.value + self.origin, ..jet }
    }
}

/// A curve that is swept, in the form that is stored and in the one that is quick to evaluate.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub curve: Curve,
    pub pieces: Piecewise,
}

impl From<Curve> for Profile {
    fn from(curve: Curve) -> Self {
        Self { pieces: curve.to_piecewise(), curve }
    }
}

/// On all that are turned about an axis, u is the angle about z.
#[derive(Clone, Debug, PartialEq)]
pub enum Surface {
    Plane(Axes),
    Cylinder {
        axes: Axes,
        radius: f64,
    },
    /// The radius is that at the origin, and grows along z at the angle.
    Cone {
        axes: Axes,
        radius: f64,
        angle: f64,
    },
    Sphere {
        axes: Axes,
        radius: f64,
    },
    /// Where the tube crosses the axis only one sheet counts: the outer, or with a negative `major` the inner.
    Torus {
        axes: Axes,
        major: f64,
        minor: f64,
    },
    Revolution {
        axes: Axes,
        profile: Profile,
    },
    /// u runs along the profile, and v along the unit vector.
    Extrusion {
        profile: Profile,
        direction: Vec3,
    },
    Nurbs(NurbsSurface),
    Offset {
        base: Box<Surface>,
        distance: f64,
    },
    /// What fairing gives: a B-spline of one degree and without weights, which is far quicker to evaluate.
    Quintic(Quintic),
    /// A patch in one of the papers' schemes. Beyond its polygon it runs on along its tangent planes.
    Polygon(Box<PolygonPatch>),
}

impl Surface {
    /// A cone of any radius and angle. Of its two halves, this is the one where that radius is positive.
    pub fn cone(axes: Axes, radius: f64, angle: f64) -> Self {
        let mut axes = if angle < 0.0 { Axes { y: -axes.y, z: -axes.z, ..axes } } else { axes };
        if radius < 0.0 {
            axes.origin -= axes.z * (2.0 * radius / angle.abs().tan());
        }
        Self::Cone { axes, radius: radius.abs(), angle: angle.abs() }
    }

    /// An offset of an offset is one.
    pub fn offset_by(self, distance: f64) -> Self {
        match self {
            Self::Offset { base, distance: own } => Self::Offset { base, distance: own + distance },
            base => Self::Offset { base: Box::new(base), distance },
        }
    }

    /// The surface that this is an offset of, or else itself.
    pub fn base(&self) -> &Self {
        if let Self::Offset { base, .. } = self { base } else { self }
    }

    /// Fails unless the numbers make a surface.
    pub fn checked(self) -> Result<Self> {
        let is_length = |length: f64| (MIN_LENGTH..=MAX_COORDINATE).contains(&length);
        if let Some(Axes { origin, x, y, z }) = self.axes() {
            ensure!(origin.iter().all(|x| x.abs() <= MAX_COORDINATE), "the surface lies beyond ±{MAX_COORDINATE:e} mm");
            let products = [x.dot(x) - 1.0, y.dot(y) - 1.0, z.dot(z) - 1.0, x.dot(y), y.dot(z), z.dot(x)];
            ensure!(
                products.iter().all(|error| error.abs() < SIX_DIGITS),
                "the surface's axes are not at right angles"
            );
        }
        match self {
            Self::Cylinder { radius, .. } | Self::Sphere { radius, .. } => {
                ensure!(is_length(radius), "the radius is {radius}, not a positive length")
            }
            Self::Cone { radius, angle, .. } => {
                ensure!(radius == 0.0 || is_length(radius + MIN_LENGTH), "the radius is {radius}, not a length");
                ensure!(angle > ROUNDING && angle < FRAC_PI_2, "the cone's angle is {}°", angle.to_degrees());
            }
            Self::Torus { major, minor, .. } => {
                ensure!(is_length(minor) && is_length(major + minor), "the radii {major} and {minor} make no torus")
            }
            Self::Extrusion { direction, .. } => {
                ensure!((direction.norm() - 1.0).abs() < SIX_DIGITS, "the extrusion has no direction")
            }
            Self::Offset { distance, .. } => ensure!(distance.abs() <= MAX_COORDINATE, "the offset is no length"),
            Self::Plane(_) | Self::Revolution { .. } | Self::Nurbs(_) | Self::Quintic(_) | Self::Polygon(_) => {}
        }
        Ok(self)
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Plane(_) => "plane",
            Self::Cylinder { .. } => "cylinder",
            Self::Cone { .. } => "cone",
            Self::Sphere { .. } => "sphere",
            Self::Torus { .. } => "torus",
            Self::Revolution { .. } => "revolution",
            Self::Extrusion { .. } => "extrusion",
            Self::Nurbs(_) | Self::Quintic(_) => "b-spline",
            Self::Polygon(_) => "polygon patch",
            Self::Offset { .. } => "offset",
        }
    }

    /// In a designer's words.
    pub fn description(&self) -> String {
        match self {
            Self::Plane(_) => "a plane".into(),
            Self::Cylinder { radius, .. } | Self::Sphere { radius, .. } => {
                format!("a {} of radius {}", self.kind(), short(*radius))
            }
            Self::Cone { angle, .. } => format!("a cone of {}°", short(2.0 * angle.to_degrees())),
            Self::Torus { major, minor, .. } => {
                format!("a torus of radii {} and {}", short(major.abs()), short(*minor))
            }
            Self::Revolution { .. } => "a revolved curve".into(),
            Self::Extrusion { .. } => "an extruded curve".into(),
            Self::Nurbs(surface) => format!("{} × {} poles", surface.u.count(), surface.v.count()),
            Self::Quintic(net) => format!("{} × {} poles", net.u.count(), net.v.count()),
            Self::Polygon(patch) => format!("a {}-sided {} patch", patch.sides(), patch.scheme()),
            Self::Offset { base, distance } => format!("{}, offset by {}", base.description(), short(distance.abs())),
        }
    }

    pub fn axes(&self) -> Option<&Axes> {
        match self {
            Self::Plane(axes)
            | Self::Cylinder { axes, .. }
            | Self::Cone { axes, .. }
            | Self::Sphere { axes, .. }
            | Self::Torus { axes, .. }
            | Self::Revolution { axes, .. } => Some(axes),
            Self::Extrusion { .. } | Self::Nurbs(_) | Self::Offset { .. } | Self::Quintic(_) | Self::Polygon(_) => None,
        }
    }

    /// The first and last value of u, and of v. Of a parameter that goes round, that is one turn.
    pub fn ranges(&self) -> [[f64; 2]; 2] {
        let endless = [f64::NEG_INFINITY, f64::INFINITY];
        let turn = [0.0, TAU];
        let spline = [0.0, 1.0];
        match self {
            Self::Plane(_) => [endless; 2],
            Self::Cylinder { .. } => [turn, endless],
            Self::Cone { radius, angle, .. } => [turn, [-radius / angle.tan(), f64::INFINITY]],
            Self::Sphere { .. } => [turn, [-FRAC_PI_2, FRAC_PI_2]],
            Self::Torus { major, minor, .. } if major > minor => [turn; 2],
            Self::Torus { major, minor, .. } => [turn, [-1.0, 1.0].map(|sign| sign * (-major / minor).acos())],
            Self::Revolution { .. } => [turn, spline],
            Self::Extrusion { .. } => [spline, endless],
            Self::Nurbs(_) | Self::Quintic(_) => [spline; 2],
            Self::Polygon(_) => [[-1.0, 1.0]; 2],
            Self::Offset { base, .. } => base.ranges(),
        }
    }

    pub fn jet(&self, at: Vec2) -> Jet3 {
        let zero = Vec3::zeros();
        let line =
            |radius: f64, slope: f64| [Vec3::new(radius + slope * at.y, 0.0, at.y), Vec3::new(slope, 0.0, 1.0), zero];
        let circle = |center: f64, radius: f64| {
            let spoke = Vec3::new(at.y.cos(), 0.0, at.y.sin()) * radius;
            [Vec3::x() * center + spoke, Vec3::new(-spoke.z, 0.0, spoke.x), -spoke]
        };
        match self {
            Self::Plane(axes) => {
                Jet3 { value: axes.origin + axes.vector(at.push(0.0)), u: axes.x, v: axes.y, ..Jet3::default() }
            }
            Self::Cylinder { axes, radius } => axes.revolve(line(*radius, 0.0), at.x),
            Self::Cone { axes, radius, angle } => axes.revolve(line(*radius, angle.tan()), at.x),
            Self::Sphere { axes, radius } => axes.revolve(circle(0.0, *radius), at.x),
            Self::Torus { axes, major, minor } => axes.revolve(circle(*major, *minor), at.x),
            Self::Revolution { axes, profile } => {
                let [point, slope, bend] = profile.pieces.derivatives(at.y);
                let free = Axes { origin: zero, ..*axes };
                axes.revolve([axes.local(point), free.local(slope), free.local(bend)], at.x)
            }
            Self::Extrusion { profile, direction } => {
                let [point, u, uu] = profile.pieces.derivatives(at.x);
                Jet3 { value: point + direction * at.y, u, v: *direction, uu, uv: zero, vv: zero }
            }
            Self::Nurbs(surface) => surface.jet(at),
            Self::Quintic(net) => net.jet(at),
            Self::Polygon(patch) => {
                let within = patch.blend.domain().clamp(at);
                let (jet, beyond) = (patch.jet(within), at - within);
                Jet3 { value: jet.value + jet.u * beyond.x + jet.v * beyond.y, ..jet }
            }
            Self::Offset { base, distance } => {
                let [here, after_u, after_v] = [Vec2::zeros(), Vec2::x(), Vec2::y()]
                    .map(|way| offset(&base.jet(at + way * OFFSET_STEP), *distance));
                let [uu, uv, vv] =
                    [after_u.u - here.u, after_u.v - here.v, after_v.v - here.v].map(|step| step / OFFSET_STEP);
                Jet3 { uu, uv, vv, ..here }
            }
        }
    }

    /// The image under a map that keeps angles. If it keeps lengths too, every point keeps its parameters.
    pub fn mapped(&self, map: &dyn Fn(Vec3) -> Vec3) -> Self {
        let [x, y, z] = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| map(axis) - map(Vec3::zeros()));
        let scale = scale_of(map);
        match self {
            Self::Plane(axes) => Self::Plane(axes.mapped(map)),
            Self::Cylinder { axes, radius } => Self::Cylinder { axes: axes.mapped(map), radius: radius * scale },
            Self::Cone { axes, radius, angle } => {
                Self::Cone { axes: axes.mapped(map), radius: radius * scale, angle: *angle }
            }
            Self::Sphere { axes, radius } => Self::Sphere { axes: axes.mapped(map), radius: radius * scale },
            Self::Torus { axes, major, minor } => {
                Self::Torus { axes: axes.mapped(map), major: major * scale, minor: minor * scale }
            }
            Self::Revolution { axes, profile } => {
                Self::Revolution { axes: axes.mapped(map), profile: profile.curve.mapped(map).into() }
            }
            Self::Extrusion { profile, direction } => Self::Extrusion {
                profile: profile.curve.mapped(map).into(),
                direction: unit(map(*direction) - map(Vec3::zeros())),
            },
            Self::Nurbs(surface) => Self::Nurbs(surface.mapped(map)),
            Self::Quintic(net) => Self::Quintic(net.mapped(map)),
            Self::Polygon(patch) => Self::Polygon(Box::new(patch.mapped(map))),
            Self::Offset { base, distance } => {
                // S_u × S_v changes sides in a mirror.
                let distance = distance * scale * x.cross(&y).dot(&z).signum();
                Self::Offset { base: Box::new(base.mapped(map)), distance }
            }
        }
    }
}

/// Of a map that keeps angles. That of a rigid motion is exactly 1, so that it leaves no rounding in radii.
pub(super) fn scale_of(map: &dyn Fn(Vec3) -> Vec3) -> f64 {
    Some((map(Vec3::x()) - map(Vec3::zeros())).norm()).filter(|scale| (scale - 1.0).abs() >= NEGLIGIBLE).unwrap_or(1.0)
}

/// The position and first derivatives of S + distance · N.
fn offset(jet: &Jet3, distance: f64) -> Jet3 {
    let cross = jet.u.cross(&jet.v);
    let normal = unit(cross);
    let turning =
        |of_u: Vec3, of_v: Vec3| reject(of_u.cross(&jet.v) + jet.u.cross(&of_v), normal) / cross.norm().max(MIN_NORM);
    Jet3 {
        value: jet.value + normal * distance,
        u: jet.u + turning(jet.uu, jet.uv) * distance,
        v: jet.v + turning(jet.uv, jet.vv) * distance,
        ..Jet3::default()
    }
}
