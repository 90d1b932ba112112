"""Measured records that are kept with the model."""

from typing import Annotated

from fegui.model.readers import POSITIVE, Choice, FileName, Many, Number, Text
from fegui.model.schema import Item, key
from fegui.model.units import NUMBER

RECORD_KINDS = {"frequency_response": "Frequency response", "time_record": "Time record", "spectrum": "Real spectrum"}
COLUMN_ROLES = {
    "abscissa": "Time or frequency",
    "value": "Value",
    "real": "Real part",
    "imaginary": "Imaginary part",
    "magnitude": "Magnitude",
    "db": "Magnitude in dB",
    "phase_deg": "Phase in degrees",
    "phase_rad": "Phase in radians",
    "skip": "Skip",
}
SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Spaces", "|": "Bar"}


class Measurement(Item):
    """A frequency response or time record. What is left out is detected from the file."""

    label = "Measurement"
    file: Annotated[str, FileName()] = key("File", "A copy is kept in the project.")
    record_kind: Annotated[str | None, Choice(RECORD_KINDS)] = key("Kind", "What was measured.", None, name="kind")
    abscissa_unit: Annotated[str | None, Text()] = key("Unit of x", "Of time or frequency, such as ms or rpm.", None)
    unit: Annotated[str | None, Text()] = key("Unit of values", "Replaces the units that the file states.", None)
    step: Annotated[float | None, Number(NUMBER, POSITIVE)] = key(
        "Step", "Between rows, in the unit of x, if no column gives it.", None
    )
    separator: Annotated[str | None, Choice(SEPARATORS)] = key("Separator", "Between the columns of text.", None)
    decimal: Annotated[str | None, Choice({".": "Point", ",": "Comma"})] = key("Decimal mark", "In text.", None)
    columns: Annotated[tuple[str, ...] | None, Many(Choice(COLUMN_ROLES))] = key(
        "Columns", "What each column of text holds.", None
    )
