"""One call for one job. Each leaves its input alone, and gives back the kind of shape that it was given, or else a scene."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _native
from ._arrays import PointLike
from ._base import Base
from ._errors import judge
from ._finishing import Profile, native_scene
from ._inputs import Curves, Kind, Places, Shape, curves_of, is_path, places_of, point_list
from ._records import Continuity, Diagnostic, Scheme
from ._scene import BuildOptions, Scene, building

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Job(Scene):
    """A scene that keeps what its edits say until the end, so that an unsound result raises and does not also warn."""

    def __init__(self, native: _native.Scene, kind: Kind | None) -> None:
        self._native, self.kind, self.last_diagnostics = native, kind, []

    @staticmethod
    def on(shape: Shape) -> Job:
        shape = listed(shape)
        return Job(native_scene(shape), None if isinstance(shape, Base) else Kind.of(shape))

    def _edit(self, name: str, *arguments: Any) -> Any:
        result, diagnostics = getattr(self._native, name)(*arguments)
        self.last_diagnostics += diagnostics
        return result

    def result(self, check: bool, must_close: bool = False) -> Any:
        """With `must_close`, a hole that is still open is an error."""
        diagnostics: list[Diagnostic] = self.last_diagnostics + self._native.diagnostics()
        if must_close:
            diagnostics = [dataclasses.replace(own, severity="error") if own.code == "opening" else own for own in diagnostics]
        judge(diagnostics, check)
        if self.kind is not None:
            return self.kind.library.from_step(self._content("step", {}), self.kind.example)
        scene = Scene._of(self._native)
        scene.last_diagnostics = diagnostics
        return scene


def listed(value: Any) -> Any:
    """A generator can be gone through only once."""
    return list(value) if isinstance(value, Iterator) else value


def surface(curves: Curves, *, through: ArrayLike = (), check: bool = True, **options: Unpack[BuildOptions]) -> Any:
    """Joins curves where they meet or cross, and fills their loops with a fair surface, which passes `through` any points.

    Sections with guides make a guided loft, and `loft=True` skins sections alone. `close=True` makes it a solid. An array of points
    stands for the spline through them. The options are those of `Scene.from_curves`. An unsound result raises, unless `check` is off.
    """
    curves, own = listed(curves), building(options)
    native = _native.from_file(curves, own) if is_path(curves) else _native.from_curves(curves_of(curves), own)
    job = Job(native, Kind.of(curves))
    if not job.patch_ids():
        # This fails, and says where the curves come nearest to a loop.
        job.meshes(1)
    if point_list(through):
        job.pass_through(through)
    return job.result(check)


def fill(
    shape: Shape,
    at: Places | None = None,
    *,
    replace: Places = (),
    bridge: Places = (),
    continuity: Continuity | None = None,
    scheme: Scheme | None = None,
    check: bool = True,
) -> Any:
    """Fills holes with patches that are tangent to the faces around them: all, or those nearest to the places `at`.

    Faces to `replace` are removed first. The rims or free edges in `bridge` bound one piece of surface. A place is a point, a face or
    an edge. An unsound result raises, unless `check` is off.
    """
    job, replace, bridge = Job.on(shape), places_of(replace), places_of(bridge)
    if at is not None or replace or bridge or job.list_holes():
        job.fill_holes(at, replace=replace, bridge=bridge, continuity=continuity, scheme=scheme)
    else:
        job.last_diagnostics.append(Diagnostic("nothing-to-do", "warning", "there is no hole to fill", None, [], []))
    return job.result(check, must_close=at is None)


def heal(shape: Shape, at: Places | None = None, *, remove: Places = (), check: bool = True) -> Any:
    """Closes holes as they most likely were, sharp edges and all: all, or those nearest to the places `at`.

    Faces to `remove` go first, each with the rest of its bore, boss, pocket, logo or chain of fillets. A shape that is only a guess is
    warned of. An unsound result raises, unless `check` is off.
    """
    job = Job.on(shape)
    job.heal(at, remove=remove)
    return job.result(check, must_close=at is None)


def cut(
    shape: Shape,
    tool: Shape | None = None,
    *,
    plane: Any = None,
    outline: Curves | None = None,
    along: PointLike | None = None,
    depth: float | None = None,
    split: bool = False,
    check: bool = True,
) -> Any:
    """Takes away another body, what a plane's normal points to, or all that an outline covers `along` a direction.

    A plane is a point and a normal. With a `depth` an outline makes only a pocket. With `split`, every piece stays.
    """
    job = Job.on(shape)
    job.cut(tool, plane=plane, outline=outline, along=along, depth=depth, split=split)
    return job.result(check)


def join(shape: Shape, other: Shape | None = None, *, check: bool = True) -> Any:
    """Joins a body to another, or without one, all its own bodies that touch."""
    job = Job.on(shape)
    job.join(other)
    return job.result(check)


def round(
    shape: Shape,
    radius: float,
    at: Places | None = None,
    *,
    profile: Profile = "arc",
    setback: float | None = None,
    corners: Scheme | None = None,
    check: bool = True,
) -> Any:
    """Rounds or chamfers every sharp edge, or those `at` some places, with the edges that run on smoothly from them.

    With a `setback` the rounds stop so far from each corner, and an n-sided patch of the scheme `corners` blends them.
    """
    job = Job.on(shape)
    job.round(radius, at, profile=profile, setback=setback, corners=corners)
    return job.result(check)


def thicken(shape: Shape, wall: float, open: Places = (), *, outward: bool = False, check: bool = True) -> Any:
    """Gives a sheet a wall behind its normal, or hollows a solid without the faces in `open`. `outward` puts the wall outside."""
    job = Job.on(shape)
    job.thicken(wall, open, outward=outward)
    return job.result(check)
