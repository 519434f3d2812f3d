//! Skinning sections that no guide connects, by drawing the guides that a designer would have.
//!
//! The sections are put in [order] and made to run the same way, and each is [matched](matching) with the next. A guide
//! then runs through every corner, and through enough other points that no patch wraps too far round. What results is an
//! ordinary network, whose curves can be edited like any others.

mod cutting;
mod guided;
mod matching;
mod order;
mod section;
mod spline;
mod wall;

pub use guided::{edge_between, threaded_sections};

use std::collections::BTreeSet;

use self::cutting::chain_from;
use self::section::Section;
use super::add_line;
use super::blunt::BLUNT;
use crate::error::{Result, bail, ensure};
use crate::limits::MAX_SECTIONS;
use crate::math::{Vec3, check_coordinates, min_by_score, short_point};
use crate::model::{Coedge, EdgeId, FaceId, Loop, Model, VertexId};

/// A point that is nearer to its section's plane than this fraction of its radius is a center mark, and no tip.
const MIN_TIP_HEIGHT: f64 = 1e-3;

/// What is to be lofted, and how.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Loft {
    /// The curves of the sections; without any, all that touch nothing.
    pub edges: Vec<EdgeId>,
    /// At most one beyond each end, in which the loft ends.
    pub tips: Vec<Vec3>,
    /// Whether it leads from its last section back to its first.
    pub is_periodic: bool,
    /// Whether it leaves the faces on its end sections tangentially.
    pub is_tangent: bool,
}

/// The walls of a loft, yet to be filled.
#[derive(Default)]
pub struct LoftWalls {
    pub loops: Vec<Loop>,
    /// The guides that run from corner to corner.
    pub creases: Vec<EdgeId>,
    /// The guides that end in a tip, where no curvature is bounded.
    pub pointed: Vec<EdgeId>,
    /// The edges of the sections where the loft leaves a face tangentially.
    pub tangent: Vec<EdgeId>,
}

/// The edges of the curves that touch no other, or each other only at their ends.
pub fn lone_sections(model: &Model) -> Vec<Vec<EdgeId>> {
    let edges: Vec<EdgeId> = model.edges().keys().copied().collect();
    let is_plain = |edge: &EdgeId| model.edge(*edge).ends.iter().all(|&end| model.exits(end).count() <= 2);
    model.connected(&edges).into_iter().filter(|edges| edges.iter().all(is_plain)).collect()
}

pub fn check_section_count(count: usize) -> Result<()> {
    ensure!(count <= MAX_SECTIONS, "a loft takes at most {MAX_SECTIONS} sections, not {count}");
    Ok(())
}

/// Adds the guides for the sections that the loft's edges form. Lids on the sections are removed.
pub fn loft(model: &mut Model, loft: &Loft) -> Result<LoftWalls> {
    check_coordinates(&loft.tips)?;
    let groups = model.connected(&loft.edges);
    let has_enough = !groups.is_empty() && groups.len() + loft.tips.len() > 1;
    ensure!(has_enough, "a loft needs two or more sections that do not touch");
    check_section_count(groups.len())?;
    let sections = groups.into_iter().map(|edges| section_of(model, edges)).collect::<Result<_>>()?;
    let mut walls = LoftWalls::default();
    for (index, sections) in order::walls(sections)?.into_iter().enumerate() {
        let place = short_point(sections[0].point(0.0));
        let tips = tips_of(&sections, if index == 0 { &loft.tips } else { &[] })?;
        ensure!(sections.len() > 1 || tips != [None; 2], "the section at {place} has no other to be lofted to");
        let mut beyond = tips;
        if loft.is_periodic {
            ensure!(sections.len() > 2, "a ring needs three or more sections, and there are {}", sections.len());
            ensure!(tips == [None; 2], "a ring cannot end in a point");
            beyond = [Some(sections[sections.len() - 1].middle), Some(sections[0].middle)];
        }
        let sections = order::lined_up(model, sections, beyond)?;
        wall::add(model, &sections, tips, loft, &mut walls)?;
    }
    Ok(walls)
}

/// The sections of the outer wall that some edges would give, in order; without edges, of all that touch nothing.
fn outer_wall(model: &Model, edges: &[EdgeId]) -> Vec<Section> {
    let groups = if edges.is_empty() { lone_sections(model) } else { model.connected(edges) };
    let mut model = model.scratch();
    let sections = groups.into_iter().take(MAX_SECTIONS).filter_map(|edges| section_of(&mut model, edges).ok());
    order::walls(sections.collect()).unwrap_or_default().into_iter().next().unwrap_or_default()
}

/// The point on the axis of the smaller end section that has no face, this far beyond it.
#[cfg(feature = "gui")]
pub fn tip_beyond(model: &Model, edges: &[EdgeId], distance: f64) -> Option<Vec3> {
    let sections = outer_wall(model, edges);
    let last = sections.len().checked_sub(1)?;
    let is_joined = |section: &Section| {
        let is_lid = |&id: &FaceId| model.face(id).edges().count() == section.coedges.len();
        !model.faces_on(section.coedges[0].edge).iter().all(is_lid)
    };
    let ends = [[0, last.min(1)], [last, last.saturating_sub(1)]].map(|pair| pair.map(|k| &sections[k]));
    let [end, before] = min_by_score(ends, |[end, _]| if is_joined(end) { f64::MAX } else { end.radius })?;
    let onward = if last == 0 {
        end.middle - model.bounds().center() + Vec3::z() * f64::EPSILON
    } else {
        end.middle - before.middle
    };
    let axis = end.plane().map_or(crate::math::unit(onward), |normal| normal * normal.dot(&onward).signum());
    Some(end.middle + axis * distance)
}

/// Of some points, the farthest beyond each end of the loft of a model's lone sections.
pub fn tips_among(model: &Model, points: impl Iterator<Item = Vec3>) -> Vec<Vec3> {
    let sections = &outer_wall(model, &[]);
    if sections.is_empty() {
        return vec![];
    }
    let mut points: Vec<Vec3> = points.collect();
    points
        .sort_by_cached_key(|point| std::cmp::Reverse((point - sections[sections.len() / 2].middle).norm().to_bits()));
    let mut tips = vec![];
    for point in points {
        tips.push(point);
        if tips_of(sections, &tips).is_err() {
            tips.pop();
        }
    }
    tips
}

/// The point before the first section, and the one after the last.
fn tips_of(sections: &[Section], points: &[Vec3]) -> Result<[Option<Vec3>; 2]> {
    let last = sections.len() - 1;
    let mut tips = [None; 2];
    for &point in points {
        let nearest = min_by_score(0..=last, |&k| (sections[k].middle - point).norm()).unwrap_or(0);
        let end = if last == 0 { usize::from(tips[0].is_some()) } else { usize::from(nearest == last) };
        let section = &sections[end * last];
        let before = if last == 0 { tips[0] } else { Some(sections[[1, last - 1][end]].middle) };
        let height = |point: Vec3| (point - section.middle).dot(&section.plane().unwrap_or(section.middle - point));
        let is_clear = height(point).abs() > MIN_TIP_HEIGHT * section.radius;
        let is_beyond = nearest == end * last
            && is_clear
            && before.is_none_or(|before| {
                section.plane().map_or((point - section.middle).dot(&(before - section.middle)), |_| {
                    height(point) * height(before)
                }) < 0.0
            });
        ensure!(
            is_beyond && tips[end].is_none(),
            "the point at {} is not the one tip beyond an end of the loft",
            short_point(point)
        );
        tips[end] = Some(point);
    }
    Ok(tips)
}

fn section_of(model: &mut Model, edges: Vec<EdgeId>) -> Result<Section> {
    let edges: BTreeSet<EdgeId> = edges.into_iter().collect();
    let vertices: BTreeSet<VertexId> = edges.iter().flat_map(|&edge| model.edge(edge).ends).collect();
    let valence = |vertex: &&VertexId| model.exits(**vertex).filter(|exit| edges.contains(&exit.edge)).count();
    if let Some(fork) = vertices.iter().find(|vertex| valence(vertex) > 2) {
        bail!("a section branches at {}", short_point(model.vertices()[fork]));
    }
    let start = vertices.iter().min_by_key(valence).copied().unwrap_or(VertexId(0));
    let mut coedges = chain_from(model, start, &edges, None);
    let faces = edges.iter().flat_map(|&edge| model.faces_on(edge)).copied().collect::<BTreeSet<FaceId>>();
    let is_lid =
        |&id: &FaceId| model.face(id).edges().all(|edge| edges.contains(&edge) && model.faces_on(edge).len() == 1);
    model.remove_faces(&model.without_fixed(&faces.into_iter().filter(is_lid).collect::<Vec<_>>()));

    let end = model.end_of(coedges[coedges.len() - 1]);
    let length: f64 = coedges.iter().map(|&coedge| model.curve_of(coedge).length()).sum();
    if end != start && (model.vertices()[&end] - model.vertices()[&start]).norm() < BLUNT * length {
        coedges.extend(add_line(model, [end, start]).map(|edge| Coedge { edge, reversed: false }));
    }
    Ok(Section::new(model, coedges))
}
