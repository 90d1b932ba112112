"""A model's measurements, read from the copies that it keeps."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from fegui.files.measurements import reading
from fegui.model.measurements import Measurement
from fegui.model.model import Attachment, Model


def choices_of(item: Measurement) -> reading.Choices:
    keys: dict[str, Any] = item.model_dump(include={"separator", "decimal", "columns", "abscissa_unit", "step"})
    return reading.Choices(**keys, kind=item.record_kind)  # type: ignore[arg-type]


def read_item(model: Model, item: Measurement) -> reading.Measurement:
    model.require((*item.where, "file"))
    read = _read(model.files[item.file], item.file, choices_of(item))
    return replace(read, channels=tuple(replace(channel, unit=item.unit or channel.unit) for channel in read.channels))


@lru_cache(maxsize=8)
def _read(file: Attachment, name: str, choices: reading.Choices) -> reading.Measurement:
    return reading.read_measurement(file.content, name, choices)
