#!/usr/bin/env python3
"""Prints the rules of the AP214 schema that STEP files break, of those which Open CASCADE lets pass.

    step_rules.py FILE.step...
"""
import math
import re
import sys
from collections import Counter
from pathlib import Path

TOKEN = re.compile(r"'(?:[^']|'')*'|[()]|[^(),'\s]+")
SWEPT = ("SURFACE_OF_REVOLUTION", "SURFACE_OF_LINEAR_EXTRUSION")
FACE_SURFACES = {"PLANE", "CYLINDRICAL_SURFACE", "CONICAL_SURFACE", "SPHERICAL_SURFACE", "TOROIDAL_SURFACE",
                 "DEGENERATE_TOROIDAL_SURFACE", "B_SPLINE_SURFACE_WITH_KNOTS", *SWEPT}
SWEPT_CURVES = {"LINE", "CIRCLE", "ELLIPSE", "PARABOLA", "HYPERBOLA", "POLYLINE", "B_SPLINE_CURVE_WITH_KNOTS"}


def records(text):
    """The attributes of an instance, by the kind of each of its records."""
    stack = [[]]
    for token in TOKEN.findall(text):
        if token == "(":
            stack.append([])
        elif token == ")":
            closed = stack.pop()
            stack[-1].append(closed)
        else:
            stack[-1].append(token)
    parts = stack[0][0] if text.startswith("(") else stack[0]
    return dict(zip(parts[::2], parts[1::2], strict=True))


def faults(path):
    file = {name: records(text) for name, text in re.findall(r"^(#\d+)=(.*?);$", Path(path).read_text(), re.M | re.S)}

    def every(kind):
        return [(name, instance[kind]) for name, instance in file.items() if kind in instance]

    def attributes(name):
        return next(iter(file[name].values()))

    def coincide(first, second, others):
        [a, b], every_point = ([[float(x) for x in attributes(name)[1]] for name in names] for names in ((first, second), others))
        return math.dist(a, b) <= 1e-10 * max(math.dist(a, point) for point in every_point)

    for name, [motion] in every("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION"):
        shapes = [attributes(shape) for shape in file[name]["REPRESENTATION_RELATIONSHIP"][2:]]
        if shapes[0][2] == shapes[1][2]:
            yield f"{name}: parent and child share a context (WR1)"
        if not all(item in shape[1] for item, shape in zip(attributes(motion)[2:], shapes, strict=True)):
            yield f"{name}: an end of its transformation is not in its representation (WR2)"
    for key, count in Counter(product[0] for _, product in every("PRODUCT")).items():
        if count > 1:
            yield f"{count} products have the id {key}"
    for name, face in every("ADVANCED_FACE"):
        if not FACE_SURFACES & file[face[2]].keys():
            yield f"{name}: its surface is a {[*file[face[2]]]} (WR1)"
        if any(kind in file[face[2]] for kind in SWEPT) and not SWEPT_CURVES & file[attributes(face[2])[1]].keys():
            yield f"{name}: its swept curve is of another kind (WR6)"
    for name, curve in every("B_SPLINE_CURVE_WITH_KNOTS"):
        _, points, _, is_closed, *_ = file[name].get("B_SPLINE_CURVE") or curve[1:]
        if is_closed == ".F." and coincide(points[0], points[-1], points):
            yield f"{name}: a closed curve is flagged as open"
    for name, surface in every("B_SPLINE_SURFACE_WITH_KNOTS"):
        _, _, rows, _, *flags = file[name].get("B_SPLINE_SURFACE") or surface[1:]
        for is_closed, lines in zip(flags, (list(zip(*rows, strict=True)), rows), strict=False):
            if is_closed == ".F." and all(coincide(line[0], line[-1], line) for line in lines):
                yield f"{name}: a closed surface is flagged as open"


if __name__ == "__main__":
    for path in sys.argv[1:]:
        for fault in faults(path):
            print(path, fault)
