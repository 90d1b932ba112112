"""The edits behind the Adapt buttons."""

from fegui.errors import InputError
from fegui.fem.mesh import Mesh
from fegui.model import edits
from fegui.model.document import COLLECTIONS, Document, lookup
from fegui.model.model import Model
from fegui.model.studies import Adaptive, HeatTransient
from fegui.results.result import Result
from fegui.view.bodies import is_thin


def adaptable(model: Model) -> list[str]:
    """The names of the studies that can adapt, valid or not."""
    studies = COLLECTIONS["studies"]
    kinds = ((str(where[-1]), studies.kind_of(table)) for where, table in studies.entries(model.document))
    return [name for name, kind in kinds if kind and issubclass(kind, Adaptive)]


def refusal(model: Model, outline: Mesh | None) -> str:
    """Why the model cannot be adapted, if it cannot."""
    if is_thin(outline):
        return (
            "Members and shells are not refined adaptively. Beams under steady loads are exact as they are; "
            "otherwise set more divisions or a smaller size in the Mesh tab."
        )
    if model.studies and not adaptable(model):
        return (
            "Only static and heat studies adapt. For modes, buckling and response, set a smaller size in the Mesh tab."
        )
    return ""


def to_tolerance(model: Model, study: str) -> Document:
    settings = {key: value for key, value in _settings(model, study).items() if key != "passes"}
    return edits.with_value(model.document, ("studies", study, "adapt"), settings)


def one_pass_more(model: Model, study: str, shown: Result | None) -> Document:
    """The model says how often to refine, so that the mesh can be made again from it."""
    if isinstance(model.studies.get(study), HeatTransient):
        raise InputError("A transient study adapts at every step. Use Adapt to tolerance.")
    passes = len(shown.passes) + 1 if shown else 1
    return edits.with_value(model.document, ("studies", study, "adapt"), {**_settings(model, study), "passes": passes})


def _settings(model: Model, study: str) -> dict[str, object]:
    given = lookup(model.document, ("studies", study, "adapt"))
    return dict(given) if isinstance(given, dict) else {}
