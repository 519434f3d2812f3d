//! Tensor-product NURBS surfaces over the unit square.

use super::precision::{MODERATE_ROUNDING, NEGLIGIBLE};
use super::{
    Basis, Bounds, Curve, Jet, Jet3, Scalar, Vec2, Vec3, Vec4, check_coordinates, homogeneous, largest, project,
    vectorised,
};
use crate::error::{Result, ensure};
use crate::limits::{MAX_CURVE_DEGREE, MAX_SURFACE_POLES, WEIGHTS};

/// The first basis function that is not zero at a parameter, and the values from there on.
pub type BasisValues = (usize, Vec<f64>);

#[derive(Clone, Debug, PartialEq)]
pub struct NurbsSurface {
    pub u: Basis,
    pub v: Basis,
    /// Homogeneous, and relative to `origin`. Pole (i, j) is at `i * v.count() + j`.
    pub poles: Vec<Vec4>,
    pub origin: Vec3,
}

impl NurbsSurface {
    /// Checks a surface from outside, and scales its knots so that it runs over the unit square. They need not be
    /// clamped. `weights` is empty for a polynomial surface.
    pub fn new(bases: [Basis; 2], points: &[Vec3], weights: &[f64]) -> Result<Self> {
        let [u, v] = bases.map(Basis::normalised);
        let (u, v) = (u?, v?);
        let needed = u.count() * v.count();
        ensure!(needed <= MAX_SURFACE_POLES, "the surface has {needed} poles; the limit is {MAX_SURFACE_POLES}");
        ensure!(points.len() == needed, "the surface's knots need {needed} poles, not {}", points.len());
        ensure!(weights.is_empty() || weights.len() == needed, "{needed} poles have {} weights", weights.len());
        ensure!(weights.iter().all(|weight| WEIGHTS.contains(weight)), "a weight is not a positive number");
        check_coordinates(points.iter())?;
        let pole = |(k, &point): (usize, &Vec3)| homogeneous(point, weights.get(k).copied().unwrap_or(1.0));
        Ok(Self { u, v, poles: points.iter().enumerate().map(pole).collect(), origin: Vec3::zeros() })
    }

    pub fn jet(&self, at: Vec2) -> Jet3 {
        vectorised(
            #[inline(always)]
            || match self.degree() {
                ..=3 => self.jet_in::<4>(at),
                4..=5 => self.jet_in::<6>(at),
                _ => self.jet_in::<{ MAX_CURVE_DEGREE + 1 }>(at),
            },
        )
    }

    /// For degrees below `N`.
    #[inline(always)]
    fn jet_in<const N: usize>(&self, at: Vec2) -> Jet3 {
        let (first_i, along_u) = self.u.derivatives_in::<N>(at.x);
        let (first_j, along_v) = self.v.derivatives_in::<N>(at.y);
        let mut sum = Jet::<Vec4>::default();
        for (i, &[f, df, ddf]) in along_u[..=self.u.degree].iter().enumerate() {
            let row = &self.poles[(first_i + i) * self.v.count() + first_j..][..=self.v.degree];
            let [mut point, mut slope, mut bend] = [Vec4::zeros(); 3];
            for (pole, &[g, dg, ddg]) in row.iter().zip(&along_v) {
                point += pole * g;
                slope += pole * dg;
                bend += pole * ddg;
            }
            sum += Jet { value: point * f, u: point * df, v: slope * f, uu: point * ddf, uv: slope * df, vv: bend * f };
        }
        let jet = sum.map(|part| part.xyz()) * sum.map(|part| part.w).recip();
        Jet3 { value: jet.value + self.origin, ..jet }
    }

    /// The image under an affine map.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        let poles = self.control_points().zip(&self.poles).map(|(point, pole)| homogeneous(map(point), pole.w));
        Self { u: self.u.clone(), v: self.v.clone(), poles: poles.collect(), origin: Vec3::zeros() }
    }

    pub fn degree(&self) -> usize {
        self.u.degree.max(self.v.degree)
    }

    pub fn combine(&self, (first_i, along_u): &BasisValues, (first_j, along_v): &BasisValues) -> Vec4 {
        let row = |i: usize| {
            self.poles[i * self.v.count() + first_j..]
                .iter()
                .zip(along_v)
                .map(|(pole, &value)| pole * value)
                .sum::<Vec4>()
        };
        along_u.iter().enumerate().map(|(k, &value)| row(first_i + k) * value).sum()
    }

    pub fn point(&self, at: Vec2) -> Vec3 {
        project(self.combine(&self.u.values(at.x), &self.v.values(at.y))) + self.origin
    }

    /// Along S_u × S_v, of any length.
    pub fn normal(&self, at: Vec2) -> Vec3 {
        let (u, v) = (self.u.values(at.x), self.v.values(at.y));
        let point = project(self.combine(&u, &v));
        let [du, dv] = [self.combine(&self.u.slopes(at.x), &v), self.combine(&u, &self.v.slopes(at.y))]
            .map(|slope| slope.xyz() - point * slope.w);
        du.cross(&dv)
    }

    /// The pole's position. One without weight lies at infinity or nowhere, so the origin stands in for it.
    pub fn control_point(&self, index: usize) -> Vec3 {
        /// Beyond any model, yet its square is finite.
        const INFINITELY_FAR: f64 = 1e100;
        let point = project(self.poles[index]);
        self.origin + if point.norm() < INFINITELY_FAR { point } else { Vec3::zeros() }
    }

    pub fn control_points(&self) -> impl Iterator<Item = Vec3> + '_ {
        (0..self.poles.len()).map(|index| self.control_point(index))
    }

    /// How far apart the poles of its two borders across u are, and the same for v, as fractions of its size.
    pub fn border_gaps(&self) -> [f64; 2] {
        let size = Bounds::of(self.control_points()).diagonal();
        let across_u = |surface: &Self| {
            let Basis { degree, knots } = &surface.u;
            // Clamped knots need no evaluation, which the high degrees of exact forms would not allow.
            let first = if knots[0] == knots[*degree] { (0, vec![1.0]) } else { surface.u.values(0.0) };
            let count = surface.u.count();
            let last =
                if knots[count] == knots[count + degree] { (count - 1, vec![1.0]) } else { surface.u.values(1.0) };
            let pole = |border: &BasisValues, j: usize| project(surface.combine(border, &(j, vec![1.0])));
            largest((0..surface.v.count()).map(|j| (pole(&first, j) - pole(&last, j)).norm())) / size
        };
        [across_u(self), across_u(&self.transposed())]
    }

    pub fn is_closed(&self) -> [bool; 2] {
        self.border_gaps().map(|gap| gap <= NEGLIGIBLE)
    }

    pub fn is_rational(&self) -> bool {
        self.poles.iter().any(|pole| (pole.w - 1.0).abs() > MODERATE_ROUNDING)
    }

    pub fn smallest_weight(&self) -> f64 {
        self.poles.iter().map(|pole| pole.w).fold(f64::INFINITY, f64::min)
    }

    /// The border u = 1.
    pub fn far_border(&self) -> Curve {
        Curve::from_homogeneous(self.v.clone(), &self.poles[self.poles.len() - self.v.count()..])
            .mapped(|point| point + self.origin)
    }

    pub fn transposed(&self) -> Self {
        let (rows, columns) = (self.u.count(), self.v.count());
        let poles = (0..columns).flat_map(|j| (0..rows).map(move |i| self.poles[i * columns + j])).collect();
        Self { u: self.v.clone(), v: self.u.clone(), poles, origin: self.origin }
    }

    /// The pairs of poles that a drawing of the net joins.
    #[cfg(feature = "gui")]
    pub fn net_lines(&self) -> impl Iterator<Item = [Vec3; 2]> + '_ {
        let columns = self.v.count();
        let pairs = (0..self.poles.len())
            .flat_map(move |k| [(k % columns > 0).then(|| [k - 1, k]), (k >= columns).then(|| [k - columns, k])]);
        pairs.flatten().map(|pair| pair.map(|index| self.control_point(index)))
    }

    /// The sum of squared second differences of the control net: eq. 21 of Salvi, Várady and Rockwood's *Notes*.
    pub fn roughness(&self) -> f64 {
        let along_v = |surface: &Self| -> f64 {
            let bend =
                |three: &[Vec4]| ((project(three[0]) + project(three[2])) / 2.0 - project(three[1])).norm_squared();
            surface.poles.chunks(surface.v.count()).flat_map(|row| row.windows(3).map(bend)).sum()
        };
        let total = along_v(self) + along_v(&self.transposed());
        if total.is_nan() { f64::INFINITY } else { total }
    }
}
