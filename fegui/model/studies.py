"""The settings of each kind of study."""

from typing import Annotated, ClassVar

from fegui.model.conditions import ABSOLUTE_TEMPERATURE
from fegui.model.formulas import Formula, Limits
from fegui.model.readers import POSITIVE, SWITCH, Choice, FromStudy, Many, Number, Reference, Scope, ValueOrStudy, Whole
from fegui.model.schema import Item, Nested, key
from fegui.model.units import FRACTION, NUMBER, TIME

MAX_STEPS = 200_000
SCHEMES = {"tr_bdf2": "TR-BDF2 (second order)", "backward_euler": "Backward Euler", "theta": "Theta method"}
_FRACTION = Number(FRACTION, Limits(at_least=1e-8, below=1))


class Adapt(Item):
    """Refine the mesh until the estimated error meets a tolerance."""

    label = "Adaptation"
    tolerance: Annotated[float, _FRACTION] = key("Tolerance", "The relative error in the energy norm.", 0.02)
    max_dofs: Annotated[int, Whole(1, 100_000_000)] = key("Most unknowns", "Refinement stops before this.", 400_000)
    max_level: Annotated[int | None, Whole(0, 24)] = key(
        "Most levels", "How often a cell's size may be halved. Default: 16; in time 6, or 3 in 3D.", None
    )
    passes: Annotated[int | None, Whole(0, 100)] = key(
        "Passes", "In a steady study: refine just this often, whatever the tolerance.", None
    )


class Study(Item):
    physics: ClassVar[str]
    unused_keys: ClassVar[tuple[str, ...]] = ()
    """Keys of materials and conditions that its result does not depend on."""

    conditions: Annotated[tuple[str, ...] | None, Many(Reference(collection="conditions"), 0)] = key(
        "Conditions", "The load case. Default: every condition of the study's physics.", None
    )
    estimator: Annotated[str, Choice({"patch": "Patch recovery", "projection": "Projection"})] = key(
        "Estimator", "How the smooth field is made that the error is measured against.", "patch"
    )
    adapt: Annotated[Adapt | None, Nested(Adapt)] = key("Adapt", "Refine the mesh to a tolerance.", None)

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


class HeatTransient(Study):
    """Temperatures in time."""

    kind, label, physics = "heat_transient", "Transient heat", "heat"
    unused_keys = ("young", "poisson", "expansion")
    end: Annotated[float, Number(TIME, POSITIVE)] = key("End", "It starts at 0.")
    initial: Annotated[Formula | FromStudy, ValueOrStudy(ABSOLUTE_TEMPERATURE)] = key(
        "Initially", "The temperature at the start: a value, or the result of a heat study."
    )
    step: Annotated[float | None, Number(TIME, POSITIVE)] = key("Fixed step", "Default: automatic steps.", None)
    time_tolerance: Annotated[float, _FRACTION] = key(
        "Step tolerance", "The error allowed in an automatic step, as a fraction of the temperature range.", 0.001
    )
    scheme: Annotated[str, Choice(SCHEMES)] = key("Scheme", "How a step is taken.", "tr_bdf2")
    theta: Annotated[float | None, Number(NUMBER, Limits(at_least=0, at_most=1))] = key(
        "Theta", "For the theta method: 0 is explicit, and 1 backward Euler. Default: 0.5, Crank and Nicolson's.", None
    )
    stop_when_steady: Annotated[bool, SWITCH] = key(
        "Stop if steady", "End early once nothing more can change by the step tolerance.", False
    )

    def check(self, scope: Scope) -> None:
        if self.theta is not None and self.scheme != "theta":
            raise self.fault('Only scheme = "theta" takes a theta.', "theta")
        if self.step and self.end / self.step > MAX_STEPS:
            message = f"That makes {self.end / self.step:.3g} steps, and the limit is {MAX_STEPS:,}. Check its unit."
            raise self.fault(message, "step")
        if self.adapt and self.adapt.passes is not None:
            raise self.fault("A transient study adapts at every step, so it takes no number of passes.", "adapt")


STUDIES: tuple[type[Study], ...] = (Static, Heat, HeatTransient)
