"""Any instant of a study in time, as a result of its own."""

from dataclasses import replace

import numpy as np

from fegui.arrays import Floats, sum_by
from fegui.files.records import Decoder
from fegui.model.model import Model
from fegui.model.studies import Adaptive
from fegui.physics.domain import Domain
from fegui.results.result import Result
from fegui.results.timeline import Frame, Timeline
from fegui.studies import heat
from fegui.studies.laying import lay_on
from fegui.studies.outcome import make_result
from fegui.studies.transient.system import Instant


def complete_state(domain: Domain, study: Adaptive, frame: Frame, temperature: Floats, supplied: Floats) -> Result:
    instant = Instant.of(domain, domain.model.conditions_of(study), frame.time - 1e-9 * frame.step)
    fields, loads, estimate = heat.outcome_of(
        instant.balance, instant.supports, study, temperature, supplied, frame.least_energy
    )
    return make_result(domain, study, fields, loads, {"dofs": len(temperature), "time": frame.time}, (), {}, estimate)


def stored(timeline: Timeline, frame: Frame) -> tuple[Floats, Floats]:
    """A frame's temperatures, and the heat that its held nodes get."""
    temperature = timeline.spool.get(frame.temperature)
    nodes, heat_flows = timeline.spool.get(frame.supplied)
    return temperature, sum_by(nodes.astype(int), heat_flows, len(temperature))


class States:
    """Unless they are `complete`, states hold the temperature alone, which is quick enough to play."""

    def __init__(self, result: Result) -> None:
        assert result.timeline
        self.result, self.timeline = result, result.timeline
        self._model = Model(self.timeline.document)
        self._domains: dict[int | None, Domain] = {}

    def at_frame(self, index: int, complete: bool = True) -> Result:
        frame = self.timeline.frames[index]
        return self._state(frame, *stored(self.timeline, frame), complete)

    def at_time(self, time: float, complete: bool = True) -> Result:
        """Steps land on the times of the model's probes. Any other is interpolated between its two steps."""
        times, index = self.timeline.times, self.timeline.nearest(time)
        if time > times[-1] or abs(times[index] - time) <= 1e-9 * time:
            return self.at_frame(index, complete)
        index = int(np.searchsorted(times, time))
        before, after = self.timeline.frames[index - 1 : index + 1]
        (earlier, supplied_earlier), (later, supplied) = stored(self.timeline, before), stored(self.timeline, after)
        share = (time - before.time) / after.step
        if before.mesh == after.mesh:
            supplied = supplied_earlier + share * (supplied - supplied_earlier)
        else:
            earlier = heat.temperature_on(self._domain(after).mesh, self.at_frame(index - 1, complete=False))
        return self._state(after._replace(time=time), earlier + share * (later - earlier), supplied, complete)

    def _state(self, frame: Frame, temperature: Floats, supplied: Floats, complete: bool) -> Result:
        domain, whole = self._domain(frame), self.result
        if complete:
            study = self._model.studies[self.timeline.study]
            assert isinstance(study, Adaptive)
            return replace(
                complete_state(domain, study, frame, temperature, supplied),
                study=whole.study,
                fingerprint=whole.fingerprint,
            )
        summary: dict[str, float | int | str] = {"time": frame.time, "cells": frame.cells, "dofs": len(temperature)}
        if frame.space_error is not None:
            summary["error_estimate"] = frame.space_error
        fields = {"temperature": temperature[domain.zones.origin, None]}
        return Result(
            whole.study, "heat", whole.fingerprint, domain.body, domain.zones, fields, {}, (), summary=summary
        )

    def _domain(self, frame: Frame) -> Domain:
        if frame.mesh not in self._domains:
            mesh = last = self.result.body.mesh
            if frame.mesh is not None:
                bare = Decoder(self.timeline.spool.get, [self.timeline.meshes[frame.mesh]]).mesh(0)
                assert bare
                mesh = replace(bare, entities=last.entities, outline=last.outline)
            self._domains = dict(list(self._domains.items())[-1:])
            self._domains[frame.mesh] = lay_on(self._model, mesh, check=False)
        return self._domains[frame.mesh]
