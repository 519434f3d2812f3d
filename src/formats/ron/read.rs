//! From the records of a scene file to a network, checking all that a hand may have changed.

use std::sync::Arc;

use super::geometry::{field, point, points, spline, through, tilt, trim, trimmed};
use super::records::*;
use crate::document::{Backdrop, Scene};
use crate::error::{Error, Result, ensure};
use crate::fairing::Continuity;
use crate::geometry::Trimmed;
use crate::limits::{MAX_RIBBON_WEIGHT, MAX_SIDES, MIN_LENGTH};
use crate::model::{
    BRIDGE_FULLNESS, Bridge, Change, Coedge, Edge, EdgeId, Face, FaceId, Inlay, Lean, Loop, Model, NextIds, Role, Side,
    Source, Subassembly, VertexId,
};
use crate::schemes::{Center, Scheme, Settings};
use crate::solve;

/// The paths of meshes and pictures are left as the file has them.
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
    scene(parsed.map_err(syntax)?, text)
}

/// `text` is where errors are to be located.
pub fn scene(record: SceneRecord, text: &str) -> Result<Scene> {
    let version = record.version;
    let reference: Option<std::path::PathBuf> = record.reference.map(Into::into);
    let mut scene =
        Scene { y_up_mesh: reference.clone().filter(|_| record.reference_has_y_up), reference, ..Scene::default() };
    let model = &mut scene.model;
    model.set(Change::Mirror(record.mirror.map(|axis| axis as usize)));
    let locate = |section: &'static str, opening: String, subject: String| {
        move |error: Error| {
            let start = text.find(section).unwrap_or(0);
            error
                .about(subject)
                .at_line(text[..start + text[start..].find(&opening).unwrap_or(0)].matches('\n').count() + 1)
        }
    };
    for record in record.backdrops {
        add_backdrop(&mut scene.backdrops, record).map_err(locate("backdrops:", String::new(), "backdrops".into()))?;
    }
    for VertexRecord(id, x, y, z) in record.vertices {
        add_vertex(model, id, (x, y, z))
            .map_err(|error| locate("vertices:", format!("({id},"), format!("vertex {id}"))(error))?;
    }
    for mut curve in record.curves {
        let id = curve.id;
        curve.even_twist |= version == 1;
        add_curve(model, curve)
            .map_err(|error| locate("curves:", format!("id: {id},"), format!("curve {id}"))(error))?;
    }
    let mut surfaces = vec![];
    for mut patch in record.patches {
        patch.elevates_interior |= version <= 3 && patch.scheme != Scheme::Fixed;
        let id = patch.id;
        let surface = add_patch(model, patch)
            .map_err(|error| locate("patches:", format!("id: {id},"), format!("patch {id}"))(error))?;
        surfaces.extend(surface.map(|surface| (FaceId(id), surface)));
    }
    if let Some((vertex, edge, face)) = record.next_ids {
        check_id(vertex.max(edge).max(face), false).map_err(locate("next_ids:", String::new(), "next_ids".into()))?;
        model.reserve_ids(NextIds { vertex, edge, face });
    }
    model.validate_divisions().map_err(locate("patches:", String::new(), "patches".into()))?;
    solve::store_surfaces(model, surfaces);
    solve::solve_missing(model);
    for id in model.wholes().keys().copied().collect::<Vec<_>>() {
        let surface =
            solve::whole_surface(model, id).map_err(locate("patches:", format!("id: {},", id.0), "patches".into()))?;
        solve::trim_pieces(model, id, &surface);
    }
    for record in record.steps {
        let id = record.id;
        let step = check_id(id, scene.steps.iter().any(|step| step.id == id)).and_then(|()| record.into_step());
        scene.steps.push(step.map_err(locate("steps:", format!("id: {id},"), format!("step {id}")))?);
    }
    let restored = record.result.map_or(Ok(()), |result| result.restore(&scene));
    restored.map_err(locate("result:", String::new(), "result".into()))?;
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

fn add_backdrop(backdrops: &mut Vec<Backdrop>, record: BackdropRecord) -> Result<()> {
    let BackdropRecord { picture, axis, center, width } = record;
    let backdrop = Backdrop { picture: picture.into(), axis: axis as usize, center: point(center)?, width };
    backdrop.check()?;
    ensure!(backdrops.iter().all(|other| other.axis != backdrop.axis), "two are on the same axis");
    backdrops.push(backdrop);
    Ok(())
}

fn add_vertex(model: &mut Model, id: u32, at: Point) -> Result<()> {
    check_id(id, model.vertices().contains_key(&VertexId(id)))?;
    model.set(Change::Vertex(VertexId(id), Some(point(at)?)));
    Ok(())
}

fn add_curve(model: &mut Model, record: CurveRecord) -> Result<()> {
    check_id(record.id, model.edges().contains_key(&EdgeId(record.id)))?;
    let ends = [VertexId(record.ends.0), VertexId(record.ends.1)];
    let [start, end] = ends
        .map(|id| model.vertices().get(&id).copied().ok_or_else(|| Error::new(format!("there is no vertex {}", id.0))));
    let vertices = (start?, end?);
    let (start, end) =
        record.own_ends.map_or(Ok(vertices), |(start, end)| Ok::<_, Error>((point(start)?, point(end)?)))?;
    let curve = spline(
        record.degree,
        record.inner_knots,
        [vec![start], points(record.inner_points)?, vec![end]].concat(),
        record.weights,
    )?;
    ensure!(curve.bounds().diagonal() > MIN_LENGTH, "it has zero length");
    let inlay = |record: InlayRecord| Ok::<_, Error>(Inlay { whole: FaceId(record.patch), trim: trim(record.trim)? });
    let edge = Edge {
        name: record.name,
        ends,
        curve,
        continuity: if record.sharp { Continuity::G0 } else { record.continuity },
        field: record.field.map(field).transpose()?,
        hidden: record.hidden,
        locked: record.locked,
        even_twist: record.even_twist,
        tilt: tilt(record.tilt, record.inherited_tilt)?,
        inlay: record.inlay.map(inlay).transpose()?,
    };
    model.set(Change::Edge(EdgeId(record.id), Some(Arc::new(edge))));
    Ok(())
}

/// Returns the face's stored surface, which can be measured only once its neighbours are there.
fn add_patch(model: &mut Model, record: PatchRecord) -> Result<Option<Trimmed>> {
    let id = FaceId(record.id);
    let scheme = record.scheme;
    let count = record.sides.len();
    check_id(id.0, model.faces().contains_key(&id) || model.wholes().contains_key(&id))?;
    let role = match record.piece_of {
        Some(whole) => Role::PieceOf(FaceId(whole)),
        None if record.divided => Role::Whole,
        None => Role::Own,
    };
    let is_plain = !record.divided && scheme == Scheme::Spline && record.surface.is_none();
    ensure!(
        record.piece_of.is_none() || is_plain,
        "a piece is a spline that stores no surface, and is not divided itself"
    );
    let fewest = if scheme.is_polygonal() { 3 } else { 1 };
    ensure!((fewest..=MAX_SIDES).contains(&count), "a patch has {fewest} to {MAX_SIDES} sides, not {count}");
    ensure!(
        !scheme.is_polygonal() || (record.holes.is_empty() && record.surface.is_none()),
        "only a spline has holes, or a stored surface"
    );
    let has_fixed_surface = matches!(record.surface, Some(SurfaceRecord::Fixed { .. }));
    let is_plane = matches!(&record.surface, Some(SurfaceRecord::Fixed { surface, .. }) if matches!(**surface, FixedRecord::Plane { .. }));
    ensure!(
        is_plane || has_fixed_surface == (scheme == Scheme::Fixed),
        "a fixed face has a fixed surface, and a spline a plane or a quintic"
    );
    let [least, most] = [BRIDGE_FULLNESS.start(), BRIDGE_FULLNESS.end()];
    ensure!(record.bridge.iter().all(|own| BRIDGE_FULLNESS.contains(own)), "a bridge's fullness is {least} to {most}");
    ensure!(record.bridge.is_none() || role == Role::Own, "a bridge is not divided, and is no piece");
    let color = record.color.map(<[f64; 3]>::from);
    ensure!(color.iter().flatten().all(|part| (0.0..=1.0).contains(part)), "a colour is three numbers from 0 to 1");
    let depth = record.source.as_ref().map_or(0, |source| source.within.len());
    ensure!(depth <= crate::limits::MAX_NESTING, "a face lies within {depth} assemblies");
    let source = |SourceRecord { product, occurrence, name, number, void, transparency, within }| {
        let assemblies = within.into_iter().map(|(number, name)| Subassembly { number, name }).collect();
        Arc::new(Source {
            product,
            occurrence,
            name,
            number,
            is_void: void,
            transparency: transparency.min(100),
            assemblies,
        })
    };
    let lean = |(edge, LeanRecord { tilt: handles, inherited_tilt, field: stored })| {
        Ok((EdgeId(edge), Lean { tilt: tilt(handles, inherited_tilt)?, field: stored.map(field).transpose()? }))
    };
    let face = Face {
        name: record.name,
        hidden: record.hidden,
        locked: record.locked,
        flipped: record.flipped,
        sides: record.sides.into_iter().map(side).collect::<Result<_>>()?,
        holes: record.holes.into_iter().map(coedges_of).collect(),
        through: through(record.pins, record.through, record.scan)?,
        leans: record.leans.into_iter().map(lean).collect::<Result<_>>()?,
        scheme,
        role,
        settings: record
            .settings
            .into_iter()
            .map(|(scheme, own)| Ok((scheme, settings(scheme, own, record.elevates_interior)?)))
            .collect::<Result<_>>()?,
        elevates_interior: record.elevates_interior,
        solved: None,
        failure: None,
        bridge: record.bridge.map(|fullness| Bridge { fullness }),
        color,
        source: record.source.map(source),
    };
    model.set(Change::Face(id, Some(Arc::new(face))));
    model.validate_face(id)?;
    let surface = record.surface.map(|surface| trimmed(surface, record.trims)).transpose()?;
    let fits = surface.as_ref().is_none_or(|surface| model.face(id).fits(surface));
    ensure!(fits, "its surface does not have one trim curve for each of its curves");
    Ok(surface)
}

fn coedges_of(records: Vec<UseRecord>) -> Loop {
    let coedge = |record: UseRecord| match record {
        UseRecord::Along(id) => Coedge { edge: EdgeId(id), reversed: false },
        UseRecord::Against(id) => Coedge { edge: EdgeId(id), reversed: true },
    };
    records.into_iter().map(coedge).collect()
}

fn side(record: SideRecord) -> Result<Side> {
    let weight = record.weight.unwrap_or(1.0);
    ensure!(!record.curves.is_empty(), "a side has no curve");
    ensure!(
        weight > 0.0 && weight <= MAX_RIBBON_WEIGHT,
        InvalidValue: "a ribbon weight is {weight}, not above 0 and up to {MAX_RIBBON_WEIGHT}"
    );
    ensure!(record.cross.iter().all(|cross| cross.weights.is_empty()), "a cross-derivative has no weights");
    let vectors = |cross: CrossRecord| spline(cross.degree, cross.inner_knots, points(cross.vectors)?, cross.weights);
    let [cross, kept_cross] = [record.cross, record.kept_cross].map(|cross| cross.map(vectors).transpose());
    Ok(Side { coedges: coedges_of(record.curves), cross: cross?, kept_cross: kept_cross?, weight })
}

/// Ranges are checked when the patch is built, so that one faulty patch does not keep the rest from opening.
fn settings(scheme: Scheme, record: SettingsRecord, elevates_interior: bool) -> Result<Settings> {
    let SettingsRecord { fullness, falloff, center, degree, low_degree, quadratic, free_panels, interior } = record;
    ensure!(fullness.into_iter().chain(falloff).all(f64::is_finite), "the fullness or falloff is not a finite number");
    ensure!(!free_panels || scheme == Scheme::SPatch, "only an S-patch has free panels");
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
        fits_interior: scheme == Scheme::Hybrid && !elevates_interior,
        low_degree,
        quadratic,
        free_panels,
    })
}
