"""A logo taken off a curved part in CadQuery. Writes plain.step."""

import cadquery as cq
import polypatch

grip = cq.Workplane("YZ").circle(20).extrude(40, both=True)
skin = grip.cut(cq.Workplane("YZ").circle(19).extrude(40, both=True))
bolt = cq.Workplane().polyline([(-14, 1), (-1, 7), (-2, 2), (14, -1), (1, -7), (2, -2)]).close().extrude(30)
branded = grip.cut(bolt.intersect(skin))

# Any face of the logo names all of it, and so does a point near one.
plain = polypatch.heal(branded, remove=(0, 0, 19))

plain.export("plain.step")
print(f"{branded.faces().size()} faces with the logo, and {plain.faces().size()} without")
