"""The frames of a result, which are its passes or its steps in time."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fegui.errors import InputError
from fegui.model.model import Model
from fegui.model.probes import Probe
from fegui.progress import SILENT, Progress
from fegui.results.result import Result
from fegui.studies.probes import read_state
from fegui.studies.transient.states import States


class Frames:
    def __init__(self, whole: Result) -> None:
        self.whole = whole
        self._states = States(whole) if whole.timeline else None
        self._kept: dict[tuple[int, bool], Result] = {}

    def __len__(self) -> int:
        return len(self.whole.timeline.frames) if self.whole.timeline else len(self.whole.passes) + 1

    def index(self, wanted: int | None) -> int:
        """None stands for the last."""
        return len(self) - 1 if wanted is None else min(wanted, len(self) - 1)

    def at(self, wanted: int | None, complete: bool = True) -> Result:
        """Unless it is to be complete, a step in time may hold the temperature alone."""
        index = self.index(wanted)
        if index == len(self) - 1:
            return self.whole
        if (index, complete) not in self._kept:
            state = self._states.at_frame(index, complete) if self._states else self.whole.passes[index]
            self._kept = dict(list(self._kept.items())[-1:])
            self._kept[index, complete] = replace(state, study=self.whole.study, timeline=self.whole.timeline)
        return self._kept[index, complete]

    def each(self, progress: Progress = SILENT) -> Iterator[tuple[float, Result]]:
        """With its time, or the number of its pass."""
        timeline = self.whole.timeline
        for index in range(len(self)):
            progress(index / len(self), f"Frame {index + 1} of {len(self)}")
            yield timeline.frames[index].time if timeline else index + 1, self.at(index)

    def read(self, model: Model, probes: Mapping[str, Probe], index: int) -> dict[str, float]:
        """NaN for a probe that cannot be read."""
        values = dict.fromkeys(probes, np.nan)
        complete = any(probe.read != "temperature" for probe in probes.values())
        state = self._states.at_frame(index, complete) if self._states else self.at(index)
        for name, probe in probes.items():
            with suppress(InputError, TypeError):
                values[name] = float(read_state(model, probe, state))  # type: ignore[arg-type]
        return values
