#!/usr/bin/env python3
"""Sections and guides drawn on random tubes, cones, bottles and wings, and whether each gives its solid.

    drawn_bodies.py write FOLDER FIRST_SEED COUNT
    drawn_bodies.py judge POLYPATCH FIRST_SEED COUNT [--loft]

A body is a surface S(u, v), with u going round and v along it. Its true volume is that of a fine mesh of S with flat
ends. `judge` prints a line of JSON for each. With `--loft`, the guides are left out.
"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from known_shapes import arc, through, write_curves
from scipy.interpolate import make_interp_spline
from scipy.spatial.transform import Rotation
from strict_judges import objections

KINDS = ["tube", "cone", "bottle", "wing"]


def round_body(kind, guides, rng):
    """The surface, the curves of the section at v, the v of the sections, and the u of the guides."""
    length = 20 * np.exp(rng.uniform(np.log(0.8 if kind != "bottle" else 3), np.log(40 if kind != "bottle" else 10)))
    flatness = rng.choice([1, rng.uniform(0.5, 1)])
    taper, neck, lean = rng.uniform(0.3, 0.8), rng.uniform(0.35, 0.6), rng.uniform(0, 0.15) * (kind == "tube")
    radius = {
        "tube": lambda v: 20 + 0 * v,
        "cone": lambda v: 20 * (1 - (1 - taper) * v),
        "bottle": lambda v: 20 * (1 - (1 - neck) * (1 + np.tanh(7 * (v - 0.65))) / 2),
    }[kind]

    def center(v):
        return np.stack([lean * length * v * v, 0 * v, length * v], axis=-1)

    def surface(u, v):
        turn = 2 * np.pi * u
        return center(v) + np.stack([np.cos(turn), flatness * np.sin(turn), 0 * turn], axis=-1) * radius(v)[..., None]

    def section(v):
        start = rng.uniform(0, 360)
        return [arc(center(v), np.array([radius(v), 0, 0]), np.array([0, flatness * radius(v), 0]), start, start + 360)]
    levels = np.linspace(0, 1, rng.integers(5, 8) if kind == "bottle" else rng.integers(3 if lean else 2, 5))
    return surface, section, levels, (rng.uniform() + (np.arange(guides) + rng.uniform(-0.15, 0.15, guides)) / guides) % 1


def wing(guides, rng):
    """NACA four-digit sections. u runs from the trailing edge over the top, round the nose at a half, and back."""
    thickness, camber = np.exp(rng.uniform(np.log(0.04), np.log(0.4))), rng.choice([0, rng.uniform(0, 0.04)])
    span, taper, sweep, washout = 100 * np.exp(rng.uniform(np.log(0.5), np.log(10))), *rng.uniform([0.5, 0, -0.07], [1, 0.3, 0.07])
    bluntness = rng.choice([0, rng.uniform(0.1, 0.2) * thickness + 0.004 * span / 100 / taper]) * (guides > 2)
    bluntness *= bluntness < min(0.03, 0.4 * thickness)

    def surface(u, v):
        root = 1 - 2 * u
        x, side = root * root, np.sign(root)
        half = 5 * thickness * (0.2969 * np.abs(root) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
        z = side * (half + bluntness * x / 2) + 4 * camber * x * (1 - x)
        chord, (sin, cos) = 100 * (1 - (1 - taper) * v), (np.sin(washout * v), np.cos(washout * v))
        return np.stack([chord * (x * cos - z * sin) + sweep * span * v, span * v + 0 * u, chord * (x * sin + z * cos)], axis=-1)

    def section(v):
        u = np.linspace(0, 1, 41)
        spline = make_interp_spline(u, surface(u, v), k=5)
        return [(5, list(spline.t), spline.c)]
    edges = [0, 0.5] + [1] * bool(bluntness)
    spars = rng.permutation([0.22, 0.35, 0.65, 0.78])[: guides - len(edges)]
    return surface, section, np.linspace(0, 1, rng.integers(2, 5)), [*edges, *spars]


def volume(triangles):
    return np.linalg.det(triangles - triangles[0, 0]).sum() / 6


def true_volume(surface):
    grid = surface(*np.meshgrid(np.linspace(0, 1, 401), np.linspace(0, 1, 101)))
    # A row drawn into its middle is a lid, and going on round to the first column shuts a blunt edge.
    grid = np.concatenate([grid[:1] * 0 + grid[0].mean(axis=0), grid, grid[:1] * 0 + grid[-1].mean(axis=0)])
    a, b, c, d = grid[:-1], np.roll(grid, -1, axis=1)[:-1], np.roll(grid, -1, axis=1)[1:], grid[1:]
    return abs(volume(np.concatenate([np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])))


def drawing(seed, with_guides=True):
    """A name, the curves, and the volume. The curves are turned, shuffled and reversed."""
    rng = np.random.default_rng(seed)
    kind, guides = KINDS[seed % len(KINDS)], 2 + seed // len(KINDS) % 5
    surface, section, levels, places = wing(guides, rng) if kind == "wing" else round_body(kind, guides, rng)
    curves = [curve for v in levels for curve in section(v)]
    curves += [through(lambda v, u=u: surface(np.float64(u), v), 25) for u in places if with_guides]
    turn, shift = Rotation.random(random_state=seed).as_matrix(), rng.uniform(-200, 200, 3)

    def placed(degree, knots, points):
        points = np.c_[points[:, :3] @ turn.T + shift, points[:, 3:]]
        return (degree, knots, points) if rng.integers(2) else (degree, [1 - knot for knot in knots[::-1]], points[::-1])
    name = f"{seed}-{kind}-{len(levels)}-sections-{guides}-guides"
    return name, [placed(*curves[k]) for k in rng.permutation(len(curves))], true_volume(surface)


def judge(program, seed, loft):
    name, curves, right = drawing(seed, not loft)
    with tempfile.TemporaryDirectory() as folder:
        def run(*arguments):
            return subprocess.run([program, *arguments], check=True, capture_output=True, text=True, cwd=folder).stdout
        write_curves(f"{folder}/in.obj", curves, name)
        made = json.loads(run("export", "in.obj", "-o", "out.ron", "--json", *["--loft", "--close"] * loft))
        run("export", "out.ron", "-o", "out.stl", "--resolution", "32")
        run("export", "out.ron", "-o", "out.step")
        objected = objections(f"{folder}/out.step")
        info = json.loads(run("info", "out.ron", "--json"))
        record = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
        found = volume(np.fromfile(f"{folder}/out.stl", record, offset=84)["corners"].astype(float))
    is_solid = info["closed"] and info["sound"] and not any(patch["folded"] for patch in info["patches"])
    codes = [found["code"] for found in made["diagnostics"] + info["diagnostics"]]
    return {"name": name, "solid": is_solid, "error": round(found / right - 1, 5), "codes": codes, "objections": objected}


if __name__ == "__main__":
    if len(sys.argv) < 5 or sys.argv[1] not in ("write", "judge"):
        sys.exit(__doc__)
    verb, target, first, count, *options = sys.argv[1:]
    for seed in range(int(first), int(first) + int(count)):
        if verb == "write":
            name, curves, _ = drawing(seed, "--loft" not in options)
            write_curves(Path(target) / f"{name}.obj", curves, name)
        else:
            print(json.dumps(judge(target, seed, "--loft" in options)), flush=True)
