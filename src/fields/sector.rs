//! The surface at a vertex: the faces there that smooth edges join, their normal, and the curves that they hold.

use std::rc::Rc;

use nalgebra::Matrix3;

use super::Estimator;
use super::corners::Corner;
use super::forms::{self, Bending, COPLANAR, Spoke};
use super::outline::{CLEAR_CORNER_SINE, MIN_SINE, SUITS_COSINE};
use crate::math::precision::MIN_DIVISOR;
use crate::math::{Piecewise, Vec3, angle, any_perpendicular, largest, reflect, reject, signed_angle, unit};
use crate::model::{Coedge, VertexId};

/// The parameter step over which a curve's curvature is differenced. A shorter one would read a wobble in a drawn curve
/// as a trend for its whole edge.
const BEND_STEP: f64 = 0.04;
/// Keeps the parabola tame on a curve that doubles back within two such steps, as a fraction of their length.
const MIN_SPACING: f64 = 0.1;
/// The normals of fixed faces whose sum is shorter than this cancel out.
const CANCELLED: f64 = 1e-3;
/// A normal with a larger cosine to the mirror's axis is that of the mirror plane, not of the surface.
const ALONG_THE_MIRROR_AXIS: f64 = 0.5;

/// The corners round a vertex that smooth edges join, counter-clockwise.
pub struct Sector {
    /// The half-edge that leaves each corner.
    pub leaving: Vec<Coedge>,
    corners: Vec<Corner>,
    /// Whether it goes all the way round.
    pub closed: bool,
    pub normal: Vec3,
    /// Whether the curves fix the normal. If they are parallel, it is only what the faces suggest.
    pub has_normal_from_curves: bool,
}

/// How the surface leaves a vertex along one curve.
#[derive(Clone, Copy)]
pub struct Departure {
    pub exit: Coedge,
    /// Whether it is the curve that ends an open sector, with the sector on its right.
    pub is_last: bool,
    pub twist_rate: f64,
    /// `None` unless the curves allow G2.
    pub bending: Option<Bending>,
    pub beside_plane: bool,
}

impl Sector {
    /// The ways out of the vertex that bound its corners.
    pub fn exits(&self) -> impl Iterator<Item = Coedge> + '_ {
        let last = self.corners.last().filter(|_| !self.closed).map(|corner| corner.previous.opposite());
        self.leaving.iter().copied().chain(last)
    }
}

impl Estimator<'_> {
    /// The sector at the start of a half-edge.
    pub(super) fn sector(&self, half_edge: Coedge) -> Rc<Sector> {
        self.sectors.get(half_edge, || {
            let across = |exit: Coedge| self.corner(exit).filter(|_| self.model.is_smooth(exit.edge));
            let clockwise = |leaving: &Coedge| across(leaving.opposite()).map(|corner| corner.next);
            let mut behind = vec![half_edge];
            while let Some(earlier) = clockwise(&behind[behind.len() - 1]).filter(|earlier| !behind.contains(earlier)) {
                behind.push(earlier);
            }
            let closed = clockwise(&behind[behind.len() - 1]).is_some();
            // A closed sector starts at the same corner whichever one it was asked for.
            let first = if closed { behind.iter().min() } else { behind.last() };
            let mut leaving = vec![];
            let mut corners = vec![];
            let mut next = first.and_then(|&first| Some((first, self.corner(first)?)));
            while let Some((exit, corner)) = next.filter(|(exit, _)| !leaving.contains(exit)) {
                leaving.push(exit);
                corners.push(corner);
                next = across(corner.previous.opposite()).map(|beyond| (corner.previous.opposite(), beyond));
            }
            let mut sector =
                Sector { leaving: leaving.clone(), corners, closed, normal: Vec3::z(), has_normal_from_curves: false };
            self.find_normal(&mut sector);
            (sector, leaving)
        })
    }

    /// The ways out of a vertex that each of its sectors holds.
    pub fn sectors_at(&self, vertex: VertexId) -> Vec<Vec<Coedge>> {
        let with_faces = self.model.exits(vertex).filter(|&exit| self.corner(exit).is_some());
        let firsts = with_faces.filter(|&exit| self.sector(exit).leaving.first() == Some(&exit));
        firsts.map(|exit| self.sector(exit).exits().collect()).collect()
    }

    pub(super) fn is_in_mirror(&self, exit: Coedge) -> bool {
        self.model.is_smooth(exit.edge) && self.model.faces_on(exit.edge).len() == 1
    }

    /// That of the fixed faces there, or else of the plane which fits the tangents best.
    fn find_normal(&self, sector: &mut Sector) {
        let fixed = |exit: Coedge| {
            let fixed_border = self.model.fixed_border(exit.edge).filter(|_| self.model.is_smooth(exit.edge))?;
            Some(fixed_border.contact(f64::from(exit.reversed)).normal)
        };
        if let Some(normal) = sector.exits().filter_map(fixed).sum::<Vec3>().try_normalize(CANCELLED) {
            sector.normal = normal;
            sector.has_normal_from_curves = true;
            return;
        }
        let mut tangents: Vec<Vec3> = sector.exits().map(|exit| self.model.curve_of(exit).tangent(0.0)).collect();
        let mut suggested = unit(sector.corners.iter().map(|corner| corner.normal).sum());
        let mirror = self.model.mirror().filter(|_| sector.exits().any(|exit| self.is_in_mirror(exit)));
        if let Some(axis) = mirror {
            tangents.extend(tangents.clone().into_iter().map(|tangent| reflect(tangent, axis)));
            suggested = crate::math::across(suggested, Vec3::ith(axis, 1.0));
        }
        let spread = largest(tangents.iter().map(|tangent| tangent.cross(&tangents[0]).norm()));
        let eigen =
            tangents.iter().map(|tangent| tangent * tangent.transpose()).sum::<Matrix3<f64>>().symmetric_eigen();
        let fitted: Vec3 = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
        let agreement = fitted.dot(&suggested);
        sector.has_normal_from_curves =
            spread > CLEAR_CORNER_SINE || (spread > MIN_SINE && agreement.abs() > SUITS_COSINE);
        // With a tangent far out of the mirror plane's own cross-section, the best fit can be that plane itself.
        sector.has_normal_from_curves &= mirror.is_none_or(|axis| fitted[axis].abs() < ALONG_THE_MIRROR_AXIS);
        sector.normal = match sector.has_normal_from_curves {
            true => fitted * agreement.signum(),
            false => crate::math::across(suggested, tangents[0]),
        };
    }

    /// How the surface leaves the start of a half-edge, along each curve of its sector.
    pub(super) fn departures(&self, half_edge: Coedge) -> Rc<Vec<Departure>> {
        self.forms.get(half_edge, || {
            let sector = self.sector(half_edge);
            let spokes = self.spokes(&sector);
            let bendings = forms::bendings(&spokes);
            let twist_rates = match &bendings {
                Some(bendings) => bendings.iter().map(|bending| bending.twist_rate).collect(),
                None => forms::corner_twists(&spokes, sector.corners.len()),
            };
            let departure = |(k, (spoke, twist_rate)): (usize, (&Spoke, f64))| Departure {
                exit: spoke.exit,
                is_last: k == sector.leaving.len(),
                twist_rate: spoke.limited(twist_rate),
                bending: bendings.as_ref().map(|bendings| bendings[k]),
                beside_plane: spoke.beside_plane,
            };
            (spokes.iter().zip(twist_rates).enumerate().map(departure).collect(), sector.leaving.clone())
        })
    }

    fn spokes(&self, sector: &Sector) -> Vec<Spoke> {
        let normal = sector.normal;
        let count = sector.corners.len();
        let is_plane = |corner: &Corner| corner.plane.is_some_and(|plane| angle(plane, normal) < COPLANAR);
        let spoke = |(k, exit): (usize, Coedge)| {
            let curve = self.model.curve_of(exit);
            let strand = self.strand(if k < count { exit } else { exit.opposite() });
            let before = if sector.closed { Some((k + count - 1) % count) } else { k.checked_sub(1) };
            let is_swept = self.is_swept(&strand);
            let (length, mean_twist_rate) = if is_swept {
                let end = usize::from(k == count);
                let (half_edge, sign) = if end == 0 { (exit, 1.0) } else { (exit.opposite(), -1.0) };
                (
                    self.turning_run(&strand).pace(end),
                    self.swept(half_edge, end as f64, curve.tangent(0.0) * sign).twist_rate,
                )
            } else {
                (strand.length, strand.twist / strand.length)
            };
            Spoke {
                exit,
                rise: curve.tangent(0.0).dot(&normal),
                bearing: signed_angle(any_perpendicular(normal), reject(curve.tangent(0.0), normal), normal),
                normal_curvature: curve.bend(0.0).dot(&normal),
                geodesic_curvature: curve.bend(0.0).dot(&normal.cross(&curve.tangent(0.0))),
                bend_slope: bend_slope(&curve).dot(&normal),
                length,
                mean_twist_rate,
                is_swept,
                beside_plane: before.into_iter().chain([k]).filter_map(|k| sector.corners.get(k)).any(is_plane),
                in_mirror: self.is_in_mirror(exit),
            }
        };
        sector.exits().enumerate().map(spoke).collect()
    }
}

/// The derivative of the curvature vector by arc length at a curve's start, from the parabola through three values.
fn bend_slope(curve: &Piecewise) -> Vec3 {
    let parameters = [BEND_STEP, 2.0 * BEND_STEP];
    let [near, far] = parameters.map(|t| (curve.point(t) - curve.point(0.0)).norm().max(MIN_DIVISOR));
    let near_slope = (curve.bend(parameters[0]) - curve.bend(0.0)) / near;
    let far_slope = (curve.bend(parameters[1]) - curve.bend(0.0)) / far;
    (near_slope * far - far_slope * near) / (far - near).max(MIN_SPACING * far)
}
