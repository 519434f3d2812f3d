//! How a step names a face or an edge: by what made it, and among several of that origin by a point.
//!
//! Under Mirror, a pick stands for its image too, wherever the model still is symmetric.

use std::collections::BTreeSet;

use super::Stage;
use crate::error::{Result, bail};
use crate::math::{Vec3, min_by_score, reflect, short_point};
use crate::solids::rounds::{sharp_edges, smooth_run};
use crate::solids::{Origin, Shape};

/// Bodies that are equally near to within so many of their tolerances are all meant, as are the halves on a parting line.
const EQUALLY_NEAR: f64 = 50.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    /// Of a face, or of the two beside an edge in rising order.
    pub origins: Vec<Origin>,
    /// Where it was when it was picked.
    pub point: Vec3,
}

/// A face or an edge of one of a stage's shapes.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub body: usize,
    pub index: usize,
    /// Its nearest to the point that was asked about.
    pub point: Vec3,
}

fn origins_beside(shape: &Shape, sides: [Option<usize>; 2]) -> Vec<Origin> {
    let mut origins: Vec<Origin> =
        sides.into_iter().flatten().map(|face| shape.faces[face].tag.origin.clone()).collect();
    origins.sort();
    origins
}

/// The nearest of each body, of those bodies that come nearest.
fn nearest(shapes: &[Shape], point: Vec3, candidates: impl Fn(&Shape) -> Vec<(usize, Vec3)>) -> Vec<Found> {
    let distance = |found: &Found| (found.point - point).norm();
    let of_body = |(body, shape)| {
        min_by_score(candidates(shape).into_iter().map(|(index, point)| Found { body, index, point }), distance)
    };
    let mut found: Vec<Found> = shapes.iter().enumerate().filter_map(of_body).collect();
    let least = found.iter().map(distance).fold(f64::INFINITY, f64::min);
    found.retain(|own| distance(own) <= least + EQUALLY_NEAR * shapes[own.body].tolerance());
    found
}

/// Without origins, any will do.
fn faces_near(shapes: &[Shape], origins: &[Origin], point: Vec3) -> Vec<Found> {
    nearest(shapes, point, |shape| match origins.first() {
        None => Some(shape.nearest(point)).map(|own| (own.face, own.point)).into_iter().collect(),
        Some(origin) => {
            let named = (0..shape.faces.len()).filter(|&face| shape.faces[face].tag.origin == *origin);
            named.map(|face| (face, shape.nearest_on(face, point).point)).collect()
        }
    })
}

fn edges_near(shapes: &[Shape], origins: &[Origin], point: Vec3) -> Vec<Found> {
    nearest(shapes, point, |shape| {
        let named = shape
            .sides()
            .into_iter()
            .enumerate()
            .filter(|own| origins.is_empty() || origins_beside(shape, own.1) == origins);
        let foot = |edge: usize| Some(shape.curve(edge)).map(|curve| curve.point(curve.closest(point)));
        let mut feet: Vec<_> = named.filter_map(|(edge, sides)| Some((edge, sides, foot(edge)?))).collect();
        feet.sort_by(|a, b| (a.2 - point).norm().total_cmp(&(b.2 - point).norm()));
        feet.into_iter().find(|own| shape.is_sharp(own.0, own.1)).map(|own| (own.0, own.2)).into_iter().collect()
    })
}

type Search = fn(&[Shape], &[Origin], Vec3) -> Vec<Found>;

impl Stage {
    /// The face nearest to a point.
    pub fn pick_face(&self, point: Vec3) -> Result<Pick> {
        let shapes = self.shapes()?;
        let Some(&Found { body, index, point }) = faces_near(shapes, &[], point).first() else {
            bail!(NotFound: "there is no face")
        };
        Ok(Pick { origins: vec![shapes[body].faces[index].tag.origin.clone()], point })
    }

    /// The sharp edge nearest to a point.
    pub fn pick_edge(&self, point: Vec3) -> Result<Pick> {
        let shapes = self.shapes()?;
        let Some(&Found { body, index, point }) = edges_near(shapes, &[], point).first() else {
            bail!(NotFound: "there is no sharp edge")
        };
        Ok(Pick { origins: origins_beside(&shapes[body], shapes[body].sides()[index]), point })
    }

    /// The faces in which a cut has parted two bodies. They hide each other, and so cannot be pointed at.
    #[cfg(feature = "gui")]
    pub fn parting_faces(&self) -> Vec<Pick> {
        let shapes = self.shapes().unwrap_or_default();
        let cut =
            shapes.iter().flat_map(|shape| &shape.faces).filter(|face| matches!(face.tag.origin, Origin::Step(..)));
        let picks =
            cut.map(|face| Pick { origins: vec![face.tag.origin.clone()], point: face.region.trimmed.inner_point() });
        picks.filter(|pick| faces_near(shapes, &pick.origins, pick.point).len() > 1).collect()
    }

    fn find(&self, picks: &[Pick], kind: &str, search: Search) -> Result<Vec<Found>> {
        let shapes = self.shapes()?;
        let mut all = vec![];
        for pick in picks {
            let found = search(shapes, &pick.origins, pick.point);
            let Some(first) = found.first().copied() else {
                bail!(NotFound: "the {kind} that was at {} is no longer there", short_point(pick.point))
            };
            all.extend(found);
            if let Some(image) = self.skin.mirror().map(|axis| reflect(first.point, axis)) {
                let is_there = |own: &Found| (own.point - image).norm() <= EQUALLY_NEAR * shapes[own.body].tolerance();
                all.extend(search(shapes, &[], image).into_iter().filter(is_there));
            }
        }
        Ok(all)
    }

    pub fn find_faces(&self, picks: &[Pick]) -> Result<Vec<Found>> {
        self.find(picks, "face", faces_near)
    }

    pub fn find_edges(&self, picks: &[Pick]) -> Result<Vec<Found>> {
        self.find(picks, "sharp edge", edges_near)
    }

    /// Those that have the picked faces, and all if none is picked.
    pub fn find_bodies(&self, picks: &[Pick]) -> Result<BTreeSet<usize>> {
        let picked = self.find_faces(picks)?.into_iter().map(|found| found.body).collect();
        Ok(if picks.is_empty() { (0..self.shapes()?.len()).collect() } else { picked })
    }

    /// For each body, the picked faces with those beside them on the same plane, cylinder, cone, sphere or torus.
    pub fn find_flush_faces(&self, picks: &[Pick]) -> Result<Vec<BTreeSet<usize>>> {
        let found = self.find_faces(picks)?;
        let of_body = |(body, shape): (usize, &Shape)| {
            found.iter().filter(|own| own.body == body).flat_map(|own| shape.flush_with(own.index)).collect()
        };
        Ok(self.shapes()?.iter().enumerate().map(of_body).collect())
    }

    /// For each body, the picked edges with those that run on smoothly from them; all sharp edges if none is picked.
    pub fn find_runs(&self, picks: &[Pick]) -> Result<Vec<BTreeSet<usize>>> {
        let found = self.find_edges(picks)?;
        let of_body = |(body, shape): (usize, &Shape)| {
            let own: Vec<&Found> = found.iter().filter(|own| own.body == body).collect();
            let sharp = if own.is_empty() && !picks.is_empty() { BTreeSet::new() } else { sharp_edges(shape) };
            if picks.is_empty() {
                sharp
            } else {
                own.iter().flat_map(|own| smooth_run(shape, &sharp, own.index)).collect()
            }
        };
        Ok(self.shapes()?.iter().enumerate().map(of_body).collect())
    }
}
