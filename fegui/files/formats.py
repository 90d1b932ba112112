"""Which kind of file a name stands for."""

from pathlib import PurePath

from fegui.errors import InputError
from fegui.files.measurements.reading import SUFFIXES as MEASUREMENT_FORMATS
from fegui.files.meshes.reading import SUFFIXES as MESH_FORMATS

PROJECT_SUFFIX = ".fegui"
CAD_FORMATS = {".step": "STEP", ".stp": "STEP", ".iges": "IGES", ".igs": "IGES", ".brep": "BREP", ".brp": "BREP"}
DRAWING_FORMATS = {".dxf": "DXF"}
SUFFIXES = {
    "project": (PROJECT_SUFFIX,),
    "model": (".toml",),
    "part": tuple(CAD_FORMATS),
    "drawing": tuple(DRAWING_FORMATS),
    "mesh": tuple(MESH_FORMATS),
    "measurement": tuple(MEASUREMENT_FORMATS),
}


def suffix_of(name: str | PurePath) -> str:
    return PurePath(name).suffix.lower()


def kind_of(name: str | PurePath) -> str:
    for kind, suffixes in SUFFIXES.items():
        if suffix_of(name) in suffixes:
            return kind
    known = " ".join(suffix for suffixes in SUFFIXES.values() for suffix in suffixes)
    raise InputError(f"{PurePath(name).name} is not a kind of file that fegui reads. It reads: {known}")
