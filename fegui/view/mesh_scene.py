"""The mesh, with its worst cells marked if asked."""

import numpy as np

from fegui.arrays import Ints
from fegui.fem.mesh import Mesh
from fegui.view import colours
from fegui.view.canvas import Canvas
from fegui.view.scene import Scene
from fegui.view.skins import skin_of, skin_of_cells

CELL_NOUNS = {
    "triangle": "triangles",
    "quadrilateral": "quadrilaterals",
    "tetrahedron": "tetrahedra",
    "wedge": "wedges",
    "hexahedron": "hexahedra",
    "pyramid": "pyramids",
}


class MeshScene(Scene):
    def __init__(self, canvas: Canvas, mesh: Mesh, hidden: frozenset[int], marked: Ints | None = None, note: str = "") -> None:
        super().__init__(canvas, mesh)
        skin, flat = skin_of(mesh, hidden), mesh.dim == 2
        # Bad cells are often inside, so the rest turns to glass.
        glass = marked is not None and not flat
        faces = canvas.surface(skin.faces.data(), colours.MATERIALS[0], flat=flat, opacity=0.18 if glass else 1)
        actors = [faces, canvas.lines(skin.edges.data(), canvas.palette.faint if glass else colours.EDGE, opacity=0.25 if glass else 0.7)]
        if marked is not None and len(marked):
            worst = skin_of_cells(mesh, mesh.cells_where(np.isin(np.arange(mesh.cell_count), marked)))
            actors += [canvas.surface(worst.faces.data(), colours.FAULT, lift=2), canvas.lines(worst.edges.data(), colours.EDGE, 1.2)]
        canvas.set("mesh", actors)
        kinds = [f"{len(b):,} {CELL_NOUNS[b.element.shape.name]} of {len(b.element.nodes)} nodes" for b in mesh.cells]
        caption = self.caption("Mesh", [*kinds, f"{len(mesh.points):,} nodes", *filter(None, [note])])
        canvas.set("caption", caption, in_front=True)
