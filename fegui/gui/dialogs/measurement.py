"""Importing a measurement: a preview in which its kind, columns and units are confirmed."""

from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem, QWidget

from fegui.errors import InputError
from fegui.files.measured import choices_of, read_item
from fegui.files.measurements.reading import ABSCISSA_UNITS, Column, preview_columns
from fegui.gui import widgets
from fegui.gui.dialogs.base import Dialog
from fegui.gui.forms.fields import Field
from fegui.gui.measurement_plot import plot_channels
from fegui.gui.plot import Plot
from fegui.model.measurements import COLUMN_ROLES, RECORD_KINDS, SEPARATORS, Measurement
from fegui.model.model import Attachment, Model
from fegui.model.units import format_number, parse_unit
from fegui.workspace import typing_in

_DETECT = {None: "Detect"}
ROWS_SHOWN = 4


class MeasurementDialog(Dialog):
    def __init__(self, parent: QWidget, name: str, content: bytes) -> None:
        super().__init__(parent, f"Import {name}", "Import")
        self._name, self._file = name, Attachment(content)
        self.keys: dict[str, Any] = {}
        self.choices = {
            "kind": widgets.Options(_DETECT | RECORD_KINDS, partial(self._set, "kind")),
            "abscissa_unit": widgets.Options(
                _DETECT | {unit: unit for unit in ABSCISSA_UNITS}, partial(self._set, "abscissa_unit")
            ),
            "separator": widgets.Options(_DETECT | SEPARATORS, partial(self._set, "separator")),
            "decimal": widgets.Options(_DETECT | {".": "Point", ",": "Comma"}, partial(self._set, "decimal")),
        }
        fields = {
            "unit": Field(lambda text: self._set("unit", text.strip() or None), "As in the file"),
            "step": Field(lambda text: self._set("step", typing_in.stored(text, parse_unit(""))), "From a column"),
        }
        form, keys = widgets.form_layout(), {key.name: key for key in Measurement.schema_keys()}
        for key in ("kind", "abscissa_unit", "unit", "step", "separator", "decimal"):
            widget = self.choices.get(key) or fields[key]
            widget.setToolTip(keys[key].about)
            form.addRow(keys[key].label, widget)
        side = widgets.holder(widgets.column(form, None))
        side.setFixedWidth(270)
        self.plot = Plot()
        self.columns = QTableWidget()
        self.columns.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.columns.verticalHeader().hide()
        self.columns.verticalHeader().setDefaultSectionSize(24)
        self.columns.horizontalHeader().setDefaultSectionSize(160)
        self.columns.setFixedHeight(24 * (ROWS_SHOWN + 2) + 18)
        self.roles: list[widgets.Options] = []
        self.fill(widgets.row(side, self.plot), self.columns)
        self.resize(880, 580)
        self._read()

    def _set(self, key: str, value: Any) -> None:
        self.keys[key] = value
        if key == "separator":
            self.keys.pop("columns", None)
        self._read()

    def _read(self) -> None:
        table = {"file": self._name, **{key: value for key, value in self.keys.items() if value is not None}}
        model = Model({"space": "3d", "measurements": {"preview": table}}, {self._name: self._file})
        item, columns = model.items.get(("measurements", "preview")), None
        try:
            model.require()
            assert isinstance(item, Measurement)
            read = read_item(model, item)
        except InputError as error:
            plot_channels(self.plot, ())
            self.say(_in_dialog_terms(error.problems[0].message), False)
            with suppress(InputError):
                columns = (
                    preview_columns(self._file.content, self._name, choices_of(item))
                    if isinstance(item, Measurement)
                    else None
                )
        else:
            plot_channels(self.plot, read.channels)
            first, columns = read.channels[0], read.columns
            span = " to ".join(map(format_number, first.abscissa[[0, -1]].tolist()))
            span += " s" if first.kind == "time_record" else " Hz"
            count = f"{len(read.channels)} channel{'s' * (len(read.channels) > 1)}"
            self.say(
                " ".join(
                    [f"{RECORD_KINDS[first.kind]}: {count}, {len(first.abscissa):,} points from {span}.", *read.skipped]
                ),
                True,
            )
        if columns is not None:
            self._show_columns(columns)

    def _show_columns(self, columns: tuple[Column, ...]) -> None:
        self.columns.setVisible(bool(columns))
        self.columns.setRowCount(ROWS_SHOWN + 1)
        self.columns.setColumnCount(len(columns))
        self.columns.setHorizontalHeaderLabels(
            [f"{c.name} ({c.unit})" if c.unit else c.name or "No heading" for c in columns]
        )
        if len(self.roles) != len(columns):
            self.roles = [
                widgets.Options(COLUMN_ROLES, lambda _: self._set("columns", [box.value for box in self.roles]))
                for _ in columns
            ]
            for index, box in enumerate(self.roles):
                self.columns.setCellWidget(0, index, box)
        for index, (column, box) in enumerate(zip(columns, self.roles, strict=True)):
            box.show_value(column.role)
            for row, cell in enumerate(column.cells[:ROWS_SHOWN], 1):
                self.columns.setItem(row, index, QTableWidgetItem(cell))


def _in_dialog_terms(message: str) -> str:
    for key in Measurement.schema_keys():
        message = message.replace(f"`{key.name}`", f'"{key.label}"')
    return message
