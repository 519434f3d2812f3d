//! The regular polygon that every patch is defined over: coordinates, side parameters, fullness and sampling.

pub mod fullness;
mod grid;

use std::f64::consts::TAU;
use std::sync::LazyLock;

pub use grid::Grid;

use crate::limits::MAX_SIDES;
use crate::math::{Scalar, Vec2, min_by_score};

/// One value per side; entries past the number of sides are unused.
pub type PerSide<S> = [S; MAX_SIDES];

/// Nearer to a corner than this, quotients that are 0/0 there take the value ½. The terms that they weigh agree to
/// first order, so positions and normals are the true limits.
pub const CORNER_RADIUS: f64 = 1e-9;

/// The polygon with vertices on the unit circle, vertex 0 at (1, 0). Side i runs from vertex i − 1 to vertex i.
#[derive(Debug)]
pub struct Domain {
    vertices: Vec<Vec2>,
    /// L_i = a u + b v + c: zero on side i, one at the two vertices next to it.
    lines: Vec<[f64; 3]>,
}

impl Domain {
    pub fn new(sides: usize) -> &'static Self {
        static DOMAINS: LazyLock<Vec<Domain>> = LazyLock::new(|| (3..=MAX_SIDES).map(Domain::regular).collect());
        &DOMAINS[sides - 3]
    }

    fn regular(n: usize) -> Self {
        let direction = |turns: f64| Vec2::new((TAU * turns / n as f64).cos(), (TAU * turns / n as f64).sin());
        let apothem = direction(0.5).x;
        let scale = 1.0 / (apothem - direction(1.5).x);
        let line = |outward: Vec2| [-outward.x * scale, -outward.y * scale, apothem * scale];
        Self {
            vertices: (0..n).map(|i| direction(i as f64)).collect(),
            lines: (0..n).map(|i| line(direction(i as f64 - 0.5))).collect(),
        }
    }

    #[inline]
    pub fn sides(&self) -> usize {
        self.vertices.len()
    }

    #[inline]
    pub fn before(&self, i: usize) -> usize {
        if i == 0 { self.sides() - 1 } else { i - 1 }
    }

    #[inline]
    pub fn after(&self, i: usize) -> usize {
        if i + 1 == self.sides() { 0 } else { i + 1 }
    }

    pub fn vertex(&self, i: usize) -> Vec2 {
        self.vertices[i]
    }

    pub fn side_point(&self, side: usize, s: f64) -> Vec2 {
        self.vertices[self.before(side)].lerp(&self.vertices[side], s)
    }

    /// L_side at a point.
    pub fn distance(&self, side: usize, at: Vec2) -> f64 {
        let [a, b, c] = self.lines[side];
        a * at.x + b * at.y + c
    }

    /// The factor by which the polygon must grow to just hold the point.
    pub fn gauge(&self, at: Vec2) -> f64 {
        self.lines.iter().map(|[a, b, c]| -(a * at.x + b * at.y) / c).fold(0.0, f64::max)
    }

    /// Draws a point outside the polygon toward the center, onto the boundary.
    pub fn clamp(&self, at: Vec2) -> Vec2 {
        at / self.gauge(at).max(1.0)
    }

    pub fn nearest_vertex(&self, at: Vec2) -> Vec2 {
        min_by_score(&self.vertices, |vertex| -vertex.dot(&at)).copied().unwrap_or(at)
    }

    /// The point with the given s_side and 1 − s_(side − 1): the coordinates of the corner where `side` starts.
    /// Both up to ½ span that corner's kite.
    pub fn corner_point(&self, side: usize, along: f64, back: f64) -> Vec2 {
        let previous = self.before(side);
        let line = |near: usize, far: usize, s: f64| -> [f64; 3] {
            std::array::from_fn(|k| (1.0 - s) * self.lines[near][k] - s * self.lines[far][k])
        };
        let [a, b, c] = line(previous, self.after(side), along);
        let [d, e, f] = line(side, self.before(previous), back);
        Vec2::new(b * f - c * e, c * d - a * f) / (a * e - b * d)
    }

    /// All the L_i.
    #[inline]
    pub fn distances<S: Scalar>(&self, u: S, v: S) -> PerSide<S> {
        self.per_side(|i| (u * self.lines[i][0] + v * self.lines[i][1]).plus(self.lines[i][2]))
    }

    #[inline]
    pub fn per_side<S: Scalar>(&self, value: impl Fn(usize) -> S) -> PerSide<S> {
        let mut values = [S::constant(0.0); MAX_SIDES];
        for (i, slot) in values.iter_mut().enumerate().take(self.sides()) {
            *slot = value(i);
        }
        values
    }

    /// Scales values so that they sum to one.
    #[inline]
    pub fn normalized<S: Scalar>(&self, values: &PerSide<S>) -> PerSide<S> {
        let scale = S::total(&values[..self.sides()]).recip();
        self.per_side(|i| values[i] * scale)
    }

    /// The Wachspress coordinates λ_i: the product of all L_j but the two that vanish at vertex i, normalised.
    #[inline]
    pub fn wachspress<S: Scalar>(&self, l: &PerSide<S>) -> PerSide<S> {
        let n = self.sides();
        let mut products = [S::constant(1.0); MAX_SIDES];
        for i in 1..n - 1 {
            products[i] = products[i - 1] * l[i - 1];
        }
        let mut later = l[n - 1];
        for i in (0..n - 2).rev() {
            products[i] = products[i] * later;
            later = later * l[i + 1];
        }
        products[n - 1] = l[2..n - 1].iter().fold(l[1], |product, &factor| product * factor);
        self.normalized(&products)
    }

    /// The side parameters s_i, from 0 on side i − 1 to 1 on side i + 1.
    #[inline]
    pub fn side_parameters<S: Scalar>(&self, l: &PerSide<S>) -> PerSide<S> {
        self.per_side(|i| fraction(l[self.before(i)], l[self.after(i)]))
    }

    /// The distance parameters h_i, from 0 on side i to 1 on the far sides.
    #[inline]
    pub fn distance_parameters<S: Scalar>(&self, l: &PerSide<S>) -> PerSide<S> {
        let lambda = self.wachspress(l);
        self.per_side(|i| (lambda[self.before(i)] + lambda[i]).complement())
    }
}

/// a / (a + b), for two distances that may vanish together.
#[inline]
pub fn fraction<S: Scalar>(a: S, b: S) -> S {
    if a.value() + b.value() < CORNER_RADIUS { S::constant(0.5) } else { a * (a + b).recip() }
}

/// a² / (a² + b²), likewise.
#[inline]
pub fn squared_fraction<S: Scalar>(a: S, b: S) -> S {
    if a.value() + b.value() < CORNER_RADIUS { S::constant(0.5) } else { a * a * (a * a + b * b).recip() }
}
