"""What two kernels object to in a STEP file when neither may mend its orientation.

strict_judges.py FILE... prints a JSON list of objections for each.

Open CASCADE turns faces, loops and solids the right way round as it reads them, so here it reads with that switched off.
Every solid then goes to pykentron too, which shares no code with it.
"""

import json
import sys
from functools import cache

import numpy as np
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.collections import DataMap_TCollection_AsciiString_TCollection_AsciiString as Parameters
from OCP.GProp import GProp_GProps
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader
from OCP.TCollection import TCollection_AsciiString
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from pykentron import importers

INVALID = "it is invalid as written"
ORIENTATION_FIXES = ["FixOrientationMode", "FixShellOrientationMode", "FixFaceOrientationMode"]
# The share by which the two kernels' volumes may differ, and to which Open CASCADE is asked to integrate.
SAME_VOLUME = 1e-3
INTEGRATION = 1e-5
# Areas that differ by a larger share are those of different faces.
SAME_AREA = 0.01
# A mesh this fine, as a share of the diagonal and in angle, loses a fifth of what volumes may differ by.
MESH_DEFLECTION = 1e-5
MESH_RADIANS = 0.1


def read_as_written(path):
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    reader, parameters = STEPControl_Reader(), Parameters()
    reader.ReadFile(str(path))
    for fix in ORIENTATION_FIXES:
        parameters.Bind(TCollection_AsciiString(f"FixShape.{fix}"), TCollection_AsciiString("0"))
    reader.SetShapeFixParameters(parameters)
    reader.TransferRoots()
    return reader.OneShape()


def volume(shape):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, INTEGRATION)
    return properties.Mass()


def volumes(shape):
    found, walk = [], TopExp_Explorer(shape, TopAbs_SOLID)
    while walk.More():
        found.append(volume(walk.Current()))
        walk.Next()
    return found


def meshed_volume(solid):
    points, triangles = solid.tessellate(MESH_DEFLECTION * solid.BoundingBox().DiagonalLength, MESH_RADIANS)
    corners = np.array([point.toTuple() for point in points])[np.array(triangles)]
    return np.linalg.det(corners - corners[0, 0]).sum() / 6


def second_opinion(path, expected):
    """Why pykentron does not find valid solids of these volumes, if it does not."""
    def agree(found):
        pairs = zip(sorted(found), sorted(expected), strict=True)
        return len(found) == len(expected) and all(abs(a / b - 1) < SAME_VOLUME for a, b in pairs)
    try:
        solids = importers.importStep(str(path)).solids().vals()
        if not all(solid.isValid() for solid in solids):
            return ["pykentron finds a solid invalid"]
        # Its integral over a wing is 0.5% off the true volume, where its own mesh is right, so that has the last word.
        found = [solid.Volume() for solid in solids]
        found = found if agree(found) else [meshed_volume(solid) for solid in solids]
    except Exception as error:  # noqa: BLE001 - it raises many kinds, and each is a refusal
        return [f"pykentron cannot read it: {error}"]
    return [] if agree(found) else [f"pykentron finds the volumes {found}, not {expected}"]


@cache
def is_misread(original):
    """Whether pykentron refuses a part, or finds other faces in it: a ball with one hole, it takes for the cap."""
    shape, area = read_as_written(original), GProp_GProps()
    BRepGProp.SurfaceProperties_s(shape, area, INTEGRATION)
    if second_opinion(original, volumes(shape)):
        return True
    return abs(importers.importStep(str(original)).val().Area() / area.Mass() - 1) > SAME_AREA


def objections(path, original=None, shape=None):
    """`original` is the part that the file was made from; where pykentron misreads that, it has no say. `shape` spares
    reading the file again."""
    shape = shape or read_as_written(path)
    expected = volumes(shape)
    found = [] if BRepCheck_Analyzer(shape).IsValid() else [INVALID]
    found += ["a solid is inside out"] * (not all(each > 0 for each in expected))
    second = second_opinion(path, expected) if expected else []
    if second and original and is_misread(original):
        return found
    return found + second


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(json.dumps(objections(name)))
