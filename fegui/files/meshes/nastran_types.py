"""Nastran's element cards."""

from fegui.files.meshes.node_order import NodeOrder

ORDER = NodeOrder(
    wedge15="0 1 2 3 4 5 01 12 02 03 14 25 34 45 35",
    hexahedron20="0 1 2 3 4 5 6 7 01 12 23 03 04 15 26 37 45 56 67 47",
)

_CARDS = {
    ("line",): "CROD CONROD CTUBE CBAR CBEAM CBEND",
    ("line", "line3"): "CBEAM3",
    ("triangle",): "CTRIA3 CTRIAR CTRIA1 CTRIA2 CTRAX3 CPLSTN3 CPLSTS3",
    ("triangle", "triangle6"): "CTRIA6 CTRIAX CTRIAX6 CTRAX6 CPLSTN6 CPLSTS6",
    ("quad",): "CQUAD4 CQUADR CQUAD1 CQUAD2 CSHEAR CQUADX4 CPLSTN4 CPLSTS4",
    ("quad", "quad8"): "CQUAD8 CQUADX8 CPLSTN8 CPLSTS8",
    ("quad", "quad8", "quad9"): "CQUAD CQUAD9 CQUADX",
    ("tetra", "tetra10"): "CTETRA",
    ("pyramid", "pyramid13"): "CPYRAM CPYRA",
    ("wedge", "wedge15", "wedge18"): "CPENTA",
    ("hexahedron", "hexahedron20", "hexahedron27"): "CHEXA",
}
ELEMENT_CARDS = {card: elements for elements, cards in _CARDS.items() for card in cards.split()}
"""What each card can be, depending on how many of its nodes are given. Only Gmsh writes 18 or 27."""

UNSUPPORTED_CARDS = {
    **dict.fromkeys(("CHEXA1", "CHEXA2", "CHEX8", "CHEX20", "CIHEX1", "CIHEX2", "CIHEX3", "CWEDGE"), 3),
    **dict.fromkeys(("CTRMEM", "CQDMEM", "CTRPLT", "CQDPLT", "CTRIARG", "CTRAPRG"), 2),
}
