import runpy
from pathlib import Path

import numpy as np
import polypatch
import pytest

PROJECT = Path(__file__).parents[2]


@pytest.fixture
def sample():
    return lambda name: polypatch.Scene.open(PROJECT / "scenes" / f"{name}.ron")


@pytest.fixture
def square():
    """A flat square of side 40, as four lines."""
    corners = np.array([[0, 0, 0], [40, 0, 0], [40, 40, 0], [0, 40, 0], [0, 0, 0]], dtype=float)
    return [corners[k : k + 2] for k in range(4)]


@pytest.fixture
def box(square):
    """40 by 40 by 20."""
    scene = polypatch.Scene()
    scene.apply_step(scene.extrude(square, (0, 0, 20)))
    return scene


@pytest.fixture
def run_example(tmp_path, monkeypatch):
    """Runs one in an empty folder, and returns its variables."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return lambda name: runpy.run_path(str(PROJECT / "examples" / f"{name}.py"))
