"""Arrays of points, against formulas and finite differences."""

import numpy as np
import polypatch
import pytest
from numpy.testing import assert_allclose
from polypatch import Curve, Scene

X, Y, Z = np.eye(3)


def test_a_sphere_has_its_normals_and_curvatures():
    scene = Scene.from_curves([Curve.arc((0, 0, 0), 10 * a, 10 * b) for a, b in [(X, Y), (Y, Z), (Z, X)]])
    patch = scene.patch(scene.patch_ids()[0])
    points = patch.evaluate(0.9 * patch.grid(12)[0])
    assert_allclose(np.abs(np.sum(points.normal * points.position, axis=1)), 10, atol=0.01)
    assert_allclose(np.abs(points.mean), 0.1, rtol=0.03)
    assert_allclose(points.gauss, 0.01, rtol=0.06)
    assert_allclose(patch.closest_points(2 * points.position).position, points.position, atol=0.02)


@pytest.mark.parametrize("scheme", [scheme for scheme in polypatch.SCHEMES if scheme not in ("warren", "coons")])
@pytest.mark.filterwarnings("ignore::polypatch.PolypatchWarning")
def test_every_scheme_agrees_with_finite_differences(sample, scheme):
    patch = sample("five-sided").patch(scheme=scheme)
    assert patch.scheme == scheme
    u, v = np.random.default_rng(1).uniform(-0.4, 0.4, (2, 50))
    step = 1e-4
    grid = patch.evaluate(u + step * np.arange(-1, 2)[:, None, None], v + step * np.arange(-1, 2)[:, None])
    p, here = grid.position, patch.evaluate(u, v)
    du, dv = (p[2, 1] - p[0, 1]) / (2 * step), (p[1, 2] - p[1, 0]) / (2 * step)
    assert_allclose(np.cross(du, dv) / np.linalg.norm(np.cross(du, dv), axis=1)[:, None], here.normal, atol=1e-4)
    # The shape operator takes each tangent to the normal's derivative along it.
    turning = np.stack([grid.normal[2, 1] - grid.normal[0, 1], grid.normal[1, 2] - grid.normal[1, 0]], axis=2) / (2 * step)
    operator = np.linalg.pinv(np.stack([du, dv], axis=2)) @ turning
    assert_allclose(np.trace(operator, axis1=1, axis2=2) / 2, here.mean, atol=1e-5)
    assert_allclose(np.linalg.det(operator), here.gauss, atol=1e-6)


def test_arrays_keep_their_shape_whatever_their_order_and_type(sample):
    patch = sample("five-sided").patch()
    parameters = np.random.default_rng(2).uniform(-0.5, 0.5, (6, 4, 2))
    expected = patch.evaluate(parameters).position
    assert expected.shape == (6, 4, 3)
    assert_allclose(patch.evaluate(np.asfortranarray(parameters[0])).position, expected[0])
    assert_allclose(patch.evaluate(parameters[::-2]).position, expected[::-2])
    assert_allclose(patch.evaluate(parameters.astype(">f4")).position, expected, atol=1e-4)
    assert_allclose(patch.evaluate(*parameters[0, 0]).position, expected[0, 0])
    assert patch.evaluate(np.empty((0, 2))).mean.shape == (0,)


@pytest.mark.parametrize("resolution", [1, 2, 7])
def test_the_grid_tiles_the_domain(sample, resolution):
    parameters, triangles = sample("five-sided").patch().grid(resolution)
    a, b = (parameters[triangles[:, k]] - parameters[triangles[:, 0]] for k in (1, 2))
    assert len(triangles) == 5 * resolution**2
    assert_allclose((a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2, np.sin(2 * np.pi / 5) / 2 / resolution**2)


def test_the_example_plots_four_schemes(run_example, tmp_path):
    example = run_example("compare_schemes")
    assert len(example["scene"].patch_ids()) == 1
    assert (tmp_path / "schemes.png").stat().st_size > 30_000
