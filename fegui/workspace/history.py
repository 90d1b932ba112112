"""Undo and redo. Models never change, so a step is just the model before it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from fegui.model.model import Model


class Step(NamedTuple):
    label: str
    model: Model


@dataclass
class History:
    done: list[Step] = field(default_factory=list)
    undone: list[Step] = field(default_factory=list)

    def record(self, label: str, before: Model) -> None:
        self.done.append(Step(label, before))
        self.undone.clear()

    def undo(self, current: Model) -> Model:
        return _move(self.done, self.undone, current)

    def redo(self, current: Model) -> Model:
        return _move(self.undone, self.done, current)


def _move(source: list[Step], target: list[Step], current: Model) -> Model:
    label, model = source.pop()
    target.append(Step(label, current))
    return model
