use std::collections::BTreeSet;
use std::sync::Arc;

use super::records::*;
use crate::error::{Error, Result, bail, ensure};
use crate::limits::{MAX_COORDINATE, MAX_CURVE_DEGREE, MAX_RIBBON_WEIGHT, MAX_SIDES, MIN_LENGTH};
use crate::math::{Basis, Curve, Vec3};
use crate::network::{Change, Edge, EdgeId, EdgeUse, Face, FaceId, Network, Side, VertexId};
use crate::patch::{Center, Settings};
use crate::scene::Scene;

/// A reference mesh's path is left as the file has it.
pub fn read(text: &str) -> Result<Scene> {
    let syntax = |error: ron::error::SpannedError| {
        match error.code {
            ron::Error::ExceededRecursionLimit => {
                Error::new(format!("brackets nest deeper than the limit of {}", crate::limits::MAX_NESTING))
            }
            ron::Error::Eof => Error::new("the file ends too soon; it may be cut short"),
            code => Error::new(code),
        }
        .at_line(error.span.start.line)
    };
    let parsed = super::options().from_str::<SceneRecord>(&without_title(text));
    // A later version may not parse as this one, and its number is then the better message.
    let version = parsed.as_ref().ok().map(|record| record.version).or_else(|| stated_version(text)).unwrap_or(VERSION);
    ensure!(
        version <= VERSION,
        "the scene has format version {version}, from a newer Polypatch; this one reads up to version {VERSION}"
    );
    ensure!(version > 0, "there is no format version 0");
    let record = parsed.map_err(syntax)?;

    let mut scene = Scene { reference: record.reference.map(Into::into), ..Scene::default() };
    let network = &mut scene.network;
    network.set(Change::Mirror(record.mirror.map(|axis| axis as usize)));
    let locate = |section: &'static str, opening: String, subject: String| {
        move |error: Error| {
            let start = text.find(section).unwrap_or(0);
            error
                .about(subject)
                .at_line(text[..start + text[start..].find(&opening).unwrap_or(0)].matches('\n').count() + 1)
        }
    };
    for VertexRecord(id, x, y, z) in record.vertices {
        add_vertex(network, id, (x, y, z))
            .map_err(|error| locate("vertices:", format!("({id},"), format!("vertex {id}"))(error))?;
    }
    for curve in record.curves {
        let id = curve.id;
        add_curve(network, curve)
            .map_err(|error| locate("curves:", format!("id: {id},"), format!("curve {id}"))(error))?;
    }
    for patch in record.patches {
        let id = patch.id;
        add_patch(network, patch)
            .map_err(|error| locate("patches:", format!("id: {id},"), format!("patch {id}"))(error))?;
    }
    Ok(scene)
}

fn stated_version(text: &str) -> Option<u32> {
    let after = text.split("version").find_map(|after| after.trim_start().strip_prefix(':'))?.trim_start();
    after[..after.find(|character: char| !character.is_ascii_digit())?].parse().ok()
}

/// The text with any title lines emptied, so that line numbers still hold.
fn without_title(text: &str) -> String {
    let starts_scene = |line: &str| {
        ["(", "Scene(", "Scene (", "//", "/*", "#!"].iter().any(|start| line.trim_start().starts_with(start))
    };
    let title = text.lines().position(starts_scene).unwrap_or(0);
    "\n".repeat(title) + text.splitn(title + 1, '\n').last().unwrap_or(text)
}

fn check_id(id: u32, taken: bool) -> Result<()> {
    ensure!(!taken, "the id is used twice");
    // New parts are numbered on from the highest id.
    ensure!(id < u32::MAX / 2, "the id is too large");
    Ok(())
}

fn point((x, y, z): Point) -> Result<Vec3> {
    ensure!(![x, y, z].iter().any(|x| x.is_nan()), "a coordinate is NaN, not a number");
    ensure!(
        [x, y, z].iter().all(|x| x.abs() <= MAX_COORDINATE),
        "a coordinate is infinite, or beyond the limit of ±{MAX_COORDINATE:e}"
    );
    Ok(Vec3::new(x, y, z))
}

fn points(points: Vec<Point>) -> Result<Vec<Vec3>> {
    points.into_iter().map(point).collect()
}

/// Checked like any curve, but kept bit for bit.
fn spline(degree: usize, inner_knots: Vec<f64>, points: Vec<Vec3>, weights: Vec<f64>) -> Result<Curve> {
    ensure!((1..=MAX_CURVE_DEGREE).contains(&degree), "the degree is {degree}, not 1 to {MAX_CURVE_DEGREE}");
    ensure!(inner_knots.iter().all(|&knot| knot > 0.0 && knot < 1.0), "an inner knot is not between 0 and 1");
    let basis = Basis::clamped(degree, inner_knots);
    let checked = Curve::new(degree, basis.knots.clone(), points.clone(), weights.clone())?;
    Ok(if checked.basis == basis { Curve { basis, points, weights } } else { checked })
}

fn add_vertex(network: &mut Network, id: u32, at: Point) -> Result<()> {
    check_id(id, network.vertices().contains_key(&VertexId(id)))?;
    network.set(Change::Vertex(VertexId(id), Some(point(at)?)));
    Ok(())
}

fn add_curve(network: &mut Network, record: CurveRecord) -> Result<()> {
    check_id(record.id, network.edges().contains_key(&EdgeId(record.id)))?;
    let ends = [VertexId(record.ends.0), VertexId(record.ends.1)];
    let [start, end] = ends.map(|id| {
        network.vertices().get(&id).copied().ok_or_else(|| Error::new(format!("there is no vertex {}", id.0)))
    });
    let curve = spline(
        record.degree,
        record.inner_knots,
        [vec![start?], points(record.inner_points)?, vec![end?]].concat(),
        record.weights,
    )?;
    ensure!(curve.bounds().diagonal() > MIN_LENGTH, "it has zero length");
    let edge = Edge {
        name: record.name,
        ends,
        curve,
        sharp: record.sharp,
        tilt: [point(record.tilt.0)?, point(record.tilt.1)?],
    };
    network.set(Change::Edge(EdgeId(record.id), Some(Arc::new(edge))));
    Ok(())
}

fn add_patch(network: &mut Network, record: PatchRecord) -> Result<()> {
    let PatchRecord { id, name, hidden, flipped, scheme, sides, settings: stored } = record;
    check_id(id, network.faces().contains_key(&FaceId(id)))?;
    ensure!((3..=MAX_SIDES).contains(&sides.len()), "a patch has 3 to {MAX_SIDES} sides, not {}", sides.len());
    let sides = sides.into_iter().map(side).collect::<Result<_>>()?;
    let settings =
        stored.into_iter().map(|(scheme, record)| Ok((scheme, settings(scheme, record)?))).collect::<Result<_>>()?;
    let face = Face { name, hidden, flipped, sides, scheme, settings };
    let (uses, mut seen): (Vec<EdgeUse>, _) = (face.uses().collect(), BTreeSet::new());
    for &EdgeUse { edge, .. } in &uses {
        ensure!(network.edges().contains_key(&edge), "there is no curve {}", edge.0);
        ensure!(seen.insert(edge), "it runs along curve {} twice", edge.0);
        ensure!(network.faces_on(edge).len() < 2, "curve {} already has two patches", edge.0);
    }
    for (&this, &next) in uses.iter().zip(uses.iter().cycle().skip(1)) {
        ensure!(
            network.end_of(this) == network.start_of(next),
            "curve {} does not start where curve {} ends",
            next.edge.0,
            this.edge.0
        );
    }
    network.set(Change::Face(FaceId(id), Some(Arc::new(face))));
    match uses.iter().find(|edge_use| !network.is_oriented_across(edge_use.edge)) {
        Some(edge_use) => bail!("it faces the other way than its neighbour across curve {}", edge_use.edge.0),
        None => Ok(()),
    }
}

fn side(record: SideRecord) -> Result<Side> {
    let weight = record.weight.unwrap_or(1.0);
    ensure!(!record.curves.is_empty(), "a side has no curve");
    ensure!(
        weight > 0.0 && weight <= MAX_RIBBON_WEIGHT,
        "a ribbon weight is {weight}, not above 0 and up to {MAX_RIBBON_WEIGHT}"
    );
    let edge_use = |record: UseRecord| match record {
        UseRecord::Along(id) => EdgeUse { edge: EdgeId(id), reversed: false },
        UseRecord::Against(id) => EdgeUse { edge: EdgeId(id), reversed: true },
    };
    let cross = record
        .cross
        .map(|cross| spline(cross.degree, cross.inner_knots, points(cross.vectors)?, vec![]))
        .transpose()?;
    Ok(Side { uses: record.curves.into_iter().map(edge_use).collect(), cross, weight })
}

/// Ranges are checked when the patch is built, so that one faulty patch does not keep the rest from opening.
fn settings(scheme: crate::Scheme, record: SettingsRecord) -> Result<Settings> {
    let SettingsRecord { fullness, falloff, center, degree, low_degree, quadratic, free_panels, interior } = record;
    ensure!(fullness.into_iter().chain(falloff).all(f64::is_finite), "the fullness or falloff is not a finite number");
    ensure!(!free_panels || scheme == crate::Scheme::SPatch, "only an S-patch has free panels");
    let center = match center {
        None => Center::Automatic,
        Some(CenterRecord::Control(x, y, z)) => Center::Control(point((x, y, z))?),
        Some(CenterRecord::Surface(x, y, z)) => Center::Surface(point((x, y, z))?),
    };
    Ok(Settings {
        fullness,
        falloff,
        center,
        degree,
        interior: interior.map(points).transpose()?,
        low_degree,
        quadratic,
        free_panels,
    })
}
