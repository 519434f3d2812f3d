"""A vase in build123d: three sections and four guides, surfaced and then hollowed. Writes vase.step."""

import polypatch
from build123d import Axis, Edge, Plane, export_step

# The height of each section, and its half widths along x and y.
SECTIONS = [(0, 22, 18), (45, 36, 26), (100, 18, 15)]

sections = [Edge.make_ellipse(a, b, Plane.XY.offset(z)) for z, a, b in SECTIONS]
guides = [Edge.make_spline([(x * a, y * b, z) for z, a, b in SECTIONS]) for x, y in [(1, 0), (0, 1), (-1, 0), (0, -1)]]

body = polypatch.surface(sections + guides, close=True)
vase = polypatch.thicken(body, wall=2, open=body.faces().sort_by(Axis.Z)[-1])

export_step(vase, "vase.step")
print(f"{type(vase).__name__} with {len(vase.faces())} faces, which holds {(body.volume - vase.volume) / 1000:.0f} ml")
