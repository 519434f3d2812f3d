"""The add-on in real FreeCAD: each feature is made, its source edited, and the document saved and opened again.

Run by `freecadcmd`, which swallows exceptions, so the last line that it prints is the verdict.
"""

import math
import tempfile
from pathlib import Path

import FreeCAD
import Part
from FreeCAD import Vector
from freecad.polypatch_workbench.features import Fill, Heal, Surface, Thicken, create


def check(feature, volume, tolerance=1e-6):
    feature.Document.recompute()
    shape = feature.Shape
    assert feature.isValid(), f"{feature.Name}: {feature.getStatusString()}"
    assert shape.ShapeType == "Solid" and shape.isValid(), f"{feature.Name} is no valid solid"
    assert math.isclose(shape.Volume, volume, rel_tol=tolerance), f"{feature.Name}: {shape.Volume}, not {volume}"
    print(f"{feature.Name}: {shape.Volume:.3f} mm3, expected {volume:.3f}")


def face_at(source, point):
    distances = [face.distToShape(Part.Vertex(Vector(*point)))[0] for face in source.Shape.Faces]
    return f"Face{distances.index(min(distances)) + 1}"


def add(document, kind, name, **values):
    added = document.addObject(kind, name)
    for key, value in values.items():
        setattr(added, key, value)
    document.recompute()
    return added


def cone(lower, upper):
    return math.pi * 30 * (lower**2 + lower * upper + upper**2) / 3


def ball(radius):
    return 4 / 3 * math.pi * radius**3


document = FreeCAD.newDocument()

lower = add(document, "Sketcher::SketchObject", "Lower")
lower.addGeometry(Part.Circle(Vector(), Vector(0, 0, 1), 20))
upper = add(document, "Part::Circle", "Upper", Radius=10, Placement=FreeCAD.Placement(Vector(0, 0, 30), FreeCAD.Rotation()))
surface = create(Surface, [(lower, []), (upper, [])])
surface.Close = True
check(surface, cone(20, 10), 1e-3)
upper.Radius = 15
check(surface, cone(20, 15), 1e-3)

sphere = add(document, "Part::Sphere", "Sphere", Radius=20, Angle2=60)
fill = create(Fill, [(sphere, [face_at(sphere, (0, 0, 30))])])
fill.Continuity = "G2"
check(fill, ball(20), 1e-3)
sphere.Radius = 25
check(fill, ball(25), 1e-3)

box = add(document, "Part::Box", "Box", Length=30, Width=20, Height=10)
drill = add(document, "Part::Cylinder", "Drill", Radius=3, Height=50, Placement=FreeCAD.Placement(Vector(15, 10, -5), FreeCAD.Rotation()))
drilled = add(document, "Part::Cut", "Drilled", Base=box, Tool=drill)
heal = create(Heal, [(drilled, [face_at(drilled, (18, 10, 5))])])
check(heal, 6000)
box.Height = 12
check(heal, 7200)

# On a feature of ours, whose faces are made anew each time, and on a body that is moved.
thicken = create(Thicken, [(heal, [face_at(heal, (15, 10, 12))])])
check(thicken, 7200 - 28 * 18 * 11)
box.Length, thicken.Wall = 40, 2
check(thicken, 9600 - 36 * 16 * 10)
drilled.Placement = FreeCAD.Placement(Vector(100, 0, 0), FreeCAD.Rotation(Vector(0, 0, 1), 90))
check(thicken, 9600 - 36 * 16 * 10)
assert (thicken.Shape.BoundBox.Center - Vector(90, 20, 6)).Length < 1e-6

thicken.Wall = 50
document.recompute()
assert not thicken.isValid() and "wall" in thicken.getStatusString().lower(), thicken.getStatusString()
thicken.Wall = 2
check(thicken, 9600 - 36 * 16 * 10)

with tempfile.TemporaryDirectory() as folder:
    path = str(Path(folder, "features.FCStd"))
    document.saveAs(path)
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.openDocument(path)
    document.Upper.Radius, document.Sphere.Radius, document.Box.Width = 12, 15, 30
    check(document.Surface, cone(20, 12), 1e-3)
    check(document.Fill, ball(15), 1e-3)
    check(document.Heal, 14400)
    check(document.Thicken, 14400 - 36 * 26 * 10)

print("All features hold")
