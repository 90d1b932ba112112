"""Result tables: reactions and heat flows, probes, extremes and a summary."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QFont, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QListWidget, QTableWidget, QTableWidgetItem, QWidget

from fegui.errors import InputError
from fegui.files.exports import table_text
from fegui.gui import widgets
from fegui.model.formulas import AXES
from fegui.model.model import Model
from fegui.model.units import format_number
from fegui.results import tables
from fegui.results.result import Result
from fegui.results.tables import Cell, Table
from fegui.studies.probes import read_probe
from fegui.workspace.session import Session


class Tables(QWidget):
    def __init__(self, session: Session, export: QAction) -> None:
        super().__init__()
        self._session = session
        self._makers: dict[str, Callable[[Result, Model], Table]] = {
            "Balance": tables.balance,
            "Probes": lambda *_: self._probes(),
            "Extremes": tables.extremes,
            "Summary": tables.summary,
        }
        self.which = QListWidget()
        self.which.addItems(list(self._makers))
        self.which.setCurrentRow(0)
        self.which.setFixedWidth(104)
        self.grid = QTableWidget()
        self.grid.setAlternatingRowColors(True)
        self.grid.setShowGrid(False)
        self.grid.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.grid.verticalHeader().hide()
        self.grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self._note = widgets.label(role="hint")
        self._note.setContentsMargins(6, 4, 6, 4)
        self._shown: tuple[object, ...] = ()
        save = widgets.icon_button("file-delimited-outline", "Export this table as CSV", export.trigger)
        self.setLayout(widgets.row(self.which, widgets.column(self._note, self.grid), widgets.column(save, None)))
        self._later = later = widgets.soon(self, self._refresh)
        self.which.currentRowChanged.connect(later)
        session.workspace.changed.connect(later)
        session.state.changed.connect(later)

    @property
    def name(self) -> str:
        return list(self._makers)[self.which.currentRow()]

    def table(self) -> Table | None:
        return (
            self._makers[self.name](result, self._session.model) if (result := self._session.complete_result) else None
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._later()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy) and (table := self.table()):
            QApplication.clipboard().setText(table_text(table, "\t"))
        else:
            super().keyPressEvent(event)

    def _refresh(self) -> None:
        if not self.isVisible():  # a step in time would be worked out in full for nothing
            return
        session, result = self._session, self._session.complete_result
        if self._shown == (state := (session.workspace.data, result, self.name)):
            return
        self._shown, table = state, self.table() or Table((), ())
        note = "Solve to see reactions, heat flows and probes here." if result is None else ""
        if result and result.study not in session.workspace.data.current_results:
            note = "Out of date: the model has changed since this was solved." if result.is_finished else "Unfinished."
        elif result and not table.rows:
            note = "There are no probes. Click the result, then choose Keep as probe."
        self._note.setText(note)
        self._note.setVisible(bool(note))
        self.grid.clear()
        self.grid.setColumnCount(len(table.columns))
        self.grid.setRowCount(len(table.rows))
        self.grid.setHorizontalHeaderLabels(list(table.columns))
        bold = QFont(self.font())
        bold.setBold(True)
        for row, cells in enumerate(table.rows):
            for column, cell in enumerate(cells):
                is_sum = self.name == "Balance" and row == len(table.rows) - 1
                item = QTableWidgetItem(
                    format_number(cell, 2 if is_sum else 6) if isinstance(cell, float) else _text(cell)
                )
                if not isinstance(cell, str):
                    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                if is_sum:
                    item.setFont(bold)
                self.grid.setItem(row, column, item)
        self.grid.resizeColumnsToContents()
        for column in range(len(table.columns)):
            self.grid.setColumnWidth(column, self.grid.columnWidth(column) + 10)

    def _probes(self) -> Table:
        model, results = self._session.model, self._session.workspace.data.current_results
        rows: list[tuple[Cell, ...]] = []
        for name, probe in model.probes.items():
            unit = probe.unit or model.unit(probe.reading.quantity)
            try:
                value = read_probe(model, probe.model_copy(update={"unit": unit}), results)
            except InputError as error:
                rows.append((name, "", "", error.problems[0].message))
                continue
            parts = (
                {f"{name} {axis}": v for axis, v in zip(AXES, value, strict=False)}
                if isinstance(value, list)
                else {name: value}
            )
            rows += [(title, part, unit.symbol, probe.reading.title) for title, part in parts.items()]
        return Table(("Probe", "Value", "Unit", "Reads"), tuple(rows))


def _text(cell: str | int) -> str:
    return cell if isinstance(cell, str) else f"{cell:,}"
