"""From an empty window to a solved bracket, by mouse."""

import math

import pytest

import fegui

CORNERS = [(0, 0), (90, 0), (90, 20), (25, 20), (25, 70), (0, 70)]
FILLET, HOLE, THICKNESS, LOAD = 6, 4, 5, 800
AREA = 90 * 20 + 25 * 50 + (1 - math.pi / 4) * FILLET**2 - math.pi * HOLE**2


def test_an_l_bracket_is_drawn_solved_changed_and_solved_again(user, tmp_path):
    user.window.named_actions["new.plane"].trigger()
    user.settle()
    user.press("sketch")
    for x, y in [*CORNERS, CORNERS[0]]:
        user.click_at(x + 0.6, y - 0.5)  # a little off: snapping puts it right
    user.press("sketch.circle")
    user.click_at(75, 10)
    user.type(f"{HOLE}")
    user.press("sketch.fillet")
    user.type(f"{FILLET / 10} cm")
    user.click_at(25, 20)
    user.press("sketch.finish")
    user.wait_for_jobs()

    user.click_at(12, 70)
    user.press("condition.fixed")
    user.click_at(75, 10 + HOLE)
    user.press("condition.force")
    user.keys("Tab")
    user.type(f"-{LOAD}")
    user.press("add.material")
    user.type("6061", into=user.dialog().search)
    user.type(f"{THICKNESS}", into=user.field("thickness"))

    def solve_and_balance(hole_x):
        user.press("solve")
        user.wait_for_jobs()
        assert not user.workspace.problems
        fixed, force, _ = user.bench.output.tables.table().rows
        assert fixed == pytest.approx(("Fixed", 0, LOAD, LOAD * hole_x / 1000), abs=1e-3)
        assert force == pytest.approx(("Force", 0, -LOAD, -LOAD * hole_x / 1000), abs=1e-3)
        assert user.session.result.cell_totals["volume"].sum() * 1e9 == pytest.approx(AREA * THICKNESS, rel=1e-4)

    solve_and_balance(75)
    user.press("sketch")
    user.drag(user.pixel((75, 10)), user.pixel((55, 10)))
    user.press("sketch.finish")
    user.wait_for_jobs()
    assert not user.workspace.data.current_results
    solve_and_balance(55)

    user.keys("Ctrl+S")
    user.give_path(tmp_path / "bracket.fegui")
    reaction = fegui.load(tmp_path / "bracket.fegui").solve().probe(read="reaction", over="fixed_edge")
    assert reaction == pytest.approx([0, LOAD], abs=1e-3)


def test_escape_cancels_and_a_sketch_extrudes(user):
    user.keys("Ctrl+N")
    user.press("sketch")
    user.click_at(10, 10)
    user.click_at(50, 10)
    user.keys("Esc")
    assert not user.session.model.features and not user.session.sketcher.marks

    user.press("sketch.rectangle")
    user.click_at(0, 0)
    user.type("2 in, 30")
    user.window.named_actions["feature.extrude"].trigger()
    user.settle()
    user.type("7", into=user.field("by", 2))
    user.wait_for_jobs()
    assert user.workspace.data.current_outline.entities[0].measure * 1e9 == pytest.approx(50.8 * 30 * 7)
