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
# Control points, each with its weight as a fourth number where that is not 1.
Bezier = list[Point]
Surface = Callable[[float, float], Point]

SCENES = Path(__file__).resolve().parent.parent / "scenes"
#: The first id of the curves that steps follow, which is beyond those of any sample's own.
FIRST_OUTLINE = 100


def mix(a: Point, b: Point, share: float) -> Point:
    return tuple(x + (y - x) * share for x, y in zip(a, b, strict=True))


def step(point: Point, direction: Point, length: float) -> Point:
    return tuple(x + d * length for x, d in zip(point, direction, strict=True))


def line(start: Point, end: Point) -> Bezier:
    return [mix(start, end, k / 3) for k in range(4)]


def quarter(start: Point, corner: Point, end: Point) -> Bezier:
    """Close to a quarter ellipse, tangent to the two legs of a corner."""
    return [start, mix(start, corner, 0.5523), mix(end, corner, 0.5523), end]


def draped(surface: Surface, flat: Bezier) -> Bezier:
    """The cubic with the ends and end tangents of a parameter curve's image, so curves that meet are coplanar."""

    def end(at: Point, toward: Point) -> tuple[Point, Point]:
        ahead, behind = surface(*mix(at, toward, 1e-5)), surface(*mix(at, toward, -1e-5))
        return surface(*at), tuple((a - b) / 2e-5 for a, b in zip(ahead, behind, strict=True))

    (start, first), (finish, last) = end(flat[0], flat[1]), end(flat[3], flat[2])
    return [start, step(start, first, 1), step(finish, last, 1), finish]


def osculating(surface: Surface, flat: Bezier) -> Bezier:
    """The quintic that also has the curvature of that image at its ends, so curves that meet allow G2."""

    def image(cubic: Bezier, t: float) -> Point:
        while len(cubic) > 1:
            cubic = [mix(a, b, t) for a, b in pairwise(cubic)]
        return surface(*cubic[0])

    def end(cubic: Bezier) -> Bezier:
        small = 1e-4
        behind, at, ahead = (image(cubic, t) for t in (-small, 0, small))
        first = tuple((a - b) / (2 * small) for a, b in zip(ahead, behind, strict=True))
        second = tuple((a - 2 * x + b) / small**2 for a, x, b in zip(ahead, at, behind, strict=True))
        return [at, step(at, first, 1 / 5), step(step(at, first, 2 / 5), second, 1 / 20)]

    return end(flat) + end(flat[::-1])[::-1]


def path(surface: Surface, *stops: Point) -> list[Bezier]:
    return [osculating(surface, line(a, b)) for a, b in pairwise(stops)]


def polygon(surface: Surface, sides: int, bow: float, turn: float = 0.0) -> list[Bezier]:
    corners = [(math.cos(turn + math.tau * k / sides), math.sin(turn + math.tau * k / sides)) for k in range(sides + 1)]
    flats = [line(a, b) for a, b in pairwise(corners)]
    return [draped(surface, [a, mix((0, 0), b, bow), mix((0, 0), c, bow), d]) for a, b, c, d in flats]


def five_sided() -> list[Bezier]:
    return polygon(lambda u, v: (66 * u, 56 * v, 30 - 23 * u * u - 9 * v * v + 9 * v + 8 * u * v * v + 5 * v**3), 5, 1.02, 0.25)


def three_sided() -> list[Bezier]:
    return polygon(lambda u, v: (60 * u, 60 * v, 34 - 26 * u * u - 20 * v * v + 12 * v), 3, 1.22, math.pi / 2)


def six_sided() -> list[Bezier]:
    return polygon(lambda u, v: (60 * u, 60 * v, 20 + 26 * u * v), 6, 0.97, 0.3)


def eight_sided() -> list[Bezier]:
    curves = polygon(lambda u, v: (70 * u, 70 * v, 0), 8, 0.95, math.pi / 8)
    return [[a, step(b, (0, 0, 1), 9), step(c, (0, 0, 1), 9), d] for a, b, c, d in curves]


def pocket() -> list[Bezier]:
    """A hexagonal floor, walls that rise from it smoothly, and a flat rim that they meet in a crease."""

    def bowl(radius: float, angle: float) -> Point:
        return (1.3 * radius * math.cos(angle), radius * math.sin(angle), 16 * (radius / 42) ** 3)

    def rim(radius: float, angle: float) -> Point:
        return (*bowl(radius, angle)[:2], 16)

    def floor(x: float, y: float) -> Point:
        return bowl(math.hypot(x, y) * 22, math.atan2(y, x))

    curves = path(floor, *((math.cos(math.tau * k / 6), math.sin(math.tau * k / 6)) for k in range(7)))
    for a, b in pairwise(math.tau * k / 6 for k in range(7)):
        curves += path(bowl, (22, a), (42, a), (42, b)) + path(rim, (42, a), (58, a), (58, b))
    return curves


def mouse() -> list[Bezier]:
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


def car() -> list[Bezier]:
    """Half of a coupé's body, for y <= 0: a sphere pulled into shape, under a grid of stations and angles around it."""

    def body(along: float, around: float) -> Point:
        forward, out, up = -math.cos(along), math.sin(along) * math.sin(around), math.sin(along) * math.cos(around)
        x = 2300 * forward * (1 + 0.36 * (1 - forward**2))
        cabin = 470 * math.exp(-(((x + 300) / 1150) ** 2)) * up**4
        return (x, -900 * out * (1 + 0.2 * up**2), 180 + (690 - 0.035 * x) * up * (1 + 0.42 * out**2) + cabin)

    top, roof, belt, arch, sill = 0.0, 0.5, 0.92, 1.17, math.pi / 2
    tail, rear, behind, middle, ahead, front, nose = 0.62, 1.1, 1.37, 1.6, 1.82, 2.06, 2.52
    wheel = 0.15
    curves = path(body, *((at, top) for at in (0, tail, rear, behind, middle, ahead, front, nose, math.pi)))
    for around in (roof, belt):
        curves += path(body, *((at, around) for at in (tail, rear, behind, middle, ahead, front, nose)))
    for at in (tail, rear, behind, middle, ahead, front, nose):
        curves += path(body, (at, top), (at, roof), (at, belt))
    for at in (tail, middle, nose):
        curves += path(body, (at, belt), (at, sill))
    for axle in (rear, front):
        curves += [osculating(body, quarter((axle + side, sill), (axle + side, arch), (axle, arch))) for side in (-wheel, wheel)]
        curves += path(body, (axle, belt), (axle, arch))
    for stops in ((0, tail, rear - wheel), (rear + wheel, middle, front - wheel), (front + wheel, nose, math.pi)):
        curves += path(body, *((at, sill) for at in stops))
    return curves


def curves_obj(curves: Sequence[Bezier]) -> str:
    text = "cstype rat bezier\n"
    for curve in curves:
        text += "".join("v " + " ".join(str(round(x, 12) + 0.0) for x in point) + "\n" for point in curve)
        indices = " ".join(str(k) for k in range(-len(curve), 0))
        text += f"deg {len(curve) - 1}\ncurv 0 1 {indices}\nparm u 0 1\nend\n"
    return text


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


def unsolved(scene: str) -> str:
    """Without its stored surfaces and tangent planes, which the program then works out again."""
    # Such an entry runs on while lines are indented further, and may end with a closing bracket.
    return re.sub(r"\n {6}(surface|trims|field): .*(\n {7}.*)*(\n {6}[])],)?", "", scene)


def with_outlines(scene: str, outlines: list[list[Bezier]], steps: list[str]) -> str:
    """Adds chains of curves, and steps in whose text {0}, {1} and so on stand for those chains."""
    vertices: dict[Point, int] = {}
    records: list[str] = []
    chains = []
    for outline in outlines:
        chains.append(f"Drawn({[FIRST_OUTLINE + len(records) + k for k in range(len(outline))]})")
        for curve in outline:
            ends = tuple(vertices.setdefault(tuple(end[:3]), FIRST_OUTLINE + len(vertices)) for end in (curve[0], curve[-1]))
            inner = [tuple(map(float, point[:3])) for point in curve[1:-1]]
            weights = [float(point[3]) if len(point) > 3 else 1.0 for point in curve if any(len(point) > 3 for point in curve)]
            number = FIRST_OUTLINE + len(records)
            records.append(f"(id: {number}, ends: {ends}, degree: {len(curve) - 1}, inner_points: {inner}, weights: {weights}),")
    scene = scene.replace("vertices: [", "vertices: [" + "".join(f"{(number, *map(float, at))}," for at, number in vertices.items()), 1)
    scene = scene.replace("curves: [", "curves: [" + "".join(records), 1)
    listed = "".join(f"(id: {number}, on: true, action: {step.format(*chains)})," for number, step in enumerate(steps, 1))
    return scene[: scene.rindex(")")] + f"steps: [{listed}])"


def closed(*corners: Point) -> list[Bezier]:
    return [line(a, b) for a, b in pairwise((*corners, corners[0]))]


def finish(program: str) -> None:
    """The samples that have steps. Those that pick edges and faces are added by the commands."""
    empty = "Scene(version: 4, vertices: [], curves: [], patches: [],)"
    square = closed((-35, -35, 0), (35, -35, 0), (35, 35, 0), (-35, 35, 0))
    slot = [line(a, b) for a, b in pairwise([(18, 0, 48), (18, -5, 48), (42, -5, 48), (42, 0, 48)])]
    parting = [line((-70, -45, 10), (70, -45, 6))]
    side: Bezier = [(0, 0, 24), (60, 0, 28), (130, 0, 54), (170, 0, 26)]
    barrel = [line((0, 0, 0), side[0]), side, line(side[-1], (170, 0, 0))]
    corners = [(22, 0), (22, 16), (0, 16), (-22, 16), (-22, 0), (-22, -16), (0, -16), (22, -16), (22, 0)]
    oval: list[Point] = [(115 + x, y, -130, math.sqrt(0.5) if x and y else 1) for x, y in corners]
    handle = [oval[k : k + 3] for k in range(0, 8, 2)]
    cut = "Cut(by: Outline(curves: {%d}, along: %s), split: false)"
    extrude = "Extrude(profile: {%d}, along: (0, 0, 1), length: %d, draft: %s)"
    revolve = f"Revolve(profile: {{0}}, origin: (0, 0, 0), axis: (1, 0, 0), angle: {math.tau})"
    finished = {
        "vertex-blend": (
            with_outlines(empty, [square], [extrude % (0, 70, 0)]),
            ["round --radius 14 --setback 30 --at=0,-35,70 --at=35,0,70 --at=35,-35,30"],
        ),
        "finished-mouse": (
            with_outlines((SCENES / "mouse.ron").read_text(), [slot, parting], [cut % (0, (0, 0, -1)), cut % (1, (0, 1, 0))]),
            ["round --radius 1.5 --at=0,-33,0", "thicken --wall 2 --open=0,0,8"],
        ),
        "hair-dryer": (
            with_outlines(empty, [barrel, handle], [revolve, extrude % (1, 125, -0.015), "Join(with: None, bodies: [])"]),
            ["round --radius 8 --at=115,-17,-34", "round --radius 6 --at=115,-16,-130 --at=170,0,26", "thicken --wall 2 --open=0,0,0"],
        ),
    }
    for name, (text, commands) in finished.items():
        scene = SCENES / f"{name}.ron"
        scene.write_text(text)
        for command, *options in map(str.split, commands):
            subprocess.run([program, command, scene, *options, "-o", scene], check=True)


def main(program: str) -> None:
    single_patches = (three_sided, five_sided, six_sided, eight_sided)
    designs = (*single_patches, pocket, mouse, car)
    sources = {design.__name__: curves_obj(design()) for design in designs} | {"sphere": sphere_obj()}
    extras = {"mouse": "mirror: Y,", "car": "mirror: Y,", "sphere": 'reference: "sphere.ply",'}
    (SCENES / "sphere.ply").write_bytes(sphere_ply())
    for name, text in sources.items():
        scene = SCENES / f"{name.replace('_', '-')}.ron"
        # The single patches are there to show the papers' schemes.
        scheme = "mp" if any(name == design.__name__ for design in single_patches) else "spline"
        with tempfile.TemporaryDirectory() as folder:
            curves = Path(folder) / f"{name}.obj"
            curves.write_text(text)
            subprocess.run([program, "export", curves, "--scheme", scheme, "-o", scene], check=True, capture_output=True)
        text = re.sub(r"(version: \d+,\n)", rf"\1  {extras.get(name, '')}\n", unsolved(scene.read_text()))
        scene.write_text(text.replace("scheme:", "flipped: true, scheme:") if name == "pocket" else text)
        command = "fair" if scheme == "mp" and name != "eight_sided" else "export"
        subprocess.run([program, command, scene, "-o", scene], check=True)
    finish(program)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
