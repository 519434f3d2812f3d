//! A scene's methods. Each works on a copy, which takes the scene's place only once an edit has succeeded.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use pyo3::types::PyDict;

use super::arguments::name_of;
use super::geometry::{PyMesh, PyPatch};
use super::worker::run;
use crate::diagnostics::Log;
use crate::error::{Result, bail};
use crate::library::Source;
use crate::{
    Attachment, Axis, BlendFrom, BuildOptions, Continuity, CurveId, CurveInfo, Diagnostic, ExportOptions, Figures,
    FillOptions, FitOptions, Fullness, Handle, HandleId, HealOptions, HoleChoice, HoleInfo, Improvement, LoftOptions,
    NurbsCurve, NurbsModel, Operation, PatchId, PatchInfo, PatchSetting, PictureOptions, Scene, Scheme, StepId,
    StepInfo, TriangleMesh, Verdict,
};

type Point = [f64; 3];
type Matrix = [[f64; 4]; 4];
type Curves = Vec<CurveId>;
type Patches = Vec<PatchId>;
/// The library's sentences. Python shows the diagnostics instead.
type Said = Vec<String>;

#[pyclass(frozen, name = "Scene", module = "polypatch._native")]
pub struct PyScene {
    scene: Mutex<Scene>,
    /// Held throughout an edit, so that those of two threads follow each other and neither is lost.
    editing: Mutex<()>,
}

impl From<Scene> for PyScene {
    fn from(scene: Scene) -> Self {
        Self { scene: Mutex::new(scene), editing: Mutex::default() }
    }
}

impl PyScene {
    fn scene(&self) -> MutexGuard<'_, Scene> {
        self.scene.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn snapshot(&self) -> Scene {
        self.scene().clone()
    }

    fn on_copy<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Scene) -> Result<T> + Send + 'static,
    ) -> PyResult<(T, Scene)> {
        let mut scene = self.snapshot();
        run(py, move |progress| {
            scene.progress = progress.clone();
            Ok((work(&mut scene)?, scene))
        })
    }

    fn apply<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Scene) -> Result<T> + Send + 'static,
    ) -> PyResult<(T, Vec<Diagnostic>)> {
        let _turn = self.editing.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
        let (result, scene) = self.on_copy(py, work)?;
        let diagnostics = scene.last_diagnostics().to_vec();
        *self.scene() = scene;
        Ok((result, diagnostics))
    }
}

/// Faces or holes, by their ids or by a point near each.
#[derive(FromPyObject)]
struct Named<T>(Vec<T>, Vec<Point>);

impl Named<PatchId> {
    fn patches(self, scene: &Scene, log: &mut Log) -> Result<Patches> {
        let near = self.1.into_iter().map(|point| scene.patch_named_by(point, log));
        self.0.into_iter().map(Ok).chain(near).collect()
    }
}

/// A hole is known by any curve of its rims. `None` stands for all holes.
fn holes(named: Option<Named<CurveId>>, scene: &Scene) -> Result<HoleChoice> {
    let Some(Named(curves, points)) = named else { return Ok(HoleChoice::All) };
    if !points.is_empty() {
        return Ok(HoleChoice::Nearest(points));
    }
    let mut holes = scene.list_holes();
    let has = |hole: &HoleInfo, curve: &CurveId| hole.rims.iter().any(|rim| rim.contains(curve));
    if curves.iter().any(|curve| !holes.iter().any(|hole| has(hole, curve))) {
        bail!(NotFound: "that hole is no longer there");
    }
    holes.retain(|hole| curves.iter().any(|curve| has(hole, curve)));
    Ok(HoleChoice::These(holes))
}

/// An edit returns its result with its diagnostics, and a query only its result.
macro_rules! methods {
    (
        $scene:ident;
        edits { $($edit:ident($($edit_argument:ident: $edit_type:ty),*) -> $edited:ty = $change:expr;)* }
        queries { $($query:ident($($query_argument:ident: $query_type:ty),*) -> $found:ty = $look:expr;)* }
    ) => {
        #[pymethods]
        impl PyScene {
            $(fn $edit(&self, py: Python, $($edit_argument: $edit_type),*) -> PyResult<($edited, Vec<Diagnostic>)> {
                self.apply(py, move |$scene| $change)
            })*
            $(fn $query(&self, py: Python, $($query_argument: $query_type),*) -> PyResult<$found> {
                Ok(self.on_copy(py, move |$scene| $look)?.0)
            })*
        }
    };
}

methods! { scene;
    edits {
        undo() -> bool = Ok(scene.undo());
        redo() -> bool = Ok(scene.redo());
        forget_history() -> () = {
            scene.forget_history();
            Ok(())
        };

        add_curves(curves: Vec<NurbsCurve>, attachment: Attachment) -> Curves = scene.add_curves(&curves, attachment);
        add_blend_curve(ends: [BlendFrom; 2], continuity: Continuity) -> Curves = scene.add_blend_curve(ends, continuity);
        project_curves(curves: Curves, along: Point) -> Curves = scene.project_curves(&curves, along);
        trace(mesh: PyMesh, section: Option<(Axis, f64)>, smoothness: f64) -> Curves = scene.trace(&mesh.0, section, smoothness);
        split_curve(curve: CurveId, t: f64) -> Curves = scene.split_curve(curve, t);
        insert_control_point(curve: CurveId, t: f64) -> Said = scene.insert_control_point(curve, t);
        remove_control_point(curve: CurveId, index: usize) -> Said = scene.remove_control_point(curve, index);
        rebuild_curves(curves: Curves, count: usize) -> Said = scene.rebuild_curves(&curves, count);
        remove_curves(curves: Curves) -> Said = scene.remove_curves(&curves);
        rename_curve(curve: CurveId, name: String) -> Said = scene.rename_curve(curve, &name);
        tidy(distance: f64) -> Said = scene.tidy(distance);
        close_gap(near: Point) -> Said = scene.close_gap(near);

        transform(curves: Curves, patches: Patches, matrix: Matrix) -> Said = scene.transform(&curves, &patches, matrix);
        add_copies(curves: Curves, patches: Patches, matrices: Vec<Matrix>, join: bool) -> Said =
            scene.add_copies(&curves, &patches, &matrices, join);
        add_scene(other: Box<Scene>) -> Said = scene.add_scene(&other);
        set_mirror(axis: Option<Axis>) -> Said = scene.set_mirror(axis);
        move_handles(moves: Vec<(HandleId, Point)>) -> Said = scene.move_handles(&moves);
        remove_pins(pins: Vec<HandleId>) -> Said = scene.remove_pins(&pins);

        fill_loop(curves: Curves) -> Said = scene.fill_loop(&curves);
        fill_loop_instead(curves: Curves) -> Said = scene.fill_loop_instead(&curves);
        fill_all() -> Said = scene.fill_all();
        close() -> Said = scene.close();
        loft(curves: Curves, options: LoftOptions) -> Said = scene.loft(&curves, &options);
        flip(patches: Patches) -> Said = scene.flip(&patches);
        unfold(patches: Patches) -> Said = scene.unfold(&patches);
        remove_patches(patches: Patches) -> Said = scene.remove_patches(&patches);
        // These two return what naming the faces had to say.
        fill_holes(
            at: Option<Named<CurveId>>, replace: Named<PatchId>, bridge: Vec<Point>, continuity: Option<Continuity>,
            scheme: Option<Scheme>
        ) -> Vec<Diagnostic> = {
            let mut log = Log::default();
            let replace = replace.patches(scene, &mut log)?;
            scene.fill_holes(&FillOptions { holes: holes(at, scene)?, replace, bridge, continuity, scheme })?;
            Ok(log.diagnostics)
        };
        heal(at: Option<Named<CurveId>>, remove: Named<PatchId>, answer: Option<usize>) -> Vec<Diagnostic> = {
            let mut log = Log::default();
            let remove = remove.patches(scene, &mut log)?;
            scene.heal(&HealOptions { holes: holes(at, scene)?, remove, answer })?;
            Ok(log.diagnostics)
        };

        set_scheme(scheme: Scheme) -> () = scene.set_scheme(scheme);
        set_patch_scheme(patches: Patches, scheme: Scheme) -> Said = scene.set_patch_scheme(&patches, scheme);
        set_center(patch: PatchId, point: Option<Point>) -> Said = scene.set_center(patch, point);
        add_pin(patch: PatchId, point: Point) -> Said = scene.add_pin(patch, point);
        pass_through(points: Vec<Point>, curves: Vec<NurbsCurve>) -> Said = scene.pass_through(&points, &curves);
        set(patches: Patches, setting: PatchSetting) -> Said = scene.set(&patches, &setting);
        set_weights(patches: Patches, weights: Vec<f64>) -> Said = scene.set_weights(&patches, &weights);
        set_fullness(patches: Patches, fullness: Fullness) -> Said = scene.set_fullness(&patches, fullness);
        set_continuity(curves: Curves, continuity: Continuity) -> Said = scene.set_continuity(&curves, continuity);
        fit(patches: Patches, mesh: PyMesh, options: FitOptions) -> Improvement = scene.fit(&patches, &mesh.0, &options);
        fair(patches: Patches) -> Improvement = scene.fair(&patches);
        match_fair_surface(patches: Patches) -> Improvement = scene.match_fair_surface(&patches);

        add_step(operation: Operation) -> StepId = scene.add_step(&operation);
        replace_step(step: StepId, operation: Operation) -> () = scene.replace_step(step, &operation);
        follow_curves(step: StepId, curves: Curves, rails: Curves) -> () = scene.follow_curves(step, &curves, &rails);
        set_corner_fullness(step: StepId, fullness: Option<f64>) -> () = scene.set_corner_fullness(step, fullness);
        lift_corner(step: StepId, corner: PatchId, by: Point) -> () = scene.lift_corner(step, corner, by);
        switch_step(step: StepId, is_on: bool) -> () = scene.switch_step(step, is_on);
        remove_step(step: StepId) -> () = scene.remove_step(step);
        apply_step(step: StepId) -> () = scene.apply_step(step);

        set_hidden(curves: Curves, patches: Patches, hidden: bool) -> () = scene.set_hidden(&curves, &patches, hidden);
        set_locked(curves: Curves, patches: Patches, locked: bool) -> () = scene.set_locked(&curves, &patches, locked);
        set_reference(mesh: Option<PathBuf>) -> () = scene.set_reference(mesh.as_deref());
        set_backdrop(axis: Axis, picture: PathBuf, center: Point, width: f64) -> () =
            scene.set_backdrop(axis, &picture, center, width);
        remove_backdrop(axis: Axis) -> () = scene.remove_backdrop(axis);
    }
    queries {
        copy() -> PyScene = Ok(scene.clone().into());
        counts() -> [usize; 3] = Ok([scene.model.edges().len(), scene.model.faces().len(), scene.steps.len()]);
        list_curves() -> Vec<CurveInfo> = Ok(scene.list_curves());
        list_patches() -> Vec<PatchInfo> = Ok(scene.list_patches());
        list_holes() -> Vec<HoleInfo> = Ok(scene.list_holes());
        list_steps() -> Vec<StepInfo> = Ok(scene.list_steps());
        list_corners(step: StepId) -> Patches = Ok(scene.list_corners(step));
        curve_ids() -> Curves = Ok(scene.curve_ids());
        patch_ids() -> Patches = Ok(scene.patch_ids());
        patch_near(point: Point) -> PatchId = scene.patch_near(point);
        patch(patch: PatchId) -> PyPatch = Ok(PyPatch(scene.patch(patch)?.into()));
        curve_handles(curve: CurveId) -> Vec<Handle> = scene.curve_handles(curve);
        patch_handles(patch: PatchId) -> Vec<Handle> = scene.patch_handles(patch);
        verdict() -> Verdict = Ok(scene.verdict());
        // Without the volume, which takes as long again.
        diagnostics() -> Vec<Diagnostic> = Ok(scene.inspect().verdict.diagnostics);
        measure(patches: Patches, scheme: Scheme, mesh: Option<PyMesh>) -> Figures =
            scene.measure(&patches, scheme, mesh.as_ref().map(|mesh| &*mesh.0));
        meshes(resolution: usize) -> Vec<TriangleMesh> = scene.meshes(resolution);
        to_nurbs(options: ExportOptions) -> NurbsModel = scene.to_nurbs(&options);
        to_bytes(name: PathBuf, options: ExportOptions) -> (Vec<u8>, Vec<Diagnostic>) = scene.to_bytes(name, &options);
        export(path: PathBuf, options: ExportOptions) -> Vec<Diagnostic> =
            Ok(scene.export_if(&path, &options, &scene.progress, |_| true)?.diagnostics);
        picture(options: PictureOptions, mesh: Option<PyMesh>) -> Vec<u8> =
            scene.picture(&options, mesh.as_ref().map(|mesh| &*mesh.0));
    }
}

#[pyfunction]
pub fn empty() -> PyScene {
    Scene::default().into()
}

#[pyfunction]
pub fn from_file(py: Python, path: PathBuf, options: BuildOptions) -> PyResult<PyScene> {
    run(py, move |progress| Scene::build(Source::File(&path), &options, progress).map(PyScene::from))
}

#[pyfunction]
pub fn from_content(py: Python, bytes: Vec<u8>, extension: String, options: BuildOptions) -> PyResult<PyScene> {
    run(py, move |progress| {
        Scene::build(Source::Bytes { bytes: &bytes, extension: &extension }, &options, progress).map(PyScene::from)
    })
}

#[pyfunction]
pub fn from_curves(py: Python, curves: Vec<NurbsCurve>, options: BuildOptions) -> PyResult<PyScene> {
    run(py, move |progress| Scene::build(Source::Curves(&curves), &options, progress).map(PyScene::from))
}

#[pyfunction]
pub fn from_cage(
    py: Python,
    points: Vec<Point>,
    polygons: Vec<Vec<usize>>,
    options: BuildOptions,
) -> PyResult<PyScene> {
    run(py, move |progress| {
        Scene::build(Source::Cage { points: &points, polygons: &polygons }, &options, progress).map(PyScene::from)
    })
}

#[pyfunction]
pub fn export_defaults(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    let (defaults, items) = (ExportOptions::default(), PyDict::new(py));
    items.set_item("nurbs", name_of(&defaults.nurbs))?;
    macro_rules! copy {
        ($($field:ident),*) => { $(items.set_item(stringify!($field), defaults.$field)?;)* };
    }
    copy!(tolerance, resolution, deflection, angle, rotation, enlargement, untrimmed, force);
    Ok(items)
}
