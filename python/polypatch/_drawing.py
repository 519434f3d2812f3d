"""A scene's curves: adding, changing, moving and copying them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from ._arrays import PointLike, floats, point
from ._base import Base, CurveIds, PatchIds
from ._errors import InvalidValueError
from ._geometry import ReferenceMesh
from ._inputs import Curves, PathLike, curves_of, ids_of
from ._records import Axis, Continuity, CurveId, Handle, PatchId

BlendFrom: TypeAlias = tuple[CurveId, Literal["start", "end"] | float]


def matrices_of(value: ArrayLike) -> list[list[list[float]]]:
    own = floats(value, "the matrices")
    if own.shape[-2:] != (4, 4):
        raise InvalidValueError(f"a matrix has the shape (4, 4), not {own.shape}")
    return list(own.reshape(-1, 4, 4).tolist())


class Drawing(Base):
    def add_curves(self, curves: Curves, attachment: Literal["joined", "draped", "loose"] = "joined") -> list[CurveId]:
        """Adds curves without filling anything, and returns the new ids, with those of older curves' parts that they cut off.

        A joined curve divides the patches that it lies on, a draped one is first laid onto them, and a loose one leaves them alone.
        """
        return list(self._edit("add_curves", curves_of(curves), attachment))

    def add_blend_curve(self, start: BlendFrom, end: BlendFrom, continuity: Continuity = "g2") -> list[CurveId]:
        """Bridges two places. Each is a curve with "start" or "end", or a patch's free edge with a parameter to leave it at."""
        return list(self._edit("add_blend_curve", (start, end), continuity))

    def project_curves(self, curves: CurveIds, along: PointLike) -> list[CurveId]:
        """Lays the images of curves onto the surface along a direction, where they divide it."""
        return list(self._edit("project_curves", ids_of(curves), point(along)))

    def trace(self, mesh: ReferenceMesh, section: tuple[Axis, float] | None = None, smoothness: float = 0.25) -> list[CurveId]:
        """Adds curves along a mesh's border, or its section at a coordinate. `smoothness` runs from 0 to 1."""
        return list(self._edit("trace", mesh._native, section, smoothness))

    def split_curve(self, curve: CurveId, t: float) -> list[CurveId]:
        """Cuts a curve in two at a parameter between 0 and 1, and returns the new ids."""
        return list(self._edit("split_curve", curve, t))

    def insert_control_point(self, curve: CurveId, t: float) -> None:
        """Gives a curve one more control point near a parameter, and keeps its shape."""
        self._edit("insert_control_point", curve, t)

    def remove_control_point(self, curve: CurveId, index: int) -> None:
        """Takes away an inner control point of a curve."""
        self._edit("remove_control_point", curve, index)

    def rebuild_curves(self, curves: CurveIds, count: int) -> None:
        """Replaces curves by the nearest cubics with so many control points."""
        self._edit("rebuild_curves", ids_of(curves), count)

    def remove_curves(self, curves: CurveIds) -> None:
        """Removes curves, with the patches that they bound."""
        self._edit("remove_curves", ids_of(curves))

    def rename_curve(self, curve: CurveId, name: str) -> None:
        """Names a curve, for lists and warnings."""
        self._edit("rename_curve", curve, name)

    def tidy(self, distance: float) -> None:
        """Moves curves by at most a distance, so that they can carry a smooth surface."""
        self._edit("tidy", distance)

    def close_gap(self, near: PointLike) -> None:
        """Draws the loose end at the gap nearest to a point onto the curve that it misses."""
        self._edit("close_gap", point(near))

    def curve_handles(self, curve: CurveId) -> list[Handle]:
        """The ends and control points of a curve, in order."""
        return list(self._native.curve_handles(curve))

    def patch_handles(self, patch: PatchId) -> list[Handle]:
        """The center, pins, ribbon points and interior control points that a patch has in its present scheme."""
        return list(self._native.patch_handles(patch))

    def move_handles(self, targets: Mapping[Handle, PointLike] | Iterable[tuple[Handle, PointLike]]) -> None:
        """Takes each handle to a point, all at once, and solves the patches around them again."""
        self._edit("move_handles", [(handle.id, point(target)) for handle, target in dict(targets).items()])

    def transform(self, matrix: ArrayLike, *, curves: CurveIds | None = None, patches: PatchIds | None = None) -> None:
        """Moves, turns or scales curves and patches by a 4 x 4 matrix; without either, everything."""
        own = matrices_of(matrix)
        if len(own) != 1:
            raise InvalidValueError(f"one matrix moves things, not {len(own)}; add_copies takes several")
        self._edit("transform", *self._selection(curves, patches), own[0])

    def add_copies(
        self, matrices: ArrayLike, *, curves: CurveIds | None = None, patches: PatchIds | None = None, join: bool = True
    ) -> None:
        """Adds a copy for each 4 x 4 matrix, which may move, turn and reflect. `join` joins copies to what they touch."""
        self._edit("add_copies", *self._selection(curves, patches), matrices_of(matrices), join)

    def add_scene(self, other: Base) -> None:
        """Adds all of another scene, with its steps done, and joins it to what it touches."""
        self._edit("add_scene", other._native)

    def set_mirror(self, axis: Axis | None) -> None:
        """Gives the model a live mirror image in the plane through the origin at right angles to an axis, or takes it away."""
        self._edit("set_mirror", axis)

    def set_hidden(self, hidden: bool, *, curves: CurveIds | None = None, patches: PatchIds | None = None) -> None:
        """Hides curves and patches in the window, or shows them again. They are exported either way."""
        self._edit("set_hidden", *self._selection(curves, patches), hidden)

    def set_locked(self, locked: bool, *, curves: CurveIds | None = None, patches: PatchIds | None = None) -> None:
        """Keeps curves and patches from being picked in the window, or frees them."""
        self._edit("set_locked", *self._selection(curves, patches), locked)

    def set_reference(self, mesh: PathLike | None) -> None:
        """Names the mesh file that the window and the commands hold the model against."""
        self._edit("set_reference", mesh)

    def set_backdrop(self, axis: Axis, picture: PathLike, center: PointLike, width: float) -> None:
        """Puts a picture to trace behind the window's views along an axis."""
        self._edit("set_backdrop", axis, picture, point(center), width)

    def remove_backdrop(self, axis: Axis) -> None:
        """Takes that picture away."""
        self._edit("remove_backdrop", axis)

    def _selection(self, curves: CurveIds | None, patches: PatchIds | None) -> tuple[list[int], list[int]]:
        if curves is None and patches is None:
            return ids_of(self.curve_ids()), ids_of(self.patch_ids())
        return ids_of([] if curves is None else curves), ids_of([] if patches is None else patches)
