"""Medit's format, as Mmg, FreeFEM and TetGen write it: text (`.mesh`) or binary (`.meshb`)."""

import re

from fegui.errors import InputError
from fegui.files.meshes.draft import Draft, passed_over
from fegui.files.meshes.meshio_bridge import by_number, draft_of, read_with_meshio
from fegui.files.meshes.scanning import cut_short
from fegui.files.text import decode

_CELLS = {"Edges": 1, "Triangles": 2, "Quadrilaterals": 2}
_CELLS |= dict.fromkeys(("Tetrahedra", "Prisms", "Pyramids", "Hexahedra", "Hexaedra"), 3)
_END = 54


def read(content: bytes) -> Draft:
    if content[:4] in (b"\1\0\0\0", b"\0\0\0\1"):
        end = _END.to_bytes(4, "little" if content[0] else "big")
        if not content.endswith((end, end + bytes(4), end + bytes(8))):
            raise cut_short("binary data")
        return draft_of(read_with_meshio("medit", ".meshb", content), "medit:ref", by_number)
    words = re.split(r"(?m)^[ \t]*([A-Z][A-Za-z0-9]*)\b", re.sub(r"#.*", "", decode(content)))
    sections = [(keyword, body.split(None, 1)) for keyword, body in zip(words[1::2], words[2::2], strict=True)]
    if not sections or sections[0][0] != "MeshVersionFormatted":
        raise InputError("it does not start as a Medit file does. Other programs' .mesh files are not read.")
    if sections[-1][0] != "End":
        raise cut_short(sections[-1][0])
    # meshio wants each count on a line of its own, refuses sections that it does not know, and reads version 1 in
    # single precision.
    known = {"Dimension", "Vertices", *_CELLS}
    kept = ["\n".join([keyword, *body]) for keyword, body in sections if keyword in known]
    text = "\n".join(["MeshVersionFormatted 2", *kept, "End"])
    draft = draft_of(read_with_meshio("medit", ".mesh", text.encode()), "medit:ref", by_number)
    others = [(keyword, body) for keyword, body in sections[1:-1] if keyword not in known]
    for keyword, body in others:
        if dim := _CELLS.get(re.sub(r"[PQ]\d$", "", keyword)):
            draft.add_unsupported(keyword, dim, int(body[0]))
    draft.skipped += passed_over((keyword for keyword, _ in others), {})
    return draft
