"""`fegui run`: solve with no window."""

import json
import sys
from argparse import Namespace
from collections import deque
from dataclasses import replace
from pathlib import Path

from fegui.cli.terminal import native_output_diverted, progress_bar, warn
from fegui.errors import InputError, Problem, SolveError
from fegui.files.atomic import check_writable, make_folder
from fegui.files.projects import ProjectData
from fegui.files.starting import open_project
from fegui.model.edits import with_parameters
from fegui.model.model import Model
from fegui.model.probes import Probe
from fegui.model.units import format_number
from fegui.progress import Progress
from fegui.results.motion import History, Modes, Response
from fegui.results.motion import Path as LoadPath
from fegui.results.result import Result
from fegui.results.tables import accuracy, control_of, standing
from fegui.studies.driver import plan
from fegui.studies.probes import Value, read_probes
from fegui.workspace import batch, curve_files
from fegui.workspace.frames import Frames

_COUNTS = {
    "cells": "cells",
    "dofs": "unknowns",
    "passes": "passes",
    "steps": "steps",
    "modes": "modes",
    "lines": "lines",
}


def run(options: Namespace) -> int:
    project = _with_settings(open_project(options.file), options.set)
    warn(project.warnings)
    project.model.require()
    names = plan(project.model, options.study)
    _prepare_outputs(options)
    with native_output_diverted():
        with progress_bar() as progress:
            project, warnings = _solved(project, names, progress, options.save)
        warn(warnings)
        results = {name: project.results[name] for name in names}
        _write_outputs(options, project, results)
        probes = read_probes(project.model, results)
    if options.json:
        print(json.dumps({"probes": probes, "studies": {name: dict(r.summary) for name, r in results.items()}}))
    else:
        _report(project.model, results, probes)
    sys.stdout.flush()
    return 0


def _solved(
    project: ProjectData, names: list[str], progress: Progress, saved: Path | None
) -> tuple[ProjectData, list[Problem]]:
    """A path or a large motion that fails is saved as far as it got."""
    latest: deque[object] = deque(maxlen=1)
    try:
        return batch.solve(project, names, replace(progress, watcher=latest.append) if saved else progress)
    except SolveError as error:
        if saved and latest and isinstance(so_far := latest[0], Result) and so_far.motion:
            batch.save(saved, project.with_mesh(so_far.body.mesh).with_result(so_far))
            error.args += (Problem(f'"{so_far.study}" is saved as far as it got, in {saved}.'),)
        raise


def _with_settings(project: ProjectData, settings: list[str]) -> ProjectData:
    values = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f'--set takes NAME=VALUE, as in --set "radius=12 mm", and not "{setting}".')
        values[name.strip()] = value.strip("'")  # Windows hands single quotes on
    model = project.model
    return replace(project, model=Model(with_parameters(model.document, values), model.files)) if values else project


def _prepare_outputs(options: Namespace) -> None:
    """A slip in a path should not cost a whole solve."""
    if options.save:
        batch.check_save_name(options.save)
    if options.mesh:
        batch.check_mesh_name(options.mesh)
    if options.screenshot:
        batch.check_picture(options.screenshot, options.size, options.strobe)
    if options.curves:
        curve_files.check_name(options.curves)
    for path in filter(None, (options.save, options.mesh, options.screenshot, options.curves)):
        make_folder(path.parent)
        check_writable(path)
    if options.vtk:
        make_folder(options.vtk)


def _write_outputs(options: Namespace, project: ProjectData, results: dict[str, Result]) -> None:
    def wrote(*paths: Path) -> None:
        for path in paths:
            print(f"Wrote {path}", file=sys.stderr)

    if options.curves:
        batch.export_curves(options.curves, replace(project, results=results), None)
        wrote(options.curves)
    if options.save:
        batch.save(options.save, project)
        wrote(options.save)
    if options.vtk:
        wrote(*batch.export_vtk(options.vtk, results.values()))
    if options.mesh:
        batch.export_mesh(options.mesh, project, "m")
        wrote(options.mesh)
    if options.screenshot:
        batch.screenshot(options.screenshot, project, list(results)[-1], None, options.size, options.strobe)
        wrote(options.screenshot)


def _report(model: Model, results: dict[str, Result], probes: dict[str, Value]) -> None:
    for name, result in results.items():
        facts = result.summary
        counts = [f"{facts[key]:,} {noun}" for key, noun in _COUNTS.items() if key in facts]
        print(f"{name}: {', '.join(counts + accuracy(result))}, {facts['seconds']:.2f} s")
        for line in _findings(result, model):
            print(f"  {line}")
    for name, value in probes.items():
        probe = model.probes[name]
        print(f"{name} = {_numbers(value)} {_symbol(probe)}".rstrip())


def _findings(result: Result, model: Model) -> list[str]:
    motion = result.motion
    if isinstance(motion, Modes):
        return list(map(Frames(result).caption, range(len(motion.values))))
    if isinstance(motion, Response):
        return [f"Resonances: {_numbers(sorted(motion.resonances))} Hz"] if len(motion.resonances) else []
    if isinstance(motion, History):
        step = int(motion.motions.argmax())
        return [f"Largest displacement: {_numbers(motion.motions[step])} m at {_numbers(motion.times[step])} s"]
    unit = "N" if result.physics == "solid" else "W"
    actions = [f"{action.name}: {_numbers(action.total.tolist())} {unit}" for action in result.actions]
    return _landmarks(result, motion, model) + actions if isinstance(motion, LoadPath) else actions


def _landmarks(result: Result, path: LoadPath, model: Model) -> list[str]:
    name, unit = control_of(result, Model({**model.document, "units": "m"}, model.files))
    titles = {point: standing(path, point).capitalize() for point in sorted(path.limits + path.bifurcations)}
    titles[len(path.factors) - 1] = f"End, {standing(path, len(path.factors) - 1)}"
    return [
        f"{title}: load factor {_numbers(path.factors[point])}, {name.lower()} {unit.format(path.controls[point], 6)}"
        for point, title in titles.items()
    ]


def _symbol(probe: Probe) -> str:
    """Of the probe's unit, or of the SI one. A fraction has none."""
    si = probe.quantity.unit("m")
    return probe.unit.symbol if probe.unit else si.symbol * (si.scale == 1)


def _numbers(value: Value) -> str:
    values = value if isinstance(value, list) else [value]
    noise = 1e-9 * max(map(abs, values))
    text = ", ".join(format_number(entry if abs(entry) > noise else 0, 6) for entry in values)
    return f"({text})" if len(values) > 1 else text
