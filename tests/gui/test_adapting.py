"""Adapting a mesh from the panel, and looking back at the passes."""

import numpy as np
from PySide6.QtWidgets import QApplication, QFileDialog

from fegui.shipped import EXAMPLES


def test_adapting_to_a_tolerance_and_stepping_through_the_passes(user):
    bench, panel = user.bench, user.bench.adapt_panel
    user.open(EXAMPLES / "notched_plate.toml")
    user.click(bench.mesh_panel.to_adapt)
    user.type("4 %", into=panel.settings.parts["tolerance"].field)
    user.click(panel.adapt)
    user.wait_for_jobs()
    result = user.workspace.data.current_results["pull"]
    passes = len(result.passes) + 1
    assert result.summary["error_estimate"] <= 0.04 < result.passes[-1].summary["error_estimate"]
    assert "The tolerance is met" in panel.outcome.text()
    assert bench.stepper.caption.text() == f"Pass {passes} of {passes}"
    assert bench.output.history.isVisible() and len(bench.output.history.curves.abscissa) == passes
    scene = bench.stage.scene
    assert bench.viewport.canvas.camera.shows(scene.extent, *scene.kept_clear)

    last, cells = user.picture(), [result.body.mesh.cell_count]
    for _ in range(passes - 1):
        user.click(bench.stepper.back)
        cells.append(bench.stage.scene.mesh.cell_count)
    assert bench.stepper.caption.text() == f"Pass 1 of {passes}"
    assert (np.diff(cells) < 0).all() and cells[-1] == user.workspace.data.mesh.cell_count
    assert (user.picture() != last).any()

    user.click(panel.once)
    user.wait_for_jobs()
    assert bench.stepper.caption.text() == f"Pass {passes + 1} of {passes + 1}"

    user.keys("Ctrl+Z", "Ctrl+E")
    assert "Out of date" in user.dialog().text()
    user.keys("Escape")
    assert not QApplication.activeModalWidget()
    user.keys("Ctrl+E")
    user.click(next(button for button in user.dialog().buttons() if button.text() == "Export anyway"))
    assert isinstance(user.dialog(), QFileDialog)


def test_a_region_that_is_picked_for_refining_is_meshed_at_once(user):
    user.open(EXAMPLES / "notched_plate.toml")
    user.keys("F4")
    user.wait_for_jobs()
    before = user.workspace.data.mesh.cell_count
    user.click(user.bench.mesh_panel.to_adapt)
    user.click(user.bench.adapt_panel.by_hand)
    user.click_at(60, 15)
    user.wait_for_jobs()
    assert user.session.view.mode == "mesh"
    assert user.workspace.data.current_mesh.cell_count >= 4 * before
