"""A scene's steps: cuts, joins, rounds, walls and sweeps, which are done again whenever the curves or patches change."""

from __future__ import annotations

from typing import Any, Literal

from . import _native
from ._arrays import Point, PointLike, floats, is_point, point
from ._base import Base, CurveIds
from ._errors import InvalidValueError, tell
from ._inputs import Curves, Places, Shape, build_options, curves_of, ids_of, is_path, places_of, step_of
from ._records import PatchId, Scheme, StepId

Profile = Literal["arc", "chamfer", "g2"]


def native_scene(body: Shape, **options: Any) -> _native.Scene:
    """A scene of its own for a scene, a file or a shape."""
    if isinstance(body, Base):
        return body._native.copy()
    if is_path(body):
        return _native.from_file(body, build_options(**options))
    return _native.from_content(step_of(body), "step", build_options(**options))


def other_bodies(body: Shape) -> _native.Scene:
    """What is wrong with them is told, since it will be wrong with the result."""
    scene = native_scene(body)
    tell(diagnostic for diagnostic in scene.diagnostics() if diagnostic.code != "opening")
    return scene


def plane_of(plane: Any) -> tuple[Point, Point]:
    for normal in ("zDir", "z_dir"):  # The planes of CadQuery and of build123d.
        if hasattr(plane, normal):
            return point(plane.origin), point(getattr(plane, normal))
    if len(plane) == 2 and is_point(plane[0]):
        return point(plane[0]), point(plane[1])
    numbers = floats(plane, "a plane's numbers")
    if numbers.shape != (6,):
        raise InvalidValueError(f"a plane is a point and a normal, not {plane!r}")
    return point(numbers[:3]), point(numbers[3:])


class Finishing(Base):
    def _step(self, replacing: StepId | None, operation: str, **values: Any) -> StepId:
        if replacing is None:
            return StepId(self._edit("add_step", {"operation": operation, **values}))
        self._edit("replace_step", replacing, {"operation": operation, **values})
        return replacing

    def cut(
        self,
        tool: Shape | None = None,
        *,
        plane: Any = None,
        outline: Curves | None = None,
        along: PointLike | None = None,
        depth: float | None = None,
        picked: Places | None = None,
        split: bool = False,
        replacing: StepId | None = None,
    ) -> StepId:
        """Adds a step that takes something away; with `split`, every piece stays. Give one of these:

        - `tool`: another body.
        - `plane`: a point and a normal. What the normal points to goes.
        - `outline` and `along`: all that closed curves cover, both ways along the direction. With a `depth` it is only a pocket, and a
          negative depth raises the outline.
        - `picked`: the scene's own bodies nearest to these places.

        Like every step, it can take the place of the one named by `replacing`.
        """
        if sum(cutter is not None for cutter in (tool, plane, outline, picked)) != 1:
            raise InvalidValueError("a cut needs exactly one of a tool, a plane and an outline")
        if (outline is None) != (along is None):
            raise InvalidValueError("an outline and the direction `along` go together")
        if depth is not None and (outline is None or split):
            raise InvalidValueError("only an outline has a depth, and then does not split")
        if tool is not None:
            return self._step(replacing, "cut_by_bodies", bodies=other_bodies(tool), split=split)
        if picked is not None:
            return self._step(replacing, "cut_by_picked", cutters=places_of(picked), split=split)
        if plane is not None:
            origin, normal = plane_of(plane)
            return self._step(replacing, "cut_by_plane", point=origin, normal=normal, split=split)
        operation = "cut_by_outline" if depth is None else "pocket"
        return self._step(replacing, operation, outline=curves_of(outline), along=point(along), depth=depth, split=split)

    def join(self, other: Shape | None = None, *, picked: Places | None = None, replacing: StepId | None = None) -> StepId:
        """Adds a step that joins another body to those that it touches; or the `picked` bodies; or else all that touch."""
        if picked is None:
            return self._step(replacing, "join", bodies=None if other is None else other_bodies(other))
        if other is not None:
            raise InvalidValueError("a join takes another body or picked ones, not both")
        return self._step(replacing, "join_picked", bodies=places_of(picked))

    def round(
        self,
        radius: float,
        at: Places | None = None,
        *,
        profile: Profile = "arc",
        setback: float | None = None,
        corners: Scheme | None = None,
        replacing: StepId | None = None,
    ) -> StepId:
        """Adds a step that rounds the sharp edges nearest to places, with those that run on smoothly; by default every one.

        With a `setback` the rounds stop so far from each corner. Corners that are no sphere get a patch of the scheme `corners`.
        """
        places = [] if at is None else places_of(at)
        if at is not None and not places:
            raise InvalidValueError("no edge is given to round; at=None rounds every one")
        return self._step(replacing, "round", radius=radius, at=places, profile=profile, setback=setback, corners=corners)

    def thicken(
        self, wall: float, open: Places = (), *, outward: bool = False, picked: Places = (), replacing: StepId | None = None
    ) -> StepId:
        """Adds a step that gives sheets a wall behind their normal, and hollows solids without the faces in `open`.

        It works on the `picked` bodies, and by default on all.
        """
        return self._step(replacing, "thicken", wall=wall, open=places_of(open), outward=outward, bodies=places_of(picked))

    def extrude(self, profile: Curves, by: PointLike, *, draft: float = 0, replacing: StepId | None = None) -> StepId:
        """Adds a step that moves curves by a vector, with sides that lean inward by `draft` degrees."""
        return self._step(replacing, "extrude", profile=curves_of(profile), by=point(by), draft=draft)

    def revolve(
        self, profile: Curves, origin: PointLike, axis: PointLike, angle: float = 360, *, replacing: StepId | None = None
    ) -> StepId:
        """Adds a step that turns curves counter-clockwise about an axis, by an angle in degrees."""
        return self._step(replacing, "revolve", profile=curves_of(profile), origin=point(origin), axis=point(axis), angle=angle)

    def sweep(self, profile: Curves, rails: Curves, *, replacing: StepId | None = None) -> StepId:
        """Adds a step that carries curves along one rail or two."""
        return self._step(replacing, "sweep", profile=curves_of(profile), rails=curves_of(rails))

    def follow_curves(self, step: StepId, curves: CurveIds = (), rails: CurveIds = ()) -> None:
        """Makes a step follow curves of the scene wherever they are moved, in place of its own outline, profile or rails."""
        self._edit("follow_curves", step, ids_of(curves), ids_of(rails))

    def list_corners(self, step: StepId) -> list[PatchId]:
        """The n-sided patches in which the rounds of a step meet."""
        return list(self._native.list_corners(step))

    def set_corner_fullness(self, step: StepId, fullness: float | None) -> None:
        """Sets the fullness of those patches, between 0 and 1, or the natural one."""
        self._edit("set_corner_fullness", step, fullness)

    def lift_corner(self, step: StepId, corner: PatchId, by: PointLike) -> None:
        """Moves the center of one of them by a vector, from where its scheme puts it."""
        self._edit("lift_corner", step, corner, point(by))

    def switch_step(self, step: StepId, is_on: bool) -> None:
        """Switches a step on or off."""
        self._edit("switch_step", step, is_on)

    def remove_step(self, step: StepId) -> None:
        """Takes a step out of the scene."""
        self._edit("remove_step", step)

    def apply_step(self, step: StepId) -> None:
        """Does a step, and those before it, for good. Their result becomes the scene's fixed faces."""
        self._edit("apply_step", step)
