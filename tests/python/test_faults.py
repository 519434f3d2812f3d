"""Errors by kind, warnings with codes, threads, and Ctrl+C."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import polypatch
import pytest
from polypatch import Curve, Scene

NAN = float("nan")


def test_files_give_errors_by_kind(tmp_path):
    with pytest.raises(FileNotFoundError, match="nothing.step") as missing:
        Scene.open(tmp_path / "nothing.step")
    (tmp_path / "bad.obj").write_text("v 0 0 0\nv 1 x 0\nl 1 2\n")
    with pytest.raises(polypatch.InvalidFileError) as invalid:
        Scene.open(tmp_path / "bad.obj")
    assert (invalid.value.file, invalid.value.line) == (tmp_path / "bad.obj", 2)
    for error in (missing.value, invalid.value):
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), copy.file) == (type(error), str(error), error.file)


@pytest.mark.parametrize(
    ("kind", "call"),
    [
        (polypatch.NotFoundError, lambda scene: scene.remove_patches(99)),
        (polypatch.NotFoundError, lambda scene: scene.curve_handles(-1)),
        (polypatch.NotFoundError, lambda scene: scene.remove_step(3)),
        (polypatch.UnsupportedError, lambda scene: scene.set_weights(2)),
        (polypatch.UnsupportedError, lambda scene: scene.to_bytes("dwg")),
        (polypatch.InvalidValueError, lambda scene: scene.set_scheme("nurbs")),
        (polypatch.InvalidValueError, lambda scene: scene.set_center(scene.patch_ids()[0], (0, NAN, 0))),
        (polypatch.InvalidValueError, lambda scene: scene.add_curves([[(0, 0, 0)]])),
        (polypatch.InvalidValueError, lambda scene: scene.add_curves(np.zeros((4, 5)))),
        (polypatch.InvalidValueError, lambda scene: scene.add_curves(Curve(3, np.zeros(2), np.eye(3)))),
        (polypatch.InvalidValueError, lambda scene: scene.split_curve(scene.curve_ids()[0], NAN)),
        (polypatch.InvalidValueError, lambda scene: scene.transform(np.full((4, 4), NAN))),
        (polypatch.InvalidValueError, lambda scene: scene.patch().evaluate([[0, 0], [NAN, 0]])),
        (polypatch.InvalidValueError, lambda scene: scene.patch().evaluate(np.zeros((5, 3)))),
        (polypatch.InvalidValueError, lambda scene: scene.thicken(-1)),
        (polypatch.InvalidValueError, lambda scene: scene.round(1, at=[])),
        (polypatch.InvalidValueError, lambda scene: scene.cut(plane=(0, 0, 1), split=True)),
        (polypatch.InvalidValueError, lambda scene: scene.picture(size=(1, 1))),
        (polypatch.GeometryError, lambda scene: scene.fill_loop(scene.curve_ids()[:2])),
        (TypeError, lambda scene: scene.to_bytes("stl", resolutoin=3)),
        (TypeError, lambda scene: scene.join(object())),
    ],
)
def test_a_wrong_call_raises_its_kind_and_changes_nothing(square, kind, call):
    scene = Scene.from_curves(square)
    before = pickle.dumps(scene)
    with pytest.raises(kind):
        call(scene)
    assert pickle.dumps(scene) == before and not scene.undo()


def test_curves_that_form_no_loop_are_an_error(square):
    with pytest.raises(polypatch.GeometryError, match="loop"):
        polypatch.surface(square[:3])


def test_a_warning_has_its_code_and_the_callers_line(box):
    with pytest.warns(polypatch.PolypatchWarning, match="^far-point: ") as caught:
        polypatch.round(box, 1, at=(500, 0, 0))
    assert [(own.message.code, own.filename) for own in caught] == [("far-point", __file__)]


def test_an_unsound_result_raises_unless_asked_not_to(square, tmp_path):
    scene = Scene.from_curves(square)
    scene.add_copies([[1, 0, 0, 7], [0, 0, -1, 15], [0, 1, 0, -20], [0, 0, 0, 1]], join=False)
    with pytest.raises(polypatch.UnsoundError) as raised:
        scene.export(tmp_path / "crossing.step")
    assert raised.value.diagnostics[0].code == "crossing" and not list(tmp_path.iterdir())
    with pytest.warns(polypatch.PolypatchWarning, match="^crossing"):
        scene.export(tmp_path / "crossing.step", check=False)
    assert (tmp_path / "crossing.step").exists()


def test_ctrl_c_stops_a_long_call_and_other_threads_run_meanwhile(sample, tmp_path):
    scene = sample("mouse")
    # A job that a shell has put in the background starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)

    # Only a thread that gets the GIL while the file is being written can send the signal before that ends.
    def interrupt():
        while not any(tmp_path.iterdir()):
            pass
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        scene.export(tmp_path / "huge.obj", resolution=700, check=False)
    assert not (tmp_path / "huge.obj").exists()
    assert scene.verdict().sound


def test_no_edit_of_two_threads_is_lost():
    scene = Scene()
    lines = [[[(k, 0, 100 * layer), (k, 9, 100 * layer)] for k in range(20)] for layer in range(2)]
    threads = [threading.Thread(target=lambda own=own: [scene.add_curves(line) for line in own]) for own in lines]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(scene.curve_ids()) == 40


def volume(scene):
    return scene.verdict().volume


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_has_threads_of_its_own(box):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(volume, [box]).get(timeout=60) == pytest.approx(32000)


def test_no_cad_library_is_imported_unasked():
    program = "import sys, polypatch; polypatch.surface(polypatch.Curve.arc((0, 0, 0), (1, 0, 0), (0, 1, 0))); print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "polypatch._native" in imported and not {"OCP", "cadquery", "build123d", "FreeCAD"} & set(imported)
