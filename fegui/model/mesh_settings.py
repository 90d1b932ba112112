"""How the geometry is to be meshed."""

from typing import Annotated

from fegui.model.features import SIZE
from fegui.model.readers import Choice, Scope, Whole
from fegui.model.regions import REGION
from fegui.model.schema import Item, key

CELL_SHAPES = {
    2: {"triangle": "Triangles", "quad": "Quadrilaterals"},
    3: {"tet": "Tetrahedra", "hex": "Hexahedra", "wedge": "Wedges"},
}
"""By the dimension of the bodies: shells take the shapes of flat faces."""


class MeshSettings(Item):
    """The mesh as a whole. Of an imported mesh only the order can be changed."""

    label = "Mesh"
    size: Annotated[float | None, SIZE] = key("Size", "The length of cell edges. Default: to suit the part.", None)
    order: Annotated[int | None, Choice({1: "First (straight)", 2: "Second (curved)", 3: "Third (members only)"})] = (
        key("Order", "Default: second, or an imported mesh's own.", None)
    )
    shape: Annotated[str | None, Choice(CELL_SHAPES[2] | CELL_SHAPES[3])] = key(
        "Shape", "Default: triangles, or tetrahedra in solids.", None
    )
    divisions: Annotated[int | None, Whole(1, 10_000)] = key(
        "Divisions", "The cells in each beam. Default: by the size, or else from 4 to 24.", None
    )
    per_circle: Annotated[int, Whole(0, 360)] = key(
        "Cells per circle", "Holes and fillets are refined to this many cells in a full turn; 0 turns that off.", 12
    )

    def check(self, scope: Scope) -> None:
        if scope.dim == 2 and self.shape in CELL_SHAPES[3]:
            choices = ", ".join(CELL_SHAPES[scope.dim])
            raise self.fault(f'"{self.shape}" does not fill a {scope.space} model. Choose from: {choices}.', "shape")


class LocalSize(Item):
    """Smaller cells on a region, growing smoothly away from it."""

    label = "Local size"
    on: Annotated[str, REGION] = key("Region", "Where the cells are this small.")
    size: Annotated[float, SIZE] = key("Size", "The length of cell edges there.")


class Refinement(Item):
    """The cells at a region, divided. Unlike a local size, it works on an imported mesh too."""

    label = "Refinement"
    on: Annotated[str, REGION] = key("Region", "The cells that touch it are divided.")
    levels: Annotated[int, Whole(1, 20)] = key("Levels", "Each halves their size.", 1)
