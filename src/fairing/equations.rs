//! Least-squares equations with one unknown per pole. Each equation involves only the window of poles over one cell
//! of the knots, so the normal equations are banded.
//!
//! Equations on the same window are summed in registers, a row of poles against a row of poles, and only the sums go
//! to the matrix.

#![expect(clippy::needless_range_loop, reason = "plain counted loops are what vectorises reliably")]

use super::energy::Energy;
use crate::geometry::Quintic;
use crate::geometry::functions::{Functions, ORDER};
use crate::math::{BandMatrix, Jet3, Vec3, add_multiple, run_at, run_at_mut, unit, vectorised};

/// The coefficients of one equation.
#[derive(Clone, Copy)]
pub struct Row {
    /// The first pole of the window, in u and in v.
    first: [usize; 2],
    values: [[f64; ORDER]; ORDER],
}

/// Coefficients on a window with one more pole on each side in v, and one more after it in u. The one before it in u
/// would only reach above the diagonal.
type WideRow = [[f64; ORDER + 2]; ORDER + 1];

impl Row {
    /// `coefficient` is asked about each pair of functions that are not zero at a point.
    #[inline(always)]
    pub fn new(u: &Functions, v: &Functions, coefficient: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = [[0.0; ORDER]; ORDER];
        for a in 0..ORDER {
            for b in 0..ORDER {
                values[a][b] = coefficient(a, b);
            }
        }
        Self { first: [u.first, v.first], values }
    }

    /// Adds a multiple to the wide row around a window, which is its own or a neighbour.
    #[inline(always)]
    fn add_to(&self, wide: &mut WideRow, window: [usize; 2], factor: f64) {
        for a in usize::from(self.first[0] < window[0])..ORDER {
            let sums = run_at_mut(&mut wide[self.first[0] + a - window[0]], self.first[1] + 1 - window[1]);
            add_multiple(sums, factor, &self.values[a]);
        }
    }
}

/// The direction that each pole moves in: the surface normal at its Greville point.
pub struct Directions {
    /// By axis, so that a row of poles can be worked on at once.
    components: [Vec<f64>; 3],
    columns: usize,
}

impl Directions {
    pub fn new(net: &Quintic) -> Self {
        let [along_u, along_v] = [0, 1].map(|axis| {
            net.bases()[axis].grevilles().into_iter().map(|t| net.functions_along(axis, t)).collect::<Vec<_>>()
        });
        let normals = net.on_grid([&along_u, &along_v], |jet| unit(jet.u.cross(&jet.v)));
        let components = [0, 1, 2].map(|axis| normals.iter().map(|normal| normal[axis]).collect());
        Self { components, columns: net.v.count() }
    }

    pub fn of(&self, pole: usize) -> Vec3 {
        Vec3::from_fn(|axis, _| self.components[axis][pole])
    }

    /// The derivatives of something that changes by `factors` times the change of the surface's jet.
    #[inline(always)]
    pub fn row(&self, [u, v]: [&Functions; 2], factors: &Jet3) -> Row {
        let ([f, df, ddf], [g, dg, ddg]) = (&u.derivatives, &v.derivatives);
        let mut values = [[0.0; ORDER]; ORDER];
        for axis in 0..3 {
            let Jet3 { value, u: by_u, v: by_v, uu, uv, vv } = factors;
            // What multiplies a function of u, its slope and its bend, for each function of v.
            let [mut plain, mut sloped, mut bent] = [[0.0; ORDER]; 3];
            for b in 0..ORDER {
                plain[b] = value[axis] * g[b] + by_v[axis] * dg[b] + vv[axis] * ddg[b];
                sloped[b] = by_u[axis] * g[b] + uv[axis] * dg[b];
                bent[b] = uu[axis] * g[b];
            }
            for a in 0..ORDER {
                let directions: &[f64; ORDER] = run_at(&self.components[axis], (u.first + a) * self.columns + v.first);
                for b in 0..ORDER {
                    values[a][b] += (plain[b] * f[a] + sloped[b] * df[a] + bent[b] * ddf[a]) * directions[b];
                }
            }
        }
        Row { first: [u.first, v.first], values }
    }

    /// The same for something that depends on the position alone.
    #[inline(always)]
    pub fn position_row(&self, [u, v]: [&Functions; 2], factor: Vec3) -> Row {
        let mut values = [[0.0; ORDER]; ORDER];
        for a in 0..ORDER {
            for axis in 0..3 {
                let directions = run_at(&self.components[axis], (u.first + a) * self.columns + v.first);
                add_multiple(&mut values[a], factor[axis] * u.derivatives[0][a], directions);
            }
            for b in 0..ORDER {
                values[a][b] *= v.derivatives[0][b];
            }
        }
        Row { first: [u.first, v.first], values }
    }
}

/// The sum of rowᵀ row over the equations added so far.
pub struct NormalMatrix {
    pub matrix: BandMatrix,
    columns: usize,
}

/// A link of the energy, seen from one of its sites.
#[derive(Clone, Copy)]
struct Coupling {
    other_site: usize,
    squared_weight: f64,
}

impl NormalMatrix {
    pub fn new(net: &Quintic) -> Self {
        let columns = net.v.count();
        Self { matrix: BandMatrix::zeros(net.poles.len(), ORDER * columns + ORDER), columns }
    }

    /// It is quickest if those on one window follow each other.
    pub fn add(&mut self, rows: &[Row]) {
        vectorised(
            #[inline(always)]
            || {
                for rows in rows.chunk_by(|a, b| a.first == b.first) {
                    self.add_products(rows[0].first, rows.iter().map(|row| (&row.values, &row.values)));
                }
            },
        );
    }

    /// The equations of the energy's links, from the row of H at each site. With the grid's weighted Laplacian L they
    /// sum to Jᵀ (L J), which takes one product for each site where the links would take two.
    pub fn add_links(&mut self, energy: &Energy, at_sites: &[Row]) {
        let mut couplings = vec![[None; 4]; at_sites.len()];
        for link in &energy.links {
            let [here, next] = link.sites;
            let axis = usize::from(next == here + 1);
            let squared_weight = link.weight * link.weight;
            couplings[here][axis] = Some(Coupling { other_site: next, squared_weight });
            couplings[next][2 + axis] = Some(Coupling { other_site: here, squared_weight });
        }
        let [spans_u, spans_v] = energy.grid().map(sites_by_span);
        let columns = energy.grid()[1].len();
        let mut sites = vec![];
        let mut laplacians = vec![];
        vectorised(
            #[inline(always)]
            || {
                for (in_u, in_v) in spans_u.iter().flat_map(|in_u| spans_v.iter().map(move |in_v| (in_u, in_v))) {
                    sites.clear();
                    sites.extend(in_u.clone().flat_map(|i| in_v.clone().map(move |j| i * columns + j)));
                    laplacians.clear();
                    for &site in &sites {
                        laplacians.push(laplacian(at_sites, site, &couplings[site]));
                    }
                    let pairs = sites.iter().map(|&site| &at_sites[site].values).zip(&laplacians);
                    self.add_products(at_sites[sites[0]].first, pairs);
                }
            },
        );
    }

    /// Adds the part of leftᵀ right that is on or below the diagonal, for each pair. The left rows are on a window, and
    /// the right ones on that or on the wide one around it.
    #[inline(always)]
    fn add_products<'a, const ROWS: usize, const WIDTH: usize>(
        &mut self,
        window: [usize; 2],
        pairs: impl Iterator<Item = (&'a [[f64; ORDER]; ORDER], &'a [[f64; WIDTH]; ROWS])> + Clone,
    ) {
        let margin = (WIDTH - ORDER) / 2;
        let columns = self.columns;
        for a in 0..ORDER {
            for c in a..ROWS {
                let mut sums = [[0.0; WIDTH]; ORDER];
                for (left, right) in pairs.clone() {
                    for b in 0..ORDER {
                        add_multiple(&mut sums[b], left[a][b], &right[c]);
                    }
                }
                for b in 0..ORDER {
                    let column = self.matrix.column_mut((window[0] + a) * columns + window[1] + b);
                    if c == a {
                        for lane in b + margin..WIDTH {
                            column[lane - b - margin] += sums[b][lane];
                        }
                    } else {
                        add_multiple(run_at_mut(column, (c - a) * columns - b - margin), 1.0, &sums[b]);
                    }
                }
            }
        }
    }

    /// Adds the Kronecker product of two symmetric band matrices, each given as its columns from the diagonal down.
    pub fn add_tensor_product(&mut self, factor: f64, along_u: &[[f64; ORDER]], along_v: &[[f64; ORDER]]) {
        let columns = self.columns;
        for j in 0..columns {
            let mut in_v = [0.0; 2 * ORDER];
            for distance in 0..ORDER {
                in_v[ORDER + distance] = along_v[j][distance];
                in_v[ORDER - distance] = j.checked_sub(distance).map_or(0.0, |earlier| along_v[earlier][distance]);
            }
            for (i, in_u) in along_u.iter().enumerate() {
                let column = self.matrix.column_mut(i * columns + j);
                add_multiple(run_at_mut(column, 0), factor * in_u[0], &along_v[j]);
                for distance in 1..ORDER {
                    add_multiple(run_at_mut(column, distance * columns - ORDER), factor * in_u[distance], &in_v);
                }
            }
        }
    }
}

/// The indices of the sites in each span.
fn sites_by_span(sites: &[Functions]) -> Vec<std::ops::Range<usize>> {
    let advance = |end: &mut usize, span: &[Functions]| Some(std::mem::replace(end, *end + span.len())..*end);
    sites.chunk_by(|a, b| a.first == b.first).scan(0, advance).collect()
}

/// The weighted sum of what a site's row has beyond those of its neighbours.
#[inline(always)]
fn laplacian(rows: &[Row], site: usize, couplings: &[Option<Coupling>; 4]) -> WideRow {
    let own = &rows[site];
    let mut wide = WideRow::default();
    let mut within = Row { first: own.first, values: [[0.0; ORDER]; ORDER] };
    let mut add_within = |factor: f64, row: &Row| {
        let sums: &mut [f64; ORDER * ORDER] = run_at_mut(within.values.as_flattened_mut(), 0);
        add_multiple(sums, factor, run_at(row.values.as_flattened(), 0));
    };
    let mut total = 0.0;
    for &Coupling { other_site, squared_weight } in couplings.iter().flatten() {
        total += squared_weight;
        if rows[other_site].first == own.first {
            add_within(-squared_weight, &rows[other_site]);
        } else {
            rows[other_site].add_to(&mut wide, own.first, -squared_weight);
        }
    }
    add_within(total, own);
    within.add_to(&mut wide, own.first, 1.0);
    wide
}

/// Adds each row times its factor to the right-hand side of the normal equations, for a net with so many `columns`.
pub fn add_combination(right: &mut [f64], columns: usize, rows: &[Row], factors: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            let mut factors = factors.iter();
            for rows in rows.chunk_by(|a, b| a.first == b.first) {
                let mut sums = [0.0; ORDER * ORDER];
                for (row, &factor) in rows.iter().zip(factors.by_ref()) {
                    add_multiple(&mut sums, factor, run_at(row.values.as_flattened(), 0));
                }
                let [i, j] = rows[0].first;
                for a in 0..ORDER {
                    add_multiple::<ORDER>(run_at_mut(right, (i + a) * columns + j), 1.0, run_at(&sums, a * ORDER));
                }
            }
        },
    );
}
