"""What callers pass, as the extension takes it: bodies, curves, places and ids."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._arrays import Point, is_point, point, points
from ._errors import InvalidValueError, tell
from ._geometry import Patch
from ._records import Curve
from ._shapes import Library, library_of

PathLike: TypeAlias = str | os.PathLike[str]
# None of the CAD libraries is imported for its types, so these three only say what is meant.
Shape: TypeAlias = Any
"""A shape of CadQuery, build123d, OCP or FreeCAD, or a list of them."""
Curves: TypeAlias = Any
"""A `Curve`, an array of points to pass through, a shape for its edges, a drawing's path, or a list of any of those."""
Places: TypeAlias = Any
"""A point, a face or an edge, or a list of any of those."""

# Enough for the middle of a face's largest triangle to lie well inside it.
PLACE_RESOLUTION = 8


def build_options(**given: Any) -> dict[str, Any]:
    switches = dict.fromkeys(("loft", "periodic", "close", "subdivision", "y_up", "curves_only"), False)
    return {"scheme": None, "continuity": "g2", "join_tolerance": None, "tidy": None, "tips": [], **switches, **given}


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def flattened(value: Any) -> list[Any]:
    """The single things in nested lists: shapes, paths, curves, and arrays of points."""
    if isinstance(value, Curve | bytes) or is_path(value) or library_of(value) or not isinstance(value, Iterable):
        return [value]
    if isinstance(value, np.ndarray) and value.dtype != object and value.ndim < 3:
        return [value]
    items = list(value)
    return [items] if items and is_point(items[0]) else [thing for item in items for thing in flattened(item)]


@dataclass(frozen=True)
class Kind:
    """The kind of shape that a caller gave."""

    library: Library
    example: Any

    @staticmethod
    def of(value: Any) -> Kind | None:
        """That of the first shape among some things."""
        return next((Kind(library, thing) for thing in flattened(value) if (library := library_of(thing))), None)


def step_of(value: Shape, for_curves: bool = False) -> bytes:
    things = flattened(value)
    libraries = [library_of(thing) for thing in things]
    shapes = []
    for thing, library in zip(things, libraries, strict=True):
        if library is None:
            raise TypeError(f"expected a shape of CadQuery, build123d, OCP or FreeCAD, not {type(thing).__name__}")
        shapes += library.shapes(thing, for_curves)
    if not shapes or libraries[0] is None:
        raise InvalidValueError("the shape is empty")
    return libraries[0].to_step(shapes)


def curves_of(value: Curves) -> list[dict[str, Any]]:
    curves: list[Curve] = []
    things = flattened(value)
    for thing in things:
        if isinstance(thing, Curve):
            curves.append(thing)
        elif is_path(thing):
            read, diagnostics = _native.curves_in_file(thing)
            tell(diagnostics)
            curves += read
        elif not library_of(thing):
            if not isinstance(thing, list | np.ndarray):
                raise TypeError(f"expected a Curve, an array of points, a shape or a path, not {type(thing).__name__}")
            curves.append(Curve.through(thing))
    shapes = [thing for thing in things if library_of(thing)]
    if shapes:
        curves += _native.curves_in(step_of(shapes, for_curves=True), "step")
    return [curve._plain() for curve in curves]


def places_of(value: Places) -> list[Point]:
    """A face stands for a point inside it, and an edge for its middle."""
    if is_point(value):
        return [point(value)]
    if not library_of(value):
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise TypeError(f"expected a point, a face or an edge, not {value!r}")
        return [place for item in value for place in places_of(item)]
    step = step_of(value)
    if b"ADVANCED_FACE" not in step:
        return [point(curve.points_at(0.5)) for curve in _native.curves_in(step, "step")]
    scene = _native.from_content(step, "step", build_options())
    places = []
    for mesh in scene.meshes(PLACE_RESOLUTION):
        corners = mesh.positions[mesh.triangles]
        areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
        places.append(point(Patch(scene.patch(mesh.patch)).closest_points(corners[areas.argmax()].mean(axis=0)).position))
    return places


def ids_of(value: int | Iterable[int]) -> list[int]:
    """One id or several."""
    return [operator.index(own) for own in value] if isinstance(value, Iterable) else [operator.index(value)]


def point_list(value: Any) -> list[Point]:
    return [point(own) for own in points(value)]
