//! The surface at a vertex: the faces there that smooth edges join, their normal, and the curves that they hold.

use std::rc::Rc;

use super::Estimator;
use super::apex::is_apex;
use super::corners::Corner;
use super::forms::{self, Bending, COPLANAR, Spoke};
use super::outline::{CLEAR_CORNER_SINE, MIN_SINE, SUITS_COSINE};
use super::trend::{SectorTrend, Trend};
use crate::math::{
    Vec3, angle, any_perpendicular, fade, largest, lerp, principal_axes, reflect, reject, signed_angle, unit,
};
use crate::model::{Coedge, VertexId};

/// Normals whose sum is shorter than this cancel out.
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
    /// How far the curves are believed, from 0 to 1. It is less than 1 only at a nearly flat corner of a face on its own,
    /// where the least error in their tangents would swing its plane right round.
    pub clearness: f64,
}

/// How the surface leaves a vertex along one curve.
#[derive(Clone, Copy)]
pub struct Departure {
    pub exit: Coedge,
    /// Whether it is the curve that ends an open sector, with the sector on its right.
    pub is_last: bool,
    /// What the surface must do at the vertex itself.
    pub at_vertex: Estimate,
    /// What the curves' trends suggest, which is what reaches along the edge.
    pub trend: Estimate,
    /// How far the curves agree on a curvature there, from 0 to 1.
    pub support: f64,
    /// How closely they keep to their trends, from 0 to 1. Their third derivatives are worth no more.
    pub smoothness: f64,
    pub beside_plane: bool,
}

#[derive(Clone, Copy)]
pub struct Estimate {
    /// It suits each face's corner, even where no `bending` suits them all.
    pub twist_rate: f64,
    pub bending: Bending,
}

impl Estimate {
    fn toward(self, other: Self, fraction: f64) -> Self {
        let mix = |part: fn(&Bending) -> f64| lerp(part(&self.bending), part(&other.bending), fraction);
        let bending = Bending {
            twist_rate: mix(|bending| bending.twist_rate),
            twist_slope: mix(|bending| bending.twist_slope),
            across: mix(|bending| bending.across),
            across_slope: mix(|bending| bending.across_slope),
        };
        Self { twist_rate: lerp(self.twist_rate, other.twist_rate, fraction), bending }
    }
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
            let is_apex = is_apex(self.model, self.model.start_of(half_edge));
            let across = |exit: Coedge| self.corner(exit).filter(|_| self.model.is_smooth(exit.edge) && !is_apex);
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
            let mut sector = Sector {
                leaving: leaving.clone(),
                corners,
                closed,
                normal: Vec3::z(),
                has_normal_from_curves: false,
                clearness: 1.0,
            };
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

    /// Whether something other than its curves decides a sector's normal: a part, a plane, the mirror, or its faces.
    pub(super) fn has_given_normal(&self, sector: &Sector) -> bool {
        let is_fixed = |exit: Coedge| self.model.is_smooth(exit.edge) && self.model.fixed_face_on(exit.edge).is_some();
        !sector.has_normal_from_curves
            || sector.corners.iter().any(|corner| corner.plane.is_some())
            || sector.exits().any(|exit| is_fixed(exit) || self.is_in_mirror(exit))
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
        // Faces that read a vertex in opposite ways leave only rounding, and then its corners are taken for convex.
        let if_convex = || unit(tangents.windows(2).map(|pair| pair[0].cross(&pair[1])).sum());
        let suggested: Vec3 = sector.corners.iter().map(|corner| corner.normal).sum();
        let mut suggested = suggested.try_normalize(CANCELLED).unwrap_or_else(if_convex);
        let mirror = self.model.mirror().filter(|_| sector.exits().any(|exit| self.is_in_mirror(exit)));
        if let Some(axis) = mirror {
            tangents.extend(tangents.clone().into_iter().map(|tangent| reflect(tangent, axis)));
            suggested = crate::math::across(suggested, Vec3::ith(axis, 1.0));
        }
        let spread = largest(tangents.iter().map(|tangent| tangent.cross(&tangents[0]).norm()));
        let [fitted, ..] = principal_axes(tangents.iter().copied());
        let agreement = fitted.dot(&suggested);
        sector.has_normal_from_curves =
            spread > CLEAR_CORNER_SINE || (spread > MIN_SINE && agreement.abs() > SUITS_COSINE);
        // With a tangent far out of the mirror plane's own cross-section, the best fit can be that plane itself.
        sector.has_normal_from_curves &= mirror.is_none_or(|axis| fitted[axis].abs() < ALONG_THE_MIRROR_AXIS);
        let carried = crate::math::across(suggested, tangents[0]);
        if sector.has_normal_from_curves && sector.exits().all(|exit| !self.model.is_smooth(exit.edge)) {
            let openness = fade(spread, CLEAR_CORNER_SINE, MIN_SINE);
            sector.clearness = openness * lerp(fade(agreement.abs(), 1.0, SUITS_COSINE), 1.0, openness);
        }
        sector.normal = match sector.has_normal_from_curves {
            true if sector.clearness == 1.0 => fitted * agreement.signum(),
            true => unit(carried.lerp(&(fitted * agreement.signum()), sector.clearness)),
            false => carried,
        };
    }

    /// How the surface leaves the start of a half-edge, along each curve of its sector.
    pub(super) fn departures(&self, half_edge: Coedge) -> Rc<Vec<Departure>> {
        self.forms.get(half_edge, || {
            let sector = self.sector(half_edge);
            let spokes = self.spokes(&sector);
            let (at_vertex, support) = estimates(&sector, &spokes, None);
            let trend_spokes = self.trend_spokes(&sector, &spokes);
            let smoothness = trend_spokes.as_ref().map_or(1.0, |trends| forms::smoothness(&spokes, trends));
            let trends = trend_spokes.map(|spokes| estimates(&sector, &spokes, Some(support)).0);
            let trusts = &self.trend(half_edge).trusts;
            let departure = |(k, spoke): (usize, &Spoke)| Departure {
                exit: spoke.exit,
                is_last: k == sector.leaving.len(),
                at_vertex: at_vertex[k],
                // A short curve's own edge reaches no further than the curve does.
                trend: trends.as_ref().map_or(at_vertex[k], |trends| at_vertex[k].toward(trends[k], trusts[k])),
                support: support * sector.clearness,
                smoothness,
                beside_plane: spoke.beside_plane,
            };
            (spokes.iter().enumerate().map(departure).collect(), sector.leaving.clone())
        })
    }

    /// The spokes with the trends of their strands. `None` if those are what the spokes have.
    fn trend_spokes(&self, sector: &Sector, spokes: &[Spoke]) -> Option<Vec<Spoke>> {
        let SectorTrend { curves, trusts, normal } = &*self.trend(sector.leaving[0]);
        let with_trend = |(k, spoke): (usize, &Spoke)| {
            let curve = self.model.curve_of(spoke.exit);
            let strand = self.strand(if k == sector.leaving.len() { spoke.exit.opposite() } else { spoke.exit });
            let at_start = || Trend::at_start(&curve, strand.fraction_of(spoke.exit.edge));
            let Trend { tangent, bend, slope } = curves[k].unwrap_or_else(at_start);
            let [first, last] = self.trend_turns(&strand);
            Spoke {
                normal_curvature: bend.dot(normal),
                geodesic_curvature: bend.dot(&normal.cross(&tangent)),
                bend_slope: slope.dot(normal),
                mean_twist_rate: spoke.mean_twist_rate + (1.0 - spoke.sweep_share) * (last - first) / strand.length,
                trust: trusts[k],
                ..*spoke
            }
        };
        let differs = curves.iter().any(Option::is_some) || trusts.iter().any(|&trust| trust < 1.0);
        differs.then(|| spokes.iter().enumerate().map(with_trend).collect())
    }

    fn spokes(&self, sector: &Sector) -> Vec<Spoke> {
        let normal = sector.normal;
        let count = sector.corners.len();
        let is_plane = |corner: &Corner| corner.plane.is_some_and(|plane| angle(plane, normal) < COPLANAR);
        let spoke = |(k, exit): (usize, Coedge)| {
            let curve = self.model.curve_of(exit);
            let strand = self.strand(if k < count { exit } else { exit.opposite() });
            let before = if sector.closed { Some((k + count - 1) % count) } else { k.checked_sub(1) };
            let sweep_share = self.sweep_share(&strand);
            let (mut length, mut mean_twist_rate) = (strand.length, strand.twist / strand.length);
            if sweep_share > 0.0 {
                let end = usize::from(k == count);
                let (half_edge, sign) = if end == 0 { (exit, 1.0) } else { (exit.opposite(), -1.0) };
                let swept = self.swept(half_edge, end as f64, curve.tangent(0.0) * sign);
                length = lerp(length, self.turning_run(&strand).pace(end), sweep_share);
                mean_twist_rate = lerp(mean_twist_rate, swept.twist_rate, sweep_share);
            }
            let Trend { bend, slope, .. } = Trend::at_start(&curve, strand.fraction_of(exit.edge));
            Spoke {
                exit,
                rise: curve.tangent(0.0).dot(&normal),
                bearing: signed_angle(any_perpendicular(normal), reject(curve.tangent(0.0), normal), normal),
                normal_curvature: bend.dot(&normal),
                geodesic_curvature: bend.dot(&normal.cross(&curve.tangent(0.0))),
                bend_slope: slope.dot(&normal),
                length,
                mean_twist_rate,
                sweep_share,
                trust: 1.0,
                beside_plane: before.into_iter().chain([k]).filter_map(|k| sector.corners.get(k)).any(is_plane),
                in_mirror: self.is_in_mirror(exit),
            }
        };
        sector.exits().enumerate().map(spoke).collect()
    }
}

/// For each spoke, and the support for one form. At the vertex, the faces' corners decide the twists unless that form
/// has all of it. Trends never quite agree, so they go by the support that the vertex has.
fn estimates(sector: &Sector, spokes: &[Spoke], vertex_support: Option<f64>) -> (Vec<Estimate>, f64) {
    let form = forms::vertex_form(spokes);
    let form_share = vertex_support.unwrap_or(f64::from(form.support == 1.0));
    let by_corners = (form_share < 1.0).then(|| {
        let believed = |(spoke, &fitted): (&Spoke, &f64)| Spoke {
            normal_curvature: lerp(fitted, spoke.normal_curvature, spoke.trust),
            ..*spoke
        };
        forms::corner_twists(
            &spokes.iter().zip(&form.curvatures).map(believed).collect::<Vec<_>>(),
            sector.corners.len(),
        )
    });
    let estimate = |(k, (spoke, bending)): (usize, (&Spoke, Bending))| {
        let wanted = lerp(by_corners.as_ref().map_or(0.0, |twists| twists[k]), bending.twist_rate, form_share);
        let twist_rate = lerp(spoke.limited(spoke.mean_twist_rate), spoke.limited(wanted), sector.clearness);
        Estimate { twist_rate, bending }
    };
    (spokes.iter().zip(form.bendings).enumerate().map(estimate).collect(), form.support)
}
