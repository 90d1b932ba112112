"""The tabs under the viewport."""

import time
from collections.abc import Mapping, Set

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QIcon
from PySide6.QtWidgets import QDockWidget, QMainWindow, QPlainTextEdit, QTabWidget, QWidget

from fegui.gui import theme
from fegui.gui.panels.chart import Chart
from fegui.gui.panels.history import History
from fegui.gui.panels.problems import ProblemList
from fegui.gui.panels.tables import Tables
from fegui.workspace.session import Session

CHART_HEIGHT = 215


class Output(QTabWidget):
    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__(documentMode=True)
        self._session = session
        self.problems = ProblemList(session)
        self.tables = Tables(session, actions["export.table"])
        self.chart = Chart(session, actions["export.chart"])
        self.log = QPlainTextEdit(
            readOnly=True, maximumBlockCount=2000, placeholderText="What was meshed, solved and saved is noted here."
        )
        self.history = History(session, actions["export.history"])
        pages = {
            "Problems": self.problems,
            "Tables": self.tables,
            "Chart": self.chart,
            "History": self.history,
            "Log": self.log,
        }
        for title, page in pages.items():
            self.addTab(page, title)
        workspace = session.workspace
        self.problems.counted.connect(self._count)
        workspace.logged.connect(lambda line: self.log.appendPlainText(f"{time.strftime('%H:%M:%S')}  {line}"))
        workspace.failed.connect(lambda _: self.bring_up(self.problems))
        workspace.solved.connect(lambda _: self._show_outcome())
        self._watched: object = None
        workspace.advanced.connect(lambda _: self._watch())
        workspace.replaced.connect(self._show_outcome)
        session.state.changed.connect(self._follow)

    def bring_up(self, page: QWidget) -> None:
        self.setCurrentWidget(page)
        if (dock := self.parentWidget()) and self.window().isVisible() and self._session.workspace.is_open:
            dock.show()
            if (
                page in (self.chart, self.history)
                and isinstance(bench := dock.parentWidget(), QMainWindow)
                and isinstance(dock, QDockWidget)
            ):
                bench.resizeDocks([dock], [max(dock.height(), CHART_HEIGHT)], Qt.Orientation.Vertical)

    def _show_outcome(self) -> None:
        workspace = self._session.workspace
        frames = self._session.frames
        if frames and len(frames) > 1 and all(problem.warning for problem in workspace.problems):
            self.bring_up(self.history)
        else:
            self.setCurrentWidget(self.tables if frames and not workspace.problems else self.problems)

    def _watch(self) -> None:
        if self._watched is not (job := self._session.workspace.solver_lane.job):
            self._watched = job
            self.bring_up(self.history)

    def _follow(self, changed: Set[str]) -> None:
        view = self._session.view
        if ("line" in changed and len(view.line) == 2) or (
            "item" in changed and (view.item or ())[:-1] == ("measurements",)
        ):
            self.bring_up(self.chart)
        elif "item" in changed and (view.item or ())[:1] == ("probes",) and self._session.result:
            self.tables.which.setCurrentRow(1)
            self.bring_up(self.tables)

    def _count(self, errors: int, warnings: int) -> None:
        self.setTabText(0, f"Problems ({errors + warnings})" if errors + warnings else "Problems")
        badge = (
            theme.icon("alert-circle", theme.ERROR)
            if errors
            else theme.icon("alert", theme.WARNING)
            if warnings
            else QIcon()
        )
        self.setTabIcon(0, badge)
