"""The shapes of CadQuery, build123d, OCP and FreeCAD. They pass as STEP, and no library is imported until one is met."""

from __future__ import annotations

import tempfile
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any


class Library(ABC):
    """How one library's shapes are taken apart, written and made."""

    @abstractmethod
    def shapes(self, value: Any, for_curves: bool) -> list[Any]:
        """The kernel's shapes that one of the library's objects stands for."""

    @abstractmethod
    def from_step(self, content: bytes, like: Any = None) -> Any:
        """`like` is what the caller gave, which the result is to resemble."""

    def to_step(self, shapes: list[Any]) -> bytes:
        from . import _ocp

        return _ocp.to_step(shapes)


class Ocp(Library):
    def shapes(self, value: Any, for_curves: bool) -> list[Any]:
        return [value]

    def from_step(self, content: bytes, like: Any = None) -> Any:
        from . import _ocp

        return _ocp.from_step(content)


class CadQuery(Library):
    def shapes(self, value: Any, for_curves: bool) -> list[Any]:
        import cadquery

        if isinstance(value, cadquery.Workplane):
            # Sections that were drawn one after another are pending, and only the last is on the stack.
            pending = [*value.ctx.pendingWires, *value.ctx.pendingEdges] if for_curves else []
            return [shape for own in pending or value.vals() for shape in self.shapes(own, for_curves)]
        if isinstance(value, cadquery.Sketch):
            return [own.wrapped for own in value]
        if isinstance(value, cadquery.Assembly):
            value = value.toCompound()
        return [value.wrapped] if isinstance(value, cadquery.Shape) else []

    def from_step(self, content: bytes, like: Any = None) -> Any:
        import cadquery

        shape = cadquery.Shape.cast(OCP.from_step(content))
        if not isinstance(like, cadquery.Workplane):
            return shape
        # A context of its own, or the sections that were used would still be pending.
        return cadquery.Workplane(like.plane, obj=shape)


class Build123d(Library):
    def shapes(self, value: Any, for_curves: bool) -> list[Any]:
        import build123d

        for builder, result in ((build123d.BuildPart, "part"), (build123d.BuildSketch, "sketch"), (build123d.BuildLine, "line")):
            if isinstance(value, builder):
                value = getattr(value, result)
        return [value.wrapped] if isinstance(value, build123d.Shape) and value else []

    def from_step(self, content: bytes, like: Any = None) -> Any:
        import build123d

        shape = build123d.Compound.cast(OCP.from_step(content))
        is_solid = len(shape.solids()) > 0 and len(shape.solids().faces()) == len(shape.faces())
        if is_solid and isinstance(like, build123d.Part | build123d.BuildPart):
            shape = build123d.Part(shape.solids())
        if isinstance(like, build123d.Shape):
            shape.label, shape.color = like.label, like.color
        return shape


class FreeCad(Library):
    """FreeCAD has its own build of Open CASCADE, which reads and writes only files."""

    def shapes(self, value: Any, for_curves: bool) -> list[Any]:
        return [] if value.isNull() else [value]

    def to_step(self, shapes: list[Any]) -> bytes:
        import Part

        # A shape's placement is written as an assembly's, and faces of different parts would not be sewn.
        content = [self.in_place(leaf) for shape in shapes for leaf in self.leaves(shape)]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "shape.step")
            Part.makeCompound(content).exportStep(str(path))
            return path.read_bytes()

    def from_step(self, content: bytes, like: Any = None) -> Any:
        import Part

        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "shape.step")
            path.write_bytes(content)
            bodies = [self.in_place(leaf) for leaf in self.leaves(Part.read(str(path))) if leaf.Faces]
        bodies = [body.Faces[0] if body.ShapeType == "Shell" and len(body.Faces) == 1 else body for body in bodies]
        return bodies[0] if len(bodies) == 1 else Part.makeCompound(bodies)

    def leaves(self, shape: Any) -> list[Any]:
        is_group = shape.ShapeType in ("Compound", "CompSolid")
        return [leaf for child in shape.childShapes() for leaf in self.leaves(child)] if is_group else [shape]

    @staticmethod
    def in_place(shape: Any) -> Any:
        """With its placement worked into its geometry."""
        if shape.Placement.isIdentity():
            return shape
        copy, matrix = shape.copy(), shape.Placement.toMatrix()
        copy.Placement = type(shape.Placement)()
        copy.transformShape(matrix, True)
        return copy


OCP, CADQUERY, BUILD123D, FREECAD = Ocp(), CadQuery(), Build123d(), FreeCad()


def library_of(value: Any) -> Library | None:
    """That of a shape, or of one of a class derived from a shape's. Lists have none."""
    for kind in () if isinstance(value, list) else type(value).__mro__:
        package = kind.__module__.partition(".")[0]
        if kind.__name__ == "TopoDS_Shape":
            return OCP
        if (package, kind.__name__) == ("Part", "Shape"):
            return FREECAD
        if package in ("cadquery", "build123d"):
            return CADQUERY if package == "cadquery" else BUILD123D
    return None
