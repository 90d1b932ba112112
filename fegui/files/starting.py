"""Opening any file as a project: parts, drawings and meshes become the first feature of a new model."""

import re
from pathlib import Path
from typing import Any

from fegui.errors import InputError, Where
from fegui.files.formats import kind_of
from fegui.files.meshes.reading import read_mesh
from fegui.files.models import read_model
from fegui.files.projects import ProjectData, read_project
from fegui.files.text import read_bytes
from fegui.model import edits
from fegui.model.document import FORMAT, Document
from fegui.model.model import Attachment, Model


def new_document(space: str) -> Document:
    return {"format": FORMAT, "space": space}


def open_project(path: Path) -> ProjectData:
    """A `.fegui` project or a `.toml` model."""
    kind = kind_of(path)
    if kind not in ("project", "model"):
        raise InputError(f"{path.name} is a {kind}, not a model. Open it in the window, or name it in a model file.")
    return read_project(path) if kind == "project" else ProjectData(read_model(path))


def natural_space(name: str, content: bytes) -> str:
    if kind_of(name) == "mesh":
        return "plane" if read_mesh(content, name).is_flat else "3d"
    return "plane" if kind_of(name) == "drawing" else "3d"


def model_of_file(path: Path, **keys: Any) -> Model:
    content = read_bytes(path)
    return with_import(Model(new_document(natural_space(path.name, content))), path.name, content, **keys)[0]


def with_import(model: Model, name: str, content: bytes, /, **keys: Any) -> tuple[Model, Where]:
    """Add a file to a model as a feature or a measurement, with further keys for it."""
    stored, attachment = with_attachment(model, name, content)
    table = {"file": stored, **{key: value for key, value in keys.items() if value is not None}}
    title = re.sub(r"\W+", "_", Path(name).stem).strip("_")[:40] or "part"
    if (kind := kind_of(name)) == "measurement":
        document, where = edits.with_item(model.document, "measurements", table, title)
    else:
        document, where = edits.with_item(
            model.document, "geometry", {"kind": "mesh" if kind == "mesh" else "import", **table}, title
        )
    return Model(document, {**model.files, stored: attachment}), where


def with_attachment(model: Model, name: str, content: bytes) -> tuple[str, Attachment]:
    """The name to keep a file under: its own, unless another file has it."""
    attachment = Attachment(content)
    name = name.encode(errors="replace").decode()  # a name from the disk may hold bytes that no TOML file can
    if name in model.files and model.files[name].digest != attachment.digest:
        name = f"{Path(name).stem}-{attachment.digest[:8]}{Path(name).suffix}"
    return name, attachment
