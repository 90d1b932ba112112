"""Jobs, undo and out-of-date results."""

import copy
import random

import pytest

from fegui.files.projects import read_project
from fegui.files.starting import open_project
from fegui.model.conditions import CONDITIONS
from fegui.model.features import Circle, Move, Rectangle
from fegui.shipped import EXAMPLES


@pytest.fixture
def session(shared_session):
    shared_session.workspace.open(open_project(EXAMPLES / "strip_with_hole.toml"), "strip")
    shared_session.set_value(("mesh", "local", 0, "size"), "2 mm")
    shared_session.finish_jobs()
    return shared_session


def test_an_edit_during_a_solve_makes_its_result_stale_until_undone(session):
    workspace = session.workspace
    session.solve()
    session.set_value(("parameters", "far_stress"), "70 MPa")
    session.finish_jobs()
    assert list(workspace.results) == ["pull"] and not workspace.data.current_results
    workspace.undo()
    pull = workspace.data.current_results["pull"].actions[-1]
    assert pull.total == pytest.approx([50e6 * 0.08 * 0.003, 0])


def test_a_renamed_study_keeps_its_result_through_saving(session, tmp_path):
    session.solve()
    session.finish_jobs()
    session.rename(("studies", "pull"), "tension")
    assert session.workspace.is_modified
    session.workspace.save(tmp_path / "strip.fegui")
    assert not session.workspace.is_modified
    assert list(read_project(tmp_path / "strip.fegui").current_results) == ["tension"]


def test_cancel_ends_the_worker_at_once_and_the_next_job_works(session):
    workspace = session.workspace
    session.set_value(("mesh", "size"), "0.1 mm")
    workspace.mesh()
    session.run_until(lambda: workspace.running.activity.startswith("Meshing"))
    worker = workspace.solver_lane.warm_worker()
    workspace.cancel()
    assert not worker.is_alive and not workspace.running and not workspace.problems
    workspace.undo()
    session.solve()
    session.finish_jobs()
    assert workspace.data.current_results


def test_a_worker_that_dies_fails_its_job_alone(session):
    workspace = session.workspace
    session.set_value(("mesh", "size"), "0.1 mm")
    workspace.mesh()
    workspace.solver_lane.warm_worker().kill()
    session.finish_jobs()
    assert "ended unexpectedly" in workspace.problems[0].message
    workspace.undo()
    workspace.mesh()
    session.finish_jobs()
    assert workspace.data.current_mesh and not workspace.problems


def test_a_condition_whose_edge_is_gone_is_flagged_and_blocks_the_solve(session):
    session.set_value(("geometry", 1, "center"), ["80 mm", 0])
    session.set_value(("parameters", "radius"), "45 mm")
    session.finish_jobs()
    assert ("conditions", 2, "on") in [problem.where for problem in session.workspace.problems]
    session.solve()
    session.finish_jobs()
    assert "blank.right" in session.workspace.problems[0].message and not session.workspace.results


def test_any_run_of_edits_is_undone_and_redone(session):
    chance, workspace = random.Random(2), session.workspace

    def on_some_item(command):
        session.state.set(item=chance.choice(list(session.model.items)))
        command()

    commands = [
        lambda: session.add.condition(chance.choice(CONDITIONS)),
        lambda: session.add.feature(chance.choice([Rectangle, Circle, Move])),
        lambda: session.set_value(("parameters", "radius"), chance.choice(["3 mm", "4 kg", -1, "5 mm"])),
        session.add.parameter,
        session.add.probe,
        lambda: on_some_item(session.delete_item),
        lambda: on_some_item(session.add.duplicate),
    ]
    documents = {len(workspace.history.done): copy.deepcopy(session.model.document)}
    for _ in range(60):
        chance.choice(commands)()
        documents[len(workspace.history.done)] = copy.deepcopy(session.model.document)
    first, last = min(documents), max(documents)
    assert last - first > 50
    for step in [workspace.undo] * (last - first) + [workspace.redo] * (last - first):
        step()
        assert session.model.document == documents[len(workspace.history.done)]
