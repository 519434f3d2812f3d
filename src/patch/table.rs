//! A blend's terms at the grid points of one sector. By symmetry they serve every sector, and every patch with that
//! blend: each sector just sees the controls turned, and derivatives in its own turned frame.

use std::sync::Arc;

use super::blend::{Blend, Terms};
use crate::cache::Cache;
use crate::domain::Grid;
use crate::math::{Jet, Vec2};

pub const LANES: usize = 8;
/// One number for each of several neighbouring grid points.
pub type Lane = [f64; LANES];
/// The parts of a jet, in the order of [`Jet::parts`].
pub type LaneJet = [Lane; 6];

const BUDGET: usize = 256 << 20;

static TABLES: Cache<(Blend, usize), Option<Arc<Table>>> = Cache::new(BUDGET, |table| {
    table.as_ref().map_or(0, |table| (table.weights.len() + 2 * table.splines.len()) * size_of::<LaneJet>())
});

pub struct Table {
    /// The sector's points and then the center, in chunks of [`LANES`].
    pub chunks: usize,
    /// For each sector, the control point that each point term weighs.
    pub point_slots: Vec<Vec<usize>>,
    /// For each sector, the spline that each spline term evaluates.
    pub spline_slots: Vec<Vec<usize>>,
    /// By chunk, then term.
    pub weights: Vec<LaneJet>,
    /// Parameter and weight; by chunk, then term.
    pub splines: Vec<[LaneJet; 2]>,
}

impl Table {
    /// `None` where the blend has no symmetry, or its table would be too large to keep.
    pub fn shared(blend: &Blend, point_count: usize, resolution: usize) -> Option<Arc<Self>> {
        (*TABLES.get((*blend, resolution), || Self::new(blend, point_count, resolution).map(Arc::new))).clone()
    }

    pub fn forget(blend: &Blend, resolution: usize) {
        TABLES.remove(&(*blend, resolution));
    }

    fn new(blend: &Blend, point_count: usize, resolution: usize) -> Option<Self> {
        let (grid, n) = (Grid::new(blend.sides, resolution), blend.sides);
        let mut slots = Slots::default();
        blend.terms(0.0, 0.0, &mut slots);
        let (points, splines) = (slots.points.len(), slots.splines.len());
        let chunks = (grid.sector_size() + 1).div_ceil(LANES);
        if chunks * (points + 2 * splines) * size_of::<LaneJet>() > BUDGET / 2 {
            return None;
        }
        let turned = blend.turned_slots(point_count)?;
        let every_sector = |first: Vec<usize>, turn: &dyn Fn(usize) -> usize| {
            std::iter::successors(Some(first), |slots| Some(slots.iter().copied().map(turn).collect()))
                .take(n)
                .collect()
        };
        let mut table = Self {
            chunks,
            point_slots: every_sector(slots.points, &|slot| turned[slot]),
            spline_slots: every_sector(slots.splines, &|slot| slot - slot % n + (slot + 1) % n),
            weights: vec![LaneJet::default(); chunks * points],
            splines: vec![Default::default(); chunks * splines],
        };
        let sites = grid.sector_points(0).chain(std::iter::repeat(Vec2::zeros())).take(chunks * LANES);
        for (index, at) in sites.enumerate() {
            let (chunk, lane) = (index / LANES, index % LANES);
            let (u, v) = Jet::variables(at.x, at.y);
            let (weights, splines) =
                (table.weights[chunk * points..].iter_mut(), table.splines[chunk * splines..].iter_mut());
            blend.terms(u, v, &mut Recorder { lane, weights, splines });
        }
        Some(table)
    }
}

#[derive(Default)]
struct Slots {
    points: Vec<usize>,
    splines: Vec<usize>,
}

impl Terms<f64> for Slots {
    fn point(&mut self, slot: usize, _: f64) {
        self.points.push(slot);
    }

    fn spline(&mut self, slot: usize, _: f64, _: f64) {
        self.splines.push(slot);
    }
}

struct Recorder<'a> {
    lane: usize,
    weights: std::slice::IterMut<'a, LaneJet>,
    splines: std::slice::IterMut<'a, [LaneJet; 2]>,
}

#[inline(always)]
fn store(target: &mut LaneJet, lane: usize, jet: Jet) {
    target.iter_mut().zip(jet.parts()).for_each(|(part, value)| part[lane] = value);
}

impl Terms<Jet> for Recorder<'_> {
    #[inline(always)]
    fn point(&mut self, _: usize, weight: Jet) {
        if let Some(target) = self.weights.next() {
            store(target, self.lane, weight);
        }
    }

    #[inline(always)]
    fn spline(&mut self, _: usize, parameter: Jet, weight: Jet) {
        if let Some([parameters, weights]) = self.splines.next() {
            store(parameters, self.lane, parameter);
            store(weights, self.lane, weight);
        }
    }
}
