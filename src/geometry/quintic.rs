//! Quintic B-spline surfaces over the unit square, and the quick ways to evaluate them: at a point, along a line of
//! constant u, and on a grid.

use super::functions::{DEGREE, Functions, ORDER, Polynomials};
use crate::math::{
    Basis, Jet3, NurbsSurface, Vec2, Vec3, add_multiple, min_by_score, polygon, run_at, steps, unit, vectorised,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Quintic {
    /// The bases stay as [`Self::new`] was given them.
    pub u: Basis,
    pub v: Basis,
    /// Pole (i, j) is at `i * v.count() + j`.
    pub poles: Vec<Vec3>,
    polynomials: [Polynomials; 2],
}

/// The surface at one u: the control points in v of its position, and of its first two derivatives by u.
#[derive(Default)]
pub struct Isoline(Vec<[Vec3; 3]>);

impl Isoline {
    #[inline(always)]
    pub fn move_to(&mut self, net: &Quintic, u: &Functions) {
        let columns = net.v.count();
        let rows = &net.poles[u.first * columns..][..ORDER * columns];
        self.0.resize(columns, [Vec3::zeros(); 3]);
        for (column, points) in self.0.iter_mut().enumerate() {
            let mut sums = [Vec3::zeros(); 3];
            for a in 0..ORDER {
                for (sum, derivatives) in sums.iter_mut().zip(&u.derivatives) {
                    *sum += rows[a * columns + column] * derivatives[a];
                }
            }
            *points = sums;
        }
    }

    #[inline(always)]
    pub fn jet(&self, v: &Functions) -> Jet3 {
        let mut jet = Jet3::default();
        for (b, [point, slope, bend]) in run_at::<_, ORDER>(&self.0, v.first).iter().enumerate() {
            let [g, dg, ddg] = [v.derivatives[0][b], v.derivatives[1][b], v.derivatives[2][b]];
            jet +=
                Jet3 { value: point * g, u: slope * g, v: point * dg, uu: bend * g, uv: slope * dg, vv: point * ddg };
        }
        jet
    }
}

impl Quintic {
    pub fn new(u: Basis, v: Basis, poles: Vec<Vec3>) -> Self {
        Self { polynomials: [&u, &v].map(Polynomials::new), u, v, poles }
    }

    /// The one that has these points at its Greville points, with v running fastest.
    pub fn through(mut poles: Vec<Vec3>, [u, v]: [Basis; 2]) -> Self {
        let in_u = u.interpolator(&u.grevilles());
        let in_v = v.interpolator(&v.grevilles());
        poles.chunks_mut(v.count()).for_each(|row| in_v.solve(row));
        for j in 0..v.count() {
            let mut column: Vec<Vec3> = poles[j..].iter().step_by(v.count()).copied().collect();
            in_u.solve(&mut column);
            poles[j..].iter_mut().step_by(v.count()).zip(column).for_each(|(pole, solved)| *pole = solved);
        }
        Self::new(u, v, poles)
    }

    /// The point that its border at v = 1 is, if it is one.
    pub fn tip(&self) -> Option<Vec3> {
        let mut border = self.poles.iter().skip(self.v.count() - 1).step_by(self.v.count());
        let tip = *border.next()?;
        let allowed = crate::math::precision::NEGLIGIBLE * (tip - self.poles[0]).norm();
        border.all(|pole| (pole - tip).norm() < allowed).then_some(tip)
    }

    pub fn bases(&self) -> [&Basis; 2] {
        [&self.u, &self.v]
    }

    /// Of u (axis 0) or v (1).
    #[inline(always)]
    pub fn functions_along(&self, axis: usize, t: f64) -> Functions {
        self.polynomials[axis].at(self.bases()[axis], t)
    }

    #[inline(always)]
    pub fn functions(&self, at: Vec2) -> [Functions; 2] {
        [self.functions_along(0, at.x), self.functions_along(1, at.y)]
    }

    pub fn jet(&self, at: Vec2) -> Jet3 {
        vectorised(
            #[inline(always)]
            || {
                let [u, v] = self.functions(at);
                self.combine(&u, &v)
            },
        )
    }

    /// First along u, where all coordinates of a row of poles are worked on at once.
    #[inline(always)]
    fn combine(&self, u: &Functions, v: &Functions) -> Jet3 {
        let mut lines = [[0.0; 3 * ORDER]; 3];
        for a in 0..ORDER {
            let row: &[Vec3; ORDER] = run_at(&self.poles, (u.first + a) * self.v.count() + v.first);
            let coordinates = std::array::from_fn(|k| row[k / 3].data.0[0][k % 3]);
            for (line, derivatives) in lines.iter_mut().zip(&u.derivatives) {
                add_multiple(line, derivatives[a], &coordinates);
            }
        }
        let mut jet = Jet3::default();
        for b in 0..ORDER {
            let at = |line: &[f64; 3 * ORDER]| Vec3::new(line[3 * b], line[3 * b + 1], line[3 * b + 2]);
            let [point, slope, bend] = [at(&lines[0]), at(&lines[1]), at(&lines[2])];
            let [g, dg, ddg] = [v.derivatives[0][b], v.derivatives[1][b], v.derivatives[2][b]];
            jet +=
                Jet3 { value: point * g, u: slope * g, v: point * dg, uu: bend * g, uv: slope * dg, vv: point * ddg };
        }
        jet
    }

    /// What `keep` makes of the jet at each pair of functions, with v varying faster.
    #[inline(always)]
    pub fn on_grid<T>(&self, [along_u, along_v]: [&[Functions]; 2], keep: impl Fn(Jet3) -> T) -> Vec<T> {
        let mut kept = Vec::with_capacity(along_u.len() * along_v.len());
        let mut line = Isoline::default();
        for u in along_u {
            line.move_to(self, u);
            kept.extend(along_v.iter().map(|v| keep(line.jet(v))));
        }
        kept
    }

    /// The functions of u and of v at the same parameters.
    pub fn functions_at_steps(&self, segments: usize) -> [Vec<Functions>; 2] {
        [0, 1].map(|axis| steps(segments).map(|t| self.functions_along(axis, t)).collect())
    }

    /// The parameters nearest to `target`, searching downhill from `near`.
    pub fn project(&self, target: Vec3, near: Vec2) -> Vec2 {
        self.foot(target, near).0
    }

    /// The same, with the jet there.
    pub fn foot(&self, target: Vec3, near: Vec2) -> (Vec2, Jet3) {
        /// A step this short is taken on Taylor's polynomial, which then errs by less than rounding does.
        const LAST_STEP: f64 = 3e-6;
        crate::math::descend_onto(|at| self.jet(at), target, near, LAST_STEP)
    }

    /// The same, from the nearest of the candidates.
    pub fn project_among(&self, target: Vec3, candidates: &[(Vec2, Vec3)]) -> Vec2 {
        let nearest = min_by_score(candidates, |(_, point)| (point - target).norm_squared());
        self.project(target, nearest.map_or(Vec2::repeat(0.5), |(at, _)| *at))
    }

    /// Parameters and points in a square lattice.
    pub fn lattice(&self, segments: usize) -> Vec<(Vec2, Vec3)> {
        let sites = steps(segments).flat_map(|u| steps(segments).map(move |v| Vec2::new(u, v)));
        let [along_u, along_v] = self.functions_at_steps(segments);
        sites.zip(self.on_grid([&along_u, &along_v], |jet| jet.value)).collect()
    }

    /// Whether the control net alone shows that the surface lies over a plane, and so has no fold anywhere. Its
    /// derivatives are means of the net's legs; if those in u keep to one side of the diagonals and those in v to the
    /// other, they are never parallel.
    pub fn lies_over_a_plane(&self) -> bool {
        /// The most that a leg leans toward the other direction, and rises out of the plane, over its own advance.
        const MAX_LEAN: f64 = 0.8;
        const MAX_RISE: f64 = 2.0;
        let columns = self.v.count();
        let last = self.poles.len() - 1;
        let [rising, falling] =
            [self.poles[last] - self.poles[0], self.poles[last + 1 - columns] - self.poles[columns - 1]];
        let [x, y] = [unit(rising + falling), unit(rising - falling)];
        let Some(frame) = nalgebra::Matrix3::from_columns(&[x, y, unit(x.cross(&y))]).try_inverse() else {
            return false;
        };
        let advances = |from: &Vec3, to: &Vec3, axis: usize| {
            let leg = frame * (to - from);
            leg[1 - axis].abs() < MAX_LEAN * leg[axis] && leg.z.abs() < MAX_RISE * leg[axis]
        };
        self.poles.iter().zip(&self.poles[columns..]).all(|(from, to)| advances(from, to, 0))
            && self.poles.chunks(columns).flat_map(|row| row.windows(2)).all(|leg| advances(&leg[0], &leg[1], 1))
    }

    /// Whether the loops cross, or the normal turns over between neighbouring points within or on them.
    pub fn is_folded_within(&self, outlines: &[Vec<Vec2>]) -> bool {
        polygon::self_crossing(outlines).is_some() || (!self.lies_over_a_plane() && self.turns_over_within(outlines))
    }

    fn turns_over_within(&self, outlines: &[Vec<Vec2>]) -> bool {
        /// As fine as the search by which a finished patch is reported as folded.
        const STEPS: usize = 24;
        let normal = |jet: Jet3| jet.u.cross(&jet.v);
        let [along_u, along_v] = self.functions_at_steps(STEPS);
        let normals = self.on_grid([&along_u, &along_v], normal);
        let row = |(j, v): (usize, f64)| {
            let crossings = polygon::crossings(outlines, v);
            let inside = |(i, u)| polygon::is_between(&crossings, u).then(|| normals[i * (STEPS + 1) + j]);
            steps(STEPS).enumerate().map(inside).collect::<Vec<Option<Vec3>>>()
        };
        let rows: Vec<_> = steps(STEPS).enumerate().map(row).collect();
        let opposed = |a: Option<Vec3>, b: Option<Vec3>| a.zip(b).is_some_and(|(a, b)| a.dot(&b) <= 0.0);
        let turns_over_along = |outline: &Vec<Vec2>| {
            let normals: Vec<Vec3> = outline.iter().map(|&at| normal(self.jet(at))).collect();
            let within = |at: &Vec2| at.map(|x| (x * STEPS as f64) as usize).map(|k| k.min(STEPS - 1));
            let around =
                |at: &Vec2| [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[i, j]| rows[within(at).y + i][within(at).x + j]);
            normals.windows(2).any(|pair| pair[0].dot(&pair[1]) <= 0.0)
                || outline
                    .iter()
                    .zip(normals)
                    .any(|(at, own)| around(at).into_iter().any(|other| opposed(Some(own), other)))
        };
        let mut cells = (0..STEPS).flat_map(|i| (0..STEPS).map(move |j| (i, j)));
        cells.any(|(i, j)| opposed(rows[i][j], rows[i + 1][j]) || opposed(rows[i][j], rows[i][j + 1]))
            || outlines.iter().any(turns_over_along)
    }

    /// The same surface with more knots in u and in v.
    pub fn with_knots(&self, [in_u, in_v]: &[Vec<f64>; 2]) -> Self {
        self.with_v_knots(in_v).transposed().with_v_knots(in_u).transposed()
    }

    /// Boehm's insertion, one knot at a time: the poles under it give way to points on the legs between them.
    fn with_v_knots(&self, added: &[f64]) -> Self {
        let mut v = self.v.clone();
        let mut rows: Vec<Vec<Vec3>> = self.poles.chunks(v.count()).map(<[Vec3]>::to_vec).collect();
        for &knot in added {
            let span = v.span(knot);
            let fraction = |index: usize| (knot - v.knots[index]) / (v.knots[index + DEGREE] - v.knots[index]);
            for row in &mut rows {
                row.insert(span, row[span]);
                for index in (span + 1 - DEGREE..=span).rev() {
                    row[index] = row[index - 1].lerp(&row[index], fraction(index));
                }
            }
            v.knots.insert(span + 1, knot);
        }
        let polynomials = [self.polynomials[0].clone(), Polynomials::new(&v)];
        Self { polynomials, u: self.u.clone(), v, poles: rows.concat() }
    }

    pub fn to_nurbs(&self) -> NurbsSurface {
        let poles = self.poles.iter().map(|pole| pole.push(1.0)).collect();
        NurbsSurface { u: self.u.clone(), v: self.v.clone(), poles, origin: Vec3::zeros() }
    }

    /// With u and v swapped.
    pub fn transposed(&self) -> Self {
        let columns = self.v.count();
        let poles = (0..columns).flat_map(|j| self.poles[j..].iter().step_by(columns).copied()).collect();
        let [in_u, in_v] = self.polynomials.clone();
        Self { u: self.v.clone(), v: self.u.clone(), poles, polynomials: [in_v, in_u] }
    }

    /// The image under an affine map.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self { poles: self.poles.iter().copied().map(map).collect(), ..self.clone() }
    }
}
