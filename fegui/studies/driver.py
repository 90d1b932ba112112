"""Running a model's studies on its mesh, in the order that they need each other."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from fegui.errors import InputError, Problem, blame, suggest
from fegui.model.model import Model
from fegui.model.studies import (
    Adaptive,
    Buckling,
    Dynamic,
    Harmonic,
    Heat,
    HeatTransient,
    MayBeLarge,
    Modal,
    PathStudy,
    Static,
    Study,
)
from fegui.physics.domain import Domain
from fegui.progress import SILENT, Progress
from fegui.results.result import Result
from fegui.studies import adaptive, heat, static
from fegui.studies.laying import lay_on
from fegui.studies.nonlinear import dynamic as large_motion
from fegui.studies.nonlinear import path
from fegui.studies.structural import dynamic, harmonic, modes
from fegui.studies.structural import static as structural
from fegui.studies.transient import run

_SOLVERS: dict[type[Study], Callable[[Domain, Any, Mapping[str, Result], Progress], Result]] = {
    Static: static.solve,
    Modal: modes.vibrate,
    Buckling: modes.buckle,
    Harmonic: harmonic.solve,
    Dynamic: dynamic.solve,
    PathStudy: path.trace,
    Heat: heat.solve,
    HeatTransient: run.solve,
}


def plan(model: Model, wanted: Iterable[str] | None = None) -> list[str]:
    """The wanted studies, or all, each after those that it needs."""
    if model.blocking_problems:
        raise InputError(*model.blocking_problems)
    if not model.studies:
        raise InputError(Problem('There is no study to solve. Add one, such as kind = "static".', ("studies",)))
    order: list[str] = []
    for name in model.studies if wanted is None else wanted:
        if name not in model.studies:
            raise InputError(f'There is no study "{name}". {suggest(name, model.studies)}')
        order += [*plan(model, model.studies[name].prerequisites), name]
    return list(dict.fromkeys(order))


def solve_studies(domain: Domain, names: list[str], progress: Progress = SILENT) -> Iterator[Result]:
    """`names` come from `plan`."""
    results: dict[str, Result] = {}
    for done, name in enumerate(names):
        study, start = domain.model.studies[name], time.perf_counter()
        with blame(*study.where):
            stage = progress.part(done / len(names), (done + 1) / len(names))
            result = _solve(domain, study, results, stage)
        results[name] = replace(result, summary={**result.summary, "seconds": round(time.perf_counter() - start, 3)})
        yield results[name]


def _solve(domain: Domain, study: Study, earlier: Mapping[str, Result], progress: Progress) -> Result:
    solve, adapt = _SOLVERS[type(study)], study.adapt if isinstance(study, Adaptive) else None
    if domain.mesh.is_structure:
        if study.physics == "heat":
            raise study.fault("Heat flows in plane and solid bodies, not in members or shells.", "kind")
        if adapt and any(block.element.dim == 2 for block in domain.mesh.cells):
            raise study.fault("Shells do not adapt. Give the mesh a smaller size, or local sizes.", "adapt")
        solve, adapt = structural.solve if isinstance(study, Static) else solve, None  # members are exact
    if isinstance(study, MayBeLarge) and study.nonlinear:
        solve = path.load if isinstance(study, Static) else large_motion.solve
    if adapt and not isinstance(study, HeatTransient):
        return adaptive.adapt(domain, adapt, lambda finer, part: solve(finer, study, earlier, part), progress)
    if not adapt and study.prerequisites and (mesh := earlier[study.prerequisites[0]].body.mesh) is not domain.mesh:
        domain = lay_on(domain.model, mesh)  # the mesh that was adapted to the temperatures
    return solve(domain, study, earlier, progress)
