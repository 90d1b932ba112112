"""fegui, a finite-element workbench. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING, Any

from fegui.errors import FeguiError, InputError, SolveError

if TYPE_CHECKING:
    from fegui.api import Project, build, load

__all__ = ["FeguiError", "InputError", "Project", "SolveError", "build", "load"]


def __getattr__(name: str) -> Any:
    # Late, so that the command line and the worker process load only what they use.
    if name in __all__:
        from importlib import import_module

        return getattr(import_module("fegui.api"), name)
    raise AttributeError(f"module 'fegui' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
