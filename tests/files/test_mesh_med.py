import h5py
import numpy as np
import pytest

from fegui.files.meshes.reading import read_mesh
from fegui.files.meshes.writing import write_mesh
from tests.files.mesh_samples import BLOCK_GROUPS, gmsh_block, group_measures, one_cell, refusal

STEP = "ENS_MAA/mesh/" + "-0000000000000000001" * 2


@pytest.fixture
def path(tmp_path):
    write_mesh(tmp_path / "cell.med", one_cell("tetra"))
    return tmp_path / "cell.med"


def test_groups_written_by_gmsh(tmp_path):
    assert group_measures(read_mesh(gmsh_block(tmp_path / "block.med", 2), "block.med")) == BLOCK_GROUPS


def test_solids_are_stored_with_their_first_face_outward(path):
    with h5py.File(path) as file:
        corners = file[f"{STEP}/NOE/COO"][()].reshape(3, -1).T[file[f"{STEP}/MAI/TE4/NOD"][()] - 1]
    assert np.linalg.det(corners[1:] - corners[0]) < 0


def test_a_plane_mesh_in_the_layout_of_version_2(tmp_path):
    with h5py.File(tmp_path / "old.med", "w") as file:
        file["ENS_MAA/sheet/NOE/COO"] = [0.0, 2, 0, 0, 0, 3]
        file["ENS_MAA/sheet/NOE/FAM"] = [1, 1, 0]
        file["ENS_MAA/sheet/NOE/NUM"] = [30, 20, 10]
        file["ENS_MAA/sheet/MAI/TR3/NOD"] = [1, 2, 3]
        file["ENS_MAA/sheet/FAS/NOEUD/F/GRO/NOM"] = np.frombuffer("côté".encode("cp1252").ljust(80) + b"\0", "i1")
        file["ENS_MAA/sheet/FAS/NOEUD/F"].attrs["NUM"] = 1
        file["ENS_MAA/sheet"].attrs["DIM"] = 2
    mesh = read_mesh((tmp_path / "old.med").read_bytes(), "old.med")
    assert mesh.points[mesh.elements["triangle"]].tolist() == [[[0, 0, 0], [2, 0, 0], [0, 3, 0]]]
    assert group_measures(mesh) == {"côté": 2}


def test_further_meshes_and_fields_are_said(path):
    with h5py.File(path, "r+") as file:
        file.copy("ENS_MAA/mesh", "ENS_MAA/second")
        file.create_group("CHA/temperature")
    meshes, fields = read_mesh(path.read_bytes(), path.name).skipped
    assert "second" in meshes
    assert "fields" in fields


def test_polyhedra_are_refused(path):
    with h5py.File(path, "r+") as file:
        file.copy(f"{STEP}/MAI/TE4", f"{STEP}/MAI/POE")
    assert "polyhedron" in refusal(path.read_bytes(), path.name)


def test_data_in_other_files_is_not_read(path, tmp_path):
    np.arange(12.0).tofile(tmp_path / "points")
    with h5py.File(path, "r+") as file:
        del file[f"{STEP}/NOE/COO"]
        file.create_dataset(f"{STEP}/NOE/COO", (12,), float, external=[(str(tmp_path / "points"), 0, 96)])
    assert "other files" in refusal(path.read_bytes(), path.name)


def test_a_vast_array_without_data_is_refused(path):
    with h5py.File(path, "r+") as file:
        del file[f"{STEP}/NOE/COO"]
        file.create_dataset(f"{STEP}/NOE/COO", (3 * 10**11,), float, chunks=(1024,))
    assert "more data than it holds" in refusal(path.read_bytes(), path.name)
