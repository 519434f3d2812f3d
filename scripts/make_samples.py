#!/usr/bin/env python3
"""Rebuild the scenes in scenes/ from their designs: make_samples.py PATH_TO_POLYPATCH"""

import math
import re
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

Point = tuple[float, ...]
Cubic = list[Point]
Surface = Callable[[float, float], Point]

SCENES = Path(__file__).resolve().parent.parent / "scenes"


def mix(a: Point, b: Point, share: float) -> Point:
    return tuple(x + (y - x) * share for x, y in zip(a, b, strict=True))


def step(point: Point, direction: Point, length: float) -> Point:
    return tuple(x + d * length for x, d in zip(point, direction, strict=True))


def line(start: Point, end: Point) -> Cubic:
    return [mix(start, end, k / 3) for k in range(4)]


def quarter(start: Point, corner: Point, end: Point) -> Cubic:
    """Close to a quarter ellipse, tangent to the two legs of a corner."""
    return [start, mix(start, corner, 0.5523), mix(end, corner, 0.5523), end]


def draped(surface: Surface, flat: Cubic) -> Cubic:
    """The cubic with the ends and end tangents of a parameter curve's image, so curves that meet are coplanar."""

    def end(at: Point, toward: Point) -> tuple[Point, Point]:
        ahead, behind = surface(*mix(at, toward, 1e-5)), surface(*mix(at, toward, -1e-5))
        return surface(*at), tuple((a - b) / 2e-5 for a, b in zip(ahead, behind, strict=True))

    (start, first), (finish, last) = end(flat[0], flat[1]), end(flat[3], flat[2])
    return [start, step(start, first, 1), step(finish, last, 1), finish]


def path(surface: Surface, *stops: Point) -> list[Cubic]:
    return [draped(surface, line(a, b)) for a, b in pairwise(stops)]


def polygon(surface: Surface, sides: int, bow: float, turn: float = 0.0) -> list[Cubic]:
    corners = [(math.cos(turn + math.tau * k / sides), math.sin(turn + math.tau * k / sides)) for k in range(sides + 1)]
    flats = [line(a, b) for a, b in pairwise(corners)]
    return [draped(surface, [a, mix((0, 0), b, bow), mix((0, 0), c, bow), d]) for a, b, c, d in flats]


def five_sided() -> list[Cubic]:
    return polygon(lambda u, v: (66 * u, 56 * v, 30 - 23 * u * u - 9 * v * v + 9 * v + 8 * u * v * v + 5 * v**3), 5, 1.02, 0.25)


def three_sided() -> list[Cubic]:
    return polygon(lambda u, v: (60 * u, 60 * v, 34 - 26 * u * u - 20 * v * v + 12 * v), 3, 1.22, math.pi / 2)


def six_sided() -> list[Cubic]:
    return polygon(lambda u, v: (60 * u, 60 * v, 20 + 26 * u * v), 6, 0.97, 0.3)


def eight_sided() -> list[Cubic]:
    curves = polygon(lambda u, v: (70 * u, 70 * v, 0), 8, 0.95, math.pi / 8)
    return [[a, step(b, (0, 0, 1), 9), step(c, (0, 0, 1), 9), d] for a, b, c, d in curves]


def vertex_blend() -> list[Cubic]:
    """One fillet and one face of a box's corner, repeated about the diagonal."""
    radius, setback, size = 14.0, 30.0, 70.0
    curves = [line((0, -size, -radius), (0, -size, -size)), line((0, -size, -size), (0, -radius, -size))]
    # The spring curve cuts across the face, so that the blend has real corners.
    curves.append([(0, -setback, -radius), (0, -setback + 4, -radius - 6), (0, -radius - 6, -setback + 4), (0, -radius, -setback)])
    for depth in (setback, size):
        curves.append(quarter((0, -radius, -depth), (0, 0, -depth), (-radius, 0, -depth)))
    for x, y in ((0, -radius), (-radius, 0)):
        curves.append(line((x, y, -setback), (x, y, -size)))
    turned = [[point[k:] + point[:k] for point in curve] for curve in curves for k in range(3)]
    return [[(x + size / 2, -y - size / 2, z + size) for x, y, z in curve] for curve in turned]


def pocket() -> list[Cubic]:
    """A hexagonal floor, walls that rise from it smoothly, and a flat rim that they meet in a crease."""

    def bowl(radius: float, angle: float) -> Point:
        return (1.3 * radius * math.cos(angle), radius * math.sin(angle), 16 * (radius / 42) ** 3)

    def rim(radius: float, angle: float) -> Point:
        return (*bowl(radius, angle)[:2], 16)

    def floor(x: float, y: float) -> Point:
        return bowl(math.hypot(x, y) * 22, math.atan2(y, x))

    curves = polygon(floor, 6, 1.0)
    for a, b in pairwise(math.tau * k / 6 for k in range(7)):
        curves += path(bowl, (22, a), (42, a), (42, b)) + path(rim, (42, a), (58, a), (58, b))
    return curves


def mouse() -> list[Cubic]:
    """Half of it, for y <= 0: a shell over a flat sole."""

    def shell(along: float, around: float) -> Point:
        x, ring = -math.cos(along), math.sin(along)
        return (60 * x, -33 * ring * math.sin(around) * (1 + 0.22 * x * x - 0.06 * x), 36 * ring * math.cos(around) * (1 - 0.36 * x))

    top, waist, sole = 0.0, 0.95, math.pi / 2
    back, middle, front = 0.85, 1.6, 2.3
    curves = path(shell, (0, top), (back, top), (middle, top), (front, top), (math.pi, top))
    curves += path(shell, (0, sole), (back, sole), (front, sole), (math.pi, sole))
    curves += path(shell, (back, top), (back, waist), (back, sole)) + path(shell, (front, top), (front, waist), (front, sole))
    curves += path(shell, (back, waist), (middle, 0.55), (front, waist)) + path(shell, (middle, top), (middle, 0.55))
    left, right = shell(back, sole), shell(front, sole)
    keel = [shell(0, sole), (left[0], 0, 0), (right[0], 0, 0), shell(math.pi, sole)]
    return curves + [line(a, b) for a, b in pairwise(keel)] + [line(left, keel[1]), line(right, keel[2])]


def car() -> list[Cubic]:
    """Half of a coupé's body, for y <= 0, in a grid of stations along it and angles around it."""

    def body(x: float, around: float) -> Point:
        taper = max(1 - abs(x / 2300) ** 3.2, 0.0) ** 0.42
        cabin = 470 * math.exp(-(((x + 300) / 1020) ** 2)) * math.cos(around) ** 4
        width = 900 * taper * math.sin(around) * (1 + 0.2 * math.cos(around) ** 2)
        height = (690 - 0.035 * x) * taper * math.cos(around) * (1 + 0.42 * math.sin(around) ** 2)
        return (x, -width, 180 + height + cabin)

    top, roof, belt, arch, sill = 0.0, 0.5, 0.92, 1.17, math.pi / 2
    tail, rear, behind, middle, ahead, front, nose = -2150.0, -1350.0, -600.0, 100.0, 750.0, 1400.0, 2150.0
    curves = path(body, *((x, top) for x in (tail, rear, behind, middle, ahead, front, nose)))
    curves += path(body, (rear, roof), (behind, roof), (middle, roof), (ahead, roof), (front, roof))
    curves += path(body, *((x, belt) for x in (tail, rear, behind, middle, ahead, front, nose)))
    for x in (rear, behind, middle, ahead, front):
        curves += path(body, (x, top), (x, roof), (x, belt))
    for x in (tail, nose):
        curves += path(body, (x, top), (x, roof), (x, belt), (x, sill))
    for axle in (rear, front):
        curves += [draped(body, quarter((axle + side, sill), (axle + side, arch), (axle, arch))) for side in (-390, 390)]
        curves += path(body, (axle, belt), (axle, arch))
    curves += path(body, (tail, sill), (rear - 390, sill)) + path(body, (front + 390, sill), (nose, sill))
    curves += path(body, (rear + 390, sill), (middle, sill), (front - 390, sill)) + path(body, (middle, belt), (middle, sill))
    curves += path(body, (tail, roof), (rear, roof)) + path(body, (front, roof), (nose, roof))
    for x, sign in ((tail, -1), (nose, 1)):
        tip = (x + sign * 150, 0.0, 180.0)
        upper, side = path(body, (x, top), (x - sign * 50, top))[0], path(body, (x, sill), (x - sign * 50, sill))[0]
        curves.append([upper[0], mix(upper[0], upper[1], -5.5), step(tip, (0, 0, 1), 170), tip])
        curves.append([side[0], mix(side[0], side[1], -5.5), step(tip, (0, -1, 0), 230), tip])
    return curves


def cubics_obj(curves: Sequence[Cubic]) -> str:
    def vertex(point: Point) -> str:
        return "v " + " ".join(str(round(x, 7) + 0.0) for x in point) + "\n"

    return "cstype bezier\ndeg 3\n" + "".join("".join(map(vertex, c)) + "curv 0 1 -4 -3 -2 -1\nparm u 0 1\nend\n" for c in curves)


def sphere_obj() -> str:
    ring = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    text = "cstype rat bspline\ndeg 2\n"
    for axis in range(3):
        for a, b in ring:
            point = (50 * a, 50 * b, 0, 50 * a, 50 * b)[axis : axis + 3]
            text += f"v {point[0]} {point[1]} {point[2]} {math.sqrt(0.5) if a and b else 1}\n"
        text += "curv 0 4 -9 -8 -7 -6 -5 -4 -3 -2 -1\nparm u 0 0 0 1 1 2 2 3 3 4 4 4\nend\n"
    return text


def sphere_ply(rings: int = 48) -> bytes:
    columns = 2 * rings
    angles = [(math.pi * i / rings, math.tau * j / columns) for i in range(rings + 1) for j in range(columns)]
    points = [(math.sin(a) * math.cos(b), math.sin(a) * math.sin(b), math.cos(a)) for a, b in angles]
    corners = ((0, 0), (1, 0), (1, 1), (0, 1))
    quads = [[(i + a) * columns + (j + b) % columns for a, b in corners] for i in range(rings) for j in range(columns)]
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
    header += "property float x\nproperty float y\nproperty float z\n"
    header += f"element face {len(quads)}\nproperty list uchar ushort vertex_indices\nend_header\n"
    vertices = b"".join(struct.pack("<3f", *(50 * x for x in point)) for point in points)
    return header.encode() + vertices + b"".join(struct.pack("<B4H", 4, *quad) for quad in quads)


def main(program: str) -> None:
    designs = (three_sided, five_sided, six_sided, eight_sided, vertex_blend, pocket, mouse, car)
    sources = {design.__name__.replace("_", "-"): cubics_obj(design()) for design in designs} | {"sphere": sphere_obj()}
    extras = {"mouse": "mirror: Y,", "car": "mirror: Y,", "sphere": 'reference: "sphere.ply",'}
    (SCENES / "sphere.ply").write_bytes(sphere_ply())
    for name, text in sources.items():
        scene = SCENES / f"{name}.ron"
        with tempfile.TemporaryDirectory() as folder:
            curves = Path(folder) / f"{name}.obj"
            curves.write_text(text)
            subprocess.run([program, "export", curves, "-o", scene], check=True)
        if name in extras:
            scene.write_text(re.sub(r"(version: \d+,\n)", rf"\1  {extras[name]}\n", scene.read_text()))
        if name == "pocket":
            scene.write_text(scene.read_text().replace("scheme:", "flipped: true, scheme:"))
        if name not in ("sphere", "eight-sided"):
            subprocess.run([program, "fair", scene, "-o", scene], check=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
