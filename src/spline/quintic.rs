//! Quintic B-spline surfaces over the unit square, with evaluation that allocates nothing.

use crate::math::{Basis, Curve, Jet3, Vec2, Vec3, min_by_score, polygon, steps};

pub const DEGREE: usize = 5;
/// How many basis functions are not zero in a span.
pub const ORDER: usize = DEGREE + 1;

#[derive(Clone, Debug, PartialEq)]
pub struct Quintic {
    pub u: Basis,
    pub v: Basis,
    /// Pole (i, j) is at `i * v.count() + j`.
    pub poles: Vec<Vec3>,
}

/// The basis functions that are not zero at one parameter, and their derivatives below order `N`.
#[derive(Clone, Copy)]
pub struct Functions<const N: usize = 3> {
    /// The index of the first of them.
    pub first: usize,
    pub derivatives: [[f64; ORDER]; N],
}

impl<const N: usize> Functions<N> {
    /// De Boor's recurrence raises the degree one step at a time. Taking its last k steps in differentiated form
    /// gives the k-th derivatives.
    #[inline]
    pub fn new(basis: &Basis, t: f64) -> Self {
        let span = basis.span(t);
        let knots = &basis.knots[span + 1 - DEGREE..=span + DEGREE];
        let mut derivatives = [[0.0; ORDER]; N];
        derivatives[0][0] = 1.0;
        for degree in 1..=DEGREE {
            let steps_left = DEGREE + 1 - degree;
            if steps_left < N {
                derivatives[steps_left] = derivatives[0];
            }
            let mut carried = [0.0; N];
            for k in 0..degree {
                let low = knots[DEGREE + k - degree];
                let rate = 1.0 / (knots[DEGREE + k] - low);
                let rise = derivatives[0][k] * (t - low) * rate;
                derivatives[0][k] += carried[0] - rise;
                carried[0] = rise;
                for order in steps_left..N {
                    let slope = derivatives[order][k] * degree as f64 * rate;
                    derivatives[order][k] = carried[order] - slope;
                    carried[order] = slope;
                }
            }
            (0..N).for_each(|order| derivatives[order][degree] = carried[order]);
        }
        Self { first: span - DEGREE, derivatives }
    }
}

impl Quintic {
    pub fn bases(&self) -> [&Basis; 2] {
        [&self.u, &self.v]
    }

    pub fn functions(&self, at: Vec2) -> [Functions; 2] {
        [Functions::new(&self.u, at.x), Functions::new(&self.v, at.y)]
    }

    pub fn jet(&self, at: Vec2) -> Jet3 {
        let [u, v] = self.functions(at);
        self.combine(&u, &v)
    }

    #[inline]
    pub fn combine(&self, u: &Functions, v: &Functions) -> Jet3 {
        let mut jet = Jet3::default();
        for a in 0..ORDER {
            let row = &self.poles[(u.first + a) * self.v.count() + v.first..][..ORDER];
            let [mut point, mut slope, mut bend] = [Vec3::zeros(); 3];
            for (b, pole) in row.iter().enumerate() {
                point += pole * v.derivatives[0][b];
                slope += pole * v.derivatives[1][b];
                bend += pole * v.derivatives[2][b];
            }
            let [f, df, ddf] = [u.derivatives[0][a], u.derivatives[1][a], u.derivatives[2][a]];
            jet +=
                Jet3 { value: point * f, u: point * df, v: slope * f, uu: point * ddf, uv: slope * df, vv: bend * f };
        }
        jet
    }

    /// The parameters nearest to `target`, searching downhill from `near`.
    pub fn project(&self, target: Vec3, near: Vec2) -> Vec2 {
        crate::math::project_onto(|at| self.jet(at), target, near)
    }

    /// The same, from the nearest of the candidates.
    pub fn project_among(&self, target: Vec3, candidates: &[(Vec2, Vec3)]) -> Vec2 {
        let nearest = min_by_score(candidates, |(_, point)| (point - target).norm_squared());
        self.project(target, nearest.map_or(Vec2::repeat(0.5), |(at, _)| *at))
    }

    /// Parameters and points in a square lattice.
    pub fn lattice(&self, segments: usize) -> Vec<(Vec2, Vec3)> {
        let sites = steps(segments).flat_map(|u| steps(segments).map(move |v| Vec2::new(u, v)));
        sites.map(|at| (at, self.jet(at).value)).collect()
    }

    /// Whether the loops cross, or the normal turns over between neighbouring points within or on them.
    pub fn is_folded_within(&self, outlines: &[Vec<Vec2>]) -> bool {
        /// As fine as the search by which a finished patch is reported as folded.
        const STEPS: usize = 24;
        let normal = |at: Vec2| {
            let jet = self.jet(at);
            jet.u.cross(&jet.v)
        };
        let row = |v: f64| {
            let crossings = polygon::crossings(outlines, v);
            steps(STEPS)
                .map(|u| polygon::is_between(&crossings, u).then(|| normal(Vec2::new(u, v))))
                .collect::<Vec<_>>()
        };
        let rows: Vec<_> = steps(STEPS).map(row).collect();
        let opposed = |a: Option<Vec3>, b: Option<Vec3>| a.zip(b).is_some_and(|(a, b)| a.dot(&b) <= 0.0);
        let turns_over_along = |outline: &Vec<Vec2>| {
            let normals: Vec<Vec3> = outline.iter().copied().map(normal).collect();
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
            || polygon::self_crossing(outlines).is_some()
    }

    /// The same surface with more knots in u and in v.
    pub fn with_knots(&self, [in_u, in_v]: &[Vec<f64>; 2]) -> Self {
        self.with_v_knots(in_v).transposed().with_v_knots(in_u).transposed()
    }

    fn with_v_knots(&self, added: &[f64]) -> Self {
        let mut knots = [&self.v.knots, added].concat();
        knots.sort_by(f64::total_cmp);
        let refined = |row: &[Vec3]| Curve::polynomial(self.v.clone(), row.to_vec()).refined(knots.clone()).points;
        let poles = self.poles.chunks(self.v.count()).flat_map(refined).collect();
        Self { u: self.u.clone(), v: Basis { degree: DEGREE, knots }, poles }
    }

    fn transposed(&self) -> Self {
        let columns = self.v.count();
        let poles = (0..columns).flat_map(|j| self.poles[j..].iter().step_by(columns).copied()).collect();
        Self { u: self.v.clone(), v: self.u.clone(), poles }
    }

    /// The image under an affine map.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self { u: self.u.clone(), v: self.v.clone(), poles: self.poles.iter().copied().map(map).collect() }
    }
}

/// The spans of a basis, each as its first and last parameter.
pub fn spans(basis: &Basis) -> impl Iterator<Item = [f64; 2]> + '_ {
    basis.knots.windows(2).filter(|pair| pair[0] < pair[1]).map(|pair| [pair[0], pair[1]])
}

/// The first and last parameter of the span that holds `t`.
pub fn span_around(basis: &Basis, t: f64) -> [f64; 2] {
    let span = basis.span(t);
    [basis.knots[span], basis.knots[span + 1]]
}
