"""Open CASCADE's shapes to STEP and back, through OCP, which CadQuery and build123d are built on."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from OCP.BRep import BRep_Builder
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_Controller, STEPControl_Reader, STEPControl_StepModelType, STEPControl_Writer
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Iterator

from ._errors import InternalError, InvalidValueError

# Open CASCADE keeps these for the whole process, and an earlier export may have left others. One of the caller's units is
# one of ours, and faces that were moved one by one are still one part.
SETTINGS = {
    "xstep.cascade.unit": "MM",
    "write.step.unit": "MM",
    "write.step.assembly": "Off",
    "write.step.nonmanifold": "Off",
    "write.surfacecurve.mode": "On",
}
TRANSLATING = threading.Lock()


@contextmanager
def translator() -> Iterator[None]:
    """With our settings, and without the statistics that would be printed. Both are put back afterwards."""
    with TRANSLATING:
        STEPControl_Controller.Init_s()
        before = {name: Interface_Static.CVal_s(name) for name in SETTINGS}
        printers = [(printer, printer.GetTraceLevel()) for printer in Message.DefaultMessenger_s().Printers()]
        try:
            for name, value in SETTINGS.items():
                Interface_Static.SetCVal_s(name, value)
            for printer, _ in printers:
                printer.SetTraceLevel(Message_Gravity.Message_Fail)
            yield
        finally:
            for name, value in before.items():
                Interface_Static.SetCVal_s(name, value)
            for printer, level in printers:
                printer.SetTraceLevel(level)


def compound(shapes: list[Any]) -> Any:
    result, builder = TopoDS_Compound(), BRep_Builder()
    builder.MakeCompound(result)
    for shape in shapes:
        builder.Add(result, shape)
    return result


def children(shape: Any) -> Iterator[Any]:
    iterator = TopoDS_Iterator(shape)
    while iterator.More():
        yield iterator.Value()
        iterator.Next()


def leaves(shape: Any) -> Iterator[Any]:
    """All that is in a shape's compounds, however deep."""
    if shape.ShapeType() in (TopAbs_ShapeEnum.TopAbs_COMPOUND, TopAbs_ShapeEnum.TopAbs_COMPSOLID):
        for child in children(shape):
            yield from leaves(child)
    else:
        yield shape


def type_name(shape: Any) -> str:
    """Such as "Solid"."""
    return str(shape.ShapeType().name).removeprefix("TopAbs_").capitalize()


def downcast(shape: Any) -> Any:
    name = type_name(shape)
    return (getattr(TopoDS, name, None) or getattr(TopoDS, name + "_s"))(shape)


def to_step(shapes: list[Any]) -> bytes:
    content = [leaf for shape in shapes if shape is not None and not shape.IsNull() for leaf in leaves(shape)]
    if not content:
        raise InvalidValueError("the shape is empty")
    stream = io.BytesIO()
    with translator():
        writer = STEPControl_Writer()
        status = writer.Transfer(compound(content), STEPControl_StepModelType.STEPControl_AsIs)
        if status != IFSelect_ReturnStatus.IFSelect_RetDone:
            raise InvalidValueError("Open CASCADE cannot write the shape as STEP")
        writer.WriteStream(stream)
    return stream.getvalue()


def from_step(content: bytes) -> Any:
    """The solids and sheets, without curves that bound nothing. Only several make a compound."""
    with translator():
        reader = STEPControl_Reader()
        reader.ReadStream("polypatch.step", io.BytesIO(content))
        if reader.TransferRoots() == 0:
            raise InternalError("Open CASCADE cannot read the result")
        bodies = [leaf for leaf in leaves(reader.OneShape()) if type_name(leaf) in ("Solid", "Shell", "Face")]
    for index, body in enumerate(bodies):
        faces = list(children(body))
        if type_name(body) == "Shell" and len(faces) == 1 and not body.Closed():
            bodies[index] = faces[0]
    return downcast(bodies[0]) if len(bodies) == 1 else compound(bodies)
