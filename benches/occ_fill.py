"""Times Open CASCADE's filling of a .lop file's loop: occ_fill.py FILE prints the best of several runs, in seconds."""

import sys
import time
from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeFilling
from OCP.collections import Array1_double, Array1_gp_Pnt, Array1_int
from OCP.Geom import Geom_BSplineCurve
from OCP.GeomAbs import GeomAbs_C0
from OCP.gp import gp_Pnt


def array(kind: Any, values: list[Any]) -> Any:
    result = kind(1, len(values))
    for index, value in enumerate(values, 1):
        result.SetValue(index, value)
    return result


def edge(numbers: Iterator[float]) -> Any:
    degree = int(next(numbers))
    knots = [(knot, len(list(run))) for knot, run in groupby(islice(numbers, int(next(numbers))))]
    poles = [gp_Pnt(*islice(numbers, 3)) for _ in range(int(next(numbers)))]
    values, counts = array(Array1_double, [k for k, _ in knots]), array(Array1_int, [m for _, m in knots])
    return BRepBuilderAPI_MakeEdge(Geom_BSplineCurve(array(Array1_gp_Pnt, poles), values, counts, degree)).Edge()


def seconds_to_fill(edges: list[Any]) -> float:
    start, filling = time.perf_counter(), BRepOffsetAPI_MakeFilling()
    for side in edges:
        filling.Add(side, GeomAbs_C0)
    filling.Build()
    return time.perf_counter() - start


if __name__ == "__main__":
    stream = map(float, Path(sys.argv[1]).read_text().split())
    loop = [edge(stream) for _ in range(int(next(stream)))]
    print(min(seconds_to_fill(loop) for _ in range(10)))
