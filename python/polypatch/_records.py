"""The plain data that goes into a scene and comes out of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NewType, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Floats, Point, PointLike, floats, point, points
from ._errors import InvalidValueError

CurveId = NewType("CurveId", int)
PatchId = NewType("PatchId", int)
StepId = NewType("StepId", int)
Scheme: TypeAlias = Literal["spline", "cb", "mp", "gb", "hybrid", "kato", "coons", "s-patch", "warren"]
Continuity: TypeAlias = Literal["g0", "g1", "g2"]
Axis: TypeAlias = Literal["x", "y", "z"]


@dataclass(frozen=True, eq=False)
class Curve:
    """A NURBS curve. Its control points are not multiplied by their weights, and a polynomial curve has no weights."""

    degree: int
    knots: Floats
    control_points: Floats
    weights: Floats = field(default_factory=lambda: np.empty(0))

    @staticmethod
    def through(sites: ArrayLike) -> Curve:
        """The cubic spline through points. If the last is the first again, it closes without a corner."""
        curve: Curve = _native.curve_through(points(sites).tolist())
        return curve

    @staticmethod
    def bezier(control_points: ArrayLike) -> Curve:
        """The Bézier curve with these control points. Two give a line."""
        own = points(control_points)
        return Curve(max(len(own) - 1, 0), np.repeat([0.0, 1.0], len(own)), own)

    @staticmethod
    def polyline(corners: ArrayLike) -> Curve:
        """Straight lines from each point to the next."""
        own = points(corners)
        return Curve(1, np.concatenate([[0.0], np.linspace(0, 1, len(own)), [1.0]]), own)

    @staticmethod
    def arc(center: PointLike, x: PointLike, y: PointLike, angle: float = 360) -> Curve:
        """The arc of center + x cos θ + y sin θ, from θ = 0 to an angle in degrees. A full turn is a circle or an ellipse."""
        curve: Curve = _native.curve_arc(point(center), point(x), point(y), angle)
        return curve

    def points_at(self, fractions: ArrayLike) -> Floats:
        """The points at these fractions of its range of parameters, with one more axis for x, y and z."""
        own = floats(fractions, "the parameters")
        return np.reshape(_native.curve_points(self._plain(), own.ravel().tolist()), (*own.shape, 3))

    def _plain(self) -> dict[str, Any]:
        if self.degree < 0:
            raise InvalidValueError(f"a curve's degree is 1 to 25, not {self.degree}")
        return {
            "degree": self.degree,
            "knots": floats(self.knots, "the knots").tolist(),
            "control_points": points(self.control_points).tolist(),
            "weights": floats(self.weights, "the weights").tolist(),
        }


@dataclass(frozen=True)
class Diagnostic:
    """One thing to know about a model. Its `code` stays the same in later releases, and its `message` may not."""

    code: str
    severity: Literal["note", "warning", "error"]
    message: str
    place: Point | None
    patches: list[PatchId]
    curves: list[CurveId]


@dataclass(frozen=True)
class Verdict:
    """What a model is, and what is wrong with it, the worst first. Without a solid it has no `volume`."""

    solids: int
    free_edges: int
    volume: float | None
    diagnostics: list[Diagnostic]

    @property
    def sound(self) -> bool:
        """Whether no diagnostic is an error. An open sheet can be sound."""
        return all(diagnostic.severity != "error" for diagnostic in self.diagnostics)


@dataclass(frozen=True)
class CurveInfo:
    """A curve of a scene, from one vertex to the next, with the continuity that its patches reach."""

    id: CurveId
    name: str
    curve: Curve
    continuity: Continuity
    patches: list[PatchId]


@dataclass(frozen=True)
class PatchInfo:
    """A patch, or the fixed face of a part. `center`, `p0`, `weights` and `fullness` are there in schemes that have them."""

    id: PatchId
    name: str
    scheme: Scheme | Literal["fixed"]
    sides: list[list[CurveId]]
    inner_loops: list[list[CurveId]]
    center: Point | None
    p0: Point | None
    weights: list[float]
    fullness: float | None


@dataclass(frozen=True)
class HoleInfo:
    """An opening that one patch can fill: the curves of each rim, and the middle and diagonal of the box around it."""

    rims: list[list[CurveId]]
    center: Point
    size: float


@dataclass(frozen=True)
class StepInfo:
    """A cut, join, round, wall or sweep. `failure` says why it is skipped, if it can no longer be done."""

    id: StepId
    name: str
    is_on: bool
    failure: str | None


@dataclass(frozen=True)
class Handle:
    """A point that the window lets a designer drag, and that `Scene.move_handles` moves."""

    id: _native.HandleId
    kind: Literal["vertex", "curve-point", "ribbon", "tilt", "weight", "interior", "pin", "fullness", "center"]
    position: Point


@dataclass(frozen=True)
class Improvement:
    """What was minimised, before and after: the largest distance from a target, or the variation of mean curvature."""

    before: float
    after: float
    summary: str


@dataclass(frozen=True)
class Figures:
    """How one scheme does on some patches, as `polypatch compare` tabulates it."""

    boundary_gap: float
    g1_error_degrees: float
    mean_curvature_range: tuple[float, float]
    curvature_variation: float
    area: float
    degrees_of_freedom: int
    exact_degree: int | None
    evaluation_microseconds: float
    max_deviation: float | None
    rms_deviation: float | None


@dataclass(frozen=True, eq=False)
class TriangleMesh:
    """The triangles of one patch, counter-clockwise seen from outside. Neighbours share their positions exactly."""

    patch: PatchId
    positions: Floats
    normals: Floats
    triangles: NDArray[np.uint32]


@dataclass(frozen=True, eq=False)
class NurbsSurface:
    """A surface over the unit square. Control points and weights are indexed along u first, then along v."""

    degrees: tuple[int, int]
    knots: tuple[Floats, Floats]
    control_points: Floats
    weights: Floats


@dataclass(frozen=True)
class Trim:
    """An edge as one face uses it: its index, whether the loop runs its way, and its curve in the surface's parameters."""

    edge: int
    forward: bool
    curve: Curve | None


@dataclass(frozen=True)
class NurbsFace:
    """A surface within loops: the outer one, counter-clockwise seen from outside, and then the holes."""

    name: str
    surface: NurbsSurface
    loops: list[list[Trim]]


@dataclass(frozen=True)
class NurbsEdge:
    """A curve between two vertices, given by their indices."""

    ends: tuple[int, int]
    curve: Curve


@dataclass(frozen=True, eq=False)
class NurbsModel:
    """The boundary representation that a STEP file would hold. An edge lies within `tolerance` of its faces."""

    vertices: Floats
    edges: list[NurbsEdge]
    faces: list[NurbsFace]
    tolerance: float
    diagnostics: list[Diagnostic]
