"""Reading a mesh file of any supported format."""

from importlib import import_module
from pathlib import PurePath

import numpy as np

from fegui.errors import InputError
from fegui.files.meshes.contents import MeshFile

# A reader is imported when it is first needed.
_FORMATS = {
    ".msh": ("Gmsh", "gmsh_reader"),
    ".inp": ("Abaqus", "abaqus_reader"),
    ".bdf": ("Nastran", "nastran_reader"),
    ".nas": ("Nastran", "nastran_reader"),
    ".med": ("MED", "med_reader"),
    ".vtk": ("VTK legacy", "vtk_reader"),
    ".vtu": ("VTK XML", "vtu_reader"),
    ".mesh": ("Medit", "medit_reader"),
    ".meshb": ("Medit", "medit_reader"),
    ".su2": ("SU2", "su2_reader"),
    ".vol": ("Netgen", "netgen_reader"),
}

SUFFIXES = {suffix: label for suffix, (label, _) in _FORMATS.items()}


def read_mesh(content: bytes, name: str) -> MeshFile:
    """The mesh in a file's content. `name` tells the format and appears in messages; no other file is read."""
    suffix = PurePath(name).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"Could not read {name}: the name of a mesh file ends in one of {', '.join(SUFFIXES)}.")
    if not content.strip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff"):
        raise InputError(f"Could not read {name}: the file is empty.")
    label, module = _FORMATS[suffix]
    reader = import_module(f"{__package__}.{module}")
    try:
        # Coordinates that overflow are refused afterwards, without a warning on the terminal.
        with np.errstate(all="ignore"):
            return reader.read(content).finish()
    except InputError as error:
        raise InputError(f"Could not read {name}: {error}") from error
    except (ValueError, LookupError, ArithmeticError) as error:
        raise InputError(f"Could not read {name}: it is damaged, or is not in the {label} format ({error}).") from error
