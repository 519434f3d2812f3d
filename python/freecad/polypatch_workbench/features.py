"""The parametric features. Saved documents name this module and its classes, so they keep their names."""

import warnings
from typing import Any, ClassVar

import FreeCAD
import polypatch

GROUP = "Polypatch"
AUTOMATIC = "automatic"
# Curves that come nearer than so many millimetres were meant to meet.
TOUCHING = 0.1


class Feature:
    """What FreeCAD calls to recompute one object. All state is in that object's properties."""

    summary: ClassVar[str]
    """The tooltip of its command."""

    def add_properties(self, feature: Any) -> None:
        raise NotImplementedError

    def take_selection(self, feature: Any, selection: list[tuple[Any, list[str]]]) -> None:
        raise NotImplementedError

    def sources(self, feature: Any) -> list[Any]:
        """The objects that the tree shows beneath it."""
        raise NotImplementedError

    def shape(self, feature: Any) -> Any:
        raise NotImplementedError

    def execute(self, feature: Any) -> None:
        """An exception marks the feature in the tree, with its message, and leaves the last good shape."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", polypatch.PolypatchWarning)
            feature.Shape = self.shape(feature)
        for warning in caught:
            FreeCAD.Console.PrintWarning(f"{feature.Label}: {warning.message}\n")

    def dumps(self) -> None:
        return None

    def loads(self, state: None) -> None:
        pass


def add(feature: Any, kind: str, name: str, value: Any, tooltip: str) -> None:
    feature.addProperty(f"App::Property{kind}", name, GROUP, tooltip)
    if value is not None:
        setattr(feature, name, value)


def add_surface_choices(feature: Any, continuity: str) -> None:
    add(feature, "Enumeration", "Scheme", [AUTOMATIC, *polypatch.SCHEMES], "How each loop is filled")
    add(feature, "Enumeration", "Continuity", ["G0", "G1", "G2"], "Whether patches meet in a crease, tangentially, or with curvature too")
    feature.Continuity = continuity


def surface_choices(feature: Any) -> dict[str, Any]:
    return {"scheme": None if feature.Scheme == AUTOMATIC else feature.Scheme, "continuity": feature.Continuity.lower()}


def shape_of(source: Any, element: str = "") -> Any:
    """Of an object, or of one of its faces or edges. This follows links too."""
    import Part

    shape = Part.getShape(source, element, needSubElement=bool(element))
    if shape.isNull():
        raise polypatch.NotFoundError(f"{source.Label} has no {element or 'shape'}")
    return shape


class Surface(Feature):
    summary = "Fill the loops of the selected sketches, curves or edges with a fair surface"

    def add_properties(self, feature: Any) -> None:
        add(feature, "LinkSubList", "Curves", None, "The sketches, curves or edges")
        add_surface_choices(feature, "G2")
        add(feature, "Bool", "Loft", False, "Skin sections that no guide connects")
        add(feature, "Bool", "Periodic", False, "Close that loft into a ring")
        add(feature, "Bool", "Close", False, "Fill the last openings too, to make a solid")

    def take_selection(self, feature: Any, selection: list[tuple[Any, list[str]]]) -> None:
        feature.Curves = [(source, elements or [""]) for source, elements in selection]
        # Nobody selects separate sections to have each filled alone.
        shapes = self.curves(feature)
        feature.Loft = len(shapes) > 1 and all(a.distToShape(b)[0] > TOUCHING for k, a in enumerate(shapes) for b in shapes[:k])

    def sources(self, feature: Any) -> list[Any]:
        return [source for source, elements in feature.Curves if not any(elements)]

    def curves(self, feature: Any) -> list[Any]:
        return [shape_of(source, element) for source, elements in feature.Curves for element in elements or [""]]

    def shape(self, feature: Any) -> Any:
        options = {"loft": feature.Loft, "periodic": feature.Loft and feature.Periodic, "close": feature.Close}
        return polypatch.surface(self.curves(feature), **options, **surface_choices(feature))


class OnBody(Feature):
    """A feature on one object, and on some of its faces or edges."""

    selection_tooltip: ClassVar[str]

    def add_properties(self, feature: Any) -> None:
        add(feature, "LinkSub", "Source", None, self.selection_tooltip)

    def take_selection(self, feature: Any, selection: list[tuple[Any, list[str]]]) -> None:
        if len(selection) != 1:
            raise polypatch.InvalidValueError("select one object, or faces or edges of one")
        feature.Source = selection[0]

    def sources(self, feature: Any) -> list[Any]:
        return [feature.Source[0]] if feature.Source else []

    def body(self, feature: Any) -> Any:
        if not feature.Source:
            raise polypatch.NotFoundError("its source has been deleted")
        return shape_of(feature.Source[0])

    def picked(self, feature: Any, kind: str) -> list[Any]:
        source, elements = feature.Source
        return [shape for shape in (shape_of(source, element) for element in elements if element) if shape.ShapeType == kind]

    def holes(self, feature: Any) -> list[Any] | None:
        """Those on the picked edges. All are meant only if nothing is picked."""
        return self.picked(feature, "Edge") if any(feature.Source[1]) else None


class Fill(OnBody):
    summary = "Fill the holes of the selected object smoothly: all, those on selected edges, or in place of selected faces"
    selection_tooltip = "The object, with edges of the holes to fill, and faces to replace"

    def add_properties(self, feature: Any) -> None:
        super().add_properties(feature)
        add_surface_choices(feature, "G1")

    def shape(self, feature: Any) -> Any:
        return polypatch.fill(self.body(feature), self.holes(feature), replace=self.picked(feature, "Face"), **surface_choices(feature))


class Heal(OnBody):
    summary = "Restore what the selected object has lost, or remove the features that the selected faces belong to"
    selection_tooltip = "The object, with edges of the holes to close, and faces of the features to remove"

    def shape(self, feature: Any) -> Any:
        return polypatch.heal(self.body(feature), self.holes(feature), remove=self.picked(feature, "Face"))


class Thicken(OnBody):
    summary = "Give the selected sheet a wall, or hollow the selected solid, open at the selected faces"
    selection_tooltip = "The object, with the faces to leave open"

    def add_properties(self, feature: Any) -> None:
        super().add_properties(feature)
        add(feature, "Length", "Wall", 1.0, "The thickness")
        add(feature, "Bool", "Outward", False, "Put the wall outside the surface")

    def shape(self, feature: Any) -> Any:
        body = self.body(feature)
        # A click on a sheet of one face selects that face, and means the sheet.
        mouths = self.picked(feature, "Face") if len(body.Faces) > 1 else []
        return polypatch.thicken(body, feature.Wall.Value, mouths, outward=feature.Outward)


FEATURES: list[type[Feature]] = [Surface, Fill, Heal, Thicken]


def create(kind: type[Feature], selection: list[tuple[Any, list[str]]]) -> Any:
    """Adds a feature to the document of the selected objects. Each comes with names such as "Face3", or with none for all of it."""
    document = selection[0][0].Document
    feature = document.addObject("Part::FeaturePython", kind.__name__)
    try:
        feature.Proxy = proxy = kind()
        proxy.add_properties(feature)
        proxy.take_selection(feature, selection)
    except polypatch.PolypatchError:
        document.removeObject(feature.Name)
        raise
    if FreeCAD.GuiUp:
        from .commands import ViewProvider

        feature.ViewObject.Proxy = ViewProvider()
    return feature
