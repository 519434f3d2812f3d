"""What Open CASCADE makes of exported files: cad_report.py FILE... prints one line of JSON for each.

If FILE.points exists, `distance` is how far its farthest "x y z" line lies from the model.
With --validity before the files, the measurements are left out, which take minutes on a large model.
"""

import json
import math
import sys
from pathlib import Path

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_MakeVertex, BRepBuilderAPI_Sewing
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepGProp import BRepGProp
from OCP.BRepLProp import BRepLProp_SLProps
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GeomAbs import GeomAbs_BSplineSurface, GeomAbs_Plane
from OCP.gp import gp_Pnt, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.IGESControl import IGESControl_Reader
from OCP.Message import Message
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_REVERSED, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from strict_judges import INVALID, SAME_VOLUME, objections, read_as_written, volume

# The mesh that sizes a shape, relative to its edges and in angle. It can only make the box smaller than it is.
BOX_DEFLECTION = 0.01
BOX_RADIANS = 0.3
# An edge with a larger crease is taken to be sharp on purpose.
SHARP_DEGREES = 10


def read_iges(path):
    reader = IGESControl_Reader()
    reader.ReadFile(str(path))
    reader.TransferRoots()
    return reader.OneShape()


def sewn(faces):
    """IGES faces do not share their edges until they are sewn."""
    seams = BRepBuilderAPI_Sewing(1e-5)
    seams.Add(faces)
    seams.Perform()
    return seams.SewedShape()


def iges_objections(faces, shell, is_closed):
    """Sewing turns faces to agree. Only if all faced outward already do they enclose as much without it."""
    is_turned = is_closed and not math.isclose(volume(faces), abs(volume(shell)), rel_tol=SAME_VOLUME)
    return [INVALID] * (not BRepCheck_Analyzer(shell).IsValid()) + ["a face is turned inward"] * is_turned


def children(shape, kind, cast):
    found, walk = [], TopExp_Explorer(shape, kind)
    while walk.More():
        found.append(cast(walk.Current()))
        walk.Next()
    return found


def along(edge, face):
    """The outward normal and the mean curvature, at points of an edge."""
    trace, probe = BRepAdaptor_Curve2d(edge, face), BRepLProp_SLProps(BRepAdaptor_Surface(face), 2, 1e-14)
    start, length = trace.FirstParameter(), trace.LastParameter() - trace.FirstParameter()
    sign = -1.0 if face.Orientation() == TopAbs_REVERSED else 1.0
    for k in range(25):
        at = trace.Value(start + length * (k + 0.5) / 25)
        probe.SetParameters(at.X(), at.Y())
        yield gp_Vec(probe.Normal()) * sign, probe.MeanCurvature() * sign if probe.IsCurvatureDefined() else 0.0


def joint(uses, diagonal):
    """The crease in degrees, and the jump in mean curvature as a share of the largest on the edge."""
    pairs = list(zip(along(*uses[0]), along(*uses[1]), strict=True))
    largest = max(1 / diagonal, *(abs(mean) for pair in pairs for _, mean in pair))
    return max(math.degrees(a[0].Angle(b[0])) for a, b in pairs), max(abs(a[1] - b[1]) for a, b in pairs) / largest


def inner_crease(face):
    """The largest angle in degrees across a knot line of full multiplicity."""
    surface, angles = face.BSpline(), [0.0]
    probe = BRepLProp_SLProps(face, 1, 1e-14)
    u0, u1, v0, v1 = surface.Bounds()

    def normal(u, v):
        probe.SetParameters(u, v)
        return gp_Vec(probe.Normal())

    for share in ((k + 0.5) / 25 for k in range(25)):
        u, v, step = u0 + (u1 - u0) * share, v0 + (v1 - v0) * share, 1e-8
        for k in range(2, surface.NbUKnots()):
            if surface.UMultiplicity(k) >= surface.UDegree():
                angles.append(normal(surface.UKnot(k) - step, v).Angle(normal(surface.UKnot(k) + step, v)))
        for k in range(2, surface.NbVKnots()):
            if surface.VMultiplicity(k) >= surface.VDegree():
                angles.append(normal(u, surface.VKnot(k) - step).Angle(normal(u, surface.VKnot(k) + step)))
    return math.degrees(max(angles))


def wire_length(shape):
    length, walk = 0.0, TopExp_Explorer(shape, TopAbs_EDGE, TopAbs_FACE)
    while walk.More():
        properties = GProp_GProps()
        BRepGProp.LinearProperties_s(walk.Current(), properties)
        length += properties.Mass()
        walk.Next()
    return length


def diagonal_of(shape):
    """Of a mesh's nodes, which lie on the shape. Open CASCADE's exact box takes longer than all else together."""
    copy, box = BRepBuilderAPI_Copy(shape, False).Shape(), Bnd_Box()
    BRepMesh_IncrementalMesh(copy, BOX_DEFLECTION, True, BOX_RADIANS)
    for face in children(copy, TopAbs_FACE, TopoDS.Face):
        mesh = BRep_Tool.Triangulation_s(face, place := TopLoc_Location())
        for k in range(mesh.NbNodes() if mesh else 0):
            box.Add(mesh.Node(k + 1).Transformed(place.Transformation()))
    return math.sqrt(box.SquareExtent())


def mass(shape, measure):
    properties = GProp_GProps()
    measure(shape, properties, 1e-8)
    return properties.Mass()


def report(path, only_validity):
    is_step = path.suffix == ".step"
    as_read = read_as_written(path) if is_step else read_iges(path)
    shape = as_read if is_step else sewn(as_read)
    faces = children(shape, TopAbs_FACE, TopoDS.Face)
    users = {}
    for face in faces:
        for edge in children(face, TopAbs_EDGE, TopoDS.Edge):
            if not BRep_Tool.Degenerated_s(edge):
                users.setdefault(hash(edge), []).append((edge, face))
    is_closed = all(len(uses) == 2 for uses in users.values())
    objected = objections(path, shape=shape) if is_step else iges_objections(as_read, shape, is_closed)
    validity = {
        "objections": objected,
        "valid": bool(faces) and INVALID not in objected,
        "edge_tolerance": max(BRep_Tool.Tolerance_s(uses[0][0]) for uses in users.values()),
    }
    if only_validity:
        return validity
    diagonal = diagonal_of(shape)
    joints = [joint(uses, diagonal) for uses in users.values() if len(uses) == 2]
    smooth = [(crease, jump) for crease, jump in joints if crease < SHARP_DEGREES]
    splines = [surface for surface in map(BRepAdaptor_Surface, faces) if surface.GetType() == GeomAbs_BSplineSurface]
    points = path.with_name(path.name + ".points")
    lines = points.read_text().splitlines() if points.exists() else []
    vertices = [BRepBuilderAPI_MakeVertex(gp_Pnt(*map(float, line.split()[:3]))).Vertex() for line in lines]
    return validity | {
        "faces": len(faces),
        "solids": len(children(shape, TopAbs_SOLID, TopoDS.Solid)),
        "free_edges": sum(len(uses) == 1 for uses in users.values()),
        "degree": max((max(surface.UDegree(), surface.VDegree()) for surface in splines), default=1),
        "planes": sum(BRepAdaptor_Surface(face).GetType() == GeomAbs_Plane for face in faces),
        "poles": sum(surface.NbUPoles() * surface.NbVPoles() for surface in splines),
        "diagonal": diagonal,
        "crease": max((crease for crease, _ in joints), default=0.0),
        "smooth_crease": max((crease for crease, _ in smooth), default=0.0),
        "curvature_jump": max((jump for _, jump in smooth), default=0.0),
        "inner_crease": max(map(inner_crease, splines), default=0.0),
        "wire_length": wire_length(shape),
        "area": mass(shape, BRepGProp.SurfaceProperties_s),
        "volume": mass(shape, BRepGProp.VolumeProperties_s),
        "distance": max((min(BRepExtrema_DistShapeShape(v, face).Value() for face in faces) for v in vertices), default=0.0),
    }


Message.DefaultMessenger_s().ChangePrinters().Clear()
only_validity = sys.argv[1] == "--validity"
for name in sys.argv[1 + only_validity :]:
    print(json.dumps(report(Path(name), only_validity)))
