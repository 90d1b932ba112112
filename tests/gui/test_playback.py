"""A transient with a table in time, played in the window."""

import csv

import pytest
from PySide6.QtCore import QPointF

from fegui.shipped import EXAMPLES


def test_a_transient_plays_and_follows_the_cursor_of_its_charts(user, tmp_path):
    bench, history = user.bench, user.bench.output.history
    user.open(EXAMPLES / "heated_slab.toml")
    user.session.set_value(("studies", "soak", "end"), "4 s")
    user.session.set_value(("studies", "soak", "adapt", "max_level"), 2)
    user.click_item("conditions", 0)
    editor = bench.properties.form.editors["value"]
    user.click(editor.switch)
    user.type("20", into=editor.table.findChildren(type(editor.single))[1].field)
    user.press("solve")
    user.wait_for_jobs()
    timeline = user.workspace.data.current_results["soak"].timeline
    assert bench.stepper.caption.text() == "t = 4 s"

    shown = {}

    def watch():
        result = bench.stage.scene.result
        legend = user.session.view.look.limits_of(result)
        shown[result.summary["time"]] = result.fields["temperature"].max(), legend

    bench.stage.refreshed.connect(watch)
    user.click(bench.stepper.play)
    user.wait_until(lambda: len(shown) > 1 and not bench.stepper.is_playing)
    assert min(shown) < 1 and max(shown) == 4
    assert len({legend for _, legend in shown.values()}) == 1
    for time, (hottest, _) in shown.items():
        assert hottest == pytest.approx(293.15 + 100 * min(time, 1))

    plot = history.plots[0]
    middle = plot.getViewBox().viewRect().center().y()
    start, end = (plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(t, middle))) for t in (3, 1))
    user.drag(start, end, on=plot)
    time = bench.stage.scene.result.summary["time"]
    assert time == pytest.approx(1, abs=0.1)
    assert [cursor.value() for cursor in history.cursors] == pytest.approx([time] * 4)

    user.window.named_actions["export.history"].trigger()
    user.give_path(tmp_path / "history.csv")
    headings, *rows = csv.reader((tmp_path / "history.csv").read_text("utf-8-sig").splitlines())
    assert headings[0] == "Time (s)"
    assert [float(row[0]) for row in rows] == pytest.approx(timeline.times)
