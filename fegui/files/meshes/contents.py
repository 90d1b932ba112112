"""What a mesh file holds, whatever its format."""

from dataclasses import dataclass, field

from fegui.arrays import Floats, Ints

Connectivity = dict[str, Ints]
"""For each element name in `fem.elements.ELEMENTS`, the nodes (element, node) in that element's order."""


@dataclass(frozen=True, eq=False)
class MeshFile:
    """`points` is (node, 3) in the file's own unit. A set of nodes is a group of "vertex" elements.

    `skipped` says, a sentence each, what the file holds that was not read.
    """

    points: Floats
    elements: Connectivity
    groups: dict[str, Connectivity] = field(default_factory=dict)
    skipped: tuple[str, ...] = ()
