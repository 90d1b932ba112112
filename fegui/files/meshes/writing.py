"""Writing a mesh file of any supported format."""

from importlib import import_module
from pathlib import Path

from fegui.errors import InputError
from fegui.files.atomic import write_bytes
from fegui.files.meshes.contents import MeshFile

# A writer is imported when it is first needed.
_FORMATS = {
    ".msh": ("Gmsh", "gmsh_writer"),
    ".inp": ("Abaqus", "abaqus_writer"),
    ".bdf": ("Nastran", "nastran_writer"),
    ".med": ("MED", "med_writer"),
    ".vtu": ("VTK XML", "vtu_writer"),
    ".vtk": ("VTK legacy", "vtk_writer"),
}

SUFFIXES = {suffix: label for suffix, (label, _) in _FORMATS.items()}


def write_mesh(path: Path, mesh: MeshFile) -> None:
    """Write the mesh and its groups in the format that the suffix names. The file is never left half written."""
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"Could not write {path}: the name of a mesh file ends in one of {', '.join(SUFFIXES)}.")
    if not any(len(nodes) for element, nodes in mesh.elements.items() if element != "vertex"):
        raise InputError(f"Could not write {path}: the mesh has no cells.")
    writer = import_module(f"{__package__}.{_FORMATS[suffix][1]}")
    try:
        content = writer.encode(mesh)
    except InputError as error:
        raise InputError(f"Could not write {path}: {error}") from error
    write_bytes(path, content)
