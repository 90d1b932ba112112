"""Materials, the sections that give them to bodies, and the shipped library."""

import tomllib
from functools import cache
from typing import Annotated, Any

from fegui.model import units
from fegui.model.formulas import AXES, Formula, Limits
from fegui.model.readers import NOT_NEGATIVE, POSITIVE, Number, PerAxis, Reference, Text, Varying
from fegui.model.regions import REGION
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


class Section(Item):
    material: Annotated[str, Reference(collection="materials")] = key("Material", "What the bodies are made of.")
    on: Annotated[str | None, REGION] = key("Bodies", "Default: every body that no other section names.", None)


class Solid(Section):
    """The material of 3D or axisymmetric bodies."""

    kind, label, spaces = "solid", "Solid", ("3d", "axisymmetric")


class PlaneSection(Section):
    spaces = ("plane",)
    thickness: Annotated[float, Number(units.LENGTH, POSITIVE)] = key("Thickness", "The depth along z.", 1.0)


class PlaneStress(PlaneSection):
    """A thin sheet, free to change its thickness."""

    kind, label = "plane_stress", "Plane stress"


class PlaneStrain(PlaneSection):
    """A slice of a long body that cannot change its length."""

    kind, label = "plane_strain", "Plane strain"


SECTIONS: tuple[type[Section], ...] = (Solid, PlaneStress, PlaneStrain)


@cache
def library() -> dict[str, dict[str, Any]]:
    """The shipped materials by name, as tables to copy into a model."""
    return tomllib.loads((RESOURCES / "materials.toml").read_text(encoding="utf-8"))
