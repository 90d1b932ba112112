"""SU2's own mesh format. Its markers are groups."""

import re

from fegui.errors import InputError
from fegui.files.meshes.draft import Draft
from fegui.files.meshes.meshio_bridge import draft_of, read_with_meshio
from fegui.files.meshes.scanning import cut_short
from fegui.files.text import decode


def read(content: bytes) -> Draft:
    words = re.split(r"(?m)^[ \t]*([A-Z_]+)[ \t]*=(.*)", re.sub(r"%.*", "", decode(content)))
    sections = [(words[i], words[i + 1].strip(), words[i + 2].strip()) for i in range(1, len(words), 3)]
    keywords = [keyword for keyword, _, _ in sections]
    if "NDIME" not in keywords:
        raise InputError("it does not start as an SU2 file does.")
    if keywords.count("NDIME") > 1:
        raise InputError("it has several zones. Save each in a file of its own.")
    markers = [value for keyword, value, _ in sections if keyword == "MARKER_TAG"]
    declared = [int(value) for keyword, value, _ in sections if keyword == "NMARK"]
    if declared != [len(markers)] or keywords.count("MARKER_ELEMS") != len(markers) or content[-1:] not in b"\r\n":
        raise cut_short("markers")
    # meshio drops the markers' names, and can read points only before it has read elements.
    lines = [f"NMARK= {len(markers)}"]
    for wanted in ("NDIME", "NPOIN", "NELEM", "MARKER_ELEMS"):
        for number, (_, value, body) in enumerate((section for section in sections if section[0] == wanted), 1):
            rows = [row for row in body.splitlines() if row.strip()]
            if wanted != "NDIME" and len(rows) != int(value.split()[0]):
                raise cut_short(wanted)
            if wanted == "NDIME" or rows:
                lines += [f"MARKER_TAG= {number}"] * (wanted == "MARKER_ELEMS") + [f"{wanted}= {value}", *rows]
    mesh = read_with_meshio("su2", ".su2", "\n".join([*lines, ""]).encode())
    return draft_of(mesh, "su2:tag", lambda _, label: markers[label - 1] if label else None)
