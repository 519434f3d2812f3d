"""Each edit of the window, from Python."""

import copy
import pickle
import typing

import numpy as np
import polypatch
import pytest
from numpy.testing import assert_allclose
from polypatch import Curve, ReferenceMesh, Scene
from pytest import approx


def shift(*by):
    matrix = np.eye(4)
    matrix[:3, 3] = by
    return matrix


def circle(radius, z):
    return Curve.arc((0, 0, z), (radius, 0, 0), (0, radius, 0))


def middle(scene):
    return scene.patch().evaluate(0, 0).position


def positions(scene):
    return np.concatenate([mesh.positions for mesh in scene.meshes(4)])


def of_kind(handles, kind):
    return [handle for handle in handles if handle.kind == kind]


def test_curves_are_drawn_filled_moved_and_undone(square):
    scene = Scene()
    assert not scene.undo()
    curves = scene.add_curves(square)
    scene.fill_loop(curves)
    corner = scene.curve_handles(curves[0])[0]
    scene.move_handles({corner: (0, 0, 8)})
    assert positions(scene)[:, 2].max() == approx(8)
    moved = positions(scene)
    assert scene.undo() and np.ptp(positions(scene)[:, 2]) == approx(0)
    assert scene.undo() and scene.patch_ids() == []
    assert scene.undo() and scene.curve_ids() == [] and not scene.undo()
    assert scene.redo() and scene.redo() and scene.redo() and not scene.redo()
    assert (positions(scene) == moved).all()
    scene.forget_history()
    assert not scene.undo()


def test_opening_is_not_undone(square):
    assert not Scene.from_curves(square, scheme="gb", close=False).undo()


def test_control_points_are_inserted_moved_and_removed(square):
    scene = Scene.from_curves(square)
    curve = scene.curve_ids()[0]
    scene.insert_control_point(curve, 0.5)
    inner = of_kind(scene.curve_handles(curve), "curve-point")
    scene.move_handles([(handle, np.add(handle.position, (0, 0, 8))) for handle in inner])
    # A line is edited as a cubic, and on the knot at its middle only the three inner points have weight.
    assert len(inner) == 3 and scene.list_curves()[0].curve.points_at(0.5)[2] == approx(8)
    scene.rebuild_curves(curve, 7)
    scene.remove_control_point(curve, 3)
    scene.rename_curve(curve, "sill")
    info = scene.list_curves()[0]
    assert (info.name, len(info.curve.control_points)) == ("sill", 6)
    assert scene.split_curve(curve, 0.4) and len(scene.curve_ids()) == 5
    scene.remove_curves(scene.curve_ids()[0])
    assert scene.patch_ids() == []


def test_the_papers_controls(sample):
    scene = sample("five-sided")
    (patch,) = scene.patch_ids()
    scene.set_scheme("mp")
    scene.set_fullness(0.6)
    scene.set_weights([1, 2, 1, 1, 0.5])
    (info,) = scene.list_patches()
    assert (info.scheme, info.fullness, info.weights) == ("mp", approx(0.6), [1, 2, 1, 1, 0.5])
    # The surface is linear in P0.
    lifts = []
    for lift in (0, 5, 10):
        scene.set_p0(patch, np.add(info.p0, (0, 0, lift)))
        lifts.append(middle(scene) - info.center)
    assert_allclose(lifts[0], 0, atol=1e-9)
    assert_allclose(lifts[2], 2 * lifts[1], atol=1e-9)
    assert abs(lifts[1][2]) > 0.1 and scene.list_patches()[0].p0 == approx(np.add(info.p0, (0, 0, 10)))
    scene.set_center(patch, (1, 2, 30))
    assert middle(scene) == approx([1, 2, 30])
    improvement = scene.fair()
    assert improvement.after < improvement.before


def test_an_interior_point_moves_and_a_stale_handle_is_refused(sample):
    scene = sample("five-sided")
    scene.set_scheme("gb")
    scene.set_degree(7)
    before = positions(scene)
    handle = of_kind(scene.patch_handles(scene.patch_ids()[0]), "interior")[-2]
    scene.move_handles({handle: np.add(handle.position, (0, 0, 20))})
    assert np.abs(positions(scene) - before).max() > 0.1
    scene.set_scheme("cb")
    with pytest.raises(polypatch.NotFoundError):
        scene.move_handles({handle: (0, 0, 0)})


def test_pins(square):
    scene = Scene.from_curves(square)
    (patch,) = scene.patch_ids()
    scene.add_pin(patch, (10, 12, 2))
    scene.pass_through([(30, 25, -1)])
    pins = [(10, 12, 2), (30, 25, -1)]
    assert_allclose(scene.patch().closest_points(pins).position, pins, atol=1e-3)
    scene.remove_pins(of_kind(scene.patch_handles(patch), "pin"))
    assert_allclose(positions(scene)[:, 2], 0, atol=1e-9)


def test_a_loft_closes_into_a_cone():
    scene = Scene()
    scene.add_curves([circle(20, 0), circle(10, 30)])
    scene.loft()
    scene.close()
    assert scene.verdict().volume == approx(np.pi * 30 * (400 + 200 + 100) / 3, rel=1e-3)


def test_copies_mirrors_and_other_scenes(box):
    box.transform(shift(5, 0, 0))
    box.add_copies([shift(0, 50, 0), shift(0, 100, 0)])
    box.set_mirror("x")
    assert (box.verdict().solids, box.verdict().volume) == (6, approx(6 * 32000))
    both = Scene()
    both.add_scene(box)
    assert len(both.patch_ids()) == 36
    with pytest.raises(polypatch.InvalidValueError, match="scales"):
        box.add_copies(np.diag([2, 2, 2, 1]))


def test_a_projected_curve_divides_a_patch(square):
    scene = Scene.from_curves(square)
    ring = scene.add_curves(Curve.arc((20, 20, 9), (5, 0, 0), (0, 5, 0)), "loose")
    scene.project_curves(ring, (0, 0, -1))
    assert len(scene.patch_ids()) == 2


def test_a_blend_curve_leaves_along_both_tangents():
    scene = Scene()
    a, b = scene.add_curves([[(0, 0, 0), (10, 0, 0)], [(20, 10, 0), (20, 20, 0)]])
    (blend,) = scene.add_blend_curve((a, "end"), (b, "start"), "g1")
    points = next(info for info in scene.list_curves() if info.id == blend).curve.control_points
    assert (points[1, 1], points[2, 0]) == (approx(0), approx(20))


def test_steps_stay_live(square):
    scene = Scene()
    curves = scene.add_curves(square)
    block = scene.extrude(square, (0, 0, 20))
    scene.follow_curves(block, curves)
    wall = scene.thicken(2, open=(20, 20, 20))
    assert scene.verdict().volume == approx(32000 - 36 * 36 * 18)
    scene.transform(np.diag([1.25, 1, 1, 1]))
    assert scene.verdict().volume == approx(40000 - 46 * 36 * 18)
    scene.thicken(1, open=(20, 20, 20), replacing=wall)
    assert scene.verdict().volume == approx(40000 - 48 * 38 * 19)
    scene.switch_step(wall, False)
    assert scene.verdict().volume == approx(40000)
    scene.remove_step(wall)
    assert scene.undo() and [step.is_on for step in scene.list_steps()] == [True, False]


def test_picked_bodies_cut_join_and_hollow(box):
    box.add_copies(shift(30, 5, 5), join=False)
    overlap = 10 * 35 * 15
    for step, volume in [
        (lambda scene: scene.cut(picked=(70, 25, 15)), 32000 - overlap),
        (lambda scene: scene.join(picked=[(0, 20, 10), (70, 25, 15)]), 64000 - overlap),
        (lambda scene: scene.thicken(1, picked=(0, 20, 10)), 64000 - 38 * 38 * 18),
    ]:
        scene = box.copy()
        step(scene)
        assert scene.verdict().volume == approx(volume)


def test_a_corner_is_lifted(box):
    step = box.round(3, [(20, 0, 20), (0, 20, 20), (0, 0, 10)], setback=7)
    (corner,) = box.list_corners(step)
    before = box.patch(corner).evaluate(0, 0).position
    box.lift_corner(step, corner, (0, 0, 0.2))
    assert box.patch(box.list_corners(step)[0]).evaluate(0, 0).position - before == approx([0, 0, 0.2], abs=1e-6)


def test_holes_are_listed_and_healed_one_by_one(box):
    box.remove_patches([box.patch_near((20, 20, 0)), box.patch_near((20, 20, 20))])
    with pytest.warns(polypatch.PolypatchWarning, match="guessed"):
        box.heal(box.list_holes()[0])
    assert box.verdict().free_edges == 4
    box.heal()
    assert box.verdict().volume == approx(32000)


def test_a_scan_is_traced_filled_and_fitted():
    x, y = np.meshgrid(*[np.linspace(-30, 30, 41)] * 2)
    index = np.arange(41 * 41).reshape(41, 41)
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    mesh = ReferenceMesh(np.dstack([x, y, 6 - (x * x + y * y) / 300]).reshape(-1, 3), np.dstack([a, b, c, a, c, d]).reshape(-1, 3))
    scene = Scene()
    assert len(scene.trace(mesh, smoothness=0)) == 4
    scene.fill_all()
    assert scene.fit(mesh, tolerance=0.05).after < 0.05
    assert middle(scene)[2] == approx(6, abs=0.05)


def test_a_cube_is_subdivided():
    points = [(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    scene = Scene.from_cage(points, faces, subdivision=True)
    # A corner's limit point is halfway to the center.
    assert scene.patch(scene.patch_near((1, 1, 1))).closest_points((1, 1, 1)).position == approx([0.5] * 3, abs=1e-4)


def test_a_scene_is_saved_pickled_copied_and_shown(box, tmp_path):
    box.round(2)
    box.set_hidden(True, patches=box.patch_ids()[0])
    box.save(tmp_path / "box.ron")
    volume = box.verdict().volume
    others = [Scene.open(tmp_path / "box.ron"), pickle.loads(pickle.dumps(box)), copy.deepcopy(box)]
    for other in [*others, Scene.from_bytes(box.to_bytes("3dm"), "3dm")]:
        assert other.verdict().volume == approx(volume, rel=1e-5)
    assert len(box.to_nurbs().faces) == 26
    assert box._repr_png_().startswith(b"\x89PNG") and Scene()._repr_png_() is None
    assert repr(box) == "<polypatch.Scene: 12 curves, 6 patches, 1 steps>"


def test_a_job_on_a_scene_or_a_file_gives_a_new_scene(box, tmp_path):
    box.export(tmp_path / "box.step")
    for given in (box, tmp_path / "box.step", str(tmp_path / "box.step")):
        assert polypatch.cut(given, plane=(0, 0, 5, 0, 0, 1)).verdict().volume == approx(8000)
    assert box.list_steps() == []


def test_everything_public_has_a_docstring():
    things = {name: getattr(polypatch, name) for name in polypatch.__all__}
    for kind in (Scene, Curve, polypatch.Patch, ReferenceMesh):
        things |= {f"{kind.__name__}.{name}": getattr(kind, name) for name in dir(kind) if not name.startswith("_")}
    assert [name for name, thing in things.items() if not thing.__doc__ and typing.get_origin(thing) is None] == []
