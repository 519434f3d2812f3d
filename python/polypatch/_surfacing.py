"""A scene's patches: filling, healing, shaping and improving them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Point, PointLike, floats, point
from ._base import Base, CurveIds, PatchIds
from ._errors import tell
from ._geometry import ReferenceMesh
from ._inputs import Curves, Places, curves_of, ids_of, places_of, point_list
from ._records import Continuity, Figures, Handle, HoleInfo, Improvement, PatchId, Scheme


def holes_of(at: Places | None) -> tuple[list[int], list[Point]] | None:
    """A curve on each listed hole, or else a point near each."""
    if at is None:
        return None
    listed = [at] if isinstance(at, HoleInfo) else at
    if isinstance(listed, list | tuple) and all(isinstance(hole, HoleInfo) for hole in listed):
        return [hole.rims[0][0] for hole in listed], []
    return [], places_of(at)


class Surfacing(Base):
    def fill_holes(
        self,
        at: Places | None = None,
        *,
        replace: Places = (),
        replace_patches: PatchIds = (),
        bridge: Places = (),
        continuity: Continuity | None = None,
        scheme: Scheme | None = None,
    ) -> None:
        """Fills holes with patches that run on smoothly from the faces around them, by default at G1.

        `at` is some of `list_holes`, or places near them; by default all are filled. Faces to `replace` are removed first. The
        rims or free edges nearest to the places in `bridge` bound one piece of surface.
        """
        self._close_holes("fill_holes", holes_of(at), (ids_of(replace_patches), places_of(replace)), places_of(bridge), continuity, scheme)

    def heal(self, at: Places | None = None, *, remove: Places = (), remove_patches: PatchIds = (), answer: int | None = None) -> None:
        """Closes holes as they most likely were, sharp edges and all. `at` is as for `fill_holes`.

        Faces to `remove` go first, each with the rest of its bore, boss, pocket, logo or chain of fillets. Where a hole has several
        sound answers, `answer` counts from 0 for the likeliest.
        """
        self._close_holes("heal", holes_of(at), (ids_of(remove_patches), places_of(remove)), answer)

    def _close_holes(self, name: str, *arguments: Any) -> None:
        about_places = self._edit(name, *arguments)
        self.last_diagnostics += about_places
        tell(about_places)

    def fill_loop(self, curves: CurveIds, *, overrule: bool = False) -> None:
        """Fills the loop that curves form; smaller loops become its holes. `overrule` removes the patches in its way."""
        self._edit("fill_loop_instead" if overrule else "fill_loop", ids_of(curves))

    def fill_all(self) -> None:
        """Fills the open loops that the curves seem to mean."""
        self._edit("fill_all")

    def close(self) -> None:
        """Fills the last openings too, so that sheets become solids."""
        self._edit("close")

    def loft(self, curves: CurveIds = (), *, tips: ArrayLike = (), periodic: bool = False, tangent: bool = False) -> None:
        """Skins sections; by default all that touch nothing. `tangent` leaves the faces on the end sections smoothly."""
        self._edit("loft", ids_of(curves), {"tips": point_list(tips), "periodic": periodic, "tangent": tangent})

    def remove_patches(self, patches: PatchIds) -> None:
        """Removes patches, or faces of a part. Their curves stay."""
        self._edit("remove_patches", ids_of(patches))

    def flip(self, patches: PatchIds | None = None) -> None:
        """Turns over the sheets that these patches belong to."""
        self._edit("flip", self._patches(patches))

    def unfold(self, patches: PatchIds) -> None:
        """Splits patches that fold over into several that do not."""
        self._edit("unfold", ids_of(patches))

    def set_scheme(self, scheme: Scheme, patches: PatchIds | None = None) -> None:
        """Switches patches to a scheme; by default all. A loop that it cannot fill in one piece becomes several patches."""
        if patches is None:
            self._edit("set_scheme", scheme)
        else:
            self._edit("set_patch_scheme", ids_of(patches), scheme)

    def set_center(self, patch: PatchId, center: PointLike | None) -> None:
        """Makes a spline, MP, GB or hybrid patch pass through a point at its center, or frees that again."""
        self._edit("set_center", patch, None if center is None else point(center))

    def set_p0(self, patch: PatchId, p0: PointLike) -> None:
        """Places the central control point of an MP, GB or hybrid patch."""
        self._edit("set", [patch], ("p0", point(p0)))

    def add_pin(self, patch: PatchId, pin: PointLike) -> None:
        """Makes a spline pass through one more point."""
        self._edit("add_pin", patch, point(pin))

    def remove_pins(self, pins: Iterable[Handle]) -> None:
        """Removes pins, as `patch_handles` lists them."""
        self._edit("remove_pins", [pin.id for pin in pins])

    def pass_through(self, points: ArrayLike = (), curves: Curves = ()) -> None:
        """Makes the nearest splines pass through points and curves."""
        self._edit("pass_through", point_list(points), curves_of(curves))

    def set_weights(self, weights: ArrayLike, patches: PatchIds | None = None) -> None:
        """How far the ribbons of CB, MP, hybrid and Kato reach: one weight for each side, or one for all. They start at 1."""
        self._edit("set_weights", self._patches(patches), np.ravel(floats(weights, "the weights")).tolist())

    def set_fullness(self, fullness: float | Literal["natural", "zero"], patches: PatchIds | None = None) -> None:
        """How much weight the center of MP, GB and hybrid has, between 0 and 1. "zero" is the fullness of zero deficiency."""
        self._edit("set_fullness", self._patches(patches), fullness)

    def set_falloff(self, falloff: float, patches: PatchIds | None = None) -> None:
        """How soon the ribbons of CB, MP, hybrid and Kato level off; 0 keeps them linear."""
        self._edit("set", self._patches(patches), ("falloff", falloff))

    def set_degree(self, degree: int, patches: PatchIds | None = None) -> None:
        """Of the control net, or the depth of an S-patch. A lower one starts from the default interior."""
        self._edit("set", self._patches(patches), ("degree", degree))

    def set_low_degree(self, is_low: bool, patches: PatchIds | None = None) -> None:
        """Chooses the low-degree variant of three-sided CB patches."""
        self._edit("set", self._patches(patches), ("low_degree", is_low))

    def set_quadratic(self, is_quadratic: bool, patches: PatchIds | None = None) -> None:
        """Chooses quadratic ribbons for Kato's patch."""
        self._edit("set", self._patches(patches), ("quadratic", is_quadratic))

    def make_bezier_frame(self, degree: int, patches: PatchIds | None = None) -> None:
        """Makes boundaries and ribbons a Bézier frame of this degree, as exact conversion needs."""
        self._edit("set", self._patches(patches), ("bezier_frame", degree))

    def reset_interior(self, patches: PatchIds | None = None) -> None:
        """Takes the center and the interior control points back to their defaults."""
        self._edit("set", self._patches(patches), ("reset_interior", None))

    def reset_ribbons(self, patches: PatchIds | None = None) -> None:
        """Takes the ribbons back to their defaults."""
        self._edit("set", self._patches(patches), ("reset_ribbons", None))

    def rename_patch(self, patch: PatchId, name: str) -> None:
        """Names a patch, for lists, warnings and exported faces."""
        self._edit("set", [patch], ("name", name))

    def set_continuity(self, continuity: Continuity, curves: CurveIds | None = None) -> None:
        """Asks the patches on curves to meet in a crease, with tangent planes, or with curvature too; by default on all."""
        self._edit("set_continuity", ids_of(self.curve_ids() if curves is None else curves), continuity)

    def fit(
        self,
        mesh: ReferenceMesh,
        patches: PatchIds | None = None,
        *,
        tolerance: float | None = None,
        max_degree: int = 9,
        smoothness: float = 0,
        move_curves: bool = False,
    ) -> Improvement:
        """Brings patches near to a mesh, from the closest fit at a `smoothness` of 0 to the smoothest at 1.

        `move_curves` first lays their curves onto the mesh. Nets are elevated up to `max_degree`, until the `tolerance` is met.
        """
        options = {"tolerance": tolerance, "max_degree": max_degree, "smoothness": smoothness, "move_curves": move_curves}
        improvement: Improvement = self._edit("fit", self._patches(patches), mesh._native, options)
        return improvement

    def fair(self, patches: PatchIds | None = None) -> Improvement:
        """Gives the papers' patches the least variation of mean curvature that they can have."""
        improvement: Improvement = self._edit("fair", self._patches(patches))
        return improvement

    def match_fair_surface(self, patches: PatchIds | None = None) -> Improvement:
        """Brings the papers' patches as near to the fair spline on their loops as their schemes allow."""
        improvement: Improvement = self._edit("match_fair_surface", self._patches(patches))
        return improvement

    def measure(self, scheme: Scheme, patches: PatchIds | None = None, mesh: ReferenceMesh | None = None) -> Figures:
        """Measures patches as they would be in a scheme, and against a mesh if one is given. The scene stays as it is."""
        figures: Figures = self._native.measure(self._patches(patches), scheme, mesh and mesh._native)
        return figures
