"""What can be read from a result, and the probes that name such readings."""

from dataclasses import dataclass
from typing import Annotated

from fegui.model import units
from fegui.model.formulas import AXES
from fegui.model.outlines import Point
from fegui.model.readers import NOT_NEGATIVE, POINT, Choice, Number, Reference, Scope, UnitName
from fegui.model.regions import REGION
from fegui.model.schema import Item, key
from fegui.model.units import Quantity, Unit

TENSOR = ("xx", "yy", "zz", "xy", "yz", "xz")


@dataclass(frozen=True)
class Reading:
    """One component of a stored `field`, or a total if it has none. Any study gives those without `physics`."""

    name: str
    label: str
    quantity: Quantity
    physics: str = ""
    field: str = ""
    component: str = ""
    only_3d: bool = False

    @property
    def title(self) -> str:
        return f"{FIELD_LABELS[self.field]}, {self.label}" if self.component else self.label


FIELD_LABELS = {
    "stress": "Stress",
    "displacement": "Displacement",
    "temperature": "Temperature",
    "heat_flux": "Heat flux",
    "error": "Estimated error",
}


def _vector(field: str, prefix: str, quantity: Quantity, physics: str) -> list[Reading]:
    return [
        Reading(field, "magnitude", quantity, physics, field, "magnitude"),
        *(Reading(prefix + axis, axis, quantity, physics, field, axis, axis == "z") for axis in AXES),
    ]


def _stress(name: str, label: str, component: str) -> Reading:
    return Reading(name, label, units.STRESS, "solid", "stress", component, component in ("yz", "xz"))


READINGS = {
    reading.name: reading
    for reading in (
        _stress("von_mises", "von Mises", "von_mises"),
        *(_stress(f"stress_{pair}", pair, pair) for pair in TENSOR),
        _stress("stress_1", "largest principal", "1"),
        _stress("stress_2", "middle principal", "2"),
        _stress("stress_3", "smallest principal", "3"),
        *_vector("displacement", "u", units.LENGTH, "solid"),
        Reading("temperature", "Temperature", units.TEMPERATURE, "heat", "temperature"),
        *_vector("heat_flux", "heat_flux_", units.HEAT_FLUX, "heat"),
        Reading("error", "Estimated error", units.FRACTION, field="error"),
        Reading("error_estimate", "Error in the energy norm", units.FRACTION),
        Reading("volume", "Volume", units.VOLUME),
        Reading("mass", "Mass", units.MASS),
        Reading("strain_energy", "Strain energy", units.ENERGY, "solid"),
        Reading("reaction", "Reaction", units.FORCE, "solid"),
        Reading("heat_flow", "Heat flow", units.POWER, "heat"),
    )
}


class Probe(Item):
    """A named value that is read from a result after every solve."""

    label = "Probe"
    read: Annotated[str, Choice({name: r.title for name, r in READINGS.items()})] = key("Read", "A field or a total.")
    study: Annotated[str | None, Reference(collection="studies")] = key(
        "Study", "May be left out when only one study gives the reading.", None
    )
    at: Annotated[Point | None, POINT] = key("At", "Read a field at this point.", None)
    reduce: Annotated[str | None, Choice({"max": "Maximum", "min": "Minimum", "mean": "Mean"})] = key(
        "Reduce", "Read a field's extreme, or its mean by measure.", None
    )
    over: Annotated[str | None, REGION] = key(
        "Over", "Default: everything. With `at`, the side of a material interface to read on.", None
    )
    time: Annotated[float | None, Number(units.TIME, NOT_NEGATIVE)] = key(
        "Time", "In a transient study. Default: the end.", None
    )
    unit: Annotated[Unit | None, UnitName()] = key("Unit", "Default: SI.", None)

    @property
    def reading(self) -> Reading:
        return READINGS[self.read]

    def check(self, scope: Scope) -> None:
        if self.reading.only_3d and scope.dim < 3:
            raise self.fault(f"A {scope.space} model has no {self.read}.", "read")
        if self.reading.field and (self.at is None) == (self.reduce is None):
            raise self.fault(f"{self.read} is a field. Give either a point (at) or a reduction (reduce).", "at")
        if not self.reading.field and (self.at or self.reduce):
            raise self.fault(
                f"{self.read} is a total, so it takes neither at nor reduce.", "at" if self.at else "reduce"
            )
        if self.unit and self.unit.dimension != self.reading.quantity.dimension:
            found, wanted = units.describe(self.unit.dimension), self.reading.quantity.noun
            raise self.fault(f'"{self.unit.symbol}" measures {found}, but {self.read} is {wanted}.', "unit")
