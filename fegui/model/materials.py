"""Materials, and the shipped library."""

import tomllib
from functools import cache
from typing import Annotated, Any

from fegui.model import units
from fegui.model.formulas import AXES, Formula, Limits
from fegui.model.readers import NOT_NEGATIVE, POSITIVE, Number, PerAxis, Text, Varying
from fegui.model.schema import Item, key
from fegui.shipped import RESOURCES


class Material(Item):
    """An isotropic elastic material. Each study needs only some of its properties."""

    label = "Material"
    young: Annotated[float | None, Number(units.MODULUS, POSITIVE)] = key("Young's modulus", "For stress.", None)
    poisson: Annotated[float | None, Number(units.NUMBER, Limits(above=-1, below=0.5))] = key(
        "Poisson's ratio", "For stress.", None
    )
    density: Annotated[float | None, Number(units.DENSITY, NOT_NEGATIVE)] = key("Density", "For weight and mass.", None)
    expansion: Annotated[float | None, Number(units.EXPANSION)] = key("Expansion", "For thermal stress.", None)
    conductivity: Annotated[
        tuple[Formula, ...] | None, PerAxis(Varying(units.CONDUCTIVITY, POSITIVE, (*AXES, "T")))
    ] = key("Conductivity", "For heat. T is the temperature in kelvin.", None)
    specific_heat: Annotated[float | None, Number(units.SPECIFIC_HEAT, POSITIVE)] = key(
        "Specific heat", "Heat capacity per mass. Steady studies do not use it.", None
    )
    note: Annotated[str, Text(may_be_blank=True)] = key("Note", "Where the values come from.", "")


@cache
def library() -> dict[str, dict[str, Any]]:
    """The shipped materials by name, as tables to copy into a model."""
    return tomllib.loads((RESOURCES / "materials.toml").read_text(encoding="utf-8"))
