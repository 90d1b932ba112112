"""From an empty window to a solved frame, by mouse."""

import pytest
from PySide6.QtWidgets import QApplication, QScrollArea

from fegui.results.probing import at_points
from fegui.view.result_scene import ResultScene

SPAN, HEIGHT, LOAD = 6000, 4000, 5


def test_a_portal_frame_is_drawn_loaded_and_solved(user):
    user.window.named_actions["new.plane"].trigger()
    user.settle()
    user.press("sketch.members")
    for x, y in [(0, 0), (0, HEIGHT), (SPAN, HEIGHT), (SPAN, 0)]:
        user.click_at(x + 30, y - 20)  # a little off: snapping puts it right
    user.keys("Esc", "Esc")
    user.wait_for_jobs()

    for foot in (0, SPAN):
        user.click_at(foot, 0)
        user.press("condition.pinned")
    user.click_at(SPAN / 3, HEIGHT)
    user.press("condition.line_load")
    user.keys("Tab")
    user.type(f"-{LOAD} kN/m")
    user.press("add.material")
    user.type("structural", into=user.dialog().search)
    form = user.bench.properties.form
    user.choose(form.editors["shape"].box, "Tube")
    assert form.editors["wall"].isVisible() and not form.editors["width"].isVisible()
    user.type("80", into=user.field("diameter"))
    user.press("solve")
    user.wait_for_jobs()

    scene = user.bench.stage.scene
    assert isinstance(scene, ResultScene) and scene.reading.name == "moment_z"
    # Kleinlogel's two-hinged frame.
    free, knee = (LOAD * SPAN**2 / 1000 / divisor for divisor in (8, 4 * (2 * HEIGHT / SPAN + 3)))
    middle = at_points(scene.result, scene.reading, scene.result.body.mesh.points.max(axis=0)[None] * [0.5, 1])
    assert middle == pytest.approx([free - knee], rel=1e-3)


def click_first(user, cells):
    user.bench.properties.findChild(QScrollArea).ensureWidgetVisible(cells)
    user.click(cells.viewport(), cells.visualItemRect(cells.item(0, 0)).center())


def test_tables_take_a_paste_and_delete_removes_only_a_row(user):
    user.window.named_actions["new.plane"].trigger()
    user.window.named_actions["feature.frame"].trigger()
    user.settle()
    points, members = (user.bench.properties.form.editors[key].cells for key in ("points", "members"))
    for cells, text in ((points, "x\ty\n0\t0\n2 m\t0\n1000\t1500\n"), (members, "0\t1\n1\t2\n2\t0\n")):
        QApplication.clipboard().setText(text)
        click_first(user, cells)
        user.keys("Ctrl+V")
    (frame,) = user.session.model.features
    assert frame.points == ((0, 0), (2, 0), (1, 1.5)) and len(frame.members) == 3

    click_first(user, points)
    user.keys("Del")
    (frame,) = user.session.model.features
    assert (frame.points, frame.members) == (((2, 0), (1, 1.5)), ((0, 1),))
    user.wait_for_jobs()
