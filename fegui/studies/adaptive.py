"""Solve, estimate, mark and refine, until a steady study meets its tolerance or a limit."""

import math
from collections.abc import Callable
from dataclasses import replace

from fegui.errors import Problem
from fegui.meshing.refining import refining
from fegui.model.studies import Adapt
from fegui.model.units import percent
from fegui.physics.domain import Domain
from fegui.progress import Progress
from fegui.results.result import Result
from fegui.studies.budget import Budget
from fegui.studies.laying import lay_on
from fegui.studies.singularities import Watch

MAX_LEVEL = 16
MAX_PASSES = 60
REDUCTION = 0.6
"""Of the error, in a pass. Bolder passes refine smooth parts before the singular points have caught up."""
MARGIN = 0.92


def adapt(domain: Domain, settings: Adapt, solve: Callable[[Domain, Progress], Result], progress: Progress) -> Result:
    passes: list[Result] = []
    watch, max_level = Watch(domain), MAX_LEVEL if settings.max_level is None else settings.max_level
    done, crowded = 0.0, False
    with refining(domain.model, domain.mesh) as refiner:
        refined = refiner.start
        while True:
            stage = _labelled(progress.part(done, done + (1 - done) * 0.3), passes)
            result = solve(lay_on(domain.model, refined.mesh), stage)
            assert result.errors is not None
            watch.note(result)
            budget = Budget(refiner, refined, result.errors, settings, max_level)
            result = _summed_up(result, budget, passes, watch.count)
            passes.append(replace(result, passes=()))
            if _is_done(budget, len(passes)) or crowded:
                break
            if progress.watcher:
                progress.watcher(replace(result, fingerprint=""))
            done = max(done + (1 - done) * 0.3, 0.7 * min(budget.aim / budget.purged, 1))
            progress(done, "Refining")
            target = max(REDUCTION * budget.purged, MARGIN * budget.aim * (settings.passes is None))
            finer, crowded = budget.towards(target, int(result.summary["dofs"]) // len(refined.nodes))
            if finer.mesh.cell_count == refined.mesh.cell_count:
                break
            refined = finer
    warnings = (*result.warnings, *_shortfall(result, budget, crowded), *watch.warnings(("studies", result.study)))
    return replace(result, warnings=warnings)


def _is_done(budget: Budget, solved: int) -> bool:
    if budget.settings.passes is not None:
        return solved > budget.settings.passes or budget.purged < 1e-7
    return (
        budget.purged <= budget.aim
        or math.sqrt(budget.errors.sum()) <= budget.settings.tolerance
        or solved >= MAX_PASSES
    )


def _labelled(progress: Progress, passes: list[Result]) -> Progress:
    so_far = f"Pass {len(passes) + 1}" + (
        f", after {percent(float(passes[-1].summary['error_estimate']))}" if passes else ""
    )
    listener = progress.listener
    return replace(
        progress, listener=listener and (lambda fraction, activity: listener(fraction, f"{so_far}: {activity}"))
    )


def _summed_up(result: Result, budget: Budget, passes: list[Result], singular_points: int) -> Result:
    tolerance = budget.settings.tolerance
    facts: dict[str, float | int | str] = {
        "tolerance": tolerance,
        "converged": float(result.summary["error_estimate"]) <= tolerance,
        "passes": len(passes) + 1,
        "singular_points": singular_points,
        "peak_cells": result.summary["cells"],
    }
    if budget.stuck.any():
        facts["purged_error_estimate"] = budget.purged
    return replace(result, summary={**result.summary, **facts}, passes=tuple(passes))


def _shortfall(result: Result, budget: Budget, crowded: bool) -> list[Problem]:
    settings = budget.settings
    if result.summary["converged"] or (settings.passes is not None and not crowded):
        return []
    if crowded:
        limit = f"the limit of {settings.max_dofs:,} unknowns (max_dofs)"
    elif budget.stuck.any():
        limit = f"the limit of {budget.max_level} levels (max_level), which {budget.stuck.sum():,} cells have reached"
    else:
        limit = f"{result.summary['passes']} passes"
    reached = percent(float(result.summary["error_estimate"]))
    message = f"Refinement stopped at {limit}, with an estimated error of {reached}, "
    message += f"short of the tolerance of {percent(settings.tolerance)}."
    if budget.stuck.any() and not budget.stuck.all():
        message += f" Without the cells at the level limit it is {percent(budget.purged)}."
    return [Problem(message, ("studies", result.study, "adapt"), warning=True)]
