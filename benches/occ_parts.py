"""Times Open CASCADE on CAD parts, and prints the best of several runs in seconds.

occ_parts.py fill FILE g1|g2      filling the one hole of a STEP file, without reading or writing
occ_parts.py mesh FILE DISTANCE   reading a STEP file, and meshing it to that deflection in millimetres
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeFilling
from OCP.GeomAbs import GeomAbs_C1, GeomAbs_G1
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

RUNS = 5
# The filling takes an enumerator's number for the order of contact, so C1, the third, is how to ask it for G2.
ORDERS = {"g1": GeomAbs_G1, "g2": GeomAbs_C1}
# Its default, in radians.
ANGULAR_DEFLECTION = 0.5


def read(path: str) -> Any:
    reader = STEPControl_Reader()
    reader.ReadFile(path)
    reader.TransferRoots()
    return reader.OneShape()


def parts(shape: Any, kind: Any) -> Iterator[Any]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def rim(shell: Any) -> list[tuple[Any, Any]]:
    """The edges that are used only once, each with its face."""
    faces = [TopoDS.Face(face) for face in parts(shell, TopAbs_FACE)]
    uses = [(TopoDS.Edge(edge), face) for face in faces for edge in parts(face, TopAbs_EDGE)]
    free = [(edge, face) for edge, face in uses if sum(edge.IsSame(other) for other, _ in uses) == 1]
    return [(edge, face) for edge, face in free if not BRep_Tool.Degenerated_s(edge)]


def fill(edges: list[tuple[Any, Any]], continuity: str) -> None:
    filling = BRepOffsetAPI_MakeFilling()
    for edge, face in edges:
        filling.Add(edge, face, ORDERS[continuity])
    # An attempt counts, whether or not a surface comes of it.
    with suppress(Exception):
        filling.Build()


def best_seconds(work: Callable[[], object]) -> float:
    def seconds() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(seconds() for _ in range(RUNS))


if __name__ == "__main__":
    verb, path, setting = sys.argv[1:]
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    if verb == "fill":
        edges = rim(read(path))
        print(best_seconds(lambda: fill(edges, setting)))
    else:
        print(best_seconds(lambda: BRepMesh_IncrementalMesh(read(path), float(setting), False, ANGULAR_DEFLECTION, True)))
