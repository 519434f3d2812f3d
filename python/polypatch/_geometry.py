"""Surfaces to evaluate, and meshes to hold them against."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Floats, floats, points
from ._errors import InvalidValueError
from ._records import Scheme


@dataclass(frozen=True, eq=False)
class SurfacePoints:
    """Points of a surface, in the shape that they were asked for. `mean` is positive where it bends away from its normal."""

    position: Floats
    normal: Floats
    mean: Floats
    gauss: Floats


def in_shape_of(given: Floats, width: int, what: str, answer: Any) -> SurfacePoints:
    """`answer` gives a row of eight numbers for each row of `width`."""
    if given.shape[-1:] != (width,):
        raise InvalidValueError(f"{what} are an array of shape (..., {width}), not {given.shape}")
    table = answer(np.require(given.reshape(-1, width), requirements=["C", "A"])).reshape(*given.shape[:-1], 8)
    return SurfacePoints(table[..., 0:3], table[..., 3:6], table[..., 6], table[..., 7])


class Patch:
    """One surface, from `Scene.patch`. Its domain is the regular polygon in the unit circle with a vertex at (1, 0)."""

    def __init__(self, native: Any) -> None:
        self._native = native

    def __repr__(self) -> str:
        return f"<polypatch.Patch: {self.scheme}, {self.sides} sides>"

    @property
    def sides(self) -> int:
        """Of the domain, 3 to 12."""
        return int(self._native.sides())

    @property
    def scheme(self) -> Scheme | Literal["fixed"]:
        """What decides the surface."""
        scheme: Scheme = self._native.scheme()
        return scheme

    @property
    def domain(self) -> Floats:
        """The polygon's vertices, counter-clockwise."""
        angles = np.arange(self.sides) * (2 * np.pi / self.sides)
        return np.column_stack([np.cos(angles), np.sin(angles)])

    def grid(self, resolution: int = 32) -> tuple[Floats, NDArray[np.intp]]:
        """Parameters all over the domain, with so many segments along a side, and the triangles between them."""
        if resolution < 1:
            raise InvalidValueError(f"the resolution is 1 or more, not {resolution}")
        # Ring r round the center has r points along each side.
        corners, sides = self.domain, self.sides
        parameters, triangles = [np.zeros((1, 2))], []
        inner_start = 0
        for ring in range(1, resolution + 1):
            count, start = sides * ring, 1 + sides * ring * (ring - 1) // 2
            index = np.arange(count)
            side, step = np.divmod(index, ring)
            parameters.append(((ring - step)[:, None] * corners[side] + step[:, None] * corners[(side + 1) % sides]) / resolution)
            inner_count = max(sides * (ring - 1), 1)
            inner, inner_next = (inner_start + (index - side + shift) % inner_count for shift in (0, 1))
            outer_next = start + (index + 1) % count
            triangles.append(np.column_stack([inner, start + index, outer_next]))
            triangles.append(np.column_stack([inner, outer_next, inner_next])[step < ring - 1])
            inner_start = start
        return np.concatenate(parameters), np.concatenate(triangles)

    def evaluate(self, u: ArrayLike, v: ArrayLike | None = None) -> SurfacePoints:
        """Positions, normals and curvatures at an array of shape (..., 2), or at arrays u and v that broadcast.

        A parameter outside the domain is first drawn toward the center, onto the boundary.
        """
        given = floats(u, "the parameters")
        if v is not None:
            given = np.stack(np.broadcast_arrays(given, floats(v, "the parameters")), axis=-1)
        return in_shape_of(given, 2, "parameters", self._native.evaluate)

    def closest_points(self, targets: ArrayLike) -> SurfacePoints:
        """For each point in an array of shape (..., 3), the nearest on the patch."""
        return in_shape_of(floats(targets, "the points"), 3, "points", self._native.closest_points)


class ReferenceMesh:
    """Triangles to fit to, trace, or measure against."""

    def __init__(self, positions: ArrayLike, triangles: ArrayLike) -> None:
        """From points, and rows of three indices of points."""
        own, corners = points(positions), np.asarray(triangles)
        if corners.ndim != 2 or corners.shape[1] != 3 or corners.dtype.kind not in "iu":
            raise InvalidValueError(f"triangles are integers in an array of shape (n, 3), not {corners.dtype} in {corners.shape}")
        if corners.size and not 0 <= corners.min() <= corners.max() < len(own):
            raise InvalidValueError(f"a triangle has a corner beyond the {len(own)} points")
        self._native = _native.mesh_from_triangles(own, np.ascontiguousarray(corners, dtype=np.uint32))

    @staticmethod
    def open(path: str | os.PathLike[str]) -> ReferenceMesh:
        """Opens an STL, OBJ or PLY file with Z up, or the meshes in a Rhino or STEP file."""
        mesh = object.__new__(ReferenceMesh)
        mesh._native = _native.open_mesh(path)
        return mesh
