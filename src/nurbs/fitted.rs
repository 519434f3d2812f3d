//! Low-degree B-splines for any scheme: one per kite, or one for a four-sided patch.
//!
//! The surface is interpolated at Greville points, in a space that holds the boundary curves, which therefore come out
//! exactly, unless they have very many knots. Spans are halved until positions, and the tangent planes along all borders, are close enough. Kites are
//! laid out by the two side parameters of their corner, so that the boundaries' knots run along parameter lines.

use rayon::prelude::*;

use super::{Conversion, Layout, NurbsSurface};
use crate::math::tensor::Values;
use crate::math::{Basis, Piecewise, Vec2, Vec4, angle, homogeneous, largest, lerp, project, scattered, steps};
use crate::patch::{PolygonPatch, Sample};

const DEGREE: usize = 5;
/// Two neighbours may each be off by this much, and still meet well within 0.1°.
const TANGENT_TOLERANCE: f64 = 0.035 * std::f64::consts::PI / 180.0;
/// The errors of the two directions add up, and each is only sampled.
const SHARE_OF_TOLERANCE: f64 = 0.35;
/// The poles that halving may add in each direction. What is still missed then is a fold or a crease.
const MOST_ADDED_POLES: usize = 80;
/// Boundaries that would need more poles than this in one direction are followed within the tolerance instead, since each
/// of their knots costs a whole row.
const MOST_POLES_FOR_EXACT: usize = 72;
/// From this looseness on, only a ribbon's kinks get knots of their own.
const LOOSE: f64 = 5.0;
const NARROWEST_SPAN: f64 = 1.0 / 4096.0;
/// The narrowest span that is halved for the sake of tangent planes: on a smooth patch, and on one that has creases
/// or folds of its own, where no span would be narrow enough.
const NARROWEST_FOR_TANGENTS: [f64; 2] = [1.0 / 256.0, 1.0 / 8.0];

/// One direction of a piece: its basis, and the borders along it at the other direction's 0 and 1.
struct Direction {
    basis: usize,
    /// The side, and its parameters at 0 and 1; `None` for a border between kites.
    borders: [Option<(usize, [f64; 2])>; 2],
}

struct Piece {
    corner: usize,
    /// How much of its sides it spans.
    reach: f64,
    directions: [Direction; 2],
}

/// Kites that share a border use the same basis along it.
fn pieces(patch: &PolygonPatch) -> Vec<Piece> {
    let domain = patch.blend.domain();
    let direction = |basis, near, far| Direction { basis, borders: [Some(near), far] };
    if patch.sides() == 4 {
        let (forward, back) = ([0.0, 1.0], [1.0, 0.0]);
        let directions = [direction(0, (0, forward), Some((2, back))), direction(1, (3, back), Some((1, forward)))];
        return vec![Piece { corner: 0, reach: 1.0, directions }];
    }
    let kite = |i: usize| {
        let directions =
            [direction(domain.before(i), (i, [0.0, 0.5]), None), direction(i, (domain.before(i), [1.0, 0.5]), None)];
        Piece { corner: i, reach: 0.5, directions }
    };
    (0..patch.sides()).map(kite).collect()
}

/// The knots that a basis takes over: those where a spline has fewer continuous derivatives than this.
#[derive(Clone, Copy)]
struct KeptKnots {
    of_boundaries: usize,
    of_ribbons: usize,
}

/// What a fit is held to.
#[derive(Clone, Copy)]
struct Allowed {
    distance: f64,
    angle: f64,
    /// The narrowest span that is halved for the sake of the angle.
    narrowest: f64,
}

/// The smallest bases of at least `degree` that hold the boundaries, and have knots where the ribbons are rough.
fn first_bases(patch: &PolygonPatch, pieces: &[Piece], degree: usize, knots: KeptKnots) -> Vec<Basis> {
    let basis = |index: usize| {
        let directions = pieces.iter().flat_map(|piece| &piece.directions).filter(|direction| direction.basis == index);
        let borders: Vec<(usize, [f64; 2])> = directions.flat_map(|direction| direction.borders).flatten().collect();
        let needed = |curve: &Piecewise| {
            curve.degree() + usize::from(curve.is_rational() && patch.sides() != 4 || !has_unit_ends(curve))
        };
        let degree = borders.iter().map(|&(side, _)| needed(&patch.boundary[side])).fold(degree, usize::max);
        let mut breaks: Vec<(f64, usize)> = vec![];
        for (side, [from, to]) in borders {
            for (spline, smoothest) in
                [(&patch.boundary[side], knots.of_boundaries), (&patch.ribbons[side].cross, knots.of_ribbons)]
            {
                let inner = (1..spline.spans().len())
                    .map(|k| ((spline.breaks()[k] - from) / (to - from), spline.continuity(k)));
                breaks.extend(inner.filter(|&(t, continuity)| {
                    t > 1e-9 && t < 1.0 - 1e-9 && continuity < spline.degree() && continuity < smoothest
                }));
            }
        }
        breaks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let knots = breaks.chunk_by(|a, b| b.0 - a.0 < 1e-9).flat_map(|same| {
            std::iter::repeat_n(same[0].0, degree.saturating_sub(same.iter().map(|knot| knot.1).min().unwrap_or(0)))
        });
        Basis::clamped(degree, knots)
    };
    (0..pieces.len().max(2)).map(basis).collect()
}

/// A kink in a boundary or a ribbon runs on into the patch as a crease.
fn is_creased(patch: &PolygonPatch) -> bool {
    let kinked = |spline: &Piecewise| {
        let slope = |span: usize, k: usize| spline.span_derivatives(span, spline.breaks()[k])[1];
        (1..spline.spans().len()).any(|k| (slope(k, k) - slope(k - 1, k)).norm() > 2e-3 * patch.size)
    };
    patch.ribbons.iter().any(|ribbon| kinked(&ribbon.curve) || kinked(&ribbon.cross))
}

fn has_unit_ends(curve: &Piecewise) -> bool {
    (curve.homogeneous(1.0).w - 1.0).abs() < 1e-14
}

impl Piece {
    fn domain_point(&self, patch: &PolygonPatch, at: Vec2) -> Vec2 {
        patch.blend.domain().corner_point(self.corner, at.x * self.reach, at.y * self.reach)
    }

    /// Weights that are the boundaries' own along the boundaries, and 1 on the borders between kites. Each boundary's
    /// is first multiplied by the line that makes it 1 at both ends, so that all agree at the corners.
    fn weights(&self, patch: &PolygonPatch, bases: [&Basis; 2], sites: &[Vec<f64>; 2]) -> Option<Vec<f64>> {
        let mut weights: Option<Vec<f64>> = None;
        for (axis, direction) in self.directions.iter().enumerate() {
            for (end, border) in direction.borders.iter().enumerate() {
                let Some((side, [from, to])) = border.filter(|border| patch.boundary[border.0].is_rational()) else {
                    continue;
                };
                let weight = |t: f64| patch.boundary[side].homogeneous(lerp(from, to, t)).w;
                let mut along: Vec<f64> =
                    sites[axis].iter().map(|&t| weight(t) * lerp(1.0 / weight(0.0), 1.0 / weight(1.0), t)).collect();
                bases[axis].interpolator(&sites[axis]).solve(&mut along);
                for (k, weight) in
                    weights.get_or_insert_with(|| vec![1.0; sites[0].len() * sites[1].len()]).iter_mut().enumerate()
                {
                    let index = [k / sites[1].len(), k % sites[1].len()];
                    *weight *= lerp(along[index[axis]], 1.0, (sites[1 - axis][index[1 - axis]] - end as f64).abs());
                }
            }
        }
        weights
    }

    fn interpolate(&self, patch: &PolygonPatch, bases: &[Basis]) -> NurbsSurface {
        let [u, v] = [0, 1].map(|axis| &bases[self.directions[axis].basis]);
        let sites = [u.grevilles(), v.grevilles()];
        let (rows, columns) = (u.count(), v.count());
        let weights = self.weights(patch, [u, v], &sites);
        let weight = |k: usize| weights.as_ref().map_or(1.0, |weights| weights[k]);
        let poles = (0..rows * columns).map(|k| Vec4::new(0.0, 0.0, 0.0, weight(k))).collect();
        let mut surface = NurbsSurface { u: u.clone(), v: v.clone(), poles, origin: patch.origin };
        let value = |k: usize| {
            let at = Vec2::new(sites[0][k / columns], sites[1][k % columns]);
            let weight = if weights.is_some() { surface.combine(&u.values(at.x), &v.values(at.y)).w } else { 1.0 };
            homogeneous(patch.local_position(self.domain_point(patch, at)), weight)
        };
        surface.poles = (0..rows * columns).map(value).collect();
        for (basis, sites) in [(v, &sites[1]), (u, &sites[0])] {
            let interpolator = basis.interpolator(sites);
            surface.poles.chunks_mut(sites.len()).for_each(|row| interpolator.solve(row));
            surface = surface.transposed();
        }
        surface.poles.iter_mut().enumerate().for_each(|(k, pole)| pole.w = weight(k));
        surface
    }

    fn edge_gap(&self, patch: &PolygonPatch, surface: &NurbsSurface) -> f64 {
        let along = |axis: usize| {
            let ends = (0..2).filter(move |&end| self.directions[axis].borders[end].is_some());
            let sites = steps(8 * [&surface.u, &surface.v][axis].count());
            ends.flat_map(move |end| {
                sites.clone().map(move |t| if axis == 0 { Vec2::new(t, end as f64) } else { Vec2::new(end as f64, t) })
            })
        };
        largest(
            (0..2).flat_map(along).map(|at| (surface.point(at) - patch.position(self.domain_point(patch, at))).norm()),
        )
    }

    /// The spans to halve, each as a basis and a parameter within the span.
    fn coarse_spans(&self, patch: &PolygonPatch, surface: &NurbsSurface, allowed: Allowed) -> Vec<(usize, f64)> {
        let bases = [&surface.u, &surface.v];
        let sites = bases.map(Basis::grevilles);
        let (mut coarse, narrowest) = (vec![], allowed.narrowest);
        let mut halve = |axis: usize, t: f64, narrowest: f64| {
            let (basis, span) = (bases[axis], bases[axis].span(t));
            if basis.knots[span + 1] - basis.knots[span] > narrowest {
                coarse.push((self.directions[axis].basis, (basis.knots[span] + basis.knots[span + 1]) / 2.0));
            }
        };
        for axis in 0..2 {
            let at =
                |along: f64, across: f64| if axis == 0 { Vec2::new(along, across) } else { Vec2::new(across, along) };
            // Between this direction's sites and on the other's, the error is this direction's alone.
            let between: Vec<f64> = sites[axis].windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
            let lines: Vec<(f64, Values)> = sites[1 - axis].iter().map(|&t| (t, bases[1 - axis].values(t))).collect();
            for &t in &between {
                let own = bases[axis].values(t);
                let misses = |(across, other): &(f64, Values)| {
                    let point = if axis == 0 { surface.combine(&own, other) } else { surface.combine(other, &own) };
                    let site = self.domain_point(patch, at(t, *across));
                    let is_far = |site: Vec2| (project(point) - patch.local_position(site)).norm() > allowed.distance;
                    // Within the patch, a point may slide along the surface. On an edge it must keep its parameter.
                    // It is so near that one step finds its foot.
                    let is_on_edge = *across == 0.0 || (*across == 1.0 && self.reach == 1.0);
                    is_far(site) && (is_on_edge || is_far(patch.closer(project(point) + patch.origin, site, 1)))
                };
                if lines.iter().any(misses) {
                    halve(axis, t, NARROWEST_SPAN);
                }
            }
            for border in [0.0, 1.0] {
                let tilt = |&t: &f64| {
                    let wanted = Sample::from_jet(&patch.jet(self.domain_point(patch, at(t, border))));
                    let at_corner = t.min(1.0 - t) < 0.01 && (self.reach == 1.0 || border + t < 0.5);
                    wanted
                        .filter(|_| !at_corner)
                        .map_or(0.0, |wanted| angle(wanted.normal, surface.normal(at(t, border))))
                };
                let on_sites: Vec<f64> = sites[axis].iter().map(tilt).collect();
                for (t, neighbours) in between.iter().zip(on_sites.windows(2)) {
                    let (here, beside) = (tilt(t), neighbours[0].max(neighbours[1]));
                    if here.max(beside) > allowed.angle {
                        // What is wrong on the sites too comes from across the border.
                        if beside > 0.5 * allowed.angle {
                            halve(1 - axis, border, narrowest);
                        }
                        if here > 1.2 * beside || neighbours[0].min(neighbours[1]) < 0.3 * beside {
                            halve(axis, *t, narrowest);
                        }
                    }
                }
            }
        }
        coarse
    }
}

pub fn convert(patch: &PolygonPatch, tolerance: f64, looseness: f64) -> Conversion {
    let (pieces, rough) = (pieces(patch), is_creased(patch) || patch.is_folded());
    let allowed = Allowed {
        distance: SHARE_OF_TOLERANCE * tolerance,
        angle: TANGENT_TOLERANCE * looseness.max(1.0).sqrt(),
        narrowest: NARROWEST_FOR_TANGENTS[usize::from(rough)],
    };
    let of_ribbons = if looseness < LOOSE { 2 } else { 1 };
    let first = |of_boundaries: usize, of_ribbons: usize| {
        first_bases(patch, &pieces, DEGREE, KeptKnots { of_boundaries, of_ribbons })
    };
    let is_light = |bases: &Vec<Basis>| bases.iter().all(|basis| basis.count() <= MOST_POLES_FOR_EXACT);
    let exact = [first(usize::MAX, of_ribbons), first(usize::MAX, 0)].into_iter().find(is_light);
    let is_exact = exact.is_some();
    let mut bases = exact.unwrap_or_else(|| first(1, 0));
    let most_poles: Vec<usize> = bases.iter().map(|basis| basis.count() + MOST_ADDED_POLES).collect();
    let mut surfaces: Vec<Option<NurbsSurface>> = vec![None; pieces.len()];
    while surfaces.contains(&None) {
        let unfitted = pieces.par_iter().zip(&mut surfaces).filter(|(_, surface)| surface.is_none());
        let mut coarse: Vec<(usize, f64)> = unfitted
            .flat_map_iter(|(piece, surface)| {
                piece.coarse_spans(patch, surface.insert(piece.interpolate(patch, &bases)), allowed)
            })
            .collect();
        coarse.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        coarse.dedup();
        coarse.retain(|&(index, _)| bases[index].count() < most_poles[index]);
        for (index, knot) in coarse {
            let place = bases[index].span(knot) + 1;
            bases[index].knots.insert(place, knot);
            let users = pieces
                .iter()
                .zip(&mut surfaces)
                .filter(|(piece, _)| piece.directions.iter().any(|direction| direction.basis == index));
            users.for_each(|(_, surface)| *surface = None);
        }
    }
    let surfaces: Vec<NurbsSurface> = surfaces.into_iter().flatten().collect();
    let gaps =
        pieces.iter().zip(&surfaces).filter(|_| !is_exact).map(|(piece, surface)| piece.edge_gap(patch, surface));
    let edge_gap = largest(gaps);
    Conversion { layout: if pieces.len() == 1 { Layout::Square } else { Layout::FittedKites }, surfaces, edge_gap }
}

/// A four-sided patch that is a polynomial or spline in disguise is reproduced by interpolation of some low degree.
pub fn as_tensor_product(patch: &PolygonPatch) -> Option<NurbsSurface> {
    let [piece] = &pieces(patch)[..] else { return None };
    let degrees = patch.ribbons.iter().flat_map(|ribbon| [ribbon.curve.degree(), ribbon.cross.degree()]);
    let highest = degrees.fold(patch.blend.degree, usize::max) + 7;
    let candidates = (1..=highest).map(|degree| {
        piece.interpolate(
            patch,
            &first_bases(
                patch,
                std::slice::from_ref(piece),
                degree,
                KeptKnots { of_boundaries: usize::MAX, of_ribbons: usize::MAX },
            ),
        )
    });
    candidates.into_iter().find(|surface| {
        let miss = |at: Vec2| {
            (project(surface.combine(&surface.u.values(at.x), &surface.v.values(at.y)))
                - patch.local_position(piece.domain_point(patch, at)))
            .norm()
        };
        scattered(200).all(|at| miss(at) <= 1e-12 * patch.size)
    })
}
