"""Open CASCADE's own shapes. The tests run with the version under CadQuery, and with the one under build123d."""

import polypatch
import pytest
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox
from OCP.gp import gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.Interface import Interface_Static
from OCP.STEPControl import STEPControl_Controller
from OCP.TopoDS import TopoDS_Shape, TopoDS_Solid


def volume(shape):
    assert BRepCheck_Analyzer(shape).IsValid()
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties)
    return properties.Mass()


def test_a_solid_comes_back_as_one_and_nothing_is_printed(capfd):
    hollow = polypatch.thicken(BRepPrimAPI_MakeBox(30, 20, 10).Shape(), 1, open=gp_Pnt(15, 10, 10))
    assert isinstance(hollow, TopoDS_Solid) and volume(hollow) == pytest.approx(6000 - 28 * 18 * 9)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("setting", ["write.step.unit", "xstep.cascade.unit"])
def test_the_units_of_an_earlier_export_neither_matter_nor_change(setting):
    STEPControl_Controller.Init_s()
    Interface_Static.SetCVal_s(setting, "INCH")
    try:
        assert volume(polypatch.thicken(BRepPrimAPI_MakeBox(30, 20, 10).Shape(), 1)) == pytest.approx(6000 - 28 * 18 * 8)
        assert Interface_Static.CVal_s(setting) == "INCH"
    finally:
        Interface_Static.SetCVal_s(setting, "MM")


def test_a_scene_becomes_a_shape_and_back(box):
    assert polypatch.Scene.from_shape(box.to_ocp()).verdict().volume == pytest.approx(32000)


def test_a_null_shape_is_refused():
    with pytest.raises(polypatch.InvalidValueError, match="empty"):
        polypatch.heal(TopoDS_Shape())
