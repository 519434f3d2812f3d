//! Loose curves as chains, and flat closed chains as the regions that they bound.

use crate::error::{Result, ensure};
use crate::geometry::Axes;
use crate::math::{Bounds, Curve, Vec2, Vec3, angle, largest, min_by_score, polygon, short_point, unit, vector_area};

/// Ends that are nearer than this fraction of the curves' size meet.
const JOINED: f64 = 1e-5;
/// A curve is cut where its tangent jumps by more radians, since a face is smooth.
const KINK: f64 = 1e-3;
/// Points on each curve of a chain's outline.
const OUTLINE_STEPS: usize = 32;

/// Smooth curves, each of which starts where the one before it ends.
#[derive(Clone, Debug)]
pub struct Chain {
    pub curves: Vec<Curve>,
    pub is_closed: bool,
}

impl Chain {
    /// Fails if more than two ends meet anywhere.
    pub fn all_of(curves: &[Curve]) -> Result<Vec<Self>> {
        let mut left: Vec<Curve> = curves.iter().flat_map(smooth_parts).filter(Curve::has_length).rev().collect();
        let reach = JOINED * Bounds::of_curves(left.iter().map(Curve::to_piecewise)).diagonal();
        let ends: Vec<Vec3> = left.iter().flat_map(|curve| [curve.start(), curve.end()]).collect();
        for &end in &ends {
            let count = ends.iter().filter(|&&other| (other - end).norm() <= reach).count();
            ensure!(count <= 2, InvalidValue: "the curves branch at {}", short_point(end));
        }
        let mut chains = vec![];
        while let Some(first) = left.pop() {
            let mut chain = Self { curves: vec![first], is_closed: false };
            for _ in 0..2 {
                let meets = |chain: &Self, point: Vec3| (point - chain.end()).norm() <= reach;
                while let Some(k) = left.iter().position(|own| meets(&chain, own.start()) || meets(&chain, own.end())) {
                    let next = left.remove(k);
                    chain.curves.push(if meets(&chain, next.start()) { next } else { next.reversed() });
                }
                chain.is_closed = meets(&chain, chain.curves[0].start());
                chain = chain.reversed();
            }
            chains.push(chain);
        }
        ensure!(!chains.is_empty(), InvalidValue: "there is no curve of any length");
        Ok(chains)
    }

    pub fn end(&self) -> Vec3 {
        self.curves[self.curves.len() - 1].end()
    }

    /// Where each curve starts, and then where an open chain ends.
    pub fn corners(&self) -> Vec<Vec3> {
        self.curves.iter().map(Curve::start).chain((!self.is_closed).then(|| self.end())).collect()
    }

    pub fn reversed(&self) -> Self {
        Self { curves: self.curves.iter().rev().map(Curve::reversed).collect(), ..*self }
    }

    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self { curves: self.curves.iter().map(|curve| curve.mapped(&map)).collect(), ..*self }
    }

    pub fn outline(&self) -> Vec<Vec3> {
        self.curves.iter().flat_map(|curve| curve.to_piecewise().polyline(OUTLINE_STEPS)).collect()
    }
}

fn smooth_parts(curve: &Curve) -> Vec<Curve> {
    let pieces = curve.to_piecewise();
    let is_kink = |&k: &usize| {
        let [before, after] = [k - 1, k].map(|span| pieces.span_derivatives(span, pieces.breaks()[k])[1]);
        angle(before, after) > KINK
    };
    let kinks = (1..pieces.spans().len()).filter(is_kink).map(|k| pieces.breaks()[k]);
    let stops: Vec<f64> = [0.0].into_iter().chain(kinks).chain([1.0]).collect();
    stops.windows(2).map(|ends| curve.trimmed(ends[0], ends[1])).collect()
}

/// The unit normal of the plane that all chains lie in, unless they lie in none or on one line.
pub fn plane_normal(chains: &[Chain]) -> Option<Vec3> {
    let outlines: Vec<Vec<Vec3>> = chains.iter().map(Chain::outline).collect();
    let area = crate::math::max_by_score(outlines.iter().map(|outline| vector_area(outline)), Vec3::norm)?;
    let points = outlines.concat();
    let size = Bounds::of(points.iter().copied()).diagonal();
    let height = largest(points.iter().map(|point| (point - points[0]).dot(&unit(area)).abs()));
    (area.norm() > JOINED * size * size && height <= JOINED * size).then(|| unit(area))
}

/// Each outermost closed chain, counter-clockwise about `normal`, with those within it, which alternate as holes and islands. An
/// open chain stands alone.
pub fn regions(chains: &[Chain], normal: Vec3) -> Result<Vec<Vec<Chain>>> {
    let axes = Axes::new(Vec3::zeros(), normal, Vec3::zeros());
    let flat = |chain: &Chain| chain.outline().into_iter().map(|point| axes.local(point).xy()).collect::<Vec<Vec2>>();
    let outlines: Vec<Vec<Vec2>> = chains.iter().map(flat).collect();
    let area = |k: usize| polygon::signed_area(&outlines[k]);
    let around = |inner: usize| {
        let surrounds =
            |&outer: &usize| outlines[inner].iter().all(|&at| polygon::contains(&outlines[outer..=outer], at));
        let closed =
            (0..chains.len()).filter(|&outer| outer != inner && chains[outer].is_closed && chains[inner].is_closed);
        closed.filter(surrounds).collect::<Vec<_>>()
    };
    let mut regions: Vec<Vec<Chain>> = vec![vec![]; chains.len()];
    for (k, chain) in chains.iter().enumerate() {
        if let Some(at) = polygon::self_crossing(&outlines[k..=k]).filter(|_| chain.is_closed) {
            let place = min_by_score(chain.outline(), |&point| (axes.local(point).xy() - at).norm());
            crate::error::bail!(InvalidValue: "the outline crosses itself at {}", short_point(place.unwrap_or_default()));
        }
        let around = around(k);
        let is_right = !chain.is_closed || (area(k) > 0.0) == (around.len() % 2 == 0);
        let own = if is_right { chain.clone() } else { chain.reversed() };
        match min_by_score(around, |&outer| -area(outer).abs()) {
            Some(outermost) => regions[outermost].push(own),
            None => regions[k].insert(0, own),
        }
    }
    Ok(regions.into_iter().filter(|region| !region.is_empty()).collect())
}
