"""A model's probes, read from its results."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fegui.fem.locate import interpolation
from fegui.fem.mesh import Blocks, Mesh
from fegui.meshing.regions import select
from fegui.model.model import Model
from fegui.model.probes import Probe
from fegui.model.studies import HeatTransient
from fegui.physics.domain import Domain, usable_part
from fegui.results import probing
from fegui.results.result import Result
from fegui.studies.laying import lay_on
from fegui.studies.outcome import added_masses
from fegui.studies.transient.states import States

Value = float | list[float]


def read_probe(model: Model, probe: Probe, results: Mapping[str, Result]) -> Value:
    """In the probe's unit, or SI."""
    study = model.study_of(probe)
    if study not in results:
        raise probe.fault(f'The study "{study}" has no result for the model as it is now. Solve it first.')
    result = results[study]
    if probe.time is not None:
        _check_time(model, probe)
        result = States(result).at_time(probe.time, complete=probe.read != "temperature")
    return read_state(model, probe, result)


def read_state(model: Model, probe: Probe, result: Result) -> Value:
    """From one pass or instant, whatever the probe's own study and time."""
    if probe.read == "mass" and result.physics == "heat":  # which does not go out of date when a mass changes
        result = replace(result, added_masses=added_masses(lay_on(model, result.body.mesh, False), model.conditions))
    value = np.asarray(probing.read(result, probe, _region(model, probe, result.body.mesh)))
    return (probe.unit.from_si(value) if probe.unit else value).tolist()


def read_probes(model: Model, results: Mapping[str, Result]) -> dict[str, Value]:
    """Those whose study is among the results."""
    return {name: read_probe(model, p, results) for name, p in model.probes.items() if model.study_of(p) in results}


def check_probes(domain: Domain) -> None:
    """Find faults before the solve, rather than after the wait."""
    model, mesh = domain.model, domain.mesh
    for probe in model.probes.values():
        study, region = model.study_of(probe), _region(model, probe, mesh)
        if probe.reading.physics not in ("", model.studies[study].physics):
            raise probe.fault(f'The study "{study}" gives no {probe.read}.', "read")
        _check_time(model, probe)
        if probe.read == "mass":
            domain.require_properties(["density"], "the mass", region)
        if probe.at is not None and not interpolation(mesh.points, mesh.cells, np.array([probe.at]))[1][0]:
            raise probing.outside(probe, mesh)


def _check_time(model: Model, probe: Probe) -> None:
    study = model.studies[name := model.study_of(probe)]
    if probe.time is not None and not isinstance(study, HeatTransient):
        raise probe.fault(f'The study "{name}" is steady, so it has no time.', "time")
    if probe.time is not None and isinstance(study, HeatTransient) and probe.time > study.end * (1 + 1e-9):
        raise probe.fault(f'The study "{name}" ends at {study.end:g} s, before this time.', "time")


def _region(model: Model, probe: Probe, mesh: Mesh) -> Blocks | None:
    if probe.over is None:
        return None
    wanted = "nodes" if probe.reading.field or probe.read in ("reaction", "heat_flow") else "bodies"
    wanted = "anything" if probe.reduce == "mean" else wanted
    return usable_part(select(model, probe.over, mesh), mesh.dim, probe, probe.over, wanted, "over")
