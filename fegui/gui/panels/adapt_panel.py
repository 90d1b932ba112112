"""The part of the mesh panel that refines: to a tolerance, once, or by hand."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from fegui.gui import widgets
from fegui.gui.forms.nested import NestedEditor
from fegui.model.document import lookup
from fegui.model.studies import Adapt
from fegui.model.units import percent
from fegui.view.bodies import is_thin
from fegui.workspace import adapting
from fegui.workspace.session import Session


class AdaptPanel(QWidget):
    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session = session
        self.study = widgets.Options({}, lambda name: session.state.set(study=name))
        self._study_row = widgets.holder(widgets.row(widgets.label("Study", wrap=False), self.study))
        self.settings = NestedEditor(
            session.set_adaptation, Adapt, session.model, "Adapt on every solve", always_open=True
        )
        self._fault, self.outcome = widgets.label(role="error"), widgets.label()
        self.adapt = widgets.action_button(actions["adapt"], "primary")
        self.once, self.by_hand = (widgets.action_button(actions[name]) for name in ("adapt.once", "add.refine"))
        content = widgets.column(
            self._study_row, self.settings, self._fault, self.adapt, self.once, self.outcome, margin=8
        )
        content.addSpacing(8)
        hint = widgets.label("Divides the cells at what is selected in the model, or at what you click next.", "hint")
        self._by_hand = widgets.holder(widgets.column(widgets.label("By hand", "heading"), hint, self.by_hand))
        content.addLayout(widgets.column(self._by_hand, None))
        self.setLayout(widgets.column(widgets.scrolling(widgets.holder(content))))
        later = widgets.soon(self, self._refresh)
        session.workspace.changed.connect(later)
        session.state.changed.connect(later)

    def _refresh(self) -> None:
        session, study = self._session, self._session.study_to_adapt
        names = adapting.adaptable(session.model)
        refusal = adapting.refusal(session.model, session.outline)
        self.study.offer({name: name for name in names}, study)
        self._study_row.setVisible(len(names) > 1 and not refusal)
        where = ("studies", study or "", "adapt")
        self.settings.show_value(lookup(session.model.document, where))
        self.settings.show_key("passes", not session.adapts_in_time)
        self.once.setVisible(not session.adapts_in_time and not refusal)
        for widget in (self.settings, self.adapt):
            widget.setVisible(not refusal)
        self._by_hand.setVisible(not is_thin(session.outline))
        self.settings.setEnabled(bool(names or session.model.conditions))
        self._fault.setText(" ".join(problem.message for problem in session.model.problems_in(where)))
        self._fault.setVisible(bool(self._fault.text()))
        self.outcome.setText(refusal or self._outcome(study))

    def _outcome(self, study: str | None) -> str:
        workspace = self._session.workspace
        result = workspace.results.get(study or "")
        if result is None or "error_estimate" not in result.summary:
            return "Cells are divided where the estimated error is largest."
        facts = result.summary
        unfinished = "Still solving. " if workspace.is_solving else "Stopped. "
        state = "" if study in workspace.data.current_results else "Out of date. " if result.is_finished else unfinished
        text = f"{state}Estimated error {percent(float(facts['error_estimate']))} with {facts['dofs']:,} unknowns."
        if result.is_finished and "converged" in facts:
            text += " The tolerance is met." if facts["converged"] else " The tolerance is not met."
        return text
