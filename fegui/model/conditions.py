"""Supports, loads and thermal conditions."""

from typing import Annotated, Any, ClassVar, Self

from fegui.model import units
from fegui.model.formulas import Formula, Limits
from fegui.model.readers import NOT_NEGATIVE, AboutAxes, InTime, Number, Scope, Text, Varying, Vector
from fegui.model.regions import REGION
from fegui.model.schema import Item, key

ABSOLUTE_TEMPERATURE = Varying(units.TEMPERATURE, NOT_NEGATIVE)
_TEMPERATURE_IN_TIME = InTime(units.TEMPERATURE, NOT_NEGATIVE)


class Condition(Item):
    physics: ClassVar[str] = "solid"
    acts_on: ClassVar[str] = "anything"
    """The region that it needs: "anything", "surface" (edges of a flat model) or "bodies"."""
    is_support: ClassVar[bool] = False

    name: Annotated[str | None, Text()] = key("Name", "For load cases and result tables.", None)
    on: Annotated[str | None, REGION] = key("Region", "Where it acts.")

    @property
    def in_time(self) -> dict[str, Formula]:
        """Its values that vary in time, by key."""
        return {name: value for name, value in self if isinstance(value, Formula) and "t" in value.variables}

    def at_time(self, time: float) -> Self:
        varying = self.in_time
        return self.model_copy(update={name: v.at_time(time) for name, v in varying.items()}) if varying else self


class Fixed(Condition):
    """No motion at all."""

    kind, label, is_support = "fixed", "Fixed", True


def _motion(axis: str, **options: Any) -> Any:
    return key(f"Along {axis}", "Free if left out.", None, **options)


class Displacement(Condition):
    """A given motion along some of the axes."""

    kind, label, is_support = "displacement", "Displacement", True
    ux: Annotated[Formula | None, Varying(units.LENGTH)] = _motion("x")
    uy: Annotated[Formula | None, Varying(units.LENGTH)] = _motion("y")
    uz: Annotated[Formula | None, Varying(units.LENGTH)] = _motion("z", spaces=("3d",))

    @property
    def by_axis(self) -> dict[int, Formula]:
        return {axis: value for axis, value in enumerate((self.ux, self.uy, self.uz)) if value}

    def check(self, scope: Scope) -> None:
        if not self.by_axis:
            raise self.fault("Give the displacement along at least one axis.", "ux")


class Roller(Condition):
    """No motion along the surface's normal, at any slant. Also a plane of symmetry."""

    kind, label, is_support, acts_on = "roller", "Roller", True, "surface"


class Spring(Condition):
    """An elastic support to the ground, spread evenly over the region."""

    kind, label, is_support = "spring", "Spring", True
    stiffness: Annotated[tuple[float, ...], Vector(Number(units.STIFFNESS, NOT_NEGATIVE))] = key(
        "Stiffness", "The total along each axis."
    )
    damping: Annotated[tuple[float, ...] | None, Vector(Number(units.DAMPING, NOT_NEGATIVE))] = key(
        "Damping", "The total along each axis. Static studies do not use it.", None
    )


class Force(Condition):
    """A total force, spread evenly over the region."""

    kind, label = "force", "Force"
    value: Annotated[tuple[Formula, ...], Vector(Varying(units.FORCE))] = key("Force", "The total along each axis.")


class Moment(Condition):
    """A total moment, as forces that grow linearly from the region's centroid and sum to zero."""

    kind, label, spaces = "moment", "Moment", ("3d", "plane")
    value: Annotated[tuple[float, ...], AboutAxes(Number(units.MOMENT))] = key("Moment", "Right-handed.")


class Pressure(Condition):
    """A force per area along the surface's normal."""

    kind, label, acts_on = "pressure", "Pressure", "surface"
    value: Annotated[Formula, Varying(units.STRESS)] = key("Pressure", "Positive pushes on the body.")


class Traction(Condition):
    """A force per area in a given direction."""

    kind, label, acts_on = "traction", "Traction", "surface"
    value: Annotated[tuple[Formula, ...], Vector(Varying(units.STRESS))] = key("Traction", "Along each axis.")


class Gravity(Condition):
    """Weight, or any other force in proportion to mass."""

    kind, label, acts_on = "gravity", "Gravity", "bodies"
    on: Annotated[str | None, REGION] = key("Region", "Default: every body.", None)
    value: Annotated[tuple[Formula, ...], Vector(Varying(units.ACCELERATION))] = key(
        "Acceleration", "It points the way that things fall."
    )


class Mass(Condition):
    """An added mass, spread evenly over the region, on which gravity acts."""

    kind, label = "mass", "Mass"
    value: Annotated[float, Number(units.MASS, NOT_NEGATIVE)] = key("Mass", "The total.")


class Thermal(Condition):
    physics = "heat"


class Temperature(Thermal):
    """A given temperature."""

    kind, label, is_support = "temperature", "Temperature", True
    value: Annotated[Formula, _TEMPERATURE_IN_TIME] = key("Temperature", "A bare number in a file is in kelvin.")


class HeatFlux(Thermal):
    """Heat that enters through a surface. A surface with no condition is insulated."""

    kind, label, acts_on = "heat_flux", "Heat flux", "surface"
    value: Annotated[Formula, InTime(units.HEAT_FLUX)] = key("Flux", "Positive heats the body.")


class HeatSource(Thermal):
    """Heat that is generated, given either per volume or in total."""

    kind, label = "heat_source", "Heat source"
    power: Annotated[Formula | None, InTime(units.POWER)] = key("Power", "The total, on any region.", None)
    density: Annotated[Formula | None, InTime(units.POWER_DENSITY)] = key("Per volume", "On bodies.", None)

    def check(self, scope: Scope) -> None:
        if (self.power is None) == (self.density is None):
            raise self.fault("Give either the power or the density (per volume), and not both.", "power")


class Convection(Thermal):
    """Exchange with a fluid: coefficient × (ambient − T)."""

    kind, label, acts_on = "convection", "Convection", "surface"
    coefficient: Annotated[Formula, InTime(units.FILM, NOT_NEGATIVE)] = key("Coefficient", "The film coefficient.")
    ambient: Annotated[Formula, _TEMPERATURE_IN_TIME] = key("Ambient", "The fluid's temperature.")


class Radiation(Thermal):
    """Exchange with large surroundings: emissivity × σ × (ambient⁴ − T⁴)."""

    kind, label, acts_on = "radiation", "Radiation", "surface"
    emissivity: Annotated[Formula, InTime(units.NUMBER, Limits(at_least=0, at_most=1))] = key(
        "Emissivity", "1 for a black body."
    )
    ambient: Annotated[Formula, _TEMPERATURE_IN_TIME] = key("Ambient", "The temperature of the surroundings.")


CONDITIONS: tuple[type[Condition], ...] = (
    *(Fixed, Displacement, Roller, Spring, Force, Moment, Pressure, Traction, Gravity, Mass),
    *(Temperature, HeatFlux, HeatSource, Convection, Radiation),
)
