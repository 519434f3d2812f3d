"""Points and arrays, checked on their way to the extension."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidValueError

Floats: TypeAlias = NDArray[np.float64]
Point: TypeAlias = tuple[float, float, float]
# Three numbers, or a vector or vertex of a CAD library, none of which is imported for its type.
PointLike: TypeAlias = Any


def floats(values: Any, what: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InvalidValueError(f"{what} are not an array of numbers: {error}") from None


def coordinates(value: Any) -> Any:
    """What a CAD library's vector or vertex holds. Anything else is passed on."""
    if hasattr(value, "toTuple"):  # CadQuery
        return value.toTuple()
    if hasattr(value, "Coord"):  # OCP
        return value.Coord()
    if hasattr(value, "Z"):  # build123d's vectors and vertices, and FreeCAD's vertices
        return value.X, value.Y, value.Z
    return value


def is_point(value: Any) -> bool:
    own = coordinates(value)
    try:
        return len(own) in (2, 3) and all(np.isscalar(number) and not isinstance(number, str) for number in own)
    except TypeError:
        return False


def point(value: PointLike) -> Point:
    own = floats(coordinates(value), "a point's coordinates")
    if own.shape != (3,):
        raise InvalidValueError(f"a point is three numbers, not {value!r}")
    return float(own[0]), float(own[1]), float(own[2])


def points(values: Any) -> Floats:
    """One point or many, as rows of x, y and z. Points without z lie in the plane z = 0."""
    if not isinstance(values, np.ndarray):
        values = [coordinates(value) for value in ([values] if is_point(values) else values)]
    own = floats(values, "the points")
    if own.size == 0:
        return np.empty((0, 3))
    own = np.atleast_2d(own)
    if own.ndim != 2 or own.shape[1] not in (2, 3):
        raise InvalidValueError(f"points are an array of shape (n, 3), not {own.shape}")
    return np.ascontiguousarray(np.pad(own, ((0, 0), (0, 3 - own.shape[1]))))
