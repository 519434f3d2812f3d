//! Which sections make one wall, in what order, and which way round.

use super::section::Section;
use crate::error::{Result, bail, ensure};
use crate::math::{DisjointSets, Vec2, Vec3, any_perpendicular, largest, min_by_score, polygon, short_point};
use crate::model::{Coedge, Model};

/// Two closed sections are in one plane if neither leaves the other's by this fraction of its radius.
const SAME_PLANE: f64 = 1e-3;

/// The outer wall's sections in order, and then those of each wall within it.
pub fn walls(sections: Vec<Section>) -> Result<Vec<Vec<Section>>> {
    let is_inner = |section: &Section| sections.iter().any(|other| encloses(other, section));
    let inner: Vec<bool> = sections.iter().map(is_inner).collect();
    let (inner, outer): (Vec<_>, Vec<_>) = sections.into_iter().zip(inner).partition(|&(_, is_inner)| is_inner);
    let mut inner: Vec<Section> = inner.into_iter().map(|(section, _)| section).collect();
    let outer = in_order(outer.into_iter().map(|(section, _)| section).collect());
    let mut bores: Vec<Vec<Section>> = vec![];
    for host in &outer {
        let mut here: Vec<Section> = inner.extract_if(.., |section| encloses(host, section)).collect();
        // Each bore goes on to the section that is most like its last, the best pair first.
        let mut open: Vec<usize> = (0..bores.len()).collect();
        let unlikeness = |a: &Section, b: &Section| (a.middle - b.middle).norm() + (a.radius - b.radius).abs();
        while let Some([bore, next]) = min_by_score(
            (0..open.len()).flat_map(|bore| (0..here.len()).map(move |next| [bore, next])),
            |&[bore, next]| bores[open[bore]].last().map_or(0.0, |last| unlikeness(last, &here[next])),
        ) {
            bores[open.remove(bore)].push(here.remove(next));
        }
        bores.extend(here.into_iter().map(|section| vec![section]));
    }
    if let Some(lone) = bores.iter().find(|bore| bore.len() == 1) {
        bail!("the inner section at {} has no other to be lofted to", short_point(lone[0].point(0.0)));
    }
    Ok(std::iter::once(outer).chain(bores).collect())
}

fn lies_in_plane_of(section: &Section, host: &Section) -> bool {
    let heights = section.samples(0.0).into_iter().map(|point| (point - host.middle).dot(&host.normal).abs());
    largest(heights) <= SAME_PLANE * host.radius
}

fn encloses(host: &Section, section: &Section) -> bool {
    let x = any_perpendicular(host.normal);
    let flat = |point: Vec3| Vec2::new(point.dot(&x), point.dot(&host.normal.cross(&x)));
    host.is_closed
        && section.is_closed
        && !std::ptr::eq(host, section)
        && (section.middle - host.middle).dot(&host.normal).abs() <= SAME_PLANE * host.radius
        && lies_in_plane_of(section, host)
        && polygon::contains(&[host.samples(0.0).into_iter().map(flat).collect()], flat(section.point(0.0)))
}

/// Along a short path through their middles: the nearest two are linked first, unless that forks or closes the path.
fn in_order(sections: Vec<Section>) -> Vec<Section> {
    let middles: Vec<Vec3> = sections.iter().map(|section| section.middle).collect();
    let mut pairs: Vec<[usize; 2]> = (0..middles.len()).flat_map(|b| (0..b).map(move |a| [a, b])).collect();
    pairs.sort_by_cached_key(|&[a, b]| (middles[a] - middles[b]).norm().to_bits());
    let mut links = vec![vec![]; middles.len()];
    let mut paths = DisjointSets::new(middles.len());
    for [a, b] in pairs {
        if links[a].len() < 2 && links[b].len() < 2 && paths.root(a) != paths.root(b) {
            paths.join(a, b);
            links[a].push(b);
            links[b].push(a);
        }
    }
    let mut unused: Vec<Option<Section>> = sections.into_iter().map(Some).collect();
    let mut ordered = vec![];
    let mut next = links.iter().position(|links| links.len() <= 1);
    while let Some(index) = next {
        ordered.extend(unused[index].take());
        next = links[index].iter().copied().find(|&other| unused[other].is_some());
    }
    ordered
}

/// Makes all sections run the same way, and checks that there can be a skin on them. `beyond` has what the wall leads to
/// before its first section and after its last, if it goes on.
pub fn lined_up(model: &Model, mut sections: Vec<Section>, beyond: [Option<Vec3>; 2]) -> Result<Vec<Section>> {
    let last = sections.len() - 1;
    for k in 0..=last {
        let section = &sections[k];
        let before = &sections[k.saturating_sub(1)];
        let place = short_point(section.point(0.0));
        let is_end = (k == 0 && beyond[0].is_none()) || (k == last && beyond[1].is_none());
        let room = |coedge: &Coedge| model.faces_on(coedge.edge).len() <= usize::from(is_end);
        ensure!(section.coedges.iter().all(room), "the section at {place} has no room for more patches");
        ensure!(
            section.is_closed == before.is_closed,
            "the section at {place} is {} unlike the one before it",
            if section.is_closed { "closed," } else { "open," }
        );
        let from = beyond[0].filter(|_| k == 0).unwrap_or(before.middle);
        let to = beyond[1].filter(|_| k == last).unwrap_or(sections[(k + 1).min(last)].middle);
        let is_backward = if section.is_closed {
            ensure!(k == 0 || !lies_in_plane_of(section, before), "two sections lie in one plane, at {place}");
            section.normal.dot(&(to - from)) < 0.0
        } else {
            let span = |section: &Section| section.point(1.0) - section.point(0.0);
            span(section).dot(&span(before)) < 0.0
        };
        if is_backward {
            sections[k] = sections[k].reversed(model);
        }
    }
    Ok(sections)
}
