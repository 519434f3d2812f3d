//! Points, curves and surfaces.

use super::{Id, Writer, entity, flag, list};
use crate::error::{Result, bail};
use crate::formats::text::Real;
use crate::geometry::Surface;
use crate::math::precision::NEGLIGIBLE;
use crate::math::{Basis, Curve, EllipticArc, NurbsSurface, Vec3, lerp, tracing, unit};

/// How closely a trim curve is followed when it is given a conic's parameter, in the unit square.
const SAME_TRIM: f64 = 1e-9;

/// What an edge is written as.
pub enum EdgeForm {
    Line,
    Conic(EllipticArc),
    Spline,
}

impl EdgeForm {
    pub fn of(curve: &Curve) -> Self {
        if curve.points.len() == 2 && curve.weights.is_empty() {
            Self::Line
        } else {
            EllipticArc::of(curve).map_or(Self::Spline, Self::Conic)
        }
    }

    /// The image of an edge in a surface's parameters, with the parameter that the edge has in this form: its length,
    /// or its angle.
    pub fn trim(&self, edge: &Curve, trim: &Curve) -> Curve {
        let (mut trim, [from, to]) = match self {
            Self::Spline => return trim.clone(),
            Self::Line => (trim.clone(), [0.0, (edge.end() - edge.start()).norm()]),
            Self::Conic(arc) => {
                let (edge, trim) = (edge.to_piecewise(), trim.to_piecewise());
                let at_fraction = |fraction: f64| {
                    trim.point(edge.closest_from(arc.point(arc.start + arc.sweep * fraction), fraction))
                };
                (
                    tracing::interpolated(at_fraction, vec![], |own, wanted| (own - wanted).norm() > SAME_TRIM),
                    [arc.start, arc.start + arc.sweep],
                )
            }
        };
        trim.basis.knots.iter_mut().for_each(|knot| *knot = lerp(from, to, *knot));
        trim
    }
}

/// The multiplicities, and the distinct knots.
fn knots(basis: &Basis) -> (String, String) {
    let breaks = basis.breaks();
    (list(breaks.iter().map(|knot| knot.1)), list(breaks.iter().map(|knot| Real(knot.0))))
}

impl Writer<'_> {
    pub(super) fn point(&mut self, point: Vec3) -> Result<Id> {
        Ok(entity!(self, "CARTESIAN_POINT('',({},{},{}))", Real(point.x), Real(point.y), Real(point.z)))
    }

    pub(super) fn flat_point(&mut self, point: Vec3) -> Result<Id> {
        Ok(entity!(self, "CARTESIAN_POINT('',({},{}))", Real(point.x), Real(point.y)))
    }

    pub(super) fn direction(&mut self, vector: Vec3) -> Result<Id> {
        let [x, y, z] = unit(vector).map(|x| x + 0.0).into();
        Ok(entity!(self, "DIRECTION('',({},{},{}))", Real(x), Real(y), Real(z)))
    }

    /// `point` writes the control points, in space or in a surface's parameters.
    pub(super) fn curve(&mut self, curve: &Curve, point: fn(&mut Self, Vec3) -> Result<Id>) -> Result<Id> {
        let points = list(curve.points.iter().map(|&at| point(self, at)).collect::<Result<Vec<_>>>()?);
        let (multiplicities, knots) = knots(&curve.basis);
        let common = format!("{},{points},.UNSPECIFIED.,{},.F.", curve.degree(), flag(curve.is_closed()));
        let knots = format!("{multiplicities},{knots},.UNSPECIFIED.");
        if curve.weights.is_empty() {
            return Ok(entity!(self, "B_SPLINE_CURVE_WITH_KNOTS('',{common},{knots})"));
        }
        let weights = list(curve.weights.iter().copied().map(Real));
        Ok(entity!(
            self,
            "(BOUNDED_CURVE()B_SPLINE_CURVE({common})B_SPLINE_CURVE_WITH_KNOTS({knots})CURVE()\nGEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_CURVE({weights})REPRESENTATION_ITEM(''))"
        ))
    }

    pub(super) fn surface(&mut self, surface: &NurbsSurface) -> Result<Id> {
        let points = surface.control_points().map(|point| self.point(point)).collect::<Result<Vec<_>>>()?;
        let points = list(points.chunks(surface.v.count()).map(|row| format!("\n{}", list(row))));
        let (u, v) = (knots(&surface.u), knots(&surface.v));
        let [closed_in_u, closed_in_v] = surface.is_closed().map(flag);
        let common =
            format!("{},{},{points},.UNSPECIFIED.,{closed_in_u},{closed_in_v},.F.", surface.u.degree, surface.v.degree);
        let knots = format!("{},{},{},{},.UNSPECIFIED.", u.0, v.0, u.1, v.1);
        if !surface.is_rational() {
            return Ok(entity!(self, "B_SPLINE_SURFACE_WITH_KNOTS('',{common},{knots})"));
        }
        let weights = list(
            surface
                .poles
                .chunks(surface.v.count())
                .map(|row| format!("\n{}", list(row.iter().map(|pole| Real(pole.w))))),
        );
        Ok(entity!(
            self,
            "(BOUNDED_SURFACE()B_SPLINE_SURFACE({common})B_SPLINE_SURFACE_WITH_KNOTS({knots})\nGEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_SURFACE({weights})REPRESENTATION_ITEM('')SURFACE())"
        ))
    }

    /// An edge's image in a surface's parameters, which spares the reader a projection and its error.
    pub(super) fn parameter_curve(&mut self, surface: Id, trim: &Curve, context: Id) -> Result<Id> {
        let curve = self.curve(trim, Self::flat_point)?;
        let representation = entity!(self, "DEFINITIONAL_REPRESENTATION('',({curve}),{context})");
        Ok(entity!(self, "PCURVE('',{surface},{representation})"))
    }

    pub(super) fn placement(&mut self, origin: Vec3, z: Vec3, x: Vec3) -> Result<Id> {
        let z = self.direction(z)?;
        let x = self.direction(x)?;
        let origin = self.point(origin)?;
        Ok(entity!(self, "AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    fn unit_vector(&mut self, vector: Vec3) -> Result<Id> {
        let direction = self.direction(vector)?;
        Ok(entity!(self, "VECTOR('',{direction},1.)"))
    }

    pub(super) fn edge_curve(&mut self, curve: &Curve, form: &EdgeForm) -> Result<Id> {
        Ok(match form {
            EdgeForm::Spline => self.curve(curve, Self::point)?,
            EdgeForm::Line => {
                let origin = self.point(curve.start())?;
                let vector = self.unit_vector(curve.end() - curve.start())?;
                entity!(self, "LINE('',{origin},{vector})")
            }
            EdgeForm::Conic(arc) => {
                let placement = self.placement(arc.center, arc.x.cross(&arc.y), arc.x)?;
                match arc.is_circular() {
                    true => entity!(self, "CIRCLE('',{placement},{})", Real(rounded(arc.x.norm()))),
                    false => entity!(
                        self,
                        "ELLIPSE('',{placement},{},{})",
                        Real(rounded(arc.x.norm())),
                        Real(rounded(arc.y.norm()))
                    ),
                }
            }
        })
    }

    /// A curve that is swept. The schema allows a whole conic there, but no trimmed one.
    fn profile(&mut self, curve: &Curve) -> Result<Id> {
        match EllipticArc::of(curve).filter(|arc| arc.sweep > std::f64::consts::TAU - NEGLIGIBLE) {
            Some(whole) => self.edge_curve(curve, &EdgeForm::Conic(whole)),
            None => self.curve(curve, Self::point),
        }
    }

    /// The entity, and whether its normal is against S_u × S_v. STEP's axes are right-handed, so it is in a mirror image.
    pub(super) fn any_surface(&mut self, surface: &Surface) -> Result<(Id, bool)> {
        let (kind, axes, numbers) = match surface {
            Surface::Plane(axes) => ("PLANE", axes, vec![]),
            Surface::Cylinder { axes, radius } => ("CYLINDRICAL_SURFACE", axes, vec![*radius]),
            Surface::Cone { axes, radius, angle } => ("CONICAL_SURFACE", axes, vec![*radius, *angle]),
            Surface::Sphere { axes, radius } => ("SPHERICAL_SURFACE", axes, vec![*radius]),
            Surface::Torus { axes, major, minor } if major >= minor => ("TOROIDAL_SURFACE", axes, vec![*major, *minor]),
            Surface::Torus { axes, major, minor } => {
                let placement = self.placement(axes.origin, axes.z, axes.x)?;
                let is_outer = *major > 0.0;
                let [major, minor] = [major.abs(), *minor].map(Real);
                let id =
                    entity!(self, "DEGENERATE_TOROIDAL_SURFACE('',{placement},{major},{minor},{})", flag(is_outer));
                return Ok((id, axes.is_right_handed() != is_outer));
            }
            Surface::Revolution { axes, profile } => {
                let curve = self.profile(&profile.curve)?;
                let origin = self.point(axes.origin)?;
                let direction = self.direction(axes.x.cross(&axes.y))?;
                let axis = entity!(self, "AXIS1_PLACEMENT('',{origin},{direction})");
                return Ok((entity!(self, "SURFACE_OF_REVOLUTION('',{curve},{axis})"), false));
            }
            Surface::Extrusion { profile, direction } => {
                let curve = self.profile(&profile.curve)?;
                let vector = self.unit_vector(*direction)?;
                return Ok((entity!(self, "SURFACE_OF_LINEAR_EXTRUSION('',{curve},{vector})"), false));
            }
            Surface::Nurbs(surface) => return Ok((self.surface(surface)?, false)),
            Surface::Quintic(net) => return Ok((self.surface(&net.to_nurbs())?, false)),
            Surface::Polygon(_) | Surface::Offset { .. } => {
                bail!(Unsupported: "a surface of the kind {} has to be converted before it is written", surface.kind())
            }
        };
        let placement = self.placement(axes.origin, axes.z, axes.x)?;
        let numbers: String = numbers.into_iter().map(|number| format!(",{}", Real(number))).collect();
        Ok((entity!(self, "{kind}('',{placement}{numbers})"), !axes.is_right_handed()))
    }
}

/// Without the last digits, which recognising a conic has disturbed: a radius of 5 is to stay 5.
fn rounded(radius: f64) -> f64 {
    format!("{radius:.11e}").parse().unwrap_or(radius)
}
