"""Undo and Escape in the middle of things, and state that must not outlive its subject."""

import math

import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

from fegui.shipped import EXAMPLES


def start(user, space, *commands):
    for name in (f"new.{space}", *commands):
        user.window.named_actions[name].trigger()
        user.wait_for_jobs()


def test_a_field_gives_undo_back_to_the_window_and_escape_takes_back_typing(user):
    start(user, "plane", "feature.rectangle")
    before = user.session.model.document
    user.type("70", into=user.field("size"), enter=False)
    user.keys("Escape")
    assert user.session.model.document == before
    assert user.field("size").text() == "100 mm"
    user.type("70 mm", into=user.field("size"))
    assert user.session.model.document != before
    user.keys("Ctrl+Z")
    assert user.session.model.document == before
    assert user.field("size").text() == "100 mm"

    # Typing must not land in the name of the next item, merely because its form looks alike.
    user.window.named_actions["feature.rectangle"].trigger()
    user.wait_for_jobs()
    assert not any(user.field(key).hasFocus() for key in ("name", "size"))


def test_undo_while_drawing_takes_back_the_last_point_first(user):
    start(user, "plane", "add.parameter", "sketch.polyline")
    user.bench.viewport.setFocus()
    for point in ("0, 0", "length, 0"):
        user.type(point)
    user.keys("Ctrl+Z")
    assert len(user.session.sketcher.marks) == 1
    assert "length" in user.session.model.document["parameters"]
    user.keys("Ctrl+Z", "Ctrl+Z")
    assert not user.session.model.document.get("parameters")


def test_a_curved_face_is_refused_for_sketching(user):
    start(user, "3d", "feature.sphere")
    user.session.select([index for index, entity in enumerate(user.session.outline.entities) if entity.dim == 2])
    user.press("sketch")
    assert isinstance(box := user.dialog(), QMessageBox) and "flat face" in box.text()
    assert user.session.view.mode == "model"


def test_a_range_stays_with_its_study_and_news_with_its_project(user):
    user.window.importer.take(EXAMPLES / "steam_flange.toml", as_new=True)
    user.wait_for_jobs()
    user.press("solve")
    user.wait_for_jobs()
    user.type("20", into=user.bench.result_panel.high)
    assert user.session.view.look.limits
    heat = next(name for name, result in user.workspace.results.items() if result.physics == "heat")
    user.click_item("studies", heat)
    assert user.session.view.look.limits is None

    user.session.set_value(("materials", "steel", "young"), "210 mm")
    user.press("solve")
    assert "Problems" in user.bench.hints.hint.text()
    assert user.window.status.hovered.text().startswith('Error: "210 mm"')
    user.keys("Ctrl+N")
    user.click(user.dialog().button(QMessageBox.StandardButton.Discard))
    assert not QApplication.activeModalWidget()
    assert not user.window.status.hovered.text()


def test_a_boss_that_is_subtracted_turns_inward_and_cuts(user):
    start(user, "3d", "feature.box")
    user.click_at(50, 25, 20)
    user.press("sketch")
    user.press("sketch.circle")
    user.bench.viewport.setFocus()
    for entry in ("40, 20", "8"):
        user.type(entry)
    user.wait_for_jobs()
    user.press("sketch.finish")
    assert "extrude" in user.bench.hints.hint.text()
    for command in ("feature.extrude", "feature.subtract"):
        user.window.named_actions[command].trigger()
        user.wait_for_jobs()
    [solid] = [entity for entity in user.session.outline.entities if entity.dim == 3]
    assert solid.measure * 1e9 == pytest.approx((100 * 50 - math.pi * 8**2) * 20, rel=1e-3)
