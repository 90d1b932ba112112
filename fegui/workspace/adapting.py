"""The edits behind the Adapt buttons."""

from fegui.errors import InputError
from fegui.model import edits
from fegui.model.document import Document, lookup
from fegui.model.model import Model
from fegui.model.studies import HeatTransient
from fegui.results.result import Result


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
