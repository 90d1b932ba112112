import numpy as np
import pytest

from fegui.files.projects import ProjectData
from fegui.model.model import Model
from fegui.workspace import batch
from fegui.workspace.frames import Frames
from fegui.workspace.responses import frfs_of
from tests.workspace.cantilever import HEIGHT, TAP, TIP, WIDTH, YOUNG, cantilever


def curves(document, order):
    model = Model(document)
    return frfs_of(model, Frames(batch.solve(ProjectData(model), None)[0].results["tap"]), order)


def test_a_rotation_for_a_moment_has_units_of_its_own():
    turn = {"at": [1, 0], "dof": "rz"}
    (frf,) = curves(cantilever(tap={**TAP, "frequencies": [0], "inputs": [turn], "outputs": []}), 0)
    assert (frf.name, frf.unit.symbol) == ("out 1 rz / in 1 rz", "rad/(N·m)")
    assert frf.shown == pytest.approx([12 / (YOUNG * WIDTH * HEIGHT**3)])


def test_on_slowly_shaken_ground_a_sensor_reads_the_grounds_acceleration():
    document = cantilever(tap={**TAP, "frequencies": [0.01], "inputs": [], "outputs": [TIP]})
    document["conditions"].append({"kind": "base_acceleration", "value": [0, 2]})
    (frf,) = curves(document, 2)
    assert (frf.noun, frf.unit.symbol) == ("Acceleration", "m/s²")
    assert frf.shown == pytest.approx(np.array([2]), rel=1e-3)
