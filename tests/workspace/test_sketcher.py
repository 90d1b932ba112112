"""What is drawn and typed, and the features that it becomes."""

import math

import numpy as np
import pytest

from fegui.errors import InputError
from fegui.meshing.meshes import make_outline
from fegui.meshing.regions import entities_of
from fegui.model import edits
from fegui.model.model import Model
from fegui.model.units import parse_unit
from fegui.workspace import shaping, typing_in
from fegui.workspace.sketch.sheet import Sheet
from fegui.workspace.sketch.sketcher import Sketcher

PIXEL = 3e-4


class Desk:
    def __init__(self, space="plane", **document):
        self.model = Model({"space": space, **document})
        self.sketcher = Sketcher(lambda: Sheet(self.model, "xy", 0), lambda _, document, __: self.set(document))

    def set(self, document):
        self.model = Model(document)

    def draw(self, tool, *steps):
        """Text is typed, and points in millimetres are clicked."""
        self.sketcher.use(tool)
        for step in steps:
            if isinstance(step, str):
                self.sketcher.type(step)
            else:
                self.sketcher.click(self.hover(step))

    def hover(self, point):
        self.sketcher.hover(at := np.array(point) / 1000, PIXEL, True)
        return at

    def drag(self, start, end):
        self.sketcher.use("select")
        assert self.sketcher.grab(self.hover(start))
        self.hover(end)
        self.sketcher.drop(moved=start != end)

    def measures(self):
        """Of the bodies, in millimetres."""
        dim = self.model.dim
        return sorted(entity.measure * 1000**dim for entity in make_outline(self.model).entities if entity.dim == dim)


def test_loose_lines_and_an_arc_close_into_a_face_in_any_order():
    desk = Desk()
    desk.draw("line", (0, 0), (40, 0), (40, 20), (0, 20), (0, 0), (0, 20))
    assert [feature.kind for feature in desk.model.features] == ["polyline"]
    desk.draw("arc", (40, 20), (40, 0), (50, 10))
    assert desk.measures() == pytest.approx([800 + 50 * math.pi])


def test_inner_outlines_are_holes_and_those_in_holes_are_islands():
    desk = Desk()
    desk.draw("circle", (20, 20), "5")
    desk.draw("rectangle", (0, 0), (100, 50))
    desk.draw("rectangle", (50, 10), (90, 40))
    desk.draw("circle", (70, 25), "5")
    assert desk.measures() == pytest.approx([25 * math.pi, 5000 - 1200 - 25 * math.pi])


def test_an_outline_that_touches_another_is_a_body_of_its_own():
    desk = Desk()
    desk.draw("rectangle", (0, 0), (40, 20), (40, 0), (50, 20))
    assert desk.measures() == pytest.approx([200, 800])


def test_a_hole_drawn_later_goes_through_the_extrusion():
    desk = Desk("3d")
    desk.draw("rectangle", (0, 0), (40, 20))
    desk.set(
        edits.with_item(
            desk.model.document, "geometry", {"kind": "extrude", "profile": "rectangle", "by": [0, 0, 0.01]}, "solid"
        )[0]
    )
    desk.draw("circle", (20, 10), "5")
    assert desk.measures() == pytest.approx([10 * (800 - 25 * math.pi)])
    desk.set(shaping.without_item(desk.model, ("geometry", 1)))
    assert desk.measures() == pytest.approx([8000])


def test_typed_lengths_keep_their_parameters():
    desk = Desk(parameters={"width": "40 mm"})
    desk.draw("polyline", "10, 0", "@width, 0", "1 in < 90")
    desk.hover((-20, 25.4))
    desk.sketcher.type("width")
    desk.sketcher.type("1 cm; 0")
    assert desk.measures() == pytest.approx([40 * 25.4])
    desk.set(edits.with_parameters(desk.model.document, {"width": "70 mm"}))
    assert desk.measures() == pytest.approx([70 * 25.4])


@pytest.mark.parametrize(
    ("point", "snapped", "how"),
    [
        ((41, 12.5), (42, 13), "point"),
        ((71, 14), (70, 13), "horizontal"),
        ((43, 61), (42, 60), "vertical"),
        ((21, 34), (20, 35), "grid"),
    ],
)
def test_snapping(point, snapped, how):
    desk = Desk()
    desk.draw("polyline", "42, 13")
    desk.hover(point)
    assert (desk.sketcher.cursor.mark.at * 1000, desk.sketcher.cursor.how) == (pytest.approx(snapped), how)


def test_dragging_a_corner_of_a_rectangle_keeps_the_opposite_one():
    desk = Desk()
    desk.draw("rectangle", (10, 10), (50, 30))
    desk.drag((10, 10), (20, -10))
    assert desk.model.features[0].vertices()[2] == pytest.approx((0.05, 0.03))
    assert desk.measures() == pytest.approx([30 * 40])


def test_a_region_stays_on_its_edge_when_a_point_is_deleted():
    desk = Desk()
    desk.draw("polyline", (0, 0), (20, -10), (40, 0), (40, 20), (0, 20), (0, 0))
    desk.set({**desk.model.document, "regions": {"top": {"edges": ["outline.edge3"]}}})
    desk.drag((20, -10), (20, -10))
    assert desk.sketcher.delete()
    outline = make_outline(desk.model)
    (top,) = outline.of_entities(entities_of(desk.model, "top", outline))
    assert outline.points[top.nodes, 1] == pytest.approx(0.02)
    assert desk.measures() == pytest.approx([800])


@pytest.mark.parametrize(
    ("tool", "steps", "words"),
    [
        ("polyline", [(0, 0), (40, 20), (40, 0), (0, 20), (0, 0)], "crosses itself"),
        ("rectangle", [(0, 0), (40, 0)], "width and a height"),
        ("circle", [(0, 0), "5 kg"], "length"),
        ("polyline", ["12"], "both coordinates"),
    ],
)
def test_what_cannot_be_drawn_is_refused(tool, steps, words):
    desk = Desk()
    with pytest.raises(InputError, match=words):
        desk.draw(tool, *steps)
    assert not desk.model.features


@pytest.mark.parametrize(
    ("typed", "unit", "si"),
    [
        ("5", "mm", 0.005),
        ("2,5", "mm", 0.0025),
        (" −1.5 ", "mm", -0.0015),
        ("1 in", "mm", 0.0254),
        ("100/4", "mm", 0.025),
        ("0", "°C", 273.15),
        (".5", "", 0.5),
    ],
)
def test_a_bare_number_is_in_the_unit_that_is_shown(typed, unit, si):
    model = Model({"space": "plane", "parameters": {"value": typing_in.stored(typed, parse_unit(unit))}})
    assert model.scope.parameters.values["value"] == pytest.approx(si)
