"""Reading Gmsh's .msh files."""

from fegui.errors import InputError
from fegui.files.meshes import gmsh_version2, gmsh_version4
from fegui.files.meshes.draft import Draft
from fegui.files.meshes.gmsh_sections import Sections


def read(content: bytes) -> Draft:
    sections = Sections(content)
    draft = Draft()
    if 2 <= sections.version < 3:
        gmsh_version2.read(sections, draft)
    elif sections.version == 4.1 or (sections.version == 4 and not sections.binary):
        gmsh_version4.read(sections, draft)
    else:
        raise InputError(f"it is in Gmsh's format {sections.version}. Open it in Gmsh and save it as 4.1 or 2.2.")
    if any(name in sections for name in ("NodeData", "ElementData", "ElementNodeData")):
        draft.skipped.append("Result fields were not read.")
    if "Periodic" in sections:
        draft.skipped.append("Periodic links between nodes were not read.")
    return draft
