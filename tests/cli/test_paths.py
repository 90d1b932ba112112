"""Load paths from the command line."""

import csv

import numpy as np
import pytest
import pyvista as pv
from PIL import Image

from fegui.shipped import EXAMPLES


def test_a_path_is_reported_and_exported(command, folder):
    outputs = "--vtk", "out", "--curves", "path.csv", "--screenshot", "path.png", "--size", "400x300", "--strobe", 5
    outcome = command("run", EXAMPLES / "two_bar_arch.toml", "--study", "slow", *outputs)
    assert outcome.status == 0, outcome.err
    assert outcome.out.count("Limit point") == 2 and "control uy -0.042265 m" in outcome.out

    headings, *rows = csv.reader((folder / "path.csv").read_text(encoding="utf-8-sig").splitlines())
    assert headings == ["Point", "Load factor", "Control uy (m)", "State"]
    sags = np.array([-float(row[2]) for row in rows])
    loads = 7e6 * sags * (0.1 - sags) * (0.2 - sags) / 1.01**1.5
    assert [2400 * float(row[1]) for row in rows] == pytest.approx(loads, abs=1e-3)
    assert list(dict.fromkeys(row[3] for row in rows)) == ["Stable", "Limit point", "Unstable"]

    series = pv.get_reader(folder / "out" / "slow.pvd")
    assert series.time_values == list(range(len(rows)))
    series.set_active_time_point(7)
    assert series.read()[0]["displacement"][:, 1].min() == pytest.approx(-sags[7])
    with Image.open(folder / "path.png") as picture:
        assert picture.size == (400, 300) and np.ptp(picture) > 200
