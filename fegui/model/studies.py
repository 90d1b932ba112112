"""The settings of each kind of study."""

from typing import Annotated, ClassVar

from fegui.model.conditions import ABSOLUTE_TEMPERATURE
from fegui.model.formulas import Formula
from fegui.model.readers import FromStudy, Many, Reference, Scope, ValueOrStudy
from fegui.model.schema import Item, key


class Study(Item):
    physics: ClassVar[str]
    unused_keys: ClassVar[tuple[str, ...]] = ()
    """Keys of materials and conditions that its result does not depend on."""

    conditions: Annotated[tuple[str, ...] | None, Many(Reference(collection="conditions"), 0)] = key(
        "Conditions", "The load case. Default: every condition of the study's physics.", None
    )

    @property
    def prerequisites(self) -> list[str]:
        return [name for known, name in self.references() if known.refers_to == "studies"]


class Static(Study):
    """Small elastic displacements and stresses under steady loads."""

    kind, label, physics = "static", "Static stress", "solid"
    unused_keys = ("conductivity", "specific_heat", "damping")
    temperature: Annotated[Formula | FromStudy | None, ValueOrStudy(ABSOLUTE_TEMPERATURE)] = key(
        "Temperature", "For thermal stress: a value, or the result of a heat study.", None
    )
    reference_temperature: Annotated[Formula | None, ABSOLUTE_TEMPERATURE] = key(
        "Stress-free at", "The temperature at which nothing has expanded.", None
    )

    def check(self, scope: Scope) -> None:
        if self.temperature and not self.reference_temperature:
            message = "Thermal stress needs a reference_temperature, at which the body is free of stress."
            raise self.fault(message, "reference_temperature")


class Heat(Study):
    """Steady temperatures and heat flows."""

    kind, label, physics = "heat", "Steady heat", "heat"
    unused_keys = ("young", "poisson", "expansion", "specific_heat")


STUDIES: tuple[type[Study], ...] = (Static, Heat)
