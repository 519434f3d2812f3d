#!/usr/bin/env python3
"""The same design, drawn or saved a little differently, must give the same surface.

    imperfect_curves.py POLYPATCH [SEED] [noise | polylines | respelled | stepped]...

noise      Control points of the known shapes move by up to e = 1e-5, 1e-4 and 1e-3 of the diagonal. The surface may
           then be 10 e further from the true one than the bound for exact curves.
polylines  Their curves are saved as loose two-point segments with four decimals, as mesh programs write edges. The
           patches must be the same, and the surface within that bound plus 2e-4.
respelled  The sketches are shuffled, reversed, cut at random, and turned and moved. The count of patches must stay, a closed
           body closed, and the area the same to 0.5%.
stepped    One control point of each known shape moves in 20 steps of 5e-4 of the diagonal. No step may move the surface five
           times as far, unless it changes the patches, their schemes or their sharp edges.

Needs known_shapes.py beside it, and what that needs. The sketches are in the folder that POLYPATCH_SKETCHES names.
"""
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import known_shapes as known
import numpy as np
from scipy.interpolate import BSpline
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

SKETCHES = Path(os.environ.get("POLYPATCH_SKETCHES", "sketches"))
BOUNDS = {"cone": 1e-4, "torus": 4e-4, "panel": 4e-4, "vase": 1.5e-3, "ellipsoid": 5e-3}
SEGMENTS = 60
STEPS, STEP = 20, 5e-4


def bound(name):
    return BOUNDS.get(name.split("-")[0], 5e-5)


def run(*command):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, timeout=120).stdout


def surfaced(program, path):
    """What `info` says, and the mesh's points and area."""
    scene, mesh = path.with_suffix(".ron"), path.with_name("mesh.obj")
    run(program, "export", path, "-o", scene)
    run(program, "export", scene, "-o", mesh, "--resolution", 16)
    rows = [row.split() for row in mesh.read_text().splitlines()]
    points = np.array([row[1:4] for row in rows if row[:1] == ["v"]], float)
    corners = points[[[int(word.split("/")[0]) - 1 for word in row[1:4]] for row in rows if row[:1] == ["f"]]]
    area = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1).sum() / 2
    return json.loads(run(program, "info", scene, "--json")), points, area


def homogeneous(points):
    return np.c_[points[:, :3] * points[:, 3:], points[:, 3:]] if points.shape[1] == 4 else points


def sampled(curve, count):
    degree, knots, points = curve
    values = BSpline(knots, homogeneous(points), degree)(np.linspace(knots[0], knots[-1], count))
    return values[:, :3] / values[:, 3:] if points.shape[1] == 4 else values


def diagonal(curves):
    points = np.vstack([sampled(curve, 9) for curve in curves])
    return np.linalg.norm(np.ptp(points @ np.linalg.eigh(np.cov(points.T))[1], axis=0))


def shaken(curves, amount, rng):
    """Ends that meet move together."""
    moves = {}

    def moved(point):
        return point + moves.setdefault(tuple(np.round(point, 5) + 0.0), rng.uniform(-amount, amount, 3))
    return [(degree, knots, np.c_[[moved(p) for p in points[:, :3]], points[:, 3:]]) for degree, knots, points in curves]


def noise(program, seed, path):
    for name, (curves, distance) in known.shapes(seed).items():
        size = diagonal(curves)
        for amount in (1e-5, 1e-4, 1e-3):
            known.write_curves(path, shaken(curves, amount * size, np.random.default_rng(seed)), name)
            error = distance(surfaced(program, path)[1]).max() / size
            yield f"{name} {amount:g}", error <= bound(name) + 10 * amount, f"{error:.3%}"


def polylines(program, seed, path):
    for name, (curves, distance) in known.shapes(seed).items():
        known.write_curves(path, curves, name)
        patches = len(surfaced(program, path)[0]["patches"])
        lines = []
        for number, curve in enumerate(curves):
            first = number * (SEGMENTS + 1) + 1
            lines += ["v {:.4f} {:.4f} {:.4f}".format(*point) for point in sampled(curve, SEGMENTS + 1)]
            lines += [f"l {k} {k + 1}" for k in range(first, first + SEGMENTS)]
        path.write_text("\n".join(lines) + "\n")
        info, points, _ = surfaced(program, path)
        error = distance(points).max() / diagonal(curves)
        count = len(info["patches"])
        yield name, count == patches and error <= bound(name) + 2e-4, f"{error:.3%}, {count} patches of {patches}"


def read_curves(path):
    points, curves = [], []
    for key, *words in filter(None, map(str.split, path.read_text().splitlines())):
        if key == "v":
            points.append(list(map(float, words)))
        elif key == "deg":
            degree = int(words[0])
        elif key == "curv":
            own = np.array([points[int(word) - 1] for word in words[2:]])
        elif key == "parm":
            knots = np.array(words[1:], float)
            curves.append((degree, list((knots - knots[0]) / np.ptp(knots)), own))
    return curves


def halves(curve, at):
    degree, knots, points = curve
    spline = BSpline(knots, points, degree).insert_knot(at, degree)
    first = int(np.searchsorted(spline.t, at))
    before, after = [*spline.t[: first + degree], at], [at, *spline.t[first:]]
    rest = spline.c[first - 1 : len(spline.t) - degree - 1]
    return [(degree, [t / at for t in before], spline.c[:first]), (degree, [(t - at) / (1 - at) for t in after], rest)]


def respelled(program, seed, path):
    rng = np.random.default_rng(seed)
    turn = Rotation.random(random_state=seed + 1).as_matrix()
    for name in ("shoe", "mouse", "vacuum"):
        curves = read_curves(SKETCHES / f"{name}.obj")
        known.write_curves(path, curves, name)
        first, _, area = surfaced(program, path)
        spellings = {
            "shuffled": [curves[k] for k in rng.permutation(len(curves))],
            "reversed": [(degree, [1 - t for t in knots[::-1]], points[::-1]) for degree, knots, points in curves],
            "cut": [piece for curve in curves for piece in (halves(curve, rng.uniform(0.3, 0.7)) if rng.random() < 0.3 else [curve])],
            "moved": [(degree, knots, points @ turn.T + 5000) for degree, knots, points in curves],
        }
        for how, again in spellings.items():
            known.write_curves(path, again, name)
            info, _, new_area = surfaced(program, path)
            counts = [(len(got["patches"]), got["closed"]) for got in (first, info)]
            yield f"{name} {how}", counts[0] == counts[1] and abs(new_area / area - 1) < 5e-3, f"{counts}, area {new_area / area - 1:+.2%}"


def oriented_points(mesh):
    """Each vertex of an OBJ mesh with its normal."""
    rows = [row.split() for row in mesh.read_text().splitlines()]
    points, normals = (np.array([row[1:4] for row in rows if row[:1] == [key]], float) for key in ("v", "vn"))
    words = {word for row in rows if row[:1] == ["f"] for word in row[1:]}
    pairs = np.array([[int(word.split("/")[end]) - 1 for end in (0, -1)] for word in sorted(words)])
    return points[pairs[:, 0]], normals[pairs[:, 1]]


def apart(first, second, size):
    """Along the mean of the normals of the nearest vertices, which is exact on a sphere. Normals keep a crease's two sides apart."""
    nearest = KDTree(np.c_[second[0], second[1] * size / 20]).query(np.c_[first[0], first[1] * size / 20])[1]
    return np.abs(((first[0] - second[0][nearest]) * (first[1] + second[1][nearest]) / 2).sum(axis=1)).max()


def with_point_moved(curve, chosen, shift):
    degree, knots, points = curve
    is_chosen = np.linalg.norm(points[:, :3] - chosen, axis=1, keepdims=True) < 1e-6
    return degree, knots, np.c_[points[:, :3] + shift * is_chosen, points[:, 3:]]


def stepped(program, seed, path):
    rng = np.random.default_rng(seed)
    for name, (curves, _) in known.shapes(seed).items():
        size = diagonal(curves)
        points = np.vstack([points[:, :3] for _, _, points in curves])
        chosen, way = points[rng.integers(len(points))], rng.normal(size=3)
        way *= STEP * size / np.linalg.norm(way)
        earlier, factors = None, []
        for step in range(STEPS + 1):
            known.write_curves(path, [with_point_moved(curve, chosen, step * way) for curve in curves], name)
            info = surfaced(program, path)[0]
            layout = [patch["scheme"] for patch in info["patches"]], path.with_suffix(".ron").read_text().count("G0")
            now = layout, oriented_points(path.with_name("mesh.obj"))
            if earlier and earlier[0] == layout:
                factors.append(apart(now[1], earlier[1], size) / (STEP * size))
            earlier = now
        yield name, max(factors) <= 5, f"{max(factors):.1f} times the step, in {len(factors)} steps"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    seed = next((int(word) for word in sys.argv[2:] if word.isdigit()), 0)
    checks = [check for check in (noise, polylines, respelled, stepped) if check.__name__ in sys.argv] or [noise, polylines, respelled]
    verdicts = []
    with tempfile.TemporaryDirectory() as folder:
        for check in checks:
            for name, holds, figures in check(sys.argv[1], seed, Path(folder) / "curves.obj"):
                verdicts.append(holds)
                print(check.__name__, name, "holds" if holds else "FAILS", figures, flush=True)
    print(f"{sum(verdicts)}/{len(verdicts)} hold")
    sys.exit(not all(verdicts))
