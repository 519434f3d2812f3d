//! The part of a patch that one surface stands for, and its interpolation.
//!
//! A kite is laid out by the two side parameters of its corner, so that the boundaries' knots run along parameter lines.

use crate::math::{Basis, NurbsSurface, Vec2, Vec4, homogeneous, largest, lerp, steps};
use crate::schemes::PolygonPatch;

/// Points for each pole at which a border is held against its curve.
const GAP_PROBES_PER_POLE: usize = 8;

/// The stretch of one of the patch's sides that a border of a piece lies on.
#[derive(Clone, Copy)]
pub struct SideStretch {
    pub side: usize,
    /// The side's parameters where the piece's is 0, and 1.
    pub from: f64,
    pub to: f64,
}

/// The u or the v of a piece.
pub struct Direction {
    /// An index into the patch's bases. Kites that share a border use the same basis along it.
    pub basis: usize,
    /// The borders along it, where the other parameter is 0 and 1; `None` for one between kites.
    pub borders: [Option<SideStretch>; 2],
}

pub struct Piece {
    corner: usize,
    /// Whether it is all of a four-sided patch, and not a kite.
    pub is_whole: bool,
    pub directions: [Direction; 2],
}

/// The parameters at `along` in the direction `axis`, and at `across` in the other.
pub fn oriented(axis: usize, along: f64, across: f64) -> Vec2 {
    if axis == 0 { Vec2::new(along, across) } else { Vec2::new(across, along) }
}

impl Piece {
    pub fn all_of(patch: &PolygonPatch) -> Vec<Self> {
        let stretch = |side, from, to| Some(SideStretch { side, from, to });
        if patch.sides() == 4 {
            let u = Direction { basis: 0, borders: [stretch(0, 0.0, 1.0), stretch(2, 1.0, 0.0)] };
            let v = Direction { basis: 1, borders: [stretch(3, 1.0, 0.0), stretch(1, 0.0, 1.0)] };
            return vec![Self { corner: 0, is_whole: true, directions: [u, v] }];
        }
        let kite = |side: usize| {
            let previous = patch.blend.domain().before(side);
            let u = Direction { basis: previous, borders: [stretch(side, 0.0, 0.5), None] };
            let v = Direction { basis: side, borders: [stretch(previous, 1.0, 0.5), None] };
            Self { corner: side, is_whole: false, directions: [u, v] }
        };
        (0..patch.sides()).map(kite).collect()
    }

    pub fn uses_basis(&self, basis: usize) -> bool {
        self.directions.iter().any(|direction| direction.basis == basis)
    }

    pub fn domain_point(&self, patch: &PolygonPatch, at: Vec2) -> Vec2 {
        let fraction_of_sides = if self.is_whole { 1.0 } else { 0.5 };
        patch.blend.domain().corner_point(self.corner, at.x * fraction_of_sides, at.y * fraction_of_sides)
    }

    /// Weights that are the boundaries' own along the boundaries, and 1 on the borders between kites. Each boundary's
    /// is first multiplied by the line that makes it 1 at both ends, so that all agree at the corners. `None` if no
    /// boundary is rational.
    fn weights(&self, patch: &PolygonPatch, bases: [&Basis; 2], sites: &[Vec<f64>; 2]) -> Option<Vec<f64>> {
        let columns = sites[1].len();
        let mut weights: Option<Vec<f64>> = None;
        for (axis, direction) in self.directions.iter().enumerate() {
            for (end, border) in direction.borders.iter().enumerate() {
                let rational = border.filter(|border| patch.boundary[border.side].is_rational());
                let Some(SideStretch { side, from, to }) = rational else { continue };
                let weight = |t: f64| patch.boundary[side].homogeneous(lerp(from, to, t)).w;
                let with_unit_ends = |&t: &f64| weight(t) * lerp(1.0 / weight(0.0), 1.0 / weight(1.0), t);
                let mut along: Vec<f64> = sites[axis].iter().map(with_unit_ends).collect();
                bases[axis].interpolator(&sites[axis]).solve(&mut along);

                let weights = weights.get_or_insert_with(|| vec![1.0; sites[0].len() * columns]);
                for (pole, weight) in weights.iter_mut().enumerate() {
                    let index = [pole / columns, pole % columns];
                    let from_border = (sites[1 - axis][index[1 - axis]] - end as f64).abs();
                    *weight *= lerp(along[index[axis]], 1.0, from_border);
                }
            }
        }
        weights
    }

    /// The weights are chosen first. The numerator then interpolates the patch times the denominator, row by row and
    /// column by column.
    pub fn interpolate(&self, patch: &PolygonPatch, bases: &[Basis]) -> NurbsSurface {
        let [u, v] = self.directions.each_ref().map(|direction| &bases[direction.basis]);
        let sites = [u.grevilles(), v.grevilles()];
        let columns = v.count();
        let all_poles = 0..u.count() * columns;
        let weights = self.weights(patch, [u, v], &sites);
        let weight = |pole: usize| weights.as_ref().map_or(1.0, |weights| weights[pole]);
        let poles = all_poles.clone().map(|pole| Vec4::new(0.0, 0.0, 0.0, weight(pole))).collect();
        let mut surface = NurbsSurface { u: u.clone(), v: v.clone(), poles, origin: patch.origin };
        let value = |pole: usize| {
            let at = Vec2::new(sites[0][pole / columns], sites[1][pole % columns]);
            let denominator = if weights.is_some() { surface.combine(&u.values(at.x), &v.values(at.y)).w } else { 1.0 };
            homogeneous(patch.local_position(self.domain_point(patch, at)), denominator)
        };
        surface.poles = all_poles.map(value).collect();
        for (basis, sites) in [(v, &sites[1]), (u, &sites[0])] {
            let interpolator = basis.interpolator(sites);
            surface.poles.chunks_mut(sites.len()).for_each(|row| interpolator.solve(row));
            surface = surface.transposed();
        }
        // Solving has given the same weights, but for rounding.
        surface.poles.iter_mut().enumerate().for_each(|(index, pole)| pole.w = weight(index));
        surface
    }

    /// How far a surface's borders lie from the boundary curves.
    pub fn edge_gap(&self, patch: &PolygonPatch, surface: &NurbsSurface) -> f64 {
        let probes = |axis: usize| {
            let ends = (0..2).filter(move |&end| self.directions[axis].borders[end].is_some());
            let parameters = steps(GAP_PROBES_PER_POLE * [&surface.u, &surface.v][axis].count());
            ends.flat_map(move |end| parameters.clone().map(move |t| oriented(axis, t, end as f64)))
        };
        let gap = |at: Vec2| (surface.point(at) - patch.position(self.domain_point(patch, at))).norm();
        largest((0..2).flat_map(probes).map(gap))
    }
}
