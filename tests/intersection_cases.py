"""Random pairs of surfaces near the origin, and points of their intersections as Open CASCADE finds them.

intersection_cases.py FIRST COUNT    a line of JSON for each seed
"""

import json
import sys

import numpy as np
from OCP.collections import Array1_double, Array1_int, Array2_gp_Pnt
from OCP.Geom import (
    Geom_BSplineSurface,
    Geom_ConicalSurface,
    Geom_CylindricalSurface,
    Geom_Plane,
    Geom_SphericalSurface,
    Geom_ToroidalSurface,
)
from OCP.GeomAdaptor import GeomAdaptor_Curve
from OCP.GeomAPI import GeomAPI_IntSS
from OCP.gp import gp_Ax3, gp_Dir, gp_Pnt

KINDS = ["plane", "cylinder", "cone", "sphere", "torus", "spline"]
# Curves are sampled within this distance of the origin.
REACH = 60


def array(kind, values):
    found = kind(1, len(values))
    for index, value in enumerate(values, 1):
        found.SetValue(index, value)
    return found


def surface(kind, rng):
    """Its numbers, and itself."""
    origin, axis = rng.uniform(-6, 6, 3), rng.normal(size=3)
    axes = gp_Ax3(gp_Pnt(*origin), gp_Dir(*axis))
    radius, fraction = rng.uniform(6, 18), rng.uniform(0.15, 0.6)
    record = {"kind": kind, "origin": list(origin), "axis": list(axis), "radius": radius, "fraction": fraction}
    if kind == "spline":
        x, y, z = (np.array(way.Coord()) for way in (axes.XDirection(), axes.YDirection(), axes.Direction()))
        points = [origin + x * (i - 2) * 14 + y * (j - 2) * 14 + z * rng.uniform(-12, 12) for i in range(5) for j in range(5)]
        poles = Array2_gp_Pnt(1, 5, 1, 5)
        for index, point in enumerate(points):
            poles.SetValue(index // 5 + 1, index % 5 + 1, gp_Pnt(*point))
        knots, counts = array(Array1_double, [0, 0.5, 1]), array(Array1_int, [4, 1, 4])
        return record | {"poles": [list(point) for point in points]}, Geom_BSplineSurface(poles, knots, knots, counts, counts, 3, 3)
    make = {
        "plane": lambda: Geom_Plane(axes),
        "cylinder": lambda: Geom_CylindricalSurface(axes, radius),
        "cone": lambda: Geom_ConicalSurface(axes, fraction, radius),
        "sphere": lambda: Geom_SphericalSurface(axes, radius),
        "torus": lambda: Geom_ToroidalSurface(axes, radius, fraction * radius),
    }
    return record, make[kind]()


def curve_record(curve):
    ends = np.clip([curve.FirstParameter(), curve.LastParameter()], -REACH, REACH)
    kind = GeomAdaptor_Curve(curve).GetType().name.removeprefix("GeomAbs_")
    ends = np.clip(ends, -4, 4) if kind == "Hyperbola" else ends
    points = [curve.Value(t).Coord() for t in np.linspace(*ends, 40)]
    return {"is_conic": kind != "BSplineCurve", "points": [point for point in points if np.linalg.norm(point) < REACH]}


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    pairs = [(a, b) for index, a in enumerate(KINDS) for b in KINDS[index:]]
    for seed in range(first, first + count):
        rng = np.random.default_rng(seed)
        (one, first_surface), (other, second_surface) = (surface(kind, rng) for kind in pairs[seed % len(pairs)])
        found = GeomAPI_IntSS(first_surface, second_surface, 1e-7)
        curves = [curve_record(found.Line(index + 1)) for index in range(found.NbLines())] if found.IsDone() else []
        print(json.dumps({"seed": seed, "surfaces": [one, other], "curves": curves}))
