"""What the studies of vibration are set up with: damping, bands of frequency, and points to shake and read."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np

from fegui.errors import InputError, Where, blame
from fegui.model import units
from fegui.model.formulas import Limits
from fegui.model.outlines import Point
from fegui.model.readers import NOT_NEGATIVE, POINT, Choice, Hertz, Many, Number, Reader, Scope, Whole
from fegui.model.schema import Item, key

FREEDOMS = {3: ("ux", "uy", "uz", "rx", "ry", "rz"), 2: ("ux", "uy", "rz")}
"""Of a node of a structure, by the dimension of the space. A solid's nodes have only the first ones."""
FREQUENCY = Hertz()


class Damping(Item):
    """On top of dampers: one ratio for every mode, or C = alpha·M + beta·K."""

    label = "Damping"
    ratio: Annotated[float | None, Number(units.FRACTION, Limits(at_least=0, at_most=1))] = key(
        "Ratio", "Of critical damping, in every mode.", None
    )
    alpha: Annotated[float, Number(units.RATE, NOT_NEGATIVE)] = key("Alpha", "The factor on the mass.", 0.0)
    beta: Annotated[float, Number(units.TIME, NOT_NEGATIVE)] = key("Beta", "That on the elements' stiffness.", 0.0)

    def check(self, scope: Scope) -> None:
        if self.ratio is not None and (self.alpha or self.beta):
            raise self.fault("Give either a ratio, or alpha and beta.", "ratio")


class Station(Item):
    """One freedom at a point, where a shaker or a sensor would sit."""

    label = "Point"
    at: Annotated[Point, POINT] = key("At", "A point of the model.")
    dof: Annotated[str, Choice({name: name for name in FREEDOMS[3]})] = key("Freedom", "Along or about an axis.")

    def check(self, scope: Scope) -> None:
        if self.dof not in FREEDOMS[scope.dim]:
            raise self.fault(f"A {scope.space} model has no {self.dof}.", "dof")


@dataclass(frozen=True)
class Motion(Number):
    """A length or an angle, as the freedom beside it decides."""

    quantity: units.Quantity = units.LENGTH

    def read(self, raw: Any, scope: Scope) -> float:
        with suppress(InputError):
            return Number(units.ANGLE).read(raw, scope)
        return super().read(raw, scope)

    def describe(self) -> str:
        return "a length or an angle"


class Control(Station):
    """The motion that ends a path, and that it is charted against."""

    label = "Control"
    until: Annotated[float, Motion()] = key("Until", "The path ends where the motion first reaches this.")

    @classmethod
    def from_table(cls, table: Any, scope: Scope, where: Where = ()) -> Self:
        control = super().from_table(table, scope, where)
        with blame(*where, "until"):
            Number(units.ANGLE if control.dof.startswith("r") else units.LENGTH).read(table["until"], scope)
        return control

    def check(self, scope: Scope) -> None:
        super().check(scope)
        if not self.until:
            raise self.fault("It starts at 0, so give a motion that differs from that.", "until")


class Band(Item):
    """Even lines from one frequency to another. More are added round each peak."""

    label = "Band"
    lowest: Annotated[float, FREQUENCY] = key("From", "The first line.", 0.0, name="from")
    highest: Annotated[float, FREQUENCY] = key("To", "The last line.", name="to")
    count: Annotated[int, Whole(2, 100_000)] = key("Lines", "How many even ones there are.", 400)

    def check(self, scope: Scope) -> None:
        if self.highest <= self.lowest:
            raise self.fault("The band must end above its start.", "to")


@dataclass(frozen=True)
class Frequencies(Reader):
    def read(self, raw: Any, scope: Scope) -> Band | tuple[float, ...]:
        return Band.from_table(raw, scope) if isinstance(raw, dict) else Many(FREQUENCY).read(raw, scope)

    def describe(self) -> str:
        return "a list of frequencies, or `{ from, to, count }`"


def lines_of(frequencies: Band | tuple[float, ...]) -> np.ndarray:
    if isinstance(frequencies, Band):
        return np.linspace(frequencies.lowest, frequencies.highest, frequencies.count)
    return np.unique(frequencies)
