import csv
import dataclasses
import math

import numpy as np
import pytest
import pyvista as pv
from scipy.spatial import ConvexHull

from fegui.arrays import in_3d
from fegui.errors import InputError
from fegui.fem.elements import ELEMENTS
from fegui.files import exports
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.writing import write_mesh
from fegui.files.models import with_files
from fegui.files.projects import ProjectData
from fegui.results.tables import Table
from fegui.workspace import batch
from tests.model.samples import solved_bar

CELLS = [name for name, element in ELEMENTS.items() if element.dim >= 2]


def stretched(folder, element):
    """One cell whose nodes are moved by 0.001 x along x. With no Poisson effect its stress is 1000."""
    nodes = np.arange(len(element.nodes))[None]
    write_mesh(folder / "cell.msh", MeshFile(in_3d(element.nodes), {element.name: nodes}))
    held = dict(zip(("ux", "uy", "uz")[: element.dim], ("0.001*x", 0, 0), strict=False))
    document = {
        "space": "3d" if element.dim == 3 else "plane",
        "geometry": [{"kind": "mesh", "name": "cell", "file": "cell.msh"}],
        "regions": {"all": {"points": "x > -2"}},
        "materials": {"m": {"young": 1e6, "poisson": 0}},
        "sections": [{"kind": "solid" if element.dim == 3 else "plane_stress", "material": "m"}],
        "conditions": [{"kind": "displacement", "on": "all", **held}],
        "studies": {"s": {"kind": "static"}},
    }
    return batch.solve(ProjectData(with_files(document, folder)), None)[0].results["s"]


@pytest.mark.parametrize("name", CELLS)
def test_every_kind_of_cell_reads_back_in_vtk(tmp_path, name):
    element = ELEMENTS[name]
    result = stretched(tmp_path, element)
    exports.write_vtu(tmp_path / "r.vtu", result)
    grid = pv.read(tmp_path / "r.vtu")
    assert np.array_equal(grid["displacement"][:, : element.dim], result.fields["displacement"])
    assert grid["displacement"] == pytest.approx(grid.points * [0.001, 0, 0], abs=1e-15)
    assert grid["stress"] == pytest.approx(np.tile([1000, 0, 0, 0, 0, 0], (grid.n_points, 1)), abs=1e-6)
    assert grid["von_mises"] == pytest.approx(1000)
    # With nodes in a wrong order, VTK would find another size, and middle nodes off the middle.
    size = grid.compute_cell_sizes()["Volume" if element.dim == 3 else "Area"].sum()
    assert size == pytest.approx(ConvexHull(element.nodes).volume)
    for edge in grid.get_cell(0).edges if element.order == 2 else ():
        assert edge.points[2] == pytest.approx(edge.points[:2].mean(axis=0))


def test_tensors_are_in_the_order_that_vtk_names(tmp_path):
    result = stretched(tmp_path, ELEMENTS["tetra"])
    readings = {reading.name: reading for reading in result.readings}
    result = dataclasses.replace(result, fields={"stress": np.tile(np.arange(6.0), (4, 1))})
    exports.write_vtu(tmp_path / "r.vtu", result)
    expected = [result.nodal(readings[f"stress_{pair}"])[0] for pair in ("xx", "yy", "zz", "xy", "yz", "xz")]
    assert pv.read(tmp_path / "r.vtu")["stress"][0].tolist() == expected


def test_a_series_reads_back_with_its_times(tmp_path):
    result = solved_bar().results["pull"]
    exports.write_series(tmp_path / "a & é.pvd", ((np.float64(t), r) for t, r in exports.load_ramp(result, 4)))
    reader = pv.get_reader(tmp_path / "a & é.pvd")
    assert reader.time_values == [0, 0.25, 0.5, 0.75, 1]
    reader.set_active_time_value(0.25)
    assert reader.read()[0]["von_mises"] == pytest.approx(5e6)
    with pytest.raises(InputError, match="pvd"):
        exports.write_series(tmp_path / "a.vtu", [])


def test_temperatures_are_in_kelvin_and_any_study_name_gives_a_file_of_its_own(tmp_path):
    names = ["../up", "A", "a", "a/b", "a:b"]
    results = [dataclasses.replace(solved_bar().results["warm"], study=name) for name in names]
    paths = batch.export_vtk(tmp_path / "out", results)
    assert len({path.name.lower() for path in (tmp_path / "out").iterdir()}) == len(names)
    grid = pv.read(paths[0])
    assert grid["temperature"] == pytest.approx(293.15 + 500 * grid.points[:, 0])
    assert grid["heat_flux"] == pytest.approx(np.tile([-25_000, 0, 0], (grid.n_points, 1)), abs=1e-5)


def test_tables_keep_all_digits_and_hold_no_formulas(tmp_path):
    rows = (('a, "b"', np.float64(1 / 3)), ("=1+1", -2.5), ("gap", math.nan))
    exports.write_csv(tmp_path / "t.csv", Table(("Name", "Flux (W/m²)"), rows))
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        read = list(csv.reader(file))
    assert read == [["Name", "Flux (W/m²)"], ['a, "b"', repr(1 / 3)], ["'=1+1", "-2.5"], ["gap", ""]]


def test_a_series_that_fails_leaves_the_earlier_one_whole(tmp_path):
    def failing():
        yield 0, solved_bar().results["warm"]
        raise KeyboardInterrupt

    exports.write_series(tmp_path / "a.pvd", exports.load_ramp(solved_bar().results["pull"], 1))
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    with pytest.raises(KeyboardInterrupt):
        exports.write_series(tmp_path / "a.pvd", failing())
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before
