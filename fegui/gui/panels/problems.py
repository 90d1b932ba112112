"""The list of problems. A click goes to the place."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from fegui.errors import Problem
from fegui.gui import theme, widgets
from fegui.gui.forms.item_form import kind_at
from fegui.model.document import caption, collection_at, lookup
from fegui.workspace.session import Session, item_at


class ProblemList(QListWidget):
    counted = Signal(int, int)
    """Errors, and warnings."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.problems: list[Problem] | None = None
        self.setWordWrap(True)
        self.setSpacing(2)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemClicked.connect(self._go)
        self.itemActivated.connect(self._go)
        session.workspace.changed.connect(widgets.soon(self, self._refresh))

    def _go(self, item: QListWidgetItem) -> None:
        if self.problems:
            self._session.go_to(self.problems[self.row(item)])

    def _refresh(self) -> None:
        if (problems := self._session.workspace.problems) == self.problems:
            return
        self.problems = problems
        self.clear()
        for problem in problems:
            badge = theme.icon("alert", theme.WARNING) if problem.warning else theme.icon("alert-circle", theme.ERROR)
            self.addItem(QListWidgetItem(badge, self._place(problem) + problem.message))
        if not problems:
            self.addItem(
                nothing := QListWidgetItem("No problems. Anything that stands in the way of a solve is listed here.")
            )
            nothing.setFlags(Qt.ItemFlag.NoItemFlags)
        warnings = sum(problem.warning for problem in problems)
        self.counted.emit(len(problems) - warnings, warnings)

    def _place(self, problem: Problem) -> str:
        model = self._session.model
        item = item_at(model, problem.where)
        collection, rest = collection_at(item), problem.where[len(item) :]
        if collection and item == collection.path:
            return f"{collection.label}: "
        names = (
            [caption(item, lookup(model.document, item))] if collection else [str(step).capitalize() for step in item]
        )
        kind = kind_at(self._session, item)
        labels = {key.name: key.label for key in kind.schema_keys()} if kind and item != ("parameters",) else {}
        names += [labels.get(str(step), str(step)) for step in rest[:1]]
        return f"{' › '.join(dict.fromkeys(names))}: " if names else ""
