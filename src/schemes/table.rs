//! A blend's terms at the grid points of one sector. By symmetry they serve every sector, and every patch with that
//! blend: each sector just sees the controls turned, and derivatives in its own turned frame.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::blend::{Blend, Terms};
use crate::cache::Cache;
use crate::math::{Jet, Vec2};
use crate::schemes::domain::Grid;

pub const LANES: usize = 8;
/// One number for each of several neighbouring grid points.
pub type Lane = [f64; LANES];
/// The parts of a jet, in the order of [`Jet::parts`].
pub type LaneJet = [Lane; 6];

const BUDGET: usize = 256 << 20;
/// About half a millisecond's work, which is worth waking another thread for.
const CHUNKS_PER_TASK: usize = 32;

static TABLES: Cache<(Blend, usize), Option<Arc<Table>>> = Cache::new(BUDGET, |table| {
    table.as_ref().map_or(0, |table| (table.weights.len() + 2 * table.splines.len()) * size_of::<LaneJet>())
});

pub struct Table {
    /// The sector's points and then the center, in chunks of [`LANES`]: all of them, or a tile.
    pub chunks: Range<usize>,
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
        let whole = || {
            let slots = Slots::of(blend);
            let chunks = Self::chunk_count(blend, resolution);
            let bytes = chunks * (slots.points.len() + 2 * slots.splines.len()) * size_of::<LaneJet>();
            (bytes <= BUDGET / 2).then(|| Self::new(blend, point_count, resolution, 0..chunks))?.map(Arc::new)
        };
        (*TABLES.get((*blend, resolution), whole)).clone()
    }

    pub fn forget(blend: &Blend, resolution: usize) {
        TABLES.remove(&(*blend, resolution));
    }

    pub fn chunk_count(blend: &Blend, resolution: usize) -> usize {
        (Grid::new(blend.sides, resolution).sector_size() + 1).div_ceil(LANES)
    }

    /// For some of the chunks. `None` where the blend has no symmetry.
    pub fn new(blend: &Blend, point_count: usize, resolution: usize, chunks: Range<usize>) -> Option<Self> {
        let grid = Grid::new(blend.sides, resolution);
        let n = blend.sides;
        let slots = Slots::of(blend);
        let (points, splines) = (slots.points.len(), slots.splines.len());
        let turned = blend.turned_slots(point_count)?;
        let every_sector = |first: Vec<usize>, turn: &dyn Fn(usize) -> usize| {
            std::iter::successors(Some(first), |slots| Some(slots.iter().copied().map(turn).collect()))
                .take(n)
                .collect()
        };
        let mut table = Self {
            chunks: chunks.clone(),
            point_slots: every_sector(slots.points, &|slot| turned[slot]),
            spline_slots: every_sector(slots.splines, &|slot| slot - slot % n + (slot + 1) % n),
            weights: vec![LaneJet::default(); chunks.len() * points],
            splines: vec![Default::default(); chunks.len() * splines],
        };
        // A blend may have no terms of one kind, so the two lists are cut up by hand.
        let (mut weights, mut terms) = (&mut table.weights[..], &mut table.splines[..]);
        let tasks = chunks.clone().step_by(CHUNKS_PER_TASK).map(|first| {
            let count = CHUNKS_PER_TASK.min(chunks.end - first);
            let own = weights.split_off_mut(..count * points).zip(terms.split_off_mut(..count * splines));
            (first..first + count, own.unwrap_or_default())
        });
        tasks.collect::<Vec<_>>().into_par_iter().for_each(|(chunks, (weights, terms))| {
            let sites = grid.sector_points_from(0, chunks.start * LANES).chain(std::iter::repeat(Vec2::zeros()));
            for (index, at) in sites.take(chunks.len() * LANES).enumerate() {
                let (chunk, lane) = (index / LANES, index % LANES);
                let (u, v) = Jet::variables(at.x, at.y);
                let weights = weights[chunk * points..].iter_mut();
                let splines = terms[chunk * splines..].iter_mut();
                blend.terms(u, v, &mut Recorder { lane, weights, splines });
            }
        });
        Some(table)
    }
}

#[derive(Default)]
struct Slots {
    points: Vec<usize>,
    splines: Vec<usize>,
}

impl Slots {
    fn of(blend: &Blend) -> Self {
        let mut slots = Self::default();
        blend.terms(0.0, 0.0, &mut slots);
        slots
    }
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
