"""Writing a mesh as VTU, with each group as an array of 0 and 1."""

from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.catalogue import catalogue
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.vtk_writer import masks
from fegui.files.meshes.vtu_grid import encode_grid


def encode(contents: MeshFile) -> bytes:
    mesh = catalogue(contents)
    names = mesh.names("", 240)
    cells = [(ELEMENTS[element].vtk_type, nodes) for element, nodes in mesh.elements.items()]
    on_points, on_cells = masks(mesh.node_sets, len(mesh.points), names), masks(mesh.element_sets, mesh.count, names)
    return encode_grid(mesh.points, cells, on_points, on_cells)
