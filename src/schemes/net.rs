//! The control net of GB and hybrid patches, and its degree elevation.
//!
//! Várady, Salvi and Karikó, *A Multi-sided Bézier PolygonPatch with a Simple Control Structure*.

use super::blend::Blend;
use super::ribbon::{BezierFrame, Ribbon};
use super::{Scheme, corner, mp};
use crate::math::{Vec3, mean};

/// Point (i, j, k) is column j of row k, counted from side i. It is also point (i − 1, d − k, j).
#[derive(Clone, Copy, Debug)]
pub struct NetLayout {
    pub sides: usize,
    pub degree: usize,
}

impl NetLayout {
    pub fn of(blend: &Blend) -> Self {
        Self { sides: blend.sides, degree: blend.degree }
    }

    pub fn rows(&self) -> usize {
        self.degree.div_ceil(2)
    }

    #[inline]
    pub fn slot(&self, side: usize, j: usize, k: usize) -> usize {
        (side * self.rows() + k) * (self.degree + 1) + j
    }

    pub fn center(&self) -> usize {
        self.slot(self.sides, 0, 0)
    }

    /// Every point once, from row `first` inward, in the order of a .gbp file.
    pub fn distinct(self, first: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        (first..self.rows())
            .flat_map(move |k| (0..self.sides).flat_map(move |i| (k..self.degree - k).map(move |j| (i, j, k))))
    }

    pub fn free_slots(&self) -> Vec<[usize; 2]> {
        let slots = |(i, j, k)| {
            let own = self.slot(i, j, k);
            [own, if j == k { self.slot((i + self.sides - 1) % self.sides, self.degree - k, k) } else { own }]
        };
        self.distinct(2).map(slots).collect()
    }

    /// The slot that holds the true value of any point, including those of the middle row of an even degree.
    pub fn source(&self, i: usize, j: usize, k: usize) -> usize {
        let (n, d) = (self.sides, self.degree);
        if k < 2 {
            self.slot(i, j, k)
        } else if j < k {
            self.slot((i + n - 1) % n, d - k, j)
        } else if j > d - k {
            self.slot((i + 1) % n, k, d - j)
        } else if k == self.rows() {
            self.center()
        } else {
            self.slot(i, j, k)
        }
    }

    /// The pairs of slots that a drawing of the net joins.
    #[cfg(feature = "gui")]
    pub fn lines(&self) -> Vec<[usize; 2]> {
        let mut lines = vec![];
        for (i, j, k) in self.distinct(0) {
            let here = self.slot(i, j, k);
            if k > 0 {
                lines.push([here, self.slot(i, j + 1, k)]);
            }
            if j > k {
                lines.push([here, self.source(i, j, k + 1)]);
            } else if self.degree - 2 * k == 1 {
                lines.push([here, self.center()]);
            }
        }
        lines
    }
}

#[derive(Clone, Debug)]
pub struct Net {
    pub layout: NetLayout,
    pub points: Vec<Vec3>,
}

impl Net {
    fn filled(layout: NetLayout, center: Vec3) -> Self {
        Self { layout, points: vec![center; layout.center() + 1] }
    }

    /// The net from the center and the points of [`NetLayout::distinct`].
    pub fn from_distinct(layout: NetLayout, center: Vec3, points: &[Vec3]) -> Self {
        let (n, d) = (layout.sides, layout.degree);
        let mut net = Self::filled(layout, center);
        for ((i, j, k), &point) in layout.distinct(0).zip(points) {
            net.points[layout.slot(i, j, k)] = point;
            if j < layout.rows() {
                net.points[layout.slot((i + n - 1) % n, d - k, j)] = point;
            }
            if d - j < layout.rows() {
                net.points[layout.slot((i + 1) % n, k, d - j)] = point;
            }
        }
        net
    }

    /// The default net: a cubic frame around the midpoint patch's center, elevated.
    pub fn by_elevation(ribbons: &[Ribbon], degree: usize) -> Self {
        let cubic = BezierFrame::new(ribbons, 3);
        let sides = ribbons.len();
        let center = mp::default_center(&Blend::new(Scheme::Mp, sides, 0), &corner::controls(&cubic.ribbons()));
        let net = Self::filled(NetLayout { sides, degree: 3 }, center).with_frame(&cubic);
        (3..degree).fold(net, |net, _| net.elevated())
    }

    pub fn with_frame(mut self, frame: &BezierFrame) -> Self {
        for (i, rows) in frame.rows.iter().enumerate() {
            for (k, row) in rows.iter().enumerate() {
                self.points[self.layout.slot(i, 0, k)..][..row.len()].copy_from_slice(row);
            }
        }
        self
    }

    pub fn frame(&self) -> BezierFrame {
        let NetLayout { sides, degree } = self.layout;
        let row = |i, k| self.points[self.layout.slot(i, 0, k)..][..=degree].to_vec();
        BezierFrame { degree, rows: (0..sides).map(|i| [row(i, 0), row(i, 1)]).collect() }
    }

    pub fn center(&self) -> Vec3 {
        self.points[self.layout.center()]
    }

    /// Keeps the boundaries and tangent planes, and moves the interior a little.
    pub fn elevated(&self) -> Self {
        let NetLayout { sides, degree } = self.layout;
        let layout = NetLayout { sides, degree: degree + 1 };
        let raised = |i: usize, j: usize, k: usize| {
            let (eta, theta) = (j as f64 / layout.degree as f64, k as f64 / layout.degree as f64);
            let old = |j: usize, k| self.points[self.layout.source(i, j.min(degree), k)];
            let row = |k| old(j, k).lerp(&old(j.saturating_sub(1), k), eta);
            row(k).lerp(&row(k.saturating_sub(1)), theta)
        };
        let mut net = Self::filled(layout, Vec3::zeros());
        for (i, k) in (0..sides).flat_map(|i| (0..layout.rows()).map(move |k| (i, k))) {
            for j in if k < 2 { 0..=layout.degree } else { k..=layout.degree - k } {
                net.points[layout.slot(i, j, k)] = raised(i, j, k);
            }
        }
        // With unequal twists the two sides of a diagonal disagree.
        for [own, twin] in layout.free_slots() {
            let middle = (net.points[own] + net.points[twin]) / 2.0;
            net.points[own] = middle;
            net.points[twin] = middle;
        }
        let innermost = self.layout.rows() - 1;
        let ring = mean((0..sides).map(|i| self.points[self.layout.slot(i, innermost, innermost)]));
        // An even degree gains a true middle point, which on four sides is the mean of the old ring.
        let keeps_center = degree % 2 == 0;
        net.points[layout.center()] =
            if keeps_center { self.center() } else { ring.lerp(&self.center(), self.center_fraction()) };
        net
    }

    /// How much of the old center survives in the new one: its part of the weight that the new center takes over.
    fn center_fraction(&self) -> f64 {
        let deficiency = |degree| Blend::new(Scheme::Gb, self.layout.sides, degree).deficiency();
        match self.layout.sides {
            3 | 4 => 0.0,
            _ => deficiency(self.layout.degree) / deficiency(self.layout.degree + 1),
        }
    }
}
