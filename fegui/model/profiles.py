"""The cross-sections of members: their constants, and their outlines. Width is along y, and height along z."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fegui.arrays import Floats


@dataclass(frozen=True, eq=False)
class Profile:
    """`iy` is ∫ z², and `j` the torsion constant. `twist_stress` is the largest shear stress for a unit torque.

    `outlines` are closed rings of (y, z) about the centroid: the outer one, and then a hole's.
    """

    area: float
    iy: float
    iz: float
    j: float
    shear_areas: tuple[float, float]
    twist_stress: float
    outlines: tuple[Floats, ...]
    is_round: bool = False

    def turned(self) -> Self:
        """With its height along y."""
        rings = tuple(ring[:, ::-1] * [1, -1] for ring in self.outlines)
        return replace(self, iy=self.iz, iz=self.iy, shear_areas=self.shear_areas[::-1], outlines=rings)


def rectangle(width: float, height: float) -> Profile:
    short, long = sorted((width, height))
    # Saint-Venant's series.
    odd = np.arange(1, 40, 2)
    slenderness = np.minimum(odd * math.pi * long / (2 * short), 300)
    j = long * short**3 * (1 / 3 - 64 * short / (math.pi**5 * long) * float(np.tanh(slenderness) @ odd**-5.0))
    stress = short / j * (1 - 8 / math.pi**2 * float(odd**-2.0 @ (1 / np.cosh(slenderness))))
    area = width * height
    moments = area * height**2 / 12, area * width**2 / 12
    return Profile(area, *moments, j, (5 / 6 * area,) * 2, stress, (_corners(width, height),))


def tube(diameter: float, wall: float, poisson: float) -> Profile:
    """With Cowper's shear factor."""
    ratio = (1 - 2 * wall / diameter) ** 2
    area, inertia = math.pi * diameter**2 / 4 * (1 - ratio), math.pi * diameter**4 / 64 * (1 - ratio**2)
    factor = 6 * (1 + poisson) / (7 + 6 * poisson + (20 + 12 * poisson) * ratio / (1 + ratio) ** 2)
    angles = np.linspace(0, 2 * math.pi, 24, endpoint=False)
    rim = diameter / 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    rings = (rim, rim * ratio**0.5) if ratio else (rim,)
    return Profile(area, inertia, inertia, 2 * inertia, (factor * area,) * 2, diameter / (4 * inertia), rings, True)


def box(width: float, height: float, wall: float) -> Profile:
    """Torsion by Bredt's formula, with the walls' own share."""
    outer, inner = rectangle(width, height), rectangle(width - 2 * wall, height - 2 * wall)
    enclosed, perimeter = (width - wall) * (height - wall), 2 * (width + height - 2 * wall)
    j = 4 * enclosed**2 * wall / perimeter + perimeter * wall**3 / 3
    shear_areas = 5 / 3 * wall * width, 5 / 3 * wall * height
    constants = outer.area - inner.area, outer.iy - inner.iy, outer.iz - inner.iz
    return Profile(*constants, j, shear_areas, 1 / (2 * enclosed * wall), outer.outlines + inner.outlines)


def flanged(width: float, height: float, flange: float, web: float, is_channel: bool) -> Profile:
    """An I, or a channel whose flanges point to +y. It twists as thin strips do, free to warp."""
    flanges, stem = rectangle(width, flange), rectangle(web, height - 2 * flange)
    area, apart = 2 * flanges.area + stem.area, (web - width) / 2 * is_channel
    centroid = stem.area * apart / area
    iy = 2 * (flanges.iy + flanges.area * (height - flange) ** 2 / 4) + stem.iy
    iz = 2 * flanges.iz + stem.iz + stem.area * apart**2 - area * centroid**2
    j = (2 * width * flange**3 + (height - flange) * web**3) / 3

    def side(face: float, sign: int) -> list[tuple[float, float]]:
        tip, top, under = sign * width / 2, sign * height / 2, sign * (height / 2 - flange)
        notch = [(tip, -under), (face, -under), (face, under), (tip, under)] * (sign > 0 or not is_channel)
        return [(tip, -top), *notch, (tip, top)]

    ring = np.array(side(apart + web / 2, 1) + side(-web / 2, -1)) - [centroid, 0]
    return Profile(area, iy, iz, j, (5 / 3 * flanges.area, height * web), max(flange, web) / j, (ring,))


def given(area: float, iy: float, iz: float, j: float, width: float | None, height: float | None) -> Profile:
    """Without a width and height, its outer fibres are those of the rectangle with these radii of gyration."""
    like = rectangle(width or math.sqrt(12 * iz / area), height or math.sqrt(12 * iy / area))
    stress = like.twist_stress * like.j / j
    return Profile(area, iy, iz, j, (5 / 6 * area,) * 2, stress, like.outlines)


def _corners(width: float, height: float) -> Floats:
    return np.array([[1, -1], [1, 1], [-1, 1], [-1, -1]]) * [width / 2, height / 2]
